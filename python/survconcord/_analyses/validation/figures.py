"""The tables behind a validation's figures. Each becomes a member of the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._censoring.source import Censoring
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions, Probabilities
from ..._measures.auc import AUC
from ..._measures.brier import BRIER
from ..._results.calibration import Calibration
from ..evaluate import course_horizons, course_of
from ..plan import Request
from .numbers import Limits, Number, by_rubin

_WHERE = ["model", "group", "at"]
_ERROR = ["standard_error", "ci_low", "ci_high"]


class Layout(NamedTuple):
    """A table's columns, and how imputations are pooled in it.

    Rows are matched on ``keys`` and on their place among equal keys. Each column in ``pooled`` has
    its error and interval in the three columns that follow it, and is pooled by Rubin's rules on
    the scale of its limits. Other numbers are averaged.
    """

    columns: list[str]
    keys: list[str]
    pooled: Mapping[str, Limits] = {}


LAYOUTS = {
    "by_time": Layout(
        ["model", "group", "measure", "time", "estimate", *_ERROR],
        ["model", "group", "measure", "time"],
        {"estimate": (0, 1)},
    ),
    "calibration_curves": Layout([*_WHERE, "predicted", "observed"], _WHERE),
    "calibration_groups": Layout(
        [*_WHERE, "n_subjects", "n_events", "predicted", "observed", *_ERROR],
        _WHERE,
        {"observed": (0, 1)},
    ),
}


@dataclass(frozen=True)
class Extras:
    """The options that concern only these tables."""


class Scope(NamedTuple):
    """One model in one group. ``options`` are settled, and hold the horizon."""

    censoring: Censoring
    predictions: Predictions
    options: Options
    level: float
    small_sample: bool


def at_horizon(scope: Scope, extras: Extras, is_everyone: bool) -> dict[str, pd.DataFrame]:
    """By the name in ``LAYOUTS``, and without the columns that say where they belong."""
    return {}


def of_calibration(found: Calibration, level: float) -> dict[str, pd.DataFrame]:
    curve = pd.DataFrame(found._curve)
    return {"calibration_curves": curve, "calibration_groups": found._groups_at(level)}


def over_time(
    censoring: Censoring, predictions: Predictions, options: Options, level: float, small: bool
) -> Iterator[pd.DataFrame]:
    """The AUC and the Brier score at earlier horizons, as ``evaluate`` gives them."""
    at = float(options.horizons[-1])
    if isinstance(predictions, Probabilities):
        at = float(predictions.horizons[predictions.horizons <= at * (1 + 1e-12)].max())
    horizons = course_horizons(censoring.cohort, at)
    horizons = (
        horizons
        if options.interpolation == "linear" and predictions.kind is Kind.CURVES
        else predictions.course(horizons)
    )
    if len(horizons) < 2:
        return
    for measure in (AUC,) if predictions.kind is Kind.SCORES else (AUC, BRIER):
        request = Request(
            measure, measure.settle(replace(options, at=at), predictions.kind, censoring)
        )
        course = course_of(request, predictions, censoring, horizons)
        yield course._with_intervals(level, small).assign(measure=measure.name)


def joined(name: str, imputations: Sequence[Sequence[pd.DataFrame]], level: float) -> pd.DataFrame:
    """One table from the parts of each imputation."""
    columns, keys, pooled = LAYOUTS[name]
    tables = [pd.concat(parts, ignore_index=True)[columns] for parts in imputations if parts]
    if len(tables) < 2:
        return tables[0] if tables else pd.DataFrame(columns=columns)
    tables = [one.assign(place=one.groupby(keys, sort=False).cumcount()) for one in tables]
    rows = pd.concat(tables, ignore_index=True).groupby([*keys, "place"], sort=False)
    table = rows.mean().reset_index()[columns]
    for column, limits in pooled.items():
        own = columns[columns.index(column) :][:4]
        each = rows.obj[own[:2]].to_numpy(float)
        order, ends = np.argsort(rows.ngroup(), kind="stable"), np.cumsum(rows.size().to_numpy())
        found = [
            by_rubin([Number(value, error, None, limits) for value, error in alike.tolist()])
            for alike in np.split(each[order], ends[:-1])
        ]
        table[own] = [number.cells(level) for number in found]
    return table
