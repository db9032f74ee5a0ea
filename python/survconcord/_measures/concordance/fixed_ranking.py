"""The indices that rank every subject once: by a risk score, or by survival at one time."""

from dataclasses import replace

from ..._censoring.choice import CensoringLike
from ..._conventions import Convention, Preset
from ..._data.columns import takes_a_model
from ..._data.door import PredictionsLike
from ..._data.follow_up import as_cohort
from ..._data.options import as_options
from ..._data.predictions import Kind, Probability
from ..._results.estimate import ConcordanceResult
from ..._types import Interpolation, Labels, Numbers
from ..measure import Measure
from .index import concordance

UNO = Measure(
    name="uno",
    title="Uno's C-index",
    cited="Uno's C-index (Uno et al. 2011)",
    compute=concordance,
    result=ConcordanceResult,
    takes=Kind.SCORES | Kind.PROBABILITIES,
    routine=Kind.SCORES | Kind.PROBABILITIES,
    argument="risk",
    options=frozenset({"tmax", "cause"}),
)
_HARRELL = "Harrell's C-index (Harrell et al. 1982)"
HARRELL = replace(UNO, name="harrell", title="Harrell's C-index", cited=_HARRELL, weighted=False)
UNO_AT, HARRELL_AT = (
    replace(
        measure,
        name=f"{measure.name}_at",
        title=f"{measure.title} at a fixed horizon",
        takes=Kind.RISKS,
        routine=Kind(0),
        argument="surv",
        convention="strict",
        options=frozenset({"at", "tmax"}),
    )
    for measure in (UNO, HARRELL)
)


@takes_a_model
def uno(
    time: Numbers,
    event: Numbers,
    risk: Numbers | Probability,
    *,
    cause: int | None = None,
    tmax: float | None = None,
    censoring: CensoringLike | None = None,
    eps: float | None = None,
    convention: Preset | Convention = "survival",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
) -> ConcordanceResult:
    """Uno's C-index of risk scores: ``harrell`` with each pair weighted by 1 / G(t)^2.

    ``risk`` is higher for an earlier event. By default ties are treated as R's
    ``survival::concordance(timewt="n/G2")`` treats them; ``convention="sksurv"`` gives
    scikit-survival's ``concordance_index_ipcw``. With ``cause``, the controls are those of
    ``td_uno_competing``, which gives Wolbers' index. The other parameters are those of ``td_uno``.

    References
    ----------
    Uno, Cai, Pencina, D'Agostino and Wei (2011), Statistics in Medicine 30, 1105-1117.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, tmax=tmax, eps=eps)
    return UNO.of(cohort, risk, None, censoring, options)


@takes_a_model
def harrell(
    time: Numbers,
    event: Numbers,
    risk: Numbers | Probability,
    *,
    cause: int | None = None,
    tmax: float | None = None,
    convention: Preset | Convention = "survival",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    se: bool = True,
) -> ConcordanceResult:
    """Harrell's C-index: the share of comparable pairs whose earlier event has the higher risk.

    ``risk`` is higher for an earlier event. By default, as in R's survival and in lifelines, a tie
    in risk earns 1/2 and a subject censored at an event's time is compared with it. Two events at
    one time are not a pair. With ``cause``, those who had a competing event stay controls for good.
    The other parameters are those of ``td_uno``.

    References
    ----------
    Harrell, Califf, Pryor, Lee and Rosati (1982), JAMA 247, 2543-2546.

    Examples
    --------
    >>> harrell([1, 2, 2, 2, 3, 4], [1, 1, 1, 0, 1, 0], [5, 4, 2, 3, 1, 1]).estimate
    0.875
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options(convention, se, tmax=tmax)
    return HARRELL.of(cohort, risk, None, None, options)


@takes_a_model
def uno_at(
    time: Numbers,
    event: Numbers,
    surv: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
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
    """Uno's C-index with everyone ranked by predicted survival at the one time ``at``.

    Lower survival is the higher risk. Events after ``at`` still count, unless ``tmax`` leaves them
    out. If curves cross, the value depends on ``at``; ``td_uno``, whose other parameters this
    shares, has no such choice.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin)
    options = as_options(convention, se, progress, interpolation, at=at, tmax=tmax, eps=eps)
    return UNO_AT.of(cohort, surv, times, censoring, options)


@takes_a_model
def harrell_at(
    time: Numbers,
    event: Numbers,
    surv: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    tmax: float | None = None,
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
    """Harrell's C-index with everyone ranked by predicted survival at the one time ``at``.

    This is ``uno_at`` with every pair weighted alike.
    """
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin)
    options = as_options(convention, se, progress, interpolation, at=at, tmax=tmax)
    return HARRELL_AT.of(cohort, surv, times, None, options)
