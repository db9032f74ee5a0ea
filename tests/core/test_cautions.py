"""Numbers that are computed as asked, and come with a warning."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support import pair_by_pair
from support.cohorts import weibull_cohort
from support.environment import require

COHORT = weibull_cohort(80, 12)
TIME, EVENT, SURV, TIMES = COHORT.curves
WIGGLY = SURV + np.random.default_rng(0).normal(0, 0.03, SURV.shape) * (np.arange(80) % 2)[:, None]


def mapped(surv, folder):
    np.save(folder / "surv.npy", surv)
    return np.load(folder / "surv.npy", mmap_mode="r")


STORES = {
    "columns": lambda surv, _: np.asfortranarray(surv),
    "mapped": mapped,
    "lazy": lambda surv, _: sc.LazyCurves(lambda rows: surv[rows], np.arange(len(surv)), 7),
    "dask": lambda surv, _: require("dask.array").from_array(surv, chunks=(30, 5)),
}


def by_pairs(risk_at):
    expected = pair_by_pair.concordance(TIME, EVENT, risk_at, sc.CONVENTIONS["strict"])
    return pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("store", STORES)
@pytest.mark.usefixtures("both_paths")
def test_wiggles_are_counted_once_wherever_the_curves_are(store, tmp_path):
    rises = (np.diff(WIGGLY) > 1e-5).any(axis=1).sum()
    rise = (WIGGLY - np.minimum.accumulate(WIGGLY, axis=1)).max()
    beyond = np.maximum(WIGGLY - 1, -WIGGLY).max(axis=1)
    said = (
        f"Of the 80 curves in `surv`, {rises} rise somewhere, by up to {rise:.2g}, and "
        f"{(beyond > 1e-5).sum()} leave [0, 1], by up to {beyond.max():.2g}."
    )
    surv = STORES[store](WIGGLY, tmp_path)
    for index, options in [
        (sc.antolini, {"convention": "pycox_adjusted"}),
        (sc.uno_at, {"at": 1}),
    ]:
        (note,) = index(TIME, EVENT, surv, TIMES, **options).notes
        assert note.startswith(said)
    with pytest.raises(sc.InputError, match="not 1 - S"):
        sc.antolini(TIME, EVENT, STORES[store](1 - WIGGLY, tmp_path), TIMES)


@pytest.mark.filterwarnings("ignore::survconcord.CurveWarning")
@pytest.mark.usefixtures("both_paths")
def test_wiggles_are_scored_as_they_stand():
    for how in ("previous", "next", "linear"):
        result = sc.antolini(TIME, EVENT, WIGGLY, TIMES, interpolation=how)
        assert result.estimate == by_pairs(
            lambda i, t, how=how: -pair_by_pair.read_curve(WIGGLY[i], TIMES, t, how)
        )
    positive = WIGGLY + 0.1
    result = sc.antolini(TIME, EVENT, positive, TIMES, rank_by="hazard")
    assert result.estimate == by_pairs(lambda i, t: pair_by_pair.mean_hazard(positive[i], TIMES, t))


NOT_SURVIVAL = {
    "cumulative hazard": -np.log(SURV),
    "log survival": np.log(SURV) / 1000,
    "mass": -np.diff(SURV, prepend=1),
    "noise": np.random.default_rng(0).random(SURV.shape),
    "a row in percent": WIGGLY * np.r_[100, np.ones(79)][:, None],
    "reversed for few, flat for most": (1 - SURV) * (np.arange(80) < 5)[:, None],
}


@pytest.mark.parametrize("kind", NOT_SURVIVAL)
def test_other_quantities_do_not_pass_for_wiggles(kind):
    with pytest.raises(sc.InputError, match="Pass survival probabilities"):
        sc.antolini(TIME, EVENT, NOT_SURVIVAL[kind], TIMES)


@pytest.mark.parametrize("start", [[0], [1e-3], [0, 1e-3, 2e-3]])
@pytest.mark.parametrize("noise", [0, 1e-3])
def test_pairs_ranked_at_the_start_of_the_curves(start, noise):
    first = 1 - np.random.default_rng(0).uniform(0, noise, (80, 1)).repeat(len(start), axis=1)
    surv, times = np.c_[first, SURV[:, 4:] * first[:, :1]], np.r_[start, TIMES[4:]]
    mended = sc.td_uno(TIME, EVENT, surv, times, interpolation="next")
    table = mended.by_time
    share = table.comparable[table.time < TIMES[4]].sum() / mended.comparable
    with pytest.warns(sc.GridWarning, match=f"^{share:.0%} of .* is {mended.estimate:.4f}"):
        sc.td_uno(TIME, EVENT, surv, times)


def test_periods_numbered_from_0_are_not_at_the_start():
    period = np.minimum(TIMES[4:].searchsorted(TIME), 7)
    assert np.mean(period[EVENT] == 0) > 0.1
    assert sc.antolini(period, EVENT, SURV[:, 4:], range(8)).estimate > 0.6


def test_nearly_all_pairs_tie():
    with pytest.warns(sc.TieWarning, match="of the pairs have tied predictions"):
        sc.harrell(TIME, EVENT, np.arange(80) == TIME.argmin())
    assert sc.harrell(TIME, EVENT, np.median(TIME) > TIME).tied > 0


@pytest.mark.parametrize("n", [30, 3000])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda t, rng: (t + (entry := rng.uniform(40, 80, len(t)).round(1))) - entry,
        lambda t, rng: np.where(rng.random(len(t)) < 0.5, t.astype(np.float32), t),
        lambda t, rng: t + rng.uniform(0, 1e-9, len(t)),
    ],
    ids=["subtraction", "float32", "within R's tolerance"],
)
def test_times_that_differ_by_rounding(n, spoil):
    rng = np.random.default_rng(0)
    time, event = rng.integers(1, n // 3, n) / 10, np.ones(n)
    spoiled = spoil(time, rng)
    for strata in (None, np.arange(n) % 3):
        with pytest.warns(sc.TieWarning, match="only by rounding.* round `time`"):
            sc.harrell(spoiled, event, -time, strata=strata)
    assert sc.harrell(spoiled.round(1), event, -time).estimate == 1


def test_times_that_are_close_by_chance():
    time = np.random.default_rng(0).exponential(size=300_000)
    assert np.diff(np.sort(time)).min() < 1.5e-8
    for times in (time, time.astype(np.float32), time**8, 1.7e9 + np.arange(len(time))):
        assert sc.harrell(times, np.ones(len(time)), -times, se=False).estimate == 1


def test_scores_gathered_fold_by_fold():
    risk = pd.Series(COHORT.risk, index=np.arange(80) + 100)
    gathered = pd.concat([risk[fold::4] for fold in range(4)])
    with pytest.warns(sc.OrderWarning, match="Pass it as a Series"):
        sc.harrell(TIME, EVENT, gathered)
    expected = sc.harrell(TIME, EVENT, COHORT.risk).estimate
    for labels in (
        risk.index,
        [f"p{i}" for i in range(80)],
        risk.sample(frac=1, random_state=0).index,
    ):
        assert sc.harrell(TIME, EVENT, risk.set_axis(labels)).estimate == expected


def test_integers_that_floats_cannot_hold():
    for risk in (2**60 - np.arange(3), [2**70 - i for i in range(3)]):
        assert sc.harrell([1, 2, 3], [1, 1, 1], risk).estimate == 1
    with pytest.raises(sc.InputError, match="Subtract their minimum") as caught:
        sc.harrell(2**60 + np.arange(3), [1, 1, 1], [3, 2, 1])
    assert repr(caught.value) == f"InputError({str(caught.value)!r})"
