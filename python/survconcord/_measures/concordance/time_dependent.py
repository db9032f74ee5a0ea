"""The indices that compare whole curves, each pair at the time of its earlier event."""

from dataclasses import replace

from ..._censoring.choice import CensoringLike
from ..._conventions import Convention, Preset
from ..._data.columns import takes_a_model
from ..._data.door import PredictionsLike
from ..._data.follow_up import as_cohort
from ..._data.options import as_options
from ..._data.predictions import Kind
from ..._results.estimate import ConcordanceResult
from ..._types import Interpolation, Labels, Numbers, Ranking
from ..measure import Measure
from .index import concordance

TD_UNO = Measure(
    name="td_uno",
    title="Time-dependent Uno C-index",
    cited="the time-dependent Uno C-index (Faruk, Palczewski and Aivaliotis 2025)",
    compute=concordance,
    result=ConcordanceResult,
    takes=Kind.RISKS,
    routine=Kind.CURVES,
    argument="surv",
    convention="strict",
    options=frozenset({"tmax", "rank_by"}),
)
ANTOLINI = replace(
    TD_UNO,
    name="antolini",
    title="Antolini's time-dependent C-index",
    cited="Antolini's time-dependent C-index (Antolini et al. 2005)",
    weighted=False,
)
TD_UNO_COMPETING = replace(
    TD_UNO,
    name="td_uno_competing",
    title=f"{TD_UNO.title} for competing risks",
    cited=f"{TD_UNO.cited}, with controls for competing risks as in Wolbers et al. (2014)",
    argument="incidence",
    options=frozenset({"tmax", "cause"}),
    needs_cause=True,
)


@takes_a_model
def td_uno(
    time: Numbers,
    event: Numbers,
    surv: PredictionsLike,
    times: Numbers | None = None,
    *,
    tmax: float | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "strict",
    interpolation: Interpolation = "previous",
    rank_by: Ranking = "survival",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> ConcordanceResult:
    """The time-dependent Uno C-index of predicted survival curves.

    A pair is a *case*, with an event at time t, and a *control*, still under observation after t.
    It is concordant if the case's predicted survival at t is the lower. Weighting each pair by
    1 / G(t)^2, where G(t) is the chance of being uncensored at t, removes the bias of censoring.
    By default a tie in prediction earns 1/2, and subjects who share a time are not a pair.

    Like every measure, it also takes a fitted model, as ``td_uno(model, data, y)``. The outcomes
    ``y`` are as in ``validation``, and the values for each subject may name columns of ``data``.

    Parameters
    ----------
    time, event
        Each subject's observed time, and whether it is an event (1) or censored (0).
    surv
        Predicted survival curves: a subjects-by-times matrix (also memory-mapped, Dask or Zarr);
        a DataFrame with the times in its index or its columns; scikit-survival's step functions;
        a function from a vector of times to a matrix; or ``LazyCurves``. A ``Probability`` ranks
        the subjects alike at all times.
    times
        The grid of ``surv``, unless it carries its own. A function is by default evaluated at
        every event time.
    tmax
        Count only the events before this time (or at it, if the convention says so).
    censoring
        The source of G. ``None`` is Kaplan-Meier on the scored data, and ``"by_risk"`` the same
        within 5 to 10 groups of predicted risk, for censoring or entry that depends on risk.
        ``(time, event)`` is Kaplan-Meier on other data, and ``(time, event, strata)`` the same
        within strata. A function of time is a known G. ``CensoringCurves`` give each subject a G
        of its own. The standard error treats all but the first two as fixed.
    eps
        The floor on G; ``None`` takes the convention's. A floor that is reached is warned of.
    convention
        The rules for ties: a name in ``CONVENTIONS``, or a ``Convention``.
    interpolation
        How to read a curve between grid times. ``"previous"`` is a right-continuous step function
        that is 1 before the grid, ``"next"`` reads the end of the interval that holds the time,
        and ``"linear"`` joins the points, starting from (0, 1). After the grid the last value
        holds.
    rank_by
        ``"hazard"`` compares the mean hazard over the grid interval that holds the event, in place
        of survival (Gandy and Matcham 2025).
    weights
        Case weights. A pair weighs the product of its two; they enter Kaplan-Meier too.
    strata
        Labels. Pairs are formed, and G is fitted, within each stratum; the counts are pooled.
    cluster
        Labels of subjects that are not independent, for the standard error.
    entry
        Each row is observed on (entry, time]. Pairs then weigh 1 / K(t)^2, where K is the chance of
        being under observation, from the risk sets. All curves must start from the same time 0.
    id
        Labels that join the rows of one subject, for covariates that vary in time or events that
        recur. Each row has its own prediction, and the standard error is by subject.
    tmin
        Count only the events after this time.
    se
        ``False`` skips the standard error.
    progress
        Whether to show a progress bar. By default, only for slow curves that are not in memory.

    Raises
    ------
    InputError
        If an argument is invalid.
    NoComparablePairsError
        If there is no pair.
    CensoringError
        If G is 0 at a time that has pairs, and ``eps`` is 0.

    References
    ----------
    Faruk, Palczewski and Aivaliotis (2025), arXiv:2504.05630.

    Examples
    --------
    >>> surv = [[0.5, 0.4], [0.9, 0.3], [0.8, 0.7]]
    >>> td_uno([1, 2, 3], [1, 1, 0], surv, times=[1, 2]).estimate
    1.0
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin)
    options = as_options(
        convention, se, progress, interpolation, tmax=tmax, eps=eps, rank_by=rank_by
    )
    return TD_UNO.of(cohort, surv, times, censoring, options)


@takes_a_model
def antolini(
    time: Numbers,
    event: Numbers,
    surv: PredictionsLike,
    times: Numbers | None = None,
    *,
    tmax: float | None = None,
    convention: Preset | Convention = "strict",
    interpolation: Interpolation = "previous",
    rank_by: Ranking = "survival",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> ConcordanceResult:
    """Antolini's time-dependent C-index of predicted survival curves.

    This is ``td_uno``, whose parameters it shares, with every pair weighted alike. Its value
    therefore moves with the censoring, in either direction. A pair is concordant if the case's
    predicted survival at its event time is the lower; by default a tie earns 1/2.
    ``convention="pycox_adjusted"`` gives pycox's ``concordance_td()``.

    References
    ----------
    Antolini, Boracchi and Biganzoli (2005), Statistics in Medicine 24, 3927-3944.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin)
    options = as_options(convention, se, progress, interpolation, tmax=tmax, rank_by=rank_by)
    return ANTOLINI.of(cohort, surv, times, None, options)


@takes_a_model
def td_uno_competing(
    time: Numbers,
    event: Numbers,
    incidence: PredictionsLike,
    times: Numbers | None = None,
    *,
    cause: int,
    tmax: float | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "strict",
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
    progress: bool | None = None,
) -> ConcordanceResult:
    """The time-dependent Uno C-index of one cause's predicted cumulative incidence.

    A case has an event of ``cause`` at time t. Its controls are those still free of any event,
    weighted by G at t, and those who had a competing event by t, weighted by G at their own time.
    A pair is concordant if the case's predicted incidence at t is the higher. With one cause this
    is ``td_uno`` of one minus the incidence. The other parameters are those of ``td_uno``.

    Parameters
    ----------
    event
        0 for a censored subject, and 1, 2, ... for the causes.
    incidence
        The predicted cumulative incidence of ``cause``, in any form that ``td_uno`` accepts for
        ``surv``. It is 0 before the grid.
    cause
        The code of the event of interest.

    References
    ----------
    Wolbers, Blanche, Koller, Witteman and Gerds (2014), Biostatistics 15, 526-539.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, progress, interpolation, tmax=tmax, eps=eps)
    return TD_UNO_COMPETING.of(cohort, incidence, times, censoring, options)
