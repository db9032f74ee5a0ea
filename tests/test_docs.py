"""The examples in the README and the manual run, in Python and in R."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from support.environment import ROOT, missing, require


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def pages(pattern, language):
    found = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern))
    return [page for page in found if blocks(page, language)]


# test_vignettes.py runs the Python of the pages that show its output.
IN_PYTHON = [page for page in pages("docs/**/*.md", "python") if not blocks(page, "text")]
IN_R = ["README.md", *pages("docs/**/*.md", "r"), *pages("vignettes/*.md", "r")]
IN_R.remove("docs/studies.md")  # its lines of R need a data set that is not distributed
RUN_PAGES = """
for (script in commandArgs(TRUE)) {
  sink(paste0(script, ".out"))
  tryCatch(
    source(script, local = new.env(), print.eval = TRUE),
    error = function(failure) cat("FAILED:", conditionMessage(failure)),
    warning = function(failure) cat("FAILED:", conditionMessage(failure))
  )
  sink()
}
"""


@pytest.fixture(scope="module")
def printed_by_r(tmp_path_factory):
    """Install as the README says, and run every page in that one process."""
    if not shutil.which("Rscript"):
        missing("R is not installed; `make test` installs it")
    folder = tmp_path_factory.mktemp("r")
    shutil.copytree(ROOT / "r-package", folder / "r-package")
    (folder / "library").mkdir()
    code = {page: blocks(page, "r") for page in IN_R}
    # The other two lines download packages, which are already here.
    (local,) = (line for line in code["README.md"].pop(0).splitlines() if "repos = NULL" in line)
    scripts = {page: f"{page.replace('/', '-')}.R" for page in IN_R}
    for page, script in scripts.items():
        (folder / script).write_text("\n".join(code[page]), encoding="utf-8")
    (folder / "run.R").write_text(local + RUN_PAGES)
    environment = {"R_LIBS": str(folder / "library"), "RETICULATE_PYTHON": sys.executable}
    command = ["Rscript", "run.R", *scripts.values()]
    subprocess.run(command, cwd=folder, env=os.environ | environment, check=True)
    return {page: (folder / f"{script}.out").read_text() for page, script in scripts.items()}


@pytest.mark.filterwarnings("error:Scoring failed")  # a search would go on with NaN
@pytest.mark.parametrize("page", IN_PYTHON)
def test_python_examples(page, capsys, tmp_path, monkeypatch):
    for module in ["lifelines", "matplotlib", *(["torch"] if "studies" in page else [])]:
        require(module)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert re.search(r"0\.\d{3}", capsys.readouterr().out)


@pytest.mark.parametrize("page", IN_R)
def test_r_examples(page, printed_by_r):
    assert "FAILED" not in printed_by_r[page]
    assert re.search(r"0\.\d{3}", printed_by_r[page])


@pytest.mark.parametrize("page", ["vignettes/start-stop.md"])
def test_r_prints_the_table_that_a_tutorial_shows_for_python(page, printed_by_r):
    (shown,) = (text for text in blocks(page, "text") if "Paired differences" in text)
    # The two libraries' baseline hazards differ on ties, which calibration shows.
    assert shown.partition("Calibration")[0] in printed_by_r[page]


def test_r_gives_the_published_validation(printed_by_r):
    shown = printed_by_r["vignettes/validation.md"]
    for row, value in {"Uno's C-index": 0.635, "Brier score": 0.225, "slope": 1.06}.items():
        assert re.search(rf"{row} +{value} ", shown)
