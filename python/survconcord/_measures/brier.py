"""The Brier score: plain, scaled by that of a constant, and averaged over time."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._censoring.choice import CensoringLike
from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status
from .._conventions import Convention, Preset
from .._data.cohort import Cohort
from .._data.columns import takes_a_model
from .._data.door import PredictionsLike
from .._data.follow_up import as_cohort
from .._data.options import Options, Settings, as_options
from .._data.predictions import Kind, Predictions
from .._errors import GridWarning, InputError, collect_warnings, warn
from .._results.estimate import Finding
from .._results.horizon_result import HorizonResult
from .._types import Floats, Interpolation, Labels, Numbers
from .horizons import aalen_johansen, score_risks
from .measure import Measure


def brier_score(status: Status, risk: Floats | float) -> Linear:
    """The weighted mean of (case - risk)^2."""
    return status.mean(np.square(status.case - risk))


def _scaled_score(status: Status, risk: Floats) -> Linear:
    """1 - Brier / null. It is NaN if all or none are cases, since the null then makes no error."""
    if 0 in status.totals:
        return Linear(np.nan, None)
    null, model = status.null_score, brier_score(status, risk)
    ratio = model.estimate / null.estimate
    if model.influence is None or null.influence is None:
        return Linear(1 - ratio, None)
    return Linear(1 - ratio, (ratio * null.influence - model.influence) / null.estimate)


def _integrated(
    cohort: Cohort, predictions: Predictions, censoring: Censoring, options: Options
) -> Finding:
    if len(horizons := options.horizons) < 2:
        raise InputError("`at` must hold at least two horizons; for one, use brier.", "at")
    widths = np.diff(horizons) / (horizons[-1] - horizons[0])
    ahead, behind = np.append(widths, 0), np.append(0, widths)
    shares = ahead if options.convention.integration == "step" else (ahead + behind) / 2
    found = score_risks(brier_score, cohort, predictions, censoring, options, shares)
    if options.checks and len(horizons) < 10:
        _warn_of_sparse_horizons(censoring, horizons, shares)
    return found


def _warn_of_sparse_horizons(censoring: Censoring, horizons: Floats, shares: Floats) -> None:
    """The null model's score, F (1 - F), shows at little cost how much the straight lines miss."""
    with collect_warnings():
        status = aalen_johansen(censoring, float(horizons[-1]), se=False)

    def null(times: Floats) -> Floats:
        interval = times.searchsorted(censoring.cohort.time)
        risk: Floats = np.bincount(interval, status.mass * status.case, len(times) + 1)[
            :-1
        ].cumsum()
        risk /= status.case_weights.sum()
        return risk - np.square(risk)

    coarse, fine = shares @ null(horizons), null(np.linspace(horizons[0], horizons[-1], 100)).mean()
    if abs(coarse - fine) > 0.25 * fine and np.count_nonzero(status.case) >= 20:
        warn(
            f"`at` holds only {len(horizons)} horizons, and the score is computed at no others. "
            f"That moves a null model's mean score from {fine:.3f} to {coarse:.3f}. For a range of "
            "time, pass many horizons across it.",
            GridWarning,
            "few-horizons",
        )


def _on_integration(settings: Settings) -> str:
    by_steps = settings.convention.integration == "step"
    rule = "as a step function" if by_steps else "by the trapezoid rule"
    return f"The score was averaged over that span {rule}."


BRIER = Measure(
    name="brier",
    title="Brier score",
    cited="the Brier score (Graf et al. 1999)",
    scale="Brier score",
    chance=None,
    higher_is_better=False,
    ranks=False,
    compute=partial(score_risks, brier_score),
    result=HorizonResult,
    takes=Kind.ANY,
    routine=Kind.RISKS,
    has_course=True,
)
SCALED_BRIER = replace(
    BRIER,
    name="scaled_brier",
    title="Scaled Brier score",
    cited="the scaled Brier score (Kattan and Gerds 2018)",
    scale="scaled Brier score",
    range=(-math.inf, 1.0),
    chance=0.0,
    higher_is_better=True,
    compute=partial(score_risks, _scaled_score),
    has_course=False,
)
NULL_BRIER = replace(  # only `validation` shows it, beside the model's
    BRIER,
    name="null_brier",
    title="Brier score of the null model",
    compute=partial(score_risks, lambda status, risk: status.null_score),
)
INTEGRATED_BRIER = replace(
    BRIER,
    name="integrated_brier",
    title="Integrated Brier score",
    cited="the integrated Brier score (Graf et al. 1999)",
    scale="integrated Brier score",
    mean_of=BRIER,
    method=_on_integration,
    compute=_integrated,
    takes=Kind.RISKS,
    routine=Kind(0),
)


@takes_a_model
def brier(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    cause: int | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "survival",
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> HorizonResult:
    """The Brier score: the mean squared error of the predicted risk by ``at``. Lower is better.

    The parameters and the weights are those of ``auc``, but a vector of ``predictions`` must be the
    probability of the event by ``at``. ``strata`` only give each stratum its own G.

    References
    ----------
    Graf, Schmoor, Sauerbrei and Schumacher (1999), Statistics in Medicine 18, 2529-2545.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, at=at, eps=eps)
    return BRIER.of(cohort, predictions, times, censoring, options)


@takes_a_model
def scaled_brier(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    cause: int | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "survival",
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> HorizonResult:
    """The scaled Brier score, or index of prediction accuracy: 1 - ``brier`` / that of a constant.

    The constant is the observed risk by ``at``, over all strata. So 1 is perfect, and a model below
    0 does worse than one that knows only that risk. The parameters are those of ``brier``.

    References
    ----------
    Kattan and Gerds (2018), Diagnostic and Prognostic Research 2, 7.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, at=at, eps=eps)
    return SCALED_BRIER.of(cohort, predictions, times, censoring, options)


@takes_a_model
def integrated_brier(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: Numbers | None = None,
    cause: int | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "survival",
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> HorizonResult:
    """The mean of ``brier`` over time, from the first of the rising horizons ``at`` to the last.

    It joins the horizons by straight lines, or under ``convention="pec"`` by steps, as pec's
    ``crps`` does; ``by_time`` holds each one's score. ``predictions`` must be curves, or a
    ``Probability`` by those horizons. The other parameters are those of ``auc``.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, at=at, eps=eps)
    return INTEGRATED_BRIER.of(cohort, predictions, times, censoring, options)
