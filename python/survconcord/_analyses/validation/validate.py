"""From models and data to a ``Validation``."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._censoring.choice import CensoringLike, as_censoring
from ..._censoring.source import Censoring
from ..._data.fitted import is_fitted
from ..._data.follow_up import as_cohort
from ..._data.options import as_horizons
from ..._data.predictions import Probabilities, Probability
from ..._data.resamples import as_generator
from ..._data.vectors import as_grid, check_alignment
from ..._errors import InputError, SurvConcordWarning, collect_warnings, no_effect, require
from ..._measures.calibration.calibrate import as_method
from ..._measures.risk_groups import as_risk_groups
from ..._measures.thresholds import as_thresholds
from ..._results.intervals import critical_value
from ..._scalars import as_flag
from ..._types import CalibrationMethod, Floats, Integers, Labels, Numbers
from ..._waiting import waiting
from ..cross_validation.checks import check_learners
from ..cross_validation.held_out import Needs
from ..cross_validation.learners import Learners, Training
from ..cross_validation.splits import Split, Splitter, as_splits
from ..models import on_behalf_of
from .checks import warn_of_stacking
from .groups import Groups
from .inputs import Inputs, data_sets, named_models, of_imputation
from .internal import Internal, as_resamples, leaving_out_each
from .methods import Study
from .result import Validation
from .scoring import ALL, Design, Model
from .tabulation import Run, as_validation, finish
from .usefulness import N_GROUPS, Extras


def validation(
    models: object,
    data: object = None,
    y: object = None,
    *,
    at: float | Numbers | None = None,
    time: str | Numbers | None = None,
    event: str | Numbers | None = None,
    cause: int | None = None,
    entry: str | Numbers | None = None,
    id: str | Labels | None = None,
    tmin: float | None = None,
    weights: str | Numbers | None = None,
    strata: str | Labels | None = None,
    cluster: str | Labels | None = None,
    censoring: CensoringLike | None = None,
    times: Numbers | None = None,
    calibration: CalibrationMethod = "binomial",
    thresholds: float | Numbers | None = None,
    risk_groups: int | Numbers | None = None,
    drop_missing: bool = False,
    by: str | Labels | None = None,
    centres: str | Labels | None = None,
    cv: int | str | Splitter | Iterable[Sequence[Numbers]] | None = None,
    n_halves: int | None = 10,
    optimism: int | Iterable[Numbers] | None = None,
    n_jobs: int | None = None,
    rng: int | np.random.Generator | None = None,
    progress: bool | None = None,
    confidence_level: float = 0.95,
    small_sample: bool = True,
) -> Validation:
    """Validate models at one or more horizons, and get the tables and figures of a paper.

    It gives discrimination, calibration and overall accuracy, with the differences between models.
    What a model cannot have is left out, with the reason. The C-indices end at the horizon. Ties
    follow R's survival package, and standard errors allow for the censoring weights.

    Parameters
    ----------
    models
        One model, or a dictionary of them by name. A model is a fit, a ``Probability``, curves in
        any form that ``td_uno`` takes, or a score that is higher for an earlier event. A string
        names a column of scores. A fit is asked for just the times that are needed.
    data
        A pandas or polars frame, or an array of covariates. A list of them holds imputations,
        whose results are pooled by Rubin's rules; a model may then be a list, with one for each.
    y
        The outcomes: scikit-survival's structured array, a frame of time and event, or a pair. It
        is not needed beside ``time`` and ``event``, nor if a lifelines fit knows their columns.
    at
        The horizon, or several that rise. By default, those that each ``Probability`` states.
    time, event, cause, entry, id, tmin, weights, strata, cluster, censoring
        As in ``brier``. A value for each subject may be the name of a column.
    times
        The grid of curves that do not bring their own. Curves are read linearly between its times.
    calibration
        The ``method`` of ``calibration``. ``"cox"`` is the one that McLernon et al. published.
    thresholds
        Risks at which to tabulate the net benefit, sensitivity, specificity and predictive values.
    risk_groups
        The number of quantile groups of predicted risk, by default four; or a list of the risks at
        which to cut.
    drop_missing
        Whether to drop the subjects with a missing value, and count them in the cohort. Otherwise
        that is an error, unless the model copes with it.
    by
        Subgroups. Every measure is also given within each, with the differences between them.
    centres
        The same, but pooled by random effects. It needs the ``centres`` extra. A centre has no
        curves of its own, for calibration or net benefit; ``by`` gives those.
    cv
        Cross-validate models that are yet to be fitted, given as in ``cross_validate``. They learn
        from the columns that no other argument names. The name of a column leaves out each of its
        values in turn; with ``centres``, that is internal-external validation.
    n_halves
        How many halvings give errors that allow for refitting, unless ``cv`` names a column. Each
        repeats the cross-validation twice; ``None`` skips them.
    optimism
        Correct such models' apparent performance by the bootstrap: the number of resamples, such
        as 200, or the row positions of each.
    n_jobs, rng, progress
        As in ``cross_validate``, for ``cv`` and ``optimism``.
    confidence_level, small_sample
        As in ``evaluate``.
    """
    critical_value(confidence_level)
    _check_together(by, centres, cv, optimism, n_jobs, rng)
    named, sets = named_models(models), data_sets(data)
    cuts = None if risk_groups is None else as_risk_groups(risk_groups, "risk_groups")
    design = Design(
        _horizons(at, named),
        as_method(calibration, "calibration"),
        as_flag(small_sample, "small_sample"),
        float(confidence_level),
        Extras(as_thresholds(thresholds), cuts),
        draws_groups=centres is None,
    )
    leaves_out = cv if isinstance(cv, str) else None
    given = {"time": time, "event": event, "entry": entry, "id": id, "weights": weights}
    given |= {"strata": strata, "cluster": cluster, "by": by, "centres": centres, "cv": leaves_out}
    drop, internal = as_flag(drop_missing, "drop_missing"), cv is not None or optimism is not None
    each = [
        Inputs.of(of_imputation(named, k, len(sets)), one, y, given, drop, internal)
        for k, one in enumerate(sets)
    ]
    _check_imputations(each)
    cohort = as_cohort(**each[0].follow_up, tmin=tmin, cause=cause)
    source = as_censoring(each[0].censoring(censoring), cohort)
    argument = "by" if centres is None else "centres"
    groups = Groups.of(each[0].by_subject.get(argument), argument, len(cohort))
    halvings = None if cv is None or leaves_out else n_halves
    work = _Work(
        source.allowing_for_fit() or source,
        groups,
        design,
        times,
        cv,
        halvings,
        optimism,
        n_jobs,
        rng,
        progress,
        each[0],
    )

    with collect_warnings() as said, waiting("Validating", progress):
        warn_of_stacking(cohort)
        runs = [work.run(inputs) for inputs in each]
    study = Study(
        horizons=tuple(design.horizons.tolist()),
        settings=runs[0].settings,
        binomial=design.binomial,
        small_sample=design.small_sample,
        n_models=len(named),
        risk_groups=tuple(cuts.tolist()) if isinstance(cuts, np.ndarray) else cuts or N_GROUPS,
        has_curves=runs[0].has_curves,
        apparent=runs[0].on_training_data if optimism is None and cv is None else (),
        n_dropped=each[0].n_given - len(cohort),
        by=None if by is None else each[0].names.get("by", "subgroup"),
        centres=None if centres is None else each[0].names.get("centres", "centre"),
        n_imputations=len(each),
        predictors=tuple(map(str, getattr(each[0].covariates, "columns", ()))) if internal else (),
        n_folds=None if cv is None else len(work.splits),
        leaves_out=leaves_out,
        n_halves=halvings,
        n_resamples=None if optimism is None else len(work.resamples),
    )
    described = groups.describe(work.censoring, design.horizons, each[0].n_dropped())
    return as_validation(runs, said, described, study, design.level)


@dataclass(frozen=True)
class _Work:
    """What the imputations share: the cohort, its weights, and any folds or resamples."""

    censoring: Censoring
    groups: Groups
    design: Design
    times: Any
    cv: Any
    n_halves: int | None
    optimism: Any
    n_jobs: int | None
    rng: Any
    progress: bool | None
    first: Inputs

    @cached_property
    def generator(self) -> np.random.Generator:
        return as_generator(self.rng)

    @cached_property
    def splits(self) -> list[Split]:
        cohort = self.censoring.cohort
        if isinstance(self.cv, str):
            return leaving_out_each(self.first.by_subject["cv"], cohort)
        return as_splits(self.cv, 1, cohort, self.first.covariates, self.generator)

    @cached_property
    def resamples(self) -> list[Integers]:
        return as_resamples(self.optimism, self.censoring.cohort, self.generator)

    def run(self, inputs: Inputs) -> Run:
        cohort = self.censoring.cohort
        design = replace(self.design, checks_groups=inputs is self.first)
        internal, wanted = self.cv is not None or self.optimism is not None, design.wanted(cohort)
        learners = {
            k: x for k, x in inputs.models.items() if internal and (is_fitted(x) or callable(x))
        }
        models: dict[str, Model] = {}
        at_door: dict[str, list[SurvConcordWarning]] = {}
        for name in (name for name in inputs.models if name not in learners):
            with on_behalf_of(name, at_door.setdefault(name, [])):
                options = design.options(float(design.horizons[-1]), None)
                models[name] = Model(inputs.read(name, self.times, cohort, options, wanted))
                _check_horizons(models[name], design)
        check_alignment(**{f"models[{name!r}]": x.predictions.labels for name, x in models.items()})
        apparent, censoring = None, self.censoring
        if not internal:
            scored = self.groups.score(censoring, models, design)
        else:
            how = Internal(
                self._learners(learners, inputs, wanted),
                models,
                [*inputs.models],
                censoring,
                self.groups,
                design,
                self.progress,
            )
            if self.cv is None:
                scored, apparent, models = how.correct_for_optimism(self.resamples)
            else:
                scored, censoring, models = how.cross_validate(
                    self.splits, self.n_halves, self.generator
                )
        for name, warnings in at_door.items():
            scored.warnings[name, ALL][:0] = warnings
        return finish(scored, apparent, censoring, models, design, inputs)

    def _learners(self, learners: Mapping[str, Any], inputs: Inputs, wanted: Floats) -> Learners:
        cohort, X, given = self.censoring.cohort, inputs.covariates, inputs.by_subject
        if not learners or X is None:
            raise InputError(
                f"`{'optimism' if self.cv is None else 'cv'}` refits the models, so it needs "
                "`data` and a model that is yet to be fitted. Predictions that are already made "
                "need neither.",
                "models",
            )
        check_learners(learners, X, cohort)
        grid = None if self.times is None else as_grid(self.times, "times")
        needs = Needs(wanted, "previous", grid, rising=cohort.cause is not None)
        entry = given["entry"] if cohort.spells else None
        training = Training(
            X, given["time"], given["event"], entry, cohort.cause, needs, scores_risks=True
        )
        return Learners(
            learners, training, self.n_jobs, None if self.rng is None else self.generator
        )


def _horizons(at: Any, models: Mapping[str, Any]) -> Floats:
    stated = [one.at for one in models.values() if isinstance(one, Probability)]
    if at is None and not stated:
        raise InputError("`at` is missing: give the horizon, in the units of `time`.", "at")
    return np.unique(np.hstack([as_horizons(one) for one in (stated if at is None else [at])]))


def _check_horizons(model: Model, design: Design) -> None:
    """A ``Probability`` may lack some of the horizons, but not all."""
    given = model.predictions
    if isinstance(given, Probabilities) and not any(map(given.states, design.horizons)):
        given.risk_at(design.options(float(design.horizons[-1]), None))


def _check_together(by: Any, centres: Any, cv: Any, optimism: Any, n_jobs: Any, rng: Any) -> None:
    refused = {
        "`by` cannot go with `centres`, since each subgroup would need a pooling of its own. Call "
        "validation on each subgroup": (by, centres),
        "`cv` cannot go with `optimism`: together they would correct for overfitting twice": (
            cv,
            optimism,
        ),
        "`optimism` cannot go with `centres`, since a resample mixes the centres whose differences "
        "are to be measured. Leave out each in turn, by naming their column as `cv`": (
            centres,
            optimism,
        ),
    }
    for reason, both in refused.items():
        if all(one is not None for one in both):
            raise InputError(
                f"{reason}.", "optimism" if optimism is not None else "by", code="unsound"
            )
    for name, value in {"n_jobs": n_jobs, "rng": rng}.items():
        if value is not None and cv is None and optimism is None:
            raise no_effect(name, " without `cv` or `optimism`")
    if centres is not None:
        require("pymare", "centres")


def _check_imputations(each: Sequence[Inputs]) -> None:
    first = each[0]
    for number, other in enumerate(each[1:], 2):
        for name, values in first.by_subject.items():
            if not np.array_equal(values, other.by_subject[name]):
                raise InputError(
                    f"`{name}` differs between imputations 1 and {number}. Only the predictors "
                    "may: the subjects, their order, their outcomes and their groups must be the "
                    "same.",
                    name,
                    code="imputations-differ",
                )
