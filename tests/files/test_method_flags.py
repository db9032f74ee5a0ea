"""The flags reach the library, and real predictions give the values of a pair-by-pair count."""

import numpy as np
import pytest

import survconcord as sc
from support import pair_by_pair
from support.environment import shared_data


@pytest.mark.parametrize(
    ("flags", "antolini", "td_uno"),
    [
        ([], 0.7052484726, 0.7379145118),
        (["--convention", "strict"], 0.7052484726, 0.7379145118),
        (["--convention", "paper"], 0.6599316881, 0.7062788734),
        (["--convention", "survival"], 0.7051762220, 0.7367075388),
    ],
)
def test_heart_failure(score, flags, antolini, td_uno):
    path = shared_data("heart_failure_predictions.csv")
    found = score.json(path, *flags)
    assert found["antolini"]["estimate"] == pytest.approx(antolini, abs=1e-10)
    assert found["td_uno"]["estimate"] == pytest.approx(td_uno, abs=1e-10)
    rows = [line.split()[1:3] for line in score.text(path, *flags).splitlines()]
    assert ["antolini", f"{antolini:.3f}"] in rows
    assert ["td_uno", f"{td_uno:.3f}"] in rows


def test_a_file_gives_the_pair_by_pair_count(score, save, wide, cohort):
    def risk_at(subject, t):
        return -pair_by_pair.read_curve(cohort.surv[subject], cohort.times, t, "previous")

    count = pair_by_pair.concordance(cohort.time, cohort.event, risk_at, sc.CONVENTIONS["strict"])
    assert score.estimate(save(wide), index="antolini") == pytest.approx(count, abs=1e-14)


@pytest.mark.filterwarnings("ignore::survconcord.CensoringWarning")
@pytest.mark.parametrize(
    "option",
    [("tmax", 600), ("eps", 0.8), ("interpolation", "linear"), ("rank_by", "hazard")],
    ids=lambda option: option[0],
)
def test_options(score, save, wide, cohort, expected, option):
    name, value = option
    found = score.json(save(wide), f"--{name.replace('_', '-')}", value)
    assert found["td_uno"]["estimate"] == sc.td_uno(*cohort.curves, **{name: value}).estimate
    assert found["td_uno"]["estimate"] != expected
    assert found["settings"][name] == value


def test_weights_strata_and_clusters(score, save, wide, cohort):
    rows = np.arange(len(wide))
    design = {"weights": 1 + rows % 3 / 2, "strata": np.where(rows % 2, "a", "b")}
    design["cluster"] = rows // 4
    path = save(wide.assign(**design))
    found = score.json(path, *(f"--{name}={name}" for name in design))["td_uno"]
    result = sc.td_uno(*cohort.curves, **design)
    assert found["estimate"] == result.estimate
    assert found["standard_error"] == pytest.approx(result.standard_error)


def test_the_confidence_level_and_no_errors(score, save, wide, cohort):
    found = score.json(save(wide), "--confidence-level", 0.8)["td_uno"]
    assert (found["ci_low"], found["ci_high"]) == sc.td_uno(*cohort.curves).confidence_interval(0.8)
    assert score.json(save(wide), "--no-se")["td_uno"]["standard_error"] is None


def test_threads(score, save, wide, monkeypatch):
    limits = []
    monkeypatch.setattr("survconcord._counting.threads.set_num_threads", limits.append)
    score.text(save(wide), "--threads", 1)
    assert limits == [1]


def test_a_convention_without_weights_gives_one_index(score, save, wide, cohort):
    found = score.json(save(wide), "--convention", "pycox", "--at", 700)
    assert found["antolini"]["estimate"] == sc.antolini(*cohort.curves, convention="pycox").estimate
    assert {"td_uno", "uno_at", "harrell_at"} & found.keys() == {"harrell_at"}


def test_a_horizon(score, save, wide, cohort, expected):
    found = score.json(save(wide), "--at", 800)
    assert found["uno_at"]["estimate"] == sc.uno_at(*cohort.curves, at=800).estimate
    assert found["harrell_at"]["estimate"] == sc.harrell_at(*cohort.curves, at=800).estimate
    assert found["td_uno"]["estimate"] == expected


def test_censoring_from_training_outcomes(score, save, wide, outcomes, cohort):
    train = outcomes.assign(time=outcomes["time"] * 1.3)
    found = score.estimate(save(wide), "--train", save(train, "train.csv"))
    assert found == sc.td_uno(*cohort.curves, censoring=(train["time"], train["event"])).estimate
    train.loc[2, "time"] = -1
    saying = ["train.csv, line 4, column 'time'"]
    score.refuses("model.csv", "--train", save(train, "train.csv"), saying=saying)


def test_censoring_curves(score, save, wide, cohort):
    G = np.exp(-np.outer(np.exp(cohort.risk / 2), [300, 2400]) / 2000)
    table = wide[["id"]].assign(**{"300": G[:, 0], "2400": G[:, 1]})
    found = score.estimate(save(wide), "--censoring-curves", save(table[::-1], "g.csv"))
    assert found == sc.td_uno(*cohort.curves, censoring=sc.CensoringCurves(G, [300, 2400])).estimate
    table.loc[0, "2400"] = 2
    saying = ["g.csv, line 41, column '2400'"]
    score.refuses("model.csv", "--censoring-curves", save(table[::-1], "g.csv"), saying=saying)


@pytest.mark.parametrize(
    ("labels", "flags"),
    [
        ("0 1 2 3", "--cause 2"),
        ("censored dead relapse dead", "--cause relapse"),
        ("lost other relapse other", "--cause relapse --event-value other"),
    ],
)
def test_competing_risks(score, save, wide, cohort, labels, flags):
    causes = cohort.event * (1 + np.arange(len(wide)) % 3)
    wide["event"] = np.array(labels.split())[causes]
    wide.iloc[:, 3:] = incidence = (1 - cohort.surv) / 2
    result = sc.td_uno_competing(cohort.time, causes, incidence, cohort.times, cause=2)
    assert score.estimate(save(wide), *flags.split(), index="td_uno_competing") == result.estimate


def test_the_bootstrap(score, save, wide, cohort):
    found = score.json(save(wide), "--bootstrap", 20, "--seed", 4)["bootstrap"]["table"]
    models = {"model": (cohort.surv, cohort.times)}
    table = sc.bootstrap(cohort.time, cohort.event, models, n_resamples=20, rng=4).table
    assert [row["standard_error"] for row in found] == list(table["standard_error"])
