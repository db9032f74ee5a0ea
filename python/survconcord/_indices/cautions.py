"""Warnings about a result that is computed as asked, but probably not as meant."""

import numpy as np

from .._errors import CensoringWarning, DirectionWarning, GridWarning, warn
from .._inputs.settings import Settings, tmax_between
from .._inputs.vectors import Floats
from .table import Table

_REVERSED_BELOW = 0.4
_MANY_TIED = 0.1  # a share of the comparable pairs
_OTHER_UNITS = 10  # a ratio of time spans; months to years is the smallest usual one


def warn_of_floor(table: Table, settings: Settings) -> None:
    floored = table["floored"]
    if floored.any():
        weight = table["weight"] * table["comparable"]
        warn(
            f"G fell below eps={settings.eps:g} and was raised to it at {floored.sum():,} event "
            f"time(s), from {table['time'][floored].min():g} on, which carry "
            f"{weight[floored].sum() / weight.sum():.1%} of the weight. Those pairs are not fully "
            "corrected for censoring; a `tmax` before that time leaves them out.",
            CensoringWarning,
        )


def warn_of_direction(index: float, on_curves: bool) -> None:
    """``index`` credits a tie with 1/2, so that many ties alone do not look like a reversal."""
    if index < _REVERSED_BELOW:
        if not on_curves:
            hint = (
                "`risk` must be higher for an earlier event: if these are survival times or "
                "probabilities, pass their negative."
            )
        else:
            hint = "Check that `event` marks the event that the curves predict."
        warn(
            f"The ranking is far worse than chance, and is reported as computed. {hint}",
            DirectionWarning,
        )


def warn_of_grid(table: Table, settings: Settings, grid: Floats, last_time: float) -> None:
    """``last_time`` is the longest follow-up."""
    units = "Check that `times` and `time` are in the same units."
    if settings.at is not None:
        if settings.at > grid[-1]:
            held = f"at={settings.at:g} lies beyond the grid, whose last value, at {grid[-1]:g}"
            warn(f"{held}, was used. {units}", GridWarning)
        elif settings.at < grid[0] and settings.interpolation == "previous":
            warn(
                f"at={settings.at:g} precedes the grid, which starts at {grid[0]:g}, so all pairs "
                "are tied. Choose a later time, or interpolation='next' or 'linear'.",
                GridWarning,
            )
        return

    times = table["time"]
    late = times > grid[-1]
    if late.any():
        warn(
            f"{table['cases'][late].sum():,.0f} event(s) lie beyond the grid, which ends at "
            f"{grid[-1]:g}, so its last value was used for them. "
            f"tmax={tmax_between(grid[-1], times[late].min())} leaves them out. {units}",
            GridWarning,
        )
    elif grid[-1] > _OTHER_UNITS * last_time:
        warn(
            f"The grid runs to {grid[-1]:g} but follow-up ends at {last_time:g}, so all "
            f"{table['cases'].sum():,.0f} event(s) fall at its very start. {units}",
            GridWarning,
        )
    if settings.interpolation == "previous":
        first = grid[1] if grid[0] == 0 and len(grid) > 1 else grid[0]
        tied = np.sum(table["tied"], where=times < first) / table["comparable"].sum()
        if tied > _MANY_TIED:
            warn(
                f"{tied:.0%} of the pairs are tied because their events precede the grid time "
                f"{first:g}, where no curve has moved yet. If each column describes the period "
                "that ends at its time, pass interpolation='next' or 'linear'.",
                GridWarning,
            )
