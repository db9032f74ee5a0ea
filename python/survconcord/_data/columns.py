"""Outcomes and other values for each subject, from a table of data and the names of its columns."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np

from .._adapters.fitted import own_outcomes
from .._adapters.origin import is_pandas
from .._errors import InputError, SurvConcordWarning, warn
from .fitted import Fitted, as_named_frame, is_fitted, outcome_columns
from .follow_up import split_outcomes
from .predictions import Probability

if TYPE_CHECKING:
    import pandas as pd

BY_SUBJECT = ("time", "event", "entry", "id", "weights", "strata", "cluster")

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", covariant=True)


def column(frame: Any, value: Any, argument: str) -> Any:
    """The column that a string names. Any other value passes through."""
    if isinstance(value, Probability):
        names = [value.values] if isinstance(value.values, str) else value.values
        if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
            for name in names:
                column(frame, name, argument)
            return replace(value, values=frame[list(names)] if len(names) > 1 else frame[names[0]])
    if not isinstance(value, str):
        return value
    if frame is None or value not in frame.columns:
        has = "`data` has no named columns"
        if frame is not None:
            has = f"`data` has only {', '.join(map(repr, frame.columns[:30]))}"
        message = f"`{argument}` names the column {value!r}, but {has}."
        raise InputError(message, argument, code="missing-column")
    if is_pandas(found := frame[value], "DataFrame"):
        raise InputError(f"`{argument}` names {value!r}, as several columns are named.", argument)
    return found


def with_outcomes(
    given: Mapping[str, Any], y: Any, models: list[Any], frame: Any
) -> dict[str, Any]:
    """Fill in ``time`` and ``event``, as values or as names: from ``y``, or else from the fits."""
    named = {name: given.get(name) for name in BY_SUBJECT}
    has_names = named["time"] is not None or named["event"] is not None
    if y is None and not has_names:
        known = [one for one in map(outcome_columns, models) if {"time", "event"} <= one.keys()]
        if known and all(one == known[0] for one in known):
            return named | {name: x for name, x in known[0].items() if named[name] is None}
    elif y is not None and (table := as_named_frame(y)) is not None and has_names:
        own = {k: table[x] for k, x in named.items() if isinstance(x, str) and x in table.columns}
        named |= own
    elif y is not None:
        if has_names:
            raise InputError("Give the outcomes once: as `y`, or as `time` and `event`.", "y")
        named["time"], named["event"] = _split(y, models)
    for name in (name for name in ("time", "event") if named[name] is None):
        raise InputError(
            f"`{name}` is missing. Give the outcomes as `y`, or as `time` and `event`, which may "
            "be the names of columns.",
            name,
        )
    for own_names in map(outcome_columns, models) if frame is not None else ():
        if named["entry"] is None and own_names.get("entry") in frame.columns:
            if isinstance(named["time"], str) and named["time"] == own_names.get("time"):
                return named | {"entry": own_names["entry"]}
            warn(
                f"The model was fitted with delayed entry, and `data` has its column "
                f"{own_names['entry']!r}, but the subjects are scored as if followed from time 0. "
                "Pass `entry`, or leave that column out.",
                SurvConcordWarning,
                "entry-not-given",
            )
    return named


def _split(y: Any, models: list[Any]) -> tuple[Any, Any]:
    if isinstance(y, tuple | list) and len(y) == 2:
        return y[0], y[1]
    if isinstance(y, np.ndarray) and y.dtype.names:
        return split_outcomes(y, "y")
    if (table := as_named_frame(y)) is None:
        for found in filter(None, (own_outcomes(model, y) for model in models)):
            return found
    elif table.shape[1] == 2:
        # The event has a few whole codes, from 0 or 1, and the times have more or other values.
        columns = [table.iloc[:, k] for k in (0, 1)]
        for largest in (1, 9):
            is_event = [
                x.dropna().isin(range(largest + 1)).all() or x.dtype == bool for x in columns
            ]
            if is_event[0] != is_event[1]:
                return columns[is_event.index(False)], columns[is_event.index(True)]
    raise InputError(
        "`y` must be scikit-survival's structured array, a pair (time, event), or a frame of just "
        "those two columns, told apart by their values. Or name them, with `time` and `event`.",
        "y",
    )


class Model(Protocol):
    """A fitted model of lifelines, scikit-survival, pycox, hazardous or xgboost."""

    @property
    def fit(self) -> Callable[..., object]: ...


class TakesAModel(Protocol[Arguments, Result]):
    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result: ...
    @overload
    def __call__(
        self,
        model: Model,
        data: "pd.DataFrame | np.ndarray[Any, Any]",
        y: object = None,
        /,
        **options: object,
    ) -> Result: ...


def takes_a_model(function: Callable[Arguments, Result]) -> TakesAModel[Arguments, Result]:
    """Let a measure be called as ``(model, data, y)`` too, or as ``(time, event, model, data)``."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Result:
        if len(arguments) == 4 and is_fitted(arguments[2]):
            arguments = (*arguments[2:], arguments[:2])
        if not (arguments and is_fitted(arguments[0])):
            return function(*arguments, **options)
        if len(arguments) not in (2, 3):
            raise InputError("A model must be followed by its `data`, and then by any `y`.", "data")
        model, data, y = (*arguments, None)[:3]
        named, frame = (
            with_outcomes(options, y, [model], as_named_frame(data)),
            as_named_frame(data),
        )
        options |= {k: column(frame, x, k) for k, x in named.items() if x is not None}
        given: Any = options.pop("time"), options.pop("event"), Fitted(model, data)
        return function(*given, **options)

    return cast(TakesAModel[Arguments, Result], call)
