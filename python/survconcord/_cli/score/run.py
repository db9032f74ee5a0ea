"""One run of `survconcord score`, from its flags to its output."""

import os
import sys
from argparse import Namespace
from dataclasses import fields, replace

from ..._errors import InputError, SurvConcordWarning, collect_warnings, require, warn
from ..._messages import speaking
from ..._saving import save_files
from ..._waiting import waiting
from ..files.read_options import ReadOptions, flag
from .destinations import check_destinations


def run(options: Namespace) -> None:
    """Read, score, save and print. Nothing is saved or printed unless all of it is ready."""
    options.censoring = "by_risk" if options.censoring_curves == "by_risk" else None
    options.censoring_curves = None if options.censoring else options.censoring_curves
    _check_flags(options)
    # Arrow's own allocator reserves a gigabyte at once, which a cap on memory would count.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        from .messages import Command

        with speaking(Command("--train" if options.train else "--censoring")):
            _score_files(options)
    except MemoryError:
        raise InputError("The files do not fit in this machine's memory.") from None


def _score_files(options: Namespace) -> None:
    from ..files.dataset import read_dataset

    reading = ReadOptions(**{one.name: getattr(options, one.name) for one in fields(ReadOptions)})
    with collect_warnings() as doubts:
        dataset = read_dataset(options.files, reading)

    # The measures load only now, so that a file is refused without the wait.
    from ..._counting.threads import set_num_threads
    from . import forms
    from .findings import score
    from .misreadings import signs_of_misreading

    set_num_threads(options.threads)
    with waiting("Scoring the models"):
        card = score(dataset, options)
        signs = list(signs_of_misreading(dataset))
    repeats = [
        f"{name} was given more than once; only the last counts." for name in options.repeated
    ]
    card = replace(
        card, warnings=[*dict.fromkeys([*repeats, *map(str, doubts), *signs]), *card.warnings]
    )
    for message in card.warnings:
        warn(message, SurvConcordWarning, "from-command")
    outputs = {}
    if options.csv is not None:
        outputs[options.csv] = forms.as_csv(card)
    if options.report is not None:
        with waiting("Drawing the report"):
            outputs[options.report] = forms.as_html(card)
    text = forms.as_json(card) if options.json else forms.as_text(card)
    save_files({path: page.encode(errors="backslashreplace") for path, page in outputs.items()})
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="backslashreplace").decode(encoding))


def _check_flags(options: Namespace) -> None:
    for given, needed in (("seed", "bootstrap"), ("outcomes_sheet", "outcomes")):
        if getattr(options, given) is not None and getattr(options, needed) is None:
            raise InputError(f"{flag(given)} would have no effect without {flag(needed)}.")
    if options.small_sample and not options.se:
        raise InputError("--small-sample would have no effect with --no-se.")
    inputs = [*options.files, options.outcomes, options.train, options.censoring_curves]
    outputs = {"--csv": options.csv, "--report": options.report}
    check_destinations(
        {name: path for name, path in outputs.items() if path is not None},
        [path for path in inputs if path is not None],
    )
    if options.report is not None:
        require("matplotlib", "plot")
