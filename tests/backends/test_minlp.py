import pyscipopt
import pytest
from helpers import close
from random_models import random_model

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
