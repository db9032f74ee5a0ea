"""Single loops over long vectors. Their callers do the same in NumPy for short ones."""

from typing import Any

from numpy.typing import NDArray

from ..._types import Flags, Floats, Integers, Positions
from .. import CASE, CENSORED, COMPETING
from .compiler import kernel, unsigned


@kernel
def take(values: NDArray[Any], where: Integers, taken: NDArray[Any]) -> None:
    for i in range(len(where)):
        taken[i] = values[unsigned(where[i])]


@kernel
def accumulate(values: Floats, bounds: Integers, backwards: bool) -> None:
    for part in range(len(bounds) - 1):
        total = 0.0
        for step in range(bounds[part + 1] - bounds[part]):
            i = unsigned(bounds[part + 1] - 1 - step if backwards else bounds[part] + step)
            total += values[i]
            values[i] = total


@kernel
def first_later(
    time: Floats, stratum_bounds: Integers, entry: Floats, stops: Integers, group: Integers
) -> None:
    """Walk each stratum's rising entries and times side by side. Every entry has a later time."""
    for stratum in range(len(stops)):
        later = stratum_bounds[stratum]
        for i in range(stops[stratum - 1] if stratum else 0, stops[stratum]):
            while time[unsigned(later)] <= entry[i]:
                later += 1
            group[i] = later


@kernel
def add_at(totals: Floats, where: Integers, values: Floats) -> None:
    total = 0.0  # along a run of one place, it need not be read back from memory
    for i in range(len(where)):
        if i == 0 or where[i] != where[unsigned(i - 1)]:
            total = totals[unsigned(where[i])]
        total += values[i]
        totals[unsigned(where[i])] = total


@kernel
def tally(
    starts: Integers, kind: Integers, weights: Floats, bounds: Positions, mass: Floats
) -> None:
    for group in range(len(starts)):
        start = starts[group]
        stop = starts[group + 1] if group + 1 < len(starts) else len(kind)
        first_case = first_censored = start
        for position in range(unsigned(start), unsigned(stop)):
            first_case += kind[position] < CASE
            first_censored += kind[position] < CENSORED
        if len(weights):
            for position in range(unsigned(start), unsigned(stop)):
                mass[kind[position], group] += weights[position]
        else:
            mass[COMPETING, group], mass[CASE, group] = (
                first_case - start,
                first_censored - first_case,
            )
            mass[CENSORED, group] = stop - first_censored
        bounds[group, COMPETING] = start
        bounds[group, CASE] = first_case
        bounds[group, CENSORED] = first_censored


@kernel
def product_limit(
    censored: Floats, spared: Floats, stratum_bounds: Integers, survival: Floats
) -> None:
    for stratum in range(len(stratum_bounds) - 1):
        product = 1.0
        for group in range(stratum_bounds[stratum], stratum_bounds[stratum + 1]):
            at_risk = spared[group] + censored[group]
            product *= spared[group] / at_risk if at_risk > 0 else 1.0
            survival[group] = product


@kernel
def add_censoring_effect(
    censored: Floats,
    spared: Floats,
    stratum_bounds: Integers,
    censoring_first: bool,
    bounds: Integers,
    order: Integers,
    exposure: Floats,
    influence: Floats,
) -> None:
    for stratum in range(len(stratum_bounds) - 1):
        expected = 0.0
        for group in range(stratum_bounds[stratum], stratum_bounds[stratum + 1]):
            jump, earlier = 0.0, expected
            if spared[group] > 0:  # or else G is 0, and so either floored or unused
                jump = exposure[group] / spared[group]
                expected += jump * censored[group] / (spared[group] + censored[group])
            of_event = -expected if censoring_first else -earlier
            for position in range(bounds[group, 0], bounds[group + 1, 0]):
                is_censored = position >= bounds[group, CENSORED]
                influence[order[position]] += jump - expected if is_censored else of_event


@kernel
def incidence(
    weights: Floats, failed: Flags, case: Flags, beyond: float, influence: Floats
) -> tuple[float, float]:
    """``influence`` first holds 1 over the weight at risk. No loop branches on an outcome."""
    n, at_risk, risk = len(weights), beyond, 0.0
    for step in range(n):  # backwards, the risk is that of one who reaches the row
        i = unsigned(n - 1 - step)
        at_risk += weights[i]
        influence[i] = 1 / at_risk
        share = weights[i] * influence[i]
        risk = risk * (1 - share * failed[i]) + share * case[i]
    before, to_come, lowered = 1.0, risk, 0.0
    last = 1 / beyond if beyond > 0 else 0.0
    for i in range(n):
        hazard = failed[i] * weights[i] * influence[i]
        to_come -= before * hazard * case[i]
        over_spared = influence[i + 1] if i + 1 < n else last
        own = case[i] * before * influence[i] - failed[i] * to_come * over_spared
        lowered += own * hazard
        before *= 1 - hazard
        influence[i] = own - lowered
    return risk, -lowered


@kernel
def merge(ranked: Integers, rising: Integers, found: Integers) -> None:
    below = 0
    for i in range(len(rising)):
        while below < len(ranked) and ranked[below] < rising[i]:
            below += 1
        found[i] = below
