"""survconcord against itself and against the speed of memory."""

from collections.abc import Callable, Iterator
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

    def on_one_thread() -> None:
        sc.set_num_threads(1)
        call()
        sc.set_num_threads(None)

    others: dict[str, Callable[[], Any]] = {
        "one read": surv.sum,
        _TENTH: _td_uno(100_000, periods=True)[0],
        "one thread": on_one_thread,
    }
    variants = {
        "`se=False`": partial(call, se=False),
        "column-major": partial(call, surv=np.asfortranarray(surv)),
        "float32": partial(call, surv=surv.astype(np.float32)),
    }
    check_agreement("column-major input", variants["column-major"]().estimate, call().estimate)
    ours, *seconds = timed(call, *others.values(), *variants.values())
    for name, theirs in zip(others, seconds, strict=False):
        yield Row(work, ours, name, theirs)
    for name, variant in zip(variants, seconds[len(others) :], strict=True):
        yield Row(f"{work}, {name}", variant, "the plain call", ours)


def on_continuous_times() -> Iterator[Row]:
    for interpolation, n in [("previous", 1_000_000), ("next", 1_000_000), ("linear", 100_000)]:
        work = f"`td_uno`, {n:,} x 100, continuous times, `{interpolation}`"
        call, surv = _td_uno(n, periods=False, interpolation=interpolation)
        smaller, _ = _td_uno(n // 10, periods=False, interpolation=interpolation)
        ours, read, tenth = timed(call, surv.sum, smaller, repeats=5)
        yield Row(work, ours, "one read", read)
        yield Row(work, ours, _TENTH, tenth)


def on_scores() -> Iterator[Row]:
    cohorts = (cohort(n, periods=False) for n in (1_000_000, 100_000))
    ours, tenth = timed(*(partial(sc.uno, x.time, x.event, x.risk) for x in cohorts))
    yield Row("`uno`, 1,000,000", ours, _TENTH, tenth)


def in_a_tuning_loop() -> Iterator[Row]:
    (seconds,) = timed(_td_uno(100, periods=True)[0])
    yield Row("`td_uno`, 100 x 100 periods", seconds, "a budget", 0.001)
