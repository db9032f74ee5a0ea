"""A true model, scored where an assumption holds and where it fails.

    python simulations/failed_assumptions.py [samples]

Each row gives how often the 95% interval covers the truth by default and with the remedy, how
often a paired test with the remedy rejects two equally good models, and how often the default
warns. The truth is that of 2,000,000 uncensored subjects. The rows for unstable learners come from
unstable_learners.py.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

import survconcord as sc

Floats = NDArray[np.float64]
WARNINGS = ("hazards-not-proportional", "depends-on-risk", "censoring-taken-as-fixed")


class Data(NamedTuple):
    x: Floats
    time: Floats
    event: NDArray[Any]
    risk: Callable[[Floats], Floats]  # the true risk by the horizon, given x
    at: float
    options: dict[str, Any]


Design = Callable[[np.random.Generator, int, bool], Data]  # the flag asks for the population


def weibull(rng: np.random.Generator, n: int, whole: bool, hazard_ratio: float = 0.0) -> Data:
    """Proportional hazards. Censoring has the log hazard ratio ``hazard_ratio`` in x."""
    x = rng.normal(size=n)
    failure = rng.exponential(np.exp(-0.8 * x))
    dropout = np.inf if whole else rng.exponential(1.5 * np.exp(-hazard_ratio * x))
    risk = lambda x: -np.expm1(-0.7 * np.exp(0.8 * x))  # noqa: E731
    return Data(x, np.minimum(failure, dropout), failure < dropout, risk, 0.7, {})


def competing(rng: np.random.Generator, n: int, whole: bool) -> Data:
    data = weibull(rng, n, whole, hazard_ratio=0.5)
    event = data.event * (1 + (rng.random(n) < 0.3))
    return data._replace(event=event, risk=lambda x: 0.7 * data.risk(x), options={"cause": 1})


def log_normal(rng: np.random.Generator, n: int, whole: bool) -> Data:
    x = rng.normal(size=n)
    failure = np.exp(-x + 0.8 * rng.normal(size=n))
    dropout = np.inf if whole else rng.exponential(6, n)
    risk = lambda x: ndtr((np.log(3) + x) / 0.8)  # noqa: E731
    return Data(x, np.minimum(failure, dropout), failure < dropout, risk, 3, {})


def periods(rng: np.random.Generator, n: int, whole: bool) -> Data:
    """Three periods up to the horizon. One who is censored in a period has survived it."""
    x = rng.normal(size=n)
    failure = np.ceil(rng.exponential(2 * np.exp(-x)))
    dropout = np.inf if whole else rng.geometric(0.15, n)
    risk = lambda x: -np.expm1(-1.5 * np.exp(x))  # noqa: E731
    return Data(x, np.minimum(failure, dropout), failure <= dropout, risk, 3, {})


def biobank(rng: np.random.Generator, n: int, whole: bool, correlation: float = 0.0) -> Data:
    """Gompertz ages at death; entry between 40 and 70, and 12 years of follow-up."""
    x = rng.normal(size=n)
    level = 0.3 / np.expm1(0.09 * 75)
    death = np.log1p(rng.exponential(size=n) / np.exp(0.7 * x) / level) / 0.09
    since_50 = level * (np.exp(0.09 * 75) - np.exp(0.09 * 50))
    risk = lambda x: -np.expm1(-since_50 * np.exp(0.7 * x))  # noqa: E731
    if whole:
        return Data(x[death > 50], death[death > 50], np.ones(np.sum(death > 50)), risk, 75, {})
    entry = 40 + 30 * ndtr(correlation * x + np.sqrt(1 - correlation**2) * rng.normal(size=n))
    x, death, entry = x[death > entry], death[death > entry], entry[death > entry]
    options = {"entry": entry, "tmin": 50}
    return Data(x, np.minimum(death, entry + 12), death < entry + 12, risk, 75, options)


def estimates(names: list[str], data: Data, risk: Floats, **options: Any) -> dict[str, Any]:
    outcomes, method = (data.time, data.event, risk), options.pop("method", "cox")
    options |= data.options
    measures: dict[str, Callable[..., Any]] = {
        "uno": partial(sc.uno, tmax=data.at),
        "auc": partial(sc.auc, at=data.at),
        "brier": partial(sc.brier, at=data.at),
        "scaled_brier": partial(sc.scaled_brier, at=data.at),
    }
    found = {name: measures[name](*outcomes, **options) for name in names if name in measures}
    if set(names) - set(measures):
        found |= sc.calibration(
            *outcomes, at=data.at, method=method, n_groups=1, **options
        ).estimates
    return {name: found[name] for name in names if name in found}


def by_cox(data: Data, variance: bool) -> dict[str, Any]:
    fitted = sc.cox_censoring(data.time, data.event, data.x, censoring_variance=variance)
    return {"censoring": fitted}


SLOPE, WEIGHED = ["slope", "intercept"], ["uno", "auc", "brier", "observed_expected", "slope"]
BINOMIAL, BY_RISK = {"method": "binomial"}, {"method": "binomial", "censoring": "by_risk"}
DEPENDENT = partial(weibull, hazard_ratio=0.5)
ROWS: list[tuple[str, Design, int, list[str], dict[str, Any] | None]] = [
    ("Proportional hazards", weibull, 1000, SLOPE, BINOMIAL),
    ("Log-normal times", log_normal, 1000, SLOPE, BINOMIAL),
    ("Periods", periods, 1000, SLOPE, BINOMIAL),
    ("Independent censoring", weibull, 300, WEIGHED, BY_RISK),
    ("Dependent censoring", DEPENDENT, 2000, WEIGHED, BY_RISK),
    ("The same, competing risks", competing, 1000, WEIGHED, BY_RISK),
    ("The same, Cox model of G", DEPENDENT, 500, ["auc", "brier", "scaled_brier"], None),
    ("Independent entry", biobank, 3000, WEIGHED, BY_RISK),
    ("Dependent entry", partial(biobank, correlation=0.3), 3000, WEIGHED, BY_RISK),
]


def one_sample(
    data: Data, names: list[str], remedy: dict[str, Any] | None, truth: dict[str, float], rng: Any
) -> Iterator[dict[str, Any]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plain = estimates(names, data, data.risk(data.x), **({} if remedy else by_cox(data, False)))
    codes = {getattr(one.message, "code", "") for one in caught}
    remedy = remedy or by_cox(data, True)
    mended = estimates(names, data, data.risk(data.x), **remedy)
    noisy = (data.risk(data.x + 0.5 * rng.normal(size=len(data.x))) for _ in range(2))
    a, b = (estimates(names, data, risk, **remedy) for risk in noisy)

    def covers(found: Any, name: str) -> float:
        if name not in found or np.isnan(found[name].estimate):
            return np.nan
        low, high = found[name].confidence_interval()
        return 100 * float(low <= truth[name] <= high)

    for name in names:
        yield {
            "measure": name,
            "default": covers(plain, name),
            "remedy": covers(mended, name),
            "test": 100.0 * (sc.compare(a[name], b[name]).pvalue < 0.05),
            **{code: 100.0 * (code in codes) for code in WARNINGS},
        }


def run(n_samples: int, population: int = 2_000_000) -> Iterator[pd.DataFrame]:
    for number, (title, design, n, names, remedy) in enumerate(ROWS):
        rng = np.random.default_rng([0, number])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            whole = design(rng, population, True)
            known = {"slope": 1.0, "intercept": 0.0, "observed_expected": 1.0}
            others = [name for name in names if name not in known]
            truth = known | {
                k: x.estimate for k, x in estimates(others, whole, whole.risk(whole.x)).items()
            }
            samples = (design(rng, n, False) for _ in range(n_samples))
            rows = [row for data in samples for row in one_sample(data, names, remedy, truth, rng)]
        means = pd.DataFrame(rows).groupby("measure", sort=False).mean().reset_index()
        yield means.assign(design=f"{title}, n = {n:,}")


if __name__ == "__main__":
    for table in run(int(sys.argv[1]) if len(sys.argv) > 1 else 1000):
        print(table.to_string(index=False, float_format="{:.1f}".format), flush=True)
