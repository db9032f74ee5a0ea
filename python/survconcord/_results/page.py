"""One web page that needs no other file, no network and no script."""

import io
from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any

from .._errors import collect_other_warnings, collect_warnings, require
from .._version import __version__

Plot = Callable[..., Any]  # it takes ``ax``

_HEAD = """\
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1f23; background: white;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d0d7de; }
main > div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem 1.5rem .3rem 0; text-align: left; vertical-align: top;
         border-bottom: 1px solid #d0d7de; }
.warning { padding: .5rem .8rem; border-left: 4px solid #e69f00; background: #fff8e6; }
.pictures { display: grid; gap: 1.5rem 2rem;
            grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)); }
figure { margin: 1rem 0 0; break-inside: avoid; }
img { max-width: 100%; }
figcaption, footer { color: #57606a; font-size: .875rem; }
footer { margin-top: 2.5rem; }
h1 { font-size: 1.7rem; line-height: 1.25; }
@media print { body { margin: 0; padding: 0; } }
</style>"""


def document(title: str, parts: Iterable[str]) -> str:
    """Every text from outside must have passed through ``tag``, or a table's own escaping."""
    return "\n".join(
        [
            *("<!DOCTYPE html>", '<html lang="en">', "<head>", _HEAD, tag("title", title)),
            *("</head>", "<body>", "<main>", tag("h1", title), *parts, "</main>"),
            *(tag("footer", f"survconcord {__version__}"), "</body>", "</html>", ""),
        ]
    )


def tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(text)}</{name}>"


def labelled_lines(lines: Mapping[str, str]) -> str:
    rows = (f"<tr>{tag('th', label)}{tag('td', text)}</tr>" for label, text in lines.items())
    return "\n".join(["<div><table>", *rows, "</table></div>"])


def drawn(plot: Plot, size: tuple[float, float], form: str) -> bytes:
    """The plot as "svg" or "pdf", with text that can be edited, and the same bytes each time.

    An SVG's text is left to the browser, which has fonts for any script.
    """
    matplotlib, file = require("matplotlib", "plot"), io.BytesIO()
    style = {"svg.fonttype": "none", "svg.hashsalt": "survconcord", "pdf.fonttype": 42}
    undated = {"Date" if form == "svg" else "CreationDate": None, "Creator": None}
    with matplotlib.rc_context(style), collect_warnings():
        drawing = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
        plot(ax=drawing.add_subplot())
        drawing.savefig(file, format=form, dpi=150, metadata=undated)
    return file.getvalue()


def figure(
    plot: Plot, caption: str, size: tuple[float, float] = (5.2, 3.4), label: str = ""
) -> str:
    """The plot as an image. A ``label``, such as "Figure 1.", opens the caption."""
    with collect_other_warnings():
        source = f"data:image/svg+xml;base64,{b64encode(drawn(plot, size, 'svg')).decode()}"
    image = f'<img src="{source}" alt="{escape(caption.partition(". ")[0])}">'
    opening = f"{tag('b', label)} " if label else ""
    return f"<figure>{image}<figcaption>{opening}{escape(caption)}</figcaption></figure>"


def gallery(figures: Iterable[str]) -> str:
    return "\n".join(['<div class="pictures">', *figures, "</div>"])
