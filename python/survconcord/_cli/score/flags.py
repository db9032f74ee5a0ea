"""`survconcord score`: the flags. The work is in ``run``, which loads only when it runs."""

import argparse
import io
import math
import re
from typing import Any

from ..._conventions import CONVENTIONS

# Abbreviations that worked until a newer flag began in the same way. The help leaves them out.
_ABBREVIATION = argparse.SUPPRESS
_EXAMPLES = """\
examples:
  survconcord score predictions.csv                  id, time, event, then a column for each time
  survconcord score cox.xlsx --risk lp --event status --event-value 2
  survconcord score a.csv b.csv --outcomes test.csv --report comparison.html
"""


class _LastCounts(argparse.Action):
    """Store a flag's value as argparse does, and note a value that a later one replaces."""

    def __call__(self, parser: Any, options: Any, value: Any, option_string: Any = None) -> None:
        if self.dest in options.given and getattr(options, self.dest) != value:
            options.repeated = (*options.repeated, option_string)
        options.given = (*options.given, self.dest)
        setattr(options, self.dest, value)


def add_parser(commands: Any) -> None:
    """Register the subcommand."""
    parser = commands.add_parser(
        "score",
        help="compare indices under the rules of other packages",
        usage="%(prog)s FILE [FILE ...] [options]",
        description="Score predicted survival curves or risk scores, and compare several models.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add_files(parser)
    _add_method(parser.add_argument_group("method"))
    _add_output(parser.add_argument_group("output"))
    add_format(parser)
    parser.set_defaults(run=_run)


def add_files(parser: Any) -> Any:
    """The files and their columns, which `validate` takes too. Returns the group of columns."""
    parser.register("action", None, _LastCounts)
    parser.set_defaults(given=(), repeated=())
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="predictions, as CSV, TSV, Parquet, Feather, xlsx, Stata, SAS or SPSS, also in gzip, "
        "zip, bz2 or xz; - is standard input",
    )
    group = parser.add_argument_group("columns (usual names are found without a flag)")

    def column(flag: str, help: str, **more: Any) -> None:
        group.add_argument(flag, metavar="COLUMN", help=help, **more)

    add = group.add_argument
    repeatable: dict[str, Any] = {"action": "append", "default": []}
    add("--outcomes", metavar="FILE", help="read times and events from this file, joined by id")
    column("--id", "subjects' ids; repeat it if the files name them differently", **repeatable)
    column("--time", "observed times")
    column("--entry", "when each row comes under observation; ids may then repeat")
    column("--event", "whether each time is an event or a censoring")
    add(
        "--event-value",
        metavar="VALUE",
        help="a value that means an event (repeatable); other values are censored",
        **repeatable,
    )
    add(
        "--censored-value",
        metavar="VALUE",
        help="a value that means censored (repeatable); 'blank' stands for an empty or NA cell",
        **repeatable,
    )
    column("--risk", "risk scores, higher for an earlier event (repeatable)", **repeatable)
    add(
        "--curve-columns",
        type=_pattern,
        metavar="PATTERN",
        help="a wide file's curves: a header with * for the time, as in 'S(*)', or FIRST:LAST",
    )
    add(
        "--grid",
        type=_grid,
        default=(),
        metavar="T1,T2,...",
        help="the times of a wide file's curves, if its headers only number them",
    )
    column("--grid-time", "a long file's grid times")
    column("--survival", "a long file's predicted probabilities")
    column("--weights", "case weights")
    add("--w", dest="weights", help=_ABBREVIATION)
    column("--strata", "form pairs, and fit the censoring distribution G, within these groups")
    column("--cluster", "groups of related subjects, for the standard errors")
    add(
        "--where",
        type=_condition,
        metavar="COLUMN=VALUE",
        help="use only the rows with this value (repeatable)",
        **repeatable,
    )
    add("--drop-missing", action="store_true", help="drop subjects that have a missing value")
    return group


def _add_method(group: Any) -> None:
    add = group.add_argument
    add(
        "--convention",
        choices=CONVENTIONS,
        metavar="NAME",
        help=f"the rules for ties: {', '.join(CONVENTIONS)} (default: strict, or survival if all "
        "the models are risk scores)",
    )
    add("--tmax", type=number, metavar="TIME", help="count no events after this time")
    add("--tm", dest="tmax", type=number, help=_ABBREVIATION)
    add("--eps", type=number, metavar="X", help="the floor on G (default: the convention's)")
    add(
        "--interpolation",
        choices=("previous", "next", "linear"),
        help="how curves are read between grid times (default: previous)",
    )
    add("--rank-by", choices=("survival", "hazard"), help="what to compare (default: survival)")
    add(
        "--at",
        type=number,
        metavar="TIME",
        help="add the AUC, Brier score and calibration at this time",
    )
    add("--ca", dest="cause", help=_ABBREVIATION)
    add("--calibration", choices=("cox", "binomial"), help="the regression for --at (default: cox)")
    add_shared_method(group)
    add("--small-sample", action="store_true", help="wider intervals, for few events or clusters")
    add("--no-se", dest="se", action="store_false", help="skip standard errors and intervals")
    add("--bootstrap", type=_count, metavar="N", help="also give intervals from N resamples")
    add("--seed", type=_whole_number, metavar="N", help="for --bootstrap (default: 0)")


def add_shared_method(group: Any) -> None:
    add = group.add_argument
    add("--tmin", type=number, metavar="TIME", help="count only events after this time")
    add(
        "--cause",
        metavar="VALUE",
        help="competing risks: the value of the event that the models predict",
    )
    source = group.add_mutually_exclusive_group().add_argument
    source("--train", metavar="FILE", help="fit G on this file's times and events")
    source(
        "--censoring",
        "--censoring-curves",
        dest="censoring_curves",
        metavar="by_risk|FILE",
        help="fit G within groups of predicted risk, or read each subject's own as curves",
    )
    starts = [f"--{'censoring'[:n]}" for n in range(2, 9)]
    source(*starts, dest="censoring_curves", help=_ABBREVIATION)
    add("--confidence-level", type=_level, default=0.95, metavar="X", help="default: 0.95")
    add("--threads", type=_count, metavar="N", help="use at most N threads (default: all cores)")


def _add_output(group: Any) -> None:
    add = group.add_argument
    add("--json", action="store_true", help="print one JSON object instead of the tables")
    add("--csv", metavar="OUT.csv", help="write the estimates and differences to this file")
    add("--report", metavar="OUT.html", help="write a self-contained page with diagnostic plots")


def add_format(parser: Any) -> None:
    add = parser.add_argument_group("file format (detected unless given)").add_argument
    add("--encoding", type=_encoding, metavar="NAME", help="such as utf-8, utf-16 or cp1251")
    add("--en", dest="encoding", type=_encoding, help=_ABBREVIATION)
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, or tab, or space")
    add("--decimal", type=_decimal_mark, metavar="{point,comma}", help="the decimal mark")
    add("--header-line", type=_count, metavar="N", help="the line that has the columns' names")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--outcomes-sheet", metavar="NAME", help="the sheet of the workbook given to --outcomes")
    add(
        "--max-size",
        type=_size,
        default="2GB",
        metavar="SIZE",
        help="refuse a file that is larger than this once unpacked (default: 2GB)",
    )


def _run(options: argparse.Namespace) -> None:
    from .run import run

    run(options)


def _expected(what: str, text: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"expected {what}, got {text!r}")


def number(text: str) -> float:
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise _expected("a number from 0 up", text)


def _level(text: str) -> float:
    if not 0 < (level := number(text)) < 1:
        raise _expected("a number between 0 and 1, such as 0.95", text)
    return level


def _whole_number(text: str, lowest: int = 0) -> int:
    if not text.isdecimal() or int(text) < lowest:
        raise _expected(f"a whole number from {lowest} up", text)
    return int(text)


def _count(text: str) -> int:
    return _whole_number(text, lowest=1)


def _grid(text: str) -> list[float]:
    times = [number(part) for part in text.split(",")]
    if times != sorted(set(times)):
        raise _expected("times that rise, such as 30,60,90", text)
    return times


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column and equals) or column[-1] in "!<>" or value.startswith("="):
        raise _expected("COLUMN=VALUE, such as PARAMCD=OS", text)
    return column.strip(), value


def _pattern(text: str) -> str:
    if text.count("*" if "*" in text else ":") != 1:
        raise _expected("a header with one * for the time, such as 'S(*)', or FIRST:LAST", text)
    return text


def _encoding(text: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), text)
    except LookupError:
        raise _expected("the name of an encoding, such as cp1252", text) from None
    return text


def _delimiter(text: str) -> str:
    character = {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
    if len(character) != 1 or character in '"\r\n':
        raise _expected("one character, or tab, or space", text)
    return character


def _decimal_mark(text: str) -> str:
    mark = {"point": ".", "comma": ","}.get(text, text)
    if mark not in (".", ","):
        raise _expected("point or comma", text)
    return mark


def _size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMGT]?)B?", text.upper())
    size = int(float(match[1]) * 1000 ** ["", *"KMGT"].index(match[2])) if match else 0
    if size < 1:
        raise _expected("a size such as 500MB or 8GB", text)
    return size
