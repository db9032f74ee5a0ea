"""Every model family of pycox and torchsurv, each a linear network."""

import pytest

import survconcord as sc
from support.environment import require

torch, models = require("torch"), require("pycox.models")

pytestmark = pytest.mark.filterwarnings(
    "ignore:This overload of add", "ignore:Using a non-tuple sequence", "ignore:`torch.jit.script`"
)


@pytest.fixture(autouse=True)
def _seed():
    torch.manual_seed(0)


def arrays(study):
    train = study.train.astype("float32")
    return study.X_train.to_numpy("float32"), (train.time.to_numpy(), train.event.to_numpy())


def train(model, X, target):
    model.optimizer.set_lr(0.1)
    model.fit(X, target, batch_size=len(X), epochs=25, verbose=False)
    return model


@pytest.mark.parametrize("family", ["LogisticHazard", "PMF", "DeepHitSingle", "MTLR", "BCESurv"])
def test_pycox_discrete(study, score, by_pairs, family):
    X, target = arrays(study)
    periods = models.LogisticHazard.label_transform(8)
    target = periods.fit_transform(*target)
    model = getattr(models, family)(torch.nn.Linear(3, 8), duration_index=periods.cuts)
    frame = train(model, X, target).predict_surv_df(study.X.to_numpy("float32"))
    expected = by_pairs(frame.T, frame.index, "next")
    assert score(sc.td_uno, frame, interpolation="next") == expected
    assert score.fitted("td_uno", model, interpolation="next") == expected
    with pytest.warns(sc.SurvConcordWarning) as caught:
        score(sc.td_uno, frame)
    advice = f"interpolation='next', under which the estimate is {expected.expected:.4f}"
    assert any(advice in str(warning.message) for warning in caught)
    with pytest.raises(sc.InputError, match="predicts no risk score"):
        score.fitted("uno", model)


def test_pycox_piecewise_constant_hazard(study, score, by_pairs):
    X, target = arrays(study)
    periods = models.PCHazard.label_transform(8)
    target = periods.fit_transform(*target)
    model = models.PCHazard(torch.nn.Linear(3, 8), duration_index=periods.cuts, sub=10)
    frame = train(model, X, target).predict_surv_df(study.X.to_numpy("float32"))
    assert (
        score(sc.td_uno, frame) == score.fitted("td_uno", model) == by_pairs(frame.T, frame.index)
    )


class WithTime(torch.nn.Linear):
    def forward(self, covariates, time):
        return super().forward(torch.cat([covariates, covariates * time], dim=1))


@pytest.mark.parametrize("family", ["CoxPH", "CoxCC", "CoxTime"])
def test_pycox_continuous(study, score, by_pairs, family):
    (X, target), new = arrays(study), study.X.to_numpy("float32")
    if family == "CoxTime":
        scale = models.CoxTime.label_transform()
        target = scale.fit_transform(*target)
        model = models.CoxTime(WithTime(6, 1, bias=False), labtrans=scale)
    else:
        model = getattr(models, family)(torch.nn.Linear(3, 1, bias=False))
    train(model, X, target).compute_baseline_hazards()
    frame = model.predict_surv_df(new)
    assert (
        score(sc.td_uno, frame) == score.fitted("td_uno", model) == by_pairs(frame.T, frame.index)
    )
    if family != "CoxTime":
        risk = model.predict(new)
        assert score(sc.uno, risk) == score.fitted("uno", model) == by_pairs(risk)


class ByCause(torch.nn.Linear):
    def forward(self, covariates):
        return super().forward(covariates).view(-1, 2, 8)


def test_pycox_competing_risks(study, by_pairs):
    X, target = arrays(study)
    periods = models.LogisticHazard.label_transform(8)
    period, event = periods.fit_transform(*target)
    model = models.DeepHit(ByCause(3, 16), duration_index=periods.cuts)
    train(model, X, (period, event.astype(int) * (1 + (X[:, 1] > 0.5))))
    incidence = model.predict_cif(study.X.to_numpy("float32"))
    causes = study.test.event.to_numpy() * (1 + (study.X.b.to_numpy() > 0.5))
    options = {"cause": 1, "tmax": study.tmax, "convention": "strict", "interpolation": "next"}
    with pytest.raises(sc.InputError, match=r"DeepHit needs \[cause - 1\]\.T"):
        sc.td_uno_competing(study.test.time, causes, incidence, periods.cuts, **options)
    result = sc.td_uno_competing(study.test.time, causes, incidence[0].T, periods.cuts, **options)
    assert result.estimate == by_pairs(incidence[0].T, periods.cuts, "next", event=causes, start=0)


def descend(study, outputs, loss):
    """The network's output for the training and the test rows, gradient and all."""
    X, (time, event) = arrays(study)
    X, time, event = torch.tensor(X), torch.tensor(time), torch.tensor(event).bool()
    network = torch.nn.Linear(3, outputs)
    optimizer = torch.optim.Adam(network.parameters(), lr=0.1)
    for _ in range(30):
        optimizer.zero_grad()
        loss(network(X), event, time).backward()
        optimizer.step()
    return (network(X), event, time), network(torch.tensor(study.X.to_numpy("float32")))


def test_torchsurv_cox(study, score, by_pairs):
    cox = require("torchsurv.loss.cox")
    fitted, log_hazard = descend(study, 1, cox.neg_partial_log_likelihood)
    expected = by_pairs(log_hazard.detach())
    assert score(sc.uno, log_hazard) == score(sc.uno, list(log_hazard)) == expected
    grid = torch.linspace(0.05, 9.5, 64)
    surv = cox.survival_function_cox(cox.baseline_survival_function(*fitted), log_hazard, grid)
    assert score(sc.td_uno, surv, grid) == by_pairs(surv.detach(), grid.tolist())


def test_torchsurv_weibull(study, score, by_pairs):
    weibull = require("torchsurv.loss.weibull")
    _, parameters = descend(study, 2, weibull.neg_log_likelihood_weibull)
    with pytest.raises(sc.InputError, match="make curves of them"):
        score(sc.uno, parameters)
    grid = torch.linspace(0.05, 9.5, 64)
    surv = weibull.survival_function_weibull(parameters, grid)
    expected = by_pairs(surv.detach(), grid.tolist())
    assert score(sc.td_uno, surv, grid) == score(sc.td_uno, list(surv), grid) == expected
    with pytest.raises(sc.InputError, match="a hazard"):
        score(sc.td_uno, weibull.log_hazard(parameters, grid), grid)


def test_torchsurv_free_hazard(study, score, by_pairs):
    free, grid = require("torchsurv.loss.survival"), torch.linspace(0, 25, 12)

    def loss(log_hazard, event, time):
        return free.neg_log_likelihood(log_hazard, event, time, grid)

    _, log_hazard = descend(study, 12, loss)
    surv = free.survival_function(log_hazard, grid, grid)
    expected = by_pairs(surv.detach(), grid.tolist(), "linear")
    assert score(sc.td_uno, surv, grid, interpolation="linear") == expected
