"""The options of an index, checked against each other."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._conventions import Convention, as_convention
from .._errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a result was computed. An option that does not apply to its index is ``None``.

    ``censoring`` names the source of G: ``"kaplan-meier"`` (on the scored data), ``"training"``,
    ``"known"`` or ``"per-subject"``. ``weighted`` tells whether case weights were given.
    """

    convention: Convention
    tmax: float | None = None
    eps: float | None = None
    censoring: str | None = None
    interpolation: str | None = None
    rank_by: str | None = None
    at: float | None = None
    cause: int | None = None
    weighted: bool = False
    n_strata: int | None = None
    n_clusters: int | None = None


def checked_convention(given: str | Convention, *, weighs: bool, case_weights: bool) -> Convention:
    """The convention, if it defines what is asked of it. ``weighs``: the index uses G."""
    convention = as_convention(given)
    if weighs and convention.weight_sides is None:
        raise InputError(
            f"The '{convention.name}' convention defines no censoring weights. Use it with "
            "antolini or harrell, or choose another convention.",
            "convention",
        )
    if case_weights and convention.same_time_pairs:
        raise InputError(
            f"`weights` cannot be combined with the '{convention.name}' convention, in which "
            "copies of one subject would be pairs. Choose another convention.",
            "weights",
        )
    return convention


def as_number(value: Any, name: str, highest: float = math.inf) -> float:
    """A single number from 0 to ``highest``."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= highest:
        bounds = "from 0 to 1" if highest == 1 else "from 0 up"
        raise InputError(f"`{name}` must be a single number {bounds}; got {value!r}.", name)
    return float(value)


def as_count(value: Any, name: str) -> int:
    """A whole number from 1 up."""
    if isinstance(value, bool) or not (
        isinstance(value, Real) and float(value) >= 1 and float(value).is_integer()
    ):
        raise InputError(f"`{name}` must be a whole number from 1 up; got {value!r}.", name)
    return int(float(value))


def as_flag(value: Any, name: str) -> bool:
    """True or False, and nothing that merely converts to them."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"`{name}` must be True or False; got {value!r}.", name)
    return bool(value)


def as_choice(value: Any, name: str, choices: tuple[str, ...]) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"`{name}` must be one of {listed}; got {value!r}.", name)
    return value


def tmax_between(low: float, high: float) -> str:
    """A short number between two times, to suggest as ``tmax`` under any convention."""
    middle = float(low + (high - low) / 2)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 17))
    return repr(next((t for t in rounded if low < t < high), middle)).removesuffix(".0")
