"""Signs that the rows are not the new, independent subjects that a validation takes them for."""

import numpy as np

from ..._data.cohort import Cohort
from ..._data.fitted_curves import FittedCurves
from ..._data.predictions import Predictions
from ..._errors import SurvConcordWarning, warn
from ..._messages import by_language

_ENOUGH = 20  # distinct times, for their agreement not to be chance


def is_apparent(predictions: Predictions, at: float) -> bool:
    """Whether a fit's curves step at just the scored times, so that it was fitted on them."""
    if not isinstance(predictions, FittedCurves):
        return False
    cohort, grid = predictions.cohort, predictions.model.grid
    steps = grid[(grid > 0) & (grid < at)]
    return len(steps) >= _ENOUGH and any(
        len(own := x[(x > 0) & (x < at)]) <= 3 * len(steps)
        and np.array_equal(np.unique(own), steps)
        for x in (cohort.time, cohort.time[cohort.event], cohort.time[~cohort.censored])
    )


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
