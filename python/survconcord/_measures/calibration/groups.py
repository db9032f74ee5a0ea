"""The observed and the predicted risk in quantile groups of the predictions."""

from dataclasses import replace

import numpy as np

from ..._censoring.estimated import estimated_from
from ..._counting import CENSORED
from ..._errors import SurvConcordWarning, collect_warnings, tell, warn
from ..._results.estimate import Table
from ..._results.intervals import standard_error
from ..._types import Floats, Integers
from ..horizons import observed_status
from .sample import Sample


def risk_groups(sample: Sample, chosen: int | None) -> Table:
    """Only a user who can choose the number of groups is warned that one is left out."""
    n_groups = min(chosen or 10, len(sample.risk))
    cuts = sample.quantiles(sample.risk, np.arange(1, n_groups) / n_groups)
    group = cuts.searchsorted(sample.risk)
    group = (np.cumsum(np.bincount(group) > 0) - 1)[group]  # equal predictions leave some empty
    sizes = np.bincount(group)
    if sample.given or sample.cohort.spells:
        observed, errors, doubtful = _one_by_one(sample, group)
    else:
        (observed, errors), doubtful = _as_strata(sample, group), 0
    shares = np.where(np.bincount(group, sample.shares)[group] > 0, sample.shares, sample.weights)
    if unknown := sizes[np.isnan(observed)].tolist()[doubtful:]:
        tell(
            chosen and max(unknown) >= 15,
            f"In {len(unknown):,} of the calibration groups follow-up ends before `at`, so their "
            "observed risk is left out. Use fewer groups, or an earlier `at`.",
            SurvConcordWarning,
            "group-not-followed",
        )
    if doubtful:
        warn(
            f"In {doubtful:,} of the calibration groups few had entered by the first events, so "
            "their observed risk is unreliable or left out. Use fewer groups, or a later `tmin`.",
            SurvConcordWarning,
            "group-not-observed",
        )
    return {
        "n_subjects": sizes,
        "n_events": np.bincount(group[sample.cohort.event], minlength=len(sizes)),
        "predicted": np.bincount(group, shares * sample.risk) / np.bincount(group, shares),
        "observed": observed,
        "standard_error": errors,
    }


def _one_by_one(sample: Sample, group: Integers) -> tuple[Floats, Floats, int]:
    """Each group's observed risk and its error; and in how many a tiny risk set is in the way."""
    rows, doubtful = [], 0
    for number in range(group.max() + 1):
        part = sample.take(np.flatnonzero(group == number))
        observed, influence = part.observed
        doubtful += part.doubtful
        error = np.nan if influence is None else standard_error(part.contributions(influence))
        rows.append((observed, error))
    risks, errors = np.array(rows).T.copy()
    return risks, errors, doubtful


def _as_strata(sample: Sample, group: Integers) -> tuple[Floats, Floats]:
    """The same from one fit, where each group has its own Kaplan-Meier or Aalen-Johansen risk."""
    weights, totals = sample.weights, np.bincount(group, sample.weights)
    cohort = replace(sample.cohort, strata=group, stratum_labels=np.arange(len(totals)))
    with collect_warnings():  # of the groups that are not followed, which are left out below
        status = observed_status(estimated_from(cohort), float(cohort.time.max()), se=True)
    assert status.through_weights is not None
    share = status.weight * cohort.event / totals[group]
    observed = np.bincount(group, weights * share)
    parts = weights * (share + status.through_weights(share) - (observed / totals)[group])
    if (units := cohort.units) is None:
        variances = np.bincount(group, np.square(parts))
    else:
        cells, cell = np.unique(units.astype(np.int64) * len(totals) + group, return_inverse=True)
        variances = np.bincount(cells % len(totals), np.square(np.bincount(cell, parts)))
    timeline = cohort.timeline
    last = timeline.stratum_bounds[1:] - 1
    lost = (timeline.time[last] < sample.at) & (timeline.mass[CENSORED, last] > 0)
    return np.where(lost, np.nan, observed.clip(max=1)), np.where(lost, np.nan, np.sqrt(variances))
