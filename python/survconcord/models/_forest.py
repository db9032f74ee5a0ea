"""The discrete-time survival forest (Schmid et al. 2020), grown by R's ranger through rpy2."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, MissingExtraError, require
from .._scalars import check_count
from .._stored import public
from .._types import Flags, Floats, Numbers
from ._base import DiscreteTimeModel

_GROW = """function(x, y, n_trees, mtry, min_node_size, n_threads, seed) {
  ranger::ranger(
    x = x, y = factor(y, levels = 0:1), probability = TRUE, splitrule = "hellinger",
    num.trees = n_trees, mtry = mtry, min.node.size = min_node_size,
    num.threads = n_threads, seed = seed, oob.error = FALSE, verbose = FALSE
  )
}"""
# Prediction is not random, but with no seed ranger would draw one from the user's R generator.
_PREDICT = """function(forest, x, n_threads) {
  predict(forest, x, num.threads = n_threads, seed = 1, verbose = FALSE)$predictions[, "1"]
}"""


@public
class DiscreteTimeForest(DiscreteTimeModel):
    """A probability forest for the event in a period, with Hellinger-distance splits.

    It is grown on one row for each subject and period at risk, with the period as a predictor.

    Parameters
    ----------
    cuts
        The starts of the periods, as for ``NnetSurvival``.
    n_estimators
        The number of trees.
    min_node_size
        ranger's ``min.node.size``: a node with this many rows or fewer is not split.
    max_features
        ranger's ``mtry``: the predictors tried at a split, the period being one. ``None`` is the
        square root of their number, rounded down.
    random_state
        Seeds the bootstrap samples and the predictors tried.
    n_jobs
        ranger's threads. The forest does not depend on it.

    Attributes
    ----------
    times_
        The grid of the predicted curves.
    """

    def __init__(
        self,
        cuts: Numbers | None = None,
        *,
        n_estimators: int = 100,
        min_node_size: int = 50,
        max_features: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int = 1,
    ) -> None:
        self.cuts = cuts
        self.n_estimators = n_estimators
        self.min_node_size = min_node_size
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _fit_hazards(self, covariates: Floats, at_risk: Flags, failed: Flags, seed: int) -> None:
        n_predictors = covariates.shape[1] + 1
        mtry = int(np.sqrt(n_predictors)) if self.max_features is None else self.max_features
        check_count("n_estimators", self.n_estimators)
        check_count("min_node_size", self.min_node_size)
        check_count("max_features", mtry)
        if mtry > n_predictors:
            raise InputError(
                f"`max_features` is {mtry}, but there are only {n_predictors} predictors, "
                "counting the period.",
                "max_features",
            )
        r = _start_r()
        self._forest = r(_GROW)(
            _person_periods(r, covariates, at_risk),
            _as_r_vector(failed[at_risk]),
            *map(int, (self.n_estimators, mtry, self.min_node_size, self.n_jobs, seed)),
        )

    def _predict_hazards(self, covariates: Floats) -> Floats:
        r = _start_r()
        every_period = np.ones((len(covariates), len(self.times_)), dtype=bool)
        rows = _person_periods(r, covariates, every_period)
        hazards = r(_PREDICT)(self._forest, rows, int(self.n_jobs))
        return np.array(hazards.memoryview(), dtype=np.float64).reshape(every_period.shape)


@cache
def _start_r() -> Any:
    """Return a function that evaluates R code, with ranger loaded.

    This is rpy2's low-level interface, which no conversion rule that a user has switched on
    can affect.
    """
    try:
        rinterface = require("rpy2.rinterface", "forest")
        with warnings.catch_warnings():
            # If R is running already, rpy2 warns of each variable that its own start had set.
            warnings.filterwarnings("ignore", "Environment variable .* redefined by R")
            rinterface.initr()
    except MissingExtraError:
        raise
    except Exception as error:  # rpy2 raises several kinds, one of them cffi's own
        raise MissingExtraError(
            f"The forest needs R, which rpy2 could not start ({error}). Install R, or set R_HOME. "
            "If a symbol is missing, this rpy2 is too new for this R: pip install rpy2==3.5.17"
        ) from error
    if not rinterface.evalr('requireNamespace("ranger", quietly = TRUE)')[0]:
        raise MissingExtraError(
            'The forest needs the R package ranger. In R, run install.packages("ranger").'
        )
    return rinterface.evalr


def _person_periods(r: Any, covariates: Floats, included: Flags) -> Any:
    """An R matrix with a row of covariates and period for each true cell of ``included``."""
    subject, period = np.nonzero(included)
    rows = np.column_stack([covariates[subject], period])
    as_matrix = r('function(x, k) matrix(x, ncol = k, dimnames = list(NULL, paste0("x", 1:k)))')
    return as_matrix(_as_r_vector(rows.ravel(order="F")), rows.shape[1])


def _as_r_vector(values: NDArray[Any]) -> Any:
    vector = require("rpy2.rinterface", "forest").FloatSexpVector
    return vector.from_memoryview(values.astype(np.float64).data)
