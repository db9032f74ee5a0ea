"""The count by segments in NumPy, for a problem too small to be worth loading the kernels.

Far controls are looked up among their segment's sorted cases. Near pairs take O(n sqrt n): draw
each control as a point, its place in time against the rank of its value. Those that a case beats
fill a corner of the plane. A coarse table of sums covers most of that corner, and only the points
in two thin strips along its sides are listed one by one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from .arrays import accumulate, spread, stable_order
from .every_pair import EveryPair, add_comparable
from .reading import STEP
from .segments import Segments
from .values import combine

_BUCKETS_PER_CASE = 32
_VALUES = 1 << 15  # looked up at once: few enough to stay in cache


@dataclass(frozen=True)
class ByRank:
    """Gives what ``pairs`` would, where no control has a G of its own."""

    pairs: EveryPair
    segments: Segments
    case_values: Floats

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        pairs, order = self.pairs, rows[1].argsort()
        position, weight = rows[1][order], rows[2][order]
        # In that order each case's controls are the rows [first, stop), and are far from `far` on.
        first = position.searchsorted(pairs.pairing.control_start)
        far = position.searchsorted(self.segments.far_start)
        stop = position.searchsorted(self.segments.far_stop)
        by_case, credit = totals.reshape(4, -1), np.zeros((len(pairs.case_weights), len(order)))
        self._add_near(rows[0], order, weight, first, far, by_case, credit)
        if (far < stop).any():
            self._add_far(rows[0], order, weight, far, stop, by_case, credit)
        stop = self.segments.for_each_case(stop)
        met = add_comparable(first, stop, weight, pairs.case_weights, by_case[2])
        for output, by_row in zip(
            outputs, np.stack([credit, met], 1).reshape(-1, len(order)), strict=True
        ):
            output[order] = by_row

    def _read(self, curves: NDArray[Any], rows: Integers | slice, case: Integers) -> Floats:
        """Each row's value at the time of its own ``case``; for a slice, at that of every case."""
        (rule, left, right, fraction), rising = self.pairs.reading, self.pairs.rising

        def read(column: Any) -> Floats:
            values: Floats = curves[rows, column].astype(np.float64, copy=False)
            values[..., column < 0] = not rising
            return -values if rising else values

        values = read(left[case])
        return values if rule == STEP else combine(rule, values, read(right[case]), fraction[case])

    def _add_near(
        self,
        curves: NDArray[Any],
        order: Integers,
        weight: Floats,
        first: Integers,
        far: Integers,
        by_case: Floats,
        credit: Floats,
    ) -> None:
        pairs, segments = self.pairs, self.segments
        leader = segments.case_bounds[:-1]
        segment, row = spread(first[leader], far)
        if not (n := len(row)):
            return
        values = self._read(curves, order[row], leader[segment])
        by_rank, by_value = values.argsort(), self.case_values.argsort()
        limits = np.empty((2, len(first)), np.int64)  # the lowest rank that ties, and that is above
        limits[0][by_value] = values[by_rank].searchsorted(pairs.low[by_value], side="left")
        limits[1][by_value] = values[by_rank].searchsorted(pairs.high[by_value], side="right")
        if len(segments) > 1:  # later segments rank lower, so that no corner reaches into them
            keys = np.arange(n) - segment[by_rank] * (n + 1)
            by_key = keys.argsort()
            own = segments.for_each_case(np.arange(len(segments)))
            by_rank, limits = by_rank[by_key], keys[by_key].searchsorted(limits - own * (n + 1))
        start = first + segments.for_each_case((far - first[leader]).cumsum() - far)

        # A case needs a second corner only if it may tie with a row other than itself.
        n_tied = limits[1] - limits[0]
        tying = np.flatnonzero(
            n_tied + (by_rank.take(limits[0], mode="clip") >= start) * n_tied > 1
        )
        shares = np.hstack([pairs.case_weights, pairs.tie_credit * pairs.case_weights[:, tying]])
        shares[:, tying] *= 1 - pairs.tie_credit
        corners = np.append(start, start[tying]), np.append(limits[1], limits[0][tying])
        inside, earned = _sum_corners(by_rank, *corners, weight[row], shares)
        by_case[0] += inside[: len(first)]
        by_case[1, tying] += inside[len(first) :] - inside[tying]
        for total, part in zip(credit, earned, strict=True):
            total[row] += part

    def _add_far(
        self,
        curves: NDArray[Any],
        order: Integers,
        weight: Floats,
        far: Integers,
        stop: Integers,
        by_case: Floats,
        credit: Floats,
    ) -> None:
        pairs, bounds = self.pairs, self.segments.case_bounds
        slots = _Slots(self.segments, self.case_values, pairs.low, pairs.high)
        passed = slots.weight_below(pairs.case_weights)
        above, tied = np.zeros((2, len(slots.low)))  # the weight of the controls in each slot
        step = max(1, _VALUES // len(far))
        for begin in range(far[0], stop[-1], step):
            row = np.arange(begin, min(begin + step, stop[-1]))
            met = np.arange(stop.searchsorted(begin, "right"), far.searchsorted(row[-1], "right"))
            values = self._read(curves.take(order[row], axis=0), slice(None), bounds[met]).T
            values[(row < far[met, None]) | (row >= stop[met, None])] = -np.inf
            slot, tying, reached = slots.look_up(values, met)
            own = np.tile(weight[row], len(met))
            above += np.bincount(slot, own, len(above))
            credit[:, row] += passed.take(slot, axis=1).reshape(len(passed), *values.shape).sum(1)
            if len(tying):
                slot, own = slot[tying], own[tying]
                tied += np.bincount(reached, own, len(tied)) - np.bincount(slot, own, len(tied))
                for total, below in zip(credit, pairs.tie_credit * passed, strict=True):
                    total[row] += np.bincount(
                        tying % len(row), below[reached] - below[slot], len(row)
                    )
        by_case[0] += slots.weight_above(above)
        by_case[1] += slots.weight_above(tied)


class _Slots:
    """A segment of k cases has k + 1 slots: a value's says how many of the cases it is above.

    Equal buckets give most values their slot, several times as fast as a search does.
    """

    def __init__(self, segments: Segments, values: Floats, low: Floats, high: Floats) -> None:
        segment = segments.for_each_case(np.arange(len(segments)))
        self.bounds = segments.case_bounds + np.arange(len(segments) + 1)
        order = stable_order(values, segment)
        self.of_case = np.empty_like(order)  # the slot just below each
        self.of_case[order] = np.arange(len(order)) + segment
        self.low, self.high = np.full((2, self.bounds[-1]), np.inf)
        self.low[self.of_case], self.high[self.of_case] = low, high

        self.n_buckets = _BUCKETS_PER_CASE * len(values) // len(segments)
        self.origin, top = self.high[self.bounds[:-1]], self.high[self.bounds[1:] - 2]
        self.scale = (self.n_buckets - 3) / np.fmax(top - self.origin, 1e-300).clip(max=1e300)
        buckets = self._bucket(self.high[self.of_case[order]], segment)
        ends = np.insert(
            buckets + 1, segments.case_bounds[1:], self.n_buckets * (1 + np.arange(len(segments)))
        )
        self.lowest_slot = np.arange(len(ends)).repeat(np.diff(ends, prepend=0))  # in each bucket

    def _bucket(self, values: Floats, segment: Integers) -> Integers:
        with np.errstate(invalid="ignore", over="ignore"):
            place = np.subtract(values, self.origin[segment], order="C")
            place *= self.scale[segment]
        np.fmin(place, self.n_buckets - 2, out=place)  # which also takes the place of a NaN
        buckets: Integers = place.clip(-1, self.n_buckets, out=place).astype(np.intp)
        buckets += segment * self.n_buckets + 1
        return buckets

    def look_up(self, values: Floats, segments: Integers) -> tuple[Integers, Integers, Integers]:
        """The slots of ``values``, which has a row for each segment, laid end to end.

        Also which of them tie with a case, and the slot just above the cases that they tie with.
        """
        slot = self.lowest_slot.take(self._bucket(values, segments[:, None]).ravel())
        unsure = np.flatnonzero(self.low.take(slot) <= values.ravel())
        value, last = values.take(unsure), self.bounds[segments + 1][unsure // values.shape[1]] - 1
        slot[unsure] = exact = _bisect(self.high, slot[unsure], last, value)
        ties = np.flatnonzero(self.low[exact] <= value)
        reached = _bisect(self.low, exact[ties], last[ties], np.nextafter(value[ties], np.inf))
        return slot, unsure[ties], reached

    def weight_below(self, case_weights: Floats) -> Floats:
        """By slot, the weight of the segment's cases below it."""
        below = np.zeros((len(case_weights), len(self.low)))
        for total, weights in zip(below, case_weights, strict=True):
            total[self.of_case + 1] = weights
            accumulate(total, self.bounds, backwards=False)
        return below

    def weight_above(self, by_slot: Floats) -> Floats:
        """By case, the sum over the segment's slots above it."""
        accumulate(by_slot, self.bounds, backwards=True)
        return by_slot[self.of_case + 1]


def _bisect(edges: Floats, first: Integers, last: Integers, values: Floats) -> Integers:
    """For each value the first of its edges that is not below it. The last edge is infinite."""
    for bit in reversed(range(int((last - first).max(initial=0)).bit_length())):
        beyond = edges.take(np.minimum(first + ((1 << bit) - 1), last)) < values
        first = first + beyond * (1 << bit)
    return first


def _sum_corners(
    by_rank: Integers, start: Integers, limit: Integers, weight: Floats, shares: Floats
) -> tuple[Floats, list[Floats]]:
    """A corner holds the points from ``start`` on whose rank is at least ``limit``.

    Return the ``weight`` of the points in each corner; and, for each row of ``shares``, the sum
    over the corners that hold each point.
    """
    n = len(by_rank)
    width = isqrt(n) // 2 + 1
    side = n // width + 2  # of the table
    rank, point = np.full((2, side * width), -1, np.int16)
    rank[by_rank], point[:n] = np.arange(n), by_rank
    row, column = start // width, limit // width
    cell = np.arange(n) // width * side + rank[:n] // width
    first_cell = (row + 1) * side + column + 1

    def strip(
        other: Integers, band: Integers, own_from: Integers, other_from: Integers
    ) -> tuple[Integers, Integers]:
        """The corners and the places along one axis, in the band where each corner begins."""
        inside = (
            other.reshape(side, width).take(band, axis=0) >= other_from.astype(np.int16)[:, None]
        )
        inside &= np.tri(width, dtype=np.bool_).T.take(own_from - band * width, axis=0)
        found = np.flatnonzero(inside)
        corner = found // width
        return corner, found + ((band - np.arange(len(band))) * width).take(corner)

    across, points = strip(rank, row, start, limit)
    down, ranks = strip(point, column, limit, (row + 1) * width)
    strips = (across, points), (down, by_rank.take(ranks))

    table = np.bincount(cell, weight, side**2)[::-1].reshape(side, side).cumsum(0).cumsum(1)
    by_corner = table.take(side**2 - 1 - first_cell)
    by_point = [
        np.bincount(first_cell, share, side**2).reshape(side, side).cumsum(0).cumsum(1).take(cell)
        for share in shares
    ]
    for corners, points in strips:
        by_corner += np.bincount(corners, weight.take(points), len(start))
        for total, share in zip(by_point, shares, strict=True):
            total += np.bincount(points, share.take(corners), n)
    return by_corner, by_point
