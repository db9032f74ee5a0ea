"""The ``censoring`` argument, and the source of G that it asks for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from .._data.checks import match_subjects
from .._data.cohort import Cohort
from .._data.curve_forms import CENSORING_CURVES, CurvesLike, LazyCurves, as_curves
from .._data.follow_up import as_cohort, split_outcomes
from .._errors import InputError, NoComparablePairsError
from .._messages import by_language, shown
from .._stored import public
from .._types import Array, Flags, Floats, Integers, Labels, Numbers
from .estimated import KaplanMeier, estimated_from
from .given import Known, PerSubject, Training
from .source import Censoring


@public
@dataclass(frozen=True, eq=False)
class CensoringCurves:
    """G(t | Z) for each scored subject, from any model of censoring. Pass it as ``censoring``.

    Parameters
    ----------
    surv
        Each subject's chance of being still uncensored after each time, in any form that
        ``td_uno`` accepts for ``surv``. It is read as a right-continuous step function that is
        1 before the grid.
    times
        The grid, unless ``surv`` carries it.
    """

    surv: CurvesLike
    times: Numbers | None = None
    # From `cox_censoring`, if it predicted for the subjects that it was fitted on: their times,
    # who was censored, their covariates, and whether standard errors should allow for the fit.
    _fitted_on: tuple[Floats, Flags, Floats, bool] | None = field(default=None, repr=False)

    @classmethod
    def _proportional_hazards(cls, cumulative_hazard: Floats, hazard_ratio: Any) -> Floats:
        """For ``cox_censoring``. Here, so that its pickles name no private module."""
        survival: Floats = np.outer(-cumulative_hazard, hazard_ratio).T  # it is read by column
        np.exp(survival, out=survival)
        return survival


# Groups of risk; other outcomes, as a tuple or a structured array; a known G; or one for each.
CensoringLike = (
    Literal["by_risk"]
    | Sequence[Labels]
    | Array
    | Callable[[Any], Numbers | float]
    | CensoringCurves
)


def _single_values(surv: Any) -> Callable[[Integers], Floats] | None:
    """For the curves of ``cox_censoring``, their formula, which computes no whole rows."""
    predict = surv.predict if isinstance(surv, LazyCurves) else None
    if not (isinstance(predict, partial) and predict.func == CensoringCurves._proportional_hazards):
        return None
    hazard, ratios = np.append(predict.args[0], 0), np.asarray(surv.X)  # column -1 precedes all
    if not (np.isfinite(hazard).all() and np.isfinite(ratios).all()):
        return None
    return lambda columns: np.exp(-hazard[columns] * ratios)


def as_censoring(censoring: CensoringLike | None, cohort: Cohort) -> Censoring:
    if len(cohort) == 0:
        raise NoComparablePairsError("No comparable pairs: there are no subjects.")
    if censoring is None:
        return estimated_from(cohort)
    if isinstance(censoring, str) and censoring == "by_risk":
        from .by_risk import ByRisk

        return ByRisk(cohort)
    if cohort.spells:
        raise InputError(
            "`censoring` cannot be combined with `entry`: the weights must allow for late entry "
            "too, and only these rows' own risk sets show that. Leave `censoring` out, or pass "
            "`censoring='by_risk'`.",
            "censoring",
        )
    if isinstance(censoring, CensoringCurves):
        curves = as_curves(censoring.surv, censoring.times, len(cohort), cohort.time, "censoring")
        match_subjects(cohort.labels, "censoring", curves)
        curves = replace(curves, values_in=_single_values(censoring.surv))
        if censoring._fitted_on is None:
            return PerSubject(cohort, curves)
        time, censored, covariates, varies = censoring._fitted_on
        # Events up to `tmin` are marked as censored, but were not fitted as such.
        same = np.array_equal(time, cohort.time) and np.array_equal(censored, cohort.censored)
        if varies and not same:
            raise InputError(
                "`censoring_variance=True` needs the outcomes that cox_censoring was fitted on, "
                "in the same order, and no `tmin`.",
                "censoring",
            )
        return PerSubject(cohort, curves, covariates if same else None, varies)
    if callable(censoring):
        return Known(cohort, censoring)
    if isinstance(censoring, np.ndarray) and censoring.dtype.names:
        return _from_training(cohort, *split_outcomes(censoring, "censoring"))
    if isinstance(censoring, tuple | list) and len(censoring) in (2, 3):
        return _from_training(cohort, *censoring)
    got = repr(censoring) if isinstance(censoring, str) else f"a {type(censoring).__name__}"
    raise InputError(
        f"`censoring` must be {shown(None)}, 'by_risk', a (time, event) pair of training outcomes, "
        f"a function G(t) or {CENSORING_CURVES}; got {got}.",
        "censoring",
    )


def _from_training(cohort: Cohort, time: Any, event: Any, strata: Any = None) -> Training:
    if strata is not None and cohort.strata is None:
        raise InputError(
            "`censoring` has strata but the scored subjects have none. Pass `strata` too.",
            "censoring",
        )
    # To G all causes are alike, so any of them can be the one of interest.
    cause = None if cohort.cause is None else 1
    training = as_cohort(time, event, strata=strata, cause=cause, prefix="censoring ")
    if len(training) == 0:
        raise InputError("`censoring` must hold at least one subject; got none.", "censoring")
    return Training(cohort, KaplanMeier(training), _matching_strata(training, cohort))


def _matching_strata(training: Cohort, scored: Cohort) -> Integers:
    if scored.stratum_labels is None:
        return np.zeros(1, np.int64)
    if training.stratum_labels is None:
        return np.zeros(len(scored.stratum_labels), np.int64)
    number = {label: i for i, label in enumerate(training.stratum_labels.tolist())}
    labels = scored.stratum_labels.tolist()
    unseen = [label for label in labels if label not in number]
    if unseen:
        raise InputError(
            f"`censoring` must cover every stratum; {len(unseen)} have no training subjects, the "
            f"first being {unseen[0]!r}."
            + by_language(" Pass (time, event) alone to fit one G for all strata.", command=""),
            "censoring",
        )
    return np.array([number[label] for label in labels])
