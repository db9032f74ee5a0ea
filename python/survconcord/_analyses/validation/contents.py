"""The members of a ``Validation``, which documents them. The report is made from these alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import pandas as pd

from .figures import LAYOUTS
from .methods import Study, describe

Made = TypeVar("Made", bound="Contents")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Contents:
    table: pd.DataFrame
    cohort: pd.DataFrame
    differences: pd.DataFrame
    group_differences: pd.DataFrame
    pooled: pd.DataFrame
    predictions: pd.DataFrame
    left_out: pd.DataFrame
    by_time: pd.DataFrame
    calibration_curves: pd.DataFrame
    calibration_groups: pd.DataFrame
    decision_curves: pd.DataFrame
    at_thresholds: pd.DataFrame
    roc_curves: pd.DataFrame
    risk_groups: pd.DataFrame
    d_calibration: pd.DataFrame
    notes: tuple[str, ...]
    confidence_level: float
    _n_warnings: int  # the first of the notes
    _study: dict[str, object] = field(repr=False)  # a `Study`, as a plain dictionary for pickles

    @property
    def _design(self) -> Study:
        return Study(**self._study)  # type: ignore[arg-type]

    def _methods(self) -> str:
        tables = [name for name in LAYOUTS if len(vars(self)[name])]
        return describe(self._design, {*self.table["measure"], *tables})

    def _after_reading(
        self: Made, warnings: Sequence[str], notes: Sequence[str], dropped: Sequence[float]
    ) -> Made:
        """Add what R or the command found, before ``validation`` saw the data.

        ``dropped`` has a count for each row of ``cohort``, whose first is of everyone.
        """
        return replace(
            self,
            cohort=self.cohort.assign(dropped=dropped),
            notes=(*warnings, *self.notes, *notes),
            _n_warnings=len(warnings) + self._n_warnings,
            _study=self._study | {"n_dropped": int(dropped[0])},
        )
