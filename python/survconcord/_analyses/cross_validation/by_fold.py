"""Each fold's own estimates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._censoring.borrowed import Stack, stack
from ..._censoring.by_risk import ByRisk
from ..._censoring.source import Censoring
from ..._data.cohort import Cohort
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions, Scores
from ..._errors import (
    CensoringError,
    CensoringWarning,
    NoComparablePairsError,
    collect_warnings,
    warn,
)
from ..._results.estimate import Estimate
from ..._types import Floats
from ..evaluation import Evaluation
from ..plan import Request
from .pooling import Pooled
from .splits import Split

_COLUMNS = ["model", "index", "repeat", "fold", "n_subjects", "n_events", "estimate"]
_FAR, _STANDARD_ERRORS = 0.1, 4  # by both of which a fold's mean weight must differ from the rest


def by_fold(
    pooled: Pooled, whole: Censoring, splits: Sequence[Split], found: Evaluation
) -> pd.DataFrame:
    folds = [stack(whole, {str(split): split.test}, with_untested=False) for split in splits]
    sizes, rows = [fold.cohort.sizes() for fold in folds], list[tuple[Any, ...]]()
    for job in pooled.jobs:
        for request in job.requests:
            name = request.measure.name
            if request.measure.is_concordance:
                values = _from_counts(found.results[job.model][name], pooled.censoring.cohort)
            else:
                values = _at_horizon(request, job.predictions, folds)
            each = zip(splits, sizes, values, strict=True)
            rows += [(job.model, name, *split[:2], *size, value) for split, size, value in each]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _from_counts(result: Estimate, cohort: Cohort) -> Floats:
    """The pooled index has counted the pairs of each stratum, and so of each fold."""
    assert isinstance(cohort, Stack)
    assert cohort.stratum_labels is not None
    fold_of = np.zeros(len(cohort.stratum_labels), np.int64)
    fold_of[cohort.stratum] = cohort.fold
    table, lookup = result._table, dict(zip(cohort.stratum_labels, fold_of, strict=True))
    fold = [lookup[label] for label in table["stratum"]]
    credit = table["concordant"] + result.settings.convention.tie_credit * table["tied"]
    earned, pairs = (
        np.bincount(fold, table["weight"] * x, cohort.n_folds)
        for x in (credit, table["comparable"])
    )
    values: Floats = np.minimum(earned / np.where(pairs > 0, pairs, np.nan), 1)
    return values


def _at_horizon(request: Request, predictions: Predictions, folds: Sequence[Censoring]) -> Floats:
    measure, options = request.measure, replace(request.options, se=False, checks=False)
    values, start = np.full(len(folds), np.nan), 0
    with collect_warnings():  # the pooled folds have told of the same faults
        if predictions.kind is Kind.CURVES:  # what was read of them, and not the curves again
            (risk,), (order,) = predictions.risk_at(options), predictions.ranking(options)
            predictions = Scores(predictions.name, risk, order)
        for k, fold in enumerate(folds):
            own = predictions.take(start + np.arange(len(fold.cohort)), fold.cohort)
            start += len(fold.cohort)
            try:
                values[k] = measure.estimate(fold, own, options).estimate
            except (NoComparablePairsError, CensoringError):
                continue
    return values


def warn_of_unlike_folds(whole: Censoring, splits: Sequence[Split], options: Options) -> None:
    """One G suits every fold only if, in each, the weights at the horizon have the same mean."""
    if isinstance(whole, ByRisk):  # which is fitted within each fold
        return
    with collect_warnings():
        weight, case_weights = next(whole.statuses(options)).weight, whole.cohort.case_weights
    weight = weight / np.average(weight, weights=case_weights)
    spread = np.sqrt(np.average((weight - 1) ** 2, weights=case_weights))
    unlike = []
    for split in splits:
        own = case_weights[split.test]
        if np.count_nonzero(own) < 30:  # the mean of so few is far from normal
            continue
        mean, error = own @ weight[split.test] / own.sum(), spread * np.linalg.norm(own) / own.sum()
        if abs(mean - 1) > max(_FAR, _STANDARD_ERRORS * error):
            unlike.append(f"{mean:.0%} in {split}")
    if unlike:
        warn(
            "The folds differ in their censoring, but share one G. By `at` the weights should add "
            f"up to 100% of a fold's subjects; they come to {', '.join(unlike[:3])}. The Brier "
            "scores in by_fold are off by about as much. If the folds are hospitals, pass those as "
            "`strata`, so that G is fitted within each.",
            CensoringWarning,
            "unlike-folds",
        )
