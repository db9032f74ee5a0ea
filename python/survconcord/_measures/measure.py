"""A measure: its description, what it takes, and the function that computes it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple

import numpy as np

from .._censoring.choice import CensoringLike, as_censoring
from .._censoring.source import Censoring
from .._conventions import Preset
from .._counting.threads import WORTH_A_THREAD, run
from .._data.checks import check_cohort
from .._data.cohort import Cohort
from .._data.door import kind_of, read_predictions, refuse_kind, with_stated_horizon
from .._data.fitted import Fitted
from .._data.options import Options
from .._data.predictions import Kind, Predictions
from .._errors import InputError, no_effect, noting
from .._results.estimate import Finding, Result
from .._results.wording import Quantity
from .._types import Floats, Numbers
from .._waiting import waiting
from .weight_checks import check_assumptions, check_weights


def check_clusters(cohort: Cohort, options: Options) -> None:
    if cohort.cluster is not None and not options.se:
        message = "`cluster` changes only the standard error, so it cannot go with `se=False`."
        raise InputError(message, "cluster")


class Own(NamedTuple):
    """An option that only one measure has. Its function finds it in ``options.own``."""

    check: Callable[[Any, str], Any]  # takes the value and the name, and returns the clean value
    default: object


@dataclass(frozen=True, kw_only=True, eq=False)
class Measure(Quantity, Generic[Result]):
    compute: Callable[[Cohort, Predictions, Censoring, Options], Finding]
    result: type[Result]
    takes: Kind
    routine: Kind = field(default=Kind(0))  # what `evaluate` gives it to without being asked
    argument: str = "predictions"  # of the public function
    convention: Preset = "survival"  # the default
    options: frozenset[str] = frozenset({"at", "cause"})  # of "at", "cause", "tmax" and "rank_by"
    needs_cause: bool = False
    own: Mapping[str, Own] = field(default_factory=dict)
    has_course: bool = False  # whether `evaluate` also gives it at earlier horizons

    def of(
        self,
        cohort: Cohort,
        predictions: object,
        times: Numbers | None,
        censoring: CensoringLike | None,
        options: Options,
    ) -> Result:
        """The body of the public function."""
        source = as_censoring(censoring, cohort)
        check_clusters(cohort, options)
        with waiting(f"Computing {self.name}", options.progress):
            return self.estimate(source, *self.read(predictions, times, source, options))

    def read(
        self, value: object, times: Numbers | None, censoring: Censoring, given: Options
    ) -> tuple[Predictions, Options]:
        """Read the predictions that a user gave to this measure alone, and settle the options."""
        cohort, by_label = censoring.cohort, self.takes is Kind.ANY and times is None
        column_is_curve = None if by_label else Kind.CURVES in self.takes
        kind = kind_of(value, self.argument, len(cohort), column_is_curve)
        if isinstance(value, Fitted):
            kind = value.kind(scores_only=Kind.CURVES not in self.takes)
            if kind is Kind.SCORES and not (self.ranks and kind in self.takes):
                raise InputError(
                    f"{self.name} needs predicted risks, and this {type(value.model).__name__} "
                    "has only scores. Use uno, harrell or auc.",
                    self.argument,
                )
            if "interpolation" in given.given:
                raise no_effect("interpolation", ": a model is asked for the very times needed")
        if kind not in self.takes:
            raise refuse_kind(value, self.argument, kind, len(cohort))
        if "at" in self.options:
            given = with_stated_horizon(given, value)
        for name in given.given - self.uses(kind):
            raise no_effect(name, f": `{self.argument}` holds {kind}, and not curves")
        options = self.settle(given, kind, censoring)
        if isinstance(value, Fitted):
            options = replace(options, interpolation=None)
        wanted = self.times_read(cohort, options) if times is None and kind is Kind.CURVES else None
        return read_predictions(value, times, kind, self.argument, cohort, given, wanted), options

    def uses(self, kind: Kind) -> set[str]:
        """The options that it takes for this kind of prediction, but for those that all take."""
        names = {*self.options, *self.own, "interpolation"}
        names |= {"censoring", "eps"} if self.weighted else set()
        return names if Kind.CURVES in kind else names - {"interpolation", "rank_by"}

    def settle(self, given: Options, kind: Kind, censoring: Censoring) -> Options:
        """Keep the options that it takes, fill in their defaults, and check them together."""
        uses, own = self.uses(kind), dict(given.own)
        eps = given.convention.eps if given.eps is None else given.eps
        by_hazard = "rank_by" in uses and given.rank_by == "hazard"
        options = replace(
            given,
            **censoring.cohort.design,
            tmax=given.tmax if "tmax" in uses and given.tmax != math.inf else None,
            eps=eps if self.weighted else None,
            censoring=censoring.source if self.weighted else None,
            interpolation=given.interpolation
            if "interpolation" in uses and not by_hazard
            else None,
            rank_by=given.rank_by if "rank_by" in uses else None,
            at=self._horizons(given) if "at" in uses else None,
            own=tuple((k, x.check(own.get(k, x.default), k)) for k, x in self.own.items()),
        )
        self._check_together(options)
        return options

    def times_read(self, cohort: Cohort, options: Options) -> Floats | None:
        """The times at which it reads curves; None if it needs a grid of the user's choice."""
        if options.rank_by == "hazard":  # a hazard depends on the width of the intervals
            return None
        if not self.is_concordance:
            return np.union1d(cohort.starting_times(options.horizons[-1]), options.horizons)
        if options.at is not None:
            return options.horizons
        times = cohort.event_times[cohort.event_times <= (options.tmax or np.inf)]
        return np.unique(times if len(times) else cohort.time.min())

    def estimate(self, censoring: Censoring, predictions: Predictions, options: Options) -> Result:
        cohort = censoring.cohort
        if len(cohort) > WORTH_A_THREAD and options.se and "fingerprint" not in vars(cohort):
            list(run([lambda: cohort.timeline, lambda: cohort.fingerprint]))  # side by side

        def under(source: Censoring, se: bool) -> Finding:
            quick = replace(options, se=se, checks=False, shared=False, progress=False)
            return self.compute(
                cohort, predictions, source.for_predictions(predictions, options), quick
            )

        with noting() as notes:
            if options.checks:
                cohort.memo.once("checks", lambda: check_cohort(cohort))
            if self.weighted:
                censoring = censoring.for_predictions(predictions, options)
            found = self.compute(cohort, predictions, censoring, options)
            result = self.result._of(self, found, cohort, options.settings)
            if options.checks and self.weighted:
                check_weights(censoring, options, found, under)
                if not self.is_concordance:
                    check_assumptions(censoring, predictions, options, self.title, found, under)
        notes += predictions.notes
        return replace(result, notes=tuple(notes)) if notes else result

    def _horizons(self, given: Options) -> float | tuple[float, ...]:
        if given.at is None:
            raise InputError(f"{self.name} needs the horizon `at`.", "at")
        if self.mean_of:
            return tuple(given.horizons.tolist())
        if isinstance(given.at, tuple):
            raise InputError(f"`at` must be a single number for {self.name}; got several.", "at")
        return given.at

    def _check_together(self, options: Options) -> None:
        convention, name, tmin = options.convention, options.convention.name, options.tmin
        if self.needs_cause and options.cause is None:
            raise InputError(f"{self.name} needs `cause`.", "cause")
        if options.n_clusters == 1:
            message = "`cluster` must name at least two clusters that have weight; got one."
            raise InputError(message, "cluster")
        if self.weighted and convention.weight_sides is None:
            raise InputError(
                f"The '{name}' convention defines no censoring weights. Use it with antolini or "
                "harrell, or choose another convention.",
                "convention",
            )
        if options.weighted and convention.same_time_pairs:
            raise InputError(
                f"`weights` cannot be combined with the '{name}' convention, in which copies of "
                "one subject would be pairs. Choose another convention.",
                "weights",
            )
        if options.entry and convention.same_time_pairs:
            message = f"The '{name}' convention is not defined with `entry`. Choose another."
            raise InputError(message, "convention")
        if options.n_rows and not self.is_concordance:
            raise InputError(
                "`id` must not repeat for the AUC, the Brier score or calibration; got "
                f"{options.n_rows:,} rows of fewer subjects. A risk by `at` needs one prediction "
                "and one outcome for each. Give each subject one row, or use the C-indices alone: "
                "td_uno, uno, or evaluate without `at`.",
                "id",
            )
        limit, end = ("tmax", options.tmax) if self.is_concordance else ("at", options.horizons[0])
        if tmin is not None and end is not None and tmin >= end:
            message = f"`tmin` must be less than `{limit}`; got {tmin:g} and {end:g}."
            raise InputError(message, "tmin")
