"""`survconcord validate`: the flags. The work is in ``run``, which loads only when it runs."""

import argparse
from typing import Any

from ..score.flags import add_files, add_format, add_shared_method, number

_EXAMPLES = """\
examples:
  survconcord validate cohort.csv --probability risk_5y --at 5 --report report.html
  survconcord validate cohort.csv --probability risk_1y --at 1 --probability risk_5y --at 5
  survconcord validate cox.csv forest.csv --outcomes test.csv --at 5 --centres site --save paper
"""


def add_parser(commands: Any) -> None:
    """Register the subcommand."""
    parser = commands.add_parser(
        "validate",
        help="make a paper's tables and figures from the predictions in a file",
        usage="%(prog)s FILE [FILE ...] --at TIME [options]",
        description="Validate predicted risks, curves or scores at one or more horizons.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = add_files(parser).add_argument
    add(
        "--probability",
        action="append",
        default=[],
        metavar="COLUMN",
        help="predicted risks by the horizon. Give one for each --at, in the same order; or, "
        "with a single --at, one for each model",
    )
    add("--event-free", action="store_true", help="--probability is 1 minus the risk")
    add("--by", metavar="COLUMN", help="also validate within these subgroups")
    add("--centres", metavar="COLUMN", help="validate within each centre, and pool them")
    add("--imputation", metavar="COLUMN", help="numbers the imputations that are stacked in a file")
    add("--imputed-files", action="store_true", help="each FILE is an imputation, not a model")

    group = parser.add_argument_group("method")
    add = group.add_argument
    horizon: dict[str, Any] = {"type": number, "action": "append", "required": True}
    add("--at", metavar="TIME", help="the horizon (repeatable)", **horizon)
    numbers: dict[str, Any] = {"type": _numbers, "action": "extend", "metavar": "P1,P2,..."}
    add("--thresholds", help="risks at which to give net benefit, sensitivity and so on", **numbers)
    add("--risk-groups", help="the risks that divide the groups, or their number", **numbers)
    add("--calibration", choices=("cox", "binomial"), default="binomial", help="default: binomial")
    add_shared_method(group)
    add("--no-small-sample", dest="small_sample", action="store_false", help="normal intervals")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the tables")
    add("--csv", metavar="OUT.csv", help="write the estimates to this file")
    add("--report", metavar="OUT.html", help="write a self-contained page with the figures")
    add("--save", metavar="FOLDER", help="write tables as CSV and Word, and figures as PDF and SVG")
    add_format(parser)
    parser.set_defaults(run=_run)


def _numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def _run(options: argparse.Namespace) -> None:
    from .run import run

    run(options)
