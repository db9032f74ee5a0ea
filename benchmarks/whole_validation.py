"""Calibration, a whole validation and its report."""

import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measuring import Row, check_agreement, install_r_package, run_process, timed
from workloads import GRID, cohort

import survconcord as sc

AT = 50.0
_COX_IN_R = """
library(survival)
frame <- read.csv(commandArgs(TRUE))
seconds <- function(rows) {
  data <- frame[seq_len(rows), ]
  fit <- coxph(Surv(time, event) ~ x + shape, data, model = TRUE)
  once <- function() system.time(suppressWarnings(survconcord::validation(fit, data, at = 50)))
  min(replicate(3, sum(once()[1:2])))
}
cat(seconds(nrow(frame)), seconds(nrow(frame) / 10 + 1), "")
cat(gsub("[^0-9]", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
"""


def _frame(n: int) -> pd.DataFrame:
    data = cohort(n, periods=False)
    risk = 1 - data.curves(np.array([AT]))[:, 0]
    columns = {"time": data.time, "event": data.event * 1, "risk": risk, "x": data.risk}
    return pd.DataFrame(columns).assign(shape=data.parameters[:, 1])


def _validation(models: Any, data: Any, **options: Any) -> partial[sc.Validation]:
    return partial(sc.validation, models, data, time="time", event="event", at=AT, **options)


def _of_probability(n: int) -> partial[sc.Validation]:
    return _validation(sc.Probability("risk", at=AT), _frame(n))


def _of_cox_model(n: int) -> partial[sc.Validation]:
    from lifelines import CoxPHFitter

    frame = _frame(n).drop(columns="risk")
    return _validation(CoxPHFitter().fit(frame, "time", "event"), frame)


def _peak_memory(work: str, n: int) -> float:
    """In MB, that of a whole new process that makes the data and validates once (Linux)."""
    code = f"import whole_validation as v; v.{work}({n})(); v.print_peak()"
    return float(run_process(sys.executable, "-W", "ignore", "-c", code))


def print_peak() -> None:
    status = Path("/proc/self/status").read_text()
    print(int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6)


def of_a_million() -> Iterator[Row]:
    frame = _frame(1_000_000)
    vectors = [frame[name].to_numpy() for name in ("time", "event", "risk")]
    calls: dict[str, Any] = {
        f"`calibration`, `{method}`, 1,000,000": partial(
            sc.calibration, *vectors, at=AT, method=method
        )
        for method in ("cox", "binomial")
    }
    calls["`validation` of a `Probability`, 1,000,000"] = _of_probability(1_000_000)
    uno, *seconds = timed(partial(sc.uno, *vectors), *calls.values(), repeats=3)
    for work, ours in zip(calls, seconds, strict=True):
        yield Row(work, ours, "`uno`", uno)
    yield Row(
        "Its whole process", _peak_memory("_of_probability", 1_000_000), "a budget", 1000, unit="MB"
    )


def against_r() -> Iterator[Row]:
    from peers import in_r

    frame = _frame(100_000)
    theirs = in_r(
        """library(prodlim)
        function() {
          riskRegression::Score(list(risk), Hist(time, event) ~ 1, data.frame(time, event),
                                times = 50, summary = "ipa", contrasts = FALSE)
          y <- Surv(pmin(time, 50), event * (time <= 50))
          z <- log(-log(1 - risk))
          coxph(y ~ z)
          predict(coxph(y ~ splines::ns(z, df = 2)), type = "expected")
          concordancefit(y, -risk, timewt = "n/G2", timefix = FALSE)
          concordancefit(y, -risk, timefix = FALSE)
        }""",
        **{name: frame[name].to_numpy() for name in ("time", "event", "risk")},
    )
    harrell = sc.harrell(frame.time, frame.event, frame.risk, tmax=AT, convention="survival")
    check_agreement("R survival", theirs(), harrell.estimate)
    ours, seconds = timed(_of_probability(100_000), theirs, repeats=3)
    work = "`validation` of a `Probability`, 100,000"
    yield Row(work, ours, "R `Score`, `concordance` and `coxph`", seconds, peer=True)


def of_a_cox_model() -> Iterator[Row]:
    n, work = 50_000, "`validation` of lifelines' Cox model, 50,000"
    ours, tenth = timed(_of_cox_model(n), _of_cox_model(n // 10 + 1), repeats=3)
    yield Row(work, ours, "a tenth of the subjects", tenth)
    matrix = 8 * n * _frame(n).event.sum() / 1e6
    yield Row(
        "Its whole process",
        _peak_memory("_of_cox_model", n),
        "subjects by event times",
        matrix,
        unit="MB",
    )


def of_a_cox_model_in_r() -> Iterator[Row]:
    frame = _frame(50_000)
    with tempfile.TemporaryDirectory() as folder:
        install_r_package(folder)
        frame.to_csv(f"{folder}/a.csv", index=False)
        Path(folder, "a.R").write_text(_COX_IN_R)
        command = "Rscript", f"{folder}/a.R", f"{folder}/a.csv"
        printed = run_process(*command, R_LIBS=folder, RETICULATE_PYTHON=sys.executable)
    ours, tenth, kibibytes = map(float, printed.split())
    yield Row("The same of R's `coxph`", ours, "a tenth of the subjects", tenth)
    matrix = 8 * len(frame) * frame.event.sum() / 1e6
    yield Row(
        "Its whole process", kibibytes * 1024 / 1e6, "subjects by event times", matrix, unit="MB"
    )


def with_centres_and_imputations() -> Iterator[Row]:
    frame, rng = _frame(100_000), np.random.default_rng(1)
    frame["centre"] = rng.integers(20, size=len(frame))
    imputed = [
        frame.assign(risk=frame.risk ** rng.lognormal(0, 0.1, len(frame))) for _ in range(10)
    ]
    model = sc.Probability("risk", at=AT)
    ours, plain = timed(_validation(model, imputed, centres="centre"), _validation(model, frame))
    yield Row("`validation`, 100,000 in 20 centres, 10 imputations", ours, "the plain call", plain)


def of_the_report() -> Iterator[Row]:
    """A new process draws the page once, since the first drawing is the slowest."""
    code = "import whole_validation as v; v.print_drawing_time()"
    ours = min(float(run_process(sys.executable, "-W", "ignore", "-c", code)) for _ in range(3))
    (theirs,) = timed(partial(run_process, sys.executable, "-c", "import matplotlib.pyplot"))
    yield Row("`to_html`, two models", ours, "importing pyplot", theirs)


def print_drawing_time() -> None:
    data = cohort(2000, periods=False)
    models = {"full": data.curves(), "blunt": data.curves() ** 0.8}
    found = _validation(models, _frame(2000), times=GRID)()
    began = time.process_time()
    found.to_html()
    print(time.process_time() - began)
