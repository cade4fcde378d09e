import pytest
from helpers import close, grid_model
from random_models import random_model

import redlang


def curve(frontier):
    return [(point.resources["cost"], point.unreliability) for point in frontier.points]


def test_the_frontier_equals_brute_force():
    for seed in range(70):
        case, expected = random_model(seed), []
        for cost, value in sorted(case.designs()):
            is_allowed = case.minimizes or case.target is None or value <= case.target
            if is_allowed and (not expected or value < expected[-1][1] * (1 - 1e-13)):
                expected.append((cost, value))
        frontier = redlang.frontier(redlang.loads(case.text), "cost")
        assert curve(frontier) == [(float(cost), close(value)) for cost, value in expected], seed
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
