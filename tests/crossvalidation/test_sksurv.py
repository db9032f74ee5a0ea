"""The `sksurv` preset against scikit-survival."""

import pytest

import survconcord as sc
from crossvalidation.samples import (
    every_sample,
    nearly_tied,
    training_outcomes,
    with_and_without_tmax,
)
from support.environment import require

metrics = require("sksurv.metrics")
Surv = require("sksurv.util").Surv


@every_sample
def test_harrell(agree, sample):
    risk = nearly_tied(sample.risk)
    ours = sc.harrell(sample.time, sample.event, risk, convention="sksurv")
    estimate, *counts, _ = metrics.concordance_index_censored(sample.event == 1, sample.time, risk)
    agree("`harrell`", "scikit-survival", ours.estimate, estimate)
    assert [ours.concordant, ours.discordant, ours.tied] == counts


@every_sample
@with_and_without_tmax
@pytest.mark.parametrize("trained", [False, True], ids=["own-g", "training-g"])
@pytest.mark.filterwarnings("ignore:.*the censoring weights add up")  # the two follow-ups differ
def test_uno(agree, sample, truncated, trained):
    tmax = sample.tmax if truncated else None
    risk = nearly_tied(sample.risk)
    training = training_outcomes(sample) if trained else None
    ours = sc.uno(
        sample.time, sample.event, risk, convention="sksurv", censoring=training, tmax=tmax
    )
    test = Surv.from_arrays(sample.event == 1, sample.time)
    train = Surv.from_arrays(training[1], training[0]) if trained else test
    theirs = metrics.concordance_index_ipcw(train, test, risk, tau=tmax)[0]
    agree("`uno`", "scikit-survival", ours.estimate, theirs)


def test_sksurv_refuses_a_zero_of_g_that_no_pair_needs():
    time, event, risk = [1, 2, 3, 4], [1, 0, 1, 1], [3, 4, 2, 1]
    train_time, train_event = [1, 2, 3.5], [1, 0, 0]
    train, test = Surv.from_arrays(train_event, train_time), Surv.from_arrays(event, time)
    with pytest.raises(ValueError, match="censoring survival function is zero"):
        metrics.concordance_index_ipcw(train, test, risk)
    ours = sc.uno(time, event, risk, convention="sksurv", censoring=(train_time, train_event))
    theirs = metrics.concordance_index_ipcw(train, test, risk, tau=4)[0]
    assert ours.estimate == pytest.approx(theirs, abs=1e-10)
