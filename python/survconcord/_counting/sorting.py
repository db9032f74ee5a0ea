"""A stable sort of many ranges of one array."""

import numpy as np

from .._types import Floats, Integers, Positions
from .arrays import spread
from .size import is_small


def sort_ranges(values: Floats, carried: Positions, starts: Integers, stops: Integers) -> None:
    """Sort ``values[start:stop]`` in place for each range, moving ``carried`` along."""
    values += 0.0  # -0.0 becomes 0.0, which it equals
    if not is_small(len(values)):
        from .kernels.radix import radix_sort

        radix_sort(values, carried, starts, stops)
        return
    part, inside = spread(starts, stops)
    order = inside[np.lexsort((values[inside], part))]
    values[inside], carried[inside] = values[order], carried[order]
