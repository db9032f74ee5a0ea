"""A G that comes from outside the scored subjects. Standard errors take it as fixed."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._conventions import Side
from .._counting.contest import ControlSurvival
from .._counting.curves import NOISE, Curves
from .._counting.reading import columns_before, step_reading, warn_of_units
from .._counting.timeline import groups_passed
from .._counting.values import read_columns, read_values
from .._data.curve_forms import CENSORING_CURVES
from .._data.options import Options, tmax_between
from .._data.vectors import as_array, as_numeric
from .._errors import CensoringWarning, InputError, warn
from .._types import Flags, Floats, Integers
from .estimated import KaplanMeier
from .source import AtHorizon, Effect, Source, pairs_by_time, sides
from .weights import ZERO, Chance, PairWeights


class ByStratum(Source):
    """A G that is the same for everyone in a stratum."""

    @abstractmethod
    def at(self, times: Floats, strata: Integers, side: Side, options: Options) -> Floats:
        """G at each time, or just before it, in the scored stratum that stands beside it."""

    def end(self, strata: Integers) -> Floats | float:
        """The time up to which G is known."""
        return np.inf

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        timeline = self.cohort.timeline

        def read(where: Integers, side: Side) -> Chance:
            return Chance(self.at(timeline.time[where], timeline.stratum_of(where), side, options))

        times = timeline.time[groups]
        _warn_of_late_events(times, times > self.end(timeline.stratum_of(groups)))
        return pairs_by_time(self.cohort, read, groups, options)

    def at_horizons(self, options: Options) -> AtHorizon:
        cohort, timeline, horizons = self.cohort, self.cohort.timeline, options.horizons
        event_side, survivor_side = sides(options.convention)
        strata = np.arange(len(timeline.stratum_bounds) - 1)
        if horizons[-1] > (end := np.min(self.end(strata))):
            _warn_of_late_horizon(horizons[-1], end)
        own, needed = np.ones(len(timeline.time)), np.flatnonzero(timeline.time <= horizons[-1])
        own[needed] = self.at(
            timeline.time[needed], timeline.stratum_of(needed), event_side, options
        )
        own = own[cohort.group]

        def read(k: int, ended: Flags, counted: Flags) -> tuple[Floats, None]:
            at_horizon = self.at(np.full(len(strata), horizons[k]), strata, survivor_side, options)
            return np.where(ended, own, at_horizon[cohort.stratum]), None

        return read


@dataclass(frozen=True, eq=False)
class Known(ByStratum):
    """A function of time, whose answers are checked."""

    name = "known"
    function: Callable[[Any], Any]

    def at(self, times: Floats, strata: Integers, side: Side, options: Options) -> Floats:
        if side == "right":
            return self._call(times)
        return np.where(times > 0, self._call(np.nextafter(times, 0)), 1.0)

    def _call(self, times: Floats) -> Floats:
        distinct, entry = np.unique(times, return_inverse=True)
        try:
            values = as_array(self.function(distinct.copy()), "censoring")
        except (TypeError, ValueError):  # written for one time at a time
            values = np.empty(())
        if values.ndim == 0:
            values = as_array([self.function(t) for t in distinct.tolist()], "censoring")
        if values.shape not in (distinct.shape, (len(distinct), 1)):
            raise InputError(
                f"`censoring` must return one value for each time, shape {distinct.shape}; got "
                f"shape {values.shape}. For a curve for each subject, use {CENSORING_CURVES}.",
                "censoring",
            )
        survival = as_numeric(values, "censoring").astype(np.float64).ravel()
        valid = (survival >= -NOISE) & (survival <= 1 + NOISE)
        valid[1:] &= survival[1:] <= survival[:-1] + NOISE
        if not valid.all():
            first = valid.argmin()
            raise InputError(
                "`censoring` must return G(t), which lies between 0 and 1 and never rises; "
                f"{np.sum(~valid):,} values break this, the first at time {distinct[first]:g} "
                f"({survival[first]:g}). Return the chance of being still uncensored after t.",
                "censoring",
            )
        return survival.clip(0, 1)[entry]


@dataclass(frozen=True, eq=False)
class Training(ByStratum):
    """Kaplan-Meier on other data."""

    name = "training"
    other: KaplanMeier
    matching: Integers  # for each scored stratum, the training stratum that gives its G

    def take(self, rows: Integers) -> "Training":
        matching = self.matching[np.unique(self.cohort.stratum[rows])]
        return Training(self.cohort.take(rows), self.other, matching)

    @property
    def n_fitted(self) -> float:
        return len(self.other.cohort)

    def at(self, times: Floats, strata: Integers, side: Side, options: Options) -> Floats:
        fit, stratum = self.other.fit(options), self.matching[strata]
        bounds = fit.timeline.stratum_bounds
        passed = groups_passed(fit.timeline.time, bounds, stratum, times, side)
        return np.where(passed > bounds[stratum], fit.survival[passed - 1], 1)

    def end(self, strata: Integers) -> Floats:
        timeline = self.other.cohort.timeline
        return timeline.time[timeline.stratum_bounds[self.matching[strata] + 1] - 1]


@dataclass(frozen=True, eq=False)
class PerSubject(Source):
    """A curve for each subject, from a model of the censoring."""

    name = "per-subject"
    curves: Curves
    covariates: Floats | None = None  # of a Cox model that was fitted on these very subjects
    varies: bool = False  # whether errors at a horizon allow for that fit

    @property
    def source(self) -> str:
        return "cox" if self.varies else self.name

    def take(self, rows: Integers) -> "PerSubject":
        return PerSubject(self.cohort.take(rows), self.curves.take(rows))

    def allowing_for_fit(self) -> "PerSubject | None":
        if self.covariates is None or self.varies:
            return None
        return self.memo.once("varies", lambda: replace(self, varies=True))

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        grid, times = self.curves.times, self.cohort.timeline.time[groups]
        own, eps = Chance(self._at_own_times(options)), options.eps or 0.0
        column = columns_before(grid, times, inclusive=sides(options.convention)[1] == "right") - 1
        _warn_of_late_events(times, columns_before(grid, times, inclusive=False) == len(grid))
        return PairWeights(eps, None, ControlSurvival(self.curves, column, max(eps, ZERO)), own)

    def at_horizons(self, options: Options) -> AtHorizon:
        grid, horizons, own = self.curves.times, options.horizons, self._at_own_times(options)
        if columns_before(grid, horizons[-1:], inclusive=False)[0] == len(grid):
            _warn_of_late_horizon(horizons[-1], grid[-1])
        columns = columns_before(grid, horizons, sides(options.convention)[1] == "right") - 1
        by_horizon = read_columns(self.curves, step_reading(columns), progress=False)

        def read(k: int, ended: Flags, counted: Flags) -> tuple[Floats, Effect | None]:
            effect = self._through_cox(ended, columns[k], options) if self.varies else None
            return np.where(ended, own, by_horizon[k]), effect

        return read

    def _through_cox(self, ended: Flags, at_horizon: int, options: Options) -> Effect:
        from .cox_model import CoxModel

        cohort, grid, design = self.cohort, self.curves.times, self.covariates
        assert design is not None
        model = self.memo.once(
            "model", lambda: CoxModel(cohort.time, cohort.censored, np.ones(len(cohort)))
        )
        fit = self.memo.once("fit", lambda: model.fit(design))
        own = columns_before(grid, cohort.time, sides(options.convention)[0] == "right") - 1
        read_at = np.append(grid, -1.0)[np.where(ended, own, at_horizon)]  # column -1 precedes all
        # The model has no case weights, so a subject's part in it does not grow with its weight.
        weights = np.where(cohort.case_weights > 0, cohort.case_weights, 1)
        return lambda sensitivity: model.effect(fit, design, read_at, sensitivity) / weights

    def _at_own_times(self, options: Options) -> Floats:
        grid, time, side = self.curves.times, self.cohort.time, sides(options.convention)[0]
        warn_of_units(grid, float(time.max()), "The grid of `censoring`")

        def read() -> Floats:
            entry = columns_before(grid, time, inclusive=side == "right")
            every_column = step_reading(np.arange(-1, len(grid)))
            return read_values(self.curves, every_column, entry, check_all=True)

        return self.memo.once(("own", side), read)


def _warn_of_late_events(times: Floats, late: Flags) -> None:
    if late.any():
        first = times[late].min()
        tmax = tmax_between(times[times < first].max(initial=0), first)
        warn(
            f"{late.sum():,} event time(s), from {first:g} on, lie beyond the training data "
            "that G was fitted on, or the end of its grid, so its last value was used. "
            f"`tmax={tmax}` leaves them out.",
            CensoringWarning,
            "events-beyond-censoring",
        )


def _warn_of_late_horizon(at: float, end: float) -> None:
    warn(
        f"`at={at:g}` lies beyond the data that G was fitted on, which end at {end:g}, so its last "
        "value was used.",
        CensoringWarning,
        "horizon-beyond-censoring",
    )
