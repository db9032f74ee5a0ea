"""Signs, in the numbers, that a file means something other than what was read from it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import harrell
from ..._errors import SurvConcordError, collect_warnings
from ..files.dataset import Dataset
from ..files.grid_columns import merely_counts
from ..files.names import quote
from ..files.read_options import NUMERIC_ROLES
from ..files.records import Records

# Enough to show either sign, and few enough to cost nothing beside the scoring.
_MOST_ROWS = 2000
_NINES = (99, 999, 9999, 99_999, 999_999)


def signs_of_misreading(dataset: Dataset) -> Iterator[str]:
    """A message for each sign."""
    for _, file in dataset.files():
        yield from _codes_for_missing(file)
        yield from _headers_that_count(file, dataset.outcomes.values["time"])
    if "entry" not in dataset.outcomes.values:
        yield from _signs_in_the_ranking(dataset)


def _headers_that_count(file: Records, time: NDArray[Any]) -> Iterator[str]:
    """Headers 0, 1, 2, ... are times only if they state a unit, or the times are those periods."""
    layout, curves = file.layout, file.layout.curves
    if curves is None or layout.options.grid or not merely_counts(curves.times):
        return
    has_unit = re.search(r"day|week|month|year|yr|\d[dwmy]", layout.table.keys[curves.columns[0]])
    if not (has_unit or np.isin(time, curves.times).all()):
        yield (
            f"{file.name}: the curves are numbered {curves.times[0]:g} to {curves.times[-1]:g}, "
            "and these numbers are taken for their times, though the observed times are not those "
            "periods. If they only count, give the true times with --grid."
        )


def _codes_for_missing(file: Records) -> Iterator[str]:
    """A row of nines that lies far from every other value stands for a missing one."""
    layout = file.layout
    columns = {layout.roles[x]: file.values[x] for x in NUMERIC_ROLES if x in layout.roles}
    for column, values in (
        columns | dict(zip(layout.risks, file.predictions.T, strict=False))
    ).items():
        furthest = (size := np.abs(values)).max()
        if furthest in _NINES and furthest > 3 * np.max(size, where=size < furthest, initial=0) > 0:
            yield (
                f"{file.name}: the column {quote(layout.table.columns[column])} holds "
                f"{values[size.argmax()]:g}, far from all its other values, and it was scored as a "
                "number. If it is a code for a missing value, leave those cells empty."
            )


def _signs_in_the_ranking(dataset: Dataset) -> Iterator[str]:
    outcomes, options = dataset.outcomes, dataset.outcomes.layout.options
    rows = np.random.default_rng(0).permutation(len(outcomes.lines))[:_MOST_ROWS]
    time, event = outcomes.values["time"][rows], outcomes.values["event"][rows] > 0
    is_guess = not (options.event_value or options.censored_value or options.cause)
    for name, model in dataset.models.items():
        values = model.records.predictions[rows]
        risk = -values.mean(axis=1) if model.risk_column is None else values[:, model.risk_column]
        if is_guess and _predicts_only_censoring(time, event, risk):
            column = outcomes.layout.table.columns[outcomes.layout.roles["event"]]
            yield (
                f"{outcomes.name}: the predictions of {quote(name)} rank those who were read as "
                f"censored, and not those read as events, so {quote(column)} may be coded the "
                "other way round. --event-value settles it."
            )
        folds = model.records.values.get("fold", outcomes.values.get("fold"))
        if folds is None or model.risk_column is None or options.strata:
            continue
        if shift := _gain_within_folds(time, event, risk, folds[rows]):
            yield (
                f"The risk scores of {quote(name)} have another scale in each fold, but are "
                f"compared across folds. Harrell's C is about {shift:.3f} higher within them: give "
                "the column of folds to --strata."
            )


def _concordance(
    time: NDArray[Any], event: NDArray[Any], risk: NDArray[Any], strata: NDArray[Any] | None = None
) -> tuple[float, float]:
    """Harrell's C less a half, and its standard error; NaN if there are no pairs."""
    with suppress(SurvConcordError), collect_warnings():
        result = harrell(time, event, risk, strata=strata)
        return result.estimate - 0.5, result.standard_error or np.nan
    return np.nan, np.nan


def _predicts_only_censoring(time: NDArray[Any], event: NDArray[Any], risk: NDArray[Any]) -> bool:
    """Censoring is usually unrelated to risk, so swapping the codes leaves a C near a half."""
    as_read, error = _concordance(time, event, risk)
    if min(event.sum(), (~event).sum()) < 10 or not abs(as_read) < 3 * error:
        return False
    swapped, other_error = _concordance(time, ~event, risk)
    return bool(swapped > max(4 * other_error, abs(as_read) + 2 * np.hypot(error, other_error)))


def _gain_within_folds(
    time: NDArray[Any], event: NDArray[Any], risk: NDArray[Any], folds: NDArray[Any]
) -> float | None:
    """Folds are drawn at random, so their scores should have one centre and one spread."""
    from scipy.stats import kruskal

    groups = [folds == fold for fold in set(folds)]
    spread = np.abs(risk - np.median(risk))
    if not 1 < len(groups) <= len(risk) / 5 or np.ptp(spread) == 0:
        return None
    if min(kruskal(*(x[group] for group in groups)).pvalue for x in (risk, spread)) > 1e-3:
        return None
    gain = _concordance(time, event, risk, strata=folds)[0] - _concordance(time, event, risk)[0]
    return gain if gain > 0.005 else None
