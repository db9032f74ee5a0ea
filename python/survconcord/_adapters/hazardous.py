"""hazardous: curves come as bare arrays, and incidence has an axis of causes."""

from typing import Any

import numpy as np

from .._errors import InputError
from .origin import is_pandas

AXIS_OF_CAUSES = (
    "If one axis holds the causes, take that of the cause: hazardous's is [:, cause], with "
    "survival at 0; pycox's DeepHit needs [cause - 1].T."
)


def own_grid(model: Any) -> Any:
    """Its grid is of quantiles, which repeat when times are tied."""
    return np.unique(model.time_grid_)


def last_time(model: Any) -> float:
    """The end of the follow-up that it was fitted on."""
    return float(np.max(model.weighted_targets_.duration_train))


def curves(model: Any, X: Any, times: Any) -> tuple[Any, Any]:
    """Survival free of any event, and its grid."""
    grid = own_grid(model) if times is None else times
    return model.predict_survival_function(X, times=grid), grid


def incidence(model: Any, X: Any, times: Any, cause: int) -> tuple[Any, Any]:
    """The cumulative incidence of one cause, and its grid."""
    grid, codes = own_grid(model) if times is None else times, [*map(int, model.event_ids_)]
    if cause not in codes:
        raise InputError(f"The model knows the causes {codes[1:]}; got {cause}.", "cause")
    axis = codes.index(cause)
    return model.predict_cumulative_incidence(X, times=grid)[:, axis], grid


def labels(time: Any, event: Any) -> Any:
    import pandas as pd

    return pd.DataFrame({"event": event, "duration": time})


def outcomes(y: Any) -> tuple[Any, Any] | None:
    """Times and events of any cause, if ``y`` is the frame that its models are fitted on."""
    if is_pandas(y, "DataFrame") and {"duration", "event"} <= set(y.columns):
        return y["duration"], y["event"].clip(upper=1) if y["event"].dtype != bool else y["event"]
    return None
