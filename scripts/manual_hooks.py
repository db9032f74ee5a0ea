"""MkDocs hooks that make the site from pages which also read well in a clone."""

import html
import json
import logging
import re
from pathlib import Path
from textwrap import indent

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
BODY = r"\n(?:(?!```).*\n)*```\n"
PAIR = re.compile(rf"(?m)^(```python{BODY}(?:\n```text{BODY})?)\n(```r{BODY})")
FORMULA = re.compile(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>')
# A page that was opened from disk may not start a worker from a file, but may from a string.
WORKER = """\
if (location.protocol === "file:") {
  window.Worker = class extends Worker {
    constructor() { super(URL.createObjectURL(new Blob([%s]))); }
  };
}
"""
log = logging.getLogger("mkdocs.hooks")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Give each page its path in the repository, so that one link serves there and in the site."""
    for file in list(files):
        if file.src_dir == config.docs_dir:
            files.remove(file)
    for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*"), *ROOT.glob("vignettes/**/*")]:
        if path.suffix in {".md", ".png", ".css"}:
            name = path.relative_to(ROOT).as_posix()
            files.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Make tabs of a Python block, with its output, and the R block that follows at once."""

    def tabs(pair: re.Match[str]) -> str:
        python, r = (indent(block, "    ") for block in pair.groups())
        return f'=== "Python"\n\n{python}\n=== "R"\n\n{r}'

    return PAIR.sub(tabs, markdown)


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Turn TeX into MathML, which browsers draw without a script."""

    def typeset(formula: re.Match[str]) -> str:
        tag, tex = formula[1], html.unescape(formula[2]).strip()
        mathml = convert(tex, display="block" if tag == "div" else "inline")
        if "\\" in mathml:
            log.warning("%s: unknown command in the formula %s", page.file.src_uri, tex)
        # TeX stretches a bracket only after \left or \right, and MathML does unless told not to.
        mathml = re.sub(r"<mo>(&#x000(?:28|29|2F|5B|5D);)", r'<mo stretchy="false">\1', mathml)
        return f'<{tag} class="formula">{mathml}</{tag}>'

    return FORMULA.sub(typeset, content)


def on_post_build(config: MkDocsConfig) -> None:
    """Let the search work without a server."""
    site = Path(config.site_dir)
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    (script,) = config.extra["polyfills"]
    (site / script).write_text(WORKER % json.dumps(worker.read_text(encoding="utf-8")))
