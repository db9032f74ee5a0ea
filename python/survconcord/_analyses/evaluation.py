"""The result of ``evaluate``."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._errors import InputError, collect_warnings
from .._results import page, prose, tables
from .._results.calibration import Calibration
from .._results.comparison import Comparison, compare, difference_of
from .._results.estimate import Estimate
from .._results.intervals import would_widen
from .._results.plots import forest_plot, plot_over_time
from .._results.wording import Quantity, listed, too_narrow
from .._saving import save_files
from .._scalars import as_choice
from .._stored import public
from . import report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CALIBRATION_ROWS = ["observed_expected", "intercept", "slope", "ici", "e50", "e90"]


@public
@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """What ``evaluate`` returns.

    Attributes
    ----------
    table
        A row for each model and index: ``model``, ``index``, ``estimate``, ``standard_error``,
        ``ci_low``, ``ci_high``; and with ``at``, the ``convention`` that it followed.
    differences
        A row for each two models on each measure; a weighted C-index meets a weighted one:
        ``model_a``, ``index_a``, ``model_b``, ``index_b``, ``difference`` (a - b),
        ``standard_error``, ``ci_low``, ``ci_high``, ``pvalue`` (not adjusted for multiplicity).
    results
        ``results[model][index]`` is the ``Estimate``.
    confidence_level, small_sample
        The level of the intervals, and whether they and the tests allow for a small sample.
    calibration
        With ``at``, the ``Calibration`` of each model that predicts curves or a ``Probability``.
    by_time
        With ``at``, ``auc`` and ``brier`` at up to 20 horizons as far as it: the columns of
        ``table`` up to ``ci_high``, with ``time`` after ``index``.
    """

    table: pd.DataFrame
    differences: pd.DataFrame
    results: Mapping[str, Mapping[str, Estimate]]
    confidence_level: float
    calibration: Mapping[str, Calibration] = field(default_factory=dict)
    by_time: pd.DataFrame | None = None
    small_sample: bool = False
    _warnings: tuple[str, ...] = ()

    def plot(
        self, ax: Axes | None = None, *, differences: bool = False, index: str | None = None
    ) -> Axes:
        """Draw a forest plot of the estimates, or of the paired differences.

        It shows ``index`` and the measures on its scale: by default, the C-indices.
        """
        table, column = (self.differences, "index_a") if differences else (self.table, "index")
        measures = self._measures
        first = min(table[column], key=lambda name: not measures[name].is_concordance, default=None)
        chosen = first if index is None else as_choice(index, "index", tuple(measures))
        alike = [
            name for name, x in measures.items() if chosen and x.scale == measures[chosen].scale
        ]
        table = table[table[column].isin(alike)]
        if table.empty:
            raise InputError("One model has no differences to plot.", "differences")
        return forest_plot(table, measures, self.confidence_level, ax)

    def plot_by_time(self, index: str = "auc", ax: Axes | None = None) -> Axes:
        """Draw each model's ``"auc"`` or ``"brier"`` against the horizon."""
        if self.by_time is None:
            raise InputError("There are no horizons to plot; give evaluate an `at`.", "at")
        measure = self._measures[
            as_choice(index, "index", tuple(dict.fromkeys(self.by_time["index"])))
        ]
        rows = self.by_time[self.by_time["index"] == index]
        courses = {model: rows[rows["model"] == model] for model in self.results}
        return plot_over_time(courses, measure, self.confidence_level, ax)

    def to_html(self, path: str | PathLike[str]) -> None:
        """Write the report: one web page of tables, plots and methods. It needs matplotlib."""
        if not isinstance(path, str | PathLike):
            raise InputError(f"`path` must name a file; got a {type(path).__name__}.", "path")
        save_files({path: self._page(self._warnings).encode(errors="backslashreplace")})

    def methods(self) -> str:
        """Say what was computed, for the methods section of a paper."""
        has_error, paragraphs = self._first.standard_error is not None, []
        by_model = {model: [*results.values()] for model, results in self.results.items()}
        indices = {
            model: [
                (one._quantity, one.settings) for one in results if one._quantity.is_concordance
            ]
            for model, results in by_model.items()
        }
        if any(indices.values()):
            paragraphs.append(prose.of_indices({m: x for m, x in indices.items() if x}, has_error))
        others = {
            m: [x for x in own if not x._quantity.is_concordance] for m, own in by_model.items()
        }
        if fullest := max(others.values(), key=len):
            measures = [one._quantity for one in fullest]
            paragraphs.append(prose.of_horizons(measures, fullest[0].settings, has_error))
            if scores := [f"'{model}'" for model in others if len(others[model]) < len(fullest)]:
                paragraphs[-1] += f" The risk scores of {listed(scores)} were given only the AUC."
        if has_error and len(self.results) > 1 and not self._first.settings.n_halves:
            paragraphs[-1] += (
                " Models were compared by two-sided paired "
                f"{'t' if self.small_sample else 'z'}-tests on the differences of their "
                "subjects' influences, without adjustment for multiple comparisons."
            )
        if self.small_sample:
            paragraphs[-1] += (
                " To allow for few events or clusters, intervals and tests used Student's t with "
                "degrees of freedom from the kurtosis of the influences."
            )
        described: dict[str, list[str]] = {}
        for model, calibration in self.calibration.items():
            described.setdefault(calibration.methods(), []).append(f"'{model}'")
        for text, models in described.items():
            paragraphs.append(text if len(described) == 1 else f"For {listed(models)}: {text}")
        return "\n\n".join(paragraphs)

    def to_dict(self) -> dict[str, Any]:
        """The tables and every result, ready for JSON."""
        level, small = self.confidence_level, self.small_sample
        document = {
            "convention": self._first.settings.convention.name,
            "confidence_level": level,
            "small_sample": small,
            "table": tables.records(self.table),
            "differences": tables.records(self.differences),
            "results": {
                model: {
                    name: one.to_dict(level, small_sample=small) for name, one in results.items()
                }
                for model, results in self.results.items()
            },
        }
        if self.by_time is not None:
            document["calibration"] = {m: one.to_dict(level) for m, one in self.calibration.items()}
            document["by_time"] = tables.records(self.by_time)
        return document

    def __repr__(self) -> str:
        return "\n".join([tables.as_text(self._sections(), self.confidence_level), *self._notes()])

    def _repr_html_(self) -> str:
        return tables.as_html(self._sections(), self.confidence_level, self._notes())

    @property
    def _first(self) -> Estimate:
        return next(result for results in self.results.values() for result in results.values())

    @property
    def _measures(self) -> dict[str, Quantity]:
        return {name: x._quantity for own in self.results.values() for name, x in own.items()}

    def _notes(self) -> list[str]:
        """Each once, with the models that it concerns unless that is all of them."""
        models: dict[str, dict[str, None]] = {}
        for model, results in self.results.items():
            notes = [text for one in results.values() for text in one.notes]
            notes += self.calibration[model].notes if model in self.calibration else ()
            notes += self.calibration[model]._on_noise() if model in self.calibration else ()
            for text in notes:
                if not any(text in warning for warning in self._warnings):
                    models.setdefault(text, {})[repr(model)] = None
        return [
            "Note" + f" on {listed(names)}" * (len(names) < len(self.results)) + f": {text}"
            for text, names in models.items()
        ]

    def _legend(self) -> list[str]:
        """The measures' names in full."""
        return [f"{name}: {measure.title}" for name, measure in self._measures.items()]

    def _page(
        self,
        notes: Iterable[str],
        more: Iterable[str] = (),
        plots: Mapping[str, Mapping[str, page.Plot]] | None = None,
        last: Iterable[str] = (),
    ) -> str:
        """The command adds ``more`` HTML after the results and ``last``, and ``plots`` by model."""
        indices = [name for name, measure in self._measures.items() if measure.is_concordance]
        sizes = (
            self.table["index"].isin(indices).sum(),
            self.differences["index_a"].isin(indices).sum(),
        )
        courses = [] if self.by_time is None else list(self.by_time["index"])
        guide = report.HORIZON_GUIDE if len(courses) else report.GUIDE
        parts = [
            *(page.tag("p", text, ' class="warning"') for text in notes),
            page.tag("h2", "Results"),
            page.tag("p", ". ".join([*self._legend(), guide])),
            self._repr_html_(),
            *report.forest_plots(self.plot, *sizes, max(map(len, self.results))),
            *more,
            *report.over_time(self.plot_by_time, {x: self._measures[x].title for x in courses}),
            *report.calibrations(self.calibration, self.confidence_level),
            page.tag("h2", "Methods"),
            *(page.tag("p", text) for text in self.methods().split("\n\n")),
        ]
        for model, results in self.results.items():
            parts += report.diagnostics(
                model, next(iter(results.values())), (plots or {}).get(model, {})
            )
        title = f"{'Validation' if len(courses) else 'Concordance'} of {', '.join(self.results)}"
        return page.document(title, [*parts, *last])

    def _sections(self) -> dict[str, pd.DataFrame]:
        results = [one for results in self.results.values() for one in results.values()]
        heading = tables.heading(results) + "; small-sample intervals" * self.small_sample
        sections = {heading: self.table, "Paired differences": self.differences}
        if self.calibration:
            at = next(iter(self.calibration.values())).at
            sections[f"Calibration at time {at:g}"] = self._calibration_table()
        return sections if self.small_sample else sections | self._wider()

    def _wider(self) -> dict[str, pd.DataFrame]:
        """The rows whose small-sample interval is notably the wider, with that interval."""
        level = self.confidence_level
        results = {(m, name): one for m, own in self.results.items() for name, one in own.items()}
        if self._first.standard_error is None:
            return {}

        def few(of: Estimate | Comparison) -> bool:
            return would_widen(of.standard_error, of.degrees_of_freedom, level)

        pairs = self.differences[["model_a", "index_a", "model_b", "index_b"]].to_numpy()
        of_rows = np.array([few(one) for one in results.values()])
        of_pairs = np.array(
            [few(difference_of(results[a, i], results[b, j], True, False)) for a, i, b, j in pairs],
            bool,
        )
        numbers = [
            (m, name) for m, one in self.calibration.items() for name in one._too_narrow(level)
        ]
        if not (of_rows.any() or of_pairs.any() or numbers):
            return {}
        with collect_warnings():  # they were given when the result was made
            table, differences = from_influence(results, level, small_sample=True)
        table = table.loc[of_rows, tables.ESTIMATE_COLUMNS]
        if numbers:
            rows = self._calibration_table(small_sample=True).set_index(["model", "index"])
            table = pd.concat([table, rows.loc[numbers].reset_index()])
        return {
            f"{too_narrow()}, which gives": table,
            f"{too_narrow()}, which gives the differences": differences[of_pairs],
        }

    def _calibration_table(self, small_sample: bool = False) -> pd.DataFrame:
        """The main numbers of each model's calibration, in the columns of ``table``."""
        parts = [
            one._table(self.confidence_level, small_sample or None).assign(model=model)
            for model, one in self.calibration.items()
        ]
        table = pd.concat(parts, ignore_index=True)[tables.ESTIMATE_COLUMNS]
        return table[table["index"].isin(_CALIBRATION_ROWS)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"calibration": {}} | state)  # release 0.1.0 had none


def from_influence(
    results: Mapping[tables.Key, Estimate], level: float, small_sample: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of estimates and that of differences."""
    se = all(result.standard_error is not None for result in results.values())

    def of_one(key: tables.Key) -> list[Any]:
        if not se:
            return [np.nan] * 3
        one = results[key]
        return [one.standard_error, *one.confidence_interval(level, small_sample=small_sample)]

    def of_two(a: tables.Key, b: tables.Key) -> list[Any]:
        if not se:
            return [np.nan] * 4
        paired = compare(results[a], results[b], small_sample=small_sample)
        return [paired.standard_error, *paired.confidence_interval(level), paired.pvalue]

    return tables.tabulate(results, of_one, of_two)
