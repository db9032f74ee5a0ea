"""Which columns of a grid give a curve's value at a time, and how they combine."""

from typing import NamedTuple

import numpy as np

from .._errors import GridWarning, InputError, warn
from .._messages import by_language
from .._types import Floats, Integers

INTERPOLATIONS = ("previous", "next", "linear")

_BOTH = by_language("`times` and `time`", command="the grid and the observed times")
SAME_UNITS = f"Check that {_BOTH} are in the same units."
_OTHER_UNITS = 10  # a ratio of time spans; months to years is the smallest usual one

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


def columns_before(grid: Floats, times: Floats, inclusive: bool) -> Integers:
    """How many grid times precede each time; one that it equals counts if ``inclusive``.

    Equal means equal but for rounding. Times in tenths never quite match ``arange(0, 2, 0.1)``,
    nor float32 times a float64 grid, and each miss would read a whole column too early.
    """
    slack = grid * (2.0**-22 if was_float32(grid) or was_float32(times) else 1e-12)
    room = (grid[1:] - grid[:-1]) / 4
    if inclusive:
        slack[1:] = np.minimum(slack[1:], room)
        return (grid - slack).searchsorted(times, side="right")
    slack[:-1] = np.minimum(slack[:-1], room)
    return (grid + slack).searchsorted(times, side="left")


def was_float32(times: Floats) -> bool:
    """Whether a sample of them fit in 24 bits, without being round numbers that any type holds."""
    sample = times[:: 1 + len(times) // 64] * 1024.0
    is_round = not np.count_nonzero(sample != np.rint(sample))
    return not (is_round or np.count_nonzero(sample.view(np.int64) & (1 << 29) - 1))


def reading_at(grid: Floats, times: Floats, method: str) -> Reading:
    """Read at ``times`` by one of ``INTERPOLATIONS``, or by ``"hazard"``."""
    last = len(grid) - 1
    if method == "next":
        return step_reading(np.minimum(columns_before(grid, times, inclusive=False), last))
    if method == "hazard":
        first = int(grid[0] == 0)  # no interval ends at time 0
        if first > last:
            raise InputError("A hazard needs a grid time after 0; `times` has none.", "times")
        right = columns_before(grid, times, inclusive=False).clip(first, last)
        return Reading(RATIO, right - 1, right, np.zeros(len(times)))
    left = columns_before(grid, times, inclusive=True) - 1
    if method == "previous":
        return step_reading(left)
    right = np.minimum(left + 1, last)
    start, width = intervals(grid, left, right)
    between = (width > 0) & (columns_before(grid, times, inclusive=False) > left)
    fraction = np.divide(times - start, width, out=np.zeros(len(times)), where=between)
    return Reading(LINE, left, right, fraction)


def intervals(grid: Floats, left: Integers, right: Integers) -> tuple[Floats, Floats]:
    """The start and the width of the stretch of time between two columns."""
    start = np.where(left < 0, 0.0, grid[left])
    return start, grid[right] - start


def warn_of_units(grid: Floats, last_time: float, name: str = "The grid") -> None:
    """``last_time`` is the longest follow-up."""
    if grid[-1] > _OTHER_UNITS * last_time:
        warn(
            f"{name} runs to {grid[-1]:g} but follow-up ends at {last_time:g}, so every event "
            f"falls at its very start. {SAME_UNITS}",
            GridWarning,
            "grid-units",
        )
