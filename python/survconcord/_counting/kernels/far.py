"""The pass over the curves that counts the pairs of cases and far controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import Flags, Floats
from ..arrays import accumulate, add_at, take
from ..blocks import as_block, rows_in_block
from ..contest import Contest, ControlSurvival, TimedCurves
from ..reading import STEP, Reading
from ..segments import Segments
from ..sorting import sort_ranges
from .dense import DenseControls, dense_edges
from .keys import Scale, scale_of_curves, scale_of_scores
from .search import BUCKETS_PER_EDGE, SearchTables, count_block, index_edges
from .slots import Slots

_DENSE_EDGES = 4  # a grid is dense if its segments have at most this many edges, on average


def count_far(
    contest: Contest, segments: Segments, slots: Slots, floored: Flags
) -> tuple[Floats, Floats]:
    """Return the sums of ``PairCounts`` by case and by control, and fill in its ``floored``."""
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
        order, positions = np.arange(n, dtype=np.uint32), position.astype(np.float64)
        sort_ranges(positions, order, np.array([0]), np.array([n]))
        work, sums = np.empty((7, n)), np.zeros((2, len(self.tables.credit), n))
        work[0] = weight[order]
        count_block(
            block,
            as_block(censoring[0]) if censoring else block,
            order,
            positions,
            self.reading,
            float(not self.rising),
            self.tables,
            work,
            sums[0],
            sums[1],
            np.zeros(len(self.tables.credit)),
            np.empty(n, np.uint32),
            totals,
        )
        outputs[0::2, order], outputs[1::2, order] = sums

    def from_slot(self, totals: Floats, slots: Slots) -> Floats:
        """For each slot, the weight of its segment's far controls in that slot or a higher one."""
        weights = np.empty(2 * len(slots.edges))
        weights[0::2], weights[1::2] = totals[: len(weights)].reshape(2, -1)
        accumulate(weights, 2 * slots.edge_bounds, backwards=True)
        return weights
