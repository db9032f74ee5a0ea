"""Linear interpolation at many distinct times, without a ranking for each.

A *slab* is a run of cases inside one interval of the grid. Across it a control's value moves along
a line, and so stays between its values at the slab's first and last time; rounding keeps that
order. With the far controls roughly sorted, all but a narrow *band* of them are then surely above
a case or surely below it. Only the band and the near controls are compared.

Narrower slabs have narrower bands but need more sorting. For smooth curves that balances at a time
of n sqrt(d). Curves that jump, or that tie in large groups, widen the bands towards n d.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers, Positions
from ..arrays import sort_ranges, spread, take
from ..contest import Contest, PairCounts
from ..curves import Block, as_block, rows_in_block
from ..segments import split
from .compiler import kernel, summing_kernel, unsigned
from .keys import Scale, bucket_of, key, key_range, scale_of_curves

_WIDTH = 4  # a slab has at most this many times sqrt(d) cases


class Slabs(NamedTuple):
    bounds: Integers  # the first case of each, and the number of cases
    left: Integers  # by slab: the columns that it reads
    right: Integers
    early: Floats  # by slab: the least and the greatest `fraction`
    late: Floats
    censoring_column: Integers  # empty unless each control has a G of its own
    floor: float
    tie_credit: float
    scale: Scale
    control_start: Positions  # by case
    control_stop: Positions
    by_value: Positions  # each slab's cases by their own value; the rest are in this order
    low: Floats  # the values that tie with the case's
    high: Floats
    fraction: Floats
    weight: Floats  # [weighting, case]


class Controls(NamedTuple):
    """A block's rows, in order of position. From ``start`` on, all is for the slab in hand."""

    row: Integers
    position: Positions
    weight: Floats
    earned: Floats  # [weighting, control]
    met: Floats
    start: Floats  # of its line
    slope: Floats
    inverse: Floats  # 1 / G
    place: Integers  # in the lineup

    @classmethod
    def of(cls, row: Integers, position: Positions, weight: Floats, weightings: int) -> "Controls":
        sums, lines = np.zeros((2, weightings, len(row))), np.ones((3, len(row)))
        return cls(row, position, weight, sums[0], sums[1], lines[0], lines[1], lines[2], row * 0)


class Lineup(NamedTuple):
    """A slab's near controls in order of position, then its far ones in rough order of value."""

    start: Floats
    slope: Floats
    weight: Floats
    weight_from: Floats  # of this control and all later ones
    lowest_from: Floats  # the lowest value that any of those takes in the slab
    earned: Floats  # [weighting, control]
    newly_beaten: Floats  # the weight of the cases that it and all later ones surely beat
    newly_met: Floats  # the weight of the cases whose first control it is
    bins: Integers

    @classmethod
    def empty(cls, n_controls: int, weightings: int, n_cases: int) -> "Lineup":
        vectors, sums = np.empty((5, n_controls + 1)), np.empty((3, weightings, n_controls + 1))
        return cls._make([*vectors, *sums, np.empty(n_cases + 2, np.int64)])


def slab_bounds(contest: Contest) -> Integers:
    """Cut the cases wherever the stratum or a column changes, and then into equal parts."""
    columns = [contest.as_curves().reading.left]
    if contest.survival:
        columns.append(contest.survival.column)
    whole = split(contest.pairing, columns, all_near=False).case_bounds
    sizes = np.diff(whole)
    parts = np.ceil(sizes / (_WIDTH * np.sqrt(whole[-1]))).astype(np.int64)
    owner, part = spread(np.zeros_like(parts), parts)
    return np.append(whole[owner] + sizes[owner] * part // parts[owner], whole[-1])


def count_by_slab(contest: Contest, bounds: Integers) -> PairCounts:
    pairing, survival, timed = contest.pairing, contest.survival, contest.as_curves()
    values, by_value = contest.case_values(), np.arange(bounds[-1], dtype=np.uint32)
    sort_ranges(values, by_value, bounds[:-1], bounds[1:])
    first = pairing.event_time[bounds[:-1]]
    fraction = take(timed.reading.fraction, pairing.event_time)
    slabs = Slabs(
        bounds,
        timed.reading.left[first],
        timed.reading.right[first],
        np.minimum.reduceat(fraction, bounds[:-1]),
        np.maximum.reduceat(fraction, bounds[:-1]),
        survival.column[first] if survival else np.empty(0, int),
        survival.floor if survival else 0.0,
        float(contest.convention.tie_credit),
        scale_of_curves(timed.curves.rising),
        pairing.control_start,
        pairing.control_stop,
        by_value,
        *contest.tie_band()(values),
        take(fraction, by_value),
        contest.case_weights.take(by_value, axis=1),
    )
    width = max(len(timed.curves.times), len(bounds))
    block_rows = rows_in_block(timed.curves, width, 4 * bounds[-1] / len(bounds))
    work = partial(_count_block, slabs, float(not timed.curves.rising))
    by_control, totals = contest.visit_controls(work, block_rows, 4 * len(values))
    by_case = np.empty((4, bounds[-1]))
    by_case[:, by_value] = totals.reshape(4, -1)
    return PairCounts(by_case[0], by_case[1], by_case[2], by_case[3] > 0, by_control)


def _count_block(
    slabs: Slabs, origin: float, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
) -> None:
    """The totals are the first four fields of ``PairCounts``, in the order of ``by_value``."""
    order = rows[1].argsort(kind="stable")
    controls = Controls.of(order, rows[1][order], rows[2][order], len(slabs.weight))
    blocks = as_block(rows[0]), as_block(rows[3] if len(rows) > 3 else rows[0])
    lineup = Lineup.empty(len(order), len(slabs.weight), int(np.diff(slabs.bounds).max()))
    _count_slabs(*blocks, origin, slabs, controls, lineup, totals.reshape(4, -1))
    outputs[0::2, order], outputs[1::2, order] = controls.earned, controls.met


@kernel
def _count_slabs(
    block: Block,
    censoring: Block,
    origin: float,
    slabs: Slabs,
    controls: Controls,
    lineup: Lineup,
    totals: Floats,
) -> None:
    """Line up each slab's controls, and compare each of its cases with its band."""
    position, sign = controls.position, 2 * origin - 1  # a lower value is the worse outlook
    for s in range(len(slabs.left)):
        first, last = slabs.bounds[s], slabs.bounds[s + 1] - 1
        near = _first_from(position, 0, len(position), slabs.control_start[first])
        far = _first_from(position, near, len(position), slabs.control_start[last])
        stop = _first_from(position, far, len(position), slabs.control_stop[last])
        if near == stop:
            continue
        for j in range(unsigned(near), unsigned(stop)):
            start = sign * _read(block, controls.row[j], slabs.left[s], origin)
            controls.slope[j] = sign * _read(block, controls.row[j], slabs.right[s], origin) - start
            controls.start[j] = start
        last_floored = -1
        if len(slabs.censoring_column):
            for j in range(near, stop):
                survival = _read(censoring, controls.row[j], slabs.censoring_column[s], 1.0)
                controls.inverse[j] = 1 / max(survival, slabs.floor)
                last_floored = (
                    j if survival < slabs.floor and controls.weight[j] > 0 else last_floored
                )
        for j in range(near, far):
            controls.place[j] = j
        _place(slabs, s, controls, far, stop, lineup.bins)
        _line_up(slabs, s, controls, near, stop, lineup)

        band_start = band_stop = far
        for i in range(first, last + 1):
            while band_start < stop and _extremes(slabs, s, lineup, band_start)[1] < slabs.low[i]:
                band_start += 1
            while lineup.lowest_from[band_stop] <= slabs.high[i] and band_stop < stop:
                band_stop += 1
            own = _first_from(position, near, far, slabs.control_start[slabs.by_value[i]])
            _compare(slabs, i, lineup, own, far, totals)
            _compare(slabs, i, lineup, band_start, band_stop, totals)
            totals[0, i] += lineup.weight_from[band_stop]
            totals[2, i] += lineup.weight_from[own]
            totals[3, i] += own <= last_floored
            for k in range(len(slabs.weight)):
                lineup.newly_beaten[k, band_stop] += slabs.weight[k, i]
                lineup.newly_met[k, own] += slabs.weight[k, i]
        _collect(lineup, near, stop, controls)


@kernel
def _first_from(positions: Positions, lo: int, hi: int, wanted: int) -> int:
    while lo < hi:
        middle = (lo + hi) >> 1
        lo, hi = (middle + 1, hi) if positions[middle] < wanted else (lo, middle)
    return lo


@kernel
def _read(block: Block, row: int, column: int, origin: float) -> float:
    if column < 0:
        return origin
    value: float = block.values[unsigned(row * block.row_step + column * block.column_step)]
    return value


@partial(kernel, forceinline=True)
def _extremes(slabs: Slabs, s: int, lineup: Lineup, p: int) -> tuple[float, float]:
    start, slope = lineup.start[unsigned(p)], lineup.slope[unsigned(p)]
    one, other = start + slabs.early[s] * slope, start + slabs.late[s] * slope
    return min(one, other), max(one, other)


@kernel
def _place(slabs: Slabs, s: int, controls: Controls, far: int, stop: int, bins: Integers) -> None:
    """A counting sort of the far controls by their value midway. Any order counts the same."""
    first, end, middle = slabs.bounds[s], slabs.bounds[s + 1], (slabs.early[s] + slabs.late[s]) / 2
    n_bins = end - first + 1
    lowest, highest, shift = key_range(slabs.high, first, end, slabs.scale, n_bins)
    place, start, slope = controls.place, controls.start, controls.slope
    for j in range(unsigned(far), unsigned(stop)):
        own = key(start[j] + middle * slope[j], slabs.scale)
        place[j] = bucket_of(own, lowest, highest, shift)
    for one in range(n_bins + 1):
        bins[one] = far if one == 0 else 0
    for j in range(unsigned(far), unsigned(stop)):
        bins[unsigned(place[j] + 1)] += 1
    for one in range(n_bins):
        bins[one + 1] += bins[one]
    for j in range(unsigned(far), unsigned(stop)):
        its = unsigned(place[j])
        place[j] = bins[its]
        bins[its] += 1


@kernel
def _line_up(
    slabs: Slabs, s: int, controls: Controls, near: int, stop: int, lineup: Lineup
) -> None:
    for j in range(unsigned(near), unsigned(stop)):
        p = unsigned(controls.place[j])
        lineup.start[p], lineup.slope[p] = controls.start[j], controls.slope[j]
        lineup.weight[p] = controls.weight[j] * controls.inverse[j]
    weight, lowest = 0.0, np.inf
    lineup.weight_from[stop], lineup.lowest_from[stop] = weight, lowest
    for p in range(stop - 1, near - 1, -1):
        weight += lineup.weight[unsigned(p)]
        lowest = min(lowest, _extremes(slabs, s, lineup, p)[0])
        lineup.weight_from[unsigned(p)], lineup.lowest_from[unsigned(p)] = weight, lowest
    for k in range(len(lineup.earned)):
        for p in range(unsigned(near), unsigned(stop + 1)):
            lineup.earned[k, p] = lineup.newly_beaten[k, p] = lineup.newly_met[k, p] = 0.0


@partial(summing_kernel, forceinline=True)  # a call would copy every field of both records
def _compare(slabs: Slabs, i: int, lineup: Lineup, lo: int, hi: int, totals: Floats) -> None:
    """A value is one product and one sum of stored numbers, so it has nothing to be reordered."""
    start, slope, weight = lineup.start, lineup.slope, lineup.weight
    low, high, fraction = slabs.low[i], slabs.high[i], slabs.fraction[i]
    concordant = tied = 0.0
    for p in range(unsigned(lo), unsigned(hi)):
        value, own = start[p] + fraction * slope[p], weight[p]
        concordant += own if value > high else 0.0
        tied += own if (low <= value) & (value <= high) else 0.0
    totals[0, i] += concordant
    totals[1, i] += tied
    for k in range(len(slabs.weight)):
        earned, for_above = lineup.earned[k], slabs.weight[k, i]
        for_tie = slabs.tie_credit * for_above
        for p in range(unsigned(lo), unsigned(hi)):
            value = start[p] + fraction * slope[p]
            earned[p] += for_above if value > high else for_tie if value >= low else 0.0


@kernel
def _collect(lineup: Lineup, near: int, stop: int, controls: Controls) -> None:
    for k in range(len(lineup.earned)):
        earned, newly_met, beaten, met = lineup.earned[k], lineup.newly_met[k], 0.0, 0.0
        for p in range(unsigned(near), unsigned(stop)):
            beaten += lineup.newly_beaten[k, p]
            earned[p] += beaten
        for j in range(unsigned(near), unsigned(stop)):
            met += newly_met[j]  # near controls keep their places, and far ones meet every case
            controls.earned[k, j] += earned[unsigned(controls.place[j])] * controls.inverse[j]
            controls.met[k, j] += met * controls.inverse[j]
