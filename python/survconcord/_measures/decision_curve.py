"""Net benefit: the true positives per subject, less the false ones at the odds of the threshold."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._censoring.choice import CensoringLike, as_censoring
from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status, inner
from .._counting.arrays import n_passed
from .._counting.incidence import incidence
from .._data.cohort import Cohort
from .._data.columns import takes_a_model
from .._data.door import PredictionsLike
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predictions import Predictions
from .._errors import SurvConcordWarning, noting, tell
from .._results.intervals import Confidence, Measured, as_confidence, measured
from .._results.tabulated import UNCERTAINTY, DecisionCurve, uses_weights
from .._types import Floats, Interpolation, Labels, Numbers
from .._waiting import waiting
from .brier import BRIER
from .horizons import observed_status
from .thresholds import (
    are_followed,
    as_thresholds,
    check_inputs,
    check_weighting,
    counted,
    lowest_reaching,
    named,
    tell_unfollowed,
    unfloored,
    within_range,
)

_READER = replace(BRIER, name="decision_curve")  # it takes what the Brier score takes
_FAILED, _CASE, _LEVEL = 1, 2, 4
_RARE = 0.02  # an observed risk below which the default thresholds are finer
_POWERS = np.array([2, 4])  # of the influence: for the variance, and for its degrees of freedom


@takes_a_model
def decision_curve(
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
) -> DecisionCurve:
    """The net benefit of treating those whose predicted risk by ``at`` reaches a threshold.

    With q the share of such *positives* and F the observed risk among them, the net benefit at the
    threshold c is qF - q(1 - F) c / (1 - c), and 0 if there are none. F is by Kaplan-Meier, or
    Aalen-Johansen among competing risks, as in dcurves. With ``censoring``, ``strata`` or
    ``entry``, q and F are shares under the weights of ``brier``.

    Parameters
    ----------
    time, event, predictions, times, at, cause, censoring, interpolation, weights, strata, cluster
        As in ``brier``. A vector of ``predictions`` is the probability of the event by ``at``.
    thresholds
        Risks from 0 to below 1; by default 0.01, 0.02, ..., 0.99, or a tenth of those if the
        observed risk is under 0.02. Any other, or one whose positives are not followed to ``at``,
        gets NaN and a message.
    entry, id, tmin, progress
        As in ``brier``, with one row a subject.
    confidence_level, small_sample
        The level of the pointwise intervals, and whether to widen them by Student's t where the
        error rests on few subjects or clusters.

    References
    ----------
    Vickers, Cronin, Elkin and Gonen (2008), BMC Medical Informatics and Decision Making 8, 53.

    Examples
    --------
    >>> curve = decision_curve([1, 2, 6, 7], [1, 1, 0, 0], [0.9, 0.7, 0.3, 0.1], at=5)
    >>> curve.table.set_index("threshold").loc[[0.2, 0.5], "net_benefit"].round(4).tolist()
    [0.4375, 0.5]
    """
    chosen, confidence = as_thresholds(thresholds), as_confidence(confidence_level, small_sample)
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options("survival", True, progress, interpolation, at=at)
    source = as_censoring(censoring, cohort)
    with waiting("Computing the decision curve", progress):
        read = _READER.read(predictions, times, source, options)
        return net_benefits(source, *read, chosen, confidence)


def net_benefits(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    chosen: Floats | None,
    confidence: Confidence,
) -> DecisionCurve:
    cohort, at, options = censoring.cohort, float(options.horizons[0]), unfloored(options)
    with noting() as notes:
        censoring = censoring.for_predictions(predictions, options)
        status = observed_status(censoring, at, se=True)  # refuses a horizon past follow-up
        (risk,) = predictions.risk_at(options)
        is_rare = status.totals[0] < _RARE * sum(status.totals)
        thresholds = np.arange(1, 100) / (1000 if is_rare else 100) if chosen is None else chosen
        limits = lowest_reaching(thresholds, risk, is_risk=True)
        if options.checks:
            check_inputs(censoring, predictions, status, risk)
        valid = within_range(thresholds, (thresholds >= 0) & (thresholds < 1), "from 0 to below 1")
        followed = are_followed(cohort, at, risk, limits)
        lost = thresholds[valid & ~followed]
        tell_unfollowed("positives", "the net benefit is", lost, at, chosen is not None)
        highest = risk[counted(cohort, at)].max()
        if chosen is not None and len(unmet := chosen[valid & (limits > highest)]):
            tell(
                len(unmet) == valid.sum(),
                f"No predicted risk is above {highest:.3g}, so at {named(unmet)} nobody is "
                "treated, and the net benefit is 0.",
                SurvConcordWarning,
                "no-positives",
            )

        # At 0 everyone is positive, so the net benefit there is the observed risk.
        rising = np.union1d(0, thresholds[valid & followed])
        if uses_weights(options) or options.entry:
            found = [measured(*_weighted(status, risk, c), cohort) for c in rising]
            if options.checks:
                c = min(round(found[0].estimate, 2), 0.99)
                title = f"net benefit at the observed risk of {c:g}"
                check_weighting(
                    censoring, predictions, options, title, lambda x: _weighted(x, risk, c)
                )
        else:
            found = list(_among_positives(cohort, risk, at, rising))

    rows = np.full((len(thresholds), 1 + len(UNCERTAINTY)), np.nan)
    every = np.array([confidence.row(one, (-np.inf, 1)) for one in found])
    rows[valid & followed] = every[rising.searchsorted(thresholds[valid & followed])]
    benefit, *uncertainty = rows.T
    observed, usable = found[0].estimate, np.where(valid, thresholds, np.nan)
    odds = usable / (1 - usable)
    treat_all = observed - (1 - observed) * odds
    table = {
        "threshold": thresholds,
        "net_benefit": benefit,
        **dict(zip(UNCERTAINTY, uncertainty, strict=True)),
        "treat_all": treat_all,
        "interventions_avoided": (benefit - treat_all) / np.where(odds > 0, odds, np.nan),
    }
    return DecisionCurve._of(table, cohort, options, confidence, [*predictions.notes, *notes])


def _weighted(status: Status, risk: Floats, threshold: float) -> Linear:
    (limit,) = lowest_reaching(np.array([threshold]), risk, is_risk=True)
    gain = np.where(status.case, 1, -threshold / (1 - threshold))
    return status.ratio(gain * (risk >= limit))


def _among_positives(cohort: Cohort, risk: Floats, at: float, rising: Floats) -> Iterator[Measured]:
    """The net benefit q (F - c) / (1 - c) at each of the ``rising`` thresholds, from 0 on.

    The subjects are sorted once, and each threshold drops some. All the negatives have one
    influence, and so have all the positives who outlast the horizon. Unless there are clusters,
    these two sets therefore enter the error through the sums of the powers of their weights.
    """
    order, cluster, kept = cohort.in_time, cohort.cluster, counted(cohort, at)
    weights = cohort.case_weights * kept / inner(cohort.case_weights, kept)
    # A subject is positive at the thresholds up to the one whose number is its level.
    level = n_passed(lowest_reaching(rising[1:], risk, is_risk=True), risk, "right")
    listed = kept & (cohort.time <= at) if cluster is None else kept

    def sums(rows: Floats) -> Floats:
        squares = np.square(rows)
        powers = rows, squares, np.square(squares)
        return np.array([np.bincount(level, x, len(rising)) for x in powers], np.float64).T

    def onwards(by_level: Floats) -> Floats:
        return by_level[::-1].cumsum(axis=0)[::-1]

    everyone, outlasting = sums(weights), onwards(sums(weights * ~listed))
    shares, negatives = onwards(everyone)[:, 0], everyone.cumsum(axis=0) - everyone
    rows = order[listed[order]]
    # One small integer holds a row's level and its outcome, so that dropping rows takes one pass.
    failed = ~cohort.censored & (cohort.time <= at)
    marks = level * _LEVEL + failed * _FAILED + (failed & cohort.event) * _CASE
    marks, w = marks.astype(np.min_scalar_type(len(rising) * _LEVEL))[rows], weights[rows]
    if cluster is not None:
        sizes, cluster = np.bincount(cluster, weights), cluster[rows]
    n_units = np.count_nonzero(kept if cluster is None else sizes)

    for k, (c, q) in enumerate(zip(rising.tolist(), shares.tolist(), strict=True)):
        if not (positive := marks >= k * _LEVEL).all():
            marks = marks[positive]
            w = w[: len(marks)] if cohort.weights is None else w[positive]
            cluster = None if cluster is None else cluster[positive]
        failed, case = marks & _FAILED > 0, marks & _CASE > 0
        observed, parts, of_beyond = incidence(w, failed, case, outlasting[k, 0])
        gain, scale = (observed - c) / (1 - c), q / (1 - c)
        # The influence is scale * dF + gain * (positive - q).
        parts *= scale
        parts += gain * (1 - q) if cluster is None else gain
        parts *= w
        if cluster is not None:
            parts = np.bincount(cluster, parts, len(sizes)) - gain * q * sizes
        np.square(parts, out=parts)
        moments = np.array([parts.sum(), inner(parts, parts)])
        if cluster is None:
            moments += outlasting[k, 1:] * (scale * of_beyond + gain * (1 - q)) ** _POWERS
            moments += negatives[k, 1:] * (gain * q) ** _POWERS
        yield Measured.from_moments(q * gain + 0.0, moments[0], moments[1], int(n_units))
