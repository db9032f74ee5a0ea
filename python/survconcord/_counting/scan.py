"""One pass over the rows of the curves, wherever they are.

Counts add up over blocks of rows. So threads, memory-mapped files, lazily predicted curves and
Dask differ only in who fetches the blocks, and all run the same ``Visit`` on them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, require
from .._types import Floats
from .._waiting import BAR, waiting
from .curves import Curves
from .flaws import Flaws, InvalidCurvesError, describe_invalid, find_flaws, judge
from .size import is_small
from .threads import run, thread_count

# Sums of fractions depend on their order. Blocks are then dealt to this many lanes, however many
# threads there are, so that the result does not depend on the machine.
_FIXED_LANES = 16

Scanned = tuple[Floats, Floats, list[Flaws]]  # outputs, totals, and the flaws of each block


# Takes a block of rows from each source, writes the block's outputs and adds to the totals. Work
# that checks the curves itself returns the flaws that it found.
Work = Callable[[Sequence[NDArray[Any]], Floats, Floats], list[Flaws] | None]


@dataclass(frozen=True)
class Visit:
    """What is done with each block of rows. It travels to Dask's workers, so it must pickle."""

    work: Work
    block_rows: int
    rising: bool
    check_all: bool  # whether to check the curves on the way
    n_outputs: int  # numbers written for each row
    n_totals: int = 0  # sums added to by every block
    exact: bool = True  # whether those sums are whole numbers


def scan(
    visit: Visit, curves: Curves, beside: Sequence[NDArray[Any] | Curves], progress: bool | None
) -> tuple[Floats, Floats]:
    """Visit the rows of ``curves`` with those of ``beside``; return outputs by row, and totals."""
    try:
        if curves.dask_array is not None and not any(isinstance(x, Curves) for x in beside):
            if progress:
                raise InputError(
                    "`progress` has no effect on a Dask array. Follow it on Dask's dashboard, or "
                    "with dask.diagnostics.ProgressBar.",
                    "progress",
                )
            outputs, totals, flaws = _scan_chunks(visit, curves.dask_array, beside)
        else:
            outputs, totals, flaws = _scan_here(visit, curves, beside, progress)
    except InvalidCurvesError:
        raise describe_invalid(curves) from None
    judge(curves, flaws)
    return outputs, totals


def _scan_here(
    visit: Visit, curves: Curves, beside: Sequence[NDArray[Any] | Curves], progress: bool | None
) -> Scanned:
    n, sources = curves.n_subjects, [curves, *beside]
    computed = [x.computed_rows for x in sources if isinstance(x, Curves) and x.computed_rows]
    step = min(computed, default=visit.block_rows)
    starts = range(0, n, step)
    # A model's predict may not be safe to call from another thread, as in R.
    lanes = 1 if computed else min(len(starts), thread_count() if visit.exact else _FIXED_LANES)
    outputs = np.zeros((visit.n_outputs, n))
    flaws: list[Flaws] = []
    abandoned = Event()

    with _progress_bar(n, curves.out_of_core, progress) as advance:

        def run_lane(lane: int) -> Floats:
            totals = np.zeros(visit.n_totals)
            for start in starts[lane::lanes]:
                if abandoned.is_set():
                    break
                rows = slice(start, min(start + step, n))
                parts = [x[rows] for x in sources]
                flaws.extend(_visit_blocks(visit, is_small(n), parts, outputs[:, rows], totals))
                advance(rows.stop - start)
            return totals

        results = run([partial(run_lane, lane) for lane in range(lanes)], abandoned=abandoned)
        totals = next(results)
        for lane_totals in results:
            totals += lane_totals
    return outputs, totals, flaws


def _visit_blocks(
    visit: Visit, small: bool, sources: Sequence[NDArray[Any]], outputs: Floats, totals: Floats
) -> list[Flaws]:
    flaws = []
    for start in range(0, outputs.shape[1], visit.block_rows):
        rows = slice(start, start + visit.block_rows)
        if visit.check_all:
            flaws += find_flaws(sources[0][rows], visit.rising, small)
        flaws += visit.work([source[rows] for source in sources], outputs[:, rows], totals) or []
    return flaws


def _scan_chunks(visit: Visit, array: Any, beside: Sequence[Any]) -> Scanned:
    """Visit each chunk where it lives. Tasks are pure, so Dask can repeat those that it loses."""
    dask = require("dask", "dask")
    shared = dask.delayed(visit, traverse=False)  # one copy for each worker, not for each chunk
    outputs: list[Any] = []
    totals: list[Any] = []
    flaws: list[Any] = []
    start = 0
    for chunk, size in zip(array.to_delayed().ravel(), array.chunks[0], strict=True):
        rows = [source[start : start + size] for source in beside]
        scanned = dask.delayed(_visit_chunk, nout=3)(shared, is_small(len(array)), chunk, *rows)
        for gathered, part in zip((outputs, totals, flaws), scanned, strict=True):
            gathered.append(part)
        start += size
    while len(totals) > 1:
        totals = [dask.delayed(sum)(totals[i : i + 4]) for i in range(0, len(totals), 4)]
    outputs, total, flaws = dask.compute(outputs, totals[0], flaws)
    return np.concatenate(outputs, axis=1), total, [block for chunk in flaws for block in chunk]


def _visit_chunk(visit: Visit, small: bool, *sources: NDArray[Any]) -> Scanned:
    outputs, totals = np.zeros((visit.n_outputs, len(sources[0]))), np.zeros(visit.n_totals)
    return outputs, totals, _visit_blocks(visit, small, sources, outputs, totals)


@contextmanager
def _progress_bar(
    n_subjects: int, out_of_core: bool, progress: bool | None
) -> Iterator[Callable[[int], None]]:
    """Yield a function that any thread calls with the number of subjects that it has done.

    With ``progress=None`` the bar shows only for curves that are not in memory, on a terminal or
    in a notebook, once the pass has taken a second.
    """
    if not (out_of_core if progress is None else progress):
        yield lambda _: None
        return
    from tqdm.auto import tqdm

    lock = Lock()
    with (
        tqdm(
            total=n_subjects,
            desc="Reading curves",
            unit=" subjects",
            unit_scale=True,
            leave=False,
            delay=0 if progress else 1,
            disable=False if progress else None,
        ) as bar,
        waiting(BAR),
    ):

        def advance(subjects: int) -> None:
            with lock:
                bar.update(subjects)

        yield advance
