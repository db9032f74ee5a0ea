"""The Aalen-Johansen estimate of a risk, and its derivative, from rows that are already in order.

Let h_j be row j's weight over that of the rows from j on, if it has any event, and S_j the product
of 1 - h up to j. The risk F is the sum of S_(j-1) h_j over the cases. Rows that share a time can be
taken one by one, provided that the events come first: the product is the same.

With F_j the sum up to j, dF/dh_j is S_(j-1) for a case, less (F - F_j) / (1 - h_j) for any event.
A row's weight raises its own h, and lowers that of every row up to it.
"""

import numpy as np

from .._types import Flags, Floats
from .size import is_short


def incidence(
    weights: Floats, failed: Flags, case: Flags, beyond: float
) -> tuple[float, Floats, float]:
    """F, its derivative in each row's weight, and that in the weight ``beyond`` all the rows.

    The weights must be above 0. ``failed`` marks any event, and ``case`` those of interest.
    """
    if len(weights) == 0:
        return 0.0, np.empty(0), 0.0
    if not is_short(len(weights)):
        from .kernels import loops

        influence = np.empty(len(weights))
        risk, of_beyond = loops.incidence(weights, failed, case, beyond, influence)
        return risk, influence, of_beyond
    at_risk, hazard, before = _product_limit(weights, failed, beyond)
    so_far = (before * hazard * case).cumsum()
    spared = np.append(at_risk[1:], beyond or np.inf)  # where none are, no risk is left to come
    own = case * before / at_risk - failed * (so_far[-1] - so_far) / spared
    lowered = (own * hazard).cumsum()
    return float(so_far[-1]), own - lowered, -float(lowered[-1])


def rises(weights: Floats, failed: Flags, case: Flags) -> Floats:
    """How much F rises at each row."""
    _, hazard, before = _product_limit(weights, failed, 0)
    return before * hazard * case


def _product_limit(weights: Floats, failed: Flags, beyond: float) -> tuple[Floats, Floats, Floats]:
    """By row: the weight at risk, h, and S just before."""
    at_risk = weights[::-1].cumsum()[::-1] + beyond
    hazard, before = failed * weights / at_risk, np.ones(len(weights))
    np.cumprod(1 - hazard[:-1], out=before[1:])
    return at_risk, hazard, before
