"""Cells as labels (ids, strata, events), spelled one way whichever program wrote them."""

import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# From R, pandas, SAS, Stata, Julia, SQL and spreadsheets.
_MISSING = re.compile(
    r"|na|n/a|[-+]?nan|null|missing|<na>|[-?]|\.[a-z]?|#(n/a|div/0!|value!|num!|ref!|name\?|null!)",
    re.IGNORECASE,
)
# No outcome and no number, though a stratum may be called so. TCGA writes [Not Available].
UNKNOWN = re.compile(
    r"\[[a-z _]+\]|'?-{2,}|unk(nown)?|undetermined|no data|n\.?[ad]\.?|\(blank\)"
    r"|not[ _]?(available|applicable|assessed|evaluated|known|recorded|reported)",
    re.IGNORECASE,
)
# pandas writes 7 as 7.0 once its column has held a float, and R writes 100000 as 1e+05.
# A decimal 0 with ten places is 0E-10.
_WHOLE_NUMBER = re.compile(r"-?\d+[.,]0+|\d(\.\d+)?e\+[01]\d|0e-\d\d?", re.IGNORECASE | re.ASCII)


def is_missing(cell: object) -> bool:
    if isinstance(cell, str):
        return _MISSING.fullmatch(cell.strip()) is not None
    return cell is None or (isinstance(cell, float) and cell != cell)


def trimmed(text: str) -> str:
    """Without padding, with plain single spaces, and with accents joined to their letters."""
    return " ".join(unicodedata.normalize("NFC", text).strip("\0").split())


def as_label(cell: object) -> str:
    """The cell's text. A missing value is the empty label."""
    if is_missing(cell):
        return ""
    text = trimmed(_text(cell))
    if _WHOLE_NUMBER.fullmatch(text) and (number := Decimal(text.replace(",", "."))) == int(number):
        return str(int(number))
    return text


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return "" if cell is None else str(cell)


def python_cells(cells: Any) -> list[Any]:
    """A column of a block as a list. Dates become text, since Python's end at the year 9999."""
    if isinstance(cells, list):
        return cells
    is_date = pa.types.is_date(cells.type) or pa.types.is_timestamp(cells.type)
    return list((cells.cast(pa.string()) if is_date else cells).to_pylist())


def read_labels(cells: Any) -> NDArray[np.object_]:
    """A label for each cell of a column. Python sees only the distinct cells that need it."""
    if not isinstance(cells, list) and pa.types.is_integer(cells.type):
        cells = cells.cast(pa.string())
    if isinstance(cells, list) or cells.type not in (pa.string(), pa.large_string()):
        texts = [c if isinstance(c, str) else _text(c) for c in python_cells(cells)]
        cells = pa.array(texts, pa.string())
    if pc.all(pc.ascii_is_decimal(cells := pc.coalesce(cells, ""))).as_py():
        return np.array(cells.to_numpy(zero_copy_only=False))
    coded = cells.dictionary_encode()
    labels: NDArray[np.object_] = np.array(coded.dictionary.to_numpy(zero_copy_only=False))
    odd = ~np.asarray(pc.match_substring_regex(coded.dictionary, r"^[\w-]*\d[\w-]*$"))
    odd |= np.asarray(pc.starts_with(coded.dictionary, "0E-", ignore_case=True))
    labels[odd] = [as_label(label) for label in labels[odd]]
    return labels.take(np.asarray(coded.indices))
