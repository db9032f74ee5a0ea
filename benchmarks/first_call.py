"""A new process that scores one model, against one that only imports pandas."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd
from measuring import Row, install_r_package, run_process, timed
from workloads import GRID, cohort

_PANDAS = "importing pandas"
_SCORE = """
import survconcord as sc
from workloads import GRID, cohort
data, grid = cohort({n}, periods=False), GRID[1::2]
print(sc.td_uno(data.time, data.event, data.curves(grid), grid, interpolation="next"))
"""
_SCORE_IN_R = """
set.seed(1)
rate <- exp(rnorm(1000)) / 30
time <- pmin(ceiling(rexp(1000, rate)), 50)
print(survconcord::td_uno(survival::Surv(time, time < 50), exp(-outer(rate, 1:50)), 1:50))
"""


def _uncached(folder: str, *command: str, **environment: str) -> Callable[[], str]:
    return lambda: run_process(
        *command, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder), **environment
    )


def in_python() -> Iterator[Row]:
    data, grid = cohort(1000, periods=False), GRID[1::2]
    table = pd.DataFrame(data.curves(grid), columns=grid)
    small, large = ((sys.executable, "-c", _SCORE.format(n=n)) for n in (1000, 10_000))
    with tempfile.TemporaryDirectory() as folder:
        table.assign(time=data.time, event=data.event * 1).to_csv(f"{folder}/a.csv", index=False)
        score = sys.executable, "-m", "survconcord", "score", f"{folder}/a.csv"
        calls: dict[str, Callable[[], str]] = {
            "A new process, nothing cached: `td_uno`, 1,000 x 50": _uncached(folder, *small),
            "The same by `survconcord score`": _uncached(folder, *score, "--interpolation", "next"),
            "A new process, kernels cached: `td_uno`, 10,000 x 50": partial(
                run_process, *large, NUMBA_CACHE_DIR=folder
            ),
        }
        pandas = partial(run_process, sys.executable, "-c", "import pandas")
        theirs, *seconds = timed(pandas, *calls.values(), repeats=7)
        for work, ours in zip(calls, seconds, strict=True):
            yield Row(work, ours, _PANDAS, theirs)
        (cold,) = timed(_uncached(folder, *large), repeats=1)
        yield Row("The same, with the kernels to compile", cold, _PANDAS, theirs)


def in_r() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        install_r_package(folder)
        ours, theirs = timed(
            *(
                _uncached(
                    folder, "Rscript", "-e", code, R_LIBS=folder, RETICULATE_PYTHON=sys.executable
                )
                for code in (
                    _SCORE_IN_R.strip().replace("\n", "; "),
                    'x <- list(survival::Surv(1), reticulate::import("pandas"))',
                )
            ),
            repeats=5,
        )
    yield Row(
        "A new R process, nothing cached: `td_uno`, 1,000 x 50",
        ours,
        "R loading survival and pandas",
        theirs,
    )
