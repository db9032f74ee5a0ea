"""The subjects whose calibration is assessed, and their observed and predicted risks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._censoring.estimated import estimated_from
from ..._censoring.weights import Linear, Status
from ..._counting.incidence import incidence, rises
from ..._data.cohort import Cohort
from ..._errors import CensoringError, CensoringWarning, HorizonError, collect_warnings
from ..._types import Flags, Floats, Integers
from ..horizons import observed_status


def _followed_to(whole: Cohort, at: float) -> tuple[Cohort, Integers]:
    """The cohort and the rows of a sample, which all models share."""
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
    order = whole.in_time
    rows = order[kept[order]].astype(np.int64)
    return cut.take(rows), rows


@dataclass(frozen=True)
class Sample:
    """Subjects who have weight, followed from ``tmin`` to the horizon ``at`` and no further.
    They stand in order of time.

    Their observed risk is their own Kaplan-Meier or Aalen-Johansen estimate, unless ``given``
    holds the weights of the whole cohort, from ``censoring`` or ``strata``.
    """

    cohort: Cohort
    risk: Floats
    at: float
    whole: Cohort
    rows: Integers  # of the whole
    given: Status | None

    @classmethod
    def of(cls, whole: Cohort, risk: Floats, at: float, given: Status | None) -> "Sample":
        cut, rows = whole.memo.once(("followed to", at), lambda: _followed_to(whole, at))
        return cls(cut, risk[rows], at, whole, rows, given)

    def take(self, rows: Integers) -> "Sample":
        return replace(
            self, cohort=self.cohort.take(rows), risk=self.risk[rows], rows=self.rows[rows]
        )

    @property
    def weights(self) -> Floats:
        return self.cohort.case_weights

    def spread(self, values: Floats | Flags | np.bool_) -> Floats:
        """By row of the whole cohort, with 0 for those who are not in the sample."""
        spread = np.zeros(len(self.whole))
        spread[self.rows] = values
        return spread

    def contributions(self, influence: Floats) -> Floats:
        """Under its own weights only the sample has influence, so only its units count."""
        if self.given is None:
            return self.cohort.contributions(influence[self.rows])
        return self.whole.contributions(influence)

    @property
    def _is_plain(self) -> bool:
        """Whether one pass over the rows gives the observed risk, without any weights."""
        return not (self.given or self.cohort.spells)

    @cached_property
    def _reaches_horizon(self) -> bool:
        cohort = self.cohort
        return bool(cohort.time[-1] >= self.at or not cohort.censored[-1])

    @cached_property
    def _weighted(self) -> tuple[Status | None, bool]:
        """None if the observed risk is unknown; and whether a tiny risk set is in the way."""
        if not self._reaches_horizon:
            return None, False
        if self.given:
            return self.given, False
        cohort = self.cohort
        try:
            with collect_warnings() as held:
                source = cohort.memo.once("own weights", lambda: estimated_from(cohort))
                status = observed_status(source, float(cohort.time[-1]), se=True)
        except (CensoringError, HorizonError):
            return None, True
        return status, any(isinstance(warning, CensoringWarning) for warning in held)

    @property
    def is_followed(self) -> bool:
        return self._reaches_horizon if self._is_plain else self._weighted[0] is not None

    @property
    def doubtful(self) -> bool:
        return not self._is_plain and self._weighted[1]

    @property
    def _mass(self) -> Floats:
        """Each subject's case weight times its censoring weight."""
        status = self._weighted[0]
        assert status
        return status.mass[self.rows] if self.given else status.mass

    @cached_property
    def shares(self) -> Floats:
        """Each subject's part in the population, of which late entrants are only the survivors."""
        return self._mass if self.cohort.spells and self.is_followed else self.weights

    @property
    def rises(self) -> Floats:
        """How much the observed risk, which must be known, rises at each subject's time."""
        if self._is_plain:
            return rises(self.weights, ~self.cohort.censored, self.cohort.event)
        return self._mass * self.cohort.event / float(self._mass.sum())

    @cached_property
    def observed(self) -> Linear:
        """The influence is by row of the whole cohort."""
        if not (self._is_plain and self.is_followed):
            return self._mean(self.cohort.event)
        risk, influence = self._incidence(self.cohort.event)
        return Linear(risk, self.spread(influence))

    @cached_property
    def expected(self) -> Linear:
        if self.cohort.spells:
            return self._mean(self.risk)
        mean = float(np.average(self.risk, weights=self.weights))
        return Linear(mean, self.spread((self.risk - mean) / self.weights.sum()))

    def risk_of(self, case: Flags) -> tuple[float, Floats]:
        """The risk of some of the events, which must be known, and the parts of its error."""
        if self._is_plain:
            risk, influence = self._incidence(case)
            return risk, self.cohort.contributions(influence)
        risk, by_row = self._mean(case)
        assert by_row is not None
        return risk, self.contributions(by_row)

    def _incidence(self, case: Flags) -> tuple[float, Floats]:
        risk, influence, _ = incidence(self.weights, ~self.cohort.censored, case, 0.0)
        return min(risk, 1.0), influence

    def _mean(self, values: Floats | Flags) -> Linear:
        if (status := self._weighted[0]) is None:
            return Linear(np.nan, None)
        if self.given:
            return status.ratio(self.spread(values), self.spread(np.True_) > 0)
        risk, influence = status.mean(values)
        assert influence is not None
        return Linear(min(risk, 1.0), self.spread(influence))

    def quantiles(self, values: Floats, shares: Floats, weights: Floats | None = None) -> Floats:
        """Between the midpoints of the weights; for equal weights that is R's default."""
        weights = self.shares if weights is None else weights
        if weights.min() == weights.max():
            places = np.arange(len(values), dtype=np.float64)
            return np.asarray(np.interp(shares * places[-1], places, np.sort(values)))
        order = np.lexsort((weights, values))
        order = order[weights[order] > 0]
        places = weights[order].cumsum() - weights[order] / 2
        return np.asarray(
            np.interp(places[0] + shares * (places[-1] - places[0]), places, values[order])
        )
