"""`score --at`: the measures at a horizon, and what is left when they are undefined."""

import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

require("lifelines")


def test_json_and_csv_hold_what_the_functions_give(score, save, wide, cohort):
    found = score.json(save(wide), "--at", 700, "--csv", "out.csv", "--bootstrap", 10)
    table = pd.read_csv("out.csv").drop_duplicates("index").set_index("index")
    for name in ("uno_at", "harrell_at", "auc", "brier", "scaled_brier"):
        expected = getattr(sc, name)(*cohort.curves, at=700).estimate
        assert [found[name]["estimate"], table["estimate"][name]] == pytest.approx([expected] * 2)
    expected = sc.calibration(*cohort.curves, at=700, n_resamples=10, rng=0)
    assert found["calibration"] == expected.to_dict()
    assert table["ci_high"]["ici"] == pytest.approx(expected.confidence_interval("ici")[1])
    assert found["by_time"][-1]["estimate"] == found["brier"]["estimate"]
    assert "brier" in [row["index"] for row in found["bootstrap"]["table"]]


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--at 2400", "--at 2400 lies past follow-up"),
        ("--at 2400 --convention pycox --bootstrap 5", "--at 2400 lies past follow-up"),
        ("--at 1500 --convention strict", "Follow-up ends"),
        ("--at 30", "nobody has had the event"),
    ],
)
def test_curves_are_still_ranked_where_the_rest_is_undefined(score, save, wide, flags, reason):
    found = score.json(save(wide), *flags.split())
    assert "harrell_at" in found
    assert not {"auc", "brier", "calibration"} & set(found)
    assert any("are left out" in text and reason in text for text in found["warnings"])


def test_a_risk_score_and_a_cause(score, save, outcomes, cohort):
    causes = cohort.event * (1 + (outcomes.index % 3 == 0))
    file = save(outcomes.assign(event=causes, risk=cohort.risk))
    found = score.json(file, "--risk", "risk", "--cause", 1, "--at", 700)
    assert (
        found["auc"]["estimate"]
        == sc.auc(cohort.time, causes, cohort.risk, at=700, cause=1).estimate
    )
