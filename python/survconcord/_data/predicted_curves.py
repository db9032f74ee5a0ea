"""Predicted curves, and the readings of them that the measures need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._counting.contest import TimedCurves
from .._counting.curves import NOISE, Curves
from .._counting.reading import SAME_UNITS, columns_before, reading_at, warn_of_units
from .._counting.values import read_columns, read_values
from .._errors import CurveWarning, GridWarning, InputError, tell, warn
from .._types import Floats, Integers
from .cohort import Cohort, Memo
from .options import Options
from .predictions import Kind, Predictions, rankings, risks
from .vectors import refuse

_NEGLIGIBLE = 0.02  # of the risk by the horizon
_NOTABLE = 0.05  # of the mean risk: what a reading off the grid may miss without a warning
_OTHER_UNITS = 5.0  # a ratio of observed to expected events that poor calibration hardly explains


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
        if options.checks and options.interpolation:
            self._warn_off_grid(options)
        return risks(values, not self.curves.rising)

    @property
    def shows_direction(self) -> bool:
        return len(self.curves.times) > 1

    @property
    def last_time(self) -> float:
        """Beyond it the curves say nothing."""
        return float(self.curves.times[-1])

    def at_own_times(self, times: Floats, options: Options) -> Floats:
        """Each curve's value at that subject's time."""
        reading = reading_at(self.curves.times, times, str(options.interpolation))
        each = np.arange(len(times), dtype=np.int32)
        return read_values(self.curves, reading, each, check_all=True, progress=options.progress)

    def mean_risk(self, times: Floats, interpolation: str) -> Floats:
        """That of a sample of the curves, which costs no pass over them."""
        sample, grid = self.curves.sample(), self.curves.times
        mean = sample.sum(axis=0, dtype=np.float64) / len(sample)
        risk = np.concatenate([[0], mean if self.curves.rising else 1 - mean]).clip(0, 1)
        if interpolation == "linear":
            return np.asarray(np.interp(times, np.concatenate([[0], grid]), risk))
        return risk[reading_at(grid, times, interpolation).left + 1]

    def events_over_expected(self) -> float | None:
        """Observed over expected events, if that is so far from 1 as to suggest other units."""
        cohort, grid = self.cohort, self.curves.times
        if self.curves.computed_rows and len(cohort) > 8 * len(self.curves.sample()):
            return None  # the first rows alone may be far from typical
        rows = slice(None, None, 1 + len(cohort) // 2000)
        stop, weights = cohort.time[rows], cohort.case_weights[rows]

        def hazard(times: Floats) -> Floats:
            return -np.log1p(-np.minimum(self.mean_risk(times, "linear"), 1 - 1e-12))

        exposed = hazard(stop)
        if cohort.entry is not None or cohort.tmin is not None or grid[0] == 0:
            entry = 0 if cohort.entry is None else cohort.entry[rows]
            exposed -= hazard(np.minimum(np.maximum(entry, cohort.tmin or 0), stop))
        scale = len(stop) / (weights.sum() or 1)
        expected = float(weights @ exposed * scale)
        observed = float(weights @ (cohort.event[rows] & (stop <= grid[-1])) * scale)
        low, high = sorted([observed, expected])
        return observed / max(expected, 1e-9) if high > _OTHER_UNITS * low + 15 else None

    def _warn_off_grid(self, options: Options) -> None:
        """A step curve gives the risk by a grid time, which may be far from that by the horizon."""
        grid, horizons, method = self.curves.times, options.horizons, str(options.interpolation)
        read, smooth = self.mean_risk(horizons, method), self.mean_risk(horizons, "linear")
        k = np.abs(read - smooth).argmax()
        # Estimated curves rise in steps, each worth about one event. That is no fault of a grid.
        by_then = self.cohort.event_times.searchsorted(horizons[-1], side="right")
        missed = abs(read[k] - smooth[k]) / (smooth[-1] or np.inf)
        if missed > _NOTABLE and missed * by_then > 5 and read[k] > 0:
            time = grid[reading_at(grid, horizons[k : k + 1], method).left[0]]
            warn(
                f"`at={horizons[k]:g}` was read at the grid time {time:g}, where the mean risk is "
                f"{read[k]:.3f}; joining the grid's points would give {smooth[k]:.3f}. Predict at "
                "`at` itself, choose an `at` on the grid, or pass `interpolation='linear'`.",
                GridWarning,
                "horizon-off-grid",
            )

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
        curves, cohort, at = self.curves, self.cohort, float(options.horizons[-1])
        starts = cohort.starting_times(at)
        at_starts, values = np.split(self._values_at(starts, options), [len(starts)])
        if cohort.tmin is not None:
            _condition(at_starts[0].copy(), [at_starts, values], cohort, curves)
        if len(starts) > (cohort.tmin is not None):
            _warn_of_unseen_risk(starts[-1], at_starts[-1], values[-1], curves.rising)
        warn_of_conditional_curves(cohort, curves)
        return values

    def _values_at(self, starts: Floats, options: Options) -> Floats:
        """A row for each of the times at which a risk ``starts``, and then for each horizon."""
        curves, interpolation = self.curves, str(options.interpolation)
        read_at, unmoved = starts, starts < 0
        if interpolation == "next":  # a period in which the window starts belongs to it
            columns = columns_before(curves.times, starts, inclusive=True) - 1
            read_at, unmoved = curves.times[columns], columns < 0
        reading = reading_at(curves.times, np.append(read_at, options.horizons), interpolation)
        values = read_columns(curves, reading, options.progress)
        # `for_pairs` would make another pass for this.
        self.memo.once(("survival", float(options.horizons[-1]), interpolation), values[-1].copy)
        values[np.flatnonzero(unmoved)] = float(not curves.rising)
        _warn_of_grid(curves.times, float(options.horizons[-1]), interpolation, self.cohort)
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


def _warn_of_grid(grid: Floats, at: float, interpolation: str, cohort: Cohort) -> None:
    """``at`` is the last horizon."""
    if columns_before(grid, np.array([at]), inclusive=False)[0] == len(grid):
        tell(
            at > grid[-1] * (1 + _NOTABLE / 2),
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
    column = columns_before(curves.times, cohort.spells.entry[curves.sampled], inclusive=True) - 1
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
