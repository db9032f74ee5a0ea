"""Every error and warning that the package raises."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from importlib import import_module
from threading import Lock
from types import FrameType, ModuleType
from typing import Any, TypeVar

from ._messages import language, marked_arguments, spell
from ._stored import public

Said = TypeVar("Said", bound="Message")


class Message(Exception):
    """What errors and warnings share. The first of ``args`` is the text, with its marks."""

    code = "other"
    model: str | None = None

    @property
    def arguments(self) -> tuple[str, ...]:
        """The names of the arguments that the message speaks of."""
        return marked_arguments(self.text)

    @property
    def text(self) -> str:
        return str(self.args[0]) if self.args else ""

    def about(self: Said, subject: str, model: str | None = None) -> Said:
        """A copy that opens by saying what it concerns, such as one of several models."""
        other = copy(self)
        other.args, other.model = (f"{subject}: {self.text}", *self.args[1:]), model
        return other

    def __str__(self) -> str:
        return spell(self.text)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"


@public
class SurvConcordError(Message):
    """Base class of the package's errors.

    ``code`` names the kind of fault, and ``arguments`` those that the message speaks of. Programs
    should test these, since the wording may change.
    """


@public
class InputError(SurvConcordError, ValueError):
    """An argument is not what the function needs.

    ``argument`` names it. Where particular values are at fault, ``position`` holds the index of
    the first one, ``(i,)`` or ``(row, column)``, counted from 0.
    """

    code = "invalid-input"

    def __init__(
        self,
        message: str,
        argument: str | None = None,
        position: tuple[int, ...] | None = None,
        code: str | None = None,
    ) -> None:
        """``message`` marks the place for the position, if there is one, with ``<position>``."""
        super().__init__(message, argument, position)
        self.argument, self.position, self.code = argument, position, code or self.code

    def describe(self, origin: int = 0) -> str:
        """Return the message with positions counted from ``origin``: 1 suits R."""
        if self.position is None:
            return spell(self.text)
        place = language.get().position(tuple(index + origin for index in self.position))
        return spell(self.text).replace("<position>", place)

    def __str__(self) -> str:
        return self.describe(language.get().origin)


@public
class NoComparablePairsError(SurvConcordError, ValueError):
    """No subject is seen to outlive another's event, so the index is undefined."""

    code = "no-comparable-pairs"


class HorizonError(InputError, NoComparablePairsError):
    """Follow-up does not reach the horizon: a fault in a call, but bad luck in a resample."""

    code = "horizon-not-reached"


@public
class CensoringError(SurvConcordError, ValueError):
    """A pair would get an infinite weight, because G is 0 at its time."""

    code = "infinite-weight"


@public
class MissingExtraError(SurvConcordError, ImportError):
    """An optional dependency is not installed."""

    code = "missing-extra"


@public
class SurvConcordWarning(Message, UserWarning):
    """Base class of the package's warnings. Each has a ``code`` and ``arguments``, as errors do."""


@public
class GridWarning(SurvConcordWarning):
    """The grid of the curves does not cover the event times well."""


@public
class CensoringWarning(SurvConcordWarning):
    """G was raised to its floor, was carried past its data, or rests on too little."""


@public
class DirectionWarning(SurvConcordWarning):
    """The ranking is so much worse than chance that the predictions may be reversed."""


@public
class CurveWarning(SurvConcordWarning):
    """Some curves move the wrong way or leave [0, 1], and were used as they stand."""


@public
class OrderWarning(SurvConcordWarning):
    """The predictions' labels suggest another order of subjects than the outcomes may have."""


@public
class TieWarning(SurvConcordWarning):
    """Times that differ only by rounding do not tie, or nearly all predictions do."""


@public
class NoComparablePairsWarning(SurvConcordWarning):
    """A fold or a resample had no comparable pairs, and scored NaN."""


NOT_MISSING = "have no missing values"
MEND_MISSING = "Fill them in, or remove those subjects from every argument."


def bad_values(
    name: str, expected: str, count: int, first: tuple[int, ...], value: Any, remedy: str
) -> InputError:
    """The error that names the argument, the rule, how many break it, where, and the way out."""
    example = value.item() if getattr(value, "ndim", None) == 0 else value
    return InputError(
        f"`{name}` must {expected}; {count:,} {'value breaks' if count == 1 else 'values break'} "
        f"this, the first at <position> ({example!r}). {remedy}",
        name,
        first,
        "invalid-values",
    )


def no_effect(name: str, reason: str) -> InputError:
    """An argument that would be ignored is refused, since the user must expect something of it."""
    return InputError(f"`{name}` would have no effect{reason}. Leave it out.", name, None, "unused")


def warn(message: str, category: type[SurvConcordWarning], code: str) -> None:
    warning = category(message)
    warning.code = code
    issue(warning)


class Note(SurvConcordWarning):
    """A finding that changes nothing that a user would report. It goes into the result."""


def note(message: str) -> None:
    issue(Note(message))


def tell(matters: object, message: str, category: type[SurvConcordWarning], code: str) -> None:
    """A warning if the finding ``matters`` to the result, and otherwise a note."""
    if matters:
        warn(message, category, code)
    else:
        note(message)


def issue(warning: SurvConcordWarning) -> None:
    """Give a warning that points at the first caller outside this package."""
    if (held := _own.get()) is not None:
        held.append(warning)
        return
    if isinstance(warning, Note):
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(
        (f"{__package__}.", "contextlib")
    ):
        level += 1
        frame = frame.f_back
    warnings.warn(warning, stacklevel=level)


# Each thread has its own lists. `warnings.catch_warnings` would affect all threads, and can leave
# warnings switched off for good when two of them overlap.
_own: ContextVar[list[SurvConcordWarning] | None] = ContextVar("own", default=None)
_others: ContextVar[list[Warning] | None] = ContextVar("others", default=None)
_hooks: list[Callable[..., None]] = []  # the user's `showwarning`, once for each collector
_hooks_lock = Lock()


@contextmanager
def collect_warnings() -> Iterator[list[SurvConcordWarning]]:
    """Hold back the warnings that this package gives in this thread."""
    held: list[SurvConcordWarning] = []
    token = _own.set(held)
    try:
        yield held
    finally:
        _own.reset(token)


@contextmanager
def noting() -> Iterator[list[str]]:
    """Keep the notes that are made in this thread, and let the warnings pass."""
    notes: list[str] = []
    try:
        with collect_warnings() as held:
            yield notes
    finally:
        notes += dict.fromkeys(str(one) for one in held if isinstance(one, Note))
        for warning in {one.text: one for one in held if not isinstance(one, Note)}.values():
            issue(warning)


@contextmanager
def collect_other_warnings() -> Iterator[list[Warning]]:
    """Hold back the warnings of other libraries in this thread, if the user's filters pass them."""
    held: list[Warning] = []
    token = _others.set(held)
    with _hooks_lock:
        original = _hooks[0] if _hooks else warnings.showwarning
        _hooks.append(original)

        def show(message: Any, *details: Any, **more: Any) -> None:
            if (own := _others.get()) is None:
                original(message, *details, **more)
            else:
                own.append(message)

        warnings.showwarning = show
        # Python shows a warning once for each place, until any filter is set. This one is inert.
        warnings.filterwarnings("default", "(?!)", append=True)
    try:
        yield held
    finally:
        _others.reset(token)
        with _hooks_lock:
            _hooks.pop()
            if not _hooks:
                warnings.showwarning = original


def require(module: str, extra: str) -> ModuleType:
    """Import ``module``, or say which extra of this package brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module.partition('.')[0]}, which did not import ({error}). It comes "
            f"with the '{extra}' extra: in a clone of survconcord, run pip install \".[{extra}]\""
        ) from error
