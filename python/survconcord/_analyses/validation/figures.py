"""The tables behind a validation's figures. Each becomes a member of the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._censoring.source import Censoring
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions, Probabilities
from ..._measures.auc import AUC
from ..._measures.brier import BRIER
from ..._results.calibration import Calibration
from ..._results.estimate import Table
from ..._results.tables import ERROR_COLUMNS
from ..._results.tabulated import ACCURACIES
from ..evaluate import course_horizons, course_of
from ..plan import Request
from .numbers import Key, Limits, Number, by_rubin

_WHERE = ["model", "group", "at"]
_AGAINST_ALL = ["treat_all", "interventions_avoided"]
_OF_A_RISK_GROUP = ["risk_group", "lowest", "highest", "subjects"]
_BENEFIT = -np.inf, 1.0

Part = tuple[Key, Table]  # some rows of a table, and their model, group and horizon


def _with_errors(*names: str) -> list[str]:
    return [column for name in names for column in (name, *(f"{name}_{x}" for x in ERROR_COLUMNS))]


class Layout(NamedTuple):
    """A table's columns, and how imputations are pooled in it.

    Rows are matched on ``keys`` and on their place among equal keys. Each column in ``pooled`` has
    its error and interval in the three columns that follow it, and is pooled by Rubin's rules on
    the scale of its limits. Other numbers are averaged.
    """

    columns: list[str]
    keys: list[str]
    pooled: Mapping[str, Limits] = {}
    unpooled: tuple[str, ...] = ()  # columns that several imputations leave empty
    distinct: bool = False  # whether repeated rows are dropped at the end


LAYOUTS = {
    "by_time": Layout(
        ["model", "group", "measure", "time", "estimate", *ERROR_COLUMNS],
        ["model", "group", "measure", "time"],
        {"estimate": (0, 1)},
    ),
    "calibration_curves": Layout([*_WHERE, "predicted", "observed"], _WHERE),
    "calibration_groups": Layout(
        [*_WHERE, "n_subjects", "n_events", "predicted", "observed", *ERROR_COLUMNS],
        _WHERE,
        {"observed": (0, 1)},
    ),
    "decision_curves": Layout(
        [*_WHERE, "threshold", "net_benefit", *ERROR_COLUMNS, *_AGAINST_ALL],
        [*_WHERE, "threshold"],
        {"net_benefit": _BENEFIT},
    ),
    "at_thresholds": Layout(
        [
            *_WHERE,
            "threshold",
            *_with_errors("net_benefit"),
            *_AGAINST_ALL,
            *_with_errors(*ACCURACIES),
        ],
        [*_WHERE, "threshold"],
        {"net_benefit": _BENEFIT, **dict.fromkeys(ACCURACIES, (0, 1))},
    ),
    "roc_curves": Layout(
        [*_WHERE, "threshold", "sensitivity", "specificity"], _WHERE, distinct=True
    ),
    "risk_groups": Layout(
        [
            *_WHERE,
            *_OF_A_RISK_GROUP,
            "time",
            "at_risk",
            "events",
            "predicted",
            "observed",
            *ERROR_COLUMNS,
            "round_time",
        ],
        [*_WHERE, "risk_group", "time", "round_time"],
        {"observed": (0, 1)},
    ),
    "d_calibration": Layout(
        [*_WHERE, "survival_from", "survival_to", "count", "share", *ERROR_COLUMNS, "pvalue"],
        [*_WHERE, "survival_from", "survival_to"],
        {"share": (0, 1)},
        unpooled=("pvalue",),
    ),
}


def of_calibration(found: Calibration, level: float) -> dict[str, Table]:
    return {"calibration_curves": found._curve, "calibration_groups": found._group_columns(level)}


def frame(rows: Sequence[Sequence[Any]], *columns: str) -> pd.DataFrame:
    """pandas takes a millisecond to make a frame from an empty list."""
    return pd.DataFrame(rows or np.empty((0, len(columns)), object), columns=list(columns))


def over_time(
    censoring: Censoring, predictions: Predictions, options: Options, level: float, small: bool
) -> Iterator[Table]:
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
        table = course._with_intervals(level, small)
        degrees = table["degrees_of_freedom"] if small else np.inf
        table = table.assign(measure=measure.name, degrees=degrees)
        yield {name: table[name].to_numpy() for name in table.columns}


def joined(name: str, imputations: Sequence[Sequence[Part]], level: float) -> pd.DataFrame:
    """One table from the parts of each imputation."""
    layout = LAYOUTS[name]
    tables = [_labelled(parts) for parts in imputations if parts]
    if not tables:
        return frame([], *layout.columns)
    if len(tables) == 1:
        table = pd.DataFrame({column: tables[0][column] for column in layout.columns})
    else:
        table = _pooled([*map(pd.DataFrame, tables)], layout, level)
    return table.drop_duplicates(ignore_index=True) if layout.distinct else table


def _labelled(parts: Sequence[Part]) -> dict[str, Any]:
    """The columns of the parts end to end, and those that say where each row belongs."""
    keys, tables = zip(*parts, strict=True)
    owner = np.arange(len(keys)).repeat([len(next(iter(one.values()))) for one in tables])
    where = {name: pd.Index([key[k] for key in keys]).take(owner) for k, name in enumerate(_WHERE)}
    return where | {name: np.concatenate([one[name] for one in tables]) for name in tables[0]}


def _pooled(tables: Sequence[pd.DataFrame], layout: Layout, level: float) -> pd.DataFrame:
    columns, keys = layout.columns, layout.keys
    every = pd.concat(tables, ignore_index=True)
    every["imputation"] = np.arange(len(tables)).repeat([*map(len, tables)])
    every["place"] = every.groupby([*keys, "imputation"], sort=False).cumcount()
    rows = every[[*columns, "place"]].groupby([*keys, "place"], sort=False)
    # What some imputations lack is unknown, and not the mean of the others.
    table = rows.mean().where(rows.count() == len(tables)).reset_index()[columns]
    order, ends = np.argsort(rows.ngroup(), kind="stable"), np.cumsum(rows.size().to_numpy())
    for column, limits in layout.pooled.items():
        own = columns[columns.index(column) :][:4]
        degrees = own[1].replace("standard_error", "degrees")
        each = every.reindex(columns=[*own[:2], degrees]).to_numpy(float)
        found = [
            by_rubin(
                [
                    Number(x, error, nu if nu < np.inf else None, limits)
                    for x, error, nu in alike.tolist()
                ]
            )
            for alike in np.split(each[order], ends[:-1])
        ]
        cells = np.array([number.cells(level) for number in found])
        # A share of 1 in every imputation has no error, and keeps its exact interval.
        varies = (cells[:, 1] != 0) & table[column].notna().to_numpy()
        table.loc[varies, own] = cells[varies]
    return table.assign(**dict.fromkeys(layout.unpooled, np.nan))
