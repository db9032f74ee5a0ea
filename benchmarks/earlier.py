"""This checkout against release 0.2.0, which is taken from the git history.

Each version runs in a process of its own, and they take turns.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measuring import HERE, Row, turn
from workloads import GRID, cohort, start_stop_rows

import survconcord as sc

_RELEASE = "1653fae"
_ROUNDS = 20  # fewer cannot tell a tenth from noise
# Whether glibc hands freed memory back depends on what a process did before, such as compiling.
# That alone moves the time of the same code by a quarter, so neither process does.
_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(1 << 30), "MALLOC_MMAP_THRESHOLD_": str(1 << 25)}

Call = Callable[[], Any]


def _on_scores(index: Any, n: int) -> Call:
    data = cohort(n, periods=False)
    return partial(index, data.time, data.event, data.risk)


def _on_curves(measure: Any, n: int, periods: bool = False, **options: Any) -> Call:
    data = cohort(n, periods)
    return partial(measure, data.time, data.event, data.curves(), GRID, **options)


def _of_one_model(analysis: Any, n: int, **options: Any) -> Call:
    def call(time: Any, event: Any, surv: Any, times: Any) -> Any:
        return analysis(time, event, {"model": surv}, times, **options)

    return _on_curves(call, n, periods=True)


def _with_cox_censoring(n: int) -> Call:
    data = cohort(n, periods=False)
    grid = np.quantile(data.time, np.linspace(0, 1, 201))
    given = sc.cox_censoring(data.time, data.event, data.parameters, times=grid)
    return partial(sc.uno, data.time, data.event, data.risk, censoring=given)


def _with_entry(n: int) -> Call:
    outcomes, risk, _, spells = start_stop_rows(n, shuffled=True)
    return partial(sc.uno, *outcomes, risk, **spells)


def _at_horizons(n: int) -> Call:
    data, at = cohort(n, periods=False), np.linspace(9, 90, 10)
    arguments = data.time, data.event, data.curves(at), at
    return lambda: [f(*arguments, at=at) for f in (sc.mean_auc, sc.integrated_brier)]


def _in_a_new_process(by_command: bool) -> Call:
    data, grid = cohort(1000, periods=True), GRID[1::2]
    table = pd.DataFrame(data.curves(grid), columns=grid)
    table.assign(time=data.time, event=data.event * 1).to_csv("a.csv", index=False)
    np.savez("a.npz", data.time, data.event, table, grid)
    code = "import numpy, survconcord; print(survconcord.td_uno(*numpy.load('a.npz').values()))"
    arguments = ["-m", "survconcord", "score", "a.csv"] if by_command else ["-c", code]
    return partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)


WORK: dict[str, Callable[[], Call]] = {
    "A new process: `td_uno`, 1,000 x 50": lambda: _in_a_new_process(by_command=False),
    "The same by `survconcord score`": lambda: _in_a_new_process(by_command=True),
    "`td_uno`, 100 x 100 periods": lambda: _on_curves(sc.td_uno, 100, periods=True),
    "`harrell`, 1,000,000": lambda: _on_scores(sc.harrell, 1_000_000),
    "`uno`, 1,000,000": lambda: _on_scores(sc.uno, 1_000_000),
    "`td_uno`, 100,000 x 100 periods": lambda: _on_curves(sc.td_uno, 100_000, periods=True),
    "`td_uno`, 1,000,000 x 100 periods": lambda: _on_curves(sc.td_uno, 1_000_000, periods=True),
    "`td_uno`, 100,000 x 100, `linear`": lambda: _on_curves(
        sc.td_uno, 100_000, interpolation="linear"
    ),
    "`uno` with a Cox model of censoring, 200,000": lambda: _with_cox_censoring(200_000),
    "`uno`, 1,000,000 start/stop rows": lambda: _with_entry(1_000_000),
    "`mean_auc` and `integrated_brier`, 100,000 x 10 horizons": lambda: _at_horizons(100_000),
    "`auc`, 100,000": lambda: _on_curves(sc.auc, 100_000, at=50),
    "`brier`, 100,000": lambda: _on_curves(sc.brier, 100_000, at=50),
    "`evaluate`, 100,000 x 100 periods": lambda: _of_one_model(sc.evaluate, 100_000),
    "`evaluate` at a horizon, 20,000": lambda: _of_one_model(sc.evaluate, 20_000, at=50),
    "`bootstrap`, 200 resamples of 10,000": lambda: _of_one_model(
        sc.bootstrap, 10_000, n_resamples=200, rng=0, progress=False
    ),
}


def against_release() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", _RELEASE, "python"], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        for work, (ours, theirs) in compare([HERE.parent, Path(folder)], list(WORK)):
            yield Row(work, ours, "0.2.0", theirs)


def compare(checkouts: Sequence[Path], works: Sequence[str]) -> Iterator[tuple[str, list[float]]]:
    with ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, __file__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    cwd=stack.enter_context(tempfile.TemporaryDirectory()),
                    env=os.environ | _HEAP | {"PYTHONPATH": str(checkout / "python")},
                )
            )
            for checkout in checkouts
        ]
        for work in works:
            rounds = [[_ask(worker, work) for worker in workers] for _ in range(_ROUNDS)]
            yield work, np.min(rounds, axis=0).tolist()


def _ask(worker: "subprocess.Popen[str]", work: str) -> float:
    assert worker.stdin
    assert worker.stdout
    print(work, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _serve() -> None:
    """For each name of a work that arrives, take a turn at it and print the best time."""
    warnings.simplefilter("ignore", sc.SurvConcordWarning)
    calls: dict[str, Call] = {}
    for work in map(str.strip, sys.stdin):
        if work not in calls:
            calls = {work: WORK[work]()}
        print(turn(calls[work]), flush=True)


if __name__ == "__main__":
    _serve()
