"""Do the 95% intervals of net benefit, accuracy, risk groups and D-calibration cover?

    python simulations/thresholds.py [--replications 1000]

The hazard is proportional in a normal covariate, and the model that is scored exaggerates it. In
clusters, half of the covariate's variance is shared, and so is a frailty that the model lacks.
Censoring and entry are independent of both. Each target is the value on a large sample that has
neither. The thresholds are 0.2 and 0.5; the groups are cut at the same risks. D-calibration is
given the true curves, since the shares that a wrong model gets depend on the censoring.
"""

import argparse
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import survconcord as sc

Floats = NDArray[np.float64]
THRESHOLDS, GRID = [0.2, 0.5], np.linspace(0, 1, 21)
LOW, HIGH = 93, 97


class Design(NamedTuple):
    name: str
    n: int
    causes: int = 1
    cluster_size: int = 1
    late: bool = False
    weighted: bool = False


DESIGNS = [
    Design("200", 200),
    Design("1,000", 1000),
    Design("1,000, weights", 1000, weighted=True),
    Design("1,000, two causes", 1000, causes=2),
    Design("1,000 in 50 clusters", 1000, cluster_size=20),
    Design("1,000, late entry", 1000, late=True),
]


def draw(design: Design, n: int, rng: np.random.Generator, whole: bool = False) -> dict[str, Any]:
    """The arguments of the four functions. The ``whole`` population is observed without fail."""
    score, frailty = rng.normal(size=n), np.zeros(n)
    data: dict[str, Any] = {}
    if design.cluster_size > 1:
        cluster = np.arange(n) // (1 if whole else design.cluster_size)
        shared = rng.normal(size=(2, cluster[-1] + 1))[:, cluster]
        score, frailty = (score + shared[0]) / np.sqrt(2), 0.5 * shared[1]
        data |= {} if whole else {"cluster": cluster}
    data["rate"] = np.exp(0.8 * score + frailty) / 2
    failure = rng.exponential(1 / data["rate"])
    other = rng.exponential(3, n) if design.causes == 2 else np.full(n, np.inf)
    entry = rng.uniform(-0.5, 0.7, n).clip(0) * (design.late and not whole)
    dropout = np.full(n, np.inf) if whole else rng.exponential(2, n)
    time = np.minimum.reduce([failure, other, dropout])
    data |= {"time": time, "event": (time == failure) + 2 * (time == other), "score": score}
    data |= {"entry": entry} if entry.any() else {}
    data |= {"weights": rng.uniform(0.2, 3, n)} if design.weighted and not whole else {}
    return {name: values[time > entry] for name, values in data.items()}


def measure(design: Design, data: dict[str, Any]) -> dict[str, Floats]:
    """Each quantity's estimate and the ends of its interval."""
    stated = sc.Probability(-np.expm1(-np.exp(data.pop("score")) / 2), at=1)
    true = np.exp(-np.outer(data.pop("rate"), GRID))
    data["small_sample"] = True
    shared = {**data, "predictions": stated, "cause": 1}
    found: dict[str, Floats] = {}

    def keep(names: list[str], table: Any, column: str, prefix: str = "") -> None:
        rows = table[[column, f"{prefix}ci_low", f"{prefix}ci_high"]].to_numpy()
        found.update(zip(names, rows, strict=True))

    table = sc.decision_curve(**shared, thresholds=THRESHOLDS).table
    keep([f"Net benefit at {c}" for c in THRESHOLDS], table, "net_benefit")
    table = sc.roc_at(**shared, thresholds=THRESHOLDS).table
    for name in ("Sensitivity", "Specificity", "PPV", "NPV"):
        keep([f"{name} at {c}" for c in THRESHOLDS], table, name.lower(), f"{name.lower()}_")
    table = sc.risk_groups(**shared, groups=THRESHOLDS).table
    keep([f"Risk in group {k}" for k in (1, 2, 3)], table[table["time"] == 1], "observed")
    if design.causes == 1:
        table = sc.d_calibration(**data, predictions=true, times=GRID).table
        keep(["Share of bin 3", "Share of bin 9"], table.iloc[[2, 8]], "share")
    return found


def coverage(design: Design, options: argparse.Namespace) -> dict[str, float]:
    """An interval that is left out counts as a miss."""
    rng = np.random.default_rng([options.seed, DESIGNS.index(design)])
    targets = measure(design, draw(design, options.population, rng, whole=True))
    covered = dict.fromkeys(targets, 0)
    for _ in range(options.replications):
        for name, (_, low, high) in measure(design, draw(design, design.n, rng)).items():
            covered[name] += low <= targets[name][0] <= high
    return {name: 100 * count / options.replications for name, count in covered.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--population", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if min(options.replications, options.population) < 1:
        parser.error("--replications and --population must be positive")
    warnings.simplefilter("ignore", sc.SurvConcordWarning)
    columns = {design.name: coverage(design, options) for design in DESIGNS}
    print(f"Coverage of the 95% interval (%), in bold outside {LOW} to {HIGH}\n")
    print(f"| Subjects | {' | '.join(columns)} |\n|---{'|--:' * len(columns)}|")
    for name in columns[DESIGNS[0].name]:
        shares = (column.get(name) for column in columns.values())
        cells = [
            "" if p is None else f"{p:.1f}" if LOW <= p <= HIGH else f"**{p:.1f}**" for p in shares
        ]
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
