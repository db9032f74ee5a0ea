"""A validation as a paper shows it: printed, as a web page in a real browser, and as files."""

import base64
import json
import pickle
import re
import shutil
import sys
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import missing, require
from survconcord._analyses.validation.report.cells import number
from survconcord._cli.score.destinations import check_destinations

OUTCOME = {"time": "time", "event": "event"}
MODELS = ["<script>alert(1)</script>", "=1+1", "_$x^$ & 東京\x07", "W" * 90]
GROUPS = ["<b>f</b>", "@$m^$"]
GRID = np.linspace(0, 4, 21)


def cohort(n=300, scale=5.0):
    rng = np.random.default_rng(0)
    x = rng.normal(size=n)
    failure, loss = rng.exponential(scale * np.exp(-0.7 * x)), rng.exponential(9, n)
    data = pd.DataFrame({"x": x, "time": np.minimum(failure, loss), "event": failure < loss})
    data["risk"] = 1 - np.exp(-3 / scale * np.exp(0.7 * x))
    data["noisy"] = 1 - np.exp(-3 / scale * np.exp(0.5 * x + 0.4 * rng.normal(size=n)))
    return data.assign(sex=rng.choice(["f", "m"], n), site=rng.integers(1, 18, n))


def curves(data):
    return np.exp(-np.outer(np.exp(0.7 * data["x"]), GRID) / 5), GRID


def validate(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SurvConcordWarning)
        return sc.validation(*arguments, **OUTCOME, **options)


def risk(column="risk"):
    return sc.Probability(column, at=3)


@pytest.fixture(scope="module")
def three():
    data = cohort()
    models = {"Curves": curves(data), "Noisy": risk("noisy"), "Score": "x"}
    return validate(models, data, at=3, thresholds=[0.3, 0.5])


@pytest.fixture(scope="module")
def score():
    return validate("x", cohort(), at=3)


@pytest.fixture(scope="module")
def centres():
    data = cohort(900)
    data.loc[:3, "site"] = 18
    data.loc[10, "risk"] = np.nan
    return validate(risk(), data, centres="site", drop_missing=True)


@pytest.fixture(scope="module")
def awkward():
    data = cohort()
    data["sex"] = data["sex"].map(dict(zip("fm", GROUPS, strict=True)))
    models = dict(zip(MODELS, [risk(), "x", "noisy", "risk"], strict=True))
    return validate(models, data, by="sex", thresholds=[0.4])


@pytest.fixture(scope="module")
def pages(three, centres, awkward, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    results = {"three": three, "centres": centres, "awkward": awkward}
    for name, result in results.items():
        assert result.to_html(folder / f"{name}.html") is None
    return {name: folder / f"{name}.html" for name in results}


@pytest.fixture(scope="module")
def tab():
    chromium = shutil.which("chromium") or missing("chromium is not installed")
    with require("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page()


def cells(text, label):
    """Those of the first printed row that has this label."""
    line = next(line for line in text.splitlines() if line.startswith(f"  {label}  "))
    return re.split(" {2,}", line.strip())[1:]


def only(frame, **where):
    (row,) = frame[(frame[list(where)] == pd.Series(where)).all(axis=1)].itertuples()
    return row


def with_interval(value, row):
    return f"{value:.3f} ({row.ci_low:.3f} to {row.ci_high:.3f})"


def svg_text(content):
    return " ".join(ElementTree.fromstring(content).itertext())


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((0.6994, 0.6706, 0.7251), "0.699 (0.671 to 0.725)"),
        ((-0.0001, -0.05, 0.05), "0.000 (-0.050 to 0.050)"),
        ((-1e-17, -1e-17, 1e-17), "0.000 (0.000 to 0.000)"),
        ((0.00041, 0.00012, 0.0007), "0.00041 (0.00012 to 0.00070)"),
        ((0.7, 0.69981, 0.70022), "0.7000 (0.6998 to 0.7002)"),
        ((2.0, 0.5, np.inf), "2.000 (0.500 to infinity)"),
        ((0.25, np.nan, np.nan), "0.250"),
        ((np.nan, np.nan, np.nan), "-"),
    ],
)
def test_how_a_number_is_written(values, expected):
    assert number(*values) == expected


class TestPrinted:
    def test_it_reads_in_the_order_of_a_paper(self, three):
        text = str(three)
        order = [
            *("The cohort", "Discrimination", "Time-dependent Uno C-index", "Calibration"),
            *("ICI from noise", "Overall accuracy", "Null model's", "Sensitivity", "Differences"),
        ]
        assert sorted(order, key=text.index) == order
        assert not re.search(r"nan|NaN|-0\.0+\b|\w_\w|convention|Competing|Dropped", text)

    def test_its_numbers_are_those_of_the_frames(self, three):
        text, data = repr(three), cohort()
        rows = [only(three.table, model=x, measure="auc") for x in ("Curves", "Noisy", "Score")]
        assert cells(text, "Time-dependent AUC") == [with_interval(x.estimate, x) for x in rows]
        events = (data["event"] & (data["time"] <= 3)).sum()
        at_risk = (data["time"] > 3).sum()
        counts = 300, events, 300 - events - at_risk, at_risk
        assert cells(text, "By time 3")[:4] == [*map(str, counts)]
        gap = only(three.differences, model_a="Curves", model_b="Noisy", measure="auc")
        shown = cells(text[text.index("Differences") :], "Time-dependent AUC")
        assert shown[:2] == [with_interval(gap.difference, gap), f"{gap.pvalue:.3f}"]
        row = only(three.at_thresholds, model="Noisy", threshold=0.5)
        assert cells(text[text.index("at least 0.5") :], "Specificity")[1] == (
            f"{row.specificity:.3f} ({row.specificity_ci_low:.3f} to {row.specificity_ci_high:.3f})"
        )

    def test_what_is_left_out_is_a_dash_with_one_reason(self, three):
        text = repr(three)
        assert cells(text, "Time-dependent Uno C-index")[1:] == ["-", "-"]
        assert cells(text, "Brier score")[2] == "-"
        assert text.count("No calibration or overall accuracy for Score: a score only ranks") == 1

    def test_it_fits_a_terminal(self, three, centres, awkward):
        for result in (three, centres, awkward):
            assert max(map(len, repr(result).splitlines())) <= 106
        assert len(repr(centres).splitlines()) < 80

    def test_many_models_wrap_and_none_is_lost(self):
        result = validate({f"model {k}": "x" for k in range(7)}, cohort(), at=[1, 2, 3])
        text = repr(result)
        assert max(map(len, text.splitlines())) <= 106
        assert [text.count(f"  model {k}") for k in range(7)] == [3] * 7
        assert "This is a summary" in text

    def test_centres_are_pooled_and_a_small_one_says_why_it_has_no_estimate(self, centres):
        text = repr(centres)
        assert cells(text, "All")[:2] == ["899", "1"]
        assert re.search("For site 18, at time 3: no estimates, since", text)
        row = only(centres.pooled, measure="uno")
        assert cells(text[text.index("pooled over site") :], "Uno's C-index") == [
            with_interval(row.estimate, row),
            f"{row.prediction_low:.3f} to {row.prediction_high:.3f}",
            f"{row.tau:.3f}",
            "17",
        ]

    def test_a_rare_event_keeps_its_digits(self):
        result = validate(risk(), cohort(10_000, scale=900))
        brier = only(result.table, measure="brier").estimate
        assert brier < 0.01
        assert cells(repr(result), "Brier score")[0].startswith(f"{brier:.5f} (")

    def test_the_apparent_value_stands_beside_the_corrected(self):
        model, data = require("lifelines").CoxPHFitter(), cohort()[["x", "time", "event"]]
        result = validate(model, data, at=3, optimism=2, rng=0)
        row = only(result.table, measure="uno")
        expected = [with_interval(row.estimate, row), f"{row.apparent:.3f}"]
        assert cells(repr(result), "Uno's C-index") == expected
        assert "Item 12c" in result._repr_html_()

    def test_it_ends_with_the_warnings(self):
        result = validate("reversed", cohort().eval("reversed = -x"), at=3)
        last = " ".join(repr(result).split("\n\n")[-1].split())
        assert last == f"Warning: {result.notes[result._n_warnings - 1]}"

    def test_a_pickle_prints_the_same(self, three, centres):
        for result in (three, centres):
            assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


class TestPage:
    def test_it_is_returned_or_written_and_the_command_knows_it(self, score, tmp_path):
        score.to_html(tmp_path / "report.html")
        assert (tmp_path / "report.html").read_bytes() == score.to_html().encode()
        check_destinations({"--report": str(tmp_path / "report.html")}, [])
        with pytest.raises(sc.InputError, match="must be a path"):
            score.to_html(3)

    def test_its_parts_follow_what_was_done(self, pages):
        three, centres = (pages[name].read_text("utf-8") for name in ("three", "centres"))
        for caption in ("Calibration of Noisy", "Decision curves", "ROC curves", "The AUC at each"):
            assert f'alt="{caption}' in three
        for caption in ("Risk groups of Score", "D-calibration of Curves"):
            assert f'alt="{caption}' in three
        assert re.findall(r"Item (\w+)\.", three) == ["12e", "20a", "21", "23a"]
        assert re.findall(r"Item (\w+)\.", centres) == [
            "11",
            "12d",
            "12e",
            "20a",
            "21",
            "23a",
            "23b",
        ]

    def test_its_size_does_not_grow_with_the_subjects(self):
        small = validate(risk(), cohort())
        many = small.predictions.sample(1_000_000, replace=True, random_state=0)
        assert len(replace(small, predictions=many).to_html()) < 1.02 * len(small.to_html())

    @pytest.mark.parametrize("name", ["three", "centres", "awkward"])
    def test_a_phone_does_not_scroll_sideways(self, tab, pages, name):
        tab.emulate_media(media="screen")
        tab.set_viewport_size({"width": 360, "height": 700})
        tab.goto(pages[name].as_uri())
        assert tab.evaluate("document.documentElement.scrollWidth") == 360
        widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert min(widths) > 0

    @pytest.mark.parametrize("name", ["three", "centres", "awkward"])
    def test_nothing_is_cut_off_in_print(self, tab, pages, name):
        width = 640  # 17 cm, which is A4 within margins of 2 cm
        tab.emulate_media(media="print")
        tab.set_viewport_size({"width": width, "height": 900})
        tab.goto(pages[name].as_uri())
        too_wide = f"""[...document.querySelectorAll("main *")].filter(one =>
            one.getBoundingClientRect().right > {width + 1} || one.scrollWidth > one.clientWidth + 1
        ).map(one => one.outerHTML.slice(0, 200))"""
        assert tab.evaluate(too_wide) == []

    def test_names_stay_text(self, tab, pages):
        tab.goto(pages["awkward"].as_uri())
        assert tab.locator("script, th b, td b").count() == 0
        headings = tab.locator("thead th").all_text_contents()
        assert {name.replace("\x07", r"\x07") for name in MODELS + GROUPS} <= set(headings)
        images = re.findall('base64,([^"]+)', pages["awkward"].read_text("utf-8"))
        drawn = " ".join(svg_text(base64.b64decode(image)) for image in images)
        assert all(name in drawn for name in [*MODELS[:2], "_$x^$ & 東京", GROUPS[1]])

    def test_a_notebook_keeps_its_own_style(self, tab, score):
        outside = "<h2>a</h2><table><tr><th>b</th><td>c</td></tr></table><p class='warning'>d</p>"
        styles = """[...document.querySelectorAll("body, #own *")].map(one => {
            const style = getComputedStyle(one);
            return [style.font, style.color, style.background, style.padding, style.border] })"""
        seen = []
        for output in ("", score._repr_html_()):
            tab.set_content(f"<!DOCTYPE html><div id='own'>{outside}</div>{output}")
            seen.append(tab.evaluate(styles))
        assert seen[0] == seen[1]
        assert tab.locator(".survconcord img").count() > 0

    def test_without_matplotlib_a_notebook_has_the_tables(self, three, monkeypatch):
        monkeypatch.setitem(sys.modules, "matplotlib", None)
        output = three._repr_html_()
        assert "Time-dependent Uno C-index" in output
        assert "<img" not in output
        with pytest.raises(sc.MissingExtraError, match="'plot' extra"):
            three.to_html()


class TestPlot:
    @pytest.fixture
    def ax(self):
        return require("matplotlib.figure").Figure().add_subplot()

    def test_calibration_stands_over_the_distribution_of_the_risks(self, three, ax):
        assert three.plot(ax=ax, model="Noisy") is ax
        counts, edges, _ = ax.child_axes[0].patches[0].get_data()
        assert counts.tolist() == np.histogram(cohort()["noisy"], edges)[0].tolist()
        assert counts.sum() > 290

    def test_a_forest_plot_has_each_centre_and_the_prediction_interval(self, centres, ax):
        centres.plot("centres", ax)
        labels = [label.get_text() for label in ax.get_yticklabels()]
        assert labels == [*map(str, range(1, 18)), "Pooled", "Prediction interval"]
        own = centres.table.query("measure == 'uno' and group != 'all'")
        assert ax.lines[0].get_xdata().tolist() == own["estimate"].tolist()
        row = only(centres.pooled, measure="uno")
        ends = ax.collections[-1].get_segments()[0][:, 0]
        assert ends.tolist() == [row.prediction_low, row.prediction_high]

    def test_a_model_keeps_its_colour_where_another_is_absent(self, ax):
        result = validate({"score": "x", "risk": risk()}, cohort())
        other = ax.figure.add_subplot()
        in_roc = result.plot("roc", other).get_legend().legend_handles[1]
        assert result.plot("decision_curve", ax).lines[0].get_color() == in_roc.get_color()

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"kind": "centres"}, "`kind` must be one of 'calibration'"),
            ({"model": "Score"}, "`model` must be one of 'Curves', 'Noisy'; got 'Score'"),
            ({"at": 2}, "`at` must be one of 3; got 2"),
            ({"kind": "roc", "model": "Noisy"}, "`model` would have no effect"),
        ],
    )
    def test_what_is_not_there_is_refused(self, three, options, message):
        with pytest.raises(sc.InputError, match=message):
            three.plot(**options)


class TestSave:
    def test_the_files_hold_the_results(self, centres, tmp_path):
        folder = tmp_path / "paper" / "results"
        paths = centres.save(str(folder))
        assert set(paths) == set(folder.glob("[!.]*"))
        assert not (folder / "predictions.csv").exists()
        saved = pd.read_csv(folder / "estimates.csv", float_precision="round_trip")
        numbers = ["estimate", "standard_error", "ci_low", "ci_high"]
        pd.testing.assert_frame_equal(saved[numbers], centres.table[numbers], check_exact=True)
        assert (folder / "methods.txt").read_text("utf-8").strip() == centres.methods()
        pdfs = [path for path in paths if path.suffix == ".pdf"]
        assert len(pdfs) == (folder / "captions.txt").read_text("utf-8").count("Figure ") == 7
        for path in pdfs:
            assert path.read_bytes().startswith(b"%PDF")
            assert svg_text(path.with_suffix(".svg").read_bytes()).strip()
        row = only(centres.table, measure="uno", group="all")
        expected = ["Uno's C-index", with_interval(row.estimate, row)]
        word = require("docx").Document(folder / "tables.docx").tables[1]
        assert expected in [[cell.text for cell in row.cells] for row in word.rows]
        assert ",".join(expected) in (folder / "tables.csv").read_text("utf-8")

    def test_names_stay_text(self, awkward, tmp_path):
        matplotlib = require("matplotlib")
        with (
            matplotlib.rc_context({"font.family": "DejaVu Sans"}),
            pytest.warns(sc.SurvConcordWarning, match="font lacks some characters"),
        ):
            paths = awkward.save(tmp_path)
        assert all(re.fullmatch(r"[a-z0-9_.-]{1,120}", path.name) for path in paths)
        for path in tmp_path.glob("*.csv"):
            table = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
            assert not [x for x in table.to_numpy().flat if x.startswith(("=", "@", "+"))]
        assert "'=1+1" in set(pd.read_csv(tmp_path / "estimates.csv")["model"])
        tables = require("docx").Document(tmp_path / "tables.docx").tables
        headings = {cell.text for table in tables for cell in table.rows[0].cells}
        assert {name.replace("\x07", r"\x07") for name in MODELS + GROUPS} <= headings

    def test_a_second_save_leaves_nothing_stale_and_spares_other_files(self, score, tmp_path):
        mine = tmp_path / "figure-09-mine.pdf"
        mine.write_text("mine")
        first = validate(risk(), cohort()).save(tmp_path)
        second = score.save(tmp_path)
        assert set(first) - set(second)
        assert set(tmp_path.glob("[!.]*")) == {*second, mine}
        assert mine.read_text() == "mine"

    @pytest.mark.parametrize("saved_before", [False, True])
    def test_a_file_that_the_user_wrote_or_edited_stops_it(self, score, tmp_path, saved_before):
        if saved_before:
            score.save(tmp_path)
        (tmp_path / "methods.txt").write_text("my own words")
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        with pytest.raises(sc.InputError, match=r"Nothing was saved.*methods\.txt"):
            score.save(tmp_path)
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

    def test_a_record_cannot_name_a_file_outside_the_folder(self, score, tmp_path):
        score.save(tmp_path / "paper")
        outside = shutil.copy(tmp_path / "paper" / "methods.txt", tmp_path / "methods.txt")
        record = tmp_path / "paper" / ".survconcord-saved.json"
        listed = json.loads(record.read_text())
        record.write_text(json.dumps(listed | {"../methods.txt": listed["methods.txt"]}))
        score.save(tmp_path / "paper")
        assert outside.exists()

    @pytest.mark.parametrize("module", ["docx", "matplotlib"])
    def test_a_missing_extra_writes_nothing(self, score, tmp_path, monkeypatch, module):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(sc.MissingExtraError, match="'report' extra"):
            score.save(tmp_path / "paper")
        assert not any(tmp_path.iterdir())

    def test_a_file_is_no_folder(self, score, tmp_path):
        (tmp_path / "paper").write_text("mine")
        with pytest.raises(sc.InputError, match="Cannot write"):
            score.save(tmp_path / "paper")
