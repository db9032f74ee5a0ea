"""Simulated outcomes with predictions: crossing curves, with and without heavy ties."""

import numpy as np
import pytest

from support.cohorts import Cohort


class Sample(Cohort):
    @property
    def event_times(self):
        return np.unique(self.time[self.event == 1])

    @property
    def tmax(self):
        """A late event time, so that it matters whether an event at tmax is a case."""
        return float(np.quantile(self.time[self.event == 1], 0.8, method="higher"))


def simulate(*, tied, censored, n=200, seed=0):
    """Weibull times whose shapes differ, so that the true curves cross.

    `censored` is the share of subjects who are censored. With `tied`, times fall into a few
    periods, which are also the grid, and twelve kinds of subject share twelve curves. Without,
    the grid misses the event times. Either way it spans them all.
    """
    rng = np.random.default_rng(seed)
    risk = rng.integers(-1, 3, n) / 2 if tied else rng.normal(0, 0.6, n)
    shape = rng.choice([0.9, 1.5, 3.0], n) if tied else rng.uniform(0.9, 3.0, n)
    scale = 4 * np.exp(-risk)
    event_time = scale * rng.weibull(shape)
    censoring_time = rng.exponential(size=n)
    ratio = event_time / censoring_time
    censoring_time *= np.quantile(ratio, 1 - censored) if censored else np.inf
    time = np.minimum(event_time, censoring_time)
    if tied:
        time = np.ceil(time)
    # One subject outlasts the rest, so G is positive wherever there are pairs.
    time[np.argmax(time)] += 1
    times = np.arange(1, time.max() + 1) if tied else np.geomspace(time.min() / 2, time.max(), 30)
    # The cure fraction keeps late survival clear of underflow, and of the peers' own floors.
    surv = 0.001 + 0.999 * np.exp(-((times / scale[:, None]) ** shape[:, None]))
    return Sample(time, (event_time <= censoring_time).astype(int), surv, times, risk)


def design(sample, *columns):
    """Case weights, strata or clusters for a sample. Clusters cut across strata."""
    rng = np.random.default_rng(1)
    n = len(sample.time)
    drawn = {
        "weights": rng.uniform(0.2, 3, n),
        "strata": rng.integers(3, size=n),
        "cluster": rng.integers(n // 4, size=n),
    }
    return {name: drawn[name] for name in columns}


def training_outcomes(sample):
    """Other outcomes to fit G on, which share times with the sample and outlast it."""
    rng = np.random.default_rng(2)
    time = np.append(rng.choice(sample.time, 300), sample.time.max() + 1)
    return time, rng.integers(2, size=len(time))


def nearly_tied(risk):
    """Scores of which equal ones are moved apart, some by less than 1e-8 and some by more."""
    return risk + 6e-9 * (np.arange(len(risk)) % 4)


def _over_samples(shares):
    return pytest.mark.parametrize(
        "sample",
        [
            pytest.param(simulate(tied=tied, censored=share), id=f"{name}-{share:.0%}")
            for name, tied in [("continuous", False), ("tied", True)]
            for share in shares
        ],
    )


every_sample = _over_samples([0, 0.25, 0.5, 0.75])
some_censored = _over_samples([0.25, 0.75])
half_censored = _over_samples([0.5])
with_and_without_tmax = pytest.mark.parametrize("truncated", [False, True], ids=["all", "tmax"])
