"""Warnings about a result that is computed as asked, but probably not as meant."""

from collections.abc import Callable

import numpy as np

from ..._counting import CASE, CENSORED
from ..._counting.curves import NOISE, Curves
from ..._counting.reading import SAME_UNITS, columns_before, warn_of_units
from ..._data.checks import warn_of_direction
from ..._data.cohort import Cohort
from ..._data.options import Options, Settings, tmax_between
from ..._data.predicted_curves import PredictedCurves, warn_of_conditional_curves
from ..._data.predictions import Predictions
from ..._data.spells import seem_joined
from ..._errors import (
    CensoringWarning,
    GridWarning,
    OrderWarning,
    TieWarning,
    collect_warnings,
    tell,
    warn,
)
from ..._results.estimate import Table
from ..._results.wording import amount
from ..._types import Flags

_NOISE_AT_START = 0.02
_SLIGHT, _MANY, _NEARLY_ALL = 0.02, 0.1, 0.9  # shares of the comparable pairs


def check_index(
    table: Table,
    direction: float,
    cohort: Cohort,
    predictions: Predictions,
    options: Options,
    under_next: Callable[[], float],
) -> None:
    """``direction`` is the index with half credit for a tie."""
    curves = predictions.curves if isinstance(predictions, PredictedCurves) else None
    _warn_of_floor(table, options)
    _warn_of_unpaired_events(cohort, options)
    n_cases = min(np.count_nonzero(cohort.event), table["cases"].sum() / cohort.mean_weight)
    warn_of_direction(direction, float(n_cases), len(cohort), predictions)
    if not (
        isinstance(predictions, PredictedCurves) and _warn_of_units(table, predictions, options)
    ):
        if curves:
            _warn_of_grid(table, options, curves, float(cohort.timeline.time.max()))
        _warn_of_ranking(table, options, curves, under_next)
    _warn_of_missing_ids(cohort, options)
    if curves and options.rank_by != "hazard":
        warn_of_conditional_curves(cohort, curves)


def _warn_of_unpaired_events(cohort: Cohort, options: Options) -> None:
    """On periods, follow-up often ends with everyone who is left being censored in the last."""
    timeline, convention = cohort.timeline, options.convention
    if convention.censored_is_control:
        return
    last = (timeline.later == 0) & (timeline.mass[CENSORED] > 0)
    last &= timeline.time < (options.tmax or np.inf)
    lost = timeline.mass[CASE][last].sum() / cohort.mean_weight
    if lost >= max(5, 0.05 * np.count_nonzero(cohort.event)):
        warn(
            f"The {amount(lost)} events at the last time, {timeline.time[last].max():g}, are in no "
            f"pair: under the '{convention.name}' convention those who are censored then are not "
            "known to have outlived them. If they survived that whole period, pass "
            "`convention='survival'`, or give them a later time.",
            TieWarning,
            "last-events-unpaired",
        )


def _warn_of_units(table: Table, predictions: PredictedCurves, options: Options) -> bool:
    """Curves in other units are read at the wrong times. That matters if they tie or cross."""
    if len(table["time"]) < 5 or not predictions.shows_direction:
        return False
    if (ratio := predictions.events_over_expected()) is None:
        return False
    sample = predictions.curves.sample()
    ordered = sample[np.argsort(sample.mean(axis=1), kind="stable")]
    cross = np.mean(np.diff(ordered, axis=0) < -NOISE) > 0.05
    matters = table["tied"].sum() > _MANY * table["comparable"].sum() or (
        cross and options.at is None
    )
    tell(
        matters,
        f"The subjects had {'many times more' if ratio > 1 else 'far fewer'} events than the "
        f"curves predict, so the curves may have been read at the wrong times. {SAME_UNITS}",
        GridWarning,
        "risk-far-from-observed",
    )
    return bool(matters)


def _warn_of_floor(table: Table, settings: Settings) -> None:
    floored = table["floored"]
    if floored.any():
        weight = table["weight"] * table["comparable"]
        remedy = "a `tmin` or a `tmax`" if settings.entry else "a `tmax` before that time"
        tell(
            weight[floored].sum() > _SLIGHT * weight.sum(),
            f"G fell below `eps={settings.eps:g}` and was raised to it at {floored.sum():,} event "
            f"time(s), from {table['time'][floored].min():g} on, which carry "
            f"{weight[floored].sum() / weight.sum():.1%} of the weight. Those pairs are not fully "
            f"corrected for censoring; {remedy} leaves them out.",
            CensoringWarning,
            "pairs-floored",
        )


def _warn_of_grid(table: Table, settings: Settings, curves: Curves, last_time: float) -> None:
    """``last_time`` is the longest follow-up."""
    at, grid = settings.at, curves.times
    times = table["time"] if at is None else np.full(len(table["time"]), at)
    late = columns_before(grid, times, inclusive=False) == len(grid)
    if late.any():
        held = f"beyond the grid, which ends at {grid[-1]:g}, so its last value was used."
        if at is None:
            tmax = tmax_between(grid[-1], times[late].min())
            events = amount(table["cases"][late].sum())
            held = f"{events} event(s) lie {held} `tmax={tmax}` leaves them out."
        else:
            held = f"`at={at:g}` lies {held}"
        # An estimated curve ends at its last training time, which a few late events may pass.
        weight = table["weight"] * table["comparable"]
        matters = weight[late].sum() > _MANY * weight.sum() and times.max() > 1.025 * grid[-1]
        tell(
            matters, f"{held} {SAME_UNITS}" if matters else held, GridWarning, "events-beyond-grid"
        )
    warn_of_units(grid, last_time)


def _warn_of_ranking(
    table: Table, settings: Settings, curves: Curves | None, under_next: Callable[[], float]
) -> None:
    """Warn if many pairs are ranked where the curves have not started, or nearly all pairs tie."""
    pairs = table["comparable"].sum()
    if curves is not None and settings.interpolation == "previous":
        at = settings.at
        early, moved_at = _before_curves_move(table, at, curves)
        if (share := table["comparable"][early].sum() / pairs) > _MANY:
            # An estimated curve starts with a tiny step, which a test set may precede by chance.
            moved = np.abs(curves.sample() - float(not curves.rising)).mean(axis=0)
            first_step = moved[curves.times.searchsorted(moved_at)]
            with collect_warnings():
                estimate = under_next()
            cause = "their events precede" if at is None else f"`at={at:g}` precedes"
            tell(
                share > 3 * _MANY or first_step > 0.05 * moved.max(),
                f"{share:.0%} of the pairs are ranked by noise or tied because {cause} the grid "
                f"time {moved_at:g}, before which the curves are still at their start. If each "
                "column describes the period that ends at its time, pass `interpolation='next'`, "
                f"under which the estimate is {estimate:.4f}.",
                GridWarning,
                "events-before-grid",
            )
            return
    if (share := table["tied"].sum() / pairs) > _NEARLY_ALL:
        warn(
            f"{share:.1%} of the pairs have tied predictions, so the index says little about a "
            "ranking. Check that the predictions differ between subjects, and were not rounded.",
            TieWarning,
            "nearly-all-tied",
        )


def _before_curves_move(
    table: Table, at: float | tuple[float, ...] | None, curves: Curves
) -> tuple[Flags, float]:
    """The event times that read the curves at or before their start, and when they first move."""
    grid = curves.times
    times = table["time"] if at is None else np.full(len(table["time"]), at)
    column = columns_before(grid, times, inclusive=True) - 1
    all_tied = table["tied"] >= table["comparable"]
    # An event on a grid time reads its own column, as in periods that are numbered from 0.
    doubtful = columns_before(grid, times, inclusive=False) > column
    if not at:  # a chosen horizon on the grid at which all tie is told of as ties
        doubtful |= all_tied
    n_still = int(grid[0] == 0 and len(grid) > 1)
    pairs = table["comparable"]
    # Look at the curves only if ties, or one interval of the grid, hold enough pairs to matter.
    in_one = np.bincount(np.maximum(column, 0), pairs * doubtful).max()
    if max(in_one, pairs[all_tied].sum()) > _MANY * pairs.sum():
        n_still = max(n_still, _columns_at_start(curves))
    return doubtful & (column < n_still), grid[n_still]


def _columns_at_start(curves: Curves) -> int:
    """How many columns come before the first in which a sample of the curves has moved."""
    moved = np.abs(curves.sample() - float(not curves.rising)).mean(axis=0)
    # A network leaves noise at the start: little in itself, and next to what follows.
    is_noise = moved[:-1] < np.minimum(moved[1:] / 10, _NOISE_AT_START)
    return max(int((moved > NOISE).argmax()), int(np.flatnonzero(is_noise).max(initial=-1)) + 1)


def _warn_of_missing_ids(cohort: Cohort, options: Options) -> None:
    """Warn if the rows plainly continue one another, and saying so would change the result."""
    spells, convention = cohort.spells, options.convention
    if spells is None or spells.has_ids or not seem_joined(spells.entry, cohort.time):
        return
    changed = []
    if options.se and cohort.cluster is None:
        changed.append("the standard error is by row, not by subject")
    event_times = cohort.time[cohort.event]
    weighs = options.eps is not None
    # Under these rules it is all one whether a row that stops at an event's time goes on.
    alike = convention.censored_is_control and not (
        weighs and (convention.censoring_first or convention.weight_sides != ("left", "left"))
    )
    stops = cohort.time[cohort.censored]
    if not alike and np.isin(stops[np.isin(stops, spells.entry)], event_times).any():
        changed.append("a row that stops at an event's time is taken for censored there")
    elif weighs and np.isin(event_times, spells.entry).any():
        changed.append("the weights take every event for a subject's last")
    if changed:
        warn(
            "Many rows enter just where another stops, as the rows of one subject do. Without `id` "
            f"each row is a subject of its own, so {', and '.join(changed)}. Pass `id`, even if "
            "each row has its own.",
            OrderWarning,
            "missing-ids",
        )
