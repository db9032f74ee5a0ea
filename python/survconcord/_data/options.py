"""The options of the measures, each checked here once."""

import sys
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from .._conventions import Convention, Preset, as_convention
from .._counting.reading import INTERPOLATIONS
from .._errors import InputError
from .._scalars import as_choice, as_flag, as_number
from .._stored import public
from .._types import Floats, Numbers
from .vectors import as_grid


@public
@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a result was computed. An option that does not apply to its measure is ``None``.

    ``censoring`` names the source of G: ``"kaplan-meier"`` (on the scored data), ``"training"``,
    ``"known"``, ``"per-subject"``, ``"cox"``, ``"by-risk"`` or, for delayed entry and recurrent
    events, ``"risk-sets"``. ``weighted`` tells whether case weights were given, ``entry`` whether
    any row entered late, and ``n_rows`` is set if some subjects have several rows. ``at`` is a
    tuple for several horizons. ``n_splits`` counts the folds that a cross-validation pooled, and
    ``n_halves`` the halvings that gave its standard error. ``own`` pairs the names and values of
    any options that only this measure has.
    """

    convention: Convention
    tmax: float | None = None
    eps: float | None = None
    censoring: str | None = None
    interpolation: str | None = None
    rank_by: str | None = None
    at: float | tuple[float, ...] | None = None
    cause: int | None = None
    tmin: float | None = None
    weighted: bool = False
    n_strata: int | None = None
    n_clusters: int | None = None
    entry: bool = False
    n_rows: int | None = None
    n_splits: int | None = None
    n_halves: int | None = None
    own: tuple[tuple[str, Any], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The settings, ready for JSON."""
        settings = asdict(self)
        settings["convention"] = {"name": self.convention.name, **settings["convention"]}
        own = dict(settings.pop("own"))
        return settings | own


_SETTINGS = [one.name for one in fields(Settings)]


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    """The settings, with the options that change no estimate."""

    se: bool = True
    progress: bool | None = None
    checks: bool = True  # whether to look for likely mistakes, which a repeated call need not
    shared: bool = False  # whether other measures of the same predictions follow

    @property
    def settings(self) -> Settings:
        return Settings(**{name: vars(self)[name] for name in _SETTINGS})

    @property
    def horizons(self) -> Floats:
        return np.array(() if self.at is None else self.at, np.float64, ndmin=1)

    @property
    def given(self) -> set[str]:
        """The names of the options that have a value other than their default."""
        named = {"tmax": self.tmax, "eps": self.eps, "at": self.at, **dict(self.own)}
        named["interpolation"] = None if self.interpolation == "previous" else self.interpolation
        named["rank_by"] = None if self.rank_by == "survival" else self.rank_by
        return {name for name, value in named.items() if value is not None}


def as_options(
    convention: Preset | Convention,
    se: bool = True,
    progress: bool | None = None,
    interpolation: str = "previous",
    *,
    tmax: float | None = None,
    eps: float | None = None,
    rank_by: str = "survival",
    at: float | Numbers | None = None,
    **own: object,
) -> Options:
    """Check each option by itself. ``Measure.options`` then keeps those that a measure takes."""
    options = Options(
        convention=as_convention(convention),
        tmax=None if tmax is None else as_number(tmax, "tmax"),
        eps=None if eps is None else as_number(eps, "eps", highest=1),
        interpolation=as_choice(interpolation, "interpolation", INTERPOLATIONS),
        rank_by=as_choice(rank_by, "rank_by", ("survival", "hazard")),
        at=None if at is None else as_horizons(at),
        own=tuple(own.items()),
        se=as_flag(se, "se"),
        progress=None if progress is None else as_flag(progress, "progress"),
    )
    if rank_by == "hazard" and interpolation != "previous":
        raise InputError(
            "`interpolation` has no effect with `rank_by='hazard'`, which always compares the grid "
            "interval that holds the event. Leave it out.",
            "interpolation",
        )
    return options


def as_horizons(at: Any) -> float | tuple[float, ...]:
    if np.isscalar(at) or getattr(at, "ndim", None) == 0:
        return as_number(at, "at", highest=sys.float_info.max)
    return tuple(as_grid(at, "at").tolist())


def tmax_between(low: float, high: float) -> str:
    """A short number between two times, to suggest as ``tmax`` under any convention."""
    middle = float(low + (high - low) / 2)
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 17))
    return repr(next((t for t in rounded if low < t < high), middle)).removesuffix(".0")
