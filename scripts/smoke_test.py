"""Score by every route, and compare with a count made pair by pair.

`make test-python-oldest` runs this on the lowest versions that pyproject.toml allows.
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
from numpy.testing import assert_allclose
from pyarrow import feather

import survconcord as sc

TIMES = np.arange(1.0, 11.0)


def simulate(n: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Outcomes in periods with a risk score, and Weibull curves that cross."""
    rng = np.random.default_rng(n)
    risk, shape = rng.normal(size=n).round(3), rng.choice([0.7, 2.0], n)
    scale = 8 * np.exp(-risk / 2)
    failure, dropout = np.ceil(scale * rng.weibull(shape)), rng.integers(1, 11, n)
    data = {"time": np.minimum(failure, dropout), "event": (failure <= dropout) * 1, "risk": risk}
    return pd.DataFrame(data), np.exp(-((TIMES / scale[:, None]) ** shape[:, None]))


def count_pairs(data: pd.DataFrame, risk_at: np.ndarray) -> float:
    """The share of concordant pairs, where ``risk_at`` has a column for each of ``TIMES``."""
    time, credit, pairs = data["time"].to_numpy(), 0.0, 0
    for case in np.flatnonzero(data["event"]):
        risk = risk_at[:, int(time[case]) - 1]
        controls = risk[time > time[case]]
        credit += np.sum(controls < risk[case]) + np.sum(controls == risk[case]) / 2
        pairs += len(controls)
    return credit / pairs


def harrell_by_pairs(data: pd.DataFrame) -> float:
    return count_pairs(data, np.tile(data[["risk"]].to_numpy(), len(TIMES)))


def check_functions(n: int) -> None:
    data, surv = simulate(n)
    time, event = data["time"], data["event"]
    harrell = sc.harrell(time, event, data["risk"], convention="strict")
    assert_allclose(harrell.estimate, harrell_by_pairs(data))
    expected = count_pairs(data, -surv)
    assert_allclose(sc.antolini(time, event, surv, TIMES).estimate, expected)
    # With nobody censored, the weights are all 1.
    uncensored = sc.td_uno(time, np.ones(n), surv, TIMES)
    assert_allclose(uncensored.estimate, count_pairs(data.assign(event=1), -surv))


def check_report(folder: Path) -> None:
    data, surv = simulate(400)
    data["event"] |= data["time"] <= 5  # with nobody censored by then, no weights are needed
    models: dict[str, Any] = {"curves": surv, "score": data["risk"]}
    found = sc.evaluate(data["time"], data["event"], models, TIMES, at=5, tmax=8)
    expected = np.mean(((data["time"] > 5) - surv[:, 4]) ** 2)
    assert_allclose(found.results["curves"]["brier"].estimate, expected)
    found.to_html(folder / "report.html")
    assert f"{expected:.3f}" in (folder / "report.html").read_text(encoding="utf-8")


def check_files(folder: Path) -> None:
    data = simulate(200)[0]
    data.insert(0, "id", [f"p{row}" for row in range(len(data))])
    data.to_csv(folder / "scores.csv", index=False)
    data.to_csv(folder / "scores.tsv", sep="\t", index=False, encoding="utf-16")
    (folder / "scores.csv.gz").write_bytes(gzip.compress((folder / "scores.csv").read_bytes()))
    data.to_excel(folder / "scores.xlsx", index=False)
    data.to_parquet(folder / "scores.parquet")
    data.to_feather(folder / "scores.feather")
    # polars writes its text as string views.
    views = pa.table(data).set_column(0, "id", pa.array(list(data["id"]), pa.string_view()))
    feather.write_feather(views, str(folder / "views.feather"))
    pyreadstat.write_dta(data, str(folder / "scores.dta"))
    pyreadstat.write_sav(data, str(folder / "scores.sav"))
    pyreadstat.write_xport(data, str(folder / "scores.xpt"))
    for path in sorted(folder.iterdir()):
        command = [sys.executable, "-I", "-m", "survconcord", "score", str(path), "--json"]
        printed = json.loads(subprocess.check_output([*command, "--convention", "strict"]))
        assert_allclose(printed["harrell"]["estimate"], harrell_by_pairs(data), err_msg=path.name)


def main() -> None:
    check_functions(300)
    assert "numba" not in sys.modules
    check_functions(6000)
    assert "numba" in sys.modules, "The larger sample did not reach the kernels."
    for check in (check_report, check_files):
        with tempfile.TemporaryDirectory() as folder:
            check(Path(folder))
    print(f"Python {sys.version.split()[0]} with NumPy {np.__version__} scores correctly.")


if __name__ == "__main__":
    main()
