"""The manual's code runs, and prints and draws what the committed pages show."""

import re
import runpy
import shutil

import numpy as np
import pytest

from support.environment import ROOT, missing, require

NUMBER = re.compile(r"[-+]?\d+\.\d+")
PAGES = [
    path.relative_to(ROOT).as_posix()
    for pattern in ("README.md", "docs/*.md", "vignettes/*.md")
    for path in sorted(ROOT.glob(pattern))
    if re.search(r"(?s)```python\n[^`]*```\n\n```text", path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_what_its_code_gives(name, pyplot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    require("sksurv")
    if name == "vignettes/validation.md" and not shutil.which("Rscript"):
        missing("R is not installed; `make test` installs it")
    original = ROOT / name
    committed = original.read_text(encoding="utf-8")
    page = tmp_path / original.name
    page.write_text(
        re.sub(r"\n```text\n.*?```\n", "", committed, flags=re.DOTALL), encoding="utf-8"
    )

    runpy.run_path(str(ROOT / "vignettes" / "render.py"))["render"](page)

    fresh = page.read_text(encoding="utf-8")
    stale = f"run python vignettes/render.py {name}, and check the prose"
    assert NUMBER.sub("#", fresh) == NUMBER.sub("#", committed), stale
    # Another platform may round the last printed digit the other way.
    numbers = [np.array(NUMBER.findall(text), dtype=float) for text in (fresh, committed)]
    np.testing.assert_allclose(*numbers, atol=0.0011, err_msg=stale)
    for image in re.findall(r"\]\((figures/.*?)\)", committed):
        assert (tmp_path / image).exists()
        assert (original.parent / image).exists()
