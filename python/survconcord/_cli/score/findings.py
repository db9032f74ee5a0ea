"""Score a dataset as the flags ask."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from ... import (
    CONVENTIONS,
    BootstrapResult,
    CensoringCurves,
    Evaluation,
    bootstrap,
    evaluate,
)
from ..._errors import (
    CensoringError,
    NoComparablePairsError,
    SurvConcordError,
    SurvConcordWarning,
    collect_warnings,
    warn,
)
from ..files.dataset import Dataset
from ..files.events import cause_code
from .messages import explain

_OPTIONS = ("convention", "tmin", "tmax", "eps", "interpolation", "rank_by", "cause", "censoring")
_SETTINGS = (
    *_OPTIONS,
    "at",
    "se",
    "calibration",
    "confidence_level",
    "small_sample",
    "bootstrap",
    "seed",
    "drop_missing",
)


@dataclass(frozen=True)
class Scorecard:
    """All that a run found.

    ``arguments`` are the library's options as they were passed, and ``settings`` are the flags.
    """

    dataset: Dataset
    arguments: dict[str, Any]
    settings: dict[str, Any]
    main: Evaluation
    at_horizon: Evaluation | None
    resampled: BootstrapResult | None
    warnings: list[str]

    @property
    def evaluations(self) -> list[Evaluation]:
        return [self.main] if self.at_horizon is None else [self.main, self.at_horizon]

    @property
    def horizon_heading(self) -> str:
        return f"Curves compared at time {self.settings['at']:g}"


def score(dataset: Dataset, options: Namespace) -> Scorecard:
    """Compute every index that suits the models, with their differences."""
    curves: Any = {
        name: m.prediction for name, m in dataset.models.items() if m.risk_column is None
    }
    models: Any = {name: model.prediction for name, model in dataset.models.items()}
    arguments = _arguments(dataset, options, None if curves else "survival")
    convention = arguments.get("convention", "strict")
    draws: dict[str, Any] = (
        {}
        if options.bootstrap is None
        else {"n_resamples": options.bootstrap, "rng": options.seed or 0}
    )
    level, small = options.confidence_level, options.small_sample

    at_horizon = resampled = None
    try:
        with collect_warnings() as held:
            given = arguments | {"se": options.se, "confidence_level": level, "small_sample": small}
            ranks_at = options.at is not None and options.cause is None and bool(curves)
            try:
                own: Any = {"calibration": options.calibration or "cox"} | (
                    {} if options.at is None else draws
                )
                main = evaluate(models=models, at=options.at, **given, **own)
            except (NoComparablePairsError, CensoringError) as error:
                if not ranks_at:
                    raise
                # Curves can be ranked at any time, even one that follow-up does not reach.
                main = evaluate(models=models, **given)
                warn(
                    f"The AUC, the Brier score and calibration are left out. {error.text}",
                    SurvConcordWarning,
                    "horizon-left-out",
                )
            if ranks_at:
                weighs = CONVENTIONS[convention].weight_sides is not None
                given |= {"at": options.at, "rank_by": "survival"}
                if not weighs:
                    given |= {"censoring": None, "eps": None}
                index = ["uno_at"] * weighs + ["harrell_at"]
                at_horizon = evaluate(models=curves, index=index, **given)
            if draws:
                at = None if main.by_time is None else options.at
                resampled = bootstrap(
                    models=models, confidence_level=level, at=at, **draws, **arguments
                )
    except SurvConcordError as error:
        raise explain(error, dataset) from error
    warnings = list(dict.fromkeys(map(str, held)))
    settings = {name: x for name, x in vars(options).items() if name in _SETTINGS}
    settings["convention"] = convention
    return Scorecard(dataset, arguments, settings, main, at_horizon, resampled, warnings)


def _arguments(
    dataset: Dataset, options: Namespace, default_convention: str | None
) -> dict[str, Any]:
    arguments = {
        **{name: vars(options)[name] for name in _OPTIONS},
        **{name: dataset.outcomes.values[name] for name in ("time", "event")},
        "convention": options.convention or default_convention,
        "cause": None if options.cause is None else cause_code(options.cause),
        "censoring": censoring_of(dataset, options),
        **dataset.design(),
    }
    return {name: value for name, value in arguments.items() if value is not None}


def censoring_of(dataset: Dataset, options: Namespace) -> Any:
    if dataset.training is not None:
        values = dataset.training.values
        strata = [values["strata"]] if "strata" in values else []
        return (values["time"], values["event"] > 0, *strata)
    file = dataset.censoring_curves
    return options.censoring if file is None else CensoringCurves(file.predictions, file.grid)
