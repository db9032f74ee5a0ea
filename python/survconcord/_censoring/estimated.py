"""G, or K, estimated from the scored subjects themselves. Standard errors allow for that."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._counting.arrays import take
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.spells import Spells, seem_joined
from .._errors import OrderWarning, collect_warnings, warn
from .._types import Flags, Floats, Integers
from .kaplan_meier import KaplanMeierFit, fit_kaplan_meier
from .observation import fit_observation
from .source import AtHorizon, Source, pairs_by_time, sides
from .weights import Fit, PairWeights


def estimated_from(cohort: Cohort) -> Source:
    return DelayedEntry(cohort) if cohort.spells or cohort.tmin is not None else KaplanMeier(cohort)


class KaplanMeier(Source):
    name = "kaplan-meier"

    def fit(self, options: Options) -> KaplanMeierFit:
        first = options.convention.censoring_first
        return self.memo.once(("G", first), lambda: fit_kaplan_meier(self.cohort.timeline, first))

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        fit = self.fit(options)
        varies = options.convention.censoring_variance
        return pairs_by_time(self.cohort, fit.at, groups, options, fit if varies else None)

    def at_horizons(self, options: Options) -> AtHorizon:
        cohort, timeline, fit = self.cohort, self.cohort.timeline, self.fit(options)
        if not cohort.entered(options.horizons[0]).all():
            return DelayedEntry(cohort).at_horizons(options)
        event_side, survivor_side = sides(options.convention)
        own_step = take(fit.step_at(np.arange(len(timeline.time)), event_side), cohort.group)

        def effect(steps: Integers, sensitivity: Floats) -> Floats:
            # Summing by position and then gathering misses the cache far less than scattering.
            in_order, position = self.memo.once(("in order", event_side, fit.censoring_first), sort)
            return take(_effect(in_order, len(cohort), steps, sensitivity), position)

        def sort() -> tuple[KaplanMeierFit, Integers]:
            places = np.arange(len(cohort), dtype=timeline.order.dtype)
            position = np.empty_like(places)
            position[timeline.order] = places
            return replace(fit, timeline=replace(timeline, order=places)), position

        def read(k: int, ended: Flags, counted: Flags) -> Any:
            at_horizon = fit.step_at_time(options.horizons[k], survivor_side)
            at_horizon = at_horizon if cohort.strata is None else at_horizon[cohort.strata]
            steps = (own_step - at_horizon) * ended + at_horizon  # faster than np.where
            return take(fit.survival, steps), partial(effect, steps)

        return read


class DelayedEntry(Source):
    """K, from the risk sets. It serves recurrent events and ``tmin`` too."""

    @property
    def source(self) -> str:
        spells = self.cohort.spells
        return "risk-sets" if spells and not spells.plain else KaplanMeier.name

    def take(self, rows: Integers) -> Source:
        return estimated_from(self.cohort.take(rows))

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        convention = options.convention
        fit = fit_observation(self.cohort, convention.censoring_first, groups, options.eps or 0.0)
        # A convention may hold G fixed to match its package, but none of those weighs late entry.
        varies = convention.censoring_variance or self.source != KaplanMeier.name
        return pairs_by_time(self.cohort, fit.at, groups, options, fit if varies else None)

    def at_horizons(self, options: Options) -> AtHorizon:
        cohort, n, first = self.cohort, len(self.cohort), options.convention.censoring_first
        _warn_of_joined_rows(cohort)
        marked = with_marks(cohort, options.horizons)
        marks = marked.group[n:].reshape(len(options.horizons), -1)

        def read(k: int, ended: Flags, counted: Flags) -> Any:
            group = np.where(ended, marked.group[:n], marks[k, cohort.stratum])
            used = np.flatnonzero(np.bincount(group[counted]))
            # The last horizon's warning covers the others.
            with collect_warnings() if k < len(marks) - 1 else nullcontext():
                fit = fit_observation(marked, first, used, options.eps or 0.0, limit="at")
            steps = np.where(ended, *(fit.step_at(group, x) for x in sides(options.convention)))
            return fit.survival[steps], partial(_effect, fit, len(marked), steps)

        return read


def _effect(fit: Fit, n_fitted: int, steps: Integers, sensitivity: Floats) -> Floats:
    """Each subject's influence through G, given the step of G that each reads."""
    exposure = np.bincount(steps, sensitivity, len(fit.survival)).astype(np.float64, copy=False)
    influence = np.zeros(n_fitted)
    fit.add_effect(exposure, influence)
    return influence[: len(steps)]


def with_marks(cohort: Cohort, times: Floats) -> Cohort:
    """Add a row of no weight at each time in each stratum, so that K has a step there."""
    n_strata = int(cohort.stratum.max()) + 1
    marks = times.repeat(n_strata)

    def extended(values: Any, more: Any = 0) -> Any:
        return np.concatenate([values, np.broadcast_to(more, len(marks)).astype(values.dtype)])

    if spells := cohort.spells:
        entry = extended(spells.entry, np.nextafter(marks, -np.inf))
        spells = Spells(entry, None, extended(spells.continues), extended(spells.last), plain=False)
    return Cohort(
        extended(cohort.time, marks),
        extended(cohort.event),
        None if cohort.competing is None else extended(cohort.competing),
        extended(cohort.case_weights),
        extended(cohort.stratum, np.arange(len(marks)) % n_strata),
        spells=spells,
        tmin=cohort.tmin,
    )


def _warn_of_joined_rows(cohort: Cohort) -> None:
    spells = cohort.spells
    if spells and not spells.has_ids and seem_joined(spells.entry, cohort.time):
        warn(
            "Many rows enter just where another stops, as the rows of one subject do, but a risk "
            "by a horizon needs one row a subject. If they are separate subjects, pass `id`.",
            OrderWarning,
            "joined-rows",
        )
