"""What a model predicts for the rows held out of one split, kept in as little memory as will do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._counting.curves import Curves, rows_to_compute
from ..._counting.reading import reading_at
from ..._counting.values import read_columns
from ..._data.model_curves import ModelCurves
from ..._errors import collect_warnings
from ..._types import Floats, Integers


@dataclass(frozen=True)
class HeldOutRisks:
    values: Floats
    stated: tuple[Any, bool] | None = None  # the `at` and the `survival` of a Probability


@dataclass(frozen=True)
class HeldOutCurves:
    """Curves at those of their times that will be read: a matrix, or a model that makes it."""

    values: NDArray[Any] | Callable[[Integers], NDArray[Any]]
    times: Floats
    grid: Floats  # all their times
    last_time: float  # beyond which the model knows nothing
    block_size: int
    used_times: bool  # whether the grid is the user's `times`
    n_given: int = 0  # the width of the matrix that a learner handed over, if it did

    def rows(self, start: int, stop: int) -> NDArray[Any]:
        if callable(self.values):
            return self.values(np.arange(start, stop))
        return self.values[start:stop]

    @property
    def n_bytes(self) -> int:
        return 0 if callable(self.values) else self.values.nbytes


HeldOut = HeldOutRisks | HeldOutCurves


@dataclass(frozen=True)
class Needs:
    """How the curves will be read."""

    wanted: Floats  # at these times
    method: str  # by this interpolation, or "hazard"
    times: Floats | None  # from the user's grid
    rising: bool

    @property
    def interpolation(self) -> str:
        return "previous" if self.method == "hazard" else self.method

    def times_of(self, grid: Floats) -> Floats:
        """The times of a grid on either side of those wanted, and its ends."""
        if self.method == "hazard":
            return grid
        _, left, right, _ = reading_at(grid, self.wanted, "linear")
        # Under "next", `tmin` is read where its period starts.
        earlier = left - 1 if self.method == "next" else left
        kept = np.concatenate([earlier, left, right, [0, 1, len(grid)]])
        times: Floats = grid[np.unique(kept.clip(0, len(grid) - 1))]
        return times

    def from_model(self, model: ModelCurves, n_rows: int, n_splits: int) -> HeldOutCurves:
        """The model is kept in place of its curves, unless all the splits' fit in one block."""
        grid = model.grid if self.times is None else self.times
        times = self.times_of(grid)
        block_size, predict = model.block_size(times), partial(model.at, times=times)
        found = HeldOutCurves(predict, times, grid, model.last_time, block_size, grid is self.times)
        if model.is_compact and n_rows * n_splits > rows_to_compute(times):
            return found
        name, dtype = "incidence" if self.rising else "surv", np.dtype(np.float64)
        curves = Curves(name, times, n_rows, dtype, found.rows, computed_rows=block_size)
        return replace(found, values=self._read(curves, times), block_size=rows_to_compute(times))

    def from_curves(self, curves: Curves, used_times: bool) -> HeldOutCurves:
        """Curves that bring a longer grid than the user's are read at the user's."""
        grid = curves.times
        if self.times is not None and len(self.times) < len(grid):
            grid, used_times = self.times, True
        times = self.times_of(grid)
        values, last = self._read(curves, times), float(curves.times[-1])
        n_given = 0 if curves.out_of_core else len(curves.times)
        return HeldOutCurves(values, times, grid, last, rows_to_compute(times), used_times, n_given)

    def _read(self, curves: Curves, times: Floats) -> NDArray[Any]:
        reading = reading_at(curves.times, times, self.interpolation)
        with collect_warnings():  # the pooled folds will be warned of as a whole
            values = read_columns(replace(curves, rising=self.rising), reading, progress=False).T
        # Hazards tie within the rounding of the type that they came in.
        single = self.method == "hazard" and curves.single_precision
        return values.astype(np.float32) if single else values
