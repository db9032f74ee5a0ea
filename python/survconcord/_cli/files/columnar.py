"""Formats that store typed columns: Parquet and Feather by Arrow; Stata, SAS, SPSS by ReadStat."""

import codecs
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa

from ..._errors import InputError, require
from .labels import as_label
from .read_options import ReadOptions
from .source import check_size, damage_reported, head
from .table import SAMPLE_ROWS, Block, Table

_DAMAGE = (pa.ArrowException, OSError, UnicodeError)


class ArrowTable(Table):
    """A Parquet or Feather file. Rows are counted from 1, and pandas' index is a column."""

    def __init__(self, name: str, stream: IO[bytes], kind: str, limit: int) -> None:
        from pyarrow import parquet

        self._stream, self._kind, self._limit = stream, kind, limit
        with damage_reported(name, kind, *_DAMAGE):
            if kind == "Parquet":
                self._file = parquet.ParquetFile(stream, pre_buffer=False)
                schema, about = self._file.schema_arrow, self._file.metadata
                stored = sum(
                    about.row_group(i).total_byte_size for i in range(about.num_row_groups)
                )
                check_size(name, stored, limit)
            else:
                schema = pa.ipc.open_file(stream).schema
        self._names = schema.names
        index = next(iter((schema.pandas_metadata or {}).get("index_columns", [])), None)
        # pandas stores an evenly spaced index as its start and step alone.
        self._range = index if isinstance(index, dict) else None
        extra = [self._range["name"] or ""] if self._range else []
        super().__init__(name, [*self._names, *extra], {"format": kind.lower()})
        if self._range:
            self.index = len(self._names)
            self.padding = {self.index} & self.unnamed
        elif index in self._names:
            self.index = self._names.index(index)

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        stored = sorted({*numbers, *others} - {len(self._names)}) or [0]
        first = size = 0
        with damage_reported(self.name, self._kind, *_DAMAGE):
            for batch, done in self._batches(stored):
                cells = dict(zip(stored, map(_plain, batch.columns), strict=True))
                # Repeated values take no room in a file, even before it is compressed.
                size += max(sum(x.nbytes for x in cells.values()), 8 * len(batch) * len(stored))
                check_size(self.name, size, self._limit)
                rows = np.arange(first, first := first + len(batch))
                if span := self._range:
                    cells[self.index] = pa.array(span["start"] + span["step"] * rows)
                if len(rows):
                    yield Block(rows + 1, cells, done)

    def _batches(self, columns: list[int]) -> Iterator[tuple[Any, float]]:
        if self._kind == "Parquet":
            names, n_read = [self._names[i] for i in columns], 0
            n_rows = max(SAMPLE_ROWS, min(1 << 16, (1 << 22) // len(names)))
            # Arrow picks columns by their names, so it must read all if a name is repeated.
            only = names if len(set(self._names)) == len(self._names) else None
            for batch in self._file.iter_batches(n_rows, columns=only, use_threads=False):
                n_read += len(batch)
                yield batch.select(only or columns), n_read / self._file.metadata.num_rows
        else:
            only = pa.ipc.IpcReadOptions(included_fields=columns, use_threads=False)
            file = pa.ipc.open_file(self._stream, options=only)
            for i in range(file.num_record_batches):
                yield file.get_batch(i), (i + 1) / file.num_record_batches


def _plain(cells: Any) -> Any:
    """polars stores text as views, which few of Arrow's functions take."""
    if pa.types.is_dictionary(cells.type):
        return pa.DictionaryArray.from_arrays(cells.indices, _plain(cells.dictionary))
    return cells.cast(pa.string()) if cells.type == pa.string_view() else cells


class ReadStatTable(Table):
    """A file of a statistics package. ``kind`` is its usual extension."""

    def __init__(self, name: str, stream: IO[bytes], kind: str, options: ReadOptions) -> None:
        self.name, self._stream, self._kind, self._limit = name, stream, kind, options.max_size
        self.details = {"format": kind}
        if options.encoding:
            self.details["encoding"] = codecs.lookup(options.encoding).name
        self._about = self._read(metadataonly=True)[1]
        super().__init__(name, self._about.column_names, self.details)
        if kind == "xport":
            self._check_whole()
        for i, column in enumerate(self._about.column_names):
            words = self._about.variable_value_labels.get(column, {})
            self.value_labels[i] = {as_label(code): word for code, word in words.items()}
            self.descriptions[i] = self._about.column_names_to_labels.get(column) or ""

    def blocks(self, numbers: Sequence[int], others: Sequence[int]) -> Iterator[Block]:
        columns = list({*numbers, *others})
        check_size(self.name, 8 * len(columns) * (self._about.number_rows or 0), self._limit)
        cells = self._columns(columns)
        if n_rows := len(cells[0]):
            yield Block(np.arange(1, n_rows + 1), dict(zip(columns, cells, strict=True)), 1)

    def sample(self, columns: Sequence[int]) -> list[list[Any]]:
        # A date that is out of range would fail here, in a column that may never be used.
        return self._columns(columns, row_limit=SAMPLE_ROWS, disable_datetime_conversion=True)

    def _columns(self, columns: Sequence[int], **how: Any) -> list[list[Any]]:
        names = [self._about.column_names[i] for i in columns]
        found = self._read(usecols=names, output_format="dict", **how)[0] if names else {}
        return [list(found[name]) for name in names]

    def _read(self, **how: Any) -> Any:
        library = require("pyreadstat", "files")
        errors = library.ReadstatError, library.PyreadstatError, UnicodeError, OverflowError
        read = getattr(library, f"read_{self._kind}")
        with damage_reported(self.name, self._kind, *errors):
            try:
                self._stream.seek(0)
                return read(self._stream, encoding=self.details.get("encoding"), **how)
            except UnicodeError:
                if "encoding" in self.details:
                    raise
        # Older formats do not record their encoding.
        self.details["encoding"] = "cp1252"
        return self._read(**how)

    def _check_whole(self) -> None:
        """A transport file is whole rows, then spaces up to a multiple of 80 bytes."""
        start = head(self._stream, 4000 + 1000 * len(self.columns))
        size, width = self._stream.seek(0, 2), sum(self._about.variable_storage_width.values())
        if header := re.search(rb"HEADER RECORD\*{7}OBS.{25}(.{15}).{17}", start):
            n_rows, rest = divmod(size - header.end(), width or 1)
            stated = int(header[1]) if header[1].strip().isdigit() else 0  # from version 8 on
            self._stream.seek(size - rest)
            if size % 80 or self._stream.read().strip(b" \0") or n_rows < stated:
                raise InputError(f"{self.name} is cut short, after {n_rows:,} rows.")
