"""Passes over the curves that read a value, or a few, for each subject."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers
from .blocks import as_block, rows_in_block
from .curves import NOISE, Curves
from .flaws import describe_invalid
from .reading import LINE, STEP, Reading
from .scan import scan


def combine(rule: int, left: Floats, right: Floats, fraction: Floats) -> Floats:
    """The value of a reading that is not a step, from those of its two columns."""
    with np.errstate(all="ignore"):  # values may not have been checked yet
        if rule == LINE:
            return left + fraction * (right - left)
        ratio = right / left
        # A rise is a negative hazard, unless it is only noise. From 0 the hazard is endless.
        return np.where(left <= 0, 0.0, np.where(right - left > NOISE, ratio, ratio.clip(0, 1)))


def read_values(
    curves: Curves,
    reading: Reading,
    entry: Integers,
    *,
    check_all: bool,
    progress: bool | None = False,
) -> Floats:
    """One value a subject: that of its ``entry`` in ``reading``, or 0 where the entry is -1."""
    block_rows = rows_in_block(curves, len(curves.times) if check_all else 1)
    visit = _OwnValues(reading, curves.rising, check_all, block_rows)
    outputs, _ = scan(visit, curves, [entry], progress)
    values: Floats = outputs[0]
    if not np.isfinite(values).all():
        raise describe_invalid(curves)
    return values


def read_columns(curves: Curves, reading: Reading, progress: bool | None) -> Floats:
    """Entries of ``reading`` by subjects, in one pass that also checks the curves."""
    visit = _Columns(reading, curves.rising, rows_in_block(curves, len(curves.times)))
    return scan(visit, curves, [], progress)[0]


@dataclass(frozen=True)
class _OwnValues:
    """Visits the curves beside each row's entry in ``reading``."""

    reading: Reading
    rising: bool
    check_all: bool
    block_rows: int
    n_outputs: ClassVar[int] = 1
    n_totals: ClassVar[int] = 0
    exact: ClassVar[bool] = True

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        block, wanted = as_block(rows[0]), np.flatnonzero(rows[1] >= 0)
        reading, entry = self.reading, rows[1].take(wanted).astype(np.intp)

        def read(columns: Integers) -> Floats:
            column = columns.take(entry)
            at = wanted * block.row_step + np.maximum(column, 0) * block.column_step
            return np.where(column < 0, float(not self.rising), block.values[at].astype(np.float64))

        values = read(reading.left)
        if reading.rule != STEP:
            values = combine(reading.rule, values, read(reading.right), reading.fraction[entry])
        outputs[0][wanted] = values


@dataclass(frozen=True)
class _Columns:
    reading: Reading
    rising: bool
    block_rows: int
    n_totals: ClassVar[int] = 0
    exact: ClassVar[bool] = True
    check_all: ClassVar[bool] = True

    @property
    def n_outputs(self) -> int:
        return len(self.reading.left)

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        def read(columns: Integers) -> Floats:
            values: Floats = rows[0][:, columns].T.astype(np.float64, copy=False)
            values[columns < 0] = float(not self.rising)
            return values

        rule, left, right, fraction = self.reading
        values = read(left)
        outputs[:] = (
            values if rule == STEP else combine(rule, values, read(right), fraction[:, None])
        )
