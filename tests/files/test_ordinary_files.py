"""Real data sets, saved whole with their predictions, are scored and get no needless doubt."""

import numpy as np
import pytest

import survconcord as sc
from support.environment import require
from survconcord._errors import collect_warnings

# The loader, the time and the event, and the flags that the names do not make needless.
DATA_SETS = [
    ("lifelines load_rossi", "week", "arrest", "--time week --event arrest"),
    ("lifelines load_regression_dataset", "T", "E", ""),
    ("lifelines load_lung", "time", "status", ""),
    ("lifelines load_larynx", "time", "death", ""),
    ("lifelines load_leukemia", "t", "status", ""),
    ("lifelines load_kidney_transplant", "time", "death", ""),
    ("lifelines load_gbsg2", "time", "cens", "--event-value 1"),
    ("sksurv load_whas500", "lenfol", "fstat", ""),
    ("sksurv load_breast_cancer", "t.tdm", "e.tdm", "--time t.tdm --event e.tdm"),
    ("sksurv load_veterans_lung_cancer", "Survival_in_days", "Status", "--time Survival_in_days"),
]


@pytest.mark.parametrize(("source", "time", "event", "flags"), DATA_SETS)
@pytest.mark.parametrize("as_curves", [False, True])
def test_a_real_data_set(score, save, source, time, event, flags, as_curves):
    library, loader = source.split()
    frame = getattr(require(f"{library}.datasets"), loader)()
    if library == "sksurv":
        frame = frame[0].assign(**{name: frame[1][name] for name in (time, event)})
    outcomes = frame[time], frame[event]
    risk = np.random.default_rng(0).normal(size=len(frame)) - frame[time] / frame[time].std()
    if as_curves:
        grid = np.linspace(0, frame[time].max(), 12).round(2)
        surv = np.exp(-np.outer(np.exp(risk), grid / grid[-1]))
        frame = frame.assign(**{f"S({t})": surv[:, j] for j, t in enumerate(grid)})
        with collect_warnings():
            index, right = "antolini", sc.antolini(*outcomes, surv, grid)
    else:
        frame, index, right = frame.assign(risk=risk), "harrell", sc.harrell(*outcomes, risk)
    found = score.json(save(frame), *flags.split())
    assert found[index]["estimate"] == right.estimate
    assert not [warning for warning in found["warnings"] if "model.csv" in warning]
