"""The sets of pairs that an index sums over, each counted by the same engine.

Every index has cases against survivors. Competing risks add cases against earlier competing
events, and pycox's adjustment adds pairs that share a time.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._censoring.weights import Chance, ChanceByGroup, PairWeights
from ..._counting import CASE, CENSORED
from ..._counting import pairing as pairings
from ..._counting.arrays import take
from ..._counting.contest import Contest, ControlSurvival, PairCounts, TimedCurves
from ..._counting.pairing import Pairing
from ..._counting.recount import PairCounter
from ..._data.cohort import Cohort
from ..._data.options import Options
from ..._types import Flags, Floats, Integers, Positions


@dataclass(frozen=True)
class Term:
    """Counted pairs. Each weighs its two subjects' case weights times these two factors."""

    pairing: Pairing
    cases: Positions
    counts: PairCounts
    case_factor: Floats  # by case
    control_factor: Floats | None  # by subject; a factor that varies in time is in the counts
    floored: Flags | None  # by case: whether the floor changed any of its pairs
    control: Chance | None = None  # the G that the controls read at the case's time, if they do

    @property
    def twin(self) -> "Term":
        """The same pairs without their weights for censoring."""
        counts = replace(self.counts, by_control=self.counts.by_control[1:])
        return replace(self, counts=counts, case_factor=np.ones(len(self.cases)), floored=None)


@dataclass(frozen=True)
class Problem:
    """All that the terms of one call share."""

    predictions: TimedCurves | Floats
    cohort: Cohort
    groups: Integers  # of the timeline: one for each event time
    options: Options
    weights: PairWeights | None
    counter: PairCounter

    @property
    def with_twin(self) -> bool:
        """If all pairs at one time weigh the same, the count gives the unweighted index too."""
        return self.options.shared and self.weights is not None and self.weights.own is None

    def terms(self) -> list[Term]:
        terms = self._survivors()
        if self.cohort.competing is not None:
            terms.append(self._competing_events(self.cohort.competing))
        if self.options.convention.same_time_pairs:
            pairing = pairings.same_time(self.cohort.timeline, self.groups, CENSORED)
            terms += [self._count("censored then", pairing), self._tied_events()]
        return terms

    def _survivors(self) -> list[Term]:
        """One term; or, if G differs between a few groups, one for the controls of each."""
        pairing = pairings.survivors(self.cohort.timeline, self.groups, self.options.convention)
        if (weights := self.weights) is None:
            return [self._count("survivors", pairing)]
        survival, control = weights.of_cases(pairing), weights.control
        factor, floored = weights.inverse(survival), survival < weights.floor
        if isinstance(control, ControlSurvival):
            return [self._count("survivors", pairing, factor, floored, None, control)]

        def against(members: Flags | None, chance: Chance) -> Term:
            survival = take(chance.value, pairing.event_time)
            both, low = factor * weights.inverse(survival), floored | (survival < weights.floor)
            chosen = None if members is None else members.astype(np.float64)
            return replace(self._count("survivors", pairing, both, low, chosen), control=chance)

        if isinstance(control, ChanceByGroup):
            return [against(*group) for group in control.groups]
        return [against(None, control)]

    def _competing_events(self, competing: Flags) -> Term:
        pairing = pairings.competing_events(self.cohort.timeline, self.groups)
        if (weights := self.weights) is None:
            return self._count("competing", pairing, control_factor=competing.astype(np.float64))
        assert weights.own is not None
        survival, own = weights.of_cases(pairing), weights.own.value
        low = competing & (own < weights.floor) & (self.cohort.case_weights > 0)
        low_before = np.concatenate([[0], take(low, pairing.order).cumsum()])
        meets_low = low_before[pairing.control_stop] > low_before[pairing.control_start]
        floored, factor = (survival < weights.floor) | meets_low, competing * weights.inverse(own)
        return self._count("competing", pairing, weights.inverse(survival), floored, factor)

    def _tied_events(self) -> Term:
        """Two events at one time earn full credit if they tie, and half if they do not."""
        term = self._count("cases", pairings.same_time(self.cohort.timeline, self.groups, CASE))
        tied, others = term.counts.tied - 1, term.counts.comparable - 1  # less the case itself
        by_control = np.zeros((1, 2, len(self.cohort)))
        by_control[0][:, term.cases] = (tied + others) / 2, others  # the roles are alike
        counts = PairCounts(tied, others - tied, others, term.counts.floored, by_control)
        return replace(term, counts=counts)

    def _count(
        self,
        controls: str,  # names this set of pairs, for a counter that remembers them
        pairing: Pairing,
        case_factor: Floats | None = None,
        floored: Flags | None = None,
        control_factor: Floats | None = None,
        control_survival: ControlSurvival | None = None,
    ) -> Term:
        cases, weights = pairing.cases, self.cohort.weights
        case_factor = np.ones(len(cases)) if case_factor is None else case_factor
        case_weights = np.ones((1 + self.with_twin, len(cases)))
        case_weights[0], control_weight = case_factor, control_factor
        if weights is not None:
            case_weights *= take(weights, cases)
            control_weight = weights if control_factor is None else weights * control_factor
        contest = Contest(
            self.predictions,
            pairing,
            self.options.convention,
            control_weight,
            case_weights if self.options.se else case_weights[:0],
            control_survival,
        )
        counts = self.counter.count((controls, self.options), contest)
        if floored is not None:
            floored = (floored | counts.floored) & (counts.comparable > 0) & (case_weights[0] > 0)
        return Term(pairing, cases, counts, case_factor, control_factor, floored)
