"""Which measures, with which options, a call asks of each kind of prediction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._censoring.choice import as_censoring
from .._censoring.source import Censoring
from .._conventions import CONVENTIONS
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predictions import Kind
from .._errors import InputError
from .._measures.catalogue import MEASURES, as_measure
from .._measures.measure import Measure
from .._types import Floats, Numbers


class Request(NamedTuple):
    measure: Measure[Any]
    options: Options


@dataclass(frozen=True)
class Plan:
    options: Options
    has_convention: bool  # whether the user gave the one in `options`
    index: str | Sequence[str] | None = None  # by default, the measures that suit each model

    def requests(self, kind: Kind, censoring: Censoring) -> list[Request]:
        measures = self._suitable(kind, censoring) if self.index is None else self._named(kind)
        if censoring.cohort.cause is not None:
            for measure in (one for one in measures if "cause" not in one.options):
                raise InputError(f"{measure.name} does not take `cause`.", "cause")
        shared = replace(self.options, shared=len(measures) > 1)
        return [
            Request(one, one.settle(self._with_convention(one, shared), kind, censoring))
            for one in measures
        ]

    def times_read(self, censoring: Censoring) -> Floats:
        """All the times at which curves will be read, so that a model need predict no others."""
        cohort, requests = censoring.cohort, self.requests(Kind.CURVES, censoring)
        times = [
            one.times_read(cohort, replace(options, rank_by=None)) for one, options in requests
        ]
        if self.has_course:
            times.append(cohort.event_times[cohort.event_times < self.options.horizons[-1]])
        return np.unique(np.concatenate([one for one in times if one is not None]))

    @property
    def has_course(self) -> bool:
        """Whether the call adds calibration, and the measures at earlier horizons."""
        return self.index is None and self.options.at is not None

    @property
    def named(self) -> list[Measure[Any]]:
        names: Any = (
            self.index if isinstance(self.index, list | tuple) and self.index else [self.index]
        )
        return [as_measure(name) for name in names]

    def _named(self, kind: Kind) -> list[Measure[Any]]:
        measures = self.named
        for measure in (one for one in measures if kind not in one.takes):
            raise InputError(f"It has {kind}, but {measure.name} takes {measure.takes}.", "models")
        return measures

    def _suitable(self, kind: Kind, censoring: Censoring) -> list[Measure[Any]]:
        competing = censoring.cohort.cause is not None
        weighs = self.options.convention.weight_sides is not None
        measures = [
            one
            for one in MEASURES.values()
            if kind in one.routine
            and ("cause" in one.options if competing else not one.needs_cause)
            and ("at" not in one.options or self.options.at is not None)
            and (weighs or not (one.weighted and one.is_concordance))
        ]
        if not measures:
            raise InputError(
                f"The '{self.options.convention.name}' convention defines no censoring weights, "
                "which `cause` needs. Choose another convention.",
                "convention",
            )
        return measures

    def _with_convention(self, measure: Measure[Any], options: Options) -> Options:
        """Unless they are named, the C-indices share one, so that curves and scores can meet.

        The other measures keep their own, unless they are given one that has censoring weights.
        """
        usable = self.index is not None or options.convention.weight_sides is not None
        if (self.has_convention and usable) or (self.index is None and measure.is_concordance):
            return options
        return replace(options, convention=CONVENTIONS[measure.convention])


def from_keywords(
    time: Numbers, event: Numbers, index: str | Sequence[str] | None, **keywords: Any
) -> tuple[Censoring, Plan]:
    """For a function that takes any keyword of the measures. One that is None is not given."""
    given = {name: value for name, value in keywords.items() if value is not None}
    names = ("weights", "strata", "cluster", "entry", "id", "tmin", "cause")
    cohort = as_cohort(time, event, **{name: given.pop(name, None) for name in names})
    censoring = as_censoring(given.pop("censoring", None), cohort)
    convention = given.pop("convention", None)
    options = as_options(convention or "strict", **given)
    return censoring, Plan(options, convention is not None, index)
