"""Simulation 3: Uno's C at each period against time-dependent Uno, with and without PH."""

from functools import partial
from typing import Any

import pandas as pd

from .. import td_uno, uno_at
from .._errors import require
from ..simulate import Sample, non_proportional_hazards, proportional_hazards
from .boxplots import draw_boxes, draw_reference
from .measures import measure, predict_periods
from .networks import train_on_simulated
from .plan import Estimates, Replicate, Request, Study

_DATA_TYPES = {
    "PH": ("simulation-1", proportional_hazards),
    "non-PH": ("simulation-3", non_proportional_hazards),
}


def schoenfeld_pvalue(sample: Sample) -> float:
    """Test a Cox model of the uncensored continuous times for proportional hazards.

    lifelines tests each covariate's Schoenfeld residuals; Bonferroni's rule makes that one test.
    """
    frame = sample.X.assign(time=sample.event_time)
    cox = require("lifelines", "studies").CoxPHFitter()
    # Full Newton steps overshoot Z1's coefficient of 3, and now and then diverge.
    cox.fit(frame, "time", fit_options={"step_size": 0.5})
    test = require("lifelines.statistics", "studies").proportional_hazard_test(cox, frame, "km")
    return min(1.0, float(test.p_value.min()) * sample.X.shape[1])


def _prepare(request: Request) -> Replicate:
    models = {name: train_on_simulated(*design, request) for name, design in _DATA_TYPES.items()}
    return partial(_replicate, request, models)


def _replicate(request: Request, models: dict[str, Any], replication: int) -> Estimates:
    seed = request.seed_for(replication, "subjects")
    estimates = {}
    for name, (_, simulator) in _DATA_TYPES.items():
        test = simulator(1000, printed=request.printed, rng=seed)
        scored = predict_periods(models[name], test.X, test.time, test.event)
        estimates[name] = {
            **measure("td_uno", td_uno, scored),
            **measure("td_uno_true_model", td_uno, (test.time, test.event, test.surv, test.times)),
            "schoenfeld_pvalue": schoenfeld_pvalue(test),
        }
        for period in test.times:
            estimates[f"{name}, period {period}"] = measure("uno_at", uno_at, scored, at=period)
    return estimates


def _draw(figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(8, 6.5)
    rows = figure.subplots(2, 2, sharey=True, width_ratios=[6, 1])
    settings = results.index.get_level_values("setting")
    for name, (by_period, overall) in zip(_DATA_TYPES, rows, strict=True):
        summary = results.loc[settings == name]
        periods = results.loc[settings.str.startswith(f"{name}, ")]
        draw_boxes(by_period, periods, ["uno_at"], "Period at which the curves are read")
        draw_boxes(overall, summary, ["td_uno"], "")
        draw_reference(by_period, summary["td_uno"].median())
        rejected = (summary["schoenfeld_pvalue"] < 0.05).mean()
        title = f"{name} data: the Schoenfeld test rejects PH in {rejected:.0%} of test sets"
        by_period.set_title(title, loc="left", fontsize="medium")


SIMULATION_3 = Study(_prepare, _draw)
