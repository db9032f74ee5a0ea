"""An unfitted estimator, fitted to outcomes in the form that its library expects."""

from copy import deepcopy
from importlib.util import find_spec
from typing import Any

import numpy as np

from .._errors import InputError, SurvConcordWarning, warn
from .._types import Floats, Integers
from . import hazardous, lifelines, sklearn, xgboost
from .forest import made_lean
from .origin import comes_from


def fitted_copy(
    estimator: Any,
    X: Any,
    outcomes: tuple[Floats, Integers, Floats | None],
    cause: int | None,
    seed: int | None,
) -> Any:
    """A copy that is fitted to ``(time, event, entry)``. A forest in it becomes a lean one."""
    time, event, entry = outcomes
    model, core = made_lean(_fresh_copy(estimator, seed)), estimator
    while inner := sklearn.inner_models(core):
        core = inner[0]
    if cause is not None and not comes_from(core, "hazardous"):
        raise InputError(
            f"{type(core).__name__} does not predict cumulative incidence. With `cause`, give a "
            "function that fits a model of the competing risks."
        )
    if reason := _why_unfit(estimator, core):
        raise InputError(f"{type(core).__name__} {reason}. Give a function that fits your model.")
    of_lifelines = comes_from(model, "lifelines")
    if entry is not None and not (of_lifelines and lifelines.takes_entry(model)):
        entry = None
        warn(
            f"{type(core).__name__} cannot be told of `entry`, and was fitted as if every row "
            "started at 0. It is scored with `entry`.",
            SurvConcordWarning,
            "entry-not-fitted",
        )
    if of_lifelines:
        _warn_of_lost_arguments(model, entry)
        lifelines.fit(model, lifelines.as_frame(X), time, event, entry)
    else:
        y: Any = np.empty(len(time), [("event", np.bool_), ("time", np.float64)])
        y["event"], y["time"] = event > 0, time
        if comes_from(core, "xgboost"):
            y = xgboost.labels(core, time, event)
        elif comes_from(core, "hazardous"):
            y = hazardous.labels(time, event)
        try:
            model.fit(X, y)
        except (TypeError, ValueError) as error:
            if type(core).__module__.partition(".")[0] != "sklearn":
                raise
            raise InputError(
                f"{type(core).__name__} is no survival model, and could not be fitted to (event, "
                f"time): {error}. Give a function that fits your model."
            ) from error
    return model


def _why_unfit(estimator: Any, core: Any) -> str | None:
    """Its own error would be about the form of the data, which the user never chose."""
    if comes_from(core, "lifelines") and core is not estimator:
        return f"does not follow scikit-learn's rules, as it must in a {type(estimator).__name__}"
    if comes_from(core, "lifelines") and lifelines.takes_no_covariates(core):
        return "takes no covariates"
    return None


def _warn_of_lost_arguments(fitter: Any, entry: Floats | None) -> None:
    name = type(fitter).__name__
    if lifelines.is_fitted(fitter):
        warn(
            f"This {name} was already fitted. It was fitted again on every column of `X`, without "
            "any formula or other argument of that fit. To keep those, give a function.",
            SurvConcordWarning,
            "refitted",
        )
    if entry is None and name == "CoxTimeVaryingFitter":
        warn(
            f"{name} is for start/stop rows, but every row was taken as a subject followed from 0. "
            "Pass `entry` and `id`.",
            SurvConcordWarning,
            "entry-not-given",
        )


def _fresh_copy(estimator: Any, seed: int | None) -> Any:
    if not hasattr(estimator, "get_params") or find_spec("sklearn") is None:
        return deepcopy(estimator)
    from sklearn.base import clone

    model = clone(estimator)
    for name, value in model.get_params().items():
        if seed is not None and value is None and name.rpartition("__")[2] == "random_state":
            model.set_params(**{name: seed})
    return model
