"""D-calibration: under true curves, a subject's survival at its own event time is uniform."""

from dataclasses import replace

import numpy as np

from .._censoring.choice import as_censoring
from .._censoring.source import Censoring
from .._censoring.weights import inner
from .._counting.reading import SAME_UNITS, warn_of_units
from .._data.checks import check_cohort
from .._data.cohort import Cohort
from .._data.columns import takes_a_model
from .._data.curve_forms import CurvesLike
from .._data.door import kind_of, read_predictions
from .._data.fitted import Fitted
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predicted_curves import PredictedCurves
from .._data.predictions import Kind, Predictions
from .._data.vectors import refuse, refuse_model
from .._errors import (
    GridWarning,
    InputError,
    SurvConcordWarning,
    TieWarning,
    no_effect,
    note,
    noting,
    tell,
    warn,
)
from .._results.intervals import Confidence, as_confidence, measured
from .._results.tabulated import UNCERTAINTY, DCalibration
from .._scalars import as_count
from .._types import Flags, Floats, Interpolation, Labels, Numbers
from .._waiting import waiting
from .thresholds import counted

_MOST_TIMES = 1000  # at which a function of time is evaluated; it is interpolated between them


@takes_a_model
def d_calibration(
    time: Numbers,
    event: Numbers,
    predictions: CurvesLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    n_bins: int = 10,
    interpolation: Interpolation = "linear",
    weights: Numbers | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    tmin: float | None = None,
    confidence_level: float = 0.95,
    small_sample: bool = False,
    progress: bool | None = None,
) -> DCalibration:
    """Whether whole survival curves are calibrated, by the survival that each gives its own event.

    If the curves are true, those values fill equal bins from 0 to 1 equally. A censored subject is
    spread evenly over the values below its own, so no censoring weights are needed. It is not
    defined for competing risks, and it assumes that time is continuous.

    Parameters
    ----------
    time, event, predictions, times, interpolation, progress
        As in ``brier``, but ``predictions`` must be survival curves.
    at
        Follow-up is censored here, or where the curves end if that is earlier.
    n_bins
        The number of bins.
    weights, cluster
        The shares and their intervals allow for these. Pearson's test cannot, and is then NaN.
    entry, tmin
        Each curve is divided by its value at the later of the two.
    confidence_level, small_sample
        As in ``decision_curve``.

    References
    ----------
    Haider, Hoehn, Davis and Greiner (2020), Journal of Machine Learning Research 21(85), 1-63.
    """
    confidence = as_confidence(confidence_level, small_sample)
    if (n_bins := as_count(n_bins, "n_bins")) < 2:
        raise InputError("`n_bins` must be at least 2; got 1.", "n_bins")
    cohort = as_cohort(time, event, weights, None, cluster, entry, None, tmin)
    options = as_options("survival", True, progress, interpolation, at=at)
    if isinstance(options.at, tuple):
        raise InputError("`at` must be a single number for d_calibration; got several.", "at")
    if cohort.design["n_clusters"] == 1:
        message = "`cluster` must name at least two clusters that have weight; got one."
        raise InputError(message, "cluster")
    source = as_censoring(None, cohort)
    if (kind := kind_of(predictions, "predictions", len(cohort), True)) is not Kind.CURVES:
        refuse_model(predictions, "predictions")
        raise InputError(
            f"`predictions` must be whole survival curves for d_calibration; got {kind}. For the "
            "risk by one horizon, use calibration.",
            "predictions",
        )
    if isinstance(predictions, Fitted):
        if interpolation != "linear":
            raise no_effect("interpolation", ": a model is asked for the very times needed")
        options = replace(options, interpolation=None, tmax=options.at)
    with waiting("Computing D-calibration", progress):
        wanted = np.unique(np.concatenate(_follow_up(cohort, np.inf if at is None else at)))
        wanted = wanted[np.linspace(0, len(wanted) - 1, min(len(wanted), _MOST_TIMES)).astype(int)]
        read = read_predictions(predictions, times, kind, "predictions", cohort, options, wanted)
        return bin_survival(source, read, options, n_bins, confidence)


def _follow_up(cohort: Cohort, end: float) -> tuple[Floats, Floats]:
    stop = np.minimum(cohort.time, end)
    start = np.maximum(0 if cohort.entry is None else cohort.entry, cohort.tmin or 0)
    return np.minimum(start, stop), stop


def bin_survival(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    n_bins: int,
    confidence: Confidence,
) -> DCalibration:
    """``predictions`` must be survival curves. Of ``censoring``, only the cohort is used."""
    from scipy.special import chdtrc

    cohort = censoring.cohort
    assert isinstance(predictions, PredictedCurves)
    assert cohort.cause is None
    with noting() as notes:
        if options.checks:
            cohort.memo.once("checks", lambda: check_cohort(cohort))
        end = _end(cohort, predictions, options)
        rows = counted(cohort, end)
        if not rows.any() or end <= (cohort.tmin or 0):
            raise InputError(
                f"Nobody is followed before time {end:g}. Check `at` and `times`.", "at"
            )
        event = cohort.event & (cohort.time <= end * (1 + 1e-12)) & rows
        survival = _own_survival(predictions, cohort, end, rows, options)
        _warn_of_times(cohort.time[event], int(rows.sum()), n_bins, end)

        weights = cohort.case_weights * rows
        total, edges, found = weights.sum(), np.linspace(1, 0, n_bins + 1)[::-1], []
        own_bin = edges[1:-1].searchsorted(survival, side="right")
        is_exact = event | (survival == 0)
        density = np.where(is_exact, 0, 1 / np.where(is_exact, 1, survival))
        for k in range(n_bins):
            part = (survival.clip(edges[k], edges[k + 1]) - edges[k]) * density
            part += is_exact & (own_bin == k)
            share = inner(weights, part) / total
            found.append(measured(share, (part - share) * (rows / total), cohort))
        shares, *uncertainty = np.array([confidence.row(one, (0, 1)) for one in found]).T

        # Pearson's statistic is the sum of (count - expected)^2 / expected.
        statistic = float(total * n_bins * np.square(shares - 1 / n_bins).sum())
        is_grouped = cohort.units is not None and np.bincount(cohort.units[rows]).max() > 1
        if is_grouped or (weights[rows] != 1).any():
            statistic = np.nan
            note("Pearson's test needs independent subjects without weights, so it is left out.")
    table = {"survival_from": edges[:-1], "survival_to": edges[1:], "count": shares * total}
    table |= {"share": shares, **dict(zip(UNCERTAINTY, uncertainty, strict=True))}
    options = replace(
        options, **cohort.design, at=end, censoring=None, eps=None, rank_by=None, tmax=None
    )
    result = DCalibration._of(table, cohort, options, confidence, [*predictions.notes, *notes])
    return replace(result, statistic=statistic, pvalue=float(chdtrc(n_bins - 1, statistic)))


def _end(cohort: Cohort, predictions: PredictedCurves, options: Options) -> float:
    """The curves say nothing of the time after their end, so follow-up is censored there."""
    last, known = float(cohort.time.max()), predictions.last_time
    warn_of_units(predictions.curves.times, last)
    wanted = float(options.horizons.min(initial=last))
    if (beyond := cohort.sizes(wanted)[1] - cohort.sizes(known * (1 + 1e-12))[1]) > 0:
        matters = beyond > cohort.sizes(wanted)[1] / 2
        tell(
            matters,
            f"The curves end at {known:g}, so {beyond:,} later event(s) count as censored "
            "there." + f" {SAME_UNITS}" * matters,
            GridWarning,
            "events-beyond-grid",
        )
    return min(wanted, known)


def _own_survival(
    predictions: PredictedCurves, cohort: Cohort, end: float, rows: Flags, options: Options
) -> Floats:
    """Each subject's predicted chance of outlasting its own time, given that it entered."""
    start, stop = _follow_up(cohort, end)
    survival: Floats = predictions.at_own_times(stop, options).clip(0, 1)
    if not start.any():
        return survival
    if options.interpolation == "next":  # a period in which follow-up starts belongs to it
        options = replace(options, interpolation="previous")
    entered = np.where(start > 0, predictions.at_own_times(start, options).clip(0, 1), 1)
    expected = "be above 0 where a subject's follow-up starts"
    remedy = "Its survival after that is undefined."
    refuse(rows & (entered <= 0), entered, predictions.name, expected, remedy)
    return np.minimum(survival / np.where(entered > 0, entered, 1), 1)


def _warn_of_times(event_times: Floats, n_subjects: int, n_bins: int, end: float) -> None:
    if len(event_times) == 0:
        message = f"No subject has an event by time {end:g}. Check `event` and the units of `time`."
        warn(message, SurvConcordWarning, "no-events")
        return
    # Ties move about half their number across a bin's edge. That matters beside its count's noise.
    most = np.unique(event_times, return_counts=True)[1].max()
    if most > max(2 * np.sqrt(n_subjects / n_bins), 5):
        warn(
            f"As many as {most:,} events share one time. D-calibration assumes continuous time, "
            "and with such ties even true curves fail it. Use calibration at a horizon instead.",
            TieWarning,
            "times-not-continuous",
        )
