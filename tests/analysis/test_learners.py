"""What cross-validation asks of its learners, keeps of their curves, and says of their folds."""

import sys
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require
from survconcord._analyses.cross_validation import checks, memory
from survconcord._counting import curves as blocks

quiet = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
GRID = np.linspace(0, 8, 129)


def study(n, seed=0, end=12):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n, 2)), columns=["a", "b"])
    failure, dropout = rng.exponential(6 * np.exp(-X.a)), rng.uniform(0, end, n)
    return np.minimum(failure, dropout), failure < dropout, X


def true_curves(X_train, time, event, X_test):
    return np.exp(-np.outer(np.exp(X_test.a), GRID / 6)), GRID


def estimators():
    lifelines, ensemble = require("lifelines"), require("sksurv.ensemble")
    linear, scaler = require("sksurv.linear_model"), require("sklearn.preprocessing").StandardScaler
    extra = ensemble.ExtraSurvivalTrees(4, bootstrap=False, random_state=0)
    return {
        "lifelines": lifelines.CoxPHFitter(),
        "weibull": lifelines.WeibullAFTFitter(),
        "aalen": lifelines.AalenAdditiveFitter(coef_penalizer=5),
        "sksurv": linear.CoxPHSurvivalAnalysis(),
        "coxnet": linear.CoxnetSurvivalAnalysis(fit_baseline_model=True, n_alphas=3),
        "forest": ensemble.RandomSurvivalForest(5, max_samples=0.8, random_state=0),
        "pipeline": require("sklearn.pipeline").make_pipeline(scaler(), extra),
    }


def fitted_by_hand(name, X, time, event, X_test=None):
    model = estimators()[name]
    if hasattr(model, "get_params"):
        return model.fit(X, np.rec.fromarrays([event, time]))
    return model.fit(X.assign(t=time, e=event), "t", "e")


def same_numbers(found, a, b):
    for table in (found.table, found.by_fold, found.by_time):
        own, other = (table.loc[table.model == name, "estimate"].to_numpy() for name in (a, b))
        assert own == pytest.approx(other, abs=1e-12)


@quiet
@pytest.mark.parametrize("interpolation", ["previous", "linear"])
@pytest.mark.parametrize(
    "name", ["lifelines", "weibull", "aalen", "sksurv", "coxnet", "forest", "pipeline"]
)
def test_a_model_asked_in_blocks_scores_as_its_whole_matrix(monkeypatch, name, interpolation):
    monkeypatch.setattr(blocks, "_COMPUTED_VALUES", 3000)
    time, event, X = study(160)
    time = np.ceil(time * 20) / 20
    models = {
        "estimator": estimators()[name],
        "fit": lambda *data: fitted_by_hand(name, *data),
        "matrix": lambda *data: fitted_by_hand(name, *data).predict_survival_function(data[3]),
    }
    cv = [(range(60, 160), range(60)), (range(90), range(90, 150))]
    found = sc.cross_validate(
        time, event, models, X, cv=cv, at=4, tmax=5, interpolation=interpolation
    )
    same_numbers(found, "estimator", "matrix")
    same_numbers(found, "fit", "matrix")


@quiet
@pytest.mark.parametrize("name", ["lifelines", "aalen", "sksurv", "forest"])
def test_every_learner_takes_times(name):
    times = GRID[::4]

    def matrix(*data):
        return fitted_by_hand(name, *data).predict_survival_function(data[3])

    def at_times(*data):
        own = matrix(*data)
        grid, values = (own.index, own.T) if own.ndim == 2 else (own[0].x, [f.y for f in own])
        return np.c_[np.ones(len(values)), values][:, np.searchsorted(grid, times, "right")]

    models = {"estimator": estimators()[name], "matrix": matrix, "at times": at_times}
    time, event, X = study(301)
    found = sc.cross_validate(time, event, models, X, cv=2, rng=0, times=times, at=4, tmax=4)
    same_numbers(found, "estimator", "at times")
    same_numbers(found, "matrix", "at times")


@pytest.mark.parametrize("name", ["lifelines", "forest"])
def test_memory_is_far_below_that_of_the_matrix(monkeypatch, name):
    monkeypatch.setattr(blocks, "_COMPUTED_VALUES", 1 << 16)
    (time, event, X), models = study(n := 3000), {"m": estimators()[name]}
    sc.cross_validate(time[:200], event[:200], models, X[:200], cv=2, rng=0, tmax=5)  # imports
    tracemalloc.start()
    sc.cross_validate(time, event, models, X, cv=2, rng=0, tmax=8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * event.sum() / 5


def test_a_function_with_large_matrices_is_told_of_before_it_makes_one(monkeypatch):
    monkeypatch.setattr(memory, "MUCH", 1e6)
    monkeypatch.setattr(checks, "MUCH", 1e6)
    (time, event, X), sizes = study(2400), []

    def large(X, time, event, new):
        sizes.append(len(new))
        return np.exp(-np.outer(np.exp(new.a), np.unique(time))), np.unique(time)

    with pytest.raises(sc.SurvConcordWarning, match="GB of memory in each fold"):
        sc.cross_validate(time, event, {"m": large}, X, cv=2, tmax=8)
    assert sizes == [10]
    with pytest.raises(sc.SurvConcordWarning, match="GB of memory over the 50 folds"):
        sc.cross_validate(time, event, {"m": large}, X, cv=50, tmax=8)
    assert sizes == [10, 48]
    sc.cross_validate(time, event, {"m": lambda *data: data[3].a}, X, cv=2, tmax=8)


def test_a_cox_model_is_calibrated_under_delayed_entry():
    rng, n = np.random.default_rng(1), 5000
    x, entry = rng.normal(size=n), rng.uniform(0, 4, n)
    death = rng.exponential(5 * np.exp(-x / 2))
    x, entry, death = (one[entry < death] for one in (x, entry, death))
    models = {"m": require("lifelines").CoxPHFitter()}
    with pytest.warns(sc.CurveWarning, match="Breslow's baseline with entry"):
        found = sc.cross_validate(
            death,
            np.ones(len(x)),
            models,
            x[:, None],
            entry=entry,
            tmin=1,
            at=3,
            tmax=3,
            cv=2,
            rng=0,
        )
    assert found.calibration["m"].observed_expected == pytest.approx(1, abs=0.05)


def hospitals(*ends):
    time, event, X = zip(*(study(400, seed, end) for seed, end in enumerate(ends)), strict=True)
    site = np.arange(800) // 400
    cv = [(site != k, site == k) for k in range(2)]
    return np.concatenate(time), np.concatenate(event), pd.concat(X, ignore_index=True), site, cv


def test_hospitals_that_differ_in_follow_up_are_warned_of_until_they_are_strata():
    time, event, X, site, cv = hospitals(40, 6)
    options = {"cv": cv, "at": 5, "tmax": 5}
    with pytest.warns(sc.CensoringWarning, match="folds differ in their censoring"):
        sc.cross_validate(time, event, {"m": true_curves}, X, **options)
    found = sc.cross_validate(time, event, {"m": true_curves}, X, strata=site, **options)
    own = sc.brier(time[400:], event[400:], *true_curves(None, None, None, X[400:]), at=5)
    briers = found.by_fold.loc[found.by_fold["index"] == "brier", "estimate"]
    assert briers.iloc[1] == pytest.approx(own.estimate)


@pytest.mark.parametrize("options", [{"at": 7}, {}, {"times": GRID}])
def test_a_fold_whose_curves_end_early_is_named(options):
    time, event, X, _, cv = hospitals(40, 3)
    with pytest.warns(sc.SurvConcordWarning) as caught:
        sc.cross_validate(
            time, event, {"m": estimators()["lifelines"]}, X, cv=cv, tmax=7, **options
        )
    (said,) = [str(one.message) for one in caught if "beyond the grid" in str(one.message)]
    assert said.startswith("Model 'm', in fold 1:")


def test_the_estimate_quoted_under_next_is_that_of_each_folds_own_grid():
    def coarse(X, time, event, new):
        cuts = np.r_[0, np.quantile(time, [0.4, 0.8]), 12]
        return np.exp(-np.outer(np.exp(new.a), cuts / 6)), cuts

    time, event, X = study(300)
    right = sc.cross_validate(time, event, {"m": coarse}, X, rng=0, tmax=6, interpolation="next")
    with pytest.warns(sc.GridWarning, match=f"estimate is {right.table.estimate[0]:.4f}"):
        sc.cross_validate(time, event, {"m": coarse}, X, rng=0, tmax=6)


def test_the_outcome_in_another_form_is_warned_of():
    (time, event, X), models = study(120), {"m": estimators()["forest"]}
    for column in (np.round(time * 365), -np.log(time), 2 - event, pd.Categorical(event)):
        with pytest.raises(
            sc.SurvConcordWarning, match=r"Column 'c' of `X`.*outcome in another form"
        ):
            sc.cross_validate(time, event, models, X.assign(c=column), tmax=5)


def test_the_repeats_of_a_splitter_are_counted():
    selection, (time, event, X) = require("sklearn.model_selection"), study(100)
    for cv, words in [
        (selection.RepeatedKFold(n_splits=3, n_repeats=2, random_state=0), "3 folds, repeated 2"),
        (selection.ShuffleSplit(4, test_size=0.5, random_state=0), "4 splits, whose test sets"),
    ]:
        assert (
            words in sc.cross_validate(time, event, {"m": true_curves}, X, cv=cv, tmax=5).methods()
        )


def test_leave_one_out_gives_what_needs_no_pairs(tmp_path):
    time, event, X = study(60)
    options = {"cv": 60, "rng": 0, "at": 4}
    found = sc.cross_validate(time, event, {"m": true_curves}, X, **options)
    whole = sc.evaluate(time, event, {"m": true_curves(None, None, None, X)}, at=4, tmax=4)
    expected = whole.table[whole.table["index"].str.contains("brier")].reset_index(drop=True)
    pd.testing.assert_frame_equal(found.table, expected)
    assert found.calibration["m"].slope == pytest.approx(whole.calibration["m"].slope)
    require("matplotlib")
    found.to_html(tmp_path / "report.html")
    with pytest.raises(sc.NoComparablePairsError, match="only risk scores"):
        sc.cross_validate(time, event, {"m": lambda *data: data[3].a}, X, **options)


def test_a_warning_of_any_class_is_passed_on_from_threads_which_leave_warnings_on():
    class Odd(UserWarning):
        def __init__(self, *, reason):
            super().__init__(reason)

    def fussy(*data):
        warnings.warn(Odd(reason="odd"), stacklevel=1)
        return data[3].a

    time, event, X = study(100)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with require("joblib").parallel_config(backend="threading"):
            sc.cross_validate(time, event, {"m": fussy}, X, n_jobs=2, tmax=5)
        sc.uno(time, event, -X.a, tmax=5)
    assert [one.category for one in caught] == [UserWarning, sc.DirectionWarning]
    assert "in fold 1 and 4 more: odd" in str(caught[0].message)


def test_workers_need_only_joblib(monkeypatch):
    monkeypatch.setitem(sys.modules, "joblib", None)
    time, event, X = study(50)
    with pytest.raises(sc.MissingExtraError, match="'parallel' extra"):
        sc.cross_validate(time, event, {"m": true_curves}, X, n_jobs=2)


def test_a_grid_may_repeat_a_time_with_its_column():
    time, event, X = study(50)
    surv, columns = true_curves(None, None, None, X)[0], np.r_[0:9, 8, 8, 9:129]
    expected = sc.brier(time, event, surv, GRID, at=4).estimate
    assert sc.brier(time, event, surv[:, columns], GRID[columns], at=4).estimate == expected
    with pytest.raises(sc.InputError, match="rise strictly"):
        sc.brier(time, event, surv, GRID[columns][:129], at=4)
