"""How a time is taken, and the row of the table that it becomes."""

import os
import resource
import shutil
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_TURN, _BUDGET = 0.2, 15  # seconds

HERE = Path(__file__).parent
# As it is before rpy2 exports R's library path, under which Python may load another libpython.
_ENVIRONMENT = dict(os.environ)


@dataclass(frozen=True)
class Row:
    """Our cost beside another. Against a ``peer`` the ratio is a speed-up, otherwise a multiple."""

    work: str
    ours: float
    against: str
    theirs: float
    peer: bool = False
    unit: str = "s"


def timed(*calls: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least processor time of each call. They take turns, so that a slow spell hits them alike.

    Slow calls get fewer turns, but at least two, since the first may have to compile or load.
    """
    began, rounds = time.monotonic(), [[turn(call) for call in calls]]
    while len(rounds) < 2 or (len(rounds) <= repeats and time.monotonic() - began < _BUDGET):
        rounds.append([turn(call) for call in calls])
    return [min(turns) for turns in zip(*rounds, strict=True)]


def turn(call: Callable[[], Any]) -> float:
    """Repeat a short call for a while: one sample of a few milliseconds is mostly noise."""
    seconds: list[float] = []
    while sum(seconds) < _TURN:
        began = _processor_time()
        call()
        seconds.append(_processor_time() - began)
    return min(seconds)


def _processor_time() -> float:
    """That of this process, and of those that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def run_process(*command: str, **environment: str) -> str:
    return subprocess.check_output(command, text=True, cwd=HERE, env=_ENVIRONMENT | environment)


def install_r_package(folder: str) -> None:
    """The package in this checkout is measured, not whichever one is installed."""
    source = shutil.copytree(HERE.parent / "r-package", f"{folder}/source")
    install = f'install.packages("{source}", "{folder}", NULL, type = "source", quiet = TRUE)'
    run_process("Rscript", "-e", install)


def check_agreement(who: str, theirs: float, ours: float) -> None:
    if not abs(theirs - ours) < 1e-9:
        raise SystemExit(f"{who} gives {theirs!r} but survconcord gives {ours!r}")
