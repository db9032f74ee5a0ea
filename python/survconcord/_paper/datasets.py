"""The paper's two real data sets: where they come from, and reading a user's copy."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .._errors import InputError

# With fewer, a 30% test set can hardly hold a pair.
_FEWEST_OF_EACH_OUTCOME = 10


@dataclass(frozen=True)
class Dataset:
    """A data set's columns, and the paper's settings for it."""

    name: str
    source: str
    event: str
    numeric: tuple[str, ...]
    categorical: tuple[str, ...]
    cuts: tuple[float, ...]
    node_sizes: tuple[int, ...]

    @property
    def covariates(self) -> list[str]:
        return [*self.numeric, *self.categorical]

    @property
    def columns(self) -> list[str]:
        return ["time", self.event, *self.covariates]


HEART_FAILURE = Dataset(
    name="heart-failure",
    source='"Heart Failure Clinical Records" in the UCI Machine Learning Repository '
    "(Ahmad et al. 2017; Chicco and Jurman 2020)",
    event="DEATH_EVENT",
    numeric=(
        *("age", "anaemia", "creatinine_phosphokinase", "diabetes", "ejection_fraction"),
        *("high_blood_pressure", "platelets", "serum_creatinine", "serum_sodium", "sex", "smoking"),
    ),
    categorical=(),
    cuts=tuple(14.25 * period for period in range(15)),
    node_sizes=(3, 10, 25, 50, 75, 100, 125, 150),
)
TCGA = Dataset(
    name="tcga",
    source="TCGA_mutations in version 1.1.6 of the R package dnet (Kandoth et al. 2013); "
    "docs/studies.md has the lines of R that write the file",
    event="status",
    numeric=(
        *("Age", "CSMD3", "EGFR", "FLG", "MUC16", "MUC4"),
        *("PIK3CA", "PTEN", "TP53", "TTN", "USH2A"),
    ),
    categorical=("Gender", "TCGA_tumor_type"),
    cuts=(0, 74, 152.003, 234.465, 321.928, 415.039, 514.573, 621.488, 736.966, 862.497, 1000),
    # The paper lists 5 a second time, between 25 and 150.
    node_sizes=(3, 5, 10, 25, 50, 150, 250, 500, 1000),
)
_ACCEPTED = {"heart-failure": [HEART_FAILURE], "tcga": [TCGA], "tuning": [HEART_FAILURE, TCGA]}


def guide(study: str) -> str:
    """Where a real study's file comes from and what it must hold, on lines of their own."""
    return "".join(
        f"\n  {dataset.name}: {dataset.source}.\n    Columns: {', '.join(dataset.columns)}"
        for dataset in _ACCEPTED[study]
    )


def read(path: Path, study: str) -> tuple[Dataset, pd.DataFrame]:
    """Read a CSV file as the data set, of those the study accepts, whose columns it has."""
    try:
        frame = pd.read_csv(path)
    except ValueError as error:
        raise InputError(f"{path} is not a CSV file ({error}).{guide(study)}", "data") from error
    dataset = min(_ACCEPTED[study], key=lambda candidate: len(_absent(candidate, frame)))
    if absent := _absent(dataset, frame):
        raise InputError(f"{path} lacks the columns {', '.join(absent)}.{guide(study)}", "data")
    frame = frame[dataset.columns]
    _check_values(path, dataset, frame)
    # A blank category becomes a category of its own.
    labels = {column: frame[column].map(str) for column in dataset.categorical}
    return dataset, frame.assign(**labels)


def _absent(dataset: Dataset, frame: pd.DataFrame) -> list[str]:
    return [column for column in dataset.columns if column not in frame]


def _check_values(path: Path, dataset: Dataset, frame: pd.DataFrame) -> None:
    numbers = frame.apply(pd.to_numeric, errors="coerce").astype(np.float64)
    rules = {
        "time": ("days, 0 or more", np.isfinite(numbers["time"]) & (numbers["time"] >= 0)),
        dataset.event: ("1 for a death and 0 for a censoring", numbers[dataset.event].isin([0, 1])),
    }
    for column in dataset.numeric:
        rules[column] = ("numbers or blanks", np.isfinite(numbers[column]) | frame[column].isna())
    for column, (expected, valid) in rules.items():
        if not valid.all():
            row = int(np.argmin(valid))
            raise InputError(
                f"In {path}, column {column} must hold {expected}; {(~valid).sum()} of its values "
                f"do not, the first being {frame[column].iloc[row]} in data row {row + 1}.",
                "data",
            )
    deaths = int(numbers[dataset.event].sum())
    if min(deaths, len(frame) - deaths) < _FEWEST_OF_EACH_OUTCOME:
        raise InputError(
            f"{path} has {deaths} deaths and {len(frame) - deaths} censorings; splitting it needs "
            f"at least {_FEWEST_OF_EACH_OUTCOME} of each.",
            "data",
        )
    if blank := [column for column in dataset.covariates if frame[column].isna().all()]:
        raise InputError(f"In {path}, these columns are blank: {', '.join(blank)}.", "data")
