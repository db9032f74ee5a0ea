"""Calls the scripts in r-reference through rpy2, with NumPy and pandas values on this side."""

from pathlib import Path

import numpy as np
import pandas as pd

from support.environment import ROOT, missing, require

SCRIPTS = ROOT / "r-reference"

robjects = require("rpy2.robjects")
for _package in ("survival", "pec", "ranger", "riskRegression", "rms"):
    if not robjects.r["requireNamespace"](_package, quietly=True)[0]:
        missing(f"the R package {_package} is not installed; `make test` installs it")

# A private environment, because other tests share the embedded R.
_scripts = robjects.r["new.env"]()
for _name in ("curves", "survival", "pec", "censoring", "horizons", "calibration", "thresholds"):
    robjects.r["source"](str(SCRIPTS / f"{_name}.R"), local=_scripts)
for _name in ("cohorts.R", "cox.R"):
    robjects.r["source"](str(Path(__file__).with_name(_name)), local=_scripts)


def call(function, *args, **kwargs):
    """Call an R function, given by name or as source. Arguments that are None are left out."""
    function = robjects.r["eval"](robjects.r["parse"](text=function), _scripts)
    options = {name: _to_r(value) for name, value in kwargs.items() if value is not None}
    return _from_r(function(*map(_to_r, args), **options))


def outcomes(sample, **columns):
    """The data frame that the scripts take."""
    return pd.DataFrame({"time": sample.time, "event": sample.event, **columns})


def at_event_times(sample, interpolation="previous"):
    """The sample's curves at its event times, as R reads them."""
    return call("curves_at", sample.surv, sample.times, sample.event_times, interpolation)


def _to_r(value):
    if isinstance(value, pd.DataFrame):
        return robjects.DataFrame({name: _to_r(value[name].to_numpy()) for name in value})
    if isinstance(value, np.ndarray):
        vector = robjects.FloatVector(value.astype(float).ravel(order="F"))
        return robjects.r["matrix"](vector, len(value)) if value.ndim == 2 else vector
    return value.item() if isinstance(value, np.generic) else value


def _from_r(value):
    if isinstance(value, robjects.ListVector):
        return {name: _from_r(item) for name, item in value.items()}
    array = np.array(value)
    return array.item() if array.shape == (1,) else array
