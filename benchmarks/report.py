"""The tables in docs/performance.md."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

from measuring import Row

DOCS = Path(__file__).parents[1] / "docs"
_PACKAGES = ("numpy", "numba", "SurvivalEVAL", "pycox", "fast-cindex", "survival", "dcurves")
_HEAD = "| Work | Takes | Against | Ratio |\n|---|--:|---|--:|"
_HEAD_OF_RELEASE = "| Work | Time over that of 0.2.0 |\n|---|--:|"


def line(row: Row, above: Row | None = None) -> str:
    """A time that the row ``above`` has given is not repeated."""
    ratio = row.theirs / row.ours if row.peer else row.ours / row.theirs
    shown = f"**{_digits(ratio)} times as fast**" if row.peer else f"{_digits(ratio)} x"
    if above and (above.work, above.ours) == (row.work, row.ours):
        return f"| | | {row.against} | {shown} |"
    return f"| {row.work} | {_amount(row.ours, row.unit)} | {row.against} | {shown} |"


def _table(rows: list[Row]) -> list[str]:
    return [_HEAD, *map(line, rows, [None, *rows])]


def write(rows: list[Row]) -> None:
    """Replace what stands between each pair of markers in the page."""
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    machine = f"Measured on {_processor()}, with Python {platform.python_version()}, {versions}."
    earlier = [row for row in rows if row.against == "0.2.0"]
    tables = {
        "machine": [machine],
        "peers": _table([row for row in rows if row.peer]),
        "measured": _table([row for row in rows if not row.peer and row not in earlier]),
        "earlier": [
            _HEAD_OF_RELEASE,
            *(f"| {x.work} | {x.ours / x.theirs:.2f} |" for x in earlier),
        ],
    }
    page = DOCS / "performance.md"
    text = page.read_text()
    for marker, lines in tables.items():
        before, _, after = re.split(rf"(?m)^<!-- /?{marker} -->$", text)
        text = "\n".join([f"{before}<!-- {marker} -->", *lines, f"<!-- /{marker} -->{after}"])
    page.write_text(text)


def _digits(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 1 else 2}f}"


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{_digits(value)} {unit}"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named.group(1) if named else platform.machine()
