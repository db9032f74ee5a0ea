"""The count for a large problem: split into segments, assign slots, count near and far."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import Flags, Floats
from ..arrays import accumulate, add_at, take
from ..contest import Contest, ControlSurvival, PairCounts, TimedCurves
from ..curves import Curves, as_block, rows_in_block
from ..pairing import Pairing
from ..reading import STEP, Reading, step_reading
from ..segments import Segments
from ..values import read_values
from .dense import DenseControls, dense_edges
from .keys import Scale, scale_of_curves, scale_of_scores
from .near import count_near
from .search import BUCKETS_PER_EDGE, STRIP, SearchTables, count_block, index_edges
from .slots import Slots, assign_slots

_DENSE_EDGES = 4  # a grid is dense if its segments have at most this many edges, on average


def count_by_segment(contest: Contest, segments: Segments) -> PairCounts:
    pairing, survival, case_weights = contest.pairing, contest.survival, contest.case_weights
    order, n = pairing.order, pairing.n_rows
    slots = _place_own_values(contest, segments)

    floored = np.zeros(len(pairing.case_position), np.bool_)
    if contest.readings():
        by_case, by_control = _count_far(contest, segments, slots, floored)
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


def _count_far(
    contest: Contest, segments: Segments, slots: Slots, floored: Flags
) -> tuple[Floats, Floats]:
    """Sum the pairs with far controls by case and by control, and fill in ``floored``."""
    survival, case_weights, n = contest.survival, contest.case_weights, contest.pairing.n_rows
    # Scores have far controls only when each control's G cuts time into segments.
    timed, is_timed = contest.as_curves(), isinstance(contest.predictions, TimedCurves)
    curves, reading = timed.curves, timed.reading.take(segments.event_time)
    credit = _credit(slots, case_weights, contest.convention.tie_credit)
    segment_weight = np.add.reduceat(case_weights, segments.case_bounds[:-1], axis=1)
    segments_in_row = (segments.far_stop - segments.far_start).sum() / n
    edges_in_segment = slots.edge_bounds[-1] / len(segments) - 1
    width = len(curves.times) + (len(survival.curves.times) if survival else 0)
    block_rows = rows_in_block(curves, max(width, segments_in_row), edges_in_segment)

    work: DenseControls | SearchedControls
    dense = reading.rule == STEP and survival is None and edges_in_segment <= _DENSE_EDGES
    if dense:
        before = np.hstack([np.zeros((len(credit), 1)), segment_weight.cumsum(axis=1)])
        passed = np.concatenate([[0], contest.weight_by_position().cumsum()])
        far_weight = passed[segments.far_stop] - passed[segments.far_start]
        edges = dense_edges(slots, reading.left, credit)
        work = DenseControls(*edges, segments, far_weight, before, curves.rising)
        n_totals = 2 * len(work.number)
    else:
        scale = scale_of_curves(curves.rising) if is_timed else scale_of_scores(slots.edges)
        tables = _search_tables(segments, slots, credit, segment_weight, scale, survival)
        work = SearchedControls(reading, tables, curves.rising)
        n_totals = 2 * len(tables.edges) + len(tables.censoring_column)
        del tables
    del credit

    by_control, totals = contest.visit_controls(work, block_rows, n_totals, work_checks=dense)
    from_slot = work.from_slot(totals, slots)
    if survival:
        floored |= segments.for_each_case(totals[len(from_slot) :] > 0)
    del work, totals  # this is where memory peaks
    by_case = np.empty((3, len(slots.tied_from)))
    by_case[0] = take(from_slot, slots.concordant_from)
    by_case[1] = take(from_slot, slots.tied_from) - by_case[0]
    by_case[2] = segments.for_each_case(from_slot[2 * slots.edge_bounds[:-1]])
    return by_case, by_control


def _credit(slots: Slots, case_weights: Floats, tie_credit: float) -> Floats:
    """What a control earns in each slot, under each row of weights."""
    credits = np.zeros((len(case_weights), 2 * len(slots.edges)))
    for credit, weight in zip(credits, case_weights, strict=True):
        add_at(credit, slots.tied_from, tie_credit * weight)
        add_at(credit, slots.concordant_from, (1 - tie_credit) * weight)
        accumulate(credit, 2 * slots.edge_bounds, backwards=False)
    return credits


def _search_tables(
    segments: Segments,
    slots: Slots,
    credit: Floats,
    segment_weight: Floats,
    scale: Scale,
    survival: ControlSurvival | None,
) -> SearchTables:
    keys = np.zeros((len(segments), 3), np.int64)
    buckets = np.zeros(BUCKETS_PER_EDGE * len(slots.edges), np.uint32)
    index_edges(slots.edges, slots.edge_bounds, scale, keys, buckets)
    return SearchTables(
        start=segments.far_start,
        stop=segments.far_stop,
        edges=slots.edges,
        edge_bounds=slots.edge_bounds,
        credit=np.hstack([credit[:, 0::2], credit[:, 1::2]]),
        case_weight=segment_weight,
        bucket_keys=keys,
        scale=scale,
        buckets=buckets,
        censoring_column=survival.column[segments.event_time] if survival else np.empty(0, int),
        floor=survival.floor if survival else 0.0,
    )


@dataclass(frozen=True)
class SearchedControls:
    """Visits the curves beside each row's position, its weight and, if it has one, its G."""

    reading: Reading
    tables: SearchTables
    rising: bool

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        curves, position, weight, *censoring = rows
        block = as_block(curves)
        n = block.n_rows
        keys = np.sort(position.astype(np.int64) << 32 | np.arange(n))  # quicker than argsort
        order, positions = keys.astype(np.uint32), (keys >> 32).astype(np.float64)
        work, sums = np.empty((7, n)), np.zeros((2, len(self.tables.credit), n))
        work[0] = weight.take(order)
        count_block(
            block,
            as_block(censoring[0]) if censoring else block,
            order,
            positions,
            self.reading,
            float(not self.rising),
            self.tables,
            work,
            np.empty((STRIP * (self.reading.rule == STEP and block.column_step == 1), n | 8)),
            sums[0],
            sums[1],
            np.zeros(len(self.tables.credit)),
            np.empty(n, np.uint32),
            totals,
        )
        for output, part in zip(outputs, sums.swapaxes(0, 1).reshape(-1, n), strict=True):
            add_at(output, order, part)

    def from_slot(self, totals: Floats, slots: Slots) -> Floats:
        """For each slot, the weight of its segment's far controls in that slot or a higher one."""
        weights = np.empty(2 * len(slots.edges))
        weights[0::2], weights[1::2] = totals[: len(weights)].reshape(2, -1)
        accumulate(weights, 2 * slots.edge_bounds, backwards=True)
        return weights
