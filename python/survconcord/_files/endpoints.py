"""Whether a guess at the time and the event has a rival among a table's other columns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._errors import InputError, SurvConcordWarning, warn
from .events import indicator
from .grid_columns import holds_probabilities, look_like_curves
from .names import ENDPOINTS, UNCLEAR_EVENT, USUAL_NAMES, quote, quote_all
from .numbers import rough_number
from .table import Table

_DEATH = "death|dead|died|deceased|vital|overallsurvival|^d(?=time)"
_PART = r"(?:time|days?|weeks?|months?|years?|to|of|t|is|event|status|ind|flag|cens[a-z]*|cnsr)*"
_ENDPOINT = re.compile(
    rf"{_PART}(?:({ENDPOINTS.replace(' ', '|')})|({_DEATH})"
    r"|((?:disease|cancer|cause)specific)(?:survival)?"
    r"|(?:relaps|recur|progress|metasta|disease(?=free)|event(?=frees))"
    rf"(?:e|ed|red|rence|ion|sis)?(?:free(?:survival)?)?){_PART}"
)
_HINTS = {
    "time": re.compile(r"time|duration|followup|(days|weeks|months)(to|$)"),
    "event": re.compile(
        rf"event|fail|{_DEATH}|{UNCLEAR_EVENT.pattern}"
        r"|^status|(patient|subject|final|last|end|fu|followup|surv|outcome)status"
    ),
}
# Names that covariates have as often as outcomes do.
_VAGUE = {"t", "e", "d", "delta", "observed", "outcome", "cause"}
# Times that are covariates, and follow nobody up.
_SPENT = re.compile(
    r"(treatment|therapy|operati\w+|surgery|reaction|wait\w*|symptoms?)(time|dur).*"
)
# Names of follow-up to some endpoint that is not spelled out, such as ptime.
_FOLLOW_UP = re.compile(r"[a-z]{1,3}time|surv|survival")
# The endpoints that an event in words can belong to.
_KIN = {"death": {"os", "dss", "css"}, "illness": set(ENDPOINTS.split()) - {"os", "dss", "css"}}


def endpoint_of(name: str) -> str | None:
    """``pfs`` for the key of PFS.time or pfs_event; ``death`` or ``illness`` for one in words."""
    match = _ENDPOINT.fullmatch(name)
    return match and (match[1] or ("death" if match[2] else "dss" if match[3] else "illness"))


def _agree(a: str, b: str) -> bool:
    return a == b or a in _KIN.get(b, ()) or b in _KIN.get(a, ())


def of_endpoint(table: Table, free: Sequence[int], role: str, partner: int | None) -> list[int]:
    """The times or events that are named for the endpoint of ``partner``, or else for any."""
    wanted = None if partner is None else endpoint_of(table.keys[partner])
    named = {i: found for i in free if (found := endpoint_of(table.keys[i]))}
    fitting = [i for i in named if (indicator(table.labels(i)) is None) == (role == "time")]
    if wanted is None:
        return fitting
    return [i for i in fitting if named[i] == wanted] or [
        i for i in fitting if _agree(named[i], wanted)
    ]


def check_rivals(
    table: Table, free: Sequence[int], roles: dict[str, int], guessed: set[str]
) -> None:
    """Refuse a second reading of the outcomes, where one of them was ``guessed`` from its name."""
    pair = [roles["time"], roles["event"]]
    of_time, of_event = (endpoint_of(table.keys[i]) for i in pair)
    if of_event == "death" and table.keys[pair[0]].startswith("surv"):
        of_time = of_time or "os"  # beside any other event, a survival time is just a time
    own = of_time or of_event
    named = {i: endpoint_of(table.keys[i]) or "" for i in free}
    other = [i for i in free if named[i] and not (own and _agree(named[i], own))]
    times, events = (of_endpoint(table, other, role, None) for role in ("time", "event"))
    whole = any(_agree(named[a], named[b]) for a in times for b in events)
    # A name without an endpoint could as well belong to the other one.
    loose = (of_time and not of_event and times) or (of_event and not of_time and events)
    crossed = of_time and of_event and not _agree(of_time, of_event)
    if (whole and len(guessed) == 2) or (loose and "event" in guessed) or (crossed and guessed):
        raise InputError(
            f"{table.name} has columns for more than one endpoint: "
            f"{quote_all(table.names(sorted([*pair, *times, *events])))}. Name the pair to score "
            "with --time and --event."
        )
    if own and of_time == of_event:
        return
    free = sorted({*free} - {*other}) if own else free
    if "event" in guessed:
        _check_events(table, free, roles["event"])
    if "time" in guessed:
        _check_times(table, free, *pair)


def _check_events(table: Table, free: Sequence[int], chosen: int) -> None:
    # A column that splits the subjects in the same way is the same reading.
    groups = indicator(table.labels(chosen))
    rivals = _named_like(table, free, "event", chosen)
    rivals = [i for i in rivals if indicator(table.labels(i)) not in (None, groups)]
    is_vague = table.keys[chosen] in _VAGUE
    stop = any(is_vague or table.keys[i] not in _VAGUE for i in rivals)
    _doubt(table, "event", chosen, rivals, stop)


def _check_times(table: Table, free: Sequence[int], chosen: int, event: int) -> None:
    name, keys = table.keys[chosen], table.keys
    # Probabilities under such names as time2 are curves.
    rivals = [
        i
        for i in _named_like(table, free, "time", chosen)
        if keys[i] != "t" and indicator(table.labels(i)) is None
        if not (
            keys[i][-1].isdigit() and look_like_curves([[x] for x in table.labels(i)], flat=True)
        )
    ]
    stop = any(
        not _SPENT.fullmatch(keys[i]) if name in _VAGUE else keys[i][:-1] == name for i in rivals
    )
    if not endpoint_of(name):
        named = of_endpoint(table, free, "time", event)
        named = [i for i in named if _are_other_times(table, i, chosen, event)]
        is_weak = name not in USUAL_NAMES["time"][0]
        stop = stop or bool(named and (is_weak or endpoint_of(keys[event])))
        rivals += [i for i in named if i not in rivals]
    alike = [i for i in free if _FOLLOW_UP.fullmatch(keys[i]) and i not in rivals]
    alike = [i for i in alike if not (indicator(table.labels(i)) or holds_probabilities(table, i))]
    rivals += [i for i in alike if _are_other_times(table, i, chosen, event)]
    _doubt(table, "time", chosen, rivals, stop)


def _named_like(table: Table, free: Sequence[int], role: str, chosen: int) -> list[int]:
    """Usual names, hints beside a vague name, and twins such as time2 or pandas' status.1."""
    own, names = table.keys[chosen], frozenset().union(*USUAL_NAMES[role])
    if own in _VAGUE:
        return [i for i in free if table.keys[i] in names or _HINTS[role].search(table.keys[i])]
    return [i for i in free if table.keys[i] in names or table.keys[i] in (own + "1", own + "2")]


def _are_other_times(table: Table, column: int, time: int, event: int) -> bool:
    """Not if they are the same, in any unit, for those with an event: as days_to_death may be."""
    cells = {i: pd.Series(map(rough_number, table.labels(i)), dtype=float) for i in (column, time)}
    rows = pd.DataFrame({**cells, event: pd.Series(table.labels(event))}).dropna()
    same = (part[column].corr(part[time], min_periods=3) > 0.999 for _, part in rows.groupby(event))
    with np.errstate(all="ignore"):  # a constant has no correlation
        return bool(rows[column].min() >= 0) and not any(same)


def _doubt(table: Table, role: str, chosen: int, rivals: list[int], stop: bool) -> None:
    doubt = f"{table.name}: the {role} could be {quote_all(table.names([chosen, *rivals]))}"
    if stop:
        raise InputError(f"{doubt}. Choose with --{role}.")
    if rivals:
        taken = quote(table.columns[chosen])
        warn(f"{doubt}. Took {taken}; --{role} settles it.", SurvConcordWarning, "doubtful-file")
