"""Open a table in whichever format its first bytes show."""

from collections.abc import Iterator
from contextlib import contextmanager

from .columnar import ArrowTable, ReadStatTable
from .delimited import TextTable
from .read_options import ReadOptions
from .source import open_source
from .table import Table
from .workbook import SheetTable


@contextmanager
def open_table(path: str, options: ReadOptions, sheet_option: str = "sheet") -> Iterator[Table]:
    """``sheet_option`` is the field of ``options`` that names this file's sheet."""
    with open_source(path, options.max_size) as source:
        name, stream, kind, _ = source
        table: Table
        if kind == "text":
            table = TextTable(source, options)
        elif kind == "zip":
            table = SheetTable(name, stream, options, sheet_option)
        elif kind in ("Parquet", "Feather"):
            table = ArrowTable(name, stream, kind, options.max_size)
        else:
            table = ReadStatTable(name, stream, kind, options)
        table.decimal = options.decimal
        yield table
