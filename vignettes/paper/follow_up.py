"""Why some of the paper's claims come out differently: the side experiments in ../paper.md.

Run: python vignettes/paper/follow_up.py [heart_failure.csv]
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.model_selection import StratifiedShuffleSplit

import survconcord as sc
from survconcord import simulate
from survconcord.models import DiscreteTimeForest, NnetSurvival


class SampleOptions(TypedDict):
    n: int
    printed: bool
    rng: int


def true_model(
    sample: simulate.Sample,
    index: Callable[..., sc.ConcordanceResult] = sc.td_uno,
    **options: object,
) -> float:
    scored = sample.time, sample.event, sample.surv, sample.times
    return index(*scored, se=False, **options).estimate


def printed_parameters() -> pd.DataFrame:
    """What the text says of its data, under the printed and the corrected parameters."""
    columns = {}
    for name, printed in (("printed", True), ("corrected", False)):
        options: SampleOptions = {"n": 200_000, "printed": printed, "rng": 0}
        second = simulate.permuted_early_events(censoring_rate=0.73, **options)
        columns[name] = {
            "1: index": true_model(simulate.proportional_hazards(**options)),
            "2: events by period 7": (second.event_time < second.cuts[7]).mean(),
            "2: censored at '73%'": 1 - second.event.mean(),
            "3: index": true_model(simulate.non_proportional_hazards(**options)),
        }
    return pd.DataFrame(columns)


def estimators_of_g() -> pd.DataFrame:
    """Simulation 2 under `paper`: the mean change from the same subjects' uncensored index."""
    paper = sc.CONVENTIONS["paper"]
    events_first = replace(paper, censoring_first=False)
    changes = {}
    for seed in range(1000):
        uncensored = true_model(simulate.permuted_early_events(rng=seed), convention=paper)
        for rate in (0.4, 0.56, 0.73):
            sample = simulate.permuted_early_events(censoring_rate=rate, rng=seed)
            scores = {
                "known": true_model(sample, convention=paper, censoring=sample.censoring),
                "censoring first": true_model(sample, convention=paper),
                "events first": true_model(sample, convention=events_first),
            }
            changes[rate, seed] = {name: score - uncensored for name, score in scores.items()}
    return pd.DataFrame(changes).T.groupby(level=0).agg(["mean", "sem"])


def overfitting() -> pd.DataFrame:
    """Simulation 3's network, trained for fewer epochs or on more subjects."""

    def uncensored(n: int, seed: int) -> tuple[pd.DataFrame, NDArray[np.void]]:
        sample = simulate.non_proportional_hazards(n, rng=seed)
        return sample.X, np.rec.fromarrays([np.ones(n, dtype=bool), sample.event_time])

    cuts = simulate.non_proportional_hazards().cuts
    network = NnetSurvival(
        cuts, hidden_layer_sizes=(512, 512), l2=1e-6, batch_size=50, learning_rate=1e-3
    )
    test, scores = uncensored(20_000, 0), {}
    for n, epochs in ((1000, 150), (1000, 40), (1000, 10), (10_000, 15)):
        for seed in (1, 2, 3):
            train = uncensored(n, seed)
            network.set_params(max_epochs=epochs, random_state=seed).fit(*train)
            scores[n, epochs, seed] = {"train": network.score(*train), "test": network.score(*test)}
    return pd.DataFrame(scores).T.groupby(level=[0, 1]).agg(["min", "max"])


def rank_reversals() -> pd.DataFrame:
    """Simulation 3's true model: the share of events in each period, and Uno's C read there."""
    sample = simulate.non_proportional_hazards(200_000, rng=0)
    rows = {
        at: {"events": (sample.time == at).mean(), "uno_at": true_model(sample, sc.uno_at, at=at)}
        for at in sample.times
    }
    return pd.DataFrame(rows).T


def node_sizes(path: str) -> pd.DataFrame:
    """The heart failure forest's median index on other splits, with either rule for censoring."""
    X = pd.read_csv(path)
    time, event = X.pop("time").to_numpy(), X.pop("DEATH_EVENT").to_numpy() == 1
    cuts = 14.25 * np.arange(15)
    period, event_in_period = sc.discretize(time, event, cuts)
    rules = {
        "past the midpoint": (cuts, np.rec.fromarrays([event, time])),
        "whole last period": (None, np.rec.fromarrays([event_in_period, period])),
    }
    splits = StratifiedShuffleSplit(100, test_size=0.3, random_state=0).split(X, event)
    scores = {}
    for seed, (train, test) in enumerate(splits):
        for rule, (model_cuts, y) in rules.items():
            for size in (3, 25, 75, 150, 300, 600):
                forest = DiscreteTimeForest(model_cuts, min_node_size=size, random_state=seed)
                forest.fit(X.iloc[train], y[train])
                scores[rule, size, seed] = forest.score(X.iloc[test], y[test])
    return pd.Series(scores).groupby(level=[0, 1]).median().unstack()


def show(experiment: Callable[..., pd.DataFrame], *arguments: str) -> None:
    print(experiment.__doc__, experiment(*arguments).round(4).to_string(), sep="\n", end="\n\n")


if __name__ == "__main__":
    # Over thousands of samples, G meets its floor and an event falls past the grid now and then.
    warnings.simplefilter("ignore", sc.SurvConcordWarning)
    for experiment in (printed_parameters, estimators_of_g, overfitting, rank_reversals):
        show(experiment)
    if sys.argv[1:]:
        show(node_sizes, sys.argv[1])
