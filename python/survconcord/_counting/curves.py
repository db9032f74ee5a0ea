"""Curves on a grid, read in blocks of rows wherever they are kept."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers

# How far a value may stray from [0, 1], or a curve move the wrong way, in one step. Sums of a
# hundred float32 probabilities stay well within it, also after a cast to float64.
NOISE = 1e-5

# Values in a block that has to be computed or converted: 32 MB of float64.
_BLOCK_VALUES = 1 << 22
_SAMPLE_ROWS, _RUN = 256, 16


def rows_to_compute(grid: Floats) -> int:
    """How many curves on this grid make one such block."""
    return max(1, _BLOCK_VALUES // len(grid))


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
        )

    @cached_property
    def _matrix(self) -> NDArray[Any]:
        return self.rows(0, self.n_subjects)

    def sample(self) -> NDArray[Any]:
        """The rows ``sampled``, without predicting them again."""
        if not self._sample:
            runs = np.split(self.sampled, np.flatnonzero(np.diff(self.sampled) > 1) + 1)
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
        return np.unique(starts[:, None] + np.arange(_RUN))
