"""Errors and warnings say what they are without their English, and are safe in threads."""

import ast
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

import survconcord as sc
from support.cohorts import weibull_cohort
from support.environment import ROOT
from survconcord._cli.score.messages import Command
from survconcord._errors import collect_other_warnings
from survconcord._messages import speaking

TIME, EVENT, RISK = weibull_cohort().scores


def test_a_warning_has_a_code_and_arguments_under_any_models_name():
    with pytest.warns(sc.DirectionWarning) as caught:
        sc.evaluate(TIME, EVENT, {"a": -RISK, "b": -RISK}, at=1, tmax=1)
    (warning,) = (one.message for one in caught)
    for one in (warning, pickle.loads(pickle.dumps(warning))):
        assert (one.code, one.arguments) == ("reversed", ("risk",))
        assert str(one).startswith("Models 'a', 'b': The ranking")


def test_an_error_is_spelled_in_the_users_language():
    with pytest.raises(sc.InputError) as caught:
        sc.auc(TIME, EVENT, RISK, at=1e6)
    error = caught.value
    assert (error.code, error.arguments) == ("horizon-not-reached", ("at", "time"))
    assert str(error).startswith("at=1e+06 lies past")
    with speaking(Command("--train")):
        assert str(error).startswith("--at 1e+06 lies past")
        assert "`" not in str(error)


def test_the_manual_lists_the_code_of_every_warning():
    calls = [
        node
        for path in Path(sc.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("warn", "tell")
    ]
    codes = {call.args[-1].value for call in calls if isinstance(call.args[-1], ast.Constant)}
    page = (ROOT / "docs" / "reference" / "errors.md").read_text(encoding="utf-8")
    assert len(codes) > 20
    assert sorted(code for code in codes if f"`{code}`" not in page) == []


def test_overlapping_threads_keep_their_own_warnings_and_leave_them_on():
    together, before = Barrier(2), warnings.showwarning

    def collect(name):
        with collect_other_warnings() as held:
            together.wait()
            warnings.warn(name, stacklevel=1)
            together.wait()
        return [str(one) for one in held]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(collect, "ab")) == [["a"], ["b"]]
    assert warnings.showwarning is before
