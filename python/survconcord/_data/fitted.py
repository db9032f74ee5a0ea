"""A fitted model and its data, made into predictions that the door takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._adapters import lifelines, sklearn
from .._adapters.fitted import has_curves, predict_risks
from .._adapters.origin import comes_from, is_pandas
from .._adapters.row_order import n_rows
from .._errors import CurveWarning, GridWarning, InputError, SurvConcordError, warn
from .._types import Floats
from .cohort import Cohort
from .fitted_curves import FittedCurves
from .model_curves import CurvesAtAnyTime, ModelCurves, model_curves
from .predictions import Kind
from .vectors import check_alignment, subject_labels

_METHODS = ("fit", "predict", "predict_survival_function", "forward")
LITTLE_BEYOND = 1.02  # times the end of training: five years of 365.25 days, against 1825


def is_fitted(value: object) -> bool:
    """Whether it is a model, and not predictions or a function of time.

    A model that is yet to be fitted counts, so that it can be told of that.
    """
    if isinstance(value, ModelCurves):
        return True
    kind = value if isinstance(value, type) else type(value)
    return any(hasattr(kind, name) for name in _METHODS) and not hasattr(kind, "__array__")


@dataclass(frozen=True)
class Fitted:
    """A model with its data, where a measure takes predictions."""

    model: Any
    data: Any

    def kind(self, scores_only: bool = False) -> Kind:
        _check_fitted(self.model)
        is_curves = isinstance(self.model, ModelCurves) or has_curves(self.model)
        return Kind.CURVES if is_curves and not scores_only else Kind.SCORES

    def curves(self, name: str, cohort: Cohort, last_time: float) -> FittedCurves:
        """``last_time`` is the latest that a result will depend on."""
        found = self.model
        if not isinstance(found, ModelCurves):
            if (n := n_rows(_covariates(found, self.data))) != len(cohort):
                message = f"`data` must have a row for each of the {len(cohort)} subjects; got {n}."
                raise InputError(message, "data")
            check_alignment(time=cohort.labels, data=subject_labels(self.data))
            found = curves_of(found, self.data, cohort.cause)
            assert found is not None
            with _explained(self.model):  # a model that cannot predict for these data says so now
                found.at(np.arange(min(2, n)), np.array([last_time]))
            warn_of_baseline(self.model)
        _warn_beyond_training(found, last_time)
        return FittedCurves.of(name, found, np.arange(len(cohort)), cohort)

    def scores(self, cohort: Cohort) -> Floats:
        check_alignment(time=cohort.labels, data=subject_labels(self.data))
        return scores_of(self.model, self.data)


def curves_of(model: Any, data: Any, cause: int | None) -> ModelCurves | None:
    """None for a model that has only scores."""
    X = _covariates(model, data)
    if cause is not None:
        _check_competing(model)
    elif not has_curves(model):
        return None
    with _explained(model):
        return model_curves(model, X, cause)


def scores_of(model: Any, data: Any) -> Floats:
    """One score a subject, higher for an earlier event; also of a model that has curves."""
    X = _covariates(model, data)
    if comes_from(model, "lifelines"):
        X = lifelines.as_frame(X).reset_index(drop=True)
    with _explained(model):
        scores: Floats = np.asarray(predict_risks(model, X))
    return scores[:, 0] if scores.shape[1:] == (1,) else scores


def columns_of(model: Any, data: Any) -> list[str] | None:
    """The columns of ``data`` that the model needs; None if either of the two has no names."""
    _check_fitted(model)
    names, frame = _feature_names(model), as_named_frame(data)
    if names is None or frame is None:
        return None
    if missing := [name for name in names if name not in frame.columns]:
        raise InputError(
            f"`data` must have every column that the {type(model).__name__} was fitted on; it "
            f"lacks {', '.join(map(repr, missing[:10]))}" + ", ..." * (len(missing) > 10) + ".",
            "data",
            code="missing-column",
        )
    return names


def outcome_columns(model: Any) -> dict[str, str]:
    """The names of its ``time``, ``event`` and ``entry``, as far as the fit has kept them."""
    return lifelines.outcome_columns(model) if comes_from(model, "lifelines") else {}


def _warn_beyond_training(curves: ModelCurves, last_wanted: float) -> None:
    if last_wanted <= LITTLE_BEYOND * curves.last_time:
        return
    effect = "keep their last value, so the risks are too low"
    if isinstance(curves, CurvesAtAnyTime):
        effect = "are an extrapolation"
    warn(
        f"The model is asked for time {last_wanted:g}, but the follow-up that it was fitted on "
        f"ends at {curves.last_time:g}. After that its curves {effect}. Choose an earlier `at` or "
        "`tmax`, and check that the model and `time` are in the same units.",
        GridWarning,
        "beyond-training",
    )


def warn_of_baseline(model: Any) -> None:
    """Say so if the curves of ``curves_of`` are not the library's own."""
    if comes_from(model, "lifelines") and lifelines.has_late_entry(model):
        warn(
            "lifelines leaves delayed entry out of a Cox model's baseline hazard, so its own "
            "curves give risks that are too low. The curves scored here have Breslow's baseline "
            "with entry, and differ from predict_survival_function's. For a model whose own "
            "curves are right, fit it with baseline_estimation_method='spline'.",
            CurveWarning,
            "baseline-without-entry",
        )


def _check_fitted(model: Any) -> None:
    if isinstance(model, ModelCurves):
        return
    of_lifelines = comes_from(model, "lifelines")
    name = model.__name__ if isinstance(model, type) else type(model).__name__
    if of_lifelines and lifelines.takes_no_covariates(model):
        message = f"{name} takes no covariates, so it predicts the same for everyone."
        raise InputError(f"{message} Give a regression model.", "models")
    unfitted = not lifelines.is_fitted(model) if of_lifelines else sklearn.is_unfitted(model)
    if unfitted or isinstance(model, type):
        message = f"This {name} has not been fitted. Fit it first, or give validation `cv`."
        raise InputError(message, "models", code="not-fitted")


def _check_competing(model: Any) -> None:
    while not comes_from(model, "hazardous") and (inner := sklearn.inner_models(model)):
        model = inner[0]
    if comes_from(model, "hazardous") and len(model.event_ids_) > 2:
        return
    if not (comes_from(model, "pycox") and hasattr(model, "predict_cif")):
        raise InputError(
            f"`cause` needs a model of competing risks, and this {type(model).__name__} is of one "
            "kind of event: 1 minus its survival overstates the risk. Pass the cumulative "
            "incidence of `cause`, or the model's scores.",
            "cause",
        )


def _feature_names(model: Any) -> list[Any] | None:
    if comes_from(model, "lifelines"):
        return lifelines.columns(model)
    if comes_from(model, "xgboost") and hasattr(model, "inplace_predict"):
        names: list[Any] | None = model.feature_names
        return names
    return sklearn.columns(sklearn.first_step(model))


def as_named_frame(data: Any) -> Any:
    """None if its columns have no names."""
    import pandas as pd

    if is_pandas(data, "DataFrame"):
        return data
    if comes_from(data, "polars"):  # its own to_pandas needs pyarrow
        frame = pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
        kinds = {name: type(data[name].dtype).__name__ for name in data.columns}
        for name in (name for name, kind in kinds.items() if kind in ("Categorical", "Enum")):
            levels = data[name].dtype.categories if kinds[name] == "Enum" else None
            frame[name] = pd.Categorical(frame[name], None if levels is None else list(levels))
        return frame
    if hasattr(data, "to_pandas"):
        return data.to_pandas()
    has_names = isinstance(data, dict) or getattr(getattr(data, "dtype", None), "names", None)
    return pd.DataFrame(data) if has_names else None


def _covariates(model: Any, data: Any) -> Any:
    """The part of ``data`` that the model takes, in the form that it was fitted on."""
    import pandas as pd

    if (names := columns_of(model, data)) is not None:
        return as_named_frame(data)[names]
    name, step, frame = type(model).__name__, sklearn.first_step(model), as_named_frame(data)
    X = frame if frame is not None else data if hasattr(data, "shape") else np.asarray(data)
    if comes_from(model, "lifelines") and not lifelines.knows_column_order(model):
        raise InputError(f"`data` must be a data frame, for this {name}'s named columns.", "data")
    names = getattr(step, "feature_names_in_", _feature_names(model))
    expected = getattr(step, "n_features_in_", None) if names is None else len(names)
    if comes_from(step, "hazardous"):
        expected = step.estimator_.n_features_in_ - 1  # time is one of its features
    if len(X.shape) < 2 or expected not in (None, X.shape[1]):
        raise InputError(
            f"`data` must have a row for each subject, and just the {expected or 'same'} columns "
            f"that the {name} was fitted on; got shape {tuple(X.shape)}. Columns are chosen by "
            "name only from a data frame, for a model that has kept their names.",
            "data",
        )
    if names is not None and isinstance(X, np.ndarray):
        return pd.DataFrame(X, columns=list(names))
    return frame.to_numpy() if frame is not None and expected is not None else X


@contextmanager
def _explained(model: Any) -> Iterator[None]:
    """A library's own error does not say that it arose in predicting for ``data``."""
    try:
        yield
    except SurvConcordError:
        raise
    except (ValueError, TypeError, KeyError, RuntimeError) as error:
        raise InputError(
            f"The {type(model).__name__} could not predict for `data`, which must hold its "
            f"covariates as it was fitted on them. {type(error).__name__}: {error}",
            "data",
        ) from error
