"""The measures at a horizon against their formulas, and their influences against nudged weights."""

from dataclasses import replace

import numpy as np
import pytest

import survconcord as sc
from support import subject_by_subject as naive

pytestmark = [
    pytest.mark.filterwarnings("ignore::survconcord.DirectionWarning"),
    pytest.mark.filterwarnings("ignore:G fell below:survconcord.CensoringWarning"),
    pytest.mark.filterwarnings("ignore:Only . subject.*still followed"),
    # The predictions here are arbitrary, and far from calibrated.
    pytest.mark.filterwarnings("ignore:By at=. the mean predicted risk"),
]
AT_ONE = {"auc": sc.auc, "brier": sc.brier, "scaled_brier": sc.scaled_brier}
OVER_TIME = {"mean_auc": sc.mean_auc, "integrated_brier": sc.integrated_brier}
HORIZONS = np.array([2.0, 3.0, 4.5, 5.0])


def draw(seed, n=40):
    """Heavy ties in times and in risks, with each option in about half the cases."""
    rng = np.random.default_rng(seed)
    time, event = rng.integers(1, 8, n).astype(float), rng.integers(0, 2 + seed % 2, n)
    strata, weights = rng.integers(2, size=n), rng.choice([0, 0.5, 1, 2.5], n)
    # Each stratum has an early case and a late survivor.
    time[:4], event[:4], strata[:4], weights[:4] = [1, 1, 8, 8], [1, 1, 0, 0], [0, 1, 0, 1], 1
    incidence = np.sort(rng.integers(1, 10, (n, len(HORIZONS))) / 10, axis=1)
    incidence += 6e-9 * rng.integers(3, size=(n, 1))  # tied only within a tolerance
    optional = {"weights": weights, "strata": strata, "eps": 0.6}
    options = {name: value for name, value in optional.items() if rng.random() < 0.5}
    options["convention"] = list(naive.RULES)[seed // 2 % len(naive.RULES)]
    return time, event, incidence, options


def ours(time, event, incidence, **options):
    arguments = time, event, incidence, HORIZONS
    results = {name: f(*arguments, at=3, cause=1, **options) for name, f in AT_ONE.items()}
    return results | {
        k: f(*arguments, at=HORIZONS, cause=1, **options) for k, f in OVER_TIME.items()
    }


def theirs(time, event, incidence, **options):
    expected = naive.at_horizon(time, event, incidence[:, 1], 3, **options)
    return expected | naive.over_horizons(time, event, incidence, HORIZONS, **options)


def estimates(results):
    return {name: result.estimate for name, result in results.items()}


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.usefixtures("both_paths")
def test_estimates(seed):
    *data, options = draw(seed)
    assert estimates(ours(*data, **options)) == pytest.approx(theirs(*data, **options), abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("both_paths")
def test_influence_is_the_derivative_in_the_case_weight(seed):
    *data, options = draw(seed, n=24)
    weights = options.pop("weights", np.ones(24)) + 0.25
    results = ours(*data, weights=weights, **options)
    for i, step in enumerate(1e-6 * np.eye(24)):
        up, down = (ours(*data, weights=weights + s, se=False, **options) for s in (step, -step))
        for name, result in results.items():
            slope = (up[name].estimate - down[name].estimate) / 2e-6
            assert result.influence[i] == pytest.approx(slope, abs=1e-8), name


@pytest.mark.parametrize("convention", ["survival", "pec", "strict"])
@pytest.mark.parametrize("source", ["training", "stratified training", "known", "per-subject"])
@pytest.mark.usefixtures("both_paths")
def test_each_source_of_g(source, convention):
    time, event, incidence, _ = draw(1)
    other_time, other_event, *_ = draw(3)
    strata, rate = np.arange(40) % 2, np.linspace(0.02, 0.2, 40)
    first = naive.RULES[convention][0]

    def g(i, t, side):
        if source.endswith("training"):
            rows = strata == strata[i] if source != "training" else slice(None)
            parts = other_time[rows], other_event[rows], np.ones(40)[rows]
            return naive.censoring_survival(*parts, t, side, first)
        periods = np.floor(t) if side == "right" else np.ceil(t) - 1
        return np.exp(-(0.1 if source == "known" else rate[i]) * periods)

    censoring = {
        "training": (other_time, other_event),
        "stratified training": (other_time, other_event, strata),
        "known": lambda t: np.exp(-0.1 * np.floor(t)),
        "per-subject": sc.CensoringCurves(np.exp(-np.outer(rate, np.arange(9))), np.arange(9)),
    }[source]
    data, options = (time, event, incidence), {"convention": convention, "strata": strata}
    results = ours(*data, censoring=censoring, **options)
    assert estimates(results) == pytest.approx(theirs(*data, g=g, **options), abs=1e-12)
    step = 1e-6 * np.random.default_rng(0).normal(size=40)
    up, down = (theirs(*data, g=g, weights=1 + s, **options) for s in (step, -step))
    for name, result in results.items():
        assert result.influence @ step == pytest.approx((up[name] - down[name]) / 2, abs=1e-13)


def test_a_case_by_hand():
    """G falls to 3/4 at time 2. The cases weigh 1 and 4/3, and the two survivors 4/3 each."""
    data = [1, 2, 3, 4, 5], [1, 0, 1, 0, 1], [0.9, 0.5, 0.3, 0.3, 0.1]
    assert sc.auc(*data, at=4).estimate == pytest.approx((1 + 4 / 3 * 3 / 4) / (7 / 3))
    brier = (0.1**2 + 4 / 3 * (0.7**2 + 0.3**2 + 0.1**2)) / 5
    assert sc.brier(*data, at=4).estimate == pytest.approx(brier)
    assert sc.scaled_brier(*data, at=4).estimate == pytest.approx(1 - brier / (7 / 15 * 8 / 15))


def test_cutting_follow_up_at_the_horizon_changes_nothing():
    time, event, incidence, _ = draw(5)
    whole, cut = (
        ours(time, event, incidence),
        ours(time.clip(max=5), event * (time <= 5), incidence),
    )
    for name, result in whole.items():
        assert cut[name].estimate == pytest.approx(result.estimate, abs=1e-14)
        np.testing.assert_allclose(cut[name].influence, result.influence, atol=1e-14)


def test_clusters_sum_the_influences():
    *data, _ = draw(1)
    cluster = np.arange(40) % 7
    for name, result in ours(*data, cluster=cluster).items():
        expected = np.linalg.norm(np.bincount(cluster, result.influence))
        assert result.standard_error == pytest.approx(expected), name
        if name == "mean_auc":
            single = ours(*data, cluster=cluster)["auc"]
            row = result.by_time.iloc[1][["estimate", "standard_error", "ci_low", "ci_high"]]
            expected = [single.estimate, single.standard_error, *single.confidence_interval()]
            assert list(row) == pytest.approx(expected)


def test_a_horizon_before_any_case_has_no_weight_in_the_mean_auc():
    time, event, incidence, _ = draw(0)
    early = sc.mean_auc(time, event, incidence[:, 0], at=[0.5, 2, 3])
    later = sc.mean_auc(time, event, incidence[:, 0], at=[2, 3])
    assert np.isnan(early.by_time["estimate"][0])
    assert early.by_time["weight"][0] == 0
    assert (early.estimate, early.standard_error) == (later.estimate, later.standard_error)


@pytest.mark.parametrize("tolerance", [0, 1e-8])
def test_infinite_scores_and_tiny_survival_keep_their_order(tolerance):
    convention = replace(sc.CONVENTIONS["survival"], tie_tolerance=tolerance)
    time, event = [1, 1, 3, 3, 3], [1, 1, 0, 0, 0]
    scores = [np.inf, 0, np.inf, -np.inf, -np.inf]
    assert sc.auc(time, event, scores, at=2, convention=convention).estimate == 4.5 / 6
    surv = np.array([[1e-40], [1e-40], [1e-30], [1e-30], [1e-30]])
    found = sc.auc(time, event, surv, [2], at=2, convention=convention).estimate
    assert found == (0.5 if tolerance else 1)


@pytest.mark.parametrize("centre", [-1, 0, 1])
def test_risks_that_differ_only_in_their_last_bits(centre):
    time, event, *_ = draw(0)
    steps = np.random.default_rng(0).permutation(40) - 20
    found = sc.auc(time, event, centre + steps * np.spacing(abs(centre)), at=3)
    assert found.estimate == pytest.approx(naive.at_horizon(time, event, steps, 3)["auc"])
    np.testing.assert_array_equal(found.influence, sc.auc(time, event, steps, at=3).influence)
