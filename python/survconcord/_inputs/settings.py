"""The options of an index, checked against each other."""

from dataclasses import dataclass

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


def tmax_between(low: float, high: float) -> str:
    """A short number between two times, to suggest as ``tmax`` under any convention."""
    middle = float(low + (high - low) / 2)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 17))
    return repr(next((t for t in rounded if low < t < high), middle)).removesuffix(".0")
