"""Far controls on a dense grid, where a column has only a case or two.

There is then nothing to search. Each value meets its column's edges in a vectorised comparison,
along whichever axis is contiguous, and the pass runs at nearly the speed of memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers
from ..curves import Block, as_block
from ..flaws import Flaws, find_flaws, flawless
from ..segments import Segments
from .compiler import summing_kernel, unsigned
from .slots import Slots
from .validity import faults_in_columns

# By row, its first edge, its last and its weight; by edge, the two totals; by row, its credit.
Work = tuple[Integers, Integers, Floats, Floats, Floats, Floats]


class Edges(NamedTuple):
    """An entry for each edge, leaving out the +inf that ends each segment."""

    value: Floats
    column: Integers
    credit_on: Floats  # [weighting of the cases, edge]: what a control gains by reaching the edge
    credit_above: Floats


@dataclass(frozen=True)
class DenseControls:
    """Visits the curves beside each row's position and weight."""

    edges: Edges
    number: Integers  # of each edge in `Slots`
    bounds: Integers  # the first edge of each segment, and the number of edges
    segments: Segments
    far_weight: Floats  # of each segment's far controls
    cases_before: Floats  # the weight of the cases in earlier segments
    rising: bool

    def __call__(
        self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
    ) -> list[Flaws]:
        curves, position, weight = rows[0], rows[1], np.array(rows[2])
        block = as_block(curves)
        # Each row is a far control in the segments [joins, leaves).
        leaves = self.segments.far_start.searchsorted(position, side="right")
        joins = np.minimum(self.segments.far_stop.searchsorted(position, side="right"), leaves)
        first, stop = self.bounds[joins], self.bounds[leaves]
        on, above = totals.reshape(2, -1)
        earned = np.zeros((len(self.cases_before), block.n_rows))
        shared = block, self.edges, float(not self.rising), (first, stop, weight, on, above, earned)
        # Going down the columns reads every row for every edge, which many strata would waste.
        if block.row_step == 1 and (stop - first).mean() > len(on) / 10:
            valid = _down_columns(*shared, self.edges.column.argsort(kind="stable"))
            flaws = [flawless(curves)] if valid else find_flaws(curves, self.rising, small=False)
        else:
            flaws = find_flaws(curves, self.rising, small=False)
            _along_rows(*shared, np.empty(len(on)))
        outputs[0::2] = earned
        outputs[1::2] = self.cases_before[:, leaves] - self.cases_before[:, joins]
        return flaws

    def from_slot(self, totals: Floats, slots: Slots) -> Floats:
        """For each slot, the weight of its segment's far controls in that slot or a higher one."""
        on, above = totals.reshape(2, -1)
        weights = np.zeros(2 * len(slots.edges))
        weights[2 * slots.edge_bounds[:-1]] = self.far_weight
        weights[2 * self.number + 1] = on + above
        weights[2 * self.number + 2] = above
        return weights


def dense_edges(slots: Slots, column: Integers, credit: Floats) -> tuple[Edges, Integers, Integers]:
    """Return ``edges``, ``number`` and ``bounds``. ``column`` is by segment, ``credit`` by slot."""
    bounds = slots.edge_bounds - np.arange(len(slots.edge_bounds))
    segment = np.arange(len(column)).repeat(bounds[1:] - bounds[:-1])
    number = np.arange(len(segment)) + segment
    on, above = (credit.take(2 * number + step, 1) - credit.take(2 * number, 1) for step in (1, 2))
    return Edges(slots.edges[number], column[segment], on, above), number, bounds.astype(np.int32)


@summing_kernel
def _along_rows(block: Block, edges: Edges, origin: float, work: Work, values: Floats) -> None:
    first, stop, column, sign = work[0], work[1], edges.column, 2 * origin - 1
    # With one event at each grid time, a row is already laid out as the edges are.
    in_place = block.column_step == 1 and column[0] >= 0
    for e in range(1, len(column)):
        in_place &= column[e] == column[e - 1] + 1
    for row in range(block.n_rows):
        lo, hi, start = unsigned(first[row]), unsigned(stop[row]), row * block.row_step
        if in_place:
            _compare_row(block.values[start + column[0] :], sign, row, edges, work)
            continue
        for e in range(lo, hi):
            at = unsigned(start + max(column[e], 0) * block.column_step)
            values[e] = block.values[at] if column[e] >= 0 else origin
        _compare_row(values, sign, row, edges, work)


@summing_kernel
def _compare_row(values: Floats, sign: float, row: int, edges: Edges, work: Work) -> None:
    """Add one control to ``on`` and ``above``, and note the credit that it earns."""
    first, stop, weights, on, above, earned = work
    lo, hi, weight = unsigned(first[row]), unsigned(stop[row]), weights[row]
    edge, ties = edges.value, 0
    for e in range(lo, hi):
        above[e] += weight if sign * values[e] > edge[e] else 0.0
        ties += sign * values[e] == edge[e]
    if ties:
        for e in range(lo, hi):
            on[e] += weight if sign * values[e] == edge[e] else 0.0
    for k in range(len(earned)):
        credit_on, credit_above, total = edges.credit_on[k], edges.credit_above[k], 0.0
        for e in range(lo, hi):
            total += credit_above[e] * (sign * values[e] > edge[e])
            total += credit_on[e] * (sign * values[e] == edge[e])
        earned[k, row] = total


@summing_kernel
def _down_columns(block: Block, edges: Edges, origin: float, work: Work, order: Integers) -> bool:
    """Also return whether the values are valid: so wide a block would not stay in cache for that.

    ``order`` lists the edges by column.
    """
    first, stop, weight, on, above, earned = work
    checked = faults = 0
    for place in range(len(order)):
        e = order[place]
        faults += faults_in_columns(block, checked, edges.column[e] + 1, 2 * origin - 1)
        checked = edges.column[e] + 1
        edge, in_grid = edges.value[e], edges.column[e] >= 0
        scale, shift = (2 * origin - 1, 0.0) if in_grid else (0.0, origin)
        start = unsigned(max(edges.column[e], 0) * block.column_step)
        sum_on = sum_above = 0.0
        for row in range(unsigned(block.n_rows)):
            value, own = scale * block.values[start + row] + shift, weight[row]
            is_control = (first[row] <= np.int32(e)) & (np.int32(e) < stop[row])
            sum_on += own if is_control & (value == edge) else 0.0
            sum_above += own if is_control & (value > edge) else 0.0
        on[e] += sum_on
        above[e] += sum_above
        for k in range(len(earned)):
            gain, for_on, for_above = earned[k], edges.credit_on[k, e], edges.credit_above[k, e]
            for row in range(unsigned(block.n_rows)):
                value = scale * block.values[start + row] + shift
                credit = for_above if value > edge else for_on if value == edge else 0.0
                is_control = (first[row] <= np.int32(e)) & (np.int32(e) < stop[row])
                gain[row] += credit if is_control else 0.0
    return faults + faults_in_columns(block, checked, block.n_columns, 2 * origin - 1) == 0
