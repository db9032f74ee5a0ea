"""A fitted model's curves for some subjects, computed only for the rows and times asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import forest, hazardous, lifelines, pycox, sklearn
from .._adapters.fitted import predict_curves
from .._adapters.origin import comes_from
from .._adapters.row_order import n_rows, take_rows
from .._counting.curves import rows_to_compute
from .._counting.reading import STEP, Reading, reading_at
from .._counting.values import combine
from .._errors import InputError
from .._types import Flags, Floats, Integers
from .curve_forms import as_curves

# From covariates and times, or None for the model's own, to curves in any form and their grid.
Predict = Callable[[Any, Floats | None], tuple[Any, Any]]


@dataclass(frozen=True)
class ModelCurves(ABC):
    grid: Floats  # the times at which the model predicts unless it is told others
    last_time: float  # of the follow-up that it was fitted on, as far as it shows

    @abstractmethod
    def at(self, rows: Integers, times: Floats) -> NDArray[Any]:
        """Subjects by times: survival, or the cumulative incidence of a cause."""

    def block_size(self, times: Floats) -> int:
        """How many rows to ask for at once."""
        return rows_to_compute(times)

    def keeps_order(self, rows: Integers, times: Floats) -> Flags | None:
        """If the curves cannot cross, whether they have left their start by each time."""
        return None

    @property
    def is_compact(self) -> bool:
        """Whether it is known to be smaller than its curves, and to repeat them exactly."""
        return True


def read_matrix(values: NDArray[Any], reading: Reading, start: float) -> NDArray[Any]:
    """Each row at the entries of ``reading``. Before the grid it has the value ``start``."""

    def read(columns: Integers) -> NDArray[Any]:
        found = values.take(columns, axis=1)
        found[:, columns < 0] = start
        return found

    left = read(reading.left)
    if reading.rule == STEP:
        return left
    right = read(reading.right).astype(np.float64, copy=False)
    return combine(reading.rule, left.astype(np.float64, copy=False), right, reading.fraction)


@dataclass(frozen=True)
class CoxCurves(ModelCurves):
    """S(t) = exp(-H(t) r), where the cumulative baseline hazard H is a step function."""

    baseline: Floats  # strata by times
    stratum: Integers
    hazard_ratio: Floats

    def at(self, rows: Integers, times: Floats) -> Floats:
        baseline = read_matrix(self.baseline, reading_at(self.grid, times, "previous"), 0.0)
        exponent = baseline[self.stratum[rows]]
        exponent *= -self.hazard_ratio[rows, None]
        survival: Floats = np.exp(exponent, out=exponent)
        return survival

    def keeps_order(self, rows: Integers, times: Floats) -> Flags | None:
        """Strata may cross, and curves that have reached 0 in floating point tie."""
        if np.ptp(self.stratum[rows]) > 0:
            return None
        own = self.baseline[self.stratum[rows[:1]]]
        (hazard,) = read_matrix(own, reading_at(self.grid, times, "previous"), 0.0)
        return hazard > 0 if hazard.max() * self.hazard_ratio[rows].max() < 700 else None


@dataclass(frozen=True)
class ForestCurves(ModelCurves):
    trees: list[forest.Leaves]
    leaves: Integers  # subjects by trees

    def at(self, rows: Integers, times: Floats) -> Floats:
        columns = reading_at(self.grid, times, "previous").left
        return forest.mean_survival(self.trees, self.leaves[rows], columns)


@dataclass(frozen=True)
class CurvesAtAnyTime(ModelCurves):
    """Those of a model that can be asked for the times themselves."""

    predict: Predict
    X: Any
    start: float

    def at(self, rows: Integers, times: Floats) -> NDArray[Any]:
        values = np.full((len(rows), len(times)), self.start)
        if (later := times > 0).any():  # many models take the logarithm of time
            found = self.predict(take_rows(self.X, rows), times[later])[0]
            values[:, later] = found
        return values


@dataclass(frozen=True)
class CurvesOnGrid(ModelCurves):
    """Those of a model that always predicts at all its own times."""

    predict: Predict
    X: Any
    start: float
    between: str  # "previous" for a step function, "linear" for a model in periods
    compact: bool = True

    @property
    def is_compact(self) -> bool:
        return self.compact

    def at(self, rows: Integers, times: Floats) -> NDArray[Any]:
        if len(rows) == len(self.grid) > 3:  # a square frame does not show which way round it is
            return np.concatenate([self.at(half, times) for half in np.array_split(rows, 2)])
        curves = as_curves(*self.predict(take_rows(self.X, rows), None), len(rows), None)
        if not np.array_equal(curves.times, self.grid):
            raise InputError("The model must predict at the same times for all subjects.", "models")
        reading = reading_at(self.grid, times, self.between)
        return read_matrix(curves.rows(0, len(rows)), reading, self.start)

    def block_size(self, times: Floats) -> int:
        return min(rows_to_compute(times), rows_to_compute(self.grid))


def model_curves(estimator: Any, X: Any, cause: int | None) -> ModelCurves:
    """The estimator has curves and, with ``cause``, is a model of competing risks."""
    model, X = sklearn.final_step(estimator, X)
    if isinstance(model, forest.LeanForest):
        return ForestCurves(model.grid, model.grid[-1], model.trees, model.forest.apply(X))
    start = float(cause is None)
    predict: Predict = partial(predict_curves, sklearn.in_one_thread(model))
    if comes_from(model, "lifelines"):
        X, last = lifelines.as_frame(X).reset_index(drop=True), lifelines.last_time(model)
        if lifelines.is_breslow(model):
            grid, baseline, stratum, ratio = lifelines.cox_parts(model, X)
            return CoxCurves(grid, last, baseline, stratum, ratio)
        if lifelines.is_aalen(model):
            return CurvesOnGrid(_own_grid(predict, X), last, predict, X, start, "previous")
        grid = np.unique(np.asarray(model.timeline, np.float64))
        return CurvesAtAnyTime(grid, last, partial(_parametric, model), X, start)
    if comes_from(model, "hazardous"):
        if cause is not None:
            predict = partial(hazardous.incidence, model, cause=cause)
        grid = hazardous.own_grid(model).astype(np.float64)
        return CurvesAtAnyTime(grid, hazardous.last_time(model), predict, X, start)
    if type(model).__name__ == "CoxPHSurvivalAnalysis" and comes_from(model, "sksurv"):
        steps, ratio = model.cum_baseline_hazard_, np.exp(model.predict(X))
        grid, stratum = steps.x.astype(np.float64), np.zeros(len(ratio), np.int64)
        return CoxCurves(grid, grid[-1], steps.y[None], stratum, ratio)
    in_periods = comes_from(model, "survconcord") and model.cuts is not None
    if comes_from(model, "pycox"):
        if lack := pycox.lack(model):
            raise InputError(f"This {type(model).__name__} has no times yet. {lack}.", "models")
        in_periods = pycox.is_in_periods(model)
        if cause is not None:
            predict = partial(_deephit, model, cause)
    grid = _own_grid(predict, X)
    between = "linear" if in_periods else "previous"
    # scikit-survival's trees, which are those that have `low_memory`, hold a curve in every node.
    compact = comes_from(model, "sksurv") and not hasattr(model, "low_memory")
    compact |= comes_from(model, "pycox")
    return CurvesOnGrid(grid, grid[-1], predict, X, start, between, compact)


def _own_grid(predict: Predict, X: Any) -> Floats:
    n = min(3, n_rows(X))
    return as_curves(*predict(take_rows(X, np.arange(n)), None), n, None).times


def _parametric(model: Any, X: Any, times: Floats | None) -> tuple[Any, Any]:
    return np.asarray(predict_curves(model, X, times)[0]).T, times


def _deephit(model: Any, cause: int, X: Any, times: Floats | None) -> tuple[Any, Any]:
    return pycox.incidence(model, X, cause)
