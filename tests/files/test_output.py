"""What is printed and what is saved."""

import base64
import csv
import json
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import survconcord as sc
from support.environment import require

MARKUP = '<script>alert("$x^$")</script>&amp;'
OLD_PAGE = "<!DOCTYPE html>\n<footer>survconcord 0.1.0</footer>\n</body>\n</html>\n"


class Page(HTMLParser):
    """The tags, the visible text, and the text of each picture."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.pictures = [], "", []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        for name, value in attributes:
            if name in ("src", "href"):
                kind, _, data = value.partition(",")
                assert kind == "data:image/svg+xml;base64"
                svg = ElementTree.fromstring(base64.b64decode(data))
                self.pictures.append("".join(svg.itertext()))

    def handle_data(self, data):
        self.text += data


def test_the_table_says_what_was_used_and_ignored(score, save, wide, expected):
    wide = wide.assign(**{"age": 60, "\x1b[31mred": 1})
    text = score.text(save("Title\n" + wide.to_csv(index=False, sep=";", decimal=",")))
    assert f"{expected:.3f} (" in text
    assert text.splitlines()[-7:] == [
        "Columns of model.csv (predictions)",
        "  time     time",
        "  event    event (event: 1; censored: 0)",
        "  id       id",
        "  curves   30, 365.25, ..., 2400 (5 times from 30 to 2400)",
        r"  ignored  age, \x1b[31mred",
        "  read as  separated by semicolons; decimal commas; header on line 2",
    ]


def test_the_keys_of_the_json_are_the_same_for_one_model_and_for_two(score, save, wide):
    one, two = score.json(save(wide)), score.json(save(wide), save(wide, "b.csv"))
    assert list(one) == list(two)
    assert list(one) == [
        *("version", "model", "td_uno", "antolini", "settings", "models", "differences"),
        *("bootstrap", "n_subjects", "n_rows", "n_dropped", "n_dropped_training"),
        *("files", "warnings"),
    ]
    assert (one["version"], one["settings"]["convention"]) == (sc.__version__, "strict")
    assert (len(one["differences"]), len(two["differences"])) == (0, 2)


def test_warnings_name_flags_and_stay_out_of_the_json_stream(score, save, wide):
    status, out, err = score.run(save(wide.drop(columns=["1200", "2400"])), "--json")
    (warning,) = json.loads(out)["warnings"]
    assert (status, err) == (0, f"survconcord: warning: {warning}\n")
    assert "--tmax 7" in warning
    assert "`" not in warning


def test_names_stay_text_in_the_csv(score, save, outcomes, cohort):
    path = save(outcomes.assign(**{"=1+1": cohort.risk.round(), "@é": cohort.risk}))
    score.text(path, "--risk", "@é", "--csv", "out.csv")  # An earlier output may be replaced.
    found = score.json(path, "--risk", "=1+1", "--risk", "@é", "--csv", "out.csv")
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["model"], row["versus_model"]) for row in rows[::2]] == [
        ("'=1+1", ""),
        ("'@é", ""),
        ("'=1+1", "'@é"),
    ]
    assert float(rows[0]["estimate"]) == found["uno"]["estimate"]
    assert float(rows[4]["estimate"]) == found["differences"][0]["difference"]


def test_the_report_is_whole_and_names_stay_text(score, save, wide, outcomes, cohort, expected):
    require("matplotlib")
    risks = outcomes.assign(**{MARKUP: cohort.risk, "b": cohort.risk.round()})
    files = save(wide.assign(**{"<b>age": 1})), save(risks, "cox.csv")
    score.text(*files, "--risk", MARKUP, "--risk", "b", "--at", 700, "--report", "out.html")
    page = Page("out.html")
    assert not {"script", "link", "b"} & set(page.tags)
    for text in (MARKUP, "<b>age", f"{expected:.3f}", "Paired differences", "uno_at", "Faruk"):
        assert text in page.text
    assert len(page.pictures) == 2 + 3 + 6 + 5 + 5  # compared, at the horizon, and each model's
    assert MARKUP in page.pictures[0]


def test_the_report_leaves_out_plots_that_are_undefined(score, save, wide):
    require("matplotlib")
    score.text(save(wide), "--convention", "pycox", "--no-se", "--report", "out.html")
    pictures = "".join(Page("out.html").pictures)
    assert "AUC" in pictures
    assert "eps" not in pictures


def test_the_report_names_its_extra_before_any_file_is_read(score, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    score.refuses("absent.csv", "--report", "out.html", saying=["'plot' extra"])


@pytest.mark.parametrize("alias", [None, os.symlink, os.link])
def test_an_input_is_never_overwritten(score, save, wide, outcomes, alias):
    before = Path(test := save(outcomes, "test.csv")).read_bytes()
    if alias:
        alias(test, "other.csv")
    target = "other.csv" if alias else "./test.csv"
    score.refuses(save(wide), "--outcomes", test, "--csv", target, saying=["overwrite an input"])
    assert Path(test).read_bytes() == before


def test_nor_is_the_file_behind_standard_input(score, save, wide, monkeypatch):
    with open(save(wide)) as file:
        monkeypatch.setattr(sys, "stdin", file)
        score.refuses("-", "--csv", "model.csv", saying=["overwrite an input"])


def test_destinations_that_cannot_be_meant(score, save, wide):
    path = save(wide)
    score.refuses("--report", save(wide, "a.csv"), path, saying=["not an earlier output"])
    score.refuses("--csv", "a.csv", path, saying=["not an earlier output"])
    score.refuses(path, "--csv", "absent/out.csv", saying=["does not exist"])
    score.refuses(path, "--csv", ".", saying=["ordinary file"])
    score.refuses(path, "--csv", "out", "--report", "./out", saying=["the same file"])


@pytest.mark.parametrize(
    ("flag", "name", "content"),
    [
        ("--report", "thesis.html", "<!DOCTYPE html><h1>Chapter 3</h1>Scored by survconcord 0.2.0"),
        ("--report", "notes.html", OLD_PAGE.replace("</body>", "<p>My notes</p></body>")),
        ("--csv", "mine.csv", "model,index,value\ncox,1,0.7\n"),
    ],
)
def test_the_work_of_others_is_kept(score, save, wide, flag, name, content):
    score.refuses(save(wide), flag, save(content, name), saying=["not an earlier output"])
    assert Path(name).read_text() == content


def test_an_earlier_report_is_replaced_under_any_name(score, save, outcomes, cohort):
    require("matplotlib")
    path, page = save(outcomes.assign(risk=cohort.risk)), save(OLD_PAGE, "report")
    for convention in ("pycox", "pycox_adjusted"):
        score.text(path, "--convention", convention, "--report", page)
        assert convention in Page(page).text


def test_a_failed_write_leaves_everything_as_it_was(score, save, wide, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    require("matplotlib")
    monkeypatch.setattr("survconcord._cli.score.forms.as_html", lambda _: "new")
    monkeypatch.setattr("shutil.copymode", full_disk)
    outputs = "--csv", "out.csv", "--report", save(OLD_PAGE, "out.html")
    score.refuses(save(wide), *outputs, saying=["Cannot write out.html", "No space"])
    assert sorted(os.listdir()) == ["model.csv", "out.html"]
    assert Path("out.html").read_text() == OLD_PAGE


def run_python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, check=True, **options).stdout.decode()


def test_help_loads_nothing_heavy():
    code = (
        "import atexit, sys; from survconcord._cli.main import main;"
        "atexit.register(lambda: print({'numba', 'numpy', 'pandas'} & set(sys.modules))); main()"
    )
    text = run_python(code, "score", "--help")
    assert "--drop-missing" in text
    assert text.endswith("set()\n")


def test_a_pipe_is_scored_without_the_extras_in_an_ascii_terminal(wide, expected):
    code = (
        "import sys; sys.modules.update(pyreadstat=None, python_calamine=None, matplotlib=None);"
        "from survconcord._cli.main import main; sys.exit(main())"
    )
    text = run_python(
        code,
        *("score", "-"),
        input=wide.assign(Größe=1).to_csv(index=False).encode("utf-16"),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert f"{expected:.3f}" in text
    assert r"Gr\xf6\xdfe" in text
