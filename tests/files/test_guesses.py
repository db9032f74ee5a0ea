"""A column is found by its usual name, with a warning if it has a rival."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc


@pytest.fixture
def harrell(cohort):
    return sc.harrell(*cohort.scores).estimate


@pytest.fixture
def table(cohort, save):
    """Save the outcomes, a risk, and then other columns: times if marked with ~, else flags."""

    def table(names):
        time, event, *others = names.split()
        rng = np.random.default_rng(0)
        columns = {time: cohort.time, event: cohort.event.astype(int), "risk": cohort.risk}
        for name in others:
            columns[name.strip("~")] = cohort.time[::-1] if "~" in name else rng.integers(0, 2, 40)
        return save(pd.DataFrame(columns))

    return table


@pytest.mark.parametrize(
    "names",
    [
        "os_time death ~pfs pfs_event",
        "OS.time OS ~PFI.time PFI",
        "os_months status ~dfs",
        "time death relapse",
        "time status ~time_to_relapse relapse",
        "time status dead",
        "time vital censored E",
        "time had_event D",
        "time_to_end event ~T",
        "os_time died pfs_status",
        "time status ~time2",
        "time_to_death death ~duration",
        "dtime death ~time",
        "time_to_death event ~months",
        "OverallSurvival(Months) OverallSurvivalStatus ~DiseaseFree(Months) DiseaseFreeStatus",
        "time status ~time.1 status.1",
    ],
)
def test_two_readings_are_pointed_out_and_flags_settle_them(score, table, harrell, names):
    path, (time, event, *_) = table(names), names.split()
    message = score.run(path)[2]
    assert "--time" in message or "--event" in message
    found = score.json(path, "--time", time, "--event", event)
    assert (found["harrell"]["estimate"], found["warnings"]) == (harrell, [])


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        ("OS.time OS", ""),
        ("OS status", ""),
        ("os_time death", ""),
        ("os_time os_status recurrence", ""),
        ("time status relapse er_status", ""),
        ("T E heart_failure", ""),
        ("time status D", ""),
        ("time status X200001_at X200002_at ~200003_at ~200004_at", ""),
        (
            "DiseaseFree(Months) DiseaseFreeStatus ~OverallSurvival(Months)",
            "--event DiseaseFreeStatus",
        ),
        ("os_months vital_status ~days_to_death", "--event vital_status"),
        ("survival_time death recurrence", ""),
        ("PFI.time PFI ~OS.time OS vital_status", "--time PFI.time"),
        ("pfs pfs_event ~os_time death", "--event pfs_event"),
        ("time relapse death", "--event relapse"),
        ("time status p16", ""),
        ("time status p16 p53 S100", ""),
        ("time status MUC4 MUC16", ""),
    ],
)
def test_one_reading_needs_no_more(score, table, harrell, names, flags):
    found = score.json(table(names), *flags.split())
    assert (found["harrell"]["estimate"], found["warnings"]) == (harrell, [])


def test_times_that_only_the_dead_have_are_no_follow_up(score, save, outcomes, cohort, harrell):
    frame = outcomes.assign(risk=cohort.risk, days_to_death=outcomes.time.where(cohort.event))
    path = save(frame.rename(columns={"event": "death"}))
    found = score.json(path, "--event", "death", "--drop-missing")
    assert (found["harrell"]["estimate"], found["warnings"]) == (harrell, [])


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        ("time_to_relapse relapse ~time", "--event relapse"),
        ("pfs_months status metastasis", "--time pfs_months"),
        ("OS.time dead outcome", "--time OS.time"),
    ],
)
def test_the_partner_of_a_flag_is_chosen_and_its_rival_told(score, table, harrell, names, flags):
    found = score.warns(table(names), *flags.split(), saying=[repr(names.split()[-1].strip("~"))])
    assert found["harrell"]["estimate"] == harrell


def test_the_grid_of_a_long_file_is_no_rival(score, save, long, expected):
    found = score.json(save(long.set_axis(["id", "T", "E", "eval_time", "survival"], axis=1)))
    assert found["td_uno"]["estimate"] == expected
    assert not any("could be" in warning for warning in found["warnings"])


def test_the_same_events_twice_are_no_rivals(score, save, wide, expected):
    assert score.estimate(save(wide.assign(censored=1 - wide["event"]))) == expected


@pytest.mark.parametrize(
    ("name", "is_doubted"),
    [
        *((name, True) for name in ("event_free", "c", "censrec", "in_remission")),
        ("Status (0=alive, 1=dead)", False),
        ("death_censored_graft_failure", False),
    ],
)
def test_a_named_event_is_obeyed(score, save, wide, expected, name, is_doubted):
    found = score.json(save(wide.rename(columns={"event": name})), "--event", name)
    assert found["td_uno"]["estimate"] == expected
    assert any("--event-value" in warning for warning in found["warnings"]) == is_doubted


@pytest.mark.parametrize("name", ["censorship", "OS_CNSR", "is_alive", "Survived5y"])
def test_a_name_that_plainly_means_censored(score, save, wide, expected, name):
    flags = save(wide.assign(**{name: 1 - wide["event"]}).drop(columns="event")), "--event", name
    score.refuses(*flags, saying=["--event-value"])
    assert score.estimate(*flags, "--event-value", 0) == expected


def test_a_lone_column_as_a_curve(score, save, outcomes, cohort):
    at = cohort.surv[:, 2]
    score.warns(save(outcomes.assign(p53=at)), saying=["--risk", "--curve-columns"])
    score.refuses(save(outcomes.assign(p16=cohort.event * 1, p53=0)), saying=["--curve-columns"])
    right = score.estimate(save(outcomes.assign(surv_2400=at)))
    assert right == score.estimate(save(outcomes.assign(p2400=at)), "--curve-columns", "p*")
    both = save(outcomes.assign(surv_2400=at, risk=cohort.risk))
    assert score.warns(both, saying=["'surv_2400'", "--risk"])["td_uno"]["estimate"] == right
    assert score.estimate(both, "--curve-columns", "surv_*") == right


def test_a_lone_column_of_no_probabilities_is_no_rival(score, table, harrell):
    assert score.estimate(table("time status ~t_90"), index="harrell") == harrell


def test_a_risk_group_is_no_rival_to_a_score(score, save, outcomes, cohort, harrell):
    path = save(outcomes.assign(risk="high", risk_score=cohort.risk))
    assert score.estimate(path, index="harrell") == harrell


@pytest.mark.parametrize("header", ["S({}y)", "year_{}", "rsf_{}mo"])
def test_a_grid_in_other_units(score, save, wide, expected, header):
    wide.columns = ["id", "time_days", "event", *map(header.format, [1, 2, 3, 5, 8])]
    score.warns(save(wide), saying=["units"])
    assert score.estimate(save(wide), "--grid", "30,365.25,700,1200,2400") == expected


@pytest.mark.parametrize(("prefix", "first"), [("", 0), ("X", 1), ("V", 1), ("surv_", 0)])
def test_headers_that_count_warn_unless_they_are_the_periods(score, save, wide, prefix, first):
    def warnings(*flags):
        found = score.json(save(wide), *flags)["warnings"]
        return [warning for warning in found if "only count" in warning and "--grid" in warning]

    wide.columns = ["id", "time", "event", *(f"{prefix}{first + i}" for i in range(5))]
    assert warnings()
    assert not warnings("--grid", "0,1,2,3,4")
    wide["time"] = first + np.arange(40) % 5
    assert not warnings()


@pytest.mark.parametrize("marker", ["[Not Available]", "[Discrepancy]", "Unknown", "not reported"])
def test_an_unknown_status_is_missing(score, save, wide, cohort, marker):
    wide["event"] = [marker, *np.where(cohort.event, "1:PROGRESSION", "0:CENSORED")[1:]]
    rest = sc.td_uno(cohort.time[1:], cohort.event[1:], cohort.surv[1:], cohort.times).estimate
    score.refuses(save(wide), saying=["line 2", "missing"])
    score.warns(save(wide), "--event-value", "1:PROGRESSION", saying=["line 2", "as censored"])
    for flags in ([], ["--event-value", "1:PROGRESSION"]):
        assert score.estimate(save(wide), *flags, "--drop-missing") == rest


def test_a_third_value_is_reported(score, save, wide):
    wide.loc[7, "event"] = 9
    warning = score.json(save(wide), "--event-value", 1)["warnings"][0]
    assert "line 9, column 'event': '9' (1 of 40 rows)" in warning


@pytest.mark.parametrize("summary", ["sum", "mean"])
def test_a_row_of_totals(score, save, outcomes, cohort, summary):
    frame = outcomes.assign(risk=cohort.risk)
    frame.loc[40] = ["all", *frame.iloc[:, 1:].agg(summary)]
    score.refuses(save(frame), saying=["line 42", "totals"])
    score.warns(save(frame), "--event-value", 1, saying=["line 42", "totals"])


@pytest.mark.parametrize("date", ["2024-03-14", "14.03.2024", "3/14/24", "14MAR2024"])
def test_dates_get_advice(score, save, wide, date):
    score.refuses(save(wide.assign(time=date)), saying=["line 2", "must be a duration"])
    score.refuses(save(wide.rename(columns={"time": "end_date"})), saying=["must be a duration"])


def test_the_same_times_twice_are_no_rivals(score, save, wide, expected):
    wide = wide.rename(columns={"event": "death"})
    found = score.json(save(wide.assign(days_to_death=30 * wide["time"].where(wide["death"] == 1))))
    assert found["td_uno"]["estimate"] == expected
    assert not any("could be" in warning for warning in found["warnings"])


def test_curves_whose_repeated_headers_pandas_renamed(score, save, wide, expected):
    path = save(wide.join(wide.iloc[:, 3:].pow(1.01).add_suffix(".1")).drop(columns="365.25.1"))
    assert score.estimate(path, "--curve-columns", "30:2400") == expected
    score.refuses(save(pd.read_csv(path).drop(columns="365.25")), saying=["'30:2400'"])


def test_a_time_in_treatment_is_only_mentioned(score, table, harrell):
    found = score.json(table("T E ~treatment_time"))
    assert found["harrell"]["estimate"] == harrell
    assert "'T', 'treatment_time'" in found["warnings"][0]


@pytest.mark.parametrize(
    ("name", "event", "censored"),
    [
        ("status", "0:DECEASED", "1:LIVING"),
        ("status", "0:Recurred", "1:DiseaseFree"),
        ("censored", "0:No", "1:Yes"),
        ("status (0=dead)", "0", "1"),
    ],
)
def test_a_legend_against_the_usual_codes(score, save, wide, expected, name, event, censored):
    wide[name] = np.where(wide.pop("event"), event, censored)
    flags = save(wide), "--event", name
    score.refuses(*flags, saying=["--event-value"])
    assert score.estimate(*flags, "--event-value", event) == expected


@pytest.mark.parametrize(("place", "header"), [(5, "7OO"), (5, ""), (4, "year"), (7, "last")])
def test_a_curve_with_a_damaged_header(score, save, wide, place, header):
    def strays(frame):
        return [w for w in score.json(save(frame))["warnings"] if "continues the curves" in w]

    assert not strays(wide.assign(share=np.linspace(0, 0.001, 40)))
    (warning,) = strays(wide.rename(columns={wide.columns[place]: header}))
    assert repr(header or "(column 6)") in warning


@pytest.mark.parametrize("names", ["futime status ~ptime", "duration status ~survival"])
def test_follow_up_to_an_unnamed_endpoint_is_pointed_out(score, table, names):
    status, _, message = score.run(table(names))
    assert status == 0
    assert f"'{names.split('~')[1]}'. Took '{names.split()[0]}'; --time settles it" in message


@pytest.mark.parametrize(("column", "code"), [("risk", -999), ("time", 99_999)])
def test_a_code_for_a_missing_value_is_pointed_out(score, cohort, outcomes, save, column, code):
    frame = outcomes.assign(risk=cohort.risk)
    assert "code for" not in score.run(save(frame))[2]
    frame.loc[3, column] = code
    assert f"'{column}' holds {code}, far from" in score.run(save(frame))[2]
