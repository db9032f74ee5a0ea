"""A small version of each study, at the paper's sizes but with few replications.

The bounds leave room for the noise of so few replications; the full results are in the vignette.
"""

import numpy as np
import pandas as pd
import pytest

from support.environment import require, shared_data
from survconcord import simulate
from survconcord._cli.main import main

for module in ("torch", "sklearn", "matplotlib", "lifelines", "rpy2.rinterface"):
    require(module)


@pytest.fixture
def study(tmp_path):
    """Run a study, and return its results with a column for each measure."""

    def run(name, replications, *options):
        arguments = ["study", name, "--out", tmp_path, "--replications", replications, *options]
        assert main(list(map(str, arguments))) == 0
        for figure in ("figure.png", "figure-paper.png"):
            assert require("matplotlib.image").imread(tmp_path / figure).std() > 0
        results = pd.read_csv(tmp_path / "results.csv")
        assert list(results) == ["setting", "replication", "measure", "estimate"]
        return results.pivot(index=["setting", "replication"], columns="measure", values="estimate")

    return run


def drift(results):
    """The mean change in each measure from its value without censoring."""
    means = results.groupby("setting").mean()
    return means - means.loc["0%"]


def test_in_simulation_1_antolini_drifts_up_and_td_uno_stays(study):
    results = study("simulation-1", 10)
    assert results.loc["0%", "td_uno"].mean() == pytest.approx(0.75, abs=0.015)
    change = drift(results).loc[["0%", "4%", "25%", "45%", "62%", "75%"]]
    np.testing.assert_allclose(change["censored"], [0, 0.04, 0.25, 0.45, 0.62, 0.75], atol=0.02)
    assert change["antolini"].is_monotonic_increasing
    assert change.loc["75%", "antolini"] > 0.04
    assert change["td_uno"].abs().max() < 0.02


def test_in_simulation_2_antolini_drifts_down_and_td_uno_stays_with_either_g(study):
    results = study("simulation-2", 20)
    change = drift(results)
    assert (change.loc[["56%", "64%", "73%"], "antolini"] < -0.008).all()
    assert change[["td_uno", "td_uno_known_g"]].abs().max(axis=None) < 0.006
    assert (results["td_uno"] != results["td_uno_known_g"]).loc["56%"].all()
    # With one binary covariate nearly half of all pairs tie, and `paper` gives them nothing.
    assert (results["td_uno"] - results["td_uno_paper"]).min() > 0.2


def test_in_simulation_3_unos_c_depends_on_the_period_only_without_ph(study):
    medians = study("simulation-3", 3).groupby("setting").median()
    ph, non_ph = (medians.filter(regex=f"^{name},", axis=0)["uno_at"] for name in ("PH", "non-PH"))
    assert (len(ph), len(non_ph)) == (10, 15)
    np.testing.assert_allclose(ph, medians.loc["PH", "td_uno"], atol=0.005)
    assert np.ptp(non_ph) > 0.1
    assert (non_ph < medians.loc["non-PH", "td_uno"]).sum() >= 10
    assert 0.78 < medians.loc["non-PH", "td_uno"] < medians.loc["non-PH", "td_uno_true_model"]
    assert (
        medians.loc["non-PH", "schoenfeld_pvalue"] < 0.05 < medians.loc["PH", "schoenfeld_pvalue"]
    )


def test_the_schoenfeld_test_is_rs():
    robjects = require("rpy2.robjects")
    schoenfeld_pvalue = require("survconcord._paper.simulations").schoenfeld_pvalue
    sample = simulate.non_proportional_hazards(300, rng=0)
    # Grambsch and Therneau's test with the average variance, on survival's residuals.
    expected = robjects.r("""function(z, time) {
      fit <- survival::coxph(survival::Surv(time) ~ matrix(z, ncol = 5))
      n <- length(time)
      scaled <- n * residuals(fit, "schoenfeld") %*% fit$var
      g <- (1:n - mean(1:n)) / n
      5 * pchisq(max(drop(g %*% scaled)^2 / (n * diag(fit$var) * sum(g^2))), 1, lower.tail = FALSE)
    }""")(
        robjects.FloatVector(sample.X.to_numpy().ravel(order="F")),
        robjects.FloatVector(sample.event_time),
    )
    assert schoenfeld_pvalue(sample) == pytest.approx(expected[0], rel=1e-3)


def test_td_uno_converges_to_the_population_value_and_antolini_elsewhere(study):
    results = study("convergence", 2)
    for suffix in ("", "_paper"):
        td_uno, antolini, population, limit = (
            results[name + suffix]
            for name in ("td_uno", "antolini", "population", "antolini_limit")
        )
        error = (td_uno - population).abs().groupby("setting").max()
        assert error["n = 1000000"] < 0.002 < error["n = 100"]
        assert (antolini - limit).loc["n = 1000000"].abs().max() < 0.002
        assert (population - antolini).loc["n = 1000000"].min() > 0.005


def test_with_the_printed_parameters_simulation_2_has_a_quarter_censored_not_56_percent(study):
    results = study("convergence", 1, "--printed")
    assert results.loc["n = 1000000", "censored"].item() == pytest.approx(0.25, abs=0.02)


def test_on_heart_failure_the_network_scores_about_seven_tenths(study):
    # The sign of the difference takes about 100 splits to settle, so it is left to the full study.
    results = study("heart-failure", 6, "--data", shared_data("heart_failure.csv"))
    assert results["td_uno"].mean() == pytest.approx(0.70, abs=0.06)
    assert results["difference"].abs().max() < 0.06
    assert results["td_uno"].nunique() == 6


def test_on_tcga_antolini_exceeds_td_uno(study):
    results = study("tcga", 1, "--data", shared_data("tcga_mutations.csv"))
    assert results["td_uno"].item() == pytest.approx(0.77, abs=0.04)
    assert results["difference"].item() > 0


def test_on_heart_failure_large_nodes_beat_the_smallest(study):
    results = study("tuning", 5, "--data", shared_data("heart_failure.csv"))
    means = results["td_uno"].groupby("setting").mean()
    assert len(means) == 8
    assert means["heart-failure, node size 150"] > means["heart-failure, node size 3"]
