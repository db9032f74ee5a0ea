"""Which column of a table plays which part: as a flag says, or else by its usual name."""

from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError, SurvConcordWarning, warn
from .grid_columns import GridColumns, find_grid_columns
from .labels import as_label
from .names import EXIT_NAMES, FOLD_NAMES, USUAL_NAMES, key, quote, quote_all
from .numbers import ON_DATES, rough_number
from .outcome_columns import candidates, warn_of_rivals, warn_of_unused_entry
from .read_options import ReadOptions, flag
from .table import Table


@dataclass
class Layout:
    """The parts of a table's columns, found step by step.

    ``roles`` is keyed by the fields of ``ReadOptions`` that name one column. A long file has the
    roles ``grid_time`` and ``survival``, a wide one has ``curves``, and any other has ``risks``.
    The ``watched`` columns play no part, and are read only to be checked.
    """

    table: Table
    options: ReadOptions
    roles: dict[str, int] = field(default_factory=dict)
    curves: GridColumns | None = None
    risks: list[int] = field(default_factory=list)
    may_have_ids: bool = False
    watched: dict[str, int] = field(default_factory=dict)

    @property
    def is_long(self) -> bool:
        return "survival" in self.roles

    @property
    def prediction_columns(self) -> list[int]:
        if self.is_long:
            return [self.roles["survival"]]
        return self.curves.columns if self.curves else self.risks

    @property
    def unused(self) -> list[int]:
        used = {*self.roles.values(), *self.prediction_columns}
        return [i for i in range(len(self.table.columns)) if i not in used]

    @property
    def conditions(self) -> dict[int, list[str]]:
        """The values that --where allows, for each of its columns that this table has."""
        allowed: dict[int, list[str]] = {}
        for name, value in self.options.where:
            if (column := self._only(self._named(name), "where")) is not None:
                allowed.setdefault(column, []).append(value)
        return allowed

    def uses(self, name: str) -> bool:
        return not set(self._named(name)) <= set(self.unused)

    def find_outcomes(self, *extras: str) -> None:
        """Find the time and the event, and those of the ``extras`` roles that a flag names."""
        table = self.table
        for role in (*extras, "time", "event"):
            if getattr(self.options, role) is not None:
                self._assign(role)
        for role in self._guessed():
            other = "event" if role == "time" else "time"
            free, usual, said = self._free(), self._usual(role), other not in self._guessed()
            exits = [i for i in free if table.keys[i] in EXIT_NAMES and "entry" in self.roles]
            if role == "time" and exits:  # `futime` is a rival to `tstop`, but a bare `t` is not
                usual = [i for i in usual if table.keys[i] in USUAL_NAMES[role][0]] + exits
            columns = candidates(table, free, usual, role, self.roles.get(other), said)
            if (column := self._only(columns, role)) is None:
                elsewhere = "" if self.options.outcomes else ", or its file with --outcomes"
                dated = role == "time" and any("date" in name for name in table.keys)
                raise InputError(
                    f"Found no {role} column in {table.name}, whose columns are "
                    f"{quote_all(table.columns)}. Name it with --{role}{elsewhere}."
                    + (f" {ON_DATES}" if dated else "")
                )
            self.roles[role] = column
        if self.roles["time"] == self.roles["event"]:
            raise InputError("--time and --event name the same column.")

    def warn_of_other_outcomes(self) -> None:
        """Call this last, so that columns of predictions are not mistaken for outcomes."""
        warn_of_rivals(self.table, self._free(), self.roles, self._guessed())
        if "entry" not in self.roles:
            warn_of_unused_entry(self.table, self.unused)

    def find_same_outcomes(self, other: "Layout") -> None:
        """Take the time and the event if this table has both, under the names in ``other``."""
        found = {
            role: self._named(other.table.columns[other.roles[role]]) for role in ("time", "event")
        }
        if all(len(columns) == 1 for columns in found.values()):
            self.roles |= {role: columns[0] for role, columns in found.items()}

    def find_entry(self) -> None:
        """Take the column that --entry names if this table has it, to match the rows by."""
        if self.options.entry is not None and self._named(self.options.entry):
            self._assign("entry")

    def find_predictions(self) -> None:
        """Take the columns that --risk names; else curves, wide or long; else a usual risk."""
        options = self.options
        named = [self._only(self._named(name), "risk") for name in options.risk]
        self.risks = [column for column in dict.fromkeys(named) if column is not None]
        if self.risks:
            return
        said_long = any(self._named(name) for name in (options.grid_time, options.survival) if name)
        could_be_long = bool(self._usual("grid_time") and self._usual("survival"))
        usual = self._usual("risk")
        # A risk group in words is no rival to a score.
        samples = zip(usual, self.table.sample(usual), strict=True)
        usual = [i for i, cells in samples if any(map(rough_number, cells))] or usual
        if not (said_long or could_be_long or options.risk) and self._take_series():
            return
        if not said_long:
            optional = could_be_long or bool(usual)
            self.curves = find_grid_columns(self.table, self._free(), options, optional=optional)
        if self.curves is None and (said_long or could_be_long):
            for role in ("grid_time", "survival"):
                if not self._assign(role):
                    raise InputError(
                        f"{self.table.name} is read as a long file, but has no column with a "
                        f"usual name for {flag(role)}. Name one with that flag."
                    )
        elif self.curves is None:
            self.risks = [] if options.risk else usual
            if not self.risks:
                raise self._no_predictions()

    def find_id(self, *, joined: bool) -> None:
        """Find the ids, if any. ``joined`` says that other files must be matched with this one."""
        if self.options.id:
            columns = next(filter(None, map(self._named, self.options.id)), [])
            if not columns:
                raise self.no_such_column(self.options.id[0], "id")
        else:
            columns = self._usual("id")
            if not columns and self.is_long and "cluster" in self.roles:
                cluster = self.roles["cluster"]
                is_id = any(self.table.keys[cluster] in tier for tier in USUAL_NAMES["id"])
                columns = [cluster] if is_id else []
            elif joined and not self.is_long:
                names = self._row_names()
                if columns and names:
                    self.watched["row_names"] = names[0]
                columns = columns or names
            elif len(columns) > 1 and not (joined or self.is_long or "entry" in self.roles):
                self.watched["likely_id"], columns = columns[0], []
        if (column := self._only(columns, "id")) is not None:
            self.roles["id"] = column
        elif self.is_long:
            raise self.no_id("it is a long file, with several rows for each subject")
        elif joined:
            others = [i for i in self.unused[:50] if i not in self.table.unnamed]
            self.may_have_ids = any(map(_like_ids, self.table.sample(others)))

    def find_folds(self) -> None:
        """Watch the folds of a cross-validation, whose risk scores may not be comparable."""
        folds = [i for i in self.unused if self.table.keys[i] in FOLD_NAMES]
        if folds and not self.is_long:
            self.watched["fold"] = folds[0]

    def no_id(self, reason: str, otherwise: str = "") -> InputError:
        return InputError(
            f"{self.table.name} needs a column of ids, because {reason}. Its columns are "
            f"{quote_all(self.table.columns)}. Name one with --id.{otherwise}"
        )

    def _guessed(self) -> list[str]:
        return [role for role in ("time", "event") if getattr(self.options, role) is None]

    def _row_names(self) -> list[int]:
        """An unnamed index, unless it only numbers the rows, which proves no match."""
        index = self.table.index
        if index not in self.table.unnamed or index not in self.unused:
            return []
        labels = self.table.labels(index)
        counters = ([str(first + i) for i in range(len(labels))] for first in (0, 1))
        return [index] if all(labels) and labels not in counters else []

    def _take_series(self) -> bool:
        """Take for risk scores a file's only values, if pandas, R or NumPy left them unnamed."""
        table, ids = self.table, self._usual("id")
        free = [i for i in self._free() if i not in ids and i not in table.padding]
        if len(free) > 1 and table.index in table.unnamed:
            free = [i for i in free if i != table.index]
        said_wide = self.options.curve_columns or self.options.grid
        if len(free) != 1 or "time" in self.roles or said_wide:
            return False
        if free[0] in table.unnamed or table.keys[free[0]] in ("0", "x", "v1"):
            self.risks = free
            warn(
                f"{table.name}: the column {quote(table.columns[free[0]])} is taken for risk "
                "scores, higher for an earlier event. Confirm it with --risk.",
                SurvConcordWarning,
                "doubtful-file",
            )
        return bool(self.risks)

    def _assign(self, role: str) -> bool:
        name = getattr(self.options, role)
        column = self._only(self._usual(role) if name is None else self._named(name), role)
        if column is not None:
            self.roles[role] = column
        elif name is not None:
            raise self.no_such_column(name, role)
        return column is not None

    def _named(self, name: str) -> list[int]:
        exact, wanted = [i for i, c in enumerate(self.table.columns) if c == name], key(name)
        return exact or [i for i, k in enumerate(self.table.keys) if wanted and k == wanted]

    def _free(self) -> list[int]:
        # The time is taken first where it is wanted; elsewhere its name may be a long file's grid.
        names = set(self.options.named_columns()) - {self.options.time}
        named = {i for name in names for i in self._named(name)}
        return [i for i in self.unused if i not in named]

    def _usual(self, role: str) -> list[int]:
        if role == "survival" and self.options.cause is not None:
            role = "incidence"
        free = {i: self.table.keys[i] for i in self._free()}
        tiers = ([i for i, name in free.items() if name in tier] for tier in USUAL_NAMES[role])
        return next(filter(None, tiers), [])

    def _only(self, columns: list[int], role: str) -> int | None:
        if len(columns) > 1:
            names = self.table.names(columns)
            advice = f"Choose with {flag(role)}." if len(set(names)) > 1 else "Rename all but one."
            raise InputError(
                f"{self.table.name} has several columns that could be the "
                f"{role.replace('_', ' ')}: {quote_all(names)}. {advice}"
            )
        return columns[0] if columns else None

    def no_such_column(self, name: str, role: str) -> InputError:
        return InputError(
            f"{self.table.name} has no column {quote(name)} ({flag(role)}). "
            f"Its columns are {quote_all(self.table.columns)}."
        )

    def _no_predictions(self) -> InputError:
        if self.options.risk:
            return self.no_such_column(self.options.risk[0], "risk")
        return InputError(
            f"Found no predictions in {self.table.name}, whose columns are "
            f"{quote_all(self.table.columns)}. Name a column of risk scores with --risk, the "
            "columns of a wide file with --curve-columns, or those of a long file with "
            "--grid-time and --survival."
        )


def _like_ids(cells: list[Any]) -> bool:
    """Whether the cells all differ, and are words or whole numbers."""
    labels = {as_label(cell) for cell in cells}
    return len(labels) == len(cells) and all(k.isdigit() or not rough_number(k) for k in labels)
