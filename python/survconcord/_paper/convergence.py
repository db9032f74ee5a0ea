"""The paper's two theorems: where each index goes as n grows, on simulation 2's true model.

There the censoring is discrete and a tie is a censoring, as the theorems assume. And with one
binary covariate, both limits are sums over two groups that need no simulation.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import CONVENTIONS
from ..simulate import Sample, permuted_early_events
from .boxplots import STYLES
from .measures import both_indices
from .plan import Estimates, Request, Study

_SIZES = (100, 1000, 10_000, 100_000, 1_000_000)
_CENSORING_RATE = 0.56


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


def _replicate(request: Request, replication: int) -> Estimates:
    estimates = {}
    for n in _SIZES:
        seed = request.seed_for(replication, f"{n} subjects")
        test = permuted_early_events(
            n, censoring_rate=_CENSORING_RATE, printed=request.printed, rng=seed
        )
        estimates[f"n = {n}"] = both_indices((test.time, test.event, test.surv, test.times)) | {
            "population": limit(test, "strict", censored=False),
            "population_paper": limit(test, "paper", censored=False),
            "antolini_limit": limit(test, "strict", censored=True),
            "antolini_limit_paper": limit(test, "paper", censored=True),
        }
    return estimates


def _draw(figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(6.5, 4)
    ax = figure.subplots()
    for name in ("antolini", "td_uno"):
        squared = (results[name] - results["population"]) ** 2
        error = np.sqrt(squared.groupby("setting", observed=True).mean())
        ax.loglog(_SIZES, error, "o-", label=STYLES[name][0], color=STYLES[name][1])
    bias = abs(results["antolini_limit"].iloc[0] - results["population"].iloc[0])
    ax.axhline(bias, color="0.4", linestyle="--", linewidth=1, label="Antolini's exact bias")
    ax.set(xlabel="Subjects", ylabel="Root mean squared error")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize="small")


CONVERGENCE = Study(lambda request: partial(_replicate, request), _draw)
