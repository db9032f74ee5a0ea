"""Calibration finds known faults, and gives what it can when a regression cannot be had."""

import json
import pickle
import sys

import numpy as np
import pytest

import survconcord as sc
from support import subject_by_subject as naive
from support.environment import require

require("lifelines")


@pytest.mark.parametrize("competing", [False, True])
def test_risks_that_are_twice_too_extreme(competing):
    rng = np.random.default_rng(0)
    score = 0.7 * rng.normal(size=20_000)
    failure = rng.exponential(2 * np.exp(-score))
    # The other cause comes only to those spared by time 1, so the first one's incidence is known.
    other = (failure > 1) & (rng.random(len(score)) < 0.4 * competing)
    time, dropout = np.where(other, rng.random(len(score)), failure), rng.exponential(2, len(score))
    y = np.minimum(time, dropout), (1 + other) * (time < dropout)
    true, extreme = (1 - np.exp(-np.exp(k * score) / 2) for k in (1, 2))
    good, bad = (
        sc.calibration(*y, risk.clip(max=1 - 1e-15), at=1, cause=1) for risk in (true, extreme)
    )
    assert (good.observed_expected, good.slope, bad.slope) == pytest.approx((1, 1, 0.5), abs=0.05)
    assert (good.ici, bad.ici) == pytest.approx((0, np.abs(true - extreme).mean()), abs=0.01)


def test_the_error_of_the_ratio_is_that_of_nudged_weights(data):
    time, causes, risk = data.time[:40], data.causes[:40], data.risk[:40]
    weights, cluster = np.linspace(0.5, 2, 40), np.arange(40) % 9

    def ratio(w):
        return naive.incidence(time, causes, w, 3, cause=2) / np.average(risk, weights=w)

    influence = [(ratio(weights + s) - ratio(weights - s)) / 2e-6 for s in 1e-6 * np.eye(40)]
    error = np.linalg.norm(np.bincount(cluster, weights * influence)) / ratio(weights)
    found = sc.calibration(time, causes, risk, at=3, cause=2, weights=weights, cluster=cluster)
    expected = ratio(weights) * np.exp(1.959964 * error * np.array([-1, 1]))
    assert found.confidence_interval("observed_expected") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("cause", [None, 2])
def test_the_scale_of_the_weights_and_subjects_without_any_do_not_matter(data, cause):
    columns = data.time, data.causes if cause else data.event, data.risk
    weights = np.arange(250) % 3
    whole = sc.calibration(*columns, at=3, cause=cause, weights=weights * 1e-4)
    kept = [column[weights > 0] for column in columns]
    part = sc.calibration(*kept, at=3, cause=cause, weights=weights[weights > 0])
    np.testing.assert_allclose(whole.table.iloc[:, 1:], part.table.iloc[:, 1:], rtol=1e-6)


def test_nearly_equal_weights_give_nearly_the_jackknife(data):
    arguments = data.time, data.causes, data.risk
    plain = sc.calibration(*arguments, at=3, cause=2)
    weighted = sc.calibration(*arguments, at=3, cause=2, weights=np.linspace(1, 1 + 1e-9, 250))
    np.testing.assert_allclose(weighted.table.iloc[:, 1:], plain.table.iloc[:, 1:], atol=2e-3)


@pytest.mark.filterwarnings("ignore:In 1 of the calibration groups")
@pytest.mark.filterwarnings("ignore:.*assumes proportional")  # the curves cross
def test_the_bootstrap_is_that_of_fitting_each_resample_afresh(data):
    found = sc.calibration(*data.curves, at=3, n_resamples=15, rng=1)
    rng = np.random.default_rng(1)
    draws = (rng.integers(np.zeros(250, int), 250) for _ in range(15))
    afresh = [sc.calibration(*(x[r] for x in (*data.y, data.risk)), at=3).ici for r in draws]
    # Only the knots differ.
    expected = np.quantile(afresh, 0.9)
    assert found.confidence_interval("ici", 0.8)[1] == pytest.approx(expected, abs=0.002)
    assert (found.curve["ci_low"] < found.curve["ci_high"]).all()
    assert "from 15 bootstrap resamples" in found.methods()
    with pytest.raises(sc.InputError, match="n_resamples=500"):
        sc.calibration(*data.curves, at=3).confidence_interval("ici")


def test_the_interval_of_a_distance_reaches_0_only_for_a_calibrated_model(data):
    draws = {"at": 3, "n_resamples": 100, "rng": 0}
    good, bad = (sc.calibration(*data.y, risk, **draws) for risk in (data.risk, data.risk / 2))
    for name in ("ici", "e50", "e90"):
        assert good.confidence_interval(name)[0] == 0
    # Far from the diagonal, noise is as likely to lessen the distance as to add to it.
    error = bad.to_dict()["ici"]["standard_error"]
    assert bad.confidence_interval("ici")[0] == pytest.approx(bad.ici - 2 * error, abs=error / 2)


def test_it_needs_no_lifelines(data, monkeypatch):
    whole = sc.calibration(*data.curves, at=3)
    monkeypatch.setitem(sys.modules, "lifelines", None)
    found = sc.evaluate(*data.y, {"m": data.surv}, data.times, at=3).calibration["m"]
    assert found.table.equals(whole.table)
    assert np.isfinite([found.slope, found.ici]).all()


def test_its_numbers_are_floats_and_estimates(data):
    a, b = (sc.calibration(*data.y, risk, at=3) for risk in (data.risk, data.risk**1.5))
    assert (str(a.slope), json.dumps(a.slope), a.slope + 0) == (
        *[repr(a.slope.estimate)] * 2,
        a.slope,
    )
    assert a.slope.confidence_interval() == a.confidence_interval("slope")
    for name in ("observed_expected", "slope"):
        paired = sc.compare(a.estimates[name], b.estimates[name])
        assert paired.difference == getattr(a, name) - getattr(b, name)
        # The influence of the difference is its derivative in a subject's case weight.
        weights = 1 + 1e-6 * (np.arange(len(data.risk)) == data.time.argmin())
        moved = [
            sc.calibration(*data.y, x, at=3, weights=weights) for x in (data.risk, data.risk**1.5)
        ]
        derivative = (getattr(moved[0], name) - getattr(moved[1], name) - paired.difference) / 1e-6
        influence = paired.a.influence - paired.b.influence
        assert influence[data.time.argmin()] == pytest.approx(derivative, rel=1e-3)
    with pytest.raises(sc.InputError, match="different measures"):
        sc.compare(a.slope, b.observed_expected)
    with pytest.raises(sc.InputError, match="no standard error"):
        sc.compare(a.ici, b.ici)


def test_a_group_that_nobody_follows_to_the_horizon_has_no_observed_risk():
    data = [1, 2, 1.5, 4], [1, 0, 1, 0], [0.6, 0.6, 0.2, 0.2]
    with pytest.warns(sc.SurvConcordWarning, match="In 1 of the calibration groups"):
        sc.calibration(*(np.repeat(column, 10) for column in data), at=3)
    found = sc.calibration(*data, at=3)
    assert "groups follow-up ends" in found.notes[0]
    assert "too few values" in found.notes[1]
    np.testing.assert_array_equal(found.groups["observed"], [0.5, np.nan])


def test_it_draws_and_stores_itself(data):
    found = sc.calibration(*data.curves, at=3)
    _, curve, groups = found.plot(require("matplotlib.figure").Figure().add_subplot()).lines
    np.testing.assert_array_equal(curve.get_xydata(), found.curve[["predicted", "observed"]])
    np.testing.assert_array_equal(groups.get_xydata(), found.groups[["predicted", "observed"]])
    assert f"<td>{found.ici:.3f}</td>" in found._repr_html_()
    assert b"survconcord._" not in (stored := pickle.dumps(found))
    assert pickle.loads(stored).to_dict() == found.to_dict()
