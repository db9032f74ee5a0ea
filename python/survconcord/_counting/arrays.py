"""Operations on vectors that NumPy lacks or, for 32-bit indices, does slowly and with a copy."""

from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Integers, Positions
from .size import is_short, is_small
from .threads import run, thread_count

_SHARE = 400_000  # values; fewer are taken before another thread has started

Item = TypeVar("Item", bound=np.generic)


def take(values: NDArray[Item], where: Integers) -> NDArray[Item]:
    """``values[where]``."""
    if is_short(len(where)):
        return values.take(where)
    from .kernels import loops

    taken = np.empty(len(where), values.dtype)
    parts = max(1, min(thread_count(), len(where) // _SHARE))
    shares = zip(np.array_split(where, parts), np.array_split(taken, parts), strict=True)
    list(run([partial(loops.take, values, *share) for share in shares]))
    return taken


def accumulate(values: Floats, bounds: Integers, backwards: bool) -> None:
    """A cumulative sum in place, which starts afresh between each two ``bounds``."""
    if is_short(len(values)):
        for start, stop in pairwise(bounds.tolist()):
            part = values[start:stop][:: -1 if backwards else 1]
            np.add.accumulate(part, out=part)
        return
    from .kernels import loops

    loops.accumulate(values, bounds, backwards)


def running_total(weights: Floats) -> Floats:
    """Along the last axis, the sum of the weights before each, and of all."""
    total = np.zeros((*weights.shape[:-1], weights.shape[-1] + 1))
    weights.cumsum(axis=-1, out=total[..., 1:])
    return total


def add_at(totals: Floats, where: Integers, values: Floats) -> None:
    """``numpy.add.at``."""
    if is_short(len(where)):
        np.add.at(totals, where, values)
        return
    from .kernels import loops

    loops.add_at(totals, where, values)


def spread(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Lay ranges end to end. For each of their members, return its range and the member itself."""
    sizes = np.subtract(stops, starts, dtype=np.int64)
    part = np.arange(len(sizes)).repeat(sizes)
    return part, np.arange(len(part)) + (stops - sizes.cumsum())[part]


def sort_ranges(values: Floats, carried: Positions, starts: Integers, stops: Integers) -> None:
    """Sort ``values[start:stop]`` stably and in place for each range; ``carried`` moves too."""
    values += 0.0  # -0.0 becomes 0.0, which it equals
    if not is_small(len(values)):
        from .kernels.radix import radix_sort

        radix_sort(values, carried, starts, stops)
        return
    part, inside = spread(starts, stops)
    order = inside[stable_order(values[inside], part)]
    values[inside], carried[inside] = values[order], carried[order]


def stable_order(values: Floats, part: Integers) -> Integers:
    """``lexsort((values, part))`` of a short vector, by NumPy's unstable but far quicker sorts."""
    n, order = len(values), values.argsort()
    in_order, rank = values[order], np.zeros(n, np.int64)
    np.cumsum(in_order[1:] != in_order[:-1], out=rank[1:])
    keys: Integers = np.sort((part[order] * n + rank) * n + order)
    return keys % n
