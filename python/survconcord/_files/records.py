"""Read the columns that a layout names, in one pass over the table."""

import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, SurvConcordWarning, warn
from .events import read_events, without_unknown
from .labels import read_labels
from .layout import Layout
from .names import quote
from .numbers import read_numbers, rough_number
from .read_options import NUMERIC_ROLES
from .source import progress
from .table import Table

# What reading and scoring take for a row, beside its numbers: a low estimate.
_BYTES_PER_ROW = 200
_NINES = (99, 999, 9999, 99_999, 999_999)
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum|mean|average|median", re.IGNORECASE)


@dataclass(frozen=True)
class Records:
    """The values of a table, and where each came from. A missing label is the empty string.

    ``predictions`` has a row for each record. Once a long file has one record a subject, its
    ``grid`` is known and ``cell_lines`` has the line of each prediction.
    """

    layout: Layout
    lines: NDArray[np.int64]
    values: dict[str, NDArray[Any]]
    predictions: NDArray[np.float64]
    incomplete: NDArray[np.bool_]
    event_meanings: dict[str, list[str]]
    grid: list[float] | None
    cell_lines: NDArray[np.int64] | None = None

    @property
    def name(self) -> str:
        return self.layout.table.name

    @cached_property
    def repeats_ids(self) -> bool:
        """Whether some subjects have several records, as they may with an entry."""
        return self.n_subjects < len(self.lines)

    @cached_property
    def n_subjects(self) -> int:
        if not {"id", "entry"} <= self.values.keys():
            return len(self.lines)
        ids = self.values["id"]
        return len(set(ids) - {""}) + int(np.count_nonzero(ids == ""))

    def keys(self, with_entry: bool) -> NDArray[np.object_]:
        """What tells the records apart: the id, and if need be the entry too."""
        ids = self.values["id"]
        if not with_entry:
            return ids
        return np.fromiter(zip(ids, self.values["entry"].astype(str), strict=True), object)

    def place(self, row: int, role: str) -> str:
        return self.layout.table.place(self.lines[row], self.layout.roles[role])

    def place_of_prediction(self, row: int, column: int) -> str:
        columns, place = self.layout.prediction_columns, self.layout.table.place
        if self.cell_lines is None:
            return place(self.lines[row], columns[column])
        return place(self.cell_lines[row, column], columns[0])

    def take(self, rows: NDArray[np.intp]) -> "Records":
        """These records, in this order. The predictions are copied only if that changes them."""
        if np.array_equal(rows, np.arange(len(self.lines))):
            return self
        return replace(
            self,
            lines=self.lines[rows],
            values={role: values[rows] for role, values in self.values.items()},
            predictions=self.predictions[rows],
            incomplete=self.incomplete[rows],
            cell_lines=None if self.cell_lines is None else self.cell_lines[rows],
        )


def read_columns(
    table: Table, numbers: Sequence[int], others: Sequence[int]
) -> tuple[NDArray[np.int64], NDArray[np.float64], list[NDArray[np.object_]]]:
    """The line of each row, a matrix of the ``numbers``, and the labels of each other column."""
    lines, labels, n_rows = [], [], 0
    matrix = np.empty((0, len(numbers)))
    with progress(f"Reading {table.name}") as show:
        for block in table.blocks(numbers, others):
            start, n_rows = n_rows, n_rows + len(block.lines)
            _check_memory(table.name, n_rows / block.done, len(numbers))
            # One matrix for all the rows expected, since joining blocks would hold them twice.
            shape = int(1.02 * n_rows / min(block.done, 1)), len(numbers)
            if start == 0:
                matrix = np.empty(shape)
            elif n_rows > len(matrix):
                matrix.resize(shape, refcheck=False)
            lines.append(block.lines)
            matrix[start:n_rows] = read_numbers(table, block, numbers)
            labels.append([read_labels(block.cells[column]) for column in others])
            show(block.done)
    if not lines:
        raise InputError(f"{table.name} has a header but no rows below it.")
    if table.decimal == ",":
        table.details["decimal"] = ","
    columns = [np.concatenate(blocks) for blocks in zip(*labels, strict=True)]
    return np.concatenate(lines), matrix[:n_rows], columns


def _check_memory(name: str, n_rows: float, n_numbers: int) -> None:
    """Refuse at the first rows a file that would fail only after minutes."""
    if sys.platform == "win32":
        return
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    memory = min(memory, cap) if cap > 0 else memory
    if (needed := n_rows * (_BYTES_PER_ROW + 8 * n_numbers)) > memory:
        raise InputError(
            f"{name} has some {n_rows / 1e6:,.1f} million rows or more, which need "
            f"{needed / 1e9:,.1f} GB of memory; there are {memory / 1e9:,.1f} GB. Score a sample."
        )


def read_records(layout: Layout, *, ids_matter: bool) -> Records:
    """A record for each row. A missing value is an error, unless --drop-missing is given."""
    table, options, roles = layout.table, layout.options, layout.roles
    numeric = [role for role in NUMERIC_ROLES if role in roles]
    labelled = [role for role in roles if role not in (*numeric, "survival")]
    columns = [*(roles[role] for role in numeric), *layout.prediction_columns]
    others = [*(roles[role] for role in labelled), *layout.row_names]
    lines, matrix, labels = read_columns(table, columns, others)
    values: dict[str, NDArray[Any]] = dict(zip([*labelled, "row_names"], labels, strict=False))
    values |= {role: matrix[:, j].copy() for j, role in enumerate(numeric)}
    if (event := roles.get("event")) is not None:
        words = table.value_labels.get(event, {})
        values["event"] = without_unknown(values["event"], words, options)
        if (row := _summary_row(values)) is not None:
            raise InputError(
                f"{table.name}, {table.line(lines[row])} is a row of totals or averages, not a "
                "subject. Delete it."
            )

    empty = {roles[r]: values[r] == "" for r in labelled if r != "id" or ids_matter}
    incomplete = np.any([np.isnan(matrix).any(axis=1), *empty.values()], axis=0)
    if incomplete.any() and not options.drop_missing:
        row, count = int(np.argmax(incomplete)), int(incomplete.sum())
        gaps = [*np.array(columns)[np.isnan(matrix[row])], *(i for i in empty if empty[i][row])]
        raise InputError(
            f"{table.place(lines[row], min(gaps))}: the value is missing. {count:,} of "
            f"{len(lines):,} rows {'has' if count == 1 else 'have'} a missing value; "
            "--drop-missing drops such rows."
        )

    meanings: dict[str, list[str]] = {}
    if event is not None:
        values["event"], meanings = read_events(
            values["event"], table, event, options, lambda row: table.place(lines[row], event)
        )
    for j, column in enumerate(columns[: len(numeric) + len(layout.risks)]):
        _warn_of_codes(table, column, matrix[:, j])
    grid = layout.curves.times if layout.curves else None
    return Records(layout, lines, values, matrix[:, len(numeric) :], incomplete, meanings, grid)


def _warn_of_codes(table: Table, column: int, values: NDArray[np.float64]) -> None:
    """A row of nines that lies far from every other value stands for a missing one."""
    size = np.abs(values)
    furthest = np.fmax.reduce(size)
    if furthest in _NINES and furthest > 3 * np.max(size, where=size < furthest, initial=0) > 0:
        warn(
            f"{table.name}: the column {quote(table.columns[column])} holds "
            f"{values[size == furthest][0]:g}, far from all its other values, and it was scored as "
            "a number. If it is a code for a missing value, leave those cells empty.",
            SurvConcordWarning,
            "doubtful-file",
        )


def _summary_row(values: dict[str, NDArray[Any]]) -> int | None:
    """A row at either end that its id calls a total, or whose outcomes sum up the others'."""
    time, event = values["time"], values["event"]
    for row in sorted({0, *range(max(len(time) - 4, 0), len(time))}):
        if event[row] and "id" in values and _SUMMARY.fullmatch(values["id"][row]):
            return row
        rest = slice(row) if row else slice(1, None)
        if rough_number(event[row]) not in (None, 0, 1) and len(time[rest]) > 3:
            total = np.nansum(time[rest])
            sums_up = np.isclose(time[row], [total, total / len(time[rest])], rtol=1e-3).any()
            if sums_up and event[row] not in event[rest]:
                return row
    return None
