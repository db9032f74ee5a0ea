"""Signs that the rows are not the new, independent subjects that a validation takes them for."""

import numpy as np

from ..._data.cohort import Cohort
from ..._data.fitted_curves import FittedCurves
from ..._data.predictions import Predictions
from ..._errors import SurvConcordWarning, warn
from ..._messages import by_language

_ENOUGH = 20  # distinct times, for their agreement not to be chance


def is_apparent(predictions: Predictions, at: float) -> bool:
    """Whether a fit's curves step at the scored times, so that it was fitted on these subjects."""
    if not isinstance(predictions, FittedCurves):
        return False
    cohort, grid = predictions.cohort, predictions.model.grid
    if len(steps := grid[(grid > 0) & (grid < at)]) < _ENOUGH:
        return False
    # A grid that has most of the possible times, such as nearly every day, holds any subjects'.
    has_gaps = len(steps) * np.diff(steps).min() < np.ptp(steps) / 2
    for times in (cohort.time, cohort.time[cohort.event], cohort.time[~cohort.censored]):
        if len(own := times[(times > 0) & (times < at)]) <= 3 * len(steps):
            own = np.unique(own)
            if len(own) >= len(steps) * (0.5 if has_gaps else 1) and np.isin(own, steps).all():
                return True
    return False


def warn_of_stacking(cohort: Cohort) -> None:
    """Imputations or models in long form repeat the outcomes, in blocks or row by row."""
    time, n = cohort.time, len(cohort)
    if cohort.units is not None:
        return
    for m in (m for m in range(min(n // _ENOUGH, 1000), 1, -1) if n % m == 0):
        for copies in (time.reshape(m, -1), time.reshape(-1, m).T):
            is_alike = (copies[:, 0] == time[0]).all() and (copies == copies[0]).all()
            if is_alike and len(np.unique(copies[0])) >= _ENOUGH:
                remedy = by_language("pass a list of them", command="give --imputation")
                warn(
                    f"The outcomes are {m} copies of the same {n // m:,}, but each row is scored "
                    "as a subject, so the intervals are too narrow. If they are imputations, "
                    f"{remedy}.",
                    SurvConcordWarning,
                    "not-independent",
                )
                return
