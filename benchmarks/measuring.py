"""How a time is taken, and the row of the table that it becomes."""

import statistics
import time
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


def timed(call: Callable[[], Any], repeats: int = 9) -> tuple[float, Any]:
    """The median time of ``call`` after a warm-up, and its value."""
    value, seconds = call(), []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), value


def check_agreement(who: str, theirs: float, ours: float) -> None:
    if not abs(theirs - ours) < 1e-9:
        raise SystemExit(f"{who} gives {theirs!r} but survconcord gives {ours!r}")
