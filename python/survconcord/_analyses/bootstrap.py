"""A paired bootstrap: the cross-check of the standard errors that come from influence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np
import pandas as pd

from .._censoring.source import Censoring
from .._counting.recount import Recounter
from .._data.resamples import as_generator, as_resample_count, multiplicities
from .._errors import (
    CensoringError,
    InputError,
    NoComparablePairsError,
    NoComparablePairsWarning,
    collect_warnings,
    no_effect,
    warn,
)
from .._results import tables
from .._results.intervals import critical_value
from .._stored import public
from .._types import Integers, Numbers
from .._waiting import counted, waiting
from .models import Job, Models, read_models, score_models, warn_by_model, with_horizon_of
from .plan import Request, from_keywords


@public
@dataclass(frozen=True, repr=False, eq=False)
class BootstrapResult:
    """What ``bootstrap`` returns.

    Attributes
    ----------
    table, differences
        As in ``Evaluation``. Estimates are those of the data themselves; standard errors are
        standard deviations over the resamples; intervals and p-values are by percentiles.
    replicates
        A row for each resample and a column for each (model, index). Where an index is undefined
        on a resample it is NaN, and counts in neither table.
    confidence_level
        That of the intervals.
    """

    table: pd.DataFrame
    differences: pd.DataFrame
    replicates: pd.DataFrame
    confidence_level: float
    _heading: str

    def __repr__(self) -> str:
        return tables.as_text(self._sections(), self.confidence_level)

    def _repr_html_(self) -> str:
        return tables.as_html(self._sections(), self.confidence_level)

    def _sections(self) -> dict[str, pd.DataFrame]:
        heading = f"{self._heading}; {len(self.replicates.dropna(how='all')):,} bootstrap resamples"
        return {heading: self.table, "Paired differences": self.differences}


def bootstrap(
    time: Numbers,
    event: Numbers,
    models: Models,
    times: Numbers | None = None,
    *,
    index: str | Sequence[str] | None = None,
    n_resamples: int = 1000,
    rng: int | np.random.Generator | None = None,
    confidence_level: float = 0.95,
    progress: bool | None = None,
    **options: object,
) -> BootstrapResult:
    """Make the tables of ``evaluate`` by resampling the subjects.

    Every model is scored on the same resamples, and Kaplan-Meier for G is fitted again on each.
    The models are not refitted, nor is a G that ``censoring`` supplies. With ``cluster``, whole
    clusters are drawn. With ``strata``, draws are within strata, unless a cluster spans strata or
    a stratum has only one cluster or subject.

    Parameters
    ----------
    time, event, models, times
        As in ``evaluate``.
    index
        As in ``evaluate``: the measures to compute for every model, such as ``"uno_at"``.
    n_resamples
        How many resamples to draw.
    rng
        A seed or a generator.
    confidence_level
        That of the percentile intervals.
    progress
        Whether to show a progress bar. By default it shows in a terminal, after a second.
    **options
        Any option of the measures but ``se``, such as ``tmax``, ``convention`` or ``cluster``.
    """
    critical_value(confidence_level)  # refuse a bad level before the counting, not after
    n_resamples, generator = as_resample_count(n_resamples), as_generator(rng)
    if "se" in options:
        raise no_effect("se", " on a bootstrap")
    censoring, plan = from_keywords(time, event, index, se=False, progress=False, **options)
    with waiting("Scoring the models", progress):
        jobs = read_models(models, times, censoring, with_horizon_of(models, plan))
        results = score_models(jobs, censoring)
    warn_by_model(jobs)
    first = next(iter(results.values()))
    if first.settings.convention.same_time_pairs:
        raise InputError(
            "The bootstrap draws case weights, which this convention does not define. Use "
            "`convention='pycox'`, or the standard errors of evaluate().",
            "convention",
        )

    cohort, jobs = censoring.cohort, [*map(_for_resamples, jobs)]
    draws = islice(multiplicities(len(cohort), cohort.strata, cohort.units, generator), n_resamples)
    # Whatever the resamples would warn of has been said once, of the data themselves.
    with collect_warnings(), counted(draws, n_resamples, "resample", progress) as each:
        _score_resample(censoring, jobs, np.ones(len(cohort), int))  # this ranks all the pairs
        values = [_score_resample(censoring, jobs, drawn) for drawn in each]
    columns = pd.MultiIndex.from_tuples(list(results), names=["model", "index"])
    replicates = pd.DataFrame(values, columns=columns).rename_axis("resample")
    usable = _usable(replicates, all(x._quantity.is_concordance for x in results.values()))

    def of_two(a: tables.Key, b: tables.Key) -> list[float]:
        gaps = (usable[a] - usable[b]).dropna()
        # Counting the data as one more resample keeps the p-value above 0.
        tail = (1 + min((gaps <= 0).sum(), (gaps >= 0).sum())) / (1 + len(gaps))
        return [*_spread(gaps, confidence_level), min(1.0, 2 * tail)]

    both = tables.tabulate(results, lambda key: _spread(usable[key], confidence_level), of_two)
    heading = tables.heading(results.values())
    return BootstrapResult(*both, replicates, confidence_level, heading)


def _for_resamples(job: Job) -> Job:
    """Resamples only weigh the subjects anew, so they share the ranking of the pairs."""
    requests = [Request(one, replace(x, se=False, checks=False)) for one, x in job.requests]
    return Job(job.model, replace(job.predictions, counter=Recounter()), requests)


def _score_resample(censoring: Censoring, jobs: Sequence[Job], drawn: Integers) -> list[float]:
    """A horizon that a resample does not reach must not cost the C-indices that resample."""
    cohort, values = censoring.cohort, []
    resample = for_pairs = censoring.reweigh(cohort.case_weights * drawn)
    if cohort.strata_in_clusters:  # k copies of a stratum have k times its pairs, and not k²
        for_pairs = censoring.reweigh(cohort.case_weights * np.sqrt(drawn))
    for job in jobs:
        for _, alike in groupby(
            job.requests, lambda x: (x.measure.is_concordance, x.measure.ranks)
        ):
            requests = list(alike)
            try:
                values += [
                    one.estimate(for_pairs if one.ranks else resample, job.predictions, x).estimate
                    for one, x in requests
                ]
            except (NoComparablePairsError, CensoringError):
                values += [np.nan] * len(requests)
    return values


def _usable(replicates: pd.DataFrame, only_indices: bool) -> pd.DataFrame:
    usable, incomplete = replicates.dropna(how="all"), replicates.isna().any(axis=1).sum()
    message = (
        f"{incomplete:,} of {len(replicates):,} resamples had no comparable "
        "pairs, or G = 0 at a time with pairs"
    )
    if not only_indices:
        message += ", or follow-up that ended before `at`"
    if len(usable) < 2:
        raise NoComparablePairsError(f"{message}, which leaves too few for a standard error.")
    if incomplete:
        message += ". They are NaN in the replicates, and left out."
        warn(message, NoComparablePairsWarning, "resamples-undefined")
    return usable


def _spread(values: pd.Series[float], confidence_level: float) -> list[float]:
    tail = (1 - confidence_level) / 2
    return [values.std(), *values.quantile([tail, 1 - tail])]
