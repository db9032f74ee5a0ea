"""Curves that move the wrong way or leave [0, 1]: which are used as they stand, and which not.

The size of a flaw cannot tell a model's wiggles from a mistake: Aalen's model gives a few subjects
a survival of 4. The number of flawed curves can, as a mistake such as 1 - S deforms most of them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import MEND_MISSING, NOT_MISSING, CurveWarning, InputError, bad_values, tell
from .._types import Floats
from .curves import NOISE, Curves, as_block, rows_to_compute

# No model's survival falls below LOWEST or starts above HIGHEST_START. Percentages and codes for
# a missing value do.
LOWEST, HIGHEST_START = -0.5, 10.0
_WIGGLE = 0.5  # smaller flaws are a model's habit, about which a user can do nothing
FAR = 1.5  # a model's curves reach this only among many more that wiggle less
_PIECE = 1 << 16  # values; NumPy makes several passes, so they should stay in cache


class Flaws(NamedTuple):
    """What a block of curves holds. The first five count curves."""

    telling: float  # those that move at all, or are flawed
    deformed: float  # those that end on the wrong side of their start, or look nothing like a curve
    turning: float  # those that move the wrong way somewhere
    straying: float  # those that leave [0, 1]
    far: float  # those that reach FAR
    furthest_turn: float
    furthest_stray: float


def judge(curves: Curves, blocks: Sequence[Flaws]) -> None:
    """Refuse the curves or warn of them, if the flaws of all their blocks call for it."""
    if curves.judged.is_set() or not blocks:
        return
    found = list(zip(*blocks, strict=True))
    telling, deformed, turning, straying, far = (int(sum(counts)) for counts in found[:5])
    if (deformed and 2 * deformed >= telling) or 2 * far > max(turning, straying):
        raise describe_invalid(curves)
    curves.judged.set()
    turn, stray = map(max, found[5:])
    flaws = []
    if turning:
        flaws.append(
            f"{turning:,} {'fall' if curves.rising else 'rise'} somewhere, by up to {turn:.2g}"
        )
    if straying:
        flaws.append(f"{straying:,} leave [0, 1], by up to {stray:.2g}")
    if flaws:
        tell(
            max(turn, stray) > _WIGGLE,
            f"Of the {curves.n_subjects:,} curves in `{curves.name}`, {', and '.join(flaws)}. "
            "They were used as they stand. Additive, spline and boosted models give such curves; "
            "with any other, check the predictions.",
            CurveWarning,
            "flawed-curves",
        )


def describe_invalid(curves: Curves) -> InputError:
    """Go over refused curves again, slowly, to say what is wrong and where."""
    if curves.rising:
        direction = "never fall from one time to the next"
        hint = (
            "Pass cumulative incidence, with subjects in the rows: not survival, a hazard or "
            "percentages."
        )
    else:
        direction = "never rise from one time to the next"
        hint = (
            "Pass survival probabilities S(t), with subjects in the rows: not 1 - S, a hazard, "
            "a cumulative hazard or percentages."
        )
    in_range = ("lie between 0 and 1", hint)
    rules = [(NOT_MISSING, MEND_MISSING), in_range, (direction, hint), in_range]
    counts = [0] * len(rules)
    firsts: dict[int, tuple[tuple[int, int], float]] = {}
    step = curves.computed_rows or rows_to_compute(curves.times)
    for start in range(0, curves.n_subjects, step):
        block = curves.rows(start, min(start + step, curves.n_subjects)).astype(np.float64)
        survival = 1 - block if curves.rising else block
        with np.errstate(invalid="ignore"):
            wrong_way = np.diff(survival, axis=1, prepend=survival[:, :1]) > NOISE
        absurd = (survival < LOWEST) | (survival >= FAR)
        outside = (block < -NOISE) | (block > 1 + NOISE)
        for rule, bad in enumerate([np.isnan(block), absurd, wrong_way, outside]):
            counts[rule] += int(bad.sum())
            if counts[rule] and rule not in firsts:
                row, column = divmod(int(bad.argmax()), bad.shape[1])
                firsts[rule] = ((start + row, column), block[row, column])
    if not firsts:
        return InputError(
            f"`{curves.name}` gave invalid values once and valid ones when read again. "
            "Predictions must be the same every time.",
            curves.name,
        )
    rule = min(firsts)
    expected, remedy = rules[rule]
    return bad_values(curves.name, expected, counts[rule], *firsts[rule], remedy)


class InvalidCurvesError(Exception):
    """A block holds what no model predicts. The caller, who has all the rows, finds out why."""


def find_flaws(rows: NDArray[Any], rising: bool, small: bool) -> list[Flaws]:
    """Check a block quickly, and measure its flaws only if that check finds any."""
    if not small:
        from .kernels.validity import n_moving

        if (moving := n_moving(as_block(rows), -1.0 if rising else 1.0)) >= 0:
            return [Flaws(moving, 0, 0, 0, 0, 0, 0)]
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
    if rows.flags.c_contiguous:  # most curves never turn at all, which one comparison shows
        values, width = rows.ravel(), rows.shape[1]
        steady = values[:-1] <= values[1:] if rising else values[:-1] >= values[1:]
        steady[width - 1 :: width] = True
        if steady.all():
            ends = rows[:, :: max(width - 1, 1)]
            return bool(ends.min() >= -NOISE and ends.max() <= 1 + NOISE)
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
