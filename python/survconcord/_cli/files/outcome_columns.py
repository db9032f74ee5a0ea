"""The time and the event by their names, and warnings where other columns could be meant."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._errors import SurvConcordWarning, warn
from .labels import UNKNOWN
from .names import ENDPOINTS, ENTRY_NAMES, USUAL_NAMES, quote, quote_all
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
# The endpoints that an event in words can belong to.
_KIN = {"death": {"os", "dss", "css"}, "illness": set(ENDPOINTS.split()) - {"os", "dss", "css"}}
# Names that covariates have as often as outcomes do, and words that say more than they do.
_VAGUE = {"t", "e", "d", "delta", "observed", "outcome", "cause"}
_TELLING = {"time": "time|duration|followup", "event": "event|cens|cnsr|vital|death|^status"}
# Such as ptime, for an endpoint that is not spelled out. Prothrombin time is a covariate.
_LOOSE = {"time": "^((?!pro)[a-z]{1,3}time|survival)$", "event": "^[a-z]{1,3}event$"}


def endpoint_of(name: str) -> str | None:
    """``pfs`` for the key of PFS.time or pfs_event; ``death`` or ``illness`` for one in words."""
    match = _ENDPOINT.fullmatch(name)
    return match and (match[1] or ("death" if match[2] else "dss" if match[3] else "illness"))


def _agree(a: str | None, b: str | None) -> bool:
    return a is None or b is None or a == b or a in _KIN.get(b, ()) or b in _KIN.get(a, ())


def _could_be(table: Table, column: int, role: str) -> bool:
    """Events have a few words, or the codes 0 to 2. Times have anything else."""
    known = {x.casefold() for x in table.labels(column) if x and not UNKNOWN.fullmatch(x)}
    are_codes = 0 < len(known) <= 4 and all(rough_number(x) in (None, 0, 1, 2) for x in known)
    return are_codes == (role == "event")


def candidates(
    table: Table, free: Sequence[int], usual: list[int], role: str, partner: int | None, said: bool
) -> list[int]:
    """The ``usual`` columns for the time or the event, or else those named for an endpoint.

    ``partner`` is the other of the two, if it is known, and ``said`` tells that a flag named it.
    Such a flag chooses the endpoint: ``--event pfs_event`` goes with ``pfs``, not ``os_time``.
    """
    wanted = None if partner is None else endpoint_of(table.keys[partner])
    named = {i: endpoint_of(table.keys[i]) for i in free}
    kin = [i for i in free if named[i] and _agree(named[i], wanted) and _could_be(table, i, role)]
    if wanted is None:
        return usual or (kin if role == "time" else [])
    same = [i for i in kin if named[i] == wanted]
    if not said:
        return usual or same or kin
    if wanted == "death" and (overall := [i for i in usual if named[i] == "os"]):
        return overall
    # days_to_death is empty or negative for the living, and so is no time of follow-up.
    whole = [i for i in same if all(x and x[0] != "-" for x in table.labels(i))]
    fitting = [i for i in usual if i in kin] or [i for i in usual if not named[i]]
    return whole or (fitting if len(fitting) == 1 else same or kin or usual)


def warn_of_rivals(
    table: Table, unused: Sequence[int], roles: dict[str, int], guessed: Sequence[str]
) -> None:
    """Point out the columns that could as well be meant, for the roles that no flag named."""
    pair = [roles["time"], roles["event"]]
    endpoints = [endpoint_of(table.keys[i]) for i in pair]
    if guessed and not _agree(*endpoints):
        warn(
            f"{table.name}: {quote_all(table.names(pair))} were taken for the time and the event, "
            "but are named for different endpoints. --time and --event settle it.",
            SurvConcordWarning,
            "doubtful-file",
        )
    is_paired = all(endpoints) or (endpoints[1] == "death" and table.keys[pair[0]][:4] == "surv")
    for role in guessed:
        own, usual = table.keys[roles[role]], frozenset().union(*USUAL_NAMES[role])
        rivals = []
        for i in unused:
            name = table.keys[i]
            if (endpoint := endpoint_of(name)) and is_paired:
                is_alike = name in usual and _agree(endpoint, endpoints[1])
            elif endpoint:
                # Beside a plain time and status, a column such as `relapse` is a covariate.
                is_alike = role == "time" or any(endpoints) or name in usual or own in _VAGUE
            else:
                pattern = _TELLING[role] if own in _VAGUE else f"^{own}[12]$|{_LOOSE[role]}"
                is_alike = (name in usual and len(name) > 1) or bool(re.search(pattern, name))
            if is_alike and _is_rival(table, i, roles[role], role):
                rivals.append(i)
        if rivals:
            warn(
                f"{table.name}: the {role} could be "
                f"{quote_all(table.names([roles[role], *rivals]))}. "
                f"Took {quote(table.columns[roles[role]])}; --{role} settles it.",
                SurvConcordWarning,
                "doubtful-file",
            )


def _is_rival(table: Table, column: int, chosen: int, role: str) -> bool:
    """Not if it splits the subjects in the same way, or holds the same times in any unit."""
    if not _could_be(table, column, role):
        return False
    theirs, ours = (pd.Series(table.labels(i)) for i in (column, chosen))
    if role == "event":
        return not np.array_equal(theirs.factorize()[0], ours.factorize()[0])
    a, b = (x.map(rough_number).astype(float) for x in (theirs, ours))
    with np.errstate(all="ignore"):  # a constant has no correlation
        return bool(a.min() >= 0) and not a.corr(b, min_periods=3) > 0.9999


def warn_of_unused_entry(table: Table, unused: Sequence[int]) -> None:
    """Scoring late entrants as if from time 0 gives a wrong number that looks right."""
    for column in unused:
        if table.keys[column] in ENTRY_NAMES and any(map(rough_number, table.labels(column))):
            warn(
                f"{table.name}: the column {quote(table.columns[column])} is named like an entry "
                "time, but every row is scored as if observed from time 0. If rows enter late on "
                "the scale of the observed times, give it to --entry.",
                SurvConcordWarning,
                "doubtful-file",
            )
