"""Which problems are counted in NumPy, and which by the kernels.

Loading Numba takes a second, and compiling several more, while NumPy counts a few thousand
subjects in milliseconds. So the kernels take a small problem only when they have been loaded
anyway, or when a loop of such problems has spent as long in NumPy as loading them would take.
They may do so only where both give the same bits, so that no result depends on what ran before.
"""

import sys

SMALL = 5_000
_WORTH_LOADING = 400_000_000  # pairs: NumPy compares this many in about a second
_KERNELS = f"{__package__}.kernels.segmented"

_n_compared = 0


def is_small(n_subjects: int) -> bool:
    return n_subjects <= SMALL


def is_short(length: int) -> bool:
    """Whether a vector may be one of a small problem, in which a row can stand twice."""
    return length <= 2 * SMALL


def kernels_are_loaded() -> bool:
    return _KERNELS in sys.modules


def kernels_pay(n_pairs: int) -> bool:
    """Whether they should count a small problem. If not, its pairs go towards loading them."""
    global _n_compared
    _n_compared += n_pairs
    return kernels_are_loaded() or _n_compared > _WORTH_LOADING
