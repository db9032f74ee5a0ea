"""Parquet files and workbooks."""

import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require


@pytest.fixture(autouse=True)
def _readers_and_writers():
    for module in ("pyarrow", "python_calamine", "openpyxl"):
        require(module)


def workbook(sheets, **options):
    with pd.ExcelWriter("model.xlsx", engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, **options)
    return "model.xlsx"


def test_parquet_with_its_own_types(score, wide, cohort):
    types = {"event": bool, "id": "category", **dict.fromkeys(wide.columns[3:], np.float32)}
    wide.astype(types).assign(tags=[[1, 2]] * len(wide)).set_index("id").to_parquet("model.pq")
    found = score.json("model.pq")
    single = sc.td_uno(cohort.time, cohort.event, cohort.surv.astype(np.float32), cohort.times)
    assert found["td_uno"]["estimate"] == single.estimate
    assert found["files"][0]["columns_ignored"] == ["tags"]


def test_long_integer_ids_in_parquet_join_with_text(score, save, wide, outcomes, expected):
    ids = 2**60 + np.arange(len(wide))
    wide.drop(columns=["time", "event"]).assign(id=ids).to_parquet("model.parquet")
    path = save(outcomes.assign(id=ids)[::-1], "outcomes.csv")
    assert score.estimate("model.parquet", "--outcomes", path) == pytest.approx(expected)


def test_a_null_in_parquet_is_located_by_row(score, wide):
    wide.astype({"event": "Int64"}).assign(
        event=lambda f: f["event"].mask(f.index == 4)
    ).to_parquet("model.parquet")
    score.refuses("model.parquet", saying=["row 5, column 'event'", "--drop-missing"])


@pytest.mark.parametrize("as_type", [pd.to_datetime, pd.to_timedelta])
def test_dates_and_durations_are_not_taken_for_numbers(score, wide, as_type):
    wide.assign(time=as_type(wide["time"], unit="D")).to_parquet("model.parquet")
    score.refuses("model.parquet", saying=["row 1, column 'time'", "not a number"])


def test_a_sheet_with_numeric_headers_away_from_the_corner(score, wide, cohort, expected):
    wide.columns = ["id", "time", "event", *cohort.times]
    wide["event"] = cohort.event
    notes = pd.DataFrame({"Notes": ["From the forest"]})
    found = score.json(workbook({"About": notes, "Test": wide}, startrow=3, startcol=2))
    assert found["td_uno"]["estimate"] == expected
    assert found["files"][0]["read_as"] == {"format": "xlsx", "sheet": "Test", "header_line": 4}
    assert found["files"][0]["columns_ignored"] == []


def test_numbers_typed_as_text_do_not_change_the_numeric_cells(score):
    risks = pd.DataFrame({"time": [1, 2, 3], "event": 1, "risk": ["2,5", 1.234, "0,5"]})
    assert score.estimate(workbook({"A": risks}), index="harrell") == 1


def test_an_error_cell_is_located_by_the_sheets_row(score, wide):
    wide = wide.astype(object)
    wide.loc[2, "700"] = "#DIV/0!"
    score.refuses(workbook({"A": wide}, startrow=5), saying=["row 9, column '700'", "missing"])


def test_several_tables_need_a_sheets_name(score, wide, outcomes, expected):
    path = workbook({"Curves": wide.drop(columns=["time", "event"]), "Follow-up": outcomes})
    score.refuses(path, saying=["'Curves', 'Follow-up'", "--sheet"])
    score.refuses(path, "--sheet", "Other", saying=["no sheet 'Other'"])
    both = path, "--sheet", "curves", "--outcomes", path
    score.refuses(*both, saying=["--outcomes-sheet"])
    assert score.estimate(*both, "--outcomes-sheet", "Follow-up") == expected


@pytest.mark.parametrize("name", ["model.xlsx", "model.parquet"])
def test_a_file_cut_short(score, save, wide, name):
    workbook({"A": wide})
    wide.to_parquet("model.parquet")
    score.refuses(save(Path(name).read_bytes()[:-300], name), saying=["damaged or incomplete"])


@pytest.mark.parametrize("name", ["model.xlsx", "model.parquet"])
def test_the_size_limit_counts_the_unpacked_data(score, name):
    same = pd.DataFrame({"time": 1, "event": 1, "risk": np.zeros(3000)})
    workbook({"A": same})
    same.to_parquet("model.parquet")
    assert Path(name).stat().st_size < 60_000
    score.refuses(name, "--max-size", "60KB", saying=["once unpacked", "--max-size"])


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(score, wide):
    book = require("openpyxl").load_workbook(workbook({"A": wide}))
    book.active["XFD1048576"] = "x"
    book.save("model.xlsx")
    score.refuses("model.xlsx", saying=["XFD1048576", "--max-size"])


def test_the_extra_is_named_when_a_reader_is_absent(score, wide, monkeypatch):
    path = workbook({"A": wide})
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    score.refuses(path, saying=["'files' extra"])


def test_formatting_far_away_takes_no_room(score, wide, expected):
    book = require("openpyxl").load_workbook(workbook({"A": wide}))
    book.active["XFD1048576"].number_format = "0.0"
    book.save("model.xlsx")
    assert score.estimate("model.xlsx") == expected


def test_formulas_without_values_matter_only_where_used(score, wide, expected):
    assert score.estimate(workbook({"A": wide.assign(note="=1+1")}, startcol=2)) == expected
    wide = wide.astype(object)
    wide.loc[3, "700"] = "=1/2"
    path = workbook({"A": wide}, startcol=2)
    score.refuses(path, "--drop-missing", saying=["row 5, column '700'", "no saved values"])


def test_a_formula_on_another_sheet_does_not_matter(score, wide):
    formulas = wide.assign(time="=1+1")
    wide.loc[3, "time"] = np.nan
    path = workbook({"Draft": formulas, "Test": wide})
    assert score.json(path, "--sheet", "Test", "--drop-missing")["n_dropped"] == 1
    score.refuses(path, "--sheet", "Draft", "--drop-missing", saying=["no saved values"])


def test_decimals_in_parquet(score, save, wide, expected):
    wide["event"] = [Decimal(f"{event}.0000000000") for event in wide["event"]]
    wide.to_parquet("model.parquet")
    assert score.estimate("model.parquet") == score.estimate(save(wide)) == expected


def test_parquet_columns_that_share_a_name(score, cohort):
    arrow, parquet = require("pyarrow"), require("pyarrow.parquet")
    columns = [cohort.risk, *cohort.scores, -cohort.risk]
    parquet.write_table(arrow.table(columns, ["days", "time", "event", "risk", "days"]), "a")
    assert score.estimate("a", index="harrell") == sc.harrell(*cohort.scores).estimate
    parquet.write_table(arrow.table(columns, ["age", "time", "event", "risk", "risk"]), "a")
    score.refuses("a", saying=["'risk' is given twice"])
