"""What lies behind an index: each diagnostic as a DataFrame, and as a plot that takes ``ax=``.

All but ``uno_by_horizon`` are read from a result's ``by_time`` table, without counting again.
"""

from ._plots import (
    plot_auc_by_time,
    plot_decomposition,
    plot_effective_events,
    plot_eps_sensitivity,
    plot_tmax_sensitivity,
    plot_uno_by_horizon,
)
from ._tables import (
    auc_by_time,
    decomposition,
    effective_events,
    eps_sensitivity,
    tmax_sensitivity,
    uno_by_horizon,
)

__all__ = [
    "auc_by_time",
    "decomposition",
    "effective_events",
    "eps_sensitivity",
    "plot_auc_by_time",
    "plot_decomposition",
    "plot_effective_events",
    "plot_eps_sensitivity",
    "plot_tmax_sensitivity",
    "plot_uno_by_horizon",
    "tmax_sensitivity",
    "uno_by_horizon",
]
