"""How often a right call is warned of: real data, real models, and test sets of 40 and up.

    python simulations/right_calls.py [repeats]

Each call is right by construction. A warning counts as needless unless its code is in `USEFUL`:
those state a true limit of the data, and say what to do about it.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import lifelines
import numpy as np
import pandas as pd
from lifelines import datasets as of_lifelines
from sksurv import datasets as of_sksurv
from sksurv.ensemble import GradientBoostingSurvivalAnalysis, RandomSurvivalForest
from sksurv.linear_model import CoxPHSurvivalAnalysis
from sksurv.util import Surv

import survconcord as sc

USEFUL = {"few-followed", "group-not-followed"}
SIZES = (40, 80, 200, 1000)
Call = Callable[[], object]


def cohorts() -> Iterator[tuple[str, pd.DataFrame]]:
    """Numeric covariates, and the columns `time` and `event`."""
    for name in ("gbsg2", "whas500", "veterans_lung_cancer", "aids", "flchain"):
        X, y = getattr(of_sksurv, f"load_{name}")()
        X = pd.get_dummies(
            X.drop(
                columns=[
                    "chapter",
                    "txgrp",
                    "strat2",
                    "flc.grp",
                    "sample.yr",
                    "raceth",
                    "ivdrug",
                    "karnof",
                ],
                errors="ignore",
            ),
            drop_first=True,
        )
        yield name, X.assign(event=y[y.dtype.names[0]], time=y[y.dtype.names[1]])
    yield "rossi", of_lifelines.load_rossi().rename(columns={"week": "time", "arrest": "event"})
    lung = of_lifelines.load_lung().rename(columns={"status": "event"})
    yield "lung", lung[["time", "event", "age", "sex", "ph.ecog", "wt.loss"]]


def fitted(train: pd.DataFrame, seed: int) -> dict[str, Any]:
    X, y = train.drop(columns=["time", "event"]), Surv.from_arrays(train["event"], train["time"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            "Cox": lifelines.CoxPHFitter(penalizer=0.01).fit(train, "time", "event"),
            "Weibull": lifelines.WeibullAFTFitter(penalizer=0.01).fit(train, "time", "event"),
            "ridge": CoxPHSurvivalAnalysis(alpha=1).fit(X, y),
            "forest": RandomSurvivalForest(50, min_samples_leaf=15, random_state=seed).fit(X, y),
            "boosting": GradientBoostingSurvivalAnalysis(n_estimators=30, random_state=seed).fit(
                X, y
            ),
        }


def calls(model: Any, train: pd.DataFrame, test: pd.DataFrame, at: float) -> dict[str, Call]:
    """What users of that library write. lifelines' labelled output meets plain outcomes too."""
    X, y = test.drop(columns=["time", "event"]), (test["time"].to_numpy(), test["event"].to_numpy())
    curves, training = model.predict_survival_function(X), (train["time"], train["event"])
    if isinstance(curves, pd.DataFrame):
        survival = model.predict_survival_function(X, times=[at]).iloc[0]
        score = -model.predict_median(X) if hasattr(model, "lambda_") else -survival
    else:
        survival, score = np.array([curve(at) for curve in curves]), model.predict(X)
    stated = sc.Probability(survival, at=at, survival=True)
    return {
        "td_uno": lambda: sc.td_uno(*y, curves, tmax=at),
        "harrell": lambda: sc.harrell(*y, score),
        "uno, training G": lambda: sc.uno(*y, score, tmax=at, censoring=training),
        "auc": lambda: sc.auc(*y, score, at=at),
        "brier": lambda: sc.brier(*y, 1 - survival, at=at),
        "brier, training G": lambda: sc.brier(*y, curves, at=at, censoring=training),
        "calibration": lambda: sc.calibration(*y, stated),
        "evaluate": lambda: sc.evaluate(*y, {"curves": curves, "score": score}, at=at, tmax=at),
    }


def heard(call: Call) -> list[Any] | None:
    """None if it is refused, as when a small test set has no event by the horizon."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except sc.NoComparablePairsError:
            return None
    return [one.message for one in caught if issubclass(one.category, sc.SurvConcordWarning)]


def run(repeats: int) -> pd.DataFrame:
    """A row for each call, with its warnings."""
    rng, rows = np.random.default_rng(0), []
    for name, data in cohorts():
        data = data.dropna().astype(float).astype({"event": bool}).query("time > 0")
        for seed in range(repeats):
            shuffled = data.iloc[rng.permutation(len(data))]
            n_train = min(len(data) // 2, 600)
            train, rest = shuffled[:n_train], shuffled[n_train:]
            train = train.loc[:, train.nunique() > 1]
            for kind, model in fitted(train, seed).items():
                for size in (size for size in SIZES if size <= len(rest)):
                    test = rest.iloc[rng.permutation(len(rest))[:size]][train.columns]
                    at = float(np.round(np.quantile(train["time"], rng.uniform(0.3, 0.7))))
                    for function, call in calls(model, train, test, at).items():
                        if (said := heard(call)) is not None:
                            rows.append((name, kind, size, function, said))
    return pd.DataFrame(rows, columns=["data", "model", "size", "call", "warnings"])


def needless(found: pd.DataFrame) -> "pd.Series[bool]":
    return found["warnings"].map(lambda said: any(one.code not in USEFUL for one in said))


if __name__ == "__main__":
    found = run(int(sys.argv[1]) if len(sys.argv) > 1 else 2)
    print(f"{len(found):,} calls; {found['warnings'].map(bool).mean():.2%} warned of; ", end="")
    print(f"{needless(found).mean():.2%} needlessly")
    print(needless(found).groupby(found["size"]).agg(["size", "sum"]))
    for code, count in Counter(x.code for said in found["warnings"] for x in said).most_common():
        row = next(x for x in found.itertuples() if any(one.code == code for one in x[5]))
        example = next(one for one in row[5] if one.code == code)
        print(f"{count:4} {code}, as for {row[1:5]}: {example}")
