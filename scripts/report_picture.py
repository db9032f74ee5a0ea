"""Make docs/report.png: two parts of the report that the README's example writes, side by side."""

import io
import os
import re
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT = 880, 1080


def photograph(report: Path) -> list[Image.Image]:
    """The top of the page, and the part that starts with the calibration plots."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.goto(report.as_uri())
        top = page.screenshot()
        page.get_by_role("heading", name="Calibration", exact=True).evaluate(
            "heading => heading.scrollIntoView()"
        )
        return [Image.open(io.BytesIO(shot)) for shot in (top, page.screenshot())]


if __name__ == "__main__":
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", readme)), {})
        parts = photograph(Path(folder) / "report.html")
        os.chdir(ROOT)
    picture = Image.new("RGB", (len(parts) * WIDTH, HEIGHT), "white")
    for column, part in enumerate(parts):
        picture.paste(part, (column * WIDTH, 0))
    small = picture.quantize(64, Image.Quantize.FASTOCTREE)
    small.putpalette([255 if value > 250 else value for value in small.getpalette() or ()])
    small.save(ROOT / "docs" / "report.png", optimize=True)
