"""Sensitivity, specificity and the predictive values at a horizon: ratios of sums of weights."""

from dataclasses import replace

import numpy as np

from .._censoring.choice import CensoringLike, as_censoring
from .._censoring.source import Censoring
from .._censoring.weights import Status, inner
from .._counting.arrays import distinct
from .._data.cohort import Cohort
from .._data.columns import takes_a_model
from .._data.door import PredictionsLike
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predictions import Predictions, Scores
from .._errors import SurvConcordWarning, note, noting, warn
from .._results.estimate import Table
from .._results.intervals import Confidence, as_confidence, measured
from .._results.tabulated import ACCURACIES, ROC, UNCERTAINTY
from .._types import Flags, Floats, Interpolation, Labels, Numbers
from .._waiting import waiting
from .auc import AUC
from .horizons import observed_status
from .thresholds import (
    are_followed,
    as_thresholds,
    counted,
    lowest_reaching,
    named,
    tell_unfollowed,
    unfloored,
    within_range,
)

_READER = replace(AUC, name="roc_at")


@takes_a_model
def roc_at(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    thresholds: float | Numbers | None = None,
    cause: int | None = None,
    censoring: CensoringLike | None = None,
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    confidence_level: float = 0.95,
    small_sample: bool = False,
    progress: bool | None = None,
) -> ROC:
    """The ROC curve at ``at``, or the sensitivity, specificity, PPV and NPV at some thresholds.

    A subject is *positive* if its prediction reaches the threshold. The cases, the controls and
    their weights are those of ``auc``, which is the area under the curve. ``strata`` only give
    each stratum its own G, whereas ``auc`` also forms its pairs within them.

    Parameters
    ----------
    time, event, predictions, times, at, cause, censoring, interpolation, weights, strata, cluster
        As in ``auc``. A vector of ``predictions`` is a score, on any scale.
    thresholds
        On the scale of the score, or risks from 0 to 1 for curves and a ``Probability``. Any
        other, or one whose positives are not followed to ``at``, gets NaN and a message. By
        default the table is the whole curve, a row for each distinct prediction, without intervals.
    entry, id, tmin, confidence_level, small_sample, progress
        As in ``decision_curve``.

    References
    ----------
    Uno, Cai, Tian and Wei (2007), Journal of the American Statistical Association 102, 527-537.

    Examples
    --------
    >>> found = roc_at([1, 2, 6, 7], [1, 1, 0, 0], [9, 7, 3, 1], at=5, thresholds=2)
    >>> found.table.loc[0, ["sensitivity", "specificity"]].tolist()
    [1.0, 0.5]
    """
    chosen, confidence = as_thresholds(thresholds), as_confidence(confidence_level, small_sample)
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options("survival", True, progress, interpolation, at=at)
    source = as_censoring(censoring, cohort)
    with waiting("Computing the ROC curve", progress):
        read = _READER.read(predictions, times, source, options)
        return classify(source, *read, chosen, confidence)


def classify(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    chosen: Floats | None,
    confidence: Confidence,
) -> ROC:
    cohort, at, options = censoring.cohort, float(options.horizons[0]), unfloored(options)
    with noting() as notes:
        if options.checks:  # what would mislead the area would mislead the curve
            for remark in AUC.estimate(censoring, predictions, options).notes:
                note(remark)
        status = observed_status(censoring.for_predictions(predictions, options), at, se=True)
        values, is_risk = _values(predictions, options), not isinstance(predictions, Scores)
        if chosen is None:
            table = _whole_curve(status, values, cohort)
        else:
            table = _at_thresholds(status, values, cohort, chosen, is_risk, confidence)
    return ROC._of(table, cohort, options, confidence, [*predictions.notes, *notes])


def curve_points(censoring: Censoring, predictions: Predictions, options: Options) -> Table:
    """The whole curve alone, with no checks and no predictive values."""
    at, options = float(options.horizons[0]), unfloored(options)
    status = observed_status(censoring.for_predictions(predictions, options), at, se=True)
    table = _by_value(status, _values(predictions, options), censoring.cohort)
    return {name: table[name] for name in ("threshold", "sensitivity", "specificity")}


def _values(predictions: Predictions, options: Options) -> Floats:
    return (
        predictions.values
        if isinstance(predictions, Scores)
        else next(predictions.risk_at(options))
    )


def _by_value(status: Status, values: Floats, cohort: Cohort) -> Table:
    """From the lowest value, at which all are positive, to infinity, at which none is."""
    rows = counted(cohort, status.at)
    thresholds, place = distinct(values[rows])
    mass, case = status.mass[rows], status.case[rows]
    cases, controls = (np.bincount(place, mass * x) for x in (case, ~case))
    true_positive, false_positive = (
        np.append(x[::-1].cumsum()[::-1], 0) for x in (cases, controls)
    )
    false_negative, true_negative = (np.append(0, x.cumsum()) for x in (cases, controls))
    with np.errstate(invalid="ignore"):
        return {
            "threshold": np.append(thresholds, np.inf),
            "sensitivity": true_positive / true_positive[0],
            "specificity": true_negative / true_negative[-1],
            "ppv": true_positive / (true_positive + false_positive),
            "npv": true_negative / (true_negative + false_negative),
        }


def _whole_curve(status: Status, values: Floats, cohort: Cohort) -> Table:
    table = _by_value(status, values, cohort)
    seen = table["threshold"][:-1]
    positives = are_followed(cohort, status.at, values, seen)
    negatives = are_followed(cohort, status.at, -values, -seen)
    table["ppv"][:-1][~positives] = table["npv"][1:][~negatives] = np.nan
    tell_unfollowed("positives", "the PPV is", seen[~positives], status.at, False)
    tell_unfollowed("negatives", "the NPV is", table["threshold"][1:][~negatives], status.at, False)
    return table


def _at_thresholds(
    status: Status,
    values: Floats,
    cohort: Cohort,
    thresholds: Floats,
    is_risk: bool,
    confidence: Confidence,
) -> Table:
    at, case, limits = status.at, status.case, lowest_reaching(thresholds, values, is_risk)
    inside = (thresholds >= 0) & (thresholds <= 1)
    valid = within_range(thresholds, inside | (not is_risk), "from 0 to 1")
    positives = are_followed(cohort, at, values, limits)
    negatives = are_followed(cohort, at, -values, np.nextafter(-limits, np.inf))
    tell_unfollowed("positives", "the results are", thresholds[valid & ~positives], at, True)
    tell_unfollowed("negatives", "the NPV is", thresholds[valid & ~negatives], at, True)
    seen = values[counted(cohort, at)]
    if len(unmet := thresholds[valid & ((limits > seen.max()) | (limits <= seen.min()))]):
        warn(
            f"The predictions run from {seen.min():.3g} to {seen.max():.3g}, so at {named(unmet)} "
            "all subjects or none are positive, and one predictive value is undefined.",
            SurvConcordWarning,
            "no-positives",
        )

    def share(right: Flags, among: Flags) -> tuple[float, ...]:
        row = confidence.row(measured(*status.ratio(right, among), cohort), (0, 1))
        mass = status.mass * among
        if mass.any() and not (inner(mass, right) and inner(mass, ~right)):
            return confidence.of_unanimous(round(row[0]), mass)
        return row

    found = np.full((len(ACCURACIES), 1 + len(UNCERTAINTY), len(thresholds)), np.nan)
    for k in np.flatnonzero(valid & positives):
        positive = values >= limits[k]
        among = case, ~case, positive, ~positive & negatives[k]
        found[:, :, k] = [share(positive == case, rows) for rows in among]
    table = {"threshold": thresholds}
    for name, (estimate, *uncertainty) in zip(ACCURACIES, found, strict=True):
        table[name] = estimate
        table |= {f"{name}_{x}": y for x, y in zip(UNCERTAINTY, uncertainty, strict=True)}
    return table
