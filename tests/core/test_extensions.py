"""What the three extensions are for, on small runs of the simulation that the docs report."""

import runpy
from functools import partial

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import ROOT, require

SIMULATION = runpy.run_path(str(ROOT / "simulations" / "extensions.py"))
COHORT = weibull_cohort()
COVARIATES = pd.DataFrame({"risk": COHORT.risk, "odd": np.arange(200) % 2 == 1})


@pytest.mark.filterwarnings("ignore::survconcord.CensoringWarning")
def test_a_cox_model_of_censoring_removes_the_bias_of_kaplan_meier():
    require("lifelines")
    table = SIMULATION["dependent_censoring"](1000, 12, population=200_000)
    in_standard_errors = table.Bias.abs() / (table.SD / np.sqrt(12))
    assert in_standard_errors["cox_censoring"] < 3 < in_standard_errors["Kaplan-Meier"]


@pytest.mark.filterwarnings("ignore:Nobody is censored")
def test_competing_risks_converge_to_the_uncensored_value():
    table = SIMULATION["competing_risks"]([300, 10_000], 40, population=300_000)
    error = np.hypot(table.Bias, table.SD)
    assert error["10,000"] < error["300"] / 3
    assert (table.Coverage >= 0.85).all()


def test_only_ranking_by_survival_prefers_the_wrong_model():
    true, wrong = SIMULATION["crossing_hazards"](n=20_000).to_numpy()
    assert wrong[0] > true[0] + 0.03
    assert wrong[1] <= true[1]


def test_cox_censoring_predicts_for_other_subjects():
    require("lifelines")
    fitted = sc.cox_censoring(COHORT.time, COHORT.event, COVARIATES)
    later = sc.cox_censoring(COHORT.time, COHORT.event, COVARIATES, COVARIATES[::-1])
    time, event, risk = COHORT.scores
    expected = sc.uno(time, event, risk, censoring=fitted).estimate
    reordered = sc.uno(time[::-1], event[::-1], risk[::-1], censoring=later)
    assert reordered.estimate == pytest.approx(expected)
    with pytest.raises(sc.InputError, match="same pandas index"):
        sc.uno(pd.Series(time), event, risk, censoring=later)


def test_cox_censoring_on_a_grid_is_the_exact_g_at_its_times():
    require("lifelines")
    fit = partial(sc.cox_censoring, COHORT.time, COHORT.event, COVARIATES)
    exact, grid = fit(), np.linspace(0, 3, 40)
    coarse = fit(times=[*grid[::-1], 3, 7])
    np.testing.assert_array_equal(coarse.times, grid)
    steps = np.c_[np.ones(200), exact.surv.predict(exact.surv.X)]
    expected = steps[:, exact.times.searchsorted(grid, side="right")]
    np.testing.assert_array_equal(coarse.surv.predict(coarse.surv.X), expected)
    ours, theirs = (sc.uno(*COHORT.scores, censoring=G) for G in (fit(times=COHORT.time), exact))
    assert ours.estimate == pytest.approx(theirs.estimate, abs=1e-14)
    for times, message in [([], "at least one"), ([1, np.nan], "missing"), ([-1], "negative")]:
        with pytest.raises(sc.InputError, match=message):
            fit(times=times)


def test_cox_censoring_tells_of_a_slow_g_and_of_a_coarse_grid():
    require("lifelines")
    time, event = np.arange(1.0, 2201), np.arange(2200) % 2
    z = np.random.default_rng(0).normal(size=2200)
    with pytest.warns(sc.SurvConcordWarning, match="1,101 times for each of 440,000 .*`times`"):
        sc.cox_censoring(time, event, z, z.repeat(200))
    sc.cox_censoring(time, event, z, z.repeat(200), times=time[::20])
    with pytest.warns(sc.CensoringWarning, match="100% of the censoring.*same units"):
        sc.cox_censoring(time, event, z, times=time * 3650)


def test_the_error_of_a_grid_for_g_falls_as_it_gets_finer():
    require("lifelines")
    error = SIMULATION["grid_for_g"](1000, [20, 200], 3)["Largest, in standard errors"]
    assert error[200] < min(error[20] / 3, 0.1)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("event", "covariates", "message"),
    [
        (COHORT.event, (COVARIATES[1:],), "a row for each of the 200"),
        (COHORT.event, (COVARIATES.assign(site="a"),), "must hold numbers"),
        (COHORT.event, (COVARIATES.assign(age=np.nan),), "not missing"),
        (COHORT.event, (COVARIATES.assign(age=1),), "did not converge"),
        (COHORT.event, (COVARIATES, COVARIATES[["odd", "risk"]]), "in the same order"),
        (np.ones(200), (COVARIATES,), "nobody as censored"),
    ],
)
def test_cox_censoring_refuses(event, covariates, message):
    require("lifelines")
    with pytest.raises(sc.InputError, match=message):
        sc.cox_censoring(COHORT.time, event, *covariates)
