"""The one count behind every index: split into segments, assign slots, count near and far."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._conventions import Convention
from .._inputs.curves import Curves
from .._inputs.reading import LINE, RATIO, Reading, intervals, step_reading
from .._inputs.vectors import Flags, Floats, Integers
from .far import BUCKETS_PER_EDGE, FarTables, index_edges
from .near import count_near
from .pairing import Pairing
from .scan import scan
from .segments import Segments, split
from .slots import Slots, assign_slots, within
from .timeline import running_sum
from .visits import FarControls, read_values, rows_in_block


@dataclass(frozen=True)
class TimedCurves:
    """Curves, and how to read them at each event time."""

    curves: Curves
    reading: Reading
    progress: bool | None


@dataclass(frozen=True)
class ControlSurvival:
    """Divide each control's weight by its own G, in a column for each event time."""

    curves: Curves
    column: Integers
    floor: float


@dataclass(frozen=True)
class PairCounts:
    """Sums over each case's controls, of their weights, and over each control's cases, of theirs.

    The first four are by case. The last two are by subject, and only there for a standard error.
    """

    concordant: Floats
    tied: Floats
    comparable: Floats
    floored: Flags | None  # whether any control's own G was under the floor
    earned: Floats | None  # concordant cases, plus the credit for tied ones
    met: Floats | None  # all cases


def count_pairs(
    predictions: TimedCurves | Floats,
    pairing: Pairing,
    convention: Convention,
    control_weight: Floats | None = None,
    case_weight: Floats | None = None,
    control_survival: ControlSurvival | None = None,
) -> PairCounts:
    """Count the pairs of ``pairing``.

    ``predictions`` are curves, or one value a subject that is lower for a worse outlook.
    ``control_weight`` is by subject. ``case_weight`` is by case, and asks for the controls' sums.
    """
    order, n = pairing.order, len(pairing.order)
    timed = predictions if isinstance(predictions, TimedCurves) else None
    readings: list[NDArray[Any]] = [timed.reading.left] if timed else []
    if timed and timed.reading.rule == LINE:
        readings.append(timed.reading.fraction)
    if control_survival:
        readings.append(control_survival.column)
    segments = split(pairing, readings, all_near=not readings)
    slots = _place_own_values(predictions, pairing, segments, convention.tie_tolerance)

    weight = np.ones(n) if control_weight is None else control_weight.take(order)
    floored = None
    if control_survival:
        inverse, floored = _near_inverse_survival(control_survival, pairing, segments, weight)
        weight *= inverse
    credit = convention.tie_credit
    by_case, by_position = count_near(pairing, segments, slots, weight, case_weight, credit)
    del weight
    earned = met = None
    if case_weight is not None:
        earned, met = by_subject = np.empty((2, n))
        earned[order], met[order] = by_position * inverse if control_survival else by_position
    del by_position

    if readings:
        tables = _far_tables(predictions, segments, slots, case_weight, credit, control_survival)
        outputs, totals = _count_far(
            predictions, pairing, segments, tables, control_weight, control_survival
        )
        sizes, n_slots = np.diff(segments.case_bounds), 2 * len(slots.edges)
        from_slot = running_sum(totals[:n_slots], 2 * slots.edge_bounds, backwards=True)
        concordant = from_slot.take(slots.concordant_from)
        by_case[0] += concordant
        by_case[1] += from_slot.take(slots.tied_from) - concordant
        by_case[2] += from_slot[2 * slots.edge_bounds[:-1]].repeat(sizes)
        if floored is not None:
            floored |= (totals[n_slots:] > 0).repeat(sizes)
        if case_weight is not None:
            by_subject += outputs
    return PairCounts(by_case[0], by_case[1], by_case[2], floored, earned, met)


def _place_own_values(
    predictions: TimedCurves | Floats, pairing: Pairing, segments: Segments, tolerance: float
) -> Slots:
    if not isinstance(predictions, TimedCurves):
        return assign_slots(predictions.take(pairing.order), pairing, segments, within(tolerance))
    curves, reading = predictions.curves, predictions.reading.take(segments.event_time)
    entry = segments.of_subjects(pairing.order)
    values = read_values(curves, reading, entry, check_all=False, progress=predictions.progress)
    values = values.take(pairing.order)
    if curves.rising:
        np.negative(values, out=values)
    if reading.rule != RATIO:
        return assign_slots(values, pairing, segments, within(tolerance))
    # Equal hazards give ratios that differ in their last digits, and must still tie.
    rounding = 5e-7 if curves.dtype == np.float32 else 1e-12
    _, width = intervals(curves.times, reading.left, reading.right)
    factor = np.exp(np.clip(tolerance * width, rounding, 700)).repeat(np.diff(segments.case_bounds))
    return assign_slots(values, pairing, segments, lambda ratio: (ratio / factor, ratio * factor))


def _near_inverse_survival(
    survival: ControlSurvival, pairing: Pairing, segments: Segments, weight: Floats
) -> tuple[Floats, Flags]:
    """1 / G by position for the near controls, and the cases that meet a floored one."""
    reading = step_reading(survival.column[segments.event_time])
    entry = segments.of_subjects(pairing.order)
    own = read_values(survival.curves, reading, entry, check_all=False).take(pairing.order)
    floored_before = np.concatenate([[0], ((own < survival.floor) & (weight > 0)).cumsum()])
    far_start = segments.far_start.repeat(np.diff(segments.case_bounds))
    floored = floored_before[far_start] > floored_before[pairing.control_start]
    return 1 / np.maximum(own, survival.floor), floored


def _far_tables(
    predictions: TimedCurves | Floats,
    segments: Segments,
    slots: Slots,
    case_weight: Floats | None,
    tie_credit: float,
    survival: ControlSurvival | None,
) -> FarTables:
    credit, segment_weight = np.zeros(2 * len(slots.edges)), np.zeros(len(segments))
    if case_weight is not None:
        np.add.at(credit, slots.tied_from, tie_credit * case_weight)
        np.add.at(credit, slots.concordant_from, (1 - tie_credit) * case_weight)
        credit = running_sum(credit, 2 * slots.edge_bounds)
        segment_weight = np.add.reduceat(case_weight, segments.case_bounds[:-1])
    keys = np.zeros((len(segments), 3), np.int64)
    buckets = np.zeros(BUCKETS_PER_EDGE * len(slots.edges), np.uint32)
    negated = isinstance(predictions, TimedCurves) and predictions.curves.rising
    index_edges(slots.edges, slots.edge_bounds, float(negated), keys, buckets)
    return FarTables(
        start=segments.far_start,
        stop=segments.far_stop,
        edges=slots.edges,
        edge_bounds=slots.edge_bounds,
        credit=credit,
        case_weight=segment_weight,
        bucket_keys=keys,
        buckets=buckets,
        censoring_column=survival.column[segments.event_time] if survival else np.empty(0, int),
        floor=survival.floor if survival else 0.0,
    )


def _count_far(
    predictions: TimedCurves | Floats,
    pairing: Pairing,
    segments: Segments,
    tables: FarTables,
    control_weight: Floats | None,
    survival: ControlSurvival | None,
) -> tuple[Floats, Floats]:
    n = len(pairing.order)
    if isinstance(predictions, TimedCurves):
        curves, progress = predictions.curves, predictions.progress
        reading = predictions.reading.take(segments.event_time)
    else:  # scores have far controls only when each control's G cuts time into segments
        column = predictions[:, None]
        curves = Curves("risk", np.zeros(1), n, column.dtype, lambda i, j: column[i:j])
        reading, progress = step_reading(np.zeros(len(segments), int)), False
    position = np.empty(n, np.uint32)
    position[pairing.order] = np.arange(n, dtype=np.uint32)
    segments_a_row = (segments.far_stop - segments.far_start).sum() / n
    visit = FarControls(
        reading,
        curves.rising,
        tables,
        check_all=isinstance(predictions, TimedCurves),
        block_rows=rows_in_block(max(len(curves.times), segments_a_row)),
        exact=control_weight is None and survival is None,
    )
    weight = np.broadcast_to(1.0, n) if control_weight is None else control_weight
    beside: list[NDArray[Any] | Curves] = [position, weight]
    return scan(visit, curves, [*beside, survival.curves] if survival else beside, progress)
