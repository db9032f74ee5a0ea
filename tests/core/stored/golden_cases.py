"""Calls of the public interface whose numbers must not change. ``golden.py`` records them."""

import contextlib
import inspect
import io
import json
import runpy
import sys
import tempfile
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd

import survconcord as sc
from survconcord import diagnostics

GRID = np.arange(1, 25) / 2
HORIZONS = [2, 3.5, 5]
MEASURES = {  # each with the arguments that it requires
    "td_uno": {},
    "antolini": {},
    "td_uno_competing": {"cause": 1},
    "uno": {},
    "harrell": {},
    "uno_at": {"at": 5},
    "harrell_at": {"at": 5},
    "auc": {"at": 5},
    "brier": {"at": 5},
    "scaled_brier": {"at": 5},
    "mean_auc": {"at": HORIZONS},
    "integrated_brier": {"at": HORIZONS},
}
PRESETS = "strict paper survival pec sksurv survivaleval pycox pycox_adjusted".split()  # noqa: SIM905
CUSTOM = sc.Convention(
    tie_credit=0.25,
    tie_tolerance=0.011,
    censored_is_control=True,
    weight_sides=("left", "left"),
    include_tmax=True,
    eps=0.1,
)


def survival(X, times=GRID):
    """Weibull curves that cross, since the second covariate sets their shape."""
    return np.exp(-np.exp(X[:, :1]) * (np.asarray(times) / 7) ** (1 + 0.4 * X[:, 1:]))


@cache
def cohort(n=240, tied=True, seed=0):
    """Made from uniform draws alone, which are the steadiest of NumPy's streams."""
    u = np.random.default_rng(seed).random((10, n))
    X = np.column_stack([2 * u[0] - 1, 2 * u[1] - 1]).round(1 if tied else 6)
    failure = 7 * (-np.log(u[2]) / np.exp(X[:, 0])) ** (1 / (1 + 0.4 * X[:, 1]))
    dropout = np.minimum(-11 * np.log(u[3]) / np.exp(0.5 * X[:, 0]), 11 + u[4])
    time, event = np.minimum(failure, dropout), (failure < dropout).astype(int)
    time = np.ceil(2 * time) / 2 if tied else time.round(7) + 0.001
    entry = np.where(u[5] < 0.5, 0, time * u[6] * 0.8)
    site = (u[7] * 24).astype(int)
    return SimpleNamespace(
        X=X,
        time=time,
        event=event,
        causes=event * (1 + (u[4] < 0.3)),
        risk=X[:, 0],
        other=X[:, 0] + X[:, 1] / np.pi,
        surv=survival(X),
        flat=survival(X * [0.7, 0]),
        weights=np.where(u[8] < 0.1, 0, (3 * u[8]).round(2)),
        strata=(u[9] * 3).astype(int),
        site=site,
        entry=np.floor(2 * entry) / 2 if tied else entry.round(7),
        G=np.exp(-np.outer(np.exp(0.5 * X[:, 0]), GRID / 11)),
    )


def known_censoring(times):
    return np.exp(-np.asarray(times) / 11)


def variants(d):
    """Options by name. Each is tried on every measure that takes it."""
    train = cohort(300, seed=1)
    per_subject = sc.CensoringCurves(d.G, GRID)
    design = {"weights": d.weights, "strata": d.strata, "cluster": d.site}
    return {
        "plain": {},
        **{name: {"convention": name} for name in PRESETS},
        **{f"{name} tmax": {"convention": name, "tmax": 6} for name in ("strict", "pec", "sksurv")},
        "custom": {"convention": CUSTOM},
        "custom fixed G": {"convention": replace(CUSTOM, censoring_variance=False)},
        "training": {"censoring": (train.time, train.event)},
        "training strata": {
            "censoring": (train.time, train.event, train.strata),
            "strata": d.strata,
        },
        "known G": {"censoring": known_censoring},
        "per-subject G": {"censoring": per_subject},
        "per-subject G design": {"censoring": per_subject, "eps": 0.6, **design},
        "per-subject G cause": {"censoring": per_subject, "cause": 2},
        "weights": {"weights": d.weights},
        "strata": {"strata": d.strata},
        "cluster": {"cluster": d.site},
        "strata in clusters": {"strata": d.site // 4, "cluster": d.site // 8},
        "strata are clusters": {"strata": d.site // 4, "cluster": d.site // 4},
        "strata are clusters strict": {
            "strata": d.site // 4,
            "cluster": d.site // 4,
            "convention": "strict",
        },
        "design": design,
        "entry": {"entry": d.entry},
        "entry tmin": {"entry": d.entry, "tmin": 1},
        "entry design": {"entry": d.entry, **design},
        "entry cause": {"entry": d.entry, "cause": 1},
        "tmin": {"tmin": 1},
        "eps": {"eps": 0.7},
        "cause": {"cause": 2},
        "cause design": {"cause": 1, **design},
        "next": {"interpolation": "next"},
        "linear": {"interpolation": "linear"},
        "hazard": {"rank_by": "hazard"},
        "no se": {"se": False},
    }


def takes(name, options):
    return options.keys() <= inspect.signature(getattr(sc, name)).parameters.keys()


def measure(name, d, predictions=None, **options):
    """One measure, or calibration, of the cohort's own predictions unless others are given."""
    options = MEASURES.get(name, {"at": 5}) | options
    competing = "cause" in options
    if predictions is None:
        curves = 0.7 * (1 - d.surv) if competing else d.surv
        predictions = (d.risk,) if name in ("uno", "harrell") else (curves, GRID)
    return getattr(sc, name)(d.time, d.causes if competing else d.event, *predictions, **options)


def with_cox_censoring(name, d, **options):
    return measure(name, d, censoring=sc.cox_censoring(d.time, d.event, d.X, **options))


def start_stop(d, recurrent):
    """Each subject's follow-up in two rows, with covariates that change between them."""
    n = len(d.time)
    first = d.event * (d.strata == 0) if recurrent else np.zeros(n, int)
    X = np.vstack([d.X * 0.5, d.X])
    rows = SimpleNamespace(
        time=np.r_[d.time / 2, d.time],
        event=np.r_[first, d.event],
        causes=np.r_[first, d.causes],
        risk=X[:, 0],
        surv=survival(X),
    )
    return rows, {"entry": np.r_[np.zeros(n), d.time / 2], "id": np.tile(np.arange(n), 2)}


def single_measures():
    tied, smooth = cohort(), cohort(tied=False)
    few = ["plain", "design", "entry tmin", "per-subject G", "cause"]
    samples = {
        "tied": (tied, list(variants(tied))),
        "continuous": (smooth, [*few, "pec", "training", "next", "linear", "hazard"]),
        "large tied": (cohort(5200), ["plain", "design", "pycox_adjusted"]),
        "large continuous": (cohort(5200, tied=False), [*few, "linear"]),
    }
    for name in (*MEASURES, "calibration"):
        for label, (d, chosen) in samples.items():
            for variant, options in variants(d).items():
                if variant in chosen and takes(name, options):
                    yield f"{name}, {label}, {variant}", partial(measure, name, d, **options)
        for recurrent in (False, True):
            rows, options = start_stop(tied, recurrent)
            label = "recurrent" if recurrent else "start-stop"
            yield f"{name}, {label}", partial(measure, name, rows, **options)
        if takes(name, {"censoring": None}):
            yield f"{name}, cox_censoring", partial(with_cox_censoring, name, tied)
    forms = {
        "frame": (pd.DataFrame(smooth.surv.T, index=GRID),),
        "function": (partial(survival, smooth.X),),
        "lazy": (sc.LazyCurves(survival, smooth.X, block_size=70), GRID),
        "float32": (smooth.surv.round(4).astype(np.float32), GRID),
    }
    for name in ("td_uno", "antolini", "uno_at", "auc", "integrated_brier", "calibration"):
        for form, predictions in forms.items():
            yield f"{name}, {form}", partial(measure, name, smooth, predictions)
    vector = (1 - tied.surv[:, 9],)
    for name in ("auc", "mean_auc", "brier", "scaled_brier", "calibration"):
        for variant in ("plain", "weights", "entry tmin", "cause"):
            options = variants(tied)[variant]
            yield f"{name}, vector, {variant}", partial(measure, name, tied, vector, **options)
    yield "td_uno, cox_censoring, grid", partial(with_cox_censoring, "td_uno", smooth, times=GRID)
    yield "brier, cox_censoring, continuous", partial(with_cox_censoring, "brier", smooth)
    for variant in ("plain", "cluster", "cause"):
        options = variants(tied)[variant] | {"n_resamples": 4, "rng": 1, "n_groups": 4}
        yield f"calibration, resamples, {variant}", partial(measure, "calibration", tied, **options)


def compare(name, paired, small_sample, **options):
    d = cohort()
    other = (d.other,) if name in ("uno", "harrell") else (d.flat, GRID)
    b = measure(name, d, other, **options) if paired else measure(name, cohort(300, seed=1))
    return sc.compare(measure(name, d, **options), b, paired=paired, small_sample=small_sample)


def comparisons():
    for name in ("td_uno", "harrell", "auc", "scaled_brier", "integrated_brier"):
        yield f"compare {name}, paired", partial(compare, name, True, False)
        yield f"compare {name}, small", partial(compare, name, True, True, cluster=cohort().site)
        yield f"compare {name}, unpaired", partial(compare, name, False, False)
        yield f"compare {name}, unpaired small", partial(compare, name, False, True)


def several(function, d, **options):
    """``evaluate`` or ``bootstrap``, of curves and a risk score."""
    competing = "cause" in options
    models = {"curves": (0.7 * (1 - d.surv) if competing else d.surv, GRID), "score": d.other}
    if options.get("index") in ("uno_at", "brier", "integrated_brier"):
        models["score"] = (d.flat, GRID)
    return function(d.time, d.causes if competing else d.event, models, **options)


def evaluations():
    d = cohort()
    given, evaluate = variants(d), partial(several, sc.evaluate)
    for variant in ("plain", "pycox", "pec tmax", "design", "training strata", "hazard", "no se"):
        yield f"evaluate, {variant}", partial(evaluate, d, **given[variant])
    at_horizon = ["plain", "sksurv", "weights", "design", "entry tmin", "per-subject G", "cause"]
    for variant in at_horizon:
        yield f"evaluate at, {variant}", partial(evaluate, d, at=5, **given[variant])
    small = {"cluster": d.site, "small_sample": True, "confidence_level": 0.9}
    yield "evaluate at, small", partial(evaluate, d, at=5, **small)
    yield "evaluate at, resamples", partial(evaluate, d, at=5, n_resamples=4, rng=2)
    yield "evaluate at, linear", partial(evaluate, cohort(tied=False), at=4.2, **given["linear"])
    yield "evaluate at, large", partial(evaluate, cohort(5200, tied=False), at=5, tmax=9)
    bootstrap = partial(several, sc.bootstrap, d, n_resamples=6, rng=3)
    for variant in ("plain", "strata", "design", "training", "per-subject G", "entry tmin"):
        yield f"bootstrap, {variant}", partial(bootstrap, **given[variant])
    for variant in ("plain", "design", "entry", "cause"):
        yield f"bootstrap at, {variant}", partial(bootstrap, at=5, **given[variant])
    for index in ("uno_at", "auc", "brier", "mean_auc", "integrated_brier"):
        yield f"bootstrap, index {index}", partial(bootstrap, index=index, **MEASURES[index])


def learn_score(X_train, time, event, X_test):
    return X_test @ (X_train.T @ (event - time * event.sum() / time.sum()) / event.sum())


def learn_curves(X_train, time, event, X_test):
    return survival(X_test) ** (7 * np.count_nonzero(event) / time.sum()), GRID


def learn_incidence(X_train, time, event, X_test):
    return 0.7 * (1 - learn_curves(X_train, time, event, X_test)[0]), GRID


def cross_validate(d, **options):
    competing = "cause" in options
    models = {"curves": learn_incidence if competing else learn_curves, "score": learn_score}
    event = d.causes if competing else d.event
    return sc.cross_validate(d.time, event, models, d.X, **{"cv": 3, "rng": 4} | options)


def cross_validations():
    d = cohort()
    given, run, rows = variants(d), partial(cross_validate, d), np.arange(len(d.time))
    untested = [(rows[rows % 4 != k], rows[rows % 4 == k]) for k in range(2)]
    given["repeats"] = {"n_repeats": 2}
    given["repeats cluster"] = {"n_repeats": 2, "cluster": d.site, "small_sample": True}
    given["untested"] = {"cv": untested}
    for variant in ("plain", "design", "training", "pycox", "hazard", "repeats", "untested"):
        yield f"cross_validate, {variant}", partial(run, **given[variant])
    at_horizon = ["plain", "weights", "strata", "repeats cluster", "untested", "entry tmin"]
    for variant in (*at_horizon, "per-subject G", "cause"):
        yield f"cross_validate at, {variant}", partial(run, at=5, **given[variant])
    yield "cross_validate at, resamples", partial(run, at=5, n_repeats=2, n_resamples=3)
    smooth = cohort(tied=False)
    yield "cross_validate at, linear", partial(cross_validate, smooth, at=4.2, **given["linear"])
    split, options = start_stop(d, recurrent=False)
    split.X = np.vstack([d.X * 0.5, d.X])
    yield "cross_validate, start-stop", partial(cross_validate, split, **options)


def score(name):
    d, train = cohort(), cohort(300, seed=1)
    model = SimpleNamespace(predict=lambda X: X[:, 0], predict_survival_function=survival)
    y = np.rec.fromarrays([d.event == 1, d.time])
    options = MEASURES[name] | ({} if name in ("uno", "harrell") else {"times": GRID})
    scorer = sc.scorer(name, **options)
    scores = {"plain": scorer(model, d.X, y), "weights": scorer(model, d.X, y, d.weights)}
    if name not in ("antolini", "harrell", "harrell_at"):
        scorer = sc.scorer(name, censoring=(train.time, train.event), **options)
        scores["training"] = scorer(model, d.X, y)
    return scores


def diagnose(name, **options):
    result = measure(name, cohort(), **options)
    return {
        "auc_by_time": diagnostics.auc_by_time(result),
        "auc_by_time in bins": diagnostics.auc_by_time(result, 4),
        "decomposition": diagnostics.decomposition(result),
        "effective_events": diagnostics.effective_events(result),
        "tmax_sensitivity": diagnostics.tmax_sensitivity(result),
    }


def scorers_and_diagnostics():
    d = cohort()
    for name in MEASURES:
        if name != "td_uno_competing":
            yield f"scorer {name}", partial(score, name)
    yield "diagnostics td_uno", partial(diagnose, "td_uno")
    yield "diagnostics uno", partial(diagnose, "uno", strata=d.strata)
    yield "diagnostics uno_at", partial(diagnose, "uno_at", entry=d.entry)
    yield (
        "eps_sensitivity",
        lambda: diagnostics.eps_sensitivity(measure("td_uno", d), [0, 0.5, 0.8]),
    )
    yield "eps_sensitivity, default", lambda: diagnostics.eps_sensitivity(measure("uno", d))
    by_horizon = partial(diagnostics.uno_by_horizon, d.time, d.event, d.surv, GRID)
    yield "uno_by_horizon", by_horizon
    yield "uno_by_horizon, options", partial(by_horizon, at=HORIZONS, tmax=8, cluster=d.site)


def command(line):
    d, train = cohort(), cohort(300, seed=1)
    ids = pd.DataFrame({"id": np.arange(len(d.time))})
    outcomes = ids.assign(time=d.time, event=d.event)
    design = {"w": d.weights, "group": d.strata, "site": d.site}

    def wide(first, curves):
        return first.join(pd.DataFrame(curves.round(6), columns=GRID))

    files = {
        "wide.csv": wide(outcomes, d.surv),
        "causes.csv": wide(outcomes.assign(event=d.causes), 0.7 * (1 - d.surv)),
        "a.csv": wide(ids, d.surv),
        "b.csv": wide(ids, d.flat)[::-1],
        "G.csv": wide(ids, d.G),
        "outcomes.csv": outcomes.assign(**design),
        "scores.csv": outcomes.assign(first=d.risk, second=d.other.round(6)),
        "late.csv": outcomes.assign(entry=d.entry, first=d.risk),
        "train.csv": pd.DataFrame({"time": train.time, "event": train.event}),
    }
    with tempfile.TemporaryDirectory() as folder:
        words = [str(Path(folder, word)) if word in files else word for word in line.split()]
        for name in files.keys() & line.split():
            files[name].to_csv(Path(folder, name), index=False)
        with (
            patch.object(sys, "argv", ["survconcord", "score", *words, "--json"]),
            contextlib.redirect_stdout(io.StringIO()) as printed,
            contextlib.suppress(SystemExit),
        ):
            runpy.run_module("survconcord", run_name="__main__")
    return json.loads(printed.getvalue())


def commands():
    for line in (
        "wide.csv",
        "wide.csv --at 5 --tmax 8 --interpolation linear --confidence-level 0.9",
        "wide.csv --train train.csv --convention pec --eps 0.5 --rank-by hazard",
        "wide.csv --censoring-curves G.csv --no-se",
        "wide.csv --at 5 --bootstrap 4 --seed 1",
        "causes.csv --cause 1 --at 5",
        "a.csv b.csv --outcomes outcomes.csv --weights w --strata group --cluster site",
        "a.csv b.csv --outcomes outcomes.csv --at 5 --small-sample",
        "scores.csv --risk first --risk second --bootstrap 5",
        "scores.csv --risk first --risk second --at 5",
        "late.csv --risk first --entry entry --tmin 1",
    ):
        yield f"score {line}", partial(command, line)


CASES = {
    name: call
    for group in (
        single_measures,
        comparisons,
        evaluations,
        cross_validations,
        scorers_and_diagnostics,
        commands,
    )
    for name, call in group()
}
