"""The `survconcord` command: pick a subcommand, run it, and turn failures into messages."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from .._errors import SurvConcordError
from .._version import __version__
from . import demo, study
from .score import flags as score
from .validate import flags as validate


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="survconcord",
        description="Validate a survival model: its discrimination, calibration and usefulness.",
    )
    parser.add_argument("--version", action="version", version=f"survconcord {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (validate, score, demo, study):
        command.add_parser(commands)
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            options.run(options)
    except (SurvConcordError, OSError) as error:
        print(f"survconcord: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("survconcord: interrupted", file=sys.stderr)
        return 130
    return 0


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"survconcord: warning: {message}", file=sys.stderr)
