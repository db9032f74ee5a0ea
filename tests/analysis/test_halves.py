"""Errors from halves, against cross-validations of each half as a data set of its own."""

import json
import pickle

import numpy as np
import pytest
from scipy import special, stats

import survconcord as sc
from support.environment import require

pytestmark = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")

N, M = 240, 3
RNG = np.random.default_rng(5)
X = RNG.normal(size=(N, 2))
FAILURE, DROPOUT = RNG.exponential(5 * np.exp(-X[:, 0])), RNG.uniform(0, 15, N)
TIME, EVENT = np.minimum(FAILURE, DROPOUT), FAILURE < DROPOUT
ROWS, GRID = np.arange(N), np.linspace(0, 16, 65)
CV = [(k != ROWS % 3, k == ROWS % 3) for k in range(3)]
DESIGNS = {
    "plain": {},
    "weights and strata": {"weights": RNG.uniform(1, 2, N), "strata": ROWS % 2},
    "cluster": {"cluster": ROWS % 24},
    "entry": {"entry": np.minimum(TIME / 2, 0.2) * (ROWS % 2)},
    "pycox": {"convention": "pycox"},
    "remedies": {"censoring": "by_risk", "calibration": "binomial"},
    "cause": {"cause": 1},
}


def run(rows=ROWS, calls=None, **options):
    def learner(column):
        def fit(train, time, event, test):
            if calls is not None and column == 0:
                calls.append(np.union1d(train, test))
            slope = np.corrcoef(X[train, column], event > 0)[0, 1] * 2
            surv = np.exp(-np.outer(np.exp(slope * X[test, column]), GRID / 5))
            return (0.7 * (1 - surv) if "cause" in options else surv), GRID

        return fit

    options = {k: x[rows] if isinstance(x, np.ndarray) else x for k, x in options.items()}
    event = EVENT * (1 + (ROWS % 4 == 0)) if "cause" in options else EVENT
    models, cv = {"a": learner(0), "b": learner(1)}, [(a[rows], b[rows]) for a, b in CV]
    defaults = {"cv": cv, "at": 3, "tmax": 3, "rng": 0}
    return sc.cross_validate(TIME[rows], event[rows], models, rows, **defaults | options)


@pytest.mark.parametrize("design", DESIGNS)
def test_errors_are_those_of_separate_cross_validations_of_the_halves(design):
    calls, options = [], DESIGNS[design]
    found, plain = run(calls=calls, n_halves=M, **options), run(**options)
    halves = calls[3::3]
    assert len(halves) == 2 * M
    unit = options.get("cluster", ROWS)
    for a, b in zip(halves[::2], halves[1::2], strict=True):
        assert sorted([*a, *b]) == list(ROWS)
        assert len(a) == len(b)
        assert not set(unit[a]) & set(unit[b])
    separate = [run(half, **options) for half in halves]

    def error(read):
        values = np.array([read(one) for one in separate], float)
        return pytest.approx(np.sqrt(np.mean((values[::2] - values[1::2]) ** 2, axis=0) / 4))

    assert found.table.estimate.equals(plain.table.estimate)
    assert found.table.standard_error.to_numpy() == error(lambda one: one.table.estimate)
    gaps = found.differences
    assert gaps.standard_error.to_numpy() == error(lambda one: one.differences.difference)
    t, ratio = stats.t(M), (gaps.difference / gaps.standard_error).abs()
    assert gaps.pvalue.to_numpy() == pytest.approx(2 * t.sf(ratio))
    assert np.allclose(gaps.ci_high - gaps.difference, t.ppf(0.975) * gaps.standard_error)
    for name in found.calibration["a"].estimates.keys() - {"ici", "e50", "e90"}:
        expected = error(lambda one, name=name: one.calibration["a"].estimates[name])
        assert found.calibration["a"].estimates[name].standard_error == expected


def test_every_view_of_a_result_has_the_interval_from_halves(tmp_path):
    found = pickle.loads(pickle.dumps(run(n_halves=M)))
    result, t = found.results["a"]["brier"], stats.t(M).ppf(0.975)
    margin = t * result.standard_error / (result.estimate * (1 - result.estimate))
    expected = pytest.approx(special.expit(special.logit(result.estimate) + np.r_[-margin, margin]))
    assert result.confidence_interval() == expected
    for table in (found.table, found.by_time):
        row = table[(table.model == "a") & (table["index"] == "brier")].iloc[-1]
        assert [row.ci_low, row.ci_high] == expected
    assert result.by_time[["ci_low", "ci_high"]].to_numpy()[0] == expected
    earlier = found.by_time.standard_error.to_numpy(), run().by_time.standard_error.to_numpy()
    assert not np.isclose(*earlier).any()

    a, b = (one.slope for one in found.calibration.values())
    assert found.calibration["a"].confidence_interval("slope")[1] == pytest.approx(
        a + t * a.standard_error
    )
    paired = sc.compare(a, b)
    assert paired.pvalue == pytest.approx(2 * stats.t(M).sf(abs(a - b) / paired.standard_error))
    with pytest.raises(sc.InputError, match="the same halves"):
        sc.compare(a, run(n_halves=M, rng=1).calibration["b"].slope)

    document = json.loads(json.dumps(found.to_dict()))["results"]["a"]["brier"]
    assert (document["degrees_of_freedom"], document["settings"]["n_halves"]) == (M, M)
    assert "allow for refitting" in str(found)
    assert "influence" not in found.methods() + result.methods()
    require("matplotlib")
    found.to_html(tmp_path / "report.html")
    assert "Nadeau" in (tmp_path / "report.html").read_text()


def test_without_halves_the_result_says_what_is_left_out():
    found = run()
    assert "n_halves=10" in str(found)
    assert "n_halves=10" in found._repr_html_()
    assert "n_halves" not in str(run(se=False))


def test_a_probability_and_a_score_get_errors_from_halves():
    risk = 1 - np.exp(-0.6 * np.exp(X[:, 0]))
    models = {
        "risk": lambda *data: sc.Probability(np.c_[risk / 2, risk][data[3]], at=[1, 3]),
        "score": lambda *data: X[data[3], 0],
    }
    found = sc.cross_validate(TIME, EVENT, models, ROWS, at=3, n_halves=M, rng=0)
    assert (found.table.standard_error > 0).all()
    assert found.differences.standard_error.tolist() == [0, 0, 0]


def test_halves_that_fail_are_counted():
    def failing(limit):
        calls = iter(range(1000))
        return lambda *data: X[data[3], 0] if next(calls) < limit else 1 / 0

    options = {"cv": 2, "n_halves": 4, "tmax": 3, "rng": 0}
    with pytest.warns(sc.SurvConcordWarning, match="1 of the 4 halvings .* ZeroDivisionError"):
        found = sc.cross_validate(TIME, EVENT, {"m": failing(2 + 3 * 4)}, ROWS, **options)
    assert found.results["m"]["uno"].degrees_of_freedom == 3
    with pytest.raises(sc.InputError, match="3 of the 4 halvings"):
        sc.cross_validate(TIME, EVENT, {"m": failing(2 + 4)}, ROWS, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_halves": 1}, "at least 2"),
        ({"n_halves": 2.5}, "n_halves"),
        ({"se": False}, "no effect"),
        ({"small_sample": True}, "no effect"),
        ({"cluster": ROWS % 3}, "four clusters"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(sc.InputError, match=words):
        run(**{"n_halves": M} | options)
