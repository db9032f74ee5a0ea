"""A decision curve with its bands, against dcurves, which gives the curve alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from measuring import Row, check_agreement, timed
from workloads import cohort

import survconcord as sc

HORIZON, THRESHOLDS = 50.0, np.arange(1, 100) / 100


def against_dcurves() -> Iterator[Row]:
    import dcurves

    data = cohort(100_000, periods=False)
    risk = 1 - data.curves(np.array([HORIZON]))[:, 0]
    frame = pd.DataFrame({"time": data.time, "event": data.event, "risk": risk})

    def ours() -> pd.DataFrame:
        return sc.decision_curve(data.time, data.event, risk, at=HORIZON).table

    def peer() -> None:
        found = dcurves.dca(
            frame, "event", ["risk"], THRESHOLDS, time=HORIZON, time_to_outcome_col="time"
        )
        benefits = found.loc[found["model"] == "risk", "net_benefit"].astype(float)
        for theirs, value in zip(benefits, expected, strict=True):
            if not np.isnan(theirs):  # it has none where all the positives have had the event
                check_agreement("dcurves", theirs, value)

    expected = ours()["net_benefit"]
    seconds, theirs = timed(ours, peer, repeats=3)
    yield Row("`decision_curve`, 100,000 x 99 thresholds", seconds, "dcurves", theirs, peer=True)
