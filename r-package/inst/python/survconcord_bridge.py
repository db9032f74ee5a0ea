"""The Python half of the traffic with R; R/conversion.R is the other.

Only dictionaries, lists, single values and bytearrays cross. Errors and warnings cross as data,
so that R raises them as its own conditions.
"""

import dataclasses
import pickle
import re
import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cache
from numbers import Real
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from survconcord_validation import FUNCTIONS, ROW

import survconcord as sc
from survconcord._analyses.evaluate import summarize
from survconcord._analyses.plan import from_keywords
from survconcord._data.door import with_stated_horizon
from survconcord._data.follow_up import as_cohort
from survconcord._data.options import as_options
from survconcord._data.predictions import Kind
from survconcord._errors import require
from survconcord._measures import catalogue
from survconcord._measures.d_calibration import _MOST_TIMES, _follow_up
from survconcord._measures.risk_groups import predicted_times
from survconcord._messages import Language, speaking
from survconcord._results.tabulated import Tabulated

Tagged = dict[str, Any]
"""A value in transit. Its ``kind`` says how to rebuild it."""

MEASURES = {
    name: {
        # A model's score is no probability, so it will do only where the order is all that counts.
        "takes_scores": Kind.SCORES in one.takes and one.ranks,
        "takes_curves": Kind.CURVES in one.takes,
        "quantity": one.scale,
        "chance": one.chance,
    }
    for name, one in catalogue.MEASURES.items()
}


class _R(Language):
    origin = 1

    def argument(self, name: str) -> str:
        return "start times in `y`" if name == "entry" else super().argument(name)

    def setting(self, name: str, value: str) -> str:
        constants = {"True": "TRUE", "False": "FALSE", "None": "NULL"}
        return f"{name} = {constants.get(value, value)}"

    def version(self, python: str, r: str, command: str) -> str:
        return r


class _RWarning(Warning):
    """A warning from a user's R function, on its way through the core and back."""


@dataclasses.dataclass
class _AsResult:
    """A number of a calibration is both a float and an estimate. Unmarked, it goes as the first."""

    estimate: "sc.Estimate"


def answer(call: Tagged) -> dict[str, Any]:
    """Make a call that R describes, and return its value or its error, and its warnings."""
    with speaking(_R()), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sc.SurvConcordWarning)
        warnings.simplefilter("always", _RWarning)
        try:
            reply = {"value": _to_r(_from_r(call))}
        except Exception as error:
            reply = {"error": _condition(error)}
        return reply | {"warnings": [_condition(warning.message) for warning in caught]}


def _condition(problem: Exception | str) -> dict[str, Any]:
    name = type(problem).__name__
    if isinstance(problem, _RWarning):
        return {"kind": name, "message": str(problem), "code": "other"}
    if not isinstance(problem, sc.SurvConcordError | sc.SurvConcordWarning):
        kind = "python_warning" if isinstance(problem, Warning) else "python_error"
        return {"kind": kind, "message": f"{name}: {problem}", "code": "other"}
    name = next(kind.__name__ for kind in type(problem).__mro__ if hasattr(sc, kind.__name__))
    condition: dict[str, Any] = {"kind": re.sub(r"(?<=.)([A-Z])", r"_\1", name).lower()}
    if isinstance(problem, sc.InputError):
        condition["argument"] = problem.argument
        if problem.position is not None:
            condition["position"] = [int(index) + 1 for index in problem.position]
    return condition | {"message": str(problem), "code": problem.code}


def _from_r(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    match value["kind"]:
        case "number":  # R writes whole numbers as doubles
            return int(value["value"]) if value["value"].is_integer() else value["value"]
        case "array":
            array = _borrow(value)
            return array if array.ndim > 1 else array.copy()
        case "labels":
            return np.array(value["labels"], dtype=str)[_borrow(value["codes"]).astype(int)]
        case "positions":  # R counts from 1
            return _borrow(value["values"]).astype(int) - 1
        case "tuple":
            return tuple(map(_from_r, value["values"]))
        case "dict":
            return dict(zip(value["keys"], map(_from_r, value["values"]), strict=True))
        case "pickle":
            return pickle.loads(value["bytes"])
        case "function":
            return _as_callable(value["callback"])
        case "learner":
            return _as_learner(value["callback"])
    return _call(value)


def _call(call: Tagged) -> Any:
    arguments = list(zip(call["keywords"], map(_from_r, call["values"]), strict=True))
    function = _OWN_FUNCTIONS.get(call["name"]) or attrgetter(call["name"])(sc)
    return function(
        *(value for keyword, value in arguments if not keyword),
        **{keyword: value for keyword, value in arguments if keyword},
    )


def _borrow(array: Tagged) -> np.ndarray:
    """A read-only view of R's own memory. It must not outlive the call."""
    interface = {
        "version": 3,
        "typestr": np.dtype(float).str,
        "shape": tuple(reversed(array["shape"])),
        "data": (int(array["address"]), True),
    }
    return np.asarray(SimpleNamespace(__array_interface__=interface)).T


def _as_callable(callback: Callable[..., Tagged | None]) -> Callable[..., np.ndarray]:
    def of_vectors(*vectors: Any) -> np.ndarray:
        values = callback(*(_to_r(np.atleast_1d(vector)) for vector in vectors))
        if values is None:
            raise RuntimeError("The R function failed.")
        return _borrow(values).copy(order="F")

    return of_vectors


def _as_learner(callback: Callable[[Tagged, Tagged], dict[str, Any]]) -> Callable[..., Any]:
    """The core's ``X`` holds the numbers of the rows, and R keeps the data."""

    def learner(train: Any, time: object, event: object, test: Any) -> Any:
        if isinstance(train, pd.DataFrame):
            train, test = train[ROW].to_numpy(), test[ROW].to_numpy()
        reply = callback(_to_r(train), _to_r(test))
        for warning in reply["warnings"]:
            warnings.warn(warning["message"], _warning_class(warning["kind"]), stacklevel=1)
        if "error" in reply:
            raise sc.InputError(reply["error"], "models")
        return deepcopy(_from_r(reply["value"]))  # R frees its own at the next fold

    return learner


@cache
def _warning_class(kind: str) -> type[Warning]:
    return type(kind, (_RWarning,), {})


def _evaluation_of(
    results: Mapping[str, Mapping[str, "sc.Estimate"]], level: float, small: bool = False
) -> "sc.Evaluation":
    """Release 0.1.0 saved an evaluation's results, but not the evaluation itself."""
    by_key = {(model, name): one for model, own in results.items() for name, one in own.items()}
    return summarize(by_key, level, small)


def _write_report(result: "sc.Evaluation | sc.Validation", path: str, *remarks: str) -> None:
    if isinstance(result, sc.Evaluation):
        result = dataclasses.replace(result, _warnings=(*remarks, *result._warnings))
    result.to_html(path)


def _image_of(result: Any, inches: np.ndarray, **choices: Any) -> dict[str, Any]:
    figure = require("matplotlib.figure", "plot").Figure(dpi=200, layout="constrained")
    # Below this size the labels would not fit, so the figure is drawn larger and shrunk.
    figure.set_size_inches(inches * max(1, 5 / inches[0], 4 / inches[1]))
    if choices.get("group") is not None:  # beside "all", R holds every label as a string
        labels = {str(label): label for label in result.cohort["group"]}
        choices["group"] = labels.get(choices["group"], choices["group"])
    result.plot(ax=figure.add_subplot(), **choices)
    canvas = require("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    return {"pixels": bytearray(pixels.data), "shape": np.array(pixels.shape[:2])}


def _interval_of(result: "sc.Estimate | sc.Comparison", level: float, small: bool) -> object:
    return result.confidence_interval(_as_level(level), small_sample=small)


def _tables_of(evaluation: "sc.Evaluation", level: float, small: bool) -> object:
    """The estimates and the differences, with other intervals."""
    again = _evaluation_of(evaluation.results, _as_level(level), small)
    return again.table, again.differences


def _calibration_table(calibration: "sc.Calibration", level: float, small: bool) -> object:
    table, level = calibration.table, _as_level(level)
    for row, name in table["index"][table["ci_low"].notna()].items():
        limits = calibration.confidence_interval(name, level, small_sample=small)
        table.loc[table.index == row, ["ci_low", "ci_high"]] = limits
    return table


def _as_level(level: object) -> float:
    """The core's own check would name `confidence_level`, which R's methods call `level`."""
    if not (isinstance(level, float) and 0 < level < 1):
        raise sc.InputError("`level` must be a number between 0 and 1, such as 0.95.", "level")
    return level


def _convention_of(*unnamed: object, **choices: tuple[Any, ...]) -> "sc.Convention":
    """R has no single values: each choice arrives as a tuple, which is empty for NULL."""
    known = [field.name for field in dataclasses.fields(sc.Convention)]
    if unnamed or not set(choices) <= set(known):
        message = f"`convention` must be a preset's name, or a list named from: {', '.join(known)}."
        raise sc.InputError(message, "convention")
    values: dict[str, Any] = {k: x[0] if len(x) == 1 else x or None for k, x in choices.items()}
    return sc.Convention(**values)


def _times_read(time: Any, event: Any, index: Any = None, **options: Any) -> np.ndarray:
    if index == ("td_uno", "uno_at"):  # for uno_by_horizon, whose horizons are many, in any order
        at = options.pop("at")
        return np.union1d(_times_read(time, event, "td_uno", **options), [] if at is None else at)
    if index == "risk_groups":
        at = _times_read(time, event, "auc", **options)[-1]
        return predicted_times(options.get("tmin"), at)
    if index == "d_calibration":
        entry, tmin = options.get("entry"), options.get("tmin")
        cohort = as_cohort(time, event, entry=entry, tmin=tmin)
        end = as_options("survival", at=options["at"]).horizons.min(initial=np.inf)
        own = np.unique(_follow_up(cohort, float(end)))
        return np.take(own, np.linspace(0, len(own) - 1, min(len(own), _MOST_TIMES)).astype(int))
    censoring, plan = from_keywords(time, event, index, **options)
    times = plan.times_read(censoring)
    if options.get("rank_by") == "hazard" and options.get("tmin") is not None:
        # The first hazard after tmin is read from the event before it.
        return np.union1d(times, _times_read(time, event, index, **options | {"tmin": None}))
    return times


def _censoring_curves(surv: Any, times: Any, *fitted_on: Any) -> "sc.CensoringCurves":
    if not fitted_on:
        return sc.CensoringCurves(surv, times)
    time, censored, covariates, varies = fitted_on
    return sc.CensoringCurves(surv, times, (time, censored > 0, covariates.copy(), varies))


def _stated_horizon(probabilities: tuple["sc.Probability", ...]) -> object:
    return with_stated_horizon(as_options("strict"), *probabilities).at


_OWN_FUNCTIONS: dict[str, Callable[..., object]] = {
    **FUNCTIONS,
    "stated_horizon": _stated_horizon,
    "censoring_curves": _censoring_curves,
    "times_read": _times_read,
    "convention_of": _convention_of,
    "interval_of": _interval_of,
    "tables_of": _tables_of,
    "calibration_table": _calibration_table,
    "evaluation_of": _evaluation_of,
    "image_of": _image_of,
    "write_report": _write_report,
}


def _to_r(value: Any) -> Any:
    match value:
        case None | str() | bytearray():
            return value
        case bool() | np.bool_():
            return bool(value)
        case Real():  # counts overflow R's integers, and are exact in doubles up to 2**53
            return float(value)
        case np.ndarray():
            return _array(value)
        case tuple() | list():
            if all(isinstance(item, str | float) for item in value):
                return _array(np.array(value))
            return {"kind": "list", "values": [_to_r(item) for item in value]}
        case Mapping():
            return {"kind": "list", "names": list(value), "values": [*map(_to_r, value.values())]}
        case pd.DataFrame():
            columns = {name: column.to_numpy() for name, column in value.items()}
            return {"kind": "frame", "columns": _to_r(columns)}
        case sc.Estimate():
            return _result(value)
        case _AsResult():
            return _result(value.estimate)
        case sc.Comparison():
            return _object("comparison", _comparison_fields(value), original=value)
        case sc.Calibration():
            return _object("calibration", _calibration_fields(value), original=value)
        case sc.Validation():
            return _object("validation", _described(value), original=value)
        case Tabulated():
            return _object("table", {"table": value.table} | _described(value), original=value)
        case sc.Convention():
            return _to_r(dataclasses.asdict(value) | {"name": value.name})
        case sc.CensoringCurves():
            fields = _attributes(value, "surv", "times")
            return _object("censoring", fields | {"fitted_on": value._fitted_on})
        case sc.LazyCurves():
            return _to_r(value.predict(value.X))
        case sc.Evaluation():
            return _object("evaluation", _evaluation_fields(value), original=value)
        case sc.BootstrapResult():
            return _object("bootstrap", _bootstrap_fields(value))
    raise TypeError(f"R has no form for a {type(value).__name__}.")


def _array(array: np.ndarray) -> Tagged:
    if array.dtype.kind in "OU":
        if array.dtype.kind == "U" or not all(isinstance(item, Real) for item in array):
            return {"kind": "strings", "values": [str(item) for item in array]}
        array = array.astype(float)
    return {
        "kind": "array",
        "bytes": bytearray(np.asarray(array, dtype=float).ravel(order="F").data),
        "shape": list(array.shape),
        "logical": array.dtype.kind == "b",
    }


def _object(name: str, fields: dict[str, Any], original: object = None) -> Tagged:
    """An S3 object. It carries the original, so that a later R session can hand that back."""
    return {
        "kind": "object",
        "class": f"survconcord_{name}",
        "fields": _to_r(fields),
        "pickle": None if original is None else bytearray(pickle.dumps(original, protocol=5)),
    }


def _attributes(value: object, *names: str) -> dict[str, Any]:
    return {name: getattr(value, name) for name in names}


def _public_fields(value: Any) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
    return _attributes(value, *names)


def _uncertainty(value: "sc.Estimate | sc.Comparison") -> dict[str, Any]:
    advice = [line.strip() for line in str(value).splitlines() if "small_sample" in line]
    has_error = value.standard_error is not None
    return {
        "standard_error": value.standard_error,
        "confidence_interval": value.confidence_interval() if has_error else None,
        "degrees_of_freedom": value.degrees_of_freedom,
        "advice": advice or None,
    }


def _result(result: "sc.Estimate") -> Tagged:
    """Whatever the measure: its public fields, and what R shows without calling back."""
    fields = {
        **_attributes(result, "index", "estimate"),
        **_uncertainty(result),
        **_public_fields(result),
        **_attributes(result, "influence", "by_time"),
        "notes": np.array(result.notes, dtype=str),
        "settings": {k: x for k, x in _public_fields(result.settings).items() if k != "own"},
        "methods": result.methods(),
    }
    return _object("result", fields, original=result)


def _comparison_fields(comparison: "sc.Comparison") -> dict[str, Any]:
    return {
        "difference": comparison.difference,
        **_uncertainty(comparison),
        **_attributes(comparison, "pvalue", "covariance"),
        **_public_fields(comparison),
    }


def _calibration_fields(calibration: "sc.Calibration") -> dict[str, Any]:
    return {
        **_public_fields(calibration),
        **_attributes(calibration, "table", "groups", "curve"),
        "estimates": {name: _AsResult(one) for name, one in calibration.estimates.items()},
        "small_sample": calibration._small_sample,
        "text": str(calibration),
        "methods": calibration.methods(),
    }


def _described(result: "Tabulated | sc.Validation") -> dict[str, Any]:
    fields = {name: x for name, x in _public_fields(result).items() if name != "settings"}
    notes = np.array(result.notes, dtype=str)
    return fields | {"notes": notes, "text": str(result), "methods": result.methods()}


def _evaluation_fields(evaluation: "sc.Evaluation") -> dict[str, Any]:
    fields = _public_fields(evaluation)
    if evaluation.by_time is None:
        del fields["calibration"], fields["by_time"]
    return fields | {"text": str(evaluation), "methods": evaluation.methods()}


def _bootstrap_fields(bootstrap: "sc.BootstrapResult") -> dict[str, Any]:
    replicates = bootstrap.replicates.copy()
    replicates.columns = pd.Index([":".join(key) for key in replicates.columns])
    return _public_fields(bootstrap) | {"replicates": replicates, "text": str(bootstrap)}
