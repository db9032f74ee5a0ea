"""What every source of G must supply, and how the weights are made from that."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from .._conventions import Convention, Side
from .._counting import CASE, CENSORED, COMPETING
from .._data.cohort import FEW_ROWS, Cohort, Memo
from .._data.options import Options
from .._data.predictions import Predictions
from .._errors import CensoringError, CensoringWarning, HorizonError, warn
from .._types import Flags, Floats, Integers
from .weights import Chance, Fit, PairWeights, Status, Through, inner

# Takes the number of a horizon, those who had any event by then, and those who need a weight.
# Returns the G that each subject reads and, if G is estimated, how the influence flows through it.
Effect = Callable[[Floats], Floats]
AtHorizon = Callable[[int, Flags, Flags], tuple[Floats, Effect | None]]


@dataclass(frozen=True, eq=False)
class Censoring(ABC):
    """The censoring weights of one cohort. Each set is made once, for all measures and models."""

    name: ClassVar[str]
    cohort: Cohort
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def source(self) -> str:
        """Its name in ``Settings``."""
        return self.name

    @property
    def is_given(self) -> bool:
        """Whether the user chose it, with ``censoring``."""
        return self.source not in ("kaplan-meier", "risk-sets")

    @property
    def n_fitted(self) -> float:
        """The number of subjects that a given G rests on, if that is known."""
        return np.inf

    def reweigh(self, weights: Floats) -> "Censoring":
        """The same source under other case weights. A G from the cohort itself is fitted again."""
        return replace(self, cohort=self.cohort.reweigh(weights))

    def take(self, rows: Integers) -> "Censoring":
        """The same source for some of the rows. A G from the cohort itself is fitted on them."""
        return replace(self, cohort=self.cohort.take(rows))

    def pair_weights(self, groups: Integers, options: Options) -> PairWeights:
        """For the event times in ``groups`` of the timeline, which ``options`` selected."""
        key = "pairs", options.convention, options.tmax, options.eps
        return self.memo.once(key, lambda: self.weigh_pairs(groups, options))

    def statuses(self, options: Options) -> Iterator[Status]:
        """One for each horizon. Of several, each is made only when it is needed."""
        if len(options.horizons) > 1:
            return self.weigh_subjects(options)
        convention = options.convention
        rules = convention.censoring_first, convention.weight_sides, convention.survives_if_censored
        key = "status", rules, options.eps, options.horizons[0], options.se
        return iter(self.memo.once(key, lambda: list(self.weigh_subjects(options))))

    def for_predictions(self, predictions: Predictions, options: Options) -> "Censoring":
        """The weights for one model. Only those by risk depend on it."""
        return self

    def allowing_for_fit(self) -> "Censoring | None":
        """If G is a model of these subjects that errors take as fixed, the same without that."""
        return None

    @abstractmethod
    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights: ...

    @abstractmethod
    def weigh_subjects(self, options: Options) -> Iterator[Status]: ...


class Source(Censoring):
    """A source that says what G is, and leaves the weights at a horizon to this class."""

    @abstractmethod
    def at_horizons(self, options: Options) -> AtHorizon: ...

    def weigh_subjects(self, options: Options) -> Iterator[Status]:
        cohort, horizons, eps = self.cohort, options.horizons, options.eps
        time, had_event, weights = cohort.time, ~cohort.censored, cohort.case_weights
        late = cohort.spells or cohort.tmin is not None or not cohort.entered(horizons[0]).all()
        _check_follow_up(cohort, float(horizons[-1]), options.convention, by_stratum=not late)
        read = self.at_horizons(options)
        for k, at in enumerate(horizons.tolist()):
            ended = had_event & (time <= at)
            known = ended | (time >= at if options.convention.survives_if_censored else time > at)
            if late:
                known &= cohort.entered(at)
            counted = known if cohort.weights is None else known & (weights > 0)
            chance, effect = read(k, ended, counted)
            floored = chance < (eps or np.finfo(np.float64).tiny)
            n_floored = int(np.count_nonzero(floored & counted))
            if n_floored and not eps:
                raise CensoringError(
                    f"G, the chance of being still uncensored, is 0 by `at={at:g}` for subjects "
                    "who were followed that far, so their weight is infinite. Choose an earlier "
                    "`at`, or a floor such as `eps=0.02`."
                )
            weight = known / (np.where(floored, eps or np.inf, chance) if floored.any() else chance)
            through = _through(effect, weights * ~floored) if options.se else None
            case = ended & cohort.event
            status = Status(at, case, weight, weights, cohort.strata, n_floored, through)
            yield _rescaled(cohort, status) if late else status


def _through(effect: Effect | None, moving: Floats) -> Through:
    """``moving`` is the case weight, or 0 where G was raised to the floor and so cannot move."""
    return lambda sensitivity: 0.0 if effect is None else effect(sensitivity * moving)


def sides(convention: Convention) -> tuple[Side, Side]:
    """Where G is read for a subject with an event, and for one who is still free of any."""
    assert convention.weight_sides is not None
    return convention.weight_sides


def pairs_by_time(
    cohort: Cohort,
    read: Callable[[Integers, Side], Chance],
    groups: Integers,
    options: Options,
    fit: Fit | None = None,
) -> PairWeights:
    """The weights from a G that is the same for everyone in a stratum."""
    timeline, (case_side, control_side) = cohort.timeline, sides(options.convention)
    case = read(groups, case_side)
    control = case if control_side == case_side else read(groups, control_side)
    own = None
    if cohort.competing is not None:
        has_competing = timeline.bounds[:-1, CASE] > timeline.bounds[:-1, COMPETING]
        needed = np.flatnonzero(has_competing) if has_competing.any() else groups[:1]
        # The other subjects have no part in these pairs, so any value will do for them.
        own = read(needed, case_side).take((has_competing.cumsum() - 1)[cohort.group])
    return PairWeights(options.eps or 0.0, case, control, own, fit)


def _check_follow_up(cohort: Cohort, at: float, convention: Convention, by_stratum: bool) -> None:
    """Those censored last have nobody to stand in for them at a later horizon."""
    timeline = cohort.timeline
    mass = timeline.mass.sum(axis=0)
    last = np.flatnonzero((mass > 0) & (timeline.later == 0))  # where a risk set empties
    if len(last) == 0:
        raise HorizonError("No subject has any weight.", "weights")
    ends = timeline.time[last]
    if at > ends.max():
        raise HorizonError(
            f"`at={at:g}` lies past follow-up, which ends at {ends.max():g}. Choose an earlier "
            "`at`, and check that it is in the units of `time`.",
            "at",
        )
    lost = (timeline.mass[CENSORED, last] > 0) & (
        ends < at if convention.survives_if_censored else ends <= at
    )
    if at == ends.max() and lost[ends == at].any():
        raise HorizonError(
            f"Follow-up ends at `at={at:g}`, and under this convention a subject censored there is "
            "not known to have survived it. Use `convention='survival'`, or an earlier `at`.",
            "at",
        )
    if by_stratum and lost.any():
        assert cohort.stratum_labels is not None
        label = cohort.stratum_labels.tolist()[timeline.stratum_of(last[lost])[0]]
        warn(
            f"In {lost.sum():,} of the strata, the first being {label!r}, follow-up ends in "
            f"censoring by `at={at:g}`. Nobody stands in for their survivors, which biases the "
            "result. Choose an earlier `at`, or merge strata.",
            CensoringWarning,
            "stratum-not-followed",
        )


def _rescaled(cohort: Cohort, status: Status) -> Status:
    """Under delayed entry or ``tmin``, scale the weights to stand for those who reach ``tmin``.

    K is known only up to a factor in each stratum. So a stratum's weights are scaled to its share
    of the rows that outlast ``tmin``, and all of them together to the number of rows.
    """
    strata, case_weights, through = cohort.stratum, status.case_weights, status.through_weights
    weight = status.weight * _accounted_for(cohort, status.at, status.weight > 0)
    if not inner(case_weights, weight):
        raise HorizonError(
            f"Nobody is under observation at `at={status.at:g}`, so the risk by then is unknown. "
            "Choose another `at`, and check that it is on the scale of `time`.",
            "at",
        )
    mass, total = np.bincount(strata, case_weights * weight), case_weights.sum()
    present = (mass > 0)[strata] & cohort.passing
    size = np.bincount(strata, case_weights * present)
    mass[mass == 0] = np.inf

    def through_scaled(sensitivity: Floats) -> Floats:
        assert through is not None
        moved = np.bincount(strata, case_weights * sensitivity)
        by_mass = weight * (moved / mass)[strata]
        by_size = moved / np.where(size > 0, size, 1) - moved.sum() / size.sum()
        influence: Floats = by_size[strata] * present - by_mass + moved.sum() / total
        return influence + through(sensitivity - by_mass)

    scaled = weight * (size / mass * total / size.sum())[strata]
    return replace(status, weight=scaled, through_weights=through and through_scaled)


def _accounted_for(cohort: Cohort, at: float, known: Flags) -> Flags:
    """By row, whether its stratum has a survivor at ``at``, or has ended in events before it."""
    strata, counted = cohort.stratum, cohort.passing & (cohort.case_weights > 0)

    def latest(rows: Flags) -> Floats:
        found = np.full(strata.max() + 1, -np.inf)
        np.maximum.at(found, strata[rows & counted], cohort.time[rows & counted])
        return found

    # A survivor outlasts everyone who is censored before the horizon, and so does a last event.
    whole = latest(known) > latest(~known & (cohort.time <= at))
    lost = ~whole & (latest(counted) > -np.inf)
    if lost.any() and whole.any():
        assert cohort.stratum_labels is not None
        warn(
            f"In {lost.sum():,} of the strata, the first being "
            f"{cohort.stratum_labels.tolist()[lost.argmax()]!r}, nobody is under observation at "
            f"`at={at:g}`, so they are left out. Choose another `at`, or merge strata.",
            CensoringWarning,
            "stratum-not-observed",
        )
    few = np.count_nonzero(counted & cohort.entered(at))
    if 0 < few < min(2 * FEW_ROWS, np.count_nonzero(counted) / 2):
        warn(
            f"Only {few} subject(s) have entered by `at={at:g}`, and they stand for all the "
            "others. Choose a later `at`.",
            CensoringWarning,
            "few-entered",
        )
    found: Flags = whole[strata]
    return found
