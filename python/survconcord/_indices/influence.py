"""Each subject's influence: the derivative of the estimate in its case weight.

The estimate is C = N / D, both sums over pairs. A subject moves it through the pairs that it is
in, each by its *residual*, weight * (credit - C); and, if G is Kaplan-Meier on the same data,
through the weight of every pair.
"""

from collections.abc import Iterator

import numpy as np

from .._conventions import Side
from .._counting.sums import accumulate, add_at
from .._inputs.outcomes import Outcomes
from .._inputs.vectors import Floats, Integers
from .._results.result import Uncertainty
from .terms import Problem, Term


def uncertainty(problem: Problem, terms: list[Term], estimate: float, total: float) -> Uncertainty:
    """``total`` is D, the weight of all comparable pairs."""
    outcomes, credit = problem.outcomes, problem.convention.tie_credit
    fitted = problem.weights.fitted if problem.weights else None
    influence = np.zeros(len(outcomes))
    exposure = np.zeros(len(fitted.survival) if fitted else 0)
    for term in terms:
        counts = term.counts
        assert counts.earned is not None
        assert counts.met is not None
        as_case = counts.concordant + credit * counts.tied - estimate * counts.comparable
        as_case *= term.case_factor
        as_control = counts.earned - estimate * counts.met
        if term.control_factor is not None:
            as_control *= term.control_factor
        influence += as_control
        add_at(influence, term.cases, as_case)
        if fitted:
            for groups, side, residual in _readings_of_g(problem, term, as_case, as_control):
                np.add.at(exposure, fitted.step_at(groups, side), residual)
    if fitted:
        # A censoring lowers G from its own time on, and so raises the weight of all those pairs.
        accumulate(exposure, problem.timeline.stratum_bounds, backwards=True)
        fitted.add_influence(exposure, influence)
    influence /= total
    return Uncertainty(influence, _contributions(influence, outcomes), outcomes.fingerprint())


def _readings_of_g(
    problem: Problem, term: Term, as_case: Floats, as_control: Floats
) -> Iterator[tuple[Integers, Side, Floats]]:
    """Where the case's and the control's factor read G, and the residual that rests on each.

    A floored G does not move when a weight does, so nothing rests on it.
    """
    groups, weights, case_weights = problem.groups, problem.weights, problem.outcomes.weights
    assert weights is not None
    assert weights.case is not None
    assert isinstance(weights.control, np.ndarray)
    case_side, control_side = weights.sides
    if case_weights is not None:
        as_case, as_control = as_case * case_weights.take(term.cases), as_control * case_weights
    by_time = np.zeros(len(groups))
    add_at(by_time, term.event_time, as_case)
    yield groups, case_side, by_time * (weights.case >= weights.floor)
    if term.control_factor is None:  # survivors, who read G at the case's time
        yield groups, control_side, by_time * (weights.control >= weights.floor)
    else:
        assert weights.own is not None
        own_groups = problem.timeline.group_of_subjects()
        yield own_groups, case_side, as_control * (weights.own >= weights.floor)


def _contributions(influence: Floats, outcomes: Outcomes) -> Floats:
    contributions = influence if outcomes.weights is None else influence * outcomes.weights
    if outcomes.cluster is None:
        return contributions
    return np.bincount(outcomes.cluster, contributions).astype(np.float64, copy=False)
