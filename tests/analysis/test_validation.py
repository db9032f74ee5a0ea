"""Each number of `validation` is that of the single function, whatever form the input has."""

import pickle
import pickletools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.clinic import OUTCOME, clinic, true_risk
from support.environment import require

CONVENTION = replace(sc.CONVENTIONS["survival"], censoring_variance=True, count_pairs_once=True)
CELLS = ["estimate", "standard_error", "ci_low", "ci_high"]
GRID = np.linspace(0, 3, 61)


@pytest.fixture(scope="module")
def data():
    data = clinic(500)
    data["time"] = np.ceil(data["time"] * 20) / 20
    entry = np.floor(data["time"] * 0.3 * 20) / 20 * (np.arange(500) % 2)
    return data.assign(p=true_risk(data, 3), q=true_risk(data.assign(z=0), 3), entry=entry)


@pytest.fixture(scope="module")
def cox(data):
    train = clinic(500, seed=1)[["x", "z", "time", "event"]]
    return require("lifelines").CoxPHFitter().fit(train, "time", "event")


def cells(result):
    return [result.estimate, result.standard_error, *result.confidence_interval(small_sample=True)]


def assert_same(a, b, tolerance=1e-10):
    assert a["measure"].tolist() == b["measure"].tolist()
    np.testing.assert_allclose(a[CELLS], b[CELLS], atol=tolerance)


@pytest.mark.parametrize(
    "columns",
    [{}, {"weights": "w"}, {"cluster": "family"}, {"strata": "sex"}, {"entry": "entry"}, "cause"],
)
def test_each_number_is_that_of_the_single_function(data, columns):
    cause, columns = (1, {}) if columns == "cause" else (None, columns)
    shape = np.exp(0.3 * data["z"].to_numpy())[:, None]  # so that the curves cross
    risks = 1 - (1 - data["p"].to_numpy()[:, None]) ** ((GRID / 3) ** shape)
    curves = 0.7 * risks if cause else 1 - risks
    event = "cause" if cause else "event"
    found = sc.validation(
        (curves, GRID), data, at=2, time="time", event=event, cause=cause, **columns
    ).table.set_index("measure")

    outcome, risk = (data["time"], data[event]), risks[:, 40] * (0.7 if cause else 1)
    given = {k: data[x] for k, x in columns.items()} | {"convention": CONVENTION}
    given |= {"cause": cause} if cause else {}
    td_uno = sc.td_uno_competing if cause else sc.td_uno
    linear = given | {"interpolation": "linear"}
    design = {k: x for k, x in given.items() if k != "convention"}
    calibration = sc.calibration(*outcome, risk, at=2, method="binomial", **design)
    expected = {
        "td_uno": td_uno(*outcome, curves, GRID, tmax=2, **linear),
        "uno": sc.uno(*outcome, risk, tmax=2, **given),
        "harrell": sc.harrell(*outcome, risk, tmax=2, **given),
        "auc": sc.auc(*outcome, risk, at=2, **given),
        "brier": sc.brier(*outcome, risk, at=2, **given),
        "scaled_brier": sc.scaled_brier(*outcome, risk, at=2, **given),
        "observed_expected": calibration.estimates["observed_expected"],
        "intercept": calibration.estimates["intercept"],
        "slope": calibration.estimates["slope"],
    }
    if "entry" not in columns:
        at = np.linspace(0, 2, 51)
        expected["integrated_brier"] = sc.integrated_brier(*outcome, curves, GRID, at=at, **linear)
    for name, result in expected.items():
        assert found.loc[name, CELLS].tolist() == pytest.approx(cells(result), abs=1e-10), name
    value = found["estimate"]
    assert value["ici"] == pytest.approx(calibration.ici)
    assert 1 - value["brier"] / value["null_brier"] == pytest.approx(value["scaled_brier"])


def test_differences_are_paired(data):
    models = {name: sc.Probability(name, at=3) for name in "pq"}
    found = sc.validation(models, data, **OUTCOME).differences.set_index("measure")
    outcome = data["time"], data["event"]
    a, b = (sc.auc(*outcome, data[name], at=3, convention=CONVENTION) for name in "pq")
    expected = sc.compare(a, b, small_sample=True)
    assert found.loc["auc", ["difference", "standard_error", "pvalue"]].tolist() == pytest.approx(
        [expected.difference, expected.standard_error, expected.pvalue]
    )
    assert "observed" not in found.index


def test_the_cohort(data):
    lifelines = require("lifelines")
    found = sc.validation("x", data, at=3, time="time", event="cause", cause=1).cohort.iloc[0]
    time, cause = data["time"], data["cause"]
    counts = [(time <= 3) & (cause == 1), (time <= 3) & (cause == 2), (time < 3) & (cause == 0)]
    assert found[["events", "competing", "censored"]].tolist() == [x.sum() for x in counts]
    assert found[["events", "competing", "censored", "at_risk"]].sum() == found["subjects"] == 500
    reverse = lifelines.KaplanMeierFitter().fit(time, cause == 0)
    assert found["median_follow_up"] == pytest.approx(reverse.median_survival_time_, abs=0.051)
    risk = sc.validation("x", data, at=3, **OUTCOME).cohort["observed_risk"].item()
    assert risk == pytest.approx(1 - lifelines.KaplanMeierFitter().fit(time, cause > 0).predict(3))


def test_a_fit_gives_what_its_own_curves_give(data, cox):
    times = np.union1d(data["time"][data["time"] <= 3], np.linspace(0, 3, 51))
    curves = cox.predict_survival_function(data).reindex(times, method="ffill").fillna(1)
    expected = sc.validation(curves, data, at=3, **OUTCOME)
    found = sc.validation(cox, data, at=3)
    assert_same(found.table, expected.table)
    assert found.predictions["risk"].to_numpy() == pytest.approx(1 - curves.iloc[-1].to_numpy())


def test_every_form_of_outcomes_and_data(data):
    X, y = data[["x", "z"]], require("sksurv.util").Surv.from_arrays(data.event > 0, data.time)
    fit = require("sksurv.linear_model").CoxPHSurvivalAnalysis().fit(X, y)
    expected = sc.validation(fit, X, y, at=3).table
    polars = require("polars").from_pandas(data)
    for found in (
        sc.validation(fit, X, data[["time", "event"]], at=3),
        sc.validation(fit, X.to_numpy(), (data["time"], data["event"]), at=3),
        sc.validation(fit, data, at=3, **OUTCOME),
        sc.validation(fit, polars, at=3, **OUTCOME),
    ):
        assert_same(found.table, expected)
    single = sc.auc(fit, X, y, at=3, convention=CONVENTION)
    assert expected.set_index("measure").loc["auc", CELLS].tolist() == pytest.approx(cells(single))


def test_what_a_model_cannot_have_is_left_out_with_the_reason(data, cox):
    models = {"fit": cox, "risk": sc.Probability("p", at=3), "score": "x"}
    found = sc.validation(models, data, at=[1, 3])
    measures = found.table.groupby(["model", "at"])["measure"].agg(set)
    assert measures["score", 3] == {"uno", "harrell", "auc"}
    assert measures["fit", 3] - measures["risk", 3] == {"td_uno", "integrated_brier"}
    assert ("risk", 1) not in measures
    reasons = found.left_out.set_index(["model", "at", "measure"])["reason"]
    assert "only ranks" in reasons["score", 3, "brier"]
    assert "whole curves" in reasons["risk", 3, "td_uno"]
    assert reasons["risk", 1, ""]
    with pytest.raises(sc.InputError) as caught:
        sc.validation(models["risk"], data, at=2, **OUTCOME)
    assert caught.value.code == "other-horizon"


@pytest.mark.parametrize("column", ["x", "p", "time", "event", "w", "sex"])
def test_missing_values_are_refused_or_counted(data, cox, column):
    gaps = data.assign(**{column: data[column].mask(data.index % 50 == 3)})
    models, given = {"a": cox, "b": sc.Probability("p", at=3)}, {"weights": "w", "by": "sex"}
    with pytest.raises(sc.InputError, match=r"10 of the 500 subjects.*position 3"):
        sc.validation(models, gaps, **given)
    found = sc.validation(models, gaps, drop_missing=True, **given)
    assert_same(found.table, sc.validation(models, gaps.dropna(), **given).table)
    assert found.cohort.loc[0, ["subjects", "dropped"]].tolist() == [490, 10]
    assert set(found.predictions["subject"]) == set(gaps.dropna().index)


def test_a_pipeline_that_imputes_needs_no_dropping(data):
    impute, pipeline = require("sklearn.impute"), require("sklearn.pipeline")
    X = data[["x", "z"]].mask(np.eye(500, 2) > 0)
    y = require("sksurv.util").Surv.from_arrays(data.event > 0, data.time)
    cox = require("sksurv.linear_model").CoxPHSurvivalAnalysis()
    fit = pipeline.make_pipeline(impute.SimpleImputer(), cox).fit(X, y)
    assert sc.validation(fit, X, y, at=3).cohort["subjects"].item() == 500


def test_a_subgroup_is_the_same_call_on_its_rows(data, cox):
    found = sc.validation(cox, data, at=[1, 3], by="sex", weights="w")
    each = {k: sc.validation(cox, rows, at=[1, 3], weights="w") for k, rows in data.groupby("sex")}
    for label, expected in each.items():
        assert_same(found.table[found.table["group"] == label], expected.table)
    f, m = (one.table.set_index(["at", "measure"]).loc[3, "auc"] for one in each.values())
    gap = found.group_differences.set_index(["at", "measure"]).loc[3, "auc"]
    assert gap["difference"] == pytest.approx(f["estimate"] - m["estimate"])
    assert gap["standard_error"] == pytest.approx(np.hypot(f.standard_error, m.standard_error))


def test_a_group_without_estimates_says_why_and_spoils_no_other(data, cox):
    site = data["site"].copy()
    early = data["time"] < 1
    site[data.index[(data["event"] == 0) & ~early][:15]] = "no events"
    site[data.index[early][:15]] = "short"
    site[[*data.index[early & (data["event"] == 1)][-3:], data["time"].idxmax()]] = "tiny"
    found = sc.validation(cox, data.assign(site=site), at=3, centres="site")
    notes = found.cohort.set_index("group")["note"]
    for label, reason in {"no events": "no event", "short": "followed", "tiny": "small"}.items():
        assert reason in notes[label]
    assert set(found.table["group"]) == {"all", *"ABCDE"}
    assert set(found.pooled["n_centres"]) == {5}
    alone = sc.validation(cox, data[site == "A"], at=3).table
    assert_same(found.table[found.table["group"] == "A"], alone)


def test_centres_have_the_numbers_of_subgroups_but_no_curves(data, cox):
    by, centres = (
        sc.validation(cox, data, at=3, thresholds=0.3, **{x: "sex"}) for x in ("by", "centres")
    )
    pd.testing.assert_frame_equal(centres.table, by.table)
    pd.testing.assert_frame_equal(centres.at_thresholds, by.at_thresholds)
    for name in ("calibration_curves", "decision_curves", "risk_groups"):
        assert [vars(x)[name]["group"].nunique() for x in (by, centres)] == [3, 1]


def test_identical_imputations_give_the_plain_result(data, cox):
    models = {"a": cox, "b": sc.Probability("q", at=3)}
    plain, pooled = (sc.validation(models, x, by="sex") for x in (data, [data] * 3))
    for name, table in vars(plain).items():
        if isinstance(table, pd.DataFrame) and name != "predictions":
            table = table.assign(pvalue=np.nan) if name == "d_calibration" else table  # not pooled
            pd.testing.assert_frame_equal(vars(pooled)[name], table, check_dtype=False, obj=name)


def test_each_imputation_may_have_its_own_fit_but_not_its_own_outcomes(data, cox):
    other = require("lifelines").CoxPHFitter().fit(data[["x", "time", "event"]], "time", "event")
    slopes = [
        sc.validation(model, x, at=3).table.set_index("measure").loc["slope", "estimate"]
        for model, x in ((cox, data), (other, data), ([cox, other], [data, data]))
    ]
    assert slopes[2] == pytest.approx(np.mean(slopes[:2]))
    with pytest.raises(sc.InputError, match="`time` differs between imputations 1 and 2"):
        sc.validation(cox, [data, data.assign(time=data["time"][::-1].to_numpy())], at=3)


def test_folds_give_what_cross_validate_gives(data):
    learner = require("sksurv.linear_model").CoxPHSurvivalAnalysis()
    X = data[["x", "z"]]
    folds = [(np.flatnonzero(data.site != k), np.flatnonzero(data.site == k)) for k in "ABCDE"]
    expected = sc.cross_validate(
        data.time, data.event, {"m": learner}, X, cv=folds, at=3, tmax=3, convention=CONVENTION
    ).table.set_index("index")["estimate"]
    frame = data[["x", "z", "time", "event", "site"]]
    found = sc.validation(learner, frame, at=3, cv="site", centres="site", **OUTCOME)
    table = found.table.set_index(["group", "measure"])["estimate"]
    for name in ("td_uno", "auc", "brier"):
        assert table["all", name] == pytest.approx(expected[name])

    train, test = frame[frame.site != "C"], frame[frame.site == "C"]
    y = require("sksurv.util").Surv.from_arrays(train.event > 0, train.time)
    alone = sc.validation(learner.fit(train[["x", "z"]], y), test, at=3, **OUTCOME).table
    assert_same(found.table[found.table["group"] == "C"], alone, 1e-7)


def test_subgroups_under_cross_validation_have_errors_from_halves(data):
    learner = require("sksurv.linear_model").CoxPHSurvivalAnalysis()
    frame, given = data[["x", "z", "time", "event", "sex"]], {"at": 3, "cv": 3, "rng": 0}
    fixed, halved = (
        sc.validation(learner, frame, by="sex", n_halves=k, **given, **OUTCOME) for k in (None, 4)
    )
    assert halved.table["estimate"].tolist() == pytest.approx(fixed.table["estimate"].tolist())
    ratio = (halved.table["standard_error"] / fixed.table["standard_error"]).dropna()
    assert len(ratio) == fixed.table["standard_error"].count()
    assert (ratio != 1).all()
    assert 0.5 < ratio.median() < 2


@pytest.mark.parametrize("entry", [{}, {"entry": "entry"}])
def test_optimism_in_a_subgroup_is_the_mean_gain_on_the_resamples(data, entry):
    def learner(X, time, event, new, entry=None):
        return new["x"] + np.corrcoef(X["z"], event)[0, 1] * new["z"]

    def auc(rows, train):
        score = learner(train, train.time, train.event, rows := rows[rows.sex == "m"])
        given = {k: rows[x].to_numpy() for k, x in entry.items()}
        return sc.auc(*rows[["time", "event"]].to_numpy().T, score.values, at=3, **given).estimate

    draws = np.random.default_rng(0).integers(500, size=(3, 500))
    gains = [auc(one := data.iloc[rows], one) - auc(data, one) for rows in draws]
    frame = data[["x", "z", "time", "event", "sex", *entry]]
    found = sc.validation(learner, frame, at=3, optimism=draws, by="sex", **OUTCOME, **entry).table
    found = found.set_index(["group", "measure"]).loc["m", "auc"]
    assert found["apparent"] == pytest.approx(auc(data, data))
    assert found["estimate"] == pytest.approx(auc(data, data) - np.mean(gains))


def test_the_optimism_bootstrap_says_when_a_model_memorises(data):
    tree = require("sksurv.tree").SurvivalTree(min_samples_leaf=2, random_state=0)
    frame = data[["x", "z", "time", "event"]][:200]
    with pytest.warns(sc.SurvConcordWarning) as caught:
        sc.validation(tree, frame, at=3, optimism=8, rng=0, **OUTCOME)
    assert "memorises" in {one.message.code for one in caught}


def test_failed_resamples_are_counted(data):
    def learner(X, time, event, new):
        if X.index.value_counts().get(0, 0) > 1:
            raise ValueError("singular")
        return new["x"]

    rows = [np.r_[[0] * k, k:500] for k in (1, 1, 1, 2)]
    with pytest.warns(sc.SurvConcordWarning, match="1 of the 4 resamples failed.*singular"):
        sc.validation(learner, data[["x", "time", "event"]], at=3, optimism=rows, **OUTCOME)


@pytest.mark.parametrize(
    "options",
    [
        {"by": "sex", "centres": "site"},
        {"cv": 5, "optimism": 9},
        {"centres": "site", "optimism": 9},
    ],
)
def test_what_has_no_sound_meaning_is_refused(data, cox, options):
    with pytest.raises(sc.InputError, match="cannot go with") as caught:
        sc.validation(cox, data, at=3, **options)
    assert caught.value.code == "unsound"


def test_a_warning_is_given_once_and_kept(data):
    with pytest.warns(sc.DirectionWarning) as caught:
        found = sc.validation(-data["x"], data, at=[1, 3], by="sex", **OUTCOME)
    assert [str(one.message) for one in caught] == [found.notes[0]]


def test_a_pickle_names_nothing_private(data, cox):
    found = sc.validation(cox, data, at=3, by="sex")
    stored = pickle.dumps(found)
    texts = [x for _, x, _ in pickletools.genops(stored) if isinstance(x, str)]
    assert not [x for x in texts if x.startswith("survconcord._")]
    assert pickle.loads(stored).methods() == found.methods()


def test_performance_on_the_training_data_is_called_apparent(data, cox):
    train = clinic(500, seed=1)
    assert "Apparent performance" in repr(found := sc.validation(cox, train, at=3))
    assert "is apparent" in found.methods()
    assert "is apparent" in sc.validation(cox, train[20:], at=3).methods()
    assert "pparent" not in repr(sc.validation(cox, clinic(500), at=3))


def test_a_grid_of_every_day_is_no_sign_of_training_data():
    train, test = (clinic(n, seed=n) for n in (5000, 150))
    train["time"], test["time"] = np.ceil(train["time"] * 20), np.ceil(test["time"] * 20)
    fit = require("lifelines").CoxPHFitter().fit(train[["x", "time", "event"]], "time", "event")
    assert "pparent" not in sc.validation(fit, test, at=60).methods()


def test_the_cohort_accounts_for_everyone(data):
    entry = data["time"] * (np.arange(len(data)) % 3 == 0) * 0.8
    text = repr(sc.validation("x", data, at=3, entry=entry, tmin=1, censoring="by_risk", **OUTCOME))
    assert "The cohort, from time 1" in text
    assert "The other subjects left by time 1, or entered only after the horizon." in text


def test_stacked_imputations_and_falling_risks_are_warned_of(data):
    with pytest.warns(sc.SurvConcordWarning, match="3 copies of the same 500"):
        sc.validation("x", pd.concat([data] * 3, ignore_index=True), at=3, **OUTCOME)
    risks = np.column_stack([true_risk(data, at) for at in (3, 2)])
    with pytest.warns(sc.CurveWarning, match="falls after time 2"):
        sc.validation(sc.Probability(risks, at=[2, 3]), data, **OUTCOME)


def test_a_fit_keeps_its_entry_when_the_outcomes_are_named(data):
    train = data[["x", "time", "event", "entry"]]
    fit = require("lifelines").WeibullAFTFitter().fit(train, "time", "event", entry_col="entry")
    expected = sc.validation(fit, data, at=3, entry="entry", **OUTCOME).table
    assert_same(sc.validation(fit, data, at=3, **OUTCOME).table, expected)
    with pytest.warns(sc.SurvConcordWarning, match="fitted with delayed entry"):
        sc.auc(fit, data, (data["time"], data["event"]), at=3)


def test_the_methods_say_what_a_learner_was_given(data):
    frame = data[["x", "z", "time", "event", "sex", "w"]]
    learner = require("sksurv.linear_model").CoxPHSurvivalAnalysis()
    found = sc.validation(learner, frame, at=3, optimism=2, by="sex", weights="w", **OUTCOME)
    assert "given x and z to learn from. The case weights were not used" in found.methods()
