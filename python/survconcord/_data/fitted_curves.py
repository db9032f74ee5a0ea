"""A fitted model as predictions. It is asked for just the times that each measure reads."""

from dataclasses import dataclass, field

import numpy as np

from .._counting.contest import TimedCurves
from .._counting.curves import Curves
from .._counting.reading import reading_at, step_reading
from .._counting.values import read_columns, read_values
from .._errors import InputError
from .._types import Floats, Integers
from .cohort import Cohort
from .model_curves import ModelCurves
from .options import Options
from .predicted_curves import PredictedCurves

_TIMES_FOR_CHECKS = 101
_BLOCK, _MOST_BLOCKS, _TIMES_IN_A_LARGE_BLOCK = 256, 64, 16


@dataclass(frozen=True, eq=False)
class FittedCurves(PredictedCurves):
    """Nothing is interpolated. ``curves`` is a coarse view, of which the checks take a sample."""

    model: ModelCurves = field(kw_only=True)
    rows: Integers = field(kw_only=True)  # of the model's data

    @classmethod
    def of(cls, name: str, model: ModelCurves, rows: Integers, cohort: Cohort) -> "FittedCurves":
        times = np.unique(np.linspace(0, cohort.time.max(), _TIMES_FOR_CHECKS))
        return cls(
            name, _curves_at(name, model, rows, times, cohort), cohort, model=model, rows=rows
        )

    def take(self, rows: Integers, cohort: Cohort) -> "FittedCurves":
        return self.of(self.name, self.model, self.rows[rows], cohort)

    def for_pairs(self, event_times: Floats, options: Options) -> TimedCurves | Floats:
        if options.rank_by == "hazard":
            raise InputError(
                "`rank_by='hazard'` compares the intervals of a grid, which you must choose. Pass "
                "the model's curves on it.",
                "rank_by",
            )
        if options.at is not None:
            values: Floats = self.memo.once(
                ("at", options.at), lambda: self._values_at(np.empty(0), options)[0]
            )
            return -values if self.curves.rising else values
        times, column = np.unique(event_times, return_inverse=True)
        if (moved := self.model.keeps_order(self.rows, times)) is not None and moved.any():
            # One column then ranks the subjects at all times, but those before the curves move.
            times, column = times[-1:], np.where(moved, 0, -1)[column]
        curves = _curves_at(self.name, self.model, self.rows, times, self.cohort)
        return TimedCurves(curves, step_reading(column), options.progress)

    @property
    def last_time(self) -> float:
        return self.model.last_time

    def at_own_times(self, times: Floats, options: Options) -> Floats:
        """Subjects are taken in order of time, a block at once, so that each block needs few times.

        Only beyond 16,384 subjects are the values interpolated, between about 1,000 times.
        """
        values, n_blocks = np.empty(len(times)), min(-(-len(times) // _BLOCK), _MOST_BLOCKS)
        for rows in np.array_split(times.argsort(), n_blocks):
            if len(grid := np.unique(times[rows])) > _BLOCK:
                grid = grid[np.linspace(0, len(grid) - 1, _TIMES_IN_A_LARGE_BLOCK).astype(int)]
            curves = _curves_at(self.name, self.model, self.rows[rows], grid, self.cohort)
            reading, each = reading_at(grid, times[rows], "linear"), np.arange(len(rows))
            values[rows] = read_values(curves, reading, each.astype(np.int32), check_all=True)
        return values

    def course(self, horizons: Floats) -> Floats:
        return horizons

    def _values_at(self, starts: Floats, options: Options) -> Floats:
        times, column = np.unique(np.append(starts, options.horizons), return_inverse=True)
        curves = _curves_at(self.name, self.model, self.rows, times, self.cohort)
        return read_columns(curves, step_reading(column), options.progress)


def _curves_at(
    name: str, model: ModelCurves, rows: Integers, times: Floats, cohort: Cohort
) -> Curves:
    def predict(start: int, stop: int) -> Floats:
        """Some models drop a dimension when they are given one row, so they always get two."""
        first = max(0, min(start, stop - 2))
        values = model.at(rows[first : max(stop, 2)], times)[start - first : stop - first]
        return np.asarray(values, np.float64)

    rising, block = cohort.cause is not None, model.block_size(times)
    dtype = np.dtype(np.float64)
    return Curves(
        name, times, len(rows), dtype, predict, rising=rising, computed_rows=block, out_of_core=True
    )
