"""The choice of how to count pairs."""

import numpy as np

from .contest import Contest, PairCounts, TimedCurves
from .curves import rows_in_block
from .every_pair import EveryPair
from .ranks import ByRank
from .reading import LINE
from .segments import Segments, split
from .size import is_small

_SLAB_COST = 10  # a control's visit to a slab takes about as long as this many to segments
# What a count by rank costs, in comparisons of a pair: to begin, for a segment, for a far control.
_RANK_COSTS = 150_000, 300, 5


def count_pairs(contest: Contest) -> PairCounts:
    readings, predictions = contest.readings(), contest.predictions
    if is_small(contest.pairing.n_rows):
        return _count_in_numpy(contest)
    from .kernels.segmented import count_by_segment
    from .kernels.slabs import count_by_slab, slab_bounds

    segments = split(contest.pairing, readings, all_near=not readings)
    if isinstance(predictions, TimedCurves) and predictions.reading.rule == LINE:
        bounds = slab_bounds(contest)
        if len(segments) > _SLAB_COST * len(bounds):
            return count_by_slab(contest, bounds)
    return count_by_segment(contest, segments)


def _count_in_numpy(contest: Contest) -> PairCounts:
    timed, pairing, survival = contest.as_curves(), contest.pairing, contest.survival
    width = max(len(timed.curves.times), len(survival.curves.times) if survival else 0)
    values = contest.case_values()
    every_pair = EveryPair(
        pairing,
        timed.reading.take(pairing.event_time),
        *contest.tie_band()(values),
        contest.case_weights,
        contest.convention.tie_credit,
        censoring_column=survival.column[pairing.event_time] if survival else np.empty(0, int),
        floor=survival.floor if survival else 0.0,
        rising=timed.curves.rising,
    )
    segments = _segments_worth_ranking(contest)
    work = ByRank(every_pair, segments, values) if segments else every_pair
    block_rows = rows_in_block(timed.curves, width)
    by_control, totals = contest.visit_controls(work, block_rows, 4 * len(values))
    concordant, tied, comparable, floored = totals.reshape(4, -1)
    return PairCounts(concordant, tied, comparable, floored > 0, by_control)


def _segments_worth_ranking(contest: Contest) -> Segments | None:
    """None where it is quicker to compare every pair: with few pairs, or few cases to a segment."""
    pairing, readings = contest.pairing, contest.readings()
    to_begin, for_segment, for_control = _RANK_COSTS
    n_pairs = int((pairing.control_stop - pairing.control_start).sum())
    if contest.survival or n_pairs < to_begin:
        return None
    segments = split(pairing, readings, all_near=not readings)
    n_far = segments.far_stop - segments.far_start
    cost = to_begin + for_segment * np.count_nonzero(n_far) + for_control * n_far.sum()
    return segments if cost <= n_pairs else None
