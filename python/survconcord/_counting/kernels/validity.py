"""Whether a block holds probabilities that move one way only, at the speed of memory.

After a change here, delete the cached kernels (``__pycache__``): Numba will not notice it.
"""

import numpy as np

from ..curves import NOISE, Block
from .compiler import kernel, unsigned


@kernel
def n_moving(block: Block, sign: float) -> int:
    """How many of the curves end away from where they start; or -1 if any is flawed."""
    values, n_rows, n_columns, row_step, column_step = block
    step, faults, moving = unsigned(column_step), 0, 0
    # Go along whichever axis is contiguous, so that the loop is vectorised.
    by_column = row_step == 1 and column_step != 1
    if by_column:
        faults = faults_in_columns(block, 0, n_columns, sign)
    for row in range(n_rows):
        first, last = row * row_step, row * row_step + (n_columns - 1) * column_step
        if column_step == 1:
            for i in range(unsigned(first), unsigned(last)):
                faults += _is_fault(values[i], values[i + unsigned(1)], sign)
        elif not by_column:
            for column in range(n_columns - 1):
                i = unsigned(first + column * column_step)
                faults += _is_fault(values[i], values[i + step], sign)
        faults += _is_fault(values[last], values[last], sign)
        moving += n_columns == 1 or abs(np.float64(values[last]) - values[first]) > NOISE
    return -1 if faults else moving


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
