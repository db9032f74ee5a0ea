"""Checks on the numbers: each fires on its kind of mistake, and is silent on the right call."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc


def simulate(n, seed=0, effect=1.0, scale=8.0, end=12.0):
    """Times, events, and a function that gives the true survival curves at any times."""
    rng = np.random.default_rng(seed)
    rate = np.exp(effect * rng.normal(size=n)) / scale
    failure, dropout = rng.exponential(1 / rate), rng.uniform(0, end, n)
    return np.minimum(failure, dropout), failure < dropout, lambda t: np.exp(-np.outer(rate, t))


TIME, EVENT, SURV = simulate(1000)
RISK = 1 - SURV([5])[:, 0]
GRID = np.linspace(0, 12, 241)


def codes(call):
    with pytest.warns(sc.SurvConcordWarning) as caught:
        call()
    return {one.message.code: str(one.message) for one in caught}


@pytest.mark.parametrize("measure", [sc.brier, sc.scaled_brier])
def test_a_g_that_does_not_fit_says_how_far_it_moves_the_result(measure):
    longer, alike = simulate(2000, 1, end=60)[:2], simulate(2000, 1)[:2]
    right = measure(TIME, EVENT, RISK, at=5).estimate
    known = {
        "longer": longer,
        "in days": (alike[0] * 365, alike[1]),
        "function": lambda t: 1 - t / 60,
    }
    for censoring in known.values() if measure is sc.brier else [longer]:
        said = codes(lambda G=censoring: measure(TIME, EVENT, RISK, at=5, censoring=G))
        assert f"the estimate is {right:.4f}" in said["weights-do-not-add-up"]
    assert not measure(TIME, EVENT, RISK, at=5, censoring=alike).notes


def test_one_g_for_unlike_hospitals():
    parts = [simulate(800, k, end=end) for k, end in enumerate([7, 60])]
    time, event = (np.concatenate([part[i] for part in parts]) for i in range(2))
    risk = np.concatenate([1 - part[2]([5])[:, 0] for part in parts])
    site = np.arange(1600) // 800
    found = sc.auc(time, event, risk, at=5, strata=site, censoring=(time, event))
    assert "in one stratum" in found.notes[0]  # it hardly moves an AUC


def test_a_result_shows_who_was_followed_and_warns_if_few_were():
    found = sc.auc(TIME, EVENT, RISK, at=5)
    sizes = np.sum(EVENT & (TIME <= 5)), np.sum(TIME > 5)
    assert (found.n_cases, found.n_followed) == sizes
    shown = "{} of them by time 5, when {} were still followed".format(*sizes)
    assert shown in str(found)
    assert shown in str(sc.evaluate(TIME, EVENT, {"m": RISK}, at=5, tmax=5))
    for measure in (sc.auc, sc.brier, sc.calibration):
        at = np.sort(TIME)[-4]
        said = codes(lambda m=measure, at=at: m(TIME, EVENT, SURV([at]), [at], at=at))
        assert f"15 are followed to time {np.sort(TIME)[-15]:g}" in said["few-followed"]


def test_a_horizon_in_other_units():
    assert "units" in codes(lambda: sc.brier(TIME * 365 + 10, EVENT, RISK, at=5))["no-events"]


def test_nobody_censored_is_a_note_unless_the_codes_are_in_doubt():
    assert "Nobody is censored" in str(sc.harrell(TIME, np.ones(1000), RISK))
    assert "nobody-censored" in codes(lambda: sc.auc(TIME, EVENT + 1, RISK, at=5, cause=2))


@pytest.mark.parametrize("effect", [0, 0.1, 0.25])
def test_survival_given_for_risk_by_a_weak_model(effect):
    time, event, surv = simulate(3000, effect=effect, scale=50)
    survival = surv([5])[:, 0]
    for wrong in (
        survival,
        sc.Probability(survival, at=5),
        sc.Probability(1 - survival, at=5, survival=True),
    ):
        assert "reversed" in codes(lambda x=wrong: sc.brier(time, event, x, at=5))
    assert not sc.brier(time, event, 1 - survival, at=5).notes


def test_a_weak_score_that_is_clearly_reversed():
    time, event, surv = simulate(3000, effect=0.2)
    assert "reversed" in codes(lambda: sc.harrell(time, event, surv([5])[:, 0]))


def test_a_coarse_grid_is_judged_by_what_it_misses():
    yearly = np.arange(13.0)
    said = codes(lambda: sc.brier(TIME, EVENT, SURV(yearly), yearly, at=2.99))
    assert "grid time 2," in said["horizon-off-grid"]
    assert not sc.brier(TIME, EVENT, SURV(yearly), yearly, at=3.01).notes


def test_curves_in_other_units_or_on_numbered_columns():
    for measure, options in [(sc.td_uno, {"tmax": 8}), (sc.calibration, {"at": 5})]:
        months = np.arange(0, 100.0, 3)
        said = codes(lambda m=measure, o=options, t=months: m(TIME, EVENT, SURV(t / 12), t, **o))
        assert "units" in said["risk-far-from-observed"]
    numbered = pd.DataFrame(SURV(np.linspace(0, 12, 30)).T)
    assert (
        "number the columns"
        in codes(lambda: sc.brier(TIME, EVENT, numbered, at=5))["risk-far-from-observed"]
    )


def test_a_range_is_not_a_list_of_horizons():
    assert "few-horizons" in codes(
        lambda: sc.integrated_brier(TIME, EVENT, SURV(GRID), GRID, at=(0, 9))
    )
    assert not sc.integrated_brier(TIME, EVENT, SURV(GRID), GRID, at=(3, 6)).notes


def test_misplaced_rows_need_evidence():
    rng = np.random.default_rng(0)
    moved = pd.Series(RISK).sample(frac=1, random_state=0)
    assert "far better" in codes(lambda: sc.harrell(TIME, EVENT, moved))["other-order"]
    useless = pd.Series(rng.random(1000), rng.permutation(1000))
    assert sc.harrell(TIME, EVENT, useless).estimate == pytest.approx(0.5, abs=0.05)
    site = rng.integers(0, 2, 1000)
    by_site = pd.Series(RISK + site, rng.permutation(5000)[:1000]).iloc[site.argsort(kind="stable")]
    assert "blocks" in codes(lambda: sc.harrell(TIME, EVENT, by_site))["other-order"]
    row_of_curves = pd.Series(rng.permutation(RISK), rng.permutation(1000), name=5.0)
    assert "differ widely" in codes(lambda: sc.harrell(TIME, EVENT, row_of_curves))["other-order"]


def test_a_difference_that_the_grid_makes():
    grid = np.linspace(0, 12, 41)
    models = {"curves": (SURV(grid), grid), "score": RISK}
    assert "difference-from-grid" in codes(lambda: sc.evaluate(TIME, EVENT, models, tmax=8))
    found = sc.evaluate(TIME, EVENT, models, tmax=8, interpolation="linear")
    assert abs(found.differences["difference"]).max() < 1e-9


def test_events_of_the_last_period():
    time, event, surv = simulate(1000, end=1000)
    periods = np.ceil(time / 2).clip(max=3), event & (time <= 6), surv([2, 4, 6]), [1, 2, 3]
    assert "last-events-unpaired" in codes(lambda: sc.td_uno(*periods))
    assert 3 in sc.td_uno(*periods, convention="survival").by_time["time"].tolist()
