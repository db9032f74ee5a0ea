"""The cumulative/dynamic AUC: how often a case by the horizon outranks a control.

One sort puts the subjects in order of stratum and risk. The controls below a case are then a
cumulative sum, and so are the cases above a control.
"""

import numpy as np

from .._censoring.weights import Linear, Status, inner
from .._conventions import Convention
from .._counting.arrays import running_total, sort_with_order
from .._counting.contest import last_tie
from .._data.cohort import Cohort
from .._types import Floats, Integers


def area(status: Status, ranking: Floats, convention: Convention, cohort: Cohort) -> Linear:
    """The estimate is NaN if no case meets a control."""
    order, ranked = sort_with_order(ranking)
    bounds = np.array([0, len(order)])
    start: Integers = bounds[:1]
    stop: Integers = bounds[1:]
    if status.strata is not None:
        by_stratum = status.strata[order].argsort(kind="stable")
        order, ranked = order[by_stratum], ranked[by_stratum]
        sizes = np.bincount(status.strata)
        bounds = np.concatenate([[0], sizes.cumsum()])
        start, stop = bounds[:-1].repeat(sizes), bounds[1:].repeat(sizes)
    low, high = _tied_runs(ranked, bounds, convention.tie_tolerance)

    # The sign carries the role, since each gathering of a long vector is slow.
    signed = np.copysign(status.mass, status.case - 0.5).take(order)
    is_case, as_case = ~np.signbit(signed), np.maximum(signed, 0)
    controls = running_total(as_case - signed)
    met = controls[stop] - controls[start]
    below, tied = controls[low] - controls[start], controls[high] - controls[low]
    total = inner(as_case, np.broadcast_to(met, len(order)))
    if total <= 0:
        return Linear(np.nan, None)
    concordant, ties, credit = inner(as_case, below), inner(as_case, tied), convention.tie_credit
    auc = min((concordant + credit * ties) / total, 1.0)
    if status.through_weights is None:
        return Linear(auc, None)

    # A subject's residual is the credit that its pairs earn, less the AUC for each of those pairs.
    cases = running_total(as_case)
    of_control = cases[stop] - auc * (cases[stop] - cases[start]) - (1 - credit) * cases[high]
    of_control -= credit * cases[low]
    of_control *= ~is_case
    below += credit * tied - auc * met
    below *= is_case
    residual = np.empty(len(order))
    residual[order] = below + of_control
    residual *= status.weight
    residual /= total
    through_weights = status.through_weights(residual)
    cohort.count_pairs_once(residual)
    residual += through_weights
    return Linear(auc, residual)


def _tied_runs(
    ranked: Floats, bounds: Integers, tolerance: float
) -> tuple[Integers | slice, Integers | slice]:
    """For each position, the first that ties with it, and the first above those."""
    n = len(ranked)
    with np.errstate(invalid="ignore"):  # equal infinities
        gaps = np.diff(ranked)
    opens = np.ones(n + 1, np.bool_)
    np.greater(gaps, tolerance, out=opens[1:-1])
    opens[bounds] = True
    if opens.all():
        return slice(0, n), slice(1, n + 1)
    starts = np.flatnonzero(opens)
    run = opens[:-1].cumsum() - 1
    low = starts[run]
    if tolerance == 0:
        return low, starts[1:][run]
    # Ties within a tolerance do not chain: the two ends of a run may differ by more. Complex
    # numbers sort by real part, then imaginary: by run, then risk.
    keys = run.astype(np.complex128)
    keys.imag = ranked
    lowest = keys.copy()
    lowest.imag = last_tie(ranked, tolerance, -1)
    low = keys.searchsorted(lowest)
    return low, low.searchsorted(np.arange(n), side="right")
