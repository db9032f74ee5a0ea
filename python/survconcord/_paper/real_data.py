"""The real studies: Nnet-survival, and the forest's node size, over stratified 70/30 splits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.model_selection import train_test_split
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder

from .. import discretize
from ..models import DiscreteTimeForest
from .boxplots import draw_boxes, draw_reference
from .datasets import Dataset, read
from .measures import both_indices, network, predict_periods
from .plan import Estimates, Replicate, Request, Study

# From a data set and a seed: the encoder of its categories, and the models by setting.
Design = Callable[[Dataset, int], tuple[Any, dict[str, Any]]]


def _one_network(dataset: Dataset, seed: int) -> tuple[Any, dict[str, Any]]:
    encoder = OneHotEncoder(drop="if_binary", handle_unknown="ignore", sparse_output=False)
    return encoder, {dataset.name: network(dataset.name, dataset.cuts, seed)}


def _forests(dataset: Dataset, seed: int) -> tuple[Any, dict[str, Any]]:
    # Alphabetical codes are how ranger reads a factor by default, and keep the paper's `mtry`.
    encoder = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1)
    return encoder, {
        f"{dataset.name}, node size {size}": DiscreteTimeForest(
            dataset.cuts, n_estimators=100, min_node_size=size, random_state=seed
        )
        for size in dataset.node_sizes
    }


def _prepare(design: Design, request: Request) -> Replicate:
    assert request.data, "the command line insists on a file"
    return partial(_replicate, request, design, *read(request.data, request.study))


def _replicate(
    request: Request, design: Design, dataset: Dataset, frame: pd.DataFrame, replication: int
) -> Estimates:
    train, test = train_test_split(
        frame,
        test_size=0.3,
        stratify=frame[dataset.event],
        random_state=request.seed_for(replication, "split"),
    )
    encoder, models = design(dataset, request.seed_for(replication, "model"))
    covariates = make_column_transformer(
        (SimpleImputer(strategy="median"), list(dataset.numeric)),
        (encoder, list(dataset.categorical)),
    ).fit(train)
    X_train, X_test = covariates.transform(train), covariates.transform(test)
    y_train = np.rec.fromarrays([train[dataset.event] == 1, train["time"]])
    period, event = discretize(test["time"], test[dataset.event], dataset.cuts)
    return {
        setting: both_indices(predict_periods(model.fit(X_train, y_train), X_test, period, event))
        for setting, model in models.items()
    }


def _draw_indices(figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(6.5, 4)
    indices, difference = figure.subplots(1, 2, width_ratios=[2, 1])
    draw_boxes(indices, results, ["antolini", "td_uno"], "")
    indices.margins(y=0.2)  # room for the legend
    draw_boxes(difference, results, ["difference"], "")
    draw_reference(difference, 0)


def _draw_tuning(figure: Any, results: pd.DataFrame) -> None:
    figure.set_size_inches(6.5, 4)
    ax = figure.subplots()
    dataset = results.index[0][0].partition(",")[0]
    draw_boxes(ax, results, ["td_uno"], f"Minimum node size, {dataset} (dashed: the best median)")
    draw_reference(ax, results["td_uno"].groupby("setting", observed=True).median().max())


NETWORK = Study(partial(_prepare, _one_network), _draw_indices)
TUNING = Study(partial(_prepare, _forests), _draw_tuning)
