"""The measures at a horizon against riskRegression, pec, scikit-survival and SurvivalEVAL."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from crossvalidation.reference import call, outcomes
from crossvalidation.samples import design, simulate, training_outcomes
from support.environment import require

# These samples are for agreement, and do not meet every assumption.
pytestmark = pytest.mark.filterwarnings("ignore:.*(seems to depend on|assumes|holds only 3)")
MEASURES = {"auc": sc.auc, "brier": sc.brier, "scaled_brier": sc.scaled_brier}
tied_or_not = pytest.mark.parametrize("tied", [True, False], ids=["tied", "continuous"])
one_or_two = pytest.mark.parametrize("causes", [1, 2])


def prepared(tied, causes, n=200):
    """A sample, three horizons, the risks by each, and the arguments that say the same to us."""
    sample = simulate(tied=tied, censored=0.4, n=n)
    columns = np.arange(3) + 1 if tied else sample.times.searchsorted([1, 2, 3.5])
    at, curves, options = sample.times[columns], sample.surv, {}
    risk = 1 - curves[:, columns]
    if causes == 2:
        other = np.random.default_rng(3).random(len(risk)) < 0.3
        sample = replace(sample, event=sample.event * (1 + other))
        curves, risk, options = 0.7 * (1 - curves), 0.7 * risk, {"cause": 1}
    return sample, at, risk, (sample.time, sample.event, curves, sample.times), options


@tied_or_not
@one_or_two
def test_score(agree, tied, causes):
    sample, at, risk, arguments, options = prepared(tied, causes)
    theirs = call("score_horizons", outcomes(sample), risk, at)
    for name, measure in MEASURES.items():
        results = [measure(*arguments, at=t, convention="pec", **options) for t in at]
        ours = [result.estimate for result in results]
        agree(f"`{name}`", "riskRegression `Score`", ours, theirs[name])
        if not tied:  # nobody is censored at a horizon
            ours = [measure(*arguments, at=t, **options).estimate for t in at]
            agree(f"`{name}`", "riskRegression `Score`", ours, theirs[name])
        if not tied and name != "scaled_brier":  # Score approximates the influence through G
            errors = [result.standard_error for result in results]
            np.testing.assert_allclose(errors, theirs[f"{name}_se"], rtol=0.02)


@one_or_two
def test_errors_that_allow_for_a_cox_model_of_censoring(causes):
    """Score approximates the influence through G, and divides by n - 1."""
    rng = np.random.default_rng(0)
    z = rng.normal(size=600)
    failure, dropout = rng.exponential(np.exp(-z)), rng.exponential(1.5 * np.exp(-0.7 * z))
    event = (failure < dropout) * rng.integers(1, causes + 1, 600)
    data = pd.DataFrame({"time": np.minimum(failure, dropout), "event": event, "z": z})
    risk, cause = -np.expm1(-0.7 * np.exp(z)) / causes, {"cause": 1} if causes > 1 else {}
    theirs = call("score_horizons", data, risk[:, None], 0.7)
    for name in ("auc", "brier"):
        g = sc.cox_censoring(data["time"], event, z, censoring_variance=True)
        ours = MEASURES[name](data["time"], event, risk, at=0.7, censoring=g, **cause)
        assert ours.estimate == pytest.approx(theirs[name], abs=1e-7)
        assert ours.standard_error == pytest.approx(theirs[f"{name}_se"], rel=0.01)
    fixed = sc.brier(
        data["time"],
        event,
        risk,
        at=0.7,
        censoring=sc.cox_censoring(data["time"], event, z),
        **cause,
    )
    assert f"gives {ours.standard_error:.4f}: pass censoring_variance=True" in fixed.notes[0]


@tied_or_not
@one_or_two
def test_binomial_calibration_is_a_weighted_glm(agree, tied, causes):
    sample, at, risk, _, options = prepared(tied, causes, n=400)
    ours = sc.calibration(
        sample.time, sample.event, risk[:, 1], at=at[1], method="binomial", n_groups=2, **options
    )
    theirs = call(
        """function(d, at) {
          d$any <- as.numeric(d$event > 0)
          G <- prodlim::prodlim(Hist(time, any) ~ 1, d, reverse = TRUE)
          known <- d$event > 0 & d$time <= at | d$time >= at
          d$w <- known / stepfun(G$time, c(1, G$surv), right = TRUE)(pmin(d$time, at))
          d$y <- d$event == 1 & d$time <= at
          d$z <- log(-log(1 - d$risk))
          fit <- function(f) glm(f, quasibinomial("cloglog"), d, w, epsilon = 1e-15, maxit = 200)
          knots <- quantile(d$z, c(0.1, 0.5, 0.9))
          smooth <- predict(fit(y ~ rms::rcs(z, knots)), type = "response")
          c(coef(fit(y ~ z))[2], coef(fit(y ~ offset(z))), mean(abs(smooth - d$risk)))
        }""",
        outcomes(sample, risk=risk[:, 1]),
        at[1],
    )
    agree("`calibration`, binomial", "`glm`", [ours.slope, ours.intercept, ours.ici], theirs, 1e-7)


def test_score_with_a_cox_model_of_censoring(agree):
    sample, at, risk, arguments, _ = prepared(tied=False, causes=1)
    data = outcomes(sample, z=sample.risk)
    theirs = call("score_horizons", data, risk, at, se=False)
    g = call(
        """function(d) {
          fit <- rms::cph(Surv(time, event == 0) ~ z, d, x = TRUE, y = TRUE, eps = 1e-6)
          riskRegression::predictCox(fit, newdata = d, times = sort(d$time))$survival
        }""",
        data,
    )
    censoring = sc.CensoringCurves(g, np.sort(sample.time))
    for name in ("auc", "brier"):
        ours = [MEASURES[name](*arguments, at=t, censoring=censoring).estimate for t in at]
        agree(f"`{name}`, a G for each subject", "riskRegression `Score`", ours, theirs[name])


@tied_or_not
@one_or_two
def test_pec(agree, tied, causes):
    sample, at, risk, arguments, options = prepared(tied, causes)
    theirs = call("pec_brier", outcomes(sample), risk, at)
    ours = sc.integrated_brier(*arguments, at=at, convention="pec", **options)
    agree("`brier`", "pec `pec`", ours.by_time["estimate"], theirs["brier"])
    agree("`integrated_brier`", "pec `crps`", ours.estimate, theirs["integrated"])


@tied_or_not
@pytest.mark.parametrize("trained", [False, True])
def test_scikit_survival(agree, tied, trained):
    metrics, util = require("sksurv.metrics"), require("sksurv.util")
    sample, at, risk, arguments, _ = prepared(tied, causes=1)
    time, event = training_outcomes(sample) if trained else (sample.time, sample.event)
    y = util.Surv.from_arrays(event, time), util.Surv.from_arrays(sample.event, sample.time)
    options = {"at": at, "convention": "sksurv", "censoring": y[0] if trained else None}
    by_time, mean = metrics.cumulative_dynamic_auc(*y, risk, at)
    ours = sc.mean_auc(*arguments, **options)
    agree("`auc`", "scikit-survival", ours.by_time["estimate"], by_time)
    agree("`mean_auc`", "scikit-survival", ours.estimate, mean)
    ours = sc.integrated_brier(*arguments, **options)
    by_time = metrics.brier_score(*y, 1 - risk, at)[1]
    agree("`brier`", "scikit-survival", ours.by_time["estimate"], by_time)
    integrated = metrics.integrated_brier_score(*y, 1 - risk, at)
    agree("`integrated_brier`", "scikit-survival", ours.estimate, integrated)


@tied_or_not
@one_or_two
def test_survivaleval(agree, tied, causes):
    areas = require("SurvivalEVAL.evaluations.discrimination.single_time.area_under_ro_curve")
    errors = require("SurvivalEVAL.evaluations.prediction_error.brier_score")
    sample, at, risk, arguments, options = prepared(tied, causes)
    y = sample.time, sample.event
    if causes == 1:
        auc = [areas.auc(1 - p, *y, t, *y, "IPCW") for p, t in zip(risk.T, at, strict=True)]
        brier = errors.brier_multiple_points(1 - risk, *y, *y, at)
    else:
        pairs = zip(risk.T, at, strict=True)
        auc = [areas.auc_cr_per_event(p, *y, t, *y, "IPCW") for p, t in pairs]
        brier = errors.brier_multiple_points_cr_per_event(risk, *y, *y, at)
    ours = sc.mean_auc(*arguments, at=at, **options).by_time["estimate"]
    agree("`auc`", "SurvivalEVAL", ours, auc)
    ours = sc.integrated_brier(*arguments, at=at, **options).by_time["estimate"]
    agree("`brier`", "SurvivalEVAL", ours, brier)


@tied_or_not
@one_or_two
def test_calibration(agree, tied, causes):
    require("lifelines")
    sample, at, risk, arguments, options = prepared(tied, causes)
    at, risk, data = at[1], risk[:, 1], outcomes(sample)
    ours = sc.calibration(*arguments, at=at, n_groups=4, **options)
    errors = ours.table.set_index("index")["standard_error"]

    theirs = call("observed_risk", data, at)
    found = [ours.observed_expected * risk.mean(), errors["observed"]]
    agree("`calibration`, observed risk", "survival `survfit`", found, [*theirs.values()])
    group = np.quantile(risk, [0.25, 0.5, 0.75]).searchsorted(risk)
    theirs = [[*call("observed_risk", data[group == k], at).values()] for k in np.unique(group)]
    found = ours.groups[["observed", "standard_error"]].to_numpy()
    agree("`calibration`, observed risk", "survival `survfit`", found, theirs)

    function, peer = [("cox", "survival `coxph`"), ("pseudo", "prodlim and `optim`")][causes - 1]
    theirs = call(f"{function}_calibration", data, risk, at)
    found = [ours.slope, errors["slope"], ours.ici, ours.e50, ours.e90]
    agree("`calibration`, slope and ICI", peer, found, [*theirs.values()][:5], 1e-6)
    order = risk.argsort()
    curve = np.interp(ours.curve["predicted"], risk[order], theirs["curve"][order])
    np.testing.assert_allclose(ours.curve["observed"], curve, atol=0.01)


@pytest.mark.parametrize("n", [200, 6000], ids=["whole", "from a thinned fit"])
@pytest.mark.parametrize("columns", [(), ("weights",), ("cluster",), ("weights", "cluster")])
def test_the_error_of_the_slope(agree, columns, n):
    require("lifelines")
    sample, at, risk, arguments, _ = prepared(tied=True, causes=1, n=n)
    given = design(sample, *columns)
    ours = sc.calibration(*arguments, at=at[1], **given).to_dict()["slope"]
    theirs = call("cox_calibration", outcomes(sample, **given), risk[:, 1], at[1])
    found, expected = [ours["estimate"], ours["standard_error"]], [*theirs.values()][:2]
    agree("`calibration`, slope and ICI", "survival `coxph`", found, expected, 1e-6)
