"""What the measures at a horizon share: each horizon is scored, and the scores are averaged."""

from collections.abc import Callable, Iterator

import numpy as np

from .._censoring.source import Censoring
from .._censoring.weights import Linear, Status
from .._conventions import CONVENTIONS
from .._data.cohort import Cohort
from .._data.options import Options
from .._data.predictions import Predictions
from .._errors import CensoringWarning, NoComparablePairsError, warn
from .._results.estimate import Finding, Table
from .._results.intervals import degrees_of_freedom, standard_error
from .._types import Flags, Floats
from .checks import check_follow_up, check_risks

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
    onwards = shares[::-1].cumsum()[::-1]  # the share of each horizon and all the later ones
    for k, (status, values) in enumerate(zip(statuses, read(options), strict=True)):
        if options.checks and (k == len(shares) - 1 or onwards[k] > 0.2 >= onwards[k + 1]):
            check_follow_up(status, cohort, onwards[k])
        found, error, degrees = score(status, values), np.nan, np.nan
        if influence is not None and found.influence is not None:
            parts = cohort.contributions(found.influence)
            error, degrees = standard_error(parts), degrees_of_freedom(parts, options.n_clusters)
            influence += shares[k] * found.influence
        rows.append((status.at, found.estimate, error, *status.totals, degrees, shares[k]))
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


def observed_status(censoring: Censoring, at: float, se: bool) -> Status:
    """The status without a floor. Under Kaplan-Meier's G, the mean of the cases is then exactly
    the Aalen-Johansen estimate of the risk, which with one cause is 1 - Kaplan-Meier.
    """
    options = Options(convention=CONVENTIONS["survival"], eps=0.0, at=at, se=se)
    return next(censoring.statuses(options))


def aalen_johansen(censoring: Censoring, at: float, se: bool) -> Status:
    """The same from the cohort's own G, even if another was given."""
    if censoring.is_given:
        from .._censoring.borrowed import own_source

        return observed_status(censoring.memo.once("own", lambda: own_source(censoring)), at, se)
    return observed_status(censoring, at, se)


def _refuse_undefined(table: Table, counted: Flags) -> None:
    undefined = np.isnan(table["estimate"]) & counted
    if not undefined.any():
        return
    k = undefined.argmax() if table["cases"][-1] > 0 else -1
    if table["cases"][k] == 0:
        reason = "nobody has had the event. Choose a later `at`, in the unit of `time`"
    elif table["controls"][k] == 0:
        reason = "nobody is known to be free of the event. Choose an earlier `at`"
    else:
        reason = "no stratum has both a case and a control"
    raise NoComparablePairsError(f"No comparable pairs: by `at={table['time'][k]:g}`, {reason}.")
