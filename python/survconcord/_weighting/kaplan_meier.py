"""Kaplan-Meier for the censoring time, within strata, and its derivative."""

from dataclasses import dataclass

import numpy as np

from .._conventions import Side
from .._counting.compiler import kernel
from .._counting.timeline import CASE, CENSORED, COMPETING, Timeline
from .._inputs.vectors import Floats, Integers


@dataclass(frozen=True)
class KaplanMeier:
    """The arrays have an entry for each group of the timeline."""

    timeline: Timeline
    censoring_first: bool
    at_risk: Floats  # of being censored
    before: Floats  # G(t-)
    after: Floats  # G(t)

    def at(self, groups: Integers, side: Side) -> Floats:
        return (self.before if side == "left" else self.after).take(groups)

    def influence(self, exposure: Floats) -> Floats:
        """The derivative of -sum_u exposure_u log(1 - h_u) in each subject's weight, by position.

        With h_u the hazard of censoring at time u and r_u the weight at risk of it, that is
        sum_u exposure_u dM_i(u) / (r_u (1 - h_u)), where dM_i(u) is 1 if i is censored at u,
        less h_u if i is at risk at u.
        """
        timeline = self.timeline
        censored = timeline.mass[CENSORED]
        remaining = self.at_risk - censored
        # Where nobody remains G is 0, and so is either floored or unused: no exposure.
        jump = np.divide(exposure, remaining, out=np.zeros(len(exposure)), where=remaining > 0)
        expected = np.divide(
            jump * censored, self.at_risk, out=np.zeros(len(jump)), where=jump != 0
        )
        so_far = timeline.running_sum(expected)
        by_kind = np.empty((len(jump), 3))
        by_kind[:, CASE] = -so_far if self.censoring_first else expected - so_far
        by_kind[:, COMPETING] = by_kind[:, CASE]
        by_kind[:, CENSORED] = jump - so_far
        return by_kind.ravel().repeat(np.diff(timeline.bounds.ravel()[:-2]))


def fit_kaplan_meier(timeline: Timeline, censoring_first: bool) -> KaplanMeier:
    mass = timeline.mass
    remaining = timeline.later + mass[CASE] + mass[COMPETING] if censoring_first else timeline.later
    at_risk = remaining + mass[CENSORED]
    before, after = np.empty((2, len(at_risk)))
    _multiply(remaining, at_risk, timeline.stratum_bounds, before, after)
    return KaplanMeier(timeline, censoring_first, at_risk, before, after)


@kernel
def _multiply(
    remaining: Floats, at_risk: Floats, stratum_bounds: Integers, before: Floats, after: Floats
) -> None:
    for stratum in range(len(stratum_bounds) - 1):
        survival = 1.0
        for group in range(stratum_bounds[stratum], stratum_bounds[stratum + 1]):
            before[group] = survival
            survival *= remaining[group] / at_risk[group] if at_risk[group] > 0 else 1.0
            after[group] = survival
