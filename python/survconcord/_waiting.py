"""A line on the terminal that says what a long wait is for."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import TextIO, TypeVar

from ._scalars import as_flag

Item = TypeVar("Item")

BAR = ""  # in place of what is being done, while a progress bar has the line

_PATIENCE, _REFRESH = 1.5, 0.2  # seconds

# What is being done, from the outermost inwards; None for work that was asked to be silent. All
# threads share it, as they share the terminal, and as kernels compile in any of them.
_steps: dict[object, str | None] = {}


@contextmanager
def waiting(doing: str, progress: object = None) -> Iterator[None]:
    """Once the outermost of these has taken a while, show the innermost until it ends."""
    silent = progress is not None and not as_flag(progress, "progress")
    # Only the process's own stream is safe to write to from another thread; R's is not.
    stream = sys.__stderr__
    if stream is None or not (_is_terminal(sys.stderr) and _is_terminal(stream)):
        yield
        return
    token, ended, ticker = object(), Event(), None
    try:
        _steps[token] = None if silent else doing
        if next(iter(_steps.copy())) is token and not silent:
            ticker = Thread(target=_tick, args=(stream, ended), daemon=True)
            ticker.start()
        yield
    finally:
        del _steps[token]
        ended.set()
        if ticker and ticker.is_alive():
            ticker.join()


@contextmanager
def counted(
    items: Iterable[Item], total: int, unit: str, progress: bool | None
) -> Iterator[Iterable[Item]]:
    """The items under a progress bar. By default it shows in a terminal, after a second."""
    from tqdm.auto import tqdm

    hidden = None if progress is None else not as_flag(progress, "progress")
    bar = tqdm(items, total=total, unit=unit, disable=hidden, delay=0 if progress else 1)
    with bar, waiting(BAR, progress):
        yield bar


def _is_terminal(stream: TextIO) -> bool:
    try:
        return stream.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def _tick(stream: TextIO, ended: Event) -> None:
    began, shown = time.monotonic(), ""
    finished = ended.wait(_PATIENCE)
    while shown or not finished:
        steps, line = list(_steps.copy().values()), ""
        if not finished and steps and steps[-1] and None not in steps:
            line = f"{steps[-1]}... {time.monotonic() - began:.0f} s"
        if line != shown:
            with suppress(OSError, ValueError):  # the terminal has gone
                # The cursor goes back to the start, so that any other output overwrites the line.
                print(f"\r{line.ljust(len(shown))}", end="\r", file=stream, flush=True)
            shown = line
        finished = ended.wait(_REFRESH)
