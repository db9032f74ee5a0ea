"""The bytes of an input: a file or a pipe, gzipped or not, within the size limit."""

import gzip
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import IO, cast

from .._errors import InputError

STANDARD_INPUT = "-"
_CHUNK_BYTES = 1 << 20
_BEST_GZIP_RATIO = 1032


@dataclass(frozen=True)
class Source:
    """A seekable stream of unpacked bytes, and the name that messages give it."""

    name: str
    stream: IO[bytes]

    def head(self, size: int) -> bytes:
        """The first bytes. Leaves the stream at its start."""
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(0)
        return head

    def chunks(self) -> Iterator[bytes]:
        self.stream.seek(0)
        return iter(partial(self.stream.read, _CHUNK_BYTES), b"")


def check_size(name: str, size: int, limit: int, how: str = "") -> None:
    """Refuse an input that takes more than ``limit`` bytes."""
    if size > limit:
        unit, scale = next(u for u in (("GB", 1e9), ("MB", 1e6), ("B", 1)) if limit >= u[1])
        raise InputError(
            f"{name} is larger than the limit of {limit / scale:g} {unit}{how}. "
            "If you mean to read it, raise the limit with --max-size."
        )


@contextmanager
def open_source(path: str, limit: int) -> Iterator[Source]:
    """Open ``path``, or standard input for ``-``. Compression is told by content, not by name."""
    name = "standard input" if path == STANDARD_INPUT else path
    with ExitStack() as stack:
        try:
            stream: IO[bytes] = (
                sys.stdin.buffer
                if path == STANDARD_INPUT
                else stack.enter_context(open(path, "rb"))
            )
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}.") from error
        if path == STANDARD_INPUT or not stream.seekable():
            # The encoding is known only at the last byte, so the input is read more than once.
            spool = stack.enter_context(tempfile.TemporaryFile())
            while chunk := stream.read(_CHUNK_BYTES):
                check_size(name, spool.tell() + len(chunk), limit)
                spool.write(chunk)
            stream = spool
        check_size(name, stream.seek(0, 2), limit)
        source = Source(name, stream)
        if source.head(2) == b"\x1f\x8b":
            _check_recorded_size(source, limit)
            unpacked = stack.enter_context(gzip.GzipFile(fileobj=stream, mode="rb"))
            source = Source(name, cast(IO[bytes], unpacked))
            _check_unpacked_size(source, limit)
        yield source


def _check_recorded_size(packed: Source, limit: int) -> None:
    """Spare the unpacking if gzip's last four bytes already say that there is too much."""
    size = packed.stream.seek(0, 2)
    packed.stream.seek(max(size - 4, 0))
    recorded = int.from_bytes(packed.stream.read(), "little")
    packed.stream.seek(0)
    # In a file that is cut short those bytes are noise.
    if recorded <= size * _BEST_GZIP_RATIO:
        check_size(packed.name, recorded, limit, " once unpacked (or else it is cut short)")


def _check_unpacked_size(source: Source, limit: int) -> None:
    """The recorded size is modulo 4 GiB and of the last member only, so it can be too low."""
    size = 0
    try:
        for chunk in source.chunks():
            size += len(chunk)
            check_size(source.name, size, limit, " once unpacked")
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{source.name} is a damaged or incomplete gzip file: {error}.") from error
