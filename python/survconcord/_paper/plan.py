"""What is asked of a study, and what a study must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# The estimates of one replication, by setting and then by measure.
Estimates = dict[str, dict[str, float]]
Replicate = Callable[[int], Estimates]

# Replications count from 1, which leaves 0 for what they all share.
TRAINING = 0


@dataclass(frozen=True)
class Request:
    """Everything that decides a replication's estimates."""

    study: str
    seed: int = 0
    data: Path | None = None
    printed: bool = False

    def seed_for(self, replication: int, stream: str) -> int:
        """A seed that depends on no other replication, so that any order gives the same results."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(replication, *stream.encode()))
        return int(sequence.generate_state(1)[0])


@dataclass(frozen=True)
class Study:
    """``prepare`` does the shared work and returns a picklable function of the replication.

    ``draw`` plots the results under one convention on a matplotlib figure.
    """

    prepare: Callable[[Request], Replicate]
    draw: Callable[[Any, pd.DataFrame], None]
