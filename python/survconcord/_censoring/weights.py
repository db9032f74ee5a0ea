"""The two forms in which a measure gets its weights: for pairs, and for subjects at a horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from .._counting.arrays import take
from .._counting.contest import ControlSurvival
from .._counting.pairing import Pairing
from .._data.options import tmax_between
from .._errors import CensoringError
from .._types import Flags, Floats, Integers

# Let q be such that w q is the derivative of an estimate in log W, where w is a subject's case
# weight and W its censoring weight. This maps q to each subject's influence through all the W.
Through = Callable[[Floats], Floats | float]

ZERO = 1e-100  # stands in for a floor of 0; to reach it is an error


class Fit(Protocol):
    """A step function G that was estimated from the scored subjects, who therefore move it."""

    @property
    def survival(self) -> Floats:
        """G at each of its steps."""

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        """Add the derivative of -sum(exposure * log(survival)) in each subject's case weight."""


class Chance(NamedTuple):
    """Values of G before the floor and, if G is estimated, the step of its fit that each is."""

    value: Floats
    step: Integers | None = None

    def take(self, which: Integers) -> "Chance":
        return Chance(self.value[which], None if self.step is None else self.step[which])


class ChanceByGroup(NamedTuple):
    """For each of a few groups of controls: its members, and its G by event time."""

    groups: list[tuple[Flags, Chance]]


@dataclass(frozen=True)
class PairWeights:
    """A pair weighs 1 / G for its case, times 1 / G for its control.

    A control that is still free of any event reads G at the case's time. One that had a competing
    event reads it at its own time, as a case does.
    """

    eps: float
    case: Chance | None  # by event time, unless each subject has a G of its own
    control: Chance | ChanceByGroup | ControlSurvival  # the last is by subject and event time
    own: Chance | None  # by subject, at its own time: for competing events and per-subject G
    fit: Fit | None = None  # if the standard error allows for estimating G

    @property
    def floor(self) -> float:
        return max(self.eps, ZERO)

    def of_cases(self, pairing: Pairing) -> Floats:
        if self.case:
            return take(self.case.value, pairing.event_time)
        assert self.own
        return take(self.own.value, pairing.cases)

    def inverse(self, survival: Floats) -> Floats:
        # With no floor, a G of 0 is unused or refused. A huge stand-in would swamp other sums.
        return 1 / np.where(survival < self.floor, self.eps or 1, survival)

    def refuse_zero(self, times: Floats, floored: Flags) -> None:
        """Raise if there is no floor and G is 0 at one of the ``floored`` event times."""
        if self.eps or not floored.any():
            return
        first = times[floored].min()
        remedy = "Set a floor such as `eps=0.02`"
        if len(earlier := times[times < first]):
            remedy = (
                f"Set `tmax={tmax_between(earlier.max(), first)}`, or a floor such as `eps=0.02`"
            )
        raise CensoringError(
            f"G, the chance of being still uncensored, is 0 at time {first:g}, which has pairs, "
            f"so their weight is infinite. {remedy}."
        )


class Linear(NamedTuple):
    """An estimate, and its derivative in each subject's case weight if that was asked for."""

    estimate: float
    influence: Floats | None


@dataclass(frozen=True)
class Status:
    """What is known of each subject at a horizon, and the weight W that makes up for the unknown.

    Those with any event by the horizon weigh 1 / G at their own time, survivors weigh 1 / G at the
    horizon, and those censored before it weigh 0.
    """

    at: float
    case: Flags  # the event of interest came by the horizon
    weight: Floats  # W
    case_weights: Floats
    strata: Integers | None
    n_floored: int  # subjects whose G was raised to the floor
    through_weights: Through | None  # None if no standard error is wanted

    @cached_property
    def mass(self) -> Floats:
        """Each subject's case weight times its inverse probability of censoring weight."""
        return self.case_weights * self.weight

    @cached_property
    def totals(self) -> tuple[float, float]:
        """The cases and the controls that there would have been without censoring."""
        return inner(self.mass, self.case), inner(self.mass, ~self.case)

    @cached_property
    def null_score(self) -> Linear:
        """The Brier score of a model that gives everyone the observed risk. All models share it.

        That constant minimises the score, so estimating it adds nothing to the influence.
        """
        cases, controls = self.totals
        return self.mean(np.square(self.case - cases / (cases + controls)))

    def ratio(self, values: Floats | Flags, among: Flags | None = None) -> Linear:
        """The weighted mean of ``values`` among some subjects: sum(w W values) / sum(w W)."""
        mass = self.mass if among is None else self.mass * among
        if not (total := float(mass.sum())) > 0:
            return Linear(np.nan, None)
        value = inner(mass, values) / total
        residual = (values - value) * (self.case_weights.sum() / total)
        return Linear(value, self.mean(residual if among is None else residual * among).influence)

    def mean(self, values: Floats | Flags) -> Linear:
        """The mean of ``values`` had nobody been censored: sum(w W values) / sum(w)."""
        total = self.case_weights.sum()
        share = self.weight * values
        share /= total
        mean = inner(self.case_weights, share)
        if self.through_weights is None:
            return Linear(mean, None)
        share += self.through_weights(share)
        share -= mean / total
        return Linear(mean, share)


def inner(a: Floats, b: Floats | Flags) -> float:
    """The sum of the products. BLAS would make its last bits depend on the number of threads."""
    return float(np.einsum("i,i", a, b))
