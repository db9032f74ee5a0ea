"""From files to the models and the data frame of each imputation."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import Probability
from ..._errors import InputError
from ..files.dataset import Dataset, Model, read_dataset, values_of
from ..files.names import key, quote
from ..files.read_options import ReadOptions, flag
from ..files.source import STANDARD_INPUT

ON_ORIGINAL = "If one is the data before imputing, choose the others with --where."


def read_imputations(options: Namespace) -> list[Dataset]:
    """A single data set, unless a flag speaks of imputations."""
    columns, horizons = options.probability, options.at
    if len(set(horizons)) < len(horizons) or len({*map(key, columns)}) < len(columns):
        raise InputError("The same --at or --probability is given twice.")
    if columns and len(horizons) not in (1, len(columns)):
        raise InputError(
            f"A risk is for one horizon, but there are {len(columns)} of --probability and "
            f"{len(horizons)} of --at. Give a column for each horizon, in the same order."
        )
    if options.event_free and not columns:
        raise InputError("--event-free would have no effect without --probability.")
    reading = ReadOptions.among(vars(options) | {"risk": [*columns, *options.risk]})
    if options.imputed_files:
        if options.imputation or len(options.files) < 2:
            raise InputError("--imputed-files needs several files, and no --imputation.")
        return [read_dataset([path], reading) for path in options.files]
    if (column := options.imputation) is None:
        return [read_dataset(options.files, reading)]
    if STANDARD_INPUT in (*options.files, options.outcomes):
        raise InputError("--imputation reads the files several times, so none can be -.")
    others = [one for one in reading.where if key(one[0]) != key(column)]
    datasets = []
    for value in values_of(column, options.files[0], reading, "imputation"):
        one = replace(reading, where=[*others, (column, value)])
        try:
            datasets.append(read_dataset(options.files, one))
        except InputError as error:
            raise InputError(f"In imputation {quote(value)}: {error} {ON_ORIGINAL}") from error
    return datasets


def models_of(dataset: Dataset, options: Namespace) -> dict[str, tuple[Model, Any]]:
    """Each model's place in the files, and its predictions. Risks are named after their column."""
    found: dict[str, tuple[Model, Any]] = {}
    n_files = sum(use == "predictions" for use, _ in dataset.files())
    for name, model in dataset.models.items():
        file, layout = model.records, model.records.layout
        columns = [layout.table.keys[i] for i in layout.risks]
        wanted = [key(one) for one in options.probability]
        column = None if model.risk_column is None else columns[model.risk_column]
        if column is not None and n_files == 1:
            name = layout.table.columns[layout.risks[columns.index(column)]]
        if column not in wanted:
            found[name] = model, model.prediction
        elif len(options.at) == 1:
            values: Any = model.prediction
            found[name] = model, Probability(values, at=options.at[0], survival=options.event_free)
        elif lacking := [x for x in options.probability if key(x) not in columns]:
            raise InputError(f"{file.name} has no column {quote(lacking[0])} (--probability).")
        elif column == wanted[0]:
            values = file.predictions[:, [columns.index(wanted[k]) for k in np.argsort(options.at)]]
            risks = Probability(values, at=sorted(options.at), survival=options.event_free)
            found["model" if n_files == 1 else file.name] = model, risks
    return found


def frame_of(dataset: Dataset, options: Namespace) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The outcomes and the design, and the name of each argument's column among them."""
    values = {role: dataset.outcomes.values[role] for role in ("time", "event")} | dataset.design()
    groups = {"by": options.by, "centres": options.centres}
    names = {role: groups.get(role) or flag(role) for role in values}
    frame = pd.DataFrame({names[role]: one for role, one in values.items()})
    layout = dataset.outcomes.layout
    for role in (role for role, name in groups.items() if name):
        codes = pd.Series(sorted(set(values[role])))
        order = pd.to_numeric(codes, errors="coerce").sort_values(kind="stable").index
        found = pd.Categorical(values[role], codes[order])  # so that centre 10 follows centre 9
        words = layout.table.value_labels.get(layout.roles[role], {})
        shown = {code: words.get(code, code) for code in codes}
        is_distinct = len({*shown.values(), "all"}) > len(shown)
        frame[names[role]] = found.rename_categories(shown) if is_distinct else found
    return frame, names
