"""Diagnostics read the table of counts; they are checked against counting again."""

import numpy as np
import pytest

import survconcord as sc
from survconcord import diagnostics

FROM_COUNTS = [
    "decomposition",
    "auc_by_time",
    "effective_events",
    "eps_sensitivity",
    "tmax_sensitivity",
]


def td_uno(cohort, **options):
    return sc.td_uno(cohort.time, cohort.event, cohort.surv, cohort.times, **options)


@pytest.fixture(scope="module")
def pairs(cohort):
    """For every case and control: is it a pair, its score, and its weight under a known G."""
    own_column = cohort.surv[:, np.searchsorted(cohort.times, cohort.time)].T
    comparable = cohort.event[:, None] & (cohort.time[:, None] < cohort.time)
    score = (1 + np.sign(own_column - np.diag(own_column)[:, None])) / 2
    return comparable, score, comparable / known_g(cohort.time)[:, None] ** 2


def known_g(t):
    return np.exp(-t / 1.5)


def test_decomposition_equals_the_pair_by_pair_one(cohort, pairs):
    comparable, score, weight = pairs
    row = diagnostics.decomposition(td_uno(cohort, censoring=known_g)).iloc[0]
    assert row["theta"] == pytest.approx(comparable.sum() / weight.sum())
    assert row["unweighted"] == pytest.approx(score[comparable].mean())
    assert row["c_tilde"] == pytest.approx(np.average(score, weights=weight - comparable))
    mixture = row["theta"] * row["unweighted"] + (1 - row["theta"]) * row["c_tilde"]
    assert row["weighted"] == pytest.approx(mixture)


def test_theta_and_c_tilde_describe_the_pairs_that_censoring_hid():
    rng = np.random.default_rng(0)
    n = 200_000
    risk, censoring = rng.normal(size=n), rng.uniform(0, 2, size=n)
    time = rng.exponential(size=n) / np.exp(risk)
    result = sc.uno(np.minimum(time, censoring), time < censoring, risk, tmax=1, se=False)
    row = diagnostics.decomposition(result).iloc[0]

    i, j = rng.integers(n, size=(2, 2_000_000))
    ordered = (time[i] < time[j]) & (time[i] < 1)
    hidden = time[i] >= np.minimum(censoring[i], censoring[j])
    assert row["theta"] == pytest.approx(1 - hidden[ordered].mean(), abs=0.005)
    assert row["c_tilde"] == pytest.approx((risk[i] > risk[j])[ordered & hidden].mean(), abs=0.005)


def test_without_censoring_no_pair_is_hidden(pyplot):
    result = sc.uno([1, 2, 3], [1, 1, 1], [3, 1, 2])
    row = diagnostics.decomposition(result).iloc[0]
    assert row["theta"] == 1
    assert np.isnan(row["c_tilde"])
    assert len(diagnostics.plot_decomposition(result).patches) == 1


@pytest.mark.parametrize("bins", [None, 1, 4, 1000])
def test_auc_equals_the_pair_by_pair_one(cohort, pairs, bins):
    _, score, weight = pairs
    table = diagnostics.auc_by_time(td_uno(cohort, censoring=known_g), bins)
    assert table["share"].sum() == pytest.approx(1)
    assert bins is None or len(table) <= bins
    for _, row in table.iterrows():
        start, end = row[["start", "end"] if bins else ["time", "time"]]
        cases = cohort.event & (start <= cohort.time) & (cohort.time <= end)
        assert row["cases"] == cases.sum()
        assert row["auc"] == pytest.approx(np.average(score[cases], weights=weight[cases]))
        assert row["share"] == pytest.approx(weight[cases].sum() / weight.sum())


def test_bins_hold_equal_numbers_of_cases():
    result = sc.harrell(np.arange(13), np.ones(13), -np.arange(13))
    assert diagnostics.auc_by_time(result, bins=3)["cases"].tolist() == [4, 4, 4]


def test_auc_pools_the_strata(cohort):
    result = td_uno(cohort, strata=cohort.strata, weights=cohort.weights, convention="paper")
    table = diagnostics.auc_by_time(result)
    assert table["time"].is_unique
    assert table["auc"] @ table["share"] == pytest.approx(result.estimate)


def test_effective_events_is_kish_over_the_events(cohort, pairs):
    same_stratum = cohort.strata[:, None] == cohort.strata
    by_event = (pairs[2] * same_stratum).sum(axis=1)
    table = diagnostics.effective_events(td_uno(cohort, censoring=known_g, strata=cohort.strata))
    assert table["events"].iloc[-1] == np.count_nonzero(by_event)
    for time, events, effective in table.to_numpy():
        weights = by_event[(cohort.time <= time) & (by_event > 0)]
        assert events == len(weights)
        assert effective == pytest.approx(weights.sum() ** 2 / (weights**2).sum())


@pytest.mark.filterwarnings("ignore::survconcord.CensoringWarning")
@pytest.mark.parametrize("convention", ["strict", "paper", "survival", "pec"])
def test_eps_sensitivity_equals_counting_again(cohort, convention):
    options = {"convention": convention, "strata": cohort.strata, "weights": cohort.weights}
    table = diagnostics.eps_sensitivity(td_uno(cohort, eps=0.4, **options))
    assert table["n_floored"].iloc[0] == 0 < table["n_floored"].iloc[-1]
    for eps, estimate, n_floored in table.to_numpy()[::10]:
        again = td_uno(cohort, eps=eps, se=False, **options)
        assert (estimate, n_floored) == (pytest.approx(again.estimate), again.n_floored)


@pytest.mark.parametrize("convention", ["strict", "survival", "pycox_adjusted"])
@pytest.mark.parametrize("own", [None, 1.2])
def test_tmax_sensitivity_equals_counting_again(cohort, convention, own):
    index = sc.harrell if convention == "pycox_adjusted" else sc.uno

    def count(tmax):
        options = {"tmax": tmax, "convention": convention, "strata": cohort.strata}
        return index(cohort.time, cohort.event, cohort.risk, se=False, **options)

    result = count(own)
    table = diagnostics.tmax_sensitivity(result)
    assert table["tmax"].iloc[-1] == (own or np.inf)
    chosen = diagnostics.tmax_sensitivity(result, [0.75, 0.3])
    for tmax, estimate, _ in [*table.to_numpy(), *chosen.to_numpy()]:
        assert estimate == pytest.approx(count(min(tmax, 99)).estimate)


def test_uno_by_horizon_shows_a_reversal_of_ranks():
    surv = [[0.7, 0.6, 0.5], [0.8, 0.6, 0.3], [0.9, 0.6, 0.1]]
    table = diagnostics.uno_by_horizon([1, 2, 3], [1, 1, 0], surv, [1, 2, 3], se=False)
    assert table["at"].tolist() == [1, 2, 3]
    assert table["estimate"].tolist() == [1, 0.5, 0]
    assert table["td_uno"].tolist() == pytest.approx([2.5 / 3] * 3)


def test_uno_by_horizon_passes_options_on_and_warns_once(cohort):
    data = cohort.time, cohort.event, cohort.surv, cohort.times
    options = {"eps": 0.5, "interpolation": "linear", "cluster": cohort.cluster}
    with pytest.warns(sc.CensoringWarning) as caught:
        table = diagnostics.uno_by_horizon(*data, at=[0.25, 1], confidence_level=0.8, **options)
    assert len(caught) == 1
    for at, *numbers, _ in table.to_numpy():
        with pytest.warns(sc.CensoringWarning):
            again = sc.uno_at(*data, at=at, **options)
        assert numbers == [again.estimate, again.standard_error, *again.confidence_interval(0.8)]


def test_a_dense_grid_is_thinned_to_100_horizons(cohort):
    times = np.linspace(0.01, 2, 500)
    surv = np.exp(-np.exp(cohort.risk)[:, None] * times)
    table = diagnostics.uno_by_horizon(cohort.time, cohort.event, surv, times, se=False)
    assert len(table) == 100
    assert table["at"].iloc[[0, -1]].tolist() == [0.01, 2]


@pytest.mark.parametrize("name", ["decomposition", "eps_sensitivity"])
def test_an_unweighted_index_has_no_weights_to_diagnose(cohort, name):
    with pytest.raises(sc.InputError, match="harrell has none"):
        getattr(diagnostics, name)(sc.harrell(cohort.time, cohort.event, cohort.risk))


@pytest.mark.parametrize("kind", ["per-subject", "competing"])
def test_weights_that_are_not_a_function_of_time(cohort, kind):
    if kind == "competing":
        causes = cohort.event * np.where(cohort.strata == "a", 1, 2)
        result = sc.td_uno_competing(cohort.time, causes, 1 - cohort.surv, cohort.times, cause=1)
    else:
        curves = known_g(cohort.times) ** (cohort.weights[:, None] / 2)
        result = td_uno(cohort, censoring=sc.CensoringCurves(curves, cohort.times))
    for name in ("decomposition", "eps_sensitivity", "effective_events"):
        with pytest.raises(sc.InputError, match="per-subject censoring curves"):
            getattr(diagnostics, name)(result)
    auc = diagnostics.auc_by_time(result)
    assert auc["auc"] @ auc["share"] == pytest.approx(result.estimate)
    assert diagnostics.tmax_sensitivity(result)["estimate"].iloc[-1] == pytest.approx(float(result))


@pytest.mark.parametrize(
    ("name", "argument", "error", "message"),
    [
        ("auc_by_time", 0, sc.InputError, "whole number from 1 up"),
        ("auc_by_time", 2.5, sc.InputError, "whole number from 1 up"),
        ("eps_sensitivity", [0.1, 2], sc.InputError, "from 0 to 1"),
        ("eps_sensitivity", [], sc.InputError, "one or more"),
        ("tmax_sensitivity", [np.nan], sc.InputError, "one or more"),
        ("tmax_sensitivity", "1", sc.InputError, "one or more"),
        ("tmax_sensitivity", 1.6, sc.InputError, "no counts beyond its tmax of 1.5"),
        ("tmax_sensitivity", 0.1, sc.NoComparablePairsError, "first is at time 0.1"),
    ],
)
def test_bad_values_are_refused(cohort, name, argument, error, message):
    with pytest.raises(error, match=message):
        getattr(diagnostics, name)(td_uno(cohort, tmax=1.5), argument)


def test_effective_events_refuses_case_weights(cohort):
    with pytest.raises(sc.InputError, match="case weights"):
        diagnostics.effective_events(td_uno(cohort, weights=cohort.weights))


def test_eps_of_zero_is_left_out_or_refused_where_g_is_zero(cohort):
    with pytest.warns(sc.CensoringWarning):
        result = td_uno(cohort, censoring=lambda t: np.clip(1 - t, 0, 1))
    assert diagnostics.eps_sensitivity(result)["eps"].min() == 0.01
    with pytest.raises(sc.CensoringError, match="G is 0 at time 1,"):
        diagnostics.eps_sensitivity(result, [0, 0.1])


@pytest.mark.parametrize("name", FROM_COUNTS)
def test_only_a_result_is_taken(name):
    with pytest.raises(sc.InputError, match="must be a ConcordanceResult; got float"):
        getattr(diagnostics, name)(0.7)


@pytest.mark.parametrize(
    ("name", "column", "drawn"),
    [
        (
            "decomposition",
            ["unweighted", "c_tilde"],
            lambda ax: [p.get_height() for p in ax.patches],
        ),
        ("auc_by_time", "auc", lambda ax: ax.collections[0].get_offsets()[:, 1]),
        ("effective_events", "effective_events", lambda ax: ax.lines[1].get_ydata()),
        ("eps_sensitivity", "estimate", lambda ax: ax.lines[0].get_ydata()),
        ("tmax_sensitivity", "estimate", lambda ax: ax.lines[0].get_ydata()),
        ("uno_by_horizon", "estimate", lambda ax: ax.lines[0].get_ydata()),
    ],
)
def test_each_plot_draws_its_table_on_the_given_axes(cohort, pyplot, name, column, drawn):
    data = cohort.time, cohort.event, cohort.surv, cohort.times
    arguments = [td_uno(cohort)] if name in FROM_COUNTS else data
    ax = pyplot.figure().add_subplot()
    assert getattr(diagnostics, f"plot_{name}")(*arguments, ax=ax) is ax
    ax.figure.canvas.draw()
    expected = getattr(diagnostics, name)(*arguments)[column].to_numpy().ravel()
    np.testing.assert_allclose(drawn(ax), expected)
    assert len(pyplot.get_fignums()) == 1


def test_many_event_times_are_also_drawn_pooled(cohort, pyplot):
    result = sc.harrell(cohort.time + np.arange(200) / 1e4, cohort.event, cohort.risk)
    (steps,) = diagnostics.plot_auc_by_time(result).patches
    np.testing.assert_allclose(steps.get_data().values, diagnostics.auc_by_time(result, 8)["auc"])


def test_a_horizon_beyond_the_grid_is_warned_of(cohort):
    with pytest.warns(sc.GridWarning, match="at=5 lies beyond the grid"):
        diagnostics.uno_by_horizon(cohort.time, cohort.event, cohort.surv, cohort.times, at=[1, 5])
