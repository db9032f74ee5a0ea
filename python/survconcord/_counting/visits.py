"""The two passes over the curves: one for own values, one for far controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._inputs.curves import Curves, describe_invalid
from .._inputs.reading import Reading
from .._inputs.vectors import Floats, Integers
from .blocks import as_block, check
from .far import FarTables, count_far, read_own
from .scan import scan
from .sorting import sort_ranges

# A block should stay in cache between its check and its count, yet be long enough to pay for
# loading each segment's tables. It also sets how long Ctrl-C can wait.
_BLOCK_VALUES = 1 << 21
_BLOCK_ROWS = (256, 16_384)


def rows_in_block(values_in_row: float) -> int:
    return int(min(max(_BLOCK_VALUES / values_in_row, _BLOCK_ROWS[0]), _BLOCK_ROWS[1]))


def read_values(
    curves: Curves,
    reading: Reading,
    entry: Integers,
    *,
    check_all: bool,
    progress: bool | None = False,
) -> Floats:
    """One value a subject: that of its ``entry`` in ``reading``, or 0 where the entry is -1."""
    block_rows = rows_in_block(len(curves.times) if check_all else 1)
    visit = OwnValues(reading, curves.rising, check_all, block_rows)
    outputs, _ = scan(visit, curves, [entry.astype(np.int32, copy=False)], progress)
    values: Floats = outputs[0]
    if not np.isfinite(values).all():
        raise describe_invalid(curves)
    return values


@dataclass(frozen=True)
class OwnValues:
    """Visits the curves beside each row's entry in ``reading``."""

    reading: Reading
    rising: bool
    check_all: bool
    block_rows: int
    n_outputs: ClassVar[int] = 1
    n_totals: ClassVar[int] = 0
    exact: ClassVar[bool] = True

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        block = as_block(rows[0])
        if self.check_all:
            check(block, self.rising)
        read_own(block, rows[1], self.reading, float(not self.rising), outputs[0])


@dataclass(frozen=True)
class FarControls:
    """Visits the curves beside each row's position, its weight and, if it has one, its G."""

    reading: Reading
    rising: bool
    tables: FarTables
    check_all: bool
    block_rows: int
    exact: bool
    n_outputs: ClassVar[int] = 2

    @property
    def n_totals(self) -> int:
        return 2 * len(self.tables.edges) + len(self.tables.censoring_column)

    def __call__(self, rows: Sequence[NDArray[Any]], outputs: Floats, totals: Floats) -> None:
        curves, position, weight, *censoring = rows
        block = as_block(curves)
        if self.check_all:
            check(block, self.rising)
        n = block.n_rows
        order, positions = np.arange(n, dtype=np.uint32), position.astype(np.float64)
        sort_ranges(positions, order, np.array([0]), np.array([n]))
        work = np.empty((8, n))
        work[0], work[1:3], work[6] = weight[order], 0, 1
        count_far(
            block,
            as_block(censoring[0]) if censoring else block,
            order,
            positions,
            self.reading,
            float(not self.rising),
            self.tables,
            work,
            np.empty(n, np.uint32),
            totals,
        )
        outputs[0][order], outputs[1][order] = work[1:3]
