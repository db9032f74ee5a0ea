"""The `survivaleval` preset, and ranking by hazard, against SurvivalEVAL."""

import numpy as np
import pytest

import survconcord as sc
from crossvalidation.samples import (
    every_sample,
    nearly_tied,
    simulate,
    training_outcomes,
    with_and_without_tmax,
)
from support.environment import require

peer = require("SurvivalEVAL")


@every_sample
@with_and_without_tmax
@pytest.mark.parametrize("index", ["harrell", "uno"])
@pytest.mark.filterwarnings("ignore:.*the censoring weights add up")  # the two follow-ups differ
def test_scores(agree, sample, truncated, index):
    tmax = sample.tmax if truncated else None
    risk = nearly_tied(sample.risk)
    training = training_outcomes(sample)
    options = {"censoring": training} if index == "uno" else {}
    ours = getattr(sc, index)(
        sample.time, sample.event, risk, convention="survivaleval", tmax=tmax, **options
    )
    theirs = peer.concordance(10 - risk, sample.time, sample.event, *training, index, tau=tmax)[0]
    agree("`harrell`, `uno`", "SurvivalEVAL", ours.estimate, theirs)


@every_sample
@pytest.mark.parametrize(
    ("index", "method", "truncated"),
    [("antolini", "Antolini", False), ("td_uno", "IPCW", False), ("td_uno", "IPCW", True)],
)
@pytest.mark.parametrize("rank_by", ["survival", "hazard"])
def test_curves(agree, sample, index, method, truncated, rank_by):
    tmax = sample.tmax if truncated else None
    options = {"interpolation": "linear"} if rank_by == "survival" else {"rank_by": "hazard"}
    ours = getattr(sc, index)(*sample.curves, convention="survivaleval", tmax=tmax, **options)
    outcomes = sample.time, sample.event
    evaluator = peer.SurvivalEvaluator(sample.surv, sample.times, *outcomes, *outcomes)
    theirs = evaluator.concordance_time_dependent(method=method, risks=rank_by, tau=tmax)[0]
    agree(f"`antolini`, `td_uno` by {rank_by}", "SurvivalEVAL", ours.estimate, theirs)


def test_survivaleval_extends_curves_past_the_grid():
    sample = simulate(tied=False, censored=0.25)
    early = sample.times < np.median(sample.time)
    surv, times = sample.surv[:, early], sample.times[early]
    evaluator = peer.SurvivalEvaluator(surv, times, sample.time, sample.event)

    def ours(tmax):
        options = {"convention": "survivaleval", "interpolation": "linear", "tmax": tmax}
        return sc.antolini(sample.time, sample.event, surv, times, **options).estimate

    with pytest.warns(sc.GridWarning):
        assert abs(ours(None) - evaluator.concordance_time_dependent()[0]) > 1e-4
    within = evaluator.concordance_time_dependent(tau=times[-1])[0]
    assert ours(times[-1]) == pytest.approx(within, abs=1e-10)


def test_survivaleval_extends_g_past_the_training_data():
    sample = simulate(tied=False, censored=0.25)
    time, event = training_outcomes(sample)
    end = np.median(time)
    training = np.minimum(time, end), np.where(time < end, event, 1)

    def difference(tmax):
        ours = sc.uno(*sample.scores, convention="survivaleval", censoring=training, tmax=tmax)
        arguments = 10 - sample.risk, sample.time, sample.event, *training
        return abs(ours.estimate - peer.concordance(*arguments, "Uno", tau=tmax)[0])

    with pytest.warns(sc.CensoringWarning):
        assert difference(1.5 * end) > 1e-4
    assert difference(end) < 1e-10


def test_survivaleval_gives_no_hazard_to_a_curve_that_has_reached_zero():
    time, event, times = np.array([2, 3]), np.array([1, 0]), np.array([1, 2, 3])
    surv = np.array([[0, 0, 0], [0.9, 0.8, 0.7]])
    evaluator = peer.SurvivalEvaluator(surv, times, time, event)
    assert evaluator.concordance_time_dependent(risks="hazard")[0] == 0
    ours = sc.antolini(time, event, surv, times, convention="survivaleval", rank_by="hazard")
    assert ours.estimate == 1
