"""What the user may say about the files. Each field is the flag of the same name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

# The roles that a flag gives to one column. Those of the design are never guessed, stand beside
# the outcomes, and go to the library's arguments of the same names.
DESIGN_ROLES = ("weights", "strata", "cluster", "entry", "by", "centres")
ROLES = ("time", "event", "grid_time", "survival", *DESIGN_ROLES)
NUMERIC_ROLES = ("time", "entry", "weights", "grid_time")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """``None`` and empty sequences leave the choice to the file's content."""

    outcomes: str | None = None
    train: str | None = None
    censoring_curves: str | None = None

    id: Sequence[str] = ()
    time: str | None = None
    event: str | None = None
    event_value: Sequence[str] = ()
    censored_value: Sequence[str] = ()
    cause: str | None = None
    risk: Sequence[str] = ()
    curve_columns: str | None = None
    grid: Sequence[float] = ()
    grid_time: str | None = None
    survival: str | None = None
    weights: str | None = None
    strata: str | None = None
    cluster: str | None = None
    entry: str | None = None
    by: str | None = None
    centres: str | None = None
    where: Sequence[tuple[str, str]] = ()
    drop_missing: bool = False

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | None = None
    outcomes_sheet: str | None = None
    max_size: int

    @classmethod
    def among(cls, flags: Mapping[str, Any]) -> "ReadOptions":
        return cls(**{one.name: flags[one.name] for one in fields(cls) if one.name in flags})

    def named_columns(self) -> list[str]:
        """The column names that flags give."""
        single = [getattr(self, role) for role in ROLES]
        return [name for name in (*single, *self.id, *self.risk) if name is not None]


def flag(option: str) -> str:
    """The flag for a field of ``ReadOptions``."""
    return "--" + option.replace("_", "-")
