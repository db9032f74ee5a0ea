"""Kaplan-Meier for the censoring time, within strata, and its derivative."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._conventions import Side
from .._counting import CASE, CENSORED, COMPETING
from .._counting.arrays import accumulate
from .._counting.size import is_short, kernels_are_loaded
from .._counting.timeline import Timeline
from .._types import Floats, Integers
from .weights import Chance


@dataclass(frozen=True)
class KaplanMeierFit:
    timeline: Timeline
    censoring_first: bool
    survival: Floats  # G(t) at each group of the timeline, and then a 1

    def step_at(self, groups: Integers, side: Side) -> Integers:
        """The group whose G(t) is wanted. Before a stratum's start it is the final 1."""
        if side == "right":
            return groups
        opens_stratum = np.zeros(len(self.survival), np.bool_)
        opens_stratum[self.timeline.stratum_bounds] = True
        return np.where(opens_stratum[groups], len(self.survival) - 1, groups - 1)

    def at(self, groups: Integers, side: Side) -> Chance:
        steps = self.step_at(groups, side)
        return Chance(self.survival[steps], steps)

    def step_at_time(self, time: float, side: Side) -> Integers:
        """Like ``step_at``, for each stratum at a time that need not be on the timeline."""
        times, starts = self.timeline.time, self.timeline.stratum_bounds[:-1]
        passed = np.add.reduceat(times <= time if side == "right" else times < time, starts)
        return np.where(passed > 0, starts + passed - 1, len(self.survival) - 1)

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        """Add the derivative of -sum(exposure * log(survival)) in each subject's weight.

        With h_u the hazard of censoring at time u, r_u the weight at risk of it and E_u the
        exposure from u on, that is sum_u E_u dM_i(u) / (r_u (1 - h_u)), where dM_i(u) is 1 if i
        is censored at u, less h_u if i is at risk at u. ``exposure`` is turned into E.
        """
        timeline = self.timeline
        accumulate(exposure, timeline.stratum_bounds, backwards=True)
        censored, spared, strata = _risk_sets(timeline, self.censoring_first)
        if not is_short(len(timeline.order)) or kernels_are_loaded():
            from .._counting.kernels import loops

            subjects = self.censoring_first, timeline.bounds, timeline.order
            loops.add_censoring_effect(censored, spared, strata, *subjects, exposure, influence)
            return
        # Where nobody is spared G is 0, and so either floored or unused.
        jump = _ratio(exposure[: len(spared)], spared, otherwise=0)
        expected = _ratio(jump * censored, spared + censored, otherwise=0)
        accumulate(expected, strata, backwards=False)
        earlier = np.concatenate([[0], expected[:-1]])
        earlier[strata[:-1]] = 0
        of_event = -expected if self.censoring_first else -earlier
        by_kind = np.column_stack([of_event, of_event, jump - expected])
        influence[timeline.order] += by_kind.repeat(np.diff(timeline.bounds.ravel()[:-2]))


def fit_kaplan_meier(timeline: Timeline, censoring_first: bool) -> KaplanMeierFit:
    survival = product_limit(*_risk_sets(timeline, censoring_first))
    return KaplanMeierFit(timeline, censoring_first, survival)


def product_limit(leaving: Floats, spared: Floats, stratum_bounds: Integers) -> Floats:
    """The running product of the shares spared in each stratum, and then a 1."""
    survival = np.ones(len(spared) + 1)
    if is_short(len(spared)):
        share = _ratio(spared, spared + leaving, otherwise=1)
        for start, stop in pairwise(stratum_bounds.tolist()):
            share[start:stop].cumprod(out=survival[start:stop])
    else:
        from .._counting.kernels import loops

        loops.product_limit(leaving, spared, stratum_bounds, survival)
    return survival


def _ratio(part: Floats, whole: Floats, otherwise: float) -> Floats:
    ratio: Floats = np.divide(
        part, whole, out=np.full(len(part), float(otherwise)), where=whole > 0
    )
    return ratio


def _risk_sets(timeline: Timeline, censoring_first: bool) -> tuple[Floats, Floats, Integers]:
    """By group, the weight that is censored, and that which is at risk of it but is spared."""
    spared = timeline.later
    if censoring_first:
        spared = spared + timeline.mass[CASE]
        spared += timeline.mass[COMPETING]
    return timeline.mass[CENSORED], spared, timeline.stratum_bounds
