"""Curves that are never in memory at once: files, lazy predictions and Dask."""

import os
import time as clock

import numpy as np
import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import require

COHORT = weibull_cohort(20_000, 20)
TIME, EVENT, SURV, TIMES = COHORT.curves


def assert_same(result, expected):
    assert result.estimate == pytest.approx(expected.estimate, abs=1e-14)
    assert result.standard_error == pytest.approx(expected.standard_error, abs=1e-14)


def test_a_memory_mapped_file_with_a_progress_bar(tmp_path, capsys):
    np.save(tmp_path / "surv.npy", SURV)
    mapped = np.load(tmp_path / "surv.npy", mmap_mode="r")
    assert_same(sc.td_uno(TIME, EVENT, mapped, TIMES), sc.td_uno(*COHORT.curves))
    assert capsys.readouterr().err == ""
    sc.td_uno(TIME, EVENT, mapped, TIMES, progress=True)
    assert "Reading curves" in capsys.readouterr().err


@pytest.mark.usefixtures("both_paths")
def test_lazy_curves_are_asked_for_in_blocks():
    sizes = []

    def predict(rows):
        sizes.append(len(rows))
        return SURV[rows]

    lazy = sc.LazyCurves(predict, np.arange(len(TIME)), block_size=3000)
    assert_same(sc.td_uno(TIME, EVENT, lazy, TIMES), sc.td_uno(*COHORT.curves))
    assert (max(sizes), sum(sizes)) == (3000, 2 + 2 * len(TIME))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights": np.linspace(0.5, 2, len(TIME)), "strata": np.arange(len(TIME)) % 3},
        {"censoring": sc.CensoringCurves(SURV**0.01, TIMES)},
    ],
    ids=["plain", "weighted", "per-subject"],
)
@pytest.mark.usefixtures("both_paths")
@pytest.mark.filterwarnings("ignore:.*the censoring weights add up")  # this G is arbitrary
def test_dask_chunks_of_any_shape(options):
    array = require("dask.array").from_array(SURV, chunks=((7000, 0, 1, 12_999), 7))
    result = sc.td_uno(TIME, EVENT, array, TIMES, **options)
    assert_same(result, sc.td_uno(*COHORT.curves, **options))


@pytest.mark.usefixtures("both_paths")
def test_dask_reports_bad_values_by_their_row():
    array = require("dask.array").from_array(SURV.copy(), chunks=(6000, -1))
    array[15_000, 3] = 2
    with pytest.raises(sc.InputError, match="row 15000, column 3"):
        sc.td_uno(TIME, EVENT, array, TIMES)
    with pytest.raises(sc.InputError, match="`progress` has no effect"):
        sc.td_uno(TIME, EVENT, array, TIMES, progress=True)


def test_zarr(tmp_path):
    stored = require("zarr").create_array(tmp_path / "surv.zarr", data=SURV, chunks=(5000, 20))
    assert_same(sc.td_uno(TIME, EVENT, stored, TIMES), sc.td_uno(*COHORT.curves))


def test_a_cluster_that_loses_a_worker(tmp_path):
    distributed, dask_array = require("distributed"), require("dask.array")
    np.save(tmp_path / "surv.npy", SURV)
    expected = sc.td_uno(*COHORT.curves)

    def load(block_id=None):
        reads = tmp_path / f"reads-{block_id[0]}"
        with reads.open("a") as log:
            log.write(f"{os.getpid()}\n")
        # The fourth read of this chunk is in the counting pass of the second call.
        if block_id[0] == 5 and len(reads.read_text().split()) == 4:
            os._exit(1)
        clock.sleep(0.05)  # so that one worker does not take every chunk
        return np.load(tmp_path / "surv.npy")[2000 * block_id[0] :][:2000]

    array = dask_array.map_blocks(load, chunks=((2000,) * 10, (20,)), meta=np.empty((0, 0)))
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster),
    ):
        assert_same(sc.td_uno(TIME, EVENT, array, TIMES), expected)
        readers = {pid for log in tmp_path.glob("reads-*") for pid in log.read_text().split()}
        assert len(readers) == 2
        assert str(os.getpid()) not in readers
        assert_same(sc.td_uno(TIME, EVENT, array, TIMES), expected)
    assert len((tmp_path / "reads-5").read_text().split()) > 4
