"""The choice of how to count pairs, and the plainest way: every case against each control."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from .contest import Contest, PairCounts, TimedCurves
from .curves import rows_in_block
from .pairing import Pairing
from .reading import LINE, STEP, Reading
from .segments import split
from .size import is_small
from .values import combine

_SLAB_COST = 10  # a control's visit to a slab takes about as long as this many to segments
_PAIRS = 1 << 16  # compared at once: few enough to stay in cache


def count_pairs(contest: Contest) -> PairCounts:
    if is_small(contest.pairing.n_rows):
        return _count_directly(contest)
    from .kernels.segmented import count_by_segment
    from .kernels.slabs import count_by_slab, slab_bounds

    readings, predictions = contest.readings(), contest.predictions
    segments = split(contest.pairing, readings, all_near=not readings)
    if isinstance(predictions, TimedCurves) and predictions.reading.rule == LINE:
        bounds = slab_bounds(contest)
        if len(segments) > _SLAB_COST * len(bounds):
            return count_by_slab(contest, bounds)
    return count_by_segment(contest, segments)


def _count_directly(contest: Contest) -> PairCounts:
    """The count for a small problem, in NumPy."""
    timed, pairing, survival = contest.as_curves(), contest.pairing, contest.survival
    width = max(len(timed.curves.times), len(survival.curves.times) if survival else 0)
    work = _EveryPair(
        pairing,
        timed.reading.take(pairing.event_time),
        *contest.tie_band()(contest.case_values()),
        contest.case_weights,
        contest.convention.tie_credit,
        censoring_column=survival.column[pairing.event_time] if survival else np.empty(0, int),
        floor=survival.floor if survival else 0.0,
        rising=timed.curves.rising,
    )
    block_rows = rows_in_block(timed.curves, width)
    by_control, totals = contest.visit_controls(work, block_rows, 4 * len(work.low))
    concordant, tied, comparable, floored = totals.reshape(4, -1)
    return PairCounts(concordant, tied, comparable, floored > 0, by_control)


@dataclass(frozen=True)
class _EveryPair:
    """Its arrays are by case, and its totals are the first four fields of ``PairCounts``."""

    pairing: Pairing
    reading: Reading
    low: Floats  # the values that tie with the case's
    high: Floats
    case_weights: Floats
    tie_credit: float
    censoring_column: Integers
    floor: float
    rising: bool

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        order = rows[1].argsort()
        position, weight = rows[1][order], rows[2][order]
        curves = _by_column(rows[0], order, origin=float(not self.rising))
        if self.rising:
            np.negative(curves, out=curves)
        survival = _by_column(rows[3], order, origin=1.0) if len(rows) > 3 else None
        # In that order each case's controls are the rows [first, stop). Narrow types compare fast.
        first = position.searchsorted(self.pairing.control_start).astype(np.int16)
        stop = position.searchsorted(self.pairing.control_stop).astype(np.int16)
        by_case = totals.reshape(4, -1)
        by_row = np.zeros((3, len(self.case_weights), len(order)))

        step = max(1, _PAIRS // len(order))
        for cases in (slice(i, i + step) for i in range(0, len(first), step)):
            span = slice(first[cases][0], stop[cases][-1])
            row = np.arange(span.start, span.stop, dtype=np.int16)
            met = (first[cases, None] <= row) & (row < stop[cases, None])
            values = self._read(curves[:, span], cases)
            concordant = met & (values > self.high[cases, None])
            tied = (met & (values >= self.low[cases, None])) ^ concordant
            kinds: list[NDArray[Any]] = [concordant, tied]
            if survival is not None:
                own = survival[self.censoring_column[cases], span]
                by_case[3, cases] += (met & (own < self.floor) & (weight[span] > 0)).any(axis=1)
                inverse = 1 / np.maximum(own, self.floor)
                kinds = [concordant * inverse, tied * inverse, met * inverse]
            for k, pairs in enumerate(kinds):
                if pairs.any():
                    by_case[k, cases] += _sum_over_controls(pairs, weight[span])
                    by_row[k, :, span] += np.einsum("wi,ij->wj", self.case_weights[:, cases], pairs)

        if survival is None:  # the weight of all pairs then follows from running totals
            passed, rank = _running_total(weight), np.arange(len(order))
            by_case[2] += passed[stop] - passed[first]
            passed = _running_total(self.case_weights)
            begun, ended = (ends.searchsorted(rank, side="right") for ends in (first, stop))
            by_row[2] = passed[:, begun] - passed[:, ended]
        outputs[0::2, order] = by_row[0] + self.tie_credit * by_row[1]
        outputs[1::2, order] = by_row[2]

    def _read(self, curves: Floats, cases: slice) -> Floats:
        """Cases by controls: the control's value at the case's time."""
        rule, left, right, fraction = self.reading
        if rule == STEP:
            return curves[left[cases]]
        return combine(rule, curves[left[cases]], curves[right[cases]], fraction[cases, None])


def _sum_over_controls(pairs: NDArray[Any], weight: Floats) -> Any:
    if pairs.dtype == np.bool_ and (weight == 1).all():
        return np.add.reduce(pairs.view(np.uint8), axis=1, dtype=np.uint16)
    # Not a matrix product: BLAS would make the last digits depend on its own threads.
    return np.einsum("ij,j->i", pairs, weight)


def _running_total(weights: Floats) -> Floats:
    """Along the last axis, the sum of the weights before each, and of all."""
    total = np.zeros((*weights.shape[:-1], weights.shape[-1] + 1))
    weights.cumsum(axis=-1, out=total[..., 1:])
    return total


def _by_column(block: NDArray[Any], order: Integers, origin: float) -> Floats:
    """The block transposed, with ``origin`` as its column -1."""
    columns = np.empty((block.shape[1] + 1, len(order)))
    columns[:-1], columns[-1] = block[order].T, origin
    return columns
