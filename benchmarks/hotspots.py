"""Where the time goes, on one thread: the profile behind the remarks in docs/performance.md."""

import cProfile
import pstats
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from workloads import GRID, cohort

import survconcord as sc


def show(work: str, call: Callable[[], Any]) -> None:
    call()
    with cProfile.Profile() as profile:
        for _ in range(5):
            call()
    stats = pstats.Stats(profile).get_stats_profile()
    ranked = sorted(stats.func_profiles.items(), key=lambda item: -item[1].tottime)
    print(
        work,
        *(f"{name} {part.tottime / stats.total_tt:.0%}" for name, part in ranked[:6]),
        sep="\n  ",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", sc.GridWarning)
    sc.set_num_threads(1)
    for n in (100_000, 1_000_000):
        data = cohort(n, periods=True)
        show(f"{n:,} x 100", partial(sc.td_uno, data.time, data.event, data.curves(), GRID))
    data = cohort(10_000, periods=False)
    times = np.sort(data.time[data.event])
    for name, surv in [("row", data.curves(times)), ("column", data.curves(times).copy("F"))]:
        arguments = data.time, data.event, surv, times
        show(f"dense, {name}-major", partial(sc.td_uno, *arguments, se=False))
    data = cohort(1_000_000, periods=False)
    show("harrell", partial(sc.harrell, data.time, data.event, data.risk, se=False))
    show("uno", partial(sc.uno, data.time, data.event, data.risk))
