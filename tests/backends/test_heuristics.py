import math

import pytest
from helpers import close, grid_model, series_model
from random_models import random_model

import redlang

VARIANTS = [
    ("ea", {}),
    ("ea", {"region": "both", "criterion": "product", "start": "random"}),
    ("greedy", {}),
    ("kohda-inoue", {}),
    ("sa", {"sweeps": 50, "moves": "all"}),
]


@pytest.mark.parametrize(
    ("solver", "options"),
    [*((name, own | {"evaluator": "diagram"}) for name, own in VARIANTS), ("shi", {}), ("search", {})],
)
def test_a_heuristic_keeps_every_limit_and_never_beats_the_optimum(solver, options, request):
    possible = found = 0
    for seed in range(request.config.getoption("--models")):
        case = random_model(seed)
        model = redlang.loads(case.text)
        result, optimum = redlang.solve(model, solver, options=options), redlang.solve(model, "exact")
        assert result.status != "optimal"
        assert result.status != "infeasible" or optimum.status == "infeasible", seed
        possible += optimum.status == "optimal"
        if result.fillings:
            found += 1
            totals = case.totals([(filling.counts, filling.cold) for filling in result.fillings])
            assert all(rule(*totals) for rule in case.rules), seed
            assert result.objective >= optimum.objective * (1 - 1e-9), seed
    assert found >= 0.85 * possible


@pytest.mark.parametrize(("solver", "starts"), [("ea", 30), ("sa", 4), ("search", 1), ("auto", None)])
def test_a_seed_gives_one_result_with_any_number_of_workers(solver, starts):
    model = redlang.loads(grid_model(3))
    results = [redlang.solve(model, solver, seed=5, starts=starts, workers=workers) for workers in (1, 2, 5)]
    assert len({(result.units, result.evaluations) for result in results}) == 1


def test_enumerate_refuses_a_large_model_and_says_who_takes_it():
    with pytest.raises(redlang.ModelError, match=r"(?s)too large to enumerate.*exact"):
        redlang.solve(redlang.load("fyffe"), "enumerate")


@pytest.mark.parametrize("solver", ["search", "exact"])
def test_a_long_series_whose_smallest_design_is_hopeless(solver):
    text = series_model(300, "reliability = 0.8, cost = 1") + "redundancy all in 1..\nconstraint cost <= 1350"
    assert redlang.solve(redlang.loads(text), solver).reliability == close(((1 - 0.2**4) * (1 - 0.2**5)) ** 150)


@pytest.mark.parametrize("goal", ["constraint cost <= 7200", "minimize cost\nconstraint reliability >= 1e-9"])
def test_greedy_fills_a_series_whose_first_reliability_underflows_in_few_passes(goal):
    text = series_model(1200, "reliability = 0.5, cost = 1") + f"redundancy all in 1..9\n{goal}"
    result = redlang.solve(redlang.loads(text), "greedy")
    # Like components are best filled evenly: six units each, of which the target can spare some.
    fives = math.floor((math.log(1e-9) - 1200 * math.log(63 / 64)) / math.log(62 / 63)) if "minimize" in goal else 0
    assert sorted(result.units) == [5] * fives + [6] * (1200 - fives)
    assert result.evaluations < 300 + fives
