"""The paper's three simulated settings, each with its true curves and its true G."""

from ._sample import Sample
from ._settings import non_proportional_hazards, permuted_early_events, proportional_hazards

__all__ = ["Sample", "non_proportional_hazards", "permuted_early_events", "proportional_hazards"]
