"""Which rows train and which are tested, in each split."""

import heapq
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._data.cohort import Cohort
from ..._errors import InputError
from ..._messages import by_language
from ..._scalars import as_count
from ..._types import Integers, Numbers


class Splitter(Protocol):
    """One of scikit-learn's, such as ``GroupKFold``."""

    def split(self, X: Any, y: Any, groups: Any) -> Iterable[Sequence[Numbers]]: ...


class Split(NamedTuple):
    repeat: int  # from 1, as is the fold
    fold: int
    train: Integers
    test: Integers

    def __str__(self) -> str:
        return f"fold {self.fold}" + f" of repeat {self.repeat}" * (self.repeat > 1)


def as_splits(
    cv: Any, n_repeats: int, cohort: Cohort, X: Any, rng: np.random.Generator
) -> list[Split]:
    n_repeats = as_count(n_repeats, "n_repeats")
    kind = np.where(cohort.event, 1, 2 * ~cohort.censored)
    if isinstance(cv, Real):
        splits = []
        for repeat in range(1, n_repeats + 1):
            fold = _deal(as_count(cv, "cv"), cohort, kind, rng)
            for k in range(fold.max() + 1):
                splits.append(Split(repeat, k + 1, *map(np.flatnonzero, (fold != k, fold == k))))
        return splits
    if n_repeats != 1:
        raise InputError(
            "`n_repeats` needs a number of folds in `cv`; a splitter or a list makes its own "
            "repeats.",
            "n_repeats",
        )
    if hasattr(cv, "split") and not isinstance(cv, str | type):
        try:
            cv = list(cv.split(X, kind, cohort.units))
        except ValueError as error:
            lacks = cohort.units is None and "groups" in str(error)
            remedy = " Pass the groups as `cluster`." * lacks
            raise InputError(f"`cv` could not split the rows: {error}{remedy}", "cv") from error
    pairs = list(cv) if isinstance(cv, Iterable) else []
    if not pairs or not all(hasattr(pair, "__len__") and len(pair) == 2 for pair in pairs):
        raise InputError(
            "`cv` must be a number of folds, a splitter, or a list of (train, test) pairs of row "
            "positions.",
            "cv",
        )
    splits = [_checked(k, train, test, cohort) for k, (train, test) in enumerate(pairs, 1)]
    return _in_repeats(splits, len(cohort))


def _in_repeats(splits: list[Split], n: int) -> list[Split]:
    """Number the repeats, if the splits fall into equal runs that each test every row once."""
    n_folds = int(np.cumsum([len(split.test) for split in splits]).searchsorted(n)) + 1
    for start in range(0, len(splits), n_folds):
        tested = np.concatenate([split.test for split in splits[start : start + n_folds]])
        if len(splits) % n_folds or not np.array_equal(np.sort(tested), np.arange(n)):
            return splits
    return [
        split._replace(repeat=k // n_folds + 1, fold=k % n_folds + 1)
        for k, split in enumerate(splits)
    ]


def _deal(n_folds: int, cohort: Cohort, kind: Integers, rng: np.random.Generator) -> Integers:
    """Each row's fold. The folds get like numbers of events, and then of rows."""
    n, units = len(cohort), cohort.units
    n_units = n if units is None else int(units.max()) + 1
    if not 2 <= n_folds <= n_units:
        what = "subjects" if cohort.cluster is None else "clusters"
        raise InputError(f"`cv` must be from 2 to the {n_units:,} {what}; got {n_folds}.", "cv")
    fold = np.empty(n_units, np.int64)
    if units is None:
        strata = np.zeros(n) if cohort.strata is None else cohort.strata
        fold[np.lexsort((rng.random(n), strata, kind))] = np.arange(n) % n_folds
        return fold
    events, sizes = np.bincount(units, cohort.event), np.bincount(units)
    # Those with most events go first, to the fold with fewest. The noise makes repeats differ.
    order = np.argsort(-(events + 0.01) * rng.lognormal(0, 0.3, n_units))
    loads = [(0.0, 0.0, k) for k in range(n_folds)]
    for some in (order[events[order] > 0], order[events[order] == 0]):
        for unit in some.tolist():
            first, rows, k = loads[0]
            fold[unit] = k
            heapq.heapreplace(loads, (first + events[unit], rows + sizes[unit], k))
        loads = sorted((0.0, rows, k) for _, rows, k in loads)
    return fold[units]


def _checked(fold: int, train: Any, test: Any, cohort: Cohort) -> Split:
    n, parts = len(cohort), []
    for rows in map(np.asarray, (train, test)):
        if rows.dtype == np.bool_ and rows.shape == (n,):
            rows = np.flatnonzero(rows)
        whole = rows.ndim == 1 and len(rows) and rows.dtype.kind in "iu"
        if not (whole and rows.min() >= 0 and rows.max() < n):
            raise InputError(
                f"Both parts of fold {fold} in `cv` must be positions of rows, 0 to {n - 1}.",
                "cv",
            )
        parts.append(rows.astype(np.int64))
    train, test = parts
    if len(np.unique(test)) < len(test):
        raise InputError(f"Fold {fold} in `cv` tests a row twice.", "cv")
    unit = np.arange(n) if cohort.units is None else cohort.units
    if np.isin(unit[test], unit[train]).any():
        what = "subject" if cohort.cluster is None else "cluster"
        raise InputError(
            f"Fold {fold} in `cv` tests a {what} that it also trains on, which flatters the "
            f"models. Give `cv` a number, or splits that keep each {what} whole"
            + by_language(" (GroupKFold).", r="."),
            "cv",
        )
    return Split(1, fold, train, test)
