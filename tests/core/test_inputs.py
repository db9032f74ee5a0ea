"""Input as people bring it: what is accepted, and what each error says."""

import enum
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import require

N = 60
COHORT = weibull_cohort(N, 8)
# Values that float32 holds exactly, so that every container holds the same numbers.
TIME, EVENT = np.ceil(COHORT.time * 32), COHORT.event
SURV, TIMES = np.round(COHORT.surv * 1024) / 1024, COHORT.times * 32
RISK = np.round(COHORT.risk * 8)
GOOD = {"time": TIME, "event": EVENT, "surv": SURV, "times": TIMES}


def td_uno(**changes):
    return sc.td_uno(**GOOD | changes)


def changed(array, position, value, dtype=float):
    array = np.array(array, dtype=dtype)
    array[position] = value
    return array


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def tensor(array):
    return require("torch").tensor(array, requires_grad=array.dtype.kind == "f")


CONTAINERS = {
    "list": lambda x: x.tolist(),
    "pandas": lambda x: pd.Series(x) if x.ndim == 1 else pd.DataFrame(x),
    "nullable": lambda x: (pd.Series(x) if x.ndim == 1 else pd.DataFrame(x)).convert_dtypes(),
    "integer": lambda x: x.astype(np.int16) if x.ndim == 1 else x,
    "float32": lambda x: x.astype(np.float32),
    "float16": lambda x: x.astype(np.float16),
    "big-endian": lambda x: x.astype(">f8"),
    "object": lambda x: x.astype(object),
    "read-only": read_only,
    "strided": lambda x: np.stack([x, x], axis=-1)[..., 0],
    "reversed": lambda x: x[::-1].copy()[::-1],
    "column-major": np.asfortranarray,
    "column": lambda x: x[:, None] if x.ndim == 1 else x,
    "unmasked": np.ma.array,
    "torch": tensor,
}


@pytest.mark.parametrize("convert", CONTAINERS.values(), ids=CONTAINERS)
@pytest.mark.usefixtures("both_paths")
def test_any_container_gives_the_same_result_and_is_left_unchanged(convert):
    given = {name: convert(value.copy()) for name, value in GOOD.items()}
    risk = convert(RISK.copy())
    before = pickle.dumps([repr(given), repr(risk)])
    assert sc.td_uno(**given).to_dict() == td_uno().to_dict()
    on_scores = sc.uno(given["time"], given["event"], risk)
    assert on_scores.to_dict() == sc.uno(TIME, EVENT, RISK).to_dict()
    assert pickle.dumps([repr(given), repr(risk)]) == before


def test_time_zero_and_infinite_risks():
    result = sc.harrell([0, -0.0, 1, 2], [1, 1, 1, 0], [np.inf, np.inf, np.inf, -np.inf])
    assert (result.concordant, result.tied, result.comparable) == (3, 2, 5)


def test_rounding_noise_in_curves_passes():
    surv = np.column_stack([np.full(N, 1 + 1e-7), SURV, SURV[:, -1] + 1e-7, np.full(N, -1e-7)])
    assert td_uno(surv=surv, times=[0, *TIMES, 100, 101]).estimate == td_uno().estimate


def test_the_whole_message():
    with pytest.raises(sc.InputError) as caught:
        td_uno(surv=changed(SURV, ([41, 7], [0, 2]), np.nan))
    assert str(caught.value) == (
        "`surv` must have no missing values; 2 values break this, the first at row 7, column 2 "
        "(nan). Fill them in, or remove those subjects from every argument."
    )
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.argument, error.position) == ("surv", (7, 2))
    assert "row 8, column 3" in error.describe(origin=1)
    assert isinstance(error, ValueError)


SHUFFLED = pd.Series(EVENT).sample(frac=1, random_state=0)
REFUSED = [
    ({"event": EVENT + 1}, r"`event` .* codes seen are 1, 2\. .* event == 2"),
    ({"event": np.arange(N) % 3}, r"codes seen are 0, 1, 2\. .* td_uno_competing"),
    ({"event": TIME}, "not swapped"),
    ({"event": np.where(EVENT, "dead", "alive")}, "`event` must hold numbers"),
    ({"event": changed(EVENT, 3, np.nan)}, "`event` must have no missing .* position 3"),
    ({"event": pd.array(changed(EVENT, 3, None, object), "boolean")}, "missing .* position 3"),
    ({"event": EVENT[1:]}, "each of the 60 subjects; got 59"),
    ({"time": changed(TIME, 5, None, object)}, "`time` must have no missing .* position 5"),
    ({"time": np.ma.masked_where(np.arange(N) == 4, TIME)}, "missing .* position 4"),
    ({"time": changed(TIME, 5, "?", object)}, r"must hold numbers.* position 5 \('\?'\)"),
    ({"time": changed(TIME, 2, -1)}, r"not negative; 1 value .* position 2 \(-1.0\)"),
    ({"time": changed(TIME, 2, np.inf)}, "`time` must be finite"),
    ({"time": TIME.astype("m8[D]")}, "timedelta64"),
    ({"time": SURV}, r"vector or a single column; got shape \(60, 8\)"),
    ({"time": pd.Series(TIME), "event": SHUFFLED}, "`event` must have the same pandas index"),
    ({"event": SHUFFLED, "surv": pd.DataFrame(SURV)}, "`surv` must have the same pandas index"),
    ({"time": pd.Series(TIME), "weights": SHUFFLED + 1}, "`weights` must have the same pandas"),
    ({"surv": SURV.T}, r"shape \(60, 8\) .* got shape \(8, 60\).* transpose"),
    ({"surv": SURV[1:]}, "a row for each subject"),
    ({"surv": RISK}, "use harrell or uno"),
    ({"surv": [[1, 0.5], [1]]}, "different lengths"),
    ({"surv": 1 - SURV}, "never rise .* not 1 - S, a hazard"),
    ({"surv": np.asfortranarray(1 - SURV)}, "never rise"),
    ({"surv": CONTAINERS["strided"](1 - SURV)}, "never rise"),
    ({"surv": 100 * SURV}, "between 0 and 1.* percentages"),
    ({"surv": changed(SURV, (9, -1), -0.6)}, "between 0 and 1.* row 9, column 7"),
    ({"surv": changed(SURV, (slice(None), 0), np.inf)}, "between 0 and 1; 60 values"),
    ({"times": None}, "`times` must give the time of each column"),
    ({"times": TIMES[1:]}, "one value for each column"),
    ({"times": TIMES[::-1]}, "rise strictly"),
    ({"times": changed(TIMES, 1, TIMES[0])}, "rise strictly.* position 1"),
    ({"weights": -np.ones(N)}, "`weights` must be finite and not negative"),
    ({"strata": ["a"] * (N - 1) + [np.nan]}, "`strata` must have no missing .* position 59"),
    ({"cluster": np.zeros(N)}, "at least two clusters"),
    ({"cluster": EVENT, "weights": EVENT}, "two clusters that have weight"),
    ({"time": pd.Series(list(SURV))}, "`time` must hold numbers"),
    ({"censoring": sc.CensoringCurves(SURV)}, "needs a grid"),
    ({"tmax": -1}, "`tmax` must be a single number"),
    ({"tmax": np.nan}, "`tmax` must be a single number"),
    ({"eps": 2}, "`eps` must be a single number from 0 to 1"),
    ({"se": "no"}, "`se` must be True or False"),
    ({"convention": "R"}, "one of strict, paper"),
    ({"interpolation": "cubic"}, "'previous', 'next', 'linear'"),
    ({"rank_by": "risk"}, "'survival', 'hazard'"),
    ({"censoring": "km"}, "`censoring` must be None"),
    ({"censoring": (TIME, EVENT + 1)}, "`censoring event`"),
    ({"censoring": (TIME, EVENT, EVENT)}, "Pass `strata` too"),
    ({"censoring": (TIME, EVENT, np.zeros(N)), "strata": np.arange(N) % 2}, "every stratum"),
    ({"censoring": lambda t: t / 100}, "never rises"),
    ({"censoring": lambda t: np.ones((N, len(t)))}, "use CensoringCurves"),
    ({"censoring": sc.CensoringCurves(1 - SURV, TIMES)}, "`censoring` must never rise"),
    ({"cluster": np.arange(N), "se": False}, "cannot go with se=False"),
    ({"rank_by": "hazard", "interpolation": "next"}, "no effect"),
]


@pytest.mark.parametrize(("changes", "message"), REFUSED, ids=[m for _, m in REFUSED])
@pytest.mark.usefixtures("both_paths")
def test_refused(changes, message):
    with pytest.raises(sc.InputError, match=message):
        td_uno(**changes)


def test_refused_by_the_other_indices():
    for call, message in [
        (lambda: sc.harrell(TIME, EVENT, changed(RISK, 1, np.nan)), "`risk` .* position 1"),
        (lambda: sc.harrell(TIME, EVENT, SURV), "For curves, use td_uno"),
        (lambda: sc.harrell(TIME, SHUFFLED, pd.Series(RISK)), "`risk` must have the same pandas"),
        (lambda: sc.antolini(**GOOD, convention="pycox_adjusted", weights=TIME), "combined"),
        (lambda: sc.uno_at(**GOOD, at=np.inf), "`at`"),
        (lambda: sc.uno_at(TIME, EVENT, 1 - SURV, TIMES, at=30), "never rise"),
        (lambda: sc.td_uno_competing(TIME, EVENT, SURV, TIMES, cause=1), "`incidence` .* fall"),
        (lambda: sc.td_uno_competing(TIME, EVENT, 1 - SURV, TIMES, cause=0), "`cause`"),
        (lambda: sc.td_uno_competing(TIME, EVENT / 2, 1 - SURV, TIMES, cause=1), "the causes"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            call()


@pytest.mark.parametrize(
    ("time", "event", "options", "reason"),
    [
        ([], [], {}, "no subjects"),
        ([1], [1], {}, "only one subject"),
        ([1, 2, 3], [0, 0, 0], {}, "no events"),
        ([2, 2, 2], [1, 1, 1], {}, "all times are equal"),
        ([1, 2, 3], [0, 0, 1], {}, "every event comes last"),
        ([1, 2], [1, 1], {"strata": ["a", "b"]}, "in no stratum"),
        ([1, 2], [1, 0], {"weights": [0, 1]}, "positive weight"),
        ([3, 4], [1, 0], {"tmax": 2}, "tmax=2 .* first is at time 3"),
    ],
)
def test_no_comparable_pairs(time, event, options, reason):
    with pytest.raises(sc.NoComparablePairsError, match=reason):
        sc.uno(time, event, np.arange(len(time)), **options)


def suggested_tmax(problem):
    return float(re.search(r"tmax=(\d+(\.\d+)?)", str(problem)).group(1))


def test_reversed_risks_get_a_hint_and_are_not_flipped():
    with pytest.warns(sc.DirectionWarning, match="higher for an earlier event") as caught:
        reversed_ = sc.harrell(TIME, EVENT, -RISK)
    assert reversed_.estimate == pytest.approx(1 - sc.harrell(TIME, EVENT, RISK).estimate)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("convention", ["strict", "survival"])
def test_events_beyond_the_grid(convention):
    short = {"surv": SURV[:, :4], "times": TIMES[:4], "convention": convention}
    late = (EVENT & (TIMES[3] < TIME)).sum()
    with pytest.warns(sc.GridWarning, match=f"{late} event.* beyond the grid") as caught:
        td_uno(**short)
    mended = td_uno(**short, tmax=suggested_tmax(caught[0].message))
    assert mended.by_time.cases.sum() == EVENT.sum() - late


def test_a_grid_in_other_units():
    with pytest.warns(sc.GridWarning, match="same units"):
        td_uno(times=TIMES / 365)
    with pytest.warns(sc.GridWarning, match="same units"):
        td_uno(times=TIMES * 365, interpolation="linear")


def test_events_before_the_grid():
    with pytest.warns(sc.GridWarning, match="tied because .* interpolation='next'"):
        td_uno(surv=SURV[:, 3:], times=TIMES[3:])
    assert td_uno(surv=SURV[:, 3:], times=TIMES[3:], interpolation="next").estimate > 0.6


@pytest.mark.parametrize(("at", "message"), [(1, "precedes the grid"), (500, "beyond the grid")])
def test_a_horizon_outside_the_grid(at, message):
    with pytest.warns(sc.GridWarning, match=message):
        sc.uno_at(**GOOD, at=at)


def test_g_of_zero_matters_only_where_there_are_pairs():
    data, options = ([1, 2, 3, 4], [1, 1, 1, 1], [4, 3, 2, 1]), {"convention": "strict", "eps": 0}
    assert sc.uno(*data, censoring=lambda t: 1.0 * (t < 4), **options).estimate == 1
    with pytest.raises(sc.CensoringError, match="is 0 at time 3") as caught:
        sc.uno(*data, censoring=lambda t: 1.0 * (t < 3), **options)
    tmax = suggested_tmax(caught.value)
    assert sc.uno(*data, censoring=lambda t: 1.0 * (t < 3), tmax=tmax, **options).comparable == 5


def test_a_floor_that_bites_is_warned_of_and_recorded():
    with pytest.warns(sc.CensoringWarning, match="below eps=0.8"):
        result = td_uno(eps=0.8)
    table = result.by_time
    assert result.n_floored == table.floored.sum() == (table.g_case < 0.8).sum() > 0
    assert f"reached at {result.n_floored}" in str(result)


def test_times_beyond_the_training_data():
    with pytest.warns(sc.CensoringWarning, match="beyond the training data"):
        table = td_uno(censoring=([10, 20, 30], [0, 1, 1])).by_time
    assert table.g_case[table.time > 30].to_numpy() == pytest.approx(2 / 3)


def test_a_known_g_written_for_one_time():
    one_at_a_time = td_uno(censoring=lambda t: 1 if t < 40 else 0.5)
    assert one_at_a_time.estimate == td_uno(censoring=lambda t: np.where(t < 40, 1, 0.5)).estimate


@pytest.mark.parametrize("interpolation", ["previous", "next", "linear"])
@pytest.mark.parametrize(
    ("time_type", "grid"),
    [
        (np.float64, np.float32(np.arange(1, 9) / 10)),
        (np.float32, np.arange(1, 9) / 10),
        (np.float64, np.arange(0.1, 0.81, 0.1)),
        (np.float64, np.full(8, 0.1).cumsum()),
    ],
)
def test_rounding_does_not_move_a_time_off_the_grid(time_type, grid, interpolation):
    period = np.ceil(TIME / 12)
    expected = td_uno(time=period, times=np.arange(1, 9)).estimate
    rounded = td_uno(time=time_type(period / 10), times=grid, interpolation=interpolation)
    assert rounded.estimate == expected


@pytest.mark.filterwarnings("ignore::survconcord.TieWarning")
def test_grid_times_a_hair_apart_stay_apart():
    times = [1, np.nextafter(1, 2), 3]
    surv = [[0.5, 0.5, 0], [0.9, 0.1, 0], [0.8, 0.2, 0]]
    for interpolation in ("previous", "next", "linear"):
        assert sc.antolini(times, [1, 1, 0], surv, times, interpolation=interpolation).estimate == 1


def test_the_grid_of_a_per_subject_g_is_checked():
    with pytest.warns(sc.GridWarning, match="grid of `censoring` .* same units"):
        td_uno(censoring=sc.CensoringCurves(SURV**0.1, TIMES * 365))
    with pytest.warns(sc.CensoringWarning, match="beyond .* the end of its grid"):
        td_uno(censoring=sc.CensoringCurves(SURV[:, :3] ** 0.1, TIMES[:3]))


def test_any_labels_make_strata():
    arms = list(enum.Enum("Arm", "A B"))
    expected = td_uno(strata=np.arange(N) % 2).estimate
    for labels in (arms, [("a", 1), ("a", 2)], [[1], [2]], [1, "b"]):
        assert td_uno(strata=labels * (N // 2)).estimate == pytest.approx(expected)


def test_training_outcomes_as_a_structured_array():
    y = np.rec.fromarrays([EVENT, TIME + 1])
    assert td_uno(censoring=y).estimate == td_uno(censoring=(TIME + 1, EVENT)).estimate
