"""`survconcord validate` gives what `validation` gives for the same table."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.clinic import OUTCOME, clinic, true_risk
from survconcord._cli.main import main

NUMBERS = ["estimate", "standard_error", "ci_low", "ci_high"]


@pytest.fixture
def validate(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, fails=False):
        with warnings.catch_warnings():
            warnings.simplefilter("always", sc.SurvConcordWarning)
            status = main(["validate", *line.split()])
        out, err = capsys.readouterr()
        assert status == fails, err
        return err if fails else json.loads(out) if "--json" in line else out

    return run


@pytest.fixture
def data(validate):
    data = clinic(400).assign(id=np.arange(400))
    data = data.assign(p1=true_risk(data, 1), p3=true_risk(data, 3))
    data.drop(columns="cause").to_csv("cohort.csv", index=False)
    return data


def assert_same(found, expected, member="table", columns=NUMBERS):
    found, expected = pd.DataFrame(found[member]), getattr(expected, member)
    assert found["measure"].tolist() == expected["measure"].tolist()
    np.testing.assert_allclose(found[columns].astype(float), expected[columns], atol=1e-9)


def test_a_column_of_risks(validate, data):
    found = validate("cohort.csv --probability p3 --at 3 --json")
    assert_same(found, sc.validation(sc.Probability("p3", at=3), data, **OUTCOME))
    assert found["table"][0]["model"] == "p3"
    assert found["warnings"] == []


def test_a_column_for_each_horizon_in_any_order(validate, data):
    expected = sc.validation(sc.Probability(["p1", "p3"], at=[1, 3]), data, **OUTCOME)
    line = "cohort.csv --probability p3 --at 3 --probability p1 --at 1 --json"
    assert_same(validate(line), expected)


def test_columns_at_one_horizon_are_models(validate, data):
    data.assign(s=1 - data.p3, t=1 - data.p3**1.1).to_csv("free.csv", index=False)
    found = validate("free.csv --probability s --probability t --event-free --risk x --at 3 --json")
    models = {"s": sc.Probability("p3", at=3), "t": sc.Probability(data.p3**1.1, at=3), "x": "x"}
    expected = sc.validation(models, data, **OUTCOME)
    assert_same(found, expected)
    assert_same(found, expected, "differences", ["difference", "standard_error"])


def test_curves_causes_and_the_design(validate, data):
    grid = np.linspace(0.1, 3, 30)
    curves = 0.7 * np.column_stack([true_risk(data, at) for at in grid])
    wide = pd.DataFrame(curves, columns=[f"{at:g}" for at in grid])
    pd.concat([data[["time", "cause", "w", "sex"]], wide], axis=1).to_csv("wide.csv", index=False)
    found = validate("wide.csv --event cause --cause 1 --weights w --by sex --at 1 --at 2 --json")
    given = {"time": "time", "event": "cause", "cause": 1, "weights": "w", "by": "sex"}
    expected = sc.validation((curves, grid), data, at=[1, 2], **given)
    assert_same(found, expected)
    assert_same(found, expected, "group_differences", ["difference", "pvalue"])


def test_imputations_stacked_or_in_files_within_centres(validate, data):
    each = [data.assign(p3=data.p3**power, m=k) for k, power in enumerate([0.95, 1, 1.05])]
    pd.concat(each).to_csv("stacked.csv", index=False)
    for k, one in enumerate(each):
        one.to_csv(f"{k}.csv", index=False)
    expected = sc.validation(sc.Probability("p3", at=3), each, centres="site", **OUTCOME)
    for files in ("stacked.csv --imputation m", "0.csv 1.csv 2.csv --imputed-files"):
        found = validate(f"{files} --probability p3 --at 3 --centres site --json")
        assert_same(found, expected)
        assert_same(found, expected, "pooled", ["estimate", "prediction_low"])
    each[2].assign(time=data.time + 1).to_csv("2.csv", index=False)
    assert "differs" in validate("0.csv 2.csv --imputed-files --probability p3 --at 3", fails=True)


def test_dropped_rows_are_counted_in_the_cohort(validate, data):
    data.assign(sex=data.sex.mask(data.id < 7)).to_csv("gaps.csv", index=False)
    line = "gaps.csv --probability p3 --at 3 --by sex"
    assert "--drop-missing" in validate(line, fails=True)
    found = validate(f"{line} --drop-missing --json")
    assert (found["cohort"][0]["subjects"], found["cohort"][0]["dropped"]) == (393, 7)
    assert "missing values (n = 7)" in found["methods"]


@pytest.mark.parametrize(
    ("flags", "saying"),
    [
        ("--probability p3 --at 1 --at 3", "a column for each horizon"),
        ("--probability p3 --probability p3 --at 3", "twice"),
        ("--probability nope --at 3", "nope"),
        ("--probability p1 --probability nope --at 1 --at 3", "nope"),
        ("--probability x --at 3", "cohort.csv, line"),
        ("--risk x --event-free --at 3", "no effect"),
        ("--probability p3 --at 3 --by sex --centres site", "--by cannot go with --centres"),
        ("--probability p3 --at 3 --csv cohort.csv", "overwrite an input"),
        ("--probability p3 --at 3 --imputation nope", "(--imputation)"),
    ],
)
def test_refusals(validate, data, flags, saying):
    assert saying in validate(f"cohort.csv {flags}", fails=True)


def test_groups_are_called_by_their_stata_labels(validate, data):
    frame = data[[*OUTCOME.values(), "p3"]].assign(site=np.arange(400) % 2 + 1)
    frame.to_stata("a.dta", write_index=False, value_labels={"site": {1: "York", 2: "Leeds"}})
    found = validate("a.dta --probability p3 --at 3 --by site --json")
    assert [row["group"] for row in found["cohort"]] == ["all", "York", "Leeds"]


def test_imputations_are_not_shown_as_a_choice_of_rows(validate, data):
    pd.concat(data.drop(columns="cause").assign(imp=k) for k in (1, 2)).to_csv("a.csv", index=False)
    text = validate("a.csv --probability p3 --at 3 --imputation imp")
    assert "pooled over 2 imputations" in text
    assert "imp is 1" not in text
