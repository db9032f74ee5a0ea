"""Optional dependencies, imported on use."""

from importlib import import_module
from types import ModuleType

from ._errors import MissingExtraError


def require(module: str, extra: str) -> ModuleType:
    """Import ``module``, or say which extra of this package brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module.partition('.')[0]}, which did not import ({error}). It comes "
            f"with the '{extra}' extra: in a clone of survconcord, run pip install \".[{extra}]\""
        ) from error
