"""The methods paragraphs of a validation."""

from collections.abc import Collection
from dataclasses import dataclass

from ..._data.options import Settings
from ..._results import prose
from ..._results.tabulated import observed_by, uses_weights
from ..._results.wording import listed
from ..._version import __version__


@dataclass(frozen=True, kw_only=True)
class Study:
    """How a validation was done. The report reads it too."""

    horizons: tuple[float, ...]
    settings: Settings
    binomial: bool
    small_sample: bool
    n_models: int
    has_curves: bool  # that were handed in, and so are read between their times
    risk_groups: int | tuple[float, ...]  # their number, or the cuts
    apparent: tuple[str, ...] = ()  # the models that are known to be scored on their training data
    cause_name: str | None = None  # R's level of a factor
    n_dropped: int = 0
    by: str | None = None  # the name of the column, or "subgroup"
    centres: str | None = None
    n_imputations: int = 1
    predictors: tuple[str, ...] = ()  # the columns that were handed to unfitted models
    n_folds: int | None = None
    leaves_out: str | None = None  # the column whose values were left out in turn
    n_halves: int | None = None
    n_resamples: int | None = None

    @property
    def event(self) -> str:
        """The event of interest among competing risks."""
        return f"'{self.cause_name}'" if self.cause_name else f"cause {self.settings.cause}"


def describe(study: Study, measures: Collection[str]) -> str:
    """``measures`` also names the tables behind the figures that have any rows."""
    paragraphs = [
        _on_measures(study, measures),
        _on_usefulness(study, measures),
        _on_uncertainty(study),
        _on_design(study),
    ]
    return "\n\n".join(" ".join(sentences) for sentences in paragraphs if sentences)


def _on_measures(study: Study, measures: Collection[str]) -> list[str]:
    settings, several = study.settings, len(study.horizons) > 1
    horizons = f"time{'s' * several} {listed(f'{at:g}' for at in study.horizons)}"
    indices = ["Uno's C-index (Uno et al. 2011)", "Harrell's C-index (Harrell et al. 1982)"]
    if "td_uno" in measures:
        indices.insert(0, "the time-dependent Uno C-index (Faruk, Palczewski and Aivaliotis 2025)")
    sentences = [
        f"Performance at {horizons} was assessed with survconcord {__version__}.",
        f"Discrimination was measured by {listed(indices)}, each over the events up to the "
        "horizon, and by the cumulative/dynamic AUC (Uno et al. 2007).",
        "Uno's and Harrell's indices ranked subjects by their score, or their predicted risk by "
        "the horizon. A tie in prediction earned a half, and a subject censored at the time of an "
        "event, or at the horizon, counted as having outlived it.",
    ]
    if settings.cause is not None:
        sentences.append(
            f"The event of interest was {study.event}; subjects with a competing event "
            "were controls (Wolbers et al. 2014)."
        )
    if "observed_expected" in measures:
        model = "a Cox model, with proportional hazards up to the horizon (McLernon et al. 2023)"
        if settings.cause is not None:
            model = "a regression of pseudo-values (van Geloven et al. 2022)"
        if study.binomial:
            model = "a binomial regression of the status at the horizon, weighted for censoring"
        sentences += [
            "Calibration was assessed by the ratio of the observed to the mean predicted risk, and "
            f"by the {'intercept and ' * study.binomial}slope of the complementary log-log of the "
            f"predicted risk in {model}.",
            "The same model on a restricted cubic spline with three knots gave the calibration "
            "curve, and the mean (ICI), median (E50) and 90th percentile (E90) of its distance "
            "from the predictions (Austin et al. 2020).",
        ]
    if "brier" in measures:
        sentences.append(
            "Overall accuracy was measured by the Brier score (Graf et al. 1999), and by its "
            "reduction from that of a model that gives everyone the observed risk (Kattan and "
            "Gerds 2018)."
        )
    if "integrated_brier" in measures:
        sentences.append(
            "The integrated score is its mean up to the horizon, over 50 equal intervals."
        )
    if study.has_curves:
        sentences.append("Curves that were given on a grid were interpolated linearly.")
    since = " since entry" * settings.entry
    sentences.append(f"The median follow-up{since} was estimated by reverse Kaplan-Meier.")
    return sentences + prose.on_window(settings)


def _on_usefulness(study: Study, tables: Collection[str]) -> list[str]:
    settings, groups, sentences = study.settings, study.risk_groups, []
    if "decision_curves" in tables:
        sentences.append(
            "Decision curves set the net benefit of treating those whose predicted risk reached a "
            "threshold against treating all and none (Vickers et al. 2008), with pointwise "
            "symmetric intervals. The risk among the treated was estimated "
            f"{observed_by(settings, uses_weights(settings) or settings.entry)}."
        )
    if "at_thresholds" in tables:
        sentences.append(
            "Sensitivity, specificity and predictive values at the chosen thresholds used the "
            "weights of the AUC."
        )
    if "risk_groups" in tables:
        which = f"{groups} quantile groups of the predictions"
        if isinstance(groups, tuple):
            which = f"groups cut at predicted risks of {listed(f'{cut:g}' for cut in groups)}"
        how = observed_by(settings, uses_weights(settings))
        sentences.append(f"The observed risk over time in {which} was estimated {how}.")
    if "d_calibration" in tables:
        sentences.append(
            "Whole curves were checked by D-calibration in ten bins (Haider et al. 2020), with "
            "follow-up censored at the horizon."
        )
    if sentences and study.n_resamples:
        sentences.append("These were not corrected for optimism.")
    if sentences and study.n_halves:
        sentences.append("Their intervals take the fitted models as fixed.")
    return sentences


def _on_uncertainty(study: Study) -> list[str]:
    settings = study.settings
    sentences = [
        "Except in Harrell's index, subjects were weighted by the inverse probability of "
        f"{prose.chance(settings)}.",
        prose.assumption(settings),
        *["Subjects carried case weights."] * settings.weighted,
    ]
    if settings.n_strata:
        sentences.append(f"Pairs and weights were formed within {settings.n_strata:,} strata.")
    scales = "formed on the logit scale for a probability, and on the log scale for a ratio"
    if study.n_halves:
        sentences.append(
            "Standard errors allowed for refitting: the cross-validation was repeated within "
            f"both halves of {study.n_halves} random splits of the data (after Nadeau and Bengio "
            f"2003). Confidence intervals used Student's t, and were {scales}."
        )
    else:
        estimated = settings.censoring not in ("training", "known", "per-subject")
        sentences.append(prose.on_uncertainty(settings, estimated, scales))
        if study.small_sample:
            sentences.append("They used Student's t, with Satterthwaite's degrees of freedom.")
        if settings.censoring == "cox":
            sentences.append("For the C-indices, and within groups, the weights were fixed.")
    if study.n_models > 1:
        sentences.append(
            "Models were compared by two-sided paired tests, not adjusted for multiplicity."
        )
    return sentences


def on_refitting(study: Study) -> list[str]:
    """What the models that were fitted here were given."""
    if not (study.n_folds or study.n_resamples):
        return []
    names = study.predictors
    columns = listed(names) if 0 < len(names) <= 20 else f"{len(names):,} columns"
    sentences = [f"The models were given {columns} to learn from."] * bool(names)
    return sentences + ["The case weights were not used in fitting."] * study.settings.weighted


def _on_design(study: Study) -> list[str]:
    sentences = on_refitting(study)
    if study.apparent:
        whose = f" of {listed(study.apparent)}" * (study.n_models > 1)
        sentences.append(
            f"The performance{whose} is apparent: it was measured on the training data, and was "
            "not corrected for optimism."
        )
    if study.n_dropped:
        sentences.append(f"Subjects with missing values (n = {study.n_dropped:,}) were left out.")
    if study.n_folds:
        how = f"Models were cross-validated in {study.n_folds} folds"
        if study.leaves_out:
            how = f"Models were fitted with each value of {study.leaves_out} left out in turn"
        sentences.append(
            f"{how}. Subjects were compared only within a fold, and the counts were pooled."
        )
        if not study.n_halves:
            sentences.append("The intervals take the fitted models as fixed.")
    if study.n_resamples:
        sentences.append(
            f"The models were refitted in {study.n_resamples:,} bootstrap resamples, and the mean "
            "by which each did better on its resample than on the data was subtracted from the "
            "apparent performance (Harrell, Lee and Mark 1996). Intervals are the apparent ones, "
            "moved by the same amount. The figures show apparent performance."
        )
    if group := study.by or study.centres:
        sentences.append(
            f"Each measure was also estimated within each {group}, with its own weights."
        )
    if study.n_imputations > 1:
        sentences.append(
            f"Each of {study.n_imputations} imputed data sets was scored, and the estimates were "
            "pooled by Rubin's rules on the scales of their intervals."
        )
    if study.centres:
        sentences.append(
            "The centres' estimates were pooled on those scales by a random-effects model, fitted "
            "by REML, with Hartung and Knapp's interval and a prediction interval for a new centre."
        )
    return sentences
