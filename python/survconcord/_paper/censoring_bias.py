"""Simulations 1 and 2: one fitted network, scored on test sets under more and more censoring."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from .. import td_uno
from ..simulate import Sample, permuted_early_events, proportional_hazards
from .boxplots import draw_boxes, draw_reference
from .measures import both_indices, measure, predict_periods
from .networks import train_on_simulated
from .plan import Estimates, Replicate, Request, Study


def _prepare_upward(request: Request) -> Replicate:
    model = train_on_simulated("simulation-1", proportional_hazards, request)
    rates = (0, 0.04, 0.25, 0.45, 0.62, 0.75)
    return partial(_replicate, request, model, partial(proportional_hazards, 1000), rates)


def _prepare_downward(request: Request) -> Replicate:
    model = train_on_simulated("simulation-2", partial(permuted_early_events, permuted=0), request)
    rates = (0, 0.09, 0.4, 0.56, 0.64, 0.73)
    return partial(_replicate, request, model, partial(permuted_early_events, 2000), rates)


def _replicate(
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


def _draw(panels: Sequence[Sequence[str]], figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(2.5 + 4 * len(panels), 4)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, measures in zip(axes, panels, strict=True):
        draw_boxes(ax, results, measures, "Censoring rate (dashed: the median with none)")
        draw_reference(ax, results["td_uno"].loc["0%"].median())


SIMULATION_1 = Study(_prepare_upward, partial(_draw, [("antolini", "td_uno")]))
SIMULATION_2 = Study(
    _prepare_downward, partial(_draw, [("antolini", "td_uno"), ("td_uno", "td_uno_known_g")])
)
