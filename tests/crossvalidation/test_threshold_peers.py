"""Decision curves, ROC tables, risk groups and D-calibration, against their peers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from crossvalidation import reference
from support.environment import require

dcurves, survivaleval = require("dcurves"), require("SurvivalEVAL")
THRESHOLDS = np.array([0.05, 0.2, 0.35, 0.5, 0.65])


def draw(tied, causes=1, n=400):
    rng = np.random.default_rng(causes)
    score = rng.normal(size=n)
    failure, dropout = rng.exponential(6 * np.exp(-score)), rng.uniform(0, 12, n)
    if tied:
        failure, dropout = np.ceil(2 * failure) / 2, np.ceil(2 * dropout) / 2
    event = (failure <= dropout) * rng.integers(1, causes + 1, n)
    outcomes = pd.DataFrame({"time": np.minimum(failure, dropout), "event": event})
    return outcomes, -np.expm1(-0.5 * np.exp(score) / causes), rng


def test_dcurves_on_its_own_data(agree):
    data = pd.read_csv(Path(dcurves.__file__).parent / "data" / "df_surv.csv")
    thresholds = np.arange(1, 100) / 100
    theirs = dcurves.dca(
        data, "cancer", ["cancerpredmarker"], thresholds, time=1, time_to_outcome_col="ttcancer"
    )
    model, everyone = (theirs[theirs["model"] == name] for name in ("cancerpredmarker", "all"))
    ours = sc.decision_curve(data["ttcancer"], data["cancer"], data["cancerpredmarker"], at=1).table
    # dcurves gives nothing where all the positives have had the event, although their risk is 1.
    known = model["net_benefit"].notna().to_numpy()
    assert known.sum() > 60
    for column, expected in [
        ("net_benefit", model["net_benefit"]),
        ("treat_all", everyone["net_benefit"]),
        ("interventions_avoided", model["net_intervention_avoided"]),
    ]:
        expected = expected.to_numpy(float)[known]
        agree("`decision_curve`", "dcurves", ours[column].to_numpy()[known], expected)
    assert ours["net_benefit"][[4, 9, 19]].round(6).tolist() == [0.108145, 0.083907, 0.063146]


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("causes", [1, 2])
@pytest.mark.parametrize("weighted", [False, True])
def test_net_benefit_by_survfit(agree, both_paths, tied, causes, weighted):
    outcomes, risk, rng = draw(tied, causes)
    if weighted:
        outcomes["weights"] = rng.uniform(0.5, 2, len(risk))
    ours = sc.decision_curve(predictions=risk, at=3, thresholds=THRESHOLDS, cause=1, **outcomes)
    theirs = reference.call("net_benefit", outcomes, risk, 3, THRESHOLDS)
    agree("`decision_curve`", "R survival", ours.table["net_benefit"], theirs)


def test_the_net_benefits_of_mclernon(agree):
    cohorts = reference.call("""function() {
      prepare <- function(data, days, event, size) data.frame(
        time = pmin(days / 365.25, 5), event = as.numeric(event == 1 & days / 365.25 <= 5), size,
        grade_3 = data$grade == 3, nodes = pmin(data$nodes, 19),
        pgr = pmin(data$pgr, quantile(rotterdam$pgr, 0.99)))
      days <- with(rotterdam, ifelse(death == 1 & recur == 0, dtime, rtime))
      train <- with(rotterdam, prepare(rotterdam, days, pmax(recur, death), size))
      size <- cut(gbsg$size, c(0, 20, 50, Inf), levels(rotterdam$size))
      basic <- coxph(Surv(time, event) ~ size + grade_3 +
                       splines::ns(nodes, knots = 1, Boundary.knots = c(0, 9)), train, model = TRUE)
      pgr <- update(basic, ~ . + splines::ns(pgr, knots = 41, Boundary.knots = c(0, 486)))
      score <- function(data) {
        risk <- function(fit) 1 - c(summary(survfit(fit, data, se.fit = FALSE), times = 5)$surv)
        list(time = data$time, event = data$event, basic = risk(basic), pgr = risk(pgr))
      }
      list(rotterdam = score(train), gbsg = score(prepare(gbsg, gbsg$rfstime, gbsg$status, size)))
    }""")
    for name, threshold, published in [
        ("rotterdam", 0.23, [0.2674109, 0.2728244]),
        ("gbsg", 0.4, [0.1885777, 0.1924477]),
    ]:
        data = cohorts[name]
        outcomes = pd.DataFrame({"time": data["time"], "event": data["event"]})
        for risk, figure in zip((data["basic"], data["pgr"]), published, strict=True):
            found = sc.decision_curve(predictions=risk, at=5, thresholds=threshold, **outcomes)
            (ours,) = found.table["net_benefit"]
            assert round(ours, 7) == figure
            theirs = reference.call("net_benefit", outcomes, risk, 5, threshold)
            agree("`decision_curve`", "R survival", ours, theirs)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("causes", [1, 2])
def test_the_roc_curve_of_score(agree, tied, causes):
    """Score does not count those censored at the horizon itself, so nobody is."""
    outcomes, risk, _ = draw(tied, causes)
    risk = risk.round(2) if tied else risk
    theirs = pd.DataFrame(reference.call("score_roc", outcomes, risk, 3.2))
    ours = sc.roc_at(predictions=risk, at=3.2, cause=1, **outcomes).table.set_index("threshold")
    assert len(theirs) > 50
    for column in ("sensitivity", "specificity"):
        agree(
            "`roc_at`",
            "R riskRegression",
            ours[column][theirs["threshold"]].to_numpy(),
            theirs[column].to_numpy(),
        )


def test_bilirubin_in_pbc():
    pbc = reference.call("function() with(pbc, list(time = time, status = status, bili = bili))")
    found = sc.roc_at(pbc["time"], pbc["status"] == 2, pbc["bili"], at=1825, thresholds=2.3).table
    assert found.loc[0, ["sensitivity", "specificity"]].round(7).tolist() == [0.7465241, 0.8426396]


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("causes", [1, 2])
@pytest.mark.parametrize("design", ["plain", "weights", "entry"])
def test_risk_groups_by_survfit(agree, tied, causes, design):
    outcomes, risk, rng = draw(tied, causes)
    if design == "weights":
        outcomes["weights"] = rng.uniform(0.5, 2, len(risk))
    if design == "entry":
        outcomes["entry"] = outcomes["time"] * rng.choice([0, 0, 0.25, 0.5], len(risk))
    cuts = [0.15, 0.4]
    stated = sc.Probability(risk, at=3)
    table = sc.risk_groups(predictions=stated, groups=cuts, cause=1, **outcomes).table
    assert table["risk_group"].nunique() == 3
    for number, rows in table.groupby("risk_group"):
        members, times = outcomes[np.digitize(risk, cuts) == number - 1], rows["time"].to_numpy()
        theirs = reference.call("group_risk", members, times)
        agree("`risk_groups`", "R survival", rows["observed"], theirs["observed"])
        marks = np.isin(times, np.arange(7) / 2) & (theirs["observed"] > 0)
        errors = rows["standard_error"][marks], theirs["standard_error"][marks]
        agree("`risk_groups`: standard error", "R survival", *errors)
        entry = members.get("entry", 0)
        at_risk = [((entry < max(t, 1e-9)) & (members["time"] >= t)).sum() for t in times]
        assert rows["at_risk"].tolist() == at_risk


@pytest.mark.parametrize("n_bins", [4, 10])
@pytest.mark.parametrize("power", [1, 1.6])
def test_d_calibration(agree, n_bins, power):
    outcomes, risk, _ = draw(tied=False)
    times = np.linspace(0, 12, 25)
    surv = (1 - risk[:, None]) ** (power * times / 3)
    time, event = outcomes["time"].to_numpy(), outcomes["event"].to_numpy()
    pvalue, counts = survivaleval.SurvivalEvaluator(surv, times, time, event).d_calibration(n_bins)
    ours = sc.d_calibration(time, event, surv, times, n_bins=n_bins)
    agree("`d_calibration`", "SurvivalEVAL", ours.table["count"], counts[::-1])
    agree("`d_calibration`", "SurvivalEVAL", np.log(ours.pvalue), np.log(pvalue))
