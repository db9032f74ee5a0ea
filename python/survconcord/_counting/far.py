"""The kernels that read curves: each subject's own value, and the pairs with far controls.

They share a file because a case and a control must turn equal curves into the very same number.

For each segment, the far controls in a block of rows are gathered, and each finds its slot among
the segment's edges. A histogram of the slots is all that the cases need, and a table of the credit
earned in each slot is all that the controls need. That is O(n K) on a grid of K points.
"""

from typing import NamedTuple

import numpy as np

from .._inputs.reading import LINE, STEP, Reading
from .._inputs.vectors import Floats, Integers
from .blocks import Block
from .compiler import kernel, summing_kernel, unsigned
from .sorting import Positions

FEW_EDGES = 6  # up to here, a vectorised comparison with every edge beats a search
BUCKETS_PER_EDGE = 4  # at most; rounding to a power of two leaves at least half as many


class FarTables(NamedTuple):
    """All that a block of rows needs to know of the cases. Entries are by segment unless noted."""

    start: Integers  # the positions of the far controls
    stop: Integers
    edges: Floats
    edge_bounds: Integers
    credit: Floats  # by slot: the weight of the cases that a control beats, plus credit for ties
    case_weight: Floats
    bucket_keys: Integers  # [segment]: the lowest key, the highest, and the shift to a bucket
    buckets: Positions  # the first edge in or after each bucket
    censoring_column: Integers  # empty unless each control has a G of its own
    floor: float


@kernel
def read_own(block: Block, segment: Integers, reading: Reading, origin: float, out: Floats) -> None:
    """Each row's value under its segment's reading. ``origin`` is the curves' value at time 0."""
    for row in range(block.n_rows):
        s = segment[row]
        if s >= 0:
            left = right = origin
            if reading.left[s] >= 0:
                left = block.values[row * block.row_step + reading.left[s] * block.column_step]
            if reading.right[s] >= 0:
                right = block.values[row * block.row_step + reading.right[s] * block.column_step]
            out[row] = _combine(reading.rule, left, right, reading.fraction[s])


@kernel
def _combine(rule: int, left: float, right: float, fraction: float) -> float:
    if rule == STEP:
        return left
    if rule == LINE:
        return left + fraction * (right - left)
    return min(max(right / left, 0.0), 1.0) if left > 0 else 0.0  # S = 0 is an endless hazard


@kernel
def count_far(
    block: Block,
    censoring: Block,
    rows: Positions,
    positions: Floats,
    reading: Reading,
    origin: float,
    tables: FarTables,
    work: Floats,
    found: Positions,
    totals: Floats,
) -> None:
    """Count one block, whose ``rows`` come in the order of their ``positions``.

    ``work`` has a column for each of them. Its row 0 brings their case weights, rows 1 and 2
    return the credit that they earn and the weight of the cases that they meet, and the rest is
    scratch. ``totals`` is the histogram by slot, then a count by segment of floored controls.
    """
    case_weights, earned, met = work[0], work[1], work[2]
    left, right, mixed, inverse, weighted = work[3], work[4], work[5], work[6], work[7]
    values = left if reading.rule == STEP else mixed
    per_subject = len(tables.censoring_column) > 0
    weights = weighted if per_subject else case_weights
    sign = 2 * origin - 1  # a lower value is always the worse outlook
    first = last = 0
    held = (-1, -1, -1)
    for s in range(len(tables.start)):
        while first < len(rows) and positions[first] < tables.start[s]:
            first += 1
        while last < len(rows) and positions[last] < tables.stop[s]:
            last += 1
        if first >= last:
            continue
        lo, hi = unsigned(first), unsigned(last)
        if held != (reading.left[s], reading.right[s], last):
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
                weighted[i] = case_weights[i] * inverse[i]
            totals[2 * len(tables.edges) + s] += floored

        edge, stop = tables.edge_bounds[s], tables.edge_bounds[s + 1] - 1
        if stop - edge <= FEW_EDGES:
            for e in range(edge, stop):
                on = tables.credit[2 * e + 1] - tables.credit[2 * e]
                above = tables.credit[2 * e + 2] - tables.credit[2 * e]
                sums = _compare(
                    values, weights, inverse, lo, hi, tables.edges[e], on, above, earned
                )
                # Move the controls that reach this edge out of the slot below it.
                totals[2 * e] += (sums[0] if e == edge else 0.0) - sums[1] - sums[2]
                totals[2 * e + 1] += sums[1]
                totals[2 * e + 2] += sums[2]
        else:
            _search(values, lo, hi, 1 - origin, tables, s, found)
            credit = tables.credit
            for i in range(lo, hi):
                totals[found[i]] += weights[i]
                earned[i] += credit[found[i]] * inverse[i]
        case_weight = tables.case_weight[s]
        for i in range(lo, hi):
            met[i] += case_weight * inverse[i]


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


@summing_kernel
def _compare(
    values: Floats,
    weights: Floats,
    inverse: Floats,
    lo: int,
    hi: int,
    edge: float,
    credit_on: float,
    credit_above: float,
    earned: Floats,
) -> tuple[float, float, float]:
    """The weight of all controls, of those on the edge and of those above it."""
    total = on = above = 0.0
    for i in range(lo, hi):
        is_on, is_above, weight = values[i] == edge, values[i] > edge, weights[i]
        total += weight
        on += weight if is_on else 0.0
        above += weight if is_above else 0.0
        earned[i] += (credit_above if is_above else credit_on if is_on else 0.0) * inverse[i]
    return total, on, above


@kernel
def _search(
    values: Floats, lo: int, hi: int, offset: float, tables: FarTables, s: int, found: Positions
) -> None:
    """Find slots in short loops whose steps do not wait on each other, or on a branch."""
    edges, buckets, keys = tables.edges, tables.buckets, tables.bucket_keys
    lowest, highest, shift = keys[s, 0], keys[s, 1], keys[s, 2]
    base = BUCKETS_PER_EDGE * tables.edge_bounds[s]
    for i in range(lo, hi):
        found[i] = base + _bucket(_key(values[i] + offset), lowest, highest, shift)
    for i in range(lo, hi):
        found[i] = buckets[found[i]]
    for i in range(lo, hi):
        value, edge = values[i], unsigned(found[i])
        edge += unsigned(edges[edge] < value)
        edge += unsigned(edges[edge] < value)
        if edges[edge] < value:  # a crowded bucket
            bucket = base + _bucket(_key(value + offset), lowest, highest, shift)
            beyond = unsigned(buckets[bucket + 1])
            while edge < beyond:
                middle = (edge + beyond) >> unsigned(1)
                if edges[middle] < value:
                    edge = middle + unsigned(1)
                else:
                    beyond = middle
        found[i] = edge + edge + unsigned(edges[edge] == value)


@kernel
def index_edges(
    edges: Floats, edge_bounds: Integers, offset: float, keys: Integers, buckets: Positions
) -> None:
    """Fill ``bucket_keys`` and ``buckets`` for the segments that are searched."""
    for s in range(len(edge_bounds) - 1):
        first, stop = edge_bounds[s], edge_bounds[s + 1] - 1
        if stop - first <= FEW_EDGES:
            continue
        outliers = 1 + (stop - first) // 512  # a value of 0 or 1 would stretch all the buckets
        lowest = _key(edges[first + outliers] + offset)
        highest = _key(edges[stop - 1 - outliers] + offset)
        shift = 0
        while (highest - lowest) >> shift >= BUCKETS_PER_EDGE * (stop - first):
            shift += 1
        keys[s, 0], keys[s, 1], keys[s, 2] = lowest, highest, shift
        base, end = BUCKETS_PER_EDGE * first, BUCKETS_PER_EDGE * (stop + 1)
        for edge in range(first, stop):
            bucket = _bucket(_key(edges[edge] + offset), lowest, highest, shift)
            buckets[unsigned(base + bucket + 1)] += 1
        buckets[base] = first
        for bucket in range(base + 1, end):
            buckets[unsigned(bucket)] += buckets[unsigned(bucket - 1)]


@kernel
def _key(probability: float) -> int:
    """Roughly the logit, from the bits of a float: it spreads out values that crowd 0 or 1."""
    p = min(abs(max(probability, 0.0)), 1.0)
    return np.float64(p).view(np.int64) - np.float64(1 - p).view(np.int64)  # type: ignore[return-value]


@kernel
def _bucket(key: int, lowest: int, highest: int, shift: int) -> int:
    return (min(max(key, lowest), highest) - lowest) >> shift
