"""Each subject's influence: the derivative of the estimate in its case weight.

The estimate is C = N / D, both sums over pairs. A subject moves it through the pairs that it is
in, each by its *residual*, weight * (credit - C); and, if G is Kaplan-Meier on the same data,
through the weight of every pair.
"""

import numpy as np

from .._conventions import Side
from .._inputs.outcomes import Outcomes
from .._inputs.vectors import Floats, Integers
from .._results.result import Uncertainty
from .terms import Problem, Term


def uncertainty(problem: Problem, terms: list[Term], estimate: float, total: float) -> Uncertainty:
    """``total`` is D, the weight of all comparable pairs."""
    outcomes, credit = problem.outcomes, problem.convention.tie_credit
    influence = np.zeros(len(outcomes))
    residuals = []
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
        np.add.at(influence, term.cases, as_case)
        residuals.append((as_case, None if term.control_factor is None else as_control))
    if problem.weights is not None and problem.weights.fitted is not None:
        by_position = problem.weights.fitted.influence(_exposure(problem, terms, residuals))
        np.add.at(influence, problem.timeline.order, by_position)
    influence /= total
    return Uncertainty(influence, _contributions(influence, outcomes), outcomes.fingerprint())


def _exposure(
    problem: Problem, terms: list[Term], residuals: list[tuple[Floats, Floats | None]]
) -> Floats:
    """For each group, the summed residual of the factors 1 / G that its censorings lowered."""
    timeline, groups, weights = problem.timeline, problem.groups, problem.weights
    assert weights is not None
    assert weights.case is not None
    assert isinstance(weights.control, np.ndarray)
    case_weights = problem.outcomes.weights
    case_side, control_side = weights.sides
    read = {"left": np.zeros(len(timeline.time)), "right": np.zeros(len(timeline.time))}

    def add(side: Side, where: Integers, survival: Floats, residual: Floats) -> None:
        # A floored G does not move when a weight does.
        np.add.at(read[side], where, np.where(survival < weights.floor, 0.0, residual))

    for term, (as_case, as_control) in zip(terms, residuals, strict=True):
        if case_weights is not None:
            as_case = as_case * case_weights.take(term.cases)
        by_time = np.zeros(len(groups))
        np.add.at(by_time, term.event_time, as_case)
        add(case_side, groups, weights.case, by_time)
        if as_control is None:  # survivors, who read G at the case's time
            add(control_side, groups, weights.control, by_time)
        else:
            assert weights.own is not None
            by_subject = as_control if case_weights is None else as_control * case_weights
            add(case_side, timeline.group_of_subjects(), weights.own, by_subject)
    # G(t-) is G at the group before; at the start of a stratum it is 1, whatever the data.
    read["left"][timeline.stratum_bounds[:-1]] = 0
    read["right"][:-1] += read["left"][1:]
    return timeline.running_sum(read["right"], backwards=True)


def _contributions(influence: Floats, outcomes: Outcomes) -> Floats:
    contributions = influence if outcomes.weights is None else influence * outcomes.weights
    if outcomes.cluster is None:
        return contributions
    return np.bincount(outcomes.cluster, contributions).astype(np.float64, copy=False)
