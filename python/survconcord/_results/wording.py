"""The words in which a printed result describes itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from html import escape

from .._data.options import Settings
from .._messages import spell

SOURCES = {
    "kaplan-meier": "Kaplan-Meier on the scored data",
    "training": "Kaplan-Meier on other data",
    "known": "a given function",
    "per-subject": "a curve for each subject",
    "cox": "a Cox model of the censoring",
    "by-risk": "Kaplan-Meier within groups of predicted risk",
    "risk-sets": "the risk sets, as the chance of being under observation",
}


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """What a result needs to know of its measure, to give intervals, tables and prose."""

    name: str  # of the public function
    title: str
    cited: str  # the title in a methods section
    scale: str = "concordance"  # two results can be compared only if they share it
    range: tuple[float, float] = (0.0, 1.0)
    chance: float | None = 0.5  # the value of predictions that know nothing
    higher_is_better: bool = True
    ranks: bool = True  # whether only the order of the predictions matters
    weighted: bool = True  # whether it corrects for censoring
    mean_of: "Quantity | None" = None  # if it averages another over several horizons
    method: Callable[[Settings], str] | None = None  # a sentence of its own for a methods section

    @property
    def is_concordance(self) -> bool:
        return self.scale == "concordance"


def too_narrow() -> str:
    return spell("The error rests on few subjects or clusters, so prefer `small_sample=True`")


def amount(count: float) -> str:
    """A count, which weights may have made a fraction."""
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def when(settings: Settings) -> str:
    at = settings.at
    if isinstance(at, tuple) and len(at) > 1:
        return f"{len(at):,} horizons from {at[0]:g} to {at[-1]:g}"
    return f"time {at[0] if isinstance(at, tuple) else at:g}"


def one_row(title: str, cells: Mapping[str, str], printed: str) -> str:
    """A table for a notebook, and under it all but the first line of the ``printed`` form."""
    head = "".join(f"<th>{escape(name)}</th>" for name in cells)
    row = "".join(f"<td>{escape(cell)}</td>" for cell in cells.values())
    details = "<br>".join(escape(line.strip()) for line in printed.splitlines()[1:])
    return (
        f"<div><p>{escape(title)}</p><table><thead><tr>{head}</tr></thead>"
        f"<tbody><tr>{row}</tr></tbody></table><p><small>{details}</small></p></div>"
    )


def summary(settings: Settings, n_floored: int, where: str = "at {:,} event time(s)") -> str:
    """The settings in a line or two."""
    parts = [f"convention '{settings.convention.name}'"]
    if settings.cause is not None:
        parts.append(f"cause {settings.cause}")
    if settings.at is not None:
        parts.append(f"survival at {settings.at:g}")
    if settings.rank_by == "hazard":
        parts.append("ranked by hazard")
    if settings.interpolation:
        parts.append(f"interpolation '{settings.interpolation}'")
    if settings.entry:
        parts.append(on_entry(settings))
    if settings.tmin is not None:
        parts.append(f"events at t > {settings.tmin:g}")
    if settings.tmax is not None:
        parts.append(
            f"events at t {'<=' if settings.convention.include_tmax else '<'} {settings.tmax:g}"
        )
    if settings.weighted:
        parts.append("case weights")
    if settings.n_splits:
        parts.append(f"{settings.n_splits:,} folds pooled")
    if settings.n_halves:
        parts.append(f"error from {settings.n_halves:,} halvings")
    if settings.n_strata:
        parts.append(f"{settings.n_strata:,} strata")
    if settings.n_clusters:
        parts.append(f"{settings.n_clusters:,} clusters")
    text = ", ".join(parts)
    if settings.censoring:
        text += f"\n  G from {SOURCES[settings.censoring]}"
        if settings.eps:
            reached = f"reached {where.format(n_floored)}" if n_floored else "never reached"
            text += f"; floor {settings.eps:g}, {reached}"
    return text


def on_entry(settings: Settings) -> str:
    return f"{settings.n_rows:,} start/stop rows" if settings.n_rows else "delayed entry"


def horizon_summary(settings: Settings, n_floored: int) -> str:
    rest = summary(replace(settings, at=None), n_floored, "for {:,} subject(s)")
    return f"at {when(settings)}, {rest}"
