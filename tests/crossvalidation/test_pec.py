"""Estimates and the censoring distribution against pec, on simulated data."""

import numpy as np
import pytest

import survconcord as sc
from crossvalidation.reference import call, outcomes
from crossvalidation.routes import INDICES, check_against_pec
from crossvalidation.samples import every_sample, simulate, with_and_without_tmax


@every_sample
@with_and_without_tmax
@pytest.mark.parametrize("index", INDICES)
def test_estimate(agree, sample, truncated, index):
    check_against_pec(agree, index, sample, sample.tmax if truncated else None)


@every_sample
def test_g_on_both_sides_of_each_event_time(agree, sample):
    table = sc.uno(*sample.scores, convention="pec").by_time
    theirs = call("pec_censoring", outcomes(sample))
    rows = np.searchsorted(theirs["time"], table["time"])
    agree("G(t-) and G(t)", "pec `ipcw`", table["g_case"], theirs["g_before"][rows])
    agree("G(t-) and G(t)", "pec `ipcw`", table["g_control"], theirs["g"][rows])


def test_g_with_censoring_first(agree):
    sample = simulate(tied=True, censored=0.5)
    table = sc.uno(*sample.scores, convention="strict", tmax=sample.tmax).by_time
    shifted = outcomes(sample, time=sample.time - 0.5 * (sample.event == 0))
    theirs = call("pec_censoring", shifted)
    rows = np.searchsorted(theirs["time"], table["time"])
    agree("G(t-) and G(t)", "pec `ipcw`", table["g_case"], theirs["g"][rows])
