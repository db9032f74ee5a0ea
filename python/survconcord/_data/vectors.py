"""One value for each subject, from whatever container it comes in."""

from functools import partial
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._adapters import torch, xgboost
from .._adapters.origin import is_pandas as is_pandas
from .._errors import MEND_MISSING, NOT_MISSING, InputError, bad_values
from .._types import Flags, Floats, Integers


def as_array(values: Any, name: str) -> NDArray[Any]:
    """View ``values`` as an array, without a copy where the container allows it."""
    refuse_model(values, name)
    if hasattr(values, "toarray"):
        raise InputError(f"`{name}` is a sparse matrix. Pass its .toarray().", name)
    values = torch.detached(values)
    if type(values).__name__ == "MaskedArray" and values.mask.any():
        values = np.where(values.mask, np.nan if values.dtype.kind in "biuf" else None, values)
    try:
        return np.asarray(values)
    except ValueError as error:
        raise InputError(
            f"`{name}` must be a vector or a matrix; its rows have different lengths. If they "
            "are batches, concatenate them.",
            name,
        ) from error


def refuse_model(values: Any, name: str) -> None:
    """Say so if a model stands where its predictions should."""
    has = partial(hasattr, type(values))
    if any(map(has, ("fit", "predict", "forward"))) and not has("__array__"):
        raise InputError(
            f"`{name}` must hold numbers; got a model, {type(values).__name__}. Pass what it "
            "predicts for the subjects, or call the measure with (model, data, y).",
            name,
        )


def as_numeric(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Pass numbers through; turn Python objects into floats, with NaN for the missing."""
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind == "O":
        import pandas as pd

        array = np.where(pd.isna(array), np.nan, array)
        is_number = np.vectorize(lambda value: isinstance(value, Number | np.bool_), otypes=[bool])
        refuse(~is_number(array), array, name, "hold numbers", "Convert them first.")
        return array.astype(np.float64)
    remedy = "Convert them first."
    if array.dtype.kind in "mM":
        remedy = "Give durations as numbers, such as (end - start) / np.timedelta64(1, 'D')."
    elif array.dtype.names:
        remedy = f"Pass one field of it, such as y[{array.dtype.names[-1]!r}]."
    example = f", such as {array.flat[0].item()!r}" if array.size else ""
    raise InputError(f"`{name}` must hold numbers; got {array.dtype}{example}. {remedy}", name)


def as_vector(values: Any, name: str, length: int | None = None) -> NDArray[Any]:
    """One dimension, from a vector or a single column, of the same length as ``time``."""
    array = as_array(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        found = f"shape {array.shape}" if array.ndim else f"a single {type(values).__name__}"
        raise InputError(f"`{name}` must be a vector or a single column; got {found}.", name)
    if length is not None and len(array) != length:
        raise InputError(
            f"`{name}` must have one value for each of the {length} subjects; got {len(array)}.",
            name,
        )
    return array


def as_numbers(values: Any, name: str, length: int | None = None) -> Floats:
    """A float64 vector with nothing missing."""
    array = as_numeric(as_vector(values, name, length), name)
    numbers = np.ascontiguousarray(array, dtype=np.float64)
    _refuse_missing(np.isnan(numbers), numbers, name)
    if is_too_fine(array) and len(np.unique(numbers)) < len(np.unique(array)):
        raise InputError(
            f"`{name}` has distinct values that are equal as 64-bit floats, which hold 15 digits. "
            "Subtract their minimum, or use larger units.",
            name,
        )
    return numbers


def is_too_fine(array: NDArray[Any]) -> bool:
    """Whether a vector may hold more digits than float64 does."""
    if array.dtype.kind == "O":
        return all(isinstance(x, int) for x in array) and any(abs(x) > 2**53 for x in array)
    if array.dtype.kind in "iu" and len(array):
        return max(int(array.max()), -int(array.min())) > 2**53
    return array.dtype.kind == "f" and array.itemsize > 8 and not np.isnan(array).any()


def as_non_negative(values: Any, name: str, length: int | None = None) -> Floats:
    """A float64 vector of finite numbers from 0 up: times or weights."""
    numbers = as_numbers(values, name, length)
    outside = (numbers < 0) | (numbers == np.inf)
    remedy = "Correct or remove them."
    if name.endswith("time") and outside.any() and numbers.max() < np.inf:
        remedy += f" {xgboost.SIGNED_LABELS}"
    refuse(outside, numbers, name, "be finite and not negative", remedy)
    return numbers


def as_grid(values: Any, name: str) -> Floats:
    """Times that rise strictly."""
    grid = as_non_negative(values, name)
    if len(grid) == 0:
        raise InputError(f"`{name}` must hold at least one time; got none.", name)
    out_of_order = np.concatenate([[False], grid[1:] <= grid[:-1]])
    remedy = "Sort them, with whatever belongs to each, and drop the repeats."
    refuse(out_of_order, grid, name, "rise strictly from one value to the next", remedy)
    return grid


def as_groups(values: Any, name: str, length: int) -> tuple[Integers, NDArray[Any]]:
    """Number the groups from 0 in the order of their labels; return the numbers and labels."""
    import pandas as pd

    # NumPy would spell a NaN in a list of strings as "nan", and it would pass for a group.
    if isinstance(values, list | tuple):
        is_column = all(isinstance(label, list) for label in values)
        values = np.array(values, dtype=object) if is_column else np.fromiter(values, dtype=object)
    array = as_vector(values, name, length)
    _refuse_missing(pd.isna(array), array, name)
    if array.dtype == np.int64 and length and array.min() >= 0 and array.max() < 4 * length:
        seen = np.zeros(array.max() + 1, np.bool_)  # quicker than hashing, for a million ids
        seen[array] = True
        return (seen.cumsum() - 1).take(array), np.flatnonzero(seen)
    try:
        codes, distinct = pd.factorize(array, sort=True)
    except TypeError:  # labels without an order, such as an Enum's
        codes, distinct = pd.factorize(array)
    return codes, np.asarray(distinct)


def refuse(bad: Flags, values: NDArray[Any], name: str, expected: str, remedy: str) -> None:
    """Raise the standard error if any value is ``bad``."""
    if bad.any():
        first = tuple(int(i) for i in np.argwhere(bad)[0])
        raise bad_values(name, expected, int(bad.sum()), first, values[first], remedy)


def _refuse_missing(missing: Flags, values: NDArray[Any], name: str) -> None:
    refuse(missing, values, name, NOT_MISSING, MEND_MISSING)


def subject_labels(values: object) -> Any:
    """The pandas index of a vector, if it has one."""
    return getattr(values, "index", None) if is_pandas(values, "Series", "DataFrame") else None


def check_alignment(**labels: Any) -> None:
    """Refuse pandas indexes that disagree, since subjects are paired by position."""
    present = [(name, index) for name, index in labels.items() if index is not None]
    for name, index in present[1:]:
        reference_name, reference = present[0]
        if len(index) != len(reference) or index.equals(reference):
            continue
        remedy = "Put them in one order, with .loc."
        if not (index.is_unique and reference.is_unique):
            remedy = "Labels repeat, so call reset_index(drop=True) on the data before predicting."
        refuse(
            np.array([repr(a) != repr(b) for a, b in zip(index, reference, strict=True)]),
            np.fromiter(index, dtype=object),
            name,
            f"have the same pandas index as `{reference_name}`, in the same order",
            f"{remedy} Only if the subjects are in one order already, whatever their labels say, "
            "pass .to_numpy().",
        )
