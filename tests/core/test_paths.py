"""Each way of counting against the comparison of every pair, in NumPy."""

import warnings

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import require
from support.paths import use_numpy
from survconcord._counting import count, size
from survconcord._counting.kernels import segmented, slabs

pytestmark = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")

N, RNG = 700, np.random.default_rng(0)
DATA = weibull_cohort(N, 5)
TIME = DATA.time - 0.55 * RNG.random(N)  # some events come before the grid
SHAPES = {
    "smooth": lambda s: s,
    "few values": lambda s: s.round(1),
    "last digits": lambda s: 0.5 + s * 2e-15,
    "near 0": lambda s: s**300,
    "jumps": lambda s: np.minimum.accumulate(np.where(s * 1e5 % 1 < 0.3, s / 2, s), axis=1),
    "wiggles": lambda s: s + 0.2 * (s * 1e5 % 1 < 0.02),
    "float32": lambda s: np.asfortranarray(s, np.float32),
}
OPTIONS = {
    "plain": {},
    "weights and strata": {"weights": RNG.random(N).round(1), "strata": RNG.integers(0, 3, N)},
    "tolerance": {"convention": sc.Convention(tie_tolerance=0.01, tie_credit=0.25)},
    "tied times": {"time": TIME.round(2), "convention": "survival"},
    "own G": {"censoring": sc.CensoringCurves(DATA.surv[::-1], DATA.times - 0.2), "eps": 0.1},
    "entry": {"entry": TIME * RNG.random(N) * (RNG.random(N) < 0.5)},
    "competing": {"event": DATA.event * RNG.integers(1, 3, N), "cause": 1},
    "adjusted": {"time": TIME.round(2), "convention": "pycox_adjusted"},
}


@pytest.fixture(autouse=True)
def every_pair(monkeypatch):
    use_numpy(monkeypatch)


def linear(surv, options, store=np.asarray):
    """Both weightings, which come from one count."""
    curves = store(1 - surv if "cause" in options else surv)
    given = {"time": TIME, "event": DATA.event, "interpolation": "linear"} | options
    return sc.evaluate(models={"a": curves}, times=DATA.times, **given).results["a"]


def assert_same(ours, theirs):
    for name, result in ours.items():
        for column, expected in theirs[name].by_time.items():
            np.testing.assert_allclose(result.by_time[column] * 1, expected * 1, 1e-12, 1e-9)
        np.testing.assert_allclose(result.influence, theirs[name].influence, rtol=0, atol=1e-14)


def use_slabs(monkeypatch):
    monkeypatch.setattr(size, "SMALL", 0)
    monkeypatch.setattr(count, "_SLAB_COST", 0)
    monkeypatch.setattr(slabs, "_WIDTH", 2)
    monkeypatch.setattr(slabs, "rows_in_block", lambda *_: 250)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_slabs(monkeypatch, shape, options):
    expected = linear(shape(DATA.surv), options)
    use_slabs(monkeypatch)
    assert_same(linear(shape(DATA.surv), options), expected)


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_a_loop_gets_the_bits_of_a_first_call(monkeypatch, shape, options):
    def results():
        surv, given = shape(DATA.surv), {"time": TIME, "event": DATA.event} | options
        scores = np.where(abs(DATA.risk) > 2, DATA.risk * np.inf, -surv[:, 2])
        in_blocks = {"store": lambda s: sc.LazyCurves(np.array, s, 299)}
        found = [
            linear(surv, options),
            linear(surv, options | {"time": np.ceil(given["time"] * 3) / 3}),
            linear(surv, options | {"interpolation": "previous"}, **in_blocks),
            sc.evaluate(models={"a": scores}, **given).results["a"],
        ]
        return [
            (one.estimate, one.influence.tolist(), one.by_time.fillna(-1).to_dict("list"))
            for by_name in found
            for one in by_name.values()
        ]

    monkeypatch.setattr(count, "_FEW_PAIRS", 0)
    first = results()
    monkeypatch.setattr(size, "_KERNELS", segmented.__name__)
    if "censoring" not in options and options is not OPTIONS["tolerance"]:
        monkeypatch.setattr(count, "_count_in_numpy", None)
    assert results() == first


def test_weights_that_rounding_would_change_stay_with_numpy(monkeypatch):
    monkeypatch.setattr(size, "_KERNELS", segmented.__name__)
    monkeypatch.setattr(count, "_FEW_PAIRS", 0)
    monkeypatch.setattr(count, "_count_by_kernels", None)
    found = sc.harrell([1, 2, 3], [1, 1, 0], [3, 2, 1], weights=[1, 1e-7, 1e-7])
    assert found.concordant == pytest.approx(2e-7 + 1e-14, rel=1e-12, abs=0)


def test_slabs_of_lazy_curves_and_dask_arrays(monkeypatch):
    require("dask")
    import dask.array

    expected = linear(DATA.surv, OPTIONS["entry"])
    use_slabs(monkeypatch)
    for store in (
        lambda s: sc.LazyCurves(np.array, s, 99),
        lambda s: dask.array.from_array(s, 300),
    ):
        assert_same(linear(DATA.surv, OPTIONS["entry"], store), expected)


def test_slabs_are_chosen_for_continuous_times_whatever_the_threads(monkeypatch):
    monkeypatch.setattr("survconcord._counting.kernels.segmented.count_by_segment", None)
    data, weights, found = weibull_cohort(60_000), RNG.random(60_000), set()
    for threads in (1, 3):
        monkeypatch.setattr("survconcord._counting.threads._limit", threads)
        result = sc.td_uno(*data.curves, interpolation="linear", weights=weights)
        found.add((result.estimate, result.influence.tobytes()))
    assert len(found) == 1


@pytest.mark.parametrize("scale", [1e-310, 1, 1e307])
def test_scores_of_any_size_with_a_g_for_each_subject(monkeypatch, scale):
    risk = np.where(abs(DATA.risk) > 2, DATA.risk * np.inf, DATA.risk * scale)
    arguments = TIME, DATA.event, {"a": risk}
    expected = sc.evaluate(*arguments, **OPTIONS["own G"]).results["a"]
    monkeypatch.setattr(size, "SMALL", 0)
    assert_same(sc.evaluate(*arguments, **OPTIONS["own G"]).results["a"], expected)


@pytest.mark.parametrize("column", [0, 1, 150, -2, -1])
@pytest.mark.parametrize("value", [np.nan, 1.6])
def test_a_dense_column_major_grid_is_checked_in_every_column(monkeypatch, column, value):
    time, event, surv, times = weibull_cohort(200, 300).curves
    surv = np.asfortranarray(surv)
    surv[-1, column] = value

    def outcome():
        with warnings.catch_warnings():
            warnings.simplefilter("error", sc.CurveWarning)
            with pytest.raises((sc.InputError, sc.CurveWarning)) as caught:
                sc.antolini(time.clip(0.1), event, surv, times)
        return str(caught.value)

    expected = outcome()
    monkeypatch.setattr(size, "SMALL", 0)
    assert outcome() == expected


@pytest.mark.parametrize(("measure", "options"), [(sc.uno, {}), (sc.auc, {"at": 2})])
def test_the_formula_of_a_cox_model_of_censoring_gives_what_its_curves_do(measure, options):
    model = sc.cox_censoring(TIME, DATA.event, DATA.risk[:, None])
    matrix = sc.CensoringCurves(model.surv.predict(model.surv.X), model.times)
    ours, theirs = (
        measure(TIME, DATA.event, DATA.risk, censoring=x, **options) for x in (model, matrix)
    )
    assert ours.estimate == pytest.approx(theirs.estimate, abs=1e-14)
    np.testing.assert_allclose(ours.influence, theirs.influence, rtol=0, atol=1e-14)
