"""All that release 1.0 made public keeps working. `release/` holds its files, and what it printed for them."""

import doctest
import json
import math
import runpy
import shlex

import pytest
from promises.surface import COMMANDS, MANUAL, MODELS, RELEASE, manual_results, surface

import redlang
from redlang.conformance import failures

# Effort and prose may change. These keys must stay, with values of the same type.
FREE_TO_CHANGE = {
    *("version", "seconds", "T", "evaluations", "gap", "table_rows", "diagram_nodes"),
    *("summary", "help", "detail", "source"),
}
SCENARIOS = """
component A { failure_rate = 2e-6, test_interval = 1 y, cost = 1 }
component B { failure_rate = 3e-6, test_interval = 1 y, cost = 1 }
system parallel(A, B)
redundancy all in 1..3
constraint cost <= 3
"""


def broken(old, new, where="", key=""):
    """Where `new` no longer says what `old` did. It may say more."""
    if key in FREE_TO_CHANGE:
        is_kept = isinstance(new, int | float if isinstance(old, int | float) else type(old))
    elif isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from broken(value, new[name], f"{where}.{name}", name) if name in new else [f"{where}.{name} is gone"]
        return
    elif isinstance(old, list) and isinstance(new, list):
        if key in ("models", "solvers"):
            yield from broken(*({each["name"]: each for each in side} for side in (old, new)), where)
        elif key == "options":
            yield from broken(old, new[: len(old)], where)
        else:
            yield from [f"{where} has {len(new)} entries, not {len(old)}"] * (len(old) != len(new))
            for place, pair in enumerate(zip(old, new)):
                yield from broken(*pair, f"{where}[{place}]")
        return
    elif isinstance(old, float) and isinstance(new, int | float):
        is_kept = math.isclose(old, new, rel_tol=2e-9)
    else:
        is_kept = old == new
    if not is_kept:
        yield f"{where} is {new!r}, not {old!r}"


def stored(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


@pytest.fixture
def released_plugin(install_backend):
    install_backend("random", runpy.run_path(str(RELEASE / "template.py"))["RandomDesigns"])
    return "random"


def test_the_comparison_sees_what_is_lost():
    old = {"a": [1.0, {"b": "x"}], "seconds": 1.0, "c": 2}
    assert list(broken(old, {"a": [1.0, {"b": "x", "more": 1}], "seconds": 9, "c": 2})) == []
    assert len(list(broken(old, {"a": [1.00001, {}], "seconds": None}))) == 4


def test_names_arguments_and_flags_remain():
    assert list(broken(stored("surface.json"), surface())) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_prints_what_it_did(name, cli, monkeypatch):
    monkeypatch.chdir(RELEASE / "models")
    ran = cli(*shlex.split(COMMANDS[name]), "--json")
    assert ran.code == (name == "run_infeasible"), ran.err
    assert list(broken(stored(f"outputs/{name}.json"), ran.json)) == []


@pytest.mark.parametrize("name", MODELS)
def test_a_stored_result_opens_whole(name, cli):
    path = f"outputs/run_{name}.json"
    old, new = stored(path), cli("eval", RELEASE / "models" / f"{name}.red", "--design", RELEASE / path, "--json").json
    kept = ("design", "reliability", "unreliability", "resources", "constraints")
    assert list(broken({key: old[key] for key in kept}, new)) == []


def test_the_examples_of_the_manual_run(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert list(broken(stored("manual.json"), manual_results())) == []
    text = "\n".join(block for kind, block in MANUAL if kind == "python")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "manual", None, 0))
    assert (failed, attempted) == (0, 11)


def test_the_released_plugin_conforms(released_plugin):
    assert failures(released_plugin) == []


def test_the_released_plugin_is_refused_scenarios_by_name(released_plugin):
    with pytest.raises(redlang.ModelError, match=r"solver 'random' cannot take this model: .*(scenario|proof test)"):
        redlang.solve(redlang.loads(SCENARIOS), released_plugin)


def test_the_released_plugin_is_refused_continuous_choices_by_name(released_plugin):
    model = redlang.loads(
        "component A { reliability in 0.5..0.99, cost(n, r) = n / (1 - r) }\nsystem A\nconstraint cost <= 9"
    )
    with pytest.raises(redlang.ModelError, match=r"solver 'random' cannot take this model: .*choice"):
        redlang.solve(model, released_plugin)
