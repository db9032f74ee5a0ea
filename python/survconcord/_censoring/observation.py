"""K, which takes the place of G under delayed entry: the chance of being under observation.

With Y(t) the weight at risk and S the product-limit estimate of outlasting one's last event,
K(t) = Y(t) / S(t-), scaled within each stratum to a largest value of 1. Both are counted as the
convention's Kaplan-Meier counts them, so that without delayed entry K is G on either side of t.
"""

from dataclasses import dataclass

import numpy as np

from .._conventions import Side
from .._counting import CENSORED, COMPETING
from .._counting.arrays import accumulate, add_at, spread, take
from .._counting.timeline import Timeline
from .._data.cohort import Cohort
from .._data.options import tmax_between
from .._errors import CensoringError, CensoringWarning, warn
from .._types import Floats, Integers
from .kaplan_meier import product_limit
from .weights import Chance

# An early risk set is tiny if it has fewer rows than this, and K is under this share of its peak.
_FEW_ROWS, _SMALL = 10, 0.2


@dataclass(frozen=True)
class Observation:
    """The arrays are by step, unless noted: a group of the timeline at which K can fall."""

    timeline: Timeline
    censoring_first: bool
    groups: Integers
    step: Integers  # by group: the last step up to it
    strata: Integers  # the first step of each stratum, and the number of steps
    recurring: tuple[Integers, Integers]  # the steps and positions of events that are not final
    ending: Floats  # the weight of the events after which the subject has no row
    going_on: Floats  # the weight at risk that neither ends nor is censored
    peaks: Integers  # by stratum: the step at which K is 1
    survival: Floats  # K(t-), and then K(t)

    def step_at(self, groups: Integers, side: Side) -> Integers:
        return self.step[groups] + len(self.ending) * (side == "right")

    def at(self, groups: Integers, side: Side) -> Chance:
        steps = self.step_at(groups, side)
        return Chance(self.survival[steps], steps)

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        """Add the derivative of -sum(exposure * log(survival)) in each row's weight."""
        timeline, strata = self.timeline, self.strata
        on_left, on_right = exposure.reshape(2, -1)
        on_both = on_left + on_right
        on_both[self.peaks] -= np.add.reduceat(on_both, strata[:-1])  # K is divided by its peak
        afterwards = on_both.copy()
        accumulate(afterwards, strata, backwards=True)
        afterwards -= on_both

        # K(t-) is the weight at risk over S, and K(t) is less by those censored at t. Each factor
        # is a ratio of sums of three weights, and these are the derivatives in those three.
        censored = timeline.mass[CENSORED].take(self.groups)
        by_going_on = _over(on_both, self.going_on + self.ending + censored)
        by_ending, by_censored = by_going_on.copy(), by_going_on.copy()
        first, second = (
            (by_censored, by_ending) if self.censoring_first else (by_ending, by_censored)
        )
        leaving = (censored, self.ending) if self.censoring_first else (self.ending, censored)
        powers = (on_right, -afterwards) if self.censoring_first else (-afterwards, on_right)
        # At one time, one kind leaves first; the factors are (rest / all) and (going on / rest).
        rest = self.going_on + leaving[1]
        of_all = _over(powers[0] * (rest > 0), rest + leaving[0])
        of_rest = _over(powers[0] - powers[1] * (self.going_on > 0), rest)
        first -= of_all
        second += of_rest - of_all
        by_going_on += of_rest - of_all + _over(powers[1], self.going_on)

        # A row is among those who go on at every group from its entry to just before its own.
        so_far = by_going_on.copy()
        accumulate(so_far, strata, backwards=False)
        # From each step to the next stand its events, its censored rows, and rows that continue.
        bounds, before = timeline.bounds, so_far - by_going_on
        starts = (
            bounds[self.groups, COMPETING],
            bounds[self.groups, CENSORED],
            bounds[self.groups + 1, 0],
        )
        sizes = np.diff(np.column_stack(starts).ravel(), append=len(timeline.order))
        by_kind = np.column_stack([before + by_ending, before + by_censored, so_far])
        by_position = np.negative(by_kind).ravel().repeat(sizes)
        by_position[self.recurring[1]] = -so_far[self.recurring[0]]
        add_at(influence, timeline.order, by_position)
        if timeline.entrants is not None:
            rows, first_group = timeline.entrants
            add_at(influence, rows, take(so_far, take(self.step, first_group - 1)))


def _over(numerator: Floats, denominator: Floats) -> Floats:
    """A factor whose sum is empty is 0 or 1, and stays so."""
    return numerator / np.where(denominator > 0, denominator, np.inf)


def fit_observation(
    cohort: Cohort,
    censoring_first: bool,
    used: Integers,
    eps: float,
    limit: str = "tmax",
) -> Observation:
    """Fit K for the rising groups ``used``, the last of which in a stratum ends its window.

    ``limit`` names the argument that ends the window, for messages.
    """
    timeline = cohort.timeline
    spells, is_step = cohort.spells, np.ones(len(timeline.time), np.bool_)
    if spells and spells.subject is not None:
        # Rows that continue change nothing, unless they lose weight or leave the stratum.
        is_step = ~take(spells.continues, take(timeline.order, timeline.bounds[:-1, 0]))
        at_risk = timeline.later + timeline.mass.sum(axis=0)
        is_step[:-1] |= at_risk[:-1] > at_risk[1:]
        is_step[timeline.stratum_bounds[:-1]] = True
    groups, step = np.flatnonzero(is_step), is_step.cumsum() - 1
    size, time, used = len(groups), timeline.time.take(groups), step[used]
    strata = groups.searchsorted(timeline.stratum_bounds)

    of_event, position = spread(*(timeline.bounds[groups, k] for k in (COMPETING, CENSORED)))
    final = spells.last[timeline.order[position]] if spells else np.ones(len(position), np.bool_)
    weights = 1.0 if timeline.weights is None else timeline.weights[position]
    ending = np.bincount(of_event, final * weights, size).astype(np.float64, copy=False)
    going_on = timeline.later.take(groups) + np.bincount(of_event, ~final * weights, size)
    censored = timeline.mass[CENSORED].take(groups)

    spared = going_on if censoring_first else going_on + censored
    stratum = np.arange(len(strata) - 1).repeat(np.diff(strata))
    end = np.full(len(strata) - 1, -1)
    end[stratum[used]] = used
    in_window = np.arange(size) <= end[stratum]
    if cohort.tmin is not None:
        in_window &= time > cohort.tmin
    emptied = (spared == 0) & (ending > 0)
    breaks = emptied & in_window & (np.arange(size) < end[stratum])
    start, stop = _longest_stretch(time[breaks], time[used])
    in_window &= (time > start) & (time <= stop)

    survival = np.roll(product_limit(ending * ~emptied, spared, strata)[:-1], 1)
    survival[strata[:-1]] = 1
    left = _over(going_on + ending + censored, survival)
    candidates = left * in_window
    highest = np.maximum.reduceat(candidates, strata[:-1])[stratum]
    on_top = np.flatnonzero(candidates >= highest * (1 - 1e-12))  # K is level between exits
    peaks = on_top[on_top.searchsorted(strata[:-1])]
    left = np.minimum(_over(left, highest), 1)
    kept = going_on + ending if censoring_first else going_on
    right = left * np.where(censored > 0, _over(kept, kept + censored), 1)

    early = used[(used < peaks[stratum[used]]) & in_window[used] & (left[used] < max(_SMALL, eps))]
    tiny = early[(timeline.rows_at_risk(groups[early]) < _FEW_ROWS) | (left[early] < eps)]
    if breaks.any() or len(tiny):
        _tell_of_tiny_sets(timeline, groups[breaks], groups[tiny], start, stop, limit)
    layout = groups, step, strata, (of_event[~final], position[~final])
    by_step = ending, going_on, peaks, np.hstack([left, right])
    return Observation(timeline, censoring_first, *layout, *by_step)


def _longest_stretch(breaks: Floats, event_times: Floats) -> tuple[float, float]:
    """Of the stretches of time (start, stop] between ``breaks``, that with the most events."""
    edges = np.concatenate([[-np.inf], np.unique(breaks), [np.inf]])
    k = np.bincount(edges.searchsorted(event_times)).argmax() if len(breaks) else 1
    return edges[k - 1], edges[k]


def _tell_of_tiny_sets(
    timeline: Timeline, breaks: Integers, tiny: Integers, start: float, stop: float, limit: str
) -> None:
    times = np.unique(timeline.time)
    start = timeline.time[tiny].max(initial=start)
    limits = {"tmin": start, limit: stop}
    remedy = " and ".join(
        f"`{name}={tmax_between(t, times[times > t].min(initial=2 * t + 1))}`"
        for name, t in limits.items()
        if np.isfinite(t)
    )
    if len(breaks):
        raise CensoringError(
            f"At time {timeline.time[breaks].min():g} everyone at risk has an event and others "
            f"enter only later, so the weights after it cannot be estimated. Set {remedy}."
        )
    warn(
        f"At {len(tiny):,} early event time(s) few had entered: as few as "
        f"{timeline.rows_at_risk(tiny).min():,} rows were at risk. Those events weigh so much that "
        f"the estimate and its error are unreliable. {remedy} leaves them out.",
        CensoringWarning,
        "tiny-risk-set",
    )
