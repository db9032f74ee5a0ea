"""The simulation of delayed entry runs, and on a small scale shows the same."""

import runpy
import sys
import warnings

from support.environment import ROOT


def test_weights_remove_the_bias_of_ignoring_entry(monkeypatch, capsys):
    flags = "--replications 3 --sizes 3000 --population 20000"
    monkeypatch.setattr(sys, "argv", ["delayed_entry.py", *flags.split()])
    with warnings.catch_warnings():
        runpy.run_path(str(ROOT / "simulations" / "delayed_entry.py"), run_name="__main__")
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines()]
    recurrent = [row for row in rows if row[0].startswith("| Recurrent")]
    ratios = [row for row in rows if "`observed_expected`" in row]
    assert (len(recurrent), len(ratios)) == (2, 3)
    assert all(abs(float(row[3])) < 0.02 < 0.1 < abs(float(row[5])) for row in recurrent)
    assert all(abs(float(row[3])) < 0.04 < abs(float(row[4])) for row in ratios)
