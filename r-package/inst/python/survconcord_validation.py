"""R's models and data as ``validation`` takes them; R/validation.R is the other half."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

import survconcord as sc
from survconcord._analyses.validation.inputs import PerImputation
from survconcord._analyses.validation.scoring import Design
from survconcord._analyses.validation.usefulness import Extras
from survconcord._counting.curves import rows_to_compute
from survconcord._data.follow_up import as_cohort
from survconcord._data.model_curves import CoxCurves, ModelCurves
from survconcord._types import Floats, Integers

ROW = " row"  # the column that tells R's learners which rows they have
_MOST_KEPT = 1 << 23  # values of one model: 64 MB


@dataclass(frozen=True)
class AskedCurves(ModelCurves):
    """Those of a model in R. Predicting there is slow, so its answers are kept while they fit."""

    ask: Callable[[Integers, Floats], Floats]  # R counts the rows from 1
    n_subjects: int
    kept: dict[float, Floats] = field(default_factory=dict)  # everyone's values, by time

    def at(self, rows: Integers, times: Floats) -> Floats:
        new = np.setdiff1d(times, list(self.kept))
        if self.n_subjects * (len(self.kept) + len(new)) > _MOST_KEPT:
            return self.ask(rows + 1, times)
        if len(new):
            step = self.block_size(new)
            blocks = np.split(np.arange(self.n_subjects), range(step, self.n_subjects, step))
            values = np.concatenate([self.ask(block + 1, new) for block in blocks])
            self.kept.update(zip(new.tolist(), values.T, strict=True))
        return np.column_stack([self.kept[time][rows] for time in times.tolist()])

    def block_size(self, times: Floats) -> int:
        """A forest predicts at all its own times, however few are asked for."""
        return min(rows_to_compute(times), rows_to_compute(self.grid))


# R itself checks how far a model's training data reach, so the core is given no `last_time`.
def _asked_curves(grid: Floats, ask: Callable[..., Floats], n_subjects: int) -> AskedCurves:
    return AskedCurves(np.unique(grid), np.inf, ask, n_subjects)


def _cox_curves(grid: Floats, baseline: Floats, stratum: Integers, ratio: Floats) -> CoxCurves:
    return CoxCurves(grid, np.inf, baseline, stratum, ratio)


def _frame_of(columns: Mapping[str, Any], row_numbers: Floats) -> pd.DataFrame:
    frame = pd.DataFrame({ROW: np.arange(1, len(row_numbers) + 1), **columns})
    return frame.set_axis(row_numbers.astype(int))


def _times_validated(time: Floats, event: Floats, at: Any, **follow_up: Any) -> Floats:
    design = Design(np.atleast_1d(at).astype(float), True, True, 0.95, Extras())
    return design.wanted(as_cohort(time, event, **follow_up))


def _with_notes(
    found: "sc.Validation",
    warnings: tuple[str, ...],
    remarks: tuple[str, ...],
    cause_name: str | None,
    n_dropped: int,
    groups_dropped: Any,
) -> "sc.Validation":
    """R checks its models, drops incomplete rows before they predict, and keeps the predictors."""
    dropped = {**Counter([] if groups_dropped is None else groups_dropped), "all": n_dropped}
    counts = [dropped.get(x, 0) for x in found.cohort["group"]]
    found = found._after_reading(warnings, remarks, counts)
    return replace(found, _study=found._study | {"predictors": (), "cause_name": cause_name})


def _save(found: "sc.Validation", folder: str) -> list[str]:
    return [str(path) for path in found.save(folder)]


FUNCTIONS: dict[str, Callable[..., object]] = {
    "asked_curves": _asked_curves,
    "cox_curves": _cox_curves,
    "factor_of": pd.Categorical,
    "frame_of": _frame_of,
    "html_of": sc.Validation._repr_html_,
    "per_imputation": PerImputation,
    "save_validation": _save,
    "times_validated": _times_validated,
    "with_notes": _with_notes,
}
