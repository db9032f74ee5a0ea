"""What can be refused, or warned of, before the wait for the fits."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..._data.cohort import Cohort
from ..._data.fitted import as_named_frame
from ..._data.vectors import as_array, check_alignment, subject_labels
from ..._errors import InputError, SurvConcordWarning, collect_warnings, warn
from .held_out import HeldOutCurves
from .learners import Learners
from .memory import MUCH, warn_of_memory
from .splits import Split

_BY_CHANCE = 20  # among so few rows, a covariate may follow the outcome
_IN_STEP = 0.995  # a rank correlation, which days keep when they are rounded to months
_TRIAL_ROWS = 1000


def check_learners(models: Any, X: Any, cohort: Cohort) -> None:
    if not (isinstance(models, Mapping) and models and all(isinstance(x, str) for x in models)):
        raise InputError(
            "`models` must be a dictionary from names to models, such as {'cox': CoxPHFitter()}.",
            "models",
        )
    for name, model in models.items():
        if isinstance(model, type):
            raise InputError(
                f"`models` must hold estimators or functions; {name!r} is a class. Make one of it: "
                f"{model.__name__}().",
                "models",
            )
        if not (hasattr(model, "fit") or callable(model)):
            raise InputError(
                f"`models` must hold estimators or functions; {name!r} is a "
                f"{type(model).__name__}. For predictions that are already made, use evaluate.",
                "models",
            )
    n = len(cohort)
    shape = getattr(X, "shape", None) or as_array(X, "X").shape
    if shape[:1] != (n,):
        got = shape or f"a {type(X).__name__}. Pass a DataFrame or an array"
        raise InputError(f"`X` must have a row for each of the {n} subjects; got {got}.", "X")
    check_alignment(time=cohort.labels, X=subject_labels(X))
    if any(hasattr(model, "fit") for model in models.values()):
        _look_for_outcomes(X, cohort)


def _look_for_outcomes(X: Any, cohort: Cohort) -> None:
    """lifelines' habit is one frame for all, and a model that saw it would look perfect."""
    frame = pd.DataFrame(X) if isinstance(X, np.ndarray) and X.ndim == 2 else as_named_frame(X)
    if frame is None or len(cohort) <= _BY_CHANCE:
        return
    ranks, alike = pd.Series(cohort.time).rank().to_numpy(), []
    flags = [x for x in (cohort.event, cohort.censored) if min(x.sum(), (~x).sum()) >= 10]
    for label, column in frame.select_dtypes(["number", "bool", "category"]).items():
        is_category = isinstance(column.dtype, pd.CategoricalDtype)
        values = (column.cat.codes if is_category else column).to_numpy(float, na_value=np.nan)
        for name, outcome in (("time", cohort.time), ("event", cohort.event)):
            if not is_category and np.array_equal(values, outcome):
                raise InputError(
                    f"Column {label!r} of `X` equals `{name}`, so the models would be given the "
                    "answer. Drop the outcomes from `X`.",
                    "X",
                )
        if any(_separates(values, flag) for flag in flags):
            alike.append(f"Column {label!r} of `X` tells exactly who had an event")
        elif cohort.spells is None and _in_step(values, ranks):  # a late row stops near its start
            alike.append(f"Column {label!r} of `X` puts the subjects in the order of `time`")
    if alike:
        warn(
            f"{'. '.join(alike)}. If that is the outcome in another form, the models are given "
            "the answer: drop it from `X`.",
            SurvConcordWarning,
            "outcome-in-covariates",
        )


def _separates(values: Any, flag: Any) -> bool:
    some, others = values[flag], values[~flag]
    return bool(some.min() > others.max() or some.max() < others.min())


def _in_step(values: Any, ranks: Any) -> bool:
    step = 1 + len(values) // 2000  # a sample tells as much
    own, ranks = pd.Series(values[::step]).rank().to_numpy(), ranks[::step]
    return bool(
        np.ptp(own) > 0 and np.ptp(ranks) > 0 and abs(np.corrcoef(own, ranks)[0, 1]) > _IN_STEP
    )


def warn_of_large_matrices(learners: Learners, split: Split, cohort: Cohort) -> None:
    """Try each function on a few rows, if a curve at every training time could exhaust the memory.

    The function itself makes that matrix, so afterwards it would be too late to say so.
    """
    if 8 * len(split.test) * len(split.train) < MUCH:
        return
    n_times = len(np.unique(cohort.time[split.train]))
    if 8 * len(split.test) * n_times < MUCH:
        return
    few = split.train[:: 1 + len(split.train) // _TRIAL_ROWS]
    trial, seen = split._replace(train=few, test=split.test[:10]), np.unique(cohort.time[few])
    for name, model in learners.models.items():
        if hasattr(model, "fit"):
            continue
        found = None
        with suppress(InputError), collect_warnings():  # it may need more rows than these
            found = learners.training.run(name, model, trial, None, 1).predicted
        if isinstance(found, HeldOutCurves) and found.n_given:
            grows = np.isin(found.grid, seen).mean() > 0.9 or found.n_given == len(seen)
            width = found.n_given * (n_times / len(seen) if grows else 1)
            warn_of_memory(name, "in each fold", 8 * len(split.test) * width)
