"""What models and statistics packages save, written by the programs' own libraries."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import survconcord as sc
from support.environment import require


@pytest.mark.parametrize("name", ["model.csv.zip", "model.csv.bz2", "model.csv.xz"])
def test_archives(score, save, wide, expected, name):
    wide.to_csv(name, index=False)
    found = score.json(name)
    assert (found["model"], found["td_uno"]["estimate"]) == ("model", expected)
    score.refuses(name, "--max-size", "1.2KB", saying=["once unpacked"])
    score.refuses(save(Path(name).read_bytes()[:-40], name), saying=["damaged or incomplete"])


WRITERS = {
    "Feather": lambda frame: frame.to_feather("model"),
    "Stata 114": lambda frame: frame.to_stata("model", write_index=False),
    "Stata 118": lambda frame: frame.to_stata("model", write_index=False, version=118),
    "SPSS": lambda frame: require("pyreadstat").write_sav(frame, "model"),
    "SPSS, packed": lambda frame: require("pyreadstat").write_sav(frame, "model", compress=True),
    "SAS 5": lambda frame: require("pyreadstat").write_xport(frame, "model", file_format_version=5),
    "SAS 8": lambda frame: require("pyreadstat").write_xport(frame, "model"),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_other_formats(score, wide, expected, write):
    wide.columns = ["id", "time", "event", "S30", "S365_25", "S700", "S1200", "S2400"]
    write(wide)
    assert score.estimate("model") == expected
    wide.loc[6, "S700"] = np.nan
    write(wide)
    score.refuses("model", saying=["row 7, column 'S700'", "missing"])


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_say_what_the_codes_mean(score, outcomes, cohort, kind):
    frame = outcomes.assign(event=1 - outcomes["event"], risk=cohort.risk)
    frame.loc[0, "event"] = 9
    words = {"event": {0: "Dead", 1: "Alive", 9: "Unknown"}}
    getattr(require("pyreadstat"), f"write_{kind}")(frame, "model", variable_value_labels=words)
    right = sc.harrell(*(values[1:] for values in cohort.scores)).estimate
    for flags in ([], ["--event-value", "dead"], ["--event-value", "0"]):
        assert score.estimate("model", "--drop-missing", *flags, index="harrell") == right


def test_codes_under_unknown_labels_need_a_value(score, outcomes, cohort):
    words = pd.Categorical.from_codes(1 - outcomes["event"], ["relapse", "well"])
    outcomes.assign(event=words, risk=cohort.risk).to_stata("model.dta")
    score.refuses("model.dta", saying=["'relapse', 'well'", "--event-value"])
    found = score.estimate("model.dta", "--event-value", "relapse", index="harrell")
    assert found == sc.harrell(*cohort.scores).estimate


def test_a_stata_date_is_no_duration(score, outcomes):
    frame = outcomes.assign(time=datetime.date(2024, 3, 14), risk=1.0)
    require("pyreadstat").write_dta(frame, "model.dta")
    score.refuses("model.dta", saying=["must be a duration"])


def test_an_unused_column_cannot_fail(score, wide, expected):
    far = pa.array([2**31 - 1] * len(wide), pa.date32())
    table = pa.Table.from_pandas(wide).append_column("end1", far).append_column("end2", far)
    parquet.write_table(table, "model.parquet")
    assert score.estimate("model.parquet") == expected


def test_an_index_in_parquets_metadata(score, save, outcomes, cohort):
    pd.DataFrame({"risk": cohort.risk}, pd.RangeIndex(5, 85, 2, name="id")).to_parquet("model")
    test = save(outcomes.assign(id=range(5, 85, 2))[::-1], "test.csv")
    found = score.estimate("model", "--outcomes", test, index="harrell")
    assert found == sc.harrell(*cohort.scores).estimate


@pytest.mark.parametrize("write", ["to_csv", "to_parquet", "to_excel"])
def test_a_lifelines_frame(score, save, outcomes, cohort, write):
    data = outcomes.set_index("id").assign(x=cohort.risk)
    curves = require("lifelines").CoxPHFitter().fit(data, "time", "event")
    curves = curves.predict_survival_function(data)
    getattr(curves, write)("model.xlsx")
    found = score.json("model.xlsx", "--outcomes", save(outcomes[::-1], "test.csv"))
    right = sc.td_uno(cohort.time, cohort.event, curves.to_numpy().T, curves.index)
    assert found["td_uno"]["estimate"] == pytest.approx(right.estimate, abs=1e-14)
    assert found["files"][0]["read_as"]["times_in"] == "rows"


def test_a_pycox_frame(score, save, outcomes, cohort):
    torch = require("torch")
    net = torch.nn.Linear(1, 5, bias=False)
    torch.nn.init.ones_(net.weight)
    model = require("pycox.models").LogisticHazard(net, duration_index=cohort.times)
    curves = model.predict_surv_df(cohort.risk[:, None].astype(np.float32))
    path = save(curves.to_csv())
    found = score.json(path, "--outcomes", save(outcomes.drop(columns="id"), "test.csv"))
    right = sc.td_uno(cohort.time, cohort.event, curves.to_numpy().T, cohort.times)
    assert found["td_uno"]["estimate"] == right.estimate
    assert "matched by row order" in found["warnings"][0]
    score.refuses(path, "--outcomes", save(outcomes, "test.csv"), saying=["row order will not do"])


def test_a_fault_in_a_turned_table_keeps_its_place(score, save, outcomes, cohort):
    curves = pd.DataFrame(cohort.surv.T.copy(), cohort.times, outcomes["id"])
    curves.iloc[2, 7] = 1.5
    files = save(curves.to_csv()), "--outcomes", save(outcomes, "test.csv")
    score.refuses(*files, saying=["line 4, column 'P8'", "between 0 and 1"])


def test_a_square_that_falls_both_ways_needs_a_flag(score, save):
    square = pd.DataFrame([[0.9, 0.8, 0.7], [0.8, 0.6, 0.5], [0.7, 0.2, 0.1]])
    files = save(square.to_csv()), "--outcomes", save("time,event\n2,1\n1,1\n0,1\n", "test.csv")
    score.refuses(*files, saying=["--curve-columns", "--grid-time"])
    for flags, turned in ((["--curve-columns", "*"], False), (["--grid-time", "column 1"], True)):
        assert ("times_in" in score.json(*files, *flags)["files"][0]["read_as"]) == turned


SERIES = {
    "pandas": lambda risk: pd.Series(risk).to_csv("model"),
    "pandas, no index": lambda risk: pd.Series(risk).to_csv("model", index=False),
    "pandas, no header": lambda risk: pd.Series(risk).to_csv("model", header=False),
    "pandas, named": lambda risk: pd.Series(risk, name="risk").to_csv("model", index=False),
    "R": lambda risk: pd.Series(risk, range(1, 41), name="x").to_csv("model", quoting=2),
    "NumPy": lambda risk: np.savetxt("model", risk),
}


@pytest.mark.parametrize("write", SERIES.values(), ids=SERIES)
def test_a_series_beside_outcomes(score, save, outcomes, cohort, write):
    write(cohort.risk)
    files = "model", "--outcomes", save(outcomes.drop(columns="id"), "test.csv")
    found = score.json(*files)
    assert found["harrell"]["estimate"] == sc.harrell(*cohort.scores).estimate
    assert "matched by row order" in found["warnings"][-1]
    save(outcomes.drop(columns="id")[1:], "test.csv")
    score.refuses(*files, saying=["40 rows", "39"])
    for name in ("id", "mrn"):
        save(outcomes.rename(columns={"id": name}), "test.csv")
        score.refuses(*files, saying=["row order will not do"])


MATRICES = {
    "pandas": lambda surv: pd.DataFrame(surv).to_csv("model"),
    "R": lambda surv: pd.DataFrame(surv, range(1, 41), [f"V{i + 1}" for i in range(5)]).to_csv(
        "model"
    ),
    "NumPy": lambda surv: np.savetxt("model", surv),
}


@pytest.mark.parametrize("write", MATRICES.values(), ids=MATRICES)
def test_a_matrix_beside_outcomes(score, save, outcomes, cohort, expected, write):
    write(cohort.surv)
    files = "model", "--outcomes", save(outcomes.drop(columns="id"), "test.csv")
    assert "--grid" in score.run(*files)[2]
    assert score.estimate(*files, "--grid", "30,365.25,700,1200,2400") == expected


def test_blank_headers_over_a_matrix(score, save, wide, expected):
    wide.columns = ["", "time", "event", *[""] * 5]
    score.refuses(save(wide), saying=["--grid"])
    assert score.estimate(save(wide), "--grid", "30,365.25,700,1200,2400") == expected


def test_savetxt_with_a_header(score, cohort):
    np.savetxt("model", np.column_stack(cohort.scores), header="time event risk")
    assert score.estimate("model", index="harrell") == sc.harrell(*cohort.scores).estimate


@pytest.mark.parametrize(
    "legend",
    [{"variable_labels": {"event": "1 = censored"}}, {"value_labels": {"event": {0: "Dead"}}}],
)
def test_a_legend_that_reverses_bare_codes(score, outcomes, cohort, legend):
    outcomes.assign(event=1 - outcomes["event"], risk=cohort.risk).to_stata("model", **legend)
    score.refuses("model", saying=["--event-value"])
    found = score.estimate("model", "--event-value", 0, index="harrell")
    assert found == sc.harrell(*cohort.scores).estimate


def test_a_labelled_series_without_a_header(score, save, outcomes, cohort):
    risk = cohort.risk + 1 / 3
    path = save(pd.Series(risk, outcomes["id"])[::-1].to_csv(header=False))
    found = score.estimate(path, "--outcomes", save(outcomes, "test.csv"), index="harrell")
    assert found == sc.harrell(cohort.time, cohort.event, risk).estimate


def test_a_frame_saved_without_its_times(score, save, outcomes, cohort):
    files = save(pd.DataFrame(cohort.surv.T)), "--outcomes", save(outcomes, "test.csv")
    score.refuses(*files, saying=["a column for each subject", "index of times"])


@pytest.mark.parametrize("flags", [[], ["--encoding", "latin-1"]])
@pytest.mark.parametrize("label", ["Status", "StatXs"])
def test_a_transport_file_in_latin_1(score, save, outcomes, cohort, flags, label):
    frame = outcomes.assign(event=np.where(cohort.event, "dXcXs", "vivant"), risk=cohort.risk)
    require("pyreadstat").write_xport(frame, "model", column_labels={"event": label})
    content = Path("model").read_bytes().replace(b"dXcXs", "décès".encode("latin-1"))
    path = save(content.replace(b"StatXs", b"Stat\xfcs"))
    found = score.estimate(path, "--event-value", "décès", *flags, index="harrell")
    assert found == sc.harrell(*cohort.scores).estimate


def test_text_as_polars_stores_it(score, outcomes, cohort):
    views = pa.array(np.where(cohort.event, "dead", "alive").tolist(), pa.string_view())
    arms = pa.DictionaryArray.from_arrays([0] * 30 + [1] * 10, pa.array("ab", pa.string_view()))
    table = pa.table({"time": cohort.time, "status": views, "risk": cohort.risk, "arm": arms})
    with pa.ipc.new_file("model", table.schema) as file:
        file.write_table(table)
    found = score.estimate("model", "--where", "arm=a", index="harrell")
    assert found == sc.harrell(*(values[:30] for values in cohort.scores)).estimate
