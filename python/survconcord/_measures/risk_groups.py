"""Groups of like predicted risk: the observed risk of each over time, and the mean predicted."""

from dataclasses import replace

import numpy as np

from .._censoring.choice import CensoringLike, as_censoring
from .._censoring.source import Censoring
from .._counting.arrays import n_passed
from .._data.columns import takes_a_model
from .._data.door import PredictionsLike, with_stated_horizon
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predictions import Kind, Predictions, Probabilities, Scores
from .._data.vectors import as_numbers, refuse
from .._errors import InputError, SurvConcordWarning, collect_warnings, note, noting, tell, warn
from .._messages import shown
from .._results.estimate import Table
from .._results.intervals import Confidence, Measured, as_confidence
from .._results.tabulated import UNCERTAINTY, RiskGroups, uses_weights
from .._scalars import as_count
from .._types import Floats, Integers, Interpolation, Labels, Numbers
from .._waiting import waiting
from .auc import AUC, MEAN_AUC
from .calibration.sample import Sample
from .horizons import observed_status
from .thresholds import check_inputs, check_weighting, lowest_reaching, unfloored

_STEPS = 10  # of the observed curve, from one round time to the next


@takes_a_model
def risk_groups(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    groups: int | Numbers = 4,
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
) -> RiskGroups:
    """The observed and the mean predicted risk up to ``at``, in groups of predicted risk by then.

    The observed risk is each group's Kaplan-Meier estimate, or Aalen-Johansen among competing
    risks. With ``censoring`` or ``strata`` it is the share of cases under the weights of ``brier``.

    Parameters
    ----------
    time, event, predictions, times, at, cause, censoring, interpolation, weights, strata, cluster
        As in ``auc``. A vector of ``predictions`` is a score, which only forms the groups. A
        ``Probability`` gives the predicted risk at its horizons, and curves give it throughout.
    groups
        The number of quantile groups, in which equal predictions stay together; or a list of
        rising cuts, such as ``[0.1, 0.3]``. A prediction that equals a cut belongs above it.
    entry, id, tmin, confidence_level, small_sample, progress
        As in ``decision_curve``.

    References
    ----------
    Royston and Altman (2013), BMC Medical Research Methodology 13, 33.
    """
    chosen, confidence = (
        as_risk_groups(groups, "groups"),
        as_confidence(confidence_level, small_sample),
    )
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    given = as_options("survival", True, progress, interpolation, at=at)
    source = as_censoring(censoring, cohort)
    with waiting("Computing the risk groups", progress):
        given = with_stated_horizon(given, predictions)
        horizon = replace(AUC, name="risk_groups").settle(given, Kind.CURVES, source).horizons[0]
        # A function of time must be asked for the earlier times too.
        earlier = replace(given, at=tuple(predicted_times(cohort.tmin, horizon).tolist()))
        read, options = replace(MEAN_AUC, name="risk_groups").read(
            predictions, times, source, earlier
        )
        return group_by_risk(source, read, replace(options, at=given.at), chosen, confidence)


def as_risk_groups(groups: float | Numbers, name: str) -> int | Floats:
    if np.isscalar(groups) or getattr(groups, "ndim", None) == 0:
        if isinstance(groups, float) and not groups.is_integer():
            message = f"`{name}` must be a number of groups, or a list of cuts; got {shown(groups)}"
            raise InputError(f"{message}. Put a single cut in a list.", name)
        return as_count(groups, name)
    if len(cuts := as_numbers(groups, name)) == 0:
        raise InputError(f"`{name}` must hold at least one cut; got none.", name)
    refuse(np.append(False, cuts[1:] <= cuts[:-1]), cuts, name, "rise strictly", "Sort the cuts.")
    return cuts


def _grid(tmin: float | None, at: float, steps: int) -> Floats:
    """From the start to ``at``, with so many ``steps`` between each two of a few round times."""
    start = tmin or 0.0
    if at <= start:
        return np.array([at])
    units = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((at - start) / 8))
    unit = units[units * 8 >= at - start][0]
    counts = np.arange(np.floor(start / unit) * steps, at / unit * steps)
    inner = np.array([float(f"{t:.12g}") for t in counts * unit / steps])
    margin = unit / steps / 3  # a time so near an end would only crowd it
    return np.hstack([start, inner[(inner > start + margin) & (inner < at - margin)], at])


def predicted_times(tmin: float | None, at: float) -> Floats:
    """The times at which curves are read. Their mean is smooth, so a few will do."""
    return _grid(tmin, at, 2)[int(at > (tmin or 0)) :]


def group_by_risk(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    groups: int | Floats,
    confidence: Confidence,
) -> RiskGroups:
    cohort, at, options = censoring.cohort, float(options.horizons[0]), unfloored(options)
    with noting() as notes:
        censoring = censoring.for_predictions(predictions, options)
        status = observed_status(censoring, at, se=True)  # refuses a horizon past follow-up
        if isinstance(predictions, Scores):
            values, risk, predicted = predictions.values, None, {}
            note("A score only forms the groups. Curves or probabilities give predicted risks too.")
        else:
            values = risk = next(predictions.risk_at(options))
            predicted = _predicted(predictions, options) | {at: risk}
        if options.checks:
            check_inputs(censoring, predictions, status, risk)
        if options.checks and censoring.is_given:
            check_weighting(censoring, predictions, options, "risk", lambda x: x.ratio(x.case))
        sample = Sample.of(cohort, values, at, status if uses_weights(options) else None)
        group = _assign(sample, groups, is_risk=risk is not None)
        marks = _grid(cohort.tmin, at, 1)
        times = np.union1d(_grid(cohort.tmin, at, _STEPS), [*marks, *predicted])
        parts = [
            _describe(
                k + 1, sample.take(np.flatnonzero(group == k)), times, marks, predicted, confidence
            )
            for k in np.flatnonzero(np.bincount(group)).tolist()
        ]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    result = RiskGroups._of(table, cohort, options, confidence, [*predictions.notes, *notes])
    return replace(result, cuts=None if isinstance(groups, int) else tuple(groups.tolist()))


def _predicted(predictions: Predictions, options: Options) -> dict[float, Floats]:
    """Each subject's risk by the times before the horizon at which there are predictions."""
    at = float(options.horizons[0])
    times = predicted_times(options.tmin, at)
    if isinstance(predictions, Probabilities):
        times = predictions.course(np.array([options.tmin or 0, at]))
    with collect_warnings():  # those of the horizon have been given
        risks = predictions.risk_at(replace(options, at=tuple(times.tolist()), checks=False))
        return dict(zip(times.tolist(), risks, strict=True))


def _assign(sample: Sample, groups: int | Floats, is_risk: bool) -> Integers:
    """Each subject's group, numbered from 0."""
    if isinstance(groups, int):
        size = min(groups, len(sample.risk))
        finite = sample.risk.clip(-1e300, 1e300)
        cuts = sample.quantiles(finite, np.arange(1, size) / size)
        # A value at a cut belongs below it, unless none would be left above.
        group = n_passed(cuts.clip(max=np.nextafter(finite.max(), -np.inf)), finite, "left")
        is_used = np.bincount(group) > 0
        if (found := int(is_used.sum())) < groups:
            note(f"Equal predictions stay together, so there are {found} groups and not {groups}.")
        numbers: Integers = is_used.cumsum() - 1
        return numbers[group]
    if is_risk and len(outside := groups[(groups <= 0) | (groups > 1)]):
        raise InputError(
            "The cuts between risk groups must be risks above 0 and up to 1; got "
            f"{outside[0]:g}. Divide percentages by 100, and leave out the ends."
        )
    group = lowest_reaching(groups, sample.risk, is_risk).searchsorted(sample.risk, side="right")
    if len(empty := np.flatnonzero(np.bincount(group, minlength=len(groups) + 1) == 0)):
        warn(
            f"The predictions run from {sample.risk.min():.3g} to {sample.risk.max():.3g}, and the "
            f"cuts leave nobody in risk group {', '.join(map(str, empty + 1))}.",
            SurvConcordWarning,
            "group-empty",
        )
    return group


def _describe(
    number: int,
    group: Sample,
    times: Floats,
    marks: Floats,
    predicted: dict[float, Floats],
    confidence: Confidence,
) -> Table:
    """One group's rows. The intervals are at the round times, ``marks``."""
    cohort, known_until = group.cohort, group.at
    if not group.is_followed and not group.doubtful:
        known_until = float(cohort.time.max())
        group = group if group.given else replace(group, at=known_until)
        tell(
            len(cohort) >= 15,
            f"In risk group {number} follow-up ends at {known_until:g}, so its observed risk by "
            "`at` is left out. Use fewer groups, or an earlier `at`.",
            SurvConcordWarning,
            "group-not-followed",
        )
    if group.doubtful:
        warn(
            f"In risk group {number} few had entered by the first events, so its observed risk is "
            "unreliable or left out. Use fewer groups, or a later `tmin`.",
            SurvConcordWarning,
            "group-not-observed",
        )
    observed, uncertainty = (
        np.full(len(times), np.nan),
        np.full((len(UNCERTAINTY), len(times)), np.nan),
    )
    step = times.searchsorted(cohort.time)  # the first of the times by which each has left

    def so_far(values: Floats) -> Floats:
        return np.bincount(step, values, len(times)).cumsum()

    if group.is_followed:
        observed = np.minimum(so_far(group.rises), 1)
        observed[times > known_until] = np.nan
        n_units = len(cohort if cohort.cluster is None else np.unique(cohort.cluster))
        # If none or all have had the event, or all are one cluster, the influence says nothing.
        varies = (observed > 0) & (observed < 1 - 1e-12) & (n_units > 1)
        for k in np.flatnonzero(np.isin(times, marks) & varies):
            value, parts = group.risk_of(cohort.event & (step <= k))
            uncertainty[:, k] = confidence.row(Measured.of(value, parts, n_units), (0, 1))[1:]

    at_risk = len(cohort) - cohort.time.searchsorted(times)
    if cohort.entry is not None:
        entered = np.sort(cohort.entry).searchsorted(
            np.append(np.nextafter(times[0], np.inf), times[1:])
        )
        at_risk -= len(cohort) - entered
    mean = np.full(len(times), np.nan)
    for t, risk in predicted.items():
        mean[times == t] = np.average(risk[group.rows], weights=group.shares)
    return {
        "risk_group": np.full(len(times), number),
        "lowest": np.full(len(times), group.risk.min()),
        "highest": np.full(len(times), group.risk.max()),
        "subjects": np.full(len(times), len(cohort)),
        "time": times,
        "at_risk": at_risk,
        "events": so_far(cohort.event.astype(np.float64)).astype(np.int64),
        "predicted": mean,
        "observed": observed,
        **dict(zip(UNCERTAINTY, uncertainty, strict=True)),
        "round_time": np.isin(times, marks),
    }
