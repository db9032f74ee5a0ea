"""The paper's simulated settings, all with Gompertz event times.

Simulations 1 and 3 have five covariates and Weibull censoring. Simulation 2 has one binary
covariate, which says little about when the early events happen.
"""

from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import discretize
from .._errors import InputError
from .._scalars import check_count
from .._types import Floats
from ._sample import Sample, Seed

_COEFFICIENTS = np.array([3, 0.5, 0.8, 0.25, 0.95])
_PH_CUTS = (0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70)
_NON_PH_CUTS = (0, 2, 3, 3.5, 3.75, 4, 5, 7.5, 10, 15, 20, 30, 50, 80, 90, 150)
# The paper tunes a Weibull to each censoring rate and gives none of its parameters.
_WEIBULL_SHAPE = 1.2

_PERMUTED_CUTS = (0, 4, 7, 9.5, 11.5, 13, 14, 16, 17, 19, 21, 23, 25, 28, 35)
_LAST_EARLY_PERIOD = 7
# By the paper's nominal censoring rate: the chance, per thousand, of censoring in each period.
_CENSORING = {
    0.0: (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1000),
    0.09: (1, 9, 10, 10, 50, 30, 30, 10, 100, 100, 100, 150, 200, 200, 0),
    0.4: (1, 200, 150, 100, 100, 9, 10, 10, 50, 30, 30, 10, 100, 200, 0),
    0.56: (250, 150, 150, 100, 50, 30, 30, 10, 10, 10, 1, 9, 100, 100, 0),
    0.64: (300, 200, 150, 100, 50, 30, 30, 10, 10, 10, 1, 9, 50, 50, 0),
    0.73: (400, 200, 150, 100, 50, 30, 10, 10, 10, 10, 1, 9, 10, 10, 0),
}


@dataclass(frozen=True)
class _Gompertz:
    """For each subject, the hazard ``level * exp(alpha * t)``; ``level`` is lambda exp(eta)."""

    alpha: Floats
    level: Floats

    def draw(self, rng: np.random.Generator) -> Floats:
        """Draw an event time for each subject, by inverting the cumulative hazard."""
        cumulative_hazard = rng.standard_exponential(len(self.level))
        return np.log1p(self.alpha * cumulative_hazard / self.level) / self.alpha

    def survival(self, times: Floats) -> Floats:
        """Return S, subjects by times."""
        growth = np.expm1(np.outer(self.alpha, times))
        return np.exp(-(self.level / self.alpha)[:, None] * growth)


@dataclass(frozen=True)
class _Setting:
    alphas: tuple[float, float]  # where Z4 Z5 <= 0, and elsewhere
    lambda_: float
    cuts: tuple[float, ...]


def proportional_hazards(
    n: int = 1000, *, censoring_rate: float = 0.0, printed: bool = False, rng: Seed = None
) -> Sample:
    """Simulation 1: proportional hazards, in 11 periods.

    Parameters
    ----------
    n
        The number of subjects.
    censoring_rate
        The expected share that is censored before the last period, up to 0.99. Censoring times
        are Weibull with shape 1.2, and the scale is solved for this rate. Event and censoring
        are compared in continuous time, and the earlier is put into its period.
    printed
        Use alpha = 0.001 and lambda = 0.1 as the paper prints them. The default exchanges the
        two, which we infer was meant: only then do the paper's own figures come out.
    rng
        A seed or a generator. One seed gives the same subjects at every censoring rate.
    """
    alpha, lambda_ = (0.001, 0.1) if printed else (0.1, 0.001)
    return _simulate(_Setting((alpha, alpha), lambda_, _PH_CUTS), n, censoring_rate, rng)


def non_proportional_hazards(
    n: int = 1000, *, censoring_rate: float = 0.0, printed: bool = False, rng: Seed = None
) -> Sample:
    """Simulation 3: curves that cross, in 16 periods.

    As ``proportional_hazards``, but alpha is 0.1 where Z4 Z5 <= 0 and 0.4 elsewhere. lambda is
    0.001, or 0.1 if ``printed``.
    """
    setting = _Setting((0.1, 0.4), 0.1 if printed else 0.001, _NON_PH_CUTS)
    return _simulate(setting, n, censoring_rate, rng)


def _simulate(setting: _Setting, n: int, censoring_rate: float, seed: Seed) -> Sample:
    check_count("n", n)
    _check_share("censoring_rate", censoring_rate, largest=0.99)
    rng = np.random.default_rng(seed)
    covariates, hazard = _draw_subjects(setting, n, rng)
    event_time = hazard.draw(rng)
    scale = _weibull_scale(setting, censoring_rate) if censoring_rate else np.inf
    censoring_time = scale * rng.weibull(_WEIBULL_SHAPE, n)
    cuts = np.array(setting.cuts, dtype=np.float64)
    time, event = discretize(
        np.minimum(event_time, censoring_time), event_time < censoring_time, cuts
    )
    surv = hazard.survival(cuts[1:])
    return Sample(covariates, time, event, surv, event_time, cuts, _weibull(cuts[1:], scale))


def _draw_subjects(
    setting: _Setting, n: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, _Gompertz]:
    z = np.column_stack([rng.binomial(1, [0.1, 0.5, 0.3], (n, 3)), rng.normal(0, [1, 0.5], (n, 2))])
    alpha = np.where(z[:, 3] * z[:, 4] <= 0, *setting.alphas)
    hazard = _Gompertz(alpha, setting.lambda_ * np.exp(z @ _COEFFICIENTS))
    return pd.DataFrame(z, columns=["Z1", "Z2", "Z3", "Z4", "Z5"]), hazard


def _weibull(times: Floats, scale: float) -> Floats:
    return np.exp(-((times / scale) ** _WEIBULL_SHAPE))


@lru_cache
def _weibull_scale(setting: _Setting, censoring_rate: float) -> float:
    """Solve for the scale by bisection, on a fixed population so that all samples share one G."""
    rng = np.random.default_rng(0)
    _, hazard = _draw_subjects(setting, 100_000, rng)
    exposure = np.minimum(hazard.draw(rng), setting.cuts[-1])
    low, high = 1e-6, 1e12
    while high / low > 1 + 1e-6:
        scale = float(np.sqrt(low * high))
        too_heavy = 1 - _weibull(exposure, scale).mean() > censoring_rate
        low, high = (scale, high) if too_heavy else (low, scale)
    return low


def permuted_early_events(
    n: int = 2000,
    *,
    censoring_rate: float = 0.0,
    permuted: float = 1.0,
    printed: bool = False,
    rng: Seed = None,
) -> Sample:
    """Simulation 2: events in the first 7 of 15 periods are shuffled among their subjects.

    Parameters
    ----------
    n
        The number of subjects.
    censoring_rate
        Picks a row of the paper's table of censoring probabilities by its label: 0, 0.09, 0.4,
        0.56, 0.64 or 0.73. A subject censored in the period of its event is censored.
    permuted
        The share of the early events that is shuffled. The paper's training data has 0. The
        true curves allow for the shuffle.
    printed
        Use alpha = 0.0005 and lambda = 0.3 as the paper prints them. The default exchanges the
        two, which we infer was meant: only then do the paper's own figures come out.
    rng
        A seed or a generator. One seed gives the same subjects at every censoring rate.
    """
    check_count("n", n)
    _check_share("permuted", permuted, largest=1)
    _check_share("censoring_rate", censoring_rate, largest=1)
    if censoring_rate not in _CENSORING:
        raise InputError(
            f"`censoring_rate` must be one of the paper's, {', '.join(map(str, _CENSORING))}; "
            f"got {censoring_rate!r}.",
            "censoring_rate",
        )
    generator = np.random.default_rng(rng)
    cuts = np.array(_PERMUTED_CUTS, dtype=np.float64)
    z = generator.integers(2, size=n)
    event_time = _group_hazard(z, printed).draw(generator)
    early = event_time < cuts[_LAST_EARLY_PERIOD]
    chosen = np.flatnonzero(early & (generator.random(n) < permuted))
    event_time[chosen] = event_time[generator.permutation(chosen)]

    per_thousand = np.array(_CENSORING[censoring_rate])
    censoring_period = generator.choice(len(cuts), n, p=per_thousand / 1000) + 1
    event_period, _ = discretize(event_time, np.ones(n, dtype=bool), cuts)
    return Sample(
        pd.DataFrame({"Z": z}),
        np.minimum(event_period, censoring_period),
        event_period < censoring_period,
        _group_curves(cuts, permuted, printed)[z],
        event_time,
        cuts,
        (1000 - per_thousand.cumsum()[:-1]) / 1000,
    )


def _group_hazard(z: NDArray[np.int64], printed: bool) -> _Gompertz:
    alpha, lambda_ = (0.0005, 0.3) if printed else (0.3, 0.0005)
    return _Gompertz(np.full(len(z), alpha), lambda_ * np.exp(5 - 4 * z))


def _group_curves(cuts: Floats, permuted: float, printed: bool) -> Floats:
    """S for Z = 0 and Z = 1. A shuffled subject draws its time from all the early events."""
    surv = _group_hazard(np.arange(2), printed).survival(cuts[1:])
    early = 1 - surv[:, :_LAST_EARLY_PERIOD]
    pooled = early.mean(axis=0)
    shuffled = np.outer(early[:, -1], pooled / pooled[-1])
    surv[:, :_LAST_EARLY_PERIOD] += permuted * (early - shuffled)
    return surv


def _check_share(name: str, value: object, *, largest: float) -> None:
    """Refuse a share outside 0 to ``largest``, such as a percentage."""
    if not (isinstance(value, Real) and 0 <= float(value) <= largest):
        raise InputError(f"`{name}` must be a number from 0 to {largest}; got {value!r}.", name)
