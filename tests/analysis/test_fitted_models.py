"""Predictions of really fitted models, passed as they come, against each package's own reading."""

from types import SimpleNamespace

import numpy as np
import pytest

import survconcord as sc
from support.environment import require

TMAX = 1800


@pytest.fixture(scope="module")
def gbsg():
    """Shuffled, so that the test rows carry a scrambled index, as they do after a split."""
    X, y = require("sksurv.datasets").load_gbsg2()
    X = X[["age", "pnodes", "progrec", "tsize"]]
    X = ((X - X.mean()) / X.std()).assign(time=y["time"], event=y["cens"])
    rows = np.random.default_rng(0).permutation(len(y))
    train, test = X.iloc[rows[:450]], X.iloc[rows[450:]]
    return SimpleNamespace(
        train=train,
        y_train=y[rows[:450]],
        X_train=train.iloc[:, :4],
        X=test.iloc[:, :4],
        outcomes=(test["time"], test["event"]),
    )


def antolini_by_pairs(outcomes, survival_at):
    """``survival_at(times)`` is the package's own evaluation, as subjects by times."""
    time, event = (np.asarray(column) for column in outcomes)
    event_times = np.unique(time[event & (time < TMAX)])
    scores = []
    for t, values in zip(event_times, np.asarray(survival_at(event_times)).T, strict=True):
        gaps = values[time > t] - values[event & (time == t), None]
        scores.extend((1 + np.sign(gaps.ravel())) / 2)
    return np.mean(scores)


def check(outcomes, prediction, survival_at):
    expected = pytest.approx(antolini_by_pairs(outcomes, survival_at), abs=1e-12)
    assert sc.antolini(*outcomes, prediction, tmax=TMAX).estimate == expected
    report = sc.evaluate(*outcomes, {"model": prediction}, tmax=TMAX)
    assert report.results["model"]["antolini"].estimate == expected


def test_lifelines_cox(gbsg):
    model = require("lifelines").CoxPHFitter().fit(gbsg.train, "time", "event")
    frame = model.predict_survival_function(gbsg.X)
    check(gbsg.outcomes, frame, lambda t: frame.reindex(t, method="ffill").fillna(1).T)

    risk = model.predict_partial_hazard(gbsg.X)
    theirs = require("lifelines.utils").concordance_index(gbsg.outcomes[0], -risk, gbsg.outcomes[1])
    assert sc.harrell(*gbsg.outcomes, risk).estimate == pytest.approx(theirs, abs=1e-12)


def test_lifelines_weibull_with_crossing_curves_as_a_callable(gbsg):
    model = require("lifelines").WeibullAFTFitter().fit(gbsg.train, "time", "event", ancillary=True)

    def survival_at(times):
        return model.predict_survival_function(gbsg.X, times=times).T

    check(gbsg.outcomes, survival_at, survival_at)


def test_lifelines_curves_for_reordered_subjects_are_refused(gbsg):
    model = require("lifelines").CoxPHFitter().fit(gbsg.train, "time", "event")
    with pytest.raises(sc.InputError, match="order"):
        sc.td_uno(*gbsg.outcomes, model.predict_survival_function(gbsg.X.sort_index()), tmax=TMAX)


@pytest.mark.parametrize(
    ("module", "name", "parameters"),
    [
        ("linear_model", "CoxPHSurvivalAnalysis", {}),
        ("ensemble", "RandomSurvivalForest", {"n_estimators": 10, "random_state": 0}),
        ("ensemble", "GradientBoostingSurvivalAnalysis", {"n_estimators": 10, "random_state": 0}),
    ],
)
def test_scikit_survival_step_functions(gbsg, module, name, parameters):
    model = getattr(require(f"sksurv.{module}"), name)(**parameters).fit(gbsg.X_train, gbsg.y_train)
    functions = model.predict_survival_function(gbsg.X)
    check(gbsg.outcomes, functions, lambda times: [function(times) for function in functions])

    lazy = sc.LazyCurves(model.predict_survival_function, gbsg.X, block_size=100)
    check(gbsg.outcomes, lazy, lambda times: [function(times) for function in functions])
    with pytest.raises(sc.InputError, match="hazard"):
        sc.td_uno(*gbsg.outcomes, model.predict_cumulative_hazard_function(gbsg.X), tmax=TMAX)


@pytest.mark.filterwarnings("ignore:This overload of add is deprecated")
@pytest.mark.parametrize("name", ["LogisticHazard", "DeepHitSingle", "CoxPH"])
def test_pycox(gbsg, name):
    torch = require("torch")
    kind = getattr(require("pycox.models"), name)
    torch.manual_seed(0)
    target = gbsg.train["time"].to_numpy("float32"), gbsg.train["event"].to_numpy("float32")
    if name == "CoxPH":
        model = kind(torch.nn.Linear(4, 1, bias=False))
    else:
        periods = kind.label_transform(40)
        target = periods.fit_transform(*target)
        model = kind(torch.nn.Linear(4, 40), duration_index=periods.cuts)
    model.optimizer.set_lr(0.1)
    model.fit(gbsg.X_train.to_numpy("float32"), target, batch_size=450, epochs=10, verbose=False)
    if name == "CoxPH":
        model.compute_baseline_hazards()
    frame = model.predict_surv_df(gbsg.X.to_numpy("float32"))
    check(gbsg.outcomes, frame, lambda t: frame.reindex(t, method="ffill").fillna(1).T)

    time, event = (column.to_numpy() for column in gbsg.outcomes)
    theirs = require("pycox.evaluation").EvalSurv(frame, time, event).concordance_td("antolini")
    assert sc.antolini(time, event, frame, convention="pycox").estimate == pytest.approx(theirs)


def test_a_square_frame_from_lifelines_is_refused_until_times_settles_it(gbsg):
    model = require("lifelines").CoxPHFitter().fit(gbsg.train, "time", "event")
    times = np.linspace(10, 2600, len(gbsg.X))
    frame = model.predict_survival_function(gbsg.X, times=times)
    outcomes = [column.to_numpy() for column in gbsg.outcomes]
    with pytest.raises(sc.InputError, match="orientation is ambiguous"):
        sc.td_uno(*outcomes, frame)
    expected = sc.td_uno(*outcomes, frame.to_numpy().T, times, tmax=TMAX).estimate
    assert sc.td_uno(*outcomes, frame, times, tmax=TMAX).estimate == expected
