"""Curves that move the wrong way or leave [0, 1]: which are used as they stand, and which not.

Size cannot tell a model's wiggles from a mistake, since Aalen's model gives a few subjects a
survival of 4. Numbers can: a mistake, such as 1 - S, deforms most of the curves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import MEND_MISSING, NOT_MISSING, CurveWarning, InputError, bad_values, tell
from .curves import NOISE, Curves, rows_to_compute

# No model's survival falls below the first or starts above the second. Percentages and codes for
# a missing value do.
LOWEST, HIGHEST_START = -0.5, 10.0
_WIGGLE = 0.5  # smaller flaws are a model's habit, about which a user can do nothing
FAR = 1.5  # a model's curves reach this only among many more that wiggle less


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
    found = np.array(blocks)
    telling, deformed, turning, straying, far = map(int, found[:, :5].sum(axis=0))
    if (deformed and 2 * deformed >= telling) or 2 * far > max(turning, straying):
        raise describe_invalid(curves)
    curves.judged.set()
    turn, stray = found[:, 5:].max(axis=0)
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
