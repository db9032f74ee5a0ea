"""Confidence intervals and tests: from the normal distribution, or for small samples from t."""

import math
from numbers import Real
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._censoring.weights import inner
from .._data.cohort import Cohort
from .._errors import InputError
from .._scalars import as_flag
from .._types import Floats

_NOTABLY_WIDER = 1.05  # a printed result shows its small-sample interval from this ratio on
_PLENTY = 200  # degrees of freedom; beyond them no usual level widens by that much


class ExactDegrees(float):
    """Degrees of freedom of a variance that is not measured about the estimate, as from halves."""


def _shortfall(degrees: float) -> float:
    """The factor by which an error falls short if it is measured about the estimate itself."""
    return 1.0 if isinstance(degrees, ExactDegrees) else math.sqrt((degrees + 1) / degrees)


def standard_error(contributions: Floats) -> float:
    return math.sqrt(np.square(contributions).sum())


def degrees_of_freedom(contributions: Floats, n_units: int | None = None) -> float:
    """Those of the variance, a sum of squares, by Satterthwaite: few if a few terms dominate."""
    most = float(max((n_units or len(contributions)) - 1, 1))
    squares = np.square(contributions)
    if not (total := squares.sum()) > 0:
        return most
    squares /= total  # fourth powers of tiny numbers would vanish
    return min(most, 3 / inner(squares, squares))


def critical_value(confidence_level: float, degrees: float | None = None) -> float:
    """The multiple of the standard error; given ``degrees`` of freedom, that for a small sample."""
    if not (isinstance(confidence_level, Real) and 0 < confidence_level < 1):
        raise InputError(
            f"`confidence_level` must lie between 0 and 1, such as 0.95; got {confidence_level!r}.",
            "confidence_level",
        )
    tail = (1 - float(confidence_level)) / 2
    if degrees is None:
        return -NormalDist().inv_cdf(tail)
    from scipy.special import stdtrit

    return -float(stdtrit(degrees, tail)) * _shortfall(degrees)


def pvalue(difference: float, error: float, degrees: float | None = None) -> float:
    """Two-sided, and under 1 - level just when the interval at that level leaves out 0."""
    if error == 0:
        return float(difference == 0)
    if degrees is None:
        return math.erfc(abs(difference) / error / math.sqrt(2))
    from scipy.special import stdtr

    return 2 * float(stdtr(degrees, -abs(difference) / error / _shortfall(degrees)))


def would_widen(error: float | None, degrees: float | None, level: float = 0.95) -> bool:
    """Whether the small-sample interval is notably the wider."""
    if not error or degrees is None or isinstance(degrees, ExactDegrees) or not degrees < _PLENTY:
        return False
    return critical_value(level, degrees) > _NOTABLY_WIDER * critical_value(level)


def interval(
    estimate: float,
    error: float,
    confidence_level: float,
    limits: tuple[float, float],
    degrees: float | None = None,
) -> tuple[float, float]:
    """An interval that stays within ``limits``. It is a point if the estimate cannot vary."""
    z = critical_value(confidence_level, degrees)
    if not limits[0] <= estimate <= limits[1]:  # NaN, or weights from a G that fits badly
        return estimate - z * error, estimate + z * error
    if limits == (0, math.inf) and estimate > 0:  # a ratio, which is symmetric on the log scale
        return estimate * math.exp(-z * error / estimate), estimate * math.exp(z * error / estimate)
    if limits != (0, 1):
        return max(estimate - z * error, limits[0]), min(estimate + z * error, limits[1])
    if math.isnan(error):
        return error, error
    if error == 0 or estimate in (0, 1):
        return estimate, estimate
    shrink = math.exp(-min(z * error / (estimate * (1 - estimate)), 700))
    low = estimate * shrink / (estimate * shrink + (1 - estimate))
    return low, estimate / (estimate + (1 - estimate) * shrink)


class Measured(NamedTuple):
    """An estimate with its error, for a table that has too many to keep the influence of each."""

    estimate: float
    error: float
    degrees: float

    @classmethod
    def of(cls, estimate: float, contributions: Floats, n_units: int | None) -> "Measured":
        degrees = degrees_of_freedom(contributions, n_units)
        return cls(estimate, standard_error(contributions), degrees)

    @classmethod
    def from_moments(cls, estimate: float, second: float, fourth: float, n: int) -> "Measured":
        """The same from the sums of the squares and the fourth powers of ``n`` contributions."""
        degrees = 3 * second**2 / fourth if fourth > 0 else math.inf
        return cls(estimate, math.sqrt(second), min(max(n - 1, 1), degrees))


def measured(estimate: float, influence: Floats | None, cohort: Cohort) -> Measured:
    if influence is None:
        return Measured(estimate, math.nan, math.nan)
    return Measured.of(estimate, cohort.contributions(influence), cohort.design["n_clusters"])


class Confidence(NamedTuple):
    """Which intervals a table is to have."""

    level: float = 0.95
    small_sample: bool = False

    def row(self, one: Measured, limits: tuple[float, float]) -> tuple[float, ...]:
        """The estimate, its error, its interval, and any degrees of freedom that the last used."""
        degrees = one.degrees if self.small_sample else None
        ends = interval(one.estimate, one.error, self.level, limits, degrees)
        return one.estimate, one.error, *ends, degrees or math.inf

    def of_unanimous(self, share: float, weights: Floats) -> tuple[float, ...]:
        """A share of 0 or 1 has no influence. It gets the exact binomial limit at Kish's size."""
        scaled = weights / weights.sum()
        least = ((1 - self.level) / 2) ** float(np.square(scaled).sum())
        return share, 0.0, *((least, 1.0) if share else (0.0, 1 - least)), math.inf


def as_confidence(confidence_level: float, small_sample: bool) -> Confidence:
    critical_value(confidence_level)
    return Confidence(float(confidence_level), as_flag(small_sample, "small_sample"))
