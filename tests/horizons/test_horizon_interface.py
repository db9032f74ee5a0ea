"""What the measures at a horizon take, refuse and warn of, and the tools that work on them."""

import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

AT = {"auc": 3, "brier": 3, "scaled_brier": 3, "mean_auc": [1, 3], "integrated_brier": [1, 3]}
every_measure = pytest.mark.parametrize("name", AT)


def measure(name, *arguments, **options):
    return getattr(sc, name)(*arguments, **{"at": AT.get(name, 3)} | options)


@pytest.mark.parametrize("name", ["auc", "integrated_brier"])
def test_every_form_of_curves(data, name):
    steps = require("sksurv.functions").StepFunction
    dask = require("dask.array")
    forms = [
        (np.asfortranarray(data.surv), data.times),
        (pd.DataFrame(data.surv.T, index=data.times),),
        (pd.DataFrame(data.surv, columns=data.times),),
        (np.array([steps(data.times, row) for row in data.surv]),),
        (lambda t: np.exp(-np.outer(np.exp(data.score), t / 4)),),
        (sc.LazyCurves(lambda rows: rows, data.surv, block_size=64), data.times),
        (dask.from_array(data.surv, chunks=(64, 5)), data.times),
    ]
    expected = measure(name, *data.curves)
    for form in forms:
        np.testing.assert_allclose(measure(name, *data.y, *form).influence, expected.influence)


def test_a_vector_is_a_risk_and_a_column_with_its_time_is_a_curve(data):
    expected, column = sc.brier(*data.curves, at=3).estimate, data.surv[:, [11]]
    forms = [(data.risk,), (1 - column,), (column, [3]), (pd.DataFrame(column, columns=[3.0]),)]
    assert [sc.brier(*data.y, *form, at=3).estimate for form in forms] == [expected] * 4


@pytest.mark.parametrize(
    ("interpolation", "share"), [("previous", 0), ("linear", 0.4), ("next", 1)]
)
def test_between_grid_times(data, interpolation, share):
    risk = 1 - (1 - share) * data.surv[:, 11] - share * data.surv[:, 12]
    found = sc.brier(*data.curves, at=3.1, interpolation=interpolation)
    assert found.estimate == pytest.approx(sc.brier(*data.y, risk, at=3.1).estimate)


def test_lazy_curves_are_never_held_whole():
    n, grid = 20_000, np.linspace(0.01, 5, 500)
    rng = np.random.default_rng(0)
    rate = rng.uniform(0.1, 1, n)
    lazy = sc.LazyCurves(lambda r: np.exp(-np.outer(r, grid)), rate, block_size=200)
    arguments = rng.exponential(1 / rate), np.ones(n), lazy, grid
    sc.integrated_brier(*arguments, at=[1, 2])  # compiles
    tracemalloc.start()
    sc.integrated_brier(*arguments, at=[1, 2])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * len(grid) / 8


@pytest.mark.parametrize("name", ["auc", "brier", "scaled_brier", "mean_auc", "calibration"])
def test_reversed_predictions_are_warned_of(data, name):
    with pytest.warns(sc.DirectionWarning, match="pass 1 minus them"):
        measure(name, *data.y, 1 - data.risk)


@pytest.mark.parametrize("name", [*AT, "calibration"])
def test_a_horizon_past_follow_up_or_past_the_grid(data, name):
    late = [1, 7] if isinstance(AT.get(name), list) else 7
    with pytest.raises(sc.InputError, match="at=7 lies past follow-up, which ends at 6"):
        measure(name, *data.y, data.surv, 2 * data.times, at=late)
    with pytest.warns(sc.GridWarning, match="at=3 lies beyond the grid, which ends at 2"):
        measure(name, *data.y, data.surv[:, :8], data.times[:8])


@pytest.mark.parametrize(
    ("name", "predictions", "options", "message"),
    [
        ("brier", "score", {}, "must be the probability of the event by `at`"),
        ("calibration", "score", {}, "must be the probability of the event by `at`"),
        ("integrated_brier", "risk", {}, "must be curves"),
        ("integrated_brier", "surv", {"at": [3]}, "at least two horizons"),
        ("mean_auc", "surv", {"at": [3, 1]}, "`at` must rise strictly"),
        ("auc", "surv", {"at": [1, 3]}, "`at` must be a single number"),
        ("auc", "risk", {"interpolation": "linear"}, "`interpolation` would have no effect"),
        ("auc", "risk", {"times": [3]}, "`times` would have no effect"),
        ("auc", "surv", {"convention": "pycox"}, "defines no censoring weights"),
        ("auc", "surv", {"cause": 1}, "never fall"),
        ("brier", "surv", {"at": 6, "convention": "pec"}, "Use convention='survival'"),
    ],
)
def test_refusals(data, name, predictions, options, message):
    grid = {"times": data.times} if predictions == "surv" else {}
    with pytest.raises(sc.InputError, match=message):
        measure(name, *data.y, getattr(data, predictions), **grid | options)


@pytest.mark.filterwarnings("ignore:No subject has an event")
@pytest.mark.parametrize("name", ["auc", "scaled_brier", "mean_auc"])
def test_without_cases_or_controls(name):
    with pytest.raises(sc.NoComparablePairsError, match="nobody has had the event"):
        measure(name, [4, 5], [1, 1], [0.5, 0.4])
    with pytest.raises(sc.NoComparablePairsError, match="nobody is known to be free"):
        measure(name, [2, 3], [1, 1], [0.5, 0.4])


def test_a_cause_that_nobody_has(data):
    with pytest.warns(sc.SurvConcordWarning, match="No subject has an event of cause 3"):
        sc.brier(data.time, data.causes, data.risk, at=3, cause=3)


def test_doubts_about_g(data):
    with pytest.warns(sc.CensoringWarning, match="G fell below eps=0.9"):
        assert sc.brier(*data.curves, at=3, eps=0.9).n_floored > 0
    with pytest.warns(sc.CensoringWarning, match="beyond the data that G was fitted on"):
        sc.brier(*data.curves, at=3, censoring=([1, 2], [0, 1]))
    with pytest.raises(sc.CensoringError, match="weight is infinite"):
        sc.brier(*data.curves, at=3, censoring=lambda t: 1.0 * (t < 2))
    with pytest.warns(sc.CensoringWarning, match="the first being 'short'"):
        sc.brier(*data.curves, at=3, strata=np.where(~data.event & (data.time < 2), "short", "x"))


@every_measure
def test_compare_and_bootstrap_agree(data, name):
    a, b = (measure(name, *data.y, surv, data.times) for surv in (data.surv, data.other))
    paired = sc.compare(a, b)
    assert paired.standard_error == pytest.approx(np.linalg.norm(a.influence - b.influence))
    models = {"a": data.surv, "b": data.other}
    drawn = sc.bootstrap(
        *data.y, models, data.times, index=name, at=AT[name], n_resamples=150, rng=0
    )
    assert list(drawn.table["estimate"]) == [a.estimate, b.estimate]
    # The standard deviation of 150 resamples is itself uncertain by 6%.
    assert drawn.table["standard_error"][0] == pytest.approx(a.standard_error, rel=0.2)
    assert drawn.differences["standard_error"][0] == pytest.approx(paired.standard_error, rel=0.2)


def test_only_like_is_compared(data):
    auc = sc.auc(*data.curves, at=3)
    assert sc.compare(auc, sc.auc(*data.y, data.score, at=3)).difference == 0
    with pytest.raises(sc.InputError, match="different measures"):
        sc.compare(auc, sc.brier(*data.curves, at=3))
    with pytest.raises(sc.InputError, match=r"at \(3.0 and 2.0\)"):
        sc.compare(auc, sc.auc(*data.curves, at=2))
    a, b = (sc.auc(*data.curves, at=3, censoring=lambda t, r=r: r**t) for r in (0.9, 0.8))
    with pytest.raises(sc.InputError, match="censoring weights differ"):
        sc.compare(a, b)


@pytest.mark.filterwarnings("ignore:.*Only 1 subject")
def test_a_resample_that_misses_the_horizon_still_counts_for_the_indices(data):
    time = data.time.copy()
    time[time.argmax()] = 9
    arguments = time, data.event, {"score": data.score}
    with pytest.warns(sc.NoComparablePairsWarning, match="follow-up that ended before `at`"):
        both = sc.bootstrap(*arguments, at=8, tmax=5, n_resamples=20, rng=0)
    alone = sc.bootstrap(*arguments, tmax=5, n_resamples=20, rng=0)
    pd.testing.assert_frame_equal(both.table.iloc[:2, :6], alone.table)


@every_measure
def test_a_scorer_is_higher_for_better(data, name):
    y = require("sksurv.util").Surv.from_arrays(data.event, data.time)
    X = data.score[:, None]
    model = require("sksurv.linear_model").CoxPHSurvivalAnalysis().fit(X, y)
    value = measure(name, *data.y, model.predict_survival_function(X)).estimate
    sign = -1 if name in ("brier", "integrated_brier") else 1
    assert sc.scorer(name, at=AT[name])(model, X, y) == sign * value
    early = data.time < 2
    with pytest.warns(sc.NoComparablePairsWarning, match="past follow-up"):
        assert np.isnan(sc.scorer(name, at=AT[name])(model, X[early], y[early]))


def test_a_scorer_never_takes_a_score_for_a_probability(data):
    class Ranker:
        def predict(self, X):
            return X

    y = require("sksurv.util").Surv.from_arrays(data.event, data.time)
    assert sc.scorer("auc", at=3)(Ranker(), data.risk, y) == sc.auc(*data.curves, at=3).estimate
    with pytest.raises(sc.InputError, match="predict_survival_function"):
        sc.scorer("brier", at=3)(Ranker(), data.risk, y)


def test_a_result_describes_draws_and_stores_itself(data):
    figure = require("matplotlib.figure").Figure()
    result = sc.integrated_brier(*data.curves, at=[1, 2, 4])
    assert "at 3 horizons from 1 to 4, convention 'survival'" in repr(result)
    assert "by the trapezoid rule" in result.methods()
    assert "allowing for the estimation of the censoring weights" in result.methods()
    assert f"<td>{result.estimate:.4f}</td>" in result._repr_html_()
    assert "<td>+0.0000</td>" in sc.compare(result, result)._repr_html_()
    assert json.loads(json.dumps(result.to_dict()))["settings"]["at"] == [1, 2, 4]
    (line,) = result.plot(figure.add_subplot()).lines
    np.testing.assert_array_equal(line.get_xydata(), result.by_time[["time", "estimate"]])
    assert b"survconcord._" not in (stored := pickle.dumps(result))
    assert sc.compare(pickle.loads(stored), result).difference == 0


@pytest.mark.filterwarnings("ignore:In 1 of the calibration groups")
@pytest.mark.parametrize(("interpolation", "read"), [("previous", 1), ("next", 5)])
def test_a_horizon_far_from_the_grid_time_that_is_read(data, interpolation, read):
    coarse = *data.y, data.surv[:, [3, 19]], [1, 5]
    words = f"at=2 was read at the grid time {read}, where the mean risk is"
    for measure in (sc.brier, sc.calibration):
        with pytest.warns(sc.GridWarning, match=words):
            measure(*coarse, at=2, interpolation=interpolation)
        measure(*coarse, at=2, interpolation="linear")
        measure(*coarse, at=5, interpolation=interpolation)
    sc.auc(*coarse, at=2, interpolation=interpolation)
    sc.brier(*coarse, at=1.2)  # which is near enough


def test_hints_name_what_these_measures_take(data):
    with pytest.raises(sc.InputError, match="For one risk a subject, pass a vector"):
        sc.auc(*data.y, data.surv, at=3)
    with pytest.raises(sc.InputError, match="name one with `cause`"):
        sc.auc(data.time, data.causes, data.score, at=3)
    with pytest.warns(sc.DirectionWarning, match="single column is survival"):
        sc.auc(*data.y, data.risk[:, None], [3], at=3)


def test_curves_that_wiggle_are_told_of_once(data):
    surv = data.surv.copy()
    surv[:, 5] = surv[:, 3]
    assert str(sc.evaluate(*data.y, {"m": surv}, data.times, at=3)).count("rise somewhere") == 1
    surv[0, 1] = 0.05
    with pytest.warns(sc.CurveWarning) as caught:
        sc.evaluate(*data.y, {"m": surv}, data.times, at=3)
    assert len(caught) == 1
