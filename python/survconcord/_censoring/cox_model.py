"""Cox's model with Efron's rule for ties, fitted by Newton's method in linear time.

It serves both the model of the censoring and the calibration slope. By Efron's rule, the j-th of d
tied events sees a risk set from which j/d of each of them has left.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._counting.arrays import sort_with_order
from .._types import Flags, Floats, Integers

_MOST_STEPS = 60


class Likelihood(NamedTuple):
    value: float
    score: Floats
    information: Floats


def maximize(likelihood: Callable[[Floats], Likelihood], start: Floats) -> tuple[Floats, Floats]:
    """The coefficients and the inverse information. Columns should have a spread of about 1.

    If the likelihood keeps rising as a coefficient grows, it stops where the gain is negligible.
    The variance is then huge; it is NaN if the information is singular.
    """
    with np.errstate(all="ignore"):
        beta, here = start, likelihood(start)
        for _ in range(_MOST_STEPS):
            if not np.isfinite(here.information).all():
                break
            sizes = np.abs(np.linalg.eigvalsh(here.information))
            if not sizes.max() < 1e14 * sizes.min():
                break
            variance = np.linalg.inv(here.information).astype(np.float64)
            step = variance @ here.score
            if abs(step @ here.score) < 1e-11:  # the next step would change nothing
                return beta + step, variance
            lowest = here.value - 1e-12 * abs(here.value)
            while not (there := likelihood(beta + step)).value >= lowest and step.any():
                step = step / 2 if np.abs(step).max() > 1e-9 else 0 * step
            beta, here = beta + step, there
    return beta, np.full((len(beta), len(beta)), np.nan)


def standardized(design: Floats) -> tuple[Floats, Floats, Floats]:
    """The columns as rows with a mean of 0 and a spread of 1; and their means and spreads."""
    x = np.array(design.T, np.float64, order="C")
    centre = x.mean(axis=1)
    x -= centre[:, None]
    spread = np.sqrt(np.einsum("ki,ki->k", x, x) / len(design))
    spread[spread == 0] = 1
    x /= spread[:, None]
    return x, centre, spread


def _periods(event_times: Floats, times: Floats) -> Integers:
    """How many event times each of ``times`` has reached. Searching in order is far quicker."""
    order, ranked = sort_with_order(np.ascontiguousarray(times))
    periods = np.empty_like(order)
    periods[order] = np.bincount(ranked.searchsorted(event_times), minlength=len(order) + 1)[
        :-1
    ].cumsum()
    return periods


@dataclass(frozen=True)
class CoxFit:
    coefficients: Floats
    variance: Floats  # the inverse of the information
    centre: Floats  # the covariates of a subject whose hazard ratio is 1
    hazard: float  # that subject's cumulative hazard at the end
    residuals: Floats  # each subject's part in the score, subjects by coefficients


class CoxModel:
    """The risk sets of some outcomes, to which any covariates can be fitted."""

    def __init__(
        self, time: Floats, event: Flags, weights: Floats, entry: Floats | None = None
    ) -> None:
        self.weights, self.times = weights, np.unique(time[event])
        # A subject is in the risk sets of the event times after `missed`, up to `period`.
        self.period = _periods(self.times, time)
        self.missed = None if entry is None else _periods(self.times, entry)
        cases = np.flatnonzero(event)
        self.cases = cases[self.period[cases].argsort(kind="stable")]
        self.when = self.period[self.cases]
        sizes = np.bincount(self.when)
        self.tied = sizes[self.when]
        self.left = (np.arange(len(cases)) - (sizes.cumsum() - sizes)[self.when]) / self.tied
        self.share = np.bincount(self.when, weights[self.cases])[self.when] / self.tied
        self.has_ties = len(self.times) < len(cases)

    def fit(self, design: Floats, start: Floats | None = None) -> CoxFit:
        x, centre, spread = standardized(design)
        first = np.zeros(len(x)) if start is None else start * spread
        of_cases = np.einsum("ki,i", x.take(self.cases, axis=1), self.weights[self.cases])
        beta, variance = maximize(lambda beta: self._likelihood(x, of_cases, beta), first)
        with np.errstate(all="ignore"):
            ratio, jump, means = self._risk_sets(x, beta)
            residuals = np.array([self._exposed(jump * mean) for mean in means])
            residuals -= x * self._exposed(jump)
            residuals *= ratio
            for residual, own, mean in zip(residuals, x, means, strict=True):
                if self.has_ties:
                    mean = self._by_period(self.when, mean / self.tied)[self.when]
                residual[self.cases] += own[self.cases] - mean
        variance = variance / np.outer(spread, spread)
        return CoxFit(beta / spread, variance, centre, float(jump.sum()), residuals.T * spread)

    def effect(self, fit: CoxFit, design: Floats, times: Floats, amounts: Floats) -> Floats:
        """Each subject's influence on the sum of ``amounts`` times each row's cumulative hazard.

        Each row's is read at its time in ``times``, from Breslow's baseline.
        """
        x = design - fit.centre
        amounts = amounts * np.exp(x @ fit.coefficients)
        period = self.times.searchsorted(times, side="right")
        reached = self._by_period(period, amounts)[::-1].cumsum()[::-1]
        influence, jump = self.effect_on_jumps(fit, design, reached)
        found: Floats = fit.residuals @ (fit.variance @ ((amounts * jump.cumsum()[period]) @ x))
        return influence + found

    def effect_on_jumps(
        self, fit: CoxFit, design: Floats, factors: Floats | float
    ) -> tuple[Floats, Floats]:
        """The influence on the sum of ``factors`` times the jumps of the baseline; and the jumps.

        A subject moves them while it is at risk, and through the coefficients.
        """
        x = design - fit.centre
        ratio = np.exp(x @ fit.coefficients)
        size = self.at_risk(self.weights * ratio)
        size[size <= 0] = np.inf
        jump = self._by_period(self.when, self.weights[self.cases]) / size
        so_far = np.cumsum(factors * jump / size)
        exposed = so_far[self.period] - (0 if self.missed is None else so_far[self.missed])
        influence = -ratio * exposed
        influence[self.cases] += (factors / size)[self.when]
        shift = np.einsum("i,ik", self.weights * ratio * exposed, x)
        return influence - fit.residuals @ (fit.variance @ shift), jump

    def at_risk(self, values: Floats) -> Floats:
        """The sum of ``values`` over the risk set of each event time, after one for time 0."""
        leaving = self._by_period(self.period, values)
        if self.missed is not None:
            leaving -= self._by_period(self.missed, values)
        return leaving[::-1].cumsum()[::-1]

    def _by_period(self, periods: Integers, values: Floats) -> Floats:
        return np.bincount(periods, values, len(self.times) + 1).astype(np.float64, copy=False)

    def _risk_sets(self, x: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Each subject's hazard ratio; and at each event, the baseline's jump and the mean x."""
        ratio = np.exp(np.einsum("k,ki", beta, x))
        weighted = self.weights * ratio

        def total(values: Floats) -> Floats:
            if not self.has_ties:
                return self.at_risk(values)[1:]
            ending = self._by_period(self.when, values[self.cases])
            found: Floats = self.at_risk(values)[self.when] - self.left * ending[self.when]
            return found

        size = total(weighted)
        return ratio, self.share / size, np.array([total(weighted * row) / size for row in x])

    def _exposed(self, by_event: Floats) -> Floats:
        """The sum of ``by_event`` over the events whose risk set each subject is in."""
        so_far = self._by_period(self.when, by_event).cumsum()
        exposed: Floats = so_far[self.period]
        if self.missed is not None:
            exposed -= so_far[self.missed]
        if self.has_ties:
            exposed[self.cases] -= self._by_period(self.when, self.left * by_event)[self.when]
        return exposed

    def _likelihood(self, x: Floats, of_cases: Floats, beta: Floats) -> Likelihood:
        ratio, jump, means = self._risk_sets(x, beta)
        value = float(of_cases @ beta + np.sum(self.share * np.log(jump)))
        second = np.einsum("ji,ki", x, x * (self.weights * ratio * self._exposed(jump)))
        information = second - np.einsum("ji,ki", means, means * self.share)
        return Likelihood(value, of_cases - np.einsum("ki,i", means, self.share), information)
