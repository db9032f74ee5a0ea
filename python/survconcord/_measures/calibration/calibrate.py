"""Calibration: whether those who are given a risk of 30% have the event 30% of the time."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from ..._censoring.choice import as_censoring
from ..._censoring.source import Censoring
from ..._data.checks import check_cohort
from ..._data.door import PredictionsLike
from ..._data.follow_up import as_cohort
from ..._data.options import Options, as_options
from ..._data.predictions import Predictions
from ..._data.resamples import Resampling, as_resampling, multiplicities
from ..._errors import Note, SurvConcordWarning, collect_warnings, issue, note, noting, tell, warn
from ..._results.calibration import DISTANCES, NUMBERS, Calibration, CalibrationEstimate
from ..._results.estimate import Finding, Table
from ..._results.intervals import degrees_of_freedom, standard_error
from ..._scalars import as_count
from ..._types import Floats, Interpolation, Labels, Numbers
from ..._waiting import waiting
from ..brier import BRIER
from ..checks import check_follow_up, check_risks
from ..horizons import aalen_johansen
from .recalibration import EDGE, Sample
from .regressions import NotFittedError

_PERCENTILES = np.arange(1, 100) / 100  # of the predictions, where the curve is tabulated


def calibration(
    time: Numbers,
    event: Numbers,
    predictions: PredictionsLike,
    times: Numbers | None = None,
    *,
    at: float | None = None,
    cause: int | None = None,
    interpolation: Interpolation = "previous",
    weights: Numbers | None = None,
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

    The observed risk is by Kaplan-Meier, or Aalen-Johansen among competing risks, so censoring
    must not depend on the covariates. The slope and the curve regress the outcome on
    log(-log(1 - risk)): by Cox's model, or among competing risks on pseudo-values. If that
    cannot be fitted, they are NaN, with a warning.

    With ``entry``, the predicted risks are averaged with the weights of ``brier``, since late
    entrants are survivors. Pseudo-values do not hold there, so competing risks get no regression.

    Parameters
    ----------
    time, event, predictions, times, at, cause, interpolation, weights, cluster, progress
        As in ``brier``. A vector of ``predictions`` is the probability of the event by ``at``.
    entry, id, tmin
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
    n_groups, resampling = as_count(n_groups, "n_groups"), as_resampling(n_resamples, rng)
    cohort = as_cohort(time, event, weights, None, cluster, entry, id, tmin, cause)
    options = as_options("survival", True, progress, interpolation, at=at)
    censoring = as_censoring(None, cohort)
    with waiting("Computing calibration", progress):  # it takes what the Brier score takes
        return calibrate(
            censoring, *BRIER.read(predictions, times, censoring, options), resampling, n_groups
        )


def calibrate(
    censoring: Censoring,
    predictions: Predictions,
    options: Options,
    resampling: Resampling | None,
    n_groups: int | None = None,
) -> Calibration:
    cohort, at = censoring.cohort, float(options.horizons[0])
    with noting() as remarks:
        cohort.memo.once("checks", lambda: check_cohort(cohort))
        status = aalen_johansen(censoring, at, se=False)  # refuses a horizon past follow-up
        (risk,) = predictions.risk_at(options)
        check_follow_up(status, cohort, share=1)
        check_risks(status, risk, cohort, predictions)
    sample, (n_subjects, n_events) = Sample.of(cohort, risk, at), cohort.sizes(at)

    def number(
        name: str, value: float, influence: Floats | None = None, error: float | None = None
    ) -> CalibrationEstimate:
        """``influence`` is that of the sample's rows. The others have none."""
        spread = degrees = None
        if influence is not None:
            spread = np.bincount(sample.rows, influence, len(cohort)).astype(np.float64)
            degrees = degrees_of_freedom(sample.cohort.contributions(influence))
        found = CalibrationEstimate._of(
            NUMBERS[name], Finding(value, spread), cohort, options.settings
        )
        return replace(found, standard_error=error or found.standard_error, _degrees=degrees)

    (observed, of_observed), (expected, of_expected) = sample.observed, sample.expected
    ratio = observed / expected if expected else np.nan
    # A sample of high risks has more events too. Taking the expected risk as fixed would miss
    # that, and make the interval too wide.
    of_ratio = (of_observed - ratio * of_expected) / (expected or np.nan)
    predicted = sample.quantiles(sample.risk, _PERCENTILES)
    slope, distances = number("slope", np.nan), np.full(3, np.nan)
    curve, replicates = {"predicted": predicted[:0], "observed": predicted[:0]}, np.empty((0, 3))
    with collect_warnings() as notes:
        groups, missing = _groups(sample, n_groups), "slope, curve"
        try:
            value, influence, by_likelihood = sample.slope()
            plain = not (options.weighted or options.n_clusters or options.n_splits)
            slope, missing = (
                number("slope", value, influence, by_likelihood if plain else None),
                "curve",
            )
            _warn_of_design(sample)
            smoothed, distances = sample.curve(predicted)
        except NotFittedError as error:
            message = f"The calibration {missing}, ICI, E50 and E90 at time {at:g} are left out"
            tell(
                n_events >= 10, f"{message}: {error}.", SurvConcordWarning, "calibration-not-fitted"
            )
        else:
            curve = {"predicted": predicted, "observed": smoothed}
            replicates = _resample(sample, predicted, resampling) if resampling else replicates
    for warning in (one for one in notes if not isinstance(one, Note)):
        issue(warning)
    ici, e50, e90 = map(number, DISTANCES, distances.tolist())
    return Calibration(
        at=at,
        cause=cohort.cause,
        observed=number("observed", observed, of_observed),
        expected=number("expected", expected, of_expected),
        observed_expected=number("observed_expected", ratio, of_ratio),
        slope=slope,
        ici=ici,
        e50=e50,
        e90=e90,
        n_subjects=n_subjects,
        n_events=n_events,
        notes=(*predictions.notes, *remarks, *map(str, notes)),
        n_followed=cohort.n_followed(at),
        _settings=options.settings,
        _groups=groups,
        _curve=curve,
        _replicates=replicates,
        _pseudo_values=cohort.competing is not None,
        _spline=sample.knots is not None,
    )


def _warn_of_design(sample: Sample) -> None:
    if certain := np.count_nonzero((sample.risk == 0) | (sample.risk == 1)):
        tell(
            bool(np.where(sample.cohort.event, sample.risk == 0, sample.risk == 1).any()),
            f"{certain:,} predicted risk(s) are exactly 0 or 1, where log(-log(1 - risk)) is "
            f"infinite. The calibration slope and curve take them as {EDGE:g} from there, or as "
            "the most extreme other risk if that is nearer; the slope depends on this.",
            SurvConcordWarning,
            "certain-risks",
        )
    if sample.knots is None:
        note(
            "The predicted risks take too few values for a spline, so the calibration curve is "
            "linear in log(-log(1 - risk))."
        )


def _groups(sample: Sample, chosen: int | None) -> Table:
    """Only a user who can choose the number of groups is warned that one is left out."""
    n_groups = min(chosen or 10, len(sample.risk))
    cuts = sample.quantiles(sample.risk, np.arange(1, n_groups) / n_groups)
    group = cuts.searchsorted(sample.risk)
    rows, doubtful = [], 0
    for members in np.split(group.argsort(kind="stable"), np.bincount(group).cumsum()[:-1]):
        if len(members):
            part = sample.take(members)
            observed, influence = part.observed
            doubtful += part.doubtful
            shares = sample.shares[members]
            predicted = np.average(part.risk, weights=shares if shares.any() else part.weights)
            sizes = len(members), np.count_nonzero(part.cohort.event)
            error = standard_error(part.cohort.contributions(influence))
            rows.append((*sizes, predicted, observed, error))
    if unknown := [n for n, _, _, observed, _ in rows if np.isnan(observed)][doubtful:]:
        tell(
            chosen and max(unknown) >= 15,
            f"In {len(unknown):,} of the calibration groups follow-up ends before `at`, so their "
            "observed risk is left out. Use fewer groups, or an earlier `at`.",
            SurvConcordWarning,
            "group-not-followed",
        )
    if doubtful:
        warn(
            f"In {doubtful:,} of the calibration groups few had entered by the first events, so "
            "their observed risk is unreliable or left out. Use fewer groups, or a later `tmin`.",
            SurvConcordWarning,
            "group-not-observed",
        )
    names = ("n_subjects", "n_events", "predicted", "observed", "standard_error")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def _resample(sample: Sample, predicted: Floats, resampling: Resampling) -> Floats:
    """A row for each resample that can be fitted: the ICI, E50 and E90, and then the curve."""
    n, cluster = len(sample.risk), sample.cohort.cluster
    if cluster is not None:
        cluster = np.unique(cluster, return_inverse=True)[1]  # some may have had no weight
    rows, (n_resamples, rng) = [], resampling
    for done, drawn in enumerate(
        islice(multiplicities(n, None, cluster, np.random.default_rng(rng)), n_resamples)
    ):
        doing = f"Resampling the calibration curve: {done:,} of {n_resamples:,}"
        # Copies and not case weights, which Efron's rule and the jackknife would treat otherwise.
        with waiting(doing), suppress(NotFittedError):
            observed, distances = sample.resampled_curve(np.arange(n).repeat(drawn), predicted)
            rows.append([*distances, *observed])
    if failed := n_resamples - len(rows):
        warn(
            f"The calibration curve could not be fitted on {failed:,} of {n_resamples:,} "
            "resamples, which are left out.",
            SurvConcordWarning,
            "resamples-not-fitted",
        )
    return np.array(rows).reshape(-1, 3 + len(predicted))
