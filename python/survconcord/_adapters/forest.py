"""scikit-survival's forests, fitted in memory that is linear in the subjects.

Such a forest keeps two whole curves in every node of every tree. With ``low_memory=True`` it grows
the same trees and keeps none. A leaf's curve is the Kaplan-Meier estimate among the training rows
that fell into it, so it is enough to keep the few steps of that.
"""

from typing import Any, NamedTuple

import numpy as np

from .._types import Floats, Integers
from .origin import comes_from

_FORESTS = ("RandomSurvivalForest", "ExtraSurvivalTrees")


class Leaves(NamedTuple):
    """The curves of one tree. Node k has the steps from ``first[k]`` up to ``first[k + 1]``."""

    first: Integers
    column: Integers  # of the grid. Each node's first step is to 1, at column -1.
    survival: Floats


class LeanForest:
    """Stands in for an unfitted forest, alone or as the last step of a pipeline."""

    def __init__(self, forest: Any) -> None:
        self.forest = forest

    def fit(self, X: Any, y: Any) -> "LeanForest":
        self.forest.set_params(low_memory=True).fit(X, y)
        self.grid, column = np.unique(y["time"], return_inverse=True)
        leaves, self.trees = self.forest.apply(X), []
        for k, drawn in enumerate(self.forest.estimators_samples_):
            n_nodes = self.forest.estimators_[k].tree_.node_count
            steps = _kaplan_meier(leaves[drawn, k], column[drawn], y["event"][drawn], n_nodes)
            self.trees.append(steps)
        return self


def made_lean(model: Any) -> Any:
    """``model`` is an unfitted copy, which may be changed."""
    if hasattr(model, "named_steps"):
        name, last = model.steps[-1]
        model.steps[-1] = name, made_lean(last)
        return model
    is_forest = comes_from(model, "sksurv") and type(model).__name__ in _FORESTS
    if is_forest and not model.low_memory and hasattr(type(model), "estimators_samples_"):
        return LeanForest(model)
    return model


def _kaplan_meier(leaf: Integers, column: Integers, event: Any, n_nodes: int) -> Leaves:
    """In each leaf, S is the running product of 1 - events / number at risk."""
    width = int(column.max()) + 2
    keys = np.concatenate([np.arange(n_nodes) * width, leaf * width + column + 1])
    keys, step = np.unique(keys, return_inverse=True)
    node, step = keys // width, step[n_nodes:]
    leaving, events = np.bincount(step, None, len(keys)), np.bincount(step, event, len(keys))
    at_risk = np.bincount(leaf, None, n_nodes).cumsum()[node] - leaving.cumsum() + leaving
    kept = (events > 0) | (keys % width == 0)
    survival = 1 - events[kept] / np.maximum(at_risk[kept], 1)
    first = node[kept].searchsorted(np.arange(n_nodes + 1))
    for k in np.flatnonzero(np.diff(first) > 2):
        survival[first[k] : first[k + 1]] = survival[first[k] : first[k + 1]].cumprod()
    return Leaves(first, keys[kept] % width - 1, survival)


def mean_survival(trees: list[Leaves], leaves: Integers, columns: Integers) -> Floats:
    """Subjects by the rising ``columns`` of the grid, given each subject's leaf in each tree."""
    total = np.zeros((len(leaves), len(columns)))
    for tree, leaf in zip(trees, leaves.T, strict=True):
        counts = tree.first[leaf + 1] - tree.first[leaf]
        ends = counts.cumsum()
        steps = np.arange(ends[-1]) + (tree.first[leaf] - ends + counts).repeat(counts)
        # In the flattened matrix, each step holds from its own place up to that of the next.
        row_start = (np.arange(len(leaf)) * len(columns)).repeat(counts)
        places = row_start + columns.searchsorted(tree.column[steps])
        lengths = np.diff(places, append=total.size)
        total += tree.survival[steps].repeat(lengths).reshape(total.shape)
    total /= len(trees)
    return total
