"""The result of ``cross_validate``."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._messages import spell
from ..._results import tables
from ..._stored import public
from ..._types import Numbers
from ..evaluation import Evaluation


@public
@dataclass(frozen=True, repr=False, eq=False)
class CrossValidation(Evaluation):
    """What ``cross_validate`` returns: an ``Evaluation`` of the pooled folds.

    Attributes
    ----------
    by_fold
        A row for each ``model``, ``index``, ``repeat`` and ``fold``, with its ``n_subjects``,
        ``n_events`` and ``estimate``, which is NaN if it has no pairs. The folds share their
        training data, so the spread of these is no standard error.
    splits
        The positions of the ``(train, test)`` rows of each fold. They can be passed as ``cv``.
    """

    by_fold: pd.DataFrame = field(default_factory=pd.DataFrame)
    splits: Sequence[tuple[Numbers, Numbers]] = ()

    def methods(self) -> str:
        """Say what was computed, for the methods section of a paper."""
        repeats = int(self.by_fold["repeat"].max())
        design = f"{len(self.splits) // repeats} folds" + f", repeated {repeats} times" * (
            repeats > 1
        )
        tested = np.concatenate([test for _, test in self.splits])
        if len(tested) > repeats * len(np.unique(tested)):
            design = f"{len(self.splits)} splits, whose test sets overlapped"
        errors = ""
        if n_halves := self._first.settings.n_halves:
            units = "clusters" if self._first.settings.n_clusters else "subjects"
            errors = (
                f" To allow for refitting, the {units} were split at random into halves {n_halves} "
                "times, and the cross-validation was repeated within each half. A variance was a "
                "quarter of the mean squared difference between the halves (after Nadeau and "
                "Bengio 2003). Intervals and two-sided paired tests, which were not adjusted for "
                f"multiple comparisons, used Student's t on {n_halves} degrees of freedom."
            )
        elif self._first.standard_error is not None:
            errors = (
                " Intervals and tests used each subject's influence on the pooled estimate "
                "(LeDell, Petersen and van der Laan 2015); they concern the mean performance of "
                "the models fitted in the folds."
            )
        return (
            f"Models were cross-validated in {design}. Subjects were compared only within a fold, "
            "the counts were pooled, and the censoring distribution was estimated once, from all "
            f"the data.{errors}\n\n{super().methods()}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The tables and every result, ready for JSON."""
        return super().to_dict() | {"by_fold": tables.records(self.by_fold)}

    def __repr__(self) -> str:
        return "\n\n".join([super().__repr__(), *self._footnotes()])

    def _repr_html_(self) -> str:
        return tables.as_html(self._sections(), self.confidence_level, self._footnotes())

    def _footnotes(self) -> list[str]:
        if self._first.standard_error is None:
            return []
        if n_halves := self._first.settings.n_halves:
            return [f"The intervals and tests allow for refitting, by {n_halves} random halvings."]
        return [
            spell(
                "The intervals and tests leave out how the models would change with other training "
                "data, so they are\ntoo narrow for a learner that selects covariates or is "
                "unstable. `n_halves=10` allows for that."
            )
        ]
