"""scikit-learn: wrappers hide the model's curves, and the direction of what it predicts."""

from copy import copy
from typing import Any

import numpy as np

from .origin import comes_from

# Where a fitted wrapper keeps the models whose predictions it passes on, by priority.
_INNER = (
    *("fitted_models_", "final_estimator_", "regressor_", "estimators_", "estimator_"),
    *("estimator", "base_estimators"),
)


def final_step(estimator: Any, X: Any) -> tuple[Any, Any]:
    """The model inside searches, pipelines and feature selectors, and ``X`` as it gets it."""
    if hasattr(estimator, "best_estimator_"):
        return final_step(estimator.best_estimator_, X)
    if hasattr(estimator, "named_steps"):
        for _, step in estimator.steps[:-1]:
            # The others are "passthrough", None, or samplers, which act only in fitting.
            if hasattr(step, "transform"):
                X = step.transform(X)
        return final_step(estimator.steps[-1][1], X)
    if comes_from(estimator, "sklearn") and type(estimator).__name__ == "FrozenEstimator":
        return final_step(estimator.estimator, X)
    if type(estimator).__module__ == "sksurv.metrics":  # these replace only `score`
        return final_step(estimator.estimator_, X)
    if is_own_wrapper(estimator) and hasattr(estimator, "ranking_"):  # RFE and RFECV
        return final_step(estimator.estimator_, estimator.transform(X))
    return estimator, X


def is_own_wrapper(estimator: Any) -> bool:
    """Whether ``predict`` is scikit-learn's or scikit-survival's, which never turn a sign."""
    owner = next((cls for cls in type(estimator).__mro__ if "predict" in vars(cls)), object)
    return owner.__module__.partition(".")[0] in ("sklearn", "sksurv")


def inner_models(estimator: Any) -> list[Any]:
    """The models one level down that make the wrapper's predictions."""
    if hasattr(estimator, "best_estimator_"):
        return [estimator.best_estimator_]
    if hasattr(estimator, "named_steps"):
        return [estimator.steps[-1][1]]
    for name in _INNER:
        inner = getattr(estimator, name, None)
        # A last step that only averages has no direction of its own.
        if inner is not None and type(inner).__name__ not in ("MeanEstimator", "MeanRankEstimator"):
            models = inner if isinstance(inner, list | np.ndarray) else [inner]
            return [model for model in models if hasattr(model, "predict")]
    return []


def is_unfitted(estimator: Any) -> bool:
    if not comes_from(estimator, "sklearn"):
        return False
    from sklearn.exceptions import NotFittedError
    from sklearn.utils.validation import check_is_fitted

    try:
        check_is_fitted(estimator)
    except NotFittedError:
        # Somebody's own estimator need not mark what it has learned with an underscore.
        library = type(estimator).__module__.partition(".")[0]
        return library in ("sklearn", "sksurv", "xgboost", "hazardous", "survconcord")
    return False


def first_step(estimator: Any) -> Any:
    """The part of a search or a pipeline that is handed the data."""
    if hasattr(estimator, "best_estimator_"):
        return first_step(estimator.best_estimator_)
    if hasattr(estimator, "named_steps"):
        return first_step(next(step for _, step in estimator.steps if hasattr(step, "fit")))
    if type(estimator).__module__ == "sksurv.metrics":
        return first_step(estimator.estimator_)
    return estimator


def columns(step: Any) -> list[Any] | None:
    """The names that it was fitted on, without those that a ``ColumnTransformer`` drops."""
    names = getattr(step, "feature_names_in_", None)
    positions = getattr(step, "_transformer_to_input_indices", None)
    if names is None or positions is None:
        return None if names is None else list(names)
    kept = [positions[name] for name, how, _ in step.transformers_ if how != "drop"]
    return [names[k] for k in sorted({k for some in kept for k in some})]


def in_one_thread(model: Any) -> Any:
    """A forest's threads add up its trees in any order, so that no two predictions are equal."""
    if not comes_from(model, "sksurv") or getattr(model, "n_jobs", None) in (None, 1):
        return model
    model = copy(model)
    model.n_jobs = 1
    return model
