"""Excel workbooks, through calamine."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

from ..._errors import InputError, require
from .names import key, quote, quote_all
from .read_options import ReadOptions, flag
from .rows import Row, RowTable, find_header, is_blank
from .source import CHUNK_BYTES, DAMAGE, check_size, damage_reported
from .table import SAMPLE_ROWS, Block

_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_BYTES_PER_CELL = 32


class SheetTable(RowTable):
    """The sheet that ``option`` names, or else the only one that holds a table."""

    def __init__(self, name: str, stream: IO[bytes], options: ReadOptions, option: str) -> None:
        calamine = require("python_calamine", "files")
        sheet = getattr(options, option)
        with damage_reported(name, "xlsx", calamine.CalamineError, SyntaxError, KeyError, *DAMAGE):
            unsaved = _survey(name, archive := zipfile.ZipFile(stream), options.max_size)
            stream.seek(0)
            book = calamine.CalamineWorkbook.from_filelike(stream)
            found = sheets = book.sheet_names
            if sheet is not None:
                found = [sheet] if sheet in sheets else [s for s in sheets if key(s) == key(sheet)]
            elif len(sheets) > 1:
                heads = {s: islice(_rows(book.get_sheet_by_name(s)), SAMPLE_ROWS) for s in sheets}
                headers = {s: find_header(list(rows), options) for s, rows in heads.items()}
                found = [s for s, header in headers.items() if header and header.known_names]
            if len(found) != 1:
                lack = "" if sheet is None else f"no sheet {quote(sheet)}, only "
                raise InputError(
                    f"{name} has {lack}the sheets {quote_all(found or sheets)}. "
                    f"Choose one with {flag(option)}."
                )
            self._sheet = book.get_sheet_by_name(found[0])
            self._unsaved = unsaved[_file_of(archive, found[0])] if any(unsaved.values()) else set()
        rows = list(islice(_rows(self._sheet), SAMPLE_ROWS + (options.header_line or 0)))
        super().__init__(name, rows, {"format": "xlsx", "sheet": found[0]}, options)

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        rows = (row for row in _rows(self._sheet) if row[0] >= self.first_line)
        last_row, last_column = self._sheet.end
        while batch := list(islice(rows, max(SAMPLE_ROWS, 100_000 // len(self.columns)))):
            block = self.block(batch, {*numbers, *others}, batch[-1][0] / (last_row + 1))
            for i in block.cells if self._unsaved else ():
                column = last_column + 2 - len(self.columns) + i
                for line in block.lines.tolist():
                    if (column, line) in self._unsaved:
                        raise InputError(
                            f"{self.place(line, i)}: the workbook's formulas have no saved "
                            "values. Open it in a spreadsheet program and save it again."
                        )
            yield block


def _survey(name: str, archive: zipfile.ZipFile, limit: int) -> dict[str, set[tuple[int, int]]]:
    """Check the size before calamine loads a sheet, and find each sheet's uncalculated formulas."""
    check_size(name, sum(member.file_size for member in archive.infolist()), limit)
    # XlsxWriter stores 0 for every formula, and asks whoever opens the file to calculate them.
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    unsaved = {}
    for member in filter(re.compile("xl/worksheets/").match, archive.namelist()):
        last, n_rows, text = b"A", 0, b""
        formulas: dict[tuple[int, int], bytes] = {}
        with archive.open(member) as xml:
            while chunk := xml.read(CHUNK_BYTES):
                text = text[-10_000:] + chunk
                if b"<f" in text:
                    formulas |= {(_number(c), int(r)): v for c, r, v in _FORMULA.findall(text)}
                if cells := _FILLED_CELL.findall(text):
                    last = max({last, *(letters for letters, _ in cells)}, key=_number)
                    n_rows = max(n_rows, int(cells[-1][1]))
        # calamine holds the whole rectangle, so one stray value far away can fill the memory.
        how = f" as a sheet that reaches cell {last.decode()}{n_rows}"
        check_size(name, _number(last) * n_rows * _BYTES_PER_CELL, limit, how)
        calculated = {column for (column, _), value in formulas.items() if value not in (b"", b"0")}
        unsaved[member.rpartition("/")[2]] = {
            cell
            for cell, value in formulas.items()
            if not value or (is_stale and cell[0] not in calculated)
        }
    return unsaved


def _file_of(archive: zipfile.ZipFile, sheet: str) -> str:
    """The name of the sheet's file within the workbook."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(one for one in book.iterfind(".//{*}sheet") if one.get("name") == sheet)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    return next(one.attrib["Target"] for one in links if one.get("Id") == link).rpartition("/")[2]


def _number(letters: bytes) -> int:
    return sum(int((letter - 64) * 26**i) for i, letter in enumerate(letters[::-1]))


def _rows(sheet: Any) -> Iterator[Row]:
    rows = () if sheet.start is None else sheet.iter_rows()
    return ((number, cells) for number, cells in enumerate(rows, start=1) if not is_blank(cells))
