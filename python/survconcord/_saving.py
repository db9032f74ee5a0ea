"""Write files whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from ._errors import InputError

_Path = TypeVar("_Path", bound=str | os.PathLike[str])


def as_path(path: object, name: str) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise InputError(f"`{name}` must be a path; got {path!r:.60}.", name)
    return Path(path)


def save_files(contents: Mapping[_Path, bytes]) -> None:
    """Write each file beside its path, and put them in place once all are whole.

    A link is followed, and a file that is replaced keeps its permissions. A pipe or a device
    cannot be replaced, so it is written to directly.
    """
    with ExitStack() as cleanup:
        drafts = []
        for path, content in contents.items():
            with failure_reported(path):
                if os.path.exists(path) and not os.path.isfile(path):
                    Path(path).write_bytes(content)
                    continue
                target = Path(os.path.realpath(Path(path)))
                if target.exists() and not os.access(target, os.W_OK):
                    raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
                draft = target.with_name(f".survconcord-{secrets.token_hex(6)}")
                with draft.open("xb") as file:
                    cleanup.callback(draft.unlink, missing_ok=True)
                    if target.exists():
                        shutil.copymode(target, draft)
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())  # or a power cut could leave an empty file in place
                drafts.append((path, draft, target))
        for path, draft, target in drafts:
            with failure_reported(path):
                draft.replace(target)


@contextmanager
def failure_reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error
