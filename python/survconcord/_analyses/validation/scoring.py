"""Every measure of several models, at each horizon, in one group of subjects."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..._censoring.source import Censoring
from ..._conventions import CONVENTIONS
from ..._data.cohort import Cohort
from ..._data.fitted_curves import FittedCurves
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions, Probabilities, Scores
from ..._errors import CensoringError, NoComparablePairsError, SurvConcordWarning, collect_warnings
from ..._measures.auc import AUC
from ..._measures.brier import BRIER, INTEGRATED_BRIER, NULL_BRIER, SCALED_BRIER
from ..._measures.calibration.calibrate import How, calibrate
from ..._measures.concordance.fixed_ranking import HARRELL, UNO
from ..._measures.concordance.time_dependent import TD_UNO, TD_UNO_COMPETING
from ..._measures.measure import Measure
from ..._measures.risk_groups import predicted_times
from ..._results.calibration import NUMBERS
from ..._results.estimate import Table
from ..._results.intervals import Confidence
from ..._types import Floats, Integers
from ..models import on_behalf_of
from . import figures
from .numbers import Key, Number
from .usefulness import Extras, Scope, at_thresholds, for_figures

ALL = "all"
# R's rules for ties, with errors that allow for estimating G and that count each pair once.
CONVENTION = replace(CONVENTIONS["survival"], censoring_variance=True, count_pairs_once=True)
OF_RISKS = ("brier", "null_brier", "scaled_brier", "integrated_brier", *NUMBERS)
_N_INTERVALS = 50  # of the integrated Brier score
_FEWEST_SUBJECTS, _FEWEST_EVENTS = 10, 2  # for a group to get estimates


@dataclass(frozen=True)
class Design:
    """What is asked of every model and group."""

    horizons: Floats
    binomial: bool
    small_sample: bool
    level: float
    extras: Extras
    se: bool = True
    checks: bool = True  # and tables beside the measures; a repetition needs neither
    checks_groups: bool = True  # those checks concern the outcomes, which imputations share
    draws_groups: bool = True  # centres may be many, and have no figures of their own

    @property
    def quick(self) -> "Design":
        return replace(self, se=False, checks=False)

    def options(self, at: float | tuple[float, ...], interpolation: str | None) -> Options:
        tmax = at[-1] if isinstance(at, tuple) else at
        return Options(
            convention=CONVENTION,
            at=at,
            tmax=tmax,
            interpolation=interpolation,
            se=self.se,
            checks=self.checks,
            progress=False,
        )

    def wanted(self, cohort: Cohort) -> Floats:
        """All the times at which curves will be read."""
        times = [cohort.event_times[cohort.event_times <= self.horizons[-1]]]
        times += [x for at in self.horizons for x in (span(cohort, at), cohort.starting_times(at))]
        times += [predicted_times(cohort.tmin, at) for at in self.horizons]
        return np.unique(np.concatenate(times))


class Model(NamedTuple):
    predictions: Predictions
    between: str = "linear"  # how its curves are read between their times

    def take(self, rows: Integers, cohort: Cohort) -> "Model":
        return Model(self.predictions.take(rows, cohort), self.between)

    @property
    def interpolation(self) -> str | None:
        return None if isinstance(self.predictions, FittedCurves) else self.between


@dataclass
class Scored:
    numbers: dict[Key, Number] = field(default_factory=dict)
    left_out: dict[Key, str] = field(default_factory=dict)  # why a number is missing
    tables: dict[str, list[figures.Part]] = field(default_factory=dict)
    warnings: dict[tuple[str, Any], list[SurvConcordWarning]] = field(default_factory=dict)
    notes: dict[str, dict[str, None]] = field(default_factory=dict)  # the models that each concerns


def span(cohort: Cohort, at: float) -> Floats:
    """The horizons of the integrated Brier score: from where the risk starts, to ``at``."""
    starts = cohort.starting_times(at)
    return np.linspace(starts.max(initial=0), at, _N_INTERVALS + 1)[int(len(starts) > 0) :]


def why_unscored(cohort: Cohort, at: float) -> str | None:
    """For a group. The whole cohort gets an error instead."""
    n_subjects, n_events = cohort.sizes(at)
    if n_events == 0:
        return "there is no event by the horizon"
    if cohort.n_followed(at) == 0:
        return "nobody is followed to the horizon"
    if n_subjects < _FEWEST_SUBJECTS or n_events < _FEWEST_EVENTS:
        return f"a group under {_FEWEST_SUBJECTS} subjects or {_FEWEST_EVENTS} events is too small"
    if cohort.design["n_clusters"] == 1:
        return "a single cluster gives no standard error"
    return None


def harrell_of(model: Model, censoring: Censoring, design: Design) -> float:
    """Harrell's C alone, at the last horizon; NaN if there are no pairs."""
    options = design.options(float(design.horizons[-1]), model.interpolation)
    (values,) = model.predictions.ranking(options)
    try:
        settled = HARRELL.settle(options, Kind.SCORES, censoring)
        return HARRELL.estimate(censoring, Scores("risk", values, values), settled).estimate
    except NoComparablePairsError:
        return np.nan


def score_group(
    scored: Scored, group: Any, censoring: Censoring, models: Mapping[str, Model], design: Design
) -> None:
    """Add the group's numbers to ``scored``."""
    for name, model in models.items():
        with on_behalf_of(name, scored.warnings.setdefault((name, group), [])):
            for at in design.horizons.tolist():
                work = _Work(scored, Key(name, group, at, ""), censoring, model, design)
                if group is not ALL and (reason := why_unscored(censoring.cohort, at)):
                    work.leave_out([""], reason)
                else:
                    work.run()
            if design.checks and group is ALL and len(design.horizons):
                options = design.options(float(design.horizons[-1]), model.interpolation)
                how = options, design.level, design.small_sample
                with collect_warnings():  # they would speak of horizons that nobody chose
                    tables = [*figures.over_time(censoring, model.predictions, *how)]
                key = Key(name, group, np.nan, "")
                scored.tables.setdefault("by_time", []).extend((key, one) for one in tables)


@dataclass(frozen=True)
class _Work:
    """One model, in one group, at one horizon."""

    scored: Scored
    key: Key
    censoring: Censoring
    model: Model
    design: Design

    def run(self) -> None:
        predictions, at, cohort = self.model.predictions, self.key.at, self.censoring.cohort
        options = self.design.options(at, self.model.interpolation)
        if not (self.key.group is ALL or self.design.checks_groups):
            options = replace(options, checks=False)
        if isinstance(predictions, Probabilities):
            if not predictions.states(at):
                self.leave_out([""], "no risk is stated by this horizon")
                return
            predictions = replace(predictions, ranked_at=at)
        kind = predictions.kind
        # The AUC goes first, since its errors say best what is wrong with a horizon.
        self.add(AUC, predictions, options)
        ranking, quiet = predictions, options
        if kind is Kind.CURVES:
            self.add(
                TD_UNO if cohort.cause is None else TD_UNO_COMPETING, predictions, options, "td_uno"
            )
            with self.or_left_out(["uno", "harrell"]):
                (values,) = predictions.ranking(options)
                ranking, quiet = (
                    Scores(predictions.name, values, values),
                    replace(options, checks=False),
                )
        else:
            self.leave_out(["td_uno"], "whole curves are needed")
        for measure in (UNO, HARRELL):
            self.add(measure, ranking, replace(quiet, shared=True))
        if kind is Kind.SCORES:
            self.leave_out(OF_RISKS, "a score only ranks. A risk must be given as a probability")
        else:
            self.add_risks(predictions, options)
        if self.design.checks:
            self.add_usefulness(predictions, replace(options, checks=False))

    @property
    def is_drawn(self) -> bool:
        return self.design.checks and (self.key.group is ALL or self.design.draws_groups)

    def add_usefulness(self, predictions: Predictions, options: Options) -> None:
        design, settled = self.design, AUC.settle(options, predictions.kind, self.censoring)
        confidence = Confidence(design.level, design.small_sample)
        scope = Scope(self.censoring, predictions, settled, confidence)
        with self.or_left_out([]):
            found = [at_thresholds(scope, design.extras.thresholds)]
            found += [for_figures(scope, design.extras)] if self.is_drawn else []
            for one in found:
                self.add_tables(one.tables)
                self.add_notes(one.notes)

    def add_risks(self, predictions: Predictions, options: Options) -> None:
        self.add(BRIER, predictions, options)
        quiet = replace(options, checks=False)
        self.add(NULL_BRIER, predictions, quiet)
        self.add(SCALED_BRIER, predictions, quiet)
        if predictions.kind is Kind.CURVES:
            horizons = tuple(span(self.censoring.cohort, self.key.at).tolist())
            with self.or_left_out(["integrated_brier"], always=True), collect_warnings() as held:
                self.add(INTEGRATED_BRIER, predictions, replace(quiet, at=horizons))
            self.add_notes([f"In the integrated Brier score: {one}" for one in held[:1]])
        else:
            self.leave_out(["integrated_brier"], "whole curves are needed")
        with self.or_left_out(NUMBERS):
            settled = BRIER.settle(options, predictions.kind, self.censoring)
            how = How(self.design.binomial, n_groups=None if self.is_drawn else 0)
            found = calibrate(self.censoring, predictions, settled, how)
            numbers = {
                x: Number.of(one, self.design.small_sample) for x, one in found.estimates.items()
            }
            numbers |= {"ici_noise": Number(found.ici_noise[0])} if found.ici_noise else {}
            for name, number in numbers.items():
                if np.isnan(number.value):
                    self.leave_out([name], "the regression could not be fitted")
                else:
                    self.scored.numbers[self.key._replace(measure=name)] = number
            self.add_notes(found.notes)
            if self.is_drawn:
                self.add_tables(figures.of_calibration(found, self.design.level))

    def add(
        self, measure: Measure[Any], predictions: Predictions, options: Options, name: str = ""
    ) -> None:
        name = name or measure.name
        with self.or_left_out([name]):
            settled = measure.settle(options, predictions.kind, self.censoring)
            result = measure.estimate(self.censoring, predictions, settled)
            self.scored.numbers[self.key._replace(measure=name)] = Number.of(
                result, self.design.small_sample
            )
            self.add_notes(result.notes)

    def add_notes(self, notes: Sequence[str]) -> None:
        for text in notes if self.key.group is ALL and self.design.checks else ():
            self.scored.notes.setdefault(text, {})[self.key.model] = None

    def add_tables(self, tables: Mapping[str, Table]) -> None:
        for name, table in tables.items():
            self.scored.tables.setdefault(name, []).append((self.key, table))

    def leave_out(self, measures: Any, reason: str) -> None:
        for name in measures:
            self.scored.left_out[self.key._replace(measure=name)] = reason

    @contextmanager
    def or_left_out(self, measures: Any, always: bool = False) -> Iterator[None]:
        """A group never spoils the others. For the whole cohort the error stands."""
        try:
            yield
        except (NoComparablePairsError, CensoringError) as error:
            if self.key.group is ALL and not always:
                raise
            self.leave_out(measures, str(error).rstrip("."))
