"""Simulated cohorts: crossing Weibull curves, follow-up to time 100, about 35% censored."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

GRID = np.arange(1.0, 101)


@dataclass(frozen=True)
class Cohort:
    time: Floats
    event: NDArray[np.bool_]
    risk: Floats
    parameters: Floats  # each subject's log scale and shape

    def curves(self, times: Floats = GRID) -> Floats:
        surv = np.empty((len(self.time), len(times)))
        for start in range(0, len(surv), 1000):
            surv[start : start + 1000] = weibull(self.parameters[start : start + 1000], times)
        return surv


def weibull(parameters: Floats, times: Floats) -> Floats:
    surv: Floats = np.exp(-np.exp(parameters[:, 1:] * (np.log(times) - parameters[:, :1])))
    return surv


def cohort(n: int, periods: bool) -> Cohort:
    """With ``periods`` the times are whole numbers; without, no two events share a time."""
    rng = np.random.default_rng(0)
    risk, shape = rng.normal(size=n), rng.uniform(0.8, 2, n)
    scale = 60 * np.exp(-risk / 2)
    failure, censoring = scale * rng.weibull(shape), rng.exponential(150, n)
    time = np.minimum(np.minimum(failure, censoring), 100)
    event = failure < np.minimum(censoring, 99)
    return Cohort(np.ceil(time) if periods else time, event, risk, np.c_[np.log(scale), shape])


def start_stop_rows(n_rows: int, shuffled: bool) -> tuple[tuple[Any, Any], Any, Any, dict[str, Any]]:
    """Four rows a subject, each with its own score. Half of the subjects enter late."""
    data, rng = cohort(n_rows // 4, periods=False), np.random.default_rng(1)
    n = len(data.time)
    edges = np.c_[np.sort(rng.random((n, 4))), np.ones(n)] * data.time[:, None]
    edges[::2, 0] = 0
    rows = rng.permutation(n_rows) if shuffled else np.arange(n_rows)
    subject, piece = np.divmod(rows, 4)
    outcomes = edges[subject, piece + 1], data.event[subject] & (piece == 3)
    risk = data.risk[subject] + rng.normal(size=n_rows) / 4
    return outcomes, risk, data.parameters[subject], {"entry": edges[subject, piece], "id": subject}
