"""Signs, in the numbers, that a file means something other than what was read from it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import harrell
from ..._errors import SurvConcordError, collect_warnings
from ..._files.dataset import Dataset
from ..._files.names import quote

# Enough to show either sign, and few enough to cost nothing beside the scoring.
_MOST_ROWS = 3000


def signs_of_misreading(dataset: Dataset) -> Iterator[str]:
    """A message for each sign. Rows with a late entry are not checked."""
    outcomes, options = dataset.outcomes, dataset.outcomes.layout.options
    if "entry" in outcomes.values:
        return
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


def _concordance(*data: NDArray[Any], strata: NDArray[Any] | None = None) -> tuple[float, float]:
    """Harrell's C less a half, and its standard error; NaN if there are no pairs."""
    with suppress(SurvConcordError), collect_warnings():
        result = harrell(data[0], data[1], data[2], strata=strata)
        return result.estimate - 0.5, result.standard_error or np.nan
    return np.nan, np.nan


def _predicts_only_censoring(time: NDArray[Any], event: NDArray[Any], risk: NDArray[Any]) -> bool:
    """Censoring is usually unrelated to risk, so swapping the codes leaves a C near a half."""
    if min(event.sum(), (~event).sum()) < 10:
        return False
    as_read, error = _concordance(time, event, risk)
    swapped, other_error = _concordance(time, ~event, risk)
    is_clear = swapped - abs(as_read) > 2 * np.hypot(error, other_error)
    return bool(is_clear and abs(as_read) < 3 * error and swapped > 4 * other_error)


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
