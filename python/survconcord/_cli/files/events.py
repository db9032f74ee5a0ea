"""An event column's labels as codes: 0 for censored, and a positive number for an event."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError, SurvConcordWarning, warn
from .labels import UNKNOWN, as_label
from .names import ENDPOINTS, key, quote, quote_all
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
    rf"\b1 ?[:=] ?({_CENSORED.pattern}|no(?! [a-z])|[a-z -]*free)\b(?! with)"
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


class EventColumn:
    """The ``labels`` of a column, read as the flags say or else by their usual meanings.

    ``missing`` holds the labels that say nothing of the outcome. ``place`` locates a row.
    """

    def __init__(
        self,
        labels: NDArray[np.object_],
        table: Table,
        column: int,
        options: ReadOptions,
        place: Callable[[int], str],
    ) -> None:
        self._table, self._column, self._options, self._place = table, column, options, place
        self._rows, distinct = pd.factorize(labels)
        self._counts = dict(zip(distinct, np.bincount(self._rows).tolist(), strict=True))
        self._words = {x: table.value_labels.get(column, {}).get(x, x) for x in sorted(distinct)}
        self._shown = quote_all(sorted(filter(None, self._words.values())))
        self._events = self._named("--event-value", options.event_value)
        self._cause = self._named("--cause", [] if options.cause is None else [options.cause])
        self._censored = self._named("--censored-value", options.censored_value)
        if both := self._censored & (self._events | self._cause):
            raise InputError(f"{self._first(min(both))} is given as an event and as censored.")
        self._is_unclear = self._may_be_reversed()
        self._usual = {label: self._usual_meaning(label) for label in distinct}

        unknown = {x for x, word in self._words.items() if not x or UNKNOWN.fullmatch(word)}
        unknown -= self._censored | self._events | self._cause
        # In a column of causes of death, the living have a blank or "Not applicable". Unlike
        # those whose status is unknown, they are many, and no other value is theirs.
        self._living = {
            x
            for x in unknown
            if not (self._censored or False in self._usual.values() or "kno" in x.casefold())
            and ("applicable" in x.casefold() or self._counts[x] > 0.1 * len(labels))
        }
        if self._events and not self._censored:  # --event-value makes the other values censored
            unknown &= {""} | (unknown - self._living if options.drop_missing else set())
        self.missing = unknown

    def decode(self) -> tuple[NDArray[np.float64], dict[str, list[str]]]:
        """A code for each row (NaN if missing), and the labels that were read as each outcome."""
        code = 1 if self._options.cause is None else cause_code(self._options.cause)
        codes = {"event": code, "competing": code + 1, "censored": 0}
        meanings = {x: self._meaning(x) for x in self._counts if x not in self.missing}
        read_as = {kind: sorted(x for x in meanings if meanings[x] == kind) for kind in codes}
        if doubt := self._doubt(read_as):
            warn(doubt, SurvConcordWarning, "doubtful-file")
        coded = np.array([codes[meanings[x]] if x in meanings else np.nan for x in self._counts])
        return coded.astype(float)[self._rows], {kind: x for kind, x in read_as.items() if x}

    def _meaning(self, label: str) -> str:
        is_event = self._usual[label]
        if self._events or label in self._censored:
            is_event = label in self._events | self._cause
        # Naming the blanks does not say which way the codes of a CNSR column run.
        elif is_event is None and self._censored - ({""} if self._is_unclear else set()):
            is_event = True
        if is_event is None:
            raise InputError(
                f"{self._first(label)} could be an event or a censoring. The column holds "
                f"{self._shown}. Give each value that means an event (of any cause) with "
                "--event-value, or each that means censored with --censored-value."
                + self._on_totals(label)
            )
        competing = is_event and self._cause and label not in self._cause
        return "competing" if competing else "event" if is_event else "censored"

    def _usual_meaning(self, label: str) -> bool | None:
        word = self._words[label].casefold()
        if coded := _CODED.fullmatch(word):
            if not (_REVERSED.search(word) or coded[2] in _TRUE | _FALSE):
                return coded[1] == "1"
            word = coded[1]
        if _EVENT.fullmatch(word) or _CENSORED.fullmatch(word):
            return _EVENT.fullmatch(word) is not None
        # A code whose label is not understood may run either way. Causes go by their numbers.
        code = label.casefold() if self._cause and word not in _TRUE | _FALSE else word
        if self._is_unclear or code in _FALSE:
            return None if self._is_unclear else False
        is_cause = label in self._cause or (self._cause and code.isdecimal())
        return True if code in _TRUE or is_cause else None

    def _may_be_reversed(self) -> bool:
        """Whether a flag, the column's name or a legend says that 1 may mean censored."""
        table, column = self._table, self._column
        words = table.value_labels.get(column, {})
        legends = [table.columns[column], table.descriptions.get(column, ""), *self._words]
        legends += [f"{code}={word}" for code, word in words.items()]
        has_bare_codes = bool(self._words.keys() - words.keys() - {""})
        return (
            any(label.casefold() in _TRUE for label in self._censored)
            or bool(_MEANS_CENSORED.fullmatch(table.keys[column]))
            or (has_bare_codes and any(_REVERSED.search(x.casefold()) for x in legends))
        )

    def _doubt(self, read_as: dict[str, list[str]]) -> str | None:
        name, named = self._table.columns[self._column], self._events | self._censored
        # Where "all other values" are several, one of them may be a slip or a code for unknown.
        rest = read_as["censored" if self._events else "event"]
        strays = [x for x in rest if x not in named and self._usual[x] is None]
        strays += [x for x in rest if self._events and x not in named and self._usual[x]]
        if strays and len({label.casefold() for label in rest}) > 1:
            stray = min(strays, key=self._counts.__getitem__)
            return (
                f"{self._first(stray)} is read as {'censored' if self._events else 'an event'}, as "
                f"are all of {quote_all(rest)}. Settle it with --event-value or --censored-value; "
                "if it means unknown, empty it and add --drop-missing." + self._on_totals(stray)
            )
        if dropped := self.missing & self._living if read_as["censored"] else self.missing:
            return (
                f"{self._first(min(dropped))} is dropped as missing. If it means censored, give "
                f"--censored-value {quote(min(dropped) or 'blank')}."
            )
        is_coded = any(word.casefold() in _TRUE for word in self._words.values())
        is_explained = named or "=" in name or ":" in name
        if is_coded and not is_explained and _MAY_MEAN_CENSORED.search(key(name)):
            return (
                f"{self._table.name}: 1 or yes in {quote(name)} is read as an event, though that "
                "name may mean the opposite. --event-value settles it."
            )
        return None

    def _named(self, flag: str, values: Sequence[str]) -> set[str]:
        found = set()
        for value in values:
            spellings = self._table.spellings(self._column, value)
            found |= (matches := {x for x in self._counts if x.casefold() in spellings})
            # A file need not have any blanks.
            if not matches and not ("" in spellings and flag == "--censored-value"):
                raise InputError(
                    f"{self._place(0)}: no row of this column has the value {quote(value)} "
                    f"({flag}). Its values are {self._shown}."
                )
        return found

    def _on_totals(self, label: str) -> str:
        is_lone_number = self._counts[label] == 1 and label[0].isdigit()
        return " If this row holds totals or averages, delete it." if is_lone_number else ""

    def _first(self, label: str) -> str:
        row = int(np.argmax(self._rows == list(self._counts).index(label)))
        share = f"{self._counts[label]:,} of {len(self._rows):,} rows"
        return f"{self._place(row)}: {quote(self._words[label]) if label else 'a blank'} ({share})"
