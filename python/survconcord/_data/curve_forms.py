"""Curves in each form that models return them, made into ``Curves``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import hazardous
from .._adapters.row_order import predict_in_order
from .._adapters.sksurv import is_step_functions, step_values
from .._counting.curves import Curves, rows_to_compute
from .._errors import InputError, no_effect, require
from .._messages import by_language
from .._scalars import as_count
from .._stored import public
from .._types import Array, Floats, Numbers
from .frames import has_time_labels, unpack_frame
from .vectors import (
    as_array,
    as_grid,
    as_non_negative,
    as_numeric,
    is_pandas,
    refuse_model,
    subject_labels,
)


@public
@dataclass(frozen=True, eq=False)
class LazyCurves:
    """Curves predicted in blocks of rows, so that the whole matrix is never held.

    Pass it as ``surv``. Every block is predicted twice, in the calling thread, and must come out
    the same both times: switch dropout off.

    Parameters
    ----------
    predict
        Takes some rows of ``X`` and returns their curves, in any form that ``surv``
        accepts and always on the same grid. For example ``model.predict_survival_function``.
    X
        The covariates, a row for each subject: a DataFrame, or anything that can be sliced.
    block_size
        Rows in a block. By default as many as make 32 MB of curves.
    """

    predict: Callable[[Any], Any]
    X: Array | Sequence[Any]
    block_size: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.predict):
            raise InputError(
                "`predict` must be a function of rows of X, such as "
                f"model.predict_survival_function; got a {type(self.predict).__name__}.",
                "predict",
            )
        if not (hasattr(self.X, "__getitem__") and hasattr(self.X, "__len__")):
            raise InputError(
                f"`X` must have a row for each subject; got a {type(self.X).__name__}.", "X"
            )
        if self.block_size is not None:
            object.__setattr__(self, "block_size", as_count(self.block_size, "block_size"))

    def __len__(self) -> int:
        # Sparse matrices refuse len().
        rows: Any = self.X
        return int(rows.shape[0]) if hasattr(rows, "shape") else len(rows)


# A matrix or a frame; a function of times; a step function for each subject; or lazy curves.
CurvesLike = Numbers | Callable[[Floats], Numbers] | Sequence[Callable[[float], float]] | LazyCurves


CENSORING_CURVES = by_language("CensoringCurves", r="censoring_curves")


def has_own_grid(surv: Any, n_subjects: int) -> bool:
    """Whether ``surv`` says what its times are, so that it needs no ``times``."""
    if isinstance(surv, LazyCurves):
        return has_own_grid(surv.predict(_by_position(surv.X)[:2]), min(2, n_subjects))
    if is_pandas(surv, "DataFrame"):
        return has_time_labels(surv, n_subjects)
    return is_step_functions(surv)


def _by_position(X: Any) -> Any:
    return getattr(X, "iloc", X)


def as_curves(
    surv: Any, times: Any, n_subjects: int, default_times: Floats | None, name: str = "surv"
) -> Curves:
    """Find the matrix and the grid in ``surv``, and check their shapes.

    A callable with no ``times`` is evaluated at the distinct ``default_times``.
    """
    if times is not None and type(surv) is np.ndarray:
        surv, times = _without_repeats(surv, as_non_negative(times, "times"))
    grid = None if times is None else as_grid(times, "times")
    labels = None
    if isinstance(surv, LazyCurves):
        return _predicted_in_blocks(surv, grid, n_subjects, default_times, name)
    if not callable(surv):
        refuse_model(surv, name)
    else:
        if getattr(surv, "__name__", "").startswith(("predict_surv", "predict_cumulative")):
            raise InputError(
                f"`{name}` is a model's method, which takes covariates and not times. Pass what it "
                "returns for X, or LazyCurves(method, X).",
                name,
            )
        if grid is None and default_times is not None:
            grid = np.unique(default_times)
        if grid is not None:
            try:
                surv = surv(grid.copy())
            except (TypeError, RuntimeError):
                refuse_model(surv, name)  # a network is callable, but not on times
                raise
    if is_pandas(surv, "DataFrame"):
        surv, grid, labels = unpack_frame(surv, grid, n_subjects, name)
    elif is_step_functions(surv):
        return _from_step_functions(surv, grid, n_subjects, name)
    if len(shape := tuple(getattr(surv, "shape", ()))) > 2:
        raise InputError(
            f"`{name}` must be subjects by times; got shape {shape}. {hazardous.AXIS_OF_CAUSES}",
            name,
        )
    if grid is None and name == "censoring":
        raise InputError(f"`censoring` needs a grid: pass {CENSORING_CURVES}(surv, times).", name)
    if grid is None:
        raise InputError(
            f"`times` must give the time of each column of `{name}`. For periods 1 to K, pass "
            + by_language("times=range(1, K + 1).", r="times = 1:K.")
            + " For one risk a subject, pass a vector." * (name == "predictions"),
            "times",
        )
    if type(surv).__module__.partition(".")[0] == "zarr":
        surv = require("dask.array", "dask").from_zarr(surv)
    if hasattr(surv, "__dask_graph__") and hasattr(surv, "rechunk"):
        return _from_dask(surv, grid, n_subjects, name)
    matrix = as_array(surv, name)
    _check_shape(matrix.shape, n_subjects, len(grid), name)
    matrix = as_numeric(matrix, name)
    return Curves(
        name,
        grid,
        n_subjects,
        matrix.dtype,
        rows=lambda start, stop: matrix[start:stop],
        labels=labels,
        column_major=matrix.strides[0] < matrix.strides[1],
        out_of_core=isinstance(surv, np.memmap),
    )


def _without_repeats(surv: NDArray[Any], times: Floats) -> tuple[NDArray[Any], Floats]:
    """A grid of quantiles repeats tied times. A column that only repeats the last can go."""
    again = np.flatnonzero(times[1:] == times[:-1]) + 1
    if len(again) == 0 or surv.shape[1:] != times.shape or (np.diff(times) < 0).any():
        return surv, times
    if not np.array_equal(surv[:, again], surv[:, again - 1]):
        return surv, times
    return np.delete(surv, again, axis=1), np.delete(times, again)


def _check_shape(shape: tuple[int, ...], n_subjects: int, n_times: int, name: str) -> None:
    expected = (n_subjects, n_times)
    if shape == expected:
        return
    argument = name
    if shape == expected[::-1]:
        transposed = by_language(f"{name}.T", r=f"t({name})")
        remedy = f"It looks like times by subjects: transpose it, with {transposed}."
    elif len(shape) > 2:
        remedy = "If these are batches, concatenate them."
    elif len(shape) == 2 and shape[0] == n_subjects:
        argument, remedy = "times", "`times` must have one value for each column."
    else:
        remedy = "It needs a row for each subject; if those are its columns, transpose it."
    raise InputError(
        f"`{name}` must be subjects by times, shape {expected} to match `time` and `times`; "
        f"got shape {shape}. {remedy}",
        argument,
    )


def _from_step_functions(surv: Any, given: Floats | None, n_subjects: int, name: str) -> Curves:
    functions = list(surv)
    steps = functions[0].x
    grid = as_grid(steps, "times")
    if given is not None and not np.array_equal(given, grid):
        raise no_effect("times", f": the step functions in `{name}` carry their own grid")
    _check_shape((len(functions), len(grid)), n_subjects, len(grid), name)
    for position, function in enumerate(functions):
        x = getattr(function, "x", None)
        if x is None or not (x is steps or np.array_equal(x, steps)):
            raise InputError(
                f"The step functions in `{name}` must share one grid; the one at <position> "
                "differs. Evaluate them on a common grid, and pass the matrix with `times`.",
                name,
                (position,),
            )

    def rows(start: int, stop: int) -> NDArray[Any]:
        return step_values(functions[start:stop])

    return Curves(
        name,
        grid,
        n_subjects,
        rows(0, 1).dtype,
        rows,
        labels=subject_labels(surv),
        computed_rows=rows_to_compute(grid),
    )


def _from_dask(array: Any, grid: Floats, n_subjects: int, name: str) -> Curves:
    if np.isnan(array.shape).any():
        raise InputError(
            f"The chunks of `{name}` must have known sizes. Call its compute_chunk_sizes().", name
        )
    _check_shape(array.shape, n_subjects, len(grid), name)
    array = array.rechunk({1: -1})
    return Curves(
        name,
        grid,
        n_subjects,
        array.dtype,
        rows=lambda start, stop: array[start:stop].compute(),
        computed_rows=max(array.chunks[0]),
        out_of_core=True,
        dask_array=array,
    )


def _predicted_in_blocks(
    lazy: LazyCurves, given: Floats | None, n_subjects: int, default: Floats | None, name: str
) -> Curves:
    if len(lazy) != n_subjects:
        raise InputError(
            f"`{name}` must be predicted for each of the {n_subjects} subjects; got {len(lazy)}. "
            f"Give {'cox_censoring their `new_covariates`' if name == 'censoring' else 'their X'}.",
            name,
        )
    covariates = _by_position(lazy.X)

    def predict(start: int, stop: int, frame_layout: bool | None) -> tuple[Curves, bool | None]:
        """Predict some rows. A block may happen to be square, so its layout is passed on."""

        def subject_axis(frame: Any, n_rows: int) -> int:
            return int(len(frame) != n_rows if frame_layout is None else frame_layout)

        block, grid = predict_in_order(lazy.predict, covariates[start:stop], subject_axis), given
        if is_pandas(block, "DataFrame"):
            frame_layout = bool(subject_axis(block, stop - start))
            block, grid, _ = unpack_frame(block, given, stop - start, name, frame_layout)
        return as_curves(block, grid, stop - start, default, name), frame_layout

    # Two rows, since some models drop a dimension when they are given one.
    sample, times_in_index = predict(0, min(2, n_subjects), None)
    if len(sample.times) == sample.n_subjects < n_subjects:
        sample, times_in_index = predict(0, sample.n_subjects + 1, None)

    def rows(start: int, stop: int) -> NDArray[Any]:
        first = max(0, min(start, stop - 2))
        block, _ = predict(first, max(stop, min(2, n_subjects)), times_in_index)
        if not np.array_equal(block.times, sample.times):
            raise InputError(
                f"Every block of `{name}` must be on the same grid; the one from <position> "
                "differs. Give the model fixed times to predict at.",
                name,
                (start,),
            )
        return block.rows(start - first, stop - first)

    return replace(
        sample,
        n_subjects=n_subjects,
        rows=rows,
        labels=subject_labels(lazy.X),
        in_given_order=True,
        computed_rows=lazy.block_size or rows_to_compute(sample.times),
        out_of_core=True,
        dask_array=None,
    )
