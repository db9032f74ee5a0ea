"""Which columns of a grid give a curve's value at a time, and how they combine."""

from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .vectors import Floats, Integers

INTERPOLATIONS = ("previous", "next", "linear")

# How the values in the columns `left` and `right` combine.
STEP = 0  # left
LINE = 1  # left + fraction * (right - left)
RATIO = 2  # right / left, the chance of surviving the interval: lower is a higher hazard


class Reading(NamedTuple):
    """One entry for each time. Column -1 is the curve's value at the start, before the grid."""

    rule: int
    left: Integers
    right: Integers
    fraction: Floats

    def take(self, entries: Integers) -> "Reading":
        return Reading(self.rule, self.left[entries], self.right[entries], self.fraction[entries])


def step_reading(columns: Integers) -> Reading:
    """Read the given columns as they are."""
    return Reading(STEP, columns, columns, np.zeros(len(columns)))


def reading_at(grid: Floats, times: Floats, method: str) -> Reading:
    """Read at ``times`` by one of ``INTERPOLATIONS``, or by ``"hazard"``."""
    last = len(grid) - 1
    if method == "next":
        return step_reading(np.minimum(grid.searchsorted(times), last))
    if method == "hazard":
        first = int(grid[0] == 0)  # no interval ends at time 0
        if first > last:
            raise InputError("A hazard needs a grid time after 0; `times` has none.", "times")
        right = grid.searchsorted(times).clip(first, last)
        return Reading(RATIO, right - 1, right, np.zeros(len(times)))
    left = grid.searchsorted(times, side="right") - 1
    if method == "previous":
        return step_reading(left)
    right = np.minimum(left + 1, last)
    start, width = intervals(grid, left, right)
    fraction = np.divide(times - start, width, out=np.zeros(len(times)), where=width > 0)
    return Reading(LINE, left, right, fraction)


def intervals(grid: Floats, left: Integers, right: Integers) -> tuple[Floats, Floats]:
    """The start and the width of the stretch of time between two columns."""
    start = np.where(left < 0, 0.0, grid[left])
    return start, grid[right] - start
