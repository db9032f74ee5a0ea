"""The result of ``validation``."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._saving import as_path, save_files
from ..._stored import public
from .contents import Contents
from .report import pictures, printed, web
from .report.folder import save_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Validation(Contents):
    """What ``validation`` returns. In its data frames, ``group`` is "all" for everyone.

    Attributes
    ----------
    table
        ``model``, ``group``, ``at``, ``measure``, ``estimate``, ``standard_error``, ``ci_low`` and
        ``ci_high``; with ``optimism``, also ``apparent``. A measure has its function's name, or
        that of a number of ``Calibration``; or is ``null_brier``, or ``ici_noise``, the mean ICI of
        a perfectly calibrated model.
    cohort
        For each ``group`` and ``at``: the ``subjects``; the ``events``, the ``competing`` events
        and the ``censored`` before then; those ``at_risk`` then; the ``observed_risk``; the
        ``median_follow_up``, by reverse Kaplan-Meier; the subjects ``dropped`` for missing values;
        and a ``note`` if it has no estimates.
    differences
        ``model_a``, ``model_b``, ``group``, ``at``, ``measure``, the ``difference`` a - b, its
        ``standard_error``, ``ci_low``, ``ci_high`` and ``pvalue``.
    group_differences
        With ``by``, the same for ``model``, ``group_a`` and ``group_b``.
    pooled
        With ``centres``: ``model``, ``at``, ``measure``, ``estimate``, ``ci_low``, ``ci_high``,
        ``prediction_low``, ``prediction_high``, ``tau`` on the scale of pooling, and ``n_centres``.
    predictions
        Each ``subject``'s ``risk`` by each ``at``, from each ``model``, in each ``imputation`` if
        there are several. Under ``cv`` it is the one predicted while the subject was held out.
    left_out
        ``model``, ``group``, ``at``, ``measure`` (empty for all of them) and the ``reason``.
    by_time, calibration_curves, calibration_groups
        The numbers behind the figures.
    decision_curves, roc_curves, risk_groups, d_calibration
        For each ``model``, ``group`` and ``at``, the table of the function of that name. A ROC
        curve is thinned to 301 points at most. D-calibration needs survival curves, ends at ``at``,
        and has its ``pvalue`` in each row, unless there are weights, clusters or imputations.
    at_thresholds
        With ``thresholds``, the columns of both ``decision_curve`` and ``roc_at``. The error and
        the interval of each number are named after it, as in ``net_benefit_ci_low``.
    notes
        Every warning, and then what was noticed but changes too little to be warned of.
    """

    def methods(self) -> str:
        """Say what was done, for the methods section of a paper."""
        return self._methods()

    def to_html(self, path: str | PathLike[str] | None = None) -> str | None:
        """Write the report: one web page of tables, plots and methods. It needs matplotlib.

        Without a ``path``, it returns the page.
        """
        if path is None:
            return web.page(self)
        save_files({as_path(path, "path"): web.page(self).encode()})
        return None

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the files for a paper, and return their paths. It needs the ``report`` extra.

        The report's tables go into ``tables.docx`` and ``tables.csv``, and its figures into PDF and
        SVG files, with ``captions.txt``. The data frames go into CSV files at full precision:
        ``table`` as ``estimates.csv``, and ``predictions``, which is about individuals, not at all.
        ``methods.txt`` and ``notes.txt`` have the rest.

        The files of an earlier save are replaced or deleted. If one of them has been edited, or
        another file has a name that is needed, that is an error and nothing is written.
        """
        return save_in(self, as_path(folder, "folder"))

    def plot(
        self,
        kind: str = "calibration",
        ax: Axes | None = None,
        *,
        model: str | None = None,
        at: float | None = None,
        group: Any = None,
    ) -> Axes:
        """Draw one of the report's figures; by default, the first model's at the last horizon.

        ``kind`` is ``"calibration"`` or ``"decision_curve"``, for everyone or for a ``group`` of
        ``by``; ``"roc"``, ``"risk_groups"`` or ``"d_calibration"``; ``"auc"`` or ``"brier"``, over
        time; or a forest plot of the C-index, the observed/expected ratio or the slope:
        ``"centres"``, ``"centres_ratio"`` or ``"centres_slope"``.
        """
        return pictures.draw(self, kind, ax, model, at, group)

    def __repr__(self) -> str:
        return printed.printed(self)

    def _repr_html_(self) -> str:
        return web.for_notebook(self)
