"""Imports run one way, as docs/architecture.md says, and form no circle."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import survconcord as sc
from support.environment import ROOT

PACKAGE = Path(sc.__file__).parent
BASE = ["_version", "_stored", "_types", "_messages", "_errors", "_scalars", "_saving"]
LAYERS = [
    *(*BASE, "_conventions", "_waiting", "_adapters", "_counting", "_data", "_censoring"),
    *(
        "_results",
        "_measures",
        "diagnostics",
        "_analyses",
        "simulate",
        "models",
        "_paper",
    ),
    *("_cli", "__main__"),
]
ON_THE_PUBLIC_API = {"simulate", "models", "_paper"}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """Of the package's own modules, wherever they stand: in a function, or only for types."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                names = f"{base}.{alias.name}", f"{base}.{alias.name}.__init__", base
                yield next((name for name in names if name in MODULES), f"{base}.__init__")


def layer(module):
    return module.split(".")[1]


def test_imports_run_one_way():
    for module in MODULES.keys() - {"survconcord.__init__"}:
        allowed = set(LAYERS[: LAYERS.index(layer(module)) + 1])
        if layer(module) in ON_THE_PUBLIC_API:
            allowed &= {*BASE, *ON_THE_PUBLIC_API}
        if layer(module) in {*ON_THE_PUBLIC_API, "_cli"}:
            allowed.add("__init__")
        assert set(map(layer, imports(module))) <= allowed, module


def test_no_imports_form_a_circle():
    TopologicalSorter({module: set(imports(module)) for module in MODULES}).prepare()


def test_the_command_computes_through_public_functions():
    used = {one for module in MODULES if layer(module) == "_cli" for one in imports(module)}
    assert not {"_data", "_censoring", "_measures", "_analyses"} & set(map(layer, used))


def test_the_manual_lists_the_layers_in_this_order():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page.partition("| In `python/survconcord/` |")[2].partition("\n\n")[0]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|[^|]*", table)))
    assert listed == LAYERS[:-1]


def test_every_public_name_loads():
    assert [name for name in sc.__all__ if not hasattr(sc, name)] == []
