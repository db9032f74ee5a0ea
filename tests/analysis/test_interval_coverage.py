"""The coverage simulation at a small size: it runs, and would notice a badly wrong interval."""

import subprocess
import sys

import pandas as pd

from support.environment import ROOT


def test_the_simulation_command(tmp_path):
    command = [sys.executable, ROOT / "simulations" / "interval_coverage.py", "--replications", "8"]
    command += ["--population", "20000", "--csv", tmp_path / "cells.csv"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert printed.count("| discrete | 70% | 1000 |") == 2

    cells = pd.read_csv(tmp_path / "cells.csv").query("measure != 'td_uno, no tmax'")
    assert len(cells) == 2 * 3 * 2 * 6
    assert (cells["observed_censoring"] - cells["censored"]).abs().max() < 0.04
    # These rates rest on 96 independent cohorts, so their standard errors are at most 0.022.
    assert cells["coverage"].mean() > 0.86
    assert cells["rejection"].mean() < 0.14
