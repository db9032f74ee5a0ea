"""Intervals and tests for few events or clusters, and for two separate cohorts."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import ROOT, require
from survconcord._cli.main import main

COHORT, LARGE = weibull_cohort(), weibull_cohort(2000)
SITE = np.arange(200) % 8
OTHER = COHORT.risk + np.random.default_rng(9).normal(size=200)


def degrees(psi):
    return min(len(psi) - 1, 3 * np.sum(psi**2) ** 2 / np.sum(psi**4))


def multiple(nu, level=0.95):
    return stats.t.ppf((1 + level) / 2, nu) * np.sqrt((nu + 1) / nu)


@pytest.mark.parametrize("cluster", [None, SITE, np.arange(200) % 2])
def test_the_interval_follows_its_formula(cluster):
    result = sc.uno(*COHORT.scores, cluster=cluster, tmax=0.4)
    psi = result.influence if cluster is None else np.bincount(cluster, result.influence)
    assert result.degrees_of_freedom == pytest.approx(degrees(psi))
    c, error = result.estimate, result.standard_error
    half = multiple(degrees(psi), 0.9) * error / (c * (1 - c))
    expected = special.expit(special.logit(c) + np.array([-half, half]))
    assert result.confidence_interval(0.9, small_sample=True) == pytest.approx(expected)
    assert sc.uno(*COHORT.scores, se=False).degrees_of_freedom is None


def test_the_paired_test_follows_its_formula_and_agrees_with_its_interval():
    a, b = (sc.uno(COHORT.time, COHORT.event, x, cluster=SITE) for x in (COHORT.risk, OTHER))
    plain, small = sc.compare(a, b), sc.compare(a, b, small_sample=True)
    nu = degrees(np.bincount(SITE, a.influence - b.influence))
    assert small.degrees_of_freedom == plain.degrees_of_freedom == pytest.approx(nu)
    t = abs(small.difference) / small.standard_error / np.sqrt((nu + 1) / nu)
    assert small.pvalue == pytest.approx(2 * stats.t.sf(t, nu))
    assert small.confidence_interval(1 - small.pvalue)[0] == pytest.approx(0, abs=1e-9)
    assert plain.confidence_interval(small_sample=True) == small.confidence_interval()
    assert small.confidence_interval(small_sample=False) == plain.confidence_interval()
    assert f"p = {small.pvalue:.3g}" in str(plain)
    assert "prefer" not in str(small)


def test_only_an_interval_that_would_widen_is_remarked_on():
    few = sc.td_uno(*COHORT.curves, cluster=SITE)
    wider = "{:.4f} to {:.4f}".format(*few.confidence_interval(small_sample=True))
    assert str(few).endswith(f"small_sample=True: 95% CI {wider}")
    assert wider in few._repr_html_()
    assert "small_sample" not in str(sc.td_uno(*LARGE.curves))
    assert "small_sample" not in str(sc.evaluate(LARGE.time, LARGE.event, {"m": LARGE.risk}))


def test_evaluate_widens_every_table_or_shows_how_it_would(tmp_path):
    require("lifelines")
    data = COHORT.time, COHORT.event, {"a": (COHORT.surv, COHORT.times), "b": OTHER}
    plain, small = (sc.evaluate(*data, at=2, cluster=SITE, small_sample=x) for x in (False, True))
    for row in small.table.itertuples():
        result = small.results[row.model][row.index]
        assert (row.ci_low, row.ci_high) == result.confidence_interval(small_sample=True)
        assert f"({row.ci_low:.3f}, {row.ci_high:.3f})" in str(plain)
    assert (small.differences["pvalue"] > plain.differences["pvalue"]).all()
    assert (small.by_time["ci_high"] > plain.by_time["ci_high"]).all()
    for name in ("slope", "observed_expected"):
        low, high = small.calibration["a"].confidence_interval(name)
        assert (low, high) == plain.calibration["a"].confidence_interval(name, small_sample=True)
        assert high > plain.calibration["a"].confidence_interval(name)[1]
        assert f"({low:.3f}, {high:.3f})" in str(plain)
    assert "t-tests" in small.methods()
    assert "prefer" not in str(small)
    plain.to_html(tmp_path / "report.html")
    assert "small_sample=True" in (tmp_path / "report.html").read_text()
    with pytest.raises(sc.InputError, match="cannot go with se=False"):
        sc.evaluate(*data, se=False, small_sample=True)


def test_the_command(tmp_path, capsys):
    columns = {"time": COHORT.time, "event": COHORT.event, "risk": COHORT.risk, "site": SITE}
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
    command = ["score", str(tmp_path / "a.csv"), "--cluster", "site"]
    assert main(command) == 0
    assert "prefer --small-sample" in capsys.readouterr().out
    assert main([*command, "--small-sample", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["uno"]
    expected = sc.uno(*COHORT.scores, cluster=SITE).confidence_interval(small_sample=True)
    assert (found["ci_low"], found["ci_high"]) == pytest.approx(expected)


def test_pickles_of_the_first_release_have_degrees_of_freedom():
    require("lifelines")
    stored = pickle.loads((ROOT / "tests/core/stored/every-class-0.1.0.pickle").read_bytes())
    assert stored["result"].degrees_of_freedom == stored["comparison"].degrees_of_freedom == 2
    assert "small_sample=True" in str(stored["evaluation"])


def test_two_separate_cohorts():
    a, b = sc.uno(*COHORT.scores, cluster=SITE), sc.uno(*LARGE.scores)
    variances = np.array([a.standard_error, b.standard_error]) ** 2
    found = sc.compare(a, b, paired=False)
    assert found.standard_error == pytest.approx(variances.sum() ** 0.5)
    assert found.pvalue == pytest.approx(
        2 * stats.norm.sf(abs(found.difference) / found.standard_error)
    )
    np.testing.assert_allclose(found.covariance, np.diag(variances))
    welch = variances.sum() ** 2 / np.sum(
        variances**2 / [a.degrees_of_freedom, b.degrees_of_freedom]
    )
    assert found.degrees_of_freedom == pytest.approx(welch)
    assert str(found).startswith("Unpaired difference")
    with pytest.raises(sc.InputError, match="paired=False"):
        sc.compare(a, b)
    with pytest.raises(sc.InputError, match="tmax"):
        sc.compare(a, sc.uno(*LARGE.scores, tmax=1), paired=False)
    with pytest.warns(sc.SurvConcordWarning, match="not independent"):
        sc.compare(b, b, paired=False)
