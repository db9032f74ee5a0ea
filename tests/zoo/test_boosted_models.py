"""xgboost's two survival objectives, and hazardous's SurvivalBoost."""

import numpy as np
import pandas as pd
import pytest

import survconcord as sc
from support.environment import require

xgboost, hazardous = require("xgboost"), require("hazardous")


def signed(rows):
    return np.where(rows.event, rows.time, -rows.time)


def test_xgboost_cox(study, score, by_pairs):
    model = xgboost.XGBRegressor(objective="survival:cox", n_estimators=10, n_jobs=1)
    model.fit(study.X_train, signed(study.train), sample_weight=study.weights)
    risk, labels = model.predict(study.X), signed(study.test)
    expected, options = by_pairs(risk), {"tmax": study.tmax, "convention": "strict"}
    assert score(sc.uno, risk) == score.fitted("uno", model) == expected
    assert sc.scorer("uno", **options)(model, study.X, labels) == expected
    with pytest.raises(sc.InputError, match=r"pass abs\(time\) and time > 0"):
        sc.uno(labels, study.test.event, risk)
    assert sc.uno(abs(labels), labels > 0, risk, **options).estimate == expected


def test_xgboost_accelerated_failure_time(study, score, by_pairs):
    data = xgboost.DMatrix(
        study.X_train,
        weight=study.weights,
        base_margin=study.X_train.b / 10,
        label_lower_bound=study.train.time,
        label_upper_bound=study.train.time.where(study.train.event, np.inf),
    )
    model = xgboost.train({"objective": "survival:aft", "nthread": 1}, data, 10)
    time = model.predict(xgboost.DMatrix(study.X))
    assert score(sc.uno, -time) == score.fitted("uno", model) == by_pairs(-time)
    with pytest.warns(sc.DirectionWarning, match="pass their negative"):
        score(sc.uno, time)


def with_causes(rows):
    return pd.DataFrame({"event": rows.event * (1 + (rows.b > 0.5)), "duration": rows.time})


def test_survival_boost(study, score, by_pairs):
    model = hazardous.SurvivalBoost(
        n_iter=25, min_samples_leaf=10, show_progressbar=False, random_state=0
    ).fit(study.X_train, with_causes(study.train))
    grid, y = model.time_grid_, with_causes(study.test)
    options = {"tmax": study.tmax, "convention": "strict"}
    incidence = model.predict_cumulative_incidence(study.X)
    expected = by_pairs(incidence[:, 0], grid)
    assert score(sc.td_uno, model.predict_survival_function(study.X), grid) == expected
    assert sc.scorer(**options)(model, study.X, y) == expected

    def competing(curves):
        return sc.td_uno_competing(y.duration, y.event, curves, grid, cause=1, **options).estimate

    with pytest.raises(sc.InputError, match=r"hazardous's is \[:, cause\]"):
        competing(incidence)
    with pytest.raises(sc.InputError, match="not survival"):
        competing(incidence[:, 0])
    expected = by_pairs(incidence[:, 1], grid, event=y.event.to_numpy(), start=0)
    assert competing(incidence[:, 1]) == expected
