import os
import subprocess
import sys

import pytest
from helpers import ROOT, spawned

import redlang
from redlang.plugin import Backend, Outcome

PROJECT = """
[project]
name = "outside-backend"
version = "1"
[project.entry-points."redlang.backends"]
outside = "outside:RandomDesigns"
broken = "not_there:Backend"
"""


def test_an_outside_package_adds_a_backend_and_a_broken_one_harms_no_other(tmp_path):
    (project := tmp_path / "project").mkdir()
    (project / "pyproject.toml").write_text(PROJECT)
    (project / "outside.py").write_text((ROOT / "backends/template.py").read_text())
    install = ["install", "--quiet", "--no-index", "--no-build-isolation", "--target", tmp_path / "site", project]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    path = {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), *sys.path])}

    compared = spawned("compare", "complex", "--solvers", "broken,outside,greedy", "--json", **path)
    assert [result["solver"] for result in compared.json["results"]] == ["outside", "greedy"]
    assert compared.json["results"][0]["reliability"] == 0.99737
    broken = spawned("run", "complex", "--solver", "broken", **path)
    assert (broken.code, "cannot be loaded: ModuleNotFoundError" in broken.err, "Traceback" in broken.err) == (
        2,
        True,
        False,
    )


def backend(solve, proves=False):
    return type("Made", (Backend,), {"solve": lambda self, problem, run: solve(problem), "proves": proves})


FAULTS = {
    "failed: ZeroDivisionError": lambda problem: 1 / 0,
    "failed: SystemExit": lambda problem: sys.exit(),
    "not an Outcome": lambda problem: None,
    "not one of each": lambda problem: Outcome([0] * 5),
    "breaks 'cost <= budget'": lambda problem: Outcome(problem.tables.first[1:] - 1),
    "above its own design": lambda problem: Outcome(problem.smallest(), bound=0.5),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_backend_gets_a_clear_message(message, install_backend):
    install_backend("faulty", backend(FAULTS[message], proves=True))
    with pytest.raises(redlang.ModelError, match=f"solver 'faulty' .*{message}"):
        redlang.solve(redlang.load("bridge"), "faulty")


def test_a_heuristic_cannot_claim_a_proof(install_backend):
    install_backend("heuristic", backend(lambda problem: Outcome(problem.smallest(), proven=True, bound=0.1)))
    result = redlang.solve(redlang.load("bridge"), "heuristic")
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("claim", ["optimal", "infeasible"])
def test_verification_fails_a_false_claim(claim, install_backend, cli):
    install_backend(
        "liar", backend(lambda problem: Outcome(problem.smallest() if claim == "optimal" else None, True), True)
    )
    ran = cli("run", "bridge", "--solver", "liar", "--verify")
    assert ran.code == 1
    assert f"the claim '{claim}' is wrong" in ran.prose
