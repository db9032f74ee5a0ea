"""What was read from each file, so that a wrong guess at a column is seen at once."""

from collections.abc import Iterator
from typing import Any

from ..files.dataset import Dataset
from ..files.names import key, printable
from ..files.records import Records

_DELIMITERS = {";": "semicolons", "\t": "tabs", " ": "spaces"}


def describe_files(dataset: Dataset) -> list[dict[str, Any]]:
    """An entry for each file, ready for JSON."""
    return [_describe(use, file) for use, file in dataset.files()]


def notes(dataset: Dataset) -> list[str]:
    """What was done to the rows, which a reader of the results should know."""
    dropped = (
        (dataset.n_dropped, dataset.outcomes, "subjects"),
        (dataset.n_dropped_training, dataset.training, "training rows"),
    )
    sentences = [
        f"Dropped {count:,} of {count + file.n_subjects:,} {what} with missing values."
        for count, file, what in dropped
        if file and count
    ]
    for _, file in dataset.files():
        if file.n_left_out:
            sentences.append(f"--where left out {file.n_left_out:,} rows of {file.name}.")
    joined = [file for use, file in dataset.files() if use != "training"]
    if len(joined) > 1 and not all("id" in file.values for file in joined):
        checked = all("time" in file.values for file in joined)
        proof = "their outcomes agree" if checked else "nothing in them can confirm that order"
        sentences.append(f"Files without ids were matched by row order; {proof}.")
    return sentences


def as_paragraphs(dataset: Dataset, imputation: str | None = None) -> Iterator[str]:
    """One for each file, for a terminal. ``imputation`` names the column that numbers those."""
    for file in describe_files(dataset):
        for name in [x for x in file["where"] if imputation and key(x) == key(imputation)]:
            file["columns_used"]["imputation"] = name
            del file["where"][name]
        heading, lines = summarize_file(file)
        width = max(map(len, lines))
        rows = [f"  {label:{width}}  {printable(text)}" for label, text in lines.items()]
        yield "\n".join([printable(heading), *rows])


def _describe(use: str, file: Records) -> dict[str, Any]:
    layout, table = file.layout, file.layout.table
    used: dict[str, Any] = {role: table.columns[i] for role, i in layout.roles.items()}
    if not layout.is_long and layout.prediction_columns:
        names = [table.columns[i] for i in layout.prediction_columns]
        used["curves" if layout.curves else "risk"] = names
    skipped = {*table.padding, *layout.conditions}
    return {
        "path": file.name,
        "use": use,
        "read_as": table.details,
        "columns_used": used,
        "columns_ignored": [table.columns[i] for i in layout.unused if i not in skipped],
        "event_values": file.event_meanings,
        "grid": file.grid,
        "where": {table.columns[i]: values for i, values in layout.conditions.items()},
        "n_left_out": file.n_left_out,
    }


def summarize_file(file: dict[str, Any]) -> tuple[str, dict[str, str]]:
    """An entry of ``describe_files`` for people: a heading, and a text for each label."""
    lines = {}
    for role, names in file["columns_used"].items():
        text = names if isinstance(names, str) else _some(names, 3 if role == "curves" else 12)
        if role == "event":
            meanings = file["event_values"].items()
            text += f" ({'; '.join(f'{kind}: {_some(values, 6)}' for kind, values in meanings)})"
        elif role in ("curves", "grid_time"):
            grid = file["grid"]
            span = f"{len(grid):,} times from {grid[0]:g} to" if len(grid) > 1 else "time"
            text += f" ({span} {grid[-1]:g})"
        lines[role.replace("_", " ")] = text
    if where := file["where"]:
        lines["where"] = "; ".join(f"{name} is {' or '.join(where[name])}" for name in where)
    lines["ignored"] = _some(file["columns_ignored"], 12) or "none"
    if unusual := "; ".join(_unusual(file["read_as"])):
        lines["read as"] = unusual
    return f"Columns of {file['path']} ({file['use']})", lines


def _some(names: list[str], most: int) -> str:
    names = [name or "blank" for name in names]
    if len(names) <= most:
        return ", ".join(names)
    return ", ".join([*names[: most - 1], "...", names[-1]])


def _unusual(details: dict[str, Any]) -> Iterator[str]:
    """How the file differs from a plain CSV file."""
    if "sheet" in details:
        yield f"sheet {details['sheet']}"
    if not (encoding := details.get("encoding", "utf-8")).startswith("utf-8"):
        yield f"encoding {encoding}"
    if (delimiter := details.get("delimiter", ",")) != ",":
        yield f"separated by {_DELIMITERS.get(delimiter, delimiter)}"
    if "decimal" in details:
        yield "decimal commas"
    if "times_in" in details:
        yield "a row for each time and a column for each subject"
    if details.get("header_line") == 0:
        yield "no header"
    if details.get("header_line", 1) > 1:
        yield f"header on line {details['header_line']}"
