"""One run of `survconcord score`, from its flags to its output."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from ..._errors import InputError, SurvConcordWarning, collect_warnings, require, warn
from ..._messages import speaking
from ..._saving import save_files
from ..._waiting import waiting
from ..files.read_options import ReadOptions
from .destinations import check_destinations

if TYPE_CHECKING:
    from ..files.dataset import Dataset


def run(options: Namespace) -> None:
    """Read, score, save and print. Nothing is saved or printed unless all of it is ready."""
    if options.seed is not None and options.bootstrap is None:
        raise InputError("--seed would have no effect without --bootstrap.")
    if options.small_sample and not options.se:
        raise InputError("--small-sample would have no effect with --no-se.")
    with running(options):
        _score_files(options)


@contextmanager
def running(options: Namespace) -> Iterator[None]:
    """Check the flags that `score` and `validate` share, and word messages for the command."""
    options.censoring = "by_risk" if options.censoring_curves == "by_risk" else None
    options.censoring_curves = None if options.censoring else options.censoring_curves
    _check_flags(options)
    # Arrow's own allocator reserves a gigabyte at once, which a cap on memory would count.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        from .messages import Command

        with speaking(Command("--train" if options.train else "--censoring")):
            yield
    except MemoryError:
        raise InputError("The files do not fit in this machine's memory.") from None


def _score_files(options: Namespace) -> None:
    from ..files.dataset import read_dataset

    with collect_warnings() as doubts:
        dataset = read_dataset(options.files, ReadOptions.among(vars(options)))

    # The measures load only now, so that a file is refused without the wait.
    from ..._counting.threads import set_num_threads
    from . import forms
    from .findings import score

    set_num_threads(options.threads)
    with waiting("Scoring the models"):
        card = score(dataset, options)
        card = replace(card, warnings=[*on_reading(dataset, doubts, options), *card.warnings])
    outputs = {}
    if options.csv is not None:
        outputs[options.csv] = forms.as_csv(card)
    if options.report is not None:
        with waiting("Drawing the report"):
            outputs[options.report] = forms.as_html(card)
    deliver(forms.as_json(card) if options.json else forms.as_text(card), outputs, card.warnings)


def on_reading(dataset: "Dataset", doubts: Iterable[Warning], options: Namespace) -> list[str]:
    """The warnings about the flags and the files."""
    from .misreadings import signs_of_misreading

    repeats = [f"{x} was given more than once; only the last counts." for x in options.repeated]
    return [*dict.fromkeys([*repeats, *map(str, doubts), *signs_of_misreading(dataset)])]


def deliver(text: str, outputs: Mapping[str, str], warnings: Iterable[str]) -> None:
    for message in warnings:
        warn(message, SurvConcordWarning, "from-command")
    save_files({path: page.encode(errors="backslashreplace") for path, page in outputs.items()})
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="backslashreplace").decode(encoding))


def _check_flags(options: Namespace) -> None:
    if options.outcomes_sheet is not None and options.outcomes is None:
        raise InputError("--outcomes-sheet would have no effect without --outcomes.")
    inputs = [*options.files, options.outcomes, options.train, options.censoring_curves]
    outputs = {"--csv": options.csv, "--report": options.report}
    check_destinations(
        {name: path for name, path in outputs.items() if path is not None},
        [path for path in inputs if path is not None],
    )
    if options.report is not None:
        require("matplotlib", "plot")
