"""Linear interpolation at many distinct times, without a ranking for each.

A *slab* is a run of cases inside one interval of the grid. Across it a control's value moves along
a line, and so stays between its values at the slab's first and last time; rounding keeps that
order. With the far controls roughly sorted, all but a narrow *band* of them are then surely above
a case or surely below it. Only the band and the near controls are compared (``bands.py``).

Narrower slabs have narrower bands but need more sorting. For smooth curves that balances at a time
of n sqrt(d). Curves that jump, or that tie in large groups, widen the bands towards n d.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import Floats, Integers
from ..arrays import spread, take
from ..blocks import as_block, rows_in_block
from ..contest import Contest, PairCounts
from ..segments import split
from ..sorting import sort_ranges
from .bands import Controls, Lineup, Slabs, count_slabs
from .keys import scale_of_curves

_WIDTH = 4  # a slab has at most this many times sqrt(d) cases


def slab_bounds(contest: Contest) -> Integers:
    """Cut the cases wherever the stratum or a column changes, and then into equal parts."""
    columns = [contest.as_curves().reading.left]
    if contest.survival:
        columns.append(contest.survival.column)
    whole = split(contest.pairing, columns, all_near=False).case_bounds
    sizes = np.diff(whole)
    parts = np.ceil(sizes / (_WIDTH * np.sqrt(whole[-1]))).astype(np.int64)
    owner, part = spread(np.zeros_like(parts), parts)
    return np.append(whole[owner] + sizes[owner] * part // parts[owner], whole[-1])


def count_by_slab(contest: Contest, bounds: Integers) -> PairCounts:
    pairing, survival, timed = contest.pairing, contest.survival, contest.as_curves()
    values, by_value = contest.case_values(), np.arange(bounds[-1], dtype=np.uint32)
    sort_ranges(values, by_value, bounds[:-1], bounds[1:])
    first = pairing.event_time[bounds[:-1]]
    fraction = take(timed.reading.fraction, pairing.event_time)
    slabs = Slabs(
        bounds,
        timed.reading.left[first],
        timed.reading.right[first],
        np.minimum.reduceat(fraction, bounds[:-1]),
        np.maximum.reduceat(fraction, bounds[:-1]),
        survival.column[first] if survival else np.empty(0, int),
        survival.floor if survival else 0.0,
        float(contest.convention.tie_credit),
        scale_of_curves(timed.curves.rising),
        pairing.control_start,
        pairing.control_stop,
        by_value,
        *contest.tie_band()(values),
        take(fraction, by_value),
        contest.case_weights.take(by_value, axis=1),
    )
    width = max(len(timed.curves.times), len(bounds))
    block_rows = rows_in_block(timed.curves, width, 4 * bounds[-1] / len(bounds))
    work = partial(_count_block, slabs, float(not timed.curves.rising))
    by_control, totals = contest.visit_controls(work, block_rows, 4 * len(values))
    by_case = np.empty((4, bounds[-1]))
    by_case[:, by_value] = totals.reshape(4, -1)
    return PairCounts(by_case[0], by_case[1], by_case[2], by_case[3] > 0, by_control)


def _count_block(
    slabs: Slabs, origin: float, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
) -> None:
    """The totals are the first four fields of ``PairCounts``, in the order of ``by_value``."""
    order = rows[1].argsort(kind="stable")
    controls = Controls.of(order, rows[1][order], rows[2][order], len(slabs.weight))
    blocks = as_block(rows[0]), as_block(rows[3] if len(rows) > 3 else rows[0])
    lineup = Lineup.empty(len(order), len(slabs.weight), int(np.diff(slabs.bounds).max()))
    count_slabs(*blocks, origin, slabs, controls, lineup, totals.reshape(4, -1))
    outputs[0::2, order], outputs[1::2, order] = controls.earned, controls.met
