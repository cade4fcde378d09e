import itertools
import logging
import math
import random
import subprocess
import sys
from fractions import Fraction

import pyscipopt
import pytest
from helpers import close, series_model
from pyomo.contrib.solver.common.factory import SolverFactory
from random_models import random_model
from redlang.backends.minlp import couplings
from redlang.backends.minlp.logs import quiet_pyomo

import redlang


def test_pyomo_equals_enumerate(request):
    for seed in range(request.config.getoption("--models")):
        model = redlang.loads(random_model(seed, size=2 + seed % 4).text)
        found, expected = (
            redlang.solve(model, "pyomo"),
            redlang.solve(model, "enumerate", options={"evaluator": "diagram"}),
        )
        assert found.status == expected.status, seed
        assert (found.objective, found.unreliability) == (
            close(expected.objective, 1e-6),
            close(expected.unreliability, 1e-6),
        ), seed


@pytest.mark.parametrize("budget", [66, 130])
def test_tolerances_do_not_pass_a_worse_design_when_failure_is_rare(budget):
    model = redlang.load("bridge", {"budget": budget})
    found, expected = redlang.solve(model, "pyomo"), redlang.solve(model, "exact")
    assert expected.unreliability < 1e-8
    assert (found.status, found.units) == ("optimal", expected.units)


def test_the_time_limit_leaves_a_design_and_no_claim_past_the_optimum():
    model = redlang.load("network15")
    found = redlang.solve(model, "pyomo", time_limit=2)
    assert (found.status, found.stopped_by) == ("feasible", "time_limit")
    assert (found.bound or 0) <= redlang.solve(model, "search").unreliability


def test_the_nl_file_is_the_same_problem(tmp_path):
    model, scip = redlang.load("complex"), pyscipopt.Model()
    redlang.solve(model, "pyomo", options={"write": tmp_path / "complex.nl"})
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "complex.nl"))
    scip.optimize()
    assert scip.getObjVal() * redlang.solve(model, "greedy").unreliability == close(0.00263, 1e-4)


def test_another_solver_is_used_but_not_believed():
    result = redlang.solve(redlang.load("bridge"), "pyomo", options={"solver": "scip_persistent"})
    assert (result.status, result.units, result.bound) == ("feasible", (3, 2, 2, 1, 1), None)
    with pytest.raises(redlang.ModelError, match="cannot find the solver 'no_such_solver'"):
        redlang.solve(redlang.load("bridge"), "pyomo", options={"solver": "no_such_solver"})


TRIO = """
component A { reliability = 0.7, cost = 2 }
component B { reliability = 0.8, cost = 3 }
component C { reliability = 0.75, cost = 2 }
system series(A, parallel(B, C))
redundancy all in 1..6
constraint cost <= 30
"""
STEEP = {
    "(units(A) - units(B))^16 <= 1": lambda a, b, c: abs(a - b) <= 1,
    "(units(A) * units(B))^12 <= (5 * units(C))^12": lambda a, b, c: a * b <= 5 * c,
    "(units(A) + units(C))^-30 >= 6^-30": lambda a, b, c: a + c <= 6,
    "exp(cost * units(C)) <= exp(52)": lambda a, b, c: (2 * a + 3 * b + 2 * c) * c <= 52,
    "units(A)^units(B) + floor(cost / 7) == 27": lambda a, b, c: a**b + (2 * a + 3 * b + 2 * c) // 7 == 27,
    "1 / (units(A) - units(C)) <= -0.5": lambda a, b, c: c - a in (1, 2),
    "(units(A) - units(B) + 0.5)^20 >= 1e30": lambda a, b, c: False,
}


@pytest.mark.parametrize("constraint", STEEP)
def test_a_steep_constraint_is_proven_from_its_table(constraint):
    def unreliability(a, b, c):
        return 1 - (1 - Fraction(3, 10) ** a) * (1 - Fraction(1, 5) ** b * Fraction(1, 4) ** c)

    designs = [(a, b, c) for a, b, c in itertools.product(range(1, 7), repeat=3) if 2 * a + 3 * b + 2 * c <= 30]
    best = min((unreliability(*units) for units in designs if STEEP[constraint](*units)), default=None)
    found = redlang.solve(redlang.loads(f"{TRIO}constraint {constraint}"), "pyomo")
    assert (found.status, found.unreliability) == ("infeasible" if best is None else "optimal", close(best))


def test_a_formula_is_proven_only_if_its_values_are_moderate(monkeypatch):
    monkeypatch.setattr(couplings, "_MOST_ENTRIES", 0)
    mild, steep = (
        redlang.solve(redlang.loads(f"{TRIO}constraint (units(A) - units(B))^{power} <= 1"), "pyomo")
        for power in (2, 16)
    )
    assert (mild.status, mild.units) == ("optimal", (6, 5, 1))
    assert (steep.status, steep.bound) == ("feasible", None)
    assert "range too widely" in steep.notes[0]


def test_the_least_of_costs_that_lie_far_apart():
    lines = [
        f"component {name} {{ reliability = 0.7, cost(n) = {rate} * 2^n }}" for name, rate in zip("ABC", (3, 5, 7))
    ]
    goals = ["system series(A, B, C)", "redundancy all in 1..40", "minimize cost", "constraint reliability >= 0.97"]
    designs = itertools.product(range(1, 9), repeat=3)
    meeting = [units for units in designs if math.prod(1 - 0.3**count for count in units) >= 0.97]
    found = redlang.solve(redlang.loads("\n".join(lines + goals)), "pyomo")
    assert (found.status, found.objective) == ("optimal", min(3 * 2**a + 5 * 2**b + 7 * 2**c for a, b, c in meeting))


def test_a_pyomo_whose_private_parts_changed_only_loses_the_proof(monkeypatch):
    pytest.importorskip("pyomo.environ")  # which registers the solvers
    monkeypatch.delattr(type(SolverFactory("scip_direct")), "_create_solver_model")
    found = redlang.solve(redlang.load("bridge"), "pyomo")
    assert (found.status, found.units, found.bound) == ("feasible", (3, 2, 2, 1, 1), None)
    assert "release of Pyomo" in found.notes[0]


def test_what_pyomo_logs_is_dropped_only_while_it_works_for_us(monkeypatch):
    logger, written = logging.getLogger("pyomo"), []
    for handler in logger.handlers:
        monkeypatch.setattr(handler, "filters", [])
        monkeypatch.setattr(handler, "emit", lambda record: written.append(record.msg))
    with quiet_pyomo():
        logger.warning("ours")
    logger.warning("theirs")
    assert set(written) == {"theirs"}


def test_a_solver_that_outlasts_the_time_limit_leaves_a_programs_output_alone():
    pytest.importorskip("highspy")
    chance, text = random.Random(1), series_model(400, "FIELDS")
    while "FIELDS" in text:
        amounts = ", ".join(f"{name} = {chance.randint(10, 99)}" for name in "abcde")
        text = text.replace("FIELDS", f"reliability = 0.{chance.randint(80, 95)}, {amounts}", 1)
    text += "redundancy all in 1..6\n" + "".join(f"constraint {name} <= 70000\n" for name in "abcde")
    solve = "redlang.solve(redlang.loads(sys.stdin.read()), 'pyomo', options={'solver': 'highs'}, time_limit=4)"
    command = [sys.executable, "-c", f"import redlang, sys; print({solve}.status)"]
    assert subprocess.check_output(command, input=text, text=True, timeout=120) == "feasible\n"
