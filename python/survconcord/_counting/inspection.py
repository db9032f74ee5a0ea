"""The check of a block's values: a quick look, and a closer one if that finds anything."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats
from .blocks import as_block
from .curves import NOISE
from .flaws import FAR, HIGHEST_START, LOWEST, Flaws

_PIECE = 1 << 16  # values; NumPy makes several passes, so they should stay in cache


class InvalidCurvesError(Exception):
    """A block holds what no model predicts. The caller, who has all the rows, finds out why."""


def find_flaws(rows: NDArray[Any], rising: bool, small: bool) -> list[Flaws]:
    """How far the values are from probabilities that move one way only."""
    if not small:
        from .kernels.validity import is_valid

        if is_valid(as_block(rows), -1.0 if rising else 1.0):
            return [flawless(rows)]
    step = max(1, _PIECE // rows.shape[1])
    pieces = (np.asarray(rows[i : i + step], np.float64) for i in range(0, len(rows), step))
    return [flawless(one) if _is_valid(one, rising) else _measure(one, rising) for one in pieces]


def flawless(rows: NDArray[Any]) -> Flaws:
    """The record of rows that are known to be valid."""
    moving = np.abs(np.subtract(rows[:, -1], rows[:, 0], dtype=np.float64)) > NOISE
    return Flaws(
        int(np.count_nonzero(moving)) if rows.shape[1] > 1 else len(rows), 0, 0, 0, 0, 0, 0
    )


def _is_valid(rows: Floats, rising: bool) -> bool:
    if not (rows.min() >= -NOISE and rows.max() <= 1 + NOISE):
        return False
    lower, higher = (rows[:, :-1], rows[:, 1:]) if rising else (rows[:, 1:], rows[:, :-1])
    return bool((lower - higher).max(initial=0) <= NOISE)


def _measure(rows: Floats, rising: bool) -> Flaws:
    survival = 1 - rows if rising else rows
    first, last = survival[:, 0], survival[:, -1]
    low, high = survival.min(axis=1), survival.max(axis=1)
    if not (low.min() >= LOWEST and high.max() < np.inf and first.max() <= HIGHEST_START):
        raise InvalidCurvesError
    turns = np.diff(survival).max(axis=1, initial=0) > NOISE
    turn = (survival - np.minimum.accumulate(survival, axis=1)).max(axis=1)
    outside = np.count_nonzero((survival < -NOISE) | (survival > 1 + NOISE), axis=1)
    telling = turns | (outside > 0) | (first - last > NOISE) | (rows.shape[1] == 1)
    # A hazard or a density, unlike a curve that wiggles, regains much of its own height.
    deformed = (turns & ((last > first) | (turn > high / 2))) | (2 * outside > rows.shape[1])
    counts = np.count_nonzero([telling, deformed, turns, outside > 0, high >= FAR], axis=1)
    return Flaws._make([*counts, turn.max(), max(high.max() - 1, -low.min(), 0)])
