"""Warnings stay rare: a part of the simulation whose full figures the manual gives."""

import runpy

from support.environment import ROOT, require


def test_right_calls_are_seldom_warned_of():
    require("lifelines")
    require("sksurv")
    simulation = runpy.run_path(str(ROOT / "simulations" / "right_calls.py"))
    found = simulation["run"](1)
    assert len(found) > 500
    assert simulation["needless"](found).mean() < 0.01
