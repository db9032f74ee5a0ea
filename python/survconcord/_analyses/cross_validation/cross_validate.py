"""Several models, fitted and scored on the same folds of one data set."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._censoring.choice import CensoringLike, as_censoring
from ..._conventions import Convention, Preset
from ..._data.follow_up import as_cohort
from ..._data.options import as_options
from ..._data.resamples import as_generator, as_resampling
from ..._data.vectors import as_grid
from ..._errors import (
    NoComparablePairsError,
    SurvConcordWarning,
    collect_warnings,
    issue,
    no_effect,
)
from ..._measures.brier import BRIER
from ..._measures.calibration.calibrate import How, as_method
from ..._measures.measure import check_clusters
from ..._types import Array, CalibrationMethod, Interpolation, Labels, Numbers, Ranking
from ..._waiting import waiting
from ..evaluate import check_intervals, evaluate_jobs
from ..models import Job
from ..plan import Plan
from .by_fold import by_fold, warn_of_unlike_folds
from .checks import check_learners, warn_of_large_matrices
from .halves import as_n_halves, cross_validate_halves, numbers_like, with_errors_from
from .held_out import Needs
from .learners import Learner, Learners, Training
from .pooling import fit_and_pool
from .result import CrossValidation
from .splits import Splitter, as_splits

_NO_PAIRS = (
    "No comparable pairs: they form only within a fold, and each fold in `cv` tests one row. Use "
    "fewer folds, such as `cv=10`, and `n_repeats` for a steadier estimate. Or give `at` and no "
    "`tmax`, for just the Brier score and calibration of predicted risks."
)


def cross_validate(
    time: Numbers,
    event: Numbers,
    models: Mapping[str, Learner],
    X: Array | Sequence[Any],
    *,
    cv: int | Splitter | Iterable[Sequence[Numbers]] = 5,
    n_repeats: int = 1,
    n_halves: int | None = None,
    rng: int | np.random.Generator | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    times: Numbers | None = None,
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
) -> CrossValidation:
    """Fit several models in the same folds, and ``evaluate`` them on the rows held out.

    Pairs form only within a fold, since two folds' predictions come from different fitted models,
    and the counts are pooled. G is fitted once, on all the data. Without ``n_halves``, the
    intervals and tests concern the mean performance of the models that were fitted in the folds:
    they leave out how that would vary with another training set.

    Parameters not listed below are those of ``evaluate``. They act on the scoring and not on the
    fitting, but that a lifelines fitter is given ``entry``.

    Parameters
    ----------
    time, event
        The outcomes.
    models
        From each model's name to an unfitted scikit-learn-style estimator, a lifelines fitter, or
        a function ``(X_train, time_train, event_train, X_test)`` that returns a fitted model, or
        predictions in any form that ``evaluate`` takes. A model gives its curves if it has any, or
        else its risks.
    X
        The covariates, a row for each subject, without the outcomes.
    cv
        A number of folds, which are balanced on events and keep each ``cluster`` or ``id`` whole;
        a splitter, which gets the events as ``y`` and the clusters as ``groups``; or a list of
        ``(train, test)`` positions.
    n_repeats
        How many times to draw the folds. All the repeats are pooled.
    n_halves
        How many times to split the subjects, or clusters, into random halves and cross-validate
        within each, for intervals and tests that allow for refitting. Ten is usual, and takes 20
        more cross-validations of half the size. It changes no estimate.
    rng
        A seed or a generator, for the folds, the halves, and for estimators whose ``random_state``
        is None.
    n_jobs
        How many processes fit the models, with joblib; -1 is one for each core.
    progress
        Whether to show a progress bar. By default it shows in a terminal, after a second.
    times
        The grid at which every model is asked for its curves. Curves that a function returns are
        on this grid if they bring none, and are read at it if they bring a longer one.

    References
    ----------
    LeDell, Petersen and van der Laan (2015), Electronic Journal of Statistics 9, 1583-1607.
    Nadeau and Bengio (2003), Machine Learning 52, 239-281.
    """
    # Whatever can be refused without predictions is, before the wait for the fits.
    cohort, ties = (
        as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause),
        convention or "strict",
    )
    options = as_options(
        ties, se, progress, interpolation, at=at, tmax=tmax, eps=eps, rank_by=rank_by
    )
    check_clusters(cohort, options)
    whole, plan = as_censoring(censoring, cohort), Plan(options, convention is not None)
    resampling = as_resampling(n_resamples, None if n_resamples is None else rng)
    calibrating = How(as_method(calibration, "calibration"), resampling)
    check_intervals(plan, confidence_level, small_sample, calibrating)
    if n_halves is not None:
        n_halves = as_n_halves(n_halves, cohort)
        if not se:
            raise no_effect("n_halves", " with `se=False`, since it changes only the errors")
        if small_sample:
            raise no_effect("small_sample", " with `n_halves`, which uses Student's t already")
    with collect_warnings() as before:
        check_learners(models, X, cohort)
    told = _said(before)
    generator = as_generator(rng)
    splits = as_splits(cv, n_repeats, cohort, X, generator)
    has_pairs = any(len(split.test) > 1 for split in splits)
    if not has_pairs and (at is None or tmax is not None):
        raise NoComparablePairsError(_NO_PAIRS)

    method = "hazard" if rank_by == "hazard" else interpolation
    grid = None if times is None else as_grid(times, "times")
    needs = Needs(plan.times_read(whole), method, grid, rising=cause is not None)
    delayed = entry if cohort.spells else None
    training = Training(X, time, event, delayed, cause, needs, scores_risks=at is not None)
    learners = Learners(models, training, n_jobs, None if rng is None else generator)
    warn_of_large_matrices(learners, splits[0], cohort)
    pooled = fit_and_pool(learners, splits, whole, plan)
    if not has_pairs:
        pooled = pooled._replace(jobs=[*map(_without_pairs, pooled.jobs)])

    with waiting("Scoring the folds", progress):
        found = evaluate_jobs(
            pooled.jobs, pooled.censoring, plan, confidence_level, small_sample, calibrating
        )
        folds = by_fold(pooled, whole, splits, found)
    with collect_warnings() as after:
        if briers := [x.options for job in pooled.jobs for x in job.requests if x.measure is BRIER]:
            warn_of_unlike_folds(whole, splits, briers[0])
        if n_halves:
            halves = cross_validate_halves(
                learners,
                splits,
                whole,
                pooled.jobs,
                numbers_like(found),
                n_halves,
                generator,
                progress,
            )
            found = with_errors_from(halves, found)
    found = replace(found, _warnings=(*told, *pooled.warnings, *found._warnings, *_said(after)))
    pairs = [(split.train, split.test) for split in splits]
    return CrossValidation(**vars(found), by_fold=folds, splits=pairs)


def _said(warnings: Sequence[SurvConcordWarning]) -> list[str]:
    """Give the warnings, and return their text for the report."""
    for warning in warnings:
        issue(warning)
    return [*map(str, warnings)]


def _without_pairs(job: Job) -> Job:
    """Leaving out one row at a time, only the Brier scores and calibration remain."""
    requests = [one for one in job.requests if not one.measure.ranks]
    if not requests:
        raise NoComparablePairsError(f"Model {job.model!r} has only risk scores. {_NO_PAIRS}")
    return replace(job, requests=requests)
