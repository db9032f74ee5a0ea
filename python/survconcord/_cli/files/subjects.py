"""From a record for each row to a record for each subject, or for each of its entries."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError, SurvConcordWarning, warn
from .names import quote, quote_all
from .records import Records, read_columns


def one_per_subject(records: Records) -> Records:
    """Gather a long file's rows by id; check that any other file has each id once."""
    if records.layout.is_long:
        return _widen(records.take(np.flatnonzero(records.values["id"] != "")))
    if "id" in records.values:
        ids, keys = records.values["id"], records.keys(records.repeats_ids)
        # Sorting the hashes clears most files in a third of the time of a table of strings.
        hashes = np.sort(np.fromiter(map(hash, keys), np.int64, len(ids)))
        if (
            not np.diff(hashes).all()
            and (repeats := pd.Series(keys).duplicated().to_numpy() & (ids != "")).any()
        ):
            row = int(np.argmax(repeats))
            raise _repeated(records, row, keys.tolist().index(keys[row]))
    elif "likely_id" in records.values and "cluster" not in records.values:
        layout, ids = records.layout, records.values["likely_id"]
        if pd.Series(ids[ids != ""]).duplicated().any():
            warn(
                f"{records.name}: {quote(layout.table.columns[layout.watched['likely_id']])} "
                "repeats, but each row is scored as a subject. If the rows are related, give it to "
                f"--cluster, or name the true ids with --id.{_on_stacking(records, ids)}",
                SurvConcordWarning,
                "doubtful-file",
            )
    return records


def _on_stacking(records: Records, *keys: NDArray[Any]) -> str:
    """Advice, if a column of few values tells apart the rows that share their ``keys``."""
    layout, columns = records.layout, records.layout.unused[:60]
    lines, _, others, _ = read_columns(layout.table, [], columns or [0], layout.conditions)
    found = [
        layout.table.columns[column]
        for column, labels in zip(columns, others, strict=False)
        if len(lines) == len(records.lines)
        and len(set(labels)) <= min(20, len(lines) / 4)
        and pd.MultiIndex.from_arrays([*keys, labels]).is_unique
    ]
    advice = f" The rows differ in {quote_all(found, 3)}: choose some with --where COLUMN=VALUE."
    return advice if found else ""


def _repeated(records: Records, row: int, first: int) -> InputError:
    entry = records.layout.options.entry
    if "entry" in records.values:
        rule = " with the same entry, and a subject's rows must not overlap."
    elif entry is not None:
        rule = f", and the file needs the column {quote(entry)} (--entry) to tell those rows apart."
    else:
        rule = ", and each subject must have one row, unless --entry says where each row starts."
    return InputError(
        f"{records.place(row, 'id')}: the id {quote(records.values['id'][row])} is also on "
        f"{records.layout.table.line(records.lines[first])}{rule}"
        f"{_on_stacking(records, records.values['id'])} If the file is long, name its "
        "columns with --grid-time and --survival. If the column marks groups of related subjects, "
        "give it to --cluster, or name the true ids with --id."
    )


def _widen(rows: Records) -> Records:
    subject, ids = pd.factorize(rows.keys(with_entry="entry" in rows.values))
    column, grid = pd.factorize(rows.values["grid_time"], sort=True)
    first_rows = np.unique(subject, return_index=True)[1]
    _check_one_outcome(rows, first_rows[subject])
    _check_no_repeats(rows, subject, column)

    # Counted before the matrix is made: with a grid for each subject it would be quadratic in size.
    on_grid = column >= 0
    lacking = np.bincount(subject[on_grid], minlength=len(ids)) < len(grid)
    if lacking.any() and (not rows.layout.options.drop_missing or lacking.mean() > 0.9):
        raise _different_grids(rows, lacking, subject, grid)
    predictions = np.full((len(ids), len(grid)), np.nan)
    cell_lines = np.zeros(predictions.shape, dtype=np.int64)
    cells = subject[on_grid], column[on_grid]
    predictions[cells], cell_lines[cells] = rows.predictions[on_grid, 0], rows.lines[on_grid]
    lacking[subject[rows.incomplete]] = True
    return replace(
        rows.take(first_rows),
        predictions=predictions,
        incomplete=lacking,
        grid=grid.tolist(),
        cell_lines=cell_lines,
    )


def _check_one_outcome(rows: Records, first_row: NDArray[np.intp]) -> None:
    complete = ~(rows.incomplete | rows.incomplete[first_row])
    for role, values in rows.values.items():
        differs = (values != values[first_row]) & complete
        if role != "grid_time" and differs.any():
            row = int(np.argmax(differs))
            raise InputError(
                f"{rows.place(row, role)}: subject {quote(rows.values['id'][row])} has another "
                f"value on {rows.layout.table.line(rows.lines[first_row[row]])}. In a long file, "
                f"the column for --{role} is the same in all of a subject's rows, and that for "
                "--grid-time changes. Start/stop rows need --entry."
                + _on_stacking(rows, rows.values["id"], rows.values["grid_time"])
            )


def _check_no_repeats(rows: Records, subject: NDArray[np.intp], column: NDArray[np.intp]) -> None:
    repeats = pd.Index(column * len(subject) + subject).duplicated() & (column >= 0)
    if repeats.any():
        row = int(np.argmax(repeats))
        raise InputError(
            f"{rows.place(row, 'grid_time')}: subject {quote(rows.values['id'][row])} already has "
            f"a row for time {rows.values['grid_time'][row]:g}. Put each model in a file of its "
            "own, or name the right columns with --id and --grid-time."
            + _on_stacking(rows, subject, column)
        )


def _different_grids(
    rows: Records,
    lacking: NDArray[np.bool_],
    subject: NDArray[np.intp],
    grid: NDArray[np.float64],
) -> InputError:
    row = int(np.argmax(lacking[subject]))
    ids = rows.values["id"]
    absent = np.setdiff1d(grid, rows.values["grid_time"][subject == subject[row]])[0]
    advice = "" if lacking.mean() > 0.9 else "; --drop-missing drops them"
    return InputError(
        f"{rows.place(row, 'id')}: subject {quote(ids[row])} has no row for time {absent:g}. "
        f"Every subject needs a prediction at each of the {len(grid):,} grid times, and "
        f"{lacking.sum():,} of {len(lacking):,} lack some{advice}."
    )
