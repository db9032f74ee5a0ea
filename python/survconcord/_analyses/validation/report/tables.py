"""Which tables a validation has, and what stands in each."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...._results.wording import listed
from ..contents import Contents
from ..methods import on_refitting
from ..scoring import ALL
from .cells import CALIBRATION, DASH, DISCRIMINATION, OVERALL, ROWS, moment, number, pvalue, span
from .table import Table

Column = tuple[str, Mapping[str, str]]
"""A heading, and a cell for each measure that has one."""

_COUNTS = {
    "subjects": "Subjects",
    "dropped": "Dropped",
    "events": "Events",
    "competing": "Competing events",
    "censored": "Censored",
    "at_risk": "At risk",
}
_PROPER = ("Uno", "Harrell", "Brier", "ICI")  # words that keep their capital in a sentence
_OF_CENTRES = {
    DISCRIMINATION: ("td_uno", "uno", "harrell", "auc"),
    CALIBRATION: ("observed_expected", "intercept", "slope", "ici", "ici_noise"),
    "Risks and calibration errors": ("observed", "expected", "e50", "e90"),
    OVERALL: ("brier", "null_brier", "scaled_brier", "integrated_brier"),
}
_AT_A_THRESHOLD = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
    "net_benefit": "Net benefit",
    "treat_all": "Net benefit, treating all",
    "interventions_avoided": "Interventions avoided",
}
_GUIDES = {
    "uno": "For a C-index or the AUC, 0.5 is chance and 1 is a perfect ranking.",
    "slope": "With perfect calibration the ratio and the slope are 1. A ratio above 1 means that "
    "the risks are too low, and a slope below 1 that they are too extreme.",
    "ici": "The errors are distances between the predicted risk and the calibration curve; ICI is "
    "the integrated calibration index.",
    "ici_noise": "The ICI from noise alone is what a perfectly calibrated model would show.",
    "null_brier": "A lower Brier score is better. The null model gives everyone the observed risk, "
    "and the scaled score is the share of its Brier score that a model removes.",
}


def rows_of(frame: pd.DataFrame, **where: Any) -> pd.DataFrame:
    for column, value in where.items():
        frame = frame[frame[column] == value]
    return frame


def models_of(result: Contents) -> list[str]:
    return list(dict.fromkeys(result.table["model"]))


def groups_of(result: Contents) -> list[Any]:
    """The subgroups or the centres."""
    return [group for group in dict.fromkeys(result.cohort["group"]) if group != ALL]


def estimate(row: Any) -> str:
    """The cell for a row of ``table`` or of ``pooled``."""
    return number(row.estimate, row.ci_low, row.ci_high, *ROWS[row.measure][2:])


def cohort(result: Contents, horizons: Sequence[float]) -> Table:
    study, frame = result._design, result.cohort[result.cohort["at"].isin(horizons)]
    grouping = study.by or study.centres
    counts = [x for x in _COUNTS if x not in ("dropped", "competing") or frame[x].any()]
    longest = frame["median_follow_up"].max()
    decimals = max(0, 2 - math.floor(math.log10(longest))) if longest > 0 else 0
    rows: list[Sequence[str]] = []
    reasons: dict[tuple[str, float], list[str]] = {}
    for at in horizons:
        rows += [[f"By time {moment(at)}"]] * bool(grouping)
        for row in rows_of(frame, at=at).to_dict("records"):
            label = "All" if row["group"] == ALL else str(row["group"])
            median = row["median_follow_up"]
            rows.append(
                [
                    label if grouping else f"By time {moment(at)}",
                    *(DASH if math.isnan(row[name]) else f"{row[name]:,.0f}" for name in counts),
                    number(row["observed_risk"], significant=3),
                    "not reached" if math.isnan(median) else f"{median:,.{decimals}f}",
                ]
            )
            if row["note"]:
                reasons.setdefault((row["note"], at), []).append(label)
    notes = [
        f"For {grouping} {listed(labels)}, at time {moment(at)}: {note[0].lower()}{note[1:]}"
        for (note, at), labels in reasons.items()
    ]
    notes += ["Dropped subjects had missing values, and are in no other count."] * (
        "dropped" in counts
    )
    counted = frame[["events", "competing", "censored", "at_risk"]].sum(axis=1)
    if (counted < frame["subjects"]).any():
        tmin = study.settings.tmin
        absent = [] if tmin is None else [f"left by time {moment(tmin)}"]
        absent += ["entered only after the horizon"] * study.settings.entry
        notes += [f"The other subjects {', or '.join(absent)}."] * bool(absent)
    notes += ["The counts are not weighted."] * study.settings.weighted
    header = [grouping or "", *map(_COUNTS.__getitem__, counts), "Observed risk"]
    cause = "" if study.settings.cause is None else f", with {study.event} as the event"
    return Table(f"The cohort{_since(result)}{cause}", [*header, "Median follow-up"], rows, notes)


def _since(result: Contents) -> str:
    tmin = result._design.settings.tmin
    return "" if tmin is None else f", from time {moment(tmin)}"


@dataclass(frozen=True)
class AtHorizon:
    """The tables of estimates at one horizon, with the rows of these ``measures``."""

    result: Contents
    at: float
    measures: Collection[str] = tuple(ROWS)
    guides: bool = True  # whether the notes say how to read the measures

    def performance(self) -> Iterator[Table]:
        study, models = self.result._design, models_of(self.result)
        kind = "Cross-validated performance" if study.n_folds else "Performance"
        kind = "Optimism-corrected performance" if study.n_resamples else kind
        table = rows_of(self.result.table, group=ALL, at=self.at)
        notes = self._left_out("model", group=ALL)
        if study.apparent:
            notes.append(
                f"Apparent performance: {listed(study.apparent)} had these subjects as training "
                "data, which flatters a model. Cross-validation or the bootstrap corrects that."
            )
        notes += on_refitting(study)
        if study.n_imputations > 1:
            notes.append(f"The estimates are pooled over {study.n_imputations} imputations.")
        if study.n_resamples:
            notes.append("Each row is corrected by itself, so a ratio need not match its parts.")
        if self.guides:
            notes.append(" ".join(x for k, x in _GUIDES.items() if k in set(table["measure"])))
        parts = {model: rows_of(table, model=model) for model in models}
        yield from self._estimates(self._title(kind), parts, notes)

    def subgroups(self) -> Iterator[Table]:
        for model in models_of(self.result) if self.result._design.by else ():
            table = rows_of(self.result.table, model=model, at=self.at)
            parts = {str(x): rows_of(table, group=x) for x in groups_of(self.result)}
            title = self._title(f"Performance of {model} by {self.result._design.by}")
            if any(map(len, parts.values())):
                yield from self._estimates(title, parts, self._left_out("group", model=model))

    def between_models(self, group: Any = ALL) -> Iterator[Table]:
        table = rows_of(self.result.differences, group=group, at=self.at)
        yield from self._differences(
            f"Differences between models{self._within(group)}", table, "model"
        )

    def between_groups(self) -> Iterator[Table]:
        for model in models_of(self.result):
            table = rows_of(self.result.group_differences, model=model, at=self.at)
            title = f"Differences by {self.result._design.by} for {model}"
            yield from self._differences(title, table, "group")

    def thresholds(self, group: Any = ALL) -> Iterator[Table]:
        table = rows_of(self.result.at_thresholds, group=group, at=self.at)
        models = list(dict.fromkeys(table["model"]))
        rows: list[Sequence[str]] = []
        for threshold in dict.fromkeys(table["threshold"]):
            each = [rows_of(table, threshold=threshold, model=model).iloc[0] for model in models]
            rows.append([f"Positive if the risk is at least {threshold:g}"])
            for name, title in _AT_A_THRESHOLD.items():
                ends = [
                    [x.get(f"{name}_ci_{end}", math.nan) for end in ("low", "high")] for x in each
                ]
                rows.append(
                    [title, *(number(x[name], *y) for x, y in zip(each, ends, strict=True))]
                )
        notes = [
            "Net benefit and interventions avoided are per subject; the latter are net, against "
            "treating all. Treating none has a net benefit of 0."
        ]
        if any(DASH in row[1:] for row in rows):
            notes.append(
                "A dash stands where nobody is positive, or negative, or none of them is followed "
                "to the horizon."
            )
        if self.result._design.n_resamples:
            notes.append("The results at thresholds are not corrected for optimism.")
        if rows:
            title = self._title(f"Classification and net benefit{self._within(group)}")
            yield Table(title, ["", *models], rows, notes)

    def pooled(self) -> Iterator[Table]:
        notes = [
            "The prediction interval is for a new centre; it needs at least three centres. Tau is "
            "the standard deviation between centres, on the logit scale for a probability and the "
            "log scale for a ratio."
        ]
        for model in models_of(self.result):
            rows: Any = [*rows_of(self.result.pooled, model=model, at=self.at).itertuples()]
            reach = {
                x.measure: span(x.prediction_low, x.prediction_high, *ROWS[x.measure][2:])
                for x in rows
            }
            columns: list[Column] = [
                ("Pooled estimate", {x.measure: estimate(x) for x in rows}),
                (f"{self._level} prediction interval", reach),
                ("Tau", {x.measure: f"{x.tau:.3f}" for x in rows}),
                ("Centres", {x.measure: f"{x.n_centres:,.0f}" for x in rows}),
            ]
            title = f"Performance of {model}, pooled over {self.result._design.centres},"
            yield from self._by_measure(self._title(title), columns, notes)

    def centres(self) -> Iterator[Table]:
        """There may be many centres, so here they are the rows and the measures the columns."""
        grouping, groups = self.result._design.centres, groups_of(self.result)
        for model in models_of(self.result) if grouping else ():
            table: Any = rows_of(self.result.table, model=model, at=self.at)
            cells = {(x.group, x.measure): estimate(x) for x in table.itertuples()}
            for subject, names in _OF_CENTRES.items():
                if shown := [x for x in names if any((group, x) in cells for group in groups)]:
                    rows = [[str(g), *(cells.get((g, x), DASH) for x in shown)] for g in groups]
                    yield Table(
                        self._title(f"{subject} of {model} by {grouping}"),
                        [str(grouping), *(ROWS[name].title for name in shown)],
                        [row for row in rows if set(row[1:]) != {DASH}],
                        self._left_out("group", shown, model=model),
                    )

    @property
    def _level(self) -> str:
        return f"{100 * self.result.confidence_level:g}%"

    def _within(self, group: Any) -> str:
        return "" if group == ALL else f", where {self.result._design.by} is {group},"

    def _title(self, subject: str) -> str:
        return f"{subject} at time {moment(self.at)}{_since(self.result)} ({self._level} CI)"

    def _estimates(
        self, title: str, parts: Mapping[str, pd.DataFrame], notes: list[str]
    ) -> Iterator[Table]:
        columns: list[Column] = []
        corrected = "apparent" in self.result.table
        for heading, part in parts.items():
            rows: Any = [*part.itertuples()]
            columns.append((heading, {x.measure: estimate(x) for x in rows}))
            if corrected:
                apparent = {
                    x.measure: number(x.apparent, math.nan, math.nan, *ROWS[x.measure][2:])
                    for x in rows
                }
                columns.append(("Apparent", apparent))
        yield from self._by_measure(title, columns, notes, together=1 + corrected)

    def _differences(self, subject: str, table: pd.DataFrame, of: str) -> Iterator[Table]:
        columns: list[Column] = []
        for (a, b), part in table.groupby([f"{of}_a", f"{of}_b"], sort=False):
            rows: Any = [*part.itertuples()]
            gaps = {
                x.measure: number(x.difference, x.ci_low, x.ci_high, ROWS[x.measure].decimals)
                for x in rows
            }
            columns += [
                (f"{a} minus {b}", gaps),
                ("p", {x.measure: pvalue(x.pvalue) for x in rows}),
            ]
        notes = ["The p values are two-sided, and not adjusted for multiplicity."]
        if any(cells.keys() != columns[0][1].keys() for _, cells in columns):
            notes.append("A dash stands where one of the two has no estimate.")
        yield from self._by_measure(self._title(subject), columns, notes * self.guides, together=2)

    def _by_measure(
        self, title: str, columns: Sequence[Column], notes: Sequence[str], together: int = 1
    ) -> Iterator[Table]:
        """A row for each measure that any column has; and no table if there is none."""
        rows: list[Sequence[str]] = []
        for name, row in ROWS.items():
            if name in self.measures and any(name in cells for _, cells in columns):
                rows += [[row.section]] * ([row.section] not in rows)
                rows.append([row.title, *(cells.get(name, DASH) for _, cells in columns)])
        if rows:
            yield Table(title, ["", *(heading for heading, _ in columns)], rows, notes, together)

    def _left_out(self, of: str, shown: Collection[str] = (), **where: Any) -> list[str]:
        """Each reason once, with the measures, and the models or groups, that it concerns."""
        table = rows_of(self.result.left_out, at=self.at, **where)
        if of == "group":  # what the whole cohort lacks has been said under its table
            everyone = table["group"] == ALL
            table = table[~everyone & ~table["measure"].isin(table["measure"][everyone])]
        table = table[table["measure"].isin(["", *(shown or self.measures)])]
        alike: dict[tuple[str, str], list[str]] = {}
        for (who, reason), part in table.groupby([of, "reason"], sort=False):
            alike.setdefault((self._named(set(part["measure"])), str(reason)), []).append(str(who))
        return [f"{what} for {listed(who)}: {reason}." for (what, reason), who in alike.items()]

    def _named(self, measures: set[str]) -> str:
        """The measures in words, and a section by its name if nothing of it remains."""
        if "" in measures:
            return f"No estimates at time {moment(self.at)}"
        words: dict[str, None] = {}
        for name in (name for name in ROWS if name in measures):
            title, section = ROWS[name][:2]
            others = {x for x in self.measures if ROWS[x].section == section} - {"ici_noise"}
            title = title if title.startswith(_PROPER) else title[0].lower() + title[1:]
            words[section.lower() if others <= measures else title] = None
        *first, last = words
        return f"No {', '.join(first)} or {last}" if first else f"No {last}"


def sections(result: Contents) -> dict[str, list[Table]]:
    """Every table, under the heading of its part of the report."""
    study = result._design
    each = [AtHorizon(result, at) for at in study.horizons]
    subgroups = groups_of(result) if study.by else []
    found = {
        "Cohort": [cohort(result, study.horizons)],
        "Performance": [x for one in each for x in (*one.performance(), *one.between_models())],
        "Clinical usefulness": [x for one in each for x in one.thresholds()],
        "Subgroups": [
            table
            for one in each
            for tables in (
                one.subgroups(),
                one.between_groups(),
                *map(one.between_models, subgroups),
                *map(one.thresholds, subgroups),
            )
            for table in tables
        ],
        "Centres": [x for one in each for x in (*one.pooled(), *one.centres())],
    }
    return {heading: tables for heading, tables in found.items() if tables}
