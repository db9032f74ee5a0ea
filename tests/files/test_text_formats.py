"""Every ordinary way to save a table as text gives the clean file's result."""

import csv
import gzip
import io
import re
import sys
from fractions import Fraction

import numpy as np
import pytest

from support.environment import require
from survconcord._cli.files.dataset import read_dataset
from survconcord._cli.files.read_options import ReadOptions


def as_csv(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", **options})


def grouped(frame, thousands, decimal):
    marks = str.maketrans(",.", thousands + decimal)
    times = [f"{time:,.1f}".translate(marks) for time in frame["time"]]
    assert any(thousands in time for time in times)
    return as_csv(frame.assign(time=times), sep=";" if decimal == "," else ",", decimal=decimal)


def in_percent(frame):
    return as_csv(frame.assign(**{t: frame[t].map("{:.0%}".format) for t in frame.columns[3:]}))


SAVED_AS = {
    "plain": as_csv,
    "tabs": lambda frame: as_csv(frame, sep="\t"),
    "bars": lambda frame: as_csv(frame, sep="|"),
    "aligned by spaces": lambda frame: frame.to_string(index=False),
    "semicolons": lambda frame: as_csv(frame, sep=";"),
    "decimal commas": lambda frame: as_csv(frame, sep=";").replace(".", ","),
    "decimal commas, points in the header": lambda frame: as_csv(frame, sep=";", decimal=","),
    "quoted decimal commas": lambda frame: as_csv(frame, decimal=","),
    "thousands by commas": lambda frame: grouped(frame, ",", "."),
    "thousands by points": lambda frame: grouped(frame, ".", ","),
    "thousands by spaces": lambda frame: grouped(frame, "\N{NARROW NO-BREAK SPACE}", ","),
    "exponents": lambda frame: as_csv(frame, float_format="%.6E"),
    "percentages": in_percent,
    "no leading zero": lambda frame: as_csv(frame).replace(",0.", ",."),
    "all quoted": lambda frame: as_csv(frame, quoting=csv.QUOTE_ALL),
    "spaces around values": lambda frame: as_csv(frame).replace(",", " , "),
    "spaces around quotes": lambda f: as_csv(f, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "spaces in and after names": lambda f: as_csv(f).replace(",", ", ").replace("id", "Patient ID"),
    "CRLF": lambda frame: as_csv(frame, lineterminator="\r\n"),
    "CR": lambda frame: as_csv(frame, lineterminator="\r"),
    "empty rows": lambda frame: "\n" + as_csv(frame).replace("\nP7,", "\n\n  \n,,,\nP7,") + ",,\n",
    "trailing separators": lambda frame: as_csv(frame).replace("\n", ",\n"),
    "trailing separators on data": lambda frame: re.sub(r"(?m)^(P.*)$", r"\1,", as_csv(frame)),
    "title": lambda frame: "Forest, test set; time to event\n\n" + as_csv(frame),
    "padded title": lambda frame: "Forest,,,,,,,\nExported,2024-03-14,,,,,,\n" + as_csv(frame),
    "Excel's separator line": lambda frame: "sep=;\n" + as_csv(frame, sep=";"),
    "pandas' index": lambda frame: as_csv(frame, index=True),
    "R's row names": lambda frame: as_csv(frame, index=True, quoting=csv.QUOTE_NONNUMERIC),
    "R's write.table": lambda frame: as_csv(frame, index=True, index_label=False, sep=" "),
    "line break in a note": lambda frame: as_csv(frame.assign(note='a, "b"\nc')),
    "Markdown fence": lambda frame: f"```csv\n{as_csv(frame)}```\n",
    "Markdown table": lambda f: as_csv(f, sep="|").replace(
        "\n", "\n" + "|".join([":---"] * 8) + "\n", 1
    ),
    "UTF-8 with a mark": lambda frame: as_csv(frame).encode("utf-8-sig"),
    "UTF-16": lambda frame: as_csv(frame, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda frame: as_csv(frame).encode("utf-16-be"),
    "UTF-32": lambda frame: as_csv(frame).encode("utf-32"),
    "gzip": lambda frame: gzip.compress(as_csv(frame).encode()),
    "gzipped UTF-16": lambda frame: gzip.compress(as_csv(frame).encode("utf-16")),
}


@pytest.mark.parametrize("write", SAVED_AS.values(), ids=SAVED_AS)
def test_a_saved_table_gives_the_result_of_the_arrays(score, save, wide, cohort, expected, write):
    found = score.json(save(write(wide)))
    assert found["td_uno"]["estimate"] == expected
    assert found["n_subjects"] == len(wide)
    assert found["files"][0]["grid"] == list(cohort.times)


@pytest.mark.parametrize(
    ("encoding", "time", "event"),
    [
        ("cp1252", "Durée", "Décès"),
        ("cp1250", "Czas przeżycia", "Śmierć"),
        ("cp1251", "Время наблюдения", "Событие"),
        ("gbk", "生存时间", "患者状态"),
        ("cp932", "生存期間", "イベント"),
    ],
)
def test_names_in_a_windows_code_page(score, save, wide, expected, encoding, time, event):
    path = save(as_csv(wide.rename(columns={"time": time, "event": event})).encode(encoding))
    assert score.estimate(path, "--time", time, "--event", event) == expected


def test_the_encoding_can_be_given(score, save, wide):
    path = save(as_csv(wide.assign(Größe=1)).encode("cp850"))
    assert score.json(path, "--encoding", "cp850")["files"][0]["columns_ignored"] == ["Größe"]


def test_a_code_page_is_noticed_far_into_a_file(score, save, wide, expected):
    notes = ["x" * 30_000] * (len(wide) - 1) + ["Hôpital"]
    found = score.json(save(as_csv(wide.assign(note=notes)).encode("cp1252")))
    assert found["td_uno"]["estimate"] == expected
    assert found["files"][0]["read_as"]["encoding"] == "cp1252"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_standard_input(score, wide, expected, monkeypatch, pack):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(as_csv(wide).encode()))))
    assert score.estimate("-") == expected


def test_the_delimiter_and_the_header_can_be_given(score, save, wide, expected):
    path = save("id:time:event:1:2:3:4:5\n" + as_csv(wide, sep=":"))
    assert score.estimate(path, "--delimiter", ":", "--header-line", 2) == expected


@pytest.mark.parametrize("decimal", ".,")
def test_numbers_are_rounded_correctly(tmp_path, monkeypatch, decimal):
    # Seventeen digits and more, where pandas' default parser is often one unit out.
    digits = np.random.default_rng(0).integers(10**17, 10**18, 500)
    path = tmp_path / "risks.csv"
    monkeypatch.setattr("survconcord._cli.files.delimited.CHUNK_BYTES", 2000)
    path.write_text("time;event;risk\n" + "".join(f"1;1;0{decimal}{d}\n" for d in digits))
    (model,) = read_dataset([str(path)], ReadOptions(max_size=10**6)).models.values()
    assert model.prediction.tolist() == [float(Fraction(int(d), 10**18)) for d in digits]


def test_rows_keep_their_order_and_lines_across_blocks(score, save, wide, expected, monkeypatch):
    monkeypatch.setattr("survconcord._cli.files.delimited.CHUNK_BYTES", 100)
    assert score.estimate(save(wide)) == expected
    wide.loc[33, "700"] = 1.5
    score.refuses(save(wide), saying=["line 35, column '700'"])


@pytest.mark.parametrize(("mark", "index"), [("point", 0.0), ("comma", 1.0)])
def test_a_mark_that_could_group_thousands_is_asked_about(score, save, mark, index):
    path = save("time;event;risk\n900;1;2\n1.200;1;1\n")
    score.refuses(path, saying=["line 3, column 'time'", "1.2 if", "1200 if", "--decimal comma"])
    assert score.estimate(path, "--decimal", mark, index="harrell") == index


@pytest.mark.parametrize("seed", range(10))
def test_any_block_size_gives_the_rows_that_were_written(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr("survconcord._cli.files.delimited.CHUNK_BYTES", int(rng.integers(1, 400)))
    notes = ["a", "", '"b,c"', '"d\n\ne"', ' "f,g"', '5" nail', '"h ""i"""', "x,"]
    text, lines, risks = "time,event,risk,note\n", [], rng.normal(size=300).tolist()
    for risk in risks:
        text += rng.choice(["", "\n", " \n", ",,,\n"], p=[0.91, 0.03, 0.03, 0.03])
        lines.append(text.count("\n") + 1)
        text += f"1,1,{risk},{rng.choice(notes, p=[0.79, *[0.03] * 7])}\n"
    (path := tmp_path / "risks.csv").write_text(text, newline=["\n", "\r\n", "\r"][seed % 3])
    (model,) = read_dataset([str(path)], ReadOptions(max_size=10**6)).models.values()
    assert (model.prediction.tolist(), model.records.lines.tolist()) == (risks, lines)


def test_progress_shows_on_a_terminal(score, save, wide, monkeypatch):
    tqdm = require("tqdm").tqdm
    monkeypatch.setattr("tqdm.tqdm", lambda **how: tqdm(**how | {"delay": 0, "mininterval": 0}))
    assert "Reading" not in score.run(save(wide))[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Reading model.csv: 100%" in score.run(save(wide))[2]
