"""Who is who, in predictions that label their subjects with a pandas index."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import OrderWarning, warn
from .._types import Integers
from .origin import comes_from, is_pandas

# Given a predicted frame and the number of subjects in it, the axis that holds them.
SubjectAxis = Callable[[Any, int], int]


def n_rows(X: Any) -> int:
    while isinstance(X, tuple):  # several inputs of one network
        X = X[0]
    return int(X.shape[0]) if hasattr(X, "shape") else len(X)


def take_rows(values: Any, rows: Integers) -> Any:
    # With iloc, pandas would warn a function that adds a column to its rows.
    if is_pandas(values, "DataFrame", "Series") or comes_from(values, "pyarrow"):
        return values.take(rows)
    if hasattr(values, "tocsr") and values.format != "csc":  # most sparse formats have no rows
        return values.tocsr()[rows]
    return (values if hasattr(values, "shape") else np.asarray(values))[rows]


def predict_in_order(predict: Callable[[Any], Any], X: Any, subject_axis: SubjectAxis) -> Any:
    """``predict(X)``, with its subjects put back in the order of ``X`` if it labels them."""
    wanted = X.index if is_pandas(X, "DataFrame", "Series") else None
    if wanted is not None and not wanted.is_unique:
        return _predict_with_repeats(predict, X, subject_axis)
    prediction = predict(X)
    if X is None or not is_pandas(prediction, "DataFrame", "Series"):
        return prediction
    n = X.shape[0] if hasattr(X, "shape") else len(X)
    axis = _axis(prediction, n, subject_axis)
    labels = prediction.axes[axis]
    if len(labels) != n or (wanted is not None and labels.equals(wanted)):
        return prediction
    by_position = is_numbering(labels)
    if wanted is not None and _same_set(labels, wanted):
        if not by_position or _keeps_labels(predict, X, subject_axis):
            return prediction.take(labels.get_indexer(wanted), axis=axis)
    elif not by_position and is_pandas(X, "DataFrame"):
        for _, column in X.items():  # `predict` may have made a column of names the index
            if _same_set(labels, column):
                return prediction.take(labels.get_indexer(column), axis=axis)
    if by_position:
        return prediction.take(labels.argsort(), axis=axis)
    if not is_sorted(labels):
        warn(
            "The predictions label their subjects, but not as `X` does, so they were taken to be "
            "in its order. A stratified lifelines model's are not. Give `X` those labels as its "
            "index.",
            OrderWarning,
            "other-labels",
        )
    return prediction


def _axis(prediction: Any, n: int, subject_axis: SubjectAxis) -> int:
    return subject_axis(prediction, n) if prediction.ndim == 2 else 0


def _same_set(labels: Any, others: Any) -> bool:
    return bool(labels.is_unique and labels.isin(others).all())


def _keeps_labels(predict: Callable[[Any], Any], X: Any, subject_axis: SubjectAxis) -> bool:
    """Labels 0 to n - 1 may be those of a shuffled ``X``, or positions. A few rows tell which."""
    highest = len(X) - 1
    start = min(X.index.get_loc(highest), highest - 1)
    rows = X.iloc[start : start + 2] if len(X) > 2 else X.loc[[highest]]
    prediction = predict(rows)
    return highest in prediction.axes[_axis(prediction, len(rows), subject_axis)]


def _predict_with_repeats(predict: Callable[[Any], Any], X: Any, subject_axis: SubjectAxis) -> Any:
    """Predict in parts within which no label repeats. ``predict`` may need the labels it has."""
    import pandas as pd

    codes = pd.Series(X.index.factorize()[0])
    occurrence = codes.groupby(codes).cumcount().to_numpy()
    firsts = np.flatnonzero(occurrence == 0)
    if not is_pandas(predict(X.iloc[firsts[:2]]), "DataFrame", "Series"):
        return predict(X)
    parts = []
    for turn in range(occurrence.max() + 1):
        rows = np.flatnonzero(occurrence == turn)
        n = len(rows)
        if n == 1:  # some models drop a dimension when they are given one row
            rows = np.r_[rows, firsts[codes[firsts] != codes[rows[0]]][:1]]
        part = predict_in_order(predict, X.iloc[rows], subject_axis)
        axis = _axis(part, len(rows), subject_axis)
        parts.append(part.take(np.arange(n), axis=axis))
    place = occurrence.argsort(kind="stable").argsort()
    whole: Any = pd.concat(parts, axis=1 if axis else 0, ignore_index=True)
    return whole.take(place, axis=axis).set_axis(pd.RangeIndex(len(X)), axis=axis)


def is_numbering(labels: Any) -> bool:
    """Whether the labels are 0 to n - 1, in any order."""
    if labels.dtype.kind not in "iu" or len(labels) == 0:
        return False
    return bool(labels.min() == 0 and labels.max() == len(labels) - 1 and labels.is_unique)


def is_sorted(labels: Any) -> bool | None:
    """None if the labels have no order."""
    descents = _descents(labels)
    return None if descents is None else descents == 0


def rises_in_runs(labels: Any) -> bool:
    """Whether they form a few rising runs, as groups taken in turn do."""
    n, descents = len(labels), _descents(labels)
    if not descents or not labels.is_unique:
        return False
    # A shuffle has (n - 1) / 2 descents on average, with a variance of (n + 1) / 12.
    return bool(descents < (n - 1) / 2 - 4 * ((n + 1) / 12) ** 0.5)


def _descents(labels: Any) -> int | None:
    """How many labels are lower than the one before; None if they cannot be compared."""
    if labels.is_monotonic_increasing:
        return 0
    values = labels.to_numpy()
    try:
        falls = values[1:] < values[:-1]
    except TypeError:
        return None
    if labels.inferred_type != "string":
        return int(falls.sum())
    growth = np.diff(labels.str.len())  # "p10" follows "p9"
    return int(min(falls.sum(), np.sum((growth < 0) | ((growth == 0) & falls))))
