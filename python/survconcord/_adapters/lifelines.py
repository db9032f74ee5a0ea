"""lifelines: curves are times by subjects, and a stratified model groups them by stratum."""

from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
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
