"""Pairs within a segment, in O(n log n): the classic count for risk scores.

Walk back in time, and keep the weight of the controls passed so far in a tree of prefix sums
over their slots. On reaching a case the tree holds exactly its controls, and one sum gives the
weight of those above it. The same walk forwards, with the cases in the tree, gives each control
its share, which the standard error needs.

The tree does a Fenwick tree's job with eight children to a node, which is one cache line. Each
child's entry holds the weight of its elder siblings. A sum then reads one entry a level, and an
insertion is one vector addition a level, with no branch to mispredict.
"""

from functools import partial

import numpy as np

from ..._types import Floats, Integers, Positions
from ..pairing import Pairing
from ..segments import Segments
from ..threads import WORTH_A_THREAD, run
from .compiler import kernel, unsigned
from .instructions import add_to_younger, prefetch
from .slots import Slots

_AHEAD = 16  # steps; a large tree is out of cache, but its next leaves are known

Layout = tuple[Integers, Integers, Integers, Positions, Positions, Positions, Positions]


def count_near(
    pairing: Pairing,
    segments: Segments,
    slots: Slots,
    control_weight: Floats,
    case_weights: Floats,
    tie_credit: float,
    by_case: Floats,
) -> Floats:
    """Add the weight of each case's concordant, tied and comparable near controls to ``by_case``.

    For each row of ``case_weights``, return two by position: the credit that a subject earns as a
    control, and the weight of the cases that it meets.
    """
    by_control = np.zeros((len(case_weights), 2, len(pairing.order)))
    size = 2 * int(np.diff(slots.edge_bounds).max())
    bounds = segments.case_bounds, segments.far_start, slots.edge_bounds
    layout = *bounds, pairing.control_start, slots.tied_from, slots.concordant_from, slots.own
    walks = [partial(_walk_back, layout, control_weight, _new_tree(size), by_case)]
    for weight, sums in zip(case_weights, by_control, strict=True):
        walks.append(partial(_walk_forwards, layout, weight, tie_credit, _new_tree(size), sums))
    list(run(walks, parallel=len(pairing.order) > WORTH_A_THREAD))
    return by_control.reshape(-1, len(pairing.order))


def _new_tree(size: int) -> Floats:
    """Room for every level, starting on a cache line."""
    memory = np.empty(size + size // 7 + 128)
    return memory[-memory.ctypes.data % 64 // 8 :]


@kernel
def _walk_back(layout: Layout, control_weight: Floats, tree: Floats, by_case: Floats) -> None:
    case_bounds, far_start, edge_bounds, control_start, tied_from, concordant_from, own = layout
    for segment in range(len(far_start)):
        top = 2 * edge_bounds[segment + 1]  # slots count down from here, so above is a prefix
        size = top - 2 * edge_bounds[segment]
        _clear(tree, size)
        position, total = far_start[segment], 0.0
        for case in range(case_bounds[segment + 1] - 1, case_bounds[segment] - 1, -1):
            while position > control_start[case]:
                position -= 1
                _expect(tree, size, top - 1 - own[max(position - _AHEAD, 0)])
                _add(tree, size, top - 1 - own[position], control_weight[position])
                total += control_weight[position]
            concordant = _sum_below(tree, size, top - concordant_from[case])
            by_case[0, case] += concordant
            by_case[1, case] += _sum_below(tree, size, top - tied_from[case]) - concordant
            by_case[2, case] += total


@kernel
def _walk_forwards(
    layout: Layout, case_weight: Floats, tie_credit: float, tree: Floats, by_control: Floats
) -> None:
    case_bounds, far_start, edge_bounds, control_start, tied_from, concordant_from, own = layout
    for segment in range(len(far_start)):
        bottom = 2 * edge_bounds[segment]
        size = 2 * (edge_bounds[segment + 1] - edge_bounds[segment])
        _clear(tree, size)
        case, total = case_bounds[segment], 0.0
        for position in range(control_start[case], far_start[segment]):
            _expect(tree, size, own[min(position + _AHEAD, len(own) - 1)] - bottom)
            while case < case_bounds[segment + 1] and control_start[case] <= position:
                weight = case_weight[case]
                _add(tree, size, tied_from[case] - bottom, tie_credit * weight)
                _add(tree, size, concordant_from[case] - bottom, (1 - tie_credit) * weight)
                total += weight
                case += 1
            by_control[0, position] = _sum_below(tree, size, own[position] - bottom + 1)
            by_control[1, position] = total


@kernel
def _clear(tree: Floats, size: int) -> None:
    length = 0
    while size:
        length, size = length + (size | 7) + 1, size >> 3
    for entry in range(length):
        tree[entry] = 0.0


@kernel
def _expect(tree: Floats, size: int, leaf: int) -> None:
    prefetch(tree, leaf)
    prefetch(tree, (size | 7) + 1 + (leaf >> 3))


@kernel
def _add(tree: Floats, size: int, leaf: int, weight: float) -> None:
    level = 0
    while size:
        add_to_younger(tree, level + (leaf & ~7), leaf & 7, weight)
        level, size, leaf = level + (size | 7) + 1, size >> 3, leaf >> 3


@kernel
def _sum_below(tree: Floats, size: int, leaf: int) -> float:
    level, total = 0, 0.0
    while size:
        total += tree[unsigned(level + leaf)]
        level, size, leaf = level + (size | 7) + 1, size >> 3, leaf >> 3
    return total
