"""Run every benchmark and rewrite the tables in docs/performance.md.

`make benchmark` runs this. It takes about fifteen minutes and 10 GB of memory.
Given names, such as `first_call` or `scaling.linear`, it runs only those, and writes nothing.
"""

import os
import sys
import time
import warnings
from importlib import import_module

BENCHMARKS = (
    "peers.on_periods",
    "peers.on_a_dense_grid",
    "peers.on_scores",
    "horizons.against_score",
    "decision_curves.against_dcurves",
    "start_stop.against_r",
    "whole_validation.against_r",
    "whole_validation.of_a_million",
    "whole_validation.of_a_cox_model",
    "whole_validation.of_a_cox_model_in_r",
    "whole_validation.with_centres_and_imputations",
    "whole_validation.of_the_report",
    "scaling.on_periods",
    "scaling.linear",
    "scaling.with_cox_censoring",
    "scaling.in_a_bootstrap",
    "start_stop.against_no_entry",
    "scaling.in_a_tuning_loop",
    "resources.from_r",
    "first_call.in_python",
    "first_call.in_r",
    "resources.extra_memory",
    "resources.under_a_heap_cap",
    "earlier.against_release",
)


def main(wanted: list[str]) -> None:
    files = {name: name.partition(".")[0] for name in BENCHMARKS}
    if unknown := set(wanted) - {*files, *files.values()}:
        raise SystemExit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(files)}.")
    # The libraries read these when they are first imported.
    os.environ |= dict.fromkeys(
        ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"
    )
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    import report

    import survconcord as sc

    warnings.simplefilter("ignore", sc.SurvConcordWarning)
    rows = []
    for name, file in files.items():
        if not wanted or name in wanted or file in wanted:
            began = time.monotonic()
            for row in getattr(import_module(file), name.partition(".")[2])():
                print(report.line(row), flush=True)
                rows.append(row)
            print(f"{name} took {time.monotonic() - began:.0f} s", file=sys.stderr)
    if not wanted:
        report.write(rows)


if __name__ == "__main__":
    main(sys.argv[1:])
