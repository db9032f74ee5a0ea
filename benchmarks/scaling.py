"""survconcord against itself and against the speed of memory."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from measuring import Row, check_agreement, timed
from workloads import GRID, cohort

import survconcord as sc

_TENTH = "a tenth of the subjects"


def _td_uno(n: int, periods: bool, **options: Any) -> tuple[partial[Any], Any]:
    data = cohort(n, periods)
    surv = data.curves()
    return partial(sc.td_uno, data.time, data.event, surv=surv, times=GRID, **options), surv


def on_periods() -> Iterator[Row]:
    work = "`td_uno`, 1,000,000 x 100 periods"
    call, surv = _td_uno(1_000_000, periods=True)
    ours, result = timed(call)
    yield Row(work, ours, "one read", timed(surv.sum)[0])
    yield Row(work, ours, _TENTH, timed(_td_uno(100_000, periods=True)[0])[0])
    sc.set_num_threads(1)
    yield Row(work, ours, "one thread", timed(call)[0])
    sc.set_num_threads(None)
    yield Row(f"{work}, `se=False`", timed(partial(call, se=False))[0], "with the error", ours)
    for name, matrix in [("column-major", np.asfortranarray(surv)), ("float32", np.float32(surv))]:
        seconds, other = timed(partial(call, surv=matrix))
        if matrix.dtype == surv.dtype:
            check_agreement(name, other.estimate, result.estimate)
        yield Row(f"{work}, {name}", seconds, "row-major float64", ours)


def on_continuous_times() -> Iterator[Row]:
    for interpolation, n in [("previous", 1_000_000), ("next", 1_000_000), ("linear", 100_000)]:
        work = f"`td_uno`, {n:,} x 100, continuous times, `{interpolation}`"
        call, surv = _td_uno(n, periods=False, interpolation=interpolation)
        ours, _ = timed(call, 5)
        yield Row(work, ours, "one read", timed(surv.sum)[0])
        smaller, _ = _td_uno(n // 10, periods=False, interpolation=interpolation)
        yield Row(work, ours, _TENTH, timed(smaller)[0])


def on_scores() -> Iterator[Row]:
    large, small = (cohort(n, periods=False) for n in (1_000_000, 100_000))
    seconds = [timed(partial(sc.uno, x.time, x.event, x.risk))[0] for x in (large, small)]
    yield Row("`uno`, 1,000,000", seconds[0], _TENTH, seconds[1])


def in_a_tuning_loop() -> Iterator[Row]:
    seconds, _ = timed(_td_uno(100, periods=True)[0], repeats=2000)
    yield Row("`td_uno`, 100 x 100 periods", seconds, "a budget", 0.001)
