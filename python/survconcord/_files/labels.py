"""Cells as labels (ids, strata, events), spelled one way whichever program wrote them."""

import re
import unicodedata
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# From R, pandas, SAS, Stata, Julia, SQL and spreadsheets.
_MISSING = re.compile(
    r"|na|n/a|[-+]?nan|null|missing|<na>|[-?]|\.[a-z]?|#(n/a|div/0!|value!|num!|ref!|name\?|null!)",
    re.IGNORECASE,
)
# pandas writes 7 as 7.0 once its column has held a float, and R writes 100000 as 1e+05.
_WHOLE_NUMBER = re.compile(r"-?\d+[.,]0+|\d(\.\d+)?e\+[01]\d", re.IGNORECASE | re.ASCII)


def is_missing(cell: object) -> bool:
    if isinstance(cell, str):
        return _MISSING.fullmatch(cell.strip()) is not None
    return cell is None or cell is pd.NaT or (isinstance(cell, float) and cell != cell)


def trimmed(text: str) -> str:
    """Without padding, with plain single spaces, and with accents joined to their letters."""
    return " ".join(unicodedata.normalize("NFC", text).strip("\0").split())


def as_label(cell: object) -> str:
    """The cell's text. A missing value is the empty label."""
    text = cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
    if text.isdigit():
        return text
    if is_missing(cell):
        return ""
    text = trimmed(text)
    if _WHOLE_NUMBER.fullmatch(text) and (number := Decimal(text.replace(",", "."))) == int(number):
        return str(int(number))
    return text


class LabelReader:
    """Gathers a column as codes, so that a label repeated in every row is stored once."""

    def __init__(self) -> None:
        self._spellings: dict[object, int] = {}
        self._codes: list[NDArray[np.intp]] = []

    def add(self, cells: NDArray[np.object_]) -> None:
        seen = self._spellings
        try:
            codes = [seen.setdefault(cell, len(seen)) for cell in cells]
        except TypeError:  # A Parquet cell can be a list, which cannot be a key.
            codes = [seen.setdefault(str(cell), len(seen)) for cell in cells]
        self._codes.append(np.array(codes, dtype=np.intp))

    def labels(self) -> NDArray[np.object_]:
        """A label for each row."""
        distinct = np.array([as_label(cell) for cell in self._spellings], dtype=object)
        return distinct[np.concatenate(self._codes)]
