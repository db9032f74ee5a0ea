"""Coverage of `validation`'s 95% intervals over centres, imputations and the optimism bootstrap.

    python simulations/study_designs.py [centres|imputed|corrected] [N_SAMPLES]

Times are exponential, the horizon is 3, and about a fifth are censored before it. The truth is
computed from the true risks, so it does not rest on the package.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit, ndtri

import survconcord as sc

Floats = NDArray[np.float64]
Rng = np.random.Generator
AT, MEASURES = 3.0, ["auc", "brier", "observed_expected", "slope"]
OPTIONS: dict[str, Any] = {"time": "time", "event": "event", "at": AT, "progress": False}
QUANTILES = ndtri((np.arange(2000) + 0.5) / 2000)


def risk(score: Any) -> Any:
    return -np.expm1(-AT * np.exp(score) / 5)


def observe(score: Floats, rng: Rng) -> pd.DataFrame:
    failure, end = rng.exponential(5 * np.exp(-score)), rng.exponential(9, len(score))
    return pd.DataFrame({"time": np.minimum(failure, end), "event": failure <= end})


def truth(predicted: Floats, actual: Floats) -> Floats:
    """The measures of these scores, in a population whose true scores are ``actual``."""
    order = np.argsort(predicted)
    score, p, q = predicted[order], risk(predicted[order]), risk(actual[order])
    auc = q @ (np.cumsum(1 - q) - (1 - q) / 2) / (q.sum() * (1 - q).sum())
    design, line = np.c_[np.ones(len(p)), score], np.array([0.0, 0.5])
    for _ in range(12):  # Fisher scoring for the complementary log-log link
        fitted = np.clip(risk(design @ line), 1e-12, 1 - 1e-12)
        rise = -(1 - fitted) * np.log1p(-fitted)
        weighted = design.T * rise / (fitted * (1 - fitted))
        line += np.linalg.solve(weighted * rise @ design, weighted @ (q - fitted))
    return np.array([auc, np.mean(q - 2 * p * q + p**2), q.mean() / p.mean(), line[1]])


def covers(table: pd.DataFrame, value: Floats, limits: str = "ci") -> NDArray[np.bool_]:
    low, high = (
        table.set_index("measure").loc[MEASURES, [f"{limits}_low", f"{limits}_high"]].values.T
    )
    return np.asarray((low <= value) & (value <= high))


def centres(k: int, n: int) -> Callable[[Rng], dict[str, Any]]:
    """Each centre has its own baseline (SD 0.25 on the log scale) and its own slope (SD 0.15)."""

    def draw(rng: Rng, count: int) -> Floats:
        return rng.normal([0, 1], [0.25, 0.15], (count, 2))

    def own_truth(line: Floats) -> Floats:
        return truth(0.8 * QUANTILES, line[0] + line[1] * 0.8 * QUANTILES)

    many = np.array([own_truth(line) for line in draw(np.random.default_rng(0), 4000)])
    mean = np.r_[expit(logit(many[:, :2]).mean(axis=0)), np.exp(np.log(many[:, 2]).mean()), 1]

    def sample(rng: Rng) -> dict[str, Any]:
        site, score, lines = np.arange(k * n) % k, rng.normal(0, 0.8, k * n), draw(rng, k + 1)
        data = observe(lines[site, 0] + lines[site, 1] * score, rng)
        model = sc.Probability(risk(score), at=AT)
        pooled = sc.validation(model, data, centres=site, **OPTIONS).pooled
        new = covers(pooled, own_truth(lines[k]), "prediction")
        return {"pooled": covers(pooled, mean), "a new centre": new}

    return sample


def imputed(with_outcome: bool) -> Callable[[Rng], dict[str, Any]]:
    """Of 500 subjects, a third lack one of two predictors, more often if the other is high."""
    full = truth(0.8 * QUANTILES, 0.8 * QUANTILES)

    def sample(rng: Rng) -> dict[str, Any]:
        x, z = rng.normal(0, 0.8 / np.sqrt(2), (2, 500))
        data, known = observe(x + z, rng), rng.random(500) > expit(x - 0.7)
        at_risk = 501 - data["time"].rank()
        hazard = (data["event"] / at_risk)[data["time"].argsort()].cumsum().sort_index()
        design = np.c_[np.ones(500), x, data["event"], hazard][:, : 4 if with_outcome else 2]
        line, (squares,), rank, _ = np.linalg.lstsq(design[known], z[known])
        unscaled, each = np.linalg.inv(design[known].T @ design[known]), []
        for _ in range(10):  # Bayesian linear regression, as mice's method "norm"
            variance = squares / rng.chisquare(known.sum() - rank)
            drawn = rng.normal(
                design @ rng.multivariate_normal(line, variance * unscaled), variance**0.5
            )
            each.append(data.assign(risk=risk(x + np.where(known, z, drawn))))
        table = sc.validation(sc.Probability("risk", at=AT), each, **OPTIONS).table
        return {"pooled": covers(table, full)}

    return sample


def fit_exponential(X: Any, time: Any, event: Any) -> Floats:
    design = np.c_[np.ones(len(X)), X]
    line = np.zeros(design.shape[1])
    for _ in range(8):
        expected = np.asarray(time) * np.exp(design @ line) / 5
        line += np.linalg.solve(design.T * expected @ design, design.T @ (event - expected))
    return line


def learner(X: Any, time: Any, event: Any, new: Any) -> sc.Probability:
    line = fit_exponential(X, time, event)
    return sc.Probability(risk(line[0] + np.asarray(new) @ line[1:]), at=AT)


def corrected(n: int, n_predictors: int) -> Callable[[Rng], dict[str, Any]]:
    """Two predictors matter. The truth is how the fit on all the data does on new subjects."""
    effects = np.r_[[0.8 / np.sqrt(2)] * 2, np.zeros(n_predictors - 2)]
    population = np.random.default_rng(0).normal(size=(50_000, n_predictors))

    def sample(rng: Rng) -> dict[str, Any]:
        X = rng.normal(size=(n, n_predictors))
        y = observe(X @ effects, rng)
        line = fit_exponential(X, y["time"], y["event"].to_numpy(float))
        value = truth(line[0] + population @ line[1:], population @ effects)
        table = sc.validation(learner, X, y, at=AT, optimism=40, rng=rng, progress=False).table
        back = table["apparent"] - table["estimate"]
        apparent = table.assign(ci_low=table["ci_low"] + back, ci_high=table["ci_high"] + back)
        return {"corrected": covers(table, value), "apparent": covers(apparent, value)}

    return sample


DESIGNS = {
    "centres": {
        "10 centres of 200": partial(centres, 10, 200),
        "5 centres of 200": partial(centres, 5, 200),
    },
    "imputed": {
        "Imputed with the outcome": partial(imputed, True),
        "Imputed without it": partial(imputed, False),
    },
    "corrected": {
        "400 subjects, 5 predictors": partial(corrected, 400, 5),
        "120 subjects, 15 predictors": partial(corrected, 120, 15),
    },
}


def coverage(sample: Callable[[Rng], dict[str, Any]], n_samples: int) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SurvConcordWarning)
        found = [sample(np.random.default_rng([1, k])) for k in range(n_samples)]
    shares = {name: 100 * np.mean([one[name] for one in found], axis=0) for name in found[0]}
    return pd.DataFrame(shares, MEASURES).T


if __name__ == "__main__":
    n_samples = int(sys.argv[2]) if sys.argv[2:] else 300
    for family in sys.argv[1:2] or DESIGNS:
        for name, design in DESIGNS[family].items():
            print(name, coverage(design(), n_samples).round(1), sep="\n", flush=True)
