"""The numbers of each data set, pooled and put into the tables of a ``Validation``."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..._censoring.source import Censoring
from ..._data.options import Settings
from ..._data.predictions import Kind, Probabilities
from ..._errors import Note, SurvConcordWarning, collect_warnings, issue
from ..._measures.auc import AUC
from ..._results.tables import ERROR_COLUMNS
from ..._results.wording import listed
from . import figures
from .checks import is_apparent
from .figures import frame
from .inputs import Inputs
from .methods import Study
from .numbers import Key, Number, by_random_effects, by_rubin, differences
from .report.cells import ROWS
from .result import Validation
from .scoring import ALL, Design, Model, Scored

Name = TypeVar("Name", bound=Hashable)

_PLACE = {measure: k for k, measure in enumerate(ROWS)}  # as in the report
_POOLED = ["estimate", "ci_low", "ci_high", "prediction_low", "prediction_high", "tau", "n_centres"]
# What concerns the predictions or the outcomes has been said of everyone, with more power.
_OF_A_GROUP = (
    "few-followed",
    "depends-on-risk",
    "tiny-risk-set",
    "few-entered",
    "weights-do-not-add-up",
    "threshold-not-followed",
)


class Run(NamedTuple):
    """What is kept of one data set."""

    scored: Scored
    between_models: dict[tuple[Key, Key], Number]
    between_groups: dict[tuple[Key, Key], Number]
    apparent: Mapping[Key, float] | None
    predictions: list[pd.DataFrame]
    settings: Settings
    has_curves: bool
    on_training_data: tuple[str, ...]  # the models that were fitted on the scored subjects


def finish(
    scored: Scored,
    apparent: Mapping[Key, float] | None,
    censoring: Censoring,
    models: Mapping[str, Model],
    design: Design,
    inputs: Inputs,
) -> Run:
    """Take the differences and the predicted risks, and let go of the subjects' influence."""
    cohort, numbers = censoring.cohort, scored.numbers
    n_clusters = cohort.design["n_clusters"]
    of_groups = {
        key: x for key, x in numbers.items() if key.group is not ALL and "by" in inputs.by_subject
    }
    between = differences(numbers, False, n_clusters), differences(of_groups, True, n_clusters)
    scored.numbers = {key: number._replace(parts=None) for key, number in numbers.items()}

    labels = getattr(inputs.data, "index", None) if hasattr(inputs.data, "iloc") else inputs.kept
    rows = cohort.given_row[cohort.scored]
    subjects, risks = rows if labels is None else np.asarray(labels)[rows], []
    for name, (predictions, _) in models.items():
        for at in design.horizons.tolist() if predictions.kind is not Kind.SCORES else ():
            if not isinstance(predictions, Probabilities) or predictions.states(at):
                with collect_warnings():
                    (risk,) = predictions.risk_at(
                        design.quick.options(at, models[name].interpolation)
                    )
                model = pd.Categorical.from_codes(
                    np.full(len(rows), [*models].index(name), np.int16), pd.Index([*models])
                )
                risks.append(
                    pd.DataFrame(
                        {"subject": subjects, "model": model, "at": at, "risk": risk[cohort.scored]}
                    )
                )
    settings = AUC.settle(
        design.options(float(design.horizons[-1]), None), Kind.SCORES, censoring
    ).settings
    has_curves = any(
        x.predictions.kind is Kind.CURVES and x.interpolation == "linear" for x in models.values()
    )
    seen = [k for k, x in models.items() if is_apparent(x.predictions, design.horizons[-1])]
    return Run(scored, *between, apparent, risks, settings, has_curves, tuple(seen))


def as_validation(
    runs: Sequence[Run],
    said: list[SurvConcordWarning],
    cohort: pd.DataFrame,
    study: Study,
    level: float,
) -> Validation:
    numbers = _pooled([run.scored.numbers for run in runs])
    left_out: dict[Key, str] = {}
    for run in runs:
        left_out |= dict.fromkeys(
            run.scored.numbers.keys() - numbers.keys(), "some imputations give no estimate"
        )
    for run in runs:
        left_out |= run.scored.left_out
    place = {
        key[:3]: k
        for k, key in enumerate(dict.fromkeys(key._replace(measure="") for key in numbers))
    }
    keys = sorted(numbers, key=lambda key: (place[key[:3]], _PLACE[key.measure]))
    table = frame(
        [[*key, *numbers[key].cells(level)] for key in keys],
        *Key._fields,
        "estimate",
        *ERROR_COLUMNS,
    )
    if runs[0].apparent is not None:
        table["apparent"] = [np.mean([(run.apparent or {})[key] for run in runs]) for key in keys]

    def in_order(found: Mapping[tuple[Key, Key], Number]) -> list[tuple[Key, Key, list[float]]]:
        pairs = sorted(
            found, key=lambda x: (place[x[0][:3]], place[x[1][:3]], _PLACE[x[0].measure])
        )
        return [(a, b, [*found[a, b].cells(level), found[a, b].pvalue]) for a, b in pairs]

    of_models = in_order(_pooled([run.between_models for run in runs]))
    of_groups = in_order(_pooled([run.between_groups for run in runs]))
    cells = "at", "measure", "difference", *ERROR_COLUMNS, "pvalue"
    pooled, unpooled = _over_centres(
        {key: numbers[key] for key in keys} if study.centres else {}, level
    )
    warnings = _warnings(runs, said)
    for warning in warnings:
        issue(warning)
    texts = [*map(str, warnings)]
    notes = [
        text if len(models) == study.n_models else f"Model {listed(map(repr, models))}: {text}"
        for text, models in runs[0].scored.notes.items()
        if not any(text in one for one in texts)
    ]
    return Validation(
        table=table,
        cohort=cohort,
        differences=frame(
            [[a.model, *b, *x] for a, b, x in of_models], "model_a", "model_b", "group", *cells
        ),
        group_differences=frame(
            [[*a[:2], *b[1:], *x] for a, b, x in of_groups], "model", "group_a", "group_b", *cells
        ),
        pooled=pooled,
        predictions=_predictions(runs),
        left_out=frame(
            [[*key, reason] for key, reason in left_out.items()], *Key._fields, "reason"
        ),
        **{
            name: figures.joined(name, [run.scored.tables.get(name, []) for run in runs], level)
            for name in figures.LAYOUTS
        },
        notes=(*texts, *notes, *unpooled),
        confidence_level=level,
        _n_warnings=len(texts),
        _study=vars(study),
    )


def _predictions(runs: Sequence[Run]) -> pd.DataFrame:
    if not (parts := [one for run in runs for one in run.predictions]):
        return frame([], "subject", "model", "at", "risk")
    table = pd.concat(parts, ignore_index=True)
    if len(runs) > 1:
        sizes = [sum(map(len, run.predictions)) for run in runs]
        table["imputation"] = np.arange(1, len(runs) + 1).repeat(sizes)
    return table


def _pooled(imputations: Sequence[Mapping[Name, Number]]) -> dict[Name, Number]:
    """Those that every imputation has."""
    names = [name for name in imputations[0] if all(name in one for one in imputations)]
    return {name: by_rubin([one[name] for one in imputations]) for name in names}


def _over_centres(numbers: Mapping[Key, Number], level: float) -> tuple[pd.DataFrame, list[str]]:
    """The pooled table, and a note if an estimate could not enter it."""
    by_measure: dict[tuple[str, float, str], list[Number]] = {}
    for key, number in numbers.items():
        if key.group is not ALL and not np.isnan(number.error) and key.measure != "null_brier":
            by_measure.setdefault((key.model, key.at, key.measure), []).append(number)
    found = {key: by_random_effects(own, level) for key, own in by_measure.items()}
    table = frame([[*key, *x] for key, x in found.items() if x], "model", "at", "measure", *_POOLED)
    n_lost = sum(len(by_measure[key]) - (int(x[-1]) if x else 0) for key, x in found.items())
    note = (
        f"{n_lost:,} of the centres' estimates were not pooled: they lie at a bound, such as a "
        "C-index of 1, or no other centre has one. The pooled table gives the number of centres."
    )
    return table, [note] * bool(n_lost)


def _warnings(runs: Sequence[Run], said: Sequence[SurvConcordWarning]) -> list[SurvConcordWarning]:
    """Each kind once for a model, with the groups that it concerns; and once for models alike."""
    first: dict[Hashable, tuple[str, SurvConcordWarning, dict[Any, None]]] = {}
    for (model, group), warnings in (item for run in runs for item in run.scored.warnings.items()):
        for one in warnings:
            if not isinstance(one, Note) and (group is ALL or one.code in _OF_A_GROUP):
                kind = model, one.code, one.arguments if group is ALL else None
                first.setdefault(kind, (model, one, {}))[2][group] = None
    models: dict[tuple[str, str], tuple[SurvConcordWarning, list[str]]] = {}
    for model, warning, (group, *others) in first.values():
        where = "" if group is ALL else f", in group {group}"
        where += f" (and likewise in {listed(map(str, others))})" if others else ""
        models.setdefault((warning.text, where), (warning, []))[1].append(repr(model))
    general = {one.text: one for one in said if not isinstance(one, Note)}
    return [*general.values()] + [
        warning.about(f"Model{'s' * (len(names) > 1)} {', '.join(names)}{where}")
        for (_, where), (warning, names) in models.items()
    ]
