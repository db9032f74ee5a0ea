"""The simulations of failed assumptions and of study designs run, and show what they claim."""

import runpy

import pandas as pd

from support.environment import ROOT


def simulation(name):
    return runpy.run_path(str(ROOT / "simulations" / f"{name}.py"))


def test_the_remedies_cover_where_the_defaults_do_not():
    found = pd.concat(simulation("failed_assumptions")["run"](5, population=100_000))
    failing = found[found["design"].str.match("Log-normal|Periods|Dependent entry")]
    failing = failing[failing["measure"].isin(["auc", "brier"]) | (failing["default"] < 50)]
    assert len(failing) >= 4
    assert failing["default"].mean() < 30
    assert found["remedy"].mean() > 85


def test_rubins_rules_cover():
    designs = simulation("study_designs")
    assert designs["coverage"](designs["imputed"](True), 10).to_numpy().mean() > 70
