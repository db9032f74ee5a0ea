"""The library's messages in the command line's terms: flags, lines and columns."""

from dataclasses import dataclass

from ..._errors import InputError, SurvConcordError
from ..._messages import Language
from ..files.dataset import Dataset
from ..files.read_options import flag
from ..files.records import Records

_FLAGS = [
    "tmin",
    "tmax",
    "entry",
    "id",
    "eps",
    "interpolation",
    "rank_by",
    "at",
    "convention",
    "cause",
    "weights",
    "strata",
    "cluster",
    "small_sample",
    "calibration",
    "by",
    "centres",
    "thresholds",
    "risk_groups",
]
_PHRASES = {
    "surv": "curves",
    "incidence": "curves",
    "risk": "the risks",
    "times": "the grid",
    "time": "times",
    "censoring time": "times",
    "event": "the event column (--event, --event-value)",
    "n_resamples": "--bootstrap",
}


@dataclass(frozen=True)
class Command(Language):
    censoring: str  # the flag that gave G

    def argument(self, name: str) -> str:
        phrases = _PHRASES | {"censoring": self.censoring}
        return flag(name) if name in _FLAGS else phrases.get(name, super().argument(name))

    def setting(self, name: str, value: str) -> str:
        if name == "censoring":
            return "--censoring by_risk"
        if name == "survival":
            return "--event-free"
        switches = {"True": flag(name), "False": flag(f"no_{name}")}
        return switches.get(value, f"{self.argument(name)} {value}")

    def position(self, indices: tuple[int, ...]) -> str:
        return "this place"

    def version(self, python: str, r: str, command: str) -> str:
        return command


def explain(error: SurvConcordError, dataset: Dataset) -> SurvConcordError:
    """The same error in the command's words, led by its place in a file if it has one."""
    if not isinstance(error, InputError) or error.position is None:
        return type(error)(str(error))
    file: Records | None = dataset.censoring_curves
    model = dataset.models.get(error.model or "")
    file = model.records if model else file
    argument, row = error.argument or "", error.position[0]
    if argument in dataset.outcomes.values:
        place = dataset.outcomes.place(row, argument)
    elif argument == "censoring time" and dataset.training:
        place = dataset.training.place(row, "time")
    elif model and model.risk_column is not None:
        table = model.records.layout.table
        place = f"{table.name}, {table.line(model.records.lines[row])}"
    elif file and len(error.position) == 2:
        place = file.place_of_prediction(*error.position)
    else:
        place = (file or dataset.outcomes).name
    return InputError(f"{place}: {error}")
