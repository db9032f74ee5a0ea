"""Decision curves, ROC tables, risk groups and D-calibration: errors, identities and messages."""

import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

pytestmark = pytest.mark.filterwarnings("ignore:.*seems to depend on the predicted risk")
N, GRID = 50, np.linspace(0.25, 8, 32)


def draw(n=N, tied=False):
    rng = np.random.default_rng(3)
    score = rng.normal(size=n)
    failure, dropout = rng.exponential(5 * np.exp(-score)), rng.uniform(1, 12, n)
    if tied:
        failure, dropout = np.ceil(2 * failure) / 2, np.ceil(2 * dropout) / 2
    surv = np.exp(-np.outer(np.exp(score), GRID / 5))
    return np.minimum(failure, dropout), 1 * (failure <= dropout), surv, rng


def benefit(*arguments, **options):
    found = sc.decision_curve(*arguments, at=3, thresholds=[0.2, 0.45], **options).table
    return found["net_benefit"], found


def accuracy(*arguments, **options):
    row = sc.roc_at(*arguments, at=3, thresholds=0.4, **options).table.iloc[0]
    names = ["sensitivity", "specificity", "ppv", "npv"]
    columns = {x: [row[f"{name}_{x}"] for name in names] for x in ("standard_error", "ci_high")}
    return row[names], pd.DataFrame(columns)


def groups(*arguments, **options):
    found = sc.risk_groups(*arguments, at=3, groups=[0.4], **options).table.query("time in [2, 3]")
    return found["observed"], found


def bins(*arguments, **options):
    found = sc.d_calibration(*arguments, n_bins=3, **options).table
    return found["share"], found


DESIGNS = ["plain", "tied", "cause", "cluster", "entry", "tmin", "strata", "training"]


@pytest.mark.filterwarnings("ignore:In risk group . few had entered", "ignore:At . early event")
@pytest.mark.parametrize(
    ("measure", "design"),
    [
        *((measure, design) for measure in (benefit, accuracy, groups) for design in DESIGNS),
        *((bins, design) for design in ("plain", "cluster", "entry", "tmin")),
    ],
)
def test_errors_are_those_of_nudged_weights(measure, design):
    time, event, surv, rng = draw(tied=design in ("tied", "cause"))
    options = {
        "cause": {"cause": 1},
        "cluster": {"cluster": np.arange(N) % 12},
        "entry": {"entry": time * rng.choice([0, 0, 0.4], N)},
        "tmin": {"tmin": 0.5},
        "strata": {"strata": np.arange(N) % 2},
        "training": {"censoring": draw(200)[:2]},
    }.get(design, {})
    event = event * rng.choice([1, 1, 2], N) if design == "cause" else event
    run = partial(measure, time, event, 1 - surv if design == "cause" else surv, GRID, **options)
    weights, units = rng.uniform(0.5, 2, N), options.get("cluster", np.arange(N))
    parts = [
        np.subtract(*(run(weights=weights * (1 + h * (units == k)))[0] for h in (1e-5, -1e-5)))
        for k in np.unique(units)
    ]
    expected = np.sqrt(np.square(np.array(parts, float) / 2e-5).sum(axis=0))
    assert (expected > 0).all()
    np.testing.assert_allclose(run(weights=weights)[1]["standard_error"], expected, rtol=1e-6)


@pytest.mark.parametrize("tied", [False, True])
def test_summed_moments_equal_the_influence_of_each_subject(both_paths, tied):
    """With a cluster for each subject, nothing is summed beforehand."""
    time, event, surv, rng = draw(300, tied)
    options = {"at": 3, "weights": rng.integers(0, 4, 300), "small_sample": True, "cause": 1}
    arguments = time, event * rng.choice([1, 1, 1, 2], 300), 1 - surv[:, 11]
    plain = sc.decision_curve(*arguments, **options).table
    clustered = sc.decision_curve(*arguments, **options, cluster=np.arange(300)).table
    pd.testing.assert_frame_equal(plain, clustered, rtol=1e-9)


def test_the_kernel_gives_the_errors_of_numpy(monkeypatch):
    time, event, surv, rng = draw(300, tied=True)
    run = partial(sc.decision_curve, time, event * rng.choice([1, 1, 2], 300), 1 - surv[:, 11])
    expected = run(at=3, cause=1).table
    monkeypatch.setattr("survconcord._counting.size.SMALL", 0)
    pd.testing.assert_frame_equal(run(at=3, cause=1).table, expected, rtol=1e-10)


@pytest.mark.parametrize("measure", [benefit, accuracy, groups, bins])
def test_whole_weights_are_copies_and_small_samples_widen(measure):
    time, event, surv, rng = draw()
    weights = rng.integers(0, 3, N)
    copies = np.arange(N).repeat(weights)
    found, table = measure(time, event, surv, GRID, weights=weights)
    expected, _ = measure(time[copies], event[copies], surv[copies], GRID)
    np.testing.assert_allclose(found.astype(float), expected.astype(float), atol=1e-12)
    for wider in ({"small_sample": True}, {"confidence_level": 0.99}):
        other = measure(time, event, surv, GRID, weights=weights, **wider)[1]
        assert (other["ci_high"] > table["ci_high"]).all()


@pytest.mark.parametrize("design", ["cause", "entry", "by_risk"])
def test_the_area_under_the_curve_is_the_auc(data, design):
    options = {"entry": {"entry": data.time * (np.arange(250) % 3 == 0) / 2}}.get(design, {})
    options |= {"censoring": "by_risk"} if design == "by_risk" else {}
    arguments = data.time, data.causes, data.score.round(1)
    curve = sc.roc_at(*arguments, at=3, cause=2, **options).table
    heights = curve["sensitivity"].rolling(2).mean()[1:]
    area = heights @ curve["specificity"].diff()[1:]
    assert area == pytest.approx(sc.auc(*arguments, at=3, cause=2, **options).estimate, abs=1e-12)
    chosen = sc.roc_at(*arguments, at=3, cause=2, thresholds=[0.5], **options).table
    np.testing.assert_allclose(chosen[curve.columns], curve.query("threshold == 0.5"))


@pytest.mark.parametrize("options", [{}, {"strata": np.arange(200) % 2}])
def test_without_censoring_everything_is_a_count(options):
    time, _, surv, _ = draw(200)
    event, risk, case = np.ones(200), 1 - surv[:, 11], time <= 3
    positive, arguments = risk >= 0.4, (time, event, sc.Probability(risk, at=3))
    tp, fp = (positive & case).mean(), (positive & ~case).mean()
    tn, fn = (~positive & ~case).mean(), (~positive & case).mean()
    row = sc.decision_curve(*arguments, thresholds=0.4, **options).table.iloc[0]
    assert row["net_benefit"] == pytest.approx(tp - fp * 0.4 / 0.6)
    assert row["interventions_avoided"] == pytest.approx(tn - fn * 0.6 / 0.4)
    row = sc.roc_at(*arguments, thresholds=0.4, **options).table.iloc[0]
    assert [row["ppv"], row["npv"]] == pytest.approx([tp / (tp + fp), tn / (tn + fn)])
    last = sc.risk_groups(*arguments, groups=[0.4], **options).table.iloc[-1]
    expected = [case[positive].mean(), risk[positive].mean(), (positive & case).sum()]
    assert last[["observed", "predicted", "events"]].tolist() == pytest.approx(expected)


def test_under_entry_the_positives_are_weighted_to_the_population():
    """Those at high risk seldom live to enter, so their share of the sample is too small."""
    rng = np.random.default_rng(0)
    rate = rng.choice([0.05, 0.5], 40_000)
    time, entry = rng.exponential(1 / rate), rng.uniform(-1, 3, 40_000).clip(0)
    seen, risk = time > entry, -np.expm1(-3 * rate)
    arguments = time[seen].clip(max=4), time[seen] < 4, risk[seen]
    found = sc.decision_curve(*arguments, at=3, entry=entry[seen], thresholds=0.4).table.iloc[0]
    truth = 0.5 * (risk.max() - 0.4) / 0.6
    assert abs(found["net_benefit"] - truth) < 3 * found["standard_error"] < 0.02


def test_quantile_groups_are_those_of_calibration(data):
    found = sc.risk_groups(*data.curves, at=3, groups=5).table.query("time == 3")
    expected = sc.calibration(*data.curves, at=3, n_groups=5, method="binomial").groups
    columns = ["predicted", "observed", "standard_error", "ci_low", "ci_high"]
    np.testing.assert_allclose(found[columns], expected[columns], atol=1e-12)


def test_each_kind_of_prediction_gives_the_risks_that_it_has(data):
    def predicted(*predictions):
        table = sc.risk_groups(*data.y, *predictions, at=3, groups=1).table
        return table.dropna(subset="predicted").set_index("time")["predicted"]

    curves = predicted(data.surv, data.times)
    np.testing.assert_allclose(curves, 1 - data.surv[:, :12].mean(axis=0))
    function = predicted(lambda t: np.exp(-np.outer(np.exp(data.score), np.divide(t, 4))))
    pd.testing.assert_series_equal(function, curves)
    stated = sc.Probability(data.surv[:, [3, 11, 15]], at=[1, 3, 4], survival=True)
    pd.testing.assert_series_equal(predicted(stated), curves[[1.0, 3.0]])
    assert predicted(data.risk).empty


def test_a_common_highest_score_is_still_a_group_of_its_own(data):
    found = sc.risk_groups(*data.y, 1.0 * (data.score > -1), at=3)
    assert found.table["risk_group"].max() == 2
    assert "2 groups and not 4" in found.notes[-1]


def test_a_rounded_survival_reaches_its_threshold():
    stated = sc.Probability([0.1, 0.8, 0.9, 0.9], at=5, survival=True)
    arguments = [1, 2, 6, 7], [1, 1, 0, 0], stated
    assert sc.roc_at(*arguments, thresholds=0.2).table["sensitivity"][0] == 1
    assert sc.decision_curve(*arguments, thresholds=0.2).table["net_benefit"][0] == 0.5


def test_a_share_of_1_has_the_exact_binomial_limit():
    time = np.arange(1, 41)
    row = sc.roc_at(time, np.ones(40), -time, at=10, thresholds=-20).table.iloc[0]
    assert row["sensitivity_ci_low"] == pytest.approx(0.025**0.1)


def warned(function, *arguments, **options):
    with pytest.warns(sc.SurvConcordWarning) as caught:
        result = function(*arguments, **options)
    return result.table, [one.message.code for one in caught]


@pytest.mark.parametrize("function", [sc.decision_curve, sc.roc_at])
def test_thresholds_that_cannot_serve_are_nan_and_told(data, function):
    stated = sc.Probability(data.risk, at=3)
    table, codes = warned(function, *data.y, stated, thresholds=[20, 0.2, -0.1, np.inf])
    assert codes == ["threshold-out-of-range"]
    assert table.iloc[:, 1:].isna().all(axis=1).tolist() == [True, False, True, True]

    risk = np.where(~data.event & (data.time < 1), 0.99, data.risk.clip(max=0.9))
    table, codes = warned(function, *data.y, risk, at=3, thresholds=[0.95, 0.2])
    assert "threshold-not-followed" in codes
    assert table.iloc[:, 1].isna().tolist() == [True, False]

    _, codes = warned(function, *data.y, data.risk.clip(max=0.9), at=3, thresholds=0.95)
    assert codes == ["no-positives"]


def test_the_end_of_a_whole_curve_is_only_noted(data):
    risk = np.where(~data.event & (data.time < 1), 0.99, data.risk.clip(max=0.9))
    found = sc.decision_curve(*data.y, risk, at=3)
    assert found.table["net_benefit"].isna().tolist() == [False] * 90 + [True] * 9
    assert "9 thresholds from 0.91 to 0.99" in found.notes[0]


def test_groups_that_are_empty_or_not_followed(data):
    score = np.where(~data.event & (data.time < 2), 9, data.score)
    table, codes = warned(sc.risk_groups, *data.y, score, at=3, groups=[-9, 8])
    assert codes == ["group-empty", "group-not-followed"]
    last = table.query("risk_group == 3")
    assert last["observed"].isna().equals(last["time"] > 1.75)


def test_d_calibration_censors_where_the_curves_end_and_allows_for_entry():
    time, event, surv, rng = draw(3000)
    cut = sc.d_calibration(time.clip(max=4), event * (time <= 4), surv, GRID)
    short = sc.d_calibration(time, event, surv[:, :16], GRID[:16])
    pd.testing.assert_frame_equal(short.table, cut.table)
    pd.testing.assert_frame_equal(sc.d_calibration(time, event, surv, GRID, at=4).table, cut.table)
    assert "count as censored" in short.notes[0]
    entry = rng.uniform(0, 2, 3000)
    arguments = time[time > entry], event[time > entry], surv[time > entry], GRID
    assert sc.d_calibration(*arguments, entry=entry[time > entry]).pvalue > 0.05
    assert sc.d_calibration(*arguments).pvalue < 1e-6
    assert np.isnan(sc.d_calibration(time, event, surv, GRID, cluster=np.arange(3000) % 40).pvalue)
    assert warned(sc.d_calibration, np.ceil(time), event, surv, GRID)[1] == ["times-not-continuous"]


def test_bad_input(data):
    stated = sc.Probability(data.risk, at=3)
    for function, predictions, options, message in [
        (sc.decision_curve, data.score, {"at": 3}, "between 0 and 1"),
        (sc.decision_curve, data.risk, {}, "decision_curve needs the horizon"),
        (sc.decision_curve, stated, {"thresholds": []}, "at least one"),
        (sc.decision_curve, stated, {"confidence_level": 95}, "between 0 and 1"),
        (sc.roc_at, stated, {"thresholds": [np.nan]}, "missing"),
        (sc.roc_at, data.risk, {"at": 30}, "past follow-up"),
        (sc.risk_groups, data.risk, {}, "risk_groups needs the horizon"),
        (sc.risk_groups, stated, {"at": 2}, "says nothing of the risk"),
        (sc.risk_groups, stated, {"groups": 0.2}, "single cut in a list"),
        (sc.risk_groups, stated, {"groups": [0.3, 0.2]}, "rise strictly"),
        (sc.risk_groups, stated, {"groups": [10, 20]}, "Divide percentages"),
        (sc.d_calibration, stated, {}, "whole survival curves"),
        (sc.d_calibration, data.surv, {"times": data.times, "n_bins": 1}, "at least 2"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            function(*data.y, predictions, **options)


@pytest.mark.parametrize(
    "function",
    [
        sc.decision_curve,
        partial(sc.decision_curve, thresholds=0.3),
        sc.roc_at,
        partial(sc.roc_at, thresholds=[0.2, 0.5]),
        sc.risk_groups,
        sc.d_calibration,
    ],
)
def test_results_print_plot_and_pickle(function):
    time, event, surv, _ = draw(200)
    found = function(time, event, surv, GRID, at=3)
    stored = pickle.dumps(found)
    assert b"survconcord._" not in stored
    assert repr(pickle.loads(stored)) == repr(found)
    assert "time 3: 200 subjects" in repr(found)
    assert "<table" in found._repr_html_()
    assert "time 3" in found.methods()
    late = function(time, event, surv, GRID, at=3, entry=time * (np.arange(200) % 4 == 0) / 4)
    assert "at risk only between entry and exit" in late.methods()
    assert "entry" not in found.methods().replace(" ", "")
    assert len(json.loads(json.dumps(found.to_dict(), allow_nan=False))["table"]) == len(
        found.table
    )
    figure = require("matplotlib.figure").Figure()
    assert found.plot(figure.add_subplot()).has_data()
    figure.draw_without_rendering()


@pytest.mark.parametrize("survival", [False, True])
@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")  # the risks are far too low
def test_a_float32_risk_that_equals_a_threshold_reaches_it(survival):
    time, event, *_ = draw(400)
    percent, cuts = np.random.default_rng(0).integers(1, 13, 400), [0.02, 0.03, 0.05, 0.08]
    values = (100 - percent if survival else percent) / 100
    for function in (
        partial(sc.decision_curve, thresholds=cuts),
        partial(sc.decision_curve, thresholds=cuts, strata=np.arange(400) % 2),
        partial(sc.roc_at, thresholds=cuts),
        partial(sc.risk_groups, groups=cuts),
    ):
        single, double = (
            function(time, event, sc.Probability(x, at=3, survival=survival)).table
            for x in (values.astype(np.float32), values)
        )
        np.testing.assert_allclose(single.astype(float), double.astype(float), atol=1e-6)


def test_a_rare_event_is_printed_with_enough_digits():
    rng = np.random.default_rng(0)
    rate = 0.002 * np.exp(rng.normal(size=50_000))
    failure = rng.exponential(1 / rate)
    given = np.minimum(failure, 2), failure < 2, sc.Probability(-np.expm1(-rate), at=1)
    curve = sc.decision_curve(*given)
    assert curve.table["threshold"].iloc[[0, -1]].tolist() == [0.001, 0.099]
    assert f"{curve.table['net_benefit'][0]:.4f} (" in repr(curve)
    found = sc.calibration(*given)
    assert float(repr(found).partition("  ici ")[2].split()[0]) == pytest.approx(found.ici, 0.05)
