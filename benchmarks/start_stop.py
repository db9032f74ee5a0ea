"""A million start/stop rows: against the same call without entry, and against R."""

from collections.abc import Iterator
from functools import partial

from measuring import Row, timed
from peers import in_r, race
from workloads import GRID, start_stop_rows, weibull

import survconcord as sc

N_ROWS = 1_000_000


def against_no_entry() -> Iterator[Row]:
    outcomes, risk, parameters, spells = start_stop_rows(N_ROWS, shuffled=True)
    calls = {
        "`uno`": partial(sc.uno, *outcomes, risk),
        "`td_uno`": partial(sc.td_uno, *outcomes, weibull(parameters, GRID), GRID),
    }
    for name, call in calls.items():
        ours, without = timed(partial(call, **spells), call, repeats=3)
        yield Row(f"{name}, 1,000,000 start/stop rows", ours, "no entry", without)


def against_r() -> Iterator[Row]:
    (time, event), risk, _, spells = start_stop_rows(N_ROWS, shuffled=True)
    harrell = partial(sc.harrell, time, event, risk, **spells)
    theirs = in_r(
        "y <- Surv(entry, time, event)\n"
        "function() concordancefit(y, x, cluster = id, timefix = FALSE)",
        time=time,
        event=event,
        x=-risk,
        **spells,
    )
    peers = {"R survival": (theirs, harrell().estimate)}
    yield from race("`harrell`, 1,000,000 start/stop rows", harrell, peers, repeats=3)
