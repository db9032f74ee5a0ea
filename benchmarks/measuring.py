"""How a time is taken, and the row of the table that it becomes."""

import statistics
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    """Our cost beside another. Against a ``peer`` the ratio is a speed-up, otherwise a multiple."""

    work: str
    ours: float
    against: str
    theirs: float
    peer: bool = False
    unit: str = "s"


def timed(*calls: Callable[[], Any], repeats: int = 9) -> list[float]:
    """The median time of each call. They take turns, so that a slow spell hits them alike.

    The first round is a warm-up.
    """
    rounds = [[_turn(call) for call in calls] for _ in range(1 + repeats)]
    return [statistics.median(seconds) for seconds in zip(*rounds[1:], strict=True)]


def _turn(call: Callable[[], Any]) -> float:
    """Repeat a short call for half a second: one sample of a few milliseconds is mostly noise."""
    seconds: list[float] = []
    while sum(seconds) < 0.5:
        seconds.append(timeit.timeit(call, number=1))
    return statistics.median(seconds)


def check_agreement(who: str, theirs: float, ours: float) -> None:
    if not abs(theirs - ours) < 1e-9:
        raise SystemExit(f"{who} gives {theirs!r} but survconcord gives {ours!r}")
