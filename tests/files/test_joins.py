"""Outcomes in another file, and several models."""

from pathlib import Path

import numpy as np
import pytest

import survconcord as sc


@pytest.fixture
def curves(wide):
    return wide.drop(columns=["time", "event"])


@pytest.fixture
def risks(outcomes, cohort):
    return outcomes.assign(risk=cohort.risk)


def test_outcomes_are_joined_by_id(score, save, curves, outcomes, expected):
    outcomes = outcomes.sample(frac=1, random_state=0).rename(columns={"id": "Patient"})
    assert score.estimate(save(curves), "--outcomes", save(outcomes, "test.csv")) == expected


def test_ids_under_a_name_for_each_file(score, save, curves, outcomes, expected):
    files = save(curves.rename(columns={"id": "a"})), "--outcomes"
    files += (save(outcomes.rename(columns={"id": "b"})[::-1], "test.csv"),)
    score.refuses(*files, saying=["needs a column of ids", "--id"])
    assert score.estimate(*files, "--id", "a", "--id", "b") == expected


def test_ids_as_other_programs_spell_them(score, save, curves, outcomes, expected):
    curves["id"] = ["1e+05", "Zoe\u0308\N{NO-BREAK SPACE}B", *(f"{i}.0" for i in range(38))]
    outcomes["id"] = ["100000", "Zoë B", *(f" {i} " for i in range(38))]
    assert score.estimate(save(curves), "--outcomes", save(outcomes[::-1], "test.csv")) == expected


def test_row_names_are_ids_but_row_numbers_are_not(score, save, curves, outcomes, expected):
    test = save(outcomes[::-1], "test.csv")
    named = save(curves.set_index("id").rename_axis(None).to_csv())
    assert score.estimate(named, "--outcomes", test) == expected
    numbered = save(curves.drop(columns="id").to_csv())
    test = save(outcomes.drop(columns="id").to_csv(), "test.csv")
    assert "matched by row order" in score.text(numbered, "--outcomes", test)
    score.refuses(numbered, "--outcomes", save(outcomes, "y.csv"), saying=["needs a column of ids"])
    assert score.estimate(numbered, "--outcomes", test, "--id", "column 1") == expected


def test_unmatched_and_repeated_ids(score, save, curves, outcomes):
    def refuses(curves, outcomes, *saying):
        score.refuses(save(curves), "--outcomes", save(outcomes, "test.csv"), saying=saying)

    refuses(curves, outcomes[2:], "model.csv, line 2", "'P1' is not in test.csv", "2 of 40")
    refuses(curves[:-1], outcomes, "test.csv, line 41", "'P40' is not in model.csv")
    refuses(curves, outcomes.replace("P9", "P3"), "test.csv, line 10", "also on line 4")
    refuses(curves.replace("P9", "P3"), outcomes, "model.csv, line 10", "also on line 4")


def test_repeated_ids_are_clusters_only_if_said(score, save, wide, cohort):
    wide["id"] = np.arange(len(wide)) // 2
    score.refuses(save(wide), saying=["line 3", "--cluster"])
    found = score.json(save(wide), "--cluster", "id")["td_uno"]
    assert found["standard_error"] == pytest.approx(
        sc.td_uno(*cohort.curves, cluster=wide["id"]).standard_error
    )


def test_curves_against_risk_scores(score, save, wide, risks, cohort):
    cox = save(risks[["id", "risk"]].rename(columns={"risk": "lp1"})[::-1], "cox.csv")
    found = score.json(save(wide, "forest.csv"), cox, "--risk", "lp1")
    forest, linear = sc.td_uno(*cohort.curves), sc.uno(*cohort.scores, convention="strict")
    assert [model["model"] for model in found["models"]] == ["forest", "cox"]
    assert found["td_uno"] == found["models"][0]["td_uno"] == _as_json(forest)
    assert found["models"][1]["uno"] == _as_json(linear)
    first = found["differences"][0]
    assert (first["index_a"], first["index_b"]) == ("td_uno", "uno")
    assert first["pvalue"] == pytest.approx(sc.compare(forest, linear).pvalue)


def _as_json(result):
    record = result.to_dict()
    convention = record["settings"]["convention"]
    convention["weight_sides"] = list(convention["weight_sides"])
    return record


def test_several_risk_columns_are_several_models(score, save, risks, cohort):
    path = save(risks.assign(rough=cohort.risk.round()))
    models = score.json(path, "--risk", "rough", "--risk", "risk")["models"]
    assert {model["model"]: model["harrell"]["estimate"] for model in models} == {
        "rough": sc.harrell(cohort.time, cohort.event, cohort.risk.round()).estimate,
        "risk": sc.harrell(*cohort.scores).estimate,
    }
    score.refuses(path, "--risk", "risk", "--risk", "ruff", saying=["'ruff'"])


def test_files_must_agree_on_the_outcomes(score, save, wide, risks):
    risks.loc[3, "event"] = 1 - risks.loc[3, "event"]
    saying = ["cox.csv, line 38, column 'event'", "model.csv, line 5", "--outcomes"]
    score.refuses(save(wide), save(risks[::-1], "cox.csv"), saying=saying)


def test_files_without_ids_must_have_the_same_outcomes_in_order(score, save, wide, risks):
    first, risks = save(wide.drop(columns="id")), risks.drop(columns="id")
    assert "matched by row order" in score.text(first, save(risks, "cox.csv"))
    score.refuses(first, save(risks[::-1], "cox.csv"), saying=["time differs", "--id"])


def test_files_of_one_name_in_two_folders(score, save, wide):
    Path("new").mkdir()
    found = score.json(save(wide), save(wide, "new/model.csv"))
    assert [model["model"] for model in found["models"]] == ["model.csv", "new/model.csv"]
    score.refuses("model.csv", "model.csv", saying=["given twice"])


def test_a_subject_missing_in_one_file_leaves_all(score, save, long, risks, outcomes, cohort):
    risks.loc[0, "risk"] = outcomes.loc[1, "time"] = long.loc[42, "surv"] = np.nan
    files = save(long.drop(index=83)), save(risks, "cox.csv"), "--outcomes", save(outcomes, "y.csv")
    found = score.json(*files, "--drop-missing")
    kept = sc.td_uno(cohort.time[4:], cohort.event[4:], cohort.surv[4:], cohort.times)
    assert found["td_uno"]["estimate"] == kept.estimate
    assert (found["n_subjects"], found["n_dropped"]) == (36, 4)


@pytest.mark.parametrize("turned", [False, True])
def test_labels_that_fit_both_row_names_and_ids(score, save, wide, expected, turned):
    wide = wide.assign(id=range(40)).set_axis(np.roll(np.arange(40), 7))
    curves = wide.iloc[:, 3:]
    files = save((curves.T if turned else curves).to_csv()), "--outcomes", "test.csv"
    save(wide.iloc[:, :3].to_csv(), "test.csv")
    score.warns(*files, saying=["fit its row names too", "--id 'column 1'"])
    assert score.estimate(*files, "--id", "column 1") == expected
    assert score.estimate(*files, "--id", "id", "--id", "(column 1)") != expected
    save(wide.iloc[:, :3].assign(id=wide.index).to_csv(), "test.csv")
    assert score.estimate(*files) == expected
