import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from support.paths import use_numpy
from survconcord._counting import size

# Seeded, so that a failure repeats. No deadline, since the first example compiles the kernels.
settings.register_profile(
    "quick",
    max_examples=300,
    derandomize=True,
    phases=[Phase.generate],  # cases come from a seed, so shrinking takes long and gains little
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=5000)
settings.load_profile("quick")

LIBRARY_PATH = os.environ.get("LD_LIBRARY_PATH", "")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    """rpy2 exports R's library path, under which a new process may load another libpython."""
    os.environ["LD_LIBRARY_PATH"] = LIBRARY_PATH


pytest_runtest_call = pytest_runtest_setup  # a fixture may just have started R


@pytest.fixture(scope="class", params=["numpy", "kernels"])
def both_paths(request):
    """Count a test's small cases in NumPy, as a first call would, and again by the kernels."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "kernels":
            patch.setattr(size, "SMALL", 0)
        else:
            use_numpy(patch)
        yield request.param
