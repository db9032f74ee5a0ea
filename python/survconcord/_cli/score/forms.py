"""A scorecard as text for a terminal, as a web page, as JSON and as CSV."""

import json
from functools import partial
from typing import Any

import pandas as pd

from ... import diagnostics
from ..._results.calibration import DISTANCES
from ..._results.page import labelled_lines, tag
from ..._results.tables import csv_text, records
from ..._version import __version__
from .findings import Scorecard
from .provenance import as_paragraphs, describe_files, notes, summarize_file

_CSV_COLUMNS = [
    *("model", "index", "versus_model", "versus_index", "method"),
    *("estimate", "standard_error", "ci_low", "ci_high", "pvalue"),
]
_AS_ESTIMATES = {
    "model_a": "model",
    "index_a": "index",
    "model_b": "versus_model",
    "index_b": "versus_index",
    "difference": "estimate",
}
_HORIZONS_CAPTION = (
    "Uno's C-index with the curves compared at one time only. It moves with that time when "
    "the curves cross."
)
_MOST_HORIZONS = 25


def as_text(card: Scorecard) -> str:
    """The tables, and then what was read from each file."""
    blocks = [repr(card.main)]
    if card.at_horizon is not None:
        blocks.append(f"{card.horizon_heading}: {card.at_horizon!r}")
    if card.resampled is not None:
        blocks.append(repr(card.resampled))
    blocks.append("\n".join(x for one in card.evaluations for x in one._legend()))
    blocks += [*notes(card.dataset), *as_paragraphs(card.dataset)]
    return "\n\n".join(blocks)


def as_html(card: Scorecard) -> str:
    """The report, with the plot that needs the predictions and what was read from each file."""
    more = []
    if at := card.at_horizon:
        more += [
            tag("h3", card.horizon_heading),
            tag("p", ". ".join(at._legend())),
            at._repr_html_(),
        ]
        more.append(tag("p", at.methods()))
    if card.resampled:
        more += [tag("h3", "Bootstrap"), card.resampled._repr_html_()]
    plots = {}
    for name, model in card.dataset.models.items():
        result, grid = card.main.results[name].get("td_uno"), model.records.grid
        if result and result.settings.rank_by != "hazard" and grid:
            plot = partial(
                diagnostics.plot_uno_by_horizon,
                surv=model.records.predictions,
                times=grid,
                at=grid[:: -(-len(grid) // _MOST_HORIZONS)],
                confidence_level=card.main.confidence_level,
                se=result.standard_error is not None,
                **{key: value for key, value in card.arguments.items() if key != "rank_by"},
            )
            plots[name] = {_HORIZONS_CAPTION: plot}
    inputs = [tag("h2", "Input")]
    for heading, lines in map(summarize_file, describe_files(card.dataset)):
        inputs += [tag("h3", heading), labelled_lines(lines)]
    return card.main._page([*card.warnings, *notes(card.dataset)], more, plots, inputs)


def as_json(card: Scorecard) -> str:
    """The object that docs/command-line.md describes."""
    level, small = card.main.confidence_level, card.main.small_sample
    models: dict[str, dict[str, Any]] = {
        name: {"model": name, "path": model.records.name}
        for name, model in card.dataset.models.items()
    }
    for evaluation in card.evaluations:
        for name, results in evaluation.results.items():
            models[name] |= {
                index: result.to_dict(level, small_sample=small)
                for index, result in results.items()
            }
    for name, calibration in card.main.calibration.items():
        models[name]["calibration"] = calibration.to_dict(level)
    if (by_time := card.main.by_time) is not None:
        for name, model in models.items():
            model["by_time"] = records(by_time[by_time["model"] == name].drop(columns="model"))
    first = next(iter(models.values()))
    document = {
        "version": __version__,
        **{key: value for key, value in first.items() if key != "path"},
        "settings": card.settings,
        "models": list(models.values()),
        "differences": [row for one in card.evaluations for row in records(one.differences)],
        "bootstrap": card.resampled
        and {
            "table": records(card.resampled.table),
            "differences": records(card.resampled.differences),
        },
        "n_subjects": card.dataset.outcomes.n_subjects,
        "n_rows": len(card.dataset.outcomes.lines),
        "n_dropped": card.dataset.n_dropped,
        "n_dropped_training": card.dataset.n_dropped_training,
        "files": describe_files(card.dataset),
        "warnings": card.warnings,
    }
    return json.dumps(document, indent=2, allow_nan=False)


def as_csv(card: Scorecard) -> str:
    """A row for each estimate, and for each difference of ``model`` less ``versus_model``."""
    sources: list[tuple[str, Any]] = [("influence", one) for one in card.evaluations]
    if card.resampled is not None:
        sources.append(("bootstrap", card.resampled))
    rows = [
        {_AS_ESTIMATES.get(column, column): value for column, value in row.items()}
        | {"method": None if row["standard_error"] is None else method}
        for method, source in sources
        for row in records(source.table) + records(source.differences)
    ]
    for row in records(card.main._calibration_table()) if card.main.calibration else []:
        method = "bootstrap" if row["index"] in DISTANCES else "analytic"
        rows.append(row | {"method": None if row["standard_error"] is None else method})
    return csv_text(pd.DataFrame(rows, columns=_CSV_COLUMNS))
