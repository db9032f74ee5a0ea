"""The paper's three simulated settings, each with its true curves and its true G."""

from ._gompertz import non_proportional_hazards, proportional_hazards
from ._permuted import permuted_early_events
from ._sample import Sample

__all__ = ["Sample", "non_proportional_hazards", "permuted_early_events", "proportional_hazards"]
