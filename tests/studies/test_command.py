"""`survconcord study` on made-up files: resuming, refusing, and what it stores."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support.environment import require
from survconcord._cli.main import main
from survconcord._paper.datasets import HEART_FAILURE, TCGA
from survconcord._paper.folder import StudyFolder

for module in ("torch", "sklearn", "matplotlib", "rpy2.rinterface"):
    require(module)

STORED = Path(__file__).parent / "stored_study"


def study(name, out, replications, *options):
    arguments = ["study", name, "--out", out, "--replications", replications, *options]
    return main(list(map(str, arguments)))


def made_up(dataset, n=150):
    """Patients with the data set's columns. The first covariate alone decides their risk."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({column: rng.normal(size=n) for column in dataset.numeric})
    frame = frame.assign(**{name: rng.choice(["a", "b", None], n) for name in dataset.categorical})
    time = rng.exponential(dataset.cuts[-1] * np.exp(-2 * frame.iloc[:, 0]))
    censoring = rng.exponential(2 * dataset.cuts[-1], n)
    frame.iloc[:3, 1] = np.nan
    outcomes = {"time": np.minimum(time, censoring).round(), dataset.event: 1 * (time < censoring)}
    return frame.assign(**outcomes)


@pytest.fixture
def patients(tmp_path):
    made_up(HEART_FAILURE).to_csv(tmp_path / "patients.csv", index=False)
    return tmp_path / "patients.csv"


@pytest.mark.parametrize(("name", "n_settings"), [("tcga", 1), ("tuning", 9)])
def test_real_studies_find_the_signal_among_blanks_and_categories(name, n_settings, tmp_path):
    made_up(TCGA, 200).to_csv(tmp_path / "patients.csv", index=False)
    assert study(name, tmp_path / "out", 1, "--data", tmp_path / "patients.csv") == 0
    results = pd.read_csv(tmp_path / "out" / "results.csv")
    by_measure = results.pivot(index="setting", columns="measure", values="estimate")
    assert len(by_measure) == n_settings
    assert by_measure["td_uno"].max() > 0.7
    np.testing.assert_allclose(by_measure["difference"], by_measure.eval("antolini - td_uno"))


def test_interrupting_and_more_jobs_change_no_result(patients, tmp_path, monkeypatch, capsys):
    data = "--data", patients
    assert study("tuning", tmp_path / "whole", 3, *data) == 0

    def append_and_interrupt(folder, estimates, append=StudyFolder.append):
        append(folder, estimates)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(StudyFolder, "append", append_and_interrupt)
        assert study("tuning", tmp_path / "resumed", 3, *data) == 130
    assert set(pd.read_csv(tmp_path / "resumed" / "results.csv")["replication"]) == {1}
    capsys.readouterr()
    assert study("tuning", tmp_path / "resumed", 3, *data, "--jobs", 2) == 0
    assert "3/3" in capsys.readouterr().err
    whole, resumed = ((tmp_path / out / "results.csv").read_text() for out in ("whole", "resumed"))
    assert resumed == whole

    assert study("tuning", tmp_path / "reseeded", 1, *data, "--seed", 1) == 0
    assert not whole.startswith((tmp_path / "reseeded" / "results.csv").read_text())
    made_up(HEART_FAILURE, 151).to_csv(patients, index=False)
    assert study("tuning", tmp_path / "whole", 4, *data) == 1
    assert "other settings: data_sha256" in capsys.readouterr().err


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "stored"))


def test_a_folder_stored_in_format_1_resumes_and_keeps_its_rows(stored):
    assert study("convergence", stored, 3) == 0
    assert (stored / "results.csv").read_text().startswith((STORED / "results.csv").read_text())
    assert set(pd.read_csv(stored / "results.csv")["replication"]) == {1, 2, 3}
    # The folder must reopen: the new replication has the stored ones' settings and measures.
    assert study("convergence", stored, 3) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("simulation-1", 3), "study was convergence and is now simulation-1"),
        (("convergence", 3, "--seed", 1), "seed was 0 and is now 1"),
        (("convergence", 3, "--printed"), "printed was False and is now True"),
        (("convergence", 1), "holds 2 replications already"),
        (("convergence", 3, "--data", "a.csv"), "--data has no effect"),
        (("tcga", 3, "--printed"), "--printed has no effect"),
    ],
)
def test_other_settings_are_refused_and_the_folder_is_untouched(arguments, message, stored, capsys):
    assert study(arguments[0], stored, *arguments[1:]) == 1
    assert message in capsys.readouterr().err
    assert {f.name: f.read_bytes() for f in stored.iterdir()} == {
        f.name: f.read_bytes() for f in STORED.iterdir()
    }


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("settings.json", lambda text: text[:20], "settings.json is damaged"),
        ("settings.json", lambda text: text.replace('"format": 1', '"format": 2'), "format was 2"),
        ("settings.json", None, "no settings.json"),
        ("results.csv", lambda text: "", "results.csv is damaged"),
        ("results.csv", lambda text: "\n".join(text.split("\n")[:-3]), "results.csv is damaged"),
        ("results.csv", lambda text: text.replace("measure", "index"), "results.csv is damaged"),
    ],
)
def test_a_damaged_folder_is_refused(name, damage, message, stored, capsys):
    file = stored / name
    file.write_text(damage(file.read_text())) if damage else file.unlink()
    assert study("convergence", stored, 3) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("heart-failure", ["UCI", "DEATH_EVENT", "serum_sodium"]),
        ("tcga", ["dnet", "status", "TCGA_tumor_type"]),
        ("tuning", ["UCI", "dnet"]),
    ],
)
def test_without_data_a_real_study_says_what_it_needs(name, phrases, tmp_path, capsys):
    assert study(name, tmp_path / "out", 1) == 1
    message = capsys.readouterr().err
    assert all(phrase in message for phrase in ["--data FILE", *phrases])
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.drop(columns=["age", "sex"]), "lacks the columns age, sex."),
        (lambda f: f.assign(DEATH_EVENT=f["DEATH_EVENT"] + 1), "DEATH_EVENT must hold 1 for"),
        (lambda f: f.assign(time=f["time"].mask(f.index == 4)), "nan in data row 5"),
        (lambda f: f.assign(sex="male"), "sex must hold numbers"),
        (lambda f: f.assign(sex=np.nan), "blank: sex"),
        (lambda f: f.head(12), "at least 10 of each"),
        (lambda f: f.head(0), "at least 10 of each"),
        (lambda f: pd.DataFrame(), "is not a CSV file"),
    ],
)
def test_a_bad_file_is_explained(spoil, message, patients, tmp_path, capsys):
    spoil(pd.read_csv(patients)).to_csv(patients, index=False)
    assert study("heart-failure", tmp_path / "out", 1, "--data", patients) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("option", ["--replications=0", "--jobs=0", "--seed=-1", "--seed=x"])
def test_bad_numbers_are_refused(option, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        study("convergence", tmp_path, 1, option)
    assert "expected a whole number" in capsys.readouterr().err


def test_the_core_loads_none_of_this_and_a_missing_extra_is_named(tmp_path):
    code = """
import sys
import survconcord as sc
from survconcord._cli.main import main
sc.td_uno, sc.discretize
apart = ("survconcord.models", "survconcord.simulate", "survconcord._paper", "torch", "rpy2")
print([name for name in apart if name in sys.modules])
sys.modules["sklearn"] = None
sys.exit(main(["study", "simulation-1", "--out", sys.argv[1]]))
"""
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "[]\n")
    assert "'studies' extra" in done.stderr
