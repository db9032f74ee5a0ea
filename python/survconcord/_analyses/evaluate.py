"""Several models on the same subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._censoring.choice import CensoringLike, as_censoring
from .._censoring.source import Censoring
from .._conventions import Convention, Preset
from .._data.cohort import Cohort
from .._data.follow_up import as_cohort
from .._data.options import as_options
from .._data.predictions import Predictions
from .._data.resamples import as_resampling
from .._errors import HorizonError, InputError, collect_warnings, no_effect
from .._measures.brier import BRIER
from .._measures.calibration.calibrate import How, as_method, calibrate
from .._measures.measure import check_clusters
from .._results.estimate import Estimate
from .._results.horizon_result import HorizonResult
from .._results.intervals import critical_value
from .._results.tables import Key
from .._scalars import as_flag
from .._types import CalibrationMethod, Floats, Interpolation, Labels, Numbers, Ranking
from .._waiting import waiting
from .evaluation import Evaluation, from_influence
from .models import (
    Job,
    Models,
    on_behalf_of,
    read_models,
    score_models,
    warn_by_model,
    with_horizon_of,
)
from .plan import Plan, Request

_BY_TIME = ["model", "index", "time", "estimate", "standard_error", "ci_low", "ci_high"]
_MOST_HORIZONS = 20
_FEWEST_CASES = 5  # before that many, an AUC is noise and its interval misleads


def evaluate(
    time: Numbers,
    event: Numbers,
    models: Models,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    cause: int | None = None,
    convention: Preset | Convention | None = None,
    tmax: float | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    interpolation: Interpolation = "previous",
    rank_by: Ranking = "survival",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    calibration: CalibrationMethod = "cox",
    se: bool = True,
    confidence_level: float = 0.95,
    small_sample: bool = False,
    n_resamples: int | None = None,
    rng: int | np.random.Generator | None = None,
    index: str | Sequence[str] | None = None,
    **own: object,
) -> Evaluation:
    """Score several models on the same subjects, and test their differences.

    Curves get ``td_uno`` and ``antolini``; risk scores get ``uno`` and ``harrell``. All follow the
    one ``convention``, so that they can be compared: a risk score gets the number that any curves
    which keep its order would get. The pycox presets define only the unweighted index.

    With ``at``, curves also get ``auc``, ``brier``, ``scaled_brier`` and ``calibration`` at that
    horizon. So does a ``Probability``, beside the indices of a risk score. A bare vector is a
    score, and gets only ``auc``, even if it lies between 0 and 1.

    Parameters
    ----------
    time, event
        The outcomes.
    models
        From each model's name to its predictions: curves in any form that ``td_uno`` takes, a
        tuple ``(curves, times)``, a ``Probability``, or scores that are higher for an earlier
        event.
    times
        The grid of those curves that do not bring their own.
    at
        The horizon. By default, the one that each ``Probability`` states.
    cause
        The event of interest among competing risks. Curves are then its cumulative incidence, and
        their index is ``td_uno_competing``.
    convention
        By default ``"strict"`` for the C-indices, and ``"survival"`` at the horizon. One that is
        given holds for both, unless it has no censoring weights.
    tmax, censoring, eps, interpolation, rank_by, weights, strata, cluster, entry, id, tmin, se
        As in ``td_uno``. Each goes to the indices that take it, and is an error if none does.
        With ``se=False`` the errors, intervals and p-values are NaN, but for calibration's.
    calibration
        The ``method`` of ``calibration``.
    confidence_level
        That of the intervals.
    small_sample
        Whether the intervals and tests allow for few events or clusters, by Student's t.
    n_resamples, rng
        As in ``calibration``, for the intervals of the ICI and the calibration curve alone.
    index
        The names of the measures to compute for every model, in place of all the above. Each then
        has its own default convention.
    **own
        Any option that only one of the measures has.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    ties = convention or "strict"
    options = as_options(
        ties, se, None, interpolation, at=at, tmax=tmax, eps=eps, rank_by=rank_by, **own
    )
    check_clusters(cohort, options)
    plan = with_horizon_of(models, Plan(options, convention is not None, index))
    how = How(as_method(calibration, "calibration"), as_resampling(n_resamples, rng))
    check_intervals(plan, confidence_level, small_sample, how)
    with waiting("Scoring the models"):
        source = as_censoring(censoring, cohort)
        jobs = read_models(models, times, source, plan)
        return evaluate_jobs(jobs, source, plan, confidence_level, small_sample, how)


def check_intervals(plan: Plan, level: float, small_sample: bool, how: How) -> None:
    """Refuse these options before any long wait."""
    critical_value(level)
    if as_flag(small_sample, "small_sample") and not plan.options.se:
        message = "`small_sample` changes only intervals, so it cannot go with `se=False`."
        raise InputError(message, "small_sample")
    if how.binomial and not plan.has_course:
        raise no_effect("calibration", " without `at`")
    if how.resampling and not plan.has_course:
        raise no_effect("n_resamples", " without `at`: for the indices, use bootstrap")


def evaluate_jobs(
    jobs: Sequence[Job],
    censoring: Censoring,
    plan: Plan,
    level: float,
    small_sample: bool,
    how: How,
) -> Evaluation:
    results = score_models(jobs, censoring)
    with collect_warnings() as on_differences:
        found = summarize(results, level, small_sample)
    if not plan.has_course:
        return replace(found, _warnings=warn_by_model(jobs, on_differences))
    calibrations, courses = {}, []
    for job in jobs:
        horizons = job.predictions.course(
            course_horizons(censoring.cohort, plan.options.horizons[0])
        )
        for request in (one for one in job.requests if one.measure.has_course):
            course = course_of(request, job.predictions, censoring, horizons)._with_intervals(
                level, small_sample
            )
            courses.append(course.assign(model=job.model, index=request.measure.name)[_BY_TIME])
        for options in (options for measure, options in job.requests if measure is BRIER):
            with on_behalf_of(job.model, job.warnings):
                calibration = calibrate(censoring, job.predictions, options, how)
            calibrations[job.model] = replace(calibration, _small_sample=small_sample)
    by_time, said = pd.concat(courses, ignore_index=True), warn_by_model(jobs, on_differences)
    return replace(found, calibration=calibrations, by_time=by_time, _warnings=said)


def course_horizons(cohort: Cohort, at: float) -> Floats:
    """The last event times before evenly spaced ones, and ``at``."""
    times = np.sort(cohort.time[cohort.event & (cohort.time < at)])[_FEWEST_CASES - 1 :]
    start = max(cohort.tmin or 0, cohort.spells.entry.min() if cohort.spells else 0)
    passed = times.searchsorted(np.linspace(start, at, _MOST_HORIZONS + 1)[1:-1], side="right")
    return np.union1d(times[passed[passed > 0] - 1], at)


def course_of(
    request: Request, predictions: Predictions, censoring: Censoring, horizons: Floats
) -> HorizonResult:
    """The measure at each horizon. That at the last has already given the warnings."""
    options = replace(request.options, at=tuple(horizons.tolist()), checks=False)
    try:
        with collect_warnings():
            found: HorizonResult = request.measure.estimate(censoring, predictions, options)
    except HorizonError:  # with delayed entry, nobody may be under observation at an early one
        return course_of(request, predictions, censoring, horizons[1:])
    return found


def summarize(
    results: Mapping[Key, Estimate], level: float, small_sample: bool = False
) -> Evaluation:
    """Tabulate results on the same subjects, and their paired differences."""
    by_model: dict[str, dict[str, Estimate]] = {}
    for (model, index), result in results.items():
        by_model.setdefault(model, {})[index] = result
    tables = from_influence(results, level, small_sample)
    return Evaluation(*tables, by_model, float(level), small_sample=small_sample)
