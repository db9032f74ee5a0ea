"""Ties, case by case."""

import dataclasses
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort

SEPARATING = [1, 2, 2, 2, 3, 4], [1, 1, 1, 0, 1, 0], [5, 4, 2, 3, 1, 1]


@pytest.mark.parametrize(
    ("convention", "unweighted", "weighted"),
    [
        ("strict", "19/20", "77/82"),
        ("paper", "9/10", "36/41"),
        ("survival", "7/8", "89/106"),
        ("survivaleval", "7/8", "89/106"),
        ("pec", "7/8", "109/130"),
        ("sksurv", "7/8", "139/166"),
        ("pycox", "5/6", None),
        ("pycox_adjusted", "25/32", None),
    ],
)
def test_the_example_that_separates_the_presets(convention, unweighted, weighted):
    result = sc.harrell(*SEPARATING, convention=convention)
    assert result.estimate == pytest.approx(float(Fraction(unweighted)), abs=1e-15)
    assert result.settings.convention.name == convention
    if weighted is None:
        with pytest.raises(sc.InputError, match="defines no censoring weights"):
            sc.uno(*SEPARATING, convention=convention)
    else:
        estimate = sc.uno(*SEPARATING, convention=convention).estimate
        assert estimate == pytest.approx(float(Fraction(weighted)), abs=1e-15)


@pytest.mark.parametrize(
    ("convention", "unweighted", "weighted"),
    [
        ("strict", 1, 1),
        ("paper", 1, 1),
        ("survival", 2 / 3, 2 / 3),
        ("survivaleval", 2 / 3, 2 / 3),
        ("pec", 2 / 3, sc.CensoringError),
        ("sksurv", 2 / 3, sc.CensoringError),
        ("pycox", 2 / 3, sc.InputError),
        ("pycox_adjusted", 2 / 4, sc.InputError),
    ],
)
def test_an_event_and_a_censoring_share_the_last_time(convention, unweighted, weighted):
    data = [1, 2, 2], [1, 1, 0], [3, 1, 2]
    assert sc.harrell(*data, convention=convention).estimate == pytest.approx(unweighted)
    if isinstance(weighted, type):
        with pytest.raises(weighted):
            sc.uno(*data, convention=convention)
    else:
        assert sc.uno(*data, convention=convention).estimate == pytest.approx(weighted)


def test_defaults():
    surv = [[1 - risk / 10] for risk in SEPARATING[2]]
    on_scores = [index(*SEPARATING) for index in (sc.harrell, sc.uno)]
    on_curves = [
        index(*SEPARATING[:2], surv, [4], interpolation="next")
        for index in (sc.antolini, sc.td_uno)
    ]
    assert {result.settings.convention.name for result in on_scores} == {"survival"}
    assert {result.settings.convention.name for result in on_curves} == {"strict"}
    assert (on_scores[1].settings.eps, on_curves[1].settings.eps) == (0, 0.02)


@pytest.mark.parametrize(("gap", "tied"), [(1e-8, 1), (1.0000001e-8, 0)])
@pytest.mark.filterwarnings("ignore::survconcord.TieWarning")
def test_the_tolerance_is_inclusive(gap, tied):
    assert sc.harrell([1, 2], [1, 0], [gap, 0], convention="sksurv").tied == tied


def test_a_custom_convention():
    custom = dataclasses.replace(sc.CONVENTIONS["strict"], tie_credit=1)
    result = sc.harrell(*SEPARATING, convention=custom)
    assert (result.estimate, custom.name) == (1, "custom")


@pytest.mark.parametrize(
    "choice",
    [
        {"tie_credit": 2},
        {"eps": "small"},
        {"include_tmax": "yes"},
        {"weight_sides": "left"},
        {"same_time_pairs": True},
    ],
)
def test_an_invalid_convention_is_refused(choice):
    with pytest.raises(sc.InputError, match=next(iter(choice))):
        sc.Convention(**choice)


def test_discretize():
    period, event = sc.discretize([0, 4.9, 5, 9.9, 10, 99], [1, 0, 1, 1, 1, 1], [0, 5, 10])
    assert period.tolist() == [1, 1, 2, 2, 3, 3]
    assert event.tolist() == [True, False, True, True, False, False]
    assert sc.discretize([7], [1], [0, 5, 10, float("inf")])[0].tolist() == [2]


@pytest.mark.parametrize(
    ("cuts", "message"),
    [([1, 5], "precede the first cut"), ([0, 5, 5], "rise strictly"), ([0], "two periods")],
)
def test_discretize_refuses_bad_cuts(cuts, message):
    with pytest.raises(sc.InputError, match=message):
        sc.discretize([0.5, 2], [1, 1], cuts)


@pytest.mark.usefixtures("both_paths")
@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
@pytest.mark.parametrize("tolerance", [0.05, 0.1, 0.25, 0.3, 0.5, 1])
def test_rounded_scores_tie_at_exactly_the_tolerance(tolerance):
    rng = np.random.default_rng(0)
    risk = rng.uniform(-1.2, 1.2, 400).round(2)
    time, event = rng.exponential(np.exp(-risk)), np.ones(400, bool)
    gap = risk[:, None] - risk
    credit = np.where(abs(gap) <= tolerance, 0.5, gap > 0)
    convention = sc.Convention(tie_tolerance=tolerance)
    index = sc.harrell(time, event, risk, convention=convention)
    assert index.estimate == pytest.approx(credit[time[:, None] < time].mean(), abs=1e-12)
    area = sc.auc(time, event, risk, at=1, convention=convention)
    assert area.estimate == pytest.approx(credit[time <= 1][:, time > 1].mean(), abs=1e-12)


@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
@pytest.mark.parametrize("dtype", ["<f4", ">f4"])
def test_equal_hazards_tie_in_float32_of_either_byte_order(dtype):
    rng, times = np.random.default_rng(0), np.arange(1.0, 5)
    surv = np.outer(rng.uniform(0.5, 1, 50), np.exp(-times / 3)).astype(dtype)
    result = sc.antolini(rng.uniform(1, 4, 50), np.ones(50), surv, times, rank_by="hazard")
    assert result.tied == result.comparable == 50 * 49 / 2


def test_no_rule_hides_behind_a_name_or_the_sides_of_the_weights():
    cohort, preset = weibull_cohort(), sc.CONVENTIONS["survival"]
    site = {"strata": np.arange(200) % 20, "cluster": np.arange(200) % 20}
    with pytest.warns(sc.SurvConcordWarning, match="twice too large"):
        a, b = (
            sc.harrell(*cohort.scores, convention=x, **site)
            for x in (preset, replace(preset, eps=1e-9))
        )
    once = sc.harrell(*cohort.scores, convention=replace(preset, count_pairs_once=True), **site)
    assert a.standard_error == b.standard_error == pytest.approx(2 * once.standard_error)

    def integral(**fields):
        curves = cohort.time, cohort.event, cohort.surv, cohort.times
        return sc.integrated_brier(
            *curves, at=cohort.times[2:6], convention=replace(preset, **fields)
        )

    scores = integral().by_time["estimate"].to_numpy()
    assert integral(weight_sides=("left", "right")).estimate == pytest.approx(integral().estimate)
    assert integral(integration="step").estimate == pytest.approx(scores[:-1].mean())
