"""A measure added as docs/architecture.md says: the weighted mean of |case - risk| ** power."""

import numpy as np

from survconcord._data.follow_up import as_cohort
from survconcord._data.options import as_options
from survconcord._data.predictions import Kind
from survconcord._measures.horizons import score_risks
from survconcord._measures.measure import Measure, Own
from survconcord._results.horizon_result import HorizonResult
from survconcord._scalars import as_number


def _power_loss(cohort, predictions, censoring, options):
    power = dict(options.own)["power"]

    def score(status, risk):
        return status.mean(np.abs(status.case - risk) ** power)

    return score_risks(score, cohort, predictions, censoring, options)


POWER_LOSS = Measure(
    name="power_loss",
    title="Power loss",
    cited="the power loss",
    scale="power loss",
    chance=None,
    higher_is_better=False,
    ranks=False,
    compute=_power_loss,
    result=HorizonResult,
    takes=Kind.ANY,
    routine=Kind.RISKS,
    own={"power": Own(as_number, default=1)},
)


def power_loss(time, event, predictions, times=None, *, at=None, power=1, censoring=None):
    options = as_options("survival", at=at, power=power)
    return POWER_LOSS.of(as_cohort(time, event), predictions, times, censoring, options)
