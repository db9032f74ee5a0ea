"""DataFrames of curves, which hold their times in the index or in the columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._counting.curves import NOISE
from .._errors import InputError
from .._types import Floats
from .vectors import as_grid, is_pandas


def unpack_frame(
    frame: Any, grid: Floats | None, n_subjects: int, name: str, times_in_index: bool | None = None
) -> tuple[NDArray[Any], Floats | None, Any]:
    """Return the subjects-by-times matrix, its grid, and the subjects' labels."""
    if times_in_index is None:
        times_in_index = _has_times_in_index(frame, grid, n_subjects, name)
    time_axis, subject_axis = frame.axes if times_in_index else frame.axes[::-1]
    labelled = _as_times(time_axis)
    # pandas numbers unlabelled axes from 0. pycox means that as times; elsewhere it is no grid.
    if _is_unlabelled(time_axis) and not times_in_index:
        labelled = None
    if grid is not None and _agree(labelled, np.arange(float(len(time_axis)))):
        labelled = None
    if labelled is not None and grid is None:
        grid = as_grid(labelled, "times")
    elif labelled is not None and not _agree(labelled, grid):
        raise InputError(
            f"`times` differs from the times that label `{name}`. Leave `times` out, or pass "
            "a plain subjects-by-times array to override the labels.",
            "times",
        )
    matrix = frame.to_numpy()
    labels = None if times_in_index and _is_unlabelled(subject_axis) else subject_axis
    return matrix.T if times_in_index else matrix, grid, labels


def has_time_labels(frame: Any, n_subjects: int) -> bool:
    """Whether an axis that is not the subjects' is labelled with numbers."""
    axes = [axis for axis in frame.axes if len(axis) != n_subjects and not _is_unlabelled(axis)]
    return any(_as_times(axis) is not None for axis in axes)


def _has_times_in_index(frame: Any, grid: Floats | None, n_subjects: int, name: str) -> bool:
    in_index, in_columns = frame.shape[1] == n_subjects, frame.shape[0] == n_subjects
    if in_index and in_columns and grid is not None:
        in_index, in_columns = (_agree(_as_times(axis), grid) for axis in frame.axes)
    elif in_index and in_columns:
        in_index, in_columns = _signs_of_times(frame)
    if in_index != in_columns:
        return bool(in_index)
    if n_subjects in frame.shape:
        raise InputError(
            f"`{name}` is a square DataFrame, shape {frame.shape}, so its orientation is "
            f"ambiguous. Say which axis holds the times, with times={name}.index or "
            f"times={name}.columns; or pass a plain subjects-by-times array.",
            name,
        )
    raise InputError(
        f"`{name}` must have a row or a column for each of the {n_subjects} subjects; "
        f"got shape {frame.shape}.",
        name,
    )


def _signs_of_times(frame: Any) -> tuple[bool, bool]:
    """Whether anything shows that the index, or the columns, of a square frame hold the times.

    A model's curves for its own training data are square whenever no two times are equal.
    """
    grids = [_as_times(axis) for axis in frame.axes]
    can_be = [grid is not None and bool((np.diff(grid) > 0).all()) for grid in grids]
    values = frame.to_numpy()
    if not all(can_be) or values.dtype.kind != "f":
        return can_be[0], can_be[1]
    signs = []
    for axis, grid in enumerate(grids):
        assert grid is not None
        steps = np.diff(values[:, :64] if axis == 0 else values[:64], axis=axis)
        one_way = (steps <= NOISE).all() or (steps >= -NOISE).all()
        signs.append((bool(one_way), bool((grid % 1).any())))
    (index_way, index_fractions), (columns_way, columns_fractions) = signs
    return (
        index_way > columns_way or index_fractions > columns_fractions,
        columns_way > index_way or columns_fractions > index_fractions,
    )


def _as_times(axis: Any) -> Floats | None:
    """Labels as numbers, if they are numbers or spell them, as the header of a CSV file does."""
    if axis.dtype.kind in "mMb":
        return None
    try:
        return np.array(axis, dtype=np.float64)
    except (TypeError, ValueError):
        return None


def _is_unlabelled(axis: Any) -> bool:
    return is_pandas(axis, "RangeIndex") and axis.start == 0 and axis.step == 1


def _agree(labels: Floats | None, grid: Floats | None) -> bool:
    """Equal, but for the rounding of labels kept as float32."""
    if labels is None or grid is None or labels.shape != grid.shape:
        return False
    return bool(np.allclose(labels, grid, rtol=1e-6, atol=0))
