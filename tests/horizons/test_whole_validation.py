"""evaluate with a horizon or a cause, and its report."""

import base64
import pickle
import re

import numpy as np
import pytest

import survconcord as sc
from support.environment import require

require("lifelines")
AT_HORIZON = ["auc", "brier", "scaled_brier"]


@pytest.fixture(scope="module")
def found(data):
    """Follow-up was cut at this horizon."""
    models = {"true": data.surv, "<i>noisy": data.other, "score": data.risk}
    return sc.evaluate(*data.y, models, data.times, at=6)


@pytest.mark.filterwarnings("ignore:In 2 of the calibration groups")
def test_each_number_is_that_of_its_own_function(data, found):
    assert list(found.results["true"]) == ["td_uno", "antolini", *AT_HORIZON]
    assert list(found.results["score"]) == ["uno", "harrell", "auc"]
    assert list(found.table["convention"][:5]) == ["strict"] * 2 + ["survival"] * 3
    assert re.search(r"true +brier .* survival", repr(found))
    differences = found.differences.set_index(["model_a", "model_b", "index_a"])
    for name in AT_HORIZON:
        a, b = (getattr(sc, name)(*data.y, s, data.times, at=6) for s in (data.surv, data.other))
        assert found.results["true"][name].to_dict() == a.to_dict()
        assert differences["pvalue"]["true", "<i>noisy", name] == sc.compare(a, b).pvalue
    assert list(found.calibration) == ["true", "<i>noisy"]
    assert found.calibration["true"].to_dict() == sc.calibration(*data.curves, at=6).to_dict()
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_the_course_over_time_lies_on_the_grid(data, found):
    rows = found.by_time.query("model == 'true' and index == 'brier'")
    assert set(rows["time"]) <= set(data.times)
    assert (len(rows) > 10, rows["time"].max()) == (True, 6)
    expected = sc.integrated_brier(*data.curves, at=rows["time"]).by_time
    np.testing.assert_array_equal(rows.iloc[:, 2:], expected.iloc[:, :5])


@pytest.mark.parametrize(("given", "used"), [("pec", "pec"), ("pycox", "survival")])
def test_a_given_convention_holds_at_the_horizon_if_it_has_weights(data, given, used):
    models = {"curves": data.surv, "score": data.score}
    options = {"convention": given, "interpolation": "linear", "se": False}
    table = sc.evaluate(*data.y, models, data.times, at=3, **options).table
    assert list(table["convention"]) == [used if i in AT_HORIZON else given for i in table["index"]]


def test_resamples_give_the_ici_its_interval(data):
    draws = {"n_resamples": 10, "rng": 0}
    found = sc.evaluate(*data.y, {"m": data.surv}, data.times, at=3, **draws).calibration["m"]
    assert found.to_dict() == sc.calibration(*data.curves, at=3, **draws).to_dict()
    with pytest.raises(sc.InputError, match="no effect without `at`"):
        sc.evaluate(*data.y, {"m": data.surv}, data.times, **draws)


def test_competing_risks(data):
    y, incidence = (data.time, data.causes), 0.7 * (1 - data.surv)
    models = {"a": incidence, "b": 0.7 * (1 - data.other)}
    plain = sc.evaluate(*y, models, data.times, cause=2)
    expected = sc.td_uno_competing(*y, incidence, data.times, cause=2).estimate
    assert (plain.table["estimate"][0], len(plain.differences)) == (expected, 1)

    models["score"], of_score = data.score, ["uno", "harrell", "auc"]
    found = sc.evaluate(*y, models, data.times, cause=2, at=3)
    assert list(found.table["index"][4:]) == ["td_uno_competing", *AT_HORIZON, *of_score]
    expected = sc.brier(*y, incidence, data.times, cause=2, at=3).estimate
    assert found.results["a"]["brier"].estimate == expected
    assert "pseudo-values" in found.methods()
    ranked = sc.evaluate(*y, models, data.times, cause=2).results["score"]["uno"]
    assert ranked.estimate == sc.uno(*y, data.score, cause=2, convention="strict").estimate


def test_a_warning_about_an_index_does_not_hide_one_about_the_horizon(data, tmp_path):
    require("matplotlib")
    with pytest.warns(sc.GridWarning) as caught:
        found = sc.evaluate(*data.y, {"m": data.surv[:, :8]}, data.times[:8], at=3)
    assert sum("at=3 lies beyond the grid" in str(one.message) for one in caught) == 1
    found.to_html(tmp_path / "report.html")
    assert "at=3 lies beyond the grid" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_report(found, tmp_path):
    require("matplotlib")
    found.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page
    for text in (
        "Graf et al.",
        "Efron",
        "given only the AUC",
        "observed_expected",
        "&lt;i&gt;noisy",
    ):
        assert text in page
    pictures = [base64.b64decode(one).decode() for one in re.findall('base64,(.*?)"', page)]
    labels = {"Predicted risk by time 6": 2, "Brier score (95% CI)": 1, "dynamic AUC (95% CI)": 1}
    assert {label: sum(label in one for one in pictures) for label in labels} == labels


def test_a_forest_plot_keeps_to_one_scale(found):
    figure = require("matplotlib.figure").Figure()
    assert len(found.plot(figure.add_subplot()).get_yticks()) == 6
    ax = found.plot(figure.add_subplot(), differences=True, index="brier")
    assert (len(ax.get_yticks()), ax.get_xlabel()) == (1, "Difference in Brier score (95% CI)")
