"""Operations on vectors that NumPy lacks or, for 32-bit indices, does slowly and with a copy."""

from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .._conventions import Side
from .._types import Floats, Integers, Positions
from .size import is_short, is_small, kernels_are_loaded
from .threads import run, thread_count

_SHARE = 400_000  # values; fewer are taken before another thread has started
_FEW_EDGES = 100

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


def running_total(weights: Floats | Integers) -> Floats:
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


def search(ranked: Integers, rising: Integers) -> Integers:
    """``ranked.searchsorted(rising)``, where both are sorted."""
    if is_short(len(rising)) or is_short(len(ranked)):
        return ranked.searchsorted(rising)
    from .kernels import loops

    found = np.empty(len(rising), np.int64)
    loops.merge(ranked, rising, found)
    return found


def n_passed(edges: Floats, values: Floats, side: Side) -> Integers:
    """``edges.searchsorted(values, side)``. With few edges, comparing with each is quicker."""
    if len(edges) > _FEW_EDGES or is_short(len(values)):
        return edges.searchsorted(values, side)
    passed = np.zeros(len(values), np.uint8)
    for edge in edges:
        passed += (values > edge if side == "left" else values >= edge).view(np.uint8)
    return passed.astype(np.int64)


def spread(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Lay ranges end to end. For each of their members, return its range and the member itself."""
    sizes = np.subtract(stops, starts, dtype=np.int64)
    part = np.arange(len(sizes)).repeat(sizes)
    return part, np.arange(len(part)) + (stops - sizes.cumsum())[part]


def sort_ranges(values: Floats, carried: Positions, starts: Integers, stops: Integers) -> None:
    """Sort ``values[start:stop]`` stably and in place for each range; ``carried`` moves too."""
    values += 0.0  # -0.0 becomes 0.0, which it equals
    if not is_small(len(values)) or kernels_are_loaded():
        from .kernels.radix import radix_sort

        radix_sort(values, carried, starts, stops)
        return
    part, inside = spread(starts, stops)
    order = inside[np.lexsort((values[inside], part))]
    values[inside], carried[inside] = values[order], carried[order]


def sort_with_order(values: Floats) -> tuple[Integers, Floats]:
    """The order of the values, and the values in that order.

    NumPy sorts several times as fast as it finds an order. So each value carries its position in
    its last bits, and the few that differed only there are put right afterwards.
    """
    bits = values.view(np.int64)
    last_bits = (1 << len(values).bit_length()) - 1
    keys = bits >> 63
    keys &= 0x7FFF_FFFF_FFFF_FFFF
    keys ^= bits  # negative numbers now rank as integers too
    keys &= ~last_bits
    keys |= np.arange(len(values))
    keys.sort()
    keys &= last_bits
    ranked = values.take(keys)
    if (ranked[1:] < ranked[:-1]).any():
        mended = ranked.argsort(kind="stable")  # quick on what is nearly sorted
        return keys[mended], ranked[mended]
    return keys, ranked


def distinct(values: Floats) -> tuple[Floats, Integers]:
    """``numpy.unique`` with ``return_inverse``."""
    order, ranked = sort_with_order(np.ascontiguousarray(values, np.float64))
    opens = np.ones(len(order), np.bool_)
    np.not_equal(ranked[1:], ranked[:-1], out=opens[1:])
    rank = np.empty_like(order)
    rank[order] = opens.cumsum() - 1
    return ranked[opens], rank
