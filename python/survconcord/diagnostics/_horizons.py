"""Uno's C at each horizon, which takes a new count for each."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._data.curve_forms import CurvesLike, as_curves
from .._data.vectors import as_numbers
from .._errors import GridWarning, InputError, collect_warnings, issue
from .._measures.concordance.fixed_ranking import uno_at
from .._measures.concordance.time_dependent import td_uno
from .._results.intervals import critical_value
from .._types import Numbers
from ._counts import as_values

_MOST_HORIZONS = 100


def uno_by_horizon(
    time: Numbers,
    event: Numbers,
    surv: CurvesLike,
    times: Numbers | None = None,
    *,
    at: ArrayLike | None = None,
    confidence_level: float = 0.95,
    **options: object,
) -> pd.DataFrame:
    """``uno_at`` at each of several horizons. It moves only where the curves change their order.

    The columns are ``at``, ``estimate``, ``standard_error``, ``ci_low``, ``ci_high`` and, for
    reference, ``td_uno``, which is the same in every row. ``options`` are those of ``uno_at``.
    By default ``at`` is every grid time after 0, or 100 of them if there are more. Each horizon
    reads the curves once.
    """
    critical_value(confidence_level)  # refuse a bad level before the counting, not after
    if "rank_by" in options:
        raise InputError("At a fixed horizon subjects are ranked by survival only.", "rank_by")
    given: dict[str, Any] = options
    overall = td_uno(time, event, surv, times, **given)
    if at is None:
        n_rows = overall.settings.n_rows or overall.n_subjects
        horizons = _default_horizons(surv, times, n_rows, overall.by_time["time"])
    else:
        horizons = as_values(at, "at")
    rows = []
    with collect_warnings() as held:
        for horizon in horizons:
            result = uno_at(time, event, surv, times, at=horizon, **given)
            has_error = result.standard_error is not None
            interval = result.confidence_interval(confidence_level) if has_error else (None, None)
            rows.append([horizon, result.estimate, result.standard_error, *interval])
    # td_uno has warned of G already, and a reversed ranking at one horizon is the finding itself.
    for warning in held:
        if isinstance(warning, GridWarning):
            issue(warning)
    columns = ["at", "estimate", "standard_error", "ci_low", "ci_high"]
    return pd.DataFrame(rows, columns=columns, dtype=float).assign(td_uno=overall.estimate)


def _default_horizons(surv: Any, times: Any, n_subjects: int, event_times: Numbers) -> Any:
    grid = as_curves(surv, times, n_subjects, as_numbers(event_times, "time")).times
    # At time 0 no curve has moved, so all pairs are tied.
    grid = grid[1:] if grid[0] == 0 and len(grid) > 1 else grid
    return grid[np.linspace(0, len(grid) - 1, min(len(grid), _MOST_HORIZONS)).round().astype(int)]
