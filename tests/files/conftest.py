"""A small cohort, as a table and as files, and the command that scores it."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from survconcord._cli.main import main

GRID = [30, 365.25, 700, 1200, 2400]


class Command:
    """Runs `survconcord score` in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, *arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("always", sc.SurvConcordWarning)
            status = main(["score", *map(str, arguments)])
        return status, *self._capsys.readouterr()

    def text(self, *arguments):
        status, out, err = self.run(*arguments)
        assert status == 0, err
        return out

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def estimate(self, *arguments, index="td_uno"):
        return self.json(*arguments)[index]["estimate"]

    def warns(self, *arguments, saying):
        """The run succeeds, with a warning that holds each of the texts. Gives the JSON."""
        found = self.json(*arguments)
        assert any(all(x in one for x in saying) for one in found["warnings"]), found["warnings"]
        return found

    def refuses(self, *arguments, saying):
        """The run fails with one line that holds each of the texts in `saying`."""
        status, out, err = self.run(*arguments)
        assert (status, out) == (1, "")
        (line,) = err.splitlines()
        assert line.startswith("survconcord: error: ")
        for text in saying:
            assert text in line


@pytest.fixture
def score(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield Command(capsys)
    sc.set_num_threads(None)


@pytest.fixture
def cohort():
    """Times in days, some above 1,000; probabilities rounded so that some of them tie."""
    cohort = weibull_cohort(n=40, n_times=5, seed=3)
    cohort.time, cohort.times = np.round(cohort.time * 500, 1), np.array(GRID)
    cohort.surv, cohort.risk = cohort.surv.round(2), cohort.risk.round(2)
    return cohort


@pytest.fixture
def expected(cohort):
    return sc.td_uno(*cohort.curves).estimate


@pytest.fixture
def outcomes(cohort):
    ids = [f"P{i}" for i in range(1, len(cohort.time) + 1)]
    return pd.DataFrame({"id": ids, "time": cohort.time, "event": cohort.event.astype(int)})


@pytest.fixture
def wide(cohort, outcomes):
    return outcomes.join(pd.DataFrame(cohort.surv, columns=[f"{t:g}" for t in GRID]))


@pytest.fixture
def long(wide):
    return wide.melt(["id", "time", "event"], var_name="t", value_name="surv")


@pytest.fixture
def save(tmp_path):
    """Write a DataFrame as CSV, or text or bytes as they are, and give the file's name."""

    def save(content, name="model.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save
