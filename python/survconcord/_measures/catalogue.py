"""The measures by name, in the order in which tables list them."""

from typing import Any

from .._errors import InputError
from .auc import AUC, MEAN_AUC
from .brier import BRIER, INTEGRATED_BRIER, SCALED_BRIER
from .concordance.fixed_ranking import HARRELL, HARRELL_AT, UNO, UNO_AT
from .concordance.time_dependent import ANTOLINI, TD_UNO, TD_UNO_COMPETING
from .measure import Measure

_ALL: list[Measure[Any]] = [
    *(TD_UNO, ANTOLINI, UNO, HARRELL, UNO_AT, HARRELL_AT, TD_UNO_COMPETING),
    *(AUC, BRIER, SCALED_BRIER, MEAN_AUC, INTEGRATED_BRIER),
]
MEASURES = {measure.name: measure for measure in _ALL}


def as_measure(name: str) -> Measure[Any]:
    """Look up a measure by the name of its function."""
    if isinstance(name, str) and name in MEASURES:
        return MEASURES[name]
    raise InputError(f"`index` must be one of {', '.join(MEASURES)}; got {name!r}.", "index")
