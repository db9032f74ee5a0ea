"""Everything that one run scores, read from all of its files."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from .columnar import ArrowTable, ReadStatTable
from .delimited import TextTable
from .joining import join, with_same_rows_left_out
from .layout import Layout
from .names import key, printable, quote
from .read_options import DESIGN_ROLES, ReadOptions, flag
from .records import Records, read_columns, read_records
from .source import STANDARD_INPUT, open_source
from .subjects import one_per_subject
from .table import Table
from .transposed import with_subjects_in_rows
from .workbook import SheetTable


@dataclass(frozen=True)
class Model:
    """A file's curves, or one of its columns of risk scores."""

    records: Records
    risk_column: int | None

    @property
    def prediction(self) -> NDArray[np.float64] | tuple[NDArray[np.float64], list[float] | None]:
        """In the form that ``evaluate`` takes."""
        if self.risk_column is None:
            return self.records.predictions, self.records.grid
        return self.records.predictions[:, self.risk_column]


@dataclass(frozen=True)
class Dataset:
    """All but ``training`` hold the same subjects in the same order."""

    outcomes: Records
    models: dict[str, Model]
    censoring_curves: Records | None
    training: Records | None
    n_dropped: int
    n_dropped_training: int

    def files(self) -> list[tuple[str, Records]]:
        """Each file once, after what it was read for."""
        files = {id(m.records): ("predictions", m.records) for m in self.models.values()}
        others = {
            "outcomes": self.outcomes,
            "training": self.training,
            "censoring curves": self.censoring_curves,
        }
        extra = [(use, file) for use, file in others.items() if file and id(file) not in files]
        return [*files.values(), *extra]

    def design(self) -> dict[str, NDArray[Any]]:
        """The columns for the library's arguments of the same names."""
        outcomes = self.outcomes
        # Guessed ids that never repeat may number the rows, and must not vouch for them.
        has_ids = "entry" in outcomes.values and (
            outcomes.repeats_ids or outcomes.layout.options.id
        )
        roles = (*DESIGN_ROLES, "id") if has_ids else DESIGN_ROLES
        return {role: values for role, values in outcomes.values.items() if role in roles}


def read_dataset(paths: Sequence[str], options: ReadOptions) -> Dataset:
    """Read and join the files. The outcomes come from --outcomes, or else from the first file."""
    extra = [options.outcomes, options.censoring_curves]
    if [*paths, *extra, options.train].count(STANDARD_INPUT) > 1:
        raise InputError("Standard input (-) can stand for only one file.")
    joined = len(paths) > 1 or any(path is not None for path in extra)

    outcomes = None
    if options.outcomes is not None:
        with _opened(options.outcomes, options, "outcomes_sheet") as layout:
            layout.find_outcomes(*DESIGN_ROLES)
            outcomes = _read_subjects(layout, joined)
            layout.warn_of_other_outcomes()
    files: list[Records] = []
    for path in paths:
        files.append(_read_predictions(path, options, outcomes or next(iter(files), None), joined))
    _check_flags_apply([file.layout for file in files], options)
    if options.censoring_curves is not None:
        # G is a survival curve, whatever the models' files hold.
        plain = replace(options, risk=(), cause=None, curve_columns=None, grid=())
        files.append(_read_predictions(options.censoring_curves, plain, outcomes or files[0], True))
        if files[-1].layout.risks:
            raise InputError(f"{files[-1].name} (--censoring-curves) holds no curves.")
    files += [outcomes] if outcomes else []
    for name, _ in options.where:
        if not any(key(name) in file.layout.table.keys for file in files):
            raise (outcomes or files[0]).layout.no_such_column(name, "where")

    files = with_same_rows_left_out(files)
    n_read = files[0].n_subjects
    files = join(files)
    training, n_dropped_training = _read_training(options)
    _check_format_flags_apply([*files, training] if training else files, options)
    return Dataset(
        outcomes=files[0 if options.outcomes is None else -1],
        models=_name_models(paths, files[: len(paths)]),
        censoring_curves=None if options.censoring_curves is None else files[len(paths)],
        training=training,
        n_dropped=n_read - files[0].n_subjects,
        n_dropped_training=n_dropped_training,
    )


def values_of(column: str, path: str, options: ReadOptions, option: str) -> list[str]:
    """The distinct values in the column that ``option`` names, among the rows that are read."""
    with _opened(path, options) as layout:
        if key(column) not in layout.table.keys:
            raise layout.no_such_column(column, option)
        where = [layout.table.keys.index(key(column))]
        _, _, (labels,), _ = read_columns(layout.table, [], where, layout.conditions)
    return list(dict.fromkeys(labels))


@contextmanager
def _opened(path: str, options: ReadOptions, sheet_option: str = "sheet") -> Iterator[Layout]:
    """A table in the format that its first bytes show. ``sheet_option`` names its sheet."""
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
        yield Layout(table, options)


def _read_predictions(
    path: str, options: ReadOptions, outcomes: Records | None, joined: bool
) -> Records:
    with _opened(path, options) as layout:
        if outcomes is None:
            layout.find_outcomes(*DESIGN_ROLES)
        elif options.outcomes is None:
            layout.find_same_outcomes(outcomes.layout)
        if outcomes is not None and not layout.roles:
            layout = with_subjects_in_rows(layout, outcomes)
        layout.find_entry()
        layout.find_predictions()
        records = _read_subjects(layout, joined)
        if outcomes is None:
            layout.warn_of_other_outcomes()
        return records


def _read_subjects(layout: Layout, joined: bool) -> Records:
    layout.find_id(joined=joined)
    layout.find_folds()
    ids_matter = joined or layout.is_long or "entry" in layout.roles
    return one_per_subject(read_records(layout, ids_matter=ids_matter))


def _read_training(options: ReadOptions) -> tuple[Records | None, int]:
    if options.train is None:
        return None, 0
    with _opened(options.train, options) as layout:
        layout.find_outcomes("strata")
        rows = read_records(layout, ids_matter=False)
        layout.warn_of_other_outcomes()
    return join([rows])[0], int(rows.incomplete.sum())


def _check_flags_apply(layouts: Sequence[Layout], options: ReadOptions) -> None:
    """A flag may suit only some of the files, but one that suits none is a mistake."""
    turned = any("times_in" in layout.table.details for layout in layouts)
    for name in (*options.risk, None if turned else options.grid_time, options.survival):
        if name is not None and not any(layout.uses(name) for layout in layouts):
            raise InputError(f"No file has predictions in a column named {quote(name)}.")
    for option in ("curve_columns", "grid"):
        if getattr(options, option) and not any(layout.curves for layout in layouts):
            raise InputError(f"{flag(option)} would have no effect: no file holds wide curves.")


def _check_format_flags_apply(files: Sequence[Records], options: ReadOptions) -> None:
    detected = {detail for file in files for detail in file.layout.table.details}
    for option in ("encoding", "delimiter", "header_line", "sheet", "outcomes_sheet"):
        if getattr(options, option) and option.removeprefix("outcomes_") not in detected:
            raise InputError(f"{flag(option)} would have no effect on files of this format.")


def _name_models(paths: Sequence[str], files: Sequence[Records]) -> dict[str, Model]:
    """Name a model after its file, or its column if the file has several; in full if need be."""
    named = []
    for path, file in zip(paths, files, strict=True):
        stem = PurePath(re.sub(r"\.(gz|bz2|xz|zip)$", "", path)).stem
        stem = "stdin" if path == STANDARD_INPUT else stem
        risks = file.layout.table.names(file.layout.risks)
        if len(risks) > 1:
            named += [(risk, f"{path}:{risk}", Model(file, j)) for j, risk in enumerate(risks)]
        else:
            named.append((stem, path, Model(file, 0 if risks else None)))
    uses = Counter(short for short, _, _ in named)
    models = {printable(short if uses[short] == 1 else full): model for short, full, model in named}
    if len(models) < len(named):
        raise InputError(f"The file or column {quote(uses.most_common(1)[0][0])} is given twice.")
    return models
