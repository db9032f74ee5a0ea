"""The tested rows of several folds as one cohort, with weights borrowed from all the data.

Each fold is a stratum. Pairs then form only within a fold and the counts are pooled, by the code
that does so for any strata. The copies of a subject in repeated folds are one cluster.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._counting.contest import ControlSurvival
from .._data.cohort import Cohort
from .._data.options import Options
from .._types import Flags, Floats, Integers
from .by_risk import ByRisk
from .estimated import estimated_from
from .source import Censoring
from .weights import Chance, Fit, PairWeights, Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Stack(Cohort):
    whole: Cohort
    rows: Integers  # of the whole
    fold: Integers
    n_folds: int  # the rows of a further one are untested, and stand here only since they move G

    @property
    def scored(self) -> Flags:
        return self.fold < self.n_folds

    @property
    def given_row(self) -> Integers:
        return self.rows

    @property
    def given_stratum(self) -> Integers:
        return self.whole.stratum[self.rows]

    @cached_property
    def _tested(self) -> Cohort:
        return self.whole.take(np.unique(self.rows[self.scored]))

    def sizes(self, until: float = np.inf) -> tuple[int, int]:
        return self._tested.sizes(until)

    def n_followed(self, at: float) -> int:
        return self._tested.n_followed(at)

    @cached_property
    def event_times(self) -> Floats:
        return self.whole.event_times

    def starting_times(self, at: float) -> Floats:
        return self.whole.starting_times(at)

    def by_given_row(self, influence: Floats) -> Floats:
        return np.bincount(self.rows, influence).astype(np.float64)

    @property
    def doubles_pairs(self) -> bool:
        return self.whole.cluster is None and self.strata_in_clusters

    @property
    def paired_within(self) -> Integers | None:
        if self.strata_in_clusters or self.whole.cluster is None:
            return super().paired_within
        return self.fold  # which may hold few clusters

    @cached_property
    def design(self) -> dict[str, Any]:
        return self.whole.design | {"n_splits": self.n_folds}

    def shared_among_copies(self, by_row: Floats) -> Floats:
        shares: Floats = by_row[self.rows] / np.bincount(self.rows)[self.rows]
        return shares


def stack(whole: Censoring, folds: Mapping[str, Integers], *, with_untested: bool) -> Censoring:
    """``folds`` holds the tested rows of each, by name. Untested rows are censored at time 0."""
    cohort, parts = whole.cohort, list(folds.values())
    by_risk = isinstance(whole, ByRisk)  # only the tested rows have predictions to be grouped by
    if with_untested and not by_risk:
        parts.append(np.setdiff1d(np.arange(len(cohort)), np.concatenate(parts)))
    rows, fold = np.concatenate(parts), np.arange(len(parts)).repeat([*map(len, parts)])
    tested = fold < len(folds)

    names = [*folds, "untested"]
    inner = np.array([""]) if cohort.stratum_labels is None else cohort.stratum_labels
    codes, strata = np.unique(fold * len(inner) + cohort.stratum[rows], return_inverse=True)
    labels = [
        f"{names[c // len(inner)]}, {inner[c % len(inner)]}".removesuffix(", ") for c in codes
    ]
    if spells := cohort.spells:
        spells = replace(
            spells,
            entry=np.where(tested, spells.entry[rows], -1),
            subject=None if spells.subject is None else spells.subject[rows],
            continues=spells.continues[rows] & tested,
            last=spells.last[rows],
        )
    stacked = Stack(
        time=cohort.time[rows] * tested,
        event=cohort.event[rows] & tested,
        competing=None if cohort.competing is None else cohort.competing[rows] & tested,
        weights=None if cohort.weights is None else cohort.weights[rows],
        strata=strata,
        stratum_labels=np.array(labels, dtype=object),
        cluster=rows if cohort.units is None else cohort.units[rows],
        spells=spells,
        tmin=cohort.tmin,
        entry=None if cohort.entry is None else cohort.entry[rows],
        cause=cohort.cause,
        failed_early=None if cohort.failed_early is None else cohort.failed_early[rows],
        whole=cohort,
        rows=rows,
        fold=fold,
        n_folds=len(folds),
    )
    return ByRisk(stacked) if by_risk else Borrowed(stacked, whole)


@dataclass(frozen=True, eq=False)
class Borrowed(Censoring):
    cohort: Stack
    whole: Censoring

    @property
    def source(self) -> str:
        return self.whole.source

    def take(self, rows: Integers) -> Censoring:
        """The rising ``rows`` must hold every copy of their subjects. G is fitted on those."""
        subjects, place = np.unique(self.cohort.rows[rows], return_inverse=True)
        fold = self.cohort.fold[rows]
        folds = {f"fold {k + 1}": place[fold == k] for k in np.unique(fold)}
        return stack(self.whole.take(subjects), folds, with_untested=False)

    def reweigh(self, weights: Floats) -> "Borrowed":
        """The copies of a row must have one weight."""
        by_row = self.whole.cohort.case_weights.copy()
        by_row[self.cohort.rows] = weights
        return Borrowed(replace(self.cohort, weights=weights), self.whole.reweigh(by_row))

    def weigh_pairs(self, groups: Integers, options: Options) -> PairWeights:
        timeline, rows = self.cohort.timeline, self.cohort.rows
        there = self.whole.cohort.group[rows[timeline.order[timeline.bounds[groups, 0]]]]
        distinct, which = np.unique(there, return_inverse=True)
        found = self.whole.weigh_pairs(distinct, options)
        control = found.control
        if isinstance(control, ControlSurvival):
            control = ControlSurvival(
                control.curves.take(rows), control.column[which], control.floor
            )
        elif isinstance(control, Chance):
            control = control.take(which)
        case, own = found.case and found.case.take(which), found.own and found.own.take(rows)
        fit = found.fit and _BorrowedFit(found.fit, self.cohort)
        return PairWeights(found.eps, case, control, own, fit)

    def weigh_subjects(self, options: Options) -> Iterator[Status]:
        return map(self._in_folds, self.whole.statuses(options))

    def _in_folds(self, whole: Status) -> Status:
        """Untested rows get no weight, and the others make up for them."""
        cohort, rows, tested = self.cohort, self.cohort.rows, self.cohort.scored
        weights = cohort.case_weights
        total, of_tested = weights.sum(), np.sum(weights * tested)

        def through(sensitivity: Floats) -> Floats:
            assert whole.through_weights is not None
            summed = np.bincount(rows, sensitivity, len(whole.case)).astype(np.float64)
            by_row = np.broadcast_to(whole.through_weights(summed), len(summed))
            by_scale: Floats = np.sum(weights * sensitivity) * (1 / total - tested / of_tested)
            return cohort.shared_among_copies(by_row) + by_scale

        weight, case = whole.weight[rows] * tested * (total / of_tested), whole.case[rows] & tested
        moves = None if whole.through_weights is None else through
        return Status(whole.at, case, weight, weights, cohort.strata, whole.n_floored, moves)


def own_source(censoring: Censoring) -> Censoring:
    """The source that the cohort would have if ``censoring`` were left out."""
    if isinstance(cohort := censoring.cohort, Stack):
        return Borrowed(cohort, estimated_from(cohort.whole))
    return estimated_from(cohort)


@dataclass(frozen=True)
class _BorrowedFit:
    fit: Fit
    cohort: Stack

    @property
    def survival(self) -> Floats:
        return self.fit.survival

    def add_effect(self, exposure: Floats, influence: Floats) -> None:
        effect = np.zeros(len(self.cohort.whole))
        self.fit.add_effect(exposure, effect)
        influence += self.cohort.shared_among_copies(effect)
