"""Internal validation of models that are yet to be fitted: in folds, or by the bootstrap."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from ..._censoring.source import Censoring
from ..._data.cohort import Cohort
from ..._data.resamples import multiplicities
from ..._data.vectors import as_groups
from ..._errors import InputError, SurvConcordError, SurvConcordWarning, collect_warnings, warn
from ..._scalars import as_count
from ..._types import Integers
from ..._waiting import counted
from ..cross_validation.checks import warn_of_large_matrices
from ..cross_validation.halves import as_n_halves, cross_validate_halves
from ..cross_validation.learners import Learners, in_processes, pass_on_warnings
from ..cross_validation.pooling import Pooled, fit_and_pool, read_held_out
from ..cross_validation.splits import Split, as_splits
from ..plan import Plan
from .groups import Groups
from .numbers import Key, from_halves
from .scoring import ALL, Design, Model, Scored, harrell_of

_MEMORISES = 0.04  # how far a corrected C-index may lie above that on the subjects left out


@dataclass(frozen=True)
class Internal:
    learners: Learners
    fixed: Mapping[str, Model]  # predictions that are scored beside the learners'
    order: list[str]
    censoring: Censoring
    groups: Groups
    design: Design
    progress: bool | None

    def cross_validate(
        self, splits: list[Split], n_halves: int | None, rng: np.random.Generator
    ) -> tuple[Scored, Censoring, dict[str, Model]]:
        """Also returns the pooled folds, and the predictions for their rows."""
        options = replace(
            self.design.options(float(self.design.horizons[-1]), "previous"), progress=self.progress
        )
        warn_of_large_matrices(self.learners, splits[0], self.censoring.cohort)
        pooled = fit_and_pool(
            self.learners, splits, self.censoring, Plan(replace(options, rank_by="survival"), True)
        )
        models = self._in_folds(pooled)
        scored = self.groups.score(pooled.censoring, models, self.design)
        if n_halves is not None:

            def in_half(half: Pooled) -> dict[Hashable, float]:
                found = self.groups.score(
                    half.censoring, self._in_folds(half), self.design.quick
                ).numbers
                return {key: found[key].value if key in found else np.nan for key in scored.numbers}

            count, how = as_n_halves(n_halves, self.censoring.cohort), (rng, self.progress)
            halves = cross_validate_halves(
                self.learners, splits, self.censoring, pooled.jobs, in_half, count, *how
            )
            for key, number in scored.numbers.items():
                if number.parts is not None:
                    scored.numbers[key] = from_halves(number, halves.terms[key])
        return scored, pooled.censoring, models

    def _in_folds(self, pooled: Pooled) -> dict[str, Model]:
        cohort = pooled.censoring.cohort
        models = {job.model: Model(job.predictions, "previous") for job in pooled.jobs}
        models |= {name: model.take(cohort.given_row, cohort) for name, model in self.fixed.items()}
        return {name: models[name] for name in self.order}

    def correct_for_optimism(
        self, resamples: list[Integers]
    ) -> tuple[Scored, dict[Key, float], dict[str, Model]]:
        """Also returns the apparent values, and the predictions of the fits on all the data."""
        everyone = np.arange(len(self.censoring.cohort))
        whole, models = _Resample(0, 0, everyone, everyone), dict(self.fixed)
        for name, fits in self.learners.fit([whole], progress=False).items():
            pass_on_warnings(name, fits, [whole])
            models[name] = self._read(name, fits[0].predicted, whole)
        models = {name: models[name] for name in self.order}
        scored = self.groups.score(self.censoring, models, self.design)
        apparent = {key: number.value for key, number in scored.numbers.items()}

        splits = [_Resample(1, k, rows, everyone) for k, rows in enumerate(resamples, 1)]
        seeds = self.learners.seeds(len(splits))
        tasks = [
            (name, *pair)
            for name in self.learners.models
            for pair in zip(splits, seeds, strict=True)
        ]
        found: dict[Hashable, list[float]] = {}
        failures: dict[str, list[str]] = {}
        with counted(
            in_processes(self._optimism, tasks, self.learners.n_jobs),
            len(tasks),
            "resample",
            self.progress,
        ) as bar:
            for one, (name, *_) in zip(bar, tasks, strict=True):
                if isinstance(one, str):
                    failures.setdefault(name, []).append(one)
                    continue
                for key, value in one.items():
                    found.setdefault(key, []).append(value)
        for name, reasons in failures.items():
            _tell_of_failures(name, reasons, len(splits))
        for key, number in [*scored.numbers.items()]:
            if key.model in self.fixed or key.measure in ("observed", "null_brier", "ici_noise"):
                continue
            if len(found.get(key, ())) < len(splits) / 2:
                del scored.numbers[key]
                scored.left_out[key] = "it could not be computed in most of the resamples"
            else:
                corrected = np.clip(number.value - np.mean(found[key]), *number.limits)
                scored.numbers[key] = number._replace(value=float(corrected))
        self._warn_of_memorising(scored, found)
        return scored, apparent, models

    def _read(self, name: str, predicted: Any, split: Split) -> Model:
        options = self.design.options(float(self.design.horizons[-1]), "previous")
        cohort, needs = self.censoring.cohort, self.learners.training.needs
        return Model(read_held_out(name, predicted, split, cohort, needs, options), "previous")

    def _optimism(self, name: str, split: Split, seed: int | None) -> dict[Hashable, float] | str:
        """Each score on the resample less that on the data; or why the resample failed."""
        cohort, design = self.censoring.cohort, self.design.quick
        drawn = np.bincount(split.train, minlength=len(cohort))
        try:
            with collect_warnings():
                fit = self.learners.training.run(name, self.learners.models[name], split, seed, 1)
                model = {name: self._read(name, fit.predicted, split)}
                own = self._on_resample(name, model[name], split.train, drawn).numbers
                others = self.groups.score(self.censoring, model, design).numbers
                left_out = harrell_of(
                    model[name], self.censoring.reweigh(cohort.case_weights * (drawn == 0)), design
                )
        except SurvConcordError as error:
            return str(error)
        found: dict[Hashable, float] = {
            key: own[key].value - others[key].value for key in own if key in others
        }
        return found | {name: left_out}

    def _on_resample(self, name: str, model: Model, rows: Integers, drawn: Integers) -> Scored:
        """Efron's rule for ties tells copies from weights, but a subject's spells cannot repeat."""
        cohort, groups = self.censoring.cohort, self.groups
        if cohort.entry is None:
            resample = self.censoring.take(rows)
            model, groups = model.take(rows, resample.cohort), groups.take(rows)
        else:
            resample = self.censoring.reweigh(cohort.case_weights * drawn)
        return groups.score(resample, {name: model}, self.design.quick)

    def _warn_of_memorising(self, scored: Scored, found: Mapping[Hashable, list[float]]) -> None:
        for name in self.learners.models:
            corrected = scored.numbers.get(
                Key(name, ALL, float(self.design.horizons[-1]), "harrell")
            )
            values = np.array(found.get(name, ()))
            if (
                corrected
                and np.isfinite(values).any()
                and corrected.value > (unseen := np.nanmean(values)) + _MEMORISES
            ):
                warn(
                    f"Model {name!r} has a corrected Harrell's C of {corrected.value:.3f}, but of "
                    f"only {unseen:.3f} on the subjects that each resample left out. The optimism "
                    "bootstrap corrects too little for a model that memorises its data. Use `cv`.",
                    SurvConcordWarning,
                    "memorises",
                )


class _Resample(Split):
    def __str__(self) -> str:
        return f"resample {self.fold}" if self.repeat else "the fit on all the data"


def _tell_of_failures(name: str, reasons: list[str], n_resamples: int) -> None:
    failed = f"{len(reasons):,} of the {n_resamples:,} resamples failed for model {name!r}"
    if len(reasons) > n_resamples / 2:
        raise InputError(f"{failed}. The first: {reasons[0]}", "optimism")
    warn(
        f"{failed}, and were left out. The first: {reasons[0]}",
        SurvConcordWarning,
        "resamples-failed",
    )


def as_resamples(optimism: Any, cohort: Cohort, rng: np.random.Generator) -> list[Integers]:
    """From their number, or their rows. Clusters are drawn whole."""
    n = len(cohort)
    if isinstance(optimism, Real):
        units = (
            cohort.units
            if cohort.units is None
            else np.unique(cohort.units, return_inverse=True)[1]
        )
        draws = islice(multiplicities(n, None, units, rng), as_count(optimism, "optimism"))
        return [np.arange(n).repeat(drawn) for drawn in draws]
    resamples = [np.asarray(rows) for rows in optimism] if np.iterable(optimism) else []
    if not resamples or not all(
        rows.ndim == 1
        and len(rows)
        and rows.dtype.kind in "iu"
        and 0 <= rows.min() <= rows.max() < n
        for rows in resamples
    ):
        message = "`optimism` must be a number of resamples, or a list of each one's row positions."
        raise InputError(message, "optimism")
    return resamples


def leaving_out_each(values: Any, cohort: Cohort) -> list[Split]:
    codes, labels = as_groups(values, "cv", len(cohort))
    if len(labels) < 2:
        raise InputError("`cv` names a column with one value, so nothing is left to fit on.", "cv")
    pairs = [(np.flatnonzero(codes != k), np.flatnonzero(codes == k)) for k in range(len(labels))]
    return as_splits(pairs, 1, cohort, None, np.random.default_rng())
