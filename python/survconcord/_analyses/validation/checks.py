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
    """Imputations or models in long form repeat the outcomes, block by block."""
    time, n = cohort.time, len(cohort)
    if cohort.units is not None:
        return
    for m in (m for m in range(min(n // _ENOUGH, 1000), 1, -1) if n % m == 0):
        blocks = time.reshape(m, -1)
        if (blocks[:, 0] == time[0]).all() and (blocks == blocks[0]).all():
            if len(np.unique(blocks[0])) >= _ENOUGH:
                warn(
                    f"The outcomes repeat in {m} identical blocks of {n // m:,} rows, but each row "
                    "is scored as a subject, so the intervals are too narrow. If these are "
                    "imputations, "
                    + by_language("pass a list of them.", command="give --imputation."),
                    SurvConcordWarning,
                    "not-independent",
                )
            return
