"""Which columns are used, in wide, long and risk files, and how events are spelled."""

import numpy as np
import pytest

import survconcord as sc

HEADERS = {
    "R": "X30 X365.25 X700 X1200 X2400",
    "prefix": "t_30 t_365.25 t_700 t_1200 t_2400",
    "function": "S(30) S(365.25) S(700) S(1200) S(2400)",
    "function after R": "S.30. S.365.25. S.700. S.1200. S.2.4e.03.",
    "SAS": "_30 _365_25 _700 _1200 _2400",
    "unit": "surv_30d surv_365.25d surv_700d surv_1200d surv_2400d",
    "floats": "30.0 365.25 700.0 1.2e3 2400.0",
    "mixed": "30 X365.25 t_700 S(1200) surv2400",
    "model's name": "rsf_30 rsf_365.25 rsf_700 rsf_1200 rsf_2400",
}


@pytest.mark.parametrize("headers", HEADERS.values(), ids=HEADERS)
def test_wide_headers_among_covariates(score, save, wide, cohort, expected, headers):
    wide.columns = ["id", "time", "event", *headers.split()]
    covariates = {"x1": np.arange(40) % 2, "x2": cohort.risk, "ki67": 0.3, "age": 60}
    found = score.json(save(wide.assign(**covariates)))
    assert found["td_uno"]["estimate"] == expected
    (file,) = found["files"]
    assert file["grid"] == list(cohort.times)
    assert file["columns_used"]["curves"] == headers.split()
    assert file["columns_ignored"] == list(covariates)


def test_columns_in_alphabetical_order(score, save, wide, expected):
    assert score.estimate(save(wide.sort_index(axis=1))) == expected


def test_two_sets_of_curves_need_a_pattern(score, save, wide, outcomes, expected):
    curves = wide.iloc[:, 3:]
    path = save(outcomes.join([curves.add_prefix("a_"), curves[::-1].round(1).add_prefix("b_")]))
    score.refuses(path, saying=["'a_*', 'b_*'", "--curve-columns"])
    assert score.estimate(path, "--curve-columns", "a_*") == expected


def test_curves_can_be_given_as_a_span(score, save, wide, expected):
    wide.columns = ["id", "time", "event", *HEADERS["R"].split()]
    path = save(wide.assign(X1=0))
    assert score.estimate(path, "--curve-columns", "X30:X2400") == expected
    score.refuses(path, "--curve-columns", "X2400:X30", saying=["no columns from"])
    wide.columns = ["id", "time", "event", *"vwxyz"]
    flags = save(wide), "--curve-columns", "v:z"
    score.refuses(*flags, saying=["'v' holds no time", "--grid"])
    assert score.estimate(*flags, "--grid", "30,365.25,700,1200,2400") == expected


def test_bad_curves_are_not_passed_over_for_another_column(score, save, wide):
    wide.iloc[:, 3:] *= 100
    score.refuses(save(wide.assign(X1=1)), saying=["column '30'", "between 0 and 1"])
    wide.iloc[:, 3:] = wide.iloc[:, 3:].to_numpy()[:, [0, 2, 1, 4, 3]] / 100
    assert score.json(save(wide.assign(risk=1)))["files"][0]["columns_ignored"] == ["risk"]


def test_headers_that_only_number_the_columns_need_a_grid(score, save, wide, expected):
    wide.columns = ["id", "time", "event", "V4", "V5", "V6", "V7", "V8"]
    path = save(wide)
    score.refuses(path, saying=["'V4'", "--grid"])
    score.refuses(path, "--grid", "1,2", saying=["2 times", "5 columns"])
    assert score.estimate(path, "--grid", "30,365.25,700,1200,2400") == expected


@pytest.mark.parametrize(
    ("headers", "saying"),
    [("30 30.0 700 1200 2400", "both for time 30"), ("S_6m S_9m S_1y S_2y S_3y", "'S_*m'")],
)
def test_headers_that_make_no_grid(score, save, wide, headers, saying):
    wide.columns = ["id", "time", "event", *headers.split()]
    score.refuses(save(wide), saying=[saying])


@pytest.mark.parametrize(
    "names",
    [
        "ID TIME EVENT",
        "Patient_ID Duration Status",
        "USUBJID OS.time DEATH_EVENT",
        "pid futime dead",
    ],
)
def test_usual_names(score, save, wide, names):
    wide.columns = [*names.split(), *wide.columns[3:]]
    used = score.json(save(wide))["files"][0]["columns_used"]
    assert [used["id"], used["time"], used["event"]] == names.split()


def test_flags_settle_unknown_and_rival_names(score, save, wide, expected):
    path = save(wide.rename(columns={"event": "Rezidiv"}).assign(duration=1))
    score.refuses(path, saying=["'time', 'duration'", "--time"])
    score.refuses(path, "--time", "time", saying=["no event column", "'Rezidiv'", "--event"])
    score.refuses(path, "--time", "tme", saying=["no column 'tme' (--time)"])
    assert score.estimate(path, "--time", "time", "--event", "rezidiv") == expected


@pytest.mark.parametrize(
    "spelling",
    ["TRUE/FALSE", "True/false", "T/F", "yes/No", "Dead/alive", "1.0/0.0", "WAHR/FALSCH"],
)
def test_spellings_of_events(score, save, wide, cohort, expected, spelling):
    wide["event"] = np.where(cohort.event, *spelling.split("/"))
    assert score.estimate(save(wide)) == expected


@pytest.mark.parametrize(
    ("name", "event", "censored"), [("status", 2, 1), ("CNSR", 0, 1), ("event", "relapse", "well")]
)
def test_unclear_events_need_a_value(score, save, wide, cohort, expected, name, event, censored):
    wide["event"] = np.where(cohort.event, event, censored)
    path = save(wide.rename(columns={"event": name}))
    score.refuses(path, saying=["line ", f"column '{name}'", "--event-value"])
    score.refuses(path, "--event-value", "7", saying=["has the value '7'"])
    found = score.json(path, "--event-value", event)
    assert found["td_uno"]["estimate"] == expected
    assert found["files"][0]["event_values"] == {"event": [str(event)], "censored": [str(censored)]}


@pytest.mark.parametrize(("name", "flags"), [("lp_cox", ["--risk", "lp_cox"]), ("Risk score", [])])
def test_risk_scores(score, save, outcomes, cohort, name, flags):
    found = score.json(save(outcomes.assign(x1=0.5, **{name: cohort.risk})), *flags)
    assert found["harrell"]["estimate"] == sc.harrell(*cohort.scores).estimate
    assert found["uno"]["estimate"] == sc.uno(*cohort.scores).estimate
    assert "td_uno" not in found


def test_a_file_without_predictions(score, save, outcomes):
    score.refuses(save(outcomes.assign(age=60)), saying=["no predictions", "'age'", "--risk"])


def test_a_long_file_in_any_order(score, save, long, expected):
    found = score.json(save(long.assign(x1=1, x2=7).sample(frac=1, random_state=0)))
    assert found["td_uno"]["estimate"] == pytest.approx(expected, abs=1e-14)
    assert found["files"][0]["columns_ignored"] == ["x1", "x2"]


def test_a_long_file_with_other_names(score, save, long, expected):
    path = save(long.rename(columns={"id": "who", "t": "when", "surv": "p"}))
    assert score.estimate(path, "--id", "who", "--grid-time", "when", "--survival", "p") == expected


@pytest.mark.parametrize("flags", [[], ["--time", "time"]])
def test_a_long_file_may_call_its_grid_time(score, save, long, outcomes, expected, flags):
    path = save(long[["id", "t", "surv"]].rename(columns={"t": "time"}))
    assert score.estimate(path, "--outcomes", save(outcomes, "outcomes.csv"), *flags) == expected


def test_faults_of_a_long_file(score, save, long):
    score.refuses(save(long.drop(index=41)), saying=["'P2' has no row for time 365.25", "1 of 40"])
    score.refuses(save(long.loc[[*long.index, 0]]), saying=["line 202", "already has a row"])
    score.refuses(save(long.drop(columns="id")), saying=["long file", "--id"])
    changed = long.assign(time=long["time"].mask(long.index == 45, 1))
    score.refuses(save(changed), saying=["line 47, column 'time'", "another value on line 7"])
    changed = long.assign(surv=long["surv"].mask(long.index == 85, 2))
    score.refuses(save(changed), saying=["line 87, column 'surv'", "between 0 and 1"])


def test_a_grid_for_each_subject_is_not_dropped_away(score, save, long):
    long["t"] = np.arange(len(long))
    score.refuses(save(long), "--drop-missing", saying=["each of the 200 grid times"])
