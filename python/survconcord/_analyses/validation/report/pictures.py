"""Which figures a validation has, with their captions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ...._errors import InputError, no_effect
from ...._measures.auc import AUC
from ...._measures.brier import BRIER
from ...._messages import shown
from ...._results.page import Plot
from ...._results.plots import plot_over_time, prepare_axes
from ...._scalars import as_choice
from ...report import COURSES
from ..scoring import ALL
from .cells import ROWS, moment, printable
from .plots import calibration_with_risks, forest_of_centres, label
from .tables import groups_of, models_of, rows_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..result import Validation


class Picture(NamedTuple):
    """``model``, ``at`` and ``group`` are None in a figure that is not of just one."""

    kind: str
    section: str  # of the report
    plot: Plot
    caption: str
    size: tuple[float, float] = (5.2, 3.6)
    model: str | None = None
    at: float | None = None
    group: object = None


def pictures(result: Validation) -> list[Picture]:
    """Nothing is drawn yet."""
    found = [*_calibration(result), *_over_time(result), *_centres(result)]
    apparent = " This is the apparent performance." * bool(result._design.n_resamples)
    return [one._replace(caption=printable(one.caption) + apparent) for one in found]


def draw(
    result: Validation, kind: str, ax: Axes | None, model: str | None, at: float | None, group: Any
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
                choices = ", ".join(map(repr, offered))
                raise InputError(f"`{name}` must be one of {choices}; got {shown(wanted)}.", name)
            found = [one for one in found if getattr(one, name) == wanted]
    chosen = max(found, key=lambda one: one.at or 0)  # the first of the latest
    ax = prepare_axes(ax, chosen.size)
    chosen.plot(ax=ax)
    return ax


def _calibration(result: Validation) -> Iterator[Picture]:
    study, level = result._design, result.confidence_level
    for group in [ALL, *(groups_of(result) if study.by else [])]:
        for at in study.horizons:
            for model in models_of(result):
                where = {"model": model, "at": at}
                groups = rows_of(result.calibration_groups, group=group, **where)
                if groups.empty:
                    continue
                curve = rows_of(result.calibration_curves, group=group, **where)
                caption = f"Calibration of {model} at time {moment(at)}"
                if group == ALL:
                    risks, title = rows_of(result.predictions, **where)["risk"], model
                    caption += (
                        ". Above the diagonal, the predicted risks are too low. The histogram "
                        "shows their distribution, as far as the axis reaches."
                    )
                else:
                    risks, title = None, f"{model}, {study.by}: {group}"
                    caption += f", where {study.by} is {group}."
                yield Picture(
                    "calibration",
                    "Calibration" if group == ALL else "Subgroups",
                    partial(calibration_with_risks, groups, curve, risks, at, level, title),
                    caption,
                    (4.6, 5.0 if group == ALL else 4.6),
                    model,
                    at,
                    None if group == ALL else group,
                )


def _over_time(result: Validation) -> Iterator[Picture]:
    for measure in (AUC, BRIER):
        table = rows_of(result.by_time, group=ALL, measure=measure.name)
        if len(table):
            names = legend_names(result)
            courses = {names[model]: rows_of(table, model=model) for model in names}
            plot = partial(plot_over_time, courses, measure, result.confidence_level)
            yield Picture(measure.name, "Over time", plot, COURSES[measure.name])


def legend_names(result: Validation) -> dict[str, str]:
    """Shortened, unless that would make two of them alike."""
    short = {model: label(model) for model in models_of(result)}
    return short if len({*short.values()}) == len(short) else {x: label(x, 40, 99) for x in short}


def _centres(result: Validation) -> Iterator[Picture]:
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
