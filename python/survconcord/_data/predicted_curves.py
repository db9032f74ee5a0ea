"""Predicted curves, and the readings of them that the measures need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._counting.contest import TimedCurves
from .._counting.curves import NOISE, Curves
from .._counting.reading import SAME_UNITS, columns_before, reading_at, warn_of_units
from .._counting.values import read_columns, read_values
from .._errors import CurveWarning, GridWarning, InputError, warn
from .._types import Floats, Integers
from .cohort import Cohort, Memo
from .options import Options
from .predictions import Kind, Predictions, rankings, risks
from .vectors import refuse

_NEGLIGIBLE = 0.02  # of the risk by the horizon
_MISSED_SHARE, _MISSED_EVENTS = 0.1, 10  # between a horizon and the grid time that is read


@dataclass(frozen=True, eq=False)
class PredictedCurves(Predictions):
    """Survival curves or, with a cause, its cumulative incidence. Each reading is made once."""

    kind = Kind.CURVES
    curves: Curves
    cohort: Cohort
    memo: Memo = field(default_factory=Memo)

    def take(self, rows: Integers, cohort: Cohort) -> "PredictedCurves":
        return PredictedCurves(self.name, self.curves.take(rows), cohort)

    def for_pairs(self, event_times: Floats, options: Options) -> TimedCurves | Floats:
        curves, method = self.curves, options.interpolation or "hazard"
        if options.at is None:
            reading = reading_at(curves.times, event_times, method)
            return TimedCurves(curves, reading, options.progress)

        def read() -> Floats:
            reading = reading_at(curves.times, options.horizons, method)
            entry = np.zeros(curves.n_subjects, np.int32)
            return read_values(curves, reading, entry, check_all=True, progress=options.progress)

        return self.memo.once(("survival", options.at, method), read)

    def ranking(self, options: Options) -> Iterator[Floats]:
        return rankings(self._at_horizons(options), not self.curves.rising)

    def risk_at(self, options: Options) -> Iterator[Floats]:
        values = self._at_horizons(options)
        if options.checks:
            _warn_off_grid(self.curves.times, options, self.cohort)
        return risks(values, not self.curves.rising)

    def course(self, horizons: Floats) -> Floats:
        grid = self.curves.times
        columns = columns_before(grid, horizons[:-1], inclusive=True) - 1
        earlier = grid[columns[columns >= 0]]
        kept = (earlier >= horizons[0]) & ~np.isclose(earlier, horizons[-1], rtol=1e-6, atol=0)
        return np.union1d(earlier[kept], horizons[-1])

    def _at_horizons(self, options: Options) -> Floats:
        key = "horizons", options.at, options.interpolation
        return self.memo.once(key, lambda: self._read_horizons(options))

    def _read_horizons(self, options: Options) -> Floats:
        """Horizons by subjects: the curves' values, for one who has reached any ``tmin``."""
        curves, cohort, horizons = self.curves, self.cohort, options.horizons
        interpolation, at = str(options.interpolation), float(horizons[-1])
        starts = cohort.starting_times(at)
        read_at, unmoved = starts, starts < 0
        if interpolation == "next":  # a period in which the window starts belongs to it
            columns = columns_before(curves.times, starts, inclusive=True) - 1
            read_at, unmoved = curves.times[columns], columns < 0
        reading = reading_at(curves.times, np.append(read_at, horizons), interpolation)
        at_starts, values = np.split(read_columns(curves, reading, options.progress), [len(starts)])
        at_starts[unmoved] = float(not curves.rising)
        if cohort.tmin is not None:
            _condition(at_starts[0].copy(), [at_starts, values], cohort, curves)
        if len(starts) > (cohort.tmin is not None):
            _warn_of_unseen_risk(starts[-1], at_starts[-1], values[-1], curves.rising)
        warn_of_conditional_curves(cohort, curves)
        _warn_of_grid(curves.times, at, interpolation, cohort)
        return values


def _condition(at_tmin: Floats, later: Sequence[Floats], cohort: Cohort, curves: Curves) -> None:
    """Make the ``later`` values, in place, those of a subject who has reached ``tmin``."""
    scored = cohort.passing
    if curves.rising:
        if (at_tmin[scored] > NOISE).any():
            raise InputError(
                "`tmin` cannot be combined with curves of cumulative incidence that have risen by "
                "then: the risk of one who reaches it depends on the other causes too. Pass "
                "(F(t) - F(tmin)) / S(tmin), which is 0 up to `tmin`.",
                "tmin",
            )
        return
    expected = "be above 0 at `tmin` for a subject who outlasts it"
    remedy = "The risk after that is undefined. Choose an earlier `tmin`."
    refuse(scored & (at_tmin <= 0), at_tmin, curves.name, expected, remedy)
    for values in later:
        np.divide(values, at_tmin, out=values, where=at_tmin > 0)
        np.minimum(values, 1, out=values)


def _warn_of_unseen_risk(opens: float, by_then: Floats, by_horizon: Floats, rising: bool) -> None:
    unseen, whole = (x.mean() if rising else 1 - x.mean() for x in (by_then, by_horizon))
    if unseen > max(_NEGLIGIBLE * whole, NOISE):
        warn(
            f"Hardly anyone has entered before time {opens:g}, by when the curves give a mean risk "
            f"of {unseen:.2g}. The data cannot show that part of the risk, so they are set against "
            f"predictions that are too high. `tmin={opens:g}` makes both conditional on reaching "
            "it.",
            CurveWarning,
            "risk-before-entry",
        )


def _warn_off_grid(grid: Floats, options: Options, cohort: Cohort) -> None:
    """A step curve gives the risk by a grid time, which many events may part from the horizon."""
    horizons, interpolation, events = options.horizons, options.interpolation, cohort.event_times
    before = columns_before(grid, horizons, inclusive=False)
    between = (before == columns_before(grid, horizons, inclusive=True)) & (before < len(grid))
    if interpolation == "previous":  # `_warn_of_grid` tells of curves that have not moved at all
        between &= before > (grid[0] == 0)
    if interpolation == "linear" or not between.any():
        return
    asked, read = horizons[between], grid[before[between] - (interpolation == "previous")]
    missed = np.abs(events.searchsorted(asked, "right") - events.searchsorted(read, "right"))
    k, total = missed.argmax(), events.searchsorted(horizons[-1], "right")
    if missed[k] < max(_MISSED_SHARE * total, _MISSED_EVENTS):
        return
    warn(
        f"`at={asked[k]:g}` was read at the grid time {read[k]:g}, and {missed[k]:,} events lie "
        f"between the two, so the predicted risks are too {'low' if read[k] < asked[k] else 'high'}"
        ". Predict at `at` itself, choose an `at` on the grid, or pass `interpolation='linear'`.",
        GridWarning,
        "horizon-off-grid",
    )


def _warn_of_grid(grid: Floats, at: float, interpolation: str, cohort: Cohort) -> None:
    """``at`` is the last horizon."""
    if columns_before(grid, np.array([at]), inclusive=False)[0] == len(grid):
        warn(
            f"`at={at:g}` lies beyond the grid, which ends at {grid[-1]:g}, so its last value was "
            f"used. {SAME_UNITS}",
            GridWarning,
            "horizon-beyond-grid",
        )
    warn_of_units(grid, float(cohort.time.max()))
    first = int(grid[0] == 0 and len(grid) > 1)  # S(0) is 1
    if interpolation == "previous" and columns_before(grid, np.array([at]), True)[0] <= first:
        warn(
            f"`at={at:g}` precedes the grid time {grid[first]:g}, where no curve has moved yet, so "
            "every risk is 0. If each column describes the period that ends at its time, pass "
            "`interpolation='next'` or `interpolation='linear'`.",
            GridWarning,
            "horizon-before-grid",
        )


def warn_of_conditional_curves(cohort: Cohort, curves: Curves) -> None:
    """Curves that stand still until each row's own entry favour late entrants."""
    if cohort.spells is None:
        return
    moved = np.abs(curves.sample() - float(not curves.rising)) > NOISE
    column = columns_before(curves.times, cohort.spells.entry[: len(moved)], inclusive=True) - 1
    rows = np.flatnonzero(column >= 0)
    rows = rows[moved.any(axis=0)[column[rows]]]  # some other curve has moved by their entry
    following = np.minimum(column[rows] + 1, moved.shape[1] - 1)
    if len(rows) >= 5 and moved[rows, column[rows]].mean() < 0.05 < moved[rows, following].mean():
        warn(
            f"The curves in `{curves.name}` only start to move at each row's own entry, so they "
            "are conditional on it, and late entrants look healthier than they are. Predict every "
            "curve from time 0, or rank by the hazard.",
            CurveWarning,
            "conditional-curves",
        )
