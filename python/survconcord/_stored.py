"""How pickles name classes.

A pickle records where each class lives. Ours name the package's root, so a class may move between
private modules freely. Those of release 0.1.0 named private modules, most of which are gone.
"""

import sys
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

_GONE = """_analysis _analysis.bootstrap _analysis.evaluation _analysis.scorer _results.result
    _inputs _inputs.censoring _inputs.lazy _inputs.settings _weighting _weighting.cox"""


def public(cls: Class) -> Class:
    """Pickle ``cls`` under its public name. It must be the outermost decorator."""
    cls.__module__ = cls.__module__.partition("._")[0]
    return cls


def measure_named(name: str) -> Any:
    """A stored result holds only the name of its measure, and gets the rest when it is opened."""
    return import_module("._measures.catalogue", __package__).MEASURES[name]


class _ProportionalHazards(SimpleNamespace):
    """How release 0.1.0 stored the curves of ``cox_censoring``."""

    def __call__(self, ratios: Any) -> Any:
        return _find_class("CensoringCurves")._proportional_hazards(self.cumulative_hazard, ratios)


def register_moved_modules() -> None:
    private = {"Uncertainty": SimpleNamespace, "_ProportionalHazards": _ProportionalHazards}
    for name in (f"{__package__}.{name}" for name in _GONE.split()):
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(private, __getattr__=_find_class)


def _find_class(name: str) -> Any:
    if not name[0].isupper():  # tools that probe every loaded module must not set off imports
        raise AttributeError(name)
    return getattr(sys.modules[str(__package__)], name)
