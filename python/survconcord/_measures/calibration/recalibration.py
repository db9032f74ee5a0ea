"""The calibration slope, the smoothed calibration curve, and its distance from the diagonal."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._censoring.cox_model import CoxModel
from ..._censoring.estimated import estimated_from
from ..._censoring.weights import Status
from ..._data.cohort import Cohort
from ..._errors import CensoringError, CensoringWarning, HorizonError, collect_warnings
from ..._types import Flags, Floats, Integers
from ..horizons import aalen_johansen
from .regressions import Cox, Fit, NotFittedError, PseudoValues, Regression, jackknife, link, spline

# Where a predicted risk of exactly 0 or 1 enters the regressions, unless others are further out.
EDGE = 1e-4


@dataclass(frozen=True)
class Sample:
    """Subjects who have weight, followed from ``tmin`` to the horizon ``at`` and no further."""

    cohort: Cohort
    risk: Floats
    at: float
    rows: Integers  # of the cohort that was given

    @classmethod
    def of(cls, whole: Cohort, risk: Floats, at: float) -> "Sample":
        by_then = whole.time <= at
        cut = Cohort(
            np.minimum(whole.time, at),
            whole.event & by_then,
            None if whole.competing is None else whole.competing & by_then,
            whole.weights,
            cluster=whole.cluster,
            spells=whole.spells and replace(whole.spells, has_ids=True),
        )
        kept = (whole.case_weights > 0) & whole.scored & whole.passing & whole.entered(at)
        return cls(cut, risk, at, np.arange(len(cut))).take(np.flatnonzero(kept))

    def take(self, rows: Integers) -> "Sample":
        return Sample(self.cohort.take(rows), self.risk[rows], self.at, self.rows[rows])

    @property
    def weights(self) -> Floats:
        return self.cohort.case_weights

    @cached_property
    def _status(self) -> tuple[Status | None, bool]:
        """None if the observed risk is unknown; and whether a tiny risk set is in the way."""
        cohort = self.cohort
        last = float(cohort.time.max())
        if last < self.at and cohort.censored[cohort.time == last].any():
            return None, False
        try:
            with collect_warnings() as held:
                status = aalen_johansen(estimated_from(cohort), last, se=True)
        except (CensoringError, HorizonError):
            return None, True
        return status, any(isinstance(warning, CensoringWarning) for warning in held)

    @property
    def doubtful(self) -> bool:
        return self._status[1]

    @cached_property
    def shares(self) -> Floats:
        """Each subject's part in the population, of which late entrants are only the survivors."""
        status = self._status[0] if self.cohort.spells else None
        return self.weights if status is None else self.weights * status.weight

    @cached_property
    def expected(self) -> tuple[float, Floats]:
        """The mean predicted risk, and each subject's influence on it."""
        if self.cohort.spells:
            return self._mean(self.risk)
        mean = float(np.average(self.risk, weights=self.weights))
        return mean, (self.risk - mean) / self.weights.sum()

    @cached_property
    def observed(self) -> tuple[float, Floats]:
        """The observed risk by the horizon, and each subject's influence on it."""
        return self._mean(self.cohort.event)

    def _mean(self, values: Floats | Flags) -> tuple[float, Floats]:
        if (status := self._status[0]) is None:
            return np.nan, np.full(len(values), np.nan)
        risk, influence = status.mean(values)
        assert influence is not None
        return min(risk, 1.0), influence

    def quantiles(self, values: Floats, shares: Floats, weights: Floats | None = None) -> Floats:
        """Between the midpoints of the weights; for equal weights that is R's default."""
        weights = self.shares if weights is None else weights
        order = np.lexsort((weights, values))
        order = order[weights[order] > 0]
        weights = weights[order]
        places = weights.cumsum() - weights / 2
        found: Floats = np.interp(
            places[0] + shares * (places[-1] - places[0]), places, values[order]
        )
        return found

    def slope(self) -> tuple[float, Floats, float | None]:
        """The coefficient of z; each subject's influence on it; and any error by likelihood."""
        fit, error = self._line_fit, None
        if fit.model_variance is not None:
            error = float(np.sqrt(fit.model_variance[0, 0]))
        return float(fit.coefficients[0]), fit.influence[:, 0] / self.weights.mean(), error

    @cached_property
    def knots(self) -> Floats | None:
        """None if the predictions are too few for a spline. The curve is then a line in z."""
        z = self._z(self.risk)
        knots = self.quantiles(z, np.array([0.1, 0.5, 0.9]), self.weights)
        return knots if knots[0] < knots[1] < knots[2] and len(np.unique(z)) > 2 else None

    def curve(self, predicted: Floats) -> tuple[Floats, Floats]:
        """The smoothed observed risk at ``predicted``; and the ICI, E50 and E90."""
        return self._summarize(self._spline_fit, self, predicted)

    def resampled_curve(self, rows: Integers, predicted: Floats) -> tuple[Floats, Floats]:
        """The same on a resample, with the knots left where they are."""
        resample = self.take(rows)
        fit = resample._fit(self._design(resample.risk), self._spline_fit.coefficients)
        return self._summarize(fit, resample, predicted)

    @cached_property
    def _spline_fit(self) -> Fit:
        if self.knots is None:
            return self._line_fit
        return self._fit(self._design(self.risk), np.append(self._line_fit.coefficients, 0))

    @cached_property
    def _line_fit(self) -> Fit:
        return self._fit(self._z(self.risk)[:, None])

    def _summarize(self, fit: Fit, of: "Sample", predicted: Floats) -> tuple[Floats, Floats]:
        distance = np.abs(fit.risk(self._design(of.risk)) - of.risk)
        mean = np.average(distance, weights=of.shares)
        summary = np.array([mean, *of.quantiles(distance, np.array([0.5, 0.9]))])
        return fit.risk(self._design(predicted)), summary

    def _design(self, risk: Floats) -> Floats:
        z = self._z(risk)
        return z[:, None] if self.knots is None else spline(z, self.knots)

    def _z(self, risk: Floats) -> Floats:
        inside = self.risk[(self.risk > 0) & (self.risk < 1)]
        return link(risk.clip(inside.min(initial=EDGE), inside.max(initial=1 - EDGE)))

    def _fit(self, design: Floats, near: Floats | None = None) -> Fit:
        if not self.cohort.event.any():
            raise NotFittedError("there is no event by then")
        if np.isnan(self.observed[0]):
            raise NotFittedError("follow-up ends too early")
        if np.ptp(design[:, 0]) == 0:
            raise NotFittedError("every subject has the same predicted risk")
        return self._regression(design, near)

    @cached_property
    def _regression(self) -> Regression:
        cohort, weights = self.cohort, self.weights / self.weights.mean()
        if cohort.competing is None:
            entry = cohort.spells.entry if cohort.spells else None
            return Cox(CoxModel(cohort.time, cohort.event, weights, entry))
        if cohort.spells:
            raise NotFittedError(
                "among competing risks they rest on pseudo-values, which delayed entry would bias"
            )
        if np.ptp(weights) == 0:
            return PseudoValues(jackknife(replace(cohort, weights=None)), weights)
        risk, influence = self.observed  # the infinitesimal jackknife
        return PseudoValues(risk + self.weights.sum() * influence, weights)
