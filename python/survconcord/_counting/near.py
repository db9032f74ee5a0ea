"""Pairs within a segment, in O(n log n): the classic count for risk scores.

Walk back in time, and keep the weight of the controls passed so far in a Fenwick tree over
their slots. On reaching a case the tree holds exactly its controls, and a prefix sum gives the
weight of those above it. The same walk forwards, with the cases in the tree, gives each control
its share, which the standard error needs.
"""

from functools import partial

import numpy as np

from .._inputs.vectors import Floats, Integers
from .compiler import kernel, unsigned
from .pairing import Pairing
from .segments import Segments
from .slots import Slots
from .sorting import Positions
from .threads import WORTH_A_THREAD, run


def count_near(
    pairing: Pairing,
    segments: Segments,
    slots: Slots,
    control_weight: Floats,
    case_weight: Floats | None,
    tie_credit: float,
) -> tuple[Floats, Floats]:
    """Count the pairs of cases and near controls.

    Returns the weight of each case's concordant, tied and comparable controls, and for each
    position the credit that it earns as a control and the weight of the cases that it meets.
    The second is left at 0 without ``case_weight``.
    """
    by_case = np.zeros((3, len(pairing.case_position)))
    by_control = np.zeros((2, len(pairing.order)))
    if not (pairing.control_start[segments.case_bounds[:-1]] < segments.far_start).any():
        return by_case, by_control
    size = 2 * int(np.diff(slots.edge_bounds).max()) + 1
    layout = (
        segments.case_bounds,
        segments.far_start,
        slots.edge_bounds,
        pairing.control_start,
        slots.tied_from,
        slots.concordant_from,
        slots.own,
    )
    walks = [partial(_walk_back, *layout, control_weight, np.empty(size), by_case)]
    if case_weight is not None:
        walks += [
            partial(_walk_forwards, *layout, case_weight, tie_credit, np.empty(size), by_control)
        ]
    list(run(walks, parallel=len(pairing.order) > WORTH_A_THREAD))
    return by_case, by_control


@kernel
def _walk_back(
    case_bounds: Integers,
    far_start: Integers,
    edge_bounds: Integers,
    control_start: Positions,
    tied_from: Positions,
    concordant_from: Positions,
    own: Positions,
    control_weight: Floats,
    tree: Floats,
    by_case: Floats,
) -> None:
    for segment in range(len(far_start)):
        top = 2 * edge_bounds[segment + 1]  # slots count down from here, so above is a prefix
        size = top - 2 * edge_bounds[segment]
        _clear(tree, size)
        position, total = far_start[segment], 0.0
        for case in range(case_bounds[segment + 1] - 1, case_bounds[segment] - 1, -1):
            while position > control_start[case]:
                position -= 1
                _add(tree, size, top - own[position], control_weight[position])
                total += control_weight[position]
            concordant = _prefix(tree, top - concordant_from[case])
            by_case[0, case] = concordant
            by_case[1, case] = _prefix(tree, top - tied_from[case]) - concordant
            by_case[2, case] = total


@kernel
def _walk_forwards(
    case_bounds: Integers,
    far_start: Integers,
    edge_bounds: Integers,
    control_start: Positions,
    tied_from: Positions,
    concordant_from: Positions,
    own: Positions,
    case_weight: Floats,
    tie_credit: float,
    tree: Floats,
    by_control: Floats,
) -> None:
    for segment in range(len(far_start)):
        below = 2 * edge_bounds[segment] - 1
        size = 2 * (edge_bounds[segment + 1] - edge_bounds[segment])
        _clear(tree, size)
        case, total = case_bounds[segment], 0.0
        for position in range(control_start[case], far_start[segment]):
            while case < case_bounds[segment + 1] and control_start[case] <= position:
                weight = case_weight[case]
                _add(tree, size, tied_from[case] - below, tie_credit * weight)
                _add(tree, size, concordant_from[case] - below, (1 - tie_credit) * weight)
                total += weight
                case += 1
            by_control[0, position] = _prefix(tree, own[position] - below)
            by_control[1, position] = total


@kernel
def _clear(tree: Floats, size: int) -> None:
    for node in range(size + 1):
        tree[node] = 0.0


@kernel
def _add(tree: Floats, size: int, node: int, weight: float) -> None:
    while node <= size:
        tree[unsigned(node)] += weight
        node += node & -node


@kernel
def _prefix(tree: Floats, node: int) -> float:
    total = 0.0
    while node:
        total += tree[unsigned(node)]
        node &= node - 1
    return total
