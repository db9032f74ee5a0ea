"""Who is compared with whom. Outcomes alone settle this; predictions play no part."""

from dataclasses import dataclass, replace

import numpy as np

from .._conventions import Convention
from .._errors import NoComparablePairsError
from .._types import Flags, Floats, Integers, Positions
from . import CASE, CENSORED, COMPETING
from .arrays import accumulate, take
from .timeline import Timeline


@dataclass(frozen=True)
class Pairing:
    """Cases, each compared with one unbroken run of positions in ``order``.

    The other arrays have an entry for each case, and all but ``event_time`` never decrease.
    """

    order: Positions  # the subject at each position
    case_position: Positions
    control_start: Positions
    control_stop: Positions
    event_time: Positions  # the case's row in the table of event times
    # With delayed entry a row stands in `order` a second time, at its entry. It counts there with
    # a minus sign, which takes it back from the controls of every earlier case.
    entering: Flags | None = None

    def roles(self) -> list[Flags | slice]:
        """Sets of positions in which no row stands twice."""
        return [slice(None)] if self.entering is None else [~self.entering, self.entering]

    @property
    def n_rows(self) -> int:
        return len(self.order) - (
            0 if self.entering is None else int(np.count_nonzero(self.entering))
        )

    def signed(self, by_position: Floats) -> Floats:
        """Negate, in place, the values of the rows that stand at their entry."""
        if self.entering is not None:
            by_position *= 1 - 2 * self.entering.view(np.int8)
        return by_position

    @property
    def cases(self) -> Positions:
        return take(self.order, self.case_position)


def event_groups(timeline: Timeline, convention: Convention, tmax: float | None) -> Integers:
    """The groups that have at least one pair: the rows of the table of event times."""
    has_pairs = _has_survivors(timeline, convention)
    if timeline.mass[COMPETING].any():
        so_far = timeline.mass[COMPETING].copy()
        accumulate(so_far, timeline.stratum_bounds, backwards=False)
        has_pairs |= so_far > 0
    if convention.same_time_pairs:
        has_pairs |= timeline.mass[CASE] > 1
    has_cases = timeline.mass[CASE] > 0
    has_pairs &= has_cases
    if not has_pairs.any():
        raise NoComparablePairsError(f"No comparable pairs: {_why_no_pairs(timeline, has_cases)}.")
    if tmax is not None:
        first = timeline.time[has_pairs].min()
        has_pairs &= timeline.time <= tmax if convention.include_tmax else timeline.time < tmax
        if not has_pairs.any():
            raise NoComparablePairsError(
                f"No comparable pairs: `tmax={tmax:g}` leaves no event to compare. The first is "
                f"at time {first:g}; raise `tmax` above that."
            )
    return np.flatnonzero(has_pairs)


def _has_survivors(timeline: Timeline, convention: Convention) -> Flags:
    """Whether a case in each group would have a control that is still free of any event."""
    found = timeline.later > 0
    if convention.censored_is_control:
        found |= timeline.mass[CENSORED] > 0
    return found


def _why_no_pairs(timeline: Timeline, has_cases: Flags) -> str:
    if len(timeline.order) == 1:
        return "there is only one subject"
    if not has_cases.any():
        weighed = "" if timeline.weights is None else " with a positive weight"
        return f"there are no events of interest{weighed}"
    if timeline.entrants is not None:
        return "at no event is anyone else at risk, having entered before it"
    if len(timeline.stratum_bounds) > 2:
        return "in no stratum is anyone still under observation after an event"
    if len(timeline.time) == 1:
        return "all times are equal"
    return "nobody is still under observation after an event, as every event comes last"


def survivors(timeline: Timeline, groups: Integers, convention: Convention) -> Pairing:
    """Cases against those who entered before their event and outlive it."""
    order, bounds, entering = timeline.order, timeline.bounds, None
    ends, case_start, case_stop = bounds[1:, 0], bounds[groups, CASE], bounds[groups, CENSORED]
    if timeline.entrants is not None:  # each stands just before the first group it is at risk in
        rows, first = timeline.entrants
        entering = np.zeros(len(order) + len(rows), np.bool_)
        order, places = np.empty(len(entering), np.uint32), bounds[first, 0] + np.arange(len(rows))
        entering[places], order[places] = True, rows
        order[np.flatnonzero(~entering)] = timeline.order
        shift = np.bincount(first, minlength=len(ends)).cumsum().astype(np.uint32)
        ends, case_start, case_stop = (
            ends + shift,
            case_start + shift[groups],
            case_stop + shift[groups],
        )
    start = case_stop if convention.censored_is_control else ends[groups]
    stop = ends[timeline.stratum_bounds[1:] - 1][timeline.stratum_of(groups)]
    return replace(_pair(order, case_start, case_stop, start, stop), entering=entering)


def competing_events(timeline: Timeline, groups: Integers) -> Pairing:
    """Cases against those whose time is no later, on the timeline read backwards.

    The weights must give 0 to every such control that had no competing event.
    """
    groups = groups[::-1]
    backwards = np.uint32(len(timeline.order)) - timeline.bounds
    case_stop = backwards[groups, CASE]
    stop = backwards[timeline.stratum_bounds[:-1], 0][timeline.stratum_of(groups)]
    order = timeline.order[::-1].copy()
    return _pair(order, backwards[groups, CENSORED], case_stop, case_stop, stop, reverse=True)


def same_time(timeline: Timeline, groups: Integers, kind: int) -> Pairing:
    """Cases against the subjects of one ``kind`` at their own time; a case meets itself too."""
    bounds = timeline.bounds
    stop = bounds[groups, CENSORED] if kind == CASE else bounds[groups + 1, 0]
    case_start, case_stop = bounds[groups, CASE], bounds[groups, CENSORED]
    return _pair(timeline.order, case_start, case_stop, bounds[groups, kind], stop)


def _pair(
    order: Positions,
    case_start: Positions,
    case_stop: Positions,
    control_start: Positions,
    control_stop: Positions,
    reverse: bool = False,
) -> Pairing:
    """Spread arrays with an entry for each event time over that time's cases."""
    sizes = case_stop - case_start
    row = np.arange(len(sizes), dtype=np.uint32).repeat(sizes)
    skipped = case_stop - sizes.cumsum(dtype=np.uint32)
    position = take(skipped, row) + np.arange(len(row), dtype=np.uint32)
    event_time = np.uint32(len(sizes) - 1) - row if reverse else row
    return Pairing(order, position, take(control_start, row), take(control_stop, row), event_time)
