import itertools
import math
import random
from fractions import Fraction

import pytest
from helpers import close

import redlang

SYSTEMS = {
    "series(c0, c1, c2, c3)": lambda up: all(up),
    "series(c0, parallel(c1, series(c2, c3)))": lambda up: up[0] and (up[1] or (up[2] and up[3])),
    "atleast(3, c0, c1, c2, c3)": lambda up: sum(up) >= 3,
}


def plant(seed):
    """Four repairable components, and each design's cost, unavailability and frequency in fractions."""
    chance, system = random.Random(seed), list(SYSTEMS)[seed % 3]
    parts = [(chance.randint(200, 3000), chance.choice([1, 8, 300]), chance.randint(1, 30)) for _ in range(4)]
    lines = [
        f"component c{i} {{ mtbf = {up}, mttr = {down}, cost = {cost} }}" for i, (up, down, cost) in enumerate(parts)
    ]
    designs = []
    for units in itertools.product((1, 2, 3), repeat=4):
        fails = [Fraction(down, up + down) ** n for (up, down, _), n in zip(parts, units)]
        unavailability = frequency = Fraction(0)
        for state in itertools.product((True, False), repeat=4):
            if not SYSTEMS[system](state):
                weight = math.prod(1 - q if works else q for q, works in zip(fails, state))
                # The system is restored as often as it fails: by any repair that brings it back.
                cures = [i for i in range(4) if SYSTEMS[system]([*state[:i], True, *state[i + 1 :]])]
                unavailability += weight
                frequency += weight * sum(Fraction(units[i], parts[i][1]) for i in cures)
        designs.append((sum(n * cost for n, (*_, cost) in zip(units, parts)), unavailability, frequency))
    return "\n".join([*lines, f"system {system}", "redundancy all in 1..3", ""]), designs


@pytest.mark.parametrize("seed", range(9))
def test_a_price_on_failure_gives_the_least_sum(seed):
    text, designs = plant(seed)
    price = 10 ** (2 + seed % 5)
    result = redlang.solve(redlang.loads(f"{text}minimize 7 + cost + {price} * unavailability"))
    least = min(7 + cost + price * fails for cost, fails, _ in designs)
    assert (result.status, result.objective, result.bound) == ("optimal", close(least), close(least))


def test_a_heuristic_takes_a_price_on_failure_and_claims_nothing():
    text, designs = plant(0)
    result = redlang.solve(redlang.loads(f"{text}minimize cost + 1e4 * unavailability"), solver="ea")
    least = min(cost + 10**4 * fails for cost, fails, _ in designs)
    assert (result.status, result.bound, result.objective) == ("feasible", None, close(least, 0.05))


@pytest.mark.parametrize("seed", range(9))
def test_a_limit_on_the_frequency_is_kept_at_least_cost_and_at_best_availability(seed):
    text, designs = plant(seed)
    limit = f"{float(sorted(design[2] for design in designs)[5 + 7 * seed]) * 1.000001:.8e}"
    allowed = [design for design in designs if design[2] <= Fraction(limit)]
    text += f"constraint failure_frequency <= {limit}\n"
    cost, fails, _ = min(allowed)
    cheapest = redlang.solve(redlang.loads(f"{text}minimize cost"))
    assert (cheapest.status, cheapest.objective, cheapest.unreliability) == ("optimal", cost, close(fails))
    best = redlang.solve(redlang.loads(f"{text}constraint cost <= {cost + 12}"))
    assert (best.status, best.unreliability) == ("optimal", close(min(u for c, u, _ in allowed if c <= cost + 12)))
    assert redlang.solve(redlang.loads(f"{text}constraint cost <= {cost - 1}")).status == "infeasible"


@pytest.mark.parametrize("solver", ["auto", "exact", "enumerate"])
def test_of_two_designs_whose_irrational_costs_tie_the_more_reliable_wins(solver):
    parts = "".join(
        f"component {name} {{ reliability = {r}, cost(n) = sqrt(2) * n }}\n" for name, r in zip("AB", (0.7, 0.8))
    )
    text = f"{parts}path A, B\nredundancy all in 1..9\nconstraint reliability >= 0.98\nminimize cost"
    meeting = ((a + b, 1 - (1 - 0.3**a) * (1 - 0.2**b)) for a in range(1, 10) for b in range(1, 10))
    units, fails = min(pair for pair in meeting if pair[1] <= 0.02)
    result = redlang.solve(redlang.loads(text), solver=solver)
    assert (result.status, sum(result.units), result.unreliability) == ("optimal", units, close(fails))


def test_units_that_buy_nothing_are_not_fitted_and_those_that_do_are():
    dear = "".join(f"component t{i} {{ reliability = 0.9, cost = 1e6 }}\n" for i in range(3))
    cheap = "component fuse { reliability = 0.99, cost = 1 }\ncomponent idle { reliability = 0.5, cost = 1 }\n"
    system = "path t0, t1, t2, fuse\npath t0, t1, t2, fuse, idle\nredundancy all in 1..\nconstraint cost <= 9.5e6"
    result = redlang.solve(redlang.loads(dear + cheap + system))
    assert (result.status, result.unreliability) == ("optimal", close(1 - 0.999**3, 1e-11))
    assert result.design["fuse"]["units"] <= 8 and result.design["idle"]["units"] == 1


def test_a_sample_of_uncertain_values_proves_nothing():
    params = "".join(f"param q{i} = uniform(0.01, 0.2)\n" for i in range(9))
    parts = "".join(f"component c{i} {{ unreliability = q{i // 2}, cost = 1 }}\n" for i in range(18))
    model = redlang.loads(f"{params}{parts}system series(all)\nredundancy c0, c1 in 1..3\nconstraint cost <= 20")
    result = redlang.solve(model)
    assert (result.status, result.bound, result.units[:2]) == ("feasible", None, (2, 2))
    assert any("sample" in note for note in result.notes)
