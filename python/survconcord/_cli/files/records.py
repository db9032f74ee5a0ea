"""Read the columns that a layout names, in one pass over the table."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from .events import EventColumn
from .labels import read_labels
from .layout import Layout
from .names import quote, quote_all
from .numbers import ON_UNITS, read_numbers
from .read_options import NUMERIC_ROLES
from .source import progress
from .table import Table

# What reading and scoring take for a row, beside its numbers: a low estimate.
_BYTES_PER_ROW = 200


@dataclass(frozen=True)
class Records:
    """The values of a table, and where each came from. A missing label is the empty string.

    ``predictions`` has a row for each record. Once a long file has one record a subject, its
    ``grid`` is known and ``cell_lines`` has the line of each prediction. ``n_left_out`` counts
    the rows that --where left out.
    """

    layout: Layout
    lines: NDArray[np.int64]
    values: dict[str, NDArray[Any]]
    predictions: NDArray[np.float64]
    incomplete: NDArray[np.bool_]
    event_meanings: dict[str, list[str]]
    grid: list[float] | None
    n_left_out: int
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
    table: Table, numbers: Sequence[int], others: Sequence[int], where: Mapping[int, list[str]]
) -> tuple[NDArray[np.int64], NDArray[np.float64], list[NDArray[np.object_]], int]:
    """Lines, a matrix of the ``numbers``, the labels of the ``others``, and the rows left out.

    A row is read if each column of ``where`` has one of the values that are listed for it.
    """
    lines, labels, n_rows, n_read = [], [], 0, 0
    matrix = np.empty((0, len(numbers)))
    seen: dict[int, set[str]] = {column: set() for column in where}
    with progress(f"Reading {table.name}") as show:
        for block in table.blocks(numbers, [*others, *where]):
            show(block.done)
            n_read += len(block.lines)
            keep = np.ones(len(block.lines), dtype=bool)
            for column, values in where.items():
                cells = pd.Series(read_labels(block.cells[column]))
                seen[column] |= set(cells)
                wanted = {x for value in values for x in table.spellings(column, value)}
                keep &= cells.str.casefold().isin(wanted).to_numpy()
            if not keep.any():
                continue
            block = block if keep.all() else block.take(np.flatnonzero(keep))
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
    if not n_read:
        raise InputError(f"{table.name} has a header but no rows below it.")
    for column, value in [(i, value) for i, values in where.items() for value in values]:
        if table.spellings(column, value).isdisjoint(map(str.casefold, seen[column])):
            raise InputError(
                f"{table.name}: no row has {quote(value)} in {quote(table.columns[column])} "
                f"(--where). Its values are {quote_all(sorted(seen[column]))}."
            )
    if not lines:
        raise InputError(f"No row of {table.name} meets all the conditions of --where.")
    if table.decimal == ",":
        table.details["decimal"] = ","
    columns = [np.concatenate(blocks) for blocks in zip(*labels, strict=True)]
    return np.concatenate(lines), matrix[:n_rows], columns, n_read - n_rows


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
    others = {role: roles[role] for role in labelled} | layout.watched
    lines, matrix, labels, n_left_out = read_columns(
        table, columns, list(others.values()), layout.conditions
    )
    values: dict[str, NDArray[Any]] = dict(zip(others, labels, strict=True))
    values |= {role: matrix[:, j].copy() for j, role in enumerate(numeric)}
    empty = {roles[r]: values[r] == "" for r in labelled if r != "id" or ids_matter}
    events = None
    if (event := roles.get("event")) is not None:
        events = EventColumn(
            values["event"], table, event, options, lambda row: table.place(lines[row], event)
        )
        empty[event] = pd.Series(values["event"]).isin(events.missing).to_numpy()

    incomplete = np.any([np.isnan(matrix).any(axis=1), *empty.values()], axis=0)
    if incomplete.any() and not options.drop_missing:
        row, count = int(np.argmax(incomplete)), int(incomplete.sum())
        gap = min([*np.array(columns)[np.isnan(matrix[row])], *(i for i in empty if empty[i][row])])
        advice = ""
        if gap == event:
            value = quote(values["event"][row] or "blank")
            advice = f" If it means censored, give --censored-value {value}."
        elif lines[row] == table.first_line and np.isnan(matrix[row]).all():
            advice = f" {ON_UNITS}"
        raise InputError(
            f"{table.place(lines[row], gap)}: the value is missing. {count:,} of {len(lines):,} "
            f"rows {'has' if count == 1 else 'have'} a missing value; --drop-missing drops such "
            f"rows.{advice}"
        )

    meanings: dict[str, list[str]] = {}
    if events is not None:
        values["event"], meanings = events.decode()
    predictions, grid = matrix[:, len(numeric) :], layout.curves.times if layout.curves else None
    return Records(layout, lines, values, predictions, incomplete, meanings, grid, n_left_out)
