"""The cumulative/dynamic AUC, at one horizon and averaged over several."""

from dataclasses import replace

import numpy as np

from .._censoring.choice import CensoringLike
from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status
from .._conventions import Convention, Preset
from .._data.checks import warn_of_direction
from .._data.cohort import Cohort
from .._data.columns import takes_a_model
from .._data.door import PredictionsLike
from .._data.follow_up import as_cohort
from .._data.options import Options, as_options
from .._data.predictions import Kind, Predictions
from .._errors import collect_warnings
from .._results.estimate import Finding
from .._results.horizon_result import HorizonResult
from .._types import Floats, Interpolation, Labels, Numbers
from .area import area
from .horizons import aalen_johansen, score_horizons
from .measure import Measure


def _auc(
    cohort: Cohort,
    predictions: Predictions,
    censoring: Censoring,
    options: Options,
    shares: Floats | None = None,
) -> Finding:
    def score(status: Status, ranking: Floats) -> Linear:
        return area(status, ranking, options.convention, cohort)

    found = score_horizons(score, predictions.ranking, censoring, options, shares)
    if options.checks and found.value < 0.5:
        fair = replace(options.convention, tie_credit=0.5)
        plain = replace(options, convention=fair, se=False, checks=False)
        at = options.horizons[-1]
        sizes = cohort.sizes(at)[1], max(cohort.n_followed(at), 1)
        with collect_warnings():
            value = _auc(cohort, predictions, censoring, plain, shares).value
        warn_of_direction(value, *sizes, predictions)
    return replace(found, value=min(found.value, 1.0))


def _mean_auc(
    cohort: Cohort, predictions: Predictions, censoring: Censoring, options: Options
) -> Finding:
    """Each horizon's share is that of the observed risk which falls since the one before."""
    horizons = options.horizons
    with collect_warnings():  # the AUC gives those that concern the horizons
        observed = aalen_johansen(censoring, float(horizons[-1]), options.se)
    interval, mass = horizons[:-1].searchsorted(cohort.time), observed.mass * observed.case
    shares = np.bincount(interval, mass, len(horizons)) / (mass.sum() or np.nan)
    found = _auc(cohort, predictions, censoring, options, shares)
    if found.influence is None:
        return found
    # Each case also moves the shares, towards the AUC of its own interval.
    departure = np.nan_to_num(found.table["estimate"] - found.value)[interval]
    moved, risk = observed.mean(observed.case * departure), mass.sum() / observed.case_weights.sum()
    assert moved.influence is not None
    return replace(found, influence=found.influence + moved.influence / risk)


AUC = Measure(
    name="auc",
    title="Cumulative/dynamic AUC",
    cited="the cumulative/dynamic AUC (Uno et al. 2007)",
    scale="AUC",
    compute=_auc,
    result=HorizonResult,
    takes=Kind.ANY,
    routine=Kind.ANY,
    has_course=True,
)
MEAN_AUC = Measure(
    name="mean_auc",
    title="Mean AUC",
    cited="the mean cumulative/dynamic AUC (Uno et al. 2007)",
    scale="mean AUC",
    mean_of=AUC,
    method=lambda _: "Each horizon was weighted by the rise in observed risk since the last.",
    compute=_mean_auc,
    result=HorizonResult,
    takes=Kind.ANY,
)


@takes_a_model
def auc(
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
    """The cumulative/dynamic AUC: how well the predictions tell who has the event by ``at``.

    A *case* has the event by ``at``, or at it. A *control* is free of any event then, or has had a
    competing one. The AUC is the share of such pairs in which the case has the higher risk, a tie
    earning 1/2. Each subject weighs 1 / G, where G is the chance of being still uncensored when
    its status became known. By default a subject censored at exactly ``at`` is a control, so
    follow-up may have been cut there.

    Parameters
    ----------
    time, event
        Each subject's observed time, and whether it is an event (1) or censored (0). With
        ``cause``, 0 is censored and 1, 2, ... are the causes.
    predictions
        A ``Probability``; a vector of risks, higher for an earlier event; or curves, in any form
        that ``td_uno`` takes: survival or, with ``cause``, that cause's cumulative incidence.
    times
        The grid of the curves, unless they carry their own.
    at
        The horizon, which must lie within follow-up. A ``Probability`` states its own.
    cause
        The code of the event of interest among competing risks.
    censoring, eps, convention, interpolation, weights, strata, cluster, se, progress
        As in ``td_uno``. The standard error allows for Kaplan-Meier on the scored data under
        every convention.
    entry, id, tmin
        As in ``td_uno``, but with one row a subject. The measure is that of the subjects who reach
        ``tmin``: survival curves are divided by their value there, and a vector is taken as the
        risk given that.

    Raises
    ------
    InputError
        If an argument is invalid, or ``at`` lies past follow-up.
    NoComparablePairsError
        If there is no case or no control.
    CensoringError
        If a weight is infinite.

    References
    ----------
    Uno, Cai, Tian and Wei (2007), Journal of the American Statistical Association 102, 527-537.
    Blanche, Dartigues and Jacqmin-Gadda (2013), Statistics in Medicine 32, 5381-5397.

    Examples
    --------
    >>> time, event = [1, 2, 2, 3, 3, 4], [1, 1, 0, 1, 0, 0]
    >>> round(auc(time, event, [0.8, 0.4, 0.6, 0.6, 0.2, 0.4], at=3).estimate, 3)
    0.925
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, at=at, eps=eps)
    return AUC.of(cohort, predictions, times, censoring, options)


@takes_a_model
def mean_auc(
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
    """The mean of ``auc`` over the rising horizons ``at``; ``by_time`` holds each one's.

    A horizon weighs the rise of the observed risk since the one before, by Kaplan-Meier or
    Aalen-Johansen on the scored data. A vector of ``predictions`` ranks the subjects alike at every
    horizon. The other parameters are those of ``auc``.

    References
    ----------
    Lambert and Chevret (2016), Statistical Methods in Medical Research 25, 2088-2102.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, at=at, eps=eps)
    return MEAN_AUC.of(cohort, predictions, times, censoring, options)
