"""The choice of how to count pairs."""

from dataclasses import replace

import numpy as np

from .._types import Floats
from .contest import Contest, PairCounts, TimedCurves
from .curves import rows_in_block
from .every_pair import EveryPair
from .reading import LINE
from .segments import split
from .size import is_small, kernels_pay

_SLAB_COST = 10  # a control's visit to a slab takes about as long as this many to segments
_FEW_PAIRS = 200_000  # which NumPy compares before the kernels have set out their tables
_MOST_ROUNDING = 1e-10  # of any weight, relative to itself


def count_pairs(contest: Contest) -> PairCounts:
    pairing = contest.pairing
    if not is_small(pairing.n_rows):
        return _count_by_kernels(contest)
    n_pairs = int((pairing.control_stop - pairing.control_start).sum())
    if n_pairs > _FEW_PAIRS and (exact := _with_exact_sums(contest)):
        return _count_by_kernels(exact) if kernels_pay(n_pairs) else _count_in_numpy(exact)
    return _count_in_numpy(contest)


def _with_exact_sums(contest: Contest) -> Contest | None:
    """The contest with weights that add up exactly in any order, so that all ways of counting give
    the same bits. None if it has no such weights.
    """
    if contest.survival or contest.convention.tie_credit not in (0, 0.5, 1):
        return None
    if (of_cases := _rounded(contest.case_weights)) is None:
        return None
    if contest.control_weight is None:
        return replace(contest, case_weights=of_cases)
    if (of_controls := _rounded(contest.control_weight)) is None:
        return None
    return replace(contest, case_weights=of_cases, control_weight=of_controls)


def _rounded(weights: Floats) -> Floats | None:
    """Multiples of the last digit that their total can hold, with room for halves and for a row
    that stands twice. That costs about what adding them up does. None if some are too small for it.
    """
    unit = 4 * np.spacing(weights.sum(axis=-1, keepdims=True))
    rounded: Floats = np.rint(weights / unit) * unit
    return rounded if (np.abs(rounded - weights) <= _MOST_ROUNDING * weights).all() else None


def _count_by_kernels(contest: Contest) -> PairCounts:
    from .kernels.segmented import count_by_segment
    from .kernels.slabs import count_by_slab, slab_bounds

    readings, predictions = contest.readings(), contest.predictions
    segments = split(contest.pairing, readings, all_near=not readings)
    if isinstance(predictions, TimedCurves) and predictions.reading.rule == LINE:
        bounds = slab_bounds(contest)
        if len(segments) > _SLAB_COST * len(bounds):
            return count_by_slab(contest, bounds)
    return count_by_segment(contest, segments)


def _count_in_numpy(contest: Contest) -> PairCounts:
    timed, pairing, survival = contest.as_curves(), contest.pairing, contest.survival
    width = max(len(timed.curves.times), len(survival.curves.times) if survival else 0)
    work = EveryPair(
        pairing,
        timed.reading.take(pairing.event_time),
        *contest.tie_band()(contest.case_values()),
        contest.case_weights,
        contest.convention.tie_credit,
        censoring_column=survival.column[pairing.event_time] if survival else np.empty(0, int),
        floor=survival.floor if survival else 0.0,
        rising=timed.curves.rising,
    )
    block_rows = rows_in_block(timed.curves, width)
    by_control, totals = contest.visit_controls(work, block_rows, 4 * len(pairing.event_time))
    concordant, tied, comparable, floored = totals.reshape(4, -1)
    return PairCounts(concordant, tied, comparable, floored > 0, by_control)
