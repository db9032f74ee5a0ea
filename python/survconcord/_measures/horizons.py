"""What the measures at a horizon share: each horizon is scored, and the scores are averaged."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status
from .._conventions import CONVENTIONS, Convention
from .._data.checks import warn_of_direction
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.predictions import Predictions
from .._errors import CensoringWarning, NoComparablePairsError, SurvConcordWarning, warn
from .._results.estimate import Finding, Table
from .._results.intervals import degrees_of_freedom, standard_error
from .._types import Flags, Floats
from .area import area

Score = Callable[[Status, Floats], Linear]  # at one horizon, from each subject's prediction


def score_horizons(
    score: Score,
    read: Callable[[Options], Iterator[Floats]],
    censoring: Censoring,
    options: Options,
    shares: Floats | None = None,
) -> Finding:
    """The sum of each horizon's score times its share. By default the last has all the share."""
    cohort, statuses, rows = censoring.cohort, censoring.statuses(options), []
    shares = np.eye(1, len(options.horizons))[0, ::-1].copy() if shares is None else shares
    influence = np.zeros(len(cohort)) if options.se else None
    for share, status, values in zip(shares, statuses, read(options), strict=True):
        found, error, degrees = score(status, values), np.nan, np.nan
        if influence is not None and found.influence is not None:
            parts = cohort.contributions(found.influence)
            error, degrees = standard_error(parts), degrees_of_freedom(parts, options.n_clusters)
            influence += share * found.influence
        rows.append((status.at, found.estimate, error, *status.totals(), degrees, share))
    names = [
        "time",
        "estimate",
        "standard_error",
        "cases",
        "controls",
        "degrees_of_freedom",
        "weight",
    ]
    table = dict(zip(names, np.array(rows).T.copy(), strict=True))
    _refuse_undefined(table, shares != 0)
    if status.n_floored:
        warn(
            f"G fell below `eps={options.eps:g}` and was raised to it for {status.n_floored:,} "
            f"subject(s) by `at={status.at:g}`. They are not fully corrected for censoring; an "
            "earlier `at` avoids that.",
            CensoringWarning,
            "subjects-floored",
        )
    value = float(np.sum(shares * table["estimate"], where=shares != 0))
    return Finding(value, influence, table, status.n_floored)


def score_risks(
    score: Score,
    cohort: Cohort,
    predictions: Predictions,
    censoring: Censoring,
    options: Options,
    shares: Floats | None = None,
) -> Finding:
    """``score_horizons`` for a measure of predicted probabilities, which are also checked."""

    def checked(status: Status, risk: Floats) -> Linear:
        if options.checks and status.at == options.horizons[-1]:
            check_risks(status, risk, cohort, predictions)
        return score(status, risk)

    return score_horizons(checked, predictions.risk_at, censoring, options, shares)


def check_risks(status: Status, risk: Floats, cohort: Cohort, predictions: Predictions) -> None:
    if cohort.cause is not None and not cohort.event.any():
        message = f"No subject has an event of cause {cohort.cause}. Check `cause`."
        warn(message, SurvConcordWarning, "no-events")
    mass = status.mass
    of_cases = mass * status.case
    # Only if the cases have the lower mean risk is the AUC worth its sort.
    if np.sum(of_cases * risk) * mass.sum() < np.sum(mass * risk) * of_cases.sum():
        plain = replace(status, through_weights=None)
        warn_of_direction(area(plain, risk, Convention(), cohort).estimate, predictions)


def aalen_johansen(censoring: Censoring, at: float, se: bool) -> Status:
    """Weights under which the mean of the cases is the Aalen-Johansen estimate of the risk.

    With one cause that is 1 - Kaplan-Meier, and with strata the mean of theirs, by their sizes.
    """
    options = Options(convention=CONVENTIONS["survival"], eps=0.0, at=at, se=se)
    return next(censoring.estimated().statuses(options))


def _refuse_undefined(table: Table, counted: Flags) -> None:
    undefined = np.isnan(table["estimate"]) & counted
    if not undefined.any():
        return
    k = undefined.argmax() if table["cases"][-1] > 0 else -1
    if table["cases"][k] == 0:
        reason = "nobody has had the event. Choose a later `at`"
    elif table["controls"][k] == 0:
        reason = "nobody is known to be free of the event. Choose an earlier `at`"
    else:
        reason = "no stratum has both a case and a control"
    raise NoComparablePairsError(f"No comparable pairs: by `at={table['time'][k]:g}`, {reason}.")
