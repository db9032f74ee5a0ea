"""What the three extensions are for, on small runs of the simulation that the docs report."""

import runpy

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
