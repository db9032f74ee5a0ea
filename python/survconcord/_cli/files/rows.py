"""Tables that come as rows, from text or a sheet: where the header is, and which rows fit it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from .names import HEADER_WORDS, USUAL_NAMES, key, quote
from .numbers import rough_number
from .read_options import ReadOptions
from .table import Block, Details, Table

Row = tuple[int, Sequence[Any]]
"""A line number, counted from 1, and that line's cells, which are not all blank."""


class Header(NamedTuple):
    """A guess at the header, after what speaks for it."""

    fits_the_rows: bool
    known_names: int
    position: int


def is_blank(cells: Iterable[object]) -> bool:
    return not "".join(map(str, cells)).strip()


def find_header(rows: Sequence[Row], options: ReadOptions) -> Header | None:
    """Of the rows about as wide as the table, take the first with the most known column names."""
    known = HEADER_WORDS | {key(name) for name in options.named_columns()}
    filled = [[cell for cell in cells if str(cell).strip()] for _, cells in rows]
    words = [known & {key(c) for c in map(str, row) if c[0] not in "-0123456789"} for row in filled]
    usual = _commonest(map(len, filled))
    wide = [len(cells) > max(1, usual / 2) for cells in filled]
    if options.header_line is not None:
        candidates = [i for i, (line, _) in enumerate(rows) if line == options.header_line]
    elif all(len(cells) == 1 for _, cells in rows):
        numbers = [rough_number(cells[0]) is not None for _, cells in rows[1:]]
        return Header(True, len(words[0]), 0) if any(numbers) else None
    else:
        # A matrix without names leaves most of a header blank, and a Series its first cell.
        candidates = [
            i
            for i, (_, cells) in enumerate(rows)
            if wide[i]
            or (len(cells) >= usual and (len(words[i]) > 1 or words[i] & USUAL_NAMES["id"][0]))
            or (len(cells) == usual == 2 and cells[0] == "")
        ]
    if not candidates:
        return None
    best = max(candidates, key=lambda i: (len(words[i]), wide[i] or usual == 2))
    header, below = rows[best][1], _commonest(len(cells) for _, cells in rows[best + 1 :])
    fits = 1 < below <= len(header) + 1 and is_blank(header[below:])
    return Header(fits, len(words[best]), best)


def _commonest(widths: Iterable[int]) -> int:
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)


class RowTable(Table):
    """The table below the header that its first ``rows`` show."""

    def __init__(self, name: str, rows: list[Row], details: Details, options: ReadOptions) -> None:
        if (header := find_header(rows, options)) is None:
            raise InputError(
                f"Found no header in {name}. --header-line says where it is, and --delimiter what "
                "separates the columns."
                if rows
                else f"{name} is empty, or its first 100,000 lines are."
            )
        (line, names), self.head = rows[header.position], rows[header.position + 1 :]
        starts = [rough_number(cells[0]) for _, cells in rows[header.position :][:3]]
        numeric = len(names) > 1 and None not in map(rough_number, names)
        indexed = numeric and starts in ([0, 1, 2], [1, 2, 3])
        is_data = indexed or _is_data(names, options.cause is not None)
        if options.header_line is None and (
            is_data or (not header.known_names and _is_item(names))
        ):
            line, names, self.head = 0, [""] * len(names), rows[header.position :]
        if not self.head:
            raise InputError(f"{name} has a header but no rows within 100,000 lines below it.")
        if names[0] == "#" and len(names) == len(self.head[0][1]) + 1:
            names = names[1:]  # NumPy's savetxt writes the header as a comment.
        elif _has_row_names(names, self.head, details):
            names = ["", *names]
        super().__init__(name, names, {**details, "header_line": line})
        self.first_line, self._drop_missing = self.head[0][0], options.drop_missing
        self._needed = next((i + 1 for i in range(len(names))[::-1] if str(names[i]).strip()), 0)
        self.padding = {i for i in self.unnamed if is_blank(self.sample([i])[0])}

    def sample(self, columns: Sequence[int]) -> list[list[Any]]:
        return [[cells[i] if i < len(cells) else "" for _, cells in self.head] for i in columns]

    def block(self, rows: Sequence[Row], columns: Iterable[int], done: float) -> Block:
        fitted = [c if len(c) == len(self.columns) else self._fit(line, c) for line, c in rows]
        lines = np.array([line for line, _ in rows], dtype=np.int64)
        return Block(lines, {i: [cells[i] for cells in fitted] for i in columns}, done)

    def _fit(self, line: int, cells: Sequence[Any]) -> Sequence[Any]:
        width = len(self.columns)
        if not is_blank(cells[width:]):
            raise InputError(
                f"{self.name}, line {line}: {len(cells):,} values, but the header has {width:,} "
                "columns. A value that holds the separator, such as a decimal comma, must be in "
                "quotes. If the table was misread, give --delimiter or --header-line."
            )
        if len(cells) < self._needed and not self._drop_missing:
            raise InputError(
                f"{self.name}, line {line}: the row ends before column "
                f"{quote(self.columns[len(cells)])}, with {len(cells)} of {self._needed} values. "
                "Mend it, or drop such rows with --drop-missing."
            )
        # Nothing says which of a short row's cells is the absent one, so none is trusted.
        return [*cells[: width if len(cells) >= self._needed else 0], *[""] * width]


def _is_data(cells: Sequence[object], rising: bool) -> bool:
    """Whether a first row is a lone number or a curve, not grid times or pandas' name ``0``."""
    values = [value for cell in cells if (value := rough_number(cell)) is not None]
    if len(values) < len(cells) or len(cells) == 1:
        return len(values) == len(cells) and cells[0] not in ("0", 0)
    like_times = all(a < b for a, b in pairwise(values)) and not rising
    return all(0 <= value <= 1 for value in values) and not like_times


def _is_item(cells: Sequence[object]) -> bool:
    """Whether a first row is a label and a score at full precision, as in a Series."""
    return re.fullmatch(r"[\w-]+ -?\d+[.,]\d{6,}(e-?\d+)?", " ".join(map(str, cells))) is not None


def _has_row_names(names: Sequence[object], rows: Sequence[Row], details: Details) -> bool:
    """Whether the header has no cell for the first column, as R's write.table leaves it."""
    if {len(cells) for _, cells in rows} != {len(names) + 1} or is_blank(c[-1] for _, c in rows):
        return False
    # A column of unquoted decimal commas also gives every row one cell too many.
    commas_are_separators = details.get("delimiter") != "," or any(
        "." in str(cell) for _, cells in rows for cell in cells[1:]
    )
    return commas_are_separators and len({cells[0] for _, cells in rows}) == len(rows)
