"""A table in any format. Only the columns that are asked for are ever converted."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .labels import as_label, python_cells, trimmed
from .names import key, quote

Details = dict[str, str | int]
SAMPLE_ROWS = 100

# What pandas, readr and Arrow call an index that had no name when it was first saved.
_UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+|__index_level_\d+__")


class Block(NamedTuple):
    """Some rows: their lines, an Arrow array or a list for each column, and the share now read."""

    lines: NDArray[np.int64]
    cells: dict[int, Any]
    done: float

    def take(self, rows: NDArray[np.intp]) -> "Block":
        cells = {
            i: [cells[row] for row in rows] if isinstance(cells, list) else cells.take(rows)
            for i, cells in self.cells.items()
        }
        return Block(self.lines[rows], cells, self.done)


class Table:
    """Named columns. ``details`` holds what was detected about the format, for the output.

    Row names would stand in column ``index``. The ``padding`` columns have no name and no values.
    ``value_labels`` has the words that Stata and SPSS keep for a column's codes, and
    ``descriptions`` what they say of the column.
    """

    index = 0
    first_line = 1
    decimal: str | None = None

    def __init__(self, name: str, header: Sequence[object], details: Details) -> None:
        self.name, self.details = name, details
        labels = [trimmed(cell) if isinstance(cell, str) else as_label(cell) for cell in header]
        self.unnamed = {i for i, label in enumerate(labels) if _UNNAMED.fullmatch(label)}
        self.columns = [
            f"(column {i + 1})" if i in self.unnamed else label for i, label in enumerate(labels)
        ]
        self.keys = [key(column) for column in self.columns]
        self.padding: set[int] = set()
        self.value_labels: dict[int, dict[str, str]] = {}
        self.descriptions: dict[int, str] = {}

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        """All the rows of these columns. The ``numbers`` may come already converted."""
        raise NotImplementedError

    def sample(self, columns: Sequence[int]) -> list[list[Any]]:
        """The first cells of each of these columns, to judge them by."""
        block = next(self.blocks([], columns), None) if columns else None
        return [python_cells(block.cells[i][:SAMPLE_ROWS]) if block else [] for i in columns]

    def labels(self, column: int) -> list[str]:
        return [as_label(cell) for cell in self.sample([column])[0]]

    def spellings(self, column: int, value: str) -> set[str]:
        """The labels, in lower case, that a value in a flag stands for. ``blank`` is no value."""
        wanted, words = as_label(value).casefold(), self.value_labels.get(column, {})
        codes = {code.casefold() for code, word in words.items() if word.casefold() == wanted}
        return {wanted, *codes, "" if wanted == "blank" else wanted}

    def names(self, columns: Sequence[int]) -> list[str]:
        return [self.columns[i] for i in columns]

    def line(self, number: int) -> str:
        return f"{'line' if self.details['format'] == 'text' else 'row'} {number}"

    def place(self, line: int, column: int) -> str:
        """Where a cell is, in the words of a message."""
        return f"{self.name}, {self.line(line)}, column {quote(self.columns[column])}"
