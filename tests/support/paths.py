"""Which way small problems are counted."""

import math

from survconcord._counting import size


def use_numpy(monkeypatch):
    """As in a new process, whatever earlier tests have loaded."""
    monkeypatch.setattr(size, "_KERNELS", "nothing of this name")
    monkeypatch.setattr(size, "_WORTH_LOADING", math.inf)
