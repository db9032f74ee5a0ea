"""The count for a large problem: split into segments, assign slots, count near and far."""

import numpy as np

from ..._types import Flags, Floats
from ..arrays import add_at, take
from ..contest import Contest, ControlSurvival, PairCounts, TimedCurves
from ..curves import Curves
from ..pairing import Pairing
from ..reading import Reading, step_reading
from ..segments import Segments
from ..values import read_values
from .far import count_far
from .near import count_near
from .slots import Slots, assign_slots


def count_by_segment(contest: Contest, segments: Segments) -> PairCounts:
    pairing, survival, case_weights = contest.pairing, contest.survival, contest.case_weights
    order, n = pairing.order, pairing.n_rows
    slots = _place_own_values(contest, segments)

    floored = np.zeros(len(pairing.case_position), np.bool_)
    if contest.readings():
        by_case, by_control = count_far(contest, segments, slots, floored)
    else:
        by_case = np.zeros((3, len(pairing.case_position)))
        by_control = np.zeros((len(case_weights), 2, n))

    if (pairing.control_start[segments.case_bounds[:-1]] < segments.far_start).any():
        weight, credit = contest.weight_by_position(), contest.convention.tie_credit
        if survival:
            inverse, meets_low = _near_inverse_survival(survival, pairing, segments, weight)
            weight *= inverse
            floored |= meets_low
        by_position = count_near(pairing, segments, slots, weight, case_weights, credit, by_case)
        for total, part in zip(by_control.reshape(-1, n), by_position, strict=True):
            add_at(total, order, part * inverse if survival else pairing.signed(part))
    return PairCounts(by_case[0], by_case[1], by_case[2], floored, by_control)


def _place_own_values(contest: Contest, segments: Segments) -> Slots:
    predictions, pairing = contest.predictions, contest.pairing
    if isinstance(predictions, TimedCurves):
        curves, reading = predictions.curves, predictions.reading.take(segments.event_time)
        values = _own_values(curves, reading, pairing, segments, predictions.progress)
        if curves.rising:
            np.negative(values, out=values)
    else:
        values = take(predictions, pairing.order)
    return assign_slots(values, pairing, segments, contest.tie_band())


def _own_values(
    curves: Curves, reading: Reading, pairing: Pairing, segments: Segments, progress: bool | None
) -> Floats:
    """By position, the value that its row has under the reading of its segment."""
    segment, values = segments.of_positions(len(pairing.order)), np.empty(len(pairing.order))
    for role in pairing.roles():
        rows, entry = pairing.order[role], np.full(curves.n_subjects, -1, np.int32)
        entry[rows] = segment[role]
        by_row = read_values(curves, reading, entry, check_all=False, progress=progress)
        values[role] = take(by_row, rows)
    return values


def _near_inverse_survival(
    survival: ControlSurvival, pairing: Pairing, segments: Segments, weight: Floats
) -> tuple[Floats, Flags]:
    """1 / G by position for the near controls, and the cases that meet a floored one."""
    reading = step_reading(survival.column[segments.event_time])
    own = _own_values(survival.curves, reading, pairing, segments, progress=False)
    floored_before = np.concatenate([[0], ((own < survival.floor) & (weight > 0)).cumsum()])
    far_start = segments.for_each_case(segments.far_start)
    floored = floored_before[far_start] > floored_before[pairing.control_start]
    return 1 / np.maximum(own, survival.floor), floored
