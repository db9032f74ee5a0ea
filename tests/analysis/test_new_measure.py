"""A measure that is written in one file works everywhere, once the catalogue lists it."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.power_loss import POWER_LOSS, power_loss
from survconcord._measures.catalogue import MEASURES

COHORT = weibull_cohort()
TIME, EVENT, TIMES = COHORT.time, COHORT.event, COHORT.times
COLUMN = len(TIMES) // 3
AT = float(TIMES[COLUMN])
MODELS = {"a": COHORT.surv, "b": COHORT.surv**2}


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setitem(MEASURES, "power_loss", POWER_LOSS)


def by_hand(surv, power):
    """G(t-) is a product over the earlier times of censoring, at which events go first."""
    steps = np.unique(TIME[EVENT == 0])
    later = np.array([np.sum(t < TIME) for t in steps])
    spared = later / (later + np.array([np.sum(TIME[EVENT == 0] == t) for t in steps]))
    g = np.array([spared[steps < min(t, AT)].prod() for t in TIME])
    case = (EVENT == 1) & (TIME <= AT)
    return np.mean((case | (TIME >= AT)) / g * np.abs(case - (1 - surv[:, COLUMN])) ** power)


def test_alone_and_in_compare():
    a, b = (power_loss(TIME, EVENT, surv, TIMES, at=AT, power=3) for surv in MODELS.values())
    assert a.estimate == pytest.approx(by_hand(MODELS["a"], 3), abs=1e-12)
    assert str(a).startswith("Power loss: ")
    assert a.to_dict()["settings"]["power"] == 3
    assert str(pickle.loads(pickle.dumps(a))) == str(a)
    assert sc.compare(a, b).difference == pytest.approx(a.estimate - by_hand(MODELS["b"], 3))
    with pytest.raises(sc.InputError, match=r"different settings.*power"):
        sc.compare(a, power_loss(TIME, EVENT, MODELS["b"], TIMES, at=AT))
    with pytest.raises(sc.InputError, match="different measures"):
        sc.compare(a, sc.brier(TIME, EVENT, MODELS["b"], TIMES, at=AT))


def test_its_error_allows_for_the_censoring_weights():
    squared = power_loss(TIME, EVENT, COHORT.surv, TIMES, at=AT, power=2)
    brier = sc.brier(TIME, EVENT, COHORT.surv, TIMES, at=AT)
    np.testing.assert_allclose(squared.influence, brier.influence, atol=1e-15)


def test_in_evaluate():
    found = sc.evaluate(TIME, EVENT, MODELS, TIMES, at=AT, power=3)
    row = found.differences.set_index("index_a").loc["power_loss"]
    assert row["difference"] == pytest.approx(by_hand(MODELS["a"], 3) - by_hand(MODELS["b"], 3))
    assert "the power loss" in found.methods()
    default = sc.evaluate(TIME, EVENT, MODELS, TIMES, at=AT).results["a"]["power_loss"]
    assert default.estimate == pytest.approx(by_hand(MODELS["a"], 1))
    with pytest.raises(sc.InputError, match="`power` would have no effect"):
        sc.evaluate(TIME, EVENT, MODELS, TIMES, power=3)
    with pytest.raises(sc.InputError, match="`power` must be"):
        sc.evaluate(TIME, EVENT, MODELS, TIMES, at=AT, power="three")


def test_in_bootstrap():
    options = {"index": "power_loss", "at": AT, "power": 3, "n_resamples": 400, "rng": 0}
    row = sc.bootstrap(TIME, EVENT, MODELS, TIMES, **options).table.iloc[0]
    alone = power_loss(TIME, EVENT, MODELS["a"], TIMES, at=AT, power=3)
    assert row["estimate"] == alone.estimate
    assert row["standard_error"] == pytest.approx(alone.standard_error, rel=0.15)


def test_in_a_scorer():
    model = SimpleNamespace(predict_survival_function=lambda X: X)
    scorer = sc.scorer("power_loss", times=TIMES, at=AT, power=3)
    score = scorer(model, COHORT.surv, np.rec.fromarrays([EVENT == 1, TIME]))
    assert score == pytest.approx(-by_hand(COHORT.surv, 3))
