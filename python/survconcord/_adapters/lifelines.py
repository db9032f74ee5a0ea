"""lifelines: curves are times by subjects, and a stratified model groups them by stratum."""

from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._types import Floats, Integers
from .origin import is_pandas

_COLUMNS = 8  # read of each curve, to tell its stratum


def as_frame(X: Any) -> Any:
    import pandas as pd

    X = X.to_pandas() if hasattr(X, "to_pandas") else X  # pyarrow's and polars' keep their names
    return X if is_pandas(X, "DataFrame") else pd.DataFrame(X).add_prefix("x")


def takes_entry(model: Any) -> bool:
    return not {"entry_col", "start_col"}.isdisjoint(signature(model.fit).parameters)


def fit(model: Any, X: Any, time: Any, event: Any, entry: Any) -> None:
    """Its models take one frame, and every column that they are not told of as a covariate."""
    frame = X.assign(_time=time, _event=event).reset_index(drop=True)
    if type(model).__name__ == "CoxTimeVaryingFitter":
        frame["_entry"] = 0 if entry is None else entry
        model.fit(frame, "_event", start_col="_entry", stop_col="_time")
    elif entry is None:
        model.fit(frame, "_time", "_event")
    else:
        model.fit(frame.assign(_entry=entry), "_time", "_event", entry_col="_entry")


def takes_no_covariates(model: Any) -> bool:
    return hasattr(model, "survival_function_at_times")


def is_fitted(model: Any) -> bool:
    return hasattr(model, "event_observed")


def _strata(model: Any) -> list[Any]:
    strata = getattr(model, "strata", None)
    return [] if strata is None else list(strata) if isinstance(strata, list | tuple) else [strata]


def columns(model: Any) -> list[Any]:
    """The covariates, the variables of any formula, and the strata."""
    names = []
    for terms in model.regressors.mappings.values():
        if isinstance(terms, list):
            names += [name for name in terms if name != "Intercept"]
        else:
            names += sorted(map(str, terms.required_variables))
    return list(dict.fromkeys([*names, *_strata(model)]))


def knows_column_order(model: Any) -> bool:
    mappings = model.regressors.mappings.values()
    return not _strata(model) and all(isinstance(terms, list) for terms in mappings)


def outcome_columns(model: Any) -> dict[str, str]:
    roles = {"duration_col": "time", "event_col": "event", "entry_col": "entry"}
    roles |= {"stop_col": "time", "start_col": "entry"}
    names = {role: getattr(model, key) for key, role in roles.items() if hasattr(model, key)}
    return {role: name for role, name in names.items() if name is not None}


def last_time(model: Any) -> float:
    """The end of the follow-up that it was fitted on."""
    return float(np.max(model.durations if hasattr(model, "durations") else model.timeline))


def is_breslow(model: Any) -> bool:
    """Given ``times``, such a Cox model draws lines between the steps of its baseline."""
    return type(getattr(model, "_model", model)).__name__ == "SemiParametricPHFitter"


def is_aalen(model: Any) -> bool:
    """Its ``predict_survival_function`` takes ``times``, and ignores them."""
    return hasattr(model, "cumulative_hazards_")


def cox_parts(model: Any, X: Any) -> tuple[Floats, Floats, Integers, Floats]:
    """The grid; the cumulative baseline, strata by times; each row's stratum and hazard ratio."""
    baseline, strata = model.baseline_cumulative_hazard_, _strata(model)
    grid = baseline.index.to_numpy(np.float64)
    stratum = _stratum_of(X.set_index(strata) if strata else X, model)
    if (stratum < 0).any():
        label = X[strata].iloc[stratum.argmin()].to_dict()
        raise InputError(f"The model was fitted on nobody in the stratum {label}.", "data")
    hazard = _baseline_with_entry(model, grid) if has_late_entry(model) else baseline.to_numpy().T
    return grid, hazard, stratum, model.predict_partial_hazard(X).to_numpy()


def _stratum_of(rows: Any, model: Any) -> Integers:
    """The baseline's column for each of the rows, whose index holds the strata."""
    if not _strata(model):
        return np.zeros(len(rows), np.int64)
    labels = enumerate(model.baseline_cumulative_hazard_.columns)
    column = {label: k for k, label in labels}
    return np.array([column.get(label, -1) for label in rows.index], np.int64)


def has_late_entry(model: Any) -> bool:
    """Whether the baseline of a Breslow fit counts somebody at risk of an event before entry."""
    if not is_breslow(model) or model.entries is None or not model.entries.any():
        return False
    event_times = model.durations.to_numpy()[model.event_observed.to_numpy()]
    return bool(model.entries.max() >= event_times.min(initial=np.inf))


def _baseline_with_entry(model: Any, grid: Floats) -> Floats:
    """Breslow's estimate. lifelines uses ``entry_col`` for the coefficients, but not for this.

    At each time it rises by the events over the sum of the hazard ratios of those at risk, who
    have entered before then and have not yet left.
    """
    fitted = model._predicted_partial_hazards_  # in the order of `entries`
    ratio, time, event, weight = (fitted[name].to_numpy(np.float64) for name in "PTEW")
    stratum, shape = _stratum_of(fitted, model), model.baseline_cumulative_hazard_.shape

    def total(times: Floats, values: Floats) -> Floats:
        """Sums by stratum and by the last grid time up to ``times``."""
        sums = np.zeros((shape[1], shape[0] + 1))
        np.add.at(sums, (stratum, grid.searchsorted(times, side="right")), values)
        return sums[:, 1:]

    entry = np.minimum(model.entries.to_numpy(np.float64), np.nextafter(time, -np.inf))
    leaving = total(time, weight * ratio) - total(entry, weight * ratio)
    at_risk, events = leaving[:, ::-1].cumsum(axis=1)[:, ::-1], total(time, weight * event)
    rises: Floats = np.divide(events, at_risk, out=np.zeros_like(events), where=events > 0)
    return rises.cumsum(axis=1)


def curves(model: Any, X: Any, times: Any) -> Any:
    return model.predict_survival_function(X, times=times)


def risks(model: Any, X: Any) -> Any:
    if any(cls.__name__.endswith("AFTRegressionFitter") for cls in type(model).__mro__):
        return -model.predict_median(X)  # as its own concordance_index_ ranks them
    if getattr(model, "strata", None) or not hasattr(model, "predict_partial_hazard"):
        raise InputError(
            f"This {type(model).__name__} has no one risk score that ranks all subjects at all "
            "times. Score its curves, with 'td_uno' or 'uno_at'.",
            "estimator",
        )
    return model.predict_partial_hazard(X)


def may_be_by_stratum(surv: NDArray[Any]) -> bool:
    """Whether the rows fall into a few runs with proportional hazards, a run to each stratum."""
    if surv.dtype.kind != "f" or surv.shape[1] < 2:
        return False
    columns = np.unique(np.linspace(0, surv.shape[1] - 1, _COLUMNS).astype(int))
    with np.errstate(all="ignore"):
        hazard = -np.log(surv[:, columns].astype(np.float64))
        hazard = hazard[(hazard < 700).all(axis=1)]  # beyond that, S has lost its digits
        shape = np.nan_to_num(hazard / hazard[:, -1:])
    steps = np.abs(np.diff(shape, axis=0)).max(axis=1)
    if len(steps) >= 20:  # rounding blurs the runs, but neighbours stay more alike than others
        spread = np.abs(shape - np.median(shape, axis=0)).max(axis=1).mean()
        if spread > 1e-4 and steps.mean() < spread / 2:
            return True
    opens = np.flatnonzero(steps > 1e-5) + 1
    if not 0 < len(opens) < 0.75 * len(shape):
        return False
    kinds = np.unique(shape[np.r_[0, opens]].round(5), axis=0)
    return len(kinds) > 0.75 * (len(opens) + 1)


def is_row_of_curves(series: Any) -> bool:
    """``frame.loc[t]`` is named by its time, and keeps the frame's order of subjects."""
    names = list(getattr(series, "columns", [getattr(series, "name", None)]))
    name = names[0] if len(names) == 1 else None
    return isinstance(name, Real) and name not in (0, 0.5)  # a default name; predict_median's
