"""A validation's decision curves, thresholds, ROC curves, risk groups and D-calibration."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._censoring.source import Censoring
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions
from ..._errors import InputError, collect_warnings
from ..._measures.d_calibration import bin_survival
from ..._measures.decision_curve import net_benefits
from ..._measures.risk_groups import group_by_risk
from ..._measures.roc import classify, curve_points
from ..._results.estimate import Table
from ..._results.intervals import Confidence
from ..._results.tabulated import UNCERTAINTY
from ..._types import Floats

N_GROUPS, N_BINS = 4, 10
_ROC_POINTS = 301


@dataclass(frozen=True)
class Extras:
    """The options that concern only these tables; None where the user has not chosen."""

    thresholds: Floats | None = None
    risk_groups: int | Floats | None = None


class Scope(NamedTuple):
    """One model in one group. ``options`` are settled, hold the horizon and make no checks."""

    censoring: Censoring
    predictions: Predictions
    options: Options
    confidence: Confidence


@dataclass
class Found:
    """Tables by their name in ``LAYOUTS``, without the columns that say where they belong."""

    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def at_thresholds(scope: Scope, thresholds: Floats | None) -> Found:
    censoring, predictions, options, confidence = scope
    if thresholds is None:
        return Found()
    if predictions.kind is Kind.SCORES:
        return Found(notes=["The thresholds are risks, so a score has no results at them."])
    given = censoring, predictions, options, thresholds, confidence
    table = {
        f"net_benefit_{name}" if name in UNCERTAINTY else name: values
        for name, values in net_benefits(*given)._columns.items()
    }
    return Found({"at_thresholds": table | classify(*given)._columns})


def for_figures(scope: Scope, extras: Extras) -> Found:
    """A table that the user did not ask for gives notes, and no warnings."""
    censoring, predictions, options, confidence = scope
    given, found = (censoring, predictions, options), Found()
    is_score = predictions.kind is Kind.SCORES
    found.tables["roc_curves"] = _thinned(curve_points(*given))

    if not is_score:
        found.tables["decision_curves"] = net_benefits(*given, None, confidence)._columns

    if extras.risk_groups is None:
        with collect_warnings() as held:
            groups = group_by_risk(*given, N_GROUPS, confidence)
        found.tables["risk_groups"] = groups._columns
        found.notes += [str(one) for one in held if one.code.startswith("group-")]
    elif is_score and not isinstance(extras.risk_groups, int):
        found.notes.append(
            "The cuts between the risk groups are risks, so a score has no such groups."
        )
    else:
        groups = group_by_risk(*given, extras.risk_groups, confidence)
        found.tables["risk_groups"] = groups._columns

    if predictions.kind is Kind.CURVES and options.cause is None:
        _add_d_calibration(found, scope)
    return found


def _thinned(curve: Table) -> Table:
    """Points at equal steps along the curve, so that those of imputations can be averaged."""
    along = 1 - curve["sensitivity"] + curve["specificity"]
    rows = along.searchsorted(np.linspace(0, 2, _ROC_POINTS) - 1e-12).clip(max=len(along) - 1)
    return {name: values[rows] for name, values in curve.items()}


def _add_d_calibration(found: Found, scope: Scope) -> None:
    censoring, predictions, options, confidence = scope
    try:
        with collect_warnings() as held:
            bins = bin_survival(censoring, predictions, options, N_BINS, confidence)
    except InputError as error:
        found.notes.append(f"D-calibration is left out: {error}")
        return
    if any(one.code == "times-not-continuous" for one in held):
        found.notes.append(
            "D-calibration is left out: it needs continuous time, and many events tie."
        )
    else:
        found.tables["d_calibration"] = bins._columns | {"pvalue": np.full(N_BINS, bins.pvalue)}
