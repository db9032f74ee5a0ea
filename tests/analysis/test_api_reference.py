"""docs/api.md names everything public, and nothing that is gone."""

import inspect
import re
from dataclasses import fields, is_dataclass

import pytest

import survconcord as sc
from support.environment import ROOT

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
NAMED = {word for code in re.findall(r"`([^`]+)`", PAGE) for word in re.findall(r"\w+", code)}
PUBLIC = {name: getattr(module, name) for module in (sc, sc.diagnostics) for name in module.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_name_is_there_with_its_parameters_or_members(name):
    thing, wanted = PUBLIC[name], {name}
    if inspect.isfunction(thing):
        parameters = inspect.signature(thing).parameters.values()
        wanted |= {one.name for one in parameters if one.kind != one.VAR_KEYWORD}
    elif is_dataclass(thing):
        wanted |= {field.name for field in fields(thing)} | set(vars(thing))
    assert {word for word in wanted if not word.startswith("_")} - NAMED == set()


def test_each_signature_shown_is_in_the_function_s_own_order():
    calls = re.findall(r"^(?:\| )?`(\w+)\(([\w, ]*)\)`", PAGE, flags=re.MULTILINE)
    assert len(calls) > 20
    for name, listed in calls:
        shown = listed.split(", ")
        assert [one for one in inspect.signature(PUBLIC[name]).parameters if one in shown] == shown
