"""A C-index: weigh the pairs, count them at each event time, and take the ratio.

C = sum over event times of weight * (concordant + tie_credit * tied) / sum of weight * comparable
"""

from dataclasses import replace

import numpy as np

from ..._censoring.source import Censoring
from ..._censoring.weights import Chance
from ..._counting import CASE
from ..._counting.arrays import add_at
from ..._counting.pairing import event_groups
from ..._data.cohort import Cohort
from ..._data.options import Options
from ..._data.predictions import Predictions
from ..._errors import SurvConcordWarning, warn
from ..._results.estimate import Finding, Table
from ..._types import Floats
from .checks import check_index
from .terms import Problem, Term


def concordance(
    cohort: Cohort, predictions: Predictions, censoring: Censoring, options: Options
) -> Finding:
    timeline, convention, tmax = cohort.timeline, options.convention, options.tmax
    groups = cohort.memo.once((convention, tmax), lambda: event_groups(timeline, convention, tmax))
    weights = None if options.eps is None else censoring.pair_weights(groups, options)
    ranking = predictions.for_pairs(timeline.time.take(groups), options)
    problem = Problem(ranking, cohort, groups, options, weights, predictions.counter)

    # A weighted index and its unweighted twin have the same pairs, so one count serves both.
    kept = cohort.memo.pop((predictions, options), None) if weights is None else None
    terms = kept or problem.terms()
    if problem.with_twin:
        cohort.memo[predictions, replace(options, eps=None, censoring=None)] = [terms[0].twin]

    table = _tabulate(problem, terms)
    if weights is not None:
        weights.refuse_zero(table["time"], table["floored"])
    # Not dot products: BLAS would make the last digits depend on its own threads.
    concordant, tied, total = (
        float((table["weight"] * table[name]).sum())
        for name in ("concordant", "tied", "comparable")
    )
    value = min((concordant + convention.tie_credit * tied) / total, 1.0)
    derivative = _influence(problem, terms, value, total) if options.se else None

    def under_next() -> float:
        other = replace(options, interpolation="next", se=False, progress=False, checks=False)
        return concordance(cohort, predictions, censoring, replace(other, shared=False)).value

    if options.checks:
        check_index(
            table, (concordant + tied / 2) / total, cohort, predictions, options, under_next
        )
    return Finding(value, derivative, table, int(np.count_nonzero(table["floored"])))


def _tabulate(problem: Problem, terms: list[Term]) -> Table:
    """The columns of ``ConcordanceResult.by_time``."""
    timeline, groups, cohort = problem.cohort.timeline, problem.groups, problem.cohort
    g_case, g_control, weight = _time_weights(problem)
    in_counts = bool(np.isnan(g_case[0]))
    counts = np.zeros((3, len(groups)))
    floored = np.zeros(len(groups), np.bool_)
    for term in terms:
        scale = term.case_factor if in_counts else None
        if cohort.weights is not None:
            scale = cohort.weights.take(term.cases) * (1 if scale is None else scale)
        columns = term.counts.concordant, term.counts.tied, term.counts.comparable
        for total, column in zip(counts, columns, strict=True):
            add_at(total, term.pairing.event_time, column if scale is None else column * scale)
        if term.floored is not None:
            floored[term.pairing.event_time[term.floored]] = True

    cases = timeline.mass[CASE].take(groups)
    whole = cohort.weights is None and not in_counts
    concordant, tied, comparable = counts.astype(np.int64) if whole else counts.clip(min=0)
    table = {
        "time": timeline.time.take(groups),
        "cases": cases.astype(np.int64) if cohort.weights is None else cases,
        "concordant": concordant,
        "discordant": np.maximum(comparable - concordant - tied, 0),
        "tied": tied,
        "comparable": comparable,
        "g_case": g_case,
        "g_control": g_control,
        "weight": weight,
        "floored": floored,
    }
    if cohort.stratum_labels is None:
        return table
    return {"stratum": cohort.stratum_labels[timeline.stratum_of(groups)], **table}


def _time_weights(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """G for cases and controls, and the weight of a pair. G is NaN if it is not one number."""
    weights = problem.weights
    if weights is None:
        ones = np.ones(len(problem.groups))
        return ones, ones, ones
    if weights.own is None and weights.case and isinstance(weights.control, Chance):
        case, control = weights.case.value, weights.control.value
        return case, control, weights.inverse(case) * weights.inverse(control)
    unknown = np.full(len(problem.groups), np.nan)
    return unknown, unknown, np.ones(len(unknown))


def _influence(problem: Problem, terms: list[Term], estimate: float, total: float) -> Floats:
    """The derivative of the estimate in each case weight. ``total`` is the weight of all pairs.

    A subject moves the estimate through the pairs that it is in, each by its residual, which is
    weight * (credit - C). If G is estimated, it also moves the weight of every other pair.
    """
    cohort, convention = problem.cohort, problem.options.convention
    fitted, credit = problem.weights and problem.weights.fit, convention.tie_credit
    influence = np.zeros(len(cohort))
    exposure = np.zeros(len(fitted.survival) if fitted else 0)
    for term in terms:
        counts = term.counts
        earned, met = counts.by_control[0]
        as_case = counts.concordant + credit * counts.tied - estimate * counts.comparable
        as_case *= term.case_factor
        as_control = met * -estimate
        as_control += earned
        if term.control_factor is not None:
            as_control *= term.control_factor
        influence += as_control
        add_at(influence, term.cases, as_case)
        if fitted:
            _expose(problem, term, as_case, as_control, exposure)
        del as_case, as_control
    if not convention.count_pairs_once and cohort.doubles_pairs:
        warn(
            "Every stratum lies inside one cluster, so each pair enters its cluster's sum twice. "
            f"The '{convention.name}' convention keeps the standard error that R's concordance "
            "gives, which is then twice too large. The other presets correct it, and so does "
            "bootstrap.",
            SurvConcordWarning,
            "pairs-counted-twice",
        )
    else:
        cohort.count_pairs_once(influence)
    if fitted:
        fitted.add_effect(exposure, influence)
    influence /= total
    return influence


def _expose(
    problem: Problem, term: Term, as_case: Floats, as_control: Floats, exposure: Floats
) -> None:
    """Add each pair's residual to the steps of G that its case's and its control's factors read."""
    weights, case_weights = problem.weights, problem.cohort.weights
    assert weights is not None

    def add(chance: object, residual: Floats) -> None:
        assert isinstance(chance, Chance)
        assert chance.step is not None
        floored = chance.value < weights.floor  # such a G does not move when a weight does
        np.add.at(exposure, chance.step, residual * ~floored if floored.any() else residual)

    if case_weights is not None:
        as_case, as_control = as_case * case_weights.take(term.cases), as_control * case_weights
    by_time = np.zeros(len(problem.groups))
    add_at(by_time, term.pairing.event_time, as_case)
    if weights.case or not weights.own:
        add(weights.case, by_time)
    else:
        add(weights.own.take(term.cases), as_case)
    if term.control:
        add(term.control, by_time)
    else:  # competing events, who read G at their own times
        add(weights.own, as_control)
