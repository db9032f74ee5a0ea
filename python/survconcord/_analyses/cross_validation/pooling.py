"""The folds' predictions as those of one cohort, in which each fold is a stratum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._censoring.borrowed import stack
from ..._censoring.source import Censoring
from ..._counting.contest import TimedCurves
from ..._counting.curves import rows_to_compute
from ..._counting.reading import reading_at
from ..._data.cohort import Cohort
from ..._data.curve_forms import LazyCurves
from ..._data.door import kind_of, read_predictions
from ..._data.fitted import LITTLE_BEYOND
from ..._data.model_curves import read_matrix
from ..._data.options import Options
from ..._data.predicted_curves import PredictedCurves
from ..._data.predictions import Predictions, Probability
from ..._errors import GridWarning, InputError, collect_warnings, no_effect, warn
from ..._types import Floats, Integers
from ..models import Job, read_models
from ..plan import Plan
from .held_out import HeldOut, HeldOutCurves, HeldOutRisks, Needs
from .learners import Fit, Learners, pass_on_warnings
from .splits import Split

_MANY = 0.1  # of a fold's events


class Pooled(NamedTuple):
    """What ``evaluate_jobs`` takes, and the text of the warnings that the fits gave."""

    censoring: Censoring
    jobs: list[Job]
    warnings: list[str]


def fit_and_pool(
    learners: Learners, splits: Sequence[Split], whole: Censoring, plan: Plan
) -> Pooled:
    """Fit the learners in the splits, pass on their warnings, and read what they predict."""
    fits, needs, told = learners.fit(splits, plan.options.progress), learners.training.needs, []
    for name, own in fits.items():
        _add_grid_warnings(own, splits, whole.cohort, plan.options)
        told += pass_on_warnings(name, own, splits)
    predicted = {name: [fit.predicted for fit in own] for name, own in fits.items()}
    curves = {name: _curves_among(folds) for name, folds in predicted.items()}
    if needs.times is not None and not any(x.used_times for own in curves.values() for x in own):
        raise no_effect("times", ": every model gives risk scores or brings a shorter grid")
    pooled = stack(whole, {str(split): split.test for split in splits}, with_untested=True)
    cohort = pooled.cohort
    stacked = {name: _stack(name, x, splits, len(cohort), needs) for name, x in predicted.items()}

    def with_own_grids(job: Job) -> Job:
        if not isinstance(like := job.predictions, PredictedCurves):
            return job

        def under_next() -> Predictions:
            other = replace(needs, method="next")
            values = _stack(job.model, predicted[job.model], splits, len(cohort), other)
            return _read_like(like, values, cohort, plan.options)

        folds = _FoldCurves(like.name, like.curves, cohort, under_next=under_next)
        return replace(job, predictions=folds) if needs.method == "previous" else job

    return Pooled(pooled, [*map(with_own_grids, read_models(stacked, None, pooled, plan))], told)


def pool_again(
    learners: Learners, splits: Sequence[Split], whole: Censoring, like: Sequence[Job]
) -> Pooled:
    """The same for other splits or case weights, with no warnings, and the measures of ``like``."""
    pooled = stack(whole, {str(split): split.test for split in splits}, with_untested=False)
    with collect_warnings():
        fits, jobs = learners.fit(splits, progress=False), []
        for job in like:
            predicted, cohort = [fit.predicted for fit in fits[job.model]], pooled.cohort
            values = _stack(job.model, predicted, splits, len(cohort), learners.training.needs)
            predictions = _read_like(job.predictions, values, cohort, job.requests[0].options)
            jobs.append(Job(job.model, predictions, job.requests))
    return Pooled(pooled, jobs, [])


def read_held_out(
    name: str, held_out: HeldOut, split: Split, cohort: Cohort, needs: Needs, options: Options
) -> Predictions:
    """What one fit predicts, for a split that tests all the rows of ``cohort`` in order."""
    stacked = _stack(name, [held_out], [split], len(cohort), needs)
    values, grid = stacked if isinstance(stacked, tuple) else (stacked, None)
    kind = kind_of(values, "predictions", len(cohort), column_is_curve=grid is not None)
    return read_predictions(values, grid, kind, "predictions", cohort, options, None)


def _read_like(like: Predictions, stacked: Any, cohort: Cohort, options: Options) -> Predictions:
    values, grid = stacked if isinstance(stacked, tuple) else (stacked, None)
    if isinstance(values, Probability):  # the C-indices' own options have no `at`
        options = replace(options, at=getattr(like, "ranked_at", None))
    return read_predictions(values, grid, like.kind, like.name, cohort, options, None)


@dataclass(frozen=True, eq=False)
class _FoldCurves(PredictedCurves):
    """Curves that were brought to one grid as step functions.

    A warning may quote the index under ``interpolation="next"``. The next time of the common grid
    is not the next of each fold's own, so for that they are brought to it afresh.
    """

    under_next: Callable[[], Predictions] = field(kw_only=True)

    def for_pairs(self, event_times: Floats, options: Options) -> TimedCurves | Floats:
        if options.interpolation == "next":
            return self.under_next().for_pairs(event_times, options)
        return super().for_pairs(event_times, options)


def _curves_among(folds: Sequence[HeldOut]) -> list[HeldOutCurves]:
    return [one for one in folds if isinstance(one, HeldOutCurves)]


def _stack(
    name: str, folds: Sequence[HeldOut], splits: Sequence[Split], n_rows: int, needs: Needs
) -> Any:
    """In a form that ``evaluate`` takes. Untested rows are in no pair, so any values will do."""
    curves, risks = _curves_among(folds), [one for one in folds if isinstance(one, HeldOutRisks)]
    if (curves and risks) or len({one.stated for one in risks}) > 1:
        raise InputError(
            f"Model {name!r} gave curves in some folds and other risks in others.", "models"
        )
    if curves:
        return _stack_curves(name, curves, splits, n_rows, needs)
    parts = [one.values for one in risks]
    values = np.concatenate([*parts, parts[0][:1].repeat(n_rows - sum(map(len, parts)), axis=0)])
    if stated := risks[0].stated:
        return Probability(values, at=stated[0], survival=stated[1])
    return values


def _stack_curves(
    name: str, folds: Sequence[HeldOutCurves], splits: Sequence[Split], n_rows: int, needs: Needs
) -> tuple[Any, Floats]:
    """A matrix if it is small, or else lazy curves; and their grid."""
    grid = _common_grid(name, [one.grid for one in folds], needs)
    readings = [reading_at(one.times, grid, needs.interpolation) for one in folds]
    bounds = np.cumsum([0, *(len(split.test) for split in splits)])

    def of_fold(k: int, start: int, stop: int) -> NDArray[Any]:
        values = folds[k].rows(start - bounds[k], stop - bounds[k])
        return read_matrix(values, readings[k], float(not needs.rising))

    def predict(rows: Integers) -> NDArray[Any]:
        """``rows`` are consecutive."""
        edges = bounds.clip(rows[0], rows[-1] + 1)
        parts = [of_fold(int(k), edges[k], edges[k + 1]) for k in np.flatnonzero(np.diff(edges))]
        if untested := np.count_nonzero(rows >= bounds[-1]):
            parts.append(of_fold(0, 0, min(2, bounds[1]))[:1].repeat(untested, axis=0))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    block_size = min(rows_to_compute(grid), *(one.block_size for one in folds))
    if n_rows <= block_size:
        return predict(np.arange(n_rows)), grid
    return LazyCurves(predict, np.arange(n_rows), block_size), grid


def _common_grid(name: str, grids: Sequence[Floats], needs: Needs) -> Floats:
    """Those times of any grid that will be read. A finer grid changes no value that is read."""
    union, method = np.unique(np.concatenate(grids)), needs.method
    if method != "hazard":
        reading = reading_at(union, needs.wanted, method)
        kept: Integers = np.concatenate([reading.left, reading.right, [0, 1, len(union)]])
        if method == "next":  # `tmin` is read where its period starts
            kept = np.append(kept, reading.left - 1)
        union = union[np.unique(kept.clip(0, len(union) - 1))]
    elif any(len(grid) < len(union) for grid in grids):
        raise InputError(
            f"`rank_by='hazard'` needs one grid in all folds, and that of model {name!r} differs "
            "between them. Have it predict at fixed times.",
            "rank_by",
        )
    return union.astype(np.float64)


def _add_grid_warnings(
    fits: Sequence[Fit], splits: Sequence[Split], cohort: Cohort, options: Options
) -> None:
    """One fold's curves may end early, where the common grid goes on."""
    common_end = max((x.grid[-1] for x in _curves_among([x.predicted for x in fits])), default=0)
    for fit, split in zip(fits, splits, strict=True):
        if not isinstance(fit.predicted, HeldOutCurves) or fit.predicted.last_time >= common_end:
            continue
        end, at = fit.predicted.last_time, options.horizons.max(initial=0)
        times = cohort.time[split.test][cohort.event[split.test]]
        times = times[times <= (options.tmax or np.inf)]
        late = np.count_nonzero(times > LITTLE_BEYOND * end)
        where = f"beyond the grid or the training follow-up of its curves, which ends at {end:g}"
        with collect_warnings() as held:
            if at > LITTLE_BEYOND * end:
                message = f"`at={at:g}` lies {where}. Choose an earlier `at`."
                warn(message, GridWarning, "horizon-beyond-grid")
            elif late > max(_MANY * len(times), 5):
                message = (
                    f"{late:,} of {len(times):,} events lie {where}. A `tmax` leaves them out."
                )
                warn(message, GridWarning, "events-beyond-grid")
        fit.own_warnings.extend(held)
