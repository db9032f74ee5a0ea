"""Curves with a row for each time and a column for each subject, as lifelines and pycox give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from .grid_columns import look_like_curves, spread
from .layout import Layout
from .names import USUAL_NAMES, key, quote
from .numbers import rough_number
from .records import Records, read_columns
from .table import Block, Table

_TIMES = frozenset().union(*USUAL_NAMES["grid_time"], *USUAL_NAMES["time"], ["index", "eventat"])
_OTHER_SHAPES = frozenset().union(*(USUAL_NAMES[role][0] for role in ("id", "survival", "risk")))


class _Turned(Table):
    """A table's columns as rows. A row's line is the column that it was."""

    def __init__(self, table: Table, subjects: list[int], id_name: str, ids: list[str]) -> None:
        self._table, self._subjects, self._ids = table, subjects, ids
        self._lines, self._matrix, *_ = read_columns(table, [table.index, *subjects], [], {})
        for row in np.flatnonzero(~np.isfinite(self._matrix[:, 0]) | (self._matrix[:, 0] < 0))[:1]:
            raise InputError(f"{table.place(self._lines[row], table.index)}: this is no time.")
        times = map(repr, self._matrix[:, 0].tolist())
        super().__init__(table.name, [id_name, *times], {**table.details, "times_in": "rows"})

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        cells = {
            i: pa.array(self._matrix[i - 1, 1:]) if i else self._ids for i in {*numbers, *others}
        }
        yield Block(np.array(self._subjects), cells, 1)

    def line(self, number: int) -> str:
        return f"column {number + 1}"

    def place(self, line: int, column: int) -> str:
        if column == 0:
            return f"{self.name}, header of {self.line(line)}"
        return self._table.place(self._lines[column - 1], line)


def with_subjects_in_rows(layout: Layout, outcomes: Records) -> Layout:
    """The layout, or that of the table turned over if its curves run down the columns."""
    table, options, index = layout.table, layout.options, layout.table.index
    subjects = [i for i in range(len(table.columns)) if i != index and i not in table.padding]
    said = options.grid_time is not None and key(options.grid_time) == table.keys[index]
    if not (said or index in table.unnamed or table.keys[index] in _TIMES) or len(subjects) < 2:
        return layout
    named = _OTHER_SHAPES | {key(name) for name in options.named_columns()}
    if options.curve_columns or any(table.keys[i] in named for i in subjects):
        return layout
    first, *columns = table.sample([index, *spread(subjects)])
    times = [time for cell in first if (time := rough_number(cell)) is not None]
    rising = len(times) == len(first) > 1 and all(a < b for a, b in pairwise(times))
    if not (said or (rising and look_like_curves(columns, flat=True))):
        return layout
    # Subjects that are sorted by risk fall both ways, and then only their number can tell.
    n_subjects = len(outcomes.lines)
    both_ways = not said and look_like_curves(list(zip(*columns, strict=False)), flat=True)
    if both_ways and len(subjects) != n_subjects:
        return layout
    turned = _Turned(table, subjects, *_ids(table.names(subjects), outcomes, options.id))
    if both_ways and len(turned.columns) - 1 == n_subjects:
        raise InputError(
            f"{table.name}: the subjects could be the rows or the columns. Give --curve-columns "
            f"for the rows, or --grid-time {quote(table.columns[index])} for the columns."
        )
    return Layout(turned, replace(options, id=(), grid_time=None))


def _ids(headers: list[str], outcomes: Records, flags: Sequence[str]) -> tuple[str, list[str]]:
    """A name and cells for the headers. Those that pandas or R may have counted out are no ids."""
    counters = (("", 0), ("V", 1), ("X", 1))
    counted = any(headers == [f"{p}{i + n}" for i in range(len(headers))] for p, n in counters)
    if "id" in outcomes.values and (
        not counted or headers == outcomes.values["id"].tolist() or "column1" in map(key, flags)
    ):
        return "id", headers
    return "", [""] * len(headers) if counted else headers
