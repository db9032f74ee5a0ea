"""Fit the paper's networks, and score under both conventions so that none is fitted twice."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import (
    CensoringWarning,
    ConcordanceResult,
    DirectionWarning,
    GridWarning,
    TieWarning,
    antolini,
    td_uno,
)
from .._types import Numbers
from ..models import NnetSurvival
from ..simulate import Sample
from .plan import TRAINING, Request

_SUFFIXES = {"strict": "", "paper": "_paper"}

# An index's first four arguments: period, event, curves and their grid.
Scored = tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]

# The Nnet-survival architectures of the paper's appendix B.
_COLUMNS = ("hidden_layer_sizes", "l2", "batch_size", "max_epochs", "learning_rate")
_ARCHITECTURES: dict[str, tuple[Any, ...]] = {
    "simulation-1": ((16, 16), 0.075, 250, 1000, 1e-3),
    "simulation-2": ((16, 16), 1e-6, 50, 150, 1e-2),
    "simulation-3": ((512, 512), 1e-6, 50, 150, 1e-3),
    "heart-failure": ((8, 8), 0.1, 52, 300, 1e-2),
    "tcga": ((64, 64), 0.02, 250, 1000, 1e-3),
}
_TRAINING_SIZE = 1000


def predict_periods(model: Any, X: Any, period: NDArray[Any], event: NDArray[Any]) -> Scored:
    """Pair outcomes in periods with a model's curves, read at the end of each period."""
    surv = model.predict_survival_function(X).to_numpy().T
    return period, event, surv, np.arange(surv.shape[1]) + 1


def measure(
    name: str, index: Callable[..., ConcordanceResult], scored: Scored, **options: Any
) -> dict[str, float]:
    """One index under each convention and, if it is weighted, how often G was floored."""
    estimates = {}
    with warnings.catch_warnings():
        # These are findings here, which the results show, rather than slips to warn of.
        warnings.simplefilter("ignore", CensoringWarning)
        warnings.simplefilter("ignore", DirectionWarning)
        warnings.simplefilter("ignore", TieWarning)
        warnings.simplefilter("ignore", GridWarning)  # a study's grid is its own periods
        for convention, suffix in _SUFFIXES.items():
            result = index(*scored, convention=convention, se=False, **options)
            estimates[name + suffix] = result.estimate
    if index is td_uno:
        estimates[f"{name}_floored"] = result.n_floored
    return estimates


def both_indices(scored: Scored) -> dict[str, float]:
    """Antolini's index, time-dependent Uno's, their difference, and the share censored."""
    estimates = measure("antolini", antolini, scored) | measure("td_uno", td_uno, scored)
    for suffix in _SUFFIXES.values():
        difference = estimates[f"antolini{suffix}"] - estimates[f"td_uno{suffix}"]
        estimates[f"difference{suffix}"] = difference
    return estimates | {"censored": 1 - scored[1].mean()}


def under_convention(results: pd.DataFrame, convention: str) -> pd.DataFrame:
    """One convention's results, a column for each measure and a row for each setting's replication.

    Settings and measures keep the order in which the study made them.
    """
    ordered = results.astype({"setting": pd.CategoricalDtype(results["setting"].unique())})
    wide = ordered.pivot(index=["setting", "replication"], columns="measure", values="estimate")
    suffix = _SUFFIXES[convention]
    names = [name for name in results["measure"].unique() if not name.endswith(_SUFFIXES["paper"])]
    return pd.DataFrame({name: wide.get(name + suffix, wide[name]) for name in names})


def network(architecture: str, cuts: Numbers, seed: int) -> NnetSurvival:
    """An unfitted network."""
    parameters = dict(zip(_COLUMNS, _ARCHITECTURES[architecture], strict=True))
    return NnetSurvival(cuts, patience=20, random_state=seed, **parameters)


def train_on_simulated(
    architecture: str, simulator: Callable[..., Sample], request: Request
) -> NnetSurvival:
    """Fit the one network of a simulation, to uncensored subjects."""
    train = simulator(
        _TRAINING_SIZE, printed=request.printed, rng=request.seed_for(TRAINING, "subjects")
    )
    y = np.rec.fromarrays([np.ones(_TRAINING_SIZE, dtype=bool), train.event_time])
    return network(architecture, train.cuts, request.seed_for(TRAINING, "model")).fit(train.X, y)
