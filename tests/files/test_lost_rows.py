"""A file that is cut, misquoted or not calculated never gives a number in silence."""

import csv
from pathlib import Path

import numpy as np
import pytest

import survconcord as sc
from support.environment import require


@pytest.fixture
def risks(outcomes, cohort):
    return outcomes.assign(risk=cohort.risk + 1 / 3)


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize(("closing", "separator"), [(11, ","), (30, "\t")])
def test_stray_quotes_around_rows(score, save, risks, place, closing, separator):
    risks.insert(place, "note", np.where(risks.index.isin([10, closing]), '"', "x"))
    text = risks.to_csv(index=False, sep=separator, quoting=csv.QUOTE_NONE)
    score.refuses(save(text), "--drop-missing", saying=["line 12: a quote", f"line {closing + 2}"])


def test_a_note_of_several_lines_is_no_row(score, save, risks):
    risks.insert(0, "note", "seen, examined, treated, sent home,\nback after 3 days, well")
    assert score.json(save(risks))["n_subjects"] == 40


def test_text_that_ends_within_a_row(score, save, risks):
    text = risks.to_csv(index=False, lineterminator="\n")
    assert score.json(save(text[:-1]))["warnings"] == []
    for cut in (10, 21):
        score.warns(save(text[:-cut]), "--drop-missing", saying=["seems cut short"])


@pytest.mark.parametrize(
    ("kind", "how"),
    [("xport", {"file_format_version": 5}), ("xport", {}), ("sav", {}), ("dta", {})],
)
def test_a_statistics_file_that_is_cut(score, save, risks, kind, how):
    getattr(require("pyreadstat"), f"write_{kind}")(risks, "whole", **how)
    content = Path("whole").read_bytes()
    assert score.json("whole")["n_subjects"] == 40
    for cut in (160, 333, 400):
        status, _, message = score.run(save(content[:-cut]))
        assert status == 1
        assert "cut short" in message or "incomplete" in message


@pytest.mark.parametrize("first", [0, 20])
def test_formulas_that_were_stored_as_zero(score, risks, first):
    require("xlsxwriter")
    formulas = [f"=E{i + 2}" if i >= first else x for i, x in enumerate(risks["risk"])]
    frame = risks.assign(risk=formulas, z=risks["risk"])
    frame.to_excel("model.xlsx", index=False, engine="xlsxwriter")
    score.refuses("model.xlsx", saying=[f"row {first + 2}, column 'risk'", "no saved values"])
    assert score.json("model.xlsx", "--risk", "z")["n_subjects"] == 40


def test_formulas_with_their_values_may_be_zero(score, risks, cohort):
    with require("xlsxwriter").Workbook("model.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "risk", "event"])
        for i, row in enumerate(risks.itertuples(), start=1):
            sheet.write_row(i, 0, [row.time, row.risk])
            sheet.write_formula(i, 2, f"={row.event}", None, row.event)
    assert score.estimate("model.xlsx", index="harrell") == sc.harrell(*cohort.scores).estimate
