"""Checks of options that are a single value."""

import math
from numbers import Integral, Real
from typing import Any

from ._errors import InputError
from ._messages import by_language, shown


def as_number(value: Any, name: str, highest: float = math.inf) -> float:
    """A single number from 0 to ``highest``."""
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= highest:
        bounds = "from 0 to 1" if highest == 1 else "from 0 up"
        raise InputError(f"`{name}` must be a single number {bounds}; got {shown(value)}.", name)
    return float(value)


def as_count(value: Any, name: str) -> int:
    """A whole number from 1 up."""
    if isinstance(value, bool) or not (
        isinstance(value, Real) and float(value) >= 1 and float(value).is_integer()
    ):
        raise InputError(f"`{name}` must be a whole number from 1 up; got {shown(value)}.", name)
    return int(float(value))


def check_count(name: str, value: object) -> None:
    """Refuse anything but an integer from 1 up, where the value is used as it was given."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"`{name}` must be a whole number, 1 or more; got {shown(value)}.", name)


def as_flag(value: Any, name: str) -> bool:
    """True or False, and nothing that merely converts to them."""
    value = _plain(value)
    if not isinstance(value, bool):
        either = by_language("True or False", r="TRUE or FALSE")
        raise InputError(f"`{name}` must be {either}; got {shown(value)}.", name)
    return value


def as_choice(value: Any, name: str, choices: tuple[str, ...]) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"`{name}` must be one of {listed}; got {shown(value)}.", name)
    return value


def _plain(value: Any) -> Any:
    """A NumPy or torch scalar as Python's own."""
    return value.item() if getattr(value, "ndim", None) == 0 else value
