"""Run the replications that a folder lacks, then draw its figures."""

import io
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from .._errors import InputError, require
from .._saving import save_files
from .folder import StudyFolder
from .measures import under_convention
from .plan import Estimates, Replicate, Request
from .real_data import NETWORK, TUNING
from .simulations import CONVERGENCE, SIMULATION_1, SIMULATION_2, SIMULATION_3

_STUDIES = {
    "simulation-1": SIMULATION_1,
    "simulation-2": SIMULATION_2,
    "simulation-3": SIMULATION_3,
    "convergence": CONVERGENCE,
    "heart-failure": NETWORK,
    "tcga": NETWORK,
    "tuning": TUNING,
}
_FIGURES = {"strict": "figure.png", "paper": "figure-paper.png"}


def run(request: Request, out: Path, replications: int, jobs: int) -> pd.DataFrame:
    """Bring ``out`` up to ``replications`` and return the medians under the strict convention."""
    study = _STUDIES[request.study]
    new_figure = require("matplotlib.figure", "studies").Figure  # fail now, not after an hour
    folder = StudyFolder(out, request)
    if folder.finished > replications:
        raise InputError(
            f"{out} holds {folder.finished} replications already, more than the {replications} "
            "asked for. Raise --replications, or choose another --out.",
            "replications",
        )
    if folder.finished < replications:
        replicate = study.prepare(request)
        out.mkdir(parents=True, exist_ok=True)
        _run_remaining(replicate, folder, replications, jobs)
    pictures = {}
    for convention, name in _FIGURES.items():
        figure = new_figure(layout="constrained")
        study.draw(figure, under_convention(folder.results, convention))
        figure.suptitle(
            f"{request.study}: {replications} replications, {convention} convention",
            fontsize="medium",
        )
        figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
        pictures[out / name] = picture.getvalue()
    save_files(pictures)
    return under_convention(folder.results, "strict").groupby("setting", observed=True).median()


def _run_remaining(replicate: Replicate, folder: StudyFolder, replications: int, jobs: int) -> None:
    joblib = require("joblib", "studies")
    remaining = range(folder.finished + 1, replications + 1)
    # joblib starts fresh processes, which R and PyTorch need, and yields results in order.
    parallel = joblib.Parallel(min(jobs, len(remaining)), return_as="generator", batch_size=1)
    finished = parallel(joblib.delayed(_on_one_thread)(replicate, number) for number in remaining)
    for estimates in tqdm(finished, initial=folder.finished, total=replications, unit=" rep"):
        folder.append(estimates)


def _on_one_thread(replicate: Replicate, replication: int) -> Estimates:
    """BLAS rounds differently on more threads, and their number would follow ``--jobs``."""
    with require("threadpoolctl", "studies").threadpool_limits(1):
        return replicate(replication)
