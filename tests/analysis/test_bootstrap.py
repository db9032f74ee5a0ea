"""The bootstrap against resampling the rows themselves, and against the influence errors."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from survconcord._data.resamples import multiplicities


def draws(n, strata=None, cluster=None, count=50, seed=0):
    strata, cluster = (
        x if x is None else np.unique(x, return_inverse=True)[1] for x in (strata, cluster)
    )
    generator = multiplicities(n, strata, cluster, np.random.default_rng(seed))
    return np.array(list(islice(generator, count)))


def bootstrap(cohort, n_resamples=5, **options):
    models = {"curves": (cohort.surv, cohort.times), "score": cohort.noisy}
    return sc.bootstrap(cohort.time, cohort.event, models, n_resamples=n_resamples, **options)


@pytest.mark.filterwarnings("ignore::survconcord.CensoringWarning")
@pytest.mark.parametrize("by_subject", [(), ("weights", "strata"), ("cluster",)])
def test_a_replicate_is_the_index_on_copied_rows_with_g_fitted_again(cohort, by_subject):
    options = {name: getattr(cohort, name) for name in by_subject}
    replicates = bootstrap(cohort, rng=7, tmax=1.5, **options).replicates
    counts = draws(200, options.get("strata"), options.pop("cluster", None), count=5, seed=7)
    for (_, replicate), count in zip(replicates.iterrows(), counts, strict=True):
        rows = np.repeat(np.arange(200), count)
        models = {"curves": (cohort.surv[rows], cohort.times), "score": cohort.noisy[rows]}
        copied = {name: values[rows] for name, values in options.items()}
        again = sc.evaluate(cohort.time[rows], cohort.event[rows], models, tmax=1.5, **copied)
        np.testing.assert_allclose(replicate, again.table["estimate"], rtol=1e-12)


DATA = weibull_cohort(150, seed=3)
TIME, SURV, GRID = DATA.time.round(2), DATA.surv.round(2), DATA.times
OWN_G = sc.CensoringCurves(DATA.surv[::-1] ** 0.2, GRID - 0.1)
CAUSES = DATA.event * (1 + np.arange(150) % 2)
RESAMPLED = {
    "entry": ("td_uno", SURV, {"entry": TIME * (np.arange(150) % 3) / 4}),
    "linear": ("td_uno", SURV, {"interpolation": "linear", "strata": np.arange(150) % 4}),
    "hazard": ("antolini", SURV, {"rank_by": "hazard", "weights": np.arange(150) % 3 / 7}),
    "own G": ("td_uno", SURV, {"censoring": OWN_G, "tmax": 2}),
    "own G, scores": ("uno", np.where(DATA.risk > 1, np.inf, DATA.risk), {"censoring": OWN_G}),
    "tolerance": ("uno", DATA.risk, {"convention": sc.Convention(tie_tolerance=0.2)}),
    "horizon": ("uno_at", SURV, {"at": 1}),
    "brier": ("brier", SURV, {"at": 1}),
    "competing": ("td_uno_competing", 1 - SURV, {"cause": 2, "censoring": OWN_G}),
}


@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
@pytest.mark.usefixtures("both_paths")
@pytest.mark.parametrize("room", [0, 10**6], ids=["counted afresh", "ranked once"])
@pytest.mark.parametrize(("index", "values", "options"), RESAMPLED.values(), ids=RESAMPLED)
def test_what_resamples_share_changes_no_replicate(monkeypatch, room, index, values, options):
    monkeypatch.setattr("survconcord._counting.recount._MOST_VALUES", room)
    data = TIME, CAUSES if "cause" in options else DATA.event
    grid = [GRID] * (values.ndim - 1)
    found = sc.bootstrap(*data, {"a": values}, *grid, index=index, n_resamples=4, rng=1, **options)
    weights = options.get("weights", 1) * draws(150, options.get("strata"), count=4, seed=1)
    plain = [getattr(sc, index)(*data, values, *grid, **options | {"weights": w}) for w in weights]
    np.testing.assert_allclose(found.replicates["a", index], list(map(float, plain)), rtol=1e-12)


@pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
def test_one_enormous_weight_does_not_swamp_the_resamples_that_lack_its_pair():
    time, risk = np.arange(1.0, 31), np.sin(np.arange(30))
    G = sc.CensoringCurves(np.where(time == 2, 1e-30, 1)[:, None] * [1, 1], [0, 30])
    data, options = (time, time != 2), {"censoring": G, "eps": 0, "convention": "strict"}
    found = sc.bootstrap(*data, {"a": risk}, index="uno", n_resamples=12, rng=0, **options)
    plain = [sc.uno(*data, risk, weights=w, **options).estimate for w in draws(30, count=12)]
    np.testing.assert_allclose(found.replicates["a", "uno"], plain, atol=1e-12)


def test_resamples_do_not_predict_again():
    def rows_predicted(n_resamples):
        asked = []
        lazy = sc.LazyCurves(lambda rows: asked.append(len(rows)) or rows, DATA.surv)
        sc.bootstrap(TIME, DATA.event, {"a": lazy}, GRID, at=1, n_resamples=n_resamples, rng=0)
        return sum(asked)

    assert rows_predicted(2) == rows_predicted(9)


@pytest.mark.parametrize("copies", [1, 3])
def test_it_agrees_with_the_errors_from_influence(cohort, copies):
    """With 600 resamples a standard deviation is good to 3%; the bound is four times that."""
    rows = np.tile(np.arange(200), copies)
    models = {"curves": (cohort.surv[rows], cohort.times), "score": cohort.noisy[rows]}
    data = cohort.time[rows], cohort.event[rows], models
    options = {"tmax": 1.5, "cluster": rows if copies > 1 else None}
    resampled = sc.bootstrap(*data, n_resamples=600, rng=0, **options)
    analytic = sc.evaluate(*data, **options)
    for name, exact in (("table", 3), ("differences", 5)):
        ours, theirs = getattr(resampled, name), getattr(analytic, name)
        assert list(ours) == list(theirs)
        pd.testing.assert_frame_equal(ours.iloc[:, :exact], theirs.iloc[:, :exact])
        np.testing.assert_allclose(ours["standard_error"], theirs["standard_error"], rtol=0.12)


def test_intervals_and_p_values_are_percentiles_of_the_paired_replicates(cohort):
    models = {"a": cohort.noisy, "b": cohort.noisy + np.sin(np.arange(200)) / 2, "c": cohort.noisy}
    options = {"index": "harrell", "n_resamples": 99, "confidence_level": 0.8, "rng": 0}
    result = sc.bootstrap(cohort.time, cohort.event, models, **options)
    a, b, _ = result.replicates.to_numpy().T
    for table, values in ((result.table, a), (result.differences, a - b)):
        expected = np.percentile(values, [10, 90])
        np.testing.assert_allclose(table[["ci_low", "ci_high"]].iloc[0], expected)
    rarer_sign = min(np.sum(a <= b), np.sum(a >= b))
    assert result.differences["pvalue"].tolist()[:2] == [2 * (rarer_sign + 1) / 100, 1]
    assert "99 bootstrap resamples" in str(result)
    assert "80% CI" in result._repr_html_()


def test_a_named_index_keeps_its_own_defaults_and_options(cohort):
    outcomes, curves = (cohort.time, cohort.event), (cohort.surv, cohort.times)
    at = sc.bootstrap(*outcomes, {"m": curves}, index="uno_at", at=0.5, n_resamples=2)
    assert at.table["estimate"].item() == sc.uno_at(*outcomes, *curves, at=0.5).estimate
    uno = sc.bootstrap(*outcomes, {"m": cohort.risk}, index="uno", n_resamples=2)
    assert uno.table["estimate"].item() == sc.uno(*outcomes, cohort.risk).estimate


def test_the_seed_fixes_the_resamples(cohort):
    first, same, other = (
        bootstrap(cohort, rng=rng).replicates for rng in (1, np.random.default_rng(1), 2)
    )
    assert first.equals(same)
    assert not first.equals(other)


def test_subjects_are_drawn_evenly_and_within_strata():
    strata = np.array(["x", "y", "x", "y", "y"])
    counts = draws(5, strata, count=4000)
    assert set(counts[:, strata == "x"].sum(axis=1)) == {2}
    assert set(counts[:, strata == "y"].sum(axis=1)) == {3}
    np.testing.assert_allclose(counts.mean(axis=0), 1, atol=0.06)
    np.testing.assert_allclose(counts.var(axis=0), np.where(strata == "x", 1 / 2, 2 / 3), atol=0.06)


@pytest.mark.parametrize(
    ("strata", "totals_of_first_half"),
    [
        pytest.param([0, 0, 0, 0, 1, 1, 1, 1], {2}, id="nested"),
        pytest.param([0, 1, 0, 1, 1, 0, 1, 0], {0, 1, 2, 3, 4}, id="crossed"),
        pytest.param([0, 0, 1, 1, 2, 2, 3, 3], {0, 1, 2, 3, 4}, id="matched sets"),
    ],
)
def test_clusters_are_drawn_whole(strata, totals_of_first_half):
    counts = draws(8, strata, cluster=list("aabbccdd"), count=300)
    np.testing.assert_array_equal(counts[:, ::2], counts[:, 1::2])
    assert set(counts[:, ::2].sum(axis=1)) == {4}
    assert set(counts[:, 0] + counts[:, 2]) == totals_of_first_half


def test_resamples_without_pairs_are_counted_and_left_out():
    with pytest.warns(sc.NoComparablePairsWarning) as caught:
        result = sc.bootstrap([1, 2, 3], [1, 0, 0], {"m": [2, 1, 3]}, n_resamples=40, rng=0)
    counts = draws(3, count=40)
    empty = np.isin(counts[:, 0], [0, 3])
    assert [str(w.message).split(" resamples")[0] for w in caught] == [f"{empty.sum()} of 40"]
    np.testing.assert_array_equal(result.replicates.isna().all(axis=1), empty)
    shares = counts[~empty, 1] / counts[~empty, 1:].sum(axis=1)
    np.testing.assert_allclose(result.table["standard_error"], shares.std(ddof=1))


def test_a_warning_is_not_repeated_for_each_resample(cohort):
    with pytest.warns(sc.CensoringWarning) as caught:
        bootstrap(cohort, eps=0.5, rng=0)
    assert len(caught) == 1


@pytest.mark.parametrize("progress", [True, False, None])
def test_the_progress_bar_shows_off_a_terminal_only_if_asked(cohort, capsys, progress):
    bootstrap(cohort, progress=progress, rng=0)
    assert ("5/5" in capsys.readouterr().err) == bool(progress)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_resamples": 1}, "at least 2"),
        ({"n_resamples": 10.5}, "whole number"),
        ({"rng": "seed"}, "`rng` must be"),
        ({"confidence_level": 1}, "confidence_level"),
        ({"se": False}, "`se` would have no effect"),
        ({"horizon": 1}, "`horizon` would have no effect"),
        ({"index": "c"}, "`index` must be one of"),
        ({"index": "uno"}, "'curves': It has curves"),
        ({"index": "uno_at"}, "needs the horizon `at`"),
        ({"convention": "pycox_adjusted"}, "case weights"),
        ({"cluster": [1, 2]}, "cluster"),
    ],
)
def test_bad_options_are_refused(cohort, options, message):
    with pytest.raises(sc.InputError, match=message):
        bootstrap(cohort, **options)
