"""Signs of a mistake in the data: another order of rows, no censoring, rounded times, reversal."""

from typing import Any

import numpy as np

from .._adapters import lifelines
from .._adapters.row_order import is_sorted, rises_in_runs
from .._counting.curves import Curves
from .._counting.reading import columns_before
from .._counting.timeline import Timeline
from .._errors import (
    DirectionWarning,
    OrderWarning,
    SurvConcordWarning,
    TieWarning,
    note,
    tell,
    warn,
)
from .._messages import by_language
from .cohort import Cohort
from .predictions import Kind, Predictions
from .vectors import as_array, check_alignment, subject_labels


def match_subjects(
    outcome_labels: Any, name: str, predictions: Any, cohort: Cohort | None = None
) -> None:
    """Refuse labels that disagree. Where labels cannot settle the order, look at the numbers.

    ``predictions`` are ``Curves``, or scores as the user gave them.
    """
    is_curves = isinstance(predictions, Curves)
    labels = predictions.labels if is_curves else subject_labels(predictions)
    if labels is None:
        return
    check_alignment(**{"time": outcome_labels, name: labels})
    if is_curves and (predictions.in_given_order or predictions.computed_rows):
        return
    if labels.is_unique and (outcome_labels is not None or is_sorted(labels)):
        return
    if not (sign := _sign_of_another_order(predictions, labels, cohort)):
        return
    if labels.is_unique:
        doubt = "`time` has none. Pass it as a Series with the data's index"
    else:
        doubt = "they repeat. Call reset_index(drop=True) on the data before predicting"
    warn(
        f"`{name}` was paired with the outcomes by position, but may be in another order: {sign}. "
        "A stratified lifelines model, for one, groups its subjects by stratum. The labels cannot "
        f"tell, since {doubt}; or, if the order is right, pass plain arrays.",
        OrderWarning,
        "other-order",
    )


def _sign_of_another_order(predictions: Any, labels: Any, cohort: Cohort | None) -> str | None:
    """A weak model alone is no evidence: there must be a better order, or rows in blocks."""
    if isinstance(predictions, Curves):
        matrix = predictions.rows(0, predictions.n_subjects)
        in_blocks = lifelines.may_be_by_stratum(matrix)
        middle = np.median(cohort.time if cohort else predictions.times, keepdims=True)
        column = int(columns_before(predictions.times, middle, inclusive=True)[0]) - 1
        values = matrix[:, max(column, 0)]
    else:
        in_blocks, values = False, as_array(predictions, "risk").reshape(len(labels), -1)[:, -1]
    # A column of curves says how well it should predict. That of a weak model has little spread.
    of_curves = isinstance(predictions, Curves) or lifelines.is_row_of_curves(predictions)
    chance = np.abs(values.astype(np.float64)) if of_curves else np.zeros(1)
    claimed = chance.std() / (np.sqrt(abs(chance.mean() * (1 - chance.mean()))) or 1)
    ranks = np.unique(values, return_inverse=True)[1].astype(np.float64)
    ranks = (ranks - ranks.mean()) / (ranks.std() or 1)
    # Among shuffled rows, the running sum of the ranks strays this far once in a hundred times.
    in_blocks = in_blocks or np.abs(ranks.cumsum()).max() > 1.63 * np.sqrt(len(ranks))
    in_blocks = in_blocks or rises_in_runs(labels)
    if cohort is None:
        return "its rows come in blocks" if in_blocks else None

    # The log-rank scores. Their correlation with ranks in a random order has variance 1 / (n - 1).
    order, excess = np.argsort(cohort.time, kind="stable"), np.empty(len(cohort))
    excess[order] = cohort.event[order] - np.cumsum(
        cohort.event[order] / np.arange(len(order), 0, -1)
    )
    excess /= excess.std() * np.sqrt(len(order)) or 1
    as_given = abs(ranks @ excess)
    if is_sorted(labels) is not None and labels.is_unique:
        by_label = abs(ranks[labels.argsort()] @ excess)
        if by_label > max(3.3, as_given + 2):
            return "sorted by its labels, it predicts the outcomes far better"
    if as_given > min(3, np.sqrt(len(order)) / 2) or not (ranks.any() and excess.any()):
        return None
    if in_blocks:
        return "its rows come in blocks, and predict little better than chance"
    if chance.max() <= 1 and claimed * np.sqrt(np.count_nonzero(cohort.event)) > as_given + 2.5:
        return "its probabilities differ widely, but predict little better than chance"
    if as_given < 2:
        note("The predictions show no clear signal, and their labels cannot confirm their order.")
    return None


def check_cohort(cohort: Cohort) -> None:
    _warn_of_rounding(cohort.timeline)
    _warn_if_nobody_is_censored(cohort)


def _warn_if_nobody_is_censored(cohort: Cohort) -> None:
    """Complete data exist, so this is only a note unless the codes are in doubt too."""
    if len(cohort) < 20 or cohort.censored.any():
        return
    if cohort.competing is None:
        note("Nobody is censored. Check that `event` is coded 0 and 1, and that no rows were lost.")
        return
    remedy = by_language(
        "recode it as 0", r="make it the first level", command="give it to --censored-value"
    )
    warn(
        "Nobody is censored, since every value of `event` is read as a cause. If one of them "
        f"means censored, {remedy}.",
        SurvConcordWarning,
        "nobody-censored",
    )


_ROUNDING = 2.0**-23  # relative: that of float32, which is also above R's 1.5e-8
_NEIGHBOURS = 8  # times on either side, which show how close times usually are there
_MANY_TIMES = 0.002  # a share of them; fewer hardly move a result
_BY_CHANCE = 1e-5  # how often continuous times may look rounded


def _warn_of_rounding(timeline: Timeline) -> None:
    """Warn if distinct times are closer than rounding makes them, and than chance would."""
    times = timeline.time if len(timeline.stratum_bounds) == 2 else np.unique(timeline.time)
    if timeline.entrants is not None:  # rows that go on are a second group at their time
        times = times[np.diff(times, append=np.inf) > 0]
    n, gaps = len(times), np.diff(times)
    # Among very many times, only a far smaller gap could stand out.
    close = np.flatnonzero(gaps <= min(_ROUNDING, 1e-3 / n) * times[1:])
    if len(close) == 0:
        return
    low, high = np.maximum(close - _NEIGHBOURS, 0), np.minimum(close + 1 + _NEIGHBOURS, n - 1)
    relative = gaps[close] / (times[high] - times[low]) * (high - low)
    # Of n gaps between continuous times, about n * r are under r times their neighbours.
    # Chernoff's bound gives the chance of as many as were found.
    found = np.arange(1, len(close) + 1)
    with np.errstate(divide="ignore"):
        log_chance = found * np.log(np.exp(1) * n * np.sort(relative) / found)
    if log_chance.min() < np.log(_BY_CHANCE):
        example = close[relative.argmin()]
        tell(
            len(close) >= _MANY_TIMES * n,
            f"{len(close):,} time(s) differ from the one before only by rounding, such as "
            f"{float(times[example])!r} and {float(times[example + 1])!r}. They were ranked as "
            "different times, where R's survival package would tie the closest. If they are "
            "meant to be equal, round `time` to the digits that were measured.",
            TieWarning,
            "rounded-times",
        )


def warn_of_direction(
    concordance: float, n_cases: float, n_others: float, predictions: Predictions
) -> None:
    """``concordance`` credits a tie with 1/2, so that many ties do not look like a reversal."""
    if not concordance < 0.5 or min(n_cases, n_others) == 0:
        return
    # The standard error of a model that knows nothing, as in the Mann-Whitney test.
    z = (0.5 - concordance) / np.sqrt((1 / n_cases + 1 / n_others) / 12)
    # Curves show their own direction, and may truly rank badly at one time if they cross.
    clear = z > 3.5 and not predictions.shows_direction
    if not (concordance < 0.4 or clear):
        return
    subject = by_language(f"`{predictions.name}`", command="A risk score")
    hints = {
        Kind.SCORES: f"{subject} must be higher for an earlier event: if these are survival "
        "probabilities, pass 1 minus them, and if they are times, pass their negative.",
        Kind.PROBABILITIES: "Check that `event` marks the event that is predicted, and that "
        "`survival=True` is given just if the probabilities are those of survival.",
        Kind.CURVES: "Check that `event` marks the event that the curves predict, and that a "
        "single column is survival (with `cause`, incidence) and not 1 minus it.",
    }
    tell(
        clear or z > 2 or concordance < 0.2,
        f"The ranking is {'far' if concordance < 0.4 else 'clearly'} worse than chance, and is "
        f"reported as computed. {hints[predictions.kind]}",
        DirectionWarning,
        "reversed",
    )
