"""A simulated cohort as a data frame, with groups, and the risks that it was drawn from."""

import numpy as np
import pandas as pd

OUTCOME = {"time": "time", "event": "event"}


def clinic(n, seed=0):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"x": rng.normal(size=n), "z": rng.normal(size=n)})
    failure, end = rng.exponential(1 / _rate(data)), rng.exponential(9, n)
    time, event = np.minimum(failure, end), (failure <= end).astype(int)
    return data.assign(
        time=time,
        event=event,
        cause=event * rng.choice([1, 2], n, p=[0.7, 0.3]),
        w=rng.uniform(0.5, 2, n),
        sex=rng.choice(["f", "m"], n),
        site=rng.choice(list("ABCDE"), n),
        family=rng.integers(n // 4, size=n),
    )


def true_risk(data, at):
    return 1 - np.exp(-at * _rate(data))


def _rate(data):
    return np.exp(0.7 * data.x + 0.3 * data.z) / 5
