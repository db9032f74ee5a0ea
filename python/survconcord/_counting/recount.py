"""Pairs that are ranked once, and then counted under many sets of weights, as in a bootstrap.

Each case's controls are cut into a few *runs*, which it shares with other cases: the far controls
of its segment, and its near ones in pieces of 1, 2, 4, ... positions. Each run is sorted by value,
all are laid end to end, and they are cut wherever a case's verdict changes. A count then needs only
the weight between each two cuts, which is one sparse product.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers, Positions
from .arrays import spread
from .contest import Contest, PairCounts, TimedCurves
from .count import count_pairs
from .reading import step_reading
from .segments import Segments, split
from .size import is_small
from .values import read_columns

_MOST_VALUES = 1 << 24  # that are read to be kept: 100,000 subjects by 160 times
_HEAVIEST = 1e6  # factor; a greater one would swamp the later runs in the running total


class PairCounter:
    """Counts every contest afresh."""

    def count(self, key: Hashable, contest: Contest) -> PairCounts:
        """Contests with one ``key`` have the same predictions and pairs, and differ in weights."""
        return count_pairs(contest)


class Recounter(PairCounter):
    """Ranks the pairs of the first contest under each key, which must have all the cases."""

    def __init__(self) -> None:
        self._ranked: dict[Hashable, Ranked | None] = {}

    def count(self, key: Hashable, contest: Contest) -> PairCounts:
        if key not in self._ranked:
            self._ranked[key] = _rank_pairs(contest)
        ranked = self._ranked[key]
        return ranked.count(contest) if ranked else count_pairs(contest)


@dataclass(frozen=True)
class Ranked:
    case_position: Positions  # of the cases that were ranked
    pieces: Any  # sparse: from the subjects' weights to that of the piece before each cut
    first_run: Integers  # by case: its first column in `places`
    places: Integers  # four cuts for each case and run: start, first tie, first above, end

    def count(self, contest: Contest) -> PairCounts:
        """``contest`` may have lost cases, and must ask for no ``by_control`` and no floor."""
        assert contest.control_weight is not None
        passed = (self.pieces @ contest.control_weight).cumsum().take(self.places)
        kept = self.case_position.searchsorted(contest.pairing.case_position)
        by_case = np.add.reduceat(passed[1:] - passed[:-1], self.first_run, axis=1)
        below, tied, above = by_case.take(kept, axis=1)
        unused = np.zeros(len(kept), np.bool_), np.empty((0, 2, contest.pairing.n_rows))
        return PairCounts(above, tied, below + tied + above, *unused)


def _rank_pairs(contest: Contest) -> Ranked | None:
    """None if there would be too much to keep, nothing to gain, or a loss of precision."""
    if not (contest.readings() or is_small(contest.pairing.n_rows)):
        return None  # the kernels count scores afresh in less time
    from scipy.sparse import csc_array

    pairing, survival, timed = contest.pairing, contest.survival, contest.as_curves()
    segments = split(pairing, contest.readings(), all_near=False)
    longest = int((segments.own_stop - segments.own_start).max())
    if (len(segments) + longest.bit_length()) * len(pairing.order) > _MOST_VALUES:
        return None
    if isinstance(contest.predictions, TimedCurves):
        table = read_columns(timed.curves, timed.reading.take(segments.event_time), progress=False)
        table *= -1 if timed.curves.rising else 1
    else:
        table = np.broadcast_to(contest.predictions, (len(segments), pairing.n_rows))
    own_segment = segments.for_each_case(np.arange(len(segments)))
    low, high = contest.tie_band()(table[own_segment, pairing.cases])

    case, start, stop = _runs_of_cases(pairing.control_start, segments)
    # A near run lies in one segment only. Far ones are told apart by their segment.
    name = np.where(np.diff(case, prepend=-1) > 0, -1 - own_segment[case], start << 32 | stop)
    _, example, run = np.unique(name, return_index=True, return_inverse=True)
    member_run, position = spread(start[example], stop[example])
    segment = own_segment[case[example]][member_run]
    keys = _keys(member_run, table[segment, pairing.order[position]])
    del table
    order = keys.argsort()
    keys, position = keys[order], position[order]
    subjects = pairing.order[position]

    factor = pairing.signed(np.ones(len(pairing.order)))[position]
    if survival:
        reading = step_reading(survival.column[segments.event_time])
        own = read_columns(survival.curves, reading, progress=False)[segment, subjects]
        factor = 1 / np.maximum(own, survival.floor)
    if factor.max(initial=0) > _HEAVIEST or contest.weight_by_position().max() > _HEAVIEST:
        return None
    places = [
        member_run.searchsorted(run, side="left"),
        keys.searchsorted(_keys(run, low[case]), side="left"),
        keys.searchsorted(_keys(run, high[case]), side="right"),
        member_run.searchsorted(run, side="right"),
    ]
    cuts, at_cut = np.unique(np.concatenate(places), return_inverse=True)
    piece = np.arange(len(cuts), dtype=np.int32).repeat(np.diff(cuts, prepend=0))
    pieces = csc_array((factor, (piece, subjects.astype(np.int32))), (len(cuts), pairing.n_rows))
    first_run = case.searchsorted(np.arange(len(low)))
    return Ranked(pairing.case_position, pieces, first_run, at_cut.reshape(4, -1))


def _runs_of_cases(first: Positions, segments: Segments) -> tuple[Integers, Integers, Integers]:
    """The case, the start and the stop of each run, in order of case and with the far run first."""
    far_start = segments.for_each_case(segments.far_start)
    n_near = far_start - first
    runs = [(np.arange(len(first)), far_start, segments.for_each_case(segments.far_stop))]
    for bit in range(int(n_near.max()).bit_length()):
        case = np.flatnonzero(n_near >> bit & 1)
        start = far_start[case] - (n_near[case] >> bit << bit)
        runs.append((case, start, start + (1 << bit)))
    case, start, stop = map(np.concatenate, zip(*runs, strict=True))
    order = case.argsort(kind="stable")
    return case[order], start[order], stop[order]


def _keys(run: Integers, values: Floats) -> NDArray[np.complex128]:
    """Complex numbers sort by real part, then imaginary: by run, then value."""
    keys = run.astype(np.complex128)
    keys.imag = values
    return keys
