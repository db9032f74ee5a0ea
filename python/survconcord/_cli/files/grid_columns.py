"""The columns of a wide file: which headers are grid times, and what those times are."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._errors import InputError, SurvConcordWarning, warn
from .names import key, quote, quote_all
from .numbers import parse_number, rough_number
from .read_options import ReadOptions
from .table import Table

# R's make.names turns 1e+05 into X1e.05, and janitor and SAS turn 30.5 into 30_5.
_NUMBER = r"(\d+(?:[.,_]\d+)?(?:[eE][-+.]?\d+)?)"
_NUMBERED = re.compile(rf"(\D*){_NUMBER}(\D*)", re.ASCII)
_TIME_STEM = re.compile(
    r"X?(pred|predicted)?(s|surv|survival|cif)?(p|prob)?(at)?(t|time)?"
    r"(d|days?|w|weeks?|m|mo|months?|y|yrs?|years?)?"
)
# What R, SAS, pandas and Julia call the columns of a matrix that has no names.
_POSITION_STEM = re.compile(r"v|var|col|column")


class GridColumns(NamedTuple):
    """Positions in the table and their grid times, in order of time."""

    columns: list[int]
    times: list[float]


class _Numbered(NamedTuple):
    time: float
    column: int
    prefix: str
    suffix: str

    @property
    def stem(self) -> tuple[str, str]:
        """What the headers of one set of curves share. R's X30 is no kin of a covariate x1."""
        return "X" if self.prefix == "X" else key(self.prefix), key(self.suffix)

    @property
    def names_a_time(self) -> bool:
        return _TIME_STEM.fullmatch("".join(self.stem)) is not None

    @property
    def is_weak(self) -> bool:
        """Whether markers and covariates have such names too: p16, S100, T2, X200001_at."""
        is_letter = re.fullmatch("[A-Za-z][-_ ]?", self.prefix) and not self.suffix
        return bool(is_letter) or self.prefix == "X" or not self.names_a_time


def find_grid_columns(
    table: Table, free: Sequence[int], options: ReadOptions, *, optional: bool
) -> GridColumns | None:
    """Pick the curves from the ``free`` columns, leaving covariates such as ``ki67`` or ``x1``.

    ``optional`` says that the table has other columns that could be its predictions.
    """
    if options.curve_columns is None:
        numbered = [found for i in free if (found := _numbered(table, i, _NUMBERED))]
        family = _choose(table, numbered, optional) or ([] if optional else _bare(table, free))
    elif "*" in options.curve_columns:
        family = _matching(table, free, options.curve_columns)
    else:
        family = _spanned(table, options.curve_columns, by_position=bool(options.grid))
    if not family:
        return None
    for a, b in pairwise(family):
        if a.time == b.time:
            raise InputError(
                f"{table.name}: columns {a.column + 1} ({quote(table.columns[a.column])}) and "
                f"{b.column + 1} ({quote(table.columns[b.column])}) are both for time "
                f"{a.time:g}. Remove or rename one."
            )
    columns, times = [one.column for one in family], [one.time for one in family]
    grid = options.grid
    names = quote_all(table.names(columns), most=3)
    headers = table.names(sorted(columns))
    half = len(headers) // 2
    if half > 1 and headers[half:] == [f"{name}.1" for name in headers[:half]]:
        span = quote(f"{headers[0]}:{headers[half - 1]}")
        raise InputError(
            f"{table.name}: the headers {names} are two sets of curves, as pandas renames repeated "
            f"columns. Choose one, as in --curve-columns {span}."
        )
    if grid and len(grid) != len(family):
        raise InputError(
            f"--grid has {len(grid)} times, but {table.name} has {len(family)} columns of "
            f"curves: {names}."
        )
    is_position = _POSITION_STEM.fullmatch(family[0].stem[0]) and not merely_counts(times)
    if not grid and (is_position or columns[0] in table.unnamed):
        raise InputError(
            f"{table.name}: the headers {names} do not say the times of the curves. Give the "
            "times with --grid, as in --grid 30,60,90."
        )
    if options.curve_columns is None or "*" in options.curve_columns:
        _warn_of_strays(table, free, family)
    if len(family) == 1 and not options.curve_columns and (optional or family[0].is_weak):
        warn(
            f"{table.name}: the column {names} is taken for predicted probabilities at time "
            f"{times[0]:g}. Confirm it with --curve-columns, or name risk scores with --risk.",
            SurvConcordWarning,
            "doubtful-file",
        )
    return GridColumns(columns, list(grid) or times)


def merely_counts(times: Sequence[float]) -> bool:
    return len(times) > 1 and any(list(times) == list(range(i, i + len(times))) for i in (0, 1))


def spread(columns: Sequence[int]) -> list[int]:
    """At most about 60 of the columns, evenly spaced: enough to judge them all by."""
    return list(columns[:: len(columns) // 30 or 1])


def look_like_curves(curves: Sequence[Sequence[Any]], *, flat: bool = False) -> bool:
    """Whether nearly all are probabilities that move one way. Unless ``flat``, not just 0 and 1."""
    values = np.array([[rough_number(cell) for cell in cells] for cells in curves], float, ndmin=2)
    values = values[np.isfinite(values).all(axis=1)]
    if not (values.size if flat else ((values > 0) & (values < 1)).any()):
        return False
    in_range = (np.abs(values - 0.5) <= 0.501).all(axis=1)
    # A step the wrong way may be a rounding error, or a tenth of the curve's whole change.
    return any(
        np.mean(in_range & (steps.max(1, initial=0) <= np.fmax(1e-3, -0.1 * steps.sum(1)))) >= 0.9
        for steps in (np.diff(values), -np.diff(values))
    )


def _hold_probabilities(table: Table, columns: Sequence[int]) -> bool:
    return look_like_curves([[cell] for cells in table.sample(spread(columns)) for cell in cells])


def _warn_of_strays(table: Table, free: Sequence[int], family: Sequence[_Numbered]) -> None:
    """A column that continues the curves beside it is one of theirs, with a damaged header."""
    columns, times = {one.column for one in family}, {one.time for one in family}
    for i in spread([i for i in free if i not in columns and {i - 1, i + 1} & columns]):
        twin = _numbered(table, i, _NUMBERED)  # such as a confidence limit
        run = sorted({i, *(columns & {*range(i - 3, i + 4)})})
        if len(run) < 3 or (twin and twin.time in times) or not _hold_probabilities(table, [i]):
            continue
        rows = [[rough_number(x) for x in row] for row in zip(*table.sample(run), strict=True)]
        # Any probability falls in line after a column of zeros, or before one of ones.
        ranks = pd.DataFrame(rows, columns=run, dtype=float).corr("spearman")[i].drop(i)
        if look_like_curves(rows) and (run[0] < i < run[-1] or ranks.max() > 0.8):
            warn(
                f"{table.name}: the column {quote(table.columns[i])} continues the curves beside "
                "it, but its header is not like theirs, so it is left out. Rename it if need be.",
                SurvConcordWarning,
                "doubtful-file",
            )


def _numbered(table: Table, column: int, pattern: re.Pattern[str]) -> _Numbered | None:
    match = pattern.fullmatch(unicodedata.normalize("NFKC", table.columns[column]))
    if match is None or column in table.unnamed:
        return None
    prefix, number, suffix = match.groups()
    if prefix in (".", ","):
        prefix, number = "", "0." + number
    if table.details.get("delimiter") == "," and re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        number = number.replace(",", "")
    time = parse_number(re.sub("[,_]", ".", number.lower().replace("e.", "e+")), ".")
    return None if time is None else _Numbered(time, column, prefix, suffix)


def _matching(table: Table, free: Sequence[int], pattern: str) -> list[_Numbered]:
    prefix, _, suffix = pattern.partition("*")
    expression = re.compile(f"({re.escape(prefix)}){_NUMBER}({re.escape(suffix)})", re.IGNORECASE)
    family = [found for i in free if (found := _numbered(table, i, expression))]
    if not family:
        raise InputError(
            f"No column of {table.name} is named like {quote(pattern)} (--curve-columns), where * "
            f"stands for the time. Its columns are {quote_all(table.columns)}."
        )
    return sorted(family)


def _spanned(table: Table, span: str, *, by_position: bool) -> list[_Numbered]:
    """The columns from FIRST to LAST. With --grid, their headers need not hold a time."""
    first, _, last = span.partition(":")
    names = table.columns
    if first not in names or last not in names[names.index(first) :]:
        raise InputError(
            f"{table.name} has no columns from {quote(first)} to {quote(last)} (--curve-columns). "
            f"Its columns are {quote_all(names)}."
        )
    family = []
    for i in range(start := names.index(first), names.index(last, start) + 1):
        one = _Numbered(i, i, "", "") if by_position else _numbered(table, i, _NUMBERED)
        if one is None:
            raise InputError(
                f"{table.name}: the header {quote(names[i])} holds no time. Give the times of "
                "the curves with --grid."
            )
        family.append(one)
    return sorted(family)


def _bare(table: Table, free: Sequence[int]) -> list[_Numbered]:
    """A matrix that was saved without headers, after any row names."""
    unnamed = [i for i in free if i in table.unnamed - table.padding]
    for columns in (unnamed, unnamed[1:]):
        if len(columns) > 1 and _curve_like(table, [[_Numbered(i, i, "", "") for i in columns]]):
            return [_Numbered(i, i, "", "") for i in columns]
    return []


def _curve_like(table: Table, families: Sequence[list[_Numbered]]) -> list[list[_Numbered]]:
    probes = [spread([one.column for one in family]) for family in families]
    cells = iter(table.sample([column for probe in probes for column in probe]))
    samples = [list(zip(*(next(cells) for _ in probe), strict=False)) for probe in probes]
    return [f for f, rows in zip(families, samples, strict=True) if look_like_curves(rows)]


def _choose(table: Table, numbered: Sequence[_Numbered], optional: bool) -> list[_Numbered]:
    """The columns whose values are curves; failing that, those whose headers state times."""
    stems = defaultdict(list)
    for one in sorted(numbered):
        stems[one.stem].append(one)
    named = [family for family in stems.values() if family[0].names_a_time]
    timed = [f for f in named if _hold_probabilities(table, [one.column for one in f])]
    # The headers of one set of curves may be spelled in several ways. Two markers can fall in line
    # by chance, so beside other predictions it takes three.
    merged = sorted(one for family in timed for one in family)
    enough = len({one.time for one in merged}) == len(merged) >= (3 if optional else 2)
    if len(timed) > 1 and enough and _curve_like(table, [merged]):
        return merged
    found = _curve_like(table, [family for family in stems.values() if len(family) > 1])
    if not optional:
        plain = [family for family in named if len(family) > 3 or not family[0].is_weak]
        found = found or [family for family in plain if family in timed] or plain or timed
    elif strong := [family for family in timed if not family[0].is_weak]:
        found = [family for family in found if family in timed] or strong
    if len(found) < 2:
        return found[0] if found else []
    patterns = [f"{family[0].prefix}*{family[0].suffix}" for family in found]
    raise InputError(
        f"{table.name}: the curves could be the columns named {quote_all(patterns)}, where * "
        "stands for the time. Say which with --curve-columns."
    )
