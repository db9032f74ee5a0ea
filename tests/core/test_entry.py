"""Delayed entry, start/stop rows and recurrent events, against their definition."""

import functools
import math
import re
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import survconcord as sc
from support import pair_by_pair, start_stop
from support.cohorts import weibull_cohort

quiet = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")
PRESETS = [one for one in sc.CONVENTIONS.values() if not one.same_time_pairs]
WEIGHING = [one for one in PRESETS if one.weight_sides]
WEIGHING.append(sc.Convention(censored_is_control=True, weight_sides=("right", "left")))
NAMES = ["harrell", "uno", "antolini", "td_uno", "uno_at", "td_uno_competing"]


class Case:
    def __init__(self, name, seed, n_subjects=None, fractional=False):
        rng = self.rng = np.random.default_rng([seed, *name.encode()])

        def choose(*options):
            return options[rng.integers(len(options))]

        self.name, self.weighted = name, "uno" in name
        self.n_times = choose(4, 12, 200)
        self.entry, self.time, self.event, self.id = start_stop.random_rows(
            rng,
            n_subjects or choose(6, 25, 40),
            self.n_times,
            recurrent=choose(True, False),
            causes=1 + name.endswith("competing"),
        )
        n = len(self.time)
        weights = [rng.random(n) + 0.1] + [None, rng.integers(0, 3, n)] * (not fractional)
        self.by_row = {
            "entry": self.entry,
            "id": self.id,
            "weights": choose(*weights),
            "strata": choose(None, self.id % 2),
        }
        self.options = {
            "convention": choose(*(WEIGHING if self.weighted else PRESETS)),
            "tmin": choose(None, None, self.n_times // 4),
            "tmax": choose(None, self.n_times),
        }
        if self.weighted:
            self.options["eps"] = choose(0, 0.37)
        if name in ("harrell", "uno"):
            self.predictions, self.extra = rng.integers(0, choose(3, 99), n), {}
            self.risk_at = lambda row, t: self.predictions[row]
            return
        grid = np.linspace(1, 2 * self.n_times, choose(3, 9, 400)).round(3)
        surv = np.sort(rng.random((n, len(grid))).round(choose(1, 6)))[:, ::-1]
        how = choose("previous", "next", "linear") if len(grid) < 9 else "previous"
        self.extra = {"times": grid, "interpolation": how}
        if how == "linear":  # rounding would decide between lines that meet
            surv = np.sort(rng.random(surv.shape))[:, ::-1]
        self.predictions = choose(np.ascontiguousarray, np.asfortranarray)(surv)
        if name == "uno_at":
            self.extra["at"] = self.n_times
        if name.endswith("competing"):
            self.predictions, self.extra["cause"] = 1 - self.predictions, 1
        self.risk_at = functools.cache(
            lambda row, t: -pair_by_pair.read_curve(surv[row], grid, self.extra.get("at", t), how)
        )

    def score(self, **changed):
        given = self.by_row | self.options | self.extra | changed
        return getattr(sc, self.name)(self.time, self.event, self.predictions, **given)

    def expected(self):
        weights, strata = (self.by_row[name] for name in ("weights", "strata"))
        ones = np.ones(len(self.time))
        weights, strata = (ones if x is None else x for x in (weights, strata))
        rows = start_stop.Rows(self.entry, self.time, self.event, self.id, weights, strata)
        return start_stop.concordance(rows, self.risk_at, weighted=self.weighted, **self.options)


def scorable(name, count, **how):
    """The first few seeded cases that have an estimate."""
    cases = (Case(name, seed, **how) for seed in range(10 * count))
    found = [case for case, _ in zip(filter(is_defined, cases), range(count), strict=False)]
    assert len(found) == count
    return found


def is_defined(case):
    return math.isfinite(case.expected())


@quiet
@pytest.mark.parametrize(
    ("convention", "plain", "weighted"),
    [("survival", 1 / 2, 189 / 250), ("strict", 9 / 16, 954 / 1261)],
)
def test_a_worked_example(convention, plain, weighted):
    data = [1, 2, 2, 3, 4, 5, 6], [1, 1, 0, 1, 1, 0, 1], [5, 2, 4, 3, 1, 2, 3]
    options = {"entry": [0, 0, 1, 0, 2, 1, 3], "convention": convention}
    assert sc.harrell(*data, **options).estimate == pytest.approx(plain, abs=1e-15)
    assert sc.uno(*data, **options).estimate == pytest.approx(weighted, abs=1e-15)


@quiet
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.usefixtures("both_paths")
def test_against_the_pairs(name):
    scored = 0
    for seed in range(60):
        case = Case(name, seed)
        expected = case.expected()
        if math.isfinite(expected):
            assert case.score().estimate == pytest.approx(expected, abs=1e-12), seed
            scored += 1
            continue
        with pytest.raises(sc.CensoringError if expected > 0 else sc.NoComparablePairsError):
            case.score()
    assert scored > 40


@quiet
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.usefixtures("both_paths")
def test_influence_is_the_derivative_in_a_row_s_weight(name):
    for case in scorable(name, 12, n_subjects=25, fractional=True):
        result, weights = case.score(), case.by_row["weights"]
        direction = case.rng.normal(size=len(weights))
        up, down = (case.score(weights=weights + h * direction).estimate for h in (1e-6, -1e-6))
        assert result.influence @ direction == pytest.approx((up - down) / 2e-6, abs=1e-8)
        by_subject = np.bincount(case.id, weights * result.influence)
        assert result.standard_error == pytest.approx(np.linalg.norm(by_subject))
        assert result.n_subjects == 25


@quiet
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.usefixtures("both_paths")
def test_splitting_rows_changes_nothing(name):
    for case in scorable(name, 12):
        whole = case.score()
        cuts = np.union1d(case.time, case.rng.uniform(0, case.time.max(), 5))
        entry, case.time, case.event, row = start_stop.split(
            case.rng, case.entry, case.time, case.event, cuts
        )
        case.predictions = case.predictions[row]
        pieces = {name: x if x is None else x[row] for name, x in case.by_row.items()}
        cut = case.score(**pieces | {"entry": entry})
        assert cut.estimate == pytest.approx(whole.estimate, abs=1e-12)
        assert cut.standard_error == pytest.approx(whole.standard_error, abs=1e-12)


@quiet
@pytest.mark.parametrize("convention", WEIGHING, ids=lambda one: one.name)
def test_entry_at_0_is_no_entry_however_the_rows_are_cut(convention):
    cohort, rng = weibull_cohort(tied=True), np.random.default_rng(0)
    strata, zeros = np.arange(200) % 3, np.zeros(200)
    options = {"convention": convention, "eps": 0.6}
    plain = sc.td_uno(*cohort.curves, strata=strata, **options)
    same = sc.td_uno(*cohort.curves, strata=strata, entry=zeros, id=range(200), **options)
    assert same.to_dict() == plain.to_dict()
    entry, time, event, row = start_stop.split(rng, zeros, cohort.time, cohort.event, cohort.times)
    pieces = time, event, cohort.surv[row], cohort.times
    cut = sc.td_uno(*pieces, strata=strata[row], entry=entry, id=row, **options)
    assert cut.estimate == pytest.approx(plain.estimate, abs=1e-14)
    assert cut.standard_error == pytest.approx(plain.standard_error, abs=1e-14)
    np.testing.assert_allclose(cut.by_time["g_control"], plain.by_time["g_control"], atol=1e-14)


def test_tmin_is_the_index_of_those_who_reach_it():
    cohort = weibull_cohort()
    kept = cohort.time > 0.8
    late = sc.td_uno(*cohort.curves, tmin=0.8)
    subset = sc.td_uno(cohort.time[kept], cohort.event[kept], cohort.surv[kept], cohort.times)
    assert late.estimate == pytest.approx(subset.estimate, abs=1e-14)
    assert late.standard_error == pytest.approx(subset.standard_error, abs=1e-14)
    assert "events at t > 0.8" in str(late)
    with pytest.raises(sc.InputError, match="different outcomes"):
        sc.compare(late, sc.td_uno(*cohort.curves))


@quiet
def test_evaluate_lazy_curves_and_the_bootstrap_agree_with_the_index():
    rng = np.random.default_rng(1)
    entry, time, event, subject = start_stop.random_rows(rng, 400, 20, recurrent=True)
    grid = np.arange(1, 41)
    surv = np.exp(-np.outer(rng.lognormal(event - time / 20), grid / 20))
    rows = {"entry": entry, "id": subject, "tmax": 20}
    lazy = sc.LazyCurves(lambda block: block, surv, block_size=100)
    evaluation = sc.evaluate(time, event, {"m": lazy}, grid, **rows)
    for name, result in evaluation.results["m"].items():
        alone = getattr(sc, name)(time, event, surv, grid, **rows)
        assert result.estimate == pytest.approx(alone.estimate, abs=1e-14)
        np.testing.assert_allclose(result.influence, alone.influence, atol=1e-14)
    resampled = sc.bootstrap(time, event, {"m": surv}, grid, n_resamples=300, rng=0, **rows)
    errors = resampled.table["standard_error"], evaluation.table["standard_error"]
    np.testing.assert_allclose(*errors, rtol=0.15)
    by_horizon = sc.diagnostics.uno_by_horizon(time, event, surv, grid, **rows)
    assert by_horizon["estimate"].to_numpy() == pytest.approx(evaluation.table["estimate"][0])


@pytest.mark.parametrize(
    ("options", "argument", "position", "words"),
    [
        ({"entry": [0, 2, 1, 0]}, "entry", (1,), "come before `time`"),
        ({"entry": [0, 0, 1, 0], "id": [1, 2, 2, 3]}, "entry", (2,), "overlap"),
        ({"id": list("abbc")}, "id", (1,), "`cluster` in place"),
        (
            {"entry": [0, 0, 2, 0], "id": [1, 2, 2, 3], "cluster": [1, 1, 2, 2]},
            "cluster",
            (2,),
            "within",
        ),
        ({"entry": [0, 0, 2, 0], "censoring": ([1], [0])}, "censoring", None, "`entry`"),
        ({"tmin": 1.5, "tmax": 1}, "tmin", None, "less than `tmax`"),
        ({"entry": [0, 0, 2]}, "entry", None, "one value for each"),
    ],
)
def test_refusals(options, argument, position, words):
    with pytest.raises(sc.InputError, match=words) as caught:
        sc.uno([1, 2, 3, 4], [1, 0, 1, 0], [4, 3, 2, 1], **options)
    assert (caught.value.argument, caught.value.position) == (argument, position)


@pytest.mark.parametrize(
    ("early", "kind"), [([1, 0], sc.CensoringError), ([1, 1], sc.CensoringWarning)]
)
def test_a_tiny_early_risk_set_is_given_a_tmin_that_works(early, kind):
    cohort = weibull_cohort()
    # Two enter first. Either the second leaves before the first's event, or it outlasts it.
    time = np.append([0.5, 3.5 if early[1] else 0.25], cohort.time + 1)
    data = time, np.append([1, 0], cohort.event), np.append([9, 0], cohort.risk)
    entry = np.append([0, 0], np.ones(200))
    with pytest.raises(kind) as caught:
        sc.uno(*data, entry=entry)
    tmin = float(re.search(r"tmin=([\d.]*\d)", str(caught.value))[1])
    assert sc.uno(*data, entry=entry, tmin=tmin).estimate > 0.6


def warnings_of(index, *data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        index(*data, **options)
    return " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize("shuffled", [False, True])
def test_rows_that_continue_one_another_need_ids_only_where_those_matter(shuffled):
    cohort, rng = weibull_cohort(tied=True), np.random.default_rng(0)
    pieces = start_stop.split(rng, np.zeros(200), cohort.time, cohort.event, cohort.times)
    order = slice(None) if shuffled else np.lexsort([pieces[0], pieces[3]])
    entry, time, event, row = (one[order] for one in pieces)
    told = functools.partial(warnings_of, sc.harrell, time, event, cohort.risk[row], entry=entry)
    assert "standard error is by row" in told()
    assert "taken for censored" in told(se=False, convention="strict")
    assert told(se=False) == told(cluster=row) == told(id=row) == ""


def test_whole_ages_that_match_by_chance_are_no_cause_for_a_warning():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        entry = rng.integers(50, 70, 30 + 20 * seed)
        time = entry + rng.integers(1, 15, len(entry))
        told = warnings_of(sc.harrell, time, rng.random(len(time)) < 0.5, entry, entry=entry)
        assert "`id`" not in told


def test_curves_conditional_on_entry_are_pointed_out():
    rng = np.random.default_rng(0)
    rate, entry, grid = rng.lognormal(size=200), rng.random(200), np.linspace(0, 4, 81)
    data = (entry + rng.exponential(1 / rate)).clip(max=4), rng.random(200) < 0.8
    data[1][data[0] == 4] = False
    conditional = np.exp(-rate[:, None] * (grid - entry[:, None]).clip(min=0))
    assert "own entry" in warnings_of(sc.antolini, *data, conditional, grid, entry=entry)
    assert not warnings_of(sc.antolini, *data, np.exp(-np.outer(rate, grid)), grid, entry=entry)


def test_rows_are_put_in_order_however_close_their_entries():
    entry, time = [2e-20, 0, 1e-20, 0, 5], [9, 1e-20, 2e-20, 3, 7]
    result = sc.harrell(time, [1, 0, 0, 1, 1], [1, 1, 1, 3, 2], entry=entry, id=[0, 0, 0, 1, 2])
    assert (result.concordant, result.comparable, result.n_subjects) == (2, 2, 3)


@quiet
@pytest.mark.parametrize("n_strata", [3, 300])
def test_few_large_strata_and_many_small_ones(n_strata):
    rng = np.random.default_rng(0)
    entry, time, event, subject = start_stop.random_rows(rng, 600, 12, recurrent=True)
    risk, strata = rng.random(len(time)), subject % n_strata
    own = (strata[:, None] == strata) & (event[:, None] > 0) & (entry < time[:, None])
    own &= (time > time[:, None]) | ((time == time[:, None]) & (event == 0))
    found = sc.harrell(time, event, risk, entry=entry, id=subject, strata=strata)
    assert (found.comparable, found.concordant) == (own.sum(), own[risk[:, None] > risk].sum())


def test_a_scorer_takes_tmin():
    cohort = weibull_cohort()
    y = np.rec.fromarrays([cohort.event.astype(bool), 100 * cohort.time])
    model = SimpleNamespace(predict=lambda X: X)
    expected = sc.uno(100 * cohort.time, cohort.event, cohort.risk, tmin=80).estimate
    assert sc.scorer("uno", tmin=80)(model, cohort.risk, y) == expected
