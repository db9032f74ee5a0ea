"""Names for the types of arrays, and for what users may pass in their place."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Positions = NDArray[np.uint32]  # places in a sorted order of the subjects, or the subjects there
Flags = NDArray[np.bool_]


class Array(Protocol):
    """An array of NumPy, pandas, polars, torch, Dask or Zarr."""

    def __array__(self) -> NDArray[Any]: ...


Numbers = Array | Sequence[float | Array | Sequence[float]]  # a vector or a matrix
Labels = Array | Sequence[Hashable]
Interpolation = Literal["previous", "next", "linear"]
CalibrationMethod = Literal["cox", "binomial"]
Ranking = Literal["survival", "hazard"]
