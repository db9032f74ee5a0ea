"""The `pycox` and `pycox_adjusted` presets against pycox."""

import pandas as pd
import pytest

import survconcord as sc
from crossvalidation.samples import every_sample, simulate
from support.environment import require

EvalSurv = require("pycox.evaluation").EvalSurv

each_method = pytest.mark.parametrize(
    ("convention", "method"), [("pycox", "antolini"), ("pycox_adjusted", "adj_antolini")]
)


def pycox(time, event, surv, times, method, steps="post"):
    curves = pd.DataFrame(surv.T, index=times)
    return EvalSurv(curves, time, event, steps=steps).concordance_td(method)


@every_sample
@each_method
@pytest.mark.parametrize(("interpolation", "steps"), [("previous", "post"), ("next", "pre")])
def test_antolini(agree, sample, convention, method, interpolation, steps):
    ours = sc.antolini(*sample.curves, convention=convention, interpolation=interpolation)
    theirs = pycox(*sample.curves, method, steps)
    agree("`antolini`", f"pycox `{method}`", ours.estimate, theirs)


@each_method
def test_pycox_reads_the_first_column_before_the_grid(convention, method):
    sample = simulate(tied=True, censored=0.5)
    time, event, surv, times = sample.time, sample.event, sample.surv[:, 1:], sample.times[1:]
    theirs = pycox(time, event, surv, times, method)
    with pytest.warns(sc.GridWarning):
        ours = sc.antolini(time, event, surv, times, convention=convention)
    assert abs(ours.estimate - theirs) > 0.01
    covered = sc.antolini(time, event, surv, [time.min(), *times[1:]], convention=convention)
    assert covered.estimate == pytest.approx(theirs, abs=1e-10)
