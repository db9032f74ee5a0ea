"""Several models, fitted and scored on the same folds of one data set."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..._adapters.origin import is_pandas
from ..._censoring.borrowed import stack
from ..._censoring.choice import CensoringLike, as_censoring
from ..._censoring.source import Censoring
from ..._conventions import Convention, Preset
from ..._data.cohort import Cohort
from ..._data.follow_up import as_cohort
from ..._data.options import as_options
from ..._data.resamples import as_generator, as_resampling
from ..._data.vectors import as_array, check_alignment, subject_labels
from ..._errors import (
    CensoringError,
    InputError,
    NoComparablePairsError,
    collect_warnings,
    no_effect,
)
from ..._measures.calibration.calibrate import How, as_method
from ..._results import tables
from ..._stored import public
from ..._types import Array, CalibrationMethod, Floats, Interpolation, Labels, Numbers, Ranking
from ..._waiting import waiting
from ..evaluate import check_intervals, evaluate_jobs
from ..evaluation import Evaluation
from ..models import Job, read_models
from ..plan import Plan
from .learners import Learner, Training, fit_all, stack_predictions
from .splits import Split, Splitter, as_splits

_BY_FOLD = ["model", "index", "repeat", "fold", "n_subjects", "n_events", "estimate"]


@public
@dataclass(frozen=True, repr=False, eq=False)
class CrossValidation(Evaluation):
    """What ``cross_validate`` returns: an ``Evaluation`` of the pooled folds.

    Attributes
    ----------
    by_fold
        A row for each ``model``, ``index``, ``repeat`` and ``fold``, with its ``n_subjects``,
        ``n_events`` and ``estimate``, which is NaN if it has no pairs. The folds share their
        training data, so the spread of these is no standard error.
    splits
        The positions of the ``(train, test)`` rows of each fold. They can be passed as ``cv``.
    """

    by_fold: pd.DataFrame = field(default_factory=pd.DataFrame)
    splits: Sequence[tuple[Numbers, Numbers]] = ()

    def methods(self) -> str:
        """Say what was computed, for the methods section of a paper."""
        repeats = int(self.by_fold["repeat"].max())
        design = f"{len(self.splits) // repeats} folds" + f", repeated {repeats} times" * (
            repeats > 1
        )
        return (
            f"Models were cross-validated in {design}. Subjects were compared only within a fold, "
            "the counts were pooled, and the censoring distribution was estimated once, from all "
            "the data. Intervals and tests used each subject's influence on the pooled estimate "
            "(LeDell, Petersen and van der Laan 2015); they concern the mean performance of the "
            f"models fitted in the folds.\n\n{super().methods()}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The tables and every result, ready for JSON."""
        return super().to_dict() | {"by_fold": tables.records(self.by_fold)}


def cross_validate(
    time: Numbers,
    event: Numbers,
    models: Mapping[str, Learner],
    X: Array | Sequence[Any],
    *,
    cv: int | Splitter | Iterable[Sequence[Numbers]] = 5,
    n_repeats: int = 1,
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
    and the counts are pooled. G is fitted once, on all the data. The intervals and tests concern
    the mean performance of the models that were fitted in the folds: they leave out how that
    would vary with another training set.

    Parameters not listed below are those of ``evaluate``. They act on the scoring and not on the
    fitting, but that a lifelines fitter is given ``entry``.

    Parameters
    ----------
    time, event
        The outcomes.
    models
        From each model's name to an unfitted scikit-learn-style estimator, a lifelines fitter, or
        a function ``(X_train, time_train, event_train, X_test)`` that returns predictions in any
        form that ``evaluate`` takes. An estimator gives its curves if it has any, or its risks.
    X
        The covariates, a row for each subject, without the outcomes.
    cv
        A number of folds, which are balanced on events and keep each ``cluster`` or ``id`` whole;
        a splitter, which gets the events as ``y`` and the clusters as ``groups``; or a list of
        ``(train, test)`` positions.
    n_repeats
        How many times to draw the folds. All the repeats are pooled.
    rng
        A seed or a generator, for the folds and for estimators whose ``random_state`` is None.
    n_jobs
        How many processes fit the models, with joblib; -1 is one for each core.
    progress
        Whether to show a progress bar. By default it shows in a terminal, after a second.
    times
        The grid of curves that do not bring their own. Models of lifelines are asked for it.

    References
    ----------
    LeDell, Petersen and van der Laan (2015), Electronic Journal of Statistics 9, 1583-1607.
    """
    # Whatever can be refused without predictions is, before the wait for the fits.
    cohort, ties = (
        as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause),
        convention or "strict",
    )
    options = as_options(
        ties, se, progress, interpolation, at=at, tmax=tmax, eps=eps, rank_by=rank_by
    )
    whole, plan = as_censoring(censoring, cohort), Plan(options, convention is not None)
    resampling = as_resampling(n_resamples, None if n_resamples is None else rng)
    calibrating = How(as_method(calibration, "calibration"), resampling)
    check_intervals(plan, confidence_level, small_sample, calibrating)
    if not (n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs)):
        raise InputError(f"`n_jobs` must be a whole number other than 0; got {n_jobs!r}.", "n_jobs")
    _check_learners(models, X, cohort)
    generator = as_generator(rng)
    splits = as_splits(cv, n_repeats, cohort, X, generator)
    if all(len(split.test) < 2 for split in splits):
        raise NoComparablePairsError(
            "No comparable pairs: they form only within a fold, and each fold in `cv` tests one "
            "row. Use fewer folds, such as `cv=10`, and `n_repeats` for a steadier estimate."
        )

    wanted, delayed = plan.times_read(whole), entry if cohort.spells else None
    seeds = [None if rng is None else int(generator.integers(2**31)) for _ in splits]
    training = Training(X, time, event, delayed, times, cause, wanted)
    predicted, told = fit_all(training, models, splits, seeds, n_jobs, progress)
    if times is not None and not any(folds[0].used_times for folds in predicted.values()):
        raise no_effect("times", ": every model gives risk scores or brings its own grid")

    with waiting("Scoring the folds", progress):
        pooled = stack(whole, {str(split): split.test for split in splits}, with_untested=True)
        how = len(pooled.cohort), wanted, "hazard" if rank_by == "hazard" else interpolation
        stacked = {
            name: stack_predictions(name, predicted.pop(name), splits, *how, cause is not None)
            for name in models
        }
        jobs = read_models(stacked, None, pooled, plan)
        found = evaluate_jobs(jobs, pooled, plan, confidence_level, small_sample, calibrating)
        by_fold = _by_fold(whole, splits, jobs)
    pairs = [(split.train, split.test) for split in splits]
    found = replace(found, _warnings=(*told, *found._warnings))
    return CrossValidation(**vars(found), by_fold=by_fold, splits=pairs)


def _check_learners(models: Any, X: Any, cohort: Cohort) -> None:
    if not (isinstance(models, Mapping) and models and all(isinstance(x, str) for x in models)):
        raise InputError(
            "`models` must be a dictionary from names to models, such as {'cox': CoxPHFitter()}.",
            "models",
        )
    for name, model in models.items():
        if isinstance(model, type):
            raise InputError(
                f"`models` must hold estimators or functions; {name!r} is a class. Make one of it: "
                f"{model.__name__}().",
                "models",
            )
        if not (hasattr(model, "fit") or callable(model)):
            raise InputError(
                f"`models` must hold estimators or functions; {name!r} is a "
                f"{type(model).__name__}. For predictions that are already made, use evaluate.",
                "models",
            )
    n = len(cohort)
    shape = getattr(X, "shape", None) or as_array(X, "X").shape
    if shape[:1] != (n,):
        got = shape or f"a {type(X).__name__}. Pass a DataFrame or an array"
        raise InputError(f"`X` must have a row for each of the {n} subjects; got {got}.", "X")
    check_alignment(time=cohort.labels, X=subject_labels(X))
    if any(hasattr(model, "fit") for model in models.values()):
        _refuse_outcomes_in(X, cohort.time, cohort.event)


def _refuse_outcomes_in(X: Any, time: Floats, event: Any) -> None:
    """lifelines' habit is one frame for all, and a model that saw it would look perfect."""
    if not (is_pandas(X, "DataFrame") or (isinstance(X, np.ndarray) and X.ndim == 2)):
        return
    for label, column in pd.DataFrame(X).select_dtypes(["number", "bool"]).items():
        for name, values in (("time", time), ("event", event)):
            if len(values) > 20 and np.array_equal(column.to_numpy(float, na_value=np.nan), values):
                raise InputError(
                    f"Column {label!r} of `X` equals `{name}`, so the models would be given the "
                    "answer. Drop the outcomes from `X`.",
                    "X",
                )


def _by_fold(whole: Censoring, splits: Sequence[Split], jobs: Sequence[Job]) -> pd.DataFrame:
    rows: dict[tuple[str, str], list[tuple[Any, ...]]] = {}
    starts = np.cumsum([0, *(len(split.test) for split in splits)])
    for split, start in zip(splits, starts, strict=False):
        fold = stack(whole, {str(split): split.test}, with_untested=False)
        for job in jobs:
            predictions = job.predictions.take(start + np.arange(len(split.test)), fold.cohort)
            for measure, options in job.requests:
                try:
                    with collect_warnings():  # the pooled folds have told of the same faults
                        quick = replace(options, se=False, checks=False, progress=False)
                        value = measure.estimate(fold, predictions, quick).estimate
                except (NoComparablePairsError, CensoringError):
                    value = np.nan
                key = job.model, measure.name
                rows.setdefault(key, []).append((*key, *split[:2], *fold.cohort.sizes(), value))
    return pd.DataFrame([row for own in rows.values() for row in own], columns=_BY_FOLD)
