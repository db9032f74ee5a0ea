"""Start-up, threads, forks, signals and limits, mostly in processes of their own."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's fork and limits")


def python(code, *arguments, **environment):
    preamble = "import sys, numpy as np, survconcord as sc\n"
    paths = os.pathsep.join([str(ROOT / "tests"), str(ROOT / "python")])
    done = subprocess.run(
        [sys.executable, "-c", preamble + code, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": paths} | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_only_what_is_needed_loads():
    python("""
sc.harrell([1, 2], [1, 0], [2, 1])
loaded = {"pandas", "torch", "matplotlib", "sklearn", "survconcord.models", "survconcord._paper"}
assert not loaded & set(sys.modules), loaded & set(sys.modules)
sc.harrell(np.arange(6000), np.ones(6000), -np.arange(6000))
from survconcord._counting.kernels import dense, search
assert not search.count_block.signatures and not dense._along_rows.signatures
""")


def test_a_few_small_problems_do_not_load_numba():
    python("""
from support.cohorts import weibull_cohort
from survconcord._counting.size import SMALL
time, event, surv, times = weibull_cohort(SMALL).curves
models, G = {"curves": surv, "score": -surv[:, 3]}, sc.CensoringCurves(surv**0.1, times)
wiggly = surv + 0.1 * (np.arange(SMALL)[:, None] == 3) * (times == times[5])
sc.evaluate(time, event, models, times, at=2, strata=np.arange(SMALL) % 3)
sc.evaluate(time, event * (1 + np.arange(SMALL) % 2), {"a": 1 - surv}, times, cause=1)
sc.td_uno(time, event, wiggly, times, entry=time * 0.5, interpolation="linear")
sc.mean_auc(time, event, surv, times, at=[1, 2], censoring=G)
sc.bootstrap(time, event, models, times, n_resamples=2, censoring=G)
sc.bootstrap(time, event, models, times, n_resamples=2)
assert "numba" not in sys.modules
""")


def test_a_long_loop_loads_the_kernels_and_keeps_its_bits():
    python("""
from support.cohorts import weibull_cohort
data, found = weibull_cohort(5000), set()
weights = np.random.default_rng(0).uniform(0.5, 2, 5000)
for _ in range(100):
    result = sc.uno(data.time, data.event, data.risk, weights=weights)
    found.add((result.estimate, result.influence.tobytes()))
assert "numba" in sys.modules and len(found) == 1
""")


def test_calls_from_several_threads():
    cohorts = [weibull_cohort(35_000, seed=seed) for seed in range(4)]

    def score(cohort):
        return sc.td_uno(*cohort.curves).to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(score, cohorts)) == list(map(score, cohorts))


@linux_only
def test_a_call_after_a_fork():
    python("""
import multiprocessing
from support.cohorts import weibull_cohort
cohort = weibull_cohort(40_000)
def score(_):
    return sc.td_uno(*cohort.curves).estimate
sc.set_num_threads(2)
before = score(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(score, range(2)) == [before] * 2
""")


@linux_only
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_abandons_the_remaining_blocks(threads):
    code = """
import os, signal, threading, time
from support.cohorts import weibull_cohort
from survconcord._counting.kernels import segmented
signal.signal(signal.SIGINT, signal.default_int_handler)
count, blocks = segmented.count_block, []
def interrupting(*arguments):
    count(*arguments)
    time.sleep(0.05)
    blocks.append(arguments[0].n_rows)
    if len(blocks) == 3:
        os.kill(os.getpid(), signal.SIGINT)
segmented.count_block, segmented.rows_in_block = interrupting, lambda *_: 4000
sc.set_num_threads(int(sys.argv[1]))
try:
    sc.td_uno(*weibull_cohort(200_000).curves)
except KeyboardInterrupt:
    assert sum(blocks) < 100_000 and threading.active_count() == 1
else:
    raise SystemExit("not interrupted")
"""
    python(code, threads)


def test_the_thread_cap_from_the_environment():
    code = "from survconcord._counting.threads import thread_count\nassert thread_count() == 1"
    python(code, NUMBA_NUM_THREADS="1")
    with pytest.raises(sc.InputError, match="whole number"):
        sc.set_num_threads(0)


@linux_only
def test_an_installation_with_nowhere_to_cache(tmp_path):
    package = tmp_path / "survconcord"
    shutil.copytree(Path(sc.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops even root, whom permissions do not.
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    nowhere = str(package / "__pycache__")
    code = "t = np.arange(6000)\nprint(sc.__file__, sc.harrell(t, t == 0, -t).concordant)"
    done = python(
        code, PYTHONPATH=str(tmp_path), HOME=nowhere, XDG_CACHE_HOME=nowhere, NUMBA_CACHE_DIR=""
    )
    assert done.stdout.split() == [str(package / "__init__.py"), "5999"]


CACHED = """
sys.path.insert(0, sys.argv[1])
from summing import double
print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_damaged_cache_means_compiling_afresh(tmp_path):
    source = "from survconcord._counting.kernels.compiler import kernel\n"
    source += "@kernel\ndef double(x): return 2 * x"
    (tmp_path / "summing.py").write_text(source)

    def run():
        return python(CACHED, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")).stdout.split()

    assert run() == ["42", "0"]
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    index.write_bytes(index.read_bytes()[:40])
    assert (run(), run()) == (["42", "0"], ["42", "1"])
    flipped = bytearray(code.read_bytes())
    flipped[len(flipped) // 2] ^= 1
    code.write_bytes(flipped)
    assert run() == ["42", "0"]
    index.unlink()
    index.mkdir()  # it can now be neither read nor replaced
    assert run() == ["42", "0"]


EVERY_KERNEL = """
from support.cohorts import weibull_cohort
from survconcord._counting import count, size
size.SMALL, count._SLAB_COST = 0, 2
for n_times in (4, 300):
    time, event, surv, times = weibull_cohort(150, n_times).curves
    causes, G = event * (1 + np.arange(150) % 2), sc.CensoringCurves(surv**0.1, times)
    for result in [
        sc.uno(time, event, -surv[:, 1], strata=np.arange(150) % 2),
        sc.td_uno(time, event, surv, times, censoring=G),
        sc.td_uno(time, event, np.asfortranarray(surv), times, weights=1 + time % 1),
        sc.antolini(time, event, surv.astype("f4"), times, interpolation="linear"),
        sc.antolini(time, event, surv[:, :2], times[:2] * 2, interpolation="linear"),
        sc.antolini(time, event, surv, times, rank_by="hazard"),
        sc.td_uno_competing(time, causes, 1 - surv, times, cause=1),
    ]:
        print(result.estimate, result.standard_error)
"""


def test_the_kernels_run_as_python_without_the_compiler():
    runs = [python(EVERY_KERNEL, NUMBA_DISABLE_JIT=flag) for flag in "01"]
    compiled, interpreted = ([float(x) for x in run.stdout.split()] for run in runs)
    assert interpreted == pytest.approx(compiled, rel=1e-12)
    assert runs[0].stderr == runs[1].stderr


def test_the_demo_shows_the_bias_and_its_cure():
    demo = python("from survconcord._cli.main import main\nsys.exit(main(['demo']))")
    lines = demo.stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert not demo.stderr
    shift = {line[:26].strip(): float(line.split()[-1]) for line in lines if " to 0." in line}
    assert abs(shift["Time-dependent Uno"]) < 0.01 < 0.05 < shift["Antolini"]
