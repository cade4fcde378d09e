"""Each step of lowering, against the model in fractions."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import close

import redlang
from redlang.lowering.dominance import undominated
from redlang.lowering.frequency import critical_chances
from redlang.lowering.lower import lower
from redlang.lowering.quantities import quantities_of
from redlang.lowering.ranges import Ranges, stated_limits
from redlang.solving.scoring import score

FORMULAS = ["3 * n", "2^n", "30 * n - 5 * (n - 1)", "9 * n^0.7", "n + exp(n / 4)", "(n - 4)^2 + 1", "7 * ceil(n / 3)"]


def pair(first, second, rest):
    parts = f"component A {{ reliability = 0.7, cost(n) = {first} }}\n"
    parts += f"component B {{ reliability = 0.8, cost(n) = {second} }}"
    return redlang.loads(f"{parts}\npath A, B\n{rest}")


def design_of(model, *units):
    return tuple(component.filled_with(0, count) for component, count in zip(model.components, units))


def all_rows(problem):
    return itertools.product(*map(problem.rows_of, range(problem.size)))


@pytest.mark.parametrize(
    ("constraint", "budgets", "couplings"),
    [
        ("2 * cost + units(A)^2 <= 30", 1, 0),
        ("cost == 12", 2, 0),
        ("cost >= units(B)", 1, 0),
        ("cost * units(A) <= 30", 0, 1),
        ("sqrt(cost) <= 5", 0, 1),
    ],
)
def test_a_sum_over_components_is_a_budget_and_anything_else_is_coupled(constraint, budgets, couplings):
    quantities = quantities_of(pair("3 * n", "2^n", f"redundancy all in 1..4\nconstraint {constraint}"))
    assert (len(quantities.budgets), len(quantities.couplings)) == (budgets, couplings)


def test_the_parts_of_a_column_add_up_to_the_constraint():
    model = pair("2^n", "9 * n^0.7", "redundancy all in 1..4\nconstraint 2 * cost + units(A)^2 - 5 <= 80 - units(B)")
    quantities = quantities_of(model)
    for units in itertools.product(range(1, 5), repeat=2):
        design = design_of(model, *units)
        total = sum(usages[0].at(filling) for usages, filling in zip(quantities.usages, design))
        assert quantities.budgets[0].limit - total == close(score(model, design).checks[0].slack, 1e-15)


@pytest.mark.parametrize("constraint", ["cost <= 150", "cost * units(A) <= 400"])
@pytest.mark.parametrize("first", FORMULAS)
def test_closed_ranges_hold_every_design_that_fits(first, constraint):
    model = pair(first, "4 * n", f"redundancy all in 1..70\nconstraint {constraint}")
    ranges = Ranges(model, quantities_of(model))
    ranges.close(stated_limits(quantities_of(model)))
    fitting = [units for units in range(1, 71) if not score(model, design_of(model, units, 1)).broken]
    assert max(fitting) <= ranges.most[0][0] <= max(fitting) + 1


@pytest.mark.parametrize(("first", "second"), [("0.1 * n", "0.2 * n"), ("3 * 2^n", "n^0.5"), ("exp(n)", "1e-9 * n")])
def test_stored_amounts_keep_just_the_designs_that_the_model_keeps(first, second):
    limit = "0.7" if "0.1" in first else "60"
    model = pair(first, second, f"redundancy A in 1..60\nredundancy B in 1..9\nconstraint cost <= {limit}")
    problem = lower(model)
    kept = {
        tuple(filling.units for filling in problem.design(rows)) for rows in all_rows(problem) if problem.fits(rows)
    }
    designs = itertools.product(range(1, 12), range(1, 10))
    assert kept == {units for units in designs if not score(model, design_of(model, *units)).broken}


@pytest.mark.parametrize("first", FORMULAS)
def test_a_ceiling_keeps_the_cheapest_design_and_resolves_its_cost(first):
    model = pair(
        first, "7 * (n + exp(n / 4))", "redundancy all in 1..150\nconstraint reliability >= 0.999\nminimize cost"
    )
    scores = (score(model, design_of(model, *units)) for units in itertools.product(range(1, 12), repeat=2))
    problem = lower(model)
    values = (problem.value(rows) for rows in all_rows(problem) if problem.is_feasible(rows))
    assert min(values) == close(min(scored.objective for scored in scores if not scored.broken), 3e-10)


@pytest.mark.parametrize("first", [*FORMULAS, "exp(n)", "0.001 * exp(n / 4)", "n^n", "20 * log(n + 1)", "exp(n) / n"])
def test_an_open_range_gives_the_same_least_cost_as_a_closed_one(first):
    aim = "constraint reliability >= 0.9999\nminimize cost"
    closed, opened = (redlang.solve(pair(first, "4 * n", f"redundancy all in 1..{end}\n{aim}")) for end in (30, ""))
    assert (opened.status, opened.units) == ("optimal", closed.units)


def test_a_long_ladder_ends_where_more_units_no_longer_matter():
    text = (
        "component A { reliability = 0.5, beta = 0.01, cost = 1 }\npath A\nredundancy A in 1..\nconstraint cost <= 1e9"
    )
    problem = lower(redlang.loads(text))
    assert len(problem.tables.fails) < 100
    assert problem.tables.fails[-1] == close(1 - 0.5**0.01, 1e-12)


def test_a_count_past_the_end_of_a_cut_ladder_gives_way_to_its_last_row():
    model = pair("n / 1e6", "20 * n", "redundancy all in 1..\nconstraint cost <= 70")
    problem = lower(model)
    assert problem.rows_for(design_of(model, 5000, 2))[0] == problem.rows_of(0)[-1] < 100


def test_a_ladder_is_not_cut_where_a_limit_asks_for_more_units():
    model = pair("n", "n", "redundancy all in 1..300\nconstraint cost <= 500\nconstraint units(A) >= 280")
    assert lower(model).design(lower(model).tables.first[1:] - 1)[0].units >= 280


COPIES = """
component disk { reliability = 0.9, cost = 2 }
component board { option plain { reliability = 0.95, cost = 3 }, option good { reliability = 0.99, cost = 7 } }
component link { reliability = 0.97, cost = 1 }
block node = series(disk, board)
system series(node, link)
redundancy disk, link in 1..3
redundancy node in 2..4 need 2
constraint cost <= 40
"""
POOL = """
component small { availability = 0.95, capacity = 40, cost = 3 }
component large { availability = 0.9, capacity = 90, cost = 5 }
component feed { availability = 0.99, capacity = 70, cost = 2 }
system series(parallel(small, large), feed)
redundancy all in 1..3
demand 130 for 30%, 60 for 70%
constraint cost <= 22
"""
MIXED = """
component P {
  weight(n) = 10 + n
  option a { reliability = 0.9, cost = 1 }, option b { reliability = 0.95, cost = 2 }
  option c { reliability = 0.99, cost = 5, weight = 1 }
}
path P
redundancy P in 1..4 mixed
constraint cost <= 11
constraint weight <= 13
"""


def every_design(model):
    def fillings(component):
        fewest, most = component.unit_range(component.options[0])
        counts = itertools.product(range(most + 1), repeat=len(component.options))
        allowed = (each for each in counts if component.mixed or sum(each) == max(each))
        return [redlang.model.Filling(each) for each in allowed if fewest <= sum(each) <= most]

    return itertools.product(*map(fillings, model.components))


@pytest.mark.parametrize("text", [COPIES, POOL, MIXED], ids=["copies", "pool", "mixed"])
def test_rows_mean_what_the_model_says_and_match_or_beat_every_design(text):
    model = redlang.loads(text)
    problem, offered = lower(model), []
    for rows in filter(problem.fits, all_rows(problem)):
        scored = score(model, problem.design(rows))
        assert not scored.broken and problem.unreliability(rows) == close(scored.unreliability, 1e-12)
        assert tuple(problem.rows_for(problem.design(rows))) == rows
        offered.append((scored.resources["cost"], scored.unreliability))
    for scored in (score(model, design) for design in every_design(model)):
        cost, fails = scored.resources["cost"], scored.unreliability * (1 + 1e-12)
        assert scored.broken or any(own[0] <= cost and own[1] <= fails for own in offered)


def test_undominated_rows_are_those_that_no_other_beats():
    chance = np.random.default_rng(1)
    keys, match = chance.integers(0, 5, (200, 3)).astype(float), chance.integers(0, 2, (200, 1)).astype(float)
    beats = (keys[:, None] <= keys).all(axis=2) & (match == match.T)
    strictly = beats & (~beats.T | (np.arange(200)[:, None] < np.arange(200)))
    assert sorted(undominated(keys, match)) == list(np.flatnonzero(~strictly.any(axis=0)))


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("constraint cost <= 4", "no design keeps 'cost <= 4'"),
        ("constraint reliability >= 0.999", "still at least 0.0347"),
        ("constraint reliability >= 1", "no failure at all"),
    ],
)
def test_plain_contradictions_need_no_search(rest, words):
    assert words in lower(pair("3 * n", "2^n", f"redundancy all in 1..3\n{rest}")).contradiction


def test_critical_chances_are_birnbaums_importance():
    problem, chance = lower(redlang.load("bridge")), random.Random(3)
    fails = np.array([chance.random() for _ in range(5)])

    def reliability(place, works):
        states = (state for state in itertools.product((0, 1), repeat=5) if state[place] == works)
        surviving = (state for state in states if problem.diagram.survives(np.array(state) == 0))
        return sum(math.prod(abs(state[i] - Fraction(fails[i])) for i in range(5) if i != place) for state in surviving)

    expected = [close(reliability(place, 1) - reliability(place, 0)) for place in range(5)]
    assert list(critical_chances(problem.layers, 1 - fails[:, None], fails[:, None])[:, 0]) == expected


def test_a_choice_that_helps_by_failing_is_refused_by_name_inside_copies_too():
    events = "".join(f"event {name} {{ probability = 0.1, cost = 1 }}\n" for name in "ab")
    for copies in ("", "redundancy g in 1..2"):
        text = f"{events}gate g = and(a, not(b))\ntop or(g)\nredundancy b in 1..2\n{copies}\nconstraint cost <= 9"
        with pytest.raises(redlang.ModelError, match="'b' can help the system by failing"):
            lower(redlang.loads(text))
