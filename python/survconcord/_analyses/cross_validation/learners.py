"""Each model fitted in each split, and what it predicts for the rows held out."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ..._adapters import sklearn
from ..._adapters.fitted import has_curves, predict_curves, predict_risks
from ..._adapters.forest import LeanForest
from ..._adapters.lifelines import as_frame
from ..._adapters.origin import comes_from, is_pandas
from ..._adapters.row_order import predict_in_order, take_rows
from ..._adapters.training import fitted_copy
from ..._data.checks import match_subjects
from ..._data.curve_forms import as_curves, has_own_grid
from ..._data.door import kind_of
from ..._data.fitted import curves_of, is_fitted, scores_of, warn_of_baseline
from ..._data.model_curves import model_curves
from ..._data.options import as_horizons
from ..._data.predictions import Kind, Probability
from ..._data.vectors import as_array, as_numbers, as_numeric, subject_labels
from ..._errors import (
    InputError,
    Note,
    SurvConcordWarning,
    collect_other_warnings,
    collect_warnings,
    issue,
    require,
)
from ..._types import Integers
from ..._waiting import counted
from ..models import is_curves_and_times
from .held_out import HeldOut, HeldOutRisks, Needs
from .memory import LESS_MEMORY, warn_of_kept_curves
from .splits import Split


class Fittable(Protocol):
    @property
    def fit(self) -> Callable[..., object]: ...


Done = TypeVar("Done")
Learner = Fittable | Callable[[Any, Any, Any, Any], object]


class Fit(NamedTuple):
    """What one model gave in one split, and what was warned of meanwhile."""

    predicted: HeldOut
    own_warnings: list[SurvConcordWarning]
    other_warnings: list[tuple[type[Warning], str]]


@dataclass(frozen=True)
class Training:
    """The arguments that fitting needs, as the user gave them. It travels to the workers."""

    X: Any
    time: Any
    event: Any
    entry: Any
    cause: int | None
    needs: Needs
    scores_risks: bool  # whether any measure looks at the level of the curves, and not only ranks

    def __post_init__(self) -> None:
        for name in ("X", "time", "event"):
            values = getattr(self, name)
            if not (hasattr(values, "shape") or comes_from(values, "pyarrow")):
                object.__setattr__(self, name, as_array(values, name))

    def run(self, name: str, model: Any, split: Split, seed: int | None, n_splits: int) -> Fit:
        with collect_other_warnings() as caught, collect_warnings() as held:
            try:
                if hasattr(model, "fit"):
                    found = self._of_estimator(model, split, seed, n_splits)
                else:
                    found = self._of_function(model, split, n_splits)
            except Exception as error:
                own = isinstance(error, InputError)
                reason = str(error) if own else f"{type(error).__name__}: {error}"
                reason += f". {LESS_MEMORY}" * isinstance(error, MemoryError)
                raise InputError(f"Model {name!r} failed in {split}: {reason}", "models") from error
        return Fit(found, held, [(type(x), str(x)) for x in caught])

    def _parts(self, split: Split) -> list[Any]:
        """The arguments of a learner that is a function."""
        given = [take_rows(values, split.train) for values in (self.X, self.time, self.event)]
        return [*given, take_rows(self.X, split.test)]

    def _of_estimator(self, learner: Any, split: Split, seed: int | None, n_splits: int) -> HeldOut:
        X, time, event, new_X = self._parts(split)
        entry = None if self.entry is None else as_numbers(self.entry, "entry")[split.train]
        outcomes = as_numbers(time, "time"), as_numbers(event, "event").astype(np.int64), entry
        fitted = fitted_copy(learner, X, outcomes, self.cause, seed)
        model, new_X = sklearn.final_step(fitted, new_X)
        if comes_from(model, "lifelines"):
            new_X = as_frame(new_X)
        is_known = any(comes_from(model, name) for name in ("lifelines", "sksurv", "hazardous"))
        if isinstance(model, LeanForest) or (is_known and has_curves(model)):
            if self.scores_risks:
                warn_of_baseline(model)
            curves = model_curves(model, new_X, self.cause)
            return self.needs.from_model(curves, len(split.test), n_splits)
        if not has_curves(model):
            return self._read(predict_risks(model, new_X), None, False, split.test)
        predictions, grid = predict_curves(model, new_X)
        is_numbered = is_pandas(grid, "RangeIndex") and self.needs.times is not None
        if is_numbered or (grid is None and not has_own_grid(predictions, len(split.test))):
            return self._read(predictions, self.needs.times, True, split.test)
        return self._read(predictions, grid, False, split.test)

    def _of_function(self, learner: Any, split: Split, n_splits: int) -> HeldOut:
        *given, new_X = self._parts(split)
        predictions, grid, shared = learner(*given, new_X), None, False
        if predictions is None:
            raise InputError("the function returned None. It must return its predictions.")
        if is_fitted(predictions):
            if (curves := curves_of(predictions, new_X, self.cause)) is None:
                return self._read(scores_of(predictions, new_X), None, False, split.test)
            if self.scores_risks:
                warn_of_baseline(predictions)
            return self.needs.from_model(curves, len(split.test), n_splits)
        if is_curves_and_times(predictions):
            predictions, grid = predictions
        elif _is_curves(predictions, split.test) and not has_own_grid(predictions, len(split.test)):
            grid, shared = self.needs.times, True
        labels = subject_labels(new_X)
        if labels is None or labels.is_unique:
            whole = predictions
            predictions = predict_in_order(
                lambda _: whole, new_X, lambda x, n: int(x.shape[1] == n)
            )
        return self._read(predictions, grid, shared, split.test)

    def _read(self, predictions: Any, grid: Any, used_times: bool, rows: Integers) -> HeldOut:
        labels = subject_labels(self.X)
        repeated = None if labels is None or labels[rows].is_unique else labels[rows]
        if isinstance(predictions, Probability):
            values = as_numeric(as_array(predictions.values, "risk"), "risk")
            match_subjects(None if labels is None else labels[rows], "risk", predictions.values)
            return HeldOutRisks(values, (as_horizons(predictions.at), predictions.survival))
        if grid is None and not _is_curves(predictions, rows):
            if repeated is not None:
                match_subjects(repeated, "risk", predictions)
            return HeldOutRisks(as_numbers(predictions, "risk", len(rows)))
        curves = as_curves(predictions, grid, len(rows), self.needs.wanted)
        if repeated is not None:
            match_subjects(repeated, "surv", curves)
        return self.needs.from_curves(curves, used_times)


def _is_curves(predictions: Any, rows: Integers) -> bool:
    return kind_of(predictions, "risk", len(rows)) is Kind.CURVES


@dataclass(frozen=True)
class Learners:
    """Named models that are yet to be fitted, with their data."""

    models: Mapping[str, Learner]
    training: Training
    n_jobs: int | None = None
    rng: np.random.Generator | None = None  # seeds the estimators whose `random_state` is None

    def __post_init__(self) -> None:
        if not (self.n_jobs is None or (isinstance(self.n_jobs, Integral) and self.n_jobs)):
            message = f"`n_jobs` must be a whole number other than 0; got {self.n_jobs!r}."
            raise InputError(message, "n_jobs")

    def seeds(self, n_splits: int) -> list[int | None]:
        return [
            None if self.rng is None else int(self.rng.integers(2**31)) for _ in range(n_splits)
        ]

    def fit(self, splits: Sequence[Split], progress: bool | None) -> dict[str, list[Fit]]:
        """By model, its fit in each split."""
        seeds = self.seeds(len(splits))
        tasks = [
            (name, model, split, seed, len(splits))
            for name, model in self.models.items()
            for split, seed in zip(splits, seeds, strict=True)
        ]
        done = in_processes(self.training.run, tasks, self.n_jobs)
        by_model: dict[str, list[Fit]] = {name: [] for name in self.models}
        with counted(done, len(tasks), "fit", progress) as bar:
            for fit, (name, *_) in zip(bar, tasks, strict=True):
                if not by_model[name]:
                    warn_of_kept_curves(name, fit.predicted, len(splits))
                by_model[name].append(fit)
        return by_model


def in_processes(
    function: Callable[..., Done], tasks: Iterable[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[Done]:
    """The results in order."""
    if n_jobs in (None, 1):
        return (function(*task) for task in tasks)
    joblib = require("joblib", "parallel")
    pool = joblib.Parallel(n_jobs, return_as="generator")
    done: Iterator[Done] = pool(joblib.delayed(function)(*task) for task in tasks)
    return done


def pass_on_warnings(name: str, fits: Sequence[Fit], splits: Sequence[Split]) -> list[str]:
    """Each kind once, since a worker's would be lost and a fit that went badly must be seen.

    Return what was said, for the report.
    """
    found: dict[object, tuple[Any, dict[str, None]]] = {}
    for fit, split in zip(fits, splits, strict=True):
        for own in (one for one in fit.own_warnings if not isinstance(one, Note)):
            found.setdefault(own.code, (own, {}))[1][str(split)] = None
        for kind, text in fit.other_warnings:  # these have no code, and may quote numbers
            found.setdefault((kind, text[:20]), ((kind, text), {}))[1][str(split)] = None
    told = []
    for warning, (first, *others) in found.values():
        subject = f"Model {name!r}, in {first}" + f" and {len(others)} more" * bool(others)
        if isinstance(warning, SurvConcordWarning):
            issue(warning := warning.about(subject, name))
            told.append(str(warning))
            continue
        kind, text = warning[0], f"{subject}: {warning[1]}"
        try:
            again = kind(text)
        except TypeError:  # a class of another library may need more than a text
            again = UserWarning(text)
        warnings.warn(again, stacklevel=4)
        if not issubclass(kind, DeprecationWarning | FutureWarning):  # these concern no number
            told.append(text)
    return told
