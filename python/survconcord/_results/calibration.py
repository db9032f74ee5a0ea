"""The result of ``calibration``."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._data.options import Settings
from .._errors import InputError
from .._messages import spell
from .._scalars import as_choice, as_flag
from .._stored import public
from .._types import Floats
from . import prose, tables
from .estimate import Estimate, Table
from .intervals import critical_value, interval, would_widen
from .plots import plot_calibration
from .wording import Quantity, too_narrow

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DISTANCES: dict[str, Callable[..., Any]] = {
    "ici": np.mean,
    "e50": np.median,
    "e90": partial(np.quantile, q=0.9),
}


def _quantity(name: str, title: str, limits: tuple[float, float]) -> tuple[str, Quantity]:
    cited = f"the {title[0].lower()}{title[1:]}"
    return name, Quantity(
        name=name, title=title, cited=cited, scale=name, range=limits, chance=None, ranks=False
    )


NUMBERS = dict(
    [
        _quantity("observed", "Observed risk", (0, 1)),
        _quantity("expected", "Mean predicted risk", (0, 1)),
        _quantity("observed_expected", "Observed/expected ratio", (0, math.inf)),
        _quantity("intercept", "Calibration intercept", (-math.inf, math.inf)),
        _quantity("slope", "Calibration slope", (-math.inf, math.inf)),
        _quantity("ici", "Integrated calibration index", (0, 1)),
        _quantity("e50", "Median calibration error", (0, 1)),
        _quantity("e90", "90th percentile of the calibration error", (0, 1)),
    ]
)
_STEPS = 1 << 14  # between none and the whole of a distance, in the search for its lower limit


@public
@dataclass(frozen=True, eq=False, repr=False)
class CalibrationEstimate(Estimate, float):
    """A number of a ``Calibration``. It is a float, and an ``Estimate`` that ``compare`` takes."""

    _degrees: float | None = None
    _why_no_influence = " from each subject's influence, as the ICI and older results have none"

    def __new__(cls, index: str, estimate: float, *_: object, **__: object) -> CalibrationEstimate:
        return float.__new__(cls, estimate)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.index, self.estimate

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _quantity=NUMBERS[state["index"]])

    __repr__ = float.__repr__
    _repr_html_ = None  # type: ignore[assignment]

    @property
    def degrees_of_freedom(self) -> float | None:
        """Those of the standard error."""
        return super().degrees_of_freedom if self.settings.n_halves else self._degrees


@public
@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """Observed against predicted risk by one horizon. It is immutable, and can be pickled.

    Each of its numbers is a float, and also an ``Estimate``: ``compare(a.slope, b.slope)``.

    Attributes
    ----------
    at, cause
        The horizon, and the event of interest if there are competing risks.
    observed, expected, observed_expected
        The observed risk, the mean predicted risk, and their ratio, which should be 1.
    intercept
        On the complementary log-log scale, with the slope held at 1. It should be 0; above that
        the risks are too low. Only the binomial ``method`` has one.
    slope
        It should be 1. Below 1 the predictions are too extreme, and above it too timid.
    ici, e50, e90
        The mean, the median and the 90th percentile of the distance between a subject's predicted
        risk and the curve. The first is the integrated calibration index.
    ici_noise
        The mean and the 95th percentile of the ICI that noise alone would give, if the model were
        perfectly calibrated.
    n_subjects, n_events, n_followed
        Rows scored, events of interest by ``at``, and subjects who are still followed then.
    notes
        What was noticed or warned of, such as why a number is NaN.
    """

    at: float
    cause: int | None
    observed: CalibrationEstimate
    expected: CalibrationEstimate
    observed_expected: CalibrationEstimate
    slope: CalibrationEstimate
    ici: CalibrationEstimate
    e50: CalibrationEstimate
    e90: CalibrationEstimate
    n_subjects: int
    n_events: int
    notes: tuple[str, ...]
    _settings: Settings
    _groups: Table
    _curve: Table
    _replicates: Floats  # a row for each resample: the three distances, and then the curve
    _pseudo_values: bool
    _spline: bool
    _small_sample: bool = False  # as `evaluate` was asked
    n_followed: int | None = None  # results that release 0.2.0 stored lack these
    method: str = "cox"
    ici_noise: tuple[float, float] | None = None
    intercept: CalibrationEstimate = field(kw_only=True)

    @property
    def estimates(self) -> Mapping[str, CalibrationEstimate]:
        """The numbers by name."""
        return {x: vars(self)[x] for x in NUMBERS if x != "intercept" or self.method == "binomial"}

    def confidence_interval(
        self, measure: str, confidence_level: float = 0.95, *, small_sample: bool | None = None
    ) -> tuple[float, float]:
        """``(low, high)`` for one of the numbers, by name, such as ``"slope"``.

        It is symmetric on the log scale for ``observed_expected``, and on the logit scale for a
        risk. Those of ``ici``, ``e50`` and ``e90`` come from the bootstrap; ``small_sample``
        widens the others.
        """
        resampled = as_choice(measure, "measure", tuple(self.estimates)) in DISTANCES
        if resampled and len(self._replicates) < 2 and not math.isnan(self.ici):
            raise InputError(
                f"The interval of {measure} comes from a bootstrap; compute the calibration "
                "with `n_resamples=500`, say.",
                "n_resamples",
            )
        small = None if small_sample is None else as_flag(small_sample, "small_sample")
        return self._uncertainty(measure, confidence_level, small)[1:]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each number, with its standard error and 95% interval if it has them."""
        return self._table(0.95)

    @property
    def groups(self) -> pd.DataFrame:
        """The mean ``predicted`` and the ``observed`` risk in each quantile group.

        The latter has a 95% interval. It is NaN if the group's follow-up ends before ``at``.
        """
        return self._groups_at(0.95)

    @property
    def curve(self) -> pd.DataFrame:
        """The smoothed ``observed`` risk at each percentile of the ``predicted``, from 1 to 99.

        After a bootstrap it has pointwise 95% intervals.
        """
        return self._curve_at(0.95)

    def plot(self, ax: Axes | None = None, *, confidence_level: float = 0.95) -> Axes:
        """Draw the groups and the curve against the diagonal."""
        parts = self._groups_at(confidence_level), self._curve_at(confidence_level)
        return plot_calibration(*parts, self.at, confidence_level, ax)

    def methods(self) -> str:
        """A paragraph for a paper's methods section that says how this was computed."""
        return prose.of_calibration(
            self._settings,
            binomial=self.method == "binomial",
            competing=self._pseudo_values,
            slope=not math.isnan(self.slope),
            curve=None if math.isnan(self.ici) else "spline" if self._spline else "line",
            n_resamples=len(self._replicates),
        )

    def to_dict(self, confidence_level: float = 0.95) -> dict[str, Any]:
        """Everything, ready for JSON."""
        return {
            **{"at": self.at, "cause": self.cause, "n_subjects": self.n_subjects},
            **{"n_events": self.n_events, "n_followed": self.n_followed},
            "confidence_level": float(confidence_level),
            **{row.pop("index"): row for row in tables.records(self._table(confidence_level))},
            "groups": tables.records(self._groups_at(confidence_level)),
            "curve": tables.records(self._curve_at(confidence_level)),
            "method": self.method,
            "ici_noise": self.ici_noise and list(self.ici_noise),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return "\n".join([tables.as_text(self._sections(), 0.95), *self._footnotes()])

    def _repr_html_(self) -> str:
        return tables.as_html(self._sections(), 0.95, self._footnotes())

    def _sections(self) -> dict[str, pd.DataFrame]:
        cause = "" if self.cause is None else f" of cause {self.cause}"
        sizes = f"{self.n_subjects:,} subjects, {self.n_events:,} events{cause} by then"
        sizes += "" if self.n_followed is None else f", {self.n_followed:,} still followed"
        since = "" if self._settings.tmin is None else f", from time {self._settings.tmin:g}"
        return {f"Calibration at time {self.at:g}{since}: {sizes}": self.table}

    def _on_noise(self) -> list[str]:
        if not self.ici_noise:
            return []
        (usual, most), digits = self.ici_noise, tables.decimals_for(self.ici_noise[0])
        sizes = f"about {usual:.{digits}f}, and up to {most:.{digits}f}"
        return [f"With perfect calibration, noise alone would give an ICI of {sizes}."]

    def _footnotes(self) -> list[str]:
        notes = [*self.notes, *self._on_noise()]
        for name in self._too_narrow(0.95):
            low, high = self.confidence_interval(name, small_sample=True)
            notes.append(f"{too_narrow()}: {name} {low:.3f} to {high:.3f}.")
        if len(self._replicates) or math.isnan(self.ici):
            return notes
        return [*notes, spell("With `n_resamples`, a bootstrap gives ici, e50 and e90 intervals.")]

    def _uncertainty(
        self, measure: str, level: float, small: bool | None
    ) -> tuple[float, float, float]:
        """The standard error and the interval, or NaN."""
        critical_value(level)
        number = self.estimates[measure]
        value, error = number.estimate, number.standard_error
        if measure in DISTANCES and len(self._replicates) > 1:
            values = self._replicates[:, list(DISTANCES).index(measure)]
            high = max(float(_percentiles(values, level)[1]), value)
            return float(values.std(ddof=1)), value * self._least_share(measure, level), high
        if error is None:
            return math.nan, math.nan, math.nan
        small = self._small_sample if small is None else small
        return error, *number.confidence_interval(level, small_sample=small)

    def _too_narrow(self, level: float) -> list[str]:
        numbers = () if self._small_sample else (self.observed_expected, self.slope)
        return [x.index for x in numbers if would_widen(x.standard_error, x._degrees, level)]

    def _least_share(self, measure: str, level: float) -> float:
        """The least share of the curve's departure from the diagonal that noise could make whole.

        Noise adds to a distance, once in the data and again in a resample, so the resamples' lower
        percentile lies above the truth far too often.
        """
        summary = DISTANCES[measure]
        departure = self._curve["observed"] - self._curve["predicted"]
        noise = self._replicates[:, len(DISTANCES) :] - self._curve["observed"]
        seen = summary(np.abs(departure))

        def could_be(step: int) -> bool:
            distances = summary(np.abs(step / _STEPS * departure + noise), axis=-1)
            return bool(_percentiles(distances, level)[1] >= seen)

        return 0.0 if could_be(0) else bisect_left(range(_STEPS), True, key=could_be) / _STEPS

    def _table(self, level: float, small: bool | None = None) -> pd.DataFrame:
        rows = [
            (name, number.estimate, *self._uncertainty(name, level, small))
            for name, number in self.estimates.items()
        ]
        return pd.DataFrame(rows, columns=tables.ESTIMATE_COLUMNS[1:])

    def _groups_at(self, level: float) -> pd.DataFrame:
        return pd.DataFrame(self._group_columns(level), copy=True)

    def _group_columns(self, level: float) -> Table:
        rows = zip(self._groups["observed"], self._groups["standard_error"], strict=True)
        low, high = np.array([interval(*row, level, (0, 1)) for row in rows]).T
        return self._groups | {"ci_low": low, "ci_high": high}

    def _curve_at(self, level: float) -> pd.DataFrame:
        low = high = np.full(len(self._curve["observed"]), np.nan)
        if len(self._replicates) > 1:
            low, high = _percentiles(self._replicates[:, len(DISTANCES) :], level)
        curve = pd.DataFrame(self._curve).assign(ci_low=low, ci_high=high)
        return curve.drop_duplicates("predicted", ignore_index=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (errors := state.pop("_errors", None)) is not None:  # release 0.2.0 stored floats
            shared: Any = (
                state["n_subjects"],
                state["n_events"],
                state["_settings"],
                {},
                None,
                None,
                None,
            )
            for name, quantity in NUMBERS.items():
                error, nu = errors.get(name, (None, None))
                fields: Any = name, state.get(name, math.nan), error, *shared, quantity, nu
                state[name] = CalibrationEstimate(*fields)
        vars(self).update(state)


def _percentiles(values: Floats, level: float) -> Floats:
    limits: Floats = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return limits
