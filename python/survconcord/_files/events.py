"""An event column's labels as codes: 0 for censored, and a positive number for an event."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import InputError, SurvConcordWarning, warn
from .labels import UNKNOWN, as_label
from .names import ENDPOINTS, quote, quote_all
from .read_options import ReadOptions
from .table import Table

# True and false mean what the column's name says. Excel writes them in its user's language.
_TRUE = {"1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "vero", "waar"}
_FALSE = {"0", "false", "f", "no", "n", "falsch", "faux", "falso", "onwaar"}
_EVENT = re.compile(r"dead|died|death|deceased|event|failed|failure")
_CENSORED = re.compile(r"alive|living|censored|censor|no event|survived")
# cBioPortal puts the code before the word, as in 1:PROGRESSION.
_CODED = re.compile(r"([01]): ?([a-z].*)")
# A legend that runs against the usual codes, in a value or in what is said of the column.
_REVERSED = re.compile(
    rf"\b1 ?[:=] ?({_CENSORED.pattern}|no|[a-z -]*free)\b(?! with)"
    rf"|\b0 ?[:=] ?({_EVENT.pattern}|yes) ?($|[,;)]|1)"
)
# Under these names 1 is as likely to mean censored (CDISC's CNSR) as an event (GBSG2's cens).
_FILLER = rf"(is|was|right|still|flag|ind|indicator|status|\d[dmy]?|{ENDPOINTS.replace(' ', '|')})*"
_MEANS_CENSORED = re.compile(rf"{_FILLER}(cens(or(ed|ing|ship)?)?|cnsr|alive|survived){_FILLER}")
_MAY_MEAN_CENSORED = re.compile(
    r"(?<!li)(?<!un)(?<!death)cens(?!us)|cnsr|alive|living|surviv(e|or|ing)|free$|remission|ongoing"
    r"|zensi|^c$|^(is|no[nt]?)?(surv|survival|lost|ltfu)$|^no[nt]?(event|death|dead)"
)


def cause_code(cause: str) -> int:
    """The code of the cause of interest: its own number, if it is one."""
    label = as_label(cause)
    return int(label) if label.isdecimal() and 0 < float(label) < 1e9 else 1


def without_unknown(
    labels: NDArray[np.object_], words: dict[str, str], options: ReadOptions
) -> NDArray[np.object_]:
    """Make missing the labels that say, themselves or in their ``words``, that nobody knows."""
    given = {as_label(value).casefold() for value in (*options.event_value, options.cause)}
    for label in pd.unique(labels):
        if UNKNOWN.fullmatch(words.get(label, label)) and label.casefold() not in given:
            labels[labels == label] = ""
    return labels


def read_events(
    labels: NDArray[np.object_],
    table: Table,
    column: int,
    options: ReadOptions,
    place: Callable[[int], str],
) -> tuple[NDArray[np.float64], dict[str, list[str]]]:
    """A code for each row (NaN if missing), and the labels that were read as each outcome."""
    rows, distinct = pd.factorize(labels)
    seen = sorted(label for label in distinct if label)
    words = table.value_labels.get(column, {})
    spellings = {label: (words.get(label, label).casefold(), label.casefold()) for label in seen}

    def labels_of(flag: str, value: str) -> set[str]:
        if found := {k for k in seen if as_label(value).casefold() in spellings[k]}:
            return found
        raise InputError(
            f"{place(0)}: no row of this column has the value {quote(value)} ({flag}). "
            f"Its values are {quote_all(seen)}."
        )

    def first(label: str) -> str:
        return place(int(np.argmax(labels == label)))

    events = {label for value in options.event_value for label in labels_of("--event-value", value)}
    cause = set() if options.cause is None else labels_of("--cause", options.cause)
    legends = [table.columns[column], table.descriptions.get(column, ""), *seen]
    legends += [f"{code}={word}" for code, word in words.items()]
    is_unclear = bool(_MEANS_CENSORED.fullmatch(table.keys[column])) or (
        not words.keys() >= set(seen) and any(_REVERSED.search(x.casefold()) for x in legends)
    )
    meanings = {}
    for label in filter(None, distinct):
        is_event: bool | None = label in events | cause
        if not events:
            is_event = _usual_meaning(*spellings[label], is_unclear, cause, label in cause)
        if is_event is None:
            which = "each value that means an event of any cause" if cause else "the event's value"
            raise InputError(
                f"{first(label)}: cannot tell whether {quote(words.get(label, label))} is an event "
                "or a censoring. "
                f"The column holds {quote_all(words.get(k, k) for k in seen)}. Give {which} with "
                "--event-value; every other value is then censored."
            )
        competing = is_event and cause and label not in cause
        meanings[label] = "competing" if competing else "event" if is_event else "censored"

    is_guess = not (events or words or re.search("[=:]", table.columns[column]))
    is_coded = any(label.casefold() in _TRUE for label in seen)
    if is_guess and is_coded and _MAY_MEAN_CENSORED.search(table.keys[column]):
        warn(
            f"{table.name}: 1 or yes in {quote(table.columns[column])} is read as an event, though "
            "that name may mean the opposite. --event-value settles it.",
            SurvConcordWarning,
        )
    counts = dict(zip(distinct, np.bincount(rows).tolist(), strict=True))
    censored = sorted((k for k in seen if meanings[k] == "censored"), key=counts.__getitem__)
    strays = [
        k for k in censored if _usual_meaning(*spellings[k], False, set(), False) is not False
    ]
    if strays and len({label.casefold() for label in censored}) > 1:
        warn(
            f"{first(strays[0])}: {quote(strays[0])} ({counts[strays[0]]:,} of {len(rows):,} "
            f"rows) is read as censored, as are all of {quote_all(censored)}. If it is an event, "
            "add it with --event-value; if it is unknown, empty it and add --drop-missing.",
            SurvConcordWarning,
        )
    code = 1 if options.cause is None else cause_code(options.cause)
    codes = {"event": code, "competing": code + 1, "censored": 0}
    by_meaning = {kind: [label for label in seen if meanings[label] == kind] for kind in codes}
    coded = np.array([codes[meanings[label]] if label else np.nan for label in distinct], float)
    return coded[rows], {kind: found for kind, found in by_meaning.items() if found}


def _usual_meaning(
    word: str, code: str, unclear_name: bool, cause: set[str], is_cause: bool
) -> bool | None:
    if coded := _CODED.fullmatch(word):
        if not (_REVERSED.search(word) or coded[2] in _TRUE | _FALSE):
            return coded[1] == "1"
        word = coded[1]
    if _EVENT.fullmatch(word) or _CENSORED.fullmatch(word):
        return _EVENT.fullmatch(word) is not None
    # A code whose label is not understood may run either way. Causes go by their numbers.
    code = code if cause and word not in _TRUE | _FALSE else word
    if unclear_name or code in _FALSE:
        return None if unclear_name else False
    return True if code in _TRUE or is_cause or (cause and code.isdecimal()) else None
