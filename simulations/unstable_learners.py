"""Do cross_validate's intervals cover a learner's long-run C, with and without ``n_halves``?

    python simulations/unstable_learners.py [--replications 1000]

Hazards are proportional in one normal risk. Two equally good learners each have their own
covariates, a few of which may be noisy readings of that risk. Each keeps the covariates with the
largest score statistics, and takes one Newton step of Cox's model. A fitted score is jointly normal
with the risk, so its true concordance follows from their correlation. The target is the mean of
that over all the fits in all the samples.
"""

import argparse
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from cross_validation import TMAX, outcomes, true_concordance
from tqdm import tqdm

import survconcord as sc


class Setting(NamedTuple):
    name: str
    n_covariates: int
    n_useful: int
    loading: float  # the correlation of a useful covariate with the risk
    n_kept: int


SETTINGS = [
    Setting("The best 3 of 50 covariates, no signal", 50, 0, 0.0, 3),
    Setting("The best 3 of 50, weak signal", 50, 3, 0.25, 3),
    Setting("Two covariates, strong signal", 2, 2, 0.7, 2),
]


def coefficients(X: Any, time: Any, event: Any, n_kept: int) -> Any:
    """Up to a factor: the covariates are standard, so the information is taken as a constant."""
    order = np.argsort(time)
    residual = np.empty(len(time))
    residual[order] = event[order] - np.cumsum(event[order] / np.arange(len(time), 0, -1))
    score = residual @ X
    return np.where(np.abs(score) >= np.sort(np.abs(score))[-n_kept], score, 0)


def replicate(setting: Setting, n: int, n_halves: int, truth: Any, rng: Any) -> list[float]:
    """The fold models' true mean, and then an interval and a p-value by each method."""
    loadings = setting.loading * (np.arange(setting.n_covariates) < setting.n_useful)
    risk, noise = rng.normal(size=n), rng.normal(size=(2, n, setting.n_covariates))
    X, of_folds = risk[:, None] * loadings + noise * np.sqrt(1 - loadings**2), []

    def learner(own: Any) -> Callable[..., Any]:
        def fit(train: Any, time: Any, event: Any, test: Any) -> Any:
            beta = coefficients(own[train], time, event, setting.n_kept)
            if len(train) > n / 2:  # not within a half
                signal = beta @ loadings
                of_folds.append(truth(signal / np.sqrt(signal**2 + beta**2 @ (1 - loadings**2))))
            return own[test] @ beta

        return fit

    models, seed = {"a": learner(X[0]), "b": learner(X[1])}, int(rng.integers(2**31))
    arguments, found = (*outcomes(risk, rng), models, np.arange(n)), []
    for halves in (None, n_halves):
        result = sc.cross_validate(*arguments, n_halves=halves, rng=seed, tmax=TMAX, progress=False)
        found += [
            *result.results["a"]["uno"].confidence_interval(),
            result.differences["pvalue"][0],
        ]
    return [float(np.mean(of_folds)), *found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--subjects", type=int, default=300)
    parser.add_argument("--halves", type=int, default=10)
    parser.add_argument("--population", type=int, default=400_000, help="subjects for the targets")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sc.SurvConcordWarning)
    rng = np.random.default_rng(options.seed)
    truth = true_concordance(options.population, rng)
    print(
        "| Learner | Its C | Covers | With halves | Test rejects | With halves | Width, as a ratio "
        "|\n" + "|---" * 7 + "|"
    )
    for setting in SETTINGS:
        runs = tqdm(range(options.replications), leave=False, disable=None)
        rows = np.array(
            [replicate(setting, options.subjects, options.halves, truth, rng) for _ in runs]
        )
        target, low, high, p = rows[:, 0].mean(), rows[:, 1::3], rows[:, 2::3], rows[:, 3::3]
        shares = [*((low <= target) & (target <= high)).mean(axis=0), *(p < 0.05).mean(axis=0)]
        plain, of_halves = (high - low).mean(axis=0)
        cells = [f"{target:.3f}", *(f"{100 * x:.1f}" for x in shares), f"{of_halves / plain:.2f}"]
        print(f"| {' | '.join([setting.name, *cells])} |", flush=True)


if __name__ == "__main__":
    main()
