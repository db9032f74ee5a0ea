"""Read the columns that a layout names, in one pass over the table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import InputError
from .events import read_events
from .labels import LabelReader
from .layout import Layout
from .numbers import NumberReader

_NUMERIC_ROLES = ("time", "weights", "grid_time")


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


def read_records(layout: Layout, *, ids_matter: bool) -> Records:
    """A record for each row. A missing value is an error, unless --drop-missing is given."""
    table, options, roles = layout.table, layout.options, layout.roles
    numeric = [role for role in _NUMERIC_ROLES if role in roles]
    columns = [*(roles[role] for role in numeric), *layout.prediction_columns]
    numbers = NumberReader(table, columns, options.decimal)
    labels = {role: LabelReader() for role in roles if role not in (*numeric, "survival")}
    line_blocks = []
    for block in table.blocks:
        line_blocks.append(block.lines)
        numbers.add(block)
        for role, reader in labels.items():
            reader.add(block.cells[:, roles[role]])
    if numbers.decimal == ",":
        table.details["decimal"] = ","

    lines, matrix = np.concatenate(line_blocks), numbers.values()
    values: dict[str, NDArray[Any]] = {role: reader.labels() for role, reader in labels.items()}
    values |= {role: matrix[:, j].copy() for j, role in enumerate(numeric)}
    required = [role for role in labels if role != "id" or ids_matter]
    missing = np.column_stack([pd.isna(matrix), *(values[role] == "" for role in required)])
    incomplete = np.asarray(missing.any(axis=1))
    if incomplete.any() and not options.drop_missing:
        row, count = int(np.argmax(incomplete)), int(incomplete.sum())
        column = np.array([*columns, *(roles[role] for role in required)])[missing[row]].min()
        raise InputError(
            f"{table.place(lines[row], column)}: the value is missing. {count:,} of "
            f"{len(lines):,} rows {'has' if count == 1 else 'have'} a missing value; "
            "--drop-missing drops such rows."
        )

    meanings = {}
    if "event" in roles:
        events = read_events(
            values["event"],
            table.columns[roles["event"]],
            options,
            lambda row: table.place(lines[row], roles["event"]),
        )
        values["event"], meanings = events.codes, events.meanings
    grid = layout.curves.times if layout.curves else None
    return Records(layout, lines, values, matrix[:, len(numeric) :], incomplete, meanings, grid)
