"""Concordance indices for survival models, including those whose predicted curves cross.

The names below, and the modules ``diagnostics``, ``models`` and ``simulate``, are the public
API. Each loads on first use, so that the command line starts without NumPy or Numba.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._conventions import CONVENTIONS, Convention
from ._errors import (
    CensoringError,
    CensoringWarning,
    DirectionWarning,
    GridWarning,
    InputError,
    MissingExtraError,
    NoComparablePairsError,
    NoComparablePairsWarning,
    SurvConcordError,
    SurvConcordWarning,
)

__version__ = "0.1.0"

_HOMES = {
    "antolini": "_indices.curves",
    "td_uno": "_indices.curves",
    "td_uno_competing": "_indices.curves",
    "harrell": "_indices.scores",
    "uno": "_indices.scores",
    "harrell_at": "_indices.scores",
    "uno_at": "_indices.scores",
    "discretize": "_inputs.periods",
    "LazyCurves": "_inputs.lazy",
    "CensoringCurves": "_inputs.censoring",
    "cox_censoring": "_weighting.cox",
    "set_num_threads": "_counting.threads",
    "ConcordanceResult": "_results.result",
    "Comparison": "_results.comparison",
    "compare": "_results.comparison",
    "Evaluation": "_analysis.evaluation",
    "evaluate": "_analysis.evaluation",
    "BootstrapResult": "_analysis.bootstrap",
    "bootstrap": "_analysis.bootstrap",
    "scorer": "_analysis.scorer",
}

__all__ = [
    "CONVENTIONS",
    "BootstrapResult",
    "CensoringCurves",
    "CensoringError",
    "CensoringWarning",
    "Comparison",
    "ConcordanceResult",
    "Convention",
    "DirectionWarning",
    "Evaluation",
    "GridWarning",
    "InputError",
    "LazyCurves",
    "MissingExtraError",
    "NoComparablePairsError",
    "NoComparablePairsWarning",
    "SurvConcordError",
    "SurvConcordWarning",
    "antolini",
    "bootstrap",
    "compare",
    "cox_censoring",
    "diagnostics",
    "discretize",
    "evaluate",
    "harrell",
    "harrell_at",
    "scorer",
    "set_num_threads",
    "td_uno",
    "td_uno_competing",
    "uno",
    "uno_at",
]

if _TYPE_CHECKING:
    from . import diagnostics
    from ._analysis.bootstrap import BootstrapResult, bootstrap
    from ._analysis.evaluation import Evaluation, evaluate
    from ._analysis.scorer import scorer
    from ._counting.threads import set_num_threads
    from ._indices.curves import antolini, td_uno, td_uno_competing
    from ._indices.scores import harrell, harrell_at, uno, uno_at
    from ._inputs.censoring import CensoringCurves
    from ._inputs.lazy import LazyCurves
    from ._inputs.periods import discretize
    from ._results.comparison import Comparison, compare
    from ._results.result import ConcordanceResult
    from ._weighting.cox import cox_censoring
else:

    def __getattr__(name: str) -> object:
        if name == "diagnostics":
            return _import_module(".diagnostics", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
