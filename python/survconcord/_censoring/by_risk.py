"""G, or K, fitted within groups of predicted risk. Pairs still form across the groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._counting.arrays import distinct, running_total
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.predictions import Predictions
from .._errors import InputError
from .._types import Flags, Floats, Integers
from .risk_sets import GroupFit, RiskSets
from .source import AtHorizon, Censoring, Effect, Source, sides
from .weights import Chance, ChanceByGroup, PairWeights, Status

_FEWEST_GROUPS, _MOST_GROUPS = 5, 10
_USUAL_SIZE, _SMALLEST = 100, 10  # of a group


class ByRisk(Censoring):
    """What ``censoring="by_risk"`` asks for. It has weights only once it has predictions."""

    name = "by-risk"

    def for_predictions(self, predictions: Predictions, options: Options) -> "WithinGroups":
        cohort = self.cohort
        if cohort.subject is not None:
            raise InputError(
                "`censoring='by_risk'` needs one row and one prediction for each subject, but "
                "`id` repeats.",
                "censoring",
            )

        def make() -> WithinGroups:
            group = _quantile_groups(predictions.for_groups(cohort, options), cohort)
            if options.at is not None or cohort.spells:
                group = _merged(group, cohort, options)
            return WithinGroups(cohort, group)

        key = predictions, options.at, options.tmax, options.convention.survives_if_censored
        return self.memo.once(key, make)

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        raise AssertionError("for_predictions comes first")

    def weigh_subjects(self, options: Options) -> Iterator[Status]:
        raise AssertionError("for_predictions comes first")


def _quantile_groups(order: Floats, cohort: Cohort) -> Integers:
    """Within each stratum, numbered from 0. Equal predictions stay together."""
    strata, rank, counted = cohort.stratum, distinct(order)[1], cohort.case_weights > 0
    if strata.any():
        rank = distinct((strata * len(cohort) + rank).astype(np.float64))[1]
    below, before = (running_total(np.bincount(x, counted)) for x in (rank, strata))
    start, stop = before[strata], before[strata + 1]
    size = np.bincount(cohort.given_stratum, cohort.case_weights > 0)[cohort.given_stratum]
    n_groups = np.minimum(
        np.clip(size // _USUAL_SIZE, _FEWEST_GROUPS, _MOST_GROUPS), size // _SMALLEST
    )
    share = (below[rank] - start) / np.maximum(stop - start, 1)
    group: Integers = np.minimum(share * n_groups, np.maximum(n_groups - 1, 0)).astype(np.int64)
    return group


def _merged(group: Integers, cohort: Cohort, options: Options) -> Integers:
    """Merge each group that cannot stand alone with the next towards the middle of its stratum."""
    strata = cohort.given_stratum
    for _ in range(_MOST_GROUPS):
        used = np.bincount(strata * _MOST_GROUPS + group) > 0
        codes, classes = np.flatnonzero(used), (used.cumsum() - 1)[strata * _MOST_GROUPS + group]
        thin = RiskSets(cohort, classes, len(codes), options.convention).too_thin(options)
        stratum, number = np.divmod(codes, _MOST_GROUPS)
        first, stop = stratum.searchsorted(stratum), stratum.searchsorted(stratum, side="right")
        weak = np.flatnonzero(thin & (stop - first > 1))
        if len(weak) == 0:
            break
        weak = weak[np.unique(stratum[weak], return_index=True)[1]]  # one in each stratum at a time
        number[weak] = number[np.where(2 * weak < (first + stop - 1)[weak], weak + 1, weak - 1)]
        group = number[classes]
    return group


@dataclass(frozen=True, eq=False)
class WithinGroups(Source):
    name = ByRisk.name
    group: Integers

    @cached_property
    def _classes(self) -> Integers:
        return self.cohort.given_stratum * _MOST_GROUPS + self.group

    def _sets(self, options: Options) -> RiskSets:
        convention = options.convention
        n_classes = int(self.cohort.given_stratum.max() + 1) * _MOST_GROUPS
        key = "risk sets", convention.censoring_first
        return self.memo.once(
            key, lambda: RiskSets(self.cohort, self._classes, n_classes, convention)
        )

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        cohort, timeline, sets = self.cohort, self.cohort.timeline, self._sets(options)
        case_side, control_side = sides(options.convention)
        strata = cohort.given_stratum[timeline.order[timeline.bounds[groups, 0]]]
        numbers = np.unique(self.group)
        keys = [sets.at_own_time(case_side)]
        keys += [
            sets.query(strata * _MOST_GROUPS + k, timeline.time[groups], control_side)
            for k in numbers
        ]
        fit = GroupFit(sets, np.concatenate(keys))
        steps = np.split(np.arange(len(fit.keys)), np.cumsum([*map(len, keys)])[:-1])
        own, *controls = (Chance(fit.survival[step], step) for step in steps)
        by_group = ChanceByGroup(
            [(self.group == k, x) for k, x in zip(numbers, controls, strict=True)]
        )
        return PairWeights(options.eps or 0.0, None, by_group, own, fit)

    def at_horizons(self, options: Options) -> AtHorizon:
        sets, (event_side, survivor_side) = self._sets(options), sides(options.convention)
        own = sets.at_own_time(event_side)

        def read(k: int, ended: Flags, counted: Flags) -> tuple[Floats, Effect]:
            at_horizon = sets.query(self._classes, options.horizons[k : k + 1], survivor_side)
            fit = GroupFit(sets, np.where(ended, own, at_horizon))

            def effect(sensitivity: Floats) -> Floats:
                influence = np.zeros(len(sensitivity))
                fit.add_effect(sensitivity, influence)
                return influence

            return fit.survival, effect

        return read
