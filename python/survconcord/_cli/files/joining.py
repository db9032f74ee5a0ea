"""Bring several files into the same order of subjects, and drop those with missing values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError, SurvConcordWarning, warn
from .names import key, quote
from .records import Records


def with_same_rows_left_out(files: Sequence[Records]) -> list[Records]:
    """A file that lacks a column of --where loses the subjects that the others lost by it."""
    kept = [file.values["id"] for file in files if file.n_left_out and "id" in file.values]
    n_columns = len({key(name) for name, _ in files[0].layout.options.where})
    narrowed = []
    for file in files:
        if kept and "id" in file.values and len(file.layout.conditions) < n_columns:
            keep = np.all([pd.Series(file.values["id"]).isin(ids) for ids in kept], axis=0)
            n_rows = int(np.sum(~keep)) * (len(file.grid or ()) if file.layout.is_long else 1)
            file = replace(file.take(np.flatnonzero(keep)), n_left_out=file.n_left_out + n_rows)
        narrowed.append(file)
    return narrowed


def join(files: Sequence[Records]) -> list[Records]:
    """The same complete subjects from each file, in the order of the first."""
    if len(files) > 1:
        files = [_identified(file) for file in files]
        files = [files[0], *(file.take(_match(files[0], file)) for file in files[1:])]
    incomplete = np.any([file.incomplete for file in files], axis=0)
    for file in files:
        if incomplete.any() and file.repeats_ids:  # losing one row could hide a subject's event
            ids = pd.Series(file.values["id"])
            incomplete = ids.isin(ids[incomplete]).to_numpy()
    keep = np.flatnonzero(~incomplete)
    if not len(keep):
        worst = max(files, key=lambda file: int(file.incomplete.sum()))
        raise InputError(f"No subject is left once those with missing values in {worst.name} go.")
    first, *others = (file.take(keep) for file in files)
    for other in others:
        _check_same_outcomes(first, other)
    return [first, *others]


def _identified(file: Records) -> Records:
    if "id" not in file.values:
        return file
    return file.take(np.flatnonzero(file.values["id"] != ""))


def _match(first: Records, other: Records) -> NDArray[np.intp]:
    """The row of ``other`` for each row of ``first``."""
    if "id" in first.values and "id" in other.values:
        _warn_of_row_names(first, other)
        _warn_of_row_names(other, first)
        rows = _find_ids(first, other)
        if len(other.lines) > len(rows):
            _find_ids(other, first)
        return rows
    n_rows, without, partner = len(first.lines), first, other
    if "id" in first.values:
        without, partner = other, first
    # Against ids, only the same outcomes show that the order is the same.
    is_checked = "time" in first.values and "time" in other.values
    for file, rest in ((first, other), (other, first)):
        if file.predictions.shape[1] == len(rest.lines) != len(file.lines) and file.layout.curves:
            raise InputError(
                f"{file.name} seems to have a column for each subject of {rest.name}, but no first "
                "column of times. Save it with its index of times, or with a row for each subject."
            )
    for file in () if is_checked else (partner, without):
        if "id" in file.values or file.layout.may_have_ids:
            # Not for predictions: their labels may be all that shows a model's own order.
            bare = f" If the subjects are in one order, save {file.name} without ids or index."
            raise without.layout.no_id(
                f"{file.name} seems to have ids, so row order will not do",
                bare if "time" in file.values else "",
            )
    if n_rows != len(other.lines):
        raise without.layout.no_id(
            f"its {len(without.lines):,} rows cannot be matched in order with the "
            f"{len(partner.lines):,} of {partner.name}"
        )
    if not is_checked:
        warn(
            f"{first.name} and {other.name} have no ids, and are matched by row order.",
            SurvConcordWarning,
            "doubtful-file",
        )
    return np.arange(n_rows)


def _warn_of_row_names(bare: Records, both: Records) -> None:
    """Labels without a name may be the other file's ids, or the row names that it also has."""
    table, names = bare.layout.table, both.values.get("row_names")
    unnamed = bare.layout.roles["id"] in table.unnamed or "times_in" in table.details
    if not unnamed or names is None or np.array_equal(names, both.values["id"]):
        return
    if set(names) == set(bare.values["id"]):
        warn(
            f"The labels in {bare.name} were matched with the ids of {both.name}, but fit its row "
            "names too. If they are row names, give --id 'column 1'.",
            SurvConcordWarning,
            "doubtful-file",
        )


def _find_ids(wanted: Records, within: Records) -> NDArray[np.intp]:
    ids, with_entry = wanted.values["id"], wanted.repeats_ids or within.repeats_ids
    for file, other in ((wanted, within), (within, wanted)):
        if with_entry and "entry" not in file.values:
            raise InputError(
                f"Some subjects have several rows in {other.name}, so {file.name} needs the same "
                f"rows, with the column {quote(file.layout.options.entry)} (--entry) to match "
                "them by."
            )
    known, sought = (pd.Index(x.keys(with_entry), tupleize_cols=False) for x in (within, wanted))
    rows: NDArray[np.intp] = known.get_indexer(sought)
    if (unmatched := rows < 0).any():
        row = int(np.argmax(unmatched))
        advice = "" if ids[row].isascii() else " If its letters look wrong here, give --encoding."
        entry = f" with the entry {float(wanted.values['entry'][row])!r}" if with_entry else ""
        raise InputError(
            f"{wanted.place(row, 'id')}: the id {quote(ids[row])}{entry} is not in {within.name}. "
            f"{unmatched.sum():,} of {len(ids):,} ids are unmatched; the files must hold the same "
            f"subjects (--id names the column).{advice}"
        )
    return rows


def _check_same_outcomes(first: Records, other: Records) -> None:
    # Programs round to different numbers of digits. Only the first file's times are used.
    for role in (x for x in ("time", "event", "entry") if x in first.values and x in other.values):
        differs = ~np.isclose(first.values[role], other.values[role], rtol=1e-6, atol=0)
        if differs.any():
            row = int(np.argmax(differs))
            by_id = "id" in first.values and "id" in other.values
            raise InputError(
                f"{other.place(row, role)}: the {role} differs from that at "
                f"{first.place(row, role)}. Models are compared on the same outcomes: "
                + ("choose them with --outcomes." if by_id else "match the rows by ids with --id.")
            )
