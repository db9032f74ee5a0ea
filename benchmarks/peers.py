"""Races against other packages, each given its own layout, and checked to agree with us."""

from collections.abc import Callable, Iterator
from typing import Any

import fast_cindex
import numpy as np
import survival
from measuring import Row, check_agreement, timed
from pycox.evaluation.concordance import concordance_td
from rpy2 import robjects
from SurvivalEVAL import SurvivalEvaluator
from workloads import GRID, Cohort, Floats, cohort

import survconcord as sc


def race(
    work: str, ours: float, peer: str, call: Callable[[], float], expected: float, repeats: int
) -> Row:
    seconds, value = timed(call, repeats)
    check_agreement(peer, value, expected)
    return Row(work, ours, peer, seconds, peer=True)


def on_periods() -> Iterator[Row]:
    work, data = "`td_uno`, 100,000 x 100 periods", cohort(100_000, periods=True)
    surv = data.curves()
    arguments = data.time, data.event, surv, GRID
    ours, _ = timed(lambda: sc.td_uno(*arguments))

    evaluator = SurvivalEvaluator(surv, GRID, data.time, data.event, data.time, data.event)
    expected = sc.td_uno(*arguments, convention="survivaleval").estimate

    def survivaleval() -> Any:
        return evaluator.concordance_time_dependent(method="IPCW")[0]

    yield race(work, ours, "SurvivalEVAL", survivaleval, expected, 1)
    expected = sc.antolini(*arguments, convention="pycox").estimate
    yield race(work, ours, "pycox (Antolini)", _pycox(data, surv, GRID), expected, 1)
    result = sc.td_uno(*arguments, convention="survival")
    split = _split_rows(data, surv, result.by_time.g_case.to_numpy())
    yield race(work, ours, "R survival, split rows", split, result.estimate, 1)


def on_a_dense_grid() -> Iterator[Row]:
    data = cohort(10_000, periods=False)
    times = np.sort(data.time[data.event])
    surv = data.curves(times)
    work = f"`td_uno`, 10,000 x {len(times):,} event times, `se=False`"
    ours, _ = timed(lambda: sc.td_uno(data.time, data.event, surv, times, se=False))
    expected = sc.antolini(data.time, data.event, surv, times, convention="pycox").estimate
    yield race(work, ours, "pycox (Antolini)", _pycox(data, surv, times), expected, 9)
    yield Row(work, ours, "one read", timed(surv.sum)[0])
    by_column = np.asfortranarray(surv)
    ours, _ = timed(lambda: sc.td_uno(data.time, data.event, by_column, times, se=False))
    yield Row(f"{work}, column-major", ours, "one read", timed(by_column.sum)[0])


def on_scores() -> Iterator[Row]:
    data = cohort(1_000_000, periods=False)
    arguments = data.time, data.event, data.risk
    ours, result = timed(lambda: sc.harrell(*arguments, se=False))
    reverse, observed = -data.risk, data.event.astype(np.int64)

    def fast() -> Any:
        return fast_cindex.cindex(data.time, reverse, observed)

    yield race("`harrell`, 1,000,000, `se=False`", ours, "fast-cindex", fast, result.estimate, 5)

    work = "`uno`, 1,000,000"
    ours, result = timed(lambda: sc.uno(*arguments))
    outcomes = survival.core.SurvivalData(data.time, observed.astype(np.int32))
    scores = survival.core.CovariateMatrix(reverse, len(reverse), 1)

    def in_rust() -> Any:
        fit = survival.core.concordancefit(outcomes, scores, timewt="n/G2", timefix=False)
        return np.ravel(fit.concordance)[0]

    yield race(work, ours, "survival on PyPI", in_rust, result.estimate, 3)
    in_r = _in_r(
        'y <- Surv(time, event); function() concordancefit(y, x, timewt = "n/G2", timefix = FALSE)',
        time=data.time,
        event=data.event,
        x=reverse,
    )
    yield race(work, ours, "R survival", in_r, result.estimate, 3)


def _pycox(data: Cohort, surv: Floats, times: Floats) -> Callable[[], float]:
    by_time = np.ascontiguousarray(surv.T)
    column = (times.searchsorted(data.time, side="right") - 1).clip(0)
    event = data.event.astype(np.int32)
    return lambda: concordance_td(data.time, event, by_time, column, "antolini")


def _split_rows(data: Cohort, surv: Floats, censoring_survival: Floats) -> Callable[[], float]:
    """A row for each subject and period at risk. Making the rows, and G, is not timed."""
    subject, period = np.nonzero(data.time[:, None] >= GRID[: len(censoring_survival)])
    return _in_r(
        "y <- Surv(stop - 1, stop, event)\n"
        "function() concordancefit(y, x, weights = w, cluster = id, timefix = FALSE)",
        stop=GRID[period],
        event=data.event[subject] & (data.time[subject] == GRID[period]),
        x=surv[subject, period],
        w=1 / censoring_survival[period],
        id=subject,
    )


def _in_r(code: str, **vectors: Any) -> Callable[[], float]:
    """``code`` prepares the data and ends with the function to time."""
    prepare = robjects.r(f"library(survival); function({', '.join(vectors)}) {{ {code} }}")
    fit = prepare(*(robjects.FloatVector(v.astype(float)) for v in vectors.values()))
    return lambda: fit().rx2("concordance")[0]
