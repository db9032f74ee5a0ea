"""The sentences of a paper's methods section."""

from collections.abc import Collection, Mapping, Sequence

from .._data.options import Settings
from .._version import __version__
from .wording import SOURCES, Quantity, listed, when

_READINGS = {
    "previous": "as step functions",
    "next": "at the next grid time",
    "linear": "by linear interpolation",
}


def opening(quality: str, by: str, settings: Settings) -> str:
    return (
        f"{quality} was measured {by}, computed with survconcord {__version__} under its "
        f"'{settings.convention.name}' convention."
    )


def of_indices(by_model: Mapping[str, Sequence[tuple[Quantity, Settings]]], has_error: bool) -> str:
    """Say once what holds for all the C-indices, and for which of them the rest holds."""
    results = dict(pair for pairs in by_model.values() for pair in pairs)
    models: dict[str, list[str]] = {}
    for model, pairs in by_model.items():
        models.setdefault(listed(one.cited for one, _ in pairs), []).append(f"'{model}'")
    by = ", and ".join(
        f"by {cited}" + f" for {listed(names)}" * (len(models) > 1)
        for cited, names in models.items()
    )
    users: dict[str, list[Quantity]] = {}
    for quantity, settings in results.items():
        for sentence in _on_pairs(settings):
            users.setdefault(sentence, []).append(quantity)

    first = next(iter(results.values()))
    sentences = [opening("Discrimination", by, first)]
    for sentence, quantities in users.items():
        if len(quantities) < len(results):
            scope = "For models that predict curves"
            if len({one.weighted for one in quantities}) == 1:
                scope = f"For the {'Uno' if quantities[0].weighted else 'unweighted'} indices"
            sentence = f"{scope}, {sentence[0].lower()}{sentence[1:]}"
        sentences.append(sentence)
    if has_error:
        own = first.censoring == "kaplan-meier" and first.convention.censoring_variance
        estimated = own or first.censoring in ("risk-sets", "by-risk")
        sentences.append(on_uncertainty(first, estimated, "formed on the logit scale"))
    return " ".join(sentences)


def _on_pairs(settings: Settings) -> list[str]:
    convention = settings.convention
    sentences = [
        *_on_predictions(settings),
        f"A tie in prediction earned {convention.tie_credit:g}, and a subject censored at the "
        f"time of an event was {'' if convention.censored_is_control else 'not '}compared with it.",
    ]
    if convention.same_time_pairs:
        sentences.append("Subjects who shared a time were scored as in pycox's adjusted index.")
    if settings.entry:
        rows = f"The {settings.n_rows:,} rows" if settings.n_rows else "Subjects"
        sentences.append(f"{rows} were at risk only between entry and exit.")
    if settings.tmin is not None:
        sentences.append(f"Only events after time {settings.tmin:g} were counted.")
    if settings.tmax is not None:
        bound = "up to" if convention.include_tmax else "before"
        sentences.append(f"Only events {bound} time {settings.tmax:g} were counted.")
    else:
        sentences.append("No time limit was set, so the index depends on the length of follow-up.")
    if settings.cause is not None:
        sentences.append(
            f"The cases were events of cause {settings.cause}, and subjects with a competing event "
            "remained controls (Wolbers et al. 2014)."
        )
    if settings.censoring:
        floor = f" and bounded below by {settings.eps:g}" if settings.eps else ""
        sentences.append(
            f"Pairs were weighted by the inverse probability of {chance(settings)}{floor}."
        )
        sentences.append(assumption(settings))
    else:
        sentences.append("The value also depends on the censoring, which was not allowed for.")
    if settings.weighted:
        sentences.append("Subjects carried case weights.")
    if settings.n_strata:
        sentences.append(f"Pairs were formed within {settings.n_strata:,} strata and pooled.")
    return sentences


def assumption(settings: Settings) -> str:
    what = "Entry and censoring were" if settings.entry else "Censoring was"
    given = ["the stratum"] if settings.n_strata else []
    given += ["the group of predicted risk"] if settings.censoring == "by-risk" else []
    if settings.censoring in ("per-subject", "cox"):
        return (
            "Censoring was assumed to be independent of the outcome, given its model's covariates."
        )
    text = f"{what} assumed to be independent of the outcome and the covariates"
    text += f", given {listed(given)}" if given else ""
    shared = ", and to be distributed as in that source" * (
        settings.censoring in ("training", "known")
    )
    return f"{text}{shared}."


def chance(settings: Settings) -> str:
    """What the weights are the inverse probability of."""
    if settings.censoring == "risk-sets":
        return "being under observation, taken from the risk sets and Kaplan-Meier"
    return f"remaining uncensored, taken from {SOURCES[str(settings.censoring)]}"


def _on_predictions(settings: Settings) -> list[str]:
    if settings.rank_by == "hazard":
        return [
            "Subjects were ranked by their predicted hazard over the grid interval that held the "
            "earlier event (Gandy and Matcham 2025)."
        ]
    if settings.interpolation is None:
        return []
    what = (
        "survival" if settings.cause is None else f"cumulative incidence of cause {settings.cause}"
    )
    when = "the time of the case's event" if settings.at is None else f"time {settings.at:g}"
    how = _READINGS[settings.interpolation]
    return [f"Subjects were ranked by predicted {what} at {when}, with curves read {how}."]


def on_uncertainty(settings: Settings, g_estimated: bool, scale: str) -> str:
    if settings.n_halves:
        return (
            "Standard errors came from cross-validating within random halves of the data; "
            f"confidence intervals were {scale}, with Student's t."
        )
    text = "Standard errors came from each subject's influence on the estimate"
    if settings.n_clusters:
        text += f", summed within {settings.n_clusters:,} clusters"
    if g_estimated:
        text += ", allowing for the estimation of the censoring weights"
    elif settings.censoring:
        text += ", treating the censoring weights as fixed"
    return f"{text}; confidence intervals were {scale}."


def of_horizons(measures: Collection[Quantity], settings: Settings, has_error: bool) -> str:
    """One paragraph for one measure, or for several that share their settings."""
    convention, ranks = settings.convention, any(one.ranks for one in measures)
    by = f"by {listed(one.cited for one in measures)}"
    sentences = [
        opening(f"Performance at {when(settings)}", by, settings),
        *_on_curves(settings),
        *on_window(settings),
        *(one.method(settings) for one in measures if one.method),
    ]
    if ranks:
        competing = "" if settings.cause is None else "Competing events counted as controls. "
        sentences.append(f"{competing}A tie in prediction earned {convention.tie_credit:g}.")
    floor = f" and bounded below by {settings.eps:g}" if settings.eps else ""
    within = f" within {settings.n_strata:,} strata" if settings.n_strata else ""
    sentences.append(
        f"Subjects were weighted by the inverse probability of {chance(settings)}{floor}; "
        "one censored exactly at a horizon "
        f"{'counted' if convention.survives_if_censored else 'did not count'} as having survived "
        "it."
    )
    sentences.append(assumption(settings))
    if within:
        what = "Pairs and Kaplan-Meier estimates" if ranks else "Kaplan-Meier estimates"
        sentences.append(f"{what} were formed{within}.")
    if settings.weighted:
        sentences.append("Subjects carried case weights.")
    if has_error:
        others = [one.scale for one in measures if one.range != (0, 1)]
        scale = "symmetric" if len(others) == len(measures) else "formed on the logit scale"
        if 0 < len(others) < len(measures):
            scale += f", except that of the {listed(others)}"
        estimated = settings.censoring in ("kaplan-meier", "risk-sets", "by-risk", "cox")
        sentences.append(on_uncertainty(settings, estimated, scale))
    return " ".join(sentences)


def _on_curves(settings: Settings) -> list[str]:
    cause = "" if settings.cause is None else f"The event of interest was cause {settings.cause}."
    if settings.interpolation is None:
        return [cause] if cause else []
    curves = "survival" if settings.cause is None else "cumulative incidence"
    how = _READINGS[settings.interpolation]
    return [f"{cause} Predicted {curves} curves were read {how}.".lstrip()]


def on_window(settings: Settings) -> list[str]:
    sentences = ["Subjects were at risk only between entry and exit."] * settings.entry
    if settings.tmin is not None:
        sentences.append(f"Risks were conditional on reaching time {settings.tmin:g} event-free.")
    return sentences


def on_design(settings: Settings) -> list[str]:
    """The sentences on curves, entry, weights and assumptions, for a result that is a table."""
    assumed = "Censoring was assumed to be independent of the outcome, given the predictions."
    return [
        *_on_curves(settings),
        *on_window(settings),
        assumption(settings) if settings.censoring else assumed,
        *["Subjects carried case weights."] * settings.weighted,
    ]


def of_calibration(
    settings: Settings,
    *,
    binomial: bool,
    competing: bool,
    slope: bool,
    curve: str | None,
    n_resamples: int,
) -> str:
    """``curve`` is "spline", "line", or None if there is none."""
    estimator = f"by the {'Aalen-Johansen' if competing else 'Kaplan-Meier'} estimator"
    if settings.n_strata or settings.censoring not in ("kaplan-meier", "risk-sets"):
        estimator = f"weighted by the inverse probability of {chance(settings)}"
    sentences = [
        f"Calibration at {when(settings)} was assessed with survconcord {__version__}.",
        *_on_curves(settings),
        *on_window(settings),
        assumption(settings),
        f"The observed risk, {estimator}, was set against the mean predicted risk, overall and in "
        "quantile groups; the interval of their ratio was formed on the log scale, allowing for "
        "the sampling error of both.",
    ]
    if settings.entry:
        sentences.append(
            "Means and quantiles of the predictions were weighted by the inverse probability of "
            "being under observation."
        )
    if slope and binomial:
        sentences.append(
            "The calibration slope was the coefficient of the complementary log-log of the "
            "predicted risk in a binomial regression of the status at the horizon, with that link, "
            "inverse probability of censoring weights and robust standard errors. For the "
            "intercept, the slope was held at 1."
        )
    elif slope:
        model = "a Cox model with Efron's rule for ties (McLernon et al. 2023)"
        if competing:
            model = "a regression of pseudo-values with that link (van Geloven et al. 2022)"
        robust = competing or settings.weighted or settings.n_clusters
        sentences.append(
            "The calibration slope was the coefficient of the complementary log-log of the "
            f"predicted risk in {model}, with follow-up censored at the horizon"
            f"{' and a robust standard error' if robust else ''}."
        )
        sentences += [] if competing else ["This assumes proportional hazards up to the horizon."]
    if curve:
        basis = " on a restricted cubic spline with three knots" if curve == "spline" else ""
        sentences.append(
            f"The same model{basis} gave the calibration curve, and the mean (ICI), median (E50) "
            "and 90th percentile (E90) of its distance from the predictions (Austin et al. 2020)."
        )
    if n_resamples:
        sentences.append(
            f"Their intervals came from {n_resamples:,} bootstrap resamples: the upper limit as a "
            "percentile, and the lower by shrinking the curve towards the diagonal for as long as "
            "resampling noise could restore the distance seen."
        )
    if settings.weighted:
        sentences.append("Subjects carried case weights.")
    if settings.n_clusters:
        sentences.append(f"Errors allowed for {settings.n_clusters:,} clusters.")
    return " ".join(sentences)
