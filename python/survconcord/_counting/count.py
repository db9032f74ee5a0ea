"""The one count behind every index, and the choice of how to make it."""

from .contest import Contest, PairCounts, TimedCurves
from .direct import count_directly
from .reading import LINE
from .segments import split
from .size import is_small

_SLAB_COST = 10  # a control's visit to a slab takes about as long as this many to segments


def count_pairs(contest: Contest) -> PairCounts:
    if is_small(contest.pairing.n_rows):
        return count_directly(contest)
    from .kernels.segmented import count_by_segment
    from .kernels.slabs import count_by_slab, slab_bounds

    readings, predictions = contest.readings(), contest.predictions
    segments = split(contest.pairing, readings, all_near=not readings)
    if isinstance(predictions, TimedCurves) and predictions.reading.rule == LINE:
        bounds = slab_bounds(contest)
        if len(segments) > _SLAB_COST * len(bounds):
            return count_by_slab(contest, bounds)
    return count_by_segment(contest, segments)
