"""One run of `survconcord validate`, from its flags to its output."""

import json
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import Validation, validation
from ..._counting.threads import set_num_threads
from ..._errors import InputError, SurvConcordError, collect_warnings
from ..._results.tables import csv_text, records
from ..._version import __version__
from ..files.dataset import Dataset
from ..files.events import cause_code
from ..score.findings import censoring_of
from ..score.messages import explain
from ..score.provenance import as_paragraphs, describe_files, notes
from ..score.run import deliver, on_reading, running
from .reading import ON_ORIGINAL, frame_of, models_of, read_imputations


def run(options: Namespace) -> None:
    """Read, validate, save and print."""
    with running(options):
        with collect_warnings() as doubts:
            datasets = read_imputations(options)
        set_num_threads(options.threads)
        with collect_warnings():  # the result holds them
            result = _validate(datasets, options)
        first = datasets[0]
        result = _with_reading(result, first, on_reading(first, doubts, options), options)
        warnings = result.notes[: result._n_warnings]
        outputs = {}
        if options.csv is not None:
            outputs[options.csv] = csv_text(result.table)
        if options.report is not None:
            outputs[options.report] = str(result.to_html())
        if options.save is not None:
            result.save(options.save)
        if options.json:
            text = _as_json(result, datasets)
        else:
            quiet = replace(result, notes=result.notes[len(warnings) :], _n_warnings=0)
            text = "\n\n".join([repr(quiet), *as_paragraphs(first, options.imputation)])
        deliver(text, outputs, warnings)


def _validate(datasets: list[Dataset], options: Namespace) -> Validation:
    each = [models_of(dataset, options) for dataset in datasets]
    if len({(len(one), x.n_dropped) for one, x in zip(each, datasets, strict=True)}) > 1:
        raise InputError(f"The imputations differ in their models or subjects. {ON_ORIGINAL}")
    by_model = zip(*([x for _, x in one.values()] for one in each), strict=True)
    models = {k: [*x] if x[1:] else x[0] for k, x in zip(each[0], by_model, strict=True)}
    frames, columns = zip(*(frame_of(dataset, options) for dataset in datasets), strict=True)
    given: dict[str, Any] = columns[0]
    if options.thresholds:
        given["thresholds"] = sorted(options.thresholds)
    if cuts := options.risk_groups:
        given["risk_groups"] = int(cuts[0]) if len(cuts) == 1 and cuts[0] > 1 else sorted(cuts)
    try:
        return validation(
            models,
            list(frames),
            at=sorted(options.at),
            cause=None if options.cause is None else cause_code(options.cause),
            tmin=options.tmin,
            censoring=censoring_of(datasets[0], options),
            calibration=options.calibration,
            confidence_level=options.confidence_level,
            small_sample=options.small_sample,
            **given,
        )
    except SurvConcordError as error:
        if len(datasets) > 1:  # a line of the first would mislead
            raise type(error)(str(error)) from error
        places = {name: place for name, (place, _) in each[0].items()}
        said = explain(error, replace(datasets[0], models=places))
        if (
            isinstance(error, InputError)
            and error.model
            and places[error.model].risk_column is None
        ):
            said = InputError(f"{said} If a column holds risks by a horizon, give --probability.")
        raise said from error


def _with_reading(
    result: Validation, dataset: Dataset, warnings: list[str], options: Namespace
) -> Validation:
    """Rows were dropped while the files were read, before their groups were known."""
    unknown = np.nan if dataset.n_dropped else 0
    dropped = [dataset.n_dropped if x == "all" else unknown for x in result.cohort["group"]]
    remarks = [x for x in notes(dataset) if not (options.imputation and x.startswith("--where"))]
    return result._after_reading(warnings, remarks, dropped)


def _as_json(result: Validation, datasets: list[Dataset]) -> str:
    tables = {
        name: records(table)
        for name, table in vars(result).items()
        if isinstance(table, pd.DataFrame) and name != "predictions"  # which the files hold
    }
    document = {
        "version": __version__,
        **tables,
        "warnings": result.notes[: result._n_warnings],
        "notes": result.notes,
        "methods": result.methods(),
        "files": describe_files(datasets[0]),
    }
    return json.dumps(document, indent=2, allow_nan=False)
