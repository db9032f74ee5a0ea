"""Real cohorts, with held-out Cox and ranger predictions, against survival and pec."""

import pytest

from crossvalidation.reference import call
from crossvalidation.routes import INDICES, check_against_pec, check_against_survival
from crossvalidation.samples import Sample

# The grids come from the training data, so a few scored events fall outside them.
pytestmark = pytest.mark.filterwarnings("ignore::survconcord.GridWarning")


@pytest.fixture(scope="module", params=["lung", "veteran", "gbsg", "rotterdam"])
def cohort(request):
    return request.param


@pytest.fixture(scope="module", params=["cox", "ranger"])
def sample(request, cohort):
    return Sample(**call("cohort_predictions", cohort, request.param))


@pytest.mark.parametrize("index", INDICES)
def test_against_survival(agree, sample, index):
    check_against_survival(agree, index, sample)


def test_td_uno_under_its_default_convention(agree, sample):
    check_against_survival(agree, "td_uno", sample, "strict")


@pytest.mark.parametrize("index", INDICES)
def test_against_pec(agree, sample, index):
    check_against_pec(agree, index, sample)
