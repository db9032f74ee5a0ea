"""The pairs with far controls, by a search for each control's slot.

For each segment, the far controls in a block of rows are gathered, and each finds its slot among
the segment's edges. A histogram of the slots is all that the cases need, and a table of the credit
earned in each slot is all that the controls need. That is O(n K) on a grid of K points.

Here slot 2e is stored at e, and slot 2e + 1 (a tie) at e + the number of edges. Where ties are
rare, the second half of each table then stays out of the cache.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Floats, Integers, Positions
from ..curves import NOISE, Block
from ..reading import LINE, STEP, Reading
from .compiler import kernel, summing_kernel, unsigned
from .instructions import place_among_eight, prefetch
from .keys import Scale, bucket_of, key, key_range

FEW_EDGES = 6  # up to here, a vectorised comparison with every edge beats a search
STRIP = 8  # columns that are fetched at once: a cache line
_AHEAD = 48  # rows
BUCKETS_PER_EDGE = 2  # at most; rounding to a power of two leaves at least half as many


class SearchTables(NamedTuple):
    """All that a block of rows needs to know of the cases. Entries are by segment unless noted."""

    start: Integers  # the positions of the far controls
    stop: Integers
    edges: Floats
    edge_bounds: Integers
    credit: Floats  # [weighting, slot]: the weight of the cases beaten, with credit for ties
    case_weight: Floats  # [weighting, segment]
    bucket_keys: Integers  # [segment]: the lowest key, the highest, and the shift to a bucket
    scale: Scale
    buckets: Positions  # the first edge in or after each bucket
    censoring_column: Integers  # empty unless each control has a G of its own
    floor: float


@kernel
def _combine(rule: int, left: float, right: float, fraction: float) -> float:
    """``values.combine``, to the last digit: equal curves must tie as case and as control."""
    if rule == STEP:
        return left
    if rule == LINE:
        return left + fraction * (right - left)
    if left <= 0:  # an endless hazard
        return 0.0
    # A rise is a negative hazard, unless it is only noise.
    return right / left if right - left > NOISE else min(max(right / left, 0.0), 1.0)


@kernel
def count_block(
    block: Block,
    censoring: Block,
    rows: Positions,
    positions: Floats,
    reading: Reading,
    origin: float,
    tables: SearchTables,
    work: Floats,
    strip: Floats,
    earned: Floats,
    met: Floats,
    cases_so_far: Floats,
    found: Positions,
    totals: Floats,
) -> int:
    """Count one block, whose ``rows`` come in the order of their ``positions``.

    ``work`` has a column for each of them: row 0 brings their case weights, and the rest is
    scratch. ``earned`` and ``met`` return their credit and the weight of the cases that they meet,
    in a row for each weighting of the cases. ``totals`` is the histogram by slot, then a count by
    segment of floored controls. The value returned only keeps the reads in ``_warm`` alive.
    """
    case_weights, left, right, mixed = work[0], work[1], work[2], work[3]
    inverse, weighted, gain = work[4], work[5], work[6 : 6 + len(met)]
    per_subject = len(tables.censoring_column) > 0
    values = left if reading.rule == STEP else mixed
    weights, credited = (weighted, gain) if per_subject else (case_weights, earned)
    sign = 2 * origin - 1  # a lower value is always the worse outlook
    first = last = 0
    held, warmth = (-1, -1, -1), 0
    for s in range(len(tables.start) + 1):
        # Controls join at `last` and leave at `first`; they meet the cases counted in between.
        ended = s == len(tables.start)
        while last < len(rows) and (ended or positions[last] < tables.stop[s]):
            for k in range(len(met)):
                met[k, last] -= cases_so_far[k]
            last += 1
        while first < last and (ended or positions[first] < tables.start[s]):
            for k in range(len(met)):
                met[k, first] += cases_so_far[k]
            first += 1
        if first == last:
            continue
        lo, hi = unsigned(first), unsigned(last)
        column = reading.left[s]
        if len(strip) and column >= 0:
            if not (0 <= column - held[0] < len(strip) and held[2] == last):
                held = (column, column, last)
                _gather_strip(block, rows, lo, hi, column, sign, strip)
            values = strip[column - held[0]]
        elif len(strip):
            values = left
            _gather(block, rows, lo, hi, column, origin, sign, left)
        elif held != (reading.left[s], reading.right[s], last):
            held = (reading.left[s], reading.right[s], last)
            _gather(block, rows, lo, hi, reading.left[s], origin, sign, left)
            if reading.rule != STEP:
                _gather(block, rows, lo, hi, reading.right[s], origin, sign, right)
        if reading.rule != STEP:
            rule, fraction = reading.rule, reading.fraction[s]
            for i in range(lo, hi):
                mixed[i] = _combine(rule, left[i], right[i], fraction)
        if per_subject:
            _gather(censoring, rows, lo, hi, tables.censoring_column[s], 1.0, 1.0, inverse)
            floored = 0
            for i in range(lo, hi):
                floored += (inverse[i] < tables.floor) & (case_weights[i] > 0)
                inverse[i] = 1 / max(inverse[i], tables.floor)
                weighted[i], work[6, i] = case_weights[i] * inverse[i], 0.0
            totals[2 * len(tables.edges) + s] += floored

        n_edges = tables.edge_bounds[s + 1] - 1 - tables.edge_bounds[s]
        if n_edges <= FEW_EDGES:
            _tally_by_comparing(values, weights, lo, hi, tables, s, totals, credited)
        else:
            if 16 * (last - first) > n_edges:
                warmth += _warm(tables, s, totals)
            _search(values, lo, hi, tables, s, found)
            _tally_found(found, weights, lo, hi, tables.credit, totals, credited)

        for k in range(len(met)):
            case_weight = tables.case_weight[k, s]
            if per_subject:  # there is then one weighting at most
                for i in range(lo, hi):
                    earned[k, i] += gain[k, i] * inverse[i]
                    met[k, i] += case_weight * inverse[i]
            else:
                cases_so_far[k] += case_weight
    return warmth


@kernel
def _gather(
    block: Block,
    rows: Positions,
    lo: int,
    hi: int,
    column: int,
    origin: float,
    sign: float,
    out: Floats,
) -> None:
    if column < 0:
        for i in range(lo, hi):
            out[i] = origin
        return
    values, offset, step = block.values, unsigned(column * block.column_step), block.row_step
    for i in range(lo, hi):
        out[i] = sign * values[offset + unsigned(rows[i] * step)]


@kernel
def _gather_strip(
    block: Block, rows: Positions, lo: int, hi: int, column: int, sign: float, strip: Floats
) -> None:
    """Neighbouring columns of a row-major block, which come from memory together."""
    values, step, last = block.values, block.row_step, min(STRIP, block.n_columns - column) - 1
    for i in range(lo, hi):
        ahead = np.int64(rows[min(i + unsigned(_AHEAD), hi - unsigned(1))]) * step + column
        prefetch(values, ahead)
        prefetch(values, ahead + last)
        start = unsigned(rows[i] * step + column)
        for k in range(STRIP):  # a loop of fixed length is unrolled
            strip[k, i] = sign * values[start + unsigned(min(k, last))]


@summing_kernel
def _tally_by_comparing(
    values: Floats,
    weights: Floats,
    lo: int,
    hi: int,
    tables: SearchTables,
    s: int,
    totals: Floats,
    earned: Floats,
) -> None:
    first, tie = tables.edge_bounds[s], len(tables.edges)
    for e in range(first, tables.edge_bounds[s + 1] - 1):
        edge = tables.edges[e]
        total = on = above = 0.0
        for i in range(lo, hi):
            weight = weights[i]
            total += weight
            on += weight if values[i] == edge else 0.0
            above += weight if values[i] > edge else 0.0
        # Move the controls that reach this edge out of the slot below it.
        totals[e] += (total if e == first else 0.0) - on - above
        totals[e + tie] += on
        totals[e + 1] += above
        for k in range(len(earned)):
            credit, gain = tables.credit[k], earned[k]
            for_on, for_above = credit[e + tie] - credit[e], credit[e + 1] - credit[e]
            for i in range(lo, hi):
                gain[i] += for_above if values[i] > edge else for_on if values[i] == edge else 0.0


@kernel
def _tally_found(
    found: Positions,
    weights: Floats,
    lo: int,
    hi: int,
    credit: Floats,
    totals: Floats,
    earned: Floats,
) -> None:
    for i in range(lo, hi):
        totals[found[i]] += weights[i]
    for k in range(len(credit)):
        for i in range(lo, hi):
            earned[k, i] += credit[k, found[i]]


@kernel
def _warm(tables: SearchTables, s: int, totals: Floats) -> int:
    """Read a segment's tables in order, which is far faster than letting the searches miss.

    Prefetch instructions will not do: the processor drops them when they come this fast.
    """
    first, keys, seen = tables.edge_bounds[s], tables.bucket_keys, 0
    credit = tables.credit[0] if len(tables.credit) else totals
    for e in range(first, tables.edge_bounds[s + 1], 8):  # a cache line at a time
        seen += tables.edges[unsigned(e)] + totals[unsigned(e)] > credit[unsigned(e)]
    for bucket in range(0, (keys[s, 1] - keys[s, 0]) >> keys[s, 2], 16):
        seen += tables.buckets[unsigned(BUCKETS_PER_EDGE * first + bucket)]
    return seen


@kernel
def _search(
    values: Floats, lo: int, hi: int, tables: SearchTables, s: int, found: Positions
) -> None:
    """Find each value's bucket, and then its slot among the next eight edges at once."""
    edges, buckets, keys, scale = tables.edges, tables.buckets, tables.bucket_keys, tables.scale
    lowest, highest, shift = keys[s, 0], keys[s, 1], keys[s, 2]
    base = BUCKETS_PER_EDGE * tables.edge_bounds[s]
    for i in range(lo, hi):
        found[i] = base + bucket_of(key(values[i], scale), lowest, highest, shift)
    for i in range(lo, hi):
        value, edge = values[i], unsigned(buckets[found[i]])
        passed, equal = place_among_eight(edges, edge, value)
        edge += passed
        if passed == 8:  # a crowded bucket
            beyond = unsigned(buckets[found[i] + 1])
            while edge < beyond:
                middle = (edge + beyond) >> unsigned(1)
                if edges[middle] < value:
                    edge = middle + unsigned(1)
                else:
                    beyond = middle
            equal = unsigned(edges[edge] == value)
        found[i] = edge + equal * unsigned(len(edges))


@kernel
def index_edges(
    edges: Floats, edge_bounds: Integers, scale: Scale, keys: Integers, buckets: Positions
) -> None:
    """Fill ``bucket_keys`` and ``buckets`` for the segments that are searched."""
    for s in range(len(edge_bounds) - 1):
        first, stop = edge_bounds[s], edge_bounds[s + 1] - 1
        if stop - first <= FEW_EDGES:
            continue
        lowest, highest, shift = key_range(
            edges, first, stop, scale, BUCKETS_PER_EDGE * (stop - first)
        )
        keys[s, 0], keys[s, 1], keys[s, 2] = lowest, highest, shift
        base, end = BUCKETS_PER_EDGE * first, BUCKETS_PER_EDGE * (stop + 1)
        for edge in range(first, stop):
            bucket = bucket_of(key(edges[edge], scale), lowest, highest, shift)
            buckets[unsigned(base + bucket + 1)] += 1
        buckets[base] = first
        for bucket in range(base + 1, end):
            buckets[unsigned(bucket)] += buckets[unsigned(bucket - 1)]
