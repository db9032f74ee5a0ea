"""What every measure returns: an estimate, and each subject's influence on it."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._data.cohort import Cohort
from .._data.options import Settings
from .._errors import InputError
from .._scalars import as_flag
from .._stored import measure_named, public
from .._types import Floats
from . import prose, wording
from .intervals import ExactDegrees, degrees_of_freedom, interval, standard_error, would_widen
from .wording import Quantity

if TYPE_CHECKING:
    import pandas as pd

Table = dict[str, NDArray[Any]]
Result = TypeVar("Result", bound="Estimate")


@dataclass(frozen=True)
class Finding:
    """What the function of a measure returns."""

    value: float
    influence: Floats | None  # the derivative in each row's case weight, if `se` asked for it
    table: Table = field(default_factory=dict)
    n_floored: int = 0


@public
@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The value of a measure, its uncertainty and the settings used.

    It is immutable, can be pickled, and holds no reference to the predictions.

    Attributes
    ----------
    index
        The name of the function that made it.
    estimate
        The value; ``float(result)`` gives the same.
    standard_error
        From per-subject influence, or ``None`` after ``se=False``.
    n_subjects, n_events
        Subjects scored, and their events of interest after any ``tmin``, whatever their weights
        and ``tmax``.
    settings
        The options in force.
    notes
        What was noticed, but changes too little to be warned of.
    """

    index: str
    estimate: float
    standard_error: float | None
    n_subjects: int
    n_events: int
    settings: Settings
    _table: Table
    _influence: Floats | None
    _contributions: Floats | None  # weight times influence, summed within clusters
    _fingerprint: str | None  # of the outcomes
    _quantity: Quantity
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    _why_no_influence = "; compute it with `se=True`"

    @classmethod
    def _of(
        cls: type[Result], quantity: Quantity, found: Finding, cohort: Cohort, settings: Settings
    ) -> Result:
        error = influence = parts = fingerprint = None
        if found.influence is not None:
            parts, fingerprint = cohort.contributions(found.influence), cohort.fingerprint
            error, influence = standard_error(parts), cohort.by_given_row(found.influence)
        head = quantity.name, float(found.value), error, *cohort.sizes(), settings, found.table
        return cls(*head, influence, parts, fingerprint, quantity, **cls._own_fields(found, cohort))

    @staticmethod
    def _own_fields(found: Finding, cohort: Cohort) -> dict[str, Any]:
        """Those that a subclass adds."""
        return {}

    def __float__(self) -> float:
        return self.estimate

    @property
    def by_time(self) -> "pd.DataFrame":
        """A new DataFrame of what lies behind the estimate at each time."""
        import pandas as pd

        return pd.DataFrame(self._table, copy=True)

    @property
    def influence(self) -> Floats | None:
        """The derivative of the estimate in each subject's case weight; None after ``se=False``.

        Where pairs form among few clusters, it is corrected so that each pair counts once.
        """
        return None if self._influence is None else self._influence.copy()

    @property
    def degrees_of_freedom(self) -> float | None:
        """Those of the standard error, which are few with few events or clusters; or None."""
        if self._contributions is None:
            return None
        if self.settings.n_halves:
            return ExactDegrees(self.settings.n_halves)
        return degrees_of_freedom(self._contributions, self.settings.n_clusters)

    def confidence_interval(
        self, confidence_level: float = 0.95, *, small_sample: bool = False
    ) -> tuple[float, float]:
        """``(low, high)``; for a measure that lies in [0, 1], symmetric on the logit scale.

        ``small_sample`` widens it by Student's t on the ``degrees_of_freedom``.
        """
        if self.standard_error is None:
            raise InputError("An interval needs a standard error; compute with `se=True`.", "se")
        by_t = as_flag(small_sample, "small_sample") or self.settings.n_halves
        degrees = self.degrees_of_freedom if by_t else None
        limits = self._quantity.range
        return interval(self.estimate, self.standard_error, confidence_level, limits, degrees)

    def methods(self) -> str:
        """A paragraph for a paper's methods section that says how this was computed."""
        return prose.opening("Performance", f"by {self._quantity.cited}", self.settings)

    def to_dict(
        self, confidence_level: float = 0.95, *, small_sample: bool = False
    ) -> dict[str, Any]:
        """Everything but ``by_time`` and ``influence``, ready for JSON."""
        low = high = None
        if self.standard_error is not None:
            low, high = self.confidence_interval(confidence_level, small_sample=small_sample)
        own = {one.name: getattr(self, one.name) for one in fields(self) if one.name[0] != "_"}
        head = {name: own[name] for name in ("index", "estimate", "standard_error")}
        limits = {"confidence_level": float(confidence_level), "ci_low": low, "ci_high": high}
        basis = {"small_sample": small_sample, "degrees_of_freedom": self.degrees_of_freedom}
        return (
            head
            | limits
            | basis
            | own
            | {"notes": list(self.notes), "settings": self.settings.to_dict()}
        )

    def __repr__(self) -> str:
        headline = f"{self._quantity.title}: {self.estimate:.4f}"
        if self.standard_error is not None:
            low, high = self.confidence_interval()
            headline += f" (95% CI {low:.4f} to {high:.4f}; SE {self.standard_error:.4f})"
        text = f"{headline}\n  {self.n_subjects:,} subjects, {self.n_events:,} events{self._more()}"
        if would_widen(self.standard_error, self.degrees_of_freedom):
            wider = "{:.4f} to {:.4f}".format(*self.confidence_interval(small_sample=True))
            text += f"\n  {wording.too_narrow()}: 95% CI {wider}"
        return "\n  Note: ".join([text, *self.notes])

    def _repr_html_(self) -> str:
        cells = {"index": self.index, "estimate": f"{self.estimate:.4f}"}
        if self.standard_error is not None:
            cells["95% CI"] = "{:.4f} to {:.4f}".format(*self.confidence_interval())
            cells["SE"] = f"{self.standard_error:.4f}"
        return wording.one_row(self._quantity.title, cells, repr(self))

    def _by_then(self) -> str:
        """The events by its horizon and the subjects followed to it, if it has one."""
        return ""

    def _more(self) -> str:
        """What a printed result says after its sizes."""
        return f"\n  {wording.summary(self.settings, 0)}"

    def _weighting(self) -> Floats:
        """Numbers that two results on the same outcomes share only if they used the same G."""
        return np.empty(0)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_quantity"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        old = state.pop("_uncertainty", None)  # release 0.1.0 kept these three in a record
        names = ("influence", "contributions", "fingerprint")
        vars(self).update({f"_{name}": getattr(old, name, None) for name in names}, **state)
        vars(self)["_quantity"] = measure_named(self.index)


@public
@dataclass(frozen=True, eq=False, repr=False)
class ConcordanceResult(Estimate):
    """An ``Estimate`` with the pair counts behind it.

    ``by_time`` has a row for each event time that has pairs, in each stratum. Its columns are
    ``stratum`` (if there are strata), ``time``, ``cases``, the pair counts ``concordant``,
    ``discordant``, ``tied`` and ``comparable``, G before the floor as ``g_case`` and ``g_control``,
    the ``weight`` of each pair, and whether G was ``floored``. Counts include case weights, and::

        estimate = sum(weight * (concordant + tie_credit * tied)) / sum(weight * comparable)

    With a G for each subject, or with competing events, pairs at one time differ in weight.
    The counts then include those weights, ``weight`` is 1 and G is NaN.

    Attributes
    ----------
    concordant, discordant, tied, comparable
        The sums of those columns of ``by_time``: exact integers, unless weights enter them.
    n_floored
        The number of event times at which G was raised to ``eps``.
    """

    concordant: float
    discordant: float
    tied: float
    comparable: float
    n_floored: int

    @staticmethod
    def _own_fields(found: Finding, cohort: Cohort) -> dict[str, Any]:
        counts = ("concordant", "discordant", "tied", "comparable")
        totals = {name: found.table[name].sum().item() for name in counts}
        return totals | {"n_floored": found.n_floored}

    def methods(self) -> str:
        """A paragraph for a paper's methods section that says how this was computed."""
        results = {"": [(self._quantity, self.settings)]}
        return prose.of_indices(results, self.standard_error is not None)

    def _more(self) -> str:
        exact = isinstance(self.comparable, int)
        pairs = f"{wording.amount(self.comparable)} {'' if exact else 'weighted '}comparable pairs"
        if self.tied:
            pairs += f" ({self.tied / self.comparable:.1%} tied)"
        return f", {pairs}\n  {wording.summary(self.settings, self.n_floored)}"

    def _weighting(self) -> Floats:
        return self._table["weight"] * self._table["comparable"]
