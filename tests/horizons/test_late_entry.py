"""The measures at a horizon under delayed entry, and from `tmin` on."""

import re

import numpy as np
import pytest

import survconcord as sc
from support import start_stop
from support.subject_by_subject import entry_masses

quiet = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
GRID = np.arange(1, 17) / 8
AT_ONE = (sc.auc, sc.brier, sc.scaled_brier)
OVER_TIME = (sc.mean_auc, sc.integrated_brier)


def horizon(measure):
    return [0.75, 1, 1.5] if measure in OVER_TIME else 1.5


def draw(seed, n=150):
    """The outcomes and the true curves; and the entry."""
    rng = np.random.default_rng(seed)
    entry, time, event, rate = start_stop.truncated(rng, n, tied=seed % 2)
    return (time, event, np.exp(-np.outer(rate, GRID)), GRID), entry


@quiet
@pytest.mark.parametrize("convention", ["survival", "strict", "pec", "sksurv"])
@pytest.mark.parametrize("seed", range(6))
def test_against_the_formulas(seed, convention):
    (time, event, surv, _), entry = draw(seed)
    rng, n = np.random.default_rng(seed), len(time)
    event, risk = event * rng.integers(1, 2 + (seed > 3), n), (1 - surv[:, 11]).round(1)
    design = {
        "weights": rng.integers(0, 4, n) if seed % 3 else np.ones(n),
        "strata": np.arange(n) % (1 + seed // 3),
        "tmin": [0, 0.25][seed in (1, 2, 5)],
        "convention": convention,
    }
    mass, case = entry_masses(entry, time, event, 1.5, **design), (event == 1) & (time <= 1.5)
    pairs = np.outer(mass * case, mass * ~case) * np.equal.outer(*[design["strata"]] * 2)
    brier = mass @ (case - risk) ** 2
    expected = (
        np.sum(pairs * (1 + np.sign(risk[:, None] - risk)) / 2) / pairs.sum(),
        brier,
        1 - brier / (mass @ (case - mass @ case) ** 2),
    )
    for measure, value in zip(AT_ONE, expected, strict=True):
        found = measure(time, event, risk, at=1.5, cause=1, entry=entry, eps=0, **design)
        assert found.estimate == pytest.approx(value, abs=1e-12)


@quiet
@pytest.mark.parametrize("measure", AT_ONE + OVER_TIME)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"convention": "strict", "tmin": 0.25, "strata": np.arange(150) % 2},
        {"convention": "sksurv", "eps": 0.7},
        {"entry": None, "tmin": 0.25, "censoring": lambda t: np.exp(-t / 3)},
    ],
)
def test_influence_is_the_derivative_in_a_subject_s_weight(measure, options):
    for seed in (0, 1):
        (data, entry), rng = draw(seed), np.random.default_rng(seed)
        given = {"at": horizon(measure), "entry": entry} | options
        weights, direction = rng.uniform(0.5, 2, 150), rng.normal(size=150)
        result, up, down = (
            measure(*data, weights=weights + h * direction, **given) for h in (0, 1e-6, -1e-6)
        )
        slope = (up.estimate - down.estimate) / 2e-6
        assert result.influence @ direction == pytest.approx(slope, abs=1e-8)


@pytest.mark.parametrize("measure", AT_ONE + OVER_TIME + (sc.calibration,))
def test_entry_at_0_is_no_entry_and_tmin_is_a_subset(data, measure):
    at = [2, 3] if measure in OVER_TIME else 3
    same = measure(*data.curves, at=at, entry=np.zeros(250), id=range(250))
    assert repr(same.to_dict()) == repr(measure(*data.curves, at=at).to_dict())

    kept = data.time > 1
    conditional = (data.surv / data.surv[:, [3]]).clip(max=1)[kept]
    subset = measure(data.time[kept], data.event[kept], conditional, data.times, at=at)
    late = measure(*data.curves, at=at, tmin=1)
    if measure is sc.calibration:
        np.testing.assert_allclose(late.table.iloc[:, 1:], subset.table.iloc[:, 1:], atol=1e-9)
    else:
        assert late.estimate == pytest.approx(subset.estimate, abs=1e-12)
        assert late.standard_error == pytest.approx(subset.standard_error, abs=1e-12)
    assert "conditional on reaching time 1" in late.methods()


@pytest.mark.parametrize(("how", "start"), [("previous", 0.25), ("next", 0.25), ("function", 0.3)])
def test_where_curves_are_read_for_tmin(how, start):
    entry, time, event, rate = start_stop.truncated(np.random.default_rng(0), 300)
    curves = {"predictions": lambda t: np.exp(-np.outer(rate, t))}
    if how != "function":
        curves = {"predictions": curves["predictions"](GRID), "times": GRID, "interpolation": how}
    options = {"at": 1.5, "entry": entry, "tmin": 0.3}
    expected = sc.brier(time, event, 1 - np.exp(-rate * (1.5 - start)), **options)
    assert sc.brier(time, event, **curves, **options).estimate == pytest.approx(expected.estimate)


def test_a_true_model_is_calibrated_under_heavy_truncation():
    data, entry = draw(0, n=20_000)
    fit = sc.calibration(*data, at=1.5, entry=entry)
    errors = fit.table.set_index("index")["standard_error"]
    for name in ("observed_expected", "slope"):
        assert abs(getattr(fit, name) - 1) < 3 * errors[name] < 0.06
    assert fit.ici < 0.01
    groups = fit.groups
    assert (abs(groups.observed - groups.predicted) < 4 * groups.standard_error + 1e-3).all()
    with pytest.warns(sc.CensoringWarning, match="depend on the predicted risk"):
        assert sc.calibration(*data, at=1.5).observed_expected < 0.85  # as if all entered at 0


@quiet
def test_competing_risks_get_no_regression_and_resamples_keep_their_entry():
    (time, event, surv, _), entry = draw(0, n=300)
    causes, risk = event * (1 + np.arange(300) % 2), 1 - surv[:, 11]
    fit = sc.calibration(time, causes, risk / 2, at=1.5, cause=1, entry=entry, n_groups=2)
    assert np.isnan([fit.slope, fit.ici]).all()
    assert "pseudo-values" in fit.notes[-1]
    assert fit.observed_expected == pytest.approx(1, abs=0.25)
    curve = sc.calibration(time, event, risk, at=1.5, entry=entry, n_resamples=30, rng=0).curve
    assert ((curve.ci_low < curve.observed) & (curve.observed < curve.ci_high)).all()


@quiet
@pytest.mark.parametrize("tmin", [None, 0.3])
def test_evaluate_and_cross_validate_agree_with_the_measures(tmin):
    entry, time, event, rate = start_stop.truncated(np.random.default_rng(0), 300)
    options = {"at": 1.5, "entry": entry, "tmin": tmin}

    def true(rates):
        return lambda t: np.exp(-np.outer(rates, t))

    evaluation = sc.evaluate(time, event, {"m": true(rate)}, **options)
    assert "delayed entry" + "; tmin = 0.3" * bool(tmin) in repr(evaluation)
    learner = {"m": lambda X, time, event, X_test: true(X_test)}
    folds = sc.cross_validate(time, event, learner, rate, cv=3, rng=0, **options)
    fold = np.zeros(300)
    for k, (_, test) in enumerate(folds.splits):
        fold[test] = k
    brier = sc.brier(time, event, true(rate), **options)
    calibration = sc.calibration(time, event, true(rate), **options).table.iloc[:, 1:]
    for found in (evaluation, folds):
        assert found.results["m"]["brier"].estimate == pytest.approx(brier.estimate, abs=1e-12)
        np.testing.assert_allclose(
            found.results["m"]["brier"].influence, brier.influence, atol=1e-12
        )
        np.testing.assert_allclose(
            found.calibration["m"].table.iloc[:4, 1], calibration.iloc[:4, 0]
        )
        assert found.by_time["estimate"].iloc[-1] == pytest.approx(brier.estimate, abs=1e-12)

    ones, case = np.ones(300), event & (time <= 1.5)
    mass = entry_masses(entry, time, event, 1.5, tmin=tmin or 0, weights=ones, strata=ones)
    pairs = np.outer(mass * case, mass * ~case) * np.equal.outer(fold, fold)
    auc = np.sum(pairs * (rate[:, None] > rate)) / pairs.sum()
    assert folds.results["m"]["auc"].estimate == pytest.approx(auc, abs=1e-12)


@quiet
@pytest.mark.parametrize(
    ("options", "argument", "words"),
    [
        ({"id": [1, 2, 1, 3]}, "id", "must not repeat"),
        ({"censoring": ([1], [0])}, "censoring", "`entry`"),
        ({"tmin": 2.5}, "tmin", "less than `at`"),
        ({"entry": [0, 0, 2.7, 2.7]}, "at", "Nobody is under observation"),
        ({"entry": [0.5] * 4, "at": 0.25}, "at", "Nobody is under observation"),
        ({"tmin": 1.5, "cause": 1, "predictions": [[0.1, 0.2]] * 4}, "tmin", "incidence"),
        ({"tmin": 1.5, "predictions": [[0, 0]] * 4}, "predictions", "above 0 at `tmin`"),
    ],
)
def test_refusals(options, argument, words):
    given = {"predictions": [[0.9, 0.5]] * 4, "times": [1, 3], "entry": [0, 0, 1, 0], "at": 2.5}
    with pytest.raises(sc.InputError, match=words) as caught:
        sc.brier([1, 2, 3, 4], [1, 0, 1, 0], **given | options)
    assert caught.value.argument == argument


@pytest.mark.parametrize("all_at_once", [False, True])
def test_curves_that_move_before_anyone_enters_are_given_a_tmin(all_at_once):
    entry, time, event, rate = start_stop.truncated(np.random.default_rng(0), 300)
    grid = np.arange(1, 25) / 8
    data = time + 1, event, np.exp(-np.outer(rate, grid)), grid
    options = {"entry": 1 + entry * (not all_at_once), "at": 2.5}
    with pytest.warns(sc.CurveWarning, match="tmin=1 "):
        sc.brier(*data, **options)
    expected = sc.brier(*data[:2], 1 - np.exp(-1.5 * rate), **options)
    assert sc.brier(*data, **options, tmin=1).estimate == pytest.approx(expected.estimate)


@pytest.mark.parametrize(("other", "kind"), [(0.25, sc.CensoringError), (2, sc.CensoringWarning)])
def test_a_tiny_early_risk_set_is_given_a_tmin_that_works(data, other, kind):
    given = np.r_[0.5, other, data.time + 1], np.r_[1, 0, data.event], np.r_[0.9, 0, data.risk]
    options = {"entry": np.r_[0, 0, np.ones(250)], "at": 4}
    with pytest.raises(kind) as caught:
        sc.auc(*given, **options)
    tmin = float(re.search(r"tmin=([\d.]*\d)", str(caught.value))[1])
    assert sc.auc(*given, **options, tmin=tmin).estimate > 0.7


def test_a_stratum_that_is_not_observed_at_the_horizon_is_left_out():
    (time, event, surv, _), entry = draw(0)
    options = {"at": 1.5, "entry": entry}
    expected = sc.brier(time, event, 1 - surv[:, 11], **options)
    more = np.r_[time, 1, 3], np.r_[event, 0, 1], np.r_[1 - surv[:, 11], 0, 0]
    with pytest.warns(sc.CensoringWarning, match="'b', nobody is under observation"):
        found = sc.brier(*more, at=1.5, entry=np.r_[entry, 0, 2], strata=["a"] * 150 + ["b"] * 2)
    assert found.estimate == pytest.approx(expected.estimate, abs=1e-14)
