"""A fitted model at the door gives what its own library predicts."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require
from survconcord._data.fitted import columns_of, curves_of, is_fitted, outcome_columns, scores_of

lifelines = require("lifelines")
TIMES = np.array([0, 0.01, 1.3, 2.0, 5.5, 9.0])

pytestmark = pytest.mark.filterwarnings(
    "ignore::lifelines.exceptions.ApproximationWarning",
    "ignore::lifelines.exceptions.StatisticalWarning",
    "ignore::lifelines.exceptions.ConvergenceWarning",
    "ignore:This overload of add",
    "ignore:Using a non-tuple sequence",
    "ignore:`torch.jit.script`",
)


def asked(model, data, cause=None, times=TIMES):
    curves, rows = curves_of(model, data, cause), np.arange(len(data))
    return np.vstack([curves.at(rows[part], times) for part in np.s_[:7, 7:]])


def steps(values, grid):
    return np.c_[np.ones(len(values)), values][:, np.searchsorted(grid, TIMES, "right")]


def crowded(study):
    """The columns in another order, among others, under labels that repeat."""
    data = study.test.assign(other="text").iloc[:, ::-1]
    return data.set_axis(np.arange(len(data)) // 2)


@pytest.mark.parametrize(
    "how",
    [{}, {"strata": "site"}, {"strata": ["site", "sex"]}, {"formula": "bs(a, df=3) + C(site)"}],
)
def test_lifelines_cox_is_a_step_function(study, how):
    train, test = (x.assign(sex=np.arange(len(x)) % 2) for x in (study.train, study.test))
    test["a"] = test.a.clip(train.a.min(), train.a.max())
    model = lifelines.CoxPHFitter().fit(train, "time", "event", **how)
    own = model.predict_survival_function(test)[test.index]
    assert asked(model, test.assign(other="text")) == pytest.approx(steps(own.T, own.index))
    lines = model.predict_survival_function(test, times=TIMES)[test.index].T.to_numpy()
    assert asked(model, test) != pytest.approx(lines)
    needed = {"a", "site"} if "formula" in how else {"a", "b", "site", "sex"}
    assert set(columns_of(model, test)) == needed
    assert outcome_columns(model) == {"time": "time", "event": "event"}


@pytest.mark.parametrize(
    "make",
    [
        lambda: lifelines.WeibullAFTFitter(),
        lambda: lifelines.LogNormalAFTFitter(),
        lambda: lifelines.PiecewiseExponentialRegressionFitter([4], penalizer=0.1),
        lambda: lifelines.CoxPHFitter(baseline_estimation_method="spline", n_baseline_knots=2),
        lambda: lifelines.CoxPHFitter(
            baseline_estimation_method="piecewise", breakpoints=[4], strata=["site"]
        ),
    ],
)
def test_lifelines_parametric_models_are_asked_for_the_times(study, make):
    model = make().fit(study.train, "time", "event")
    own = model.predict_survival_function(study.X, times=TIMES[1:])[study.X.index].T.to_numpy()
    assert asked(model, crowded(study)) == pytest.approx(np.c_[np.ones(len(own)), own])


def test_lifelines_aalen_and_time_varying(study):
    model = lifelines.AalenAdditiveFitter(coef_penalizer=1).fit(study.train, "time", "event")
    own = model.predict_survival_function(study.X)
    assert asked(model, crowded(study)) == pytest.approx(steps(own.T, own.index))
    model = lifelines.CoxTimeVaryingFitter().fit(
        study.train.assign(start=0), "event", "start", "time"
    )
    scores = scores_of(model, crowded(study))
    assert curves_of(model, crowded(study), None) is None
    assert scores == pytest.approx(model.predict_partial_hazard(study.X).to_numpy())
    assert outcome_columns(model) == {"time": "time", "event": "event", "entry": "start"}


@pytest.mark.parametrize("strata", [None, "site"])
def test_the_baseline_of_a_lifelines_cox_model_allows_for_entry(study, strata):
    train = study.train.assign(time=np.ceil(study.train.time), w=study.weights)
    train["entry"] = np.floor(train.time * np.linspace(0, 0.9, len(train)))
    model = lifelines.CoxPHFitter().fit(
        train, "time", "event", entry_col="entry", weights_col="w", strata=strata
    )
    train["ratio"], expected = model.predict_partial_hazard(train), []
    for site, ratio in zip(study.X.site, model.predict_partial_hazard(study.X), strict=True):
        own = train[train.site == site] if strata else train
        cases = own[own.event]
        at_risk = [(own.w * own.ratio)[(own.entry < t) & (t <= own.time)].sum() for t in cases.time]
        expected.append(
            [np.exp(-ratio * (cases.w / at_risk)[cases.time <= t].sum()) for t in TIMES]
        )
    assert asked(model, study.test) == pytest.approx(np.array(expected))
    with pytest.warns(sc.CurveWarning, match="baseline"):
        sc.brier(*study.outcomes, model, study.test, at=2)


def sksurv_models():
    linear, ensemble = require("sksurv.linear_model"), require("sksurv.ensemble")
    from sklearn.compose import make_column_transformer
    from sklearn.model_selection import GridSearchCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    some = make_column_transformer((StandardScaler(), ["b", "a"]))
    pipeline = make_pipeline(some, linear.CoxPHSurvivalAnalysis())
    return {
        "cox": linear.CoxPHSurvivalAnalysis(),
        "coxnet": linear.CoxnetSurvivalAnalysis(fit_baseline_model=True, n_alphas=5),
        "forest": ensemble.RandomSurvivalForest(5, random_state=0, n_jobs=2),
        "boosting": ensemble.GradientBoostingSurvivalAnalysis(n_estimators=5),
        "search": GridSearchCV(pipeline, {"coxphsurvivalanalysis__alpha": [0.1, 1]}, cv=2),
    }


@pytest.mark.parametrize("name", ["cox", "coxnet", "forest", "boosting", "search"])
def test_scikit_survival(study, by_pairs, name):
    model = sksurv_models()[name].fit(study.X_train, study.y_train)
    own = getattr(model, "best_estimator_", model).predict_survival_function(study.X)
    values, grid = np.array([f(f.x) for f in own]), own[0].x
    for data in (crowded(study), study.X.to_numpy(), require("pyarrow").table(study.test)):
        assert asked(model, data) == pytest.approx(steps(values, grid))
    assert columns_of(model, study.test) == (["a", "b"] if name == "search" else ["a", "b", "site"])
    found = sc.td_uno(*study.outcomes, model, study.test, tmax=study.tmax, convention="strict")
    assert found.estimate == by_pairs(values, grid)


def test_scores_come_the_right_way_up(study):
    xgboost, svm = require("xgboost"), require("sksurv.svm")
    timed = svm.FastSurvivalSVM(rank_ratio=0, fit_intercept=True, random_state=0)
    timed.fit(study.X_train, study.y_train)
    signed = np.where(study.train.event, 1, -1) * study.train.time
    cox = xgboost.XGBRegressor(objective="survival:cox", n_estimators=3, n_jobs=1)
    cox.fit(study.X_train, signed)
    for model, own in [
        (timed, -timed.predict(study.X)),
        (cox, cox.predict(study.X)),
        (cox.get_booster(), cox.predict(study.X)),
    ]:
        assert is_fitted(model)
        scores = scores_of(model, crowded(study))
        assert curves_of(model, crowded(study), None) is None
        assert scores == pytest.approx(own)


def test_hazardous(study):
    causes = study.train.event * (1 + (study.train.b > 0))
    model = require("hazardous").SurvivalBoost(n_iter=2, show_progressbar=False, random_state=0)
    model.fit(study.X_train, pd.DataFrame({"event": causes, "duration": study.train.time}))
    own = model.predict_cumulative_incidence(study.X, times=TIMES[1:])
    assert asked(model, study.X, None, TIMES[1:]) == pytest.approx(own[:, 0])
    assert asked(model, study.X, 2, TIMES[1:]) == pytest.approx(own[:, 2])
    with pytest.raises(sc.InputError, match="just the 3 columns"):  # it keeps no names
        asked(model, study.test)
    with pytest.raises(sc.InputError, match=r"knows the causes \[1, 2\]"):
        asked(model, study.X, 3)


def test_networks(study):
    torch, models = require("torch"), require("pycox.models")
    X, cuts = study.X.to_numpy("float32"), np.array([0.0, 3, 6, 12])

    def lines(values):
        return np.array([np.interp(TIMES, cuts, row) for row in values])

    model = models.LogisticHazard(torch.nn.Linear(3, 4), duration_index=cuts)
    assert asked(model, study.X) == pytest.approx(lines(model.predict_surv(X)), abs=1e-6)
    with pytest.raises(sc.InputError, match="could not predict for `data`"):
        asked(model, study.test)
    with pytest.raises(sc.InputError, match="duration_index"):
        asked(models.LogisticHazard(torch.nn.Linear(3, 4)), X)

    network = torch.nn.Sequential(torch.nn.Linear(3, 8), torch.nn.Unflatten(1, (2, 4)))
    model = models.DeepHit(network, duration_index=cuts)
    assert asked(model, X, 2) == pytest.approx(lines(model.predict_cif(X)[1].T), abs=1e-6)

    model = models.CoxPH(torch.nn.Linear(3, 1))
    target = study.train.time.to_numpy(), study.train.event.to_numpy(float)
    model.compute_baseline_hazards(study.X_train.to_numpy("float32"), target)
    own = model.predict_surv_df(X)
    assert asked(model, X) == pytest.approx(steps(own.T, own.index), abs=1e-6)

    network = torch.nn.Sequential(torch.nn.Dropout(), torch.nn.Linear(3, 1))
    scores = scores_of(network, study.X)
    assert network.training
    assert scores == pytest.approx(
        network.eval()(torch.tensor(X.copy("C"))).detach().numpy().ravel()
    )
    with pytest.raises(sc.InputError, match="make curves of them"):
        scores_of(torch.nn.Linear(3, 2), X)


def test_what_is_no_model(study):
    lazy = sc.LazyCurves(np.exp, study.X)
    others = [
        study.X,
        study.X.a,
        [1.0],
        np.exp,
        lambda t: t,
        lazy,
        sc.Probability([0.1], at=1),
        "a",
    ]
    assert not any(map(is_fitted, others))


def test_what_is_refused_or_warned_of(study):
    cox = lifelines.CoxPHFitter().fit(study.train, "time", "event", strata="site")
    unnamed = sksurv_models()["cox"].fit(study.X_train.to_numpy(), study.y_train)
    curve = lifelines.KaplanMeierFitter().fit(*study.outcomes)
    unfitted = [lifelines.CoxPHFitter(), lifelines.CoxPHFitter, *sksurv_models().values()]
    for model, data, cause, text in [
        *((model, study.X, None, "has not been fitted") for model in unfitted),
        (cox, study.X[["a"]], None, "lacks 'b', 'site'"),
        (cox, study.X.assign(site=7), None, "nobody in the stratum {'site': 7}"),
        (cox, study.X.to_numpy(), None, "must be a data frame"),
        (cox, study.X, 1, "needs a model of competing risks"),
        (unnamed, study.test, None, "just the 3 columns"),
        (curve, study.X, None, "takes no covariates"),
    ]:
        assert is_fitted(model)
        with pytest.raises(sc.InputError, match=text):
            sc.brier(*study.outcomes, model, data, at=2, cause=cause)
    for model in (cox, unnamed):
        with pytest.warns(sc.GridWarning, match="asked for time 18.*too low"):
            sc.td_uno(study.outcomes[0] * 365, study.outcomes[1], model, study.X, tmax=1825)


def test_a_long_grid_is_predicted_in_blocks():
    n, grid = 2000, np.linspace(0.001, 10, 30_000)

    class Exponential:
        def predict_survival_function(self, X):
            return pd.DataFrame(np.exp(-np.outer(grid, X[:, 0])), index=grid)

    rng = np.random.default_rng(0)
    rate = rng.uniform(0.05, 0.5, n)
    time, event, at = rng.exponential(1 / rate), np.ones(n), grid[9000]
    expected = sc.brier(time, event, 1 - np.exp(-rate * at), at=at).estimate
    tracemalloc.start()
    found = sc.brier(time, event, Exponential(), rate[:, None], at=at).estimate
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(expected)
    assert peak < n * len(grid) * 8 / 3
