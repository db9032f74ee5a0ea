"""The words for the measures, and how numbers and the user's own names are written."""

import math
import re
from typing import Any, NamedTuple


class Row(NamedTuple):
    """How a measure is shown."""

    title: str
    section: str
    decimals: int = 3
    significant: int = 2  # the digits that a tiny value keeps


DISCRIMINATION, CALIBRATION, OVERALL = "Discrimination", "Calibration", "Overall accuracy"
ROWS = {
    "td_uno": Row("Time-dependent Uno C-index", DISCRIMINATION),
    "uno": Row("Uno's C-index", DISCRIMINATION),
    "harrell": Row("Harrell's C-index", DISCRIMINATION),
    "auc": Row("Time-dependent AUC", DISCRIMINATION),
    "observed": Row("Observed risk", CALIBRATION, significant=3),
    "expected": Row("Mean predicted risk", CALIBRATION, significant=3),
    "observed_expected": Row("Observed/expected ratio", CALIBRATION, decimals=2, significant=0),
    "intercept": Row("Calibration intercept", CALIBRATION, decimals=2, significant=0),
    "slope": Row("Calibration slope", CALIBRATION, decimals=2, significant=0),
    "ici": Row("Mean error (ICI)", CALIBRATION),
    "ici_noise": Row("ICI from noise alone", CALIBRATION),
    "e50": Row("Median error (E50)", CALIBRATION),
    "e90": Row("90th centile error (E90)", CALIBRATION),
    "brier": Row("Brier score", OVERALL, significant=3),
    "null_brier": Row("Null model's Brier score", OVERALL, significant=3),
    "scaled_brier": Row("Scaled Brier score", OVERALL),
    "integrated_brier": Row("Integrated Brier score", OVERALL, significant=3),
}
DASH = "-"
_TINY, _MOST_DECIMALS = 0.01, 9
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def number(
    value: float,
    low: float = math.nan,
    high: float = math.nan,
    decimals: int = 3,
    significant: int = 2,
) -> str:
    """Such as "0.699 (0.671 to 0.725)". A tiny value or a narrow interval gets more decimals."""
    if math.isnan(value):
        return DASH
    decimals = _decimals(value, low, high, decimals, significant)
    text = _fixed(value, decimals)
    if math.isnan(low) or math.isnan(high):
        return text
    return f"{text} ({_fixed(low, decimals)} to {_fixed(high, decimals)})"


def span(low: float, high: float, decimals: int = 3, significant: int = 2) -> str:
    """An interval that stands alone."""
    if math.isnan(low) or math.isnan(high):
        return DASH
    decimals = _decimals(high, low, high, decimals, significant)
    return f"{_fixed(low, decimals)} to {_fixed(high, decimals)}"


def _decimals(value: float, low: float, high: float, decimals: int, significant: int) -> int:
    # An estimate whose interval spans 0 is not tiny, but merely near 0.
    size = max(-low, high) if low < 0 < high else abs(value)
    for amount, digits in ((size, significant), (high - low, 1)):
        if digits and 10**-_MOST_DECIMALS < amount < _TINY:
            decimals = max(decimals, digits - 1 - math.floor(math.log10(amount)))
    return min(decimals, _MOST_DECIMALS)


def _fixed(value: float, decimals: int) -> str:
    if abs(value) >= 1e6:
        return f"{value:.2g}".replace("inf", "infinity")
    return f"{round(value, decimals) + 0.0:.{decimals}f}"  # adding 0 turns -0 into 0


def pvalue(p: float) -> str:
    return DASH if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def moment(at: float) -> str:
    """A horizon, with enough digits to tell it from any other."""
    return f"{at:.10g}"


def printable(name: Any) -> str:
    """The user's text, with the characters that XML or a terminal cannot hold spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))
