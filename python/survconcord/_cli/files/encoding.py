"""Which encoding a text file is in.

Digits and separators are the same bytes in UTF-8 and in every Windows code page, so a wrong guess
at a code page can misspell a name but cannot change a number.
"""

import codecs
import re
from typing import IO

from ..._errors import InputError
from .source import CHUNK_BYTES, head

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# In order of preference, because a few accented letters fit several pages equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("gbk", "cp932", "cp949", "cp950", "cp874"),
)
_SCANNED_BYTES = 1 << 26
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
_WORD = re.compile(rb"[\x40-\xff]+")


def detect_encoding(name: str, stream: IO[bytes]) -> str:
    """Follow a byte-order mark; else take UTF-8 if the bytes fit it; else guess a code page."""
    start = head(stream, 4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for parity, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[parity::2].count(0) > 0.3 * len(start) > 10 * start[1 - parity :: 2].count(0):
            return encoding
    if len(_CONTROL_BYTE.findall(start)) > 0.02 * len(start):
        raise InputError(f"{name} is not a CSV file, nor in another format that --help lists.")
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = b""
    try:
        while stream.tell() < _SCANNED_BYTES and (chunk := stream.read(CHUNK_BYTES)):
            decoder.decode(chunk, final=len(chunk) < CHUNK_BYTES)
    except UnicodeDecodeError:
        return _guess_code_page(chunk)
    return "utf-8"


def _guess_code_page(chunk: bytes) -> str:
    from charset_normalizer import from_bytes

    # The detector is made for prose; among columns of numbers it would miss the few words.
    words = dict.fromkeys(word for word in _WORD.findall(chunk) if not word.isascii())
    matches = list(from_bytes(b" ".join(words), cp_isolation=list(_CODE_PAGES)))
    best = [
        page
        for match in matches
        if match.chaos <= matches[0].chaos and match.coherence >= matches[0].coherence
        for page in match.could_be_from_charset
    ]
    return next((page for page in _CODE_PAGES if page in best), _CODE_PAGES[0])
