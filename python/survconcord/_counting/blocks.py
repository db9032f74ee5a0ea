"""A block of rows: its size, and how kernels see it."""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .curves import Curves

# A block should stay in cache between its check and its count, yet be long enough to pay for
# loading each segment's tables. It also sets how long Ctrl-C can wait.
_BLOCK_VALUES = 1 << 21
_BLOCK_ROWS = (256, 16_384)
_LONG_BLOCK = 50_000  # rows; beyond this, more is lost in the cache than is saved on large tables
_COLUMN_PIECE = 2560  # rows; shorter pieces of a column-major matrix are slow to fetch


class Block(NamedTuple):
    """Row r, column c is ``values[r * row_step + c * column_step]``.

    Row-major, column-major and strided input then share one compiled kernel, and need no copy.
    """

    values: NDArray[Any]
    n_rows: int
    n_columns: int
    row_step: int
    column_step: int


def rows_in_block(curves: Curves, values_in_row: float, edges_in_segment: float = 0) -> int:
    rows = min(max(_BLOCK_VALUES / values_in_row, _BLOCK_ROWS[0]), _BLOCK_ROWS[1])
    for_tables = max(min(8 * edges_in_segment, _LONG_BLOCK), 2 * edges_in_segment)
    blocks = ceil(curves.n_subjects / max(rows, for_tables, _COLUMN_PIECE * curves.column_major))
    # An even number of equal blocks keeps two threads equally busy.
    return ceil(curves.n_subjects / (blocks + blocks % 2 if blocks > 1 else 1))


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
