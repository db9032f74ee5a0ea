"""Cells as numbers.

Arrow and Python's ``float`` both round correctly: two spellings of one number give the same double,
and so remain a tie.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._errors import InputError
from .labels import UNKNOWN, is_missing, python_cells
from .names import quote
from .table import Block, Table

_DATE = re.compile(r"\d{1,4}([-/. ])(\d\d?|[A-Za-z]{3})\1\d{1,4}\b|\d\d?[A-Za-z]{3}\d{4}|\d+ days")
ON_UNITS = "If this row holds units or descriptions, delete it."
ON_DATES = (
    "The time must be a duration, as a plain number: subtract the start of follow-up from the "
    "date of the event or censoring, in the unit of the predictions."
)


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
    if text == "None" or UNKNOWN.fullmatch(text):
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


def rough_number(cell: object) -> float | None:
    """The value under either decimal mark, to judge a column by. None if there is none."""
    try:
        value: float | None = float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        value = parse_number(cell.replace(",", ".") if isinstance(cell, str) else cell, ".")
    return value if value == value else None


def read_numbers(table: Table, block: Block, columns: Sequence[int]) -> NDArray[np.float64]:
    """Rows by columns. The first text that shows a decimal mark sets it for the table."""
    values, texts = np.empty((len(columns), len(block.lines))), {}
    for j, column in enumerate(columns):
        values[j], text = _split(block.cells[column])
        if text is not None:
            texts[j] = text
    if not texts:
        return values.T
    cells, where = pa.concat_arrays(list(texts.values())), list(texts)

    def place(cell: str) -> str:
        j, row = divmod(cells.index(cell).as_py(), len(block.lines))
        return f"{table.place(block.lines[row], columns[where[j]])}: {quote(cell)}"

    if table.decimal is None:
        table.decimal, unclear = _find_decimal_mark(cells, table.details.get("delimiter"))
        if unclear:
            raise InputError(
                f"{place(unclear)} is {parse_number(unclear, '.'):g} if the decimal mark is a "
                f"point, and {parse_number(unclear, ','):g} if it is a comma. Say which with "
                "--decimal point or --decimal comma."
            )
    mark = table.decimal or "."
    plain = pc.match_substring_regex(cells, rf"^-?\d+([{mark}]\d*)?([eE][-+]?\d+)?$")
    spelled = pc.replace_substring(pc.if_else(plain, cells, None), mark, ".")
    parsed = np.array(spelled.cast(pa.float64()))
    odd = pc.invert(plain).fill_null(False)
    coded = cells.filter(odd).dictionary_encode()
    distinct = {cell: parse_number(cell, mark) for cell in coded.dictionary.to_pylist()}
    for cell, value in distinct.items():
        if value is None:
            is_first = block.lines[cells.index(cell).as_py() % len(block.lines)] == table.first_line
            units = f" {ON_UNITS}" if is_first and not re.search(r"\d", cell) else ""
            raise InputError(f"{place(cell)} is not a number.{units} {_advice(cell, mark)}")
    parsed[np.asarray(odd)] = np.array(list(distinct.values()))[np.asarray(coded.indices)]
    values[where] = np.fmin(values[where], parsed.reshape(len(where), -1))
    return values.T


def _split(cells: Any) -> tuple[Any, Any]:
    """A column's typed numbers, with NaN elsewhere, and its text, if it has any."""
    if not isinstance(cells, list):
        if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
            return cells.to_numpy(zero_copy_only=False), None
        if cells.type == pa.string():
            return np.nan, cells
    cells = python_cells(cells)
    typed = [cell is None or isinstance(cell, int | float | Decimal) for cell in cells]
    pairs = list(zip(cells, typed, strict=True))
    texts = pa.array([None if is_typed else str(cell) for cell, is_typed in pairs], pa.string())
    return np.array([cell if is_typed else None for cell, is_typed in pairs], float), texts


def _find_decimal_mark(cells: Any, delimiter: object) -> tuple[str | None, str | None]:
    """The mark of the first value that can be read only one way; or else a value that has two."""
    unclear = None
    for cell in cells.filter(pc.match_substring_regex(cells, r"\d[.,]|[.,]\d")).unique():
        marks = [mark for mark in _GRAMMARS if parse_number(text := str(cell), mark) is not None]
        # Programs that separate fields by commas never group thousands by points.
        if len(marks) == 1 or (marks and "," not in text and delimiter == ","):
            return marks[0], None
        unclear = unclear or (text if marks else None)
    return None, unclear


def _advice(cell: str, mark: str) -> str:
    if _DATE.match(cell.strip()):
        return ON_DATES
    if parse_number(cell, "," if mark == "." else ".") is None:
        return "Correct it, or empty the cell and add --drop-missing."
    return (
        f"The file is being read with a decimal {'point' if mark == '.' else 'comma'} (--decimal); "
        "all its numbers must use the same mark."
    )
