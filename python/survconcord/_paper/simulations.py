"""The paper's simulations.

Simulations 1 and 2 score one fitted network on test sets under more and more censoring. Simulation
3 sets Uno's C at each period against time-dependent Uno, with and without proportional hazards.

The study of convergence shows the paper's two theorems: where each index goes as n grows. It uses
simulation 2's true model, in which censoring is discrete and a tie is a censoring, as the theorems
assume. With one binary covariate, both limits are sums over two groups that need no simulation.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import CONVENTIONS, td_uno, uno_at
from .._errors import require
from ..simulate import Sample, non_proportional_hazards, permuted_early_events, proportional_hazards
from .boxplots import STYLES, draw_boxes, draw_reference
from .measures import both_indices, measure, predict_periods, train_on_simulated
from .plan import Estimates, Replicate, Request, Study

_DATA_TYPES = {
    "PH": ("simulation-1", proportional_hazards),
    "non-PH": ("simulation-3", non_proportional_hazards),
}
_CONVERGENCE_SIZES = (100, 1000, 10_000, 100_000, 1_000_000)
_CONVERGENCE_RATE = 0.56


def _prepare_upward(request: Request) -> Replicate:
    model = train_on_simulated("simulation-1", proportional_hazards, request)
    rates = (0, 0.04, 0.25, 0.45, 0.62, 0.75)
    return partial(_replicate_bias, request, model, partial(proportional_hazards, 1000), rates)


def _prepare_downward(request: Request) -> Replicate:
    model = train_on_simulated("simulation-2", partial(permuted_early_events, permuted=0), request)
    rates = (0, 0.09, 0.4, 0.56, 0.64, 0.73)
    return partial(_replicate_bias, request, model, partial(permuted_early_events, 2000), rates)


def _replicate_bias(
    request: Request,
    model: Any,
    simulator: Callable[..., Sample],
    rates: Sequence[float],
    replication: int,
) -> Estimates:
    seed = request.seed_for(replication, "subjects")
    estimates = {}
    for rate in rates:
        test = simulator(censoring_rate=rate, printed=request.printed, rng=seed)
        scored = predict_periods(model, test.X, test.time, test.event)
        known_g = measure("td_uno_known_g", td_uno, scored, censoring=test.censoring)
        estimates[f"{rate:.0%}"] = both_indices(scored) | known_g
    return estimates


def _draw_bias(panels: Sequence[Sequence[str]], figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(2.5 + 4 * len(panels), 4)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, measures in zip(axes, panels, strict=True):
        draw_boxes(ax, results, measures, "Censoring rate (dashed: the median with none)")
        draw_reference(ax, results["td_uno"].loc["0%"].median())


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


def _prepare_periods(request: Request) -> Replicate:
    models = {name: train_on_simulated(*design, request) for name, design in _DATA_TYPES.items()}
    return partial(_replicate_periods, request, models)


def _replicate_periods(request: Request, models: dict[str, Any], replication: int) -> Estimates:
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


def _draw_periods(figure: Any, results: pd.DataFrame) -> None:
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


def limit(sample: Sample, convention: str, *, censored: bool) -> float:
    """The population's concordance; if ``censored``, among the pairs that censoring leaves."""
    _, first = np.unique(sample.X["Z"], return_index=True)
    surv = sample.surv[first]
    fails = -np.diff(surv, prepend=1)
    # Axes: the case's group, the control's group, the period. The groups are equally likely.
    pairs = fails[:, None] * surv[None, :]
    if censored:
        pairs = pairs * sample.censoring(sample.times) ** 2
    tied = surv[:, None] == surv[None, :]
    credit = (surv[:, None] < surv[None, :]) + CONVENTIONS[convention].tie_credit * tied
    return float((credit * pairs).sum() / pairs.sum())


def _replicate_convergence(request: Request, replication: int) -> Estimates:
    estimates = {}
    for n in _CONVERGENCE_SIZES:
        seed = request.seed_for(replication, f"{n} subjects")
        test = permuted_early_events(
            n, censoring_rate=_CONVERGENCE_RATE, printed=request.printed, rng=seed
        )
        estimates[f"n = {n}"] = both_indices((test.time, test.event, test.surv, test.times)) | {
            "population": limit(test, "strict", censored=False),
            "population_paper": limit(test, "paper", censored=False),
            "antolini_limit": limit(test, "strict", censored=True),
            "antolini_limit_paper": limit(test, "paper", censored=True),
        }
    return estimates


def _draw_convergence(figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(6.5, 4)
    ax = figure.subplots()
    for name in ("antolini", "td_uno"):
        squared = (results[name] - results["population"]) ** 2
        error = np.sqrt(squared.groupby("setting", observed=True).mean())
        ax.loglog(_CONVERGENCE_SIZES, error, "o-", label=STYLES[name][0], color=STYLES[name][1])
    bias = abs(results["antolini_limit"].iloc[0] - results["population"].iloc[0])
    ax.axhline(bias, color="0.4", linestyle="--", linewidth=1, label="Antolini's exact bias")
    ax.set(xlabel="Subjects", ylabel="Root mean squared error")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize="small")


SIMULATION_1 = Study(_prepare_upward, partial(_draw_bias, [("antolini", "td_uno")]))
SIMULATION_2 = Study(
    _prepare_downward, partial(_draw_bias, [("antolini", "td_uno"), ("td_uno", "td_uno_known_g")])
)
SIMULATION_3 = Study(_prepare_periods, _draw_periods)
CONVERGENCE = Study(lambda request: partial(_replicate_convergence, request), _draw_convergence)
