"""Both models against known hazards, R's own forest, and scikit-learn's conventions."""

import pickle
from functools import partial

import numpy as np
import pytest

import survconcord as sc
from support.environment import require
from survconcord import simulate

require("torch")
require("rpy2.rinterface")
sklearn = require("sklearn")
selection = require("sklearn.model_selection")
models = require("survconcord.models")


def nnet(cuts=None, **parameters):
    defaults = {"l2": 1e-4, "batch_size": 500, "max_epochs": 40, "random_state": 0}
    return models.NnetSurvival(cuts, **defaults | parameters)


def forest(cuts=None, **parameters):
    defaults = {"n_estimators": 30, "max_features": 2, "min_node_size": 100, "random_state": 0}
    return models.DiscreteTimeForest(cuts, **defaults | parameters)


either_model = pytest.mark.parametrize("make", [nnet, forest])
# On whole batches Adam settles at the maximum likelihood, where small ones keep it jittering.
either_settled_model = pytest.mark.parametrize(
    "make", [partial(nnet, batch_size=10**6, max_epochs=150), forest], ids=["nnet", "forest"]
)


def outcomes(event, time):
    return np.rec.fromarrays([event, time])


def hazards_of(model, X):
    surv = model.predict_survival_function(X).to_numpy().T
    return 1 - surv / np.column_stack([np.ones(len(surv)), surv[:, :-1]])


@pytest.fixture(scope="module")
def small():
    return simulate.proportional_hazards(300, censoring_rate=0.25, rng=0)


@either_settled_model
def test_recovers_crossing_hazards_from_censored_periods(make):
    hazards = np.array([[0.4, 0.25, 0.1, 0.05], [0.05, 0.1, 0.25, 0.4]])
    rng, n = np.random.default_rng(1), 12_000
    group = rng.integers(2, size=n)
    fails = np.column_stack([rng.random((n, 4)) < hazards[group], np.ones(n, dtype=bool)])
    period, last_seen = fails.argmax(axis=1) + 1, rng.choice([1, 2, 3, 4, 4, 4], n)
    model = make().fit(group[:, None], outcomes(period <= last_seen, np.minimum(period, last_seen)))
    assert model.times_.tolist() == [1, 2, 3, 4]
    # The least certain hazard has a standard error of 0.011.
    np.testing.assert_allclose(hazards_of(model, [[0], [1]]), hazards, atol=0.035)


@either_settled_model
def test_recovers_hazards_from_continuous_times_cut_into_periods(make):
    rates = np.array([0.15, 0.4])
    rng, n = np.random.default_rng(2), 20_000
    group = rng.integers(2, size=n)
    time, censoring = rng.exponential(1 / rates[group]), rng.exponential(2.5, n)
    y = outcomes(time < censoring, np.minimum(time, censoring))
    fitted = make([0, 1, 2, np.inf]).fit(group[:, None], y)
    assert fitted.times_.tolist() == [1, 2]
    # Counting a censored subject's last period always, or never, would miss by more than this.
    expected = np.tile(1 - np.exp(-rates)[:, None], 2)
    np.testing.assert_allclose(hazards_of(fitted, [[0], [1]]), expected, atol=0.025)


@either_model
@pytest.mark.parametrize(
    "simulator", [simulate.proportional_hazards, simulate.non_proportional_hazards]
)
def test_comes_near_the_true_models_index(make, simulator):
    train, test = simulator(3000, rng=3), simulator(3000, rng=4)
    model = make(max_epochs=100) if make is nnet else make(max_features=4)
    model.set_params(cuts=train.cuts).fit(train.X, outcomes(np.full(3000, True), train.event_time))
    score = model.score(test.X, outcomes(np.full(3000, True), test.event_time))
    truth = sc.td_uno(test.time, test.event, test.surv, test.times).estimate
    assert score == pytest.approx(truth, abs=0.03)


def test_the_forest_is_rangers_hellinger_forest_on_person_periods(small):
    robjects = require("rpy2.robjects")
    by_hand = robjects.r("""function(z, time, event, seed) {
      z <- matrix(z, ncol = 5)
      periods <- sort(unique(time[event]))
      grid <- expand.grid(period = periods, id = seq_along(time))
      grid <- data.frame(z[grid$id, ], grid)
      rows <- grid[grid$period <= time[grid$id], ]
      rows$y <- factor(event[rows$id] & time[rows$id] == rows$period)
      fit <- ranger::ranger(y ~ X1 + X2 + X3 + X4 + X5 + period, rows, probability = TRUE,
        splitrule = "hellinger", num.trees = 30, min.node.size = 25, seed = seed)
      apply(matrix(predict(fit, grid)$predictions[, "FALSE"], length(periods)), 2, cumprod)
    }""")
    expected = by_hand(
        robjects.FloatVector(small.X.to_numpy().ravel(order="F")),
        robjects.IntVector(small.time.tolist()),
        robjects.BoolVector(small.event.tolist()),
        int(np.random.RandomState(0).randint(1, 2**31 - 1)),
    )
    model = forest(min_node_size=25, max_features=None, n_jobs=2).fit(small.X, small.y)
    np.testing.assert_allclose(model.predict_survival_function(small.X), expected, atol=1e-12)


def test_the_networks_loss_is_the_penalised_likelihood_of_its_curves(small):
    # One full batch with a negligible step: the loss is that of the network which then predicts.
    plain, penalised = (
        nnet(l2=l2, max_epochs=1, learning_rate=1e-12).fit(small.X, small.y) for l2 in (0, 0.5)
    )
    hazards, log_likelihood = hazards_of(plain, small.X), 0
    for hazard, time, event in zip(hazards, small.time, small.event, strict=True):
        for period, h in zip(plain.times_, hazard, strict=True):
            if period <= time:
                log_likelihood += np.log(h if event and period == time else 1 - h)
    assert plain.loss_curve_ == [pytest.approx(-log_likelihood / 300, rel=1e-5)]
    assert penalised.loss_curve_[0] > plain.loss_curve_[0] + 1


def test_a_heavy_penalty_flattens_the_network_and_patience_stops_it(small):
    model = nnet(l2=10, learning_rate=0.05, max_epochs=2000, patience=5).fit(small.X, small.y)
    assert len(model.loss_curve_) == np.argmin(model.loss_curve_) + 6
    assert model.predict_survival_function(small.X).std(axis=1).max() < 0.01


@either_model
def test_the_seed_decides_the_fit_and_a_pickle_keeps_it(make, small):
    first, again, other = (make(random_state=s).fit(small.X, small.y) for s in (1, 1, 2))
    curves = first.predict_survival_function(small.X)
    assert curves.equals(again.predict_survival_function(small.X))
    assert curves.equals(pickle.loads(pickle.dumps(first)).predict_survival_function(small.X))
    assert not curves.equals(other.predict_survival_function(small.X))


@either_model
def test_predictions_keep_labels_and_ties_and_go_into_the_indices(make, small):
    model = make().fit(small.X, small.y)
    repeated = small.X.iloc[[5] * 37]
    curves = model.predict_survival_function(repeated)
    assert curves.columns.equals(repeated.index)
    assert (curves.nunique(axis=1) == 1).all()
    result = sc.td_uno(small.time, small.event, model.predict_survival_function(small.X))
    assert model.score(small.X, small.y) == result.estimate
    assert sc.harrell(small.time, small.event, model.predict(small.X)).estimate > 0.7


@pytest.mark.parametrize(
    ("make", "parameter", "useless", "useful"),
    [(nnet, "learning_rate", 1e-9, 0.02), (forest, "min_node_size", 10_000, 50)],
)
@pytest.mark.filterwarnings("ignore::survconcord.TieWarning")  # the useless forest is one leaf
@pytest.mark.filterwarnings("ignore:The subjects had far fewer")  # one model learns nothing
def test_the_scorer_tunes_it(make, parameter, useless, useful, small):
    search = selection.GridSearchCV(
        make(),
        {parameter: [useless, useful]},
        scoring=sc.scorer("td_uno", tmax=7),
        cv=2,
        error_score="raise",
    ).fit(small.X, small.y)
    assert search.best_params_ == {parameter: useful}
    assert search.best_score_ > 0.65


@either_model
def test_bad_data_is_refused(make, small):
    X, y = small.X, small.y
    for bad_X, bad_y, message in [
        (X.assign(Z1=np.nan), y, "`X`.*NaN"),
        (X.assign(Z1="male"), y, "`X`.*Encode categories"),
        (X, small.time, "`y` must be a structured array"),
        (X, outcomes(small.time, small.event), "`y` must be a structured array"),
        (X, y[:-1], "`y` has 299 subjects"),
        (X, outcomes(small.event, np.r_[1, -1, small.time[2:]]), "position 1"),
        (X, outcomes(np.full(300, False), small.time), "must hold an event"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            make().fit(bad_X, bad_y)
    with pytest.raises(sklearn.exceptions.NotFittedError):
        make().predict_survival_function(X)
    with pytest.raises(sc.InputError, match="same columns"):
        make().fit(X, y).predict_survival_function(X.iloc[:, ::-1])


@pytest.mark.parametrize(
    ("make", "parameter", "value"),
    [
        (nnet, "cuts", [0, 2, 1]),
        (nnet, "hidden_layer_sizes", 16),
        (nnet, "hidden_layer_sizes", (16, 0)),
        (nnet, "l2", -1),
        (nnet, "learning_rate", 0),
        (nnet, "learning_rate", 1e30),
        (nnet, "batch_size", 0.5),
        (nnet, "max_epochs", 0),
        (nnet, "patience", 0),
        (nnet, "random_state", "a"),
        (forest, "n_estimators", 0),
        (forest, "min_node_size", None),
        (forest, "max_features", 7),
        (forest, "n_jobs", 0),
    ],
)
def test_bad_parameters_are_named(make, parameter, value, small):
    with pytest.raises(sc.InputError, match=f"`{parameter}`"):
        make(**{parameter: value}).fit(small.X, small.y)
