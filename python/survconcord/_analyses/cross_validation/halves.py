"""Standard errors that allow for refitting, from cross-validating within random halves.

A subject's influence misses how it changes the models of the other folds. Two disjoint halves share
no subject, so their estimates a and b are independent, and (a - b)^2 / 2 estimates the variance at
half the size. That at the full size is about half as much again, so over M halvings

    variance = sum of (a - b)^2 / (4 M),

with Student's t on M degrees of freedom (after Nadeau and Bengio 2003). The terms (a - b) / sqrt(4
M) take the place of the subjects' contributions, so paired differences follow as usual.
"""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ..._censoring.source import Censoring
from ..._data.cohort import Cohort
from ..._errors import InputError, SurvConcordError, SurvConcordWarning, collect_warnings, warn
from ..._measures.brier import BRIER
from ..._measures.calibration.calibrate import How, calibrate
from ..._results.calibration import Calibration
from ..._results.estimate import Estimate
from ..._results.intervals import ExactDegrees, interval, standard_error
from ..._scalars import as_count
from ..._types import Flags, Floats
from ..._waiting import counted
from ..evaluate import summarize
from ..evaluation import Evaluation
from ..models import Job
from .learners import Learners
from .pooling import Pooled, pool_again
from .splits import Split

Result = TypeVar("Result", bound=Estimate)
Score = Callable[[Pooled], Mapping[Hashable, float]]  # named numbers, from one half's pooled folds


class Halves(NamedTuple):
    n_halves: int  # the halvings that could be scored
    terms: Mapping[Hashable, Floats]  # by number, (a - b) / sqrt(4 M); NaN where a half lacks it
    digest: str  # of the halves drawn

    def apply(self, key: Hashable, result: Result) -> Result:
        """The result with the standard error of the number ``key``."""
        return replace(
            result,
            standard_error=standard_error(self.terms[key]),
            settings=replace(result.settings, n_halves=self.n_halves),
            _contributions=self.terms[key],
            _fingerprint=f"{result._fingerprint}{self.digest}",
        )


def as_n_halves(n_halves: int, cohort: Cohort) -> int:
    if (count := as_count(n_halves, "n_halves")) < 2:
        raise InputError("`n_halves` must be at least 2; got 1. Ten is usual.", "n_halves")
    if cohort.cluster is not None and cohort.cluster.max() < 3:
        raise InputError("`n_halves` needs at least four clusters, two for each half.", "n_halves")
    return count


def cross_validate_halves(
    learners: Learners,
    splits: Sequence[Split],
    whole: Censoring,
    jobs: Sequence[Job],
    score: Score,
    n_halves: int,
    rng: np.random.Generator,
    progress: bool | None,
) -> Halves:
    """Repeat within halves the cross-validation that gave ``jobs``. Rows keep their folds."""

    def within(half: Flags) -> Mapping[Hashable, float]:
        parts = (
            one._replace(train=one.train[half[one.train]], test=one.test[half[one.test]])
            for one in splits
        )
        if not (own := [one for one in parts if len(one.train) and len(one.test)]):
            raise InputError("No split has both training and test rows in the half.", "cv")
        censoring = whole.reweigh(whole.cohort.case_weights * half)  # which fits G in the half
        with collect_warnings():  # the whole has told of the same faults
            return score(pool_again(learners, own, censoring, jobs))

    pairs, errors, digest = [], [], hashlib.sha256()
    with counted(range(n_halves), n_halves, "halving", progress) as bar:
        for _ in bar:
            half = _draw_half(whole.cohort, rng)
            try:
                pairs.append((within(half), within(~half)))
                digest.update(half.data)
            except SurvConcordError as error:
                errors.append(error.text)
    if errors:
        failed = f"{len(errors)} of the {n_halves} halvings could not be scored"
        if len(pairs) < max(2, n_halves / 2):
            message = f"{failed}, so the data may be too few for `n_halves`. In a half: {errors[0]}"
            raise InputError(message, "n_halves")
        warn(
            f"{failed} and were left out, so the intervals may be too narrow. In a half: "
            f"{errors[0]}",
            SurvConcordWarning,
            "halves-not-scored",
        )
    scale = np.sqrt(4 * len(pairs))
    terms = {key: np.array([a[key] - b[key] for a, b in pairs]) / scale for key in pairs[0][0]}
    return Halves(len(pairs), terms, digest.hexdigest())


def _draw_half(cohort: Cohort, rng: np.random.Generator) -> Flags:
    """Clusters stay whole. Balancing on events would hide the part of the error that is theirs."""
    unit = np.arange(len(cohort)) if cohort.units is None else cohort.units
    n_units = int(unit.max()) + 1
    half: Flags = (rng.permutation(n_units) < n_units // 2)[unit]
    return half


def numbers_like(found: Evaluation) -> Score:
    """Score a half for every number of ``found`` that has an error from influence."""
    horizons: dict[Hashable, tuple[float, ...]] = {}
    if found.by_time is not None:
        horizons = {key: tuple(x) for key, x in found.by_time.groupby(["model", "index"])["time"]}

    def score(pooled: Pooled) -> dict[Hashable, float]:
        numbers: dict[Hashable, float] = {}
        for job in pooled.jobs:
            for measure, given in job.requests:
                options = replace(given, se=False, checks=False, progress=False)
                key = job.model, measure.name
                numbers[key] = measure.estimate(pooled.censoring, job.predictions, options).estimate
                if times := horizons.get(key):
                    values = np.full(len(times), np.nan)
                    with suppress(SurvConcordError):  # a half may have nobody at an early horizon
                        over_time = replace(options, at=times)
                        course = measure.estimate(pooled.censoring, job.predictions, over_time)
                        values = course._table["estimate"]
                    numbers |= {(*key, t): value for t, value in zip(times, values, strict=True)}
                    numbers[(*key, times[-1])] = numbers[key]
                if measure is BRIER and job.model in found.calibration:
                    how = How(found.calibration[job.model].method == "binomial", n_groups=0)
                    own = calibrate(pooled.censoring, job.predictions, options, how)
                    numbers |= {(job.model, name): x.estimate for name, x in own.estimates.items()}
        return numbers

    return score


def with_errors_from(halves: Halves, found: Evaluation) -> Evaluation:
    """``halves`` were scored by ``numbers_like(found)``."""
    results = {
        (model, name): _of_measure(halves, (model, name), result)
        for model, own in found.results.items()
        for name, result in own.items()
    }
    level, by_time = found.confidence_level, found.by_time
    if by_time is not None:
        rows = []
        for model, name, time, value in by_time[["model", "index", "time", "estimate"]].to_numpy():
            error = standard_error(halves.terms[model, name, time])
            limits, degrees = results[model, name]._quantity.range, ExactDegrees(halves.n_halves)
            rows.append([error, *interval(value, error, level, limits, degrees)])
        by_time = by_time.copy()
        by_time[["standard_error", "ci_low", "ci_high"]] = rows
    calibrations = {m: _of_calibration(halves, m, one) for m, one in found.calibration.items()}
    with collect_warnings():  # the differences have been warned of
        again = summarize(results, level)
    return replace(again, calibration=calibrations, by_time=by_time, _warnings=found._warnings)


def _of_measure(halves: Halves, key: Hashable, result: Estimate) -> Estimate:
    result = halves.apply(key, result)
    if "standard_error" not in result._table:
        return result
    own = {"standard_error": result.standard_error, "degrees_of_freedom": halves.n_halves}
    return replace(result, _table=result._table | {k: np.array([x], float) for k, x in own.items()})


def _of_calibration(halves: Halves, model: str, calibration: Calibration) -> Calibration:
    """The ICI, E50 and E90 are biased by noise, so no standard error gives them an interval."""
    numbers = {
        name: replace(halves.apply((model, name), number), _degrees=None)
        for name, number in calibration.estimates.items()
        if number.standard_error is not None
    }
    if lost := [
        name for name, x in numbers.items() if np.isfinite(x) > np.isfinite(x.standard_error or 0)
    ]:
        warn(
            f"Model {model!r}: calibration's {', '.join(lost)} could not be estimated in some of "
            "the halves, and so has no interval.",
            SurvConcordWarning,
            "halves-not-scored",
        )
    return replace(calibration, **numbers)  # type: ignore[arg-type]
