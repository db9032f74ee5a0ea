"""The index for competing risks against pec::cindex."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from crossvalidation.reference import call, outcomes
from crossvalidation.samples import every_sample, half_censored, with_and_without_tmax

pytestmark = pytest.mark.filterwarnings("ignore:Nobody is censored")
each_cause = pytest.mark.parametrize("cause", [1, 2])


def with_causes(sample, n_causes):
    """The sample with its events shared out among causes."""
    causes = np.random.default_rng(4).integers(1, n_causes + 1, len(sample.time))
    return replace(sample, event=sample.event * causes)


def check(agree, data, incidence, times, cause, tmax=None):
    """Compare with pec. Columns beyond time and event go into a Cox model of censoring."""
    cox = len(data.columns) > 2
    g = (
        sc.CensoringCurves(call("pec_cox_censoring", data), np.unique(data["time"]))
        if cox
        else None
    )
    options = {"cause": cause, "censoring": g, "tmax": tmax, "convention": "pec"}
    ours = sc.td_uno_competing(data["time"], data["event"], incidence, times, **options)
    case_times = np.unique(data["time"][data["event"] == cause])
    at_cases = call("curves_at", incidence, times, case_times, origin=0)
    theirs = call("pec_competing", data, at_cases, cause, "cox" if cox else "marginal", tmax=tmax)
    peer = 'pec `cindex`, "cox"' if cox else "pec `cindex`, differenced"
    agree("`td_uno_competing`", peer, ours.estimate, theirs)


@every_sample
@each_cause
@with_and_without_tmax
# At 75% censoring few cases of a cause remain, and they can rank badly by chance.
@pytest.mark.filterwarnings("ignore::survconcord.DirectionWarning")
def test_simulated(agree, sample, cause, truncated):
    data = outcomes(with_causes(sample, 3))
    incidence = (1 - sample.surv) / 3
    check(agree, data, incidence, sample.times, cause, sample.tmax if truncated else None)


@every_sample
@each_cause
@pytest.mark.parametrize(("index", "model"), [(sc.uno, "marginal"), (sc.harrell, "none")])
@pytest.mark.filterwarnings("ignore::survconcord.DirectionWarning")
def test_a_score(agree, sample, cause, index, model):
    data = outcomes(with_causes(sample, 3))
    ours = index(
        data["time"], data["event"], sample.risk, cause=cause, tmax=sample.tmax, convention="pec"
    )
    theirs = call(
        """function(d, risk, cause, model, tmax) {
          horizons <- rep(max(case_times(d, tmax, cause)), 2)
          run_cindex(list(cbind(risk, risk)), d, horizons, model, cause = cause)$AppCindex[[1]][1]
        }""",
        *(data, sample.risk, cause, model, sample.tmax),
    )
    agree(f"`{index.__name__}` with `cause`", "pec `cindex`", ours.estimate, theirs)


@half_censored
@each_cause
def test_simulated_with_per_subject_censoring(agree, sample, cause):
    data = outcomes(with_causes(sample, 2), risk=sample.risk)
    check(agree, data, (1 - sample.surv) / 2, sample.times, cause)


@each_cause
@pytest.mark.parametrize("covariates", [[], ["age"]], ids=["marginal", "cox"])
@pytest.mark.filterwarnings("ignore::survconcord.GridWarning")  # the grid is the training half's
def test_mgus2(agree, cause, covariates):
    fit = call("mgus2_incidence", cause)
    data = pd.DataFrame({name: fit[name] for name in ["time", "event", *covariates]})
    check(agree, data, fit["incidence"], fit["times"], cause)
