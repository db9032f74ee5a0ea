"""Cross-validation against a count of the pairs within each fold."""

import functools
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support import pair_by_pair, start_stop
from support.cohorts import weibull_cohort
from support.environment import require

N = 90
COHORT = weibull_cohort(N, tied=True)
TIME, EVENT = COHORT.time, COHORT.event
NOISE = np.random.default_rng(9).normal(size=N)
X = pd.DataFrame({"a": COHORT.risk, "b": NOISE, "site": np.arange(N) % 2}).set_axis(
    np.arange(N)[::-1] * 7
)
quiet = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")


def curves(X_train, time, event, X_test):
    """Crossing curves that depend on the fold, on a grid that does too."""
    grid = np.linspace(0.2, 3, 9) + X_train["b"].mean() ** 2
    rate, shape = np.exp(X_test["a"] + X_train["a"].mean()), 1 + (X_test["b"] > 0)
    return np.exp(-rate.to_numpy()[:, None] * (grid / 2) ** shape.to_numpy()[:, None]), grid


def score(X_train, time, event, X_test):
    return X_test["a"] + X_test["b"] + 100 * X_train["b"].mean()


MODELS = {"curves": curves, "score": score}
SPLITS = {
    "folds": {"cv": 3, "rng": 0},
    "repeats": {"cv": 3, "n_repeats": 2, "rng": 0},
    "overlapping and partial": {"cv": [(range(50, N), range(40)), (range(30), range(30, 70))]},
}


def pooled_pairs(splits, model, convention, G, interpolation="previous", **options):
    """Stack the folds, and let each be a stratum of the naive count."""
    rows, fold, risks = [], [], []
    for k, (train, test) in enumerate(splits):
        predicted = model(X.iloc[train], None, None, X.iloc[test])
        rows, fold = [*rows, *test], fold + [k] * len(test)
        if model is score:
            risks += [lambda t, value=value: value for value in predicted]
        else:
            read = functools.partial(
                pair_by_pair.read_curve, grid=predicted[1], interpolation=interpolation
            )
            risks += [lambda t, read=read, s=s: -read(s, t=t) for s in predicted[0]]
    strata = np.array(fold) * 2 + options.pop("strata", np.zeros(N))[rows]
    return pair_by_pair.concordance(
        *(TIME[rows], EVENT[rows] * 1, functools.cache(lambda i, t: risks[i](t)), convention),
        G=G and functools.cache(lambda i, t, side: G(rows[i], t, side)),
        weights=options.pop("weights", np.ones(N))[rows],
        strata=strata,
        **options,
    )


@quiet
@pytest.mark.parametrize("interpolation", ["previous", "next", "linear"])
@pytest.mark.parametrize("design", SPLITS)
def test_pairs_form_within_folds_under_one_g(design, interpolation):
    weights, strata, strict = 1 + NOISE**2, X["site"].to_numpy(), sc.CONVENTIONS["strict"]
    options = {"weights": weights, "strata": strata, "tmax": 2.6, "interpolation": interpolation}
    found = sc.cross_validate(TIME, EVENT, MODELS, X, **SPLITS[design], **options)
    G = pair_by_pair.own_kaplan_meier(TIME, EVENT, weights, strata, strict)
    for row in found.table.itertuples():
        count = functools.partial(
            pooled_pairs,
            model=MODELS[row.model],
            convention=strict,
            G=G if "uno" in row.index else None,
            eps=0.02,
        )
        assert row.estimate == pytest.approx(count(found.splits, **options), abs=1e-12)
        own = found.by_fold.query("model == @row.model")
        last = own.loc[own["index"] == row.index, "estimate"].iloc[-1]
        assert last == pytest.approx(count(found.splits[-1:], **options), abs=1e-12)


@quiet
@pytest.mark.parametrize("design", SPLITS)
def test_influence_is_the_derivative_of_the_pooled_estimate(design):
    require("lifelines")
    weights, site = 1 + NOISE**2, None if design.startswith("over") else np.arange(N) // 3
    run = functools.partial(
        sc.cross_validate, TIME, EVENT, MODELS, X, at=2, cluster=site, **SPLITS[design]
    )
    direction = np.random.default_rng(1).normal(size=N)
    found = run(weights=weights)
    if site is not None:  # with clusters it is the derivative while each fold keeps its weight
        folds = np.array([np.isin(np.arange(N), test) for _, test in found.splits], float)
        direction -= np.linalg.pinv(folds) @ folds @ direction
    up, down = (run(weights=weights + h * direction) for h in (1e-6, -1e-6))
    assert len(found.table) == 8
    for row, change in zip(
        found.table.itertuples(), up.table["estimate"] - down.table["estimate"], strict=True
    ):
        psi = found.results[row.model][row.index].influence
        assert psi @ direction == pytest.approx(change / 2e-6, abs=1e-8), row.index
        psi = psi * weights if site is None else np.bincount(site, psi * weights)
        assert row.standard_error == pytest.approx(np.linalg.norm(psi))


@quiet
def test_predictions_that_ignore_the_fold_keep_their_brier_score_and_calibration():
    require("lifelines")
    fixed = {"m": lambda X, time, event, new: COHORT.surv[new[:, 0]]}
    found = sc.cross_validate(
        TIME, EVENT, fixed, np.arange(N)[:, None], times=COHORT.times, at=2, n_repeats=3, rng=0
    )
    whole = sc.evaluate(TIME, EVENT, {"m": COHORT.surv}, COHORT.times, at=2)
    for name in ("brier", "scaled_brier"):
        pooled, plain = found.results["m"][name], whole.results["m"][name]
        assert (pooled.estimate, pooled.n_subjects) == (pytest.approx(plain.estimate), N)
        np.testing.assert_allclose(pooled.influence, plain.influence, atol=1e-14)
    intervals = (
        one.calibration["m"].confidence_interval("observed_expected") for one in (found, whole)
    )
    np.testing.assert_allclose(*intervals)
    assert found.calibration["m"].n_subjects == N


@quiet
@pytest.mark.parametrize("source", ["entry", "per-subject", "competing"])
def test_one_fold_is_evaluate_on_its_rows_when_g_is_the_same(source):
    """With the other rows in a stratum of their own, all the data give the fold its own G."""
    rng = np.random.default_rng(2)
    entry, time, event, subject = start_stop.random_rows(
        rng, 200, 20, causes=1 + (source == "competing")
    )
    tested, grid = subject % 2 == 0, np.arange(1, 51)
    surv = np.exp(-np.outer(rng.lognormal(size=len(time)), grid / 20))
    predictions = 1 - surv if source == "competing" else surv

    def options(rows):
        if source == "per-subject":
            return {"censoring": sc.CensoringCurves(surv[::-1][rows] ** 0.1, grid)}
        return {"entry": entry[rows], "id": subject[rows]} if source == "entry" else {"cause": 1}

    model = {"m": lambda X, time, event, new: (predictions[new], grid)}
    rows = np.arange(len(time))
    found = sc.cross_validate(
        time, event, model, rows, cv=[(~tested, tested)], strata=tested, **options(rows)
    )
    alone = sc.evaluate(
        time[tested], event[tested], {"m": predictions[tested]}, grid, **options(tested)
    )
    pd.testing.assert_frame_equal(found.table, alone.table)


def test_real_estimators_score_as_if_fitted_by_hand(tmp_path):
    lifelines, linear = require("lifelines"), require("sksurv.linear_model")
    svm = require("sksurv.svm").FastSurvivalSVM(rank_ratio=0, fit_intercept=True)

    def stratified(X, time, event, new):
        fit = lifelines.CoxPHFitter(strata="site").fit(X.assign(t=time, e=event), "t", "e")
        return fit.predict_survival_function(new)  # grouped by stratum

    def by_hand(X, time, event, new):
        frame = stratified(X, time, event, new)[new.index]
        return frame.to_numpy().T, frame.index

    def linear_predictor(X, time, event, new):
        y = np.rec.fromarrays([event, time])
        return linear.CoxPHSurvivalAnalysis().fit(X, y).predict(new)

    models = {
        "fitter": lifelines.CoxPHFitter(strata="site"),
        "function": stratified,
        "by hand": by_hand,
        "estimator": linear.CoxPHSurvivalAnalysis(),
        "its score": linear_predictor,
        "times": svm,
    }
    found = sc.cross_validate(TIME, EVENT, models, X, cv=3, rng=0)
    value = found.table.groupby("model")["estimate"].first()
    assert value["fitter"] == value["function"] == value["by hand"]
    assert value["estimator"] == pytest.approx(value["its score"])
    assert value["times"] > 0.6
    assert svm.coef_ is None  # a clone was fitted
    assert "3 folds" in found.methods()
    assert len(json.loads(json.dumps(found.to_dict()))["by_fold"]) == 6 * 2 * 3
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    found.to_html(tmp_path / "report.html")
    assert "LeDell" in (tmp_path / "report.html").read_text()


def test_workers_and_splitters_change_nothing():
    splitter = require("sklearn.model_selection").GroupKFold(3)
    site = np.arange(N) % 9
    models = {"m": lambda X, time, event, new: new["a"] * X["b"].std()}
    found = sc.cross_validate(TIME, EVENT, models, X, cv=splitter, cluster=site, n_jobs=2)
    again = sc.cross_validate(
        TIME, EVENT, models, X, cv=list(splitter.split(X, groups=site)), cluster=site
    )
    pd.testing.assert_frame_equal(found.table, again.table)


@pytest.mark.parametrize("cluster", [None, np.arange(N) // 3])
def test_folds_are_balanced_and_keep_clusters_whole(cluster):
    found = sc.cross_validate(TIME, EVENT, {"m": score}, X, cluster=cluster, n_repeats=2, rng=1)
    assert np.ptp(found.by_fold["n_events"]) <= (1 if cluster is None else 3)
    for splits in (found.splits[:5], found.splits[5:]):
        assert sorted(np.concatenate([test for _, test in splits])) == list(range(N))
    assert not np.array_equal(found.splits[0][1], found.splits[5][1])
    unit = np.arange(N) if cluster is None else cluster
    assert not any(set(unit[train]) & set(unit[test]) for train, test in found.splits)


def test_a_fold_with_no_pairs_is_fine():
    splits = [(EVENT, ~EVENT), (range(10), range(10, N))]
    found = sc.cross_validate(TIME, EVENT, {"m": score}, X, cv=splits)
    assert found.by_fold["estimate"].isna().tolist() == [True, False, True, False]
    assert found.table["estimate"].tolist() == pytest.approx(found.by_fold["estimate"].dropna())


def test_a_model_that_fails_or_warns_is_named_with_its_fold(tmp_path):
    def fragile(X, time, event, new):
        return new["a"] + X.loc[0, "a"]

    def fussy(X, time, event, new):
        return new["a"] + np.sqrt(np.float64(-1) if 0 in new.index else 1) ** 0

    splits = [(range(45, N), range(45)), (range(45), range(45, N))]
    with pytest.raises(sc.InputError, match="Model 'm' failed in fold 2: KeyError"):
        sc.cross_validate(TIME, EVENT, {"m": fragile}, X, cv=splits)
    with pytest.warns(RuntimeWarning, match="Model 'm', in fold 2: invalid value"):
        found = sc.cross_validate(TIME, EVENT, {"m": fussy}, X, cv=splits)
    require("matplotlib")
    found.to_html(tmp_path / "report.html")
    assert "in fold 2: invalid value" in (tmp_path / "report.html").read_text()
    rising = {"m": lambda *data: (1 - curves(*data)[0], curves(*data)[1])}
    with pytest.raises(sc.InputError, match=r"Model 'm' failed in fold 1: .* never rise"):
        sc.cross_validate(TIME, EVENT, rising, X, cv=splits)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cv": 1}, "from 2 to the 90 subjects"),
        ({"cv": "5"}, "a number of folds, a splitter"),
        ({"cv": [(range(50), range(40, N))]}, "also trains on"),
        ({"cv": [(range(45), range(45, N))], "cluster": np.arange(N) % 9}, "keep each cluster"),
        ({"cv": [(range(45), range(45, N + 1))]}, "positions of rows"),
        ({"cv": [(range(45), range(45, N))], "n_repeats": 2}, "needs a number of folds"),
        ({"times": np.arange(20)}, "no effect"),
        ({"rank_by": "hazard"}, "one grid in all folds"),
        ({"X": X[:-1]}, "a row for each"),
        ({"models": {"m": COHORT.risk}}, "use evaluate"),
        ({"models": {"m": sc.Convention}}, r"is a class. Make one of it: Convention\(\)"),
        ({"models": {"m": lambda *data: None}}, "returned None"),
        ({"X": X.to_dict()}, "got a dict"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(sc.InputError, match=words):
        sc.cross_validate(TIME, EVENT, **{"models": MODELS, "X": X} | options)


def test_what_cannot_split_or_be_fitted_is_refused_by_its_cause():
    lifelines, selection = require("lifelines"), require("sklearn.model_selection")
    pipeline = require("sklearn.pipeline").make_pipeline
    for model, words in [
        (require("sklearn.linear_model").LinearRegression(), "is no survival model"),
        (lifelines.KaplanMeierFitter(), "takes no covariates"),
        (pipeline(lifelines.CoxPHFitter()), "as it must in a Pipeline"),
    ]:
        with pytest.raises(sc.InputError, match=words):
            sc.cross_validate(TIME, EVENT, {"m": model}, X)
    for cv, words in [
        (selection.GroupKFold(), "Pass the groups as `cluster`"),
        (selection.KFold, "must be a number of folds"),
        (selection.LeaveOneOut(), "each fold in `cv` tests one row"),
    ]:
        with pytest.raises(sc.SurvConcordError, match=words):
            sc.cross_validate(TIME, EVENT, MODELS, X, cv=cv)


def test_what_a_lifelines_fitter_is_not_told_is_warned_of():
    lifelines = require("lifelines")
    fitted = lifelines.CoxPHFitter().fit(X.assign(T=TIME, E=EVENT), "T", "E", formula="b")
    late = {"entry": TIME / 2 * (NOISE > 0)}
    for model, options, words in [
        (fitted, {}, "without any formula"),
        (lifelines.CoxTimeVaryingFitter(), {}, "Pass `entry` and `id`"),
        (lifelines.AalenAdditiveFitter(coef_penalizer=1), late, "told of `entry`"),
    ]:
        with pytest.warns(sc.SurvConcordWarning) as caught:
            sc.cross_validate(TIME, EVENT, {"m": model}, X, cv=2, rng=0, **options)
        assert any(words in str(one.message) for one in caught)


@quiet
def test_a_model_whose_settings_rule_out_curves_gives_its_risks():
    net = require("sksurv.linear_model").CoxnetSurvivalAnalysis(n_alphas=3)
    pipeline = require("sklearn.pipeline").make_pipeline(net)

    def by_hand(X, time, event, new):
        return net.fit(X, np.rec.fromarrays([event > 0, time])).predict(new)

    models = {"net": net, "pipeline": pipeline, "by hand": by_hand}
    found = sc.cross_validate(TIME, EVENT, models, X, cv=2, rng=0)
    assert found.differences["difference"].tolist() == [0] * 6
    with pytest.raises(sc.InputError, match="only with fit_baseline_model=True"):
        sc.scorer("td_uno")(net, X, np.rec.fromarrays([EVENT > 0, TIME]))


@pytest.mark.filterwarnings("error")
def test_rows_are_taken_from_any_table_and_are_the_functions_own():
    def adds_a_column(X, time, event, new):
        X["time"] = time
        return new["a"]

    forms = [
        (X, adds_a_column),
        (require("pyarrow").table(X), lambda *data: data[3]["a"].to_numpy()),
        (require("scipy.sparse").coo_matrix(X), lambda *data: data[3].toarray()[:, 0]),
    ]
    found = [sc.cross_validate(TIME, EVENT, {"m": f}, x, rng=0, tmax=1.5) for x, f in forms]
    assert found[0].table.equals(found[1].table)
    assert found[0].table.equals(found[2].table)
    assert "cross-validated, 5 folds" in str(found[0])


def test_outcomes_among_the_covariates_are_refused():
    fitter = require("lifelines").CoxPHFitter()
    with pytest.raises(sc.InputError, match="Column 'T' of `X` equals `time`"):
        sc.cross_validate(TIME, EVENT, {"m": fitter}, X.assign(T=TIME))
