"""Each diagnostic as a table. All but ``uno_by_horizon`` reuse a result's counts by time."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._data.curve_forms import CurvesLike, as_curves
from .._data.vectors import as_numbers
from .._errors import (
    CensoringError,
    CensoringWarning,
    GridWarning,
    InputError,
    NoComparablePairsError,
    collect_warnings,
    issue,
    warn,
)
from .._measures.concordance.fixed_ranking import uno_at
from .._measures.concordance.time_dependent import td_uno
from .._results.estimate import ConcordanceResult
from .._results.intervals import critical_value
from .._scalars import as_count
from .._types import Floats, Numbers

_MOST_HORIZONS = 100


def decomposition(result: ConcordanceResult) -> pd.DataFrame:
    """Split a weighted index as ``weighted = theta * unweighted + (1 - theta) * c_tilde``.

    Returns one row. ``theta`` is the share of ordered pairs that censoring leaves comparable,
    ``unweighted`` is the concordance of those pairs, and ``c_tilde`` is the concordance that the
    weights impute to the pairs that censoring hid (NaN if it hid none). See section 2.3 of
    Faruk, Palczewski and Aivaliotis (2025).
    """
    counts = _counts(result)
    _require_weights_by_time(result, "decomposition")
    hidden = counts["weight"] - 1
    row = {
        "weighted": result.estimate,
        "unweighted": _concordance(counts, 1.0),
        "theta": counts["comparable"].sum() / counts["pairs"].sum(),
        "c_tilde": _concordance(counts, hidden) if hidden.any() else np.nan,
    }
    return pd.DataFrame([row])


def auc_by_time(result: ConcordanceResult, bins: int | None = None) -> pd.DataFrame:
    """The incident/dynamic AUC at each event time, and that time's share of the weight.

    The columns are ``time``, ``cases``, ``auc`` and ``share``, and the index is the sum of
    ``share * auc``. Strata are pooled. The AUC of a single event is noisy: ``bins`` pools the
    times into at most that many runs with about equal numbers of cases, and then ``start`` and
    ``end``, the first and last event time of each run, replace ``time``.
    """
    table = _pooled(result)
    columns = ["time"]
    if bins is not None:
        bins = as_count(bins, "bins")
        midpoints = table["cases"].cumsum() - table["cases"] / 2
        runs = table.groupby((bins * midpoints / table["cases"].sum()).to_numpy(dtype=int))
        table = runs.sum().assign(start=runs["time"].min(), end=runs["time"].max())
        columns = ["start", "end"]
    table = table.assign(
        auc=table["agreement"] / table["pairs"], share=table["pairs"] / table["pairs"].sum()
    )
    return table[[*columns, "cases", "auc", "share"]].reset_index(drop=True)


def effective_events(result: ConcordanceResult) -> pd.DataFrame:
    """How many equally weighted events the events up to each time are worth.

    An event's weight v is the total weight of its pairs, and the effective number is Kish's
    ``sum(v)**2 / sum(v**2)``. The columns are ``time``, ``events`` (those that have a pair) and
    ``effective_events``; the last row describes the whole index. A fall marks a few late events
    whose censoring weights take over.
    """
    counts = _counts(result)
    if result.settings.weighted or counts["g_case"].isna().any():
        raise InputError(
            "effective_events needs the events at one time to weigh the same, which they do not "
            "with case weights, per-subject censoring curves or competing risks.",
            "result",
        )
    counts["squares"] = counts["pairs"] ** 2 / counts["cases"]
    totals = counts.groupby("time")[["cases", "pairs", "squares"]].sum().cumsum()
    effective = totals["pairs"] ** 2 / totals["squares"]
    return pd.DataFrame({"events": totals["cases"], "effective_events": effective}).reset_index()


def eps_sensitivity(result: ConcordanceResult, eps: ArrayLike | None = None) -> pd.DataFrame:
    """The estimate that each floor on G would give.

    The columns are ``eps``, ``estimate`` and ``n_floored``, the event times at which that floor
    bites. By default ``eps`` runs from 0 to 1, where the index is the unweighted one.
    """
    counts = _counts(result)
    _require_weights_by_time(result, "eps_sensitivity")
    sides = counts[["g_case", "g_control"]].to_numpy()
    lowest = sides.min(axis=1)
    if eps is None:
        floors = np.arange(0 if lowest.all() else 1, 101) / 100
    else:
        floors = _as_values(eps, "eps", largest=1.0)
    if not (floors.all() or lowest.all()):
        raise CensoringError(
            f"G is 0 at time {counts['time'][lowest == 0].min():g}, so `eps=0` gives no estimate. "
            "Use positive values of `eps`."
        )
    rows = [
        (floor, _concordance(counts, 1 / np.maximum(sides, floor).prod(axis=1))) for floor in floors
    ]
    table = pd.DataFrame(rows, columns=["eps", "estimate"])
    return table.assign(n_floored=np.searchsorted(np.sort(lowest), floors))


def tmax_sensitivity(result: ConcordanceResult, tmax: ArrayLike | None = None) -> pd.DataFrame:
    """The estimate that each earlier ``tmax`` would give.

    The columns are ``tmax``, ``estimate`` and ``cases``. By default there is a row for each event
    time that would leave a pair, and a last one for the result's own ``tmax`` (infinite if none).
    """
    table = _pooled(result)
    times = table["time"].to_numpy()
    inclusive = result.settings.convention.include_tmax
    own = np.inf if result.settings.tmax is None else result.settings.tmax
    if tmax is None:
        limits = np.union1d(times if inclusive else times[1:], own)
    else:
        limits = _as_values(tmax, "tmax")
    if limits.max() > own:
        raise InputError(
            f"This result holds no counts beyond its tmax of {own:g}; got {limits.max():g}. "
            "Compute the index again with a later `tmax`, or with none.",
            "tmax",
        )
    last = np.searchsorted(times, limits, side="right" if inclusive else "left") - 1
    if last.min() < 0:
        raise NoComparablePairsError(
            f"`tmax={limits.min():g}` leaves no comparable pairs: the first is at time "
            f"{times[0]:g}."
        )
    if result.settings.censoring == "risk-sets" and (result.n_floored or result.settings.n_strata):
        warn(
            "With `entry` the weights are scaled to their peak before `tmax`. These estimates keep "
            "the result's own scale, so under a floor or with strata a new call can differ.",
            CensoringWarning,
            "other-scale",
        )
    totals = table.cumsum().iloc[last].reset_index(drop=True)
    estimates = totals["agreement"] / totals["pairs"]
    return pd.DataFrame({"tmax": limits, "estimate": estimates, "cases": totals["cases"]})


def _counts(result: ConcordanceResult) -> pd.DataFrame:
    """``by_time`` with the pairs' credit (``score``), and both it and their number weighted."""
    if not isinstance(result, ConcordanceResult):
        raise InputError(
            f"`result` must be a ConcordanceResult; got {type(result).__name__}. Pass what an "
            "index returns, or evaluation.results[model][index].",
            "result",
        )
    counts = result.by_time
    score = counts["concordant"] + result.settings.convention.tie_credit * counts["tied"]
    weight = counts["weight"]
    return counts.assign(score=score, agreement=weight * score, pairs=weight * counts["comparable"])


def _pooled(result: ConcordanceResult) -> pd.DataFrame:
    """The weighted counts at each time, over all strata."""
    return _counts(result).groupby("time")[["cases", "agreement", "pairs"]].sum().reset_index()


def _concordance(counts: pd.DataFrame, weights: ArrayLike) -> float:
    score, comparable = counts[["score", "comparable"]].to_numpy(dtype=float).T
    return float(np.multiply(weights, score).sum() / np.multiply(weights, comparable).sum())


def _require_weights_by_time(result: ConcordanceResult, diagnostic: str) -> None:
    if result.settings.censoring is None:
        raise InputError(
            f"{diagnostic} describes the censoring weights, and {result.index} has none. Pass a "
            "result of td_uno, uno or uno_at.",
            "result",
        )
    if result.by_time["g_case"].isna().any():
        raise InputError(
            f"{diagnostic} needs one weight for each time. With per-subject censoring curves or "
            "competing risks, each pair has its own.",
            "result",
        )


def _as_values(values: ArrayLike, argument: str, largest: float = np.inf) -> Floats:
    """Check that ``values`` is a number or a list of numbers from 0 to ``largest``."""
    array = np.atleast_1d(values)
    numbers = array.dtype.kind in "iuf" and array.ndim == 1 and array.size
    if not (numbers and np.all((array >= 0) & (array <= largest))):
        raise InputError(
            f"`{argument}` must be one or more numbers from 0 to {largest:g}; got {values!r}.",
            argument,
        )
    return array.astype(np.float64)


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
        horizons = _as_values(at, "at")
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
