"""Signs of a mistake in the data: rows in another order, rounded times, reversed predictions."""

from typing import Any

import numpy as np

from .._adapters import lifelines
from .._adapters.row_order import is_sorted, looks_rearranged
from .._counting.curves import Curves
from .._counting.timeline import Timeline
from .._errors import DirectionWarning, OrderWarning, TieWarning, warn
from .._messages import by_language
from .._types import Floats
from .cohort import Cohort
from .predictions import Kind, Predictions
from .vectors import as_vector, check_alignment, subject_labels


def match_subjects(
    outcome_labels: Any, name: str, predictions: Any, cohort: Cohort | None = None
) -> None:
    """Refuse labels that disagree, and warn where labels cannot settle a doubt.

    ``predictions`` are ``Curves``, or scores as the user gave them. Scores cannot show that they
    come by stratum, so with a ``cohort`` they are also doubted if they predict nothing.
    """
    is_curves = isinstance(predictions, Curves)
    labels = predictions.labels if is_curves else subject_labels(predictions)
    if labels is None:
        return
    check_alignment(**{"time": outcome_labels, name: labels})
    if is_curves and predictions.in_given_order:
        return
    if labels.is_unique and (outcome_labels is not None or is_sorted(labels)):
        return
    by_stratum = (
        lifelines.may_be_by_stratum(predictions.rows(0, predictions.n_subjects))
        if is_curves and not predictions.computed_rows
        else lifelines.is_row_of_curves(predictions)
    )
    sign = ""
    if not (by_stratum or looks_rearranged(labels)):
        if is_curves or cohort is None or is_sorted(labels) or _predict(predictions, cohort):
            return
        sign = "predicts little better than chance, and "
    if labels.is_unique:
        doubt = "`time` has none. Pass it as a Series with the data's index"
    else:
        doubt = "they repeat. Call reset_index(drop=True) on the data before predicting"
    warn(
        f"`{name}` was paired with the outcomes by position, but {sign}may be in another "
        "order: a stratified lifelines model, for one, groups its subjects by stratum. Its labels "
        f"cannot tell, since {doubt}; or, if the order is right, pass plain arrays.",
        OrderWarning,
        "other-order",
    )


def _predict(scores: Any, cohort: Cohort) -> bool:
    """Whether the scores' ranks go with the log-rank scores, as those of other subjects do not."""
    order = np.argsort(cohort.time, kind="stable")
    n, event = len(order), cohort.event[order]
    excess: Floats = event - np.cumsum(event / np.arange(n, 0, -1))
    ranks = np.unique(as_vector(scores, "risk")[order], return_inverse=True)[1]
    if not (ranks.any() and excess.any()):
        return True  # no order would change the result
    # Over all orders the correlation has variance 1 / (n - 1).
    return bool(abs(np.corrcoef(ranks, excess)[0, 1]) > min(3 / np.sqrt(n - 1), 0.5))


_ROUNDING = 2.0**-23  # relative: that of float32, which is also above R's 1.5e-8
_NEIGHBOURS = 8  # times on either side, which show how close times usually are there
_BY_CHANCE = 1e-5  # how often continuous times may look rounded


def warn_of_rounding(timeline: Timeline) -> None:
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
        log_chance = found * np.log(np.e * n * np.sort(relative) / found)
    if log_chance.min() < np.log(_BY_CHANCE):
        example = close[relative.argmin()]
        warn(
            f"{len(close):,} time(s) differ from the one before only by rounding, such as "
            f"{float(times[example])!r} and {float(times[example + 1])!r}. They were ranked as "
            "different times, where R's survival package would tie the closest. If they are "
            "meant to be equal, round `time` to the digits that were measured.",
            TieWarning,
            "rounded-times",
        )


REVERSED_BELOW = 0.4


def warn_of_direction(concordance: float, predictions: Predictions) -> None:
    """``concordance`` credits a tie with 1/2, so that many ties do not look like a reversal."""
    if not concordance < REVERSED_BELOW:
        return
    subject = by_language(f"`{predictions.name}`", command="A risk score")
    hints = {
        Kind.SCORES: f"{subject} must be higher for an earlier event: if these are survival "
        "probabilities, pass 1 minus them, and if they are survival times, their negative.",
        Kind.PROBABILITIES: "Check that `event` marks the event that is predicted, and that "
        "`survival=True` is given just if the probabilities are those of survival.",
        Kind.CURVES: "Check that `event` marks the event that the curves predict, and that a "
        "single column is survival (with `cause`, incidence) and not 1 minus it.",
    }
    warn(
        "The ranking is far worse than chance, and is reported as computed. "
        f"{hints[predictions.kind]}",
        DirectionWarning,
        "reversed",
    )
