"""The paper's Nnet-survival architectures (its appendix B)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Numbers
from ..models import NnetSurvival
from ..simulate import Sample
from .plan import TRAINING, Request

_COLUMNS = ("hidden_layer_sizes", "l2", "batch_size", "max_epochs", "learning_rate")
_ARCHITECTURES: dict[str, tuple[Any, ...]] = {
    "simulation-1": ((16, 16), 0.075, 250, 1000, 1e-3),
    "simulation-2": ((16, 16), 1e-6, 50, 150, 1e-2),
    "simulation-3": ((512, 512), 1e-6, 50, 150, 1e-3),
    "heart-failure": ((8, 8), 0.1, 52, 300, 1e-2),
    "tcga": ((64, 64), 0.02, 250, 1000, 1e-3),
}
_TRAINING_SIZE = 1000


def network(architecture: str, cuts: Numbers, seed: int) -> NnetSurvival:
    """An unfitted network."""
    parameters = dict(zip(_COLUMNS, _ARCHITECTURES[architecture], strict=True))
    return NnetSurvival(cuts, patience=20, random_state=seed, **parameters)


def train_on_simulated(
    architecture: str, simulator: Callable[..., Sample], request: Request
) -> NnetSurvival:
    """Fit the one network of a simulation, to uncensored subjects."""
    train = simulator(
        _TRAINING_SIZE, printed=request.printed, rng=request.seed_for(TRAINING, "subjects")
    )
    y = np.rec.fromarrays([np.ones(_TRAINING_SIZE, dtype=bool), train.event_time])
    return network(architecture, train.cuts, request.seed_for(TRAINING, "model")).fit(train.X, y)
