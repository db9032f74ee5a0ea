"""What every way of counting takes and returns, and how it reads the cases and the controls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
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
from .scan import Visit, scan
from .tolerance import last_tie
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
    """Sums over each case's controls, of their weights, and over each control's cases, of theirs.

    The first four are by case. The last is what a standard error needs.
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

    @property
    def exact(self) -> bool:
        """Whether sums over controls are whole numbers."""
        return self.control_weight is None and self.survival is None

    def readings(self) -> list[NDArray[Any]]:
        """By event time, all that settles which number is read from a control."""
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
        """It takes the cases in their order, or in any other among those with one reading."""
        timed, tolerance = self.predictions, self.convention.tie_tolerance
        if not isinstance(timed, TimedCurves) or timed.reading.rule != RATIO:
            return _within(tolerance)
        # Equal hazards give ratios that differ in their last digits, and must still tie.
        rounding = 5e-7 if timed.curves.single_precision else 1e-12
        _, width = intervals(timed.curves.times, timed.reading.left, timed.reading.right)
        factor = take(np.exp(np.clip(tolerance * width, rounding, 700)), self.pairing.event_time)
        return lambda ratio: (ratio / factor, ratio * factor)

    def visit_controls(self, visit: Visit) -> tuple[Floats, Floats]:
        """Scan the curves beside each row's position, its weight and, if it has one, its G."""
        pairing, timed, n = self.pairing, self.as_curves(), self.pairing.n_rows
        # A row with no place in a role keeps position 0, where nobody is then a control.
        positions = [np.zeros(n, np.uint32) for _ in pairing.roles()]
        for position, role in zip(positions, pairing.roles(), strict=True):
            position[pairing.order[role]] = np.arange(len(pairing.order), dtype=np.uint32)[role]
        weight = np.broadcast_to(1.0, n) if self.control_weight is None else self.control_weight
        beside: list[NDArray[Any] | Curves] = [positions[0], weight, *positions[1:]]
        if self.survival:
            beside.append(self.survival.curves)
        whole = visit if pairing.entering is None else _LessEntrants.of(visit)
        return scan(whole, timed.curves, beside, timed.progress)


def _within(tolerance: float) -> TieBand:
    if tolerance == 0:
        return lambda values: (values, values)
    return lambda values: (last_tie(values, tolerance, -1), last_tie(values, tolerance, 1))


@dataclass(frozen=True)
class _LessEntrants:
    """Visits each block a second time, to take rows back from the cases before their entry."""

    visit: Visit
    block_rows: int
    n_outputs: int
    n_totals: int
    exact: bool
    check_all: bool
    rising: bool

    @classmethod
    def of(cls, visit: Visit) -> "_LessEntrants":
        return cls(visit, *(getattr(visit, one.name) for one in fields(cls)[1:]))

    def __call__(
        self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
    ) -> list[Flaws] | None:
        curves, position, weight, entering = rows
        flaws = self.visit([curves, position, weight], outputs, totals)
        too_early = np.zeros_like(outputs)
        self.visit([curves, entering, -weight], too_early, totals)
        outputs -= too_early
        return flaws
