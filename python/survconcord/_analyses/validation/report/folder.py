"""A validation as a folder of files for a paper."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import pandas as pd

from ...._errors import InputError, SurvConcordWarning, collect_other_warnings, require, warn
from ...._results.page import drawn
from ...._results.tables import csv_text
from ...._results.wording import listed
from ...._saving import failure_reported, save_files
from ..contents import Contents
from ..scoring import ALL
from .cells import moment
from .pictures import Picture, pictures
from .table import as_rows, numbered
from .tables import sections
from .web import in_order
from .word import as_word

_RECORD = ".survconcord-saved.json"  # the checksum of each file that the last save wrote


def save_in(result: Contents, folder: Path) -> list[Path]:
    require("matplotlib", "report")
    require("docx", "report")
    return _replace_earlier(folder, _tables(result) | _figures(result) | _texts(result))


def _tables(result: Contents) -> dict[str, bytes]:
    tables = [*numbered(table for part in sections(result).values() for table in part)]
    cells = pd.DataFrame([row for table in tables for row in as_rows(*table)]).rename(columns=str)
    texts = {"tables.csv": csv_text(cells, header=False)}
    # The predictions are data on individuals, which a paper's folder should not hold unasked.
    for name, frame in vars(result).items():
        if isinstance(frame, pd.DataFrame) and len(frame) and name != "predictions":
            texts[f"{'estimates' if name == 'table' else name}.csv"] = csv_text(frame)
    files = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    return {"tables.docx": as_word(tables), **files}


def _figures(result: Contents) -> dict[str, bytes]:
    files, captions = {}, []
    with collect_other_warnings() as said:
        for k, (one, label) in enumerate(in_order(pictures(result)), 1):
            for form in ("pdf", "svg"):
                files[f"figure-{k:02}-{_file_name(one)}.{form}"] = drawn(one.plot, one.size, form)
            captions.append(f"{label} {one.caption}")
    if any("missing from" in str(warning) for warning in said):
        warn(
            "Matplotlib's font lacks some characters of your names, so the PDF figures show boxes "
            "for them. Use the SVG figures, or set font.family to a font that has them.",
            SurvConcordWarning,
            "missing-characters",
        )
    return files | ({"captions.txt": _text(captions)} if captions else {})


def _file_name(picture: Picture) -> str:
    """Only letters and digits of the user's names. The figure's number keeps it unique."""
    at = None if picture.at is None else f"at {moment(picture.at)}"
    group = None if picture.group == ALL else picture.group
    parts = [str(x)[:30] for x in (picture.kind, picture.model, group, at) if x is not None]
    return "-".join(re.findall("[a-z0-9]+", " ".join(parts).lower()))


def _texts(result: Contents) -> dict[str, bytes]:
    notes = [
        f"{'Warning' if k < result._n_warnings else 'Note'}: {text}"
        for k, text in enumerate(result.notes)
    ]
    return {"methods.txt": _text([result._methods()])} | (
        {"notes.txt": _text(notes)} if notes else {}
    )


def _text(paragraphs: Iterable[str]) -> bytes:
    return ("\n\n".join(paragraphs) + "\n").encode(errors="backslashreplace")


def _replace_earlier(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Replace or delete what an earlier save wrote, but nothing that others wrote or edited."""
    with failure_reported(folder):
        folder.mkdir(parents=True, exist_ok=True)
        earlier: dict[str, str] = {}
        with suppress(FileNotFoundError, ValueError, TypeError):
            earlier = dict(json.loads((folder / _RECORD).read_bytes()))
        # By path, not by listed name, since some file systems ignore case.
        names = [name for name in {**files, **earlier} if Path(name).name == name]
        present = [folder / name for name in names if (folder / name).exists()]
        foreign = [
            path.name
            for path in present
            if not path.is_file() or _checksum(path.read_bytes()) != earlier.get(path.name)
        ]
    if foreign:
        raise InputError(
            f"Nothing was saved: {folder} holds {listed(foreign)}, which survconcord did not "
            "write, or which changed since it did. Move that away, or choose another folder.",
            "folder",
        )
    record = json.dumps({name: _checksum(content) for name, content in files.items()}, indent=1)
    for stale in (path for path in present if path.name not in files):
        with failure_reported(stale):
            stale.unlink()
    save_files({folder / name: x for name, x in {**files, _RECORD: record.encode()}.items()})
    return [folder / name for name in files]


def _checksum(content: bytes) -> str:
    return sha256(content).hexdigest()
