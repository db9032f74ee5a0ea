"""The two tables of a report, estimates and paired differences, as data, text and HTML."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from html import escape
from itertools import combinations
from math import floor, isfinite, isnan, log10
from typing import TYPE_CHECKING, Any

from .estimate import Estimate
from .wording import listed, on_entry, when

if TYPE_CHECKING:
    import pandas as pd  # it is slow to load, so a function that needs it imports it

Key = tuple[str, str]
"""A model's name and an index's name."""

ERROR_COLUMNS = ["standard_error", "ci_low", "ci_high"]
ESTIMATE_COLUMNS = ["model", "index", "estimate", *ERROR_COLUMNS]
_DIFFERENCES = ["model_a", "index_a", "model_b", "index_b", "difference", *ERROR_COLUMNS, "pvalue"]


def tabulate(
    results: Mapping[Key, Estimate],
    of_one: Callable[[Key], Iterable[Any]],
    of_two: Callable[[Key, Key], Iterable[Any]],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables, given the error and interval of an estimate, and those and p of a difference.

    Every two models meet on each quantity; a weighted and an unweighted index are two quantities.
    """
    import pandas as pd

    alike: dict[tuple[str, bool], list[Key]] = {}
    for key, result in results.items():
        alike.setdefault((result._quantity.scale, result._quantity.weighted), []).append(key)
    pairs = [pair for group in alike.values() for pair in combinations(group, 2)]
    rows = [[*key, result.estimate, *of_one(key)] for key, result in results.items()]
    gaps = [[*a, *b, results[a].estimate - results[b].estimate, *of_two(a, b)] for a, b in pairs]
    table = pd.DataFrame(rows, columns=ESTIMATE_COLUMNS)
    # Measures at a horizon have a default convention of their own.
    if not all(result._quantity.is_concordance for result in results.values()):
        table["convention"] = [result.settings.convention.name for result in results.values()]
    return table, pd.DataFrame(gaps, columns=_DIFFERENCES)


def heading(results: Collection[Estimate]) -> str:
    """The subjects, and then the convention, or else the horizon; and the window."""
    first = next(iter(results))
    parts = [f"{first.n_subjects:,} subjects, {first.n_events:,} events"]
    others = [one for one in results if not one._quantity.is_concordance]
    others = [one for one in others if one.settings.at is not None]
    tmax = next((one.settings.tmax for one in results if one.settings.tmax is not None), None)
    if not others:
        parts.append(f"convention '{first.settings.convention.name}'")
    else:
        parts[0] += "" if first.settings.cause is None else f" of cause {first.settings.cause}"
        parts[0] += others[0]._by_then()
        names = listed(dict.fromkeys(one.index for one in others))
        parts.append(f"{names} at {when(others[0].settings)}")
    shared = first.settings
    if shared.n_splits:
        parts.append(f"cross-validated, {shared.n_splits:,} fold{'s' * (shared.n_splits > 1)}")
    if shared.entry:
        parts.append(on_entry(shared))
    if shared.tmin is not None:
        parts.append(f"tmin = {shared.tmin:g}")
    if tmax is not None:
        parts.append(f"tmax = {tmax:g}" + " for the C-indices" * bool(others))
    return "; ".join(parts)


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows as dictionaries fit for JSON, which has null but no NaN or infinity."""
    return [
        {k: None if isinstance(x, float) and not isfinite(x) else x for k, x in row.items()}
        for row in table.to_dict("records")
    ]


def describe_rows(table: pd.DataFrame) -> list[str]:
    """Each row as "0.712 (0.680, 0.742)", with signs if it is a difference."""
    column, sign = ("difference", "+") if "difference" in table else ("estimate", "")
    rows = []
    for value, low, high in table[[column, "ci_low", "ci_high"]].to_numpy():
        form = f"{sign}.{decimals_for(value, low, high)}f"
        shown = [_without_minus_zero(f"{x:{form}}", sign) for x in (value, low, high)]
        interval = "" if isnan(low) else f" ({shown[1]}, {shown[2]})"
        rows.append("undefined" if isnan(value) else shown[0] + interval)
    return rows


def decimals_for(*values: float) -> int:
    """Three, unless the outcome is so rare that they would leave nothing to read."""
    size = max((abs(x) for x in values if isfinite(x)), default=0)
    return 1 - floor(log10(size)) if 1e-8 < size < 0.005 else 3


def _without_minus_zero(text: str, sign: str) -> str:
    return text if sign or float(text) else text.removeprefix("-")


def _cells(table: pd.DataFrame, confidence_level: float) -> dict[str, list[str]]:
    if "difference" in table:
        quantity = "difference"
        cells = {
            "models": list(table["model_a"] + " - " + table["model_b"]),
            "index": [
                a if a == b else f"{a} - {b}"
                for a, b in zip(table["index_a"], table["index_b"], strict=True)
            ],
        }
    else:
        quantity = "estimate"
        cells = {name: list(table[name]) for name in ("model", "index") if name in table}
    last = {"convention": list(table["convention"])} if "convention" in table else {}
    if table["standard_error"].isna().all():
        return cells | {quantity: describe_rows(table)} | last
    cells[f"{quantity} ({100 * confidence_level:g}% CI)"] = describe_rows(table)
    cells["SE"] = ["" if isnan(error) else f"{error:.4f}" for error in table["standard_error"]]
    if "pvalue" in table:
        cells["p"] = ["<0.001" if p < 0.001 else f"{p:.3f}" for p in table["pvalue"]]
    return cells | last


def as_text(sections: dict[str, pd.DataFrame], confidence_level: float) -> str:
    """Each table that has rows under its heading, in columns for a terminal."""
    cells = {heading: _cells(x, confidence_level) for heading, x in sections.items() if len(x)}
    return "\n\n".join("\n".join([heading, *in_columns(x)]) for heading, x in cells.items())


def in_columns(cells: Mapping[str, list[str]]) -> list[str]:
    """The lines of a table, given each column's cells by its heading."""
    columns = [[name, *own] for name, own in cells.items()]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def as_html(
    sections: dict[str, pd.DataFrame], confidence_level: float, notes: Iterable[str] = ()
) -> str:
    """The same for a notebook. The two classes keep MathJax away from the models' names."""
    import pandas as pd

    blocks = [
        f"<p>{escape(heading)}</p>\n"
        + pd.DataFrame(_cells(table, confidence_level)).to_html(index=False, border=0, escape=True)
        for heading, table in sections.items()
        if len(table)
    ]
    blocks += [f"<p><small>{escape(note)}</small></p>" for note in notes]
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *blocks, "</div>"])


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
    """A quote keeps a spreadsheet from running a name, and a mark tells Excel of UTF-8."""

    def inert(value: Any) -> Any:
        is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + value if is_formula else value

    words = table.select_dtypes(exclude="number")
    table = table.assign(**{str(name): words[name].astype(object).map(inert) for name in words})
    text = table.to_csv(index=False, header=header, lineterminator="\n")
    return text if text.isascii() else "\N{BYTE ORDER MARK}" + text
