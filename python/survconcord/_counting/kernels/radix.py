"""A stable radix sort of many ranges of one array.

NumPy sorts one range a call, and its stable sort takes several times as long as this one, which
would be most of the time of an index on scores.
"""

from functools import partial

import numpy as np

from ..._types import Floats, Integers, Positions
from ..threads import WORTH_A_THREAD, run, thread_count
from .compiler import kernel, unsigned

_DIGIT_BITS = 11
_SMALL = 12  # ranges up to this long are left to insertion


def radix_sort(values: Floats, carried: Positions, starts: Integers, stops: Integers) -> None:
    parts = min(thread_count(), len(starts)) if len(values) > WORTH_A_THREAD else 1
    sorts = [
        partial(_sort_some, values, carried, starts[part::parts], stops[part::parts])
        for part in range(parts)
    ]
    list(run(sorts))


def _sort_some(values: Floats, carried: Positions, starts: Integers, stops: Integers) -> None:
    longest = int((stops - starts).max())
    _sort(
        values.view(np.int64),
        carried,
        starts.astype(np.int64),
        stops.astype(np.int64),
        np.empty(longest, np.int64),
        np.empty(longest, np.uint32),
        np.empty((1 << _DIGIT_BITS) + 1, np.uint32),
        np.empty(2 * (longest // _SMALL + 1), np.int64),
    )


@kernel
def _sort(
    keys: Integers,
    carried: Positions,
    starts: Integers,
    stops: Integers,
    spare_keys: Integers,
    spare_carried: Positions,
    offsets: Positions,
    pending: Integers,
) -> None:
    for r in range(len(starts)):
        _flip_negatives(keys, starts[r], stops[r])
        pending[0], pending[1] = starts[r], stops[r]
        top = 2 if stops[r] - starts[r] > _SMALL else 0
        while top:
            top -= 2
            start, stop = pending[top], pending[top + 1]
            lowest = highest = keys[start]
            for i in range(unsigned(start), unsigned(stop)):
                lowest, highest = min(lowest, keys[i]), max(highest, keys[i])
            if lowest == highest:
                continue
            # Split on the leading bits in which this range's keys differ.
            span, shift = unsigned(highest - lowest), unsigned(0)
            while span >> shift >= unsigned(min(2 * (stop - start), 1 << _DIGIT_BITS)):
                shift += unsigned(1)
            n_digits = np.int64(span >> shift) + 1
            for digit in range(n_digits):
                offsets[digit] = 0
            for i in range(unsigned(start), unsigned(stop)):
                offsets[unsigned(keys[i] - lowest) >> shift] += 1
            filled = 0
            for digit in range(n_digits):
                size = offsets[digit]
                offsets[digit] = filled
                if size > _SMALL:
                    pending[top], pending[top + 1] = start + filled, start + filled + size
                    top += 2
                filled += size
            for i in range(unsigned(start), unsigned(stop)):
                bucket = unsigned(keys[i] - lowest) >> shift
                place = offsets[bucket]
                offsets[bucket] = place + 1
                spare_keys[place], spare_carried[place] = keys[i], carried[i]
            for i in range(unsigned(stop - start)):
                keys[unsigned(start) + i] = spare_keys[i]
                carried[unsigned(start) + i] = spare_carried[i]
        for i in range(starts[r] + 1, stops[r]):
            key, item = keys[unsigned(i)], carried[unsigned(i)]
            j = i
            while j > starts[r] and keys[unsigned(j - 1)] > key:
                keys[unsigned(j)] = keys[unsigned(j - 1)]
                carried[unsigned(j)] = carried[unsigned(j - 1)]
                j -= 1
            keys[unsigned(j)], carried[unsigned(j)] = key, item
        _flip_negatives(keys, starts[r], stops[r])


@kernel
def _flip_negatives(keys: Integers, start: int, stop: int) -> None:
    """Make the bits of floats rank as the floats do; a second call restores them."""
    for i in range(unsigned(start), unsigned(stop)):
        keys[i] ^= (keys[i] >> 63) & 0x7FFF_FFFF_FFFF_FFFF
