"""A study's folder: the settings that made it, and the replications finished so far."""

import hashlib
import json
from pathlib import Path

import pandas as pd

from .._errors import InputError
from .._saving import save_files
from .plan import Estimates, Request

# Raise this when the layout changes, or when a study's replications would come out differently.
_FORMAT = 1
_COLUMNS = {"setting": "str", "replication": "int64", "measure": "str", "estimate": "float64"}
_WAY_OUT = "Choose another --out, or delete the folder to start again."


class StudyFolder:
    """Opens a folder for ``request``, and refuses one that holds other work."""

    def __init__(self, path: Path, request: Request) -> None:
        self.path = path
        self._settings = {
            "format": _FORMAT,
            "study": request.study,
            "seed": request.seed,
            "printed": request.printed,
            "data_sha256": request.data and hashlib.sha256(request.data.read_bytes()).hexdigest(),
        }
        self._settings_file = path / "settings.json"
        self._results_file = path / "results.csv"
        self._check_settings()
        self._rows = self._read_rows() if self._results_file.exists() else []

    @property
    def finished(self) -> int:
        """The number of replications stored. They are always 1 to that number."""
        return self._rows[-1][1] if self._rows else 0

    @property
    def results(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=list(_COLUMNS))

    def append(self, estimates: Estimates) -> None:
        """Store the next replication."""
        replication = self.finished + 1
        if replication == 1:
            settings = json.dumps(self._settings, indent=2) + "\n"
            save_files({self._settings_file: settings.encode()})
        self._rows += [
            (setting, replication, measure, float(estimate))
            for setting, by_measure in estimates.items()
            for measure, estimate in by_measure.items()
        ]
        results = self.results.to_csv(index=False, lineterminator="\n")
        save_files({self._results_file: results.encode()})

    def _check_settings(self) -> None:
        if not self._settings_file.exists():
            if self._results_file.exists() or any(self.path.glob("figure*.png")):
                raise InputError(
                    f"{self.path} holds results or figures but no settings.json, so it cannot be "
                    f"resumed. {_WAY_OUT}",
                    "out",
                )
            return
        try:
            stored = dict(json.loads(self._settings_file.read_bytes()))
        except (TypeError, ValueError) as error:
            raise InputError(f"{self._settings_file} is damaged. {_WAY_OUT}", "out") from error
        differences = [
            f"{name} was {stored.get(name)} and is now {value}"
            for name, value in self._settings.items()
            if stored.get(name) != value
        ]
        if differences:
            raise InputError(
                f"{self.path} was made with other settings: {'; '.join(differences)}. {_WAY_OUT}",
                "out",
            )

    def _read_rows(self) -> list[tuple[str, int, str, float]]:
        damaged = InputError(f"{self._results_file} is damaged or was edited. {_WAY_OUT}", "out")
        try:
            results = pd.read_csv(self._results_file, dtype=_COLUMNS, float_precision="round_trip")
        except ValueError as error:
            raise damaged from error
        if list(results) != list(_COLUMNS) or results.isna().to_numpy().any():
            raise damaged
        rows = list(results.itertuples(index=False, name=None))
        keys = [(setting, measure) for setting, replication, measure, _ in rows if replication == 1]
        count = results["replication"].nunique()
        expected = [(s, replication + 1, m) for replication in range(count) for s, m in keys]
        if [row[:3] for row in rows] != expected:
            raise damaged
        return rows
