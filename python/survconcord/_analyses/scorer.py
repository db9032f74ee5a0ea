"""A measure as a scikit-learn scorer."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._adapters.fitted import has_curves, own_outcomes, predict_curves, predict_risks
from .._censoring.choice import CensoringCurves
from .._data.follow_up import split_outcomes
from .._data.predictions import Kind
from .._data.vectors import as_grid, check_alignment, subject_labels
from .._errors import (
    InputError,
    NoComparablePairsError,
    NoComparablePairsWarning,
    OrderWarning,
    no_effect,
    require,
    warn,
)
from .._measures.catalogue import as_measure
from .._stored import public
from .._types import Numbers
from .plan import from_keywords


@public
@dataclass(repr=False, eq=False)
class Scorer:
    """What ``scorer`` returns. It is a class so that it can be pickled for worker processes.

    Attributes
    ----------
    index, times, options
        The arguments of ``scorer``.
    """

    index: str
    times: Numbers | None
    options: dict[str, Any]
    _weight_request: bool | str | None = None

    def __call__(
        self, estimator: object, X: object, y: Numbers, sample_weight: Numbers | None = None
    ) -> float:
        time, event = own_outcomes(estimator, y) or split_outcomes(y, "y")
        check_alignment(X=subject_labels(X), y=subject_labels(y))
        _warn_of_order(subject_labels(X), subject_labels(sample_weight))
        measure, times = as_measure(self.index), None
        has_risks = Kind.SCORES in measure.takes and measure.ranks
        if Kind.CURVES in measure.takes and (
            not has_risks or self.times is not None or has_curves(estimator)
        ):
            predictions, times = predict_curves(estimator, X, self.times)
        else:
            predictions = predict_risks(estimator, X)
        try:
            keywords = {"convention": measure.convention, "se": False} | self.options
            censoring, plan = from_keywords(time, event, None, weights=sample_weight, **keywords)
            result = measure.estimate(
                censoring, *measure.read(predictions, times, censoring, plan.options)
            )
        except NoComparablePairsError as error:
            warn(f"This fold scores NaN. {error.text}", NoComparablePairsWarning, "fold-undefined")
            return np.nan
        return float(result) if measure.higher_is_better else -float(result)

    def set_score_request(self, *, sample_weight: bool | str | None) -> "Scorer":
        """Under metadata routing, ask for the weights, decline them, or name their alias."""
        if not require("sklearn", "nnet").get_config()["enable_metadata_routing"]:
            raise InputError(
                "`sample_weight` can be requested only under "
                "sklearn.set_config(enable_metadata_routing=True).",
                "sample_weight",
            )
        self._routing(sample_weight)  # scikit-learn checks the request
        self._weight_request = sample_weight
        return self

    def get_metadata_routing(self) -> Any:
        """With no request, routed weights are an error, as for scikit-learn's own scorers."""
        return self._routing(self._weight_request)

    def _routing(self, alias: bool | str | None) -> Any:
        request = require("sklearn.utils.metadata_routing", "nnet").MetadataRequest(repr(self))
        request.score.add_request(param="sample_weight", alias=alias)
        return request

    def _accept_sample_weight(self) -> bool:
        """scikit-learn asks this of each member of a dictionary of scorers."""
        return True

    def __repr__(self) -> str:
        given = self.options if self.times is None else {"times": self.times} | self.options
        arguments = [repr(self.index), *(f"{name}={value!r}" for name, value in given.items())]
        return f"scorer({', '.join(arguments)})"


def _warn_of_order(rows: Any, weights: Any) -> None:
    if rows is None or weights is None or rows.equals(weights):
        return
    if set(rows) == set(weights):
        warn(
            "`sample_weight` has the labels of `X` in another order, and was paired with it by "
            "position. Put them in one order, with .loc, or pass .to_numpy().",
            OrderWarning,
            "weights-in-other-order",
        )


def scorer(index: str = "td_uno", *, times: Numbers | None = None, **options: object) -> Scorer:
    """Make a measure into a scorer, for ``scoring=`` in ``GridSearchCV`` or ``cross_validate``.

    The scorer is called as ``(estimator, X, y, sample_weight=None)``, where ``y`` is
    scikit-survival's structured array of (event, time), or the labels that xgboost's Cox model or
    hazardous is fitted on. The estimator may be inside a pipeline, a search or another wrapper.
    A fold with no comparable pairs scores NaN, with a warning.

    Parameters
    ----------
    index
        The name of a measure. One that takes curves scores the estimator's survival function. One
        that takes risks scores its ``predict(X)``, negated if the model predicts a time. A
        measure in which lower is better is negated, since a search maximises.
    times
        The grid, for an estimator whose curves come as a bare matrix. Models of lifelines and
        hazardous are asked for their curves at these times.
    **options
        The measure's options, such as ``at``, ``tmax`` and ``convention``. G is fitted on each
        test fold, unless ``censoring`` gives other outcomes (a pair, or a structured array like
        ``y``) or a known G, or is ``"by_risk"``. Options that go by subject, such as ``strata``,
        are refused.
    """
    chosen = as_measure(index)
    if chosen.needs_cause:
        raise InputError(f"{index} has no scorer: `y` cannot tell the causes apart.", "index")
    allowed = sorted({"convention", "tmin", *chosen.uses(chosen.takes)} - {"cause"})
    for name in options:
        if name not in allowed:
            raise InputError(
                f"A scorer for {index} takes {', '.join(allowed)}; got `{name}`.", name
            )
    if times is not None and Kind.CURVES not in chosen.takes:
        raise no_effect("times", f" on {index}, which scores risks")
    censoring = options.get("censoring")
    if isinstance(censoring, CensoringCurves) or (
        isinstance(censoring, tuple | list) and len(censoring) == 3
    ):
        raise InputError(
            "`censoring` cannot go by subject or stratum in a scorer, which is not told who is "
            "in the fold. Give (time, event) or a function G(t).",
            "censoring",
        )

    # A search turns a scorer's error into NaN for every candidate, after fitting them all. So the
    # options are checked now, on two made-up subjects who outlast any `tmin`.
    if times is not None:
        as_grid(times, "times")
    source, plan = from_keywords([1e300, 2e300], [1, 1], index, **options)
    plan.requests(chosen.takes, source)
    return Scorer(index, times, options)
