"""Curves or risks from a fitted estimator: in the order of ``X``, and the right way up."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._errors import DirectionWarning, InputError, warn
from . import hazardous, lifelines, pycox, sklearn, sksurv, torch, xgboost
from .origin import comes_from, is_pandas
from .row_order import n_rows, predict_in_order


def has_curves(estimator: Any) -> bool:
    """Whether ``predict_curves`` can work, as far as it shows without predicting."""
    if hasattr(estimator, "predict_survival_function") or hasattr(estimator, "predict_surv_df"):
        while hasattr(estimator, "named_steps"):
            estimator = estimator.steps[-1][1]
        return sksurv.setting_for_curves(estimator) is None
    wraps = any(hasattr(estimator, name) for name in ("best_estimator_", "named_steps", "ranking_"))
    wraps |= type(estimator).__module__ == "sksurv.metrics"
    return wraps and all(map(has_curves, sklearn.inner_models(estimator)))


def predict_curves(estimator: Any, X: Any, times: Any = None) -> tuple[Any, Any]:
    """The arguments ``surv`` and ``times`` of a measure. The subjects carry no labels."""
    model, X = sklearn.final_step(estimator, X)
    if not has_curves(model):
        setting = sksurv.setting_for_curves(model)
        lack = f"has them only with {setting}" if setting else "has no predict_survival_function"
        raise InputError(
            f"This needs curves, and {type(model).__name__} {lack}. Score its risks, with 'uno'.",
            "estimator",
        )
    predict: Callable[[Any], Any]
    if comes_from(model, "hazardous"):
        return hazardous.curves(model, X, times)
    if comes_from(model, "lifelines"):
        predict = partial(lifelines.curves, model, times=times)
    elif hasattr(model, "predict_survival_function"):
        predict = model.predict_survival_function
    else:
        predict = partial(pycox.curves, model)
    surv = predict_in_order(predict, X, _subject_axis)
    if not is_pandas(surv, "DataFrame"):
        return _unlabelled(surv), times
    axis = _subject_axis(surv, surv.shape[1] if X is None else n_rows(X))
    if axis == 1 and times is None:
        return surv.to_numpy().T, surv.index
    if axis == 0:
        return surv.reset_index(drop=True), times
    return surv.set_axis(range(surv.shape[1]), axis=1), times


def predict_risks(estimator: Any, X: Any) -> Any:
    """One score for each row of ``X``, higher for an earlier event."""
    model, X = sklearn.final_step(estimator, X)
    if comes_from(model, "lifelines"):
        return _unlabelled(predict_in_order(partial(lifelines.risks, model), X, _rows))
    if comes_from(model, "pycox"):
        return pycox.risks(model, X)
    if comes_from(model, "torch") and not hasattr(model, "predict"):
        return torch.risks(model, X)
    if not hasattr(model, "predict"):
        raise InputError(
            f"{type(model).__name__} has no predict method to give risk scores. Score its "
            "curves, with 'td_uno'.",
            "estimator",
        )
    predict = partial(xgboost.predict, model) if comes_from(model, "xgboost") else model.predict
    prediction = _unlabelled(predict_in_order(predict, X, _rows))
    is_time = _predicts_times(model)
    if is_time is None:
        is_time = _passes_on_times(model, X, prediction)
    return -np.asarray(prediction, dtype=np.float64) if is_time else prediction


def own_outcomes(estimator: Any, y: Any) -> tuple[Any, Any] | None:
    """Times and events, if ``y`` is in a form that is peculiar to the estimator's library."""
    if comes_from(estimator, "xgboost"):
        return xgboost.outcomes(estimator, y)
    if comes_from(estimator, "hazardous"):
        return hazardous.outcomes(y)
    inner = sklearn.inner_models(estimator)
    return own_outcomes(inner[0], y) if inner else None


def _predicts_times(model: Any) -> bool | None:
    """None if the model is somebody's own, which may do anything with what it wraps."""
    if comes_from(model, "xgboost"):
        return xgboost.predicts_times(model)
    if (declared := sksurv.predicts_times(model)) is not None:
        return declared
    if not sklearn.is_own_wrapper(model):
        return None
    directions = {bool(_predicts_times(inner)) for inner in sklearn.inner_models(model)}
    if len(directions) > 1:
        raise InputError(
            f"This {type(model).__name__} combines models that predict risks with models that "
            "predict times, so its predictions have no direction. Combine models of one kind.",
            "estimator",
        )
    return True in directions


def _passes_on_times(wrapper: Any, X: Any, prediction: Any) -> bool:
    """Whether an unknown wrapper ranks as a model of times inside it does."""
    held = [x for x in getattr(wrapper, "__dict__", {}).values() if hasattr(x, "predict")]
    timed = [model for model in held if _predicts_times(model)]
    order = np.argsort(np.ravel(prediction), kind="stable") if timed else None
    for model in timed:
        try:
            steps = np.diff(np.ravel(model.predict(X))[order])
        except (ValueError, TypeError, AttributeError, IndexError):  # unfitted, or for another X
            continue
        if (steps >= 0).all() or (steps <= 0).all():
            return bool(steps.sum() > 0)
    if timed:
        warn(
            f"{type(wrapper).__name__} holds a model that predicts times, and its own predictions "
            "were taken for risks. Settle this by giving it the attribute _predict_risk_score: "
            "True for risks, False for times.",
            DirectionWarning,
            "unknown-direction",
        )
    return False


def _subject_axis(frame: Any, n_subjects: int) -> int:
    # A fold may have as many subjects as the model has times. The shape then says nothing, but
    # these methods are known to put times in the index.
    return int(frame.shape[1] == n_subjects)


def _rows(frame: Any, n_subjects: int) -> int:
    return 0


def _unlabelled(prediction: Any) -> Any:
    return prediction.to_numpy() if is_pandas(prediction, "Series", "DataFrame") else prediction
