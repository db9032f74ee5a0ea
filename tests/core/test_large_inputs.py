"""Sizes at which blocks, threads and the bucketed search all take part."""

import tracemalloc

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort


@pytest.fixture(autouse=True)
def _default_threads():
    yield
    sc.set_num_threads(None)


def counts_by_sorting(time, event, values_at):
    """Concordant, tied and comparable pairs at each event time, from one sort for each."""
    rows = []
    for t in np.unique(time[event]):
        values = values_at(t)
        cases, controls = values[event & (time == t)], np.sort(values[time > t])
        below, not_above = (controls.searchsorted(cases, side).sum() for side in ("left", "right"))
        total = len(cases) * len(controls)
        rows.append([total - not_above, not_above - below, total])
    return np.array(rows)


SHAPES = {
    "smooth": lambda s: s,
    "few values": lambda s: s.round(2),
    "near 0": lambda s: s**200,
    "near 1": lambda s: s**1e-12,
    "two clumps": lambda s: 0.2 + s * 1e-9 + 0.6 * (s[:, :1] > 0.9),
}


@pytest.mark.filterwarnings("ignore::survconcord.DirectionWarning")
@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, np.float32])
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.filterwarnings("ignore::survconcord.TieWarning")
@pytest.mark.filterwarnings("ignore:The subjects had many times")  # the values are arbitrary
def test_counts_are_exact_however_values_are_spread(shape, layout):
    time, event, surv, times = weibull_cohort(40_000, 6).curves
    time, surv = time.round(1).clip(times[0]), layout(shape(surv))
    table = sc.antolini(time, event, surv, times).by_time
    expected = counts_by_sorting(time, event, lambda t: surv[:, (times <= t).sum() - 1])
    np.testing.assert_array_equal(table[["concordant", "tied", "comparable"]], expected)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, np.float32])
@pytest.mark.parametrize("decimals", [2, 9])
@pytest.mark.usefixtures("both_paths")
def test_a_column_for_each_event_time(layout, decimals):
    rng = np.random.default_rng(0)
    time, event, rate = rng.random(3000), rng.random(3000) < 0.6, rng.random((2, 3000, 1))
    times = np.sort(time[event])
    surv = layout(np.exp(-rate[0] * times - rate[1] * times**3).round(decimals))
    result = sc.antolini(time, event, surv, times)
    expected = counts_by_sorting(time, event, lambda t: surv[:, times.searchsorted(t)])
    table = result.by_time[["concordant", "tied", "comparable"]]
    np.testing.assert_array_equal(table, expected[expected[:, 2] > 0])
    # On the grid, joining the points changes nothing, but takes another kernel.
    joined = sc.antolini(time, event, surv, times, interpolation="linear")
    np.testing.assert_allclose(result.influence, joined.influence, rtol=0, atol=1e-16)


@pytest.mark.filterwarnings("ignore::survconcord.DirectionWarning")
@pytest.mark.parametrize("scale", [0, 30, 300])
def test_scores_of_any_magnitude(scale):
    time, event, risk = weibull_cohort(40_000, tied=True).scores
    risk = risk * 10.0 ** np.random.default_rng(0).uniform(-scale, scale, len(risk))
    table = sc.harrell(time, event, risk, convention="strict").by_time
    expected = counts_by_sorting(time, event, lambda _: -risk)
    np.testing.assert_array_equal(table[["concordant", "tied", "comparable"]], expected)


@pytest.mark.parametrize("weights", [None, np.random.default_rng(0).random(70_000)])
def test_results_do_not_depend_on_the_threads(weights):
    cohort, results = weibull_cohort(70_000), []
    for threads in (1, 2, 5):
        sc.set_num_threads(threads)
        result = sc.td_uno(*cohort.curves, weights=weights)
        results.append((result.to_dict(), result.influence.tobytes()))
    assert results[0] == results[1] == results[2]


def test_a_bad_value_in_a_late_block_is_found():
    time, event, surv, times = weibull_cohort(70_000).curves
    surv[-1, -1] = np.nan
    with pytest.raises(sc.InputError, match="row 69999, column 11"):
        sc.td_uno(time, event, surv, times)


@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, np.float32])
def test_the_matrix_is_not_copied(layout):
    time, event, surv, times = weibull_cohort(50_000, 300, tied=True).curves
    surv = layout(surv)
    sc.set_num_threads(2)
    sc.td_uno(time, event, surv, times)  # compiling allocates too
    tracemalloc.start()
    sc.td_uno(time, event, surv, times)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < surv.nbytes / 4
