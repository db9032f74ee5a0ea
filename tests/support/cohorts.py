"""Seeded cohorts with crossing curves."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Cohort:
    time: np.ndarray
    event: np.ndarray
    surv: np.ndarray
    times: np.ndarray
    risk: np.ndarray

    @property
    def curves(self):
        """The positional arguments of an index on curves."""
        return self.time, self.event, self.surv, self.times

    @property
    def scores(self):
        return self.time, self.event, self.risk


def weibull_cohort(n=200, n_times=12, seed=0, tied=False):
    """Weibull times whose shape differs between subjects; follow-up ends at 3."""
    rng = np.random.default_rng(seed)
    risk, shape = rng.normal(size=n), rng.uniform(0.7, 2.5, n)
    scale = np.exp(0.6 - 0.6 * risk)
    failure, censoring = scale * rng.weibull(shape), rng.exponential(4, n)
    times = np.linspace(0, 3, n_times + 1)[1:]
    time, event = np.minimum(failure, censoring), (failure < censoring) & (failure < times[-2])
    time = time.clip(times[0], 3)
    if tied:
        time = times[times.searchsorted(time)]
    surv = np.exp(-((times / scale[:, None]) ** shape[:, None]))
    return Cohort(time, event, surv, times, risk)
