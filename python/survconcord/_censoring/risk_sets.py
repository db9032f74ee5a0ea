"""The chance of being under observation in each of many groups, at any times, and its derivative.

In each group the chance of being under observation at t is K(t) = R(t) / (N S(t)). R is the weight
at risk, S the product-limit estimate of being free of any event, and N the size of the group in
the population: the sum over its subjects of 1 / S(entry), which counts in those who did not live
to enter. Without delayed entry this is the group's Kaplan-Meier estimate of G.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._conventions import Convention, Side
from .._data.cohort import Cohort
from .._data.options import Options
from .._types import Flags, Floats, Integers

_FEWEST_SPARED = 3  # rows that must outlive each event while others have still to enter


class RiskSets:
    """Those of every class, which is a group in a stratum, laid end to end on one line of keys.

    At one time the keys are: 0 for the kind that leaves first, 1 for the other, and 2 for after
    both, when the entrants come. A row is at risk at the keys after its entry, up to its exit.
    """

    def __init__(
        self, cohort: Cohort, classes: Integers, n_classes: int, convention: Convention
    ) -> None:
        self.n_classes = n_classes
        self.cohort, self.classes, self.censoring_first = (
            cohort,
            classes,
            convention.censoring_first,
        )
        entry = np.full(len(cohort), -1.0) if cohort.entry is None else cohort.entry
        entry = np.minimum(
            np.maximum(entry, -1 if cohort.tmin is None else cohort.tmin), cohort.time
        )
        self.times = np.unique(np.concatenate([cohort.time, np.unique(entry)]))
        self.span = 6 * len(self.times) + 6
        self.failed = ~cohort.censored
        self.exit = self.key(classes, cohort.time, self.failed == self.censoring_first)
        self.entry = np.minimum(self.key(classes, entry, 2), self.exit)
        self.weights = cohort.case_weights
        self.by_exit, self.by_entry = self.exit.argsort(), self.entry.argsort()
        self.event_keys, self.event_of = np.unique(self.exit[self.failed], return_inverse=True)
        self.events = np.bincount(self.event_of, self.weights[self.failed], len(self.event_keys))
        self.at_events = self.at_risk(self.event_keys, self.weights)
        self.n_spared = self.at_risk(self.event_keys + 1, self.weights > 0)
        # Where nobody is spared S is 0, and nobody reads it afterwards.
        self.spared = np.where(self.n_spared > 0, self.at_events - self.events, np.inf)
        self._hazard = np.append(0, np.log1p(self.events / self.spared).cumsum())

    def key(self, classes: Integers, times: Floats, rank: Integers | Flags | int) -> Integers:
        """A time that no row has gets a key of its own, between those of its neighbours."""
        place = self.times.searchsorted(times) + self.times.searchsorted(times, side="right")
        return classes * self.span + 3 * place + rank

    def query(self, classes: Integers, times: Floats, side: Side) -> Integers:
        return self.key(classes, times, 0 if side == "left" else 2 - self.censoring_first)

    def at_risk(self, keys: Integers, weights: Floats | Flags) -> Floats:
        def before(rows: Integers, own: Integers) -> Floats:
            return np.append(0.0, weights[rows].cumsum())[own[rows].searchsorted(keys)]

        return before(self.by_entry, self.entry) - before(self.by_exit, self.exit)

    def survival(self, keys: Integers) -> Floats:
        """S, over the events of the class before each key."""
        start, stop = (self.event_keys.searchsorted(x) for x in (keys - keys % self.span, keys))
        survival: Floats = np.exp(self._hazard[start] - self._hazard[stop])
        return survival

    @cached_property
    def stands_for(self) -> Floats:
        """Each row's part in N. One who failed before ``tmin`` is not of the population."""
        early = self.cohort.failed_early
        return (1.0 if early is None else ~early) / self.survival(self.entry)

    @cached_property
    def size(self) -> Floats:
        sizes = np.bincount(self.classes, self.weights * self.stands_for, self.n_classes)
        return np.where(sizes > 0, sizes, 1)

    def too_thin(self, options: Options) -> Flags:
        """By class: whether it cannot stand alone.

        That is so if an early risk set nearly empties, or if nobody is under observation at the
        horizon although not all have had an event by then.
        """
        counted = (self.weights > 0) & self.cohort.passing

        def last(keys: Integers, rows: Flags) -> Integers:
            found = np.full(self.n_classes, -1)
            np.maximum.at(found, self.classes[rows], keys[rows])
            return found

        of_event = self.event_keys // self.span
        early = (self.events > 0) & (self.event_keys < last(self.entry, counted)[of_event])
        weak = np.bincount(of_event, early & (self.n_spared < _FEWEST_SPARED), self.n_classes) > 0
        if options.at is not None:
            side: Side = "left" if options.convention.survives_if_censored else "right"
            horizon = self.query(np.arange(self.n_classes), options.horizons[-1:], side)
            event, lost = (last(self.exit, counted & x) for x in (self.failed, ~self.failed))
            all_failed = (lost // 3 < event // 3) & (event < horizon)
            weak |= (self.at_risk(horizon, self.weights > 0) == 0) & ~all_failed
        return weak


@dataclass(frozen=True)
class GroupFit:
    """K at some keys."""

    sets: RiskSets
    keys: Integers

    @cached_property
    def _at_risk(self) -> Floats:
        """Where nobody is at risk nobody reads K, and 1 stands in for it."""
        nobody = self.sets.at_risk(self.keys, self.sets.weights > 0) == 0
        return np.where(nobody, np.inf, self.sets.at_risk(self.keys, self.sets.weights))

    @cached_property
    def survival(self) -> Floats:
        sets = self.sets
        chance = self._at_risk / (sets.size[self.keys // sets.span] * sets.survival(self.keys))
        return np.where(np.isinf(chance), 1.0, chance)

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        """-log K is log N + log S - log R. These are the derivatives of the three."""
        sets, order = self.sets, self.keys.argsort()

        def up_to(keys: Integers, values: Floats, limits: Integers) -> Floats:
            return np.append(0.0, values.cumsum())[keys.searchsorted(limits, side="right")]

        def while_at_risk(keys: Integers, values: Floats) -> Floats:
            return up_to(keys, values, sets.exit) - up_to(keys, values, sets.entry)

        def after_events(keys: Integers, values: Floats) -> Floats:
            end = sets.event_keys - sets.event_keys % sets.span + sets.span - 1
            return up_to(keys, values, end) - up_to(keys, values, sets.event_keys)

        keys, exposure = self.keys[order], exposure[order]
        influence -= while_at_risk(keys, exposure / self._at_risk[order])
        by_size = np.bincount(keys // sets.span, exposure, len(sets.size)) / sets.size
        through_size = by_size[sets.classes] * sets.stands_for
        influence += through_size
        # log S enters at each key, and with the other sign at each entry, through N.
        entries = sets.by_entry
        on_survival = after_events(keys, exposure)
        on_survival -= after_events(sets.entry[entries], (through_size * sets.weights)[entries])
        on_survival /= sets.spared
        hazard = sets.events / np.where(sets.at_events > 0, sets.at_events, 1)
        influence += while_at_risk(sets.event_keys, on_survival * hazard)
        influence[sets.failed] -= on_survival[sets.event_of]
