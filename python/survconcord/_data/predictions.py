"""What a model predicts, as the measures see it. Curves are in ``predicted_curves``."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from math import isclose
from typing import Any, ClassVar

import numpy as np

from .._counting.contest import TimedCurves
from .._counting.curves import NOISE
from .._counting.recount import PairCounter
from .._errors import InputError
from .._stored import public
from .._types import Floats, Integers, Numbers
from .cohort import Cohort
from .options import Options, as_horizons
from .vectors import refuse


class Kind(Flag):
    """The kinds of prediction. A measure takes one or more."""

    SCORES = auto()
    PROBABILITIES = auto()
    CURVES = auto()
    RISKS = PROBABILITIES | CURVES
    ANY = SCORES | RISKS

    def __str__(self) -> str:
        words = {
            Kind.SCORES: "risk scores",
            Kind.CURVES: "curves",
            Kind.PROBABILITIES: "a Probability",
        }
        return " or ".join(word for kind, word in words.items() if kind in self)


@public
@dataclass(frozen=True, eq=False)
class Probability:
    """Each subject's predicted risk of the event by a stated horizon. Every measure takes it.

    Unlike a bare vector, which ``evaluate`` takes for a score, it gets the Brier score and
    calibration. A measure's ``at`` may be left out, and any other horizon is an error.

    Parameters
    ----------
    values
        A probability for each subject; for several horizons, a column for each. With ``cause`` it
        is that cause's cumulative incidence, and with ``tmin`` the risk of one who reaches it.
        Beside a table of data, as in ``validation``, it may name the columns.
    at
        The horizon, or several that rise.
    survival
        Whether the values are the chance of being still free of the event, 1 minus the risk.

    Examples
    --------
    >>> from survconcord import brier
    >>> risk = Probability([0.9, 0.7, 0.3, 0.1], at=5)
    >>> round(brier([1, 2, 6, 7], [1, 1, 0, 0], risk).estimate, 3)
    0.05
    """

    values: Numbers | str | Sequence[str]
    at: float | Numbers = field(kw_only=True)
    survival: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        as_horizons(self.at)


@dataclass(frozen=True, eq=False)
class Predictions(ABC):
    kind: ClassVar[Kind]
    name: str  # of the argument that held them, for messages
    labels: Any = field(default=None, kw_only=True)  # the subjects' pandas index, if any
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # from reading them
    counter: PairCounter = field(default_factory=PairCounter, kw_only=True)

    @abstractmethod
    def take(self, rows: Integers, cohort: Cohort) -> "Predictions":
        """The predictions for some of the rows, which make up ``cohort``."""

    @abstractmethod
    def for_pairs(self, event_times: Floats, options: Options) -> TimedCurves | Floats:
        """What ranks a pair at each event time. It is lower for the subject at higher risk."""

    @abstractmethod
    def ranking(self, options: Options) -> Iterator[Floats]:
        """For each horizon, values that are higher for a higher risk by then."""

    @abstractmethod
    def risk_at(self, options: Options) -> Iterator[Floats]:
        """For each horizon, the probability of the event by then."""

    def for_groups(self, cohort: Cohort, options: Options) -> Floats:
        """One value a subject, by which to form groups of like risk.

        It is the risk by the last horizon or, for a C-index of curves, by the median event time.
        """
        if options.at is None and self.kind is Kind.CURVES:
            times = cohort.event_times[cohort.event_times <= (options.tmax or np.inf)]
            middle = float(times[len(times) // 2]) if len(times) else 0.0
            options = replace(options, at=middle, interpolation=options.interpolation or "previous")
        elif options.at is not None:
            options = replace(options, at=float(options.horizons[-1]))
        values = self.for_pairs(np.empty(0), options)
        assert isinstance(values, np.ndarray)
        return values

    @property
    def shows_direction(self) -> bool:
        """Whether the values themselves show that they are the right way up, as curves do."""
        return False

    def course(self, horizons: Floats) -> Floats:
        """The times nearest to ``horizons`` at which there are predictions; the last stays."""
        return horizons


@dataclass(frozen=True, eq=False)
class Scores(Predictions):
    """One number a subject, which is higher for an earlier event."""

    kind = Kind.SCORES
    values: Floats
    order: Floats  # the values, or their ranks if float64 cannot tell them all apart

    def take(self, rows: Integers, cohort: Cohort) -> "Scores":
        return Scores(self.name, self.values[rows], self.order[rows])

    def for_pairs(self, event_times: Floats, options: Options) -> Floats:
        return -self.order

    def ranking(self, options: Options) -> Iterator[Floats]:
        return (self.order for _ in options.horizons)

    def risk_at(self, options: Options) -> Iterator[Floats]:
        """A measure of probabilities that is handed a bare vector takes it for the risk by `at`."""
        remedy = "A risk score only ranks: use auc, or pass the model's curves."
        check_probabilities(self.values, self.name, remedy)
        return (self.values.clip(0, 1) for _ in options.horizons)


@dataclass(frozen=True, eq=False)
class Probabilities(Predictions):
    """A checked ``Probability``."""

    kind = Kind.PROBABILITIES
    values: Floats  # horizons by subjects
    horizons: Floats
    survival: bool
    ranked_at: float | None  # the horizon whose risks rank the subjects for a C-index

    def take(self, rows: Integers, cohort: Cohort) -> "Probabilities":
        return replace(self, values=self.values[:, rows], labels=None)

    def for_pairs(self, event_times: Floats, options: Options) -> Floats:
        values = self._by(self.ranked_at if options.at is None else options.horizons[-1])
        return values if self.survival else -values

    def ranking(self, options: Options) -> Iterator[Floats]:
        return rankings([*map(self._by, options.horizons)], self.survival)

    def risk_at(self, options: Options) -> Iterator[Floats]:
        return risks([*map(self._by, options.horizons)], self.survival)

    def course(self, horizons: Floats) -> Floats:
        inside = (self.horizons >= horizons[0]) & (self.horizons < horizons[-1] * (1 - 1e-12))
        return np.append(self.horizons[inside], horizons[-1])

    def states(self, at: float) -> bool:
        return bool(self._matching(at))

    def _matching(self, at: float) -> list[int]:
        return [k for k, x in enumerate(self.horizons.tolist()) if isclose(x, at, rel_tol=1e-12)]

    def _by(self, at: float | None) -> Floats:
        if at is None or not (found := self._matching(at)):
            stated = ", ".join(f"{horizon:.12g}" for horizon in self.horizons)
            wanted = "Give one of them as `tmax`, to say which ranks the subjects"
            if at is not None:
                wanted = f"It says nothing of the risk by `at={at:.12g}`"
            message = f"`{self.name}` is the risk by time {stated}. {wanted}."
            raise InputError(message, "at", code="other-horizon")
        values: Floats = self.values[found[0]]
        return values


def rankings(by_horizon: Any, survival: bool) -> Iterator[Floats]:
    """Survival is negated, since 1 - S would tie all the subjects whose S is tiny."""
    return (-values if survival else values for values in by_horizon)


def risks(by_horizon: Any, survival: bool) -> Iterator[Floats]:
    return ((1 - values if survival else values).clip(0, 1) for values in by_horizon)


def check_probabilities(values: Floats, name: str, remedy: str) -> None:
    expected = "be the probability of the event by `at`, between 0 and 1"
    refuse((values < -NOISE) | (values > 1 + NOISE), values, name, expected, remedy)
