from dataclasses import replace

import pytest
from helpers import grid_model

import redlang
from redlang.solving.verification import verify


def test_a_better_design_is_shown_and_is_no_failure(cli):
    ran = cli("run", "complex", "--solver", "ea", "--start", "1,3,2,3", "--verify")
    assert ran.code == 0
    assert "a better design exists: exact found that 3,1,1,1 is better" in ran.prose
    assert "32.3% less" in ran.prose


@pytest.mark.parametrize(
    ("solver", "rival"), [("ea", "exact"), ("auto", "enumerate"), ("exact", "enumerate"), ("enumerate", "exact")]
)
def test_the_proof_comes_from_another_backend(solver, rival):
    verification = redlang.solve(redlang.load("bridge"), solver, verify=True).verification
    assert (verification.verdict, verification.rival.solver, verification.failures) == ("confirmed optimal", rival, ())


def test_a_wrong_score_fails():
    result = redlang.solve(redlang.load("bridge"))
    tampered = replace(result, score=replace(result.score, unreliability=result.unreliability * (1 - 1e-7)))
    assert "the formula scores the design" in verify(tampered).verification.failures[0]


def test_a_hard_model_is_not_proven_in_time_and_gets_a_bound():
    model = redlang.loads(grid_model(7))
    result = redlang.solve(model, "search", time_limit=3)
    verification = verify(replace(result, request=replace(result.request, time_limit=0.1))).verification
    assert verification.verdict == "not proven in time"
    assert 0 < verification.rival.bound < result.unreliability
