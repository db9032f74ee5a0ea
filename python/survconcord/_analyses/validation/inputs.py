"""The models, the outcomes and the groups of one data set, with any missing values settled."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._adapters.origin import comes_from, is_pandas
from ..._adapters.row_order import n_rows, take_rows
from ..._censoring.choice import CensoringCurves
from ..._data.cohort import Cohort
from ..._data.columns import BY_SUBJECT, column, with_outcomes
from ..._data.curve_forms import LazyCurves, as_curves, has_own_grid
from ..._data.door import kind_of, read_predictions
from ..._data.fitted import Fitted, as_named_frame, columns_of, is_fitted
from ..._data.model_curves import ModelCurves
from ..._data.options import Options
from ..._data.predictions import Kind, Predictions, Probability
from ..._data.vectors import as_array, check_alignment, subject_labels
from ..._errors import InputError, SurvConcordError, collect_other_warnings, collect_warnings
from ..._messages import by_language
from ..._types import Flags, Floats, Integers
from ..models import is_curves_and_times

_FEW_ROWS = 20  # with missing covariates, which show whether a model copes with them


@dataclass(frozen=True)
class PerImputation:
    """A model, or its predictions, for each imputed data set."""

    models: Sequence[Any]


def data_sets(data: Any) -> list[Any]:
    """A list of tables holds imputations. Anything else is one data set."""
    if isinstance(data, list | tuple) and data and all(hasattr(one, "shape") for one in data):
        return list(data) if all(len(one.shape) == 2 for one in data) else [data]
    return [data]


def named_models(models: Any) -> dict[str, Any]:
    if not isinstance(models, Mapping):
        name = models.values if isinstance(models, Probability) else models
        return {name if isinstance(name, str) else "model": models}
    if not models or not all(isinstance(name, str) for name in models):
        raise InputError(
            "`models` must be one model, or a dictionary from names to models.", "models"
        )
    return dict(models)


def of_imputation(models: Mapping[str, Any], k: int, n_imputations: int) -> dict[str, Any]:
    """A list of fits, or of predictions, holds one for each imputation."""
    chosen = dict(models)
    for name, model in models.items():
        if (
            isinstance(model, list)
            and model
            and (is_fitted(model[0]) or (n_imputations > 1 and _holds_many(model[0])))
        ):
            model = PerImputation(model)
        if isinstance(model, PerImputation):
            if len(model.models) != n_imputations:
                raise InputError(
                    f"Model {name!r} is a list of {len(model.models)}, which must be one for "
                    f"each data set; there are {n_imputations}. To compare models, name each.",
                    "models",
                )
            chosen[name] = model.models[k]
    return chosen


def _holds_many(item: Any) -> bool:
    return isinstance(item, tuple | Probability) or bool(getattr(item, "shape", ()))


@dataclass(frozen=True)
class Inputs:
    """Everything is for the rows that are kept, except the predictions in ``models``."""

    data: Any
    by_subject: dict[str, Any]  # the arguments of `as_cohort`, and any `by`, `centres` and `cv`
    names: dict[str, str]  # of those that were columns
    models: dict[str, Any]
    used_as_predictions: list[str]
    n_given: int
    kept: Integers | None  # None if no row was dropped
    all_labels: Any  # of the groups, for the dropped rows too

    @classmethod
    def of(
        cls,
        models: Mapping[str, Any],
        data: Any,
        y: Any,
        given: Mapping[str, Any],
        drop_missing: bool,
        are_learners: bool,
    ) -> "Inputs":
        frame = as_named_frame(data)
        data = data if frame is None else frame
        named = dict(given) | with_outcomes(given, y, [*models.values()], frame)
        by_subject = {k: column(frame, x, k) for k, x in named.items() if x is not None}
        by_subject = {
            k: x if hasattr(x, "take") and not comes_from(x, "polars") else _vector(x, k)
            for k, x in by_subject.items()
        }
        resolved = {name: column(frame, model, "models") for name, model in models.items()}
        used = [name for model in models.values() for name in _names_in(model)]
        names, n = {k: x for k, x in named.items() if isinstance(x, str)}, len(by_subject["time"])
        if data is not None and n_rows(data) != n:
            raise InputError(
                f"`data` must have a row for each of the {n} subjects; got {n_rows(data)}.", "data"
            )
        labels = {k: subject_labels(x) for k, x in by_subject.items()}
        check_alignment(**labels, data=subject_labels(data))
        found = cls(
            data,
            by_subject,
            names,
            resolved,
            used,
            n,
            None,
            by_subject.get("by", by_subject.get("centres")),
        )

        missing = {f"`{k}`": _is_missing(x, n) for k, x in by_subject.items()}
        for name, model in resolved.items():
            missing[f"model {name!r}"] = found._missing_for(model, are_learners, drop_missing)
        if not (counts := {k: int(x.sum()) for k, x in missing.items() if x.any()}):
            return found
        incomplete = np.logical_or.reduce(list(missing.values()))
        if not drop_missing or incomplete.all():
            option = by_language("`drop_missing=True`", r="na.action = na.omit")
            raise InputError(
                f"{incomplete.sum():,} of the {n:,} subjects have missing values, the first at "
                f"<position>: {', '.join(f'{x:,} for {k}' for k, x in counts.items())}. Impute "
                f"them and pass the list of data sets, or drop those subjects with {option}.",
                "data",
                (int(incomplete.argmax()),),
                "missing-values",
            )
        kept = np.flatnonzero(~incomplete)
        by_subject = {k: take_rows(x, kept) for k, x in by_subject.items()}
        return replace(
            found,
            data=None if data is None else take_rows(data, kept),
            by_subject=by_subject,
            kept=kept,
        )

    @property
    def follow_up(self) -> dict[str, Any]:
        return {name: self.by_subject.get(name) for name in BY_SUBJECT}

    @cached_property
    def covariates(self) -> Any:
        """What a model that is yet to be fitted may learn from."""
        if not is_pandas(self.data, "DataFrame"):
            return self.data
        others = [x for k, x in self.names.items() if k not in ("by", "strata")]
        others += [
            x
            for x in self.names.values()
            if x in self.data.select_dtypes(["object", "string", "category"])
        ]
        return self.data.drop(columns=[*others, *self.used_as_predictions])

    def n_dropped(self) -> dict[Any, int]:
        """In all, and from each group whose label they have."""
        if self.kept is None:
            return {}
        dropped: dict[Any, int] = {"all": self.n_given - len(self.kept)}
        if self.all_labels is not None:
            dropped |= Counter(np.delete(np.asarray(self.all_labels), self.kept).tolist())
        return dropped

    def censoring(self, censoring: Any) -> Any:
        """A G for each subject loses the dropped rows too."""
        if self.kept is None or not isinstance(censoring, CensoringCurves):
            return censoring
        return CensoringCurves(*self._kept_curves(censoring.surv, censoring.times, None))

    def read(
        self, name: str, times: Any, cohort: Cohort, options: Options, wanted: Floats
    ) -> Predictions:
        value, grid = self.models[name], None
        if isinstance(value, ModelCurves) and self.kept is not None:
            every = Fitted(value, None).curves("predictions", cohort, float(options.horizons[-1]))
            return every.of(every.name, value, self.kept, cohort)
        if is_fitted(value):
            if self.data is None and not isinstance(value, ModelCurves):
                raise InputError("A fitted model needs `data`, the subjects' covariates.", "models")
            value = Fitted(value, self.data)
        elif is_curves_and_times(value):
            value, grid = value
        kind = kind_of(value, "predictions", self.n_given, column_is_curve=grid is not None or None)
        if kind is Kind.CURVES and not isinstance(value, Fitted):
            grid = times if grid is None and not has_own_grid(value, self.n_given) else grid
            value, grid = (
                (value, grid) if self.kept is None else self._kept_curves(value, grid, wanted)
            )
        elif isinstance(value, Probability):
            value = replace(value, values=self._kept(value.values))
        elif not isinstance(value, Fitted):
            value = self._kept(value)
        return read_predictions(value, grid, kind, "predictions", cohort, options, wanted)

    def _kept(self, values: Any) -> Any:
        values = (
            values if is_pandas(values, "Series", "DataFrame") else as_array(values, "predictions")
        )
        wrong_size = values.shape[:1] != (self.n_given,)  # which the door then refuses
        if self.kept is not None and wrong_size:
            raise InputError(
                f"`predictions` must be for all the {self.n_given} subjects.", "predictions"
            )
        return values if self.kept is None else take_rows(values, self.kept)

    def _kept_curves(self, value: Any, grid: Any, wanted: Floats | None) -> tuple[Any, Floats]:
        assert self.kept is not None
        if isinstance(value, LazyCurves) and len(value) == self.n_given:
            return replace(value, X=take_rows(value.X, self.kept)), grid
        curves = as_curves(value, grid, self.n_given, wanted, "predictions")
        matrix = curves.rows(0, self.n_given)[self.kept]
        if curves.labels is None:
            return matrix, curves.times
        return pd.DataFrame(matrix, curves.labels[self.kept], curves.times), curves.times

    def _missing_for(self, model: Any, are_learners: bool, drop_missing: bool) -> Flags:
        none = np.zeros(self.n_given, np.bool_)
        if isinstance(model, ModelCurves) or (self.data is None and is_fitted(model)):
            return none
        if are_learners and (is_fitted(model) or callable(model)):
            copes = not (drop_missing or comes_from(model, "lifelines"))  # it may impute, or say so
            return none if copes else _is_missing(self.covariates, self.n_given)
        if is_fitted(model):
            names = columns_of(model, self.data)
            missing = _is_missing(self.data if names is None else self.data[names], self.n_given)
            return none if not missing.any() or self._copes(model, missing) else missing
        if is_curves_and_times(model):
            model = model[0]
        return _is_missing(model.values if isinstance(model, Probability) else model, self.n_given)

    def _copes(self, model: Any, missing: Flags) -> bool:
        """A pipeline may impute, and some trees need no imputing. Only predicting shows that."""
        rows = np.resize(np.flatnonzero(missing), _FEW_ROWS)
        few, cohort = (
            Fitted(model, take_rows(self.data, rows)),
            Cohort(np.ones(len(rows)), missing[rows]),
        )
        with suppress(SurvConcordError), collect_warnings(), collect_other_warnings():
            if few.kind() is Kind.SCORES:
                return not np.isnan(few.scores(cohort)).any()
            return not np.isnan(few.curves("predictions", cohort, 1.0).curves.sample()).any()
        return False


def _vector(values: Any, name: str) -> Any:
    """A list of labels stays as objects, since NumPy would spell a NaN among strings as "nan"."""
    is_labels = isinstance(values, list | tuple) and any(isinstance(x, str) for x in values)
    array = np.array(values, dtype=object) if is_labels else as_array(values, name)
    if array.ndim == 0:
        raise InputError(f"`{name}` must have a value for each subject, or name a column.", name)
    return array


def _names_in(model: Any) -> list[str]:
    names = model.values if isinstance(model, Probability) else model
    names = names if isinstance(names, list | tuple) else [names]
    return [name for name in names if isinstance(name, str)]


def _is_missing(values: Any, n: int) -> Flags:
    """By row. Whatever has no rows of subjects in memory is checked when it is read."""
    if isinstance(values, list) or comes_from(values, "polars"):
        values = as_array(values, "predictions")
    if not (isinstance(values, np.ndarray) or is_pandas(values, "Series", "DataFrame")):
        return np.zeros(n, np.bool_)
    if values.ndim == 2 and len(values) != n and values.shape[1] == n:
        values = values.T  # lifelines' curves are times by subjects
    if values.shape[:1] != (n,) or isinstance(values, np.memmap):
        return np.zeros(n, np.bool_)
    return np.asarray(np.asarray(pd.isna(values)).reshape(n, -1).any(axis=1))
