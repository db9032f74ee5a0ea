"""Whether a block holds probabilities that move one way only, at the speed of memory.

After a change here, delete the cached kernels (``__pycache__``): Numba will not notice it.
"""

import numpy as np

from ..curves import NOISE, Block
from .compiler import kernel, unsigned


@kernel
def is_valid(block: Block, sign: float) -> bool:
    values, n_rows, n_columns, row_step, column_step = block
    step, faults = unsigned(column_step), 0
    # Go along whichever axis is contiguous, so that the loop is vectorised.
    if column_step == 1:
        for row in range(n_rows):
            for i in range(unsigned(row * row_step), unsigned(row * row_step + n_columns - 1)):
                faults += _is_fault(values[i], values[i + unsigned(1)], sign)
    elif row_step == 1:
        return faults_in_columns(block, 0, n_columns, sign) == 0
    else:
        for row in range(n_rows):
            for column in range(n_columns - 1):
                i = unsigned(row * row_step + column * column_step)
                faults += _is_fault(values[i], values[i + step], sign)
    for row in range(n_rows):
        last = values[row * row_step + (n_columns - 1) * column_step]
        faults += _is_fault(last, last, sign)
    return faults == 0


@kernel
def faults_in_columns(block: Block, first: int, stop: int, sign: float) -> int:
    """For a column-major block. Each column is checked against the next, and the last by itself."""
    values, n_rows, n_columns, _, column_step = block
    faults = 0
    for column in range(first, stop):
        step = unsigned(column_step if column < n_columns - 1 else 0)
        for i in range(unsigned(column * column_step), unsigned(column * column_step + n_rows)):
            faults += _is_fault(values[i], values[i + step], sign)
    return faults


@kernel
def _is_fault(value: float, following: float, sign: float) -> bool:
    change = np.float64(following) - np.float64(value)
    return not ((value >= -NOISE) & (value <= 1 + NOISE) & (sign * change <= NOISE))
