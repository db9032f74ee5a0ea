"""The arguments that describe the subjects, checked and made into a ``Cohort``."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, NoComparablePairsError
from .._messages import shown
from .._scalars import as_count, as_number
from .._types import Flags, Labels, Numbers
from .cohort import Cohort
from .spells import as_spells
from .vectors import (
    as_grid,
    as_groups,
    as_non_negative,
    as_numbers,
    as_vector,
    check_alignment,
    refuse,
    subject_labels,
)

# Positions, and twice the number of cases, are stored in 32 bits.
MAX_SUBJECTS = 500_000_000


def as_cohort(
    time: Numbers,
    event: Numbers,
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    cause: int | None = None,
    *,
    prefix: str = "",
) -> Cohort:
    """Check the per-subject arguments. ``prefix`` goes before their names in messages."""
    given = {"time": time, "event": event, "weights": weights, "strata": strata, "cluster": cluster}
    given |= {"entry": entry, "id": id}
    labels = {prefix + name: subject_labels(values) for name, values in given.items()}
    times = as_non_negative(time, f"{prefix}time")
    n = len(times)
    if n > MAX_SUBJECTS:
        raise InputError(f"At most {MAX_SUBJECTS:,} subjects can be scored; got {n:,}.", "time")
    if cause is None:
        events, competing = _as_events(event, f"{prefix}event", n), None
    else:
        cause = as_count(cause, "cause")
        events, competing = _as_causes(event, f"{prefix}event", cause, n)
    weights = None if weights is None else as_non_negative(weights, "weights", n)
    stratum, names = (None, None) if strata is None else as_groups(strata, f"{prefix}strata", n)
    clusters = None if cluster is None else as_groups(cluster, "cluster", n)[0]
    check_alignment(**labels)
    shared = next((index for index in labels.values() if index is not None), None)
    entry = None if entry is None else as_non_negative(entry, "entry", n)
    spells = as_spells(entry, id, times, events, competing, stratum, clusters)
    early = None
    if tmin is not None:
        tmin = as_number(tmin, "tmin")
        if events.any() and times[events].max() <= tmin:
            raise NoComparablePairsError(
                f"No comparable pairs: `tmin={tmin:g}` leaves no event. The last is at time "
                f"{times[events].max():g}."
            )
        early = (events if competing is None else events | competing) & (times <= tmin)
        events = events & (times > tmin)
        competing = None if competing is None else competing & (times > tmin)
    groups = weights, stratum, names, clusters
    return Cohort(times, events, competing, *groups, shared, spells, tmin, entry, cause, early)


def split_outcomes(y: Any, argument: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """The times and the events in scikit-survival's structured array."""
    fields: tuple[str, ...] = getattr(getattr(y, "dtype", None), "names", None) or ()
    if len(fields) != 2 or y.dtype[0].kind != "b":
        raise InputError(
            f"`{argument}` must be a structured array of a boolean event and then a time; got "
            f"{y.dtype if fields else type(y).__name__}. "
            "sksurv.util.Surv.from_arrays(event, time) makes one.",
            argument,
        )
    return y[fields[1]], y[fields[0]]


def _as_events(values: Any, name: str, n: int) -> Flags:
    array = as_vector(values, name, n)
    if array.dtype == np.bool_:
        return np.ascontiguousarray(array)
    codes = as_numbers(array, name)
    event: Flags = codes == 1
    unknown = ~event & (codes != 0)
    if unknown.any():
        seen = np.unique(codes)
        if set(seen) <= {1, 2}:
            remedy = "If 2 is an event and 1 is censored, as is usual in R, pass event == 2."
        elif len(seen) <= 6:
            remedy = (
                "Pass event == (the code of the event). If the codes are competing causes, name "
                "one with `cause`, which td_uno_competing, uno, harrell and the measures at a "
                "horizon take."
            )
        else:
            remedy = "Check that `time` and `event` are not swapped."
        coding = ", ".join(f"{code:g}" for code in seen[:6]) + (", ..." if len(seen) > 6 else "")
        expected = (
            f"be 1 (or {shown(True)}) for an event and 0 (or {shown(False)}) for a censored subject"
        )
        refuse(unknown, codes, name, expected, f"The codes seen are {coding}. {remedy}")
    return event


def _as_causes(values: Any, name: str, cause: int, n: int) -> tuple[Flags, Flags | None]:
    codes = as_non_negative(values, name, n)
    expected = "be 0 for a censored subject and 1, 2, ... for the causes"
    refuse(codes != np.floor(codes), codes, name, expected, "Number the causes.")
    competing: Flags = (codes != cause) & (codes != 0)
    return codes == cause, competing if competing.any() else None


def discretize(
    time: Numbers, event: Numbers, cuts: Numbers
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Put times into the periods [a_0, a_1), ..., [a_last, inf), numbered from 1.

    Everyone in the last period is administratively censored, as in Faruk, Palczewski and
    Aivaliotis (2025). Score the result with the grid ``times = 1, ..., K``.

    Parameters
    ----------
    time, event
        Observed times, and whether each is an event.
    cuts
        The start of each of the K periods, rising, usually from 0. A final ``inf`` is allowed.

    Returns
    -------
    period, event
        An integer array and a boolean array.
    """
    cohort = as_cohort(time, event)
    starts = as_numbers(cuts, "cuts")
    starts = as_grid(starts[:-1] if len(starts) and starts[-1] == np.inf else starts, "cuts")
    if len(starts) < 2:
        raise InputError(
            "`cuts` must give the start of at least two periods, since everyone in the last is "
            f"censored; got only {starts[0]:g}.",
            "cuts",
        )
    period = np.searchsorted(starts, cohort.time, side="right").astype(np.int64)
    expected = f"not precede the first cut, {starts[0]:g}"
    refuse(period == 0, cohort.time, "time", expected, "Start `cuts` at 0.")
    return period, cohort.event & (period < len(starts))
