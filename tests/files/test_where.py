"""--where, on files that stack several endpoints, models or samples."""

import pandas as pd
import pytest

import survconcord as sc


def stacked(frame):
    """The rows under OS, after other rows under PFS."""
    other = frame.assign(PARAMCD="PFS", time=frame["time"] / 2)
    return pd.concat([other, frame.assign(PARAMCD="OS")], ignore_index=True)


@pytest.mark.parametrize("shape", ["wide", "long"])
def test_one_endpoint_of_several(score, save, request, expected, shape, monkeypatch):
    monkeypatch.setattr("survconcord._cli.files.delimited.CHUNK_BYTES", 500)
    frame = stacked(request.getfixturevalue(shape))
    score.refuses(save(frame), saying=["differ in 'PARAMCD'", "--where"])
    frame["time"] = frame["time"].astype(object).mask(frame.index == 0, "not read")
    flags = save(frame), "--where", "paramcd=os"
    found = score.json(*flags)
    assert (found["td_uno"]["estimate"], found["n_dropped"]) == (expected, 0)
    (file,) = found["files"]
    assert (file["where"], file["n_left_out"]) == ({"PARAMCD": ["os"]}, len(frame) / 2)
    assert f"--where left out {len(frame) // 2} rows of model.csv" in score.text(*flags)


def test_stacked_rows_under_two_names_of_ids(score, save, wide):
    frame = stacked(wide).rename(columns={"id": "USUBJID"})
    path = save(frame.assign(SUBJID=frame["USUBJID"]))
    score.warns(path, saying=["'USUBJID' repeats", "'PARAMCD'", "--where"])


@pytest.mark.parametrize("write", ["to_csv", "to_parquet", "to_stata"])
def test_any_value_of_a_column_and_all_of_the_columns(score, outcomes, cohort, write):
    frame = outcomes.assign(risk=cohort.risk, site=outcomes.index % 4 * 1.0)
    frame["arm"] = pd.Categorical.from_codes(frame.index // 30, ["a", "b"])
    getattr(frame, write)("model")
    kept = frame[frame["site"].isin([1, 2]) & (frame["arm"] == "a")]
    flags = "--where", "site=1", "--where", "arm=a", "--where", "site=2"
    found = score.estimate("model", *flags, index="harrell")
    assert found == sc.harrell(kept["time"], kept["event"], kept["risk"]).estimate


def test_a_joined_file_without_the_column(score, save, outcomes, cohort):
    risks = save(outcomes[["id"]].assign(risk=cohort.risk)[::-1])
    test = save(outcomes.assign(split=["train"] * 10 + ["test"] * 30), "test.csv")
    found = score.json(risks, "--outcomes", test, "--where", "split=test")
    assert found["harrell"]["estimate"] == sc.harrell(*(x[10:] for x in cohort.scores)).estimate
    assert [file["n_left_out"] for file in found["files"]] == [10, 10]


def test_conditions_that_cannot_be_meant(score, save, wide, capsys):
    path = save(stacked(wide).assign(site=["a"] * 40 + ["b"] * 40))
    one = "--where", "PARAMCD=OS"
    score.refuses(path, *one, "--where", "PARAMCD=EFS", saying=["'EFS'", "are 'OS', 'PFS'"])
    score.refuses(path, *one, "--where", "arm=1", saying=["no column 'arm' (--where)"])
    score.refuses(path, *one, "--where", "site=a", saying=["No row", "--where"])
    for condition in ("site", "site!=a", "time>=3", "site==a"):
        with pytest.raises(SystemExit, match="2"):
            score.run(path, "--where", condition)
        assert "expected COLUMN=VALUE" in capsys.readouterr().err
