"""Identities that right inputs satisfy. Each catches a whole kind of mistake, in any language."""

from dataclasses import replace

import numpy as np

from .._censoring.weights import Status, inner
from .._conventions import Convention
from .._data.checks import warn_of_direction
from .._data.cohort import Cohort
from .._data.predicted_curves import PredictedCurves
from .._data.predictions import Kind, Predictions
from .._errors import (
    CensoringWarning,
    DirectionWarning,
    GridWarning,
    SurvConcordWarning,
    tell,
    warn,
)
from .._messages import by_language
from .._types import Floats
from .area import area

# With 14 subjects followed to the horizon 95% intervals cover 92%, with 5 only 83%.
_FEW_FOLLOWED, _ENOUGH_FOLLOWED = 10, 15
_MANY_TIMES = 5.0  # a ratio of cumulative hazards, observed and predicted


def check_follow_up(status: Status, cohort: Cohort, share: float) -> None:
    """Enough must be followed to the horizon. ``share`` is the horizon's part in the result."""
    followed = cohort.n_followed(status.at)
    if not 0 < followed < _FEW_FOLLOWED:
        return
    survivor = (cohort.time >= status.at) & ~status.case
    stand_for = inner(status.mass, survivor) / inner(
        status.case_weights, survivor & (status.mass > 0)
    )
    if stand_for > 2 and inner(status.mass, survivor) > status.totals[1] / 4:
        times = np.sort(cohort.time[cohort.scored])
        remedy = "Choose an earlier `at`"
        if (
            len(times) > _ENOUGH_FOLLOWED
            and not cohort.spells
            and cohort.design.get("n_splits") is None
        ):
            remedy += f": {_ENOUGH_FOLLOWED} are followed to time {times[-_ENOUGH_FOLLOWED]:g}"
        tell(
            share > 0.2,
            f"Only {followed} subject(s) are still followed at `at={status.at:g}`, and each stands "
            f"for {stand_for:.0f}. The estimate is unsteady, and its interval too narrow. "
            f"{remedy}.",
            CensoringWarning,
            "few-followed",
        )


def check_risks(status: Status, risk: Floats, cohort: Cohort, predictions: Predictions) -> None:
    """The mean predicted risk should be near the observed one, and the cases' should be higher."""
    cases, controls = status.totals
    if cases == 0:
        what = "an event" if cohort.cause is None else f"an event of cause {cohort.cause}"
        first = (
            f"The first is at time {cohort.event_times[0]:g}. " if len(cohort.event_times) else ""
        )
        hint = "that `at` is in the units of `time`" if first else "the codes of `event`"
        message = f"No subject has {what} by `at={status.at:g}`. {first}Check {hint}."
        warn(message, SurvConcordWarning, "no-events")
        return
    if controls == 0:
        return
    mass, total = status.mass, cases + controls
    observed, expected = cases / total, inner(mass, risk) / total
    n_cases, n_known = int(np.count_nonzero(status.case)), int(np.count_nonzero(mass))
    error = np.sqrt(observed * (1 - observed) * inner(mass, mass)) / total
    far = abs(expected - observed) > 3.5 * error
    mirrored = far and abs(1 - expected - observed) < abs(expected - observed) / 3
    # Only if the predictions look reversed in some way is the AUC worth its sort.
    if mirrored or inner(mass * status.case, risk) / cases < expected:
        auc = area(replace(status, through_weights=None), risk, Convention(), cohort).estimate
        chance = np.sqrt((1 / n_cases + 1 / max(n_known - n_cases, 1)) / 12)
        if mirrored and 0.4 <= auc < 0.5 + 1.5 * chance and not predictions.shows_direction:
            _warn_of_survival(expected, observed, predictions)
            return
        warn_of_direction(auc, n_cases, n_known - n_cases, predictions)
        if auc < 0.4:
            return
    ratio = np.log1p(-min(observed, 0.999)) / np.log1p(-np.clip(expected, 1e-12, 0.999))
    counts = far and _counts_columns(predictions, cohort, status.at, expected, observed)
    if far and expected > 0 and (counts or not 1 / _MANY_TIMES < ratio < _MANY_TIMES):
        _warn_of_units(status.at, expected, observed, counts)


def _counts_columns(
    predictions: Predictions, cohort: Cohort, at: float, expected: float, observed: float
) -> bool:
    """Whether a grid of 0, 1, 2, ... would fit far better if it were stretched over follow-up."""
    if not isinstance(predictions, PredictedCurves) or len(grid := predictions.curves.times) < 3:
        return False
    if grid[0] > 1 or (np.diff(grid) != 1).any() or np.isin(cohort.time, grid).all():
        return False
    (stretched,) = predictions.mean_risk(np.array([at * grid[-1] / cohort.time.max()]), "linear")
    return bool(abs(expected - observed) > max(3 * abs(stretched - observed), observed / 4))


def _warn_of_survival(expected: float, observed: float, predictions: Predictions) -> None:
    remedy = "pass 1 minus them"
    if predictions.kind is Kind.PROBABILITIES:
        remedy = by_language("check `survival=True`", command="pass 1 minus them")
    warn(
        f"The mean predicted risk is {expected:.2f} and the observed risk {observed:.2f}, which is "
        "about 1 minus it; and the predictions rank no better than chance. If risk and survival "
        f"have been swapped, {remedy}.",
        DirectionWarning,
        "reversed",
    )


def _warn_of_units(at: float, expected: float, observed: float, counts_columns: bool) -> None:
    hint = (
        "Unless the model is that badly calibrated, "
        "check that it predicts the risk by this horizon, in the units of `time`."
    )
    if counts_columns:
        remedy = by_language("pass the true `times`", command="give the true times with --grid")
        hint += f" If the grid's labels only number the columns, as default ones do, {remedy}."
    warn(
        f"By `at={at:g}` the mean predicted risk is {expected:.2g}, but the observed risk is "
        f"{observed:.2g}. {hint}",
        GridWarning,
        "risk-far-from-observed",
    )
