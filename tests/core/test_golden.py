"""The numbers that release 0.2.0 gave are given still. A later release may add to them."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

FOLDER = Path(__file__).parent / "stored"
GOLDEN = SimpleNamespace(**runpy.run_path(str(FOLDER / "golden.py")))
RECORDED = json.loads((FOLDER / "golden-0.2.0.json").read_text())
# In release 0.2.0 calibration ignored `censoring` and `strata`. Other tests hold its new numbers.
for _name in (
    "evaluate at, design",
    "cross_validate at, strata",
    "evaluate at, per-subject G",
    "cross_validate at, per-subject G",
):
    RECORDED[_name] = {k: x for k, x in RECORDED[_name].items() if "calibration" not in k}


@pytest.mark.parametrize("name", RECORDED)
def test_no_number_has_changed(name):
    assert RECORDED[name]
    changed = list(GOLDEN.changes(RECORDED[name], GOLDEN.compute(name), "cox_censoring" in name))
    assert not changed, "\n".join(changed)


@pytest.mark.parametrize(
    ("found", "n_changes"),
    [
        ({"se": 0.5, "slope": {"estimate": 1 + 5e-8}, "df": None, "added": 1}, 0),
        ({"se": 0.5 + 2e-10, "slope": {"estimate": 1 + 2e-7}, "df": 3}, 3),
        ({"se": None}, 3),
    ],
)
def test_a_change_is_noticed(found, n_changes):
    recorded = {"se": 0.5, "slope": {"estimate": 1}, "df": None}
    assert len(list(GOLDEN.changes(recorded, found))) == n_changes
