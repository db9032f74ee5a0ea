"""CSV, TSV and their kin.

The dialect comes from the first lines, and Arrow parses the rest a block at a time. Arrow does not
say which line a row is on, so a block whose rows are not its lines goes to Python's reader.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ..._errors import InputError, SurvConcordWarning, warn
from .encoding import detect_encoding
from .numbers import rough_number
from .read_options import ReadOptions
from .rows import Row, RowTable, find_header
from .source import CHUNK_BYTES, Source
from .table import SAMPLE_ROWS, Block, Details

_DELIMITERS = (",", ";", "\t", "|", " ")
_MAX_LINE = 20_000_000
_MAX_COLUMNS = 1_000_000
_MAX_PADDING = 60_000_000  # Characters; an empty line costs as much time as 20.
# Markdown puts a fence around a table, or a rule below its header.
_MARKDOWN = re.compile(r"(```|~~~)\w*|(:?-{3,}:? *){2,}")


class TextTable(RowTable):
    """A text table, with whatever ``options`` leaves open detected."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.name, stream, _, self._done = source
        encoding = options.encoding or detect_encoding(self.name, stream)
        # A stray byte stays visible and distinct, so that it can spoil a name but not merge two.
        self._text = io.TextIOWrapper(stream, encoding, errors="backslashreplace")
        n_rows = SAMPLE_ROWS + (options.header_line or 0)
        lines = self._first_lines(n_rows)
        samples: dict[str, list[Row]] = {}
        for delimiter in options.delimiter or _DELIMITERS:
            # The fault may be the delimiter's. If it is the file's, it is met again later.
            with suppress(InputError):
                rows = samples[delimiter] = []
                rows.extend(islice(self._rows(lines, delimiter, 1, len(lines)), n_rows))

        def merit(delimiter: str) -> tuple[int, ...]:
            fits, known, _ = find_header(samples[delimiter], options) or (-1, 0, 0)
            # Spaces come last, because they also split "Patient ID, Time" into well-known words.
            return fits, known > 0, delimiter != " ", known

        self._delimiter = max(samples, key=merit)
        if len(rows := samples[self._delimiter]) < 2:
            rows = list(self._rows(lines, self._delimiter, 1, len(lines)))
        details: Details = {"format": "text", "encoding": encoding, "delimiter": self._delimiter}
        super().__init__(self.name, rows, details, options)

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        self._text.seek(0)
        line, padding = self.first_line, 0
        for _ in range(line - 1):
            self._text.readline()
        # Each call to Arrow has a cost for every column, so a wide table needs larger blocks.
        while text := self._text.read(CHUNK_BYTES * min(1 + len(self.columns) // 4000, 64)):
            text += self._line()
            if not (text := text.removeprefix("\ufeff")).endswith("\n"):
                self._warn_if_cut(text.rpartition("\n")[2])
                text += "\n"
            n_lines = int(np.count_nonzero(np.frombuffer(text.encode(), np.uint8) == 10))
            block = self._by_arrow(text, range(line, line + n_lines), numbers, others)
            if block is None:
                lines = chain(io.StringIO(text), iter(self._line, ""), [None])
                rows = list(self._rows(lines, self._delimiter, line, n_lines))
                block, n_lines = (
                    self.block(rows, {*numbers, *others}, self._done()),
                    self._lines_read,
                )
                padding += len(text) - 4 * sum(len("".join(cells)) for _, cells in rows)
            line += n_lines
            padding = max(0, padding + 20 * (n_lines - 4 * len(block.lines)))
            if padding > _MAX_PADDING:
                raise InputError(
                    f"{self.name} has millions of empty lines or cells before line {line:,}. "
                    "Remove them."
                )
            if len(block.lines):
                yield block

    def _warn_if_cut(self, last_line: str) -> None:
        """Programs end their last line. People may not, but then its last value is a usual one."""
        cells = next(csv.reader([last_line[-100_000:]], delimiter=self._delimiter), [""])
        shortest = min((len(row[-1].strip()) for _, row in self.head[:-1]), default=0)
        is_short = len(cells) < len(self.head[0][1]) or len(cells[-1].strip()) < shortest
        if is_short and len(self.head) > 10 and not _MARKDOWN.fullmatch(last_line):
            warn(
                f"{self.name} seems cut short, so rows may be lost: its last line has no end, and "
                "stops sooner than the others. If it is whole, end that line.",
                SurvConcordWarning,
                "doubtful-file",
            )

    def _by_arrow(
        self, text: str, lines: range, numbers: Sequence[int], others: Sequence[int]
    ) -> Block | None:
        """None unless each line is empty or is one whole row."""
        delimiter, width = self._delimiter, len(self.columns)
        if delimiter == " ":
            while "  " in text:
                text = text.replace("  ", " ")
            text = text.replace("\n ", "\n").removeprefix(" ")
        # Arrow would keep a quote that follows a space.
        elif ('"' in text and ' "' in text) or "`" in text:
            return None
        # It would also fill every cell of an empty line, and take values of any length.
        if not 1 / 16 < len(text) / (len(lines) * width) < csv.field_size_limit():
            return None
        if len(self.head[0][1]) > width:
            text = text.replace(delimiter + "\n", "\n")
        # Only a quote left open can swallow the empty line that is added here.
        data, columns = (text + "\n").encode(), list({*numbers, *others})
        names, parsed = [str(i) for i in range(width)], None
        for typed in [set(numbers) - set(others), set()] if self.decimal else [set()]:
            types = {names[i]: pa.float64() if i in typed else pa.string() for i in columns}
            with suppress(ValueError):
                parsed = arrow_csv.read_csv(
                    pa.BufferReader(data),
                    arrow_csv.ReadOptions(
                        column_names=names, use_threads=False, block_size=len(data) + 1
                    ),
                    arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                    arrow_csv.ConvertOptions(
                        column_types=types,
                        include_columns=list(types),
                        null_values=["", "NA"],
                        decimal_point=self.decimal or ".",
                    ),
                )
                break
        if parsed is None or len(parsed) != len(lines) + 1:
            return None
        parsed, keep = parsed.slice(0, len(lines)), np.ones(len(lines), dtype=bool)
        first = parsed[0]
        empty = pc.equal(pc.utf8_trim_whitespace(first), "") if first.type == "string" else None
        if len(suspects := np.flatnonzero(first.is_null() if empty is None else empty)):
            raw, blank = text.split("\n"), f'{delimiter} \t"\xa0'
            keep[suspects] = [bool(raw[i].strip(blank)) for i in suspects.tolist()]
            parsed = parsed.filter(keep)
        cells = dict(zip(columns, (c.combine_chunks() for c in parsed.columns), strict=True))
        return Block(np.flatnonzero(keep) + lines.start, cells, self._done())

    def _rows(
        self, lines: Iterable[str | None], delimiter: str, first: int, n_lines: int
    ) -> Iterator[Row]:
        """The rows that start in ``n_lines`` lines. A row that reaches None has an open quote."""
        checked = (line and self._checked(line) for line in lines)
        reader = csv.reader(checked, delimiter=delimiter, skipinitialspace=True)  # type: ignore[arg-type]
        self._lines_read = 0
        try:
            while self._lines_read < n_lines:
                cells, line = next(reader), first + self._lines_read
                if reader.line_num > self._lines_read + 1 and _hold_rows(cells, delimiter):
                    raise InputError(
                        f"{self.name}, line {line}: a quote opens here and closes on line "
                        f"{first + reader.line_num - 1}, so the rows between would be lost in one "
                        "value. Remove the stray quotes, or save the file with its quotes doubled."
                    )
                if (text := "".join(cells).strip()) and not _MARKDOWN.fullmatch(text):
                    yield line, cells
                self._lines_read = reader.line_num
        except csv.Error as error:
            raise InputError(
                f"{self.name}, line {first + self._lines_read}: a quote is never closed, or a "
                f"value has over {csv.field_size_limit():,} characters."
            ) from error

    def _first_lines(self, n_rows: int) -> list[str]:
        """Enough lines for the sample, though rows may span several; fewer if they are long."""
        self._text.seek(0)
        lines: list[str] = []
        filled = size = 0
        while filled < 4 * n_rows and size < 4e6 + 1e3 * n_rows and len(lines) < n_rows + 100_000:
            if not (line := self._line()):
                break
            lines.append(line if lines else line.removeprefix("\ufeff"))
            filled, size = filled + bool(line.strip()), size + min(len(line), 1_000_000)
        return lines

    def _line(self) -> str:
        try:
            return self._checked(self._text.readline(_MAX_LINE))
        except UnicodeError as error:
            raise InputError(
                f"{self.name} is not in {self._text.encoding} ({error}). Check --encoding."
            ) from error

    def _checked(self, line: str) -> str:
        if len(line) >= _MAX_LINE:
            raise InputError(f"{self.name} has a line of {_MAX_LINE:,} characters or more.")
        if len(line) > _MAX_COLUMNS and max(map(line.count, _DELIMITERS)) > _MAX_COLUMNS:
            raise InputError(f"{self.name} has a line of over {_MAX_COLUMNS:,} separators.")
        return line


def _hold_rows(cells: Sequence[str], delimiter: str) -> bool:
    """Whether a value of several lines has the separators and the numbers of a whole row."""
    for cell in cells:
        if "\n" in cell and cell.count(delimiter) >= len(cells) - 1:
            parts = cell.replace("\n", delimiter).split(delimiter)
            if sum(rough_number(part) is not None for part in parts) >= min(2, len(cells) - 1):
                return True
    return False
