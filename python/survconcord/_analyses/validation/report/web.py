"""A validation as a web page, and in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...._errors import MissingExtraError, require
from ...._results.page import document, figure, gallery, tag
from ...._results.wording import listed
from ..contents import Contents
from ..scoring import ALL
from .cells import printable
from .pictures import Picture, pictures
from .table import as_html, numbered
from .tables import models_of, sections
from .tripod import INTRODUCTION, items_answered

HEADINGS = (
    "Cohort",
    "Performance",
    "Calibration",
    "Over time",
    "Clinical usefulness",
    "Risk groups",
    "D-calibration",
    "Subgroups",
    "Centres",
)

# Every rule is under one class, so that none reaches the rest of a notebook. Colours are inherited
# or translucent, since a notebook may be dark.
_STYLE = """\
<style>
.survconcord .table { margin: 1.4rem 0 2rem; break-inside: avoid; }
.survconcord .title { margin: 0 0 .4rem; break-after: avoid; }
.survconcord .scrolls { overflow-x: auto; margin-bottom: .6rem; }
.survconcord .scrolls + .scrolls { margin-top: 1.2rem; }
.survconcord table { border-collapse: collapse; margin: 0; min-width: min(100%, 34rem);
  font-size: .94em; font-variant-numeric: tabular-nums; table-layout: auto;
  border-top: 2px solid; border-bottom: 2px solid; }
.survconcord tr { break-inside: avoid; }
.survconcord th, .survconcord td { padding: .2rem 1.3rem .2rem 0; border: 0; text-align: left;
  vertical-align: top; }
.survconcord th { overflow-wrap: break-word; }
.survconcord thead th { border-bottom: 1px solid; vertical-align: bottom; max-width: 16em; }
.survconcord tbody th { font-weight: normal; max-width: 16em; }
.survconcord tbody:has(.section) th { padding-left: .8rem; }
.survconcord tbody th.section[colspan] { font-weight: 600; padding: .55rem 0 .15rem; }
.survconcord tbody tr:hover { background: #8881; }
.survconcord td > * { white-space: nowrap; }
.survconcord td small { font-size: .92em; opacity: .75; }
.survconcord .footnote, .survconcord figcaption { font-size: .85em; color: inherit; opacity: .8; }
.survconcord .footnote { margin: .15rem 0; }
.survconcord .warning { padding: .5rem .8rem; border-left: 4px solid #e69f00;
  background: #e69f001c; }
.survconcord .pictures { display: grid; gap: 1rem 2rem;
  grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)); }
.survconcord figure { margin: 1rem 0 0; min-width: 0; }
.survconcord img { max-width: 100%; }
@media (max-width: 40rem) {
  .survconcord table { font-size: .82em; }
  .survconcord th, .survconcord td { padding-right: .6rem; }
}
@media print {
  .survconcord { font-size: 9pt; }
  .survconcord h2 { break-after: avoid; margin-top: 1.2rem; }
  .survconcord .table { margin: .8rem 0 1.2rem; }
  .survconcord .scrolls { overflow: visible; }
  .survconcord th, .survconcord td { padding-right: .6rem; }
  .survconcord thead th { max-width: 11em; }
  .survconcord .pictures { grid-template-columns: 1fr 1fr; }
}
</style>"""


def page(result: Contents) -> str:
    require("matplotlib", "plot")
    models = models_of(result)
    names = listed(models) if len(", ".join(models)) <= 60 else "prediction models"
    return document(printable(f"Validation of {names}"), [_body(result, pictures(result))])


def for_notebook(result: Contents) -> str:
    """To be quick it has only everyone's figures, at the last horizon; without matplotlib, none."""
    shown = None, result._design.horizons[-1]
    with suppress(MissingExtraError):
        return _body(result, [x for x in pictures(result) if x.at in shown and x.group == ALL])
    return _body(result, [])


def in_order(figures: Sequence[Picture]) -> list[tuple[Picture, str]]:
    """As the report has them, with their labels."""
    ordered = sorted(figures, key=lambda one: HEADINGS.index(one.section))
    return [(one, f"Figure {k}.") for k, one in enumerate(ordered, 1)]


def _body(result: Contents, figures: Sequence[Picture]) -> str:
    warnings, notes = result.notes[: result._n_warnings], result.notes[result._n_warnings :]
    tables, parts = sections(result), []
    labels = numbered(table for heading in HEADINGS for table in tables.get(heading, []))
    if warnings:
        count = "is a warning" if len(warnings) == 1 else f"are {len(warnings)} warnings"
        text = f"There {count} to read before you report these results: see Warnings and notes."
        parts.append(tag("p", text, ' class="warning"'))
    for heading in HEADINGS:
        own = [as_html(*next(labels)) for _ in tables.get(heading, [])]
        drawn = [
            figure(one.plot, one.caption, one.size, name)
            for one, name in in_order(figures)
            if one.section == heading
        ]
        if drawn and heading != "Centres":  # a forest plot needs the width of the page
            drawn = [gallery(drawn)]
        if own or drawn:
            parts += [tag("h2", heading), *own, *drawn]
    if result.notes:
        parts.append(tag("h2", "Warnings and notes"))
        parts += [tag("p", printable(text), ' class="warning"') for text in warnings]
        parts += [tag("p", printable(text)) for text in notes]
    parts += [
        tag("h2", "Methods"),
        *(tag("p", printable(x)) for x in result._methods().split("\n\n")),
    ]
    items = [
        f"<li>{tag('b', f'Item {item}.')} {tag('span', printable(text))}</li>"
        for item, text in items_answered(result).items()
    ]
    parts += [tag("h2", "TRIPOD+AI"), tag("p", INTRODUCTION), "<ul>", *items, "</ul>"]
    # The other two classes keep MathJax away from the user's names.
    opening = '<div class="survconcord tex2jax_ignore mathjax_ignore">'
    return "\n".join([opening, _STYLE, *parts, "</div>"])
