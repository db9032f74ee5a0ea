"""Pooling over centres and imputations, and the optimism bootstrap, against R."""

import numpy as np
import pytest
from scipy.special import expit, logit

import survconcord as sc
from crossvalidation import reference
from support.clinic import OUTCOME, clinic, true_risk
from support.environment import require

# Each gives the scale of pooling, its derivative, and the way back.
LOGIT = logit, lambda x: 1 / (x * (1 - x)), expit
SCALES = {
    "uno": LOGIT,
    "auc": LOGIT,
    "brier": LOGIT,
    "observed_expected": (np.log, np.reciprocal, np.exp),
    "slope": (np.array, np.ones_like, np.array),
}


def on_scale(rows, measure):
    forth, derivative, _ = SCALES[measure]
    value, error = rows[rows["measure"] == measure][["estimate", "standard_error"]].to_numpy().T
    return forth(value), error * derivative(value)


@pytest.mark.parametrize("spread", [0, 0.5])
def test_centres_against_metafor(agree, spread):
    data = clinic(1500).assign(site=np.arange(1500) % 8)
    rng = np.random.default_rng(1)
    shift, noise = spread * rng.normal(size=(2, 8))[:, data["site"]]
    blurred = data.assign(x=data["x"] + shift + 2 * noise * rng.normal(size=1500))
    risk = sc.Probability(true_risk(blurred, 3), at=3)
    found = sc.validation(risk, data, centres="site", **OUTCOME)
    pooled = found.pooled.set_index("measure")
    for measure, (*_, back) in SCALES.items():
        theirs = reference.call(
            """function(y, se) {
              fit <- metafor::rma(y, sei = se, method = "REML", test = "knha",
                                  control = list(threshold = 1e-12, maxiter = 1000))
              reach <- qt(0.975, fit$k - 2) * sqrt(fit$tau2 + fit$se^2)
              c(fit$b, fit$ci.lb, fit$ci.ub, fit$b - reach, fit$b + reach, fit$tau2)
            }""",
            *on_scale(found.table[found.table["group"] != "all"], measure),
        )
        ours = pooled.loc[measure, "estimate":"tau"].to_numpy(float)
        expected = [*back(theirs[:5]), theirs[5]]
        agree("`centres`", "metafor", [*ours[:5], ours[5] ** 2], expected, tolerance=1e-6)
    assert pooled["tau"].max() > spread / 2


def test_imputations_against_mice(agree):
    data, rng = clinic(400), np.random.default_rng(1)
    each = [data.assign(x=data["x"].mask(data.index < 150, rng.normal(size=400))) for _ in range(5)]
    each = [one.assign(p=true_risk(one, 3), q=true_risk(one.assign(z=0), 3)) for one in each]
    models, given = {k: sc.Probability(k, at=3) for k in "pq"}, OUTCOME | {"small_sample": False}
    found = sc.validation(models, each, **given)
    alone = [sc.validation(models, one, **given) for one in each]
    pool = """function(q, se) with(mice::pool.scalar(q, se^2),
      c(qbar, qbar + qt(c(0.025, 0.975), df) * sqrt(t)))"""
    for measure, (*_, back) in SCALES.items():
        values, errors = np.hstack(
            [on_scale(x.table.query("model == 'p'"), measure) for x in alone]
        )
        ours = found.table.set_index(["model", "measure"]).loc["p", measure]
        theirs = back(reference.call(pool, values, errors))
        agree("Imputations", "mice", ours[["estimate", "ci_low", "ci_high"]].tolist(), theirs)
        ours, *gaps = (x.differences.set_index("measure").loc[measure] for x in (found, *alone))
        values, errors = np.array([[x["difference"], x["standard_error"]] for x in gaps]).T
        theirs = reference.call(pool, values, errors)
        agree("Imputations", "mice", ours[["difference", "ci_low", "ci_high"]].tolist(), theirs)


def test_optimism_against_rms(agree):
    data = clinic(150)[["x", "z", "w", "family", "time", "event"]]
    data = data.assign(time=data["time"].clip(upper=4), event=data["event"] * (data["time"] < 4))
    found = reference.call(
        """function(data) {
          fit <- rms::cph(survival::Surv(time, event) ~ x + z + w + family, data,
                          x = TRUE, y = TRUE, eps = 1e-9)
          set.seed(1)
          table <- rms::validate(fit, B = 20, eps = 1e-9)
          set.seed(1)
          c(table["Dxy", c(1, 5)] / 2 + 0.5, table["Slope", 5],
            replicate(20, sample(nrow(data), replace = TRUE)))
        }""",
        data,
    )
    rows = found[3:].reshape(20, -1).astype(int) - 1
    learner = require("sksurv.linear_model").CoxPHSurvivalAnalysis(ties="efron", tol=1e-12)
    table = sc.validation(
        learner, data, at=4, optimism=rows, calibration="cox", **OUTCOME
    ).table.set_index("measure")
    ours = table.loc["harrell", ["apparent", "estimate"]].tolist()
    agree("`optimism`, Harrell's C", "rms", ours, found[:2])
    agree("`optimism`, the slope", "rms", table.loc["slope", "estimate"], found[2], tolerance=1e-4)
