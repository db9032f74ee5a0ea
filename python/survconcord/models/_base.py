"""What the models share: outcomes into periods on the way in, hazards into curves going out."""

from abc import ABC, abstractmethod
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from .. import discretize, td_uno
from .._errors import InputError
from .._scalars import check_count
from .._types import Flags, Floats, Numbers

Model = TypeVar("Model", bound="DiscreteTimeModel")


class DiscreteTimeModel(BaseEstimator, ABC):  # type: ignore[misc]
    """A model of the hazard in each period. Subclasses learn and predict those hazards."""

    cuts: Numbers | None
    random_state: int | np.random.RandomState | None
    n_jobs: int

    @abstractmethod
    def _fit_hazards(self, covariates: Floats, at_risk: Flags, failed: Flags, seed: int) -> None:
        """Learn from two matrices of subjects by periods."""

    @abstractmethod
    def _predict_hazards(self, covariates: Floats) -> Floats:
        """Return the hazards, subjects by periods."""

    def fit(self: Model, X: ArrayLike, y: ArrayLike) -> Model:
        """Fit to numeric covariates ``X`` and a structured array ``y`` of event and time."""
        check_count("n_jobs", self.n_jobs)
        try:
            seed = int(check_random_state(self.random_state).randint(1, 2**31 - 1))
        except ValueError as error:
            raise InputError(f"`random_state` is not usable: {error}", "random_state") from error
        covariates = self._as_covariates(X, reset=True)
        time, event = _as_outcomes(y, len(covariates))
        times, at_risk, failed = _expand_to_periods(time, event, self.cuts)
        if not failed.any() or failed.sum() == at_risk.sum():
            raise InputError(
                "`y` must hold an event (before the last cut, if there are cuts) and a subject "
                "who survives a period; otherwise there is no hazard to learn.",
                "y",
            )
        self._fit_hazards(covariates, at_risk, failed, seed)
        self.times_ = times
        return self

    def predict_survival_function(self, X: ArrayLike) -> pd.DataFrame:
        """Return survival curves, with a row for each of ``times_`` and a column for each subject.

        With ``cuts``, the times are the ends of the periods. If the frame happens to be square,
        give an index ``curves.to_numpy().T`` and ``times_``.
        """
        check_is_fitted(self, "times_")
        # Matrix products may round equal rows differently, which would break ties at random.
        distinct, position = np.unique(
            self._as_covariates(X, reset=False), axis=0, return_inverse=True
        )
        surv = np.cumprod(1 - self._predict_hazards(distinct), axis=1)[position.ravel()]
        return pd.DataFrame(
            surv.T,
            index=pd.Index(self.times_, name="time"),
            columns=X.index if isinstance(X, pd.DataFrame) else None,
        )

    def predict(self, X: ArrayLike) -> Floats:
        """Return risk scores: 1 - S summed over the periods, each weighted by its length."""
        dead = 1 - self.predict_survival_function(X).to_numpy()
        widths = np.diff(self.times_, prepend=0)
        lost: Floats = (dead * widths[:, None]).sum(axis=0)
        return lost

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Return time-dependent Uno's index; with ``cuts``, on the outcomes put into periods."""
        surv = self.predict_survival_function(X).to_numpy().T
        time, event = _as_outcomes(y, len(surv))
        if self.cuts is None:
            return td_uno(time, event, surv, self.times_, se=False).estimate
        period, event = discretize(time, event, self.cuts)
        return td_uno(period, event, surv, np.arange(len(self.times_)) + 1, se=False).estimate

    def _as_covariates(self, X: ArrayLike, *, reset: bool) -> Floats:
        try:
            covariates: Floats = validate_data(self, X, reset=reset, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(
                "`X` must be a table of finite numbers, subjects by covariates, with the same "
                f"columns in every call. Encode categories and impute missing values. {error}",
                "X",
            ) from error
        return covariates


def _expand_to_periods(
    time: Floats, event: Flags, cuts: Numbers | None
) -> tuple[Floats, Flags, Flags]:
    """Return the periods' ends, and who is at risk and who fails in each, subjects by periods."""
    if cuts is None:
        ends = np.unique(time[event])
        at_risk = time[:, None] >= ends
        return ends, at_risk, event[:, None] & (time[:, None] == ends)
    period, event = discretize(time, event, cuts)
    edges = np.asarray(cuts, dtype=np.float64)
    edges = edges[np.isfinite(edges)]
    failed = event[:, None] & (period[:, None] == np.arange(1, len(edges)))
    # Crediting a censored subject with all of its last period would understate the hazard, and
    # with none of it would overstate it. So it counts once it is past the midpoint.
    at_risk = failed | (time[:, None] >= (edges[:-1] + edges[1:]) / 2)
    return edges[1:], at_risk, failed


def _as_outcomes(y: ArrayLike, n_subjects: int) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Split scikit-survival's structured array into ``(time, event)``."""
    outcomes = np.asarray(y)
    fields = outcomes.dtype.names or ()
    kinds = [outcomes.dtype[field].kind for field in fields]
    if outcomes.ndim != 1 or len(fields) != 2 or kinds[0] != "b" or kinds[1] not in "iuf":
        raise InputError(
            "`y` must be a structured array of a boolean event and then a numeric time; got "
            f"shape {outcomes.shape} and dtype {outcomes.dtype}. Make one with "
            "numpy.rec.fromarrays([event == 1, time]) or sksurv.util.Surv.",
            "y",
        )
    if len(outcomes) != n_subjects:
        raise InputError(f"`y` has {len(outcomes)} subjects, but `X` has {n_subjects}.", "y")
    time = outcomes[fields[1]].astype(np.float64)
    invalid = np.flatnonzero(~np.isfinite(time) | (time < 0))
    if len(invalid):
        raise InputError(
            f"The times in `y` must be finite and not negative; {len(invalid)} of them are not, "
            f"the first ({time[invalid[0]]}) at <position>.",
            "y",
            (int(invalid[0]),),
        )
    return time, outcomes[fields[0]]
