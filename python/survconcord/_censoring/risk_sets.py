"""The chance of being under observation in each of many groups, at any times, and its derivative.

In each group the chance of being under observation at t is K(t) = R(t) / (N S(t)). R is the weight
at risk, S the product-limit estimate of being free of any event, and N the size of the group in
the population: the sum over its subjects of 1 / S(entry), which counts in those who did not live
to enter. Without delayed entry this is the group's Kaplan-Meier estimate of G.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._conventions import Convention, Side
from .._counting.arrays import distinct, running_total, search, sort_with_order
from .._data.cohort import Cohort
from .._data.options import Options
from .._types import Flags, Floats, Integers

_FEWEST_SPARED = 3  # rows that must outlive each event while others have still to enter


class Sorted(NamedTuple):
    """Keys in rising order. Searching for them in that order saves most of the time."""

    order: Integers
    keys: Integers

    @classmethod
    def of(cls, keys: Integers) -> "Sorted":
        order, ranked = sort_with_order(keys.astype(np.float64))
        return cls(order, ranked.astype(np.int64))

    def unsort(self, values: Floats) -> Floats:
        by_row = np.empty(len(values))
        by_row[self.order] = values
        return by_row

    def before(self, limits: Integers, weights: Floats | None) -> Floats:
        """The weight, or else the number, of the rows whose key is below each limit."""
        n = search(self.keys, limits)
        return n.astype(np.float64) if weights is None else running_total(weights[self.order])[n]


def _places(cohort: Cohort) -> tuple[Floats, Integers]:
    """The distinct times; and the places among them, as in ``query``, of each time and entry."""
    entry = np.full(len(cohort), -1.0) if cohort.entry is None else cohort.entry
    entry = np.minimum(np.maximum(entry, -1 if cohort.tmin is None else cohort.tmin), cohort.time)
    times, rank = distinct(np.concatenate([cohort.time, entry]))
    return times, 2 * rank.reshape(2, -1) + 1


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
        self.times, places = cohort.memo.once("places in time", lambda: _places(cohort))
        self.span = 6 * len(self.times) + 6
        self.failed, self.weights = ~cohort.censored, cohort.case_weights
        self._at_time, at_entry = classes * self.span + 3 * places
        self.exit = self._at_time + (self.failed == self.censoring_first)
        self.entry = np.minimum(at_entry + 2, self.exit)
        self.exits, self.entries = Sorted.of(self.exit), Sorted.of(self.entry)
        failed = self.failed[self.exits.order]
        self.failures, keys = self.exits.order[failed], self.exits.keys[failed]
        opens = np.diff(keys, prepend=-1) > 0
        self.event_keys, self.event_of = keys[opens], opens.cumsum() - 1
        self.events = np.bincount(self.event_of, self.weights[self.failures], len(self.event_keys))
        self.at_events = self.at_risk(self.event_keys)
        self.n_spared = self.n_at_risk(self.event_keys + 1)
        # Where nobody is spared S is 0, and nobody reads it afterwards.
        self.spared = np.where(self.n_spared > 0, self.at_events - self.events, np.inf)
        self._hazard = np.append(0, np.log1p(self.events / self.spared).cumsum())

    def query(self, classes: Integers, times: Floats, side: Side) -> Integers:
        """A time that no row has gets a key of its own, between those of its neighbours."""
        place = self.times.searchsorted(times) + self.times.searchsorted(times, side="right")
        return classes * self.span + 3 * place + self._rank(side)

    def at_own_time(self, side: Side) -> Integers:
        """``query`` for each row's class and time."""
        keys: Integers = self._at_time + self._rank(side)
        return keys

    def _rank(self, side: Side) -> int:
        return 0 if side == "left" else 2 - self.censoring_first

    def at_risk(self, keys: Integers) -> Floats:
        """The weight at risk. Here and in the next two methods, ``keys`` must be sorted."""
        if self.cohort.weights is None:
            return self.n_at_risk(keys)
        return self.entries.before(keys, self.weights) - self.exits.before(keys, self.weights)

    def n_at_risk(self, keys: Integers) -> Floats:
        counted = None if self.weights.all() else np.sign(self.weights)
        return self.entries.before(keys, counted) - self.exits.before(keys, counted)

    def survival(self, keys: Integers) -> Floats:
        """S, over the events of the class before each key."""
        start = self.event_keys.searchsorted(np.arange(self.n_classes) * self.span)
        hazard = (
            self._hazard[start][keys // self.span] - self._hazard[search(self.event_keys, keys)]
        )
        survival: Floats = np.exp(hazard)
        return survival

    @cached_property
    def stands_for(self) -> Floats:
        """Each row's part in N. One who failed before ``tmin`` is not of the population."""
        early = self.cohort.failed_early
        return (1.0 if early is None else ~early) / self.entries.unsort(
            self.survival(self.entries.keys)
        )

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
            weak |= (self.n_at_risk(horizon) == 0) & ~all_failed
        return weak


@dataclass(frozen=True)
class GroupFit:
    """K at some keys."""

    sets: RiskSets
    keys: Integers

    @cached_property
    def _sorted(self) -> Sorted:
        return Sorted.of(self.keys)

    @cached_property
    def _at_risk(self) -> Floats:
        """At the sorted keys. Where nobody is at risk nobody reads K, and 1 stands in for it."""
        sets, keys = self.sets, self._sorted.keys
        number = sets.n_at_risk(keys)
        return np.where(
            number == 0, np.inf, number if sets.cohort.weights is None else sets.at_risk(keys)
        )

    @cached_property
    def survival(self) -> Floats:
        sets, keys = self.sets, self._sorted.keys
        chance = self._at_risk / (sets.size[keys // sets.span] * sets.survival(keys))
        return self._sorted.unsort(np.where(np.isinf(chance), 1.0, chance))

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        """-log K is log N + log S - log R. These are the derivatives of the three."""
        sets, (order, keys) = self.sets, self._sorted

        def while_at_risk(keys: Integers, values: Floats) -> Floats:
            passed = running_total(values)
            left, entered = (
                x.unsort(passed[search(keys, x.keys + 1)]) for x in (sets.exits, sets.entries)
            )
            return left - entered

        def after_events(keys: Integers, values: Floats) -> Floats:
            passed, of_event = running_total(values), sets.event_keys // sets.span
            ends = passed[keys.searchsorted((1 + np.arange(sets.n_classes)) * sets.span)]
            return ends[of_event] - passed[search(keys, sets.event_keys + 1)]

        exposure = exposure[order]
        influence -= while_at_risk(keys, exposure / self._at_risk)
        by_size = np.bincount(keys // sets.span, exposure, len(sets.size)) / sets.size
        through_size = by_size[sets.classes] * sets.stands_for
        influence += through_size
        # log S enters at each key, and with the other sign at each entry, through N.
        entries = sets.entries
        on_survival = after_events(keys, exposure)
        on_survival -= after_events(entries.keys, (through_size * sets.weights)[entries.order])
        on_survival /= sets.spared
        hazard = sets.events / np.where(sets.at_events > 0, sets.at_events, 1)
        influence += while_at_risk(sets.event_keys, on_survival * hazard)
        influence[sets.failures] -= on_survival[sets.event_of]
