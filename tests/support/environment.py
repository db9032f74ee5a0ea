"""What the tests need from outside the package: peers, R, and the two private data sets."""

import importlib
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(reason):
    """Skip on a developer's machine; fail in CI, where everything must be installed."""
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def require(module):
    """Import a peer or an optional dependency."""
    try:
        return importlib.import_module(module)
    except Exception as error:  # rpy2 raises several kinds when R is absent
        return missing(f"{module} did not import ({error}); `make test` installs it")


def shared_data(name):
    """The path of a data file that is not distributed with the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path
