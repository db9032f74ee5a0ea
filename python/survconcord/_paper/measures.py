"""Score predictions under both conventions at once, so that no model is fitted twice."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import CensoringWarning, ConcordanceResult, DirectionWarning, TieWarning, antolini, td_uno

_SUFFIXES = {"strict": "", "paper": "_paper"}

# An index's first four arguments: period, event, curves and their grid.
Scored = tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]


def predict_periods(model: Any, X: Any, period: NDArray[Any], event: NDArray[Any]) -> Scored:
    """Pair outcomes in periods with a model's curves, read at the end of each period."""
    surv = model.predict_survival_function(X).to_numpy().T
    return period, event, surv, np.arange(surv.shape[1]) + 1


def measure(
    name: str, index: Callable[..., ConcordanceResult], scored: Scored, **options: Any
) -> dict[str, float]:
    """One index under each convention and, if it is weighted, how often its floor on G bit."""
    estimates = {}
    with warnings.catch_warnings():
        # These are findings here, which the results show, rather than slips to warn of.
        warnings.simplefilter("ignore", CensoringWarning)
        warnings.simplefilter("ignore", DirectionWarning)
        warnings.simplefilter("ignore", TieWarning)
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
