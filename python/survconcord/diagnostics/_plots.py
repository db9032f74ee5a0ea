"""A plot of each diagnostic. Each takes that diagnostic's arguments and returns its axes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._results.plots import REFERENCE, UNWEIGHTED, WEIGHTED, prepare_axes
from . import _tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from .._data.curve_forms import CurvesLike
    from .._results.estimate import ConcordanceResult
    from .._types import Numbers

# Up to this many event times or horizons are drawn as points joined by a line.
_FEW_TIMES = 30


def plot_decomposition(result: ConcordanceResult, *, ax: Axes | None = None) -> Axes:
    """Draw the concordance of the seen and the hidden pairs, each as wide as its share."""
    _, unweighted, theta, c_tilde = _tables.decomposition(result).iloc[0]
    ax = prepare_axes(ax)
    parts = [(0.0, theta, unweighted, UNWEIGHTED, "Comparable pairs")]
    if not np.isnan(c_tilde):
        parts.append((theta, 1 - theta, c_tilde, WEIGHTED, r"Hidden by censoring, $\tilde{C}$"))
    for start, width, height, colour, name in parts:
        label = f"{name}: {height:.3f}"
        ax.bar(start, height, width, align="edge", color=colour, alpha=0.6, label=label)
    _mark_estimate(ax, result, colour="black")
    ax.set(xlim=(0, 1), ylim=(0, 1), ylabel="Concordance")
    ax.set_xlabel(rf"Share of ordered pairs ($\theta$ = {theta:.2f})")
    _legend(ax, loc="lower left", frameon=True, framealpha=1)
    return ax


def plot_auc_by_time(
    result: ConcordanceResult, bins: int | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw each time's AUC as a disc whose area is its share of the weight.

    A line shows the AUC pooled in ``bins``: by default 8, if there are more than 30 event times.
    """
    table = _tables.auc_by_time(result)
    if bins is None and len(table) > _FEW_TIMES:
        bins = 8
    pooled = None if bins is None else _tables.auc_by_time(result, bins)
    ax = prepare_axes(ax)
    ax.scatter(
        table["time"],
        table["auc"],
        s=table["share"] * min(3000, 250 / table["share"].max()),
        color=WEIGHTED,
        alpha=0.8 if pooled is None else 0.35,
        linewidths=0,
        label="Area: share of weight",
        rasterized=len(table) > 5000,
    )
    if pooled is None:
        ax.plot(table["time"], table["auc"], color=WEIGHTED, linewidth=0.8)
    else:
        edges = [*pooled["start"], pooled["end"].iloc[-1]]
        ax.stairs(pooled["auc"], edges, baseline=None, color="black", linewidth=1.5, label="Pooled")
    _mark_estimate(ax, result)
    # The legend gets a strip of its own below 0, where it can hide no disc.
    ax.set(xlabel="Time", ylabel="Incident/dynamic AUC", yticks=np.linspace(0, 1, 6))
    ax.set_ylim(-0.16, 1.04)
    _legend(ax, loc="lower center", ncols=3, columnspacing=1, handletextpad=0.4, borderpad=0.1)
    return ax


def plot_effective_events(result: ConcordanceResult, *, ax: Axes | None = None) -> Axes:
    """Draw the number of events up to each time, and what they are worth under their weights."""
    table = _tables.effective_events(result)
    ax = prepare_axes(ax)
    for column, colour, style, name in (
        ("events", REFERENCE, "--", "Observed"),
        ("effective_events", WEIGHTED, "-", "Effective"),
    ):
        label = f"{name}: {table[column].iloc[-1]:,.0f}"
        ax.step(table["time"], table[column], style, where="post", color=colour, label=label)
    ax.set(xlabel="Time", ylabel="Events so far", ylim=(0, None))
    _legend(ax, loc="lower right")
    return ax


def plot_eps_sensitivity(
    result: ConcordanceResult, eps: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the estimate against the floor on G, and mark the floor that was used."""
    table = _tables.eps_sensitivity(result, eps).sort_values("eps")
    ax = prepare_axes(ax)
    ax.plot(table["eps"], table["estimate"], color=WEIGHTED)
    label = f"{result.index} with eps = {result.settings.eps:g}: {result.estimate:.3f}"
    ax.plot(np.array([result.settings.eps]), result.estimate, "o", color="black", label=label)
    _finish_concordance(ax, "Floor on the censoring survival function (eps)")
    return ax


def plot_tmax_sensitivity(
    result: ConcordanceResult, tmax: ArrayLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the estimate against the time at which events stop counting."""
    table = _tables.tmax_sensitivity(result, tmax).sort_values("tmax")
    ax = prepare_axes(ax)
    if tmax is None:
        step = "post" if result.settings.convention.include_tmax else "pre"
        limits = table["tmax"].to_numpy()
        # "No tmax" is drawn a little past the last event, where it gives the same estimate.
        limits = np.where(np.isinf(limits), 1.03 * result.by_time["time"].max(), limits)
        ax.plot(limits, table["estimate"], drawstyle=f"steps-{step}", color=WEIGHTED)
    else:
        ax.plot(table["tmax"], table["estimate"], "o-", color=WEIGHTED, markersize=4)
    _mark_estimate(ax, result)
    _finish_concordance(ax, "Truncation time (tmax)")
    return ax


def plot_uno_by_horizon(
    time: Numbers,
    event: Numbers,
    surv: CurvesLike,
    times: Numbers | None = None,
    *,
    at: ArrayLike | None = None,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
    **options: object,
) -> Axes:
    """Draw Uno's C at each horizon, with its pointwise interval, beside time-dependent Uno."""
    table = _tables.uno_by_horizon(
        time, event, surv, times, at=at, confidence_level=confidence_level, **options
    ).sort_values("at")
    ax = prepare_axes(ax)
    style = "o-" if len(table) <= _FEW_TIMES else "-"
    ax.plot(table["at"], table["estimate"], style, color=WEIGHTED, markersize=4, label="uno_at")
    if table["ci_low"].notna().any():
        band = table["at"], table["ci_low"], table["ci_high"]
        label = f"{100 * confidence_level:g}% CI"
        ax.fill_between(*band, color=WEIGHTED, alpha=0.15, linewidth=0, label=label)
    overall = table["td_uno"].iloc[0]
    ax.axhline(overall, color=REFERENCE, linestyle="--", lw=1, label=f"td_uno: {overall:.3f}")
    _finish_concordance(ax, "Horizon at which the curves are compared")
    return ax


def _mark_estimate(ax: Axes, result: ConcordanceResult, colour: str = REFERENCE) -> None:
    label = f"{result.index}: {result.estimate:.3f}"
    ax.axhline(result.estimate, color=colour, linestyle="--", linewidth=1, label=label)


def _finish_concordance(ax: Axes, xlabel: str, span: float = 0.05) -> None:
    """Label the plot, and widen an axis on which a change in the fourth decimal looks large."""
    ax.set(xlabel=xlabel, ylabel="Concordance")
    low, high = ax.get_ylim()
    if high - low < span:
        ax.set_ylim((low + high - span) / 2, (low + high + span) / 2)
    _legend(ax)


def _legend(ax: Axes, **placement: Any) -> None:
    ax.legend(**{"loc": "best", "frameon": False, "fontsize": "small", **placement})


CAPTIONS: dict[Callable[..., Any], str] = {
    plot_auc_by_time: "Concordance at each event time. The index is the average of "
    "these, weighted by the area of the discs.",
    plot_tmax_sensitivity: "The index if only the events before each time counted. "
    "A jump near the end means that a few late events decide it.",
    plot_decomposition: "The pairs that were seen, and those that censoring hid and "
    "the weights stand in for.",
    plot_effective_events: "The events so far, and how many equally weighted events "
    "they are worth.",
    plot_eps_sensitivity: "The index under other floors on G, the chance of being "
    "still uncensored. A flat line means that the floor does not matter.",
}
