"""Calibration: whether those who are given a risk of 30% have the event 30% of the time."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..._censoring.choice import CensoringLike, as_censoring
from ..._censoring.source import Censoring
from ..._censoring.weights import Linear
from ..._conventions import CONVENTIONS
from ..._data.checks import check_cohort
from ..._data.columns import takes_a_model
from ..._data.door import PredictionsLike
from ..._data.follow_up import as_cohort
from ..._data.options import Options, as_options
from ..._data.predictions import Predictions
from ..._data.resamples import Resampling, as_resampling, multiplicities
from ..._errors import (
    CensoringError,
    NoComparablePairsError,
    Note,
    SurvConcordWarning,
    collect_warnings,
    issue,
    note,
    noting,
    tell,
    warn,
)
from ..._messages import by_language
from ..._results.calibration import DISTANCES, NUMBERS, Calibration, CalibrationEstimate
from ..._results.estimate import Finding
from ..._results.intervals import degrees_of_freedom, standard_error
from ..._scalars import as_choice, as_count
from ..._types import CalibrationMethod, Floats, Interpolation, Labels, Numbers
from ..._waiting import waiting
from ..brier import BRIER
from ..checks import check_follow_up, check_risks
from ..horizons import observed_status
from ..weight_checks import check_assumptions, check_weights
from .groups import risk_groups
from .recalibration import EDGE, AtHorizon, OverTime, Recalibration
from .regressions import NotFittedError
from .sample import Sample

_PERCENTILES = np.arange(1, 100) / 100  # of the predictions, where the curve is tabulated


@takes_a_model
def calibration(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    method: CalibrationMethod = "cox",
    cause: int | None = None,
    censoring: CensoringLike | None = None,
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
    strata: Labels | None = None,
    cluster: Labels | None = None,
    entry: Numbers | None = None,
    id: Labels | None = None,
    tmin: float | None = None,
    n_groups: int = 10,
    n_resamples: int | None = None,
    rng: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> Calibration:
    """How well the predicted risks by ``at`` agree with the observed ones.

    The observed risk is by Kaplan-Meier, or Aalen-Johansen among competing risks. With
    ``censoring`` or ``strata`` it is the share of cases under the weights of ``brier``. The slope
    and the curve regress the outcome on log(-log(1 - risk)), and are NaN if that cannot be fitted.
    With ``entry``, the predicted risks are weighted too, since late entrants are survivors.

    Parameters
    ----------
    time, event, predictions, times, at, cause, censoring, interpolation, weights, strata, cluster
        As in ``brier``. A vector of ``predictions`` is the probability of the event by ``at``.
    method
        ``"cox"`` is the published regression: Cox's model, or pseudo-values among competing risks.
        It assumes proportional hazards, and warns where they clearly fail. ``"binomial"`` regresses
        the status at the horizon, weighted for censoring. It assumes nothing about earlier times,
        takes competing risks with ``entry`` too, and adds an ``intercept``.
    entry, id, tmin, progress
        As in ``brier``, with one row a subject.
    n_groups
        Into how many quantile groups to divide the predictions. Equal ones stay together.
    n_resamples
        How many bootstrap resamples give the intervals of the ICI, E50, E90 and the curve, such as
        500. Each fits the curve again, so by default there are none.
    rng
        A seed or a generator, for those resamples.

    References
    ----------
    Austin, Harrell and van Klaveren (2020), Statistics in Medicine 39, 2714-2742.
    McLernon et al. (2023), Annals of Internal Medicine 176, 105-114.
    van Geloven et al. (2022), BMJ 377, e069249.
    """
    how = How(
        as_method(method, "method"), as_resampling(n_resamples, rng), as_count(n_groups, "n_groups")
    )
    cohort = as_cohort(time, event, weights, strata, cluster, entry, id, tmin, cause)
    options = as_options("survival", True, progress, interpolation, at=at)
    source = as_censoring(censoring, cohort)
    with waiting("Computing calibration", progress):  # it takes what the Brier score takes
        return calibrate(source, *BRIER.read(predictions, times, source, options), how)


class How(NamedTuple):
    """The options that only calibration has."""

    binomial: bool
    resampling: Resampling | None = None
    n_groups: int | None = None  # None where the user cannot choose it, and 0 for no groups


def as_method(method: object, name: str) -> bool:
    return as_choice(method, name, ("cox", "binomial")) == "binomial"


def calibrate(
    censoring: Censoring, predictions: Predictions, options: Options, how: How
) -> Calibration:
    cohort, at = censoring.cohort, float(options.horizons[0])
    options = replace(options, convention=CONVENTIONS["survival"], eps=0.0, se=True)

    def ratio_under(source: Censoring, se: bool) -> Finding:
        other = observed_status(source.for_predictions(predictions, options), at, se=True)
        given = other if source.is_given or options.n_strata else None
        return Finding(*_observed_expected(replace(sample, given=given)))

    with noting() as remarks:
        censoring = censoring.for_predictions(predictions, options)
        status = observed_status(censoring, at, se=True)  # refuses a horizon past follow-up
        (risk,) = predictions.risk_at(options)
        sample = Sample.of(
            cohort, risk, at, status if censoring.is_given or options.n_strata else None
        )
        ratio = _observed_expected(sample)
        if options.checks:
            cohort.memo.once("checks", lambda: check_cohort(cohort))
            check_follow_up(status, cohort, share=1)
            check_risks(status, risk, cohort, predictions)
            check_weights(censoring, options, Finding(*ratio), ratio_under)
            title = NUMBERS["observed_expected"].title
            check_assumptions(censoring, predictions, options, title, Finding(*ratio), ratio_under)

    binomial = AtHorizon(sample, censoring, status)
    model: Recalibration = binomial if how.binomial else OverTime(sample)
    predicted, (n_subjects, n_events) = (
        sample.quantiles(sample.risk, _PERCENTILES),
        cohort.sizes(at),
    )
    found = {"observed": sample.observed, "expected": sample.expected, "observed_expected": ratio}
    curve, replicates, noise = (
        {"predicted": predicted[:0], "observed": predicted[:0]},
        np.empty((0, 3)),
        None,
    )
    with collect_warnings() as notes:
        groups = {} if how.n_groups == 0 else risk_groups(sample, how.n_groups)
        with suppress(NotFittedError):  # the slope then tells why
            found["intercept"] = model.intercept()
        try:
            found["slope"] = model.slope()
            _warn_of_design(model)
            smoothed, distances = model.curve(predicted)
        except NotFittedError as error:
            missing = "curve" if "slope" in found else "slope, curve"
            message = f"The calibration {missing}, ICI, E50 and E90 at time {at:g} are left out"
            tell(
                n_events >= 10, f"{message}: {error}.", SurvConcordWarning, "calibration-not-fitted"
            )
        else:
            found |= {name: Linear(x, None) for name, x in zip(DISTANCES, distances, strict=True)}
            curve, noise = {"predicted": predicted, "observed": smoothed}, model.noise(predicted)
            replicates = (
                _resample(model, predicted, how.resampling) if how.resampling else replicates
            )
        if options.checks and not how.binomial and "slope" in found and n_subjects >= 100:
            _warn_of_disagreement(found["slope"], binomial)
    for warning in (one for one in notes if not isinstance(one, Note)):
        issue(warning)

    def number(name: str) -> CalibrationEstimate:
        value, influence = found.get(name, (np.nan, None))
        estimate = CalibrationEstimate._of(
            NUMBERS[name], Finding(value, influence), cohort, options.settings
        )
        if influence is None:
            return estimate
        parts = cohort.contributions(influence) if how.binomial else sample.contributions(influence)
        error = estimate.standard_error
        plain = not (options.weighted or options.n_clusters or options.n_splits)
        if name == "slope" and plain and (variance := model.line.model_variance) is not None:
            error = float(np.sqrt(variance[0, 0]))  # by likelihood, as it was published
        return replace(estimate, standard_error=error, _degrees=degrees_of_freedom(parts))

    numbers: dict[str, Any] = {name: number(name) for name in NUMBERS}
    return Calibration(
        at,
        cohort.cause,
        **numbers,
        n_subjects=n_subjects,
        n_events=n_events,
        n_followed=cohort.n_followed(at),
        notes=(*predictions.notes, *remarks, *map(str, notes)),
        method="binomial" if how.binomial else "cox",
        ici_noise=noise,
        _settings=options.settings,
        _groups=groups,
        _curve=curve,
        _replicates=replicates,
        _pseudo_values=cohort.competing is not None,
        _spline=model.knots is not None,
    )


def _observed_expected(sample: Sample) -> Linear:
    """A sample of high risks has more events too, so the expected risk is not taken as fixed."""
    (observed, of_observed), (expected, of_expected) = sample.observed, sample.expected
    if of_observed is None or of_expected is None or not expected:
        return Linear(np.nan, None)
    ratio = observed / expected
    return Linear(ratio, (of_observed - ratio * of_expected) / expected)


def _warn_of_disagreement(slope: Linear, binomial: AtHorizon) -> None:
    with suppress(NotFittedError):
        other, cohort = binomial.slope(), binomial.sample.whole
        assert slope.influence is not None
        assert other.influence is not None
        error = standard_error(cohort.contributions(slope.influence - other.influence))
        # Efron's rule shrinks the slope when times come in a few periods, so less proof is needed.
        times = binomial.sample.cohort.event_times
        needed = (
            1.5
            if cohort.competing is None and len(np.unique(times)) <= min(10, len(times) / 10)
            else 2.7
        )
        own = standard_error(
            cohort.contributions(slope.influence)
        )  # a gap within it matters little
        least = max(needed * error, own, 0.1 * abs(other.estimate), 0.05)
        if (
            abs(slope.estimate - other.estimate) > least and other.estimate > 0
        ):  # else it is reversed
            assumed = "proportional hazards up to `at`, in continuous time"
            if cohort.competing is not None:
                assumed = "censoring that does not depend on risk"
            remedy = by_language(
                "`method='binomial'`, or in evaluate `calibration='binomial'`",
                command="`calibration=binomial`",
            )
            warn(
                f"The calibration slope of {slope.estimate:.2f} assumes {assumed}, and the data "
                f"speak against that: the status at the horizon alone gives {other.estimate:.2f}. "
                f"The curve and the ICI are affected too. Pass {remedy}.",
                SurvConcordWarning,
                "hazards-not-proportional",
            )


def _warn_of_design(model: Recalibration) -> None:
    sample = model.sample
    if certain := np.count_nonzero((sample.risk == 0) | (sample.risk == 1)):
        tell(
            bool(np.where(sample.cohort.event, sample.risk == 0, sample.risk == 1).any()),
            f"For {certain:,} of the subjects the predicted risk by time {sample.at:g} is exactly "
            "0 or 1, which the calibration slope and curve cannot take. They use "
            f"{EDGE:g} for 0 and {1 - EDGE:g} for 1, or the most extreme other risk if that is "
            "further out. The slope depends on this choice.",
            SurvConcordWarning,
            "certain-risks",
        )
    if model.knots is None:
        note(
            "The predicted risks take too few values for a spline, so the calibration curve is "
            "linear in log(-log(1 - risk))."
        )


def _resample(model: Recalibration, predicted: Floats, resampling: Resampling) -> Floats:
    """A row for each resample that can be fitted: the ICI, E50 and E90, and then the curve."""
    sample, cluster = model.sample, model.sample.cohort.cluster
    # Units are drawn in the order in which they were given. Some may have had no weight.
    unit = np.unique(sample.rows if cluster is None else cluster, return_inverse=True)[1]
    rows, (n_resamples, rng) = [], resampling
    for done, drawn in enumerate(
        islice(multiplicities(len(unit), None, unit, np.random.default_rng(rng)), n_resamples)
    ):
        doing = f"Resampling the calibration curve: {done:,} of {n_resamples:,}"
        with (
            waiting(doing),
            collect_warnings(),
            suppress(NotFittedError, NoComparablePairsError, CensoringError),
        ):
            observed, distances = model.resampled_curve(drawn, predicted)
            rows.append([*distances, *observed])
    if failed := n_resamples - len(rows):
        warn(
            f"The calibration curve could not be fitted on {failed:,} of {n_resamples:,} "
            "resamples, which are left out.",
            SurvConcordWarning,
            "resamples-not-fitted",
        )
    return np.array(rows).reshape(-1, 3 + len(predicted))
