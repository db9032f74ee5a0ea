"""The calibration slope, the smoothed calibration curve, and its distance from the diagonal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..._censoring.cox_model import CoxModel
from ..._censoring.source import Censoring
from ..._censoring.weights import Linear, Status
from ..._types import Floats, Integers
from ..horizons import observed_status
from .regressions import (
    Binomial,
    Cox,
    Fit,
    NotFittedError,
    PseudoValues,
    Regression,
    jackknife,
    link,
    spline,
)
from .sample import Sample

# Where a predicted risk of exactly 0 or 1 enters the regressions, unless others are further out.
EDGE = 1e-4
_NOISE_DRAWS = 2000


@cache
def _normal_draws(n_columns: int) -> Floats:
    return np.random.default_rng(0).standard_normal((_NOISE_DRAWS, n_columns))


def _in_units(fit: Fit, design: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row's binomial spread; and the QR factors of the curve's slopes, divided by that."""
    risk = fit.risk(design)[:, None]
    spread = np.sqrt(np.maximum(risk * (1 - risk), 1e-12))
    shapes, to_units = np.linalg.qr(fit.slopes(design) / spread)
    signs = np.where(to_units.diagonal() < 0, -1.0, 1.0)
    return spread, shapes * signs, to_units * signs[:, None]


@dataclass(frozen=True)
class Recalibration(ABC):
    """A regression of the outcome on z = log(-log(1 - risk)), or on a spline of z."""

    sample: Sample

    @property
    @abstractmethod
    def regression(self) -> Regression: ...

    @abstractmethod
    def influence(self, of_fit: Floats) -> Floats:
        """From a column of a fit's influence, that of each row of the whole cohort."""

    @abstractmethod
    def resampled(self, drawn: Integers) -> "Recalibration":
        """The same on a resample, given how often each row of the sample was drawn."""

    def intercept(self) -> Linear:
        return Linear(np.nan, None)

    def slope(self) -> Linear:
        return Linear(float(self.line.coefficients[0]), self.influence(self.line.influence[:, 1]))

    @cached_property
    def line(self) -> Fit:
        return self._fit(self._own_z[:, None])

    @cached_property
    def knots(self) -> Floats | None:
        """None if the predictions are too few for a spline. The curve is then a line in z."""
        z = self._own_z
        knots = self.sample.quantiles(z, np.array([0.1, 0.5, 0.9]), self.sample.weights)
        several = ((z > z.min()) & (z < z.max())).any()
        return knots if knots[0] < knots[1] < knots[2] and several else None

    def curve(self, predicted: Floats) -> tuple[Floats, Floats]:
        """The smoothed observed risk at ``predicted``; and the ICI, E50 and E90."""
        return self._summarize(self._spline, self.sample, self._own_design, predicted)

    def resampled_curve(self, drawn: Integers, predicted: Floats) -> tuple[Floats, Floats]:
        """The same on a resample, with the knots left where they are."""
        other = self.resampled(drawn)
        design = self._design(self._z(other.sample.risk))
        return self._summarize(
            other._fit(design, self._spline.coefficients), other.sample, design, predicted
        )

    def noise(self, predicted: Floats) -> tuple[float, float]:
        """The mean and the 95th percentile of the ICI that a perfectly calibrated model would get.

        Its curve departs from the diagonal only by the errors of the coefficients, which are about
        normal. The fitted curve's errors depend on its own risks, so they are carried over in units
        of the binomial error. ``predicted`` are percentiles. The draws are the same in every call.
        """
        columns = self._spline.influence.T
        parts = np.array([self.sample.whole.contributions(self.influence(x)) for x in columns])
        variances, axes = np.linalg.eigh(np.einsum("ji,ki", parts, parts))
        errors = (_normal_draws(len(columns)) * np.sqrt(variances.clip(min=0))) @ (
            axes * np.sign(axes[0] + 1e-300)
        ).T
        design = self._design(self._z(predicted))
        ideal = replace(self._spline, intercept=0.0, coefficients=np.eye(1, len(columns) - 1)[0])
        (spread, shapes, _), to_units = _in_units(ideal, design), _in_units(self._spline, design)[2]
        departures = (spread * shapes) @ to_units @ errors.T
        ici = np.abs(departures, out=departures).mean(axis=0)
        return float(ici.mean()), float(np.sort(ici)[_NOISE_DRAWS * 19 // 20])

    @cached_property
    def _spline(self) -> Fit:
        if self.knots is None:
            return self.line
        return self._fit(self._own_design, np.append(self.line.coefficients, 0))

    def _summarize(
        self, fit: Fit, of: Sample, design: Floats, predicted: Floats
    ) -> tuple[Floats, Floats]:
        distance = np.abs(fit.risk(design) - of.risk)
        mean = np.average(distance, weights=of.shares)
        summary = np.array([mean, *of.quantiles(distance, np.array([0.5, 0.9]))])
        return fit.risk(self._design(self._z(predicted))), summary

    @cached_property
    def _own_z(self) -> Floats:
        return self._z(self.sample.risk)

    @cached_property
    def _own_design(self) -> Floats:
        return self._design(self._own_z)

    def _design(self, z: Floats) -> Floats:
        return z[:, None] if self.knots is None else spline(z, self.knots)

    @cached_property
    def _limits(self) -> tuple[float, float]:
        inside = self.sample.risk[(self.sample.risk > 0) & (self.sample.risk < 1)]
        return inside.min(initial=EDGE), inside.max(initial=1 - EDGE)

    def _z(self, risk: Floats) -> Floats:
        return link(risk.clip(*self._limits))

    def _fit(self, design: Floats, near: Floats | None = None) -> Fit:
        if not self.sample.cohort.event.any():
            raise NotFittedError("there is no event by then")
        if not self.sample.is_followed:
            raise NotFittedError("follow-up ends too early")
        if np.ptp(design[:, 0]) == 0:
            raise NotFittedError("every subject has the same predicted risk")
        return self.regression(design, near)


class OverTime(Recalibration):
    """The published method: Cox's model or, among competing risks, pseudo-values."""

    @cached_property
    def regression(self) -> Regression:
        sample, cohort = self.sample, self.sample.cohort
        weights = sample.weights / sample.weights.mean()
        if cohort.competing is None:
            entry = cohort.spells.entry if cohort.spells else None
            return Cox(CoxModel(cohort.time, cohort.event, weights, entry))
        if cohort.spells:
            raise NotFittedError(
                "among competing risks they rest on pseudo-values, which delayed entry would bias. "
                "The binomial method allows for it"
            )
        if np.ptp(weights) == 0:
            return PseudoValues(jackknife(replace(cohort, weights=None)), weights)
        risk, influence = replace(sample, given=None).observed  # the infinitesimal jackknife
        assert influence is not None
        return PseudoValues(risk + sample.weights.sum() * influence[sample.rows], weights)

    def influence(self, of_fit: Floats) -> Floats:
        return self.sample.spread(of_fit / self.sample.weights.mean())

    def resampled(self, drawn: Integers) -> "OverTime":
        # Copies and not case weights, which Efron's rule and the jackknife would treat otherwise.
        return OverTime(replace(self.sample, given=None).take(np.arange(len(drawn)).repeat(drawn)))


@dataclass(frozen=True)
class AtHorizon(Recalibration):
    """The binomial method, whose errors allow for the censoring weights."""

    censoring: Censoring
    status: Status

    @cached_property
    def regression(self) -> Binomial:
        return Binomial(self.sample.cohort.event, self.status.mass[self.sample.rows])

    def influence(self, of_fit: Floats) -> Floats:
        total = self.status.case_weights.sum()
        influence = self.status.mean(self.sample.spread(of_fit * total)).influence
        assert influence is not None
        return influence

    def intercept(self) -> Linear:
        """With z as an offset, so that 0 says that the risks are right on average."""
        offset = replace(self.regression, offset=self._own_z)
        fit = offset(np.empty((len(self._own_z), 0)), np.empty(0))
        return Linear(fit.intercept, self.influence(fit.influence[:, 0]))

    def resampled(self, drawn: Integers) -> "AtHorizon":
        """Rows outside the sample, such as those who enter late, keep their weight."""
        sample, whole = self.sample, self.sample.whole
        weights = whole.case_weights.copy()
        weights[sample.rows] *= drawn
        censoring = self.censoring.reweigh(weights)
        status = observed_status(censoring, sample.at, se=False)
        risk = sample.spread(sample.risk)
        return AtHorizon(Sample.of(censoring.cohort, risk, sample.at, status), censoring, status)
