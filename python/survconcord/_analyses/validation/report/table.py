"""One table of a paper, and its forms as text, HTML and CSV. ``word.py`` has the fourth."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import zip_longest
from unicodedata import combining, east_asian_width

from ...._results.page import tag
from .cells import DASH, printable

LINE = 106  # characters in a terminal, which hold three models with negative numbers
PAGE = 136  # and across a web page, where an interval can move under its estimate
_LONGEST_LABEL, _LONGEST_HEADING = 30, 24
_GAP = "  "


@dataclass(frozen=True)
class Table:
    """Only the first cell of a row is in words; a row of that cell alone heads a section."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = field(default_factory=list)
    together: int = 1  # how many columns belong together, such as a difference and its p value

    def widths(self, room: int) -> list[int]:
        """In characters. Headings wrap at every word if that makes the table fit ``room``."""
        full = [row for row in self.rows if len(row) > 1]
        body = [max(map(_width, column)) for column in zip(*full, strict=True)]
        body[0] = min(body[0], _LONGEST_LABEL)

        def beside(headings: Iterable[int]) -> list[int]:
            return [max(x, min(y, _LONGEST_HEADING)) for x, y in zip(body, headings, strict=True)]

        whole = beside(map(_width, self.header))
        if sum(whole) + len(_GAP) * len(whole) <= room:
            return whole
        return beside(max(map(_width, one.split()), default=0) for one in self.header)

    def blocks(self, room: int) -> Iterator["Table"]:
        """Its columns, dealt evenly into as few tables as fit. Each repeats the rows' labels."""
        widths = [width + len(_GAP) for width in self.widths(room)]
        n = len(widths) - 1
        for n_blocks in range(1, n + 1):
            size = self.together * -(-n // (self.together * n_blocks))
            parts = [slice(start, start + size) for start in range(1, n + 1, size)]
            if all(widths[0] + sum(widths[part]) <= room for part in parts):
                break
        for part in parts:
            rows = [[row[0], *row[part]] for row in self.rows]
            yield replace(self, header=[self.header[0], *self.header[part]], rows=rows)


def as_text(table: Table) -> str:
    """Without its notes, which the printed form says only once."""
    blocks = []
    for block in table.blocks(LINE):
        widths = block.widths(LINE)
        lines = _aligned(block.header, widths)
        for row in block.rows:
            lines += [paragraph(row[0])] if len(row) == 1 else _aligned(row, widths)
        blocks.append("\n".join(lines))
    title = paragraph(table.title)
    rule = "-" * max(map(_width, "\n".join([title, *blocks]).splitlines()))
    return "\n".join([title, rule, "\n\n".join(blocks)])


def paragraph(text: str) -> str:
    return "\n".join(_wrapped(text, 100))


def _aligned(cells: Sequence[str], widths: Sequence[int]) -> list[str]:
    columns = [_wrapped(cell, width) for cell, width in zip(cells, widths, strict=True)]
    return [
        "".join(
            _GAP + text + " " * (width - _width(text))
            for text, width in zip(line, widths, strict=True)
        ).rstrip()
        for line in zip_longest(*columns, fillvalue="")
    ]


def _wrapped(text: str, width: int) -> list[str]:
    text = printable(text)
    if _width(text) <= width:
        return [text]
    n_characters = width if _width(text) <= len(text) else max(width // 2, 1)
    return textwrap.wrap(text, n_characters, break_on_hyphens=False)


def _width(text: str) -> int:
    """In a terminal, where Chinese, Japanese and Korean characters take two places."""
    return sum(1 + (east_asian_width(x) in "WF") for x in printable(text) if not combining(x))


def typeset(row: Sequence[str]) -> list[str]:
    """With true dashes and minus signs, which no spreadsheet takes for a formula either."""
    numbers = (
        "\N{EN DASH}" if cell == DASH else cell.replace("-", "\N{MINUS SIGN}") for cell in row[1:]
    )
    return [printable(row[0]), *numbers]


def as_html(table: Table, label: str) -> str:
    parts = [f'<p class="title">{tag("b", label)} {escape(printable(table.title))}</p>']
    for block in table.blocks(PAGE):
        header = "".join(tag("th", printable(one), ' scope="col"') for one in block.header)
        parts.append(f'<div class="scrolls"><table><thead><tr>{header}</tr></thead><tbody>')
        for first, *cells in map(typeset, block.rows):
            if cells:
                row = tag("th", first, ' scope="row"') + "".join(map(_html_cell, cells))
            else:
                row = tag("th", first, f' class="section" colspan="{len(block.header)}"')
            parts.append(f"<tr>{row}</tr>")
        parts.append("</tbody></table></div>")
    parts += [tag("p", printable(note), ' class="footnote"') for note in table.notes]
    return "\n".join(['<div class="table">', *parts, "</div>"])


def _html_cell(cell: str) -> str:
    """On a narrow page the interval moves, whole, under its estimate."""
    estimate, *interval = re.split(r" (?=\()", cell)
    return f"<td>{' '.join([tag('span', estimate), *(tag('small', x) for x in interval)])}</td>"


def as_rows(table: Table, label: str) -> list[Sequence[str]]:
    """For a CSV file, in which an empty row parts it from the next table."""
    notes = [[note] for note in table.notes]
    return [[f"{label} {table.title}"], table.header, *map(typeset, table.rows), *notes, []]


def numbered(tables: Iterable[Table]) -> Iterator[tuple[Table, str]]:
    return ((table, f"Table {k}.") for k, table in enumerate(tables, 1))
