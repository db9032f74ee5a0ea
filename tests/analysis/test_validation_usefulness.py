"""The decision curves, thresholds, ROC curves, risk groups and D-calibration of a validation."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

lifelines = require("lifelines")
TABLES = ["decision_curves", "at_thresholds", "roc_curves", "risk_groups", "d_calibration"]
OUTCOMES = {"time": "time", "event": "event", "at": 3}
CHOSEN = {"thresholds": [0.2, 0.5], "risk_groups": [0.3, 0.6]}
GRID = np.linspace(0.25, 12, 48)


def draw(n=300, seed=0):
    rng = np.random.default_rng(seed)
    score = rng.normal(size=n)
    failure, dropout = rng.exponential(5 * np.exp(-score)), rng.uniform(0, 12, n)
    return pd.DataFrame(
        {"time": np.minimum(failure, dropout), "event": 1 * (failure < dropout), "x": score}
    )


def with_risk(frame, noise=0.0):
    return frame.assign(risk=-np.expm1(-0.6 * np.exp(frame["x"] + noise)))


def assert_same(ours, theirs, **tolerance):
    columns = [name for name in theirs if name in ours]
    assert len(columns) >= 6
    np.testing.assert_allclose(
        ours[columns].astype(float), theirs[columns].astype(float), atol=1e-12, **tolerance
    )


@pytest.mark.parametrize("design", ["plain", "weights", "cluster", "entry", "cause", "fit"])
def test_each_table_is_that_of_its_own_function(design):
    frame, k = draw(), np.arange(300)
    surv = np.exp(-np.outer(np.exp(frame["x"]), GRID / 5))
    options = {
        "weights": {"weights": 1 + k % 3 / 2},
        "cluster": {"cluster": k % 20},
        "entry": {"entry": frame["time"] * (k % 4 == 0) / 3},
        "cause": {"cause": 1},
    }.get(design, {})
    if design == "cause":
        frame["event"], surv = frame["event"] * (1 + (k % 5 == 0)), 0.8 * (1 - surv)
    model, given = (surv, GRID), (frame["time"], frame["event"], surv, GRID)
    single = {"at": 3, "small_sample": True, "interpolation": "linear", **options}
    if design == "fit":
        model = lifelines.CoxPHFitter().fit(draw(seed=1), "time", "event")
        given, single = (model, frame), {"at": 3, "small_sample": True}
    found = sc.validation(model, frame, **OUTCOMES, **CHOSEN, **options)

    assert_same(found.decision_curves, sc.decision_curve(*given, **single).table)
    assert_same(found.at_thresholds, sc.roc_at(*given, thresholds=[0.2, 0.5], **single).table)
    assert_same(
        found.at_thresholds.rename(columns=lambda name: name.removeprefix("net_benefit_")),
        sc.decision_curve(*given, thresholds=[0.2, 0.5], **single).table,
    )
    assert_same(found.risk_groups, sc.risk_groups(*given, groups=[0.3, 0.6], **single).table)
    whole = sc.roc_at(*given, **single).table.set_index("threshold")
    points = found.roc_curves.set_index("threshold")[["sensitivity", "specificity"]]
    np.testing.assert_allclose(points, whole.loc[points.index, points.columns])
    assert points.iloc[[0, -1]].to_numpy().tolist() == [[1, 0], [0, 1]]
    assert (
        ("D-calibration" in found.methods())
        == (design != "cause")
        == bool(len(found.d_calibration))
    )
    if design != "cause":
        bins = sc.d_calibration(*given, **single)
        assert_same(found.d_calibration, bins.table.assign(pvalue=bins.pvalue))


@pytest.mark.parametrize(("n", "tolerance"), [(600, 1e-12), (40_000, 2e-4)])
def test_d_calibration_asks_a_fit_for_each_subjects_own_time(n, tolerance):
    fit, frame = lifelines.WeibullAFTFitter().fit(draw(seed=1), "time", "event"), draw(n)
    p = fit.params_
    scale = np.exp(p["lambda_", "Intercept"] + p["lambda_", "x"] * frame["x"])
    own = np.exp(-((frame["time"] / scale) ** np.exp(p["rho_", "Intercept"])))
    lower_half = np.where(frame["event"], own < 0.5, np.minimum(0.5 / own, 1)).mean()
    found = sc.d_calibration(fit, frame, n_bins=2).table["share"][0]
    assert found == pytest.approx(lower_half, abs=tolerance)


def test_each_group_has_the_tables_of_its_own_subjects():
    frame = with_risk(draw(600)).assign(sex=np.arange(600) % 2)
    model = sc.Probability("risk", at=3)
    found = sc.validation(model, frame, **OUTCOMES, **CHOSEN, by="sex")
    alone = sc.validation(model, frame[frame["sex"] == 1], **OUTCOMES, **CHOSEN)
    for name in ("decision_curves", "at_thresholds", "risk_groups"):
        table = getattr(found, name)
        assert_same(table[table["group"] == 1], getattr(alone, name).iloc[:, 2:])


def test_identical_imputations_give_the_plain_tables():
    frame = draw().assign(centre=np.arange(300) % 8)
    model = np.exp(-np.outer(np.exp(frame["x"]), GRID / 5)), GRID
    options = {**OUTCOMES, "thresholds": [0.06, 0.5], "cluster": "centre"}
    plain, pooled = (sc.validation(model, data, **options) for data in (frame, [frame] * 3))
    assert plain.at_thresholds["sensitivity"][0] == 1
    for name in TABLES:
        pd.testing.assert_frame_equal(
            getattr(pooled, name), getattr(plain, name), check_dtype=False
        )


def test_net_benefit_is_pooled_by_rubins_rules():
    noise = np.random.default_rng(1).normal(0, 0.5, (3, 300))
    sets, model = [with_risk(draw(), one) for one in noise], sc.Probability("risk", at=3)
    each = pd.concat(
        sc.validation(model, x, **OUTCOMES, thresholds=0.4).at_thresholds for x in sets
    )
    row = sc.validation(model, sets, **OUTCOMES, thresholds=0.4).at_thresholds.iloc[0]
    variance = np.mean(each["net_benefit_standard_error"] ** 2) + 4 / 3 * each["net_benefit"].var()
    assert row["net_benefit"] == pytest.approx(each["net_benefit"].mean())
    assert row["net_benefit_standard_error"] == pytest.approx(np.sqrt(variance))


def test_cross_validation_scores_the_held_out_risks():
    frame = draw()
    found = sc.validation(
        lifelines.CoxPHFitter(), frame, **OUTCOMES, **CHOSEN, cv=3, n_halves=None, rng=0
    )
    risk = found.predictions.set_index("subject")["risk"].sort_index()
    given = frame["time"], frame["event"], sc.Probability(risk, at=3)
    assert_same(found.decision_curves, sc.decision_curve(*given, small_sample=True).table)
    assert_same(
        found.at_thresholds, sc.roc_at(*given, thresholds=[0.2, 0.5], small_sample=True).table
    )
    groups = sc.risk_groups(*given, groups=[0.3, 0.6], small_sample=True).table
    assert_same(found.risk_groups.query("time == 3"), groups.query("time == 3"))
    assert found.d_calibration["count"].sum() == pytest.approx(300)


def test_what_a_model_cannot_have_is_left_out_with_the_reason():
    frame = draw().assign(time=lambda x: np.ceil(x["time"]))
    models = {"score": "x", "curves": (np.exp(-np.outer(np.exp(frame["x"]), GRID / 5)), GRID)}
    found = sc.validation(models, frame, **OUTCOMES, **CHOSEN)
    have = [set(getattr(found, name)["model"]) for name in TABLES]
    assert have == [{"curves"}, {"curves"}, {"score", "curves"}, {"curves"}, set()]
    for reason in ("no results at them", "no such groups", "needs continuous time"):
        assert sum(reason in note for note in found.notes) == 1
    assert sc.validation("x", frame, **OUTCOMES).risk_groups["risk_group"].max() == 4
    with pytest.warns(sc.SurvConcordWarning, match="Divide percentages") as caught:
        found = sc.validation(models, frame, **OUTCOMES, thresholds=20)
    assert len(caught) == 1
    assert found.at_thresholds[["net_benefit", "ppv"]].isna().all(axis=None)
