import json
from fractions import Fraction

import pytest
import shapes
from helpers import close, grid_model
from random_models import random_model

import redlang


def curve(frontier):
    return [(point.resources["cost"], point.unreliability) for point in frontier.points]


def clear_gains(points):
    """The points that beat every cheaper one by more than the tolerance of a proof."""
    kept = []
    for cost, value in points:
        if not kept or value < kept[-1][1] * (1 - 1e-9):
            kept.append((float(cost), value))
    return kept


def test_the_frontier_equals_brute_force():
    for seed in range(40):
        case = random_model(seed)
        target = 1 if case.minimizes or case.target is None else case.target
        expected = clear_gains(sorted(design for design in case.designs() if design[1] <= target))
        frontier = redlang.frontier(redlang.loads(case.text), "cost")
        assert clear_gains(curve(frontier)) == [(cost, close(value)) for cost, value in expected], seed
        assert frontier.is_complete
        assert all(point.status == "optimal" for point in frontier.points)


@pytest.mark.parametrize("count", [2, 5, 19, 50])
def test_thinning_keeps_both_ends_and_only_true_points(count):
    model = redlang.load("bridge")
    whole, thinned = (curve(redlang.frontier(model, "cost", to=30, points=points)) for points in (None, count))
    assert (len(thinned), thinned[0], thinned[-1]) == (min(count, 20), whole[0], whole[-1])
    assert set(thinned) <= set(whole)


def test_a_heuristic_traces_a_curve_and_proves_nothing():
    frontier = redlang.frontier(redlang.load("bridge"), "cost", solver="ea")
    assert [cost for cost, _ in curve(frontier)] == list(range(11, 21))
    assert (frontier.is_complete, {point.status for point in frontier.points}) == (False, {"feasible"})


def test_a_least_cost_model_is_traced_on_both_sides_of_its_target():
    costs = [cost for cost, _ in curve(redlang.frontier(redlang.load("data_centre"), "cost"))]
    assert costs[0] < 722 < costs[-1]
    assert 722 in costs


def test_a_curve_cut_short_says_so():
    frontier = redlang.frontier(redlang.loads(grid_model(6)), "cost", time_limit=2)
    assert (frontier.stopped_by, frontier.is_complete) == ("time_limit", False)
    assert frontier.points[-1].status == "feasible"


def test_an_unknown_resource_is_refused():
    with pytest.raises(redlang.ModelError, match="did you mean 'cost'"):
        redlang.frontier(redlang.load("bridge"), "cots")


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_steep_costs_lose_no_cheap_point(solver):
    text = "component a { reliability = 0.5, cost(n) = 3 * 2^n }\nsystem a\nredundancy a in 1..60"
    frontier = redlang.frontier(redlang.loads(text), "cost", solver=solver)
    assert curve(frontier) == [(3 * 2**units, close(0.5**units)) for units in range(1, 61)]
    assert frontier.is_complete


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_of_equal_irrational_costs_only_the_more_reliable_is_a_point(solver):
    parts = "component a { reliability = 0.7 }\ncomponent b { reliability = 0.8 }"
    parts = parts.replace(" }", ", cost(n) = sqrt(2) * n }")
    model = redlang.loads(f"{parts}\nsystem series(a, b)\nredundancy all in 1..5")
    frontier, designs = (
        redlang.frontier(model, "cost", solver=solver),
        [(a, b) for a in range(1, 6) for b in range(1, 6)],
    )
    best = [
        max((own for own in designs if sum(own) == total), key=lambda own: (1 - 0.3 ** own[0]) * (1 - 0.2 ** own[1]))
        for total in range(2, 11)
    ]
    assert ([point.units for point in frontier.points], frontier.is_complete) == (best, True)


def test_a_long_curve_holds_designs_that_score_as_it_says_and_that_solves_cannot_beat():
    text = shapes.nested_model(120, 1, 0)
    frontier = redlang.frontier(model := redlang.loads(text), "u0")
    assert frontier.is_complete
    assert len(frontier.points) > 1000
    for place in range(1, len(frontier.points), 400):
        before, point = frontier.points[place - 1 : place + 1]
        scored = redlang.evaluate(model, json.loads(json.dumps(point.to_dict()))["design"])
        assert (scored.unreliability, scored.resources) == (close(point.unreliability), point.resources)
        within = redlang.solve(redlang.loads(f"{text}\nconstraint u0 <= {point.resources['u0'] - 1}"))
        assert within.unreliability == close(before.unreliability)


_REPAIRED = "component c { mtbf = 10000, mttr = 730, cost = 1 }\nsystem c\nredundancy c in 1..3\n"


@pytest.mark.parametrize("goal", ["constraint failure_frequency <= 0.000122", "minimize cost + 3000 * unavailability"])
def test_a_frequency_limit_or_a_price_leaves_every_point_that_keeps_the_limits(goal):
    frontier, down = redlang.frontier(redlang.loads(_REPAIRED + goal), "cost"), Fraction(730, 10730)
    assert (curve(frontier), frontier.is_complete) == ([(units, close(down**units)) for units in (1, 2, 3)], True)


def test_a_continuous_choice_gives_a_grid_that_is_never_complete():
    text = "component c { reliability in 0.5..0.99, cost(n, r) = n / (1 - r) }\nsystem c\nconstraint cost <= 50"
    frontier = redlang.frontier(redlang.loads(text), "cost", points=3)
    assert curve(frontier) == [(close(cost, 1e-3), close(1 / cost, 1e-3)) for cost in (18, 34, 50)]
    assert not frontier.is_complete


def test_a_chain_of_near_ties_hides_no_point_of_a_complete_curve():
    text = """
        component a { unreliability = 0.18, beta = 0.1, cost = 1 }
        component b { unreliability = 0.32, cost = 3.7 }
        component c { unreliability = 0.34, cost(n) = 9 * 2^n }
        system series(parallel(c, a), b)
        redundancy a in 2..7
        redundancy b in 1..60
        redundancy c in 0..100
    """
    model = redlang.loads(text)
    frontier, design = redlang.frontier(model, "cost"), redlang.evaluate(model, {"a": 2, "b": 33, "c": 30})
    within = [value for cost, value in curve(frontier) if cost <= design.resources["cost"] * (1 + 1e-9)]
    assert not frontier.is_complete or min(within) <= design.unreliability * (1 + 1e-9)
