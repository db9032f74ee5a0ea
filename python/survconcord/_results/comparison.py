"""The paired comparison of two results on the same subjects."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .._data.options import Settings
from .._errors import GridWarning, InputError, SurvConcordWarning, warn
from .._scalars import as_flag
from .._stored import public
from .._types import Floats
from .estimate import ConcordanceResult, Estimate
from .intervals import (
    ExactDegrees,
    critical_value,
    degrees_of_freedom,
    pvalue,
    standard_error,
    would_widen,
)
from .wording import one_row, too_narrow

# These say how curves are read, so a result on risk scores has no say in them.
_ON_CURVES = ("interpolation", "rank_by", "at")
# These describe the subjects and not the measure, so two cohorts may differ in them.
_OF_COHORT = (
    "censoring",
    "weighted",
    "n_strata",
    "n_clusters",
    "entry",
    "n_rows",
    "n_splits",
    "n_halves",
)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The difference ``a - b`` between two results, from ``compare``.

    Attributes
    ----------
    a, b
        The results compared.
    difference, standard_error
        If ``paired``, the error allows for both having been scored on the same subjects.
    pvalue
        Two-sided, for no difference: from the normal distribution or, if ``small_sample``, from t.
    """

    a: Estimate
    b: Estimate
    difference: float
    standard_error: float
    pvalue: float
    paired: bool = True
    small_sample: bool = False

    @property
    def covariance(self) -> Floats:
        """The 2-by-2 covariance matrix of the two estimates."""
        parts = [_contributions(self.a, "a"), _contributions(self.b, "b")]
        if not self.paired:
            return np.diag([part @ part for part in parts])
        covariance: Floats = np.stack(parts) @ np.stack(parts).T
        return covariance

    @property
    def degrees_of_freedom(self) -> float:
        """Those of the standard error. Two independent ones combine by Welch's rule."""
        of_a, of_b = _contributions(self.a, "a"), _contributions(self.b, "b")
        if self.paired and self.a.settings.n_halves:
            return ExactDegrees(self.a.settings.n_halves)
        if self.paired:
            return degrees_of_freedom(of_a - of_b, self.a.settings.n_clusters)
        degrees = np.array([self.a.degrees_of_freedom, self.b.degrees_of_freedom])
        shares = self.covariance.diagonal() / self.standard_error**2 if self.standard_error else 0.5
        return float(1 / np.sum(shares**2 / degrees))

    def confidence_interval(
        self, confidence_level: float = 0.95, *, small_sample: bool | None = None
    ) -> tuple[float, float]:
        """``(low, high)`` for the difference, symmetric about it; by default as it was tested."""
        small = self.small_sample if small_sample is None else as_flag(small_sample, "small_sample")
        degrees = self.degrees_of_freedom if small or self._from_halves else None
        margin = critical_value(confidence_level, degrees) * self.standard_error
        return self.difference - margin, self.difference + margin

    def to_dict(self, confidence_level: float = 0.95) -> dict[str, Any]:
        """The difference and its uncertainty, ready for JSON."""
        low, high = self.confidence_interval(confidence_level)
        return {
            "difference": self.difference,
            "standard_error": self.standard_error,
            "confidence_level": float(confidence_level),
            "ci_low": low,
            "ci_high": high,
            "pvalue": self.pvalue,
            "paired": self.paired,
            "small_sample": self.small_sample,
            "degrees_of_freedom": self.degrees_of_freedom,
        }

    def __repr__(self) -> str:
        low, high = self.confidence_interval()
        sizes = f"{self.a.n_subjects:,}" + f" and {self.b.n_subjects:,}" * (not self.paired)
        text = (
            f"{self._title}: {self.difference:+.4f} (95% CI {low:+.4f} to {high:+.4f}; "
            f"SE {self.standard_error:.4f}; p = {self.pvalue:.3g})\n"
            f"  {self.a.index} {self.a.estimate:.4f} minus {self.b.index} {self.b.estimate:.4f}, "
            f"on {sizes} subjects"
        )
        degrees = self.degrees_of_freedom
        if self.small_sample:
            return f"{text}\n  Small-sample interval and test, on {degrees:.1f} degrees of freedom"
        if self._from_halves:
            return f"{text}\n  Errors from random halves, on {degrees:.3g} degrees of freedom"
        if would_widen(self.standard_error, degrees):
            wider = "{:+.4f} to {:+.4f}".format(*self.confidence_interval(small_sample=True))
            p = pvalue(self.difference, self.standard_error, degrees)
            text += f"\n  {too_narrow()}: 95% CI {wider}; p = {p:.3g}"
        return text

    def _repr_html_(self) -> str:
        cells = {
            "difference": f"{self.difference:+.4f}",
            "95% CI": "{:+.4f} to {:+.4f}".format(*self.confidence_interval()),
            "SE": f"{self.standard_error:.4f}",
            "p": f"{self.pvalue:.3g}",
        }
        return one_row(self._title, cells, repr(self))

    @property
    def _from_halves(self) -> bool:
        return bool(self.a.settings.n_halves or self.b.settings.n_halves)

    @property
    def _title(self) -> str:
        return "Paired difference" if self.paired else "Unpaired difference"


def compare(
    a: Estimate, b: Estimate, *, paired: bool = True, small_sample: bool = False
) -> Comparison:
    """Test whether two models do equally well on the same subjects, or one in two cohorts.

    Paired results must come from the same outcomes, in the same order, and give every pair the same
    weight. So ``td_uno`` on curves can meet ``uno`` on risk scores, and ``antolini`` can meet
    ``harrell``, if both calls name one convention. Any other measure meets only itself.

    Parameters
    ----------
    a, b
        The results of two measures, or one of the numbers of two calibrations, such as ``slope``.
    paired
        ``False`` is for two cohorts or subgroups that share no subject and no cluster.
    small_sample
        Whether to allow for few events or clusters, by Student's t.

    Raises
    ------
    InputError
        If the outcomes or the settings differ, or a result has no standard error.
    """
    _contributions(a, "a"), _contributions(b, "b")
    paired, small_sample = as_flag(paired, "paired"), as_flag(small_sample, "small_sample")
    _check_like_for_like(a, b, paired)
    found = difference_of(a, b, paired, small_sample)
    if paired and found.pvalue < 0.05:
        _warn_of_early_ties(found)
    return found


def difference_of(a: Estimate, b: Estimate, paired: bool, small_sample: bool) -> Comparison:
    of_a, of_b = _contributions(a, "a"), _contributions(b, "b")
    difference = a.estimate - b.estimate
    error = standard_error(of_a - of_b if paired else np.concatenate([of_a, of_b]))
    found = Comparison(a, b, difference, error, pvalue(difference, error), paired, small_sample)
    if small_sample or found._from_halves:
        return replace(found, pvalue=pvalue(difference, error, found.degrees_of_freedom))
    return found


def _warn_of_early_ties(found: Comparison) -> None:
    """A paired test is so sensitive that a few pairs, tied before a grid starts, can decide it."""

    def loss(result: Estimate) -> float:
        if not isinstance(result, ConcordanceResult) or result.settings.interpolation != "previous":
            return 0.0
        table, weight = result._table, result._weighting()
        early = table["time"] < table["time"][table["tied"] < table["comparable"]].min(
            initial=np.inf
        )
        share = weight[early].sum() / weight.sum()
        return (
            share / (1 - share) * (result.estimate - result.settings.convention.tie_credit)
            if share < 1
            else 0.0
        )

    due = loss(found.b) - loss(found.a)
    if due / found.difference > 0.5:
        warn(
            f"About {due:+.4f} of the difference of {found.difference:+.4f} between "
            f"{found.a.index} and {found.b.index} comes from early events, whose pairs all tie "
            "because the curves have not moved by then. Pass `interpolation='linear'`, or use a "
            "finer grid.",
            GridWarning,
            "difference-from-grid",
        )


def _contributions(result: Estimate, name: str) -> Floats:
    if not isinstance(result, Estimate):
        raise InputError(
            f"`{name}` must be the result of an index, such as td_uno(...); "
            f"got a {type(result).__name__}.",
            name,
        )
    if result._contributions is None:
        raise InputError(f"`{name}` has no standard error{result._why_no_influence}.", name)
    return result._contributions


def _check_like_for_like(a: Estimate, b: Estimate, paired: bool) -> None:
    if not paired and a._fingerprint == b._fingerprint:
        warn(
            "`a` and `b` come from the same outcomes, so they are not independent and the "
            "unpaired error is wrong. Leave `paired` out.",
            SurvConcordWarning,
            "not-independent",
        )
    if paired and a._fingerprint != b._fingerprint and (a.settings.n_halves or b.settings.n_halves):
        raise InputError(
            "`a` and `b` must have their errors from the same halves of the same subjects. Put "
            "both models in one call of cross_validate.",
            "b",
        )
    if paired and a._fingerprint != b._fingerprint:
        raise InputError(
            "`a` and `b` come from different outcomes. Score both models on the same time, event, "
            "weights, strata and cluster, with the subjects in the same order. For two separate "
            "cohorts, pass `paired=False`.",
            "b",
        )
    if a._quantity.scale != b._quantity.scale:
        raise InputError(f"`a` ({a.index}) and `b` ({b.index}) are different measures.", "b")
    if (a.settings.censoring is None) != (b.settings.censoring is None):
        raise InputError(
            f"`a` ({a.index}) and `b` ({b.index}) weigh pairs differently: only one corrects for "
            "censoring. Compare td_uno with td_uno or uno, and antolini with antolini or harrell.",
            "b",
        )
    differing = []
    for name in (field.name for field in fields(Settings)):
        values = getattr(a.settings, name), getattr(b.settings, name)
        free = (name in _ON_CURVES and None in values) or (name in _OF_COHORT and not paired)
        if values[0] != values[1] and not free:
            shown = [getattr(value, "name", value) for value in values]
            differing.append(f"{name} ({shown[0]!r} and {shown[1]!r})")
    if differing:
        raise InputError(
            f"`a` and `b` have different settings: {', '.join(differing)}. Give both calls the "
            "same ones; the default convention is 'strict' on curves but 'survival' on scores.",
            "b",
        )
    own_groups = a.settings.censoring == "by-risk"  # each model then has weights of its own
    if (
        paired
        and not own_groups
        and not np.allclose(a._weighting(), b._weighting(), rtol=1e-9, atol=0)
    ):
        raise InputError(
            "`a` and `b` have different settings: their censoring weights differ. Give both calls "
            "the same `censoring`.",
            "b",
        )
