"""Run a vignette's code, and write what it prints and draws back into the page.

    python vignettes/render.py vignettes/getting-started.md vignettes/tuning.md

The Python blocks of a page run in order, in one namespace. What a block prints becomes the text
block after it. A figure that it draws is saved to the file of the image link that comes next. R
blocks are left as they are.
"""

import argparse
import io
import os
import re
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

BLOCK = re.compile(
    r"(?P<source>```python\n(?P<code>.*?)```\n)"
    r"(?:\n```text\n.*?```\n)?"
    r"(?P<r>\n```r\n(?:(?!```).)*```\n)?"
    r"(?P<link>\n!\[[^\]]*\]\((?P<image>[^)]*)\)\n)?",
    re.DOTALL,
)


def render(page: Path) -> None:
    namespace: dict[str, object] = {"__name__": "vignette"}

    def run(block: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(block["code"], page, "exec"), namespace)
        if len(plt.get_fignums()) != bool(block["image"]):
            raise SystemExit(f"{page}: a figure needs one image link after it:\n{block['code']}")
        if block["image"]:
            image = page.parent / block["image"]
            image.parent.mkdir(exist_ok=True)
            plt.savefig(image, dpi=120)
            plt.close()
        output = f"\n```text\n{printed.getvalue()}```\n" if printed.getvalue() else ""
        return block["source"] + output + (block["r"] or "") + (block["link"] or "")

    page.write_text(BLOCK.sub(run, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="+", type=Path)
    plt.switch_backend("agg")
    pages, start = [page.resolve() for page in parser.parse_args().pages], Path.cwd()
    with TemporaryDirectory() as folder:  # for the files that the examples write
        os.chdir(folder)
        for page in pages:
            render(page)
        os.chdir(start)
