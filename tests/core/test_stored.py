"""What a release pickled opens whole, and what is pickled now names no private module."""

import html
import io
import json
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require
from survconcord import diagnostics

FOLDER = Path(__file__).parent / "stored"
DATA = SimpleNamespace(**runpy.run_path(str(FOLDER / "make.py")))
GOLDEN = SimpleNamespace(**runpy.run_path(str(FOLDER / "golden.py")))
NOT_STORED = ("n_cases", "n_followed")
FILES = sorted(FOLDER.glob("every-class-*.pickle"))


@pytest.fixture(scope="module")
def fresh():
    return DATA.make()


@pytest.fixture(params=[*FILES, None], ids=lambda path: path.stem if path else "now")
def stored(request, fresh):
    return load(request.param, fresh)


@pytest.fixture(params=[*FILES[1:], None], ids=lambda path: path.stem if path else "now")
def later(request, fresh):
    """The files that also hold what came after release 0.1.0."""
    return load(request.param, fresh)


@pytest.fixture
def axes():
    """Makes axes that pyplot does not keep."""
    require("matplotlib")
    from matplotlib.figure import Figure

    return lambda: Figure().subplots()


def load(path, fresh):
    return pickle.loads(path.read_bytes() if path else pickle.dumps(fresh))


def assert_same_result(old, new):
    assert type(old) is type(new)
    assert (str(old), old.methods(), old.settings) == (str(new), new.methods(), new.settings)
    assert old.to_dict().keys() == new.to_dict().keys()
    assert old.estimate == pytest.approx(new.estimate, abs=1e-14)
    pd.testing.assert_frame_equal(old.by_time, new.by_time)
    if new.influence is not None:
        np.testing.assert_allclose(old.influence, new.influence, atol=1e-14)
        assert sc.compare(old, new).standard_error < 1e-14


def test_results(stored, fresh):
    for name in ("result", "without_error"):
        assert_same_result(stored[name], fresh[name])
    assert_same_result(stored["comparison"].b, fresh["comparison"].b)
    assert stored["comparison"].to_dict() == pytest.approx(fresh["comparison"].to_dict())
    assert str(stored["comparison"]) == str(fresh["comparison"])


@pytest.mark.parametrize("name", ["evaluation", "bootstrap"])
def test_tables(stored, fresh, name):
    old, new = stored[name], fresh[name]
    pd.testing.assert_frame_equal(old.table, new.table)
    pd.testing.assert_frame_equal(old.differences, new.differences)
    assert (str(old), old._repr_html_()) == (str(new), new._repr_html_())
    if name == "bootstrap":
        pd.testing.assert_frame_equal(old.replicates, new.replicates)
        return
    assert old.methods() == new.methods()
    assert old.to_dict().keys() == new.to_dict().keys()
    for model, results in new.results.items():
        for index, result in results.items():
            assert_same_result(old.results[model][index], result)


def test_what_is_passed_back_in(stored, fresh):
    assert (stored["settings"], stored["convention"]) == (fresh["settings"], fresh["convention"])
    assert str(stored["error"]) == "bad at position 3"
    y = np.rec.fromarrays([DATA.EVENT == 1, DATA.TIME])
    expected = sc.uno(DATA.TIME, DATA.EVENT, DATA.RISK, tmax=8).estimate
    assert stored["scorer"](SimpleNamespace(predict=np.ravel), DATA.RISK, y) == expected
    old, new = (
        sc.uno(DATA.TIME, DATA.EVENT, DATA.RISK, censoring=one["censoring"]).estimate
        for one in (stored, fresh)
    )
    assert old == pytest.approx(new)


def as_before(result):
    """What it prints, less the counts at the horizon, which release 0.2.0 did not store."""
    return re.sub(r", \d+ (of them by .*? were )?still followed", "", str(result)).splitlines()


def stored_numbers(thing):
    def kept(found):
        if not isinstance(found, dict):
            return found
        return {name: kept(x) for name, x in found.items() if name not in NOT_STORED}

    return kept(GOLDEN.numbers(thing))


def assert_same_numbers(old, new):
    """The stored object has every number that a fresh one has, and it prints."""
    assert type(old) is type(new)
    for one in (old, pickle.loads(pickle.dumps(old))):
        assert list(GOLDEN.changes(stored_numbers(new), stored_numbers(one))) == []
    assert as_before(old)[0] == as_before(new)[0]
    assert "<table" in old._repr_html_()
    if not isinstance(old, sc.BootstrapResult):
        documents = [json.loads(json.dumps(one.to_dict())) for one in (new, old)]
        assert documents[0].keys() == documents[1].keys()
        assert list(GOLDEN.changes(*map(stored_numbers, documents))) == []


def assert_same_drawing(old, new):
    assert len(old.lines) == len(new.lines) > 0
    for a, b in zip(old.lines, new.lines, strict=True):
        np.testing.assert_allclose(a.get_xydata(), b.get_xydata(), atol=1e-7)


def test_every_measure(later, fresh, axes):
    for name, new in fresh["estimates"].items():
        old = later["estimates"][name]
        assert_same_numbers(old, new)
        assert as_before(old) == [line for line in as_before(new) if "Note: " not in line]
        assert (old.methods(), old.settings) == (new.methods(), new.settings)
        if new.standard_error is not None:
            assert sc.compare(old, new).standard_error < 1e-12
        if isinstance(new, sc.HorizonResult):
            assert_same_drawing(old.plot(axes()), new.plot(axes()))


def test_diagnostics_of_a_stored_result(later, fresh):
    for diagnose in (diagnostics.decomposition, diagnostics.eps_sensitivity):
        new, old = (GOLDEN.numbers(diagnose(one["estimates"]["td_uno"])) for one in (fresh, later))
        assert new
        assert list(GOLDEN.changes(new, old)) == []


def test_comparisons_and_a_bootstrap_at_a_horizon(later, fresh):
    for name, new in fresh["comparisons"].items():
        assert_same_numbers(later["comparisons"][name], new)
    assert_same_numbers(later["bootstrap at"], fresh["bootstrap at"])


def test_calibrations(later, fresh, axes):
    for name, new in fresh["calibrations"].items():
        old = later["calibrations"][name]
        assert_same_numbers(old, new)
        assert (old.at, old.cause, old.methods()) == (new.at, new.cause, new.methods())
        assert all(note in str(old) for note in old.notes)
        assert_same_drawing(old.plot(axes()), new.plot(axes()))
    assert later["calibrations"]["no regression"].notes
    old, new = (one["calibrations"]["resamples"] for one in (later, fresh))
    assert old.confidence_interval("ici", 0.8) == pytest.approx(new.confidence_interval("ici", 0.8))
    with pytest.raises(sc.InputError, match="n_resamples"):
        later["calibrations"]["plain"].confidence_interval("ici")


def test_evaluations_and_cross_validations(later, fresh, axes):
    for name, new in fresh["evaluations"].items():
        old = later["evaluations"][name]
        if len(new.table) > len(old.table):  # with `cause`, a score has gained its C-indices
            assert list(GOLDEN.changes(stored_numbers(old), stored_numbers(new))) == []
            assert "<table" in old._repr_html_()
            continue
        assert_same_numbers(old, new)
        assert (old.methods(), old.small_sample) == (new.methods(), new.small_sample)
        assert_same_drawing(old.plot(axes()), new.plot(axes()))
        if new.by_time is not None:
            assert_same_drawing(
                *(x.plot(axes(), differences=True, index="auc") for x in (old, new))
            )
            assert_same_drawing(
                old.plot_by_time("brier", axes()), new.plot_by_time("brier", axes())
            )
    old, new = (one["evaluations"]["cross-validation at"].results for one in (later, fresh))
    for index in ("td_uno", "brier"):
        assert sc.compare(old["curves"][index], new["curves"][index]).standard_error < 1e-12


@pytest.mark.parametrize("name", ["small", "cross-validation at", "warned"])
def test_the_report_of_a_stored_evaluation(later, name, tmp_path):
    require("matplotlib")
    evaluation = later["evaluations"][name]
    evaluation.to_html(tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(f"{estimate:.3f}" in page for estimate in evaluation.table["estimate"])
    if name == "warned":
        assert later["heard"]
        assert all(str(warning) in page for warning in later["heard"])


def test_conventions_keep_their_names(later):
    for name, preset in later["presets"].items():
        assert (preset.name, preset) == (name, sc.CONVENTIONS[name])
        assert hash(preset) == hash(sc.CONVENTIONS[name])
    assert (later["custom"].name, later["custom"]) == ("custom", DATA.GOLDEN.CUSTOM)


def test_stored_arguments_score_as_fresh_ones(later, fresh):
    d, cases = DATA.COHORT, DATA.GOLDEN
    model = SimpleNamespace(predict_survival_function=cases.survival)
    y = np.rec.fromarrays([d.event == 1, d.time])
    assert later["brier scorer"](model, d.X, y) == fresh["brier scorer"](model, d.X, y) < 0
    old, new = (
        sc.brier(d.time, d.event, one["lazy"], cases.GRID, at=5, censoring=one["censoring matrix"])
        for one in (later, fresh)
    )
    assert_same_numbers(old, new)


def test_errors_and_warnings(later):
    for name in DATA.CONDITIONS:
        one = later["conditions"][name]
        assert (type(one), str(one)) == (getattr(sc, name), "It went wrong.")
        assert name in repr(one)
        assert str(pickle.loads(pickle.dumps(one))) == str(one)
    error = later["raised"]
    assert (error.argument, error.position) == ("time", (2,))
    assert "position 2" in str(error)
    assert "position 3" in error.describe(origin=1)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_pickle_opens_before_the_package_is_imported(path, tmp_path):
    first = b"csurvconcord._analysis.evaluation\nEvaluation\n."
    code = f"import pickle; pickle.loads({first!r}); pickle.load(open({str(path)!r}, 'rb'))"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path)


def test_new_pickles_name_public_classes_only(fresh):
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add((module, name))
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(fresh))).load()
    ours = {pair for pair in named if pair[0].startswith("survconcord")}
    assert len(ours) >= 8
    assert ours <= {("survconcord", name) for name in sc.__all__}


def test_every_public_class_has_its_public_name():
    classes = [one for name in sc.__all__ if isinstance(one := getattr(sc, name), type)]
    assert [one for one in classes if one.__module__ != "survconcord"] == []
