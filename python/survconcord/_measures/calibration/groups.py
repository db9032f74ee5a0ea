"""The observed and the predicted risk in quantile groups of the predictions."""

import numpy as np

from ..._counting.arrays import n_passed
from ..._errors import SurvConcordWarning, tell, warn
from ..._results.estimate import Table
from ..._results.intervals import standard_error
from ..._types import Floats, Integers
from .sample import Sample


def risk_groups(sample: Sample, chosen: int | None) -> Table:
    """Only a user who can choose the number of groups is warned that one is left out."""
    n_groups = min(chosen or 10, len(sample.risk))
    cuts = sample.quantiles(sample.risk, np.arange(1, n_groups) / n_groups)
    group = n_passed(cuts, sample.risk, "left")
    group = (np.cumsum(np.bincount(group) > 0) - 1)[group]  # equal predictions leave some empty
    sizes = np.bincount(group)
    observed, errors, doubtful = _observed(sample, group)
    shares = np.where(np.bincount(group, sample.shares)[group] > 0, sample.shares, sample.weights)
    if unknown := sizes[np.isnan(observed)].tolist()[doubtful:]:
        tell(
            chosen and max(unknown) >= 15,
            f"In {len(unknown):,} of the calibration groups follow-up ends before `at`, so their "
            "observed risk is left out. An earlier `at` may have it.",
            SurvConcordWarning,
            "group-not-followed",
        )
    if doubtful:
        warn(
            f"In {doubtful:,} of the calibration groups few had entered by the first events, so "
            "their observed risk is unreliable or left out. A later `tmin` avoids that.",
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


def _observed(sample: Sample, group: Integers) -> tuple[Floats, Floats, int]:
    """Each group's observed risk and its error; and in how many a tiny risk set is in the way."""
    (risks, errors), doubtful = np.full((2, group.max() + 1), np.nan), 0
    order = group.astype(np.min_scalar_type(len(risks))).argsort(kind="stable")
    for number, rows in enumerate(np.split(order, np.bincount(group).cumsum()[:-1])):
        part = sample.take(rows)
        doubtful += part.doubtful
        if part.is_followed:
            risks[number], parts = part.risk_of(part.cohort.event)
            errors[number] = standard_error(parts)
    return risks, errors, doubtful
