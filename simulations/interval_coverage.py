"""Do the 95% intervals cover, and does the paired test keep its level?

    python simulations/interval_coverage.py [--replications 2000] [--jobs 1] [--csv FILE]

Event times are Weibull, with a scale that depends on a normal covariate and a shape that depends
on a binary one, so that the curves cross. Two models know the shape, and each sees the normal
covariate through its own noise. They are equally good, so every difference is a true null.
Censoring is exponential, at the rate that censors the stated share of subjects.
"""

import argparse
import itertools
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from tqdm import tqdm

import survconcord as sc

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Model = tuple[Floats, Floats]  # survival curves and risk scores

PERIOD = 0.125
GRID = np.r_[0.001, PERIOD * np.arange(1, 25)]
TMAX = 1.0  # about 61% of the events come earlier
HORIZON = 0.5
SIZES = (300, 1000)


@dataclass(frozen=True)
class Design:
    time_scale: str
    censored: float


@dataclass(frozen=True)
class Measure:
    """An index with its options, and what its interval should cover.

    A weighted index under ``strict`` aims at its value without censoring. Any other has a limit
    that depends on the censoring, and can only be asked to cover that.
    """

    index: str
    options: dict[str, float]
    aims_at_uncensored: bool = False

    def __call__(
        self, time: Floats, event: Flags, model: Model, se: bool = True
    ) -> sc.ConcordanceResult:
        surv, risk = model
        prediction = (risk,) if self.index in ("uno", "harrell") else (surv, GRID)
        index: Callable[..., sc.ConcordanceResult] = getattr(sc, self.index)
        return index(time, event, *prediction, se=se, **self.options)


DESIGNS = [Design(*pair) for pair in itertools.product(("continuous", "discrete"), (0.0, 0.4, 0.7))]
MEASURES = {
    "td_uno": Measure("td_uno", {"tmax": TMAX}, aims_at_uncensored=True),
    "antolini": Measure("antolini", {"tmax": TMAX}),
    "uno_at": Measure("uno_at", {"tmax": TMAX, "at": HORIZON}, aims_at_uncensored=True),
    "harrell_at": Measure("harrell_at", {"tmax": TMAX, "at": HORIZON}),
    "uno": Measure("uno", {"tmax": TMAX}),
    "harrell": Measure("harrell", {"tmax": TMAX}),
    "td_uno, no tmax": Measure("td_uno", {}, aims_at_uncensored=True),
}


class Cohort:
    """Subjects, with what is needed to observe them under any design."""

    def __init__(self, n: int, rng: np.random.Generator) -> None:
        self.rng = rng
        self.covariate = rng.normal(size=n)
        self.shape = rng.choice([0.8, 2.0], size=n)
        self.event_time = (rng.exponential(size=n) / np.exp(self.covariate)) ** (1 / self.shape)
        self.censoring_draw = rng.exponential(size=n)

    def new_model(self) -> Model:
        """Curves and risk scores from a fresh noisy reading of the covariate."""
        risk = self.covariate + 0.5 * self.rng.normal(size=len(self.covariate))
        return np.exp(-np.exp(risk)[:, None] * GRID ** self.shape[:, None]), risk

    def observe(self, time_scale: str, censoring_rate: float) -> tuple[Floats, Flags]:
        """Return (time, event). In discrete time a tie is a censoring, as in the paper."""
        with np.errstate(divide="ignore"):
            times = np.array([self.event_time, self.censoring_draw / censoring_rate])
        if time_scale == "discrete":
            times = PERIOD * np.ceil(times / PERIOD)
        return times.min(axis=0), times[0] < times[1]

    def censoring_rate(self, design: Design) -> float:
        """Find by bisection the rate that censors the design's share of this cohort."""
        low, high = 0.0, 16.0
        for _ in range(16):
            middle = (low + high) / 2
            too_few = 1 - self.observe(design.time_scale, middle)[1].mean() < design.censored
            low, high = (middle, high) if too_few else (low, middle)
        return low


def targets(design: Design, n: int, rng: np.random.Generator) -> tuple[float, dict[str, float]]:
    """The censoring rate, and each measure's target, from one very large cohort."""
    cohort = Cohort(n, rng)
    rate, model = cohort.censoring_rate(design), cohort.new_model()
    values = {}
    for name, measure in MEASURES.items():
        outcomes = cohort.observe(design.time_scale, 0.0 if measure.aims_at_uncensored else rate)
        values[name] = measure(*outcomes, model, se=False).estimate
    return rate, values


def replicate(
    design: Design, n: int, rate: float, target: dict[str, float], rng: np.random.Generator
) -> Iterator[dict[str, str | float | None]]:
    """Yield a record for each measure on one new cohort."""
    cohort = Cohort(n, rng)
    time, event = cohort.observe(design.time_scale, rate)
    models = cohort.new_model(), cohort.new_model()
    for name, measure in MEASURES.items():
        a, b = (measure(time, event, model) for model in models)
        low, high = a.confidence_interval()
        yield {
            "n": n,
            "measure": name,
            "observed_censoring": 1 - event.mean(),
            "error": a.estimate - target[name],
            "standard_error": a.standard_error,
            "covered": low <= target[name] <= high,
            "rejected": sc.compare(a, b).pvalue < 0.05,
        }


def run_design(
    design: Design, seed: np.random.SeedSequence, replications: int, population: int
) -> pd.DataFrame:
    """Summarise the replications of one design, by size and measure."""
    sc.set_num_threads(1)
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings():
        # Without tmax, events fall beyond the grid and G meets its floor: that is the test.
        warnings.simplefilter("ignore", sc.GridWarning)
        warnings.simplefilter("ignore", sc.CensoringWarning)
        rate, target = targets(design, population, rng)
        records = pd.DataFrame(
            record
            for n in SIZES
            for _ in range(replications)
            for record in replicate(design, n, rate, target, rng)
        )
    summary = records.groupby(["n", "measure"], sort=False).agg(
        observed_censoring=("observed_censoring", "mean"),
        bias=("error", "mean"),
        standard_deviation=("error", "std"),
        mean_standard_error=("standard_error", "mean"),
        coverage=("covered", "mean"),
        rejection=("rejected", "mean"),
    )
    return summary.reset_index().assign(**asdict(design))


def markdown(summary: pd.DataFrame, column: str, low: float, high: float) -> str:
    """A table of percentages, in bold where they fall outside [low, high]."""
    lines = [
        f"| Time | Censored | n | {' | '.join(MEASURES)} |",
        "|---" * (3 + len(MEASURES)) + "|",
    ]
    for (scale, censored, n), rows in summary.groupby(["time_scale", "censored", "n"]):
        percentages = (100 * rows[column]).round(2)
        cells = [f"{p:.2f}" if low <= p <= high else f"**{p:.2f}**" for p in percentages]
        lines.append(f"| {scale} | {censored:.0%} | {n} | {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=2000)
    parser.add_argument(
        "--population", type=int, default=1_000_000, help="subjects from which the targets come"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="processes; results do not change")
    parser.add_argument("--csv", type=Path, help="also write the bias and spread of each cell")
    options = parser.parse_args()
    if min(options.replications, options.population, options.jobs) < 1:
        parser.error("--replications, --population and --jobs must be positive")

    run = partial(run_design, replications=options.replications, population=options.population)
    seeds = np.random.SeedSequence(options.seed).spawn(len(DESIGNS))
    with ProcessPoolExecutor(options.jobs) as pool:
        parts = tqdm(pool.map(run, DESIGNS, seeds), total=len(DESIGNS), unit="design", disable=None)
        summary = pd.concat(parts, ignore_index=True)
    print("Coverage of the 95% interval (%), in bold outside 93 to 97\n")
    print(markdown(summary, "coverage", 93, 97))
    print("\nTrue nulls rejected by the paired test at 5% (%), in bold outside 3 to 7\n")
    print(markdown(summary, "rejection", 3, 7))
    if options.csv:
        summary.to_csv(options.csv, index=False)


if __name__ == "__main__":
    main()
