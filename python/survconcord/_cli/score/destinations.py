"""Where the command may write: never over an input, nor over anything but its own output."""

import codecs
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..._errors import InputError
from ..files.source import STANDARD_INPUT

# Every release has begun its table, and ended its page, in these ways.
_TABLE_HEADERS = (
    b"model,index,versus_model,versus_index,method,estimate,standard_error,ci_low,ci_high,pvalue",
    b"model,group,at,measure,estimate,standard_error,ci_low,ci_high",
)
_PAGE_END = re.compile(rb"<footer>survconcord [^<]+</footer>\s*</body>\s*</html>\s*\Z")


def check_destinations(outputs: Mapping[str, str], inputs: Sequence[str]) -> None:
    """Refuse, before any work is done, what could not be saved. ``outputs`` is keyed by flag."""
    if len({os.path.realpath(path) for path in outputs.values()}) < len(outputs):
        raise InputError(f"{' and '.join(outputs)} name the same file.")
    for flag, path in outputs.items():
        target = Path(os.path.realpath(path))
        if path == STANDARD_INPUT or (target.exists() and not target.is_file()):
            raise InputError(f"{flag} needs the name of an ordinary file; got {path!r}.")
        if not target.parent.is_dir():
            raise InputError(f"{flag} {path}: the folder {target.parent} does not exist.")
        if any(_is_same_file(target, name) for name in inputs):
            raise InputError(f"{flag} {path} would overwrite an input. Choose another name.")
        if target.exists() and not _is_earlier_output(flag, target):
            raise InputError(
                f"{flag} {path} would overwrite a file that is not an earlier output of {flag}. "
                "Choose another name, or delete that file first."
            )


def _is_earlier_output(flag: str, target: Path) -> bool:
    """An empty file counts too, since scripts reserve a name by making one."""
    size = target.stat().st_size
    with target.open("rb") as file:
        if flag == "--report":
            file.seek(max(size - 200, 0))
            return not size or _PAGE_END.search(file.read()) is not None
        header = file.readline(200).removeprefix(codecs.BOM_UTF8).strip()
        return not size or header in _TABLE_HEADERS


def _is_same_file(target: Path, name: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if name == STANDARD_INPUT else os.stat(name)
        return os.path.samestat(target.stat(), status)
    return False
