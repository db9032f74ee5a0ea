"""What the tables by threshold and by risk group share: their checks, and who is followed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status
from .._conventions import CONVENTIONS
from .._counting.reading import was_float32
from .._data.checks import check_cohort
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.predictions import Predictions
from .._data.vectors import as_numbers
from .._errors import InputError, SurvConcordWarning, tell, warn
from .._results.estimate import Finding
from .._types import Flags, Floats, Numbers
from .checks import check_follow_up, check_risks
from .horizons import observed_status
from .weight_checks import check_assumptions, check_weights

# A survival of 0.8 is a risk just under 0.2 in binary, and must still reach that threshold.
_ROUNDING = 2.0**-51


def lowest_reaching(thresholds: Floats, values: Floats, is_risk: bool) -> Floats:
    """For each threshold, the lowest value that equals it but for the rounding of ``values``.

    In float32, as Stata stores numbers, 0.02 is just under 0.02.
    """
    limits = thresholds
    with np.errstate(over="ignore"):
        if was_float32(values):
            limits = np.minimum(limits, thresholds.astype(np.float32))
        if is_risk and was_float32(1 - values[:: 1 + len(values) // 64]):
            limits = np.minimum(limits, 1 - (1 - thresholds).astype(np.float32).astype(np.float64))
    return limits - _ROUNDING * is_risk


def as_thresholds(thresholds: float | Numbers | None) -> Floats | None:
    if thresholds is None:
        return None
    single = np.isscalar(thresholds) or getattr(thresholds, "ndim", None) == 0
    values = as_numbers([thresholds] if single else thresholds, "thresholds")
    if len(values) == 0:
        raise InputError("`thresholds` must hold at least one number; got none.", "thresholds")
    return values


def unfloored(options: Options) -> Options:
    """These tables estimate risks, so they follow Kaplan-Meier's rules, and G has no floor."""
    return replace(options, convention=CONVENTIONS["survival"], eps=0.0, se=True)


def counted(cohort: Cohort, at: float) -> Flags:
    """The rows that take part in a measure at this horizon."""
    return (cohort.case_weights > 0) & cohort.scored & cohort.passing & cohort.entered(at)


def named(thresholds: Floats) -> str:
    if len(thresholds) > 3:
        return f"{len(thresholds):,} thresholds from {thresholds.min():g} to {thresholds.max():g}"
    return f"the threshold{'s' * (len(thresholds) > 1)} " + ", ".join(f"{c:g}" for c in thresholds)


def within_range(thresholds: Floats, valid: Flags, bounds: str) -> Flags:
    """Warn of the thresholds that are not ``valid``."""
    if not valid.all():
        warn(
            f"`thresholds` must be risks {bounds}, so the results at {named(thresholds[~valid])} "
            "are left out. Divide percentages by 100.",
            SurvConcordWarning,
            "threshold-out-of-range",
        )
    return valid


def are_followed(cohort: Cohort, at: float, values: Floats, limits: Floats) -> Flags:
    """For each limit, whether the risk by ``at`` is known among those whose value reaches it.

    It is if one of them is followed that far, or if the last of them has an event, or if there are
    none.
    """
    rows = counted(cohort, at)
    surviving = values[rows & (cohort.time >= at)]
    above = np.flatnonzero(rows & (values > surviving.max()) if len(surviving) else rows)
    above = above[values[above].argsort()[::-1]]
    time, censored = cohort.time[above], cohort.censored[above]
    last_event = np.maximum.accumulate(np.where(censored, -np.inf, time))
    last_censored = np.maximum.accumulate(np.where(censored, time, -np.inf))
    reaching = (-values[above]).searchsorted(-limits, side="right")
    known: Flags = np.append(True, last_event > last_censored)[reaching]
    return known | (limits <= surviving.max()) if len(surviving) else known


def tell_unfollowed(who: str, what: str, thresholds: Floats, at: float, chosen: bool) -> None:
    """The ends of a whole curve nearly always rest on a few subjects, so that is only noted."""
    if len(thresholds):
        tell(
            chosen,
            f"At {named(thresholds)}, none of the {who} is followed to `at={at:g}`, so {what} left "
            "out. An earlier `at` may have them.",
            SurvConcordWarning,
            "threshold-not-followed",
        )


def check_inputs(
    censoring: Censoring, predictions: Predictions, status: Status, risk: Floats | None
) -> None:
    cohort = censoring.cohort
    cohort.memo.once("checks", lambda: check_cohort(cohort))
    check_follow_up(status, cohort, share=1)
    if risk is not None:
        check_risks(status, risk, cohort, predictions)


def check_weighting(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    title: str,
    score: Callable[[Status], Linear],
) -> None:
    """Whether other censoring weights would move ``score``, which stands for the whole table."""

    def under(source: Censoring, se: bool) -> Finding:
        source = source.for_predictions(predictions, options)
        return Finding(*score(observed_status(source, float(options.horizons[0]), se)))

    found = under(censoring, True)
    check_weights(censoring, options, found, under)
    check_assumptions(censoring, predictions, options, title, found, under)
