"""Which figures a validation has, with their captions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ...._errors import InputError, no_effect
from ...._measures.auc import AUC
from ...._measures.brier import BRIER
from ...._messages import shown
from ...._results.page import Plot
from ...._results.plots import plot_calibration, plot_over_time, prepare_axes
from ...._results.table_plots import (
    plot_d_calibration,
    plot_decision_curves,
    plot_risk_groups,
    plot_roc_curves,
)
from ...._scalars import as_choice
from ...report import COURSES
from ..contents import Contents
from ..scoring import ALL
from .cells import ROWS, moment, printable, pvalue
from .plots import forest_of_centres, label, over_risks, titled
from .tables import groups_of, models_of, rows_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Picture(NamedTuple):
    """``model`` and ``at`` are None in a figure that is not of just one."""

    kind: str
    section: str  # of the report
    plot: Plot
    caption: str
    size: tuple[float, float] = (5.2, 3.6)
    model: str | None = None
    at: float | None = None
    group: Any = ALL


def pictures(result: Contents) -> list[Picture]:
    """Nothing is drawn yet."""
    found: list[Picture] = []
    for group in [ALL, *(groups_of(result) if result._design.by else [])]:
        for at in result._design.horizons:
            found += [
                x for model in models_of(result) for x in _of_one_model(result, model, at, group)
            ]
            found += _of_all_models(result, at, group)
    found += [*_over_time(result), *_centres(result)]
    apparent = " This is the apparent performance." * bool(result._design.n_resamples)
    return [one._replace(caption=printable(one.caption) + apparent) for one in found]


def draw(
    result: Contents, kind: str, ax: Axes | None, model: str | None, at: float | None, group: Any
) -> Axes:
    if not (found := pictures(result)):
        raise InputError("These predictions give nothing to plot.", "kind")
    as_choice(kind, "kind", tuple(dict.fromkeys(one.kind for one in found)))
    found = [one for one in found if one.kind == kind]
    for name, wanted in {"model": model, "at": at, "group": group}.items():
        if wanted is not None:
            offered = [
                x for x in dict.fromkeys(getattr(one, name) for one in found) if x is not None
            ]
            if not offered:
                raise no_effect(name, f" on the plot {kind!r}")
            if wanted not in offered:
                choices = ", ".join(f"{x:g}" if isinstance(x, float) else repr(x) for x in offered)
                raise InputError(f"`{name}` must be one of {choices}; got {shown(wanted)}.", name)
            found = [one for one in found if getattr(one, name) == wanted]
    chosen = max(found, key=lambda one: one.at or 0)  # the first of the latest
    ax = prepare_axes(ax, chosen.size)
    chosen.plot(ax=ax)
    return ax


def _of_one_model(result: Contents, model: str, at: float, group: Any) -> Iterator[Picture]:
    """A subgroup gets only its calibration."""
    own = partial(rows_of, model=model, at=at, group=group)
    subject = f"of {model} at time {moment(at)}{_within(result, group)}"
    title = model if group == ALL else f"{model}, {result._design.by}: {group}"

    def picture(kind: str, section: str, plot: Plot, caption: str, *size: float) -> Picture:
        section = section if group == ALL else "Subgroups"
        plot = partial(titled, plot, title)
        return Picture(kind, section, plot, caption, (size[0], size[1]), model, at, group)

    if len(points := own(result.calibration_groups)):
        curve = own(result.calibration_curves).assign(ci_low=np.nan, ci_high=np.nan)
        plot: Plot = partial(plot_calibration, points, curve, at, result.confidence_level)
        caption = f"Calibration {subject}. Above the diagonal, the predicted risks are too low."
        if group == ALL:
            plot = partial(
                over_risks, plot, rows_of(result.predictions, model=model, at=at)["risk"]
            )
            caption += " The histogram shows their distribution, as far as the axis reaches."
        yield picture("calibration", "Calibration", plot, caption, 4.6, 5 if group == ALL else 4.6)
    if group == ALL and len(table := own(result.risk_groups)):
        caption = (
            f"Risk groups {subject}: the observed risk in each, and the numbers at risk. The "
            "legend gives each group's range of predictions."
        )
        height = 3.9 + 0.16 * table["risk_group"].nunique()
        plot = partial(plot_risk_groups, table)
        yield picture("risk_groups", "Risk groups", plot, caption, 5.4, height)
    if group == ALL and len(table := own(result.d_calibration)):
        caption = f"D-calibration {subject}. If whole curves are calibrated, the bars are level."
        if not np.isnan(p := table["pvalue"].iloc[0]):
            caption += (
                f" Pearson's test gives a p value of {pvalue(p)}; censoring makes it conservative."
            )
        plot = partial(plot_d_calibration, table)
        yield picture("d_calibration", "D-calibration", plot, caption, 5.2, 3.2)


def _of_all_models(result: Contents, at: float, group: Any) -> Iterator[Picture]:
    """A subgroup gets only its decision curves."""
    names, when = _legend_names(result), f"at time {moment(at)}{_within(result, group)}"
    section = "Clinical usefulness" if group == ALL else "Subgroups"

    def own(frame: pd.DataFrame) -> pd.DataFrame:
        """As categories, the models keep their colours from figure to figure."""
        table = rows_of(frame, at=at, group=group)
        return table.assign(model=pd.Categorical(table["model"].map(names), [*names.values()]))

    if len(table := own(result.decision_curves)):
        caption = (
            f"Decision curves {when}. A model is of use at the thresholds where its net benefit "
            "exceeds that of treating all and of treating none."
        )
        plot = partial(plot_decision_curves, table)
        yield Picture("decision_curve", section, plot, caption, (5.2, 4.4), None, at, group)
    if group == ALL and len(table := own(result.roc_curves)):
        caption = f"ROC curves {when}. The area under each is its time-dependent AUC."
        yield Picture(
            "roc", section, partial(plot_roc_curves, table), caption, (4.6, 4.4), None, at
        )


def _within(result: Contents, group: Any) -> str:
    return "" if group == ALL else f", where {result._design.by} is {group}"


def _over_time(result: Contents) -> Iterator[Picture]:
    for measure in (AUC, BRIER):
        table = rows_of(result.by_time, group=ALL, measure=measure.name)
        if len(table):
            names = _legend_names(result)
            courses = {names[model]: rows_of(table, model=model) for model in names}
            plot = partial(plot_over_time, courses, measure, result.confidence_level)
            yield Picture(measure.name, "Over time", plot, COURSES[measure.name])


def _legend_names(result: Contents) -> dict[str, str]:
    """Shortened, unless that would make two of them alike."""
    short = {model: label(model) for model in models_of(result)}
    return short if len({*short.values()}) == len(short) else {x: label(x, 40, 99) for x in short}


def _centres(result: Contents) -> Iterator[Picture]:
    for at in result._design.horizons:
        for model in models_of(result):
            table = rows_of(result.table, model=model, at=at)
            rows = rows_of(result.pooled, model=model, at=at).itertuples()
            pooled = {str(row.measure): row for row in rows}
            kinds = {
                "centres": "td_uno" if "td_uno" in pooled else "uno",
                "centres_ratio": "observed_expected",
                "centres_slope": "slope",
            }
            for kind, measure in kinds.items():
                if measure in pooled:
                    centres = rows_of(table[table["group"] != ALL], measure=measure)
                    yield Picture(
                        kind,
                        "Centres",
                        partial(
                            forest_of_centres, centres, pooled[measure], result.confidence_level
                        ),
                        f"{ROWS[measure].title} of {model} at time {moment(at)}, by "
                        f"{result._design.centres}. The diamond is the random-effects mean with "
                        "its confidence interval.",
                        (6.4, 1.4 + 0.22 * len(centres)),
                        model,
                        at,
                    )
