"""The reference scripts run by Rscript on a CSV file, as someone without Python runs them."""

import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from crossvalidation.reference import SCRIPTS, outcomes
from crossvalidation.routes import as_in_r
from crossvalidation.samples import design, simulate

SAMPLE = simulate(tied=True, censored=0.5)


def rscript(folder, script, table, *arguments):
    """Run a copy of the script from another directory, with spaces in every path."""
    scripts = shutil.copytree(SCRIPTS, folder / "my scripts")
    table.to_csv(folder / "my data.csv", index=False)
    command = ["Rscript", scripts / script, "my data.csv", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def printed(run):
    assert run.returncode == 0, run.stderr
    return pd.read_csv(io.StringIO(run.stdout))


@pytest.mark.parametrize(
    ("columns", "tmax", "conventions"),
    [
        ((), None, {"survival", "strict", "paper", "pec"}),
        (("weights", "strata", "cluster"), SAMPLE.tmax, {"survival", "strict", "paper"}),
    ],
    ids=["plain", "design"],
)
def test_score(agree, tmp_path, columns, tmax, conventions):
    given = design(SAMPLE, *columns)
    table = outcomes(SAMPLE, note="text", risk=SAMPLE.risk, **given)
    table = table.join(pd.DataFrame(SAMPLE.surv, columns=SAMPLE.times))
    run = rscript(tmp_path, "score.R", table, *([str(tmax)] if tmax else []))
    scores = printed(run)
    assert "Ignored columns: note" in run.stderr
    assert set(scores["convention"]) == conventions
    assert len(scores) == 4 * len(conventions)
    for index, convention, estimate, standard_error in scores.itertuples(index=False):
        ours = as_in_r(index, SAMPLE, convention, tmax=tmax, **given)
        agree("four indices", "`Rscript score.R`", ours.estimate, estimate)
        if convention in ("survival", "strict"):
            agree("standard errors", "`Rscript score.R`", ours.standard_error, standard_error, 1e-8)


def test_censoring(agree, tmp_path):
    ours = sc.uno(*SAMPLE.scores, convention="pec").by_time
    theirs = printed(rscript(tmp_path, "censoring.R", outcomes(SAMPLE))).set_index("time")
    agree(
        "G(t-) and G(t)",
        "pec `ipcw`",
        ours[["g_case", "g_control"]].to_numpy(),
        theirs.loc[ours["time"], ["g_before", "g"]].to_numpy(),
    )


@pytest.mark.parametrize(
    ("script", "columns", "message"),
    [
        ("score.R", {}, "needs a column `risk`"),
        ("score.R", {"risk": np.nan}, "missing values"),
        ("score.R", {"risk": "high"}, "must be numbers"),
        ("score.R", {"risk": 1, "event": SAMPLE.event + 1}, "`event` must be 0 or 1"),
        ("censoring.R", {"event": SAMPLE.event + 1}, "`event` of 0 and 1"),
    ],
)
def test_bad_file(tmp_path, script, columns, message):
    run = rscript(tmp_path, script, outcomes(SAMPLE, **columns))
    assert run.returncode == 1
    assert message in run.stderr
    assert not run.stdout
