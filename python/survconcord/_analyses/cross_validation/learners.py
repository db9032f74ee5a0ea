"""Each model fitted in each split, and what it predicts for the rows held out."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..._adapters.origin import comes_from, is_pandas
from ..._adapters.row_order import predict_in_order
from ..._adapters.training import fit_and_predict
from ..._counting.curves import Curves
from ..._counting.reading import reading_at
from ..._counting.values import read_columns
from ..._data.checks import match_subjects
from ..._data.curve_forms import as_curves, has_own_grid
from ..._data.door import kind_of
from ..._data.options import as_horizons
from ..._data.predictions import Kind, Probability
from ..._data.vectors import as_array, as_numbers, as_numeric, subject_labels
from ..._errors import (
    InputError,
    SurvConcordWarning,
    collect_other_warnings,
    collect_warnings,
    issue,
    require,
)
from ..._types import Floats, Integers
from ..._waiting import counted
from ..models import is_curves_and_times
from .splits import Split


class Fittable(Protocol):
    @property
    def fit(self) -> Callable[..., object]: ...


Learner = Fittable | Callable[[Any, Any, Any, Any], object]


@dataclass(frozen=True)
class Predicted:
    """What one model gave in one split."""

    values: Floats  # risks, or subjects by times
    grid: Floats | None = None
    used_times: bool = False
    stated: tuple[Any, bool] | None = None  # the `at` and the `survival` of a Probability
    own_warnings: list[SurvConcordWarning] = field(default_factory=list)
    other_warnings: list[tuple[type[Warning], str]] = field(default_factory=list)


@dataclass(frozen=True)
class Training:
    """The arguments that fitting needs. It travels to the workers."""

    X: Any
    time: Any
    event: Any
    entry: Any
    times: Any
    cause: int | None
    wanted: Floats  # where to evaluate a function of time that comes without a grid

    def run(self, name: str, model: Any, split: Split, seed: int | None) -> Predicted:
        with collect_other_warnings() as caught, collect_warnings() as held:
            try:
                found = self._read(*self._predict(model, split, seed), split.test)
            except Exception as error:
                own = isinstance(error, InputError)
                reason = str(error) if own else f"{type(error).__name__}: {error}"
                raise InputError(f"Model {name!r} failed in {split}: {reason}", "models") from error
        return replace(found, own_warnings=held, other_warnings=[(type(x), str(x)) for x in caught])

    def _predict(self, model: Any, split: Split, seed: int | None) -> tuple[Any, Any, bool]:
        """The predictions, their grid, and whether that is the one in ``times``."""
        X, new_X = take_rows(self.X, split.train), take_rows(self.X, split.test)
        time, event = take_rows(self.time, split.train), take_rows(self.event, split.train)
        if hasattr(model, "fit"):
            entry = None if self.entry is None else as_numbers(self.entry, "entry")[split.train]
            outcomes = as_numbers(time, "time"), as_numbers(event, "event").astype(np.int64), entry
            found = fit_and_predict(model, X, outcomes, new_X, self.times, self.cause, seed)
            predictions, grid = found
            if not is_pandas(predictions, "DataFrame") and has_own_grid(
                predictions, len(split.test)
            ):
                grid = None
            return predictions, grid, grid is not None
        predictions, grid, shared = model(X, time, event, new_X), None, False
        if predictions is None:
            raise InputError("the function returned None. It must return its predictions.")
        if is_curves_and_times(predictions):
            predictions, grid = predictions
        elif _is_curves(predictions, split.test) and not has_own_grid(predictions, len(split.test)):
            grid, shared = self.times, True
        labels = subject_labels(new_X)
        if labels is None or labels.is_unique:
            whole = predictions
            predictions = predict_in_order(
                lambda _: whole, new_X, lambda x, n: int(x.shape[1] == n)
            )
        return predictions, grid, shared

    def _read(self, predictions: Any, grid: Any, used_times: bool, rows: Integers) -> Predicted:
        labels = subject_labels(self.X)
        repeated = None if labels is None or labels[rows].is_unique else labels[rows]
        if isinstance(predictions, Probability):
            values = as_numeric(as_array(predictions.values, "risk"), "risk")
            match_subjects(None if labels is None else labels[rows], "risk", predictions.values)
            return Predicted(values, stated=(as_horizons(predictions.at), predictions.survival))
        if grid is None and not _is_curves(predictions, rows):
            if repeated is not None:
                match_subjects(repeated, "risk", predictions)
            return Predicted(as_numbers(predictions, "risk", len(rows)))
        curves = as_curves(predictions, grid, len(rows), self.wanted)
        if repeated is not None:
            match_subjects(repeated, "surv", curves)
        return Predicted(np.asarray(curves.rows(0, len(rows))), curves.times, used_times)


def _is_curves(predictions: Any, rows: Integers) -> bool:
    return kind_of(predictions, "risk", len(rows)) is Kind.CURVES


def take_rows(values: Any, rows: Integers) -> Any:
    # With iloc, pandas would warn a function that adds a column to its rows.
    if is_pandas(values, "DataFrame", "Series") or comes_from(values, "pyarrow"):
        return values.take(rows)
    if hasattr(values, "tocsr") and values.format != "csc":  # most sparse formats have no rows
        return values.tocsr()[rows]
    return (values if hasattr(values, "shape") else as_array(values, "X"))[rows]


def fit_all(
    training: Training,
    models: Mapping[str, Learner],
    splits: Sequence[Split],
    seeds: Sequence[int | None],
    n_jobs: int | None,
    progress: bool | None,
) -> tuple[dict[str, list[Predicted]], list[str]]:
    """By model, its predictions in each split; and what was warned of, for the report."""
    tasks = [
        (name, model, split, seed)
        for name, model in models.items()
        for split, seed in zip(splits, seeds, strict=True)
    ]
    done: Iterator[Predicted] = (training.run(*task) for task in tasks)
    if n_jobs not in (None, 1):
        joblib = require("joblib", "nnet")
        pool = joblib.Parallel(n_jobs, return_as="generator")
        done = pool(joblib.delayed(training.run)(*task) for task in tasks)
    by_model: dict[str, list[Predicted]] = {name: [] for name in models}
    with counted(done, len(tasks), "fit", progress) as bar:
        for predicted, task in zip(bar, tasks, strict=True):
            by_model[task[0]].append(predicted)
    told = []
    for name, predictions in by_model.items():
        told += _pass_on_warnings(name, predictions, splits)
    return by_model, told


def _pass_on_warnings(
    name: str, predictions: Sequence[Predicted], splits: Sequence[Split]
) -> list[str]:
    """Each kind once, since a worker's would be lost and a fit that went badly must be seen."""
    found: dict[object, tuple[Any, dict[str, None]]] = {}
    for predicted, split in zip(predictions, splits, strict=True):
        for own in predicted.own_warnings:
            found.setdefault(own.code, (own, {}))[1][str(split)] = None
        for kind, text in predicted.other_warnings:  # these have no code, and may quote numbers
            found.setdefault((kind, text[:20]), ((kind, text), {}))[1][str(split)] = None
    told = []
    for warning, (first, *others) in found.values():
        subject = f"Model {name!r}, in {first}" + f" and {len(others)} more" * bool(others)
        if isinstance(warning, SurvConcordWarning):
            issue(warning := warning.about(subject, name))
            told.append(str(warning))
            continue
        kind, text = warning[0], f"{subject}: {warning[1]}"
        try:
            again = kind(text)
        except TypeError:  # a class of another library may need more than a text
            again = UserWarning(text)
        warnings.warn(again, stacklevel=4)
        if not issubclass(kind, DeprecationWarning | FutureWarning):  # these concern no number
            told.append(text)
    return told


def stack_predictions(
    name: str,
    predictions: Sequence[Predicted],
    splits: Sequence[Split],
    n_rows: int,
    wanted: Floats,
    method: str,
    rising: bool,
) -> Any:
    """In a form that ``evaluate`` takes. Curves will be read at the times ``wanted``."""
    grids = [one.grid for one in predictions if one.grid is not None]
    if 0 < len(grids) < len(predictions) or len({one.stated for one in predictions}) > 1:
        raise InputError(
            f"Model {name!r} gave curves in some folds and other risks in others.", "models"
        )
    parts, grid = [one.values for one in predictions], None
    if grids:
        grid = _common_grid(name, grids, wanted, method)
        how = "previous" if method == "hazard" else method
        for k, (own, split) in enumerate(zip(grids, splits, strict=True)):
            curves = replace(as_curves(parts[k], own, len(parts[k]), None), rising=rising)
            try:
                with collect_warnings():  # the stack will be warned of as a whole
                    values = read_columns(curves, reading_at(own, grid, how), progress=False).T
            except InputError as error:
                raise error.about(f"Model {name!r} failed in {split}", name) from None
            parts[k] = values.astype(np.float32) if _is_single(curves, method) else values
    untested = n_rows - sum(map(len, parts))  # these are in no pair, so any values will do
    values = np.concatenate([*parts, parts[0][:1].repeat(untested, axis=0)])
    if stated := predictions[0].stated:
        return Probability(values, at=stated[0], survival=stated[1])
    return values if grid is None else (values, grid)


def _is_single(curves: Curves, method: str) -> bool:
    """Hazards tie within the rounding of the type that they came in."""
    return method == "hazard" and curves.single_precision


def _common_grid(name: str, grids: Sequence[Floats], wanted: Floats, method: str) -> Floats:
    """Those times of any grid that will be read. A finer grid changes no value that is read."""
    union = np.unique(np.concatenate(grids))
    if method != "hazard":
        reading = reading_at(union, wanted, method)
        kept: Integers = np.concatenate([reading.left, reading.right, [0, 1, len(union)]])
        if method == "next":  # `tmin` is read where its period starts
            kept = np.append(kept, reading.left - 1)
        union = union[np.unique(kept.clip(0, len(union) - 1))]
    elif any(len(grid) < len(union) for grid in grids):
        raise InputError(
            f"`rank_by='hazard'` needs one grid in all folds, and that of model {name!r} differs "
            "between them. Have it predict at fixed times.",
            "rank_by",
        )
    return union.astype(np.float64)
