"""Forest plots, measures over time, calibration, and the look that all plots share."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import require
from .tables import describe_rows
from .wording import Quantity

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Okabe and Ito's colours stay apart in greyscale and for colour-blind readers.
WEIGHTED = "#0072B2"
UNWEIGHTED = "#E69F00"
REFERENCE = "0.35"
MODELS = list(
    zip((WEIGHTED, UNWEIGHTED, "#009E73", "#CC79A7", "#D55E00", "#56B4E9"), "os^Dv*", strict=True)
)  # a colour and a marker for each
MOST_BANDS = 3  # more than these hide each other


def prepare_axes(ax: Axes | None, size: tuple[float, float] = (5.2, 3.4)) -> Axes:
    """Return the caller's axes, or those of a new figure of ``size`` inches, without a box."""
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def add_legend(ax: Axes, lines: list[tuple[Any, str]], place: str) -> None:
    """A name is the user's text: dollar signs are not mathematics, nor does "_" hide it."""
    handles, names = [line for line, _ in lines], [f" {name}" for _, name in lines]
    options: dict[str, Any] = {"frameon": False, "fontsize": "small", "loc": place}
    for text in ax.legend(handles, names, **options).get_texts():
        text.set(parse_math=False, usetex=False)


def forest_plot(
    table: pd.DataFrame, measures: Mapping[str, Quantity], confidence_level: float, ax: Axes | None
) -> Axes:
    """Draw a table of estimates or of differences, as ``tables`` builds them."""
    paired = "difference" in table
    if paired:
        values, indices = table["difference"], table["index_a"]
        labels = [
            f"{row.model_a} ({row.index_a}) \N{MINUS SIGN} {row.model_b} ({row.index_b})"
            for row in table.itertuples()
        ]
    else:
        values, indices = table["estimate"], table["index"]
        labels = [f"{name} ({index})" for name, index in zip(table["model"], indices, strict=True)]
    width = 4.8 + 0.08 * max(map(len, labels))
    ax = prepare_axes(ax, size=(width, 0.9 + 0.33 * len(table)))

    # Weighted indices are compared with each other, so they stand together, on top.
    weighted = np.array([measures[index].weighted for index in indices])
    lines = np.argsort(np.argsort(~weighted, kind="stable")) + 0.5 * (~weighted & weighted.any())
    for rows, colour, marker in ((weighted, WEIGHTED, "o"), (~weighted, UNWEIGHTED, "s")):
        ax.hlines(lines[rows], table["ci_low"][rows], table["ci_high"][rows], color=colour)
        ax.plot(values[rows], lines[rows], marker, color=colour)
    measure = measures[indices.iloc[0]]
    null = 0.0 if paired else measure.chance
    if null is not None and (paired or ax.get_xlim()[0] < null):
        ax.axvline(null, color=REFERENCE, linewidth=0.8, linestyle=":")

    # A name is the user's text: dollar signs in it are not mathematics.
    ax.set_yticks(lines, labels, parse_math=False, usetex=False)
    ax.set_ylim(lines.max() + 0.6, lines.min() - 0.6)
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(lines, describe_rows(table))
    for axes, side in ((ax, "left"), (numbers, "right")):
        axes.spines[side].set_visible(False)
        axes.tick_params(axis="y", length=0)
    scale = measure.scale
    quantity = f"Difference in {scale}" if paired else scale[0].upper() + scale[1:]
    interval = f" ({100 * confidence_level:g}% CI)" if table["ci_low"].notna().any() else ""
    ax.set_xlabel(quantity + interval)
    return ax


def plot_over_time(
    tables: Mapping[str, pd.DataFrame], measure: Quantity, confidence_level: float, ax: Axes | None
) -> Axes:
    """A line for each model. Its table has ``time``, ``estimate``, ``ci_low`` and ``ci_high``."""
    ax = prepare_axes(ax)
    lines, banded = [], False
    for (name, table), (colour, marker) in zip(tables.items(), cycle(MODELS), strict=False):
        if table.empty:  # it keeps its colour for the plots that it is in
            continue
        (line,) = ax.plot(table["time"], table["estimate"], marker=marker, color=colour, ms=3.5)
        lines.append((line, name))
        if len(tables) <= MOST_BANDS and table["ci_low"].notna().any():
            banded = True
            interval = table["time"], table["ci_low"], table["ci_high"]
            if len(table) == 1:
                ax.vlines(*interval, color=colour)
            else:
                ax.fill_between(*interval, color=colour, alpha=0.15, linewidth=0)
    if measure.chance is not None and ax.get_ylim()[0] < measure.chance:
        ax.axhline(measure.chance, color=REFERENCE, linewidth=0.8, linestyle=":")
    if any(tables):
        add_legend(ax, lines, "best")
    ax.set_xlabel("Horizon")
    ax.set_ylabel(measure.title + (f" ({100 * confidence_level:g}% CI)" if banded else ""))
    return ax


def plot_calibration(
    groups: pd.DataFrame, curve: pd.DataFrame, at: float, confidence_level: float, ax: Axes | None
) -> Axes:
    ax = prepare_axes(ax, size=(4.4, 4.2))
    ax.axline((0, 0), slope=1, color=REFERENCE, linewidth=0.8, linestyle=":", label="Ideal")
    if len(curve):
        ax.plot(curve["predicted"], curve["observed"], color=WEIGHTED, label="Smoothed")
        if curve["ci_low"].notna().any():
            band = curve["predicted"], curve["ci_low"], curve["ci_high"]
            ax.fill_between(*band, color=WEIGHTED, alpha=0.15, linewidth=0)
    ax.vlines(groups["predicted"], groups["ci_low"], groups["ci_high"], color="0.15", linewidth=0.9)
    label = f"Groups ({100 * confidence_level:g}% CI)"
    ax.plot(groups["predicted"], groups["observed"], "o", color="0.15", ms=4, label=label)
    top = min(1.05 * max(ax.dataLim.x1, ax.dataLim.y1, 1e-6), 1.02)
    ax.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    ax.locator_params(nbins=6)  # more would overlap where risks are tiny
    ax.set(xlabel=f"Predicted risk by time {at:g}", ylabel="Observed risk")
    ax.legend(frameon=False, fontsize="small", loc="upper left")
    return ax
