"""Cells as numbers.

Every value goes through Python's ``float``, which rounds correctly: two spellings of one number
give the same double, and so remain a tie.
"""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .labels import is_missing
from .names import quote
from .table import Block, Table

_MARK_NAMES = {".": "point", ",": "comma"}


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d*"
    return re.compile(rf"([-+]?(?:{whole}))(?:[{decimal}](\d*))?([eE][-+]?\d+| ?%)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def parse_number(cell: object, decimal: str) -> float | None:
    """The cell's value given the decimal mark; NaN if it is missing; None if it is no number."""
    if is_missing(cell):
        return np.nan
    if not isinstance(cell, str):
        try:
            return float(cell)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return None
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip()
    if text == "None":
        return np.nan
    if match := _GRAMMARS[decimal].fullmatch(text):
        whole, fraction, scale = match.groups("")
        scale = "e-2" if scale.endswith("%") else scale
        text = f"{re.sub(r'[^-0-9]', '', whole)}.{fraction}{scale}"
    elif "." in text:
        return None
    try:
        return float(text)
    except ValueError:
        return None


class NumberReader:
    """Gathers some columns of a table as doubles, under one decimal mark."""

    def __init__(self, table: Table, columns: Sequence[int], decimal: str | None) -> None:
        self._table = table
        self._columns = list(columns)
        self._blocks: list[NDArray[np.float64]] = []
        self.decimal = decimal

    def add(self, block: Block) -> None:
        cells = block.cells[:, self._columns]
        if self.decimal is None:
            self.decimal = self._find_decimal_mark(block, cells)
        values = np.empty(cells.shape)
        if not self._convert_plain(cells, values):
            for j, column in enumerate(self._columns):
                if not self._convert_plain(cells[:, j], values[:, j]):
                    pairs = zip(cells[:, j], block.lines, strict=True)
                    values[:, j] = [self._convert(cell, line, column) for cell, line in pairs]
        self._blocks.append(values)

    def values(self) -> NDArray[np.float64]:
        """Rows by columns. Each block is freed once it is copied, to keep the peak low."""
        values = np.empty((sum(map(len, self._blocks)), len(self._columns)))
        stop = len(values)
        while self._blocks:
            block = self._blocks.pop()
            values[stop - len(block) : stop] = block
            stop -= len(block)
        return values

    def _convert_plain(self, cells: NDArray[np.object_], out: NDArray[np.float64]) -> bool:
        """The fast way, for cells that are all ordinary numbers. Says whether they were."""
        with suppress(TypeError, ValueError):
            if self.decimal != ",":
                out[...] = cells.astype(np.float64)
                return True
            if "." not in (text := "\0".join(cells.ravel().tolist())):
                out[...] = np.reshape([*map(float, text.replace(",", ".").split("\0"))], out.shape)
                return True
        return False

    def _convert(self, cell: object, line: int, column: int) -> float:
        decimal = self.decimal or "."
        value = parse_number(cell, decimal)
        if value is not None:
            return value
        if parse_number(cell, "," if decimal == "." else ".") is None:
            advice = "Correct it, or empty the cell and add --drop-missing."
        else:
            advice = (
                f"The file is being read with a decimal {_MARK_NAMES[decimal]} (--decimal); "
                "all its numbers must use the same mark."
            )
        place = self._table.place(line, column)
        raise InputError(f"{place}: {quote(cell)} is not a number. {advice}")

    def _find_decimal_mark(self, block: Block, cells: NDArray[np.object_]) -> str | None:
        """Go by the first value that can be read only one way. None if no value has a mark."""
        if str not in set(map(type, cells.flat)):
            return None
        unclear = None
        for (i, j), cell in np.ndenumerate(cells):
            if isinstance(cell, str) and ("." in cell or "," in cell) and not is_missing(cell):
                marks = [mark for mark in _GRAMMARS if parse_number(cell, mark) is not None]
                # Programs that separate fields by commas never group thousands by points.
                if marks and "," not in cell and self._table.details.get("delimiter") == ",":
                    return "."
                if len(marks) == 1:
                    return marks[0]
                if marks and unclear is None:
                    unclear = self._table.place(int(block.lines[i]), self._columns[j]), cell
        if unclear is not None:
            place, cell = unclear
            raise InputError(
                f"{place}: {quote(cell)} is {parse_number(cell, '.'):g} if the decimal mark is a "
                f"point, and {parse_number(cell, ','):g} if it is a comma. Say which with "
                "--decimal point or --decimal comma."
            )
        return None
