"""One index computed by the package and by R, for simulated and real samples alike."""

from dataclasses import replace

import survconcord as sc
from crossvalidation.reference import at_event_times, call, outcomes
from crossvalidation.samples import design

INDICES = ["harrell", "uno", "antolini", "td_uno"]
DIRECT = "survival `concordancefit`"
SPLIT = "survival, split rows"


def on_curves(index):
    return index in ("antolini", "td_uno")


def as_in_r(index, sample, convention, **options):
    """Our result with no floor on G, and with G treated as known in the standard error."""
    rules = sc.CONVENTIONS[convention]
    # R's own presets are left alone, because they must be right as they stand.
    if convention in ("strict", "paper"):
        rules = replace(rules, eps=0.0, censoring_variance=False)
    arguments = sample.curves if on_curves(index) else sample.scores
    return getattr(sc, index)(*arguments, convention=rules, **options)


def with_survival(index, sample, convention="survival", tmax=None, columns=()):
    """Our result, survival's fit, and the name of the route to it."""
    given = design(sample, *columns)
    theirs = call(
        "survival_curves" if on_curves(index) else "survival_scores",
        outcomes(sample, **given),
        _predictions(index, sample),
        weighted="uno" in index,
        tmax=tmax,
        convention=convention,
    )
    ours = as_in_r(index, sample, convention, tmax=tmax, **given)
    return ours, theirs, SPLIT if on_curves(index) else DIRECT


def check_against_survival(agree, index, sample, convention="survival", tmax=None, columns=()):
    ours, theirs, route = with_survival(index, sample, convention, tmax, columns)
    agree(f"`{index}`", route, ours.estimate, theirs["estimate"])
    if convention != "paper":
        agree("standard errors", route, ours.standard_error, theirs["standard_error"], 1e-8)
    if "uno" not in index and "weights" not in columns:
        assert [ours.concordant, ours.discordant, ours.tied] == list(theirs["count"])


def check_against_pec(agree, index, sample, tmax=None):
    theirs = call(
        "pec_curves" if on_curves(index) else "pec_scores",
        outcomes(sample),
        _predictions(index, sample),
        "marginal" if "uno" in index else "none",
        tmax=tmax,
    )
    route = "pec `cindex`, differenced" if on_curves(index) else "pec `cindex`"
    agree(f"`{index}`", route, as_in_r(index, sample, "pec", tmax=tmax).estimate, theirs)


def _predictions(index, sample):
    return at_event_times(sample) if on_curves(index) else sample.risk
