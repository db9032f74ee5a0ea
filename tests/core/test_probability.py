"""A Probability says which horizon its risks are for."""

import pickle

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort

COHORT = weibull_cohort()
OUTCOMES, TIMES, SURV = (COHORT.time, COHORT.event), COHORT.times, COHORT.surv
COLUMNS = [len(TIMES) // 5, len(TIMES) // 4, len(TIMES) // 3]
HORIZONS = TIMES[COLUMNS]
AT, RISK = HORIZONS[-1], 1 - SURV[:, COLUMNS[-1]]
FORMS = {
    "risk": sc.Probability(RISK, at=AT),
    "survival": sc.Probability(pd.Series(SURV[:, COLUMNS[-1]]), at=AT, survival=True),
    "column": sc.Probability(RISK[:, None].tolist(), at=AT),
}
SEVERAL = sc.Probability(pd.DataFrame(1 - SURV[:, COLUMNS]), at=HORIZONS)


@pytest.mark.parametrize("given", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("measure", [sc.auc, sc.brier, sc.scaled_brier, sc.uno_at, sc.harrell_at])
def test_it_equals_the_curves_at_its_horizon(measure, given):
    expected = measure(*OUTCOMES, SURV, TIMES, at=AT)
    for found in (measure(*OUTCOMES, given), measure(*OUTCOMES, SEVERAL, at=AT)):
        assert found.estimate == pytest.approx(expected.estimate, abs=1e-14)
        assert sc.compare(found, expected).standard_error < 1e-14


@pytest.mark.parametrize("given", FORMS.values(), ids=FORMS)
def test_the_c_indices_rank_by_it(given):
    for measure, twin in [(sc.uno, sc.uno), (sc.td_uno, sc.uno), (sc.antolini, sc.harrell)]:
        options = {"tmax": AT, "convention": "strict"}
        expected = twin(*OUTCOMES, RISK, **options).estimate
        assert measure(*OUTCOMES, given, **options).estimate == expected
        assert measure(*OUTCOMES, SEVERAL, **options).estimate == expected
    with pytest.raises(sc.InputError, match="Give one of them as `tmax`"):
        sc.harrell(*OUTCOMES, SEVERAL)


@pytest.mark.parametrize("measure", [sc.mean_auc, sc.integrated_brier])
def test_several_horizons(measure):
    expected = measure(*OUTCOMES, SURV, TIMES, at=HORIZONS).estimate
    assert measure(*OUTCOMES, SEVERAL).estimate == pytest.approx(expected, abs=1e-14)


def test_evaluate_gives_it_the_brier_score_and_calibration_and_a_vector_neither():
    models = {"stated": FORMS["risk"], "bare": RISK, "curves": (SURV, TIMES)}
    found = sc.evaluate(*OUTCOMES, models, tmax=AT)
    assert [*found.results["stated"]] == ["uno", "harrell", "auc", "brier", "scaled_brier"]
    assert [*found.results["bare"]] == ["uno", "harrell", "auc"]
    assert [*found.calibration] == ["stated", "curves"]
    pd.testing.assert_frame_equal(*(one.table for one in found.calibration.values()))
    assert set(found.by_time.query("model == 'stated'")["time"]) == {AT}


def test_bootstrap_and_cross_validate_take_it():
    options = {"index": "brier", "n_resamples": 5, "rng": 0}
    stated = sc.bootstrap(*OUTCOMES, {"m": FORMS["survival"]}, **options).replicates
    pd.testing.assert_frame_equal(
        stated, sc.bootstrap(*OUTCOMES, {"m": RISK}, at=AT, **options).replicates
    )
    learner = {"m": lambda X, time, event, new: sc.Probability(new[:, 0], at=AT)}
    folds = sc.cross_validate(*OUTCOMES, learner, RISK[:, None], at=AT, tmax=AT, rng=0)
    expected = sc.brier(*OUTCOMES, RISK, at=AT).estimate
    assert folds.results["m"]["brier"].estimate == pytest.approx(expected)


@pytest.mark.parametrize("measure", [sc.auc, sc.brier, sc.calibration, sc.uno_at])
def test_another_horizon_is_an_error(measure):
    with pytest.raises(sc.InputError, match="says nothing of the risk by") as caught:
        measure(*OUTCOMES, FORMS["risk"], at=AT / 2)
    assert caught.value.code == "other-horizon"
    with pytest.raises(sc.InputError, match=r"^Model 'm': .* says nothing"):
        sc.evaluate(*OUTCOMES, {"m": FORMS["risk"]}, at=AT / 2)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (100 * RISK, "Divide percentages"),
        (np.where(np.arange(200) == 3, np.nan, RISK), "no missing values"),
        (RISK[1:], "a row for each subject"),
        (SURV, "a column for each horizon"),
    ],
)
def test_bad_values_are_refused_even_where_only_their_order_matters(values, message):
    with pytest.raises(sc.InputError, match=message):
        sc.harrell(*OUTCOMES, sc.Probability(values, at=AT))


def test_survival_is_refused_among_competing_risks():
    causes = COHORT.event * (1 + np.arange(200) % 2)
    with pytest.raises(sc.InputError, match="cumulative incidence"):
        sc.brier(COHORT.time, causes, FORMS["survival"], cause=1)


def test_it_can_be_pickled():
    again = pickle.loads(pickle.dumps(FORMS["survival"]))
    assert sc.brier(*OUTCOMES, again).estimate == sc.brier(*OUTCOMES, FORMS["survival"]).estimate
