"""The parts of an evaluation's web page."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from .._errors import SurvConcordError
from .._results.calibration import Calibration
from .._results.estimate import Estimate
from .._results.page import Plot, figure, gallery, tag
from ..diagnostics._plots import CAPTIONS

GUIDE = "0.5 is chance, and 1 is a perfect ranking."
HORIZON_GUIDE = (
    "For a C-index or an AUC, 0.5 is chance and 1 is a perfect ranking. A lower Brier score is "
    "better; the scaled one is 0 for a model that gives everyone the observed risk, and at most 1."
)
_CALIBRATION_GUIDE = (
    "In the table above, observed_expected is the observed risk over the mean predicted one. It "
    "should be 1, and so should the slope, which is less if the predictions are too extreme. ici, "
    "e50 and e90 are the mean, the median and the 90th percentile of the distance between the "
    "smoothed curve and the diagonal."
)
COURSES = {
    "auc": "The AUC at each horizon. It is how often a subject who has had the event by then was "
    "given a higher risk than one who has not.",
    "brier": "The Brier score at each horizon. Lower is better, but it also grows as the observed "
    "risk nears one half.",
}


def forest_plots(plot: Plot, n_rows: int, n_pairs: int, longest_name: int) -> list[str]:
    """The C-indices and their differences, if there are several models."""
    if n_pairs == 0:
        return []
    caption = "The paired differences. Above 0, the first model ranks better."
    return [
        figure(plot, "The C-indices.", (6 + 0.08 * longest_name, 0.9 + 0.33 * n_rows)),
        figure(
            partial(plot, differences=True),
            caption,
            (7.8 + 0.16 * longest_name, 0.9 + 0.33 * n_pairs),
        ),
    ]


def over_time(plot: Plot, titles: Mapping[str, str]) -> list[str]:
    """``titles`` are those of the measures that have a course."""
    figures = [
        figure(partial(plot, name), COURSES.get(name, title)) for name, title in titles.items()
    ]
    return [tag("h2", "Over time"), gallery(figures)] if figures else []


def calibrations(by_model: Mapping[str, Calibration], level: float) -> list[str]:
    figures = [
        figure(
            partial(one.plot, confidence_level=level),
            f"Calibration of {model}. Above the diagonal, the predicted risks are too low.",
            (4.6, 4.4),
        )
        for model, one in by_model.items()
    ]
    return [tag("h2", "Calibration"), tag("p", _CALIBRATION_GUIDE), gallery(figures)] * bool(
        figures
    )


def diagnostics(model: str, result: Estimate, more: Mapping[str, Plot]) -> list[str]:
    """Those that are defined for ``result``, and then ``more``, which are keyed by caption."""
    plots: dict[str, Plot] = {caption: partial(plot, result) for plot, caption in CAPTIONS.items()}
    figures = []
    for caption, plot in {**plots, **more}.items():
        with suppress(SurvConcordError):  # each knows best which results it is undefined for
            figures.append(figure(plot, caption))
    return [tag("h2", f"Diagnostics of {model}"), gallery(figures)] if figures else []
