"""A Cox model for the censoring time."""

from functools import partial
from typing import Any

import numpy as np

from .._counting.reading import SAME_UNITS, columns_before
from .._data.curve_forms import LazyCurves
from .._data.follow_up import as_cohort
from .._data.vectors import (
    as_array,
    as_non_negative,
    as_numeric,
    check_alignment,
    is_pandas,
    refuse,
    subject_labels,
)
from .._errors import (
    MEND_MISSING,
    CensoringWarning,
    InputError,
    SurvConcordWarning,
    no_effect,
    warn,
)
from .._scalars import as_flag
from .._types import Floats, Numbers
from .._waiting import waiting
from .choice import CensoringCurves
from .cox_model import CoxFit, CoxModel

# A standard error, for one standard deviation of a covariate, that only a flat likelihood gives.
_UNBOUNDED = 20.0
_DIVERGED = 50.0  # a standard deviation of the log hazard ratios
_SLOW = 300_000_000  # values of G: scoring with this many takes a few seconds
_SUGGESTED = 200  # grid times
_COARSE, _FEW = 0.2, 10  # a share of the censored subjects in one interval, and a number of them


def cox_censoring(
    time: Numbers,
    event: Numbers,
    covariates: Numbers,
    new_covariates: Numbers | None = None,
    *,
    times: Numbers | None = None,
    censoring_variance: bool = False,
) -> CensoringCurves:
    """Fit a Cox model to the censoring times, and predict G(t | Z) from it.

    Parameters
    ----------
    time, event
        The outcomes to fit on, coded as for the indices: 0 is censored, and any cause is an event.
    covariates
        Numbers, a row for each subject. Code categories first, as ``pandas.get_dummies`` does.
    new_covariates
        Those of the subjects to be scored, if they are not the ones fitted on.
    times
        The times at which G steps, in any order; between them it keeps its last value. By default
        it steps at every censoring time, which is exact, but takes quadratic time to score with.
        For many subjects pass a grid, such as ``np.quantile(time, np.linspace(0, 1, 201))``.
    censoring_variance
        Whether standard errors at a horizon allow for this fit, which makes their intervals cover
        as they should. It needs the scored subjects to be the ones fitted on. A C-index always
        takes these curves as fixed.

    Returns
    -------
    CensoringCurves
        For ``censoring=``. The curves are computed in blocks when they are needed.
    """
    cohort = as_cohort(time, event, cause=1)
    censored, varies = cohort.censored, as_flag(censoring_variance, "censoring_variance")
    if varies and new_covariates is not None:
        raise no_effect("censoring_variance", " with `new_covariates`, who are not in the fit")
    fitted = _as_design(covariates, "covariates")
    if len(fitted) != len(cohort):
        raise InputError(
            f"`covariates` must have a row for each of the {len(cohort)} subjects; "
            f"got {len(fitted)}.",
            "covariates",
        )
    check_alignment(time=cohort.labels, covariates=subject_labels(covariates))
    scored = fitted if new_covariates is None else _as_design(new_covariates, "new_covariates")
    named = is_pandas(covariates, "DataFrame") and is_pandas(new_covariates, "DataFrame")
    if scored.shape[1] != fitted.shape[1] or (
        named and _names(new_covariates) != _names(covariates)
    ):
        raise InputError(
            "`new_covariates` must have the columns of `covariates`, in the same order.",
            "new_covariates",
        )
    if not censored.any():
        raise InputError(
            "`event` marks nobody as censored, so G is 1 and there is nothing to fit. "
            "Leave `censoring` out.",
            "event",
        )

    grid = _grid(cohort.time[censored], float(cohort.time.max()), times, len(scored))
    with waiting("Fitting a Cox model to the censoring times"):
        model = CoxModel(cohort.time, censored, cohort.case_weights)
        fit = model.fit(fitted)
    _check_fit(fit, fitted, _names(covariates) if is_pandas(covariates, "DataFrame") else None)
    at_risk = model.at_risk(np.exp((fitted - fit.centre) @ fit.coefficients))
    breslow = np.cumsum(np.bincount(model.when, minlength=len(at_risk)) / at_risk)
    baseline = breslow[model.times.searchsorted(grid, side="right")]
    ratios: Any = np.exp((scored - fit.centre) @ fit.coefficients)
    if (
        labels := subject_labels(covariates if new_covariates is None else new_covariates)
    ) is not None:
        import pandas as pd

        ratios = pd.Series(ratios, labels)
    predict = partial(CensoringCurves._proportional_hazards, baseline)
    fitted_on = (cohort.time, censored, fitted, varies) if new_covariates is None else None
    return CensoringCurves(LazyCurves(predict, ratios), grid, fitted_on)


def _grid(censored_at: Floats, end: float, times: Numbers | None, n_scored: int) -> Floats:
    """Where G steps. It stops by the ``end`` of follow-up, which shows how far G holds."""
    if times is None:
        grid = np.union1d(censored_at, end)
        if len(grid) > 5 * _SUGGESTED and n_scored * len(grid) > _SLOW:
            warn(
                f"G steps at {len(grid):,} times for each of {n_scored:,} subjects, so scoring "
                f"with it will be slow. Pass `times`, such as {_SUGGESTED} quantiles of `time`: "
                "that is far faster, and changes the result very little.",
                SurvConcordWarning,
                "slow",
            )
        return grid
    grid = np.unique(as_non_negative(times, "times").clip(max=end))
    if len(grid) == 0:
        raise InputError("`times` must hold at least one time; got none.", "times")
    # G allows for a censoring only from the next grid time on. Scoring tells of a short grid.
    following = columns_before(grid, censored_at, inclusive=False)
    between = following == columns_before(grid, censored_at, inclusive=True)
    unseen = np.bincount(following[between], minlength=len(grid))[: len(grid)]
    if (share := unseen.max() / len(censored_at)) > _COARSE and unseen.max() > _FEW:
        warn(
            f"{share:.0%} of the censoring falls between the grid time {grid[unseen.argmax()]:g} "
            f"and the one before, where G does not allow for it. Use a finer grid. {SAME_UNITS}",
            CensoringWarning,
            "coarse-censoring-grid",
        )
    return grid


def _check_fit(fit: CoxFit, design: Floats, names: list[Any] | None) -> None:
    remedy = (
        "Drop the `covariates` that are constant, that repeat others, or that give away the time "
        "or the outcome."
    )
    spread = np.sqrt(np.abs(fit.variance.diagonal())) * design.std(axis=0)
    if not (np.isfinite(spread).all() and np.std(design @ fit.coefficients) < _DIVERGED):
        raise InputError(f"The Cox model for censoring did not converge. {remedy}", "covariates")
    if spread.max() > _UNBOUNDED:
        worst = int(spread.argmax())
        warn(
            "The Cox model for censoring did not converge to a finite coefficient for "
            f"{repr(names[worst]) if names else 'a covariate'}. That is harmless if it marks a "
            f"group in which nobody is censored. Otherwise G is not to be trusted. {remedy}",
            CensoringWarning,
            "censoring-model-unbounded",
        )


def _names(frame: Any) -> list[Any]:
    return list(frame.columns)


def _as_design(covariates: Any, name: str) -> Floats:
    design = as_numeric(as_array(covariates, name), name).astype(np.float64)
    if design.ndim not in (1, 2) or design.size == 0:
        raise InputError(f"`{name}` must be subjects by covariates; got {design.shape}.", name)
    refuse(~np.isfinite(design), design, name, "be finite and not missing", MEND_MISSING)
    return design.reshape(len(design), -1)
