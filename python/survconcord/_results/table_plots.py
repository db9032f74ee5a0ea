"""Decision curves, ROC curves, risk groups and D-calibration, each drawn from its table alone.

A table holds one horizon and one group of subjects. Those of decision curves and ROC curves may
have a column ``model``, and then get a line for each.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from .plots import MODELS, MOST_BANDS, REFERENCE, WEIGHTED, add_legend, prepare_axes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _by_model(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Each model's name, rows and colour. A category without rows keeps its colour unused."""
    models = (table if "model" in table else table.assign(model="Model"))["model"]
    names = models.cat.categories if models.dtype == "category" else models.unique()
    for name, (colour, _) in zip(names, cycle(MODELS), strict=False):
        if len(rows := table[models == name]):
            yield str(name), rows.sort_values("threshold", kind="stable"), colour


def plot_decision_curves(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax, models, lines = prepare_axes(ax), list(_by_model(table)), []
    for name, rows, colour in models:
        x, few = rows["threshold"], len(rows) < 10
        (line,) = ax.plot(x, rows["net_benefit"], "o-" if few else "-", color=colour, ms=3.5)
        lines.append((line, name))
        band = x, rows["ci_low"], rows["ci_high"]
        if few:
            ax.vlines(*band, color=colour, linewidth=0.9)
        elif len(models) <= MOST_BANDS:
            ax.fill_between(*band, color=colour, alpha=0.15, linewidth=0)
    everyone = (
        table.dropna(subset="treat_all").drop_duplicates("threshold").sort_values("threshold")
    )
    style = "o--" if len(everyone) == 1 else "--"
    (line,) = ax.plot(everyone["threshold"], everyone["treat_all"], style, color=REFERENCE, lw=1)
    lines += [(line, "Treat all"), (ax.axhline(0, color="0.1", linewidth=0.8), "Treat none")]
    # Treating all falls without end, and far below 0 nothing is of interest.
    top = np.nanmax([*table["ci_high"], *table["treat_all"], 1e-3])
    ax.set(ylim=(-0.15 * top, 1.05 * top), xlabel="Threshold of risk", ylabel="Net benefit")
    treated = table.loc[table["net_benefit"].fillna(0) != 0, "threshold"]
    if len(everyone) >= 10 and treated.nunique() > 1:
        ax.set_xlim(
            everyone["threshold"].min(), min(1.1 * treated.max(), everyone["threshold"].max())
        )
    add_legend(ax, lines, "upper right")
    return ax


def plot_roc_curves(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Thresholds that have intervals are drawn as points, and a whole curve as a line."""
    ax, lines = prepare_axes(ax, size=(4.4, 4.2)), []
    ax.plot([0, 1], [0, 1], color=REFERENCE, linewidth=0.8, linestyle=":")
    chosen = "sensitivity_ci_low" in table
    for name, rows, colour in _by_model(table):
        x, y = 1 - rows["specificity"], rows["sensitivity"]
        lines.append((ax.plot(x, y, "o" if chosen else "-", color=colour, ms=4)[0], name))
        if chosen:
            thin: dict[str, Any] = {"color": colour, "linewidth": 0.9}
            ax.vlines(x, rows["sensitivity_ci_low"], rows["sensitivity_ci_high"], **thin)
            ax.hlines(y, 1 - rows["specificity_ci_high"], 1 - rows["specificity_ci_low"], **thin)
            for threshold, *place in zip(rows["threshold"], x, y, strict=True):
                offset: dict[str, Any] = {"xytext": (4, -11), "textcoords": "offset points"}
                ax.annotate(f"{threshold:g}", (place[0], place[1]), fontsize="small", **offset)
    ax.set(xlim=(-0.01, 1.01), ylim=(-0.01, 1.01), aspect="equal")
    ax.set(xlabel="1 \N{MINUS SIGN} specificity", ylabel="Sensitivity")
    if "model" in table:
        add_legend(ax, lines, "lower right")
    return ax


def plot_risk_groups(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One model's groups. The numbers at risk stand under the axis, a line for each group."""
    groups = table.groupby("risk_group")
    ax = prepare_axes(ax, size=(5.6, 3.6 + 0.16 * groups.ngroups))
    lines: list[tuple[Any, str]] = []

    def below(text: str, x: float, line: int, colour: str, beside: bool = False) -> None:
        ax.annotate(
            text,
            (x, 0),
            xycoords=ax.transAxes if beside else ax.get_xaxis_transform(),
            xytext=(-12 * beside, -42 - 11 * line),
            textcoords="offset points",
            ha="right" if beside else "center",
            color=colour,
            fontsize="small",
            annotation_clip=False,
        )

    below("At risk", 0, 0, "0.1", beside=True)
    for k, ((number, rows), (colour, _)) in enumerate(zip(groups, cycle(MODELS), strict=False)):
        (line,) = ax.step(rows["time"], rows["observed"], where="post", color=colour)
        span = f"{rows['lowest'].iloc[0]:.2g} to {rows['highest'].iloc[0]:.2g}"
        lines.insert(0, (line, f"{number}: {span}"))
        marks, predicted = rows[rows["round_time"]], rows.dropna(subset="predicted")
        ax.vlines(marks["time"], marks["ci_low"], marks["ci_high"], color=colour, linewidth=0.7)
        style = "--" if len(predicted) > 5 else "D"
        ax.plot(predicted["time"], predicted["predicted"], style, color=colour, lw=1, ms=4, mfc="w")
        below(f"Group {number}", 0, k + 1, colour, beside=True)
        for time, count in zip(marks["time"], marks["at_risk"], strict=True):
            below(f"{count:,.0f}", time, k + 1, colour)
    if table["predicted"].notna().any():
        (key,) = ax.plot([], [], style, color=REFERENCE, lw=1, ms=4, mfc="w")
        lines.append((key, "Mean predicted"))
    ticks = table.loc[table["round_time"], "time"].unique()
    ax.set_xticks(ticks, [f"{time:g}" for time in ticks])
    ax.set(xlabel="Time", ylabel="Risk", ylim=(0, None))
    add_legend(ax, lines, "upper left")
    return ax


def plot_d_calibration(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One model's bins."""
    ax = prepare_axes(ax)
    middle = (table["survival_from"] + table["survival_to"]) / 2
    ax.bar(middle, table["share"], 0.92 / len(table), color=WEIGHTED, alpha=0.45)
    ax.vlines(middle, table["ci_low"], table["ci_high"], color="0.15", linewidth=0.9)
    ax.axhline(1 / len(table), color=REFERENCE, linewidth=0.8, linestyle=":")
    ax.set(xlim=(0, 1), xlabel="Predicted survival at the event time", ylabel="Share of subjects")
    return ax
