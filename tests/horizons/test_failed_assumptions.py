"""A true model gets the right number, or a warning that names the remedy."""

import numpy as np
import pytest
from scipy.stats import norm

import survconcord as sc


def heard(call):
    with pytest.warns(sc.SurvConcordWarning) as caught:
        result = call()
    return result, {one.message.code: str(one.message) for one in caught}


def test_hazards_that_are_not_proportional():
    rng = np.random.default_rng(1)
    x = rng.normal(size=5000)
    failure, dropout = np.exp(x + 0.8 * rng.normal(size=5000)), rng.exponential(9, 5000)
    data = np.minimum(failure, dropout), failure < dropout, norm.cdf((np.log(3) - x) / 0.8)
    cox, said = heard(lambda: sc.calibration(*data, at=3))
    binomial = sc.calibration(*data, at=3, method="binomial")
    assert cox.slope > 1.25
    assert f"gives {binomial.slope:.2f}" in said["hazards-not-proportional"]
    assert binomial.slope == pytest.approx(1, abs=3 * binomial.slope.standard_error)
    assert binomial.intercept == pytest.approx(0, abs=3 * binomial.intercept.standard_error)
    assert "assumes proportional hazards" in cox.methods()
    assert "proportional" not in binomial.methods()


@pytest.mark.parametrize("method", ["cox", "binomial"])
@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
def test_the_ici_that_noise_alone_gives(method):
    rng, found = np.random.default_rng(0), []
    for _ in range(200):
        rate = np.exp(0.7 * rng.normal(size=500))
        failure, dropout = rng.exponential(1 / rate), rng.exponential(3, 500)
        data = np.minimum(failure, dropout), failure < dropout, -np.expm1(-0.7 * rate)
        found.append(sc.calibration(*data, at=0.7, method=method))
    assert np.mean([x.ici for x in found]) == pytest.approx(
        np.mean([x.ici_noise[0] for x in found]), rel=0.1
    )
    assert 0.89 < np.mean([x.ici < x.ici_noise[1] for x in found]) < 0.995
    assert "noise alone would give an ICI" in str(found[0])


@pytest.mark.parametrize("slope", [0.5, 2])
@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
def test_miscalibration_does_not_pass_for_noise(slope):
    rng, stated, simulated = np.random.default_rng(0), [], []
    for _ in range(150):
        z, dropout = rng.normal(-1.8, 1.1, 500), rng.exponential(3, 500)
        wrong, right = (
            sc.calibration(
                np.minimum(t, dropout), t < dropout, -np.expm1(-np.exp(z)), at=1, method="binomial"
            )
            for t in rng.exponential(np.exp([1.5 - slope * (z + 1.5), -z]))
        )
        stated.append(wrong.ici_noise[0])
        simulated.append(right.ici)
    assert np.mean(stated) == pytest.approx(np.mean(simulated), rel=0.15)


def test_censoring_that_depends_on_risk():
    rng = np.random.default_rng(0)
    x = rng.normal(size=6000)
    failure, dropout = rng.exponential(np.exp(-x)), rng.exponential(np.exp(-0.6 * x))
    data, grid = (np.minimum(failure, dropout), failure < dropout), np.linspace(0, 1, 201)
    risk = sc.Probability(-np.expm1(-np.exp(x)), at=1)
    plain, said = heard(lambda: sc.evaluate(*data, {"m": risk}, tmax=1))
    assert "censoring='by_risk'" in said["depends-on-risk"]
    assert plain.calibration["m"].observed_expected < 0.93
    for censoring in (
        "by_risk",
        sc.CensoringCurves(np.exp(-np.outer(np.exp(0.6 * x), grid)), grid),
    ):
        found = sc.calibration(*data, risk, censoring=censoring, n_groups=2, method="binomial")
        assert found.observed_expected == pytest.approx(1, abs=0.035)


def test_strata_reach_the_observed_risk():
    """It is the mean of the strata's Kaplan-Meier estimates, by their sizes."""
    rng, site = np.random.default_rng(0), np.arange(900) % 3 == 0
    failure, dropout = rng.exponential(1 + 2 * site), rng.exponential(1 + 5 * site)
    data = np.minimum(failure, dropout), failure < dropout, -np.expm1(-1 / (1 + 2 * site))
    with pytest.warns(sc.SurvConcordWarning, match="same predicted risk"):
        each = [sc.calibration(*(x[site == s] for x in data), at=1).observed for s in (False, True)]
    found = sc.calibration(*data, at=1, strata=site, method="binomial")
    assert found.observed == pytest.approx(np.average(each, weights=[2, 1]), abs=1e-12)
    np.testing.assert_allclose(found.groups["observed"], each[::-1], atol=1e-12)


def test_methods_state_the_time_limit_and_the_assumptions():
    data = [1, 2, 3, 4, 5, 6], [1, 0, 1, 1, 0, 1], [6, 5, 3, 4, 2, 1]
    assert "No time limit was set" in sc.uno(*data).methods()
    assert "up to time 4.5" in sc.uno(*data, tmax=4.5).methods()
    assert "also depends on the censoring" in sc.harrell(*data).methods()
    late = sc.auc(*data, at=3.5, entry=[0, 0, 0, 1.5, 0, 0]).methods()
    assert "Entry and censoring were assumed to be independent" in late
