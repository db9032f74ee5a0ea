"""A validation's numbers, their differences, and their pooling over imputations and centres."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..._errors import require
from ..._results.estimate import Estimate
from ..._results.intervals import (
    ExactDegrees,
    critical_value,
    degrees_of_freedom,
    interval,
    pvalue,
    standard_error,
)
from ..._types import Floats

Limits = tuple[float, float]
UNBOUNDED = -math.inf, math.inf


class Key(NamedTuple):
    model: str
    group: Any
    at: float
    measure: str


class Number(NamedTuple):
    value: float
    error: float = math.nan
    degrees: float | None = None  # of Student's t; None for the normal distribution
    limits: Limits = UNBOUNDED  # which also set the scale of its interval, and of pooling
    parts: Floats | None = None  # the independent parts of its error

    @classmethod
    def of(cls, result: Estimate, small_sample: bool) -> "Number":
        error = math.nan if result.standard_error is None else result.standard_error
        degrees = result.degrees_of_freedom if small_sample else None
        return cls(result.estimate, error, degrees, result._quantity.range, result._contributions)

    def cells(self, level: float) -> list[float]:
        """The estimate, its standard error and its interval."""
        if math.isnan(self.error):
            return [self.value, math.nan, math.nan, math.nan]
        return [
            self.value,
            self.error,
            *interval(self.value, self.error, level, self.limits, self.degrees),
        ]

    @property
    def pvalue(self) -> float:
        """For a difference."""
        return math.nan if math.isnan(self.error) else pvalue(self.value, self.error, self.degrees)

    def on_scale(self) -> tuple[float, float]:
        """The estimate and its error on the logit scale, the log scale, or as they are."""
        low, high = self.limits
        if not self.is_transformed:
            return self.value, self.error
        if not low < self.value < high:
            return math.nan, math.nan
        rest = 1 - self.value if high == 1 else 1
        return math.log(self.value / rest), self.error / (self.value * rest)

    def from_scale(self, value: float, error: float = math.nan) -> "Number":
        if self.is_transformed:
            odds = math.exp(min(value, 700))
            value = odds / (1 + odds) if self.limits[1] == 1 else odds
            error *= value * (1 - value) if self.limits[1] == 1 else value
        return Number(value, error, None, self.limits)

    @property
    def is_transformed(self) -> bool:
        return self.limits in ((0, 1), (0, math.inf))


def differences(
    numbers: Mapping[Key, Number], between_groups: bool, n_units: int | None = None
) -> dict[tuple[Key, Key], Number]:
    """Between each two models within a group; or between each two groups, for each model.

    ``n_units`` is given if the parts of all errors are of the same clusters.
    """
    alike: dict[Key, list[Key]] = {}
    for key, number in numbers.items():
        if number.parts is not None and (between_groups or key.measure not in _NOT_OF_A_MODEL):
            shared = key._replace(group=None) if between_groups else key._replace(model="")
            alike.setdefault(shared, []).append(key)
    return {
        (a, b): _difference(numbers[a], numbers[b], not between_groups or bool(n_units), n_units)
        for keys in alike.values()
        for a, b in combinations(keys, 2)
    }


_NOT_OF_A_MODEL = ("observed", "null_brier")


def _difference(a: Number, b: Number, paired: bool, n_units: int | None) -> Number:
    assert a.parts is not None
    assert b.parts is not None
    if paired or isinstance(a.degrees, ExactDegrees):
        size = max(len(a.parts), len(b.parts))  # a group may lack the last clusters
        parts = np.pad(a.parts, (0, size - len(a.parts))) - np.pad(
            b.parts, (0, size - len(b.parts))
        )
        if isinstance(a.degrees, ExactDegrees):
            return from_halves(Number(a.value - b.value), parts)
        degrees = a.degrees and degrees_of_freedom(parts, n_units)
        return Number(a.value - b.value, standard_error(parts), degrees)
    variances = np.square([standard_error(a.parts), standard_error(b.parts)])
    degrees = None
    if a.degrees and b.degrees:  # by Welch's rule
        shares = variances / variances.sum() if variances.any() else 0.5
        degrees = float(1 / np.sum(shares**2 / np.array([a.degrees, b.degrees])))
    return Number(a.value - b.value, math.sqrt(variances.sum()), degrees)


def from_halves(number: Number, terms: Floats) -> Number:
    """A halving in which a small group has no estimate is left out, unless most of them are."""
    known = terms[~np.isnan(terms)]
    if len(known) < max(2, len(terms) / 2):
        return Number(number.value, limits=number.limits)
    error = standard_error(known) * math.sqrt(len(terms) / len(known))
    return Number(number.value, error, ExactDegrees(len(known)), number.limits, terms)


def by_rubin(numbers: Sequence[Number]) -> Number:
    """Rubin's rules: the mean, with the variance within plus (1 + 1/m) times that between.

    The degrees of freedom join Rubin's with those of the complete data by Satterthwaite's rule, so
    that identical imputations give the plain result.
    """
    if (m := len(numbers)) == 1:
        return numbers[0]
    first = numbers[0]
    values, errors = np.array([one.on_scale() for one in numbers]).T
    if np.isnan(values).any() or np.isnan(errors).all():  # at a bound, or without an error
        values, errors = np.array([one[:2] for one in numbers]).T
        first = first._replace(limits=UNBOUNDED)
    within, between = np.mean(errors**2), (1 + 1 / m) * np.var(values - values[0], ddof=1)
    pooled = first.from_scale(float(values.mean()), math.sqrt(within + between))
    missing = between / (within + between) if between > 0 else 0.0
    complete = float(np.mean([one.degrees or math.inf for one in numbers]))
    inverse = missing**2 / (m - 1) + (1 - missing) ** 2 / complete
    degrees = None if not inverse > 0 else 1 / inverse
    if degrees and (first.degrees is None or isinstance(first.degrees, ExactDegrees)):
        degrees = ExactDegrees(degrees)
    return pooled._replace(degrees=degrees, limits=numbers[0].limits)


def by_random_effects(numbers: Iterable[Number], level: float) -> list[float] | None:
    """The pooled estimate, its interval, the prediction interval, tau, and the number pooled.

    REML, with Hartung and Knapp's interval. A centre at a bound, or with no error, has no weight
    on the scale of pooling and is left out. None if fewer than two remain.
    """
    usable = [one for one in numbers if one.on_scale()[1] > 0]
    if (k := len(usable)) < 2:
        return None
    values, errors = np.array([one.on_scale() for one in usable]).T
    estimator = require("pymare.estimators", "centres").VarianceBasedLikelihoodEstimator
    fit = estimator("reml", small_sample_correction="knapp-hartung")
    found = fit.fit(y=values[:, None], v=errors[:, None] ** 2, X=np.ones((k, 1))).params_
    mean, variance, tau2 = (found[name].item() for name in ("fe_params", "inv_cov", "tau2"))
    margin = critical_value(level, ExactDegrees(k - 1)) * math.sqrt(variance)
    reach = (
        critical_value(level, ExactDegrees(k - 2)) * math.sqrt(tau2 + variance)
        if k > 2
        else math.nan
    )
    ends = mean, mean - margin, mean + margin, mean - reach, mean + reach
    return [*(usable[0].from_scale(x).value for x in ends), math.sqrt(tau2), k]
