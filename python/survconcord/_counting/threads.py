"""Plain threads over kernels that release the GIL.

A pool lives for one call only. Nothing is left running or locked between calls, so the package
is safe after a fork and beside torch and R, which Numba's own parallel layers are not.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from threading import Event
from typing import TypeVar

from .._scalars import as_count

Result = TypeVar("Result")

# Below this many subjects, work that is linear in them ends before a thread has started.
WORTH_A_THREAD = 30_000

_limit: int | None = None


def set_num_threads(n: int | None) -> None:
    """Use at most ``n`` threads in each call, from now on. No result depends on it.

    ``None`` restores the default: the environment variable ``NUMBA_NUM_THREADS`` (which joblib
    sets in its workers), or else every core that the process may use.
    """
    global _limit
    _limit = None if n is None else as_count(n, "n")


def thread_count() -> int:
    if _limit:
        return _limit
    if (given := os.environ.get("NUMBA_NUM_THREADS", "").strip()).isdecimal():
        return max(int(given), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    tasks: Sequence[Callable[[], Result]], parallel: bool = True, abandoned: Event | None = None
) -> Iterator[Result]:
    """Yield the tasks' results in order. After an error or Ctrl-C, ``abandoned`` is set."""
    workers = min(thread_count(), len(tasks)) if parallel and len(tasks) > 1 else 1
    if workers <= 1:
        yield from (task() for task in tasks)
        return
    from concurrent.futures import ThreadPoolExecutor  # a small first call need not wait for it

    pool = ThreadPoolExecutor(workers, thread_name_prefix="survconcord")
    try:
        yield from pool.map(lambda task: task(), tasks)
    finally:
        if abandoned is not None:
            abandoned.set()
        pool.shutdown(cancel_futures=True)
