"""A simulated data set together with the truth behind it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._stored import public
from .._types import Floats

Seed = int | np.random.SeedSequence | np.random.Generator | None


@public
@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Simulated subjects, observed in periods.

    Attributes
    ----------
    X
        The covariates.
    time, event
        The period in which observation ended, from 1, and whether it ended in the event.
        Everyone who reaches the last period is censored in it.
    surv
        The true chance of surviving each period of ``times``, subjects by periods.
    event_time
        The continuous event times, before censoring and before they were put into periods.
    cuts
        The starts of the periods on that continuous scale.
    """

    X: pd.DataFrame
    time: NDArray[np.int64]
    event: NDArray[np.bool_]
    surv: Floats
    event_time: Floats
    cuts: Floats
    _censoring_survival: Floats

    @property
    def times(self) -> NDArray[np.int64]:
        """The grid of ``surv``: every period but the last, which has no end."""
        return np.arange(1, len(self.cuts), dtype=np.int64)

    @property
    def y(self) -> NDArray[np.void]:
        """``event`` and ``time`` as the structured array that models are fitted to."""
        fields = [("event", np.bool_), ("time", np.int64)]
        return np.asarray(np.rec.fromarrays([self.event, self.time], dtype=fields))

    def censoring(self, period: ArrayLike) -> Floats:
        """The true G: the chance of not being censored by the end of ``period``.

        Pass this method as an index's ``censoring``.
        """
        steps = np.concatenate([[1.0], self._censoring_survival, [0.0]])
        return steps[np.searchsorted(np.arange(len(self.cuts)) + 1, np.asarray(period), "right")]

    def __repr__(self) -> str:
        return (
            f"<Sample of {len(self.time):,} subjects in {len(self.cuts)} periods, "
            f"{1 - self.event.mean():.0%} censored>"
        )
