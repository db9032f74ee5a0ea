"""Values turned into *slots*: places among the cases of a segment.

The sorted, distinct values at which a control's verdict against some case changes are the
segment's *edges*. A value with e edges below it has slot 2e, or 2e + 1 if it equals the next
edge. A control is then tied with a case from one slot up, and concordant from another, whatever
the tolerance for ties; no later step compares predictions for a near control.
"""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats, Integers, Positions
from ..arrays import sort_ranges, take
from ..contest import TieBand
from ..pairing import Pairing
from ..segments import Segments
from .compiler import kernel, unsigned

_PADDING = 7  # a search reads eight edges at once, and may start at the last


@dataclass(frozen=True)
class Slots:
    """Edges and slots are numbered straight through the segments."""

    edges: Floats  # each segment's end with +inf, so that a search stops there
    edge_bounds: Integers  # the first edge of each segment, and the number of edges
    tied_from: Positions  # by case
    concordant_from: Positions  # by case
    own: Positions  # by position: the slot of the subject's own value


def assign_slots(values: Floats, pairing: Pairing, segments: Segments, band: TieBand) -> Slots:
    """``values`` are the own values by position, lower for a worse outlook. They get sorted."""
    n, n_cases = len(values), len(pairing.case_position)
    positions = np.arange(n, dtype=np.uint32)
    sort_ranges(values, positions, segments.own_start, segments.own_stop)
    is_case = np.zeros(n, np.bool_)
    is_case[pairing.case_position] = True
    ranked = np.flatnonzero(take(is_case, positions))
    low, high = band(take(values, ranked))

    edges = np.full(n_cases * (1 if low is high else 2) + len(segments) + _PADDING, np.inf)
    edge_bounds = np.empty(len(segments) + 1, np.int64)
    _merge(low, high, segments.case_bounds, edges, edge_bounds)

    def locate(what: Floats, starts: Integers, stops: Integers, to: Positions) -> Positions:
        slots = np.zeros(n, np.uint32)
        _locate(what, starts, stops, edges, edge_bounds, to, slots)
        return slots

    own = locate(values, segments.own_start, segments.own_stop, positions)
    if low is high:
        tied_from = tied_until = take(own, pairing.case_position)
    else:
        cases = segments.case_bounds[:-1], segments.case_bounds[1:], take(positions, ranked)
        tied_from, tied_until = (locate(v, *cases).take(pairing.case_position) for v in (low, high))
    edges = edges[: edge_bounds[-1] + _PADDING]
    return Slots(edges, edge_bounds, tied_from, tied_until + np.uint32(1), own)


@kernel
def _merge(
    low: Floats, high: Floats, case_bounds: Integers, edges: Floats, edge_bounds: Integers
) -> None:
    count = 0
    for segment in range(len(case_bounds) - 1):
        first = edge_bounds[segment] = count
        i = j = case_bounds[segment]
        stop = case_bounds[segment + 1]
        while j < stop:
            edge = high[unsigned(j)]
            if i < stop and low[unsigned(i)] <= edge:
                j += low[unsigned(i)] == edge
                edge = low[unsigned(i)]
                i += 1
            else:
                j += 1
            if count == first or edge > edges[unsigned(count - 1)]:
                edges[unsigned(count)] = edge
                count += 1
        count += 1  # leaves +inf in place
    edge_bounds[-1] = count


@kernel
def _locate(
    values: Floats,
    starts: Integers,
    stops: Integers,
    edges: Floats,
    edge_bounds: Integers,
    positions: Positions,
    slots: Positions,
) -> None:
    """Walk each segment's sorted values and its edges side by side."""
    for segment in range(len(starts)):
        edge = edge_bounds[segment]
        for i in range(unsigned(starts[segment]), unsigned(stops[segment])):
            edge += edges[unsigned(edge)] < values[i]  # the usual step, without a branch
            while edges[unsigned(edge)] < values[i]:
                edge += 1
            slots[positions[i]] = 2 * edge + (edges[unsigned(edge)] == values[i])
