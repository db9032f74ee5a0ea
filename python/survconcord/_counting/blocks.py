"""A block of rows as kernels see it, and the check of its values."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .._inputs.curves import NOISE
from .compiler import kernel, unsigned


class InvalidCurvesError(Exception):
    """A block failed its check. The caller, who has all the rows, finds out why."""


class Block(NamedTuple):
    """Row r, column c is ``values[r * row_step + c * column_step]``.

    Row-major, column-major and strided input then share one compiled kernel, and need no copy.
    """

    values: NDArray[Any]
    n_rows: int
    n_columns: int
    row_step: int
    column_step: int


def as_block(rows: NDArray[Any]) -> Block:
    """View the rows in place; only an unusual type or order costs a copy, of this block alone."""
    if rows.dtype not in (np.float64, np.float32):
        rows = rows.astype(np.float64)
    if not rows.flags.aligned or any(s < 0 or s % rows.itemsize for s in rows.strides):
        rows = rows.copy()
    n_rows, n_columns = rows.shape
    row_step, column_step = (stride // rows.itemsize for stride in rows.strides)
    extent = (n_rows - 1) * row_step + (n_columns - 1) * column_step + 1
    values = as_strided(rows, (extent,), (rows.itemsize,), writeable=False)
    return Block(values, n_rows, n_columns, row_step, column_step)


def check(block: Block, rising: bool) -> None:
    """Make sure that the values are probabilities which move one way only."""
    if not _is_valid(block, -1.0 if rising else 1.0):
        raise InvalidCurvesError


@kernel
def _is_valid(block: Block, sign: float) -> bool:
    values, n_rows, n_columns, row_step, column_step = block
    step, faults = unsigned(column_step), 0
    # Go along whichever axis is contiguous, so that the loop is vectorised.
    if column_step == 1:
        for row in range(n_rows):
            for i in range(unsigned(row * row_step), unsigned(row * row_step + n_columns - 1)):
                faults += _is_fault(values[i], values[i + unsigned(1)], sign)
    elif row_step == 1:
        for column in range(n_columns - 1):
            for i in range(unsigned(column * column_step), unsigned(column * column_step + n_rows)):
                faults += _is_fault(values[i], values[i + step], sign)
    else:
        for row in range(n_rows):
            for column in range(n_columns - 1):
                i = unsigned(row * row_step + column * column_step)
                faults += _is_fault(values[i], values[i + step], sign)
    for row in range(n_rows):
        last = values[row * row_step + (n_columns - 1) * column_step]
        faults += _is_fault(last, last, sign)
    return faults == 0


@kernel
def _is_fault(value: float, following: float, sign: float) -> bool:
    change = np.float64(following) - np.float64(value)
    return not ((value >= -NOISE) & (value <= 1 + NOISE) & (sign * change <= NOISE))
