"""Rows that are observed on (entry, time], of which a subject may have several."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Flags, Floats, Integers
from .vectors import as_groups, refuse

_ROUNDING = 1e-12  # a row that starts this near the end of the one before, relatively, joins it


@dataclass(frozen=True)
class Spells:
    """When each row starts, and what becomes of its subject when it stops."""

    entry: Floats
    subject: Integers | None  # None if each row is a subject of its own
    continues: Flags  # it stops without an event, and the subject's next row starts there
    last: Flags  # the subject has no later row in this stratum
    plain: bool  # joining up the rows would leave data that are only right-censored
    has_ids: bool = True


def as_spells(
    start: Floats | None,
    ids: Any,
    time: Floats,
    event: Flags,
    competing: Flags | None,
    strata: Integers | None,
    cluster: Integers | None,
) -> Spells | None:
    """Check entries and ids. None if they change nothing: one row each, all from the start."""
    n = len(time)
    subject = None if ids is None else as_groups(ids, "id", n)[0]
    if subject is not None and subject.max(initial=-1) == n - 1:
        subject = None
    if start is None and subject is not None:
        repeated = np.bincount(subject)[subject] > 1
        remedy = (
            "Without `entry` every row starts at 0, so a subject's rows overlap. Pass `entry`; or, "
            "if the rows are separate units that belong together, `cluster` in place of `id`."
        )
        refuse(repeated, np.asarray(ids).ravel(), "id", "not repeat", remedy)
    if start is None or n == 0:
        return None
    remedy = "A row is observed after its entry and up to its time: remove those of no length."
    refuse(start >= time, start, "entry", "come before `time`", remedy)
    continues, last = np.zeros(n, np.bool_), np.ones(n, np.bool_)
    if subject is None:
        spells = Spells(start, None, continues, last, plain=False, has_ids=ids is not None)
        return spells if start.max() >= time.min() else None

    row, following = _successions(subject, start)
    stop = time.take(row)
    gap = start.take(following) - stop
    joined = np.abs(gap) <= _ROUNDING * stop
    remedy = "It starts before that subject's previous row stops."
    _refuse_rows(
        following[(gap < 0) & ~joined], start, "entry", "not overlap within an `id`", remedy
    )
    if competing is not None:
        expected, remedy = "end at a competing event", "That subject's previous row has one."
        _refuse_rows(following[competing[row]], start, "entry", expected, remedy)
    if cluster is not None:
        moved = following[cluster[row] != cluster[following]]
        remedy = "Give all the rows of a subject one cluster."
        _refuse_rows(
            moved, time, "cluster", "not change within an `id`", f"That is its time. {remedy}"
        )
    if ((gap != 0) & joined).any():
        start = start.copy()
        start[following[joined]] = stop[joined]
    goes_on = joined & ~event.take(row)
    moves = np.False_ if strata is None else strata.take(row) != strata.take(following)
    continues[row], last[row] = goes_on, moves
    plain = bool(goes_on.all() and not moves.any())
    if plain:
        delayed = start >= time.min(where=~continues, initial=np.inf)
        delayed[following] = False
        plain = not delayed.any()
    return Spells(start, subject, continues, last, plain)


def _successions(subject: Integers, entry: Floats) -> tuple[Integers, Integers]:
    """The rows that have a later one of their subject, and those later rows."""
    same = subject[1:] == subject[:-1]
    order = None
    # Most files hold each subject's rows together and in order, which saves the sort.
    if np.count_nonzero(~same) > subject.max() or (same & (entry[1:] < entry[:-1])).any():
        order, same = _by_subject_and_entry(subject, entry)
    row = np.flatnonzero(same)
    return (row, row + 1) if order is None else (order[row], order[row + 1])


def _by_subject_and_entry(subject: Integers, entry: Floats) -> tuple[Integers, Flags]:
    """The rows in that order, and whether each has the subject of the next.

    One sort of whole numbers is ten times as fast as ``lexsort``. Each holds the subject, as many
    bits of the entry as fit, and the row; the few that those bits leave tied are sorted again.
    """
    row_bits = len(entry).bit_length()
    entry_bits = min(63 - 2 * row_bits, 40)
    keys = (entry / (entry.max() or 1) * (2**entry_bits - 1)).astype(np.int64)
    keys |= subject.astype(np.int64, copy=False) << entry_bits
    keys <<= row_bits
    keys |= np.arange(len(keys))
    keys.sort()
    order = keys & (2**row_bits - 1)
    keys >>= row_bits
    tied = np.flatnonzero(keys[1:] == keys[:-1])
    tied = np.union1d(tied, tied + 1)
    order[tied] = order[tied][np.lexsort((entry[order[tied]], keys[tied]))]
    keys >>= entry_bits
    return order, keys[1:] == keys[:-1]


def _refuse_rows(rows: Integers, values: Floats, name: str, expected: str, remedy: str) -> None:
    bad = np.zeros(len(values), np.bool_)
    bad[rows] = True
    refuse(bad, values, name, expected, remedy)


def seem_joined(entry: Floats, time: Floats) -> bool:
    """Whether rows that came without ids plainly continue one another.

    Whole ages match by chance, so a match is not enough. Either rows start where the row above
    stops far more often than chance would have it, or each late start has a stop of its own.
    """
    step = 1 + len(time) // 20_000  # a sample gives the chance of a match
    values, counts = np.unique(time[::step], return_counts=True)
    at = values.searchsorted(entry[::step]).clip(max=len(values) - 1)
    chance = np.mean(counts[at] * (values[at] == entry[::step])) / counts.sum()
    late = entry[entry > entry.min()]
    adjacent = np.count_nonzero(entry[1:] == time[:-1])
    expected = chance * len(time)
    if adjacent >= max(2, len(late) / 10, expected + 4 * np.sqrt(expected)):
        return True
    if len(late) < 5 or not np.isin(late[:20], time).all():
        return False
    starts, needed = np.unique(late, return_counts=True)
    stops = np.sort(time)
    return bool((stops.searchsorted(starts, "right") - stops.searchsorted(starts) >= needed).all())
