"""The plainest count, in NumPy: every case against each of its controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from .arrays import running_total
from .pairing import Pairing
from .reading import STEP, Reading
from .values import combine

_PAIRS = 1 << 16  # compared at once: few enough to stay in cache


@dataclass(frozen=True)
class EveryPair:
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

        if survival is None:
            by_row[2] = _add_comparable(first, stop, weight, self.case_weights, by_case[2])
        outputs[0::2, order] = by_row[0] + self.tie_credit * by_row[1]
        outputs[1::2, order] = by_row[2]

    def _read(self, curves: Floats, cases: slice) -> Floats:
        """Cases by controls: the control's value at the case's time."""
        rule, left, right, fraction = self.reading
        if rule == STEP:
            return curves[left[cases]]
        return combine(rule, curves[left[cases]], curves[right[cases]], fraction[cases, None])


def _add_comparable(
    first: Integers, stop: Integers, weight: Floats, case_weights: Floats, by_case: Floats
) -> Floats:
    """Add the weight of each case's controls to ``by_case``; return that of each row's cases."""
    passed = running_total(weight)
    by_case += passed[stop] - passed[first]
    passed = running_total(case_weights)
    begun, ended = (np.bincount(x, minlength=len(weight) + 1).cumsum()[:-1] for x in (first, stop))
    met: Floats = passed.take(begun, axis=1) - passed.take(ended, axis=1)
    return met


def _sum_over_controls(pairs: NDArray[Any], weight: Floats) -> Any:
    if pairs.dtype == np.bool_ and (weight == 1).all():
        return np.add.reduce(pairs.view(np.uint8), axis=1, dtype=np.uint16)
    # Not a matrix product: BLAS would make the last digits depend on its own threads.
    return np.einsum("ij,j->i", pairs, weight)


def _by_column(block: NDArray[Any], order: Integers, origin: float) -> Floats:
    """The block transposed, with ``origin`` as its column -1."""
    columns = np.empty((block.shape[1] + 1, len(order)))
    columns[:-1], columns[-1] = block[order].T, origin
    return columns
