"""``evaluate`` is the index functions and ``compare``, arranged; so it is tested against them."""

import io
import json
import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import survconcord as sc


def evaluate(cohort, **options):
    models = {"curves": (cohort.surv, cohort.times), "score": cohort.noisy}
    return sc.evaluate(cohort.time, cohort.event, models, **options)


@pytest.mark.parametrize("by_subject", [(), ("weights", "strata", "cluster")])
def test_each_option_reaches_the_indices_that_take_it(cohort, by_subject):
    outcomes = cohort.time, cohort.event
    common = {"convention": "pec", "tmax": 1.5} | {key: getattr(cohort, key) for key in by_subject}
    weighting = {"eps": 0.01, "censoring": lambda t: np.exp(-t / 1.5)}
    curves = {"surv": cohort.surv[:, 1::2], "times": cohort.times[1::2], "interpolation": "linear"}
    expected = [
        sc.td_uno(*outcomes, **curves, **common, **weighting),
        sc.antolini(*outcomes, **curves, **common),
        sc.uno(*outcomes, cohort.noisy, **common, **weighting),
        sc.harrell(*outcomes, cohort.noisy, **common),
    ]
    models = {"curves": curves.pop("surv"), "score": cohort.noisy}
    report = sc.evaluate(*outcomes, models, **curves, **common, **weighting, confidence_level=0.9)

    assert report.table.to_numpy().tolist() == [
        [model, one.index, one.estimate, one.standard_error, *one.confidence_interval(0.9)]
        for model, one in zip(["curves", "curves", "score", "score"], expected, strict=True)
    ]
    for row, a, b in zip(report.differences.to_numpy(), expected[:2], expected[2:], strict=True):
        paired = sc.compare(a, b)
        numbers = [paired.difference, paired.standard_error, *paired.confidence_interval(0.9)]
        assert list(row) == ["curves", a.index, "score", b.index, *numbers, paired.pvalue]
    assert report.results["score"]["uno"].estimate == expected[2].estimate


def test_a_score_equals_the_curves_that_keep_its_order(cohort):
    curves = np.exp(-np.exp(cohort.risk)[:, None] * cohort.times)
    models = {"curves": curves, "score": cohort.risk}
    differences = sc.evaluate(cohort.time, cohort.event, models, cohort.times).differences
    assert len(differences) == 2
    np.testing.assert_allclose(differences[["difference", "standard_error"]], 0, atol=1e-12)


def test_the_shared_grid_goes_only_to_curves_without_one(cohort):
    models = {
        "bare": cohort.surv,
        "list": [cohort.surv, cohort.times],
        "frame": pd.DataFrame(cohort.surv.T, index=cohort.times),
        "tuple": (np.c_[np.ones(200), cohort.surv], np.r_[0, cohort.times]),
    }
    report = sc.evaluate(cohort.time, cohort.event, models, cohort.times)
    assert report.table.groupby("index")["estimate"].nunique().tolist() == [1, 1]
    assert len(report.differences) == 12


def test_two_risk_scores_in_a_tuple_are_not_curves_and_times():
    assert sc.evaluate([1, 2], [1, 1], {"m": (2.0, 1.0)}).table["estimate"].tolist() == [1, 1]


@pytest.mark.parametrize("convention", ["pycox", "pycox_adjusted"])
def test_pycox_conventions_give_only_the_unweighted_indices(cohort, convention):
    report = evaluate(cohort, convention=convention)
    assert list(report.table["index"]) == ["antolini", "harrell"]
    assert len(report.differences) == 1
    with pytest.raises(sc.InputError, match="`eps` would have no effect"):
        evaluate(cohort, convention=convention, eps=0.1)


def test_one_model(cohort):
    report = sc.evaluate(cohort.time, cohort.event, {"only": cohort.risk})
    assert report.differences.empty
    assert list(report.differences) == list(evaluate(cohort).differences)
    assert "difference" not in str(report) + report._repr_html_() + report.methods()
    with pytest.raises(sc.InputError, match="no differences"):
        report.plot(differences=True)


def test_without_standard_errors_only_the_estimates_are_filled_in(cohort):
    full, bare = evaluate(cohort), evaluate(cohort, se=False)
    pd.testing.assert_frame_equal(bare.table.dropna(axis=1), full.table.iloc[:, :3])
    pd.testing.assert_frame_equal(bare.differences.dropna(axis=1), full.differences.iloc[:, :5])
    assert "nan" not in str(bare).lower()
    assert json.loads(json.dumps(bare.to_dict(), allow_nan=False))["table"][0]["ci_low"] is None


@pytest.mark.parametrize(
    "option", [{"times": [1, 2]}, {"interpolation": "linear"}, {"rank_by": "hazard"}]
)
def test_an_option_for_curves_is_refused_when_all_models_are_scores(cohort, option):
    with pytest.raises(sc.InputError, match=f"`{next(iter(option))}` would have no effect"):
        sc.evaluate(cohort.time, cohort.event, {"score": cohort.risk}, **option)


def test_a_grid_that_no_model_needs_is_refused(cohort):
    with pytest.raises(sc.InputError, match="brings its own grid"):
        evaluate(cohort, times=cohort.times)


@pytest.mark.parametrize("models", [{}, [1.0, 2.0], {1: [1.0, 2.0]}])
def test_models_must_be_named(models):
    with pytest.raises(sc.InputError, match="`models` must be"):
        sc.evaluate([1, 2], [1, 1], models)


@pytest.mark.parametrize("prediction", [None, "risk", SimpleNamespace(fit=print)])
def test_a_model_in_place_of_its_predictions_is_refused(prediction):
    with pytest.raises(sc.InputError, match="must hold predictions; 'm' is a"):
        sc.evaluate([1, 2], [1, 1], {"m": prediction})


def test_a_bad_level_is_refused_even_without_intervals(cohort):
    with pytest.raises(sc.InputError, match="confidence_level"):
        evaluate(cohort, se=False, confidence_level=95)


def test_an_error_names_the_model_only_if_the_model_is_at_fault():
    with pytest.raises(sc.InputError, match=r"^Model 'bad': .*position 1") as caught:
        sc.evaluate([1, 2, 3], [1, 1, 0], {"good": [3, 2, 1], "bad": [3, np.nan, 1]})
    assert caught.value.position == (1,)
    with pytest.raises(sc.InputError, match=r"^(?!Model)"):
        sc.evaluate([1, -2, 3], [1, 1, 0], {"good": [3, 2, 1]})


def test_each_warning_comes_once_and_names_its_models(cohort):
    models = {"short": (cohort.surv[:, :5], cohort.times[:5]), "reversed": -cohort.risk}
    with pytest.warns(sc.SurvConcordWarning) as caught:
        sc.evaluate(cohort.time, cohort.event, models, eps=0.5)
    assert len(caught) == 3
    assert {(w.category, str(w.message).partition(":")[0]) for w in caught} == {
        (sc.GridWarning, "Model 'short'"),
        (sc.DirectionWarning, "Model 'reversed'"),
        (sc.CensoringWarning, "Models 'short', 'reversed'"),
    }
    assert {w.filename for w in caught} == {__file__}


def test_the_printed_report():
    # Of the 6 pairs, "a" misorders one and "b" three. Nothing is censored.
    models = {"a": [4, 3, 1, 2], "b": [2, 3, 4, 1]}
    assert str(sc.evaluate([1, 2, 3, 4], [1, 1, 1, 1], models, tmax=9, se=False)) == (
        "4 subjects, 4 events; convention 'strict'; tmax = 9\n"
        "  model  index    estimate\n"
        "  a      uno      0.833\n"
        "  a      harrell  0.833\n"
        "  b      uno      0.500\n"
        "  b      harrell  0.500\n"
        "\n"
        "Paired differences\n"
        "  models  index    difference\n"
        "  a - b   uno      +0.333\n"
        "  a - b   harrell  +0.333"
    )


def test_text_html_json_and_pickle_carry_the_same_numbers(cohort):
    report = pickle.loads(pickle.dumps(evaluate(cohort, confidence_level=0.9)))
    row = report.table.iloc[0]
    for shown in (str(report), report._repr_html_()):
        assert f"{row['estimate']:.3f} ({row['ci_low']:.3f}, {row['ci_high']:.3f})" in shown
        assert "90% CI" in shown
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    pd.testing.assert_frame_equal(pd.DataFrame(data["table"]), report.table)
    pd.testing.assert_frame_equal(pd.DataFrame(data["differences"]), report.differences)
    assert data["results"]["curves"]["td_uno"]["ci_low"] == row["ci_low"]


def test_names_stay_text(cohort, pyplot):
    name = r"<b>$5 & \nosuchcommand$</b>"
    report = sc.evaluate(cohort.time, cohort.event, {name: cohort.risk, "b": cohort.noisy})
    assert "<b>" not in report._repr_html_()
    assert "&lt;b&gt;$5 &amp;" in report._repr_html_()
    for differences in (False, True):
        svg = io.StringIO()
        with pyplot.rc_context({"svg.fonttype": "none"}):
            report.plot(differences=differences).figure.savefig(svg, format="svg")
        assert r"$5 &amp; \nosuchcommand$" in svg.getvalue()


def test_the_forest_plot_puts_each_interval_beside_its_label(cohort, pyplot):
    report = evaluate(cohort)
    ax = pyplot.figure().add_subplot()
    assert report.plot(ax) is ax
    labels = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    points = {labels[y]: x for line in ax.lines[:2] for x, y in line.get_xydata()}
    bars = {
        labels[bar[0, 1]]: tuple(bar[:, 0])
        for collection in ax.collections
        for bar in collection.get_segments()
    }
    for model, index, estimate, _, low, high in report.table.to_numpy():
        assert points[f"{model} ({index})"] == estimate
        assert bars[f"{model} ({index})"] == (low, high)


def test_models_that_order_the_subjects_differently_are_refused(cohort):
    models = {"frame": pd.DataFrame(cohort.surv, columns=cohort.times), "a": pd.Series(cohort.risk)}
    assert len(sc.evaluate(cohort.time, cohort.event, models).table) == 4
    models["a"].index = models["a"].index[::-1]
    with pytest.raises(sc.InputError, match=r"`models\['a'\]` must have the same pandas index"):
        sc.evaluate(cohort.time, cohort.event, models)


def test_a_function_of_time_is_evaluated_once(cohort):
    calls = []

    def curves(times):
        calls.append(times)
        return cohort.surv[:, cohort.times.searchsorted(times)]

    report = sc.evaluate(cohort.time, cohort.event, {"curves": curves})
    assert len(calls) == 1
    pd.testing.assert_frame_equal(report.table, evaluate(cohort).table[:2])


def test_the_methods_paragraph_says_each_thing_once_and_for_whom(cohort):
    text = evaluate(cohort, tmax=1.5).methods()
    for phrase in (
        "(Antolini et al. 2005) for 'curves', and by Uno's C-index",
        "(Harrell et al. 1982) for 'score'",
        "'strict' convention",
        ". Only events before time 1.5",
        "For models that predict curves, subjects were ranked",
        "For the Uno indices, pairs were weighted",
        "Standard errors came",
        "paired z-tests",
    ):
        assert text.count(phrase) == 1, phrase
    assert "test" not in evaluate(cohort, se=False).methods()

    alone = sc.evaluate(cohort.time, cohort.event, {"m": cohort.risk}, convention="pycox")
    assert alone.methods() == alone.results["m"]["harrell"].methods()
