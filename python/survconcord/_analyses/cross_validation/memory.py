"""The warning that a learner's curves will need much memory."""

from ..._errors import SurvConcordWarning, warn
from ..._messages import by_language
from .held_out import HeldOut, HeldOutCurves

MUCH = 4e9  # bytes

LESS_MEMORY = by_language(
    "Have a function return its fitted model, which is then asked in blocks; or predict at a "
    "hundred or so `times`.",
    r="Pass a hundred or so `times`.",
)


def warn_of_memory(name: str, when: str, n_bytes: float) -> None:
    if n_bytes >= MUCH:
        warn(
            f"The curves of model {name!r} will take about {n_bytes / 1e9:,.0f} GB of memory "
            f"{when}. {LESS_MEMORY}",
            SurvConcordWarning,
            "much-memory",
        )


def warn_of_kept_curves(name: str, first: HeldOut, n_splits: int) -> None:
    """The first split shows what all of them will need."""
    if isinstance(first, HeldOutCurves):
        warn_of_memory(name, f"over the {n_splits} folds", first.n_bytes * n_splits)
