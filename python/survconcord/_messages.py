"""Messages are written once, and spelled in the language that the user is working in.

A message marks an argument as `tmax`, and an argument with its value as `tmax=5`. The command
spells these as flags, and R as its own arguments. Advice that differs by more than its spelling
is written with ``by_language``.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MARK = re.compile(r"`([\w ]+)(?:=([^`]+))?`")
_VERSIONS = re.compile("\x02(.*?)\x1f(.*?)\x1f(.*?)\x03", re.DOTALL)


class Language:
    """Python. R's bridge and the command extend it."""

    origin = 0  # of positions

    def argument(self, name: str) -> str:
        return f"`{name}`"

    def setting(self, name: str, value: str) -> str:
        return f"{name}={value}"

    def position(self, indices: tuple[int, ...]) -> str:
        return ("position {}" if len(indices) == 1 else "row {}, column {}").format(*indices)

    def version(self, python: str, r: str, command: str) -> str:
        return python


language: ContextVar[Language] = ContextVar("language", default=Language())  # noqa: B039


@contextmanager
def speaking(chosen: Language) -> Iterator[None]:
    token = language.set(chosen)
    try:
        yield
    finally:
        language.reset(token)


def by_language(python: str, *, r: str | None = None, command: str | None = None) -> str:
    """A part of a message. A language that has no version of its own takes Python's."""
    others = (python if version is None else version for version in (r, command))
    return "\x02{}\x1f{}\x1f{}\x03".format(python, *others)


def shown(value: object) -> str:
    """A value that the user gave, as a message quotes it."""
    if value is None or isinstance(value, bool):
        return by_language(repr(value), r="NULL" if value is None else repr(value).upper())
    if hasattr(value, "tolist") and getattr(value, "ndim", None) == 1:
        listed = ", ".join(repr(item).removesuffix(".0") for item in value.tolist()[:10])
        return by_language(repr(value), r=f"c({listed})")
    return repr(value)


def marked_arguments(message: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for name, _ in _MARK.findall(message)))


def spell(message: str) -> str:
    chosen = language.get()
    message = _VERSIONS.sub(lambda found: chosen.version(*found.groups()), message)
    return _MARK.sub(
        lambda mark: chosen.setting(*mark.groups()) if mark[2] else chosen.argument(mark[1]),
        message,
    )
