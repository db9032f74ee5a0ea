"""The coverage simulation at a small size: it runs, and would notice a badly wrong interval."""

import runpy
from argparse import Namespace

import numpy as np
import pytest

from support.environment import ROOT


@pytest.mark.filterwarnings("ignore:Nobody is censored")  # in the population that gives the truth
def test_the_simulation():
    script = runpy.run_path(str(ROOT / "simulations" / "horizon_coverage.py"))
    options = Namespace(replications=6, population=20_000, resamples=None, seed=0)
    rows = [row for design in script["DESIGNS"] for row in script["run"](design, options)]
    coverage = np.array([[float(cell.strip("*")) for cell in [*row.values()][4:]] for row in rows])
    assert coverage.shape == (8, 8)
    assert coverage.mean(axis=0).min() > 80  # of 48 samples each, so 4.8 standard errors below 95
