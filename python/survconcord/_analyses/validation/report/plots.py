"""The plots that only a validation has."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...._results.page import Plot
from ...._results.plots import REFERENCE, UNWEIGHTED, WEIGHTED, prepare_axes
from .cells import ROWS, printable, span
from .table import typeset
from .tables import estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A name is the user's text: dollar signs in it are not mathematics.
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_N_BINS = 50
_IDEAL = {"observed_expected": 1, "slope": 1}


def label(name: Any, width: int = 32, n_lines: int = 3) -> str:
    """A name that leaves room for the plot. The caption and the tables have it in full."""
    text = printable(name)
    lines = textwrap.wrap(text, width)
    return "\n".join(lines[:n_lines]) + "\N{HORIZONTAL ELLIPSIS}" * (len(lines) > n_lines)


def titled(plot: Plot, title: str, ax: Axes) -> None:
    plot(ax=ax)
    ax.set_aspect("auto")  # a fixed one leaves the layout no room for the title and the histogram
    ax.set_title(label(title, 40, 2), fontsize="medium", **_AS_TEXT)


def over_risks(plot: Plot, risks: pd.Series[float], ax: Axes) -> None:
    """A calibration plot, over a histogram of the predicted risks."""
    plot(ax=ax)
    below = ax.inset_axes((0, -0.17, 1, 0.14), sharex=ax)
    counts, edges = np.histogram(risks, _N_BINS, range=ax.get_xlim())
    below.stairs(counts, edges, fill=True, color=WEIGHTED, alpha=0.45)
    below.spines[["top", "right", "left"]].set_visible(False)
    below.set(yticks=[], xlabel=ax.get_xlabel())
    ax.set_xlabel("")
    ax.tick_params(labelbottom=False)


def forest_of_centres(centres: pd.DataFrame, pooled: Any, level: float, ax: Axes) -> None:
    """One model's estimates of one measure, over the row of ``pooled`` that sums them up."""
    ax, n, row = prepare_axes(ax), len(centres), ROWS[pooled.measure]
    ax.hlines(range(n), centres["ci_low"], centres["ci_high"], color="0.15", linewidth=0.9)
    ax.plot(centres["estimate"], range(n), "s", color="0.15", ms=4)
    lines = [*range(n), n + 0.5]
    names = [*(label(name, 28, 1) for name in centres["group"]), "Pooled"]
    cells = [*map(estimate, centres.itertuples()), estimate(pooled)]
    corners = [pooled.ci_low, pooled.estimate, pooled.ci_high, pooled.estimate]
    ax.fill(corners, n + 0.5 + np.array([0, 0.35, 0, -0.35]), color=WEIGHTED)
    ax.axvline(pooled.estimate, color=WEIGHTED, linewidth=0.8, linestyle="--")
    if not np.isnan(pooled.prediction_low):
        reach = pooled.prediction_low, pooled.prediction_high
        ax.hlines(n + 1.5, *reach, color=UNWEIGHTED, linewidth=3)
        lines.append(n + 1.5)
        names.append("Prediction interval")
        cells.append(span(*reach, row.decimals, row.significant))
    if pooled.measure in _IDEAL:
        ax.axvline(_IDEAL[pooled.measure], color=REFERENCE, linewidth=0.8, linestyle=":")

    ax.set_yticks(lines, names, **_AS_TEXT)
    ax.set_ylim(lines[-1] + 0.8, -0.8)
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(lines, typeset(["", *cells])[1:])
    for axes, side in ((ax, "left"), (numbers, "right")):
        axes.spines[side].set_visible(False)
        axes.tick_params(axis="y", length=0, labelsize="small")
    ax.set_xlabel(f"{row.title} ({100 * level:g}% CI)")
