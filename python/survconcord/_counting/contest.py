"""What every way of counting takes and returns, and how it reads the cases and the controls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import ulp
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._conventions import Convention
from .._types import Flags, Floats, Integers
from .arrays import take
from .curves import Curves
from .flaws import Flaws
from .pairing import Pairing
from .reading import LINE, RATIO, Reading, intervals, step_reading
from .scan import Visit, Work, scan
from .values import read_values

# From the cases' values to the lowest and the highest value that ties with each.
TieBand = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class TimedCurves:
    """Curves, and how to read them at each event time."""

    curves: Curves
    reading: Reading
    progress: bool | None


@dataclass(frozen=True)
class ControlSurvival:
    """Divide each control's weight by its own G, in a column for each event time."""

    curves: Curves
    column: Integers
    floor: float


@dataclass(frozen=True)
class PairCounts:
    """For each case the weight of its controls, and for each control the weight of its cases.

    The first four fields are by case. The last is by control, which a standard error needs.
    """

    concordant: Floats
    tied: Floats
    comparable: Floats
    floored: Flags  # whether any control's own G was under the floor
    by_control: Floats  # [row of case weights, 0, subject]: credit earned; [.., 1, ..]: cases met


@dataclass(frozen=True)
class Contest:
    """Pairs, with the predictions that rank them and the weights that they carry."""

    predictions: TimedCurves | Floats  # or one value a subject, lower for a worse outlook
    pairing: Pairing
    convention: Convention
    control_weight: Floats | None  # by subject
    case_weights: Floats  # each row gets its `by_control`
    survival: ControlSurvival | None

    def readings(self) -> list[NDArray[Any]]:
        """Arrays by event time. While none of them changes, each control keeps its value and G."""
        readings: list[NDArray[Any]] = [self.survival.column] if self.survival else []
        if isinstance(self.predictions, TimedCurves):
            rule, left, _, fraction = self.predictions.reading
            readings += [left, fraction] if rule == LINE else [left]
        return readings

    def weight_by_position(self) -> Floats:
        order, weight = self.pairing.order, self.control_weight
        return self.pairing.signed(np.ones(len(order)) if weight is None else take(weight, order))

    def as_curves(self) -> TimedCurves:
        """The predictions; scores become a single column, which is read at every time."""
        if isinstance(self.predictions, TimedCurves):
            return self.predictions
        column = self.predictions[:, None]
        curves = Curves("risk", np.zeros(1), len(column), column.dtype, lambda i, j: column[i:j])
        n_times = int(self.pairing.event_time.max()) + 1
        return TimedCurves(curves, step_reading(np.zeros(n_times, int)), progress=False)

    def case_values(self) -> Floats:
        """Each case's value at its own time, lower for a worse outlook."""
        timed, cases = self.predictions, self.pairing.cases
        if not isinstance(timed, TimedCurves):
            return take(timed, cases)
        entry = np.full(timed.curves.n_subjects, -1, np.int32)
        entry[cases] = self.pairing.event_time
        own = read_values(
            timed.curves, timed.reading, entry, check_all=False, progress=timed.progress
        )
        return -take(own, cases) if timed.curves.rising else take(own, cases)

    def tie_band(self) -> TieBand:
        """The rule for ties. Cases that share a reading may reach it in any order."""
        timed, tolerance = self.predictions, self.convention.tie_tolerance
        if not isinstance(timed, TimedCurves) or timed.reading.rule != RATIO:
            return _within(tolerance)
        # Equal hazards give ratios that differ in their last digits, and must still tie.
        rounding = 5e-7 if timed.curves.single_precision else 1e-12
        _, width = intervals(timed.curves.times, timed.reading.left, timed.reading.right)
        factor = take(np.exp(np.clip(tolerance * width, rounding, 700)), self.pairing.event_time)
        return lambda ratio: (ratio / factor, ratio * factor)

    def visit_controls(
        self, work: Work, block_rows: int, n_totals: int, work_checks: bool = False
    ) -> tuple[Floats, Floats]:
        """Give ``work`` the curves, each row's position, its weight and, if it has one, its G.

        Return the ``by_control`` of ``PairCounts``, and the totals. Curves are checked on the way,
        unless the work does that itself.
        """
        pairing, timed, n = self.pairing, self.as_curves(), self.pairing.n_rows
        # A row with no place in a role keeps position 0, where nobody is then a control.
        positions = [np.zeros(n, np.uint32) for _ in pairing.roles()]
        for position, role in zip(positions, pairing.roles(), strict=True):
            position[pairing.order[role]] = np.arange(len(pairing.order), dtype=np.uint32)[role]
        weight = np.broadcast_to(1.0, n) if self.control_weight is None else self.control_weight
        beside: list[NDArray[Any] | Curves] = [positions[0], weight, *positions[1:]]
        if self.survival:
            beside.append(self.survival.curves)
        if pairing.entering is not None:
            work = partial(_less_entrants, work)
        check = isinstance(self.predictions, TimedCurves) and not work_checks
        n_outputs = 2 * len(self.case_weights)
        exact = self.control_weight is None and self.survival is None
        visit = Visit(work, block_rows, timed.curves.rising, check, n_outputs, n_totals, exact)
        outputs, totals = scan(visit, timed.curves, beside, timed.progress)
        return outputs.reshape(-1, 2, n), totals


def _within(tolerance: float) -> TieBand:
    if tolerance == 0:
        return lambda values: (values, values)
    return lambda values: (last_tie(values, tolerance, -1), last_tie(values, tolerance, 1))


def _less_entrants(
    work: Work, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
) -> list[Flaws] | None:
    """Count a block, and then take each row back from the cases that precede its entry."""
    curves, position, weight, entering = rows
    flaws = work([curves, position, weight], outputs, totals)
    too_early = np.zeros_like(outputs)
    work([curves, entering, -weight], too_early, totals)
    outputs -= too_early
    return flaws


def last_tie(values: Floats, tolerance: float, direction: int) -> Floats:
    """The farthest x below (-1) or above (1) each value with ``abs(x - value) <= tolerance``."""
    # A difference of half a last digit more still rounds to the tolerance. Near 0, where numbers
    # lie closer together, that takes in many of them. This guess is then a step or two off at most.
    edge: Floats = values + direction * tolerance + direction * ulp(tolerance) / 2
    with np.errstate(invalid="ignore", over="ignore"):  # an infinite value is its own limit
        while (too_far := abs(edge - values) > tolerance).any():
            np.nextafter(edge, values, out=edge, where=too_far)
        while True:
            beyond = np.nextafter(edge, direction * np.inf)
            if not (ties := abs(beyond - values) <= tolerance).any():
                return edge
            np.copyto(edge, beyond, where=ties)
