"""A validation in a terminal: its main tables, and then its warnings."""

from __future__ import annotations

from math import comb

from ..contents import Contents
from .cells import ROWS
from .table import as_text, paragraph
from .tables import AtHorizon, cohort, groups_of

_HEADLINE = ("td_uno", "uno", "auc", "observed_expected", "slope", "brier")
_MAIN = (*_HEADLINE, "ici", "ici_noise", "null_brier")
_FEW = 4  # more models or groups than these have too many differences to print


def printed(result: Contents) -> str:
    """With several horizons, or with groups, it keeps to the main measures and the last horizon."""
    horizons, groups = result._design.horizons, groups_of(result)
    several, n_models = len(horizons) > 1, result._design.n_models
    tables = [cohort(result, horizons[-1:] if len(groups) > _FEW else horizons)]
    for at in horizons:
        one = AtHorizon(result, at, _MAIN if several else ROWS, guides=False)
        tables += [*one.performance(), *one.thresholds()]
    is_summary = several or bool(groups) or n_models > 3
    last = AtHorizon(result, horizons[-1], _HEADLINE if is_summary else ROWS, guides=False)
    if n_models <= _FEW:
        tables += last.between_models()
    tables += [*last.subgroups(), *last.pooled()]
    if n_models * comb(len(groups), 2) <= comb(_FEW, 2):
        tables += last.between_groups()

    parts, said = [], set[str]()
    for table in tables:
        notes = [paragraph(note) for note in table.notes if note not in said]
        parts.append("\n".join([as_text(table), *[""] * bool(notes), *notes]))
        said.update(table.notes)
    ending = ["This is a summary. The report has every measure, horizon and group."] * is_summary
    if n_notes := len(result.notes) - result._n_warnings:
        ending.append(f"The report {'also ' * is_summary}has {n_notes} note{'s' * (n_notes > 1)}.")
    parts += [paragraph(" ".join(ending))] * bool(ending)
    parts += [paragraph(f"Warning: {text}") for text in result.notes[: result._n_warnings]]
    return "\n\n".join(parts)
