"""The one place that tells what kind of predictions an argument holds, and reads them."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._adapters import torch
from .._adapters.sksurv import is_step_functions
from .._errors import MEND_MISSING, NOT_MISSING, CurveWarning, InputError, no_effect, noting, warn
from .._messages import by_language
from .._scalars import as_flag
from .._types import Floats, Numbers
from .checks import match_subjects
from .cohort import Cohort
from .curve_forms import CurvesLike, LazyCurves, as_curves, has_own_grid
from .fitted import Fitted
from .options import Options, as_horizons
from .predicted_curves import PredictedCurves
from .predictions import Kind, Predictions, Probabilities, Probability, Scores, check_probabilities
from .vectors import (
    as_array,
    as_numbers,
    as_numeric,
    as_vector,
    is_too_fine,
    refuse,
    refuse_model,
    subject_labels,
)

PredictionsLike = CurvesLike | Probability


def kind_of(value: Any, name: str, n_subjects: int, column_is_curve: bool | None = False) -> Kind:
    """If ``column_is_curve`` is None, a single column is a curve when its label is a time."""
    if isinstance(value, Probability):
        return Kind.PROBABILITIES
    if isinstance(value, Fitted):
        return value.kind()
    if isinstance(value, LazyCurves) or callable(value) or is_step_functions(value):
        return Kind.CURVES
    shape = _shape(value, name)
    if shape[1:] == (1,):
        is_curve = has_own_grid(value, n_subjects) if column_is_curve is None else column_is_curve
        return Kind.CURVES if is_curve else Kind.SCORES
    return Kind.CURVES if len(shape) > 1 else Kind.SCORES


def refuse_kind(value: Any, name: str, kind: Kind, n_subjects: int) -> InputError:
    """The error for scores where curves are needed, and for curves where scores are."""
    refuse_model(value, name)
    if kind is Kind.SCORES:
        return InputError(
            f"`{name}` must be curves, subjects by times, or a Probability; got shape "
            f"{_shape(value, name)}. For one score a subject, use harrell or uno, or auc.",
            name,
        )
    got, remedy = "curves", "For curves, use td_uno or antolini."
    if callable(value):
        got = "a function. Pass what it returns"
    elif not (isinstance(value, LazyCurves) or is_step_functions(value)):
        got = f"shape {(shape := _shape(value, name))}"
        if np.prod(shape) == n_subjects:
            remedy = "Flatten it: it looks like one row, or like batches."
        elif shape == (n_subjects, 2):
            remedy += f" {torch.WEIBULL_PARAMETERS}"
    expected = "one score for each subject, a vector or a single column"
    return InputError(f"`{name}` must be {expected}; got {got}. {remedy}", name)


def _shape(value: Any, name: str) -> tuple[int, ...]:
    return tuple(getattr(value, "shape", None) or as_array(value, name).shape)


def with_stated_horizon(options: Options, *values: object) -> Options:
    """Where `at` is left out, it is the horizon that every ``Probability`` states."""
    stated = {as_horizons(value.at) for value in values if isinstance(value, Probability)}
    return replace(options, at=stated.pop()) if options.at is None and len(stated) == 1 else options


def read_predictions(
    value: Any,
    times: Numbers | None,
    kind: Kind,
    name: str,
    cohort: Cohort,
    options: Options,
    wanted: Floats | None,
) -> Predictions:
    """A function of time that comes without ``times`` is evaluated at the times ``wanted``."""
    with noting() as notes:
        predictions = _read(value, times, kind, name, cohort, options, wanted)
    return replace(predictions, notes=tuple(notes)) if notes else predictions


def _read(
    value: Any, times: Any, kind: Kind, name: str, cohort: Cohort, options: Options, wanted: Any
) -> Predictions:
    if isinstance(value, Fitted) and kind is Kind.CURVES:
        # A few late events, past the model's follow-up, hardly move a C-index without a limit.
        late = np.quantile(cohort.event_times, 0.9) if len(cohort.event_times) else 0.0
        last = max(options.horizons, default=min(options.tmax or np.inf, late))
        return value.curves(name, cohort, float(last))
    if isinstance(value, Fitted):
        value = value.scores(cohort)
    if kind is Kind.CURVES:
        curves = as_curves(value, times, len(cohort), wanted, name)
        curves = curves if cohort.cause is None else replace(curves, rising=True)
        match_subjects(cohort.labels, name, curves)
        return PredictedCurves(name, curves, cohort, labels=curves.labels)
    if times is not None:
        raise no_effect("times", f": `{name}` holds {kind}, and not curves")
    if isinstance(value, Probability):
        return _read_probability(value, name, cohort, options)
    scores = as_vector(value, name, len(cohort))
    if is_too_fine(scores):
        order = np.unique(scores, return_inverse=True)[1].astype(np.float64)
        values = scores.astype(np.float64)
    else:
        values = order = as_numbers(scores, name)
    match_subjects(cohort.labels, name, value, cohort)
    return Scores(name, values, order, labels=subject_labels(value))


def _read_probability(
    given: Probability, name: str, cohort: Cohort, options: Options
) -> Probabilities:
    horizons = np.array(as_horizons(given.at), ndmin=1)
    values = as_numeric(as_array(given.values, name), name).astype(np.float64, copy=False)
    expected = len(cohort), len(horizons)
    if (*values.shape, 1)[: max(values.ndim, 2)] != expected:
        raise InputError(
            f"`{name}` must have a row for each subject and a column for each horizon of its "
            f"Probability, shape {expected}; got shape {values.shape}.",
            name,
        )
    refuse(np.isnan(values), values, name, NOT_MISSING, MEND_MISSING)
    score = by_language("as a bare vector", command="with --risk")
    check_probabilities(values, name, f"Divide percentages by 100. Pass a score {score}.")
    if (survival := as_flag(given.survival, "survival")) and cohort.competing is not None:
        raise InputError(
            "`survival=True` cannot be combined with competing risks, where 1 minus survival is "
            "the risk of any cause. Pass the cumulative incidence of `cause`.",
            name,
        )
    changes = np.diff(values.reshape(expected), axis=1).mean(axis=0) * (-1 if survival else 1)
    if (changes < 0).any():
        warn(
            f"The mean risk in `{name}` falls after time {horizons[changes.argmin()]:g}, but a "
            "risk can only grow. Check that the columns are in the order of `at`, and whether they "
            "hold risks or survival.",
            CurveWarning,
            "flawed-curves",
        )
    match_subjects(cohort.labels, name, given.values, cohort)
    ranked_at = options.at if isinstance(options.at, float) else options.tmax
    return Probabilities(
        name,
        np.ascontiguousarray(values.reshape(expected).T),
        horizons,
        survival,
        horizons[0] if len(horizons) == 1 else ranked_at,
        labels=subject_labels(given.values),
    )
