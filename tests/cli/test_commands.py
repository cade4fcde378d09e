import os
import subprocess
from pathlib import Path

import pytest
import sympy
from helpers import REDLANG, close, spawned

import redlang
from redlang.cli import redlang as group
from redlang.solving.stop import Stop

KEYS = "schema model solver seed status stopped_by reliability unreliability design "
KEYS += "resources constraints bound gap evaluations seconds"


def test_run_prints_the_design_and_says_that_it_is_not_proven(cli):
    ran = cli("run", "bridge", "--solver", "ea")
    assert ran.code == 0
    assert "3,2,2,1,1 Reliability 0.993215771875 Unreliability 0.006784228125" in ran.prose
    assert "not proven optimal" in ran.prose


def test_json_has_the_promised_keys_and_a_trace_only_when_asked(cli):
    result = cli("run", "bridge", "--json", "--report", "out.html").json
    assert set(KEYS.split()) <= result.keys() and "trace" not in result
    assert result["constraints"][0].items() >= {"name": "cost <= budget", "value": 20, "limit": 20, "slack": 0}.items()
    assert (result["schema"], result["status"], result["gap"] <= 1e-9) == (1, "optimal", True)
    assert cli("run", "bridge", "--solver", "ea", "--json", "--trace").json["trace"][0]["move"] == "start"
    assert cli("eval", "data_centre", "--json").json["measure"] == "availability"


@pytest.mark.parametrize(
    ("command", "code", "text"),
    [
        ("run bridge --set budget=10", 1, "infeasible"),
        ("eval bridge --design 9,1,1,1,1", 1, "BROKEN"),
        ("frontier bridge --over cost --to 3", 1, "no design exists"),
        ("run brigde", 2, "did you mean 'bridge'"),
        ("run bridge --set budgit=3", 2, "did you mean 'budget'"),
        ("run bridge --set budget", 2, "name=value"),
        ("run bridge --solver exakt", 2, "did you mean 'exact'"),
        ("run bridge --solver ea -o region=moon", 2, "infeasible, feasible, both"),
        ("run bridge --solver ea --start 9,9,9,9,9", 2, "the start breaks"),
        ("run bridge --time-limit -1", 2, "zero or more"),
        ("run bridge --workers 0", 2, "from 1"),
        ("run bridge --report missing/out.html", 2, "cannot write"),
        ("compare bridge --solvers ea,nope", 2, "no solver 'nope'"),
        ("frontier bridge --over cost --json --csv", 2, "only one output"),
        ("check bridge", 0, "no errors"),
        ("formula bridge --paths --cuts", 0, "path B, C, E\ncut A, C"),
        ("models bridge", 0, "path A, E, D"),
        ("--version", 0, redlang.__version__),
    ],
)
def test_exit_codes_and_messages(cli, command, code, text):
    ran = cli(*command.split())
    assert ran.code == code
    assert text in (ran.err if code == 2 else ran.out)
    assert code != 2 or not ran.out


@pytest.mark.parametrize("name", group.commands)
def test_help_shows_an_example(cli, name):
    assert f"  redlang {name} " in cli(name, "--help").out.partition("Example")[2]


TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="no-flow"><and><basic-event name="pump-a"/><basic-event name="pump-b"/></and></define-gate>
<define-basic-event name="pump-a"><parameter name="q"/></define-basic-event>
<define-basic-event name="pump-b"><float value="0.5"/></define-basic-event>
<define-parameter name="q"><float value="0.25"/></define-parameter>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("check", "2 events in a fault tree"),
        ("eval", "Top event no-flow, with probability 0.125"),
        ("run --set q=0.5 --verify", "probability 0.25"),
        ("compare --solvers greedy,exact", "exact 0.125"),
        ("sweep --over q=0.1,0.2", "0.1 0.05 proven"),
        ("formula --cuts", 'cut "pump-a", "pump-b"'),
        ("draw", ">no-flow<"),
        ("eval --report -", "&lt;opsa-mef&gt;"),
    ],
)
def test_an_open_psa_file_is_a_model(cli, command, text):
    Path("tree.xml").write_text(TREE)
    ran = cli(*command.split(), "tree.xml")
    assert (ran.code, text in ran.prose) == (0, True), ran


def test_a_lost_cluster_is_an_error_that_keeps_the_finished_work(cli, monkeypatch):
    def losing(task, items, *_):
        return {0: task(items[0], Stop())}, "cluster_lost"

    monkeypatch.setattr("redlang.analysis.sweep.gather", losing)
    ran = cli("sweep", "bridge", "--over", "budget=20,30")
    assert (ran.code, "3,2,2,1,1" in ran.out, "workers were lost" in ran.err) == (2, True, True)


def test_check_gives_every_error_as_json_too(cli):
    Path("m.red").write_text("component A { reliability = 2 }\npath B")
    ran = cli("check", "m.red", "--json")
    assert (ran.code, ran.err[:12]) == (2, "m.red:1:29: ")
    assert [(found["line"], found["column"]) for found in ran.json["diagnostics"]] == [(1, 29), (2, 6)]


def test_the_printed_formulas_give_the_models_value(cli):
    works = [0.7, 0.85, 0.75, 0.8, 0.9]
    values = {f"{letter}{n}": value for n, r in enumerate(works, 1) for letter, value in (("R", r), ("Q", 1 - r))}
    assert float(sympy.sympify(cli("formula", "bridge", "--format", "sympy").out, values)) == close(0.891325)
    exec(cli("formula", "bridge", "--format", "numba").out, scope := {})
    assert scope["unreliability"](works, [1 - r for r in works]) == close(0.108675)


def test_an_output_never_overwrites_the_model(cli):
    Path("m.red").write_text(text := cli("models", "bridge").out)
    assert cli("run", "m.red", "--report", "m.red").code == 2
    assert Path("m.red").read_text() == text


def test_a_report_that_fails_late_costs_neither_the_result_nor_the_old_file(cli, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    Path("out.html").write_text("old")
    monkeypatch.setattr(Path, "replace", full_disk)
    ran = cli("run", "bridge", "--report", "out.html")
    assert (ran.code, "3,2,2,1,1" in ran.out, "No space left" in ran.err) == (2, True, True)
    assert (Path("out.html").read_text(), [path.name for path in Path().iterdir()]) == ("old", ["out.html"])


def test_standard_input_and_an_ascii_terminal():
    ran = spawned("eval", "-", stdin="component 펌프 { reliability = 0.9 }\npath 펌프", PYTHONIOENCODING="ascii")
    assert (ran.code, ran.out.isascii(), "Unreliability 0.1 " in ran.prose) == (0, True, True)


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*REDLANG, "models"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
