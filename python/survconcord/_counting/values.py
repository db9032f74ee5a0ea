"""Passes over the curves that read a value, or a few, for each subject."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from .curves import NOISE, Curves, as_block, rows_in_block
from .flaws import describe_invalid
from .reading import LINE, STEP, Reading
from .scan import Visit, scan


def combine(rule: int, left: Floats, right: Floats, fraction: Floats) -> Floats:
    """The value of a reading that is not a step, from those of its two columns."""
    with np.errstate(all="ignore"):  # values may not have been checked yet
        if rule == LINE:
            return left + fraction * (right - left)
        ratio = right / left
        # A rise is a negative hazard, unless it is only noise. From 0 the hazard is endless.
        return np.where(left <= 0, 0.0, np.where(right - left > NOISE, ratio, ratio.clip(0, 1)))


def read_values(
    curves: Curves,
    reading: Reading,
    entry: Integers,
    *,
    check_all: bool,
    progress: bool | None = False,
) -> Floats:
    """One value a subject: that of its ``entry`` in ``reading``, or 0 where the entry is -1."""
    if curves.values_in and reading.rule == STEP:
        values = curves.values_in(reading.left[entry]) * (entry >= 0)
    else:
        block_rows = rows_in_block(curves, len(curves.times) if check_all else 1)
        work = partial(_own_values, reading, float(not curves.rising))
        visit = Visit(work, block_rows, curves.rising, check_all, n_outputs=1)
        values = scan(visit, curves, [entry], progress)[0][0]
    if not np.isfinite(values).all():
        raise describe_invalid(curves)
    return values


def read_columns(curves: Curves, reading: Reading, progress: bool | None) -> Floats:
    """A row for each entry of ``reading``, a column for each subject. The curves are checked."""
    if curves.values_in and reading.rule == STEP:
        return np.array([curves.values_in(column) for column in reading.left[:, None]])
    block_rows = rows_in_block(curves, len(curves.times))
    work = partial(_columns, reading, float(not curves.rising))
    visit = Visit(work, block_rows, curves.rising, check_all=True, n_outputs=len(reading.left))
    return scan(visit, curves, [], progress)[0]


def _own_values(
    reading: Reading, origin: float, rows: Sequence[NDArray[Any]], outputs: Floats, _: Floats
) -> None:
    """``rows`` holds a block of curves and each row's entry; ``origin`` is their value at 0."""
    block, wanted = as_block(rows[0]), np.flatnonzero(rows[1] >= 0)
    entry = rows[1].take(wanted).astype(np.intp)

    def read(columns: Integers) -> Floats:
        column = columns.take(entry)
        at = wanted * block.row_step + np.maximum(column, 0) * block.column_step
        return np.where(column < 0, origin, block.values[at].astype(np.float64))

    values = read(reading.left)
    if reading.rule != STEP:
        values = combine(reading.rule, values, read(reading.right), reading.fraction[entry])
    outputs[0][wanted] = values


def _columns(
    reading: Reading, origin: float, rows: Sequence[NDArray[Any]], outputs: Floats, _: Floats
) -> None:
    def read(columns: Integers) -> Floats:
        values: Floats = rows[0][:, columns].T.astype(np.float64, copy=False)
        values[columns < 0] = origin
        return values

    rule, left, right, fraction = reading
    values = read(left)
    outputs[:] = values if rule == STEP else combine(rule, values, read(right), fraction[:, None])
