"""The paper's kind of figure: a box for each setting and measure, over the replications."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

# Okabe and Ito's colours, which stay apart for colour-blind readers.
STYLES = {
    "antolini": ("Antolini", "#E69F00"),
    "td_uno": ("Time-dependent Uno", "#56B4E9"),
    "td_uno_known_g": ("Time-dependent Uno, known G", "#009E73"),
    "uno_at": ("Uno's C at one period", "#CC79A7"),
    "difference": ("Antolini minus time-dependent Uno", "#BBBBBB"),
}


def draw_boxes(ax: Any, results: pd.DataFrame, measures: Sequence[str], xlabel: str) -> None:
    """Draw a group of boxes for each setting. Several measures get a legend."""
    groups = dict(list(results.groupby("setting", observed=True, sort=False)))
    width = 0.7 / len(measures)
    boxes = []
    for position, name in enumerate(measures):
        drawn = ax.boxplot(
            [group[name].to_numpy() for group in groups.values()],
            positions=np.arange(len(groups)) + (position - (len(measures) - 1) / 2) * width,
            widths=0.85 * width,
            patch_artist=True,
            boxprops={"facecolor": STYLES[name][1]},
            medianprops={"color": "black"},
            flierprops={"markersize": 3},
        )
        boxes.append(drawn["boxes"][0])
    labels = [STYLES[name][0] for name in measures]
    # A setting such as "PH, period 3" is told from its neighbours by its last word.
    ax.set_xticks(range(len(groups)), [str(setting).split()[-1] for setting in groups])
    ax.set(xlabel=xlabel, ylabel="Concordance" if len(measures) > 1 else labels[0])
    ax.spines[["top", "right"]].set_visible(False)
    if len(measures) > 1:
        ax.legend(boxes, labels, frameon=False, fontsize="small")


def draw_reference(ax: Any, value: float) -> None:
    """Mark the value that the boxes are to be compared with."""
    ax.axhline(value, color="0.4", linestyle="--", linewidth=1, zorder=0)
