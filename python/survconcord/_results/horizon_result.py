"""The result of a measure at one horizon, or averaged over several."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data.cohort import Cohort
from .._stored import public
from .._types import Floats
from . import prose, wording
from .estimate import Estimate, Finding
from .intervals import ExactDegrees, interval
from .plots import plot_over_time

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@public
@dataclass(frozen=True, eq=False, repr=False)
class HorizonResult(Estimate):
    """The ``Estimate`` of an AUC or a Brier score.

    Attributes
    ----------
    n_floored
        The number of subjects whose G was raised to ``eps``, at the last horizon.
    n_cases, n_followed
        The events of interest by that horizon, and the subjects who are still followed at it.
    """

    n_floored: int
    n_cases: int | None = None  # results that release 0.2.0 stored lack these
    n_followed: int | None = None

    @staticmethod
    def _own_fields(found: Finding, cohort: Cohort) -> dict[str, Any]:
        at = found.table["time"][-1]
        sizes = {"n_cases": cohort.sizes(at)[1], "n_followed": cohort.n_followed(at)}
        return sizes | {"n_floored": found.n_floored}

    @property
    def by_time(self) -> pd.DataFrame:
        """A new DataFrame with a row for each horizon.

        Beside its ``time`` stand the ``estimate`` there, its ``standard_error`` and its 95%
        interval, ``ci_low`` to ``ci_high``; the ``cases`` and ``controls`` that there would have
        been without censoring; the error's ``degrees_of_freedom``; and the ``weight`` of the
        horizon in the result.
        """
        return self._with_intervals(0.95)

    def plot(self, ax: Axes | None = None, *, confidence_level: float = 0.95) -> Axes:
        """Draw the estimate at each horizon, with pointwise intervals."""
        table, each = self._with_intervals(confidence_level), self._quantity
        return plot_over_time({"": table}, each.mean_of or each, confidence_level, ax)

    def methods(self) -> str:
        """A paragraph for a paper's methods section that says how this was computed."""
        return prose.of_horizons([self._quantity], self.settings, self.standard_error is not None)

    def _by_then(self) -> str:
        if self.n_cases is None:
            return ""
        followed = f"when {self.n_followed:,} were still followed"
        return f", {self.n_cases:,} of them by time {self._table['time'][-1]:g}, {followed}"

    def _more(self) -> str:
        return f"{self._by_then()}\n  {wording.horizon_summary(self.settings, self.n_floored)}"

    def _weighting(self) -> Floats:
        return np.concatenate([self._table["cases"], self._table["controls"]])

    def _with_intervals(self, level: float, small_sample: bool = False) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(self._table, copy=True)
        rows = frame[["estimate", "standard_error", "degrees_of_freedom"]].to_numpy().tolist()
        of_halves = ExactDegrees(self.settings.n_halves) if self.settings.n_halves else None
        limits = [
            interval(
                value,
                error,
                level,
                self._quantity.range,
                of_halves or (nu if small_sample else None),
            )
            for value, error, nu in rows
        ]
        frame.insert(3, "ci_low", [low for low, _ in limits])
        frame.insert(4, "ci_high", [high for _, high in limits])
        return frame
