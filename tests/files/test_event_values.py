"""Which values of the event column mean an event, a censoring, or nothing."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc


@pytest.fixture
def coded(save, outcomes, cohort):
    """Save risk scores with events spelled in turn as `events`, and censorings as `others`."""

    def coded(events, others, name="event"):
        labels = np.where(cohort.event, np.resize(events, 40), np.resize(others, 40))
        return save(outcomes.drop(columns="event").assign(**{name: labels}, risk=cohort.risk))

    return coded


@pytest.fixture
def harrell(cohort):
    return sc.harrell(*cohort.scores).estimate


@pytest.mark.parametrize(
    ("events", "others", "name", "values"),
    [
        (["1"], [""], "event", ["blank"]),
        (["x"], ["", "NA"], "event", [""]),
        (["1"], ["0", ""], "event", ["blank"]),
        (["2"], ["1"], "status", ["1"]),
        (["0"], ["1", "2"], "CNSR", ["1", "2"]),
        (["dead"], ["alive", "moved"], "status", ["Moved"]),
        (["1"], ["0"], "event", ["0", "blank"]),
    ],
)
def test_the_values_that_mean_censored(score, coded, harrell, events, others, name, values):
    flags = [x for value in values for x in ("--censored-value", value)]
    found = score.json(coded(events, others, name), *flags)
    assert (found["harrell"]["estimate"], found["warnings"]) == (harrell, [])


def test_censored_values_that_do_not_settle_it(score, coded):
    flag = "--censored-value"
    score.refuses(coded(["1"], ["0"]), flag, "lost", saying=["no row", "'lost'"])
    score.refuses(coded(["1"], ["0"]), flag, 1, "--event-value", 1, saying=["and as censored"])
    score.refuses(coded(["0"], ["1", ""], "CNSR"), flag, "blank", saying=["could be an event"])
    score.warns(coded(["0"], ["1", "2"], "CNSR"), flag, 1, saying=["is read as an event"])


@pytest.mark.parametrize("living", ["Not applicable", "[Not Available]", "--", "n.a."])
@pytest.mark.parametrize("flags", [[], ["--drop-missing"]])
def test_the_living_have_no_cause_of_death(score, coded, harrell, living, flags):
    found = score.json(coded(["cancer"], [living, "other"]), "--event-value", "cancer", *flags)
    assert (found["harrell"]["estimate"], found["n_dropped"]) == (harrell, 0)


@pytest.mark.parametrize("others", [[""], ["", "other"]])
def test_blanks_that_may_be_the_living_are_not_dropped_in_silence(score, coded, harrell, others):
    flags = coded(["cancer"], others), "--event-value", "cancer"
    score.refuses(*flags, saying=["--drop-missing", "--censored-value 'blank'"])
    score.warns(*flags, "--drop-missing", saying=["a blank", "--censored-value 'blank'"])
    assert score.estimate(*flags, "--censored-value", "blank", index="harrell") == harrell


def test_a_cause_that_means_censored(score, coded, cohort):
    path = coded(["1", "3"], ["2"])
    flags = path, "--cause", 1, "--at", 700
    score.warns(*flags, saying=["Nobody is censored", "--censored-value"])
    causes = pd.read_csv(path)["event"].replace(2, 0)
    right = sc.auc(cohort.time, causes, cohort.risk, at=700, cause=1, convention="survival")
    assert score.estimate(*flags, "--censored-value", 2, index="auc") == right.estimate
