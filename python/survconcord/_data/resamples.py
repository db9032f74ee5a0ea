"""Bootstrap resamples as whole-number case weights, so that no prediction is copied."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._errors import InputError, no_effect
from .._scalars import as_count
from .._types import Integers


def as_generator(rng: int | np.random.Generator | None) -> np.random.Generator:
    """A generator from a seed; a generator itself passes through."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"`rng` must be a whole number from 0 up, or a NumPy Generator; got {rng!r}.", "rng"
        ) from error


def as_resample_count(n_resamples: int) -> int:
    if (count := as_count(n_resamples, "n_resamples")) < 2:
        raise InputError("`n_resamples` must be at least 2; got 1.", "n_resamples")
    return count


class Resampling(NamedTuple):
    n_resamples: int
    rng: int | np.random.Generator | None  # a seed gives each model the same resamples


def as_resampling(
    n_resamples: int | None, rng: int | np.random.Generator | None
) -> Resampling | None:
    if n_resamples is None:
        if rng is not None:
            raise no_effect("rng", " without `n_resamples`")
        return None
    as_generator(rng)
    return Resampling(as_resample_count(n_resamples), rng)


def multiplicities(
    n_subjects: int, strata: Integers | None, cluster: Integers | None, rng: np.random.Generator
) -> Iterator[Integers]:
    """Yield, without end, how many times each subject is drawn.

    The units drawn are the clusters, or else the subjects, and each stratum keeps its number of
    units. That needs every unit to lie in one stratum, and every stratum to have two units to
    choose from. Otherwise, as for matched sets, units are drawn from the whole sample.
    """
    unit = np.arange(n_subjects) if cluster is None else cluster
    n_units = unit.max() + 1
    stratum = np.zeros(n_units, dtype=np.intp)
    if strata is not None:
        stratum[unit] = strata
        if np.any(stratum[unit] != strata) or np.bincount(stratum).min() < 2:
            stratum[:] = 0
    units_by_stratum = np.argsort(stratum, kind="stable")
    sizes = np.bincount(stratum)
    ends = np.repeat(np.cumsum(sizes), sizes)
    starts = ends - np.repeat(sizes, sizes)
    while True:
        # Either gives the same draws, but NumPy is far slower with a limit for each.
        picks = rng.integers(starts, ends) if len(sizes) > 1 else rng.integers(0, n_units, n_units)
        drawn = units_by_stratum[picks]
        yield np.bincount(drawn, minlength=n_units)[unit]
