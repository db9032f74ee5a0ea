"""Subjects in order of stratum and time, in groups that share both."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._conventions import Side
from .._types import Flags, Floats, Integers, Positions
from . import CENSORED, COMPETING
from .arrays import accumulate, sort_ranges, take
from .size import is_short, is_small


class Entrants(NamedTuple):
    """The rows that enter after the first group of their stratum, by stratum and entry."""

    rows: Positions
    first_group: Integers  # in which each is at risk


@dataclass(frozen=True)
class Timeline:
    """A subject's *position* is its place in ``order``; the other arrays are by group."""

    order: Positions  # the subject at each position
    weights: Floats | None  # by position
    time: Floats
    bounds: Positions  # [group, kind]: the first position of each kind; a last row closes them
    mass: Floats  # [kind, group]: summed case weights
    later: Floats  # the weight of the stratum's subjects who are at risk and have a later time
    stratum_bounds: Integers  # the first group of each stratum, and the number of groups
    entrants: Entrants | None = None

    def stratum_of(self, groups: Integers) -> Integers:
        if len(self.stratum_bounds) == 2:
            return np.zeros(len(groups), np.int64)
        return self.stratum_bounds.searchsorted(groups, side="right") - 1

    def rows_at_risk(self, groups: Integers) -> Integers:
        stop = self.stratum_bounds[self.stratum_of(groups) + 1]
        rows: Integers = self.bounds[stop, 0].astype(np.int64) - self.bounds[groups, 0]
        if self.entrants is not None:
            first = self.entrants.first_group
            rows -= first.searchsorted(stop) - first.searchsorted(groups, side="right")
        return rows

    def group_of_subjects(self) -> Integers:
        group = np.empty(len(self.order), np.int64)
        group[self.order] = np.arange(len(self.time)).repeat(np.diff(self.bounds[:, 0]))
        return group


def build_timeline(
    times: Floats,
    event: Flags,
    competing: Flags | None,
    case_weights: Floats | None,
    strata: Integers | None,
    entry: Floats | None,
    continues: Flags | None,
) -> Timeline:
    """Sort the rows, of which there must be at least one.

    A row that ``continues`` in another outlives its time, so such rows form a group after it.
    """
    n = len(times)
    kind = CENSORED - event.view(np.uint8)
    if competing is not None:
        kind[competing] = COMPETING
    rank = kind if continues is None else kind + continues
    order = rank.argsort(kind="stable").astype(np.uint32)
    stratum_stops = _sort_by_stratum(order, strata)
    time = take(times, order)
    sort_ranges(time, order, np.concatenate([[0], stratum_stops[:-1]]), stratum_stops)

    opens_group = np.empty(n, np.bool_)
    np.not_equal(time[1:], time[:-1], out=opens_group[1:])
    if continues is not None:
        opens_group[1:] |= np.diff(take(continues, order))
    opens_group[0] = opens_group[stratum_stops[:-1]] = True
    starts = np.flatnonzero(opens_group)
    stratum_bounds = starts.searchsorted(np.concatenate([[0], stratum_stops]))
    weights = None if case_weights is None else take(case_weights, order)
    bounds, mass = _tally(starts, take(kind, order), weights)

    time = time[starts]
    entrants = None if entry is None else _entrants(entry, strata, time, stratum_bounds)
    unfinished = Timeline(order, weights, time, bounds, mass, np.empty(0), stratum_bounds, entrants)
    return _with_later(unfinished, case_weights)


def reweigh(timeline: Timeline, weights: Floats) -> Timeline:
    """The same subjects under other case weights, which need no sorting."""
    sizes = np.diff(timeline.bounds.ravel()[:-2])
    by_position = take(weights, timeline.order)
    mass = _mass(np.arange(len(sizes)).repeat(sizes), by_position, len(timeline.time))
    return _with_later(replace(timeline, weights=by_position, mass=mass), weights)


def _with_later(timeline: Timeline, weights: Floats | None) -> Timeline:
    strata, entrants = timeline.stratum_bounds, timeline.entrants
    later = _later(timeline.mass.sum(axis=0), strata, entrants, weights)
    if entrants is not None and weights is not None:  # fractions never quite cancel
        counted = np.add.reduceat(np.sign(weights)[timeline.order], timeline.bounds[:-1, 0])
        later *= _later(counted, strata, entrants, np.sign(weights)) > 0
    return replace(timeline, later=later)


def _later(
    mass: Floats, stratum_bounds: Integers, entrants: Entrants | None, weights: Floats | None
) -> Floats:
    """By group, the weight that leaves in later groups less that which enters in them."""
    if entrants is not None:
        entering = None if weights is None else take(weights, entrants.rows)
        mass = mass - np.bincount(entrants.first_group, entering, len(mass))
    later = np.append(mass[1:], 0)  # shifted, not subtracted, to be 0 where nobody is left
    later[stratum_bounds[1:] - 1] = 0
    accumulate(later, stratum_bounds, backwards=True)
    return later


def _entrants(
    entry: Floats, strata: Integers | None, time: Floats, stratum_bounds: Integers
) -> Entrants | None:
    opening = time[0] if strata is None else time[stratum_bounds[strata]]
    rows = np.flatnonzero(entry >= opening).astype(np.uint32)
    if len(rows) == 0:
        return None
    stops = _sort_by_stratum(rows, strata)
    entry = take(entry, rows)
    sort_ranges(entry, rows, np.concatenate([[0], stops[:-1]]), stops)
    if not is_short(len(rows)):
        from .kernels import loops

        first_group = np.empty(len(rows), np.int64)
        loops.first_later(time, stratum_bounds, entry, stops, first_group)
        return Entrants(rows, first_group)
    own = 0 if strata is None else strata[rows]
    return Entrants(rows, groups_passed(time, stratum_bounds, own, entry, "right"))


def groups_passed(
    time: Floats, stratum_bounds: Integers, stratum: Integers | int, until: Floats, side: Side
) -> Integers:
    """Search the times of the groups for each of ``until``, within its ``stratum``."""
    # Complex numbers sort by real part, then imaginary: by stratum, then time.
    keys = np.arange(len(stratum_bounds) - 1).repeat(np.diff(stratum_bounds)) + 1j * time
    return keys.searchsorted(stratum + 1j * until, side=side)


def _sort_by_stratum(rows: Positions, strata: Integers | None) -> Integers:
    """Sort ``rows`` in place, and return where each stratum stops."""
    everything = np.array([0]), np.array([len(rows)])
    if strata is None:
        return everything[1]
    codes = take(strata, rows)
    sort_ranges(codes.astype(np.float64), rows, *everything)
    return np.bincount(codes).cumsum()


def _tally(starts: Integers, kind: Integers, weights: Floats | None) -> tuple[Positions, Floats]:
    """The ``bounds`` and the ``mass`` of the groups that begin at ``starts``."""
    bounds = np.full((len(starts) + 1, 3), len(kind), np.uint32)
    if is_small(len(kind)):
        cell = 3 * (np.bincount(starts, minlength=len(kind)).cumsum() - 1) + kind
        sizes = np.bincount(cell, minlength=3 * len(starts))
        bounds[:-1] = (sizes.cumsum() - sizes).reshape(-1, 3)
        return bounds, _mass(cell, weights, len(starts))
    from .kernels import loops

    mass = np.zeros((3, len(starts)))
    loops.tally(starts, kind, np.empty(0) if weights is None else weights, bounds, mass)
    return bounds, mass


def _mass(cell: Integers, weights: Floats | None, n_groups: int) -> Floats:
    """``cell`` is three times each position's group, plus its kind."""
    return np.bincount(cell, weights, 3 * n_groups).reshape(-1, 3).T.astype(np.float64, order="C")
