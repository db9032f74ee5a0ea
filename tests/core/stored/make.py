"""One of every class that users may pickle. Run under a release, it writes that release's file."""

import pickle
import runpy
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import survconcord as sc

TIME = np.array([1, 2, 2, 2, 3, 4, 4, 5, 6, 7, 8, 9])
EVENT = np.array([1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0])
RISK = np.array([5, 4, 2, 3, 1, 1, 4, 2, 0, 3, 1, 0])
GRID = np.arange(1, 10)
SURV = np.exp(-np.outer(1 + RISK[::-1] % 3 + RISK, GRID / 30))
SITE = np.arange(12) % 3
GOLDEN = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("golden_cases.py"))))
COHORT = GOLDEN.cohort(90)
CONDITIONS = [
    *("SurvConcordError", "InputError", "NoComparablePairsError", "CensoringError"),
    *("MissingExtraError", "SurvConcordWarning", "GridWarning", "CensoringWarning", "TieWarning"),
    *("DirectionWarning", "CurveWarning", "OrderWarning", "NoComparablePairsWarning"),
]


def make():
    return since_0_1_0() | since_0_2_0()


def since_0_1_0():
    models = {"curves": (SURV, GRID), "score": RISK}
    curves = sc.td_uno(TIME, EVENT, SURV, GRID, cluster=SITE, tmax=8)
    score = sc.uno(TIME, EVENT, RISK, cluster=SITE, tmax=8, convention="strict")
    return {
        "result": curves,
        "without_error": sc.harrell(TIME, EVENT, RISK, strata=SITE, se=False),
        "comparison": sc.compare(curves, score),
        "evaluation": sc.evaluate(TIME, EVENT, models),
        "bootstrap": sc.bootstrap(TIME, EVENT, models, n_resamples=5, rng=1),
        "settings": curves.settings,
        "convention": sc.Convention(tie_credit=0.25),
        "scorer": sc.scorer("uno", tmax=8),
        "censoring": sc.cox_censoring(TIME, EVENT, RISK),
        "error": sc.InputError("bad at <position>", "time", (3,)),
    }


def since_0_2_0():
    d, measure, several = COHORT, GOLDEN.measure, GOLDEN.several
    design = {"weights": d.weights, "strata": d.strata, "cluster": d.site}
    per_subject = sc.CensoringCurves(d.G, GOLDEN.GRID)
    rows, start_stop = GOLDEN.start_stop(d, recurrent=True)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        warned = several(sc.evaluate, d, eps=0.8)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        estimates = {name: measure(name, d) for name in GOLDEN.MEASURES} | {
            "design": measure("auc", d, **design),
            "entry": measure("brier", d, entry=d.entry, tmin=1),
            "cause": measure("mean_auc", d, cause=2),
            "no error": measure("brier", d, se=False),
            "per-subject G": measure("td_uno", d, censoring=per_subject),
            "start-stop": measure("uno", rows, **start_stop),
            "custom": measure("uno", d, convention=GOLDEN.CUSTOM),
            "pycox_adjusted": measure("antolini", d, convention="pycox_adjusted"),
            "pec": measure("integrated_brier", d, convention="pec"),
        }
        return {
            "estimates": estimates,
            "comparisons": {
                "paired": GOLDEN.compare("auc", True, True),
                "unpaired": GOLDEN.compare("harrell", False, False),
            },
            "calibrations": {
                "plain": measure("calibration", d),
                "resamples": measure("calibration", d, n_resamples=4, rng=1, cluster=d.site),
                "cause": measure("calibration", d, cause=1),
                "cause, resamples": measure("calibration", d, cause=1, n_resamples=4, rng=1),
                "no regression": measure("calibration", d, cause=1, entry=d.entry),
            },
            "evaluations": {
                "at": several(sc.evaluate, d, at=5),
                "small": several(sc.evaluate, d, at=5, small_sample=True, n_resamples=4, rng=1),
                "cause": several(sc.evaluate, d, at=5, cause=1, se=False),
                "warned": warned,
                "cross-validation": GOLDEN.cross_validate(d),
                "cross-validation at": GOLDEN.cross_validate(d, at=5, n_repeats=2, cluster=d.site),
            },
            "heard": [one.message for one in heard if one.category is sc.CensoringWarning],
            "bootstrap at": several(sc.bootstrap, d, at=5, n_resamples=5, rng=1),
            "presets": {name: sc.CONVENTIONS[name] for name in GOLDEN.PRESETS},
            "custom": GOLDEN.CUSTOM,
            "brier scorer": sc.scorer(
                "brier", times=GOLDEN.GRID, at=5, convention=GOLDEN.CUSTOM, censoring=(TIME, EVENT)
            ),
            "censoring matrix": per_subject,
            "lazy": sc.LazyCurves(np.exp, np.log(d.surv), block_size=40),
            "conditions": {name: getattr(sc, name)("It went wrong.") for name in CONDITIONS},
            "raised": raised(sc.uno, [1, 2, -3], [1, 1, 0], [3, 2, 1]),
        }


def raised(function, *arguments):
    try:
        function(*arguments)
    except sc.InputError as error:
        return error


if __name__ == "__main__":
    warnings.simplefilter("error", sc.SurvConcordWarning)
    path = Path(__file__).with_name(f"every-class-{sc.__version__}.pickle")
    path.write_bytes(pickle.dumps(make(), protocol=4))
