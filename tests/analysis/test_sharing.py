"""Work that is done once, and machinery that is written once."""

import inspect

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from survconcord._censoring import estimated
from survconcord._counting import recount
from survconcord._data import cohort
from survconcord._data.predictions import Kind
from survconcord._measures.catalogue import MEASURES

COHORT = weibull_cohort()


def count_calls(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(1) or function(*given))
    return calls


def test_evaluate_orders_and_fits_once_and_counts_once_a_model(monkeypatch):
    watched = (cohort, "build_timeline"), (estimated, "fit_kaplan_meier"), (recount, "count_pairs")
    calls = [count_calls(monkeypatch, *one) for one in watched]
    models = {"a": COHORT.surv, "b": COHORT.surv[:, ::-1][:, ::-1] ** 2, "c": COHORT.risk}
    assert len(sc.evaluate(COHORT.time, COHORT.event, models, COHORT.times).table) == 6
    assert [len(one) for one in calls] == [1, 1, 3]


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray])
@pytest.mark.parametrize("n_times", [6, 40, 400])
@pytest.mark.parametrize("interpolation", ["previous", "linear"])
def test_one_count_gives_both_indices_their_own_influence(layout, n_times, interpolation):
    cohort, rng = weibull_cohort(400, n_times), np.random.default_rng(0)
    curves = cohort.time, cohort.event, layout(cohort.surv), cohort.times
    options = {"weights": rng.random(400), "strata": rng.integers(0, 2, 400)}
    options |= {"interpolation": interpolation}
    together = sc.evaluate(*curves[:2], {"m": curves[2:]}, **options).results["m"]
    for name, result in together.items():
        alone = getattr(sc, name)(*curves, **options)
        assert result.estimate == alone.estimate
        np.testing.assert_allclose(result.influence, alone.influence, atol=1e-15)


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_a_measure_takes_just_what_its_function_does(measure):
    parameters = inspect.signature(getattr(sc, measure.name)).parameters
    keywords = {name for name, one in parameters.items() if one.kind is one.KEYWORD_ONLY}
    shared = {"convention", "weights", "strata", "cluster", "entry", "id", "tmin", "se"}
    assert keywords - {"progress"} == shared | measure.uses(measure.takes)
    assert parameters["convention"].default == measure.convention
    assert list(parameters)[2] == measure.argument
    assert ("times" in parameters) == (Kind.CURVES in measure.takes)
