"""survconcord against itself and against the speed of memory."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measuring import Row, check_agreement, run_process, timed
from workloads import GRID, cohort

import survconcord as sc

_TENTH = "a tenth of the subjects"
_LOOP = """
import survconcord as sc
from workloads import cohort
data = cohort({n}, periods=False)
for _ in range(2000):
    sc.uno(data.time, data.event, data.risk)
"""


def _td_uno(n: int, periods: bool, **options: Any) -> tuple[partial[Any], Any]:
    data = cohort(n, periods)
    surv = data.curves()
    return partial(sc.td_uno, data.time, data.event, surv=surv, times=GRID, **options), surv


def on_periods() -> Iterator[Row]:
    work = "`td_uno`, 1,000,000 x 100 periods"
    call, surv = _td_uno(1_000_000, periods=True)
    by_column = partial(call, surv=np.asfortranarray(surv))
    check_agreement("column-major input", by_column().estimate, call().estimate)
    tenth, _ = _td_uno(100_000, periods=True)
    ours, read, of_tenth, of_columns = timed(call, surv.sum, tenth, by_column)
    yield Row(work, ours, "one read", read)
    yield Row(work, ours, _TENTH, of_tenth)
    yield Row("The same, column-major", of_columns, "row-major", ours)


def linear() -> Iterator[Row]:
    previous, _ = _td_uno(1_000_000, periods=False)
    ours, theirs = timed(partial(previous, interpolation="linear"), previous, repeats=2)
    yield Row("`td_uno`, 1,000,000 x 100, continuous times, `linear`", ours, "`previous`", theirs)


def with_cox_censoring() -> Iterator[Row]:
    def calls(n: int) -> tuple[Callable[[], Any], ...]:
        data = cohort(n, periods=False)
        grid = np.quantile(data.time, np.linspace(0, 1, 201))
        fit = partial(sc.cox_censoring, data.time, data.event, data.parameters, times=grid)
        return fit, partial(sc.uno, data.time, data.event, data.risk, censoring=fit())

    fit, score, small_fit, small_score = timed(*calls(200_000), *calls(20_000), repeats=2)
    yield Row("Fitting `cox_censoring` on 200 times, 200,000", fit, _TENTH, small_fit)
    yield Row("`uno` with that G, 200,000", score, _TENTH, small_score)


def in_a_bootstrap() -> Iterator[Row]:
    call, surv = _td_uno(10_000, periods=True)
    time, event = call.args
    resample = partial(sc.bootstrap, time, event, {"model": surv}, GRID, rng=0, progress=False)
    ours, plain = timed(resample, call, repeats=5)
    work = "`bootstrap`, 1,000 resamples of 10,000 x 100 periods"
    yield Row(work, ours, "1,000 calls of `td_uno`", 1000 * plain)


def in_a_tuning_loop() -> Iterator[Row]:
    """On each side of the size from which the kernels take even the first call."""

    def calls(n: int) -> list[Callable[[], Any]]:
        data = cohort(n, periods=False)
        linear, _ = _td_uno(n, periods=False, interpolation="linear")
        return [
            partial(sc.uno, data.time, data.event, data.risk),
            _td_uno(n, periods=True)[0],
            linear,
        ]

    works = (
        "`uno` in a loop, 5,000",
        "`td_uno` in a loop, 5,000 x 100 periods",
        "The same, continuous times, `linear`",
    )
    for work, small, large in zip(works, calls(5000), calls(5001), strict=True):
        ours, theirs = timed(small, large)
        yield Row(work, ours, "5,001 rows", theirs)
    fewer, more = (
        partial(run_process, sys.executable, "-c", _LOOP.format(n=n)) for n in (3000, 5001)
    )
    ours, theirs = timed(fewer, more, repeats=3)
    yield Row("A new process: 2,000 calls of `uno`, 3,000", ours, "5,001 rows", theirs)
