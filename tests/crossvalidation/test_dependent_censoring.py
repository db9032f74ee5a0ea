"""Censoring given covariates, against pec::cindex and survival::coxph."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from crossvalidation.reference import at_event_times, call, outcomes
from crossvalidation.samples import simulate, some_censored, with_and_without_tmax
from support.environment import require


def covariates(sample):
    """One column that predicts censoring, so that G differs between subjects, and the risk."""
    noise = np.random.default_rng(3).normal(0, 2, len(sample.time))
    return pd.DataFrame({"marker": noise - sample.event - np.log(sample.time), "risk": sample.risk})


@some_censored
@with_and_without_tmax
@pytest.mark.parametrize("index", ["uno", "td_uno"])
def test_index_with_the_g_of_pec(agree, sample, truncated, index):
    tmax = sample.tmax if truncated else None
    data = outcomes(sample, **covariates(sample))
    g = sc.CensoringCurves(call("pec_cox_censoring", data), np.unique(sample.time))
    if index == "uno":
        ours = sc.uno(*sample.scores, censoring=g, convention="pec", tmax=tmax)
        theirs = call("pec_scores", data, sample.risk, "cox", tmax=tmax)
    else:
        ours = sc.td_uno(*sample.curves, censoring=g, convention="pec", tmax=tmax)
        theirs = call("pec_curves", data, at_event_times(sample), "cox", tmax=tmax)
    agree("`uno`, `td_uno` with per-subject G", 'pec `cindex`, "cox"', ours.estimate, theirs)


@some_censored
@pytest.mark.parametrize("held_out", [False, True], ids=["same", "new"])
def test_cox_censoring_curves(agree, sample, held_out):
    require("lifelines")
    train = covariates(sample)
    new = covariates(simulate(tied=False, censored=0.5, n=50, seed=1)) if held_out else None
    ours = sc.cox_censoring(sample.time, sample.event, train, new)
    theirs = call("coxph_censoring", outcomes(sample, **train), new if held_out else train)
    # Both are step functions from 1, so R's grid of all times shows any difference.
    columns = np.searchsorted(ours.times, theirs["times"], side="right")
    surv = np.insert(ours.surv.predict(ours.surv.X), 0, 1, axis=1)[:, columns]
    agree("`cox_censoring`", "survival `coxph`", surv, theirs["surv"], 1e-6)
