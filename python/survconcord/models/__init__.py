"""The two discrete-time models of the paper, as scikit-learn estimators.

``NnetSurvival`` needs the ``nnet`` extra. ``DiscreteTimeForest`` needs the ``forest`` extra, and
R with the ranger package.
"""

from .._errors import require as _require

# Both models subclass scikit-learn's estimator, so its absence must be reported before they load.
_require("sklearn", "nnet")

from ._forest import DiscreteTimeForest  # noqa: E402
from ._nnet import NnetSurvival  # noqa: E402

__all__ = ["DiscreteTimeForest", "NnetSurvival"]
