import itertools
import json
import math
import random
from fractions import Fraction

import cases
import numpy as np
import pytest
from helpers import close

import redlang
from redlang.solving.request import Request
from redlang.solving.solve import Job
from redlang.solving.stop import Stop

PUBLISHED = list(cases.continuous(cases.read("continuous")))
COSTS = {
    "n * {a} / (1 - r)": lambda a, n, r: n * a / (1 - r),
    "n * {a} * sqrt(r - 0.45) * 20": lambda a, n, r: n * a * np.sqrt(r - 0.45) * 20,
    "n * ({a} / (1 - r) + ceil(7 * r))": lambda a, n, r: n * (a / (1 - r) + np.ceil(7 * r)),
    "n * {a} * (3 + 90 * (r - 0.7) * (r - 0.7))": lambda a, n, r: n * a * (3 + 90 * (r - 0.7) ** 2),
}
SYSTEMS = {
    "series(A, B, C)": lambda a, b, c: a + (1 - a) * (b + (1 - b) * c),
    "series(A, parallel(B, C))": lambda a, b, c: a + (1 - a) * b * c,
    "parallel(A, series(B, C))": lambda a, b, c: a * (b + (1 - b) * c),
    "atleast(2, A, B, C)": lambda a, b, c: a * b + a * c + b * c - 2 * a * b * c,
}
AIMS = {
    "constraint cost <= 70": lambda cost, fails: np.where(cost <= 70, fails, np.inf),
    "constraint reliability >= 0.98\nminimize cost": lambda cost, fails: np.where(fails <= 0.02, cost, np.inf),
    "minimize cost + 900 * unreliability": lambda cost, fails: cost + 900 * fails,
}


def drawn(seed):
    """A model, and the least objective on a fine grid of its designs."""
    chance = random.Random(seed)
    system, aim = list(SYSTEMS)[seed % 4], list(AIMS)[seed % 3]
    parts = [(name, chance.choice(list(COSTS)), chance.randint(5, 20) / 10) for name in "ABC"]
    lines = [
        f"component {name} {{ reliability in 0.5..0.99, cost(n, r) = {cost.format(a=a)} }}" for name, cost, a in parts
    ]
    grids, least = np.ix_(*[np.linspace(0.5, 0.99, 50)] * 3), math.inf
    for units in itertools.product((1, 2, 3), repeat=3):
        total = sum(COSTS[cost](a, n, r) for (_, cost, a), n, r in zip(parts, units, grids))
        fails = SYSTEMS[system](*((1 - r) ** n for n, r in zip(units, grids)))
        least = min(least, AIMS[aim](total, fails).min())
    return redlang.loads("\n".join([*lines, f"system {system}", "redundancy all in 1..3", aim])), least


@pytest.mark.parametrize("case", [PUBLISHED[place] for place in (0, 2, 3, 6)], ids=lambda case: case.name)
def test_published_problems_are_proven_at_their_best_known_values(case):
    result = redlang.solve(redlang.loads(case.text))
    assert (result.status, result.tolerance, result.unreliability) == ("optimal", 1e-4, close(case.unreliability, 1e-6))
    assert result.bound <= case.unreliability


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_grid_beats_the_design_though_costs_bend_step_and_fall(seed):
    model, least = drawn(seed)
    result = redlang.solve(model)
    assert result.status == "optimal"
    assert result.bound <= least and result.objective <= least * (1 + 1e-4)


class StopAfter(Stop):
    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    def is_set(self):
        self.polls -= 1
        return self.polls < 0


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_is_stopped_early_has_a_valid_bound(seed):
    model, least = drawn(seed)
    results = [Job(model, Request()).search(StopAfter(polls)) for polls in (2, 8, 30)]
    assert all(result.bound is None or result.bound <= least for result in results)
    assert any(result.status != "optimal" and result.bound is not None for result in results)


PAIR = """
component A { reliability in 0.6..0.999, cost(n, r) = n / (1 - r) }
component B { reliability in 0.6..0.999, cost(n, r) = 2 * n / (1 - r) }
path A, B
"""


def test_the_stored_values_keep_the_limit_in_fractions():
    result = redlang.solve(redlang.loads(f"{PAIR}constraint cost <= 30"))
    design = json.loads(json.dumps(result.to_dict()), parse_float=Fraction)["design"]
    cost = 1 / (1 - design["A"]["reliability"]) + 2 / (1 - design["B"]["reliability"])
    assert 30 - 1e-6 < cost <= 30


@pytest.mark.parametrize(("limit", "status"), [("7.5", "optimal"), ("7.4999", "infeasible")])
def test_a_budget_that_only_the_cheapest_values_could_meet(limit, status):
    assert redlang.solve(redlang.loads(f"{PAIR}constraint cost <= {limit}")).status == status


def test_a_target_that_the_budget_cannot_buy_is_infeasible():
    text = f"{PAIR}redundancy all in 1..2\nconstraint cost <= 30\nconstraint reliability >= 0.93"
    assert redlang.solve(redlang.loads(text)).status == "infeasible"


def test_least_cost_with_an_open_range_equals_the_closed_form():
    text = "component A { reliability in 0.2..0.9999, cost(n, r) = n / (1 - r) }\npath A\nredundancy A in 1..\n"
    result = redlang.solve(redlang.loads(f"{text}constraint unreliability <= 1e-6\nminimize cost"))
    assert (result.status, result.units, result.objective) == ("optimal", (14,), close(14 * 1e6 ** (1 / 14), 1e-7))


def test_a_choice_with_nothing_to_limit_it_takes_its_best_value():
    parts = "component A { reliability in 0.4..0.925 }\ncomponent B { unreliability = 0.1 }\n"
    result = redlang.solve(redlang.loads(f"{parts}system parallel(A, B)\nredundancy A in 0..150"))
    assert (result.status, result.unreliability) == ("optimal", close(0.1 * 0.075**150, 1e-4))


@pytest.mark.parametrize("solver", ["ea", "search", "enumerate", "pyomo"])
def test_a_solver_that_cannot_take_choices_says_so(solver):
    with pytest.raises(redlang.ModelError, match="does not take continuous choices"):
        redlang.solve(redlang.loads(f"{PAIR}constraint cost <= 30"), solver=solver)
