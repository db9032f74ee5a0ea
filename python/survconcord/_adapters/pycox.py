"""pycox: it takes float32 arrays, and its frames number the subjects by position."""

from typing import Any

import numpy as np

from .._errors import InputError
from .origin import is_pandas


def curves(model: Any, X: Any) -> Any:
    return model.predict_surv_df(_as_input(X))


def incidence(model: Any, X: Any, cause: int) -> tuple[Any, Any]:
    """The cumulative incidence of one cause, subjects by times, and its grid."""
    by_cause = model.predict_cif(_as_input(X))
    if not 1 <= cause <= len(by_cause):
        raise InputError(f"The model knows causes 1 to {len(by_cause)}; got {cause}.", "cause")
    return by_cause[cause - 1].T, model.duration_index


def is_in_periods(model: Any) -> bool:
    return hasattr(model, "duration_index")


def lack(model: Any) -> str | None:
    """What the user has still to do before its curves have times."""
    if is_in_periods(model):
        return "Set its duration_index to the cuts" if model.duration_index is None else None
    return None if hasattr(model, "baseline_hazards_") else "Call its compute_baseline_hazards()"


def risks(model: Any, X: Any) -> Any:
    # The other models' `predict` gives the raw outputs of the network.
    if not any(cls.__name__ == "_CoxPHBase" for cls in type(model).__mro__):
        raise InputError(
            f"{type(model).__name__} predicts no risk score. Score its curves, with 'td_uno'.",
            "estimator",
        )
    return model.predict(_as_input(X))


def _as_input(X: Any) -> Any:
    is_table = is_pandas(X, "DataFrame") or (isinstance(X, np.ndarray) and X.dtype == np.float64)
    return np.asarray(X, dtype=np.float32) if is_table else X
