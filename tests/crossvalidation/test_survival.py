"""Estimates, pair counts and standard errors against R's survival, on simulated data."""

from dataclasses import replace

import numpy as np
import pytest

import survconcord as sc
from crossvalidation.reference import at_event_times, call, outcomes
from crossvalidation.routes import DIRECT, INDICES, SPLIT, check_against_survival, with_survival
from crossvalidation.samples import (
    design,
    every_sample,
    half_censored,
    simulate,
    with_and_without_tmax,
)

every_index = pytest.mark.parametrize("index", INDICES)
every_design = pytest.mark.parametrize(
    "columns",
    [(), ("weights",), ("strata",), ("cluster",), ("weights", "strata", "cluster")],
    ids=lambda columns: "+".join(columns) or "plain",
)


@every_sample
@every_index
@with_and_without_tmax
@pytest.mark.parametrize("convention", ["survival", "strict", "paper"])
def test_estimate_and_standard_error(agree, sample, index, truncated, convention):
    check_against_survival(agree, index, sample, convention, sample.tmax if truncated else None)


@half_censored
@every_index
@every_design
@with_and_without_tmax
@pytest.mark.parametrize("convention", ["survival", "strict"])
def test_weights_strata_and_clusters(agree, sample, index, columns, truncated, convention):
    tmax = sample.tmax if truncated else None
    check_against_survival(agree, index, sample, convention, tmax, columns)


@half_censored
@every_index
def test_influence_of_each_subject(agree, sample, index):
    ours, theirs, route = with_survival(index, sample, columns=["weights", "strata"])
    weights = design(sample, "weights")["weights"]
    agree("`.influence`", route, weights * ours.influence, theirs["dfbeta"])


@half_censored
@pytest.mark.parametrize("interpolation", ["previous", "next", "linear"])
@pytest.mark.filterwarnings("ignore::survconcord.GridWarning")
def test_interpolation_before_within_and_after_the_grid(agree, sample, interpolation):
    times = np.quantile(sample.event_times, [0.1, 0.3, 0.5, 0.8], method="lower") + 0.25
    columns = np.searchsorted(sample.times, times)
    coarse = replace(sample, surv=sample.surv[:, columns], times=times)
    assert sample.event_times[0] < times[0] < times[-1] < sample.event_times[-1]
    ours = sc.td_uno(*coarse.curves, convention="survival", interpolation=interpolation)
    surv = at_event_times(coarse, interpolation)
    theirs = call("survival_curves", outcomes(coarse), surv, weighted=True)
    agree("`td_uno`", SPLIT, ours.estimate, theirs["estimate"])


@half_censored
@pytest.mark.parametrize("interpolation", ["previous", "next", "linear"])
@pytest.mark.parametrize("index", ["harrell_at", "uno_at"])
def test_curves_at_one_time(agree, sample, index, interpolation):
    ours = getattr(sc, index)(
        *sample.curves, at=2.5, convention="survival", interpolation=interpolation
    )
    risk = -call("curves_at", sample.surv, sample.times, 2.5, interpolation)[:, 0]
    theirs = call("survival_scores", outcomes(sample), risk, weighted=index == "uno_at")
    agree("`harrell_at`, `uno_at`", DIRECT, ours.estimate, theirs["estimate"])
    agree("standard errors", DIRECT, ours.standard_error, theirs["standard_error"], 1e-8)


@half_censored
def test_floor_on_g(agree, sample):
    with pytest.warns(sc.CensoringWarning):
        ours = sc.td_uno(*sample.curves, eps=0.5)
    surv = at_event_times(sample)
    theirs = call("survival_curves", outcomes(sample), surv, True, convention="strict", eps=0.5)
    agree("`td_uno`", SPLIT, ours.estimate, theirs["estimate"])


@every_index
@pytest.mark.parametrize("convention", ["survival", "strict"])
@pytest.mark.filterwarnings("ignore:.*events at the last time")  # as intended
def test_events_and_censorings_share_the_last_time(agree, index, convention):
    sample = simulate(tied=True, censored=0.5)
    sample = replace(sample, time=np.minimum(sample.time, 4))
    assert set(sample.event[sample.time == 4]) == {0, 1}
    check_against_survival(agree, index, sample, convention)


@half_censored
@pytest.mark.parametrize(("on_curves", "on_scores"), [("antolini", "harrell"), ("td_uno", "uno")])
@every_design
def test_comparison_of_curves_with_scores(agree, sample, on_curves, on_scores, columns):
    a, a_in_r, _ = with_survival(on_curves, sample, columns=columns)
    b, b_in_r, _ = with_survival(on_scores, sample, columns=columns)
    dfbeta = np.column_stack([a_in_r["dfbeta"], b_in_r["dfbeta"]])
    agree("`compare`: covariance", SPLIT, sc.compare(a, b).covariance, dfbeta.T @ dfbeta)


@every_sample
@pytest.mark.parametrize(("index", "timewt"), [("harrell", "n"), ("uno", "n/G2")])
def test_comparison_of_two_cox_models(agree, sample, index, timewt):
    noise = np.random.default_rng(2).normal(0, 0.3, len(sample.risk))
    risks = {"a": sample.risk, "b": sample.risk + noise}
    ours = sc.compare(*(getattr(sc, index)(sample.time, sample.event, r) for r in risks.values()))
    theirs = call("two_cox_models", outcomes(sample, **risks), timewt)
    peer = "survival `concordance(fit1, fit2)`"
    agree("`compare`: covariance", peer, ours.covariance, theirs["covariance"])
    agree(
        "`compare`: difference, error, p-value",
        peer,
        [ours.difference, ours.standard_error, ours.pvalue],
        [theirs["difference"], theirs["error"], theirs["pvalue"]],
    )
