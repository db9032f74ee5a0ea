"""The usual names of columns, and how names are compared and shown."""

import unicodedata
from collections.abc import Iterable
from itertools import product


def key(name: str) -> str:
    """A name less its case, spaces and punctuation: ``OS.time`` and ``os_time`` are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def printable(text: str) -> str:
    """Text from a file, with line breaks and a terminal's control codes spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quote(text: object) -> str:
    """Text from a file, fit for a one-line message: quoted, cut short, control codes escaped."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def quote_all(texts: Iterable[object], most: int = 8) -> str:
    """The first few of some texts from a file."""
    texts = list(texts)
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quote, texts[:most])) + rest


def _spelled(*parts: str) -> frozenset[str]:
    """Every way to take one word from each part; ``_`` is no word."""
    return frozenset(key("".join(words)) for words in product(*map(str.split, parts)))


_UNITS = "days weeks months years"
ENDPOINTS = "os pfs dfs rfs efs dss pfi dfi css mfs dmfs ttp"
_ENDPOINTS = "os pfs dfs rfs efs dss pfi"

_UNCLEAR = _spelled("_ is", "cens censor censored censoring censorship cnsr alive survived")

# For each role, tiers of names. A later tier is weaker evidence than an earlier one.
USUAL_NAMES: dict[str, tuple[frozenset[str], ...]] = {
    "id": (
        _spelled("id usubjid subjid") | _spelled("subject patient pat person participant", "_ id"),
        _spelled("sample case record row study p", "id") | _spelled("sample row rowname rownames"),
    ),
    "time": (
        _spelled(
            f"_ event surv survival obs observed followup fu {_ENDPOINTS}",
            "time duration durations",
            f"_ {_UNITS}",
        )
        | _spelled("timetoevent tte aval stime")
        | _spelled(f"survival followup fu {_ENDPOINTS}", _UNITS),
        _spelled("lenfol"),
        _spelled(f"t times followup {_UNITS}"),
    ),
    "event": (
        _spelled(f"_ death event survival vital {_ENDPOINTS}", "event status")
        | _spelled("event", "s observed indicator occurred type")
        | _spelled("fustat fstat"),
        _spelled("e d delta dead death died deceased failure failed observed outcome cause"),
        _UNCLEAR,
    ),
    "grid_time": (
        _spelled("grid eval evaluation pred prediction", "time")
        | _spelled("grid horizon timepoint timeline"),
        _spelled("t times period"),
        _spelled("time"),
    ),
    "survival": (
        _spelled("_ pred predicted", "surv survival", "_ prob probability"),
        _spelled("s st prob probability estimate pred prediction"),
    ),
    "incidence": (_spelled("cif cuminc incidence cumulativeincidence"),),
    "risk": (
        _spelled("_ pred predicted", "risk", "_ score") | _spelled("lp linearpredictor"),
        _spelled("_ log", "partialhazard"),
    ),
}

# The two ends of a row on (entry, time]. Neither is looked for without --entry, except to warn.
_SCALES = "_ t time age"
ENTRY_NAMES = (
    _spelled(_SCALES, "_ at of", "entry enter start begin", f"_ time age {_UNITS}")
    | _spelled("_ left", "trunc truncation", "_ time age")
    | _spelled("t0 time0 delayedentry agein timein")
)
EXIT_NAMES = _spelled(_SCALES, "_ at of", "exit stop end", f"_ time age {_UNITS}")
FOLD_NAMES = _spelled("_ cv k test outer", "fold folds split resample", "_ id no number index") | {
    "cv"
}

# Less the names that are also values of an event column, which would make data look like a header.
HEADER_WORDS = frozenset().union(*(tier for tiers in USUAL_NAMES.values() for tier in tiers)) - (
    _UNCLEAR | _spelled("t dead death died deceased failure failed observed")
)
