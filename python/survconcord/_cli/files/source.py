"""The bytes of an input: a file or a pipe, packed or not, within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, NamedTuple

from ..._errors import InputError
from .names import quote_all

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 20
_SIGNATURES = re.compile(
    rb"(?P<zip>PK\x03\x04)|(?P<gzip>\x1f\x8b)|(?P<bz2>BZh\d(?:1AY|\x17rE))|(?P<xz>\xfd7zXZ)"
    rb"|(?P<Parquet>PAR1)|(?P<Feather>ARROW1)|(?P<dta><stata_dta>|[\x68-\x73][\x01\x02]\x01)"
    rb"|(?P<sav>\$FL[23])|(?P<sas7bdat>\0{12}\xc2\xea\x81\x60)|(?P<xport>HEADER RECORD\*{7}LIB)"
)
_UNPACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    "gzip": gzip.open,
    "bz2": bz2.open,
    "xz": lzma.open,
}
_BEST_GZIP_RATIO = 1032
DAMAGE = (EOFError, OSError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Source(NamedTuple):
    """Unpacked bytes, their format, and a function for the share of the file that is read."""

    name: str
    stream: IO[bytes]
    kind: str
    done: Callable[[], float]


class _Limited(io.RawIOBase):
    """Bytes of unknown length, refused where they pass the limit or turn out damaged."""

    def __init__(self, name: str, kind: str, inner: IO[bytes], limit: int) -> None:
        self._name, self._kind, self._inner, self._limit, self._at = name, kind, inner, limit, 0

    def readable(self) -> bool:
        return True

    seekable = readable

    def seek(self, offset: int, whence: int = 0) -> int:
        if (offset, whence) != (0, 1):
            self._at = self._inner.seek(offset, whence)
        return self._at

    def readinto(self, buffer: Any) -> int:
        with damage_reported(self._name, self._kind, *DAMAGE):
            size = len(chunk := self._inner.read(len(buffer)))
        buffer[:size], self._at = chunk, self._at + size
        check_size(self._name, self._at, self._limit)
        return size


def head(stream: IO[bytes], size: int) -> bytes:
    """The first bytes. Leaves the stream at its start."""
    stream.seek(0)
    first = stream.read(size)
    stream.seek(0)
    return first


def check_size(name: str, size: int, limit: int, how: str = " once unpacked") -> None:
    """Refuse an input that takes more than ``limit`` bytes."""
    if size > limit:
        unit, scale = next(u for u in (("GB", 1e9), ("MB", 1e6), ("B", 1)) if limit >= u[1])
        raise InputError(
            f"{name} is larger than the limit of {limit / scale:g} {unit}{how}. "
            "If you mean to read it, raise the limit with --max-size."
        )


@contextmanager
def damage_reported(name: str, kind: str, *errors: type[Exception]) -> Iterator[None]:
    """Turn a library's ``errors`` into one line about the file."""
    try:
        yield
    except errors as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{name} is a damaged or incomplete {kind} file: {reason}") from error


@contextmanager
def progress(doing: str) -> Iterator[Callable[[float], object]]:
    """Yield a function that takes the share that is done, and shows it on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from tqdm import tqdm

    form = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(total=1, desc=doing, bar_format=form, leave=False, delay=0.2) as bar:
        yield lambda share: bar.update(share - bar.n)


@contextmanager
def open_source(path: str, limit: int) -> Iterator[Source]:
    """Open ``path``, or standard input for ``-``. The format is told by content, not by name."""
    piped = path == STANDARD_INPUT
    name = "standard input" if piped else path
    with ExitStack() as stack:

        def spooled(reader: Any) -> IO[bytes]:
            shutil.copyfileobj(reader, spool := stack.enter_context(tempfile.TemporaryFile()))
            return spool

        try:
            file: IO[bytes] = sys.stdin.buffer if piped else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise InputError(f"Cannot read {name}: {error.strerror}.") from error
        if piped or not file.seekable():
            file = spooled(_Limited(name, "piped", file, limit))
        check_size(name, size := file.seek(0, 2), limit, "")
        stream, kind = file, _kind(file)
        with damage_reported(name, kind, *DAMAGE):
            inner = _unpacked(name, file, kind, size, limit)
        if inner is not None:
            stream = io.BufferedReader(_Limited(name, kind, inner, limit))
            # Text is unpacked as it is parsed. The other formats jump about in the file.
            if (kind := _kind(stream)) in _UNPACKERS:
                raise InputError(f"{name} is packed twice. Unpack it once.")
            stream = stream if kind == "text" else spooled(stream)
        yield Source(name, stream, kind, lambda: file.tell() / size)


def _kind(stream: IO[bytes]) -> str:
    match = _SIGNATURES.match(head(stream, 32))
    return (match and match.lastgroup) or "text"


def _unpacked(name: str, file: IO[bytes], kind: str, size: int, limit: int) -> Any:
    """A stream of what an archive holds. None for any other file, and for a workbook."""
    if kind == "gzip":
        # The last four bytes give the size, or too little; in a file that is cut short, noise.
        file.seek(max(size - 4, 0))
        if (recorded := int.from_bytes(file.read(), "little")) <= size * _BEST_GZIP_RATIO:
            check_size(name, recorded, limit, " once unpacked (or else it is cut short)")
        file.seek(0)
    if kind != "zip":
        return _UNPACKERS[kind](file) if kind in _UNPACKERS else None
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.[^./]", name)]
    if "xl/workbook.xml" in names:
        return None
    if len(names) != 1:
        raise InputError(f"{name} holds {quote_all(names)}. Unpack the one to score.")
    check_size(name, archive.getinfo(names[0]).file_size, limit)
    return archive.open(names[0])
