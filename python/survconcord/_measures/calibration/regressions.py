"""The regressions of the outcome on z, the complementary log-log of the predicted risk.

They are Cox's model; least squares on pseudo-values, for competing risks; and a binomial model of
the status at the horizon, weighted for censoring, which assumes nothing about earlier times.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._censoring.cox_model import CoxModel, Likelihood, maximize, standardized
from ..._censoring.weights import inner
from ..._counting import CASE, CENSORED
from ..._data.cohort import Cohort
from ..._types import Flags, Floats

# No calibration model has a coefficient this large per standard deviation of z, unless it is
# running off to infinity.
_DIVERGED = 15


class NotFittedError(Exception):
    """The data do not determine a regression. The message says why."""


@dataclass(frozen=True)
class Fit:
    """The risk by the horizon is 1 - exp(-exp(intercept + design @ coefficients))."""

    intercept: float
    coefficients: Floats
    influence: Floats  # subjects by the intercept and then the coefficients
    model_variance: Floats | None  # the inverse of the information, if there is a likelihood

    def slopes(self, design: Floats) -> Floats:
        """The derivatives of each row's risk in the intercept and the coefficients."""
        linear = np.minimum(self._linear(design), 50)
        columns: Floats = np.column_stack([np.ones(len(design)), design])
        columns *= np.exp(linear - np.exp(linear))[:, None]
        return columns

    def risk(self, design: Floats) -> Floats:
        return _inverse_link(self._linear(design))

    def _linear(self, design: Floats) -> Floats:
        linear: Floats = self.intercept + np.einsum("ik,k", design, self.coefficients)
        return linear


class Regression(Protocol):
    def __call__(self, design: Floats, near: Floats | None) -> Fit:
        """``near`` are coefficients to start from."""


@dataclass(frozen=True)
class Cox:
    model: CoxModel

    def __call__(self, design: Floats, near: Floats | None) -> Fit:
        fit = self.model.fit(design, near)
        # A likelihood that rises without end leaves a coefficient with an enormous variance.
        _check_finite(design, np.sqrt(np.abs(fit.variance.diagonal())) / 100)
        _check_finite(design, fit.coefficients)
        intercept = float(np.log(fit.hazard) - fit.centre @ fit.coefficients)
        slopes = fit.residuals @ fit.variance
        at_centre = self.model.effect_on_jumps(fit, design, 1 / fit.hazard)[0]
        influence = np.column_stack([at_centre - slopes @ fit.centre, slopes])
        return Fit(intercept, fit.coefficients, influence, fit.variance)


@dataclass(frozen=True)
class PseudoValues:
    values: Floats
    weights: Floats

    def __call__(self, design: Floats, near: Floats | None) -> Fit:
        from scipy import optimize

        centre = design.mean(axis=0)
        columns = np.column_stack([np.ones(len(design)), design - centre])
        root = np.sqrt(self.weights)

        def gradient(beta: Floats) -> Floats:
            linear = np.minimum(columns @ beta, 50)
            slopes: Floats = columns * np.exp(linear - np.exp(linear))[:, None]
            return slopes

        start = np.zeros(columns.shape[1])
        start[0] = link(np.average(self.values, weights=self.weights).clip(0.001, 0.999))
        found = optimize.least_squares(
            lambda beta: root * (_inverse_link(columns @ beta) - self.values),
            start,
            lambda beta: root[:, None] * gradient(beta),
            x_scale="jac",
            ftol=None,
            xtol=1e-14,
            gtol=None,
        )
        _check_finite(design, found.x[1:])
        slopes = gradient(found.x)
        information = slopes.T @ (slopes * self.weights[:, None])
        if not found.success or np.linalg.cond(information) > 1e12:
            raise NotFittedError(_NO_CONVERGENCE)
        scores = slopes * (self.values - _inverse_link(columns @ found.x))[:, None]
        influence = scores @ np.linalg.inv(information)
        influence[:, 0] -= influence[:, 1:] @ centre
        return Fit(float(found.x[0] - centre @ found.x[1:]), found.x[1:], influence, None)


@dataclass(frozen=True)
class Binomial:
    """The influence that it gives takes the weights as fixed, and is for a weight of 1."""

    case: Flags
    weights: Floats  # case weights times censoring weights
    offset: Floats | float = 0.0

    def __call__(self, design: Floats, near: Floats | None) -> Fit:
        x, centre, spread = standardized(design)
        x = np.vstack([np.ones(len(design)), x])
        cases, others = np.flatnonzero(self.case), np.flatnonzero(~self.case & (self.weights > 0))
        if not (self.weights[cases].any() and len(others)):
            raise NotFittedError("all or none have had the event by then")
        offset = np.broadcast_to(self.offset, len(design))
        groups = [
            (x.take(rows, axis=1), self.weights[rows], offset[rows]) for rows in (cases, others)
        ]

        def terms(beta: Floats) -> list[tuple[Floats, Floats, Floats]]:
            """For cases and others: the log likelihood, its slope and minus its curvature."""
            h, rate = (np.exp(np.einsum("k,ki", beta, x) + shift) for x, _, shift in groups)
            risk = -np.expm1(-h)
            slope = h * (1 - risk) / risk
            return [(np.log(risk), slope, slope * (h / risk - 1)), (-rate, -rate, rate)]

        def likelihood(beta: Floats) -> Likelihood:
            parts = [
                (
                    inner(w, value),
                    np.einsum("ki,i", x, w * slope),
                    np.einsum("ji,ki", x, x * (w * bend)),
                )
                for (x, w, _), (value, slope, bend) in zip(groups, terms(beta), strict=True)
            ]
            return Likelihood(*(a + b for a, b in zip(*parts, strict=True)))

        start = np.append(0, np.eye(1, len(centre))[0] * spread if near is None else near * spread)
        ratios = np.exp(np.minimum(np.einsum("k,ki", start, x) + offset, 50))
        total = self.weights.sum()
        observed = link(groups[0][1].sum(keepdims=True) / total)[0]
        start[0] = observed - np.log(inner(self.weights, ratios) / total)
        beta, variance = maximize(likelihood, start)
        coefficients = beta[1:] / spread
        if not np.sqrt(np.abs(variance.diagonal())).max() < 100 * _DIVERGED:
            raise NotFittedError(_NO_CONVERGENCE)
        _check_finite(design, coefficients)
        residual = np.zeros(len(design))
        residual[cases], residual[others] = (slope for _, slope, _ in terms(beta))
        unscaled = variance / np.append(1, spread)[:, None]  # for the columns as they were given
        unscaled[0] -= centre @ unscaled[1:]
        influence = np.einsum("jk,ki->ji", unscaled, x * residual).T
        return Fit(float(beta[0] - centre @ coefficients), coefficients, influence, None)


_NO_CONVERGENCE = (
    "the regression did not converge, as happens when there are very few events or the "
    "predictions order them perfectly"
)


def jackknife(cohort: Cohort) -> Floats:
    """Pseudo-values of the risk by the last time, n F - (n - 1) F(without i), for equal weights.

    Leaving a subject out takes 1 from the risk sets up to its time and changes no later hazard,
    so every one of the n estimates comes from the same few cumulative sums.
    """
    n, timeline, group = len(cohort), cohort.timeline, cohort.group
    mass = timeline.mass.sum(axis=0)
    at_risk, cases = mass + timeline.later, timeline.mass[CASE]
    events = mass - timeline.mass[CENSORED]

    def before(risk_set: Floats) -> tuple[Floats, Floats]:
        """Survival and incidence just before each time."""
        survival = np.concatenate([[1], np.cumprod(1 - events / risk_set)[:-1]])
        return survival, np.concatenate([[0], np.cumsum(survival * cases / risk_set)[:-1]])

    survival, _ = before(at_risk)
    from_then_on = np.cumsum((survival * cases / at_risk)[::-1])[::-1]
    afterwards = np.append(from_then_on[1:] / survival[1:], 0)  # for one who outlives the time
    others = np.maximum(at_risk - 1, 1)  # the last subject, if alone, leaves no events either
    survival, incidence = before(others)

    own_cases = (cases[group] - cohort.event) / others[group]
    outlived = 1 - (events[group] - ~cohort.censored) / others[group]
    without = incidence[group] + survival[group] * (own_cases + outlived * afterwards[group])
    pseudo_values: Floats = n * from_then_on[0] - (n - 1) * without
    return pseudo_values


def _check_finite(design: Floats, coefficients: Floats) -> None:
    if not np.std(np.einsum("ik,k", design, coefficients)) < _DIVERGED:
        raise NotFittedError(_NO_CONVERGENCE)


def link(probability: Floats) -> Floats:
    z: Floats = np.log(-np.log1p(-probability))
    return z


def _inverse_link(linear: Floats) -> Floats:
    risk: Floats = -np.expm1(-np.exp(np.minimum(linear, 50)))
    return risk


def spline(z: Floats, knots: Floats) -> Floats:
    """The two columns of a restricted cubic spline with three knots."""
    first, middle, last = knots
    bend = np.zeros(len(z))
    for knot, factor in zip(knots, (last - middle, first - last, middle - first), strict=True):
        beyond = np.maximum(z - knot, 0)
        bend += factor * beyond * beyond * beyond
    return np.array([z, bend / ((last - middle) * (last - first) ** 2)]).T
