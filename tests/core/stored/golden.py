"""The numbers of each golden case. Run under a release, it writes that release's file."""

import json
import math
import runpy
import warnings
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

import survconcord as sc

CASES = runpy.run_path(str(Path(__file__).with_name("golden_cases.py")))["CASES"]
LABELS = ["model", "index", "model_a", "index_a", "model_b", "index_b"]
# Named here, so that a column that a later release adds does not enter the checksum.
COUNTS = ["time", "cases", "concordant", "discordant", "tied", "comparable"]
WEIGHTS = ["g_case", "g_control", "weight", "floored"]
AT_HORIZONS = ["time", "estimate", "standard_error", "ci_low", "ci_high", "cases", "controls"]
# These come from an iterative regression, so they depend on where it stops.
FITTED = {"slope", "curve", "ici", "e50", "e90"}


def checksum(values):
    """One number that moves with each of the values, and with their order.

    The inverse hyperbolic sine keeps large counts from hiding a change in a probability.
    """
    values = np.nan_to_num(np.asarray(values, float).ravel(), nan=-3, posinf=-5, neginf=-7)
    factors = 1 + np.arange(1, len(values) + 1) * 0.6180339887498949 % 1
    return float(np.arcsinh(values) @ factors / math.sqrt(len(values) or 1))


def of_table(table):
    """Rows go by their labels, so that more may be added. A column of several is a checksum."""
    labels = [name for name in LABELS if name in table]
    if labels:
        groups = table.groupby(labels, sort=False)
        return {" ".join(key): of_table(rows.drop(columns=labels)) for key, rows in groups}
    columns = table.select_dtypes(["number", "bool"]).astype(float).items()
    return {name: x.iloc[0] if len(x) == 1 else checksum(x) for name, x in columns}


def of_estimate(result):
    found = {name: getattr(result, name) for name in ("estimate", "n_subjects", "n_events")}
    if isinstance(result, sc.ConcordanceResult):
        columns = [*COUNTS, *WEIGHTS]
        found["pairs"] = checksum([getattr(result, name) for name in COUNTS[2:]])
    else:
        columns = [*AT_HORIZONS, "degrees_of_freedom", "weight"]
    found |= {"n_floored": result.n_floored, "by_time": checksum(result.by_time[columns])}
    if result.standard_error is None:
        return found
    return found | {
        "se": result.standard_error,
        "df": result.degrees_of_freedom,
        "ci": result.confidence_interval(),
        "small ci": checksum(result.confidence_interval(0.9, small_sample=True)),
        "influence": checksum(result.influence * result.n_subjects),
    }


def contents(value):
    """What is recorded of one of the package's objects, or of a table."""
    if isinstance(value, sc.Calibration):
        small = {
            name: value.confidence_interval(name, 0.9, small_sample=True)
            for name in ("observed_expected", "slope")
        }
        sizes = {"n_subjects": value.n_subjects, "n_events": value.n_events}
        tables = {"groups": value.groups, "curve": value.curve}
        return of_table(value.table) | sizes | tables | {"small ci": small}
    if isinstance(value, sc.Estimate):
        return of_estimate(value)
    if isinstance(value, sc.Comparison):
        return value.to_dict() | {"covariance": checksum(value.covariance)}
    if isinstance(value, sc.BootstrapResult):
        replicates = {" ".join(key): checksum(x) for key, x in value.replicates.items()}
        return {"table": value.table, "differences": value.differences, "replicates": replicates}
    if isinstance(value, sc.Evaluation):
        names = ["table", "differences", "by_time", "calibration", "results"]
        found = {name: getattr(value, name) for name in names}
        if isinstance(value, sc.CrossValidation):
            tested = checksum(np.concatenate([test for _, test in value.splits]))
            found |= {"by_fold": value.by_fold, "splits": tested}
        return found
    if isinstance(value, list) and value and isinstance(value[0], dict):  # a table in JSON
        value = pd.DataFrame(value)
    return of_table(value) if isinstance(value, pd.DataFrame) else value


def numbers(value):
    """Nested dictionaries of the numbers in a value, with NaN as None. Words are left out."""
    value = contents(value)
    if isinstance(value, Real):
        return None if math.isnan(value) else float(value)
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if not hasattr(value, "items"):
        return {}
    found = {str(key): numbers(one) for key, one in value.items()}
    return {key: one for key, one in found.items() if one != {}}


def compute(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return numbers(CASES[name]())


def changes(old, new, fitted=False, path=""):
    """Say which of the old numbers differ among the new ones, or are missing from them."""
    tolerance = 1e-7 if fitted else 1e-10
    if isinstance(old, dict) and isinstance(new, dict):
        for key, one in old.items():
            yield from changes(one, new.get(key, "gone"), fitted or key in FITTED, f"{path}/{key}")
    elif isinstance(old, Real) and isinstance(new, Real):
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance):
            yield f"{path} was {old}, and is {new}"
    elif old != new:
        yield f"{path} was {old}, and is {new}"


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(one) for key, one in value.items()}
    return value if value is None else float(f"{value:.12g}")


if __name__ == "__main__":
    lines = []
    for name in CASES:
        try:
            found = json.dumps(rounded(compute(name)), separators=(",", ":"))
        except sc.SurvConcordError as error:  # not every measure is defined with every option
            print(f"Left out: {name}: {error}")
        else:
            lines.append(f"{json.dumps(name)}:{found}")
    path = Path(__file__).with_name(f"golden-{sc.__version__}.json")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
