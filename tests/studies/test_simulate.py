"""The simulators' data against the truth that they state, and against the paper's numbers."""

import numpy as np
import pytest

import survconcord as sc
from survconcord import simulate

N = 100_000
# Five standard errors of a share, at its least certain.
SHARE_ERROR = 5 * np.sqrt(0.25 / N)
SIMULATORS = [
    simulate.proportional_hazards,
    simulate.permuted_early_events,
    simulate.non_proportional_hazards,
]
every_simulator = pytest.mark.parametrize("simulator", SIMULATORS)


def true_index(sample, **options):
    return sc.td_uno(sample.time, sample.event, sample.surv, sample.times, se=False, **options)


@pytest.mark.parametrize(
    ("simulator", "options"),
    [
        *((each, {"printed": printed}) for each in SIMULATORS for printed in (False, True)),
        (simulate.permuted_early_events, {"permuted": 0}),
        (simulate.permuted_early_events, {"permuted": 0.5}),
    ],
)
def test_true_curves_match_the_share_surviving_in_each_risk_group(simulator, options):
    sample = simulator(2 * N, rng=0, **options)
    for group in np.split(np.argsort(sample.surv.sum(axis=1)), 2):
        surviving = (sample.time[group, None] > sample.times).mean(axis=0)
        np.testing.assert_allclose(surviving, sample.surv[group].mean(axis=0), atol=SHARE_ERROR)


@every_simulator
def test_true_g_times_true_survival_is_the_share_still_observed(simulator):
    sample = simulator(N, censoring_rate=0.56, rng=1)
    observed = (sample.time[:, None] > sample.times).mean(axis=0)
    expected = sample.censoring(sample.times) * sample.surv.mean(axis=0)
    np.testing.assert_allclose(observed, expected, atol=SHARE_ERROR)
    assert sample.censoring([0, 0.5, len(sample.cuts)]).tolist() == [1, 1, 0]


@pytest.mark.parametrize("simulator", SIMULATORS[::2])
@pytest.mark.parametrize("rate", [0, 0.04, 0.45, 0.75])
def test_weibull_censoring_has_the_rate_asked_for(simulator, rate):
    sample = simulator(N, censoring_rate=rate, rng=2)
    censored_early = ~sample.event & (sample.time < len(sample.cuts))
    assert censored_early.mean() == pytest.approx(rate, abs=SHARE_ERROR)


def test_corrected_parameters_give_the_papers_numbers_and_printed_ones_do_not():
    def gaps(printed):
        first = simulate.proportional_hazards(N, printed=printed, rng=3)
        second = simulate.permuted_early_events(N, censoring_rate=0.73, printed=printed, rng=3)
        found = true_index(first).estimate, (second.event_time < 16).mean(), 1 - second.event.mean()
        return abs(np.array(found) - [0.75, 0.70, 0.73])

    assert (gaps(printed=False) < 0.015).all()
    assert (gaps(printed=True) > 0.015).all()
    third = [simulate.non_proportional_hazards(N, printed=p, rng=3) for p in (True, False)]
    assert true_index(third[0]).estimate < 0.86 < true_index(third[1]).estimate


def test_only_the_non_proportional_curves_cross():
    def crosses(simulator):
        surv = simulator(200, rng=4).surv
        gaps = surv[:, None] - surv[None, :]
        return ((gaps > 1e-9).any(axis=2) & (gaps < -1e-9).any(axis=2)).any()

    assert crosses(simulate.non_proportional_hazards)
    assert not crosses(simulate.proportional_hazards)


def test_the_shuffle_moves_early_events_only_and_keeps_their_times():
    plain, shuffled = (simulate.permuted_early_events(permuted=p, rng=5) for p in (0, 1))
    late = plain.time > 7
    np.testing.assert_array_equal(shuffled.time[late], plain.time[late])
    np.testing.assert_array_equal(np.sort(shuffled.time), np.sort(plain.time))
    assert (shuffled.time != plain.time)[~late].mean() > 0.5


@every_simulator
def test_a_seed_gives_the_same_subjects_at_every_censoring_rate(simulator):
    full, censored = (simulator(300, censoring_rate=rate, rng=6) for rate in (0, 0.4))
    assert full.X.equals(censored.X)
    np.testing.assert_array_equal(full.time[censored.event], censored.time[censored.event])
    assert censored.event.sum() < full.event.sum()
    assert censored.y.tolist() == list(zip(censored.event, censored.time, strict=True))
    assert not np.array_equal(full.event_time, simulator(300, rng=7).event_time)


@pytest.mark.parametrize(
    ("simulator", "argument", "value"),
    [
        (simulate.proportional_hazards, "n", 0),
        (simulate.proportional_hazards, "censoring_rate", 45),
        (simulate.non_proportional_hazards, "censoring_rate", np.nan),
        (simulate.permuted_early_events, "n", 10.5),
        (simulate.permuted_early_events, "censoring_rate", 0.5),
        (simulate.permuted_early_events, "permuted", 70),
    ],
)
def test_bad_arguments_are_named(simulator, argument, value):
    with pytest.raises(sc.InputError, match=f"`{argument}`"):
        simulator(**{argument: value})
