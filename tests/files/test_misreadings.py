"""Files that read well, but whose numbers show that they mean something else."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    risk = rng.normal(size=400)
    failure, dropout = rng.exponential(np.exp(-risk)), rng.uniform(0, 2, 400)
    time, event = np.minimum(failure, dropout), (failure < dropout).astype(int)
    return pd.DataFrame({"time": time, "status": event, "risk": risk})


@pytest.mark.parametrize("as_curves", [False, True])
def test_events_that_are_coded_the_other_way_round(score, save, frame, as_curves):
    def doubts(frame, *flags):
        return [x for x in score.json(save(frame), *flags)["warnings"] if "--event-value" in x]

    if as_curves:
        rate = np.exp(frame.pop("risk"))
        frame = frame.assign(**{f"S({t})": np.exp(-t * rate) for t in (0.01, 0.5, 1, 2)})
    assert not doubts(frame)
    frame["status"] = 1 - frame["status"]
    assert "'status' may be coded the other way" in doubts(frame)[0]
    assert not doubts(frame, "--event-value", 0)


@pytest.mark.parametrize("name", ["fold", "CV fold", "split"])
@pytest.mark.parametrize("rescale", [np.add, lambda risk, fold: risk * 10.0**fold])
def test_folds_with_scales_of_their_own(score, save, frame, name, rescale):
    frame[name] = np.arange(400) // 100
    assert score.json(save(frame))["warnings"] == []
    path = save(frame.assign(risk=rescale(frame["risk"], frame[name])))
    score.warns(path, saying=["each fold", "--strata"])
    assert score.json(path, "--strata", name)["warnings"] == []
