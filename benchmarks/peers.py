"""Races against other packages, each given its own layout, and checked to agree with us."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import fast_cindex
import numpy as np
import survival
from measuring import Row, check_agreement, timed
from pycox.evaluation.concordance import concordance_td
from SurvivalEVAL import SurvivalEvaluator
from workloads import GRID, Cohort, Floats, cohort

import survconcord as sc

Call = Callable[[], float]


def race(
    work: str, ours: Callable[[], Any], peers: dict[str, tuple[Call, float]], repeats: int
) -> Iterator[Row]:
    """``peers`` holds each one's call, and our value under that peer's convention."""

    def checked(name: str) -> None:
        call, expected = peers[name]
        check_agreement(name, call(), expected)

    seconds, *theirs = timed(ours, *(partial(checked, name) for name in peers), repeats=repeats)
    for name, their_seconds in zip(peers, theirs, strict=True):
        yield Row(work, seconds, name, their_seconds, peer=True)


def on_periods() -> Iterator[Row]:
    data = cohort(100_000, periods=True)
    surv = data.curves()
    td_uno = partial(sc.td_uno, data.time, data.event, surv, GRID)
    evaluator = SurvivalEvaluator(surv, GRID, data.time, data.event, data.time, data.event)
    as_in_r = td_uno(convention="survival")
    peers = {
        "SurvivalEVAL": (
            lambda: evaluator.concordance_time_dependent(method="IPCW")[0],
            td_uno(convention="survivaleval").estimate,
        ),
        "pycox (Antolini)": _pycox(data, surv, GRID),
        "R survival, split rows": (
            _split_rows(data, surv, as_in_r.by_time.g_case.to_numpy()),
            as_in_r.estimate,
        ),
    }
    yield from race("`td_uno`, 100,000 x 100 periods", td_uno, peers, repeats=5)


def on_a_dense_grid() -> Iterator[Row]:
    data = cohort(10_000, periods=False)
    times = np.sort(data.time[data.event])
    surv = data.curves(times)
    work = f"`td_uno`, 10,000 x {len(times):,} event times, `se=False`"
    td_uno = partial(sc.td_uno, data.time, data.event, times=times, se=False)
    yield from race(work, partial(td_uno, surv), {"pycox (Antolini)": _pycox(data, surv, times)}, 9)


def on_scores() -> Iterator[Row]:
    data = cohort(1_000_000, periods=False)
    reverse, observed = -data.risk, data.event.astype(np.int64)
    harrell = partial(sc.harrell, data.time, data.event, data.risk, se=False)
    fast = partial(fast_cindex.cindex, data.time, reverse, observed), harrell().estimate
    yield from race("`harrell`, 1,000,000, `se=False`", harrell, {"fast-cindex": fast}, repeats=7)

    uno = partial(sc.uno, data.time, data.event, data.risk)
    outcomes = survival.core.SurvivalData(data.time, observed.astype(np.int32))
    scores = survival.core.CovariateMatrix(reverse, len(reverse), 1)

    def in_rust() -> Any:
        fit = survival.core.concordancefit(outcomes, scores, timewt="n/G2", timefix=False)
        return np.ravel(fit.concordance)[0]

    by_r = in_r(
        'y <- Surv(time, event); function() concordancefit(y, x, timewt = "n/G2", timefix = FALSE)',
        time=data.time,
        event=data.event,
        x=reverse,
    )
    expected = uno().estimate
    peers = {"survival on PyPI": (in_rust, expected), "R survival": (by_r, expected)}
    yield from race("`uno`, 1,000,000", uno, peers, repeats=5)


def _pycox(data: Cohort, surv: Floats, times: Floats) -> tuple[Call, float]:
    by_time = np.ascontiguousarray(surv.T)
    column = (times.searchsorted(data.time, side="right") - 1).clip(0)
    event = data.event.astype(np.int32)
    expected = sc.antolini(data.time, data.event, surv, times, convention="pycox").estimate
    return partial(concordance_td, data.time, event, by_time, column, "antolini"), expected


def _split_rows(data: Cohort, surv: Floats, censoring_survival: Floats) -> Call:
    """A row for each subject and period at risk. Making the rows, and G, is not timed."""
    subject, period = np.nonzero(data.time[:, None] >= GRID[: len(censoring_survival)])
    return in_r(
        "y <- Surv(stop - 1, stop, event)\n"
        "function() concordancefit(y, x, weights = w, cluster = id, timefix = FALSE)",
        stop=GRID[period],
        event=data.event[subject] & (data.time[subject] == GRID[period]),
        x=surv[subject, period],
        w=1 / censoring_survival[period],
        id=subject,
    )


def in_r(code: str, **vectors: Any) -> Call:
    """``code`` prepares the data and ends with the function to time."""
    from rpy2 import robjects

    prepare = robjects.r(f"library(survival); function({', '.join(vectors)}) {{ {code} }}")
    fit = prepare(*(robjects.FloatVector(v.astype(float)) for v in vectors.values()))
    return lambda: fit().rx2("concordance")[0]
