"""Subgroups and centres, and the table that describes the cohort."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._censoring.estimated import estimated_from
from ..._censoring.kaplan_meier import fit_kaplan_meier
from ..._censoring.source import Censoring
from ..._data.cohort import Cohort
from ..._data.vectors import as_groups
from ..._errors import CensoringError, InputError, NoComparablePairsError, collect_warnings
from ..._measures.horizons import observed_status
from ..._types import Floats, Integers
from .scoring import ALL, Design, Model, Scored, score_group, why_unscored

_COLUMNS = """group at subjects events competing censored at_risk observed_risk median_follow_up
    dropped note"""


@dataclass(frozen=True)
class Groups:
    """Without ``by`` or ``centres`` there are no labels, and only the whole cohort is scored."""

    labels: list[Any]
    codes: Integers

    @classmethod
    def of(cls, values: Any, argument: str, n: int) -> "Groups":
        if values is None:
            return cls([], np.empty(0, np.int64))
        codes: Integers
        if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):  # keep its order
            found = pd.Categorical(values).remove_unused_categories()
            codes, labels = found.codes.astype(np.int64), found.categories.to_numpy()
        else:
            codes, labels = as_groups(values, argument, n)
        if ALL in labels.tolist():
            raise InputError(
                f"`{argument}` cannot have the label 'all', which stands for everyone.", argument
            )
        if len(labels) > max(n / 2, 20):
            raise InputError(
                f"`{argument}` has {len(labels):,} values among {n:,} subjects. Cut a continuous "
                "variable into a few groups first.",
                argument,
            )
        return cls(
            [int(x) if isinstance(x, float) and x.is_integer() else x for x in labels.tolist()],
            codes,
        )

    def take(self, rows: Integers) -> "Groups":
        return Groups(self.labels, self.codes[rows]) if self.labels else self

    def each(self, censoring: Censoring) -> Iterator[tuple[Any, Censoring, Integers]]:
        """Each group's label, its weights, and its rows in the cohort of ``censoring``."""
        cohort = censoring.cohort
        if not self.labels:
            return
        codes = np.where(cohort.scored, self.codes[cohort.given_row], -1)
        for code, label in enumerate(self.labels):
            if len(rows := np.flatnonzero(codes == code)):
                own = censoring.memo.once(("group", code), partial(censoring.take, rows))
                yield label, own, rows

    def score(self, censoring: Censoring, models: Mapping[str, Model], design: Design) -> Scored:
        scored = Scored()
        score_group(scored, ALL, censoring, models, design)
        for label, own, rows in self.each(censoring):
            taken = {name: model.take(rows, own.cohort) for name, model in models.items()}
            score_group(scored, label, own, taken, design)
        return scored

    def describe(
        self, censoring: Censoring, horizons: Floats, n_dropped: Mapping[Any, int]
    ) -> pd.DataFrame:
        sources = [(ALL, censoring), *((label, own) for label, own, _ in self.each(censoring))]
        rows = []
        for label, source in sources:
            cohort, median = source.cohort, _median_follow_up(source.cohort)
            own = estimated_from(cohort) if source.is_given else source
            for at in horizons.tolist():
                by_then, risk = cohort.time <= at, np.nan
                with suppress(NoComparablePairsError, CensoringError), collect_warnings():
                    cases, controls = observed_status(own, at, se=True).totals
                    risk = cases / (cases + controls)
                competing = (
                    0 if cohort.competing is None else int(np.sum(cohort.competing & by_then))
                )
                lost = int(np.sum(cohort.censored & cohort.passing & (cohort.time < at)))
                reason = None if label is ALL else why_unscored(cohort, at)
                counts = *cohort.sizes(at), competing, lost, cohort.n_followed(at)
                note = f"No estimates, since {reason}." if reason else ""
                rows.append((label, at, *counts, risk, median, n_dropped.get(label, 0), note))
        return pd.DataFrame(rows, columns=_COLUMNS.split())


def _median_follow_up(cohort: Cohort) -> float:
    """By the reverse Kaplan-Meier method, on the time since entry. NaN if it is not reached."""
    if any(x is not None for x in (cohort.entry, cohort.strata, cohort.tmin)):
        failed = ~cohort.censored | (False if cohort.failed_early is None else cohort.failed_early)
        duration = cohort.time - (0 if cohort.entry is None else cohort.entry)
        cohort = Cohort(duration, failed, weights=cohort.weights)
    followed = fit_kaplan_meier(cohort.timeline, censoring_first=False).survival[:-1]
    half = followed <= 0.5 + 1e-12
    return float(cohort.timeline.time[half.argmax()]) if half.any() else np.nan
