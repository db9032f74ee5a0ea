"""What must not change an index."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import survconcord as sc
from support.cohorts import weibull_cohort

pytestmark = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")

cohorts = st.builds(
    weibull_cohort, st.integers(40, 150), st.integers(4, 30), st.integers(0, 2**32), st.booleans()
)
conventions = st.sampled_from([name for name, c in sc.CONVENTIONS.items() if c.weight_sides])
interpolations = st.sampled_from(["previous", "next", "linear"])
few = settings(max_examples=60)


def assert_same(a, b):
    assert a.estimate == pytest.approx(b.estimate, abs=1e-13)
    assert a.standard_error == pytest.approx(b.standard_error, abs=1e-13)


@few
@given(cohorts, conventions, interpolations)
def test_row_order(cohort, convention, interpolation):
    order = np.random.default_rng(0).permutation(len(cohort.time))
    index = partial(sc.td_uno, convention=convention, interpolation=interpolation)
    shuffled = index(*(x[order] for x in cohort.curves[:3]), cohort.times)
    assert_same(shuffled, index(*cohort.curves))
    np.testing.assert_allclose(
        shuffled.influence, index(*cohort.curves).influence[order], atol=1e-15
    )


@few
@given(cohorts, conventions, interpolations, st.sampled_from([1 / 12, 365.25]))
def test_time_units(cohort, convention, interpolation, unit):
    index = partial(sc.td_uno, convention=convention, interpolation=interpolation)
    time, event, surv, times = cohort.curves
    rescaled = index(time * unit, event, surv, times * unit, tmax=2.2 * unit)
    assert_same(rescaled, index(*cohort.curves, tmax=2.2))


@few
@given(cohorts, conventions)
def test_without_censoring_weighted_is_unweighted(cohort, convention):
    cohort.event[:] = True
    for weighted, plain, data in [
        (sc.td_uno, sc.antolini, cohort.curves),
        (sc.uno, sc.harrell, cohort.scores),
        (partial(sc.uno_at, at=1), partial(sc.harrell_at, at=1), cohort.curves),
    ]:
        assert_same(weighted(*data, convention=convention), plain(*data, convention=convention))


@few
@given(cohorts, conventions, interpolations)
def test_curves_that_never_cross_are_scores(cohort, convention, interpolation):
    risk = cohort.risk.round(1)
    surv = np.exp(-np.outer(np.exp(risk / 2), cohort.times / 4))
    for on_curves, on_scores in [
        (sc.td_uno, sc.uno),
        (sc.antolini, sc.harrell),
        (partial(sc.uno_at, at=2), sc.uno),
    ]:
        data = cohort.time, cohort.event
        assert_same(
            on_curves(
                *data, surv, cohort.times, convention=convention, interpolation=interpolation
            ),
            on_scores(*data, risk, convention=convention),
        )
    by_hazard = sc.td_uno(*data, surv, cohort.times, convention=convention, rank_by="hazard")
    assert_same(by_hazard, sc.uno(*data, risk, convention=convention))


@few
@given(cohorts, conventions)
def test_an_integer_weight_is_repeated_rows(cohort, convention):
    weights = np.random.default_rng(0).integers(0, 4, len(cohort.time))
    rows = np.arange(len(weights)).repeat(weights)
    copies = sc.td_uno(
        *(x[rows] for x in cohort.curves[:3]), cohort.times, convention=convention, cluster=rows
    )
    weighted = sc.td_uno(*cohort.curves, convention=convention, weights=weights)
    assert_same(weighted, copies)
    assert (weighted.concordant, weighted.comparable) == (copies.concordant, copies.comparable)


@few
@given(cohorts, conventions)
def test_strata_pool_their_counts(cohort, convention):
    strata = np.where(np.arange(len(cohort.time)) % 2, "odd", "even")
    table = sc.td_uno(*cohort.curves, convention=convention, strata=strata).by_time
    for label, rows in table.groupby("stratum"):
        data = (x[strata == label] for x in cohort.curves[:3])
        alone = sc.td_uno(*data, cohort.times, convention=convention).by_time
        np.testing.assert_allclose(rows.drop(columns="stratum").astype(float), alone.astype(float))


@few
@given(cohorts, conventions)
def test_one_cause_is_no_competing_risk(cohort, convention):
    time, event, surv, times = cohort.curves
    surv = surv.round(4)
    competing = sc.td_uno_competing(time, event, 1 - surv, times, cause=1, convention=convention)
    assert_same(competing, sc.td_uno(time, event, surv, times, convention=convention))


@few
@given(cohorts, conventions)
def test_equal_censoring_curves_are_a_known_g(cohort, convention):
    steps = np.exp(-cohort.times / 4)
    curves = sc.CensoringCurves(np.tile(steps, (len(cohort.time), 1)), cohort.times)

    def known(t):
        return np.r_[1, steps][cohort.times.searchsorted(t, side="right")]

    index = partial(sc.td_uno, *cohort.curves, convention=convention)
    assert_same(index(censoring=curves), index(censoring=known))
