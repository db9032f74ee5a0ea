"""`survconcord study`: reproduce one of the paper's studies."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._errors import InputError, require

_SIMULATED = {
    "simulation-1": "both indices at six censoring rates",
    "simulation-2": "Antolini's downward bias, and estimated against known G",
    "simulation-3": "Uno's C at each period, with and without proportional hazards",
    "convergence": "each index's error as n grows to a million",
}
_REAL = {
    "heart-failure": "Nnet-survival over 70/30 splits of the heart failure data",
    "tcga": "Nnet-survival over 70/30 splits of the TCGA mutation data",
    "tuning": "the forest's minimum node size, on either data set (needs R)",
}


def add_parser(commands: Any) -> None:
    """Register the subcommand."""
    studies = _SIMULATED | _REAL
    parser = commands.add_parser(
        "study",
        help="reproduce one of the paper's studies",
        description="Run one of the paper's studies, and write results.csv and its figures.\n"
        "The same command resumes a study that was interrupted.",
        epilog="studies:\n" + "\n".join(f"  {name:15}{text}" for name, text in studies.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("name", choices=studies, metavar="NAME", help="one of the studies below")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write or resume")
    add("--replications", type=_from(1), default=100, metavar="N", help="default: 100")
    add("--seed", type=_from(0), default=0, metavar="N", help="default: 0")
    add("--data", type=Path, metavar="FILE", help="the CSV file of a real study")
    add("--jobs", type=_from(1), default=1, metavar="N", help="processes to use (default: 1)")
    add("--printed", action="store_true", help="simulate with the parameters as printed")
    parser.set_defaults(run=_run)


def _from(lowest: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < lowest:
            raise argparse.ArgumentTypeError(f"expected a whole number from {lowest}, got {text!r}")
        return int(text)

    return whole_number


def _run(options: argparse.Namespace) -> None:
    if options.name in _SIMULATED and options.data:
        raise InputError(f"{options.name} simulates its data, so --data has no effect.", "data")
    if options.name in _REAL and options.printed:
        raise InputError(
            f"{options.name} simulates nothing, so --printed has no effect.", "printed"
        )
    if options.name in _REAL and not options.data:
        # Said before the heavy imports, so that it needs no extra and no wait.
        from .._paper.datasets import guide

        raise InputError(
            f"{options.name} needs --data FILE, a CSV file that the package does not include."
            + guide(options.name),
            "data",
        )
    require("sklearn", "studies")
    from .._paper.plan import Request
    from .._paper.runner import run

    request = Request(options.name, options.seed, options.data, options.printed)
    medians = run(request, options.out, options.replications, options.jobs)
    print(f"Medians of {options.replications} replications, strict convention:\n")
    print(medians.reset_index().to_string(index=False, na_rep="", float_format="{:.4g}".format))
    print(f"\nWrote results.csv, figure.png and figure-paper.png in {options.out}")
