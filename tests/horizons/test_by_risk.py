"""Weights within groups of predicted risk, against a count from the formula and against nudges."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import survconcord as sc

AT, N = 1.0, 150
pytestmark = pytest.mark.filterwarnings("ignore::survconcord.SurvConcordWarning")


def cohort(design):
    rng = np.random.default_rng(1)
    x = rng.normal(size=2 * N)
    failure, dropout = rng.exponential(3 * np.exp(-0.6 * x)), rng.exponential(4 * np.exp(-0.3 * x))
    entry = rng.uniform(0, 0.8, 2 * N) * (rng.random(2 * N) < 0.4) * ("entry" in design)
    time, event = np.minimum(failure, entry + dropout), (failure < entry + dropout) * 1
    if "ties" in design:
        time, entry = np.ceil(10 * time) / 10, np.floor(10 * entry) / 10
    rows = np.flatnonzero(time > entry)[:N]
    options = {"censoring": "by_risk"}
    if "entry" in design:
        options["entry"] = entry[rows]
    if "causes" in design:
        event, options["cause"] = event * (1 + (rng.random(2 * N) < 0.3)), 1
    if "strata" in design:
        options["strata"] = np.arange(N) % 2
    if "tmin" in design:
        options["tmin"] = 0.15
    risk = -np.expm1(-np.exp(0.6 * x[rows]) / 3)
    return SimpleNamespace(data=(time[rows], event[rows], risk), entry=entry[rows], options=options)


def chance(found, weights, t, member):
    """K(t-) in the group of subject `member`: those at risk, over the size and S(t-)."""
    time, event, risk = found.data
    group = risk.argsort().argsort() * 5 // N
    w, entry = weights * (group == group[member]), found.entry

    def at_risk(u):
        return w @ ((entry < u) & (u <= time))

    def survival(times):
        return np.prod([1 - w @ ((time == u) & (event > 0)) / at_risk(u) for u in times])

    steps = np.unique(time[(event > 0) & (w > 0)])
    size = sum(w[i] / survival(steps[steps <= entry[i]]) for i in np.flatnonzero(w))
    return at_risk(t) / size / survival(steps[steps < t])


@pytest.mark.parametrize("design", ["plain", "ties", "entry", "entry ties causes"])
def test_estimates(design):
    found, w = cohort(design), np.random.default_rng(0).uniform(0.5, 2, N)
    (time, event, risk), options = found.data, found.options | {"weights": w}
    known = ((event > 0) | (time >= AT)) & (found.entry < AT)
    W = np.array(
        [w[i] / chance(found, w, min(time[i], AT), i) if known[i] else 0 for i in range(N)]
    )
    case = (event == 1) & (time <= AT)
    assert sc.brier(*found.data, at=AT, **options).estimate == pytest.approx(
        np.average((case - risk) ** 2, weights=W), abs=1e-12
    )
    pairs = np.outer(W * case, W * ~case)
    assert sc.auc(*found.data, at=AT, **options).estimate == pytest.approx(
        np.average(risk[:, None] > risk, weights=pairs), abs=1e-12
    )
    observed = sc.calibration(*found.data, at=AT, **options).observed
    assert observed == pytest.approx(np.average(case, weights=W), abs=1e-12)

    pairs, first = np.zeros((N, N)), risk.argsort()[:: N // 5]
    for i in np.flatnonzero(case):
        later = (time > time[i]) | ((time == time[i]) & (event == 0))
        at_risk = later & (found.entry < time[i])
        of_groups = np.array([chance(found, w, time[i], j) for j in first])
        controls = w * at_risk / of_groups[risk.argsort().argsort() * 5 // N]
        pairs[i] = W[i] * (controls + W * ((event == 2) & (time <= time[i])))
    assert sc.uno(*found.data, tmax=AT, **options).estimate == pytest.approx(
        np.average(risk[:, None] > risk, weights=pairs), abs=1e-12
    )


def slope(*data, **options):
    return sc.calibration(*data, at=AT, method="binomial", **options).slope


def intercept(*data, **options):
    return sc.calibration(*data, at=AT, method="binomial", **options).intercept


def ratio(*data, **options):
    return sc.calibration(*data, at=AT, **options).observed_expected


MEASURES = {
    "uno": partial(sc.uno, tmax=AT),
    "uno, strict": partial(sc.uno, tmax=AT, convention="strict"),
    "auc, pec": partial(sc.auc, at=AT, convention="pec"),
    "scaled_brier": partial(sc.scaled_brier, at=AT),
    **{"slope": slope, "intercept": intercept, "ratio": ratio},
}


@pytest.mark.usefixtures("both_paths")
@pytest.mark.parametrize("design", ["ties strata", "entry ties causes", "entry tmin"])
@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("censoring", ["by_risk", None])
def test_influence_is_the_derivative_in_the_case_weight(design, name, censoring):
    if censoring is None and name not in ("slope", "intercept", "ratio"):
        return  # the default weights of the others have tests of their own
    found, rng = cohort(design), np.random.default_rng(0)
    measure = partial(MEASURES[name], *found.data, **found.options | {"censoring": censoring})
    w, direction = rng.uniform(0.5, 2, N), rng.normal(size=N)
    up, down = (measure(weights=w + step * direction).estimate for step in (1e-5, -1e-5))
    assert measure(weights=w).influence @ direction == pytest.approx((up - down) / 2e-5, abs=1e-7)


@pytest.mark.parametrize("convention", ["strict", "survival", "pec", "sksurv"])
def test_one_group_is_the_default(convention):
    time, event, _ = cohort("ties").data
    for measure in (partial(sc.brier, at=AT), partial(sc.uno, tmax=AT)):
        same = partial(measure, time, event, np.full(N, 0.3), convention=convention)
        ours, default = same(censoring="by_risk"), same()
        assert ours.estimate == pytest.approx(default.estimate, abs=1e-14)
        assert getattr(ours, "comparable", 0) == pytest.approx(
            default._weighting().sum() if hasattr(default, "comparable") else 0
        )


def test_a_group_that_is_lost_early_is_merged():
    time, event, risk = cohort("plain").data
    top = risk > np.quantile(risk, 0.75)
    time, event = np.where(top, np.minimum(time, 0.5), time), event * ~(top & (time > 0.5))
    table = sc.brier(time, event, risk, at=AT, censoring="by_risk").by_time
    assert table["cases"][0] + table["controls"][0] == pytest.approx(N)


def test_it_reaches_the_analyses():
    time, event, risk = cohort("plain").data
    grid, other = np.linspace(0, 2, 41), np.roll(risk, 1) + risk
    models = {"curves": ((1 - risk[:, None]) ** grid, grid), "score": other}
    options = {"censoring": "by_risk", "at": AT, "tmax": AT}
    found = sc.evaluate(
        time, event, models, calibration="binomial", n_resamples=20, rng=0, **options
    )
    alone = sc.auc(time, event, other, at=AT, censoring="by_risk")
    assert found.results["score"]["auc"].estimate == alone.estimate
    assert found.calibration["curves"].slope == pytest.approx(
        slope(time, event, risk, censoring="by_risk")
    )
    assert "within groups of predicted risk" in found.methods()
    resampled = sc.bootstrap(time, event, models, n_resamples=200, rng=0, **options).table
    np.testing.assert_allclose(resampled["standard_error"], found.table["standard_error"], rtol=0.2)
    learner = {"m": lambda X, t, e, new: new[:, 0]}
    folds = sc.cross_validate(time, event, learner, other[:, None], cv=2, rng=0, **options)
    assert folds.results["m"]["auc"].estimate == pytest.approx(alone.estimate, abs=0.03)
