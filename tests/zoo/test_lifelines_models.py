"""Every regression family of lifelines. The truth is predicted for one subject at a time."""

import warnings
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

lifelines = require("lifelines")

GRID = np.linspace(0.05, 9.5, 64)
FORMULA = "a + b"
FAMILIES = {
    "cox": lambda: (lifelines.CoxPHFitter(), {}),
    "cox-weights": lambda: (lifelines.CoxPHFitter(), {"weights_col": "w"}),
    "cox-strata": lambda: (lifelines.CoxPHFitter(), {"strata": "site"}),
    "cox-spline": lambda: (
        lifelines.CoxPHFitter(baseline_estimation_method="spline", n_baseline_knots=2),
        {},
    ),
    "cox-spline-strata": lambda: (
        lifelines.CoxPHFitter(baseline_estimation_method="spline", n_baseline_knots=2),
        {"strata": "site"},
    ),
    "cox-piecewise": lambda: (
        lifelines.CoxPHFitter(baseline_estimation_method="piecewise", breakpoints=[4]),
        {},
    ),
    "weibull": lambda: (lifelines.WeibullAFTFitter(), {"ancillary": True}),
    "log-normal": lambda: (lifelines.LogNormalAFTFitter(), {"weights_col": "w"}),
    "log-logistic": lambda: (lifelines.LogLogisticAFTFitter(), {}),
    "gamma": lambda: (
        lifelines.GeneralizedGammaRegressionFitter(penalizer=0.01),
        {"regressors": {"mu_": FORMULA, "sigma_": "1", "lambda_": "1"}},
    ),
    "piecewise": lambda: (lifelines.PiecewiseExponentialRegressionFitter([4]), {}),
    "crc-spline": lambda: (
        lifelines.CRCSplineFitter(3),
        {"regressors": {"beta_": FORMULA, "gamma0_": "1", "gamma1_": "1", "gamma2_": "1"}},
    ),
}


def fit(study, family):
    model, options = FAMILIES[family]()
    train = study.train.assign(w=study.weights) if "weights_col" in options else study.train
    return model.fit(train, "time", "event", **options)


def one_by_one(model, X, times=GRID):
    rows = (X.iloc[[i]] for i in range(len(X)))
    return [model.predict_survival_function(row, times=times).to_numpy().ravel() for row in rows]


@pytest.mark.filterwarnings("ignore:Approximating using", "ignore:The diagonal of the variance")
@pytest.mark.parametrize("family", FAMILIES)
def test_curves(study, score, by_pairs, family):
    model = fit(study, family)
    expected = by_pairs(one_by_one(model, study.X), GRID)
    frame = model.predict_survival_function(study.X, times=GRID)
    if "strata" in family:
        with pytest.raises(sc.InputError, match=r"one order, with \.loc"):
            score(sc.td_uno, frame)
        frame = frame.loc[:, study.X.index]
    with pytest.warns(sc.CurveWarning) if family == "cox-spline-strata" else nullcontext():
        assert score(sc.td_uno, frame) == expected
        assert score.fitted("td_uno", model, times=GRID) == expected


def test_a_function_of_time_and_a_frame_side_by_side(study, by_pairs):
    model, times = fit(study, "weibull"), np.unique(study.test.time)
    models = {
        "function": lambda t: model.predict_survival_function(study.X, times=t),
        "frame": model.predict_survival_function(study.X, times=times),
    }
    report = sc.evaluate(*study.outcomes, models, tmax=study.tmax)
    expected = by_pairs(one_by_one(model, study.X, times), times)
    assert [report.results[name]["td_uno"].estimate for name in models] == [expected] * 2


def test_risks(study, score, by_pairs):
    cox, weibull = fit(study, "cox"), fit(study, "weibull")
    hazard, median = cox.predict_partial_hazard(study.X), weibull.predict_median(study.X)
    assert score(sc.uno, hazard) == score.fitted("uno", cox) == by_pairs(hazard)
    assert score(sc.uno, -median) == score.fitted("uno", weibull) == by_pairs(-median)
    with pytest.warns(sc.DirectionWarning, match="pass their negative"):
        score(sc.uno, median)
    with pytest.raises(sc.InputError, match="no one risk score"):
        score.fitted("uno", fit(study, "cox-strata"))


def test_time_varying_cox_on_baseline_covariates(study, score, by_pairs):
    rows = study.train.assign(start=0.0)
    model = lifelines.CoxTimeVaryingFitter().fit(rows, "event", "start", "time")
    expected = by_pairs(study.X[model.params_.index] @ model.params_)
    assert score.fitted("uno", model) == expected


def test_aalen_s_curves_are_scored_as_they_stand(study, score, by_pairs):
    model = lifelines.AalenAdditiveFitter(coef_penalizer=0.5).fit(study.train, "time", "event")
    frame = model.predict_survival_function(study.X)
    expected = by_pairs(frame.T, frame.index)
    with pytest.warns(sc.CurveWarning, match="rise somewhere.* leave"):
        assert score(sc.td_uno, frame) == expected
    with pytest.warns(sc.CurveWarning):
        assert score.fitted("td_uno", model) == expected
    for wrong in (1 - frame, 100 * frame, model.predict_cumulative_hazard(study.X)):
        with pytest.raises(sc.InputError, match="not 1 - S"):
            score(sc.td_uno, wrong)


@pytest.fixture(scope="module")
def stratified(study, by_pairs):
    model = fit(study, "cox-strata")
    return model, by_pairs(one_by_one(model, study.X), GRID)


LABELS = {
    "split": lambda index: index,
    "default": lambda index: pd.RangeIndex(len(index)),
    "shuffled": lambda index: index.argsort(),
    "names": lambda index: [f"p{i}" for i in index],
    "pairs": lambda index: pd.MultiIndex.from_arrays([index % 7, index]),
    "twice": lambda index: np.arange(len(index)) % 25,
    "resampled": lambda index: index % 11,
}


@pytest.mark.filterwarnings("ignore:DataFrame Index is not unique")
@pytest.mark.parametrize("labels", LABELS)
def test_strata_never_mix_up_the_subjects(study, stratified, labels):
    (model, expected), options = stratified, {"tmax": study.tmax, "convention": "strict"}
    X = study.X.set_axis(LABELS[labels](study.X.index))
    outcomes = [column.to_numpy() for column in study.outcomes]

    def predict(rows):
        return model.predict_survival_function(rows, times=GRID)

    for function in (predict, lambda rows: predict(rows.reset_index(drop=True))):
        lazy = sc.LazyCurves(function, X, block_size=None if labels == "shuffled" else 30)
        assert sc.td_uno(*outcomes, lazy, **options).estimate == expected
    assert sc.scorer(times=GRID, **options)(model, X, study.y) == expected
    if labels == "resampled":
        return  # lifelines cannot predict these rows at once
    frame = predict(X)
    for call in (
        lambda: sc.td_uno(*outcomes, frame, **options),
        lambda: sc.td_uno(*outcomes, frame.T, **options),
        lambda: sc.td_uno(*outcomes, frame.round(4), **options),
        lambda: sc.uno(*outcomes, X.a.values, censoring=sc.CensoringCurves(frame), **options),
    ):
        with pytest.raises(sc.OrderWarning, match="may be in another order"):
            call()
    # Among so few subjects, one number for each may only look like a weak model.
    for summary in (-frame.sum(), -frame.iloc[[30]].T, 1 - frame.iloc[30]):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            notes = sc.uno(*outcomes, summary, **options).notes
        assert "order" in " ".join([*notes, *(str(one.message) for one in caught)])


def test_a_split_without_strata_needs_no_labels(study, by_pairs):
    model, outcomes = fit(study, "cox"), [column.to_numpy() for column in study.outcomes]
    frame = model.predict_survival_function(study.X, times=GRID)
    result = sc.td_uno(*outcomes, frame, tmax=study.tmax, convention="strict")
    assert result.estimate == by_pairs(frame.T, GRID)
    result = sc.uno(*outcomes, -frame.sum(), tmax=study.tmax, convention="strict")
    assert result.estimate == by_pairs(-frame.sum())


def test_curves_for_the_training_data_are_square(study):
    model = fit(study, "cox")
    frame = model.predict_survival_function(study.train)
    assert frame.shape[0] == frame.shape[1]
    for curves in (frame, frame.T):
        result = sc.antolini(study.train.time, study.train.event, curves)
        assert result.estimate == pytest.approx(model.concordance_index_, abs=1e-12)


def test_a_model_of_censoring_that_does_not_converge(study):
    outcomes, X = (study.train.time, study.train.event), study.X_train
    with pytest.raises(sc.InputError, match="did not converge"):
        sc.cox_censoring(*outcomes, X.assign(leak=study.train.time))
    with pytest.warns(sc.CensoringWarning, match="finite coefficient for 'safe'"):
        sc.cox_censoring(*outcomes, X.assign(safe=study.train.event & (X.a > 0)))
    sc.cox_censoring(*outcomes, X.assign(a=X.a * 1e-6, b=X.b * 1e6))
