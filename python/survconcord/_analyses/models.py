"""Several named models: each is read once and scored, and what is said of it bears its name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from .._censoring.source import Censoring
from .._data.curve_forms import CurvesLike, has_own_grid
from .._data.door import PredictionsLike, kind_of, read_predictions, with_stated_horizon
from .._data.predictions import Kind, Predictions
from .._data.vectors import check_alignment
from .._errors import InputError, Note, SurvConcordWarning, collect_warnings, issue, no_effect
from .._results.estimate import Estimate
from .._results.tables import Key
from .._types import Numbers
from .plan import Plan, Request

Models = Mapping[str, PredictionsLike | tuple[CurvesLike, Numbers]]

_OF_PREDICTIONS = ("surv", "incidence", "risk", "predictions", "times", "models", "data")


@dataclass(frozen=True)
class Job:
    """One model's predictions, and the measures that are asked of them."""

    model: str
    predictions: Predictions
    requests: Sequence[Request]
    warnings: list[SurvConcordWarning] = field(default_factory=list)


@contextmanager
def on_behalf_of(model: str, warnings: list[SurvConcordWarning]) -> Iterator[None]:
    """Keep the warnings for ``warn_by_model``, and name the model in an error that concerns it."""
    with collect_warnings() as held:
        try:
            yield
        except InputError as error:
            if error.argument not in _OF_PREDICTIONS and error.code != "other-horizon":
                raise
            raise error.about(f"Model {model!r}", model) from None
    warnings += held


def with_horizon_of(models: Models, plan: Plan) -> Plan:
    """Where `at` is left out and any measure can take it, it is that of each ``Probability``."""
    _check_models(models)
    if plan.index is not None and not any("at" in one.options for one in plan.named):
        return plan
    return replace(plan, options=with_stated_horizon(plan.options, *models.values()))


def read_models(
    models: Models, times: Numbers | None, censoring: Censoring, plan: Plan
) -> list[Job]:
    """An option that no measure takes is an error."""
    cohort, jobs = censoring.cohort, []
    unused = plan.options.given | ({"censoring"} if censoring.is_given else set())
    unused |= set() if times is None else {"times"}
    for model, given in models.items():
        warnings: list[SurvConcordWarning] = []
        with on_behalf_of(model, warnings):
            value, grid = cast(Any, given if is_curves_and_times(given) else (given, None))
            kind = kind_of(value, "risk", len(cohort), column_is_curve=grid is not None)
            requests, name, wanted = plan.requests(kind, censoring), "risk", None
            if kind is Kind.CURVES:
                name = "surv" if cohort.cause is None else "incidence"
                if grid is None and times is not None and not has_own_grid(value, len(cohort)):
                    grid, unused = times, unused - {"times"}
                if grid is None and plan.options.rank_by != "hazard":
                    wanted = plan.times_read(censoring)
            predictions = read_predictions(value, grid, kind, name, cohort, plan.options, wanted)
        unused -= {option for one in requests for option in one.measure.uses(kind)}
        jobs.append(Job(model, predictions, requests, warnings))
    if "times" in unused:
        raise no_effect("times", ": every model is a risk score or brings its own grid")
    if unused:
        names = ", ".join(dict.fromkeys(one.measure.name for job in jobs for one in job.requests))
        raise no_effect(min(unused), f": none of the indices computed ({names}) takes it")
    # Outcomes without a pandas index cannot show that two models order the subjects differently.
    check_alignment(**{f"models[{job.model!r}]": job.predictions.labels for job in jobs})
    return jobs


def score_models(jobs: Iterable[Job], censoring: Censoring) -> dict[Key, Estimate]:
    results = {}
    for job in jobs:
        with on_behalf_of(job.model, job.warnings):
            for measure, options in job.requests:
                results[job.model, measure.name] = measure.estimate(
                    censoring, job.predictions, options
                )
    return results


def warn_by_model(
    jobs: Iterable[Job], others: Sequence[SurvConcordWarning] = ()
) -> tuple[str, ...]:
    """Give each warning once, with the models that it concerns. Return what was said.

    Several measures of one model tell of the same fault in slightly different words, so only the
    first warning with each code counts.
    """
    concerned: dict[str, tuple[SurvConcordWarning, list[str]]] = {}
    for job in jobs:
        first: dict[tuple[str, ...], SurvConcordWarning] = {}
        for warning in (one for one in job.warnings if not isinstance(one, Note)):
            first.setdefault((warning.code, *warning.arguments), warning)
        for warning in first.values():
            concerned.setdefault(warning.text, (warning, []))[1].append(repr(job.model))
    said = [
        warning.about(f"Model{'s' * (len(names) > 1)} {', '.join(names)}")
        for warning, names in concerned.values()
    ]
    said += {warning.code: warning for warning in reversed(others)}.values()
    for warning in said:
        issue(warning)
    return tuple(map(str, said))


def is_curves_and_times(prediction: Any) -> bool:
    """Two items may also be two subjects' scores or, in a list, two subjects' curves."""
    if not (isinstance(prediction, tuple | list) and len(prediction) == 2):
        return False
    if isinstance(prediction, list):
        return getattr(prediction[0], "ndim", None) == 2
    return not np.isscalar(prediction[0])


def _check_models(models: Mapping[str, Any]) -> None:
    if not isinstance(models, Mapping) or not models:
        got = "an empty one" if isinstance(models, Mapping) else type(models).__name__
        raise InputError(
            "`models` must be a dictionary from names to predictions, such as "
            f"{{'cox': risk, 'forest': (surv, times)}}; got {got}.",
            "models",
        )
    for name, prediction in models.items():
        if not isinstance(name, str):
            raise InputError(f"The names in `models` must be strings; got {name!r}.", "models")
        if prediction is None or np.isscalar(prediction) or hasattr(prediction, "fit"):
            raise InputError(
                f"`models` must hold predictions; {name!r} is a {type(prediction).__name__}. Pass "
                "what a fitted model returns, such as model.predict_survival_function(X).",
                "models",
            )
