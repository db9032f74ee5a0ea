"""Curves on a grid, read in blocks of rows wherever they are kept."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .._types import Floats, Integers

# How far a value may stray from [0, 1], or a curve move the wrong way, in one step. Sums of a
# hundred float32 probabilities stay well within it, also after a cast to float64.
NOISE = 1e-5

# Values in a block that has to be computed or converted: 32 MB of float64.
_COMPUTED_VALUES = 1 << 22
_SAMPLE_ROWS, _RUN = 256, 16

# A block should stay in cache between its check and its count, yet be long enough to pay for
# loading each segment's tables. It also sets how long Ctrl-C can wait.
_BLOCK_VALUES = 1 << 21
_BLOCK_ROWS = (256, 16_384)
_LONG_BLOCK = 50_000  # rows; beyond this, more is lost in the cache than is saved on large tables
_COLUMN_PIECE = 2560  # rows; shorter pieces of a column-major matrix are slow to fetch


def rows_to_compute(grid: Floats) -> int:
    """How many curves on this grid to compute or convert at once."""
    return max(1, _COMPUTED_VALUES // len(grid))


@dataclass(frozen=True)
class Curves:
    """A subjects-by-times matrix whose values have not been looked at yet.

    They are checked while they are counted, which saves a pass over the matrix.
    """

    name: str
    times: Floats
    n_subjects: int
    dtype: np.dtype[Any]
    rows: Callable[[int, int], NDArray[Any]]
    labels: Any = None  # the pandas index of the subjects, if it says anything
    in_given_order: bool = False  # the labels are those of the user's X, not of a model's output
    rising: bool = False  # cumulative incidence, which starts at 0, rather than survival
    computed_rows: int | None = None  # set if `rows` computes: this many at once, in one thread
    column_major: bool = False
    out_of_core: bool = False
    dask_array: Any = None
    # Where single values cost far less than whole rows: each subject's in its own column, or in
    # one.
    values_in: Callable[[Integers], Floats] | None = None
    judged: Event = field(default_factory=Event)  # so that several passes give one warning
    _sample: list[NDArray[Any]] = field(default_factory=list, init=False)

    @property
    def single_precision(self) -> bool:
        return self.dtype.type is np.float32  # in either byte order

    def __getitem__(self, subjects: slice) -> NDArray[Any]:
        rows = self.rows(subjects.start, subjects.stop)
        if subjects.start == 0 and self.computed_rows:
            self._sample[:] = [rows[:_SAMPLE_ROWS].copy()]
        return rows

    def take(self, subjects: Integers) -> "Curves":
        """Some subjects' curves. Computed ones are made once and kept, for all who take any."""
        matrix = self._matrix
        return replace(
            self,
            n_subjects=len(subjects),
            rows=lambda start, stop: matrix[subjects[start:stop]],
            labels=None,
            computed_rows=rows_to_compute(self.times),
            dask_array=None,
            values_in=None,
        )

    @cached_property
    def _matrix(self) -> NDArray[Any]:
        return self.rows(0, self.n_subjects)

    def sample(self) -> NDArray[Any]:
        """The rows ``sampled``, without predicting them again."""
        if not self._sample:
            rows = self.sampled
            are_the_first = rows[-1] == len(rows) - 1
            runs = [rows] if are_the_first else rows.reshape(-1, _RUN)
            self._sample[:] = [np.concatenate([self.rows(run[0], run[-1] + 1) for run in runs])]
        return self._sample[0]

    @property
    def sampled(self) -> Integers:
        """A few rows: short runs from all over or, if rows have to be computed, the first ones."""
        if self.computed_rows or self.n_subjects <= _SAMPLE_ROWS:
            return np.arange(
                len(self._sample[0]) if self._sample else min(self.n_subjects, _SAMPLE_ROWS)
            )
        starts = np.linspace(0, self.n_subjects - _RUN, _SAMPLE_ROWS // _RUN).astype(np.int64)
        return np.ravel(starts[:, None] + np.arange(_RUN))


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
    """How many rows to count at once."""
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
