"""Harrell's index under its default convention against lifelines."""

import survconcord as sc
from crossvalidation.samples import every_sample, nearly_tied
from support.environment import require

concordance_index = require("lifelines.utils").concordance_index


@every_sample
def test_harrell(agree, sample):
    for risk in (sample.risk, nearly_tied(sample.risk)):
        ours = sc.harrell(sample.time, sample.event, risk)
        theirs = concordance_index(sample.time, -risk, sample.event)
        agree("`harrell`", "lifelines", ours.estimate, theirs)
