"""The scorer inside scikit-learn's searches, against scoring each fold by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

require("sksurv")

from sklearn.model_selection import GridSearchCV, KFold, cross_validate  # noqa: E402
from sklearn.pipeline import make_pipeline  # noqa: E402
from sklearn.preprocessing import StandardScaler  # noqa: E402
from sksurv.datasets import load_veterans_lung_cancer  # noqa: E402
from sksurv.ensemble import RandomSurvivalForest  # noqa: E402
from sksurv.linear_model import CoxPHSurvivalAnalysis, IPCRidge  # noqa: E402
from sksurv.metrics import concordance_index_ipcw  # noqa: E402
from sksurv.preprocessing import OneHotEncoder  # noqa: E402

FOLDS = KFold(3, shuffle=True, random_state=0)


@pytest.fixture(scope="module")
def veterans():
    return load_veterans_lung_cancer()


def forest(**parameters):
    model = RandomSurvivalForest(n_estimators=5, random_state=0, **parameters)
    return make_pipeline(OneHotEncoder(), "passthrough", model)


def cox():
    return make_pipeline(OneHotEncoder(), StandardScaler(), CoxPHSurvivalAnalysis(alpha=0.1))


def curves_by_hand(index, pipeline, X, y, **options):
    surv = pipeline.predict_survival_function(X, return_array=True)
    outcomes = y["Survival_in_days"], y["Status"]
    return index(*outcomes, surv, pipeline[-1].unique_times_, **options).estimate


@pytest.mark.filterwarnings("ignore::survconcord.GridWarning")
def test_a_search_in_two_processes_scores_each_fold_as_by_hand(veterans):
    X, y = veterans
    grid = {"randomsurvivalforest__min_samples_leaf": [3, 15]}
    options = {"cv": FOLDS, "n_jobs": 2, "error_score": "raise"}
    search = GridSearchCV(forest(), grid, scoring=sc.scorer(tmax=300), **options).fit(X, y)
    for fold, (train, test) in enumerate(FOLDS.split(X)):
        models = [forest(min_samples_leaf=size).fit(X.iloc[train], y[train]) for size in (3, 15)]
        expected = [curves_by_hand(sc.td_uno, m, X.iloc[test], y[test], tmax=300) for m in models]
        assert search.cv_results_[f"split{fold}_test_score"].tolist() == expected

    # Nested cross-validation hands the scorer a fitted search.
    nested = sc.scorer(tmax=300)(search, X, y)
    assert nested == curves_by_hand(sc.td_uno, search.best_estimator_, X, y, tmax=300)


@pytest.mark.filterwarnings("ignore::survconcord.GridWarning")
def test_cross_validate_with_several_scorers(veterans):
    X, y = veterans
    scoring = {
        "harrell": sc.scorer("harrell", convention="sksurv"),
        "uno": sc.scorer("uno", convention="sksurv", censoring=y, tmax=300),
        "antolini": sc.scorer("antolini"),
        "uno_at": sc.scorer("uno_at", at=100),
    }
    options = {"cv": FOLDS, "n_jobs": 2, "return_estimator": True, "error_score": "raise"}
    scores = cross_validate(cox(), X, y, scoring=scoring, **options)
    for fold, (_, test) in enumerate(FOLDS.split(X)):
        model, data = scores["estimator"][fold], (X.iloc[test], y[test])
        expected = {
            "harrell": model.score(*data),
            "uno": concordance_index_ipcw(y, y[test], model.predict(data[0]), tau=300)[0],
            "antolini": curves_by_hand(sc.antolini, model, *data),
            "uno_at": curves_by_hand(sc.uno_at, model, *data, at=100),
        }
        assert {name: scores[f"test_{name}"][fold] for name in scoring} == pytest.approx(expected)


def test_a_fold_without_pairs_scores_nan_and_the_others_go_on(veterans):
    X, y = veterans
    everyone = np.arange(len(y))
    folds = [(everyone, everyone[~y["Status"]]), (everyone, everyone)]
    with pytest.warns(sc.NoComparablePairsWarning, match="scores NaN"):
        scores = cross_validate(cox(), X, y, scoring=sc.scorer(), cv=folds, error_score="raise")
    assert np.isnan(scores["test_score"]).tolist() == [True, False]


def test_a_model_that_predicts_times_is_not_read_backwards(veterans):
    model = make_pipeline(OneHotEncoder(), IPCRidge()).fit(*veterans)
    score = sc.scorer("harrell", convention="sksurv")(model, *veterans)
    assert score == pytest.approx(model.score(*veterans))
    assert score > 0.6
    with pytest.raises(sc.InputError, match=r"IPCRidge has no predict_survival_function.*'uno'"):
        sc.scorer()(model, *veterans)


def test_sample_weights_reach_the_index_through_a_search(veterans):
    X, y = OneHotEncoder().fit_transform(veterans[0]), veterans[1]
    weights, everyone = np.arange(len(y)) % 3 + 1.0, np.arange(len(y))
    search = GridSearchCV(
        forest()[-1], {}, scoring={"c": sc.scorer("harrell")}, refit="c", cv=[(everyone, everyone)]
    ).fit(X, y, sample_weight=weights)
    expected = sc.harrell(y["Survival_in_days"], y["Status"], search.predict(X), weights=weights)
    assert search.best_score_ == expected.estimate


class Fixed:
    """An estimator whose curves are given."""

    def __init__(self, curves):
        self.curves = curves

    def predict_survival_function(self, X):
        return self.curves


def test_square_frames_and_bare_matrices():
    y = np.array([(True, 1), (True, 2), (False, 3)], dtype="?,f8")
    surv = np.array([[0.7, 0.6, 0.5], [0.8, 0.5, 0.3], [0.9, 0.4, 0.1]])
    frame = pd.DataFrame(surv.T, index=[1, 2, 3], columns=[10, 20, 30])
    assert sc.scorer()(Fixed(frame), None, y) == pytest.approx(2 / 3)
    assert sc.scorer(times=[1, 2, 3])(Fixed(surv), None, y) == pytest.approx(2 / 3)
    with pytest.raises(sc.InputError, match="Fixed has no predict method"):
        sc.scorer("uno")(Fixed(surv), None, y)


def test_the_package_s_own_network_in_a_pipeline(veterans):
    require("torch")
    from survconcord.models import NnetSurvival

    X, y = veterans
    model = make_pipeline(OneHotEncoder(), StandardScaler(), NnetSurvival(random_state=0)).fit(X, y)
    frame = model[-1].predict_survival_function(model[:-1].transform(X))
    options = {"tmax": 200, "interpolation": "linear"}
    expected = sc.td_uno(y["Survival_in_days"], y["Status"], frame.T.values, frame.index, **options)
    assert sc.scorer(**options)(model, X, y) == expected.estimate


def test_it_pickles_and_prints_as_it_was_made():
    scorer = pickle.loads(pickle.dumps(sc.scorer("uno_at", at=5, tmax=10)))
    assert repr(scorer) == "scorer('uno_at', at=5, tmax=10)"


@pytest.mark.parametrize(
    ("index", "options", "message"),
    [
        ("c_index", {}, "`index` must be one of"),
        ("td_uno_competing", {}, "no scorer"),
        ("antolini", {"eps": 0.1}, "got `eps`"),
        ("td_uno", {"weights": [1, 2]}, "got `weights`"),
        ("uno", {"times": [1, 2]}, "no effect"),
        ("uno_at", {}, "needs the horizon"),
        ("td_uno", {"tmax": "late"}, "tmax"),
        ("td_uno", {"interpolation": "cubic"}, "interpolation"),
        ("td_uno", {"convention": "pycox"}, "pycox"),
        ("td_uno", {"censoring": ([1, 2], [0, 1], ["a", "b"])}, "by subject or stratum"),
    ],
)
def test_bad_options_are_refused_before_any_model_is_fitted(index, options, message):
    with pytest.raises(sc.InputError, match=message):
        sc.scorer(index, **options)


@pytest.mark.parametrize("y", [np.ones((3, 2)), np.ones(3, dtype="f8,?")])
def test_outcomes_must_be_scikit_survival_s(y):
    with pytest.raises(sc.InputError, match="structured array of a boolean event and then a time"):
        sc.scorer()(Fixed(None), None, y)
