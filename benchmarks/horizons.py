"""The mean AUC and the integrated Brier score, with errors, against riskRegression."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from measuring import Row, check_agreement, timed
from workloads import Cohort, cohort

import survconcord as sc

HORIZONS = np.linspace(9, 90, 10)
_WORK = "`mean_auc` and `integrated_brier`"


def against_score() -> Iterator[Row]:
    """Score gives the two measures at each horizon, with errors, and does not average them."""
    from rpy2 import robjects

    data = cohort(100_000, periods=False)
    ours = _both(data)
    robjects.r["source"](str(Path(__file__).parents[1] / "r-reference" / "horizons.R"))
    outcomes = robjects.DataFrame(
        {"time": robjects.FloatVector(data.time), "event": robjects.FloatVector(data.event * 1.0)}
    )
    columns = robjects.FloatVector(1 - data.curves(HORIZONS).ravel(order="F"))
    risk = robjects.r["matrix"](columns, len(data.time))
    expected = dict(zip(("auc", "brier"), ours(), strict=True))

    def score() -> None:
        found = robjects.r["score_horizons"](outcomes, risk, robjects.FloatVector(HORIZONS))
        for name, result in expected.items():
            for theirs, value in zip(found.rx2(name), result.by_time["estimate"], strict=True):
                check_agreement("Score", theirs, value)

    seconds, theirs = timed(ours, score, repeats=3)
    yield Row(f"{_WORK}, 100,000 x 10 horizons", seconds, "R riskRegression", theirs, peer=True)


def _both(data: Cohort) -> Callable[[], list[sc.HorizonResult]]:
    arguments = data.time, data.event, data.curves(HORIZONS), HORIZONS
    return lambda: [f(*arguments, at=HORIZONS) for f in (sc.mean_auc, sc.integrated_brier)]
