"""Imports run one way, as docs/architecture.md says."""

import ast
import re
from pathlib import Path

import survconcord as sc
from support.environment import ROOT

PACKAGE = Path(sc.__file__).parent
LAYERS = [
    *("_version", "_stored", "_types", "_errors", "_extras", "_scalars", "_conventions"),
    *("_waiting", "_saving"),
    *("_catalogue", "_adapters", "_inputs", "_counting", "_weighting", "_cohort", "_results"),
    *("_indices", "_display", "_horizons", "diagnostics", "_report", "_evaluation", "_resampling"),
    *(
        "_scorer",
        "_crossvalidation",
        "_files",
        "simulate",
        "models",
        "_studies",
        "_cli",
        "__main__",
    ),
]
ON_THE_PUBLIC_API = {"simulate", "models", "_studies"}


def imported_layers(path):
    depth = len(path.relative_to(PACKAGE).parts)
    statements = ast.parse(path.read_text()).body
    run = [one for one in statements if not ast.unparse(one).startswith("if TYPE_CHECKING:")]
    for node in (node for one in run for node in ast.walk(one)):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from {name.partition(".")[0] for name in names} & set(LAYERS)


def test_imports_run_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        allowed = set(LAYERS[: LAYERS.index(layer) + 1])
        if layer in ON_THE_PUBLIC_API:
            allowed &= {
                "_version",
                "_stored",
                "_types",
                "_errors",
                "_extras",
                "_scalars",
                "_saving",
                *ON_THE_PUBLIC_API,
            }
        assert set(imported_layers(path)) <= allowed, path


def test_the_manual_lists_the_layers_in_this_order():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page.partition("| In `python/survconcord/` |")[2].partition("\n\n")[0]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|[^|]*", table)))
    assert listed == LAYERS[:-1]


def test_every_public_name_loads():
    assert [name for name in sc.__all__ if not hasattr(sc, name)] == []


def test_no_two_modules_share_a_name():
    names = [path.stem.lstrip("_") for path in PACKAGE.rglob("*.py") if "__" not in path.stem]
    assert sorted(name for name in set(names) if names.count(name) > 1) == []
