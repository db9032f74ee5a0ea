"""The subjects: what happened to each, and the weights and groups that go with it."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._counting.timeline import Timeline, build_timeline, reweigh
from .._errors import collect_warnings, issue
from .._types import Flags, Floats, Integers
from .spells import Spells, as_spells

FEW_ROWS = 5  # so few rows cannot show a risk


Made = TypeVar("Made")


class Memo(dict[Hashable, Any]):
    """Work that several measures or models share."""

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """Call ``make`` only the first time. Every caller gets its warnings."""
        if key not in self:
            with collect_warnings() as held:
                self[key] = make(), held
        made: Made = self[key][0]
        for warning in self[key][1]:
            issue(warning)
        return made


@dataclass(frozen=True, eq=False)
class Cohort:
    """Checked follow-up. ``event`` marks the events of interest, and ``competing`` the others."""

    time: Floats
    event: Flags
    competing: Flags | None = None
    weights: Floats | None = None
    strata: Integers | None = None
    stratum_labels: NDArray[Any] | None = None
    cluster: Integers | None = None
    labels: Any = None  # the pandas index that the arguments shared, if any
    spells: Spells | None = None  # None if each subject has one row, which starts at 0
    tmin: float | None = None  # events up to this time are marked as censored
    entry: Floats | None = None  # as given, even if all have entered by the first time
    cause: int | None = None
    failed_early: Flags | None = None  # those who had any event by `tmin`
    memo: Memo = field(default_factory=Memo, init=False)

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def timeline(self) -> Timeline:
        entry = self.spells.entry if self.spells else None
        continues = self.spells.continues if self.spells and self.subject is not None else None
        outcomes = self.time, self.event, self.competing
        return build_timeline(*outcomes, self.weights, self.strata, entry, continues)

    @cached_property
    def group(self) -> Integers:
        """Each row's group on the timeline: those who share its stratum and its time."""
        return self.timeline.group_of_subjects()

    @property
    def in_time(self) -> Integers:
        """The rows in order of time, whatever their strata. At one time the censored come last."""
        return (
            self.timeline.order if self.strata is None else np.lexsort((self.censored, self.time))
        )

    def reweigh(self, weights: Floats) -> "Cohort":
        """The same subjects under other case weights. They need not be sorted again."""
        other = replace(self, weights=weights)
        vars(other)["timeline"] = reweigh(self.timeline, weights)
        return other

    def take(self, rows: Integers) -> "Cohort":
        """A cohort of some of the rows. Clusters keep their numbers."""

        def some(values: Any) -> Any:
            return None if values is None else values[rows]

        time, event, competing = self.time[rows], self.event[rows], some(self.competing)
        strata, names, cluster = some(self.strata), self.stratum_labels, some(self.cluster)
        if names is not None:
            kept, strata = np.unique(strata, return_inverse=True)
            names = names[kept]
        entry = some(self.spells.entry if self.spells else self.entry)
        spells = as_spells(entry, some(self.subject), time, event, competing, strata, cluster)
        if spells and self.spells:
            spells = replace(spells, has_ids=self.spells.has_ids)
        groups = some(self.weights), strata, names, cluster
        early = some(self.failed_early)
        return Cohort(
            time, event, competing, *groups, None, spells, self.tmin, entry, self.cause, early
        )

    @property
    def censored(self) -> Flags:
        return ~self.event if self.competing is None else ~(self.event | self.competing)

    @cached_property
    def case_weights(self) -> Floats:
        return np.ones(len(self)) if self.weights is None else self.weights

    @property
    def mean_weight(self) -> float:
        return 1.0 if self.weights is None else float(self.weights.mean())

    @property
    def stratum(self) -> Integers:
        """Each row's stratum, which is 0 if there are none."""
        return np.zeros(len(self), np.int64) if self.strata is None else self.strata

    @property
    def given_row(self) -> Integers:
        """Each row's place among those that the user gave. A stack of folds repeats some."""
        return np.arange(len(self))

    @property
    def given_stratum(self) -> Integers:
        """The same, but for the folds that a stack adds to the user's strata."""
        return self.stratum

    @property
    def subject(self) -> Integers | None:
        """Whose each row is, if some subjects have several."""
        return self.spells.subject if self.spells else None

    @property
    def units(self) -> Integers | None:
        """The independent units of errors and resampling, unless those are the rows."""
        return self.subject if self.cluster is None else self.cluster

    @property
    def scored(self) -> Flags:
        """The rows that have predictions. In a stack of folds some may not."""
        return np.ones(len(self), np.bool_)

    @property
    def passing(self) -> Flags:
        """The rows that outlast ``tmin``, and so take part in a measure at a horizon."""
        return self.time > (-np.inf if self.tmin is None else self.tmin)

    def entered(self, at: float) -> Flags:
        return np.ones(len(self), np.bool_) if self.entry is None else self.entry < at

    def sizes(self, until: float = np.inf) -> tuple[int, int]:
        """The number of subjects, and that of their events of interest up to a time."""
        n_subjects = len(self) if self.subject is None else int(self.subject.max()) + 1
        return n_subjects, int(np.count_nonzero(self.event & (self.time <= until)))

    def n_followed(self, at: float) -> int:
        """The subjects who are still under observation, and free of any event, at a time."""

        def count() -> int:
            followed = (self.time > at) | ((self.time == at) & self.censored)
            return int(np.count_nonzero(followed & self.entered(at) & (self.case_weights > 0)))

        return self.memo.once(("followed", at), count)

    @cached_property
    def event_times(self) -> Floats:
        """The time of each event of interest, in rising order."""
        return np.sort(self.time[self.event])

    def starting_times(self, at: float) -> Floats:
        """Where a risk by ``at`` starts: at ``tmin``, and where the first few have entered."""
        starts = [] if self.tmin is None else [self.tmin]
        if self.entry is not None:
            kept = self.passing & (self.entry < at) & (self.case_weights > 0)
            entry, strata = self.entry[kept], self.stratum[kept]
            sizes = np.bincount(strata)
            places = sizes.cumsum() - sizes + np.minimum(FEW_ROWS - 1, sizes // 10)
            opens = entry[np.lexsort((entry, strata))[places[sizes > 0]]].max(initial=0)
            starts += [opens] * bool(opens > (self.tmin or 0))
        return np.array(starts, np.float64)

    def contributions(self, influence: Floats) -> Floats:
        """Weight times influence, summed within units: the independent parts of an error."""
        parts = influence if self.weights is None else influence * self.weights
        if self.units is None:
            return parts
        return np.bincount(self.units, parts).astype(np.float64, copy=False)

    def by_given_row(self, influence: Floats) -> Floats:
        """The influence of each row that the user gave. A stack of folds repeats some rows."""
        return influence

    @cached_property
    def strata_in_clusters(self) -> bool:
        """Whether each stratum lies inside one cluster, as when both are the hospital."""
        if self.strata is None or self.cluster is None:
            return False
        home = np.zeros(self.strata.max() + 1, self.cluster.dtype)
        home[self.strata] = self.cluster
        return bool((home[self.strata] == self.cluster).all())

    @property
    def doubles_pairs(self) -> bool:
        """Whether R's ``concordance`` would count each pair twice in its standard error."""
        return self.strata_in_clusters

    @property
    def paired_within(self) -> Integers | None:
        """Groups within which pairs form, and in which both members often share a cluster."""
        return self.strata if self.strata_in_clusters else None

    def count_pairs_once(self, through_pairs: Floats) -> None:
        """Correct, in place, the influence that flows through pairs.

        Suppose that hospital is both the stratum and the cluster. Both members of a pair then come
        from one hospital, so its sum of influence holds the pair twice. Taking half of the
        hospital's mean influence from each of its subjects corrects that.
        """
        if (group := self.paired_within) is not None:
            sizes = np.bincount(group, self.case_weights)
            totals = np.bincount(group, self.case_weights * through_pairs)
            through_pairs -= (totals / np.where(sizes > 0, sizes, 1))[group] / 2

    @cached_property
    def design(self) -> dict[str, Any]:
        """What a result's ``Settings`` say of the follow-up."""
        sizes = None if self.cluster is None else np.bincount(self.cluster, self.weights)
        return {
            "cause": self.cause,
            "tmin": self.tmin,
            "weighted": self.weights is not None,
            "n_strata": None if self.stratum_labels is None else len(self.stratum_labels),
            "n_clusters": None if sizes is None else int(np.count_nonzero(sizes)),
            "entry": self.spells is not None,
            "n_rows": None if self.subject is None else len(self),
        }

    @cached_property
    def fingerprint(self) -> str:
        """A digest that two results share only if they scored the same subjects alike."""
        digest = hashlib.sha256()
        for part in (self.time + 0.0, self.event, self.competing, self.weights):
            digest.update(b"-" if part is None else part.data)
        for codes in (self.strata, self.cluster):
            digest.update(b"-" if codes is None else codes.astype(np.int64).data)
        if self.spells:
            digest.update((self.spells.entry + 0.0).data)
            digest.update(b"-" if self.subject is None else self.subject.astype(np.int64).data)
        return digest.hexdigest()
