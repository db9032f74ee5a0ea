"""Every index from its definition, one pair at a time. It shares no code with the package."""

import math

import numpy as np


def read_curve(curve, grid, t, interpolation, start=1.0):
    if interpolation == "next":
        return next((s for s, g in zip(curve, grid, strict=True) if g >= t), curve[-1])
    passed = [(g, s) for g, s in zip(grid, curve, strict=True) if g <= t]
    t0, s0 = passed[-1] if passed else (0.0, start)
    if interpolation == "previous" or len(passed) == len(grid):
        return s0
    t1, s1 = grid[len(passed)], curve[len(passed)]
    return s0 + (t - t0) / (t1 - t0) * (s1 - s0)


def mean_hazard(curve, grid, t):
    """Over the grid interval (t0, t1] that holds t."""
    points = list(zip(grid, curve, strict=True))
    if grid[0] > 0:
        points.insert(0, (0.0, 1.0))
    k = next((k for k in range(1, len(points)) if points[k][0] >= t), len(points) - 1)
    (t0, s0), (t1, s1) = points[k - 1], points[k]
    return math.inf if s1 == 0 else math.log(s0 / s1) / (t1 - t0)


def kaplan_meier(time, event, weights, censoring_first):
    """G(t, side) for the censoring time."""
    time, event, weights = np.asarray(time), np.asarray(event) != 0, np.asarray(weights)

    def survival(t, side):
        product = 1.0
        for u in np.unique(time[time <= t if side == "right" else time < t]):
            censored = weights[(time == u) & ~event].sum()
            at_risk = weights[(time > u) | ((time == u) & (censoring_first | ~event))].sum()
            if censored > 0:
                product *= 1 - censored / at_risk
        return product

    return survival


def own_kaplan_meier(time, event, weights, strata, convention):
    """G(subject, t, side), fitted within the subject's stratum."""
    time, event, weights, strata = map(np.asarray, (time, event, weights, strata))
    fits = {
        s: kaplan_meier(
            *(x[strata == s] for x in (time, event, weights)), convention.censoring_first
        )
        for s in set(strata)
    }
    return lambda subject, t, side: fits[strata[subject]](t, side)


def concordance(
    time,
    event,
    risk_at,
    convention,
    *,
    G=None,
    eps=0,
    tmax=None,
    weights=None,
    strata=None,
    cause=1,
):
    """The index, NaN if there is no pair, or inf if a pair's weight is infinite.

    `risk_at(subject, t)` is higher for a worse outlook; `G(subject, t, side)` makes it weighted.
    """
    n = len(time)
    weights = [1] * n if weights is None else weights
    strata = [0] * n if strata is None else strata
    numerator = denominator = 0.0
    for i in range(n):
        t = time[i]
        late = tmax is not None and (t > tmax if convention.include_tmax else t >= tmax)
        if event[i] != cause or late:
            continue
        own = risk_at(i, t)
        for j in range(n):
            weight = weights[i] * weights[j]
            if j == i or strata[j] != strata[i] or weight == 0:
                continue
            censored_now = time[j] == t and event[j] == 0
            survivor = time[j] > t or (censored_now and convention.censored_is_control)
            competing = time[j] <= t and event[j] not in (0, cause)
            twin = convention.same_time_pairs and time[j] == t and event[j] == cause
            if not (survivor or competing or twin):
                continue
            other = risk_at(j, t)
            tied = own == other or abs(own - other) <= convention.tie_tolerance
            credit = convention.tie_credit if tied else float(own > other)
            if twin:
                credit = 1.0 if tied else 0.5
            if censored_now and convention.same_time_pairs:
                weight *= 2
            if G is not None:
                case_side, control_side = convention.weight_sides
                of_control = G(j, t, control_side) if survivor else G(j, time[j], case_side)
                chance = max(G(i, t, case_side), eps) * max(of_control, eps)
                if chance < 1e-14:
                    return math.inf
                weight /= chance
            numerator += weight * credit
            denominator += weight
    return numerator / denominator if denominator else math.nan
