"""Whether the censoring weights suit the data, and how far other weights would move a result."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._censoring.estimated import estimated_from
from .._censoring.source import Censoring
from .._censoring.weights import Status, inner
from .._conventions import CONVENTIONS
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.predictions import Predictions
from .._errors import (
    CensoringError,
    CensoringWarning,
    NoComparablePairsError,
    collect_warnings,
    tell,
    warn,
)
from .._results.estimate import Finding
from .._results.intervals import standard_error
from .._types import Floats
from .horizons import observed_status

Under = Callable[[Censoring, bool], Finding]  # the measure under other weights, with or without se

_FIXED = ("training", "known", "per-subject", "cox")
_FEWEST_SUBJECTS = 100  # below that, groups of risk are too small to show anything


def check_weights(censoring: Censoring, options: Options, found: Finding, under: Under) -> None:
    """The weights of a given G that fits add up to the number of subjects, in each stratum too."""
    cohort = censoring.cohort
    if censoring.source not in _FIXED or cohort.tmin is not None or not len(cohort.event_times):
        return
    events = cohort.event_times[cohort.event_times <= (options.tmax or np.inf)]
    # A C-index has no horizon. Weights at the very last events are too erratic to show anything.
    at = np.quantile(events, 0.8) if options.at is None and len(events) else options.horizons[-1]
    try:
        with collect_warnings():
            plain = Options(convention=CONVENTIONS["survival"], eps=1e-3, at=float(at), se=False)
            share, z = _misfit(next(censoring.statuses(plain)), cohort)
            z /= np.sqrt(1 + len(cohort) / censoring.n_fitted)  # G has its own sampling error
            other = (
                under(estimated_from(cohort), False).value
                if z > 3.5 and abs(share - 1) > 0.05
                else None
            )
    except (NoComparablePairsError, CensoringError):
        return
    if other is not None:
        value, error = found.value, _error(cohort, found.influence)
        tell(
            abs(other - value) > max(error / 2, 0.002),
            f"At time {at:g} the censoring weights add up to {share:.0%} of the subjects"
            f"{' in one stratum' * (cohort.strata is not None)}, so the G from `censoring` does "
            "not fit them: its follow-up, or its units of time, may differ. Without `censoring` "
            f"the estimate is {other:.4f}, and not {value:.4f}.",
            CensoringWarning,
            "weights-do-not-add-up",
        )


def _misfit(status: Status, cohort: Cohort) -> tuple[float, float]:
    """The mean weight in the stratum where it is furthest from 1, and that distance in errors."""
    strata, weights = cohort.stratum, status.case_weights * cohort.scored
    sizes = np.maximum(np.bincount(strata, weights), 1e-100)
    means = np.bincount(strata, weights * status.weight) / sizes
    squares = np.bincount(strata, np.square(weights * (status.weight - means[strata])))
    rows = np.bincount(strata, weights > 0)
    z = (
        np.abs(means - 1)
        / np.sqrt(squares / sizes**2 + 1 / np.maximum(rows, 1) ** 2)
        * (rows >= 20)
    )
    return float(means[z.argmax()]), float(z.max())


def check_assumptions(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    title: str,
    found: Finding,
    under: Under,
) -> None:
    """For a measure at a horizon: whether G depends on risk, and whether its fit matters."""
    cohort = censoring.cohort
    if found.influence is None or not (error := _error(cohort, found.influence)):
        return
    if fitted := censoring.allowing_for_fit():
        with collect_warnings():
            right = _error(cohort, under(fitted, True).influence)
        if abs(right / error - 1) > 0.05:
            tell(
                right > 1.1 * error,
                f"The standard error of {error:.4f} takes the Cox model of censoring as fixed. "
                f"Allowing for its fit gives {right:.4f}: pass `censoring_variance=True` to "
                "cox_censoring.",
                CensoringWarning,
                "censoring-taken-as-fixed",
            )
    if censoring.is_given or not cohort.scored.all() or len(cohort) < _FEWEST_SUBJECTS:
        return
    other = None
    with suppress(NoComparablePairsError, CensoringError), collect_warnings():
        if cohort.spells or _shifts_the_mean(censoring, predictions, options):
            from .._censoring.by_risk import ByRisk

            other = under(censoring.memo.once("by risk", lambda: ByRisk(cohort)), True)
    if other is None or other.influence is None:
        return
    moved = abs(other.value - found.value)
    if moved > error and moved > 3 * _error(cohort, other.influence - found.influence):
        what = "Entry or censoring" if cohort.spells else "Censoring"
        warn(
            f"{what} seems to depend on the predicted risk, which the default weights assume it "
            f"does not. With `censoring='by_risk'` the estimate ({title}) is {other.value:.4f} and "
            f"not {found.value:.4f}, a move of {moved / error:.1f} standard errors.",
            CensoringWarning,
            "depends-on-risk",
        )


def _shifts_the_mean(censoring: Censoring, predictions: Predictions, options: Options) -> bool:
    """A quick screen. If censoring is independent, the weights leave the mean prediction alone."""
    at = float(options.horizons[-1])

    def screen() -> bool:
        status, values = (
            observed_status(censoring, at, options.se),
            predictions.for_groups(cohort, options),
        )
        sample = values[:: 1 + len(values) // 1000]
        values = values.clip(*np.quantile(sample, [0.05, 0.95], method="nearest"))
        with np.errstate(invalid="ignore"):  # scores may be infinite
            terms = (status.mass - status.case_weights) * (values - np.mean(values))
        return bool(abs(terms.sum()) > 1.5 * np.sqrt(inner(terms, terms)))

    cohort = censoring.cohort
    return censoring.memo.once(("screen", predictions, at), screen)


def _error(cohort: Cohort, influence: Floats | None) -> float:
    return 0.0 if influence is None else standard_error(cohort.contributions(influence))
