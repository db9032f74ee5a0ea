"""The regressions of the outcome on z, the complementary log-log of the predicted risk.

With one cause that is Cox's model. With competing risks it is least squares on pseudo-values.
Follow-up has been censored at the horizon.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._censoring.cox_model import CoxModel
from ..._counting import CASE, CENSORED
from ..._data.cohort import Cohort
from ..._types import Floats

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
    influence: Floats  # subjects by coefficients
    model_variance: Floats | None  # the inverse of the information, if there is a likelihood

    def risk(self, design: Floats) -> Floats:
        return _inverse_link(self.intercept + design @ self.coefficients)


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
        return Fit(intercept, fit.coefficients, fit.residuals @ fit.variance, fit.variance)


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
        return Fit(float(found.x[0] - centre @ found.x[1:]), found.x[1:], influence[:, 1:], None)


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
    if not np.std(design @ coefficients) < _DIVERGED:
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
    cubes = np.maximum(z[:, None] - knots, 0) ** 3
    bend = cubes @ np.array([last - middle, first - last, middle - first]) / (last - middle)
    return np.column_stack([z, bend / (last - first) ** 2])
