"""The results that are a table: by threshold, by risk group, or by bin of predicted survival."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from .._data.cohort import Cohort
from .._data.options import Options, Settings
from .._stored import public
from .._version import __version__
from . import prose, table_plots, tables, wording
from .estimate import Table
from .intervals import Confidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNCERTAINTY = (*tables.ERROR_COLUMNS, "degrees")
ACCURACIES = {
    "sensitivity": "sensitivity",
    "specificity": "specificity",
    "ppv": "PPV",
    "npv": "NPV",
}
_MOST_ROWS = 12  # that are printed of a curve
_FEW_CLUSTERS = 30

Made = TypeVar("Made", bound="Tabulated")


def uses_weights(settings: Settings) -> bool:
    """Whether the risk in a subgroup is a share under the whole cohort's censoring weights."""
    return bool(settings.n_strata) or settings.censoring not in ("kaplan-meier", "risk-sets")


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(ABC):
    """What these results share. They are immutable, and can be pickled."""

    _title: ClassVar[str]
    at: float
    settings: Settings
    n_subjects: int
    n_events: int
    n_followed: int
    confidence_level: float
    small_sample: bool
    notes: tuple[str, ...]
    _columns: Table  # with the degrees of freedom of each error, which Rubin's rules need

    @classmethod
    def _of(
        cls: type[Made],
        table: Table,
        cohort: Cohort,
        options: Options,
        confidence: Confidence,
        notes: Iterable[str],
    ) -> Made:
        at = float(options.horizons[0])
        sizes = *cohort.sizes(at), cohort.n_followed(at)
        columns = {name: np.array(values) for name, values in table.items()}
        return cls(at, options.settings, *sizes, *confidence, tuple(dict.fromkeys(notes)), columns)

    @property
    def table(self) -> pd.DataFrame:
        """The numbers, in the columns that the class describes."""
        shown = {name: x for name, x in self._columns.items() if not name.endswith("degrees")}
        return pd.DataFrame(shown, copy=True)

    @abstractmethod
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the table."""

    def methods(self) -> str:
        """A paragraph for a paper's methods section that says how this was computed."""
        settings = self.settings
        sentences = [self._definition(), *prose.on_design(settings)]
        if any(name.endswith("ci_low") for name in self._columns):
            scale = "pointwise and " + self._scale() + ", with Student's t" * self.small_sample
            fitted = settings.censoring in ("kaplan-meier", "risk-sets", "by-risk", "cox")
            sentences.append(prose.on_uncertainty(settings, fitted, scale))
        return " ".join([*sentences, f"This was computed with survconcord {__version__}."])

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON. What is not finite is None."""
        return {
            **{"at": self.at, "n_subjects": self.n_subjects, "n_events": self.n_events},
            **{"n_followed": self.n_followed, "confidence_level": self.confidence_level},
            "settings": self.settings.to_dict(),
            "table": tables.records(self.table.replace([np.inf, -np.inf], np.nan)),
            "notes": list(self.notes),
        }

    @abstractmethod
    def _definition(self) -> str:
        """The sentences of the methods that only this result has."""

    @abstractmethod
    def _cells(self) -> dict[str, list[str]]:
        """The printed columns, by their headings."""

    def _scale(self) -> str:
        return "formed on the logit scale"

    def _with_interval(
        self, name: str, table: pd.DataFrame, column: str, prefix: str = ""
    ) -> dict[str, list[str]]:
        if prefix + "ci_low" not in table:
            return {name: _numbers(table[column])}
        ends = {end: table[prefix + end] for end in ("ci_low", "ci_high")}
        cells = tables.describe_rows(pd.DataFrame({"estimate": table[column], **ends}))
        return {f"{name} ({100 * self.confidence_level:g}% CI)": cells}

    def _heading(self) -> str:
        settings = self.settings
        cause = "" if settings.cause is None else f" of cause {settings.cause}"
        since = "" if settings.tmin is None else f", from time {settings.tmin:g}"
        return (
            f"{self._title} time {self.at:g}{since}: {self.n_subjects:,} subjects, "
            f"{self.n_events:,} events{cause} by then, {self.n_followed:,} still followed"
        )

    def _on_other_rows(self, n_shown: int) -> list[str]:
        n_rows = len(next(iter(self._columns.values())))
        return [f"These are {n_shown} of the table's {n_rows:,} rows."] * (n_shown < n_rows)

    def _footnotes(self, n_shown: int) -> list[str]:
        notes = self._on_other_rows(n_shown)
        if (self.settings.n_clusters or math.inf) < _FEW_CLUSTERS and not self.small_sample:
            notes.append(f"{wording.too_narrow()}.")
        return [*notes, *self.notes]

    def __repr__(self) -> str:
        lines = tables.in_columns(self._cells())
        return "\n".join([self._heading(), *lines, *self._footnotes(len(lines) - 1)])

    def _repr_html_(self) -> str:
        cells = pd.DataFrame(self._cells())
        notes = "".join(f"<p><small>{escape(x)}</small></p>" for x in self._footnotes(len(cells)))
        table = cells.to_html(index=False, border=0)
        return f"<div><p>{escape(self._heading())}</p>{table}{notes}</div>"


def _numbers(values: Iterable[float], form: str = ".3f") -> list[str]:
    return ["" if math.isnan(value) else f"{value:{form}}" for value in values]


def observed_by(settings: Settings, by_weights: bool) -> str:
    if by_weights:
        return f"with subjects weighted by the inverse probability of {prose.chance(settings)}"
    return f"by the {'Kaplan-Meier' if settings.cause is None else 'Aalen-Johansen'} estimator"


@public
@dataclass(frozen=True, eq=False, repr=False)
class DecisionCurve(Tabulated):
    """The result of ``decision_curve``.

    Its ``table`` has a row for each ``threshold``: the ``net_benefit`` with its
    ``standard_error``, ``ci_low`` and ``ci_high``; that of ``treat_all``; and the net
    ``interventions_avoided`` per subject, against treating all. Treating none has 0.
    """

    _title = "Decision curve at"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the net benefit and its band, beside treating all and none."""
        return table_plots.plot_decision_curves(self.table, ax)

    def _scale(self) -> str:
        return "symmetric"

    def _definition(self) -> str:
        how = observed_by(self.settings, uses_weights(self.settings) or self.settings.entry)
        return (
            f"The net benefit of treating those whose predicted risk by time {self.at:g} reached a "
            "threshold was set against treating all and none (Vickers et al. 2008). The risk among "
            f"the treated was estimated {how}."
        )

    def _cells(self) -> dict[str, list[str]]:
        table = self.table
        if len(table) > _MOST_ROWS:
            treats = np.flatnonzero(table["net_benefit"].fillna(0))
            table = table.iloc[: treats.max(initial=0) + 2]  # beyond, nobody is positive
            tenths = table[table["threshold"].round(9).isin([0.05, *np.arange(1, 10) / 10])]
            table = tenths if len(tenths) >= 5 else table.iloc[:: -(-len(table) // _MOST_ROWS)]
        digits = tables.decimals_for(table["net_benefit"].max())
        return {
            "threshold": _numbers(table["threshold"], "g"),
            **self._with_interval("net benefit", table, "net_benefit"),
            "treat all": _numbers(table["treat_all"], f".{digits}f"),
            "avoided per 100": _numbers(
                (100 * table["interventions_avoided"]).round(1) + 0.0, ".1f"
            ),
        }


@public
@dataclass(frozen=True, eq=False, repr=False)
class ROC(Tabulated):
    """The result of ``roc_at``.

    Its ``table`` has a row for each ``threshold``, with the ``sensitivity``, ``specificity``,
    ``ppv`` and ``npv``. At chosen thresholds each has three more columns, such as
    ``ppv_standard_error``, ``ppv_ci_low`` and ``ppv_ci_high``. The whole curve ends with the
    threshold infinity, at which nobody is positive.
    """

    _title = "Classification at"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the curve, or the chosen thresholds with their intervals."""
        return table_plots.plot_roc_curves(self.table, ax)

    def _definition(self) -> str:
        competing = "" if self.settings.cause is None else " Competing events counted as controls."
        return (
            f"The sensitivity, specificity and predictive values for an event by time {self.at:g} "
            f"were estimated {observed_by(self.settings, True)} (Uno et al. 2007). A prediction "
            f"that reached the threshold was positive.{competing}"
        )

    def _cells(self) -> dict[str, list[str]]:
        table = self.table
        if "ppv_ci_low" not in table and len(table) > _MOST_ROWS:
            table = table.iloc[np.linspace(0, len(table) - 1, _MOST_ROWS - 1)[1:-1].astype(int)]
        cells = {"threshold": _numbers(table["threshold"], ".4g")}
        for column, name in ACCURACIES.items():
            cells |= self._with_interval(name, table, column, f"{column}_")
        return cells


@public
@dataclass(frozen=True, eq=False, repr=False)
class RiskGroups(Tabulated):
    """The result of ``risk_groups``.

    Its ``table`` has rows for each ``risk_group``, numbered from the lowest risk, with the
    ``lowest`` and ``highest`` prediction of its ``subjects``. At each ``time`` it has the number
    ``at_risk``, the ``events`` so far and the ``observed`` risk. A few rows are marked as a
    ``round_time``, and those have a ``standard_error``, ``ci_low`` and ``ci_high``. The mean
    ``predicted`` risk is there and halfway between for curves, and at the horizons of a
    ``Probability``. ``cuts`` is None for quantile groups.
    """

    _title = "Risk groups at"
    cuts: tuple[float, ...] | None = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each group's observed and predicted risk, over the numbers at risk."""
        return table_plots.plot_risk_groups(self.table, ax)

    def _definition(self) -> str:
        where = "at quantiles"
        if self.cuts:
            where = f"at {wording.listed(f'{cut:g}' for cut in self.cuts)}"
        return (
            f"Risk groups were formed by cutting the predictions for time {self.at:g} {where}. The "
            "observed risk in each was estimated "
            f"{observed_by(self.settings, uses_weights(self.settings))}."
        )

    def _cells(self) -> dict[str, list[str]]:
        table = self.table.query("time == time.max()")
        ranges = zip(table["lowest"], table["highest"], strict=True)
        cells = {
            "group": _numbers(table["risk_group"], "d"),
            "predictions": [f"{low:.3g} to {high:.3g}" for low, high in ranges],
            "subjects": _numbers(table["subjects"], ",d"),
            "events": _numbers(table["events"], ",d"),
            "at risk": _numbers(table["at_risk"], ",d"),
        }
        if table["predicted"].notna().any():
            digits = tables.decimals_for(table["predicted"].min())
            cells["predicted"] = _numbers(table["predicted"], f".{digits}f")
        return cells | self._with_interval("observed", table, "observed")

    def _on_other_rows(self, n_shown: int) -> list[str]:
        return ["The table and the plot also have the earlier times."]


@public
@dataclass(frozen=True, eq=False, repr=False)
class DCalibration(Tabulated):
    """The result of ``d_calibration``.

    Its ``table`` has a row for each bin, ``survival_from`` one value and up to ``survival_to``:
    the ``count`` of subjects, and their ``share`` with its ``standard_error``, ``ci_low`` and
    ``ci_high``. ``statistic`` and ``pvalue`` are those of Pearson's test of equal shares.
    Censoring makes that test conservative, so a large p-value is weak evidence.
    """

    _title = "D-calibration up to"
    statistic: float = math.nan
    pvalue: float = math.nan

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each bin's share against the equal share."""
        return table_plots.plot_d_calibration(self.table, ax)

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON."""
        test = pd.DataFrame({"statistic": [self.statistic], "pvalue": [self.pvalue]})
        return super().to_dict() | tables.records(test)[0]

    def _definition(self) -> str:
        test = "" if math.isnan(self.pvalue) else " Equal counts were tested by Pearson's test."
        return (
            f"For D-calibration up to time {self.at:g} (Haider et al. 2020), each subject's "
            f"predicted survival at its own time was counted in {len(self._columns['share'])} "
            f"equal bins, a censored subject being spread over the lower values.{test}"
        )

    def _cells(self) -> dict[str, list[str]]:
        table = self.table
        bins = zip(table["survival_from"], table["survival_to"], strict=True)
        return {
            "survival": [f"{low:.3g} to {high:.3g}" for low, high in bins],
            "count": _numbers(table["count"], ",.1f"),
            **self._with_interval("share", table, "share"),
        }

    def _footnotes(self, n_shown: int) -> list[str]:
        p = "< 0.001" if self.pvalue < 0.001 else f"= {self.pvalue:.3f}"
        test = f"Chi-squared {self.statistic:.2f} on {n_shown - 1} degrees of freedom, p {p}."
        return [test] * (not math.isnan(self.pvalue)) + super()._footnotes(n_shown)
