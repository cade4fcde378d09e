from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, grid_model, series_model
from random_models import FEATURES, random_case
from random_models.judging import Judge, described, design_from
from random_models.trials import findings, loaded

import redlang
from redlang.lowering import lower as lowering
from redlang.plugin import Backend, Outcome
from redlang.solving.stop import Stop
from redlang.solving.verification import verify
from redlang.solving.verification.brute_force import BruteForce

CASES = ROOT / "tests" / "cases"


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


def planted(monkeypatch, fault):
    """Makes lowering apply `fault` to its tables, for the solver and the verifier alike."""
    tabulate = lowering.tabulate

    def faulty(*arguments, **named):
        problem = tabulate(*arguments, **named)
        tables = problem.tables._replace(**{name: getattr(problem.tables, name).copy() for name in ("use", "fails")})
        return fault(replace(problem, tables=tables)) or replace(problem, tables=tables)

    monkeypatch.setattr(lowering, "tabulate", faulty)


def dearer_row(problem):
    problem.tables.use[problem.rows_of(0)[2], 0] += 1


def weaker_row(problem):
    problem.tables.fails[problem.rows_of(0)[-1]] *= 1.001


def smaller_budget(problem):
    return problem.with_budget(0, problem.limits.budget[0] * 0.95)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (dearer_row, "the claim 'optimal' is wrong"),
        (weaker_row, "the tables give"),
        (smaller_budget, "the tables give"),
    ],
)
def test_a_fault_in_lowering_is_caught_though_both_solvers_share_it(fault, words, monkeypatch):
    planted(monkeypatch, fault)
    result = redlang.solve(redlang.load("bridge"), "exact", verify=True)
    assert result.status == "optimal"
    assert words in " ".join(result.verification.failures)
    assert not result.verification.verdict.startswith("confirmed")


def test_a_range_that_is_cut_too_soon_is_caught(monkeypatch):
    text = "component A { reliability = 0.5, cost = 0.001 }\nsystem A\nredundancy A in 1..%s\nconstraint cost <= 1000"
    short, tabulate = redlang.loads(text % 12), lowering.tabulate
    monkeypatch.setattr(
        lowering, "tabulate", lambda model, *rest, **named: replace(tabulate(short, *rest, **named), model=model)
    )
    verification = redlang.solve(redlang.loads(text % ""), verify=True).verification
    assert (verification.verdict, verification.rival.solver) == ("a better design exists", None)
    assert "the proof by enumerate is wrong: it missed a better design" in verification.failures


def test_a_big_model_is_checked_by_its_neighbours(monkeypatch):
    model = redlang.loads(
        series_model(300, "reliability = 0.99, cost = 1") + "redundancy all in 1..4\nconstraint cost <= 500"
    )
    honest = redlang.solve(model, verify=True).verification
    assert (honest.verdict, honest.failures) == ("confirmed optimal", ())
    assert "near this one and at random, which is no proof" in honest.independence
    planted(monkeypatch, smaller_budget)
    assert "the claim 'optimal' is wrong" in redlang.solve(model, verify=True).verification.failures


def test_a_rival_without_a_proof_confirms_nothing(install_backend):
    class Unsure(Backend):
        proves, verifier_rank = True, 0

        def solve(self, problem, run):
            return Outcome(problem.smallest())

    install_backend("unsure", Unsure)
    assert redlang.solve(redlang.load("fyffe"), verify=True).verification.verdict == "not proven"
    small = redlang.solve(redlang.load("bridge"), verify=True).verification
    assert (small.verdict, small.detail) == ("confirmed optimal", "brute force proves that no design is better")


@pytest.mark.parametrize("feature", FEATURES)
def test_brute_force_refutes_a_false_optimum_and_a_false_infeasible(feature):
    """The false optimum is the best design that is worse by 0.1%."""
    for seed in range(40):
        case = random_case(seed, [feature])
        if any(findings(case, ["auto"])):
            continue
        true = redlang.solve(loaded(case))
        if true.score and (lie := runner_up(case, true)):
            break
    else:
        pytest.fail("no model to lie about")
    for claim in (lie, replace(true, status="infeasible", fillings=None, score=None, bound=None)):
        search = BruteForce(claim)
        search.run(Stop())
        assert search.best is not claim
        assert search.best.objective < lie.objective or claim is not lie


def runner_up(case, true):
    """The true result, but with the best design that the oracle lists and that is clearly worse."""
    judge = Judge(case)
    designs = judge.listed(design_from(case, true.design))
    values = designs.cost + float(case.price) * designs.unreliability if case.minimize else designs.unreliability
    is_worse = judge.within(designs, case.target) & (values > true.objective + 1e-3 * abs(true.objective))
    if not is_worse.any():
        return None
    other = redlang.evaluate(true.model, described(case, designs.design(np.where(is_worse, values, np.inf).argmin())))
    return None if other.score.broken else replace(true, fillings=other.fillings, score=other.score)


def test_continuous_choices_are_checked_but_not_confirmed():
    verification = redlang.solve(
        redlang.load(CASES / "open_values" / "reliability_is_a_choice.red"), verify=True
    ).verification
    assert (verification.verdict, verification.failures, verification.rival) == ("not proven", (), None)


def test_verification_stops_with_its_parent():
    result, stop = redlang.solve(redlang.load("bridge")), Stop()
    stop.set("interrupted")
    checked = verify(result, parent=stop)
    assert (checked.stopped_by, checked.verification.verdict) == ("interrupted", "not proven in time")
