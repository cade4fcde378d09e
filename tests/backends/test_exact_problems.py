"""`exact` and `search` on problems built directly, against a truth table. Add `--models 5000` for the full set."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from exact_rig import StopAfter, core_first, cramped, forced, run_backend  # noqa: F401
from helpers import close
from redlang.backends.exact.jensen_bound import jensen_bound

import redlang
from redlang.lowering.lower import lower
from redlang.lowering.problem import Scenarios
from redlang.model import Blocks, Gate
from redlang.solving.stop import Stop


def drawn_gates(chance, size, fixed):
    """Gates that share inputs. Only the components in `fixed`, which have no choice, come under negation."""
    gates, pool = [], list(range(size))
    if fixed:
        gates += [Gate(1, (fixed[0],), kind="not"), Gate(1, tuple(fixed), kind="xor")]
        pool += [~0, ~1]
    chance.shuffle(pool)
    used = []
    while len(pool) > 1:
        inputs = [pool.pop(chance.randrange(len(pool))) for _ in range(min(len(pool), chance.randint(2, 3)))]
        shared = chance.sample(used, min(len(used), chance.choice([0, 1, 1, 2])))
        used += inputs
        gates.append(Gate(chance.randint(1, len(inputs + shared)), tuple(inputs + shared)))
        pool.append(~(len(gates) - 1))
    return Blocks(tuple(gates))


def drawn_problem(seed):
    chance, size = random.Random(seed), 4 + seed % 4
    fixed = [0, 1] if seed % 3 == 0 else []
    budgets = ["cost", "weight"][: chance.randint(1, 2)]
    lines = [
        f"component c{place} {{ unreliability = {chance.choice([0.4, 0.1, 0.003]) * chance.uniform(0.3, 1):.5f}, "
        f"cost = {chance.randint(1, 9)}, weight = {chance.randint(1, 9)} }}\n"
        f"redundancy c{place} in {'1..1' if place in fixed else chance.choice(['1..3', '1..3', '0..2'])}"
        for place in range(size)
    ]
    lines += [f"path c{place}, c{(place + 1) % size}" for place in range(size)]
    lines += [f"constraint {name} <= {9 * size + chance.randint(0, 10)}" for name in budgets]
    problem = replace(lower(redlang.loads("\n".join(lines))), structure=drawn_gates(chance, size, fixed), memo={})
    if count := chance.choice([0, 0, 2, 3, 20]):
        draws = np.random.default_rng(seed)
        weights, tables = draws.dirichlet(np.ones(count)), problem.tables
        fails = tables.fails[:, None] ** draws.uniform(0.3, 1.7, (len(tables.fails), count))
        order = np.lexsort((-fails @ weights, tables.owner))
        fails = fails[order]
        tables = tables._replace(
            works=1 - fails @ weights, fails=fails @ weights, use=tables.use[order], units=tables.units[order]
        )
        problem = replace(problem, tables=tables, scenarios=Scenarios(weights, 1 - fails, fails))
    return problem


def fails_in(blocks, working):
    state = dict(enumerate(working))
    for place, gate in enumerate(blocks.gates):
        count = sum(state[entry] for entry in gate.inputs)
        outcomes = {"atleast": count >= gate.need, "not": not count, "xor": (len(gate.inputs) - count) % 2 == 0}
        state[~place] = outcomes[gate.kind]
    return not state[~place]


def every_design(problem):
    """The use and unreliability of each design, summed over the states in which the system fails."""
    tables = problem.tables
    weights, works, fails = problem.scenarios or (np.ones(1), tables.works[:, None], tables.fails[:, None])
    designs = np.array(list(itertools.product(*map(problem.rows_of, range(problem.size)))))
    sides, total = np.array([fails[designs], works[designs]]), 0.0
    for working in itertools.product((0, 1), repeat=problem.size):
        if fails_in(problem.structure, working):
            total += sides[working, :, range(problem.size)].prod(axis=0) @ weights
    return tables.use[designs].sum(axis=1), total + np.zeros(len(designs))


def least_unreliability(problem):
    use, unreliability = every_design(problem)
    return unreliability[(use <= problem.limits.budget).all(axis=1)].min()


@pytest.fixture
def seeds(request):
    return range(request.config.getoption("--models") // 2)


def test_exact_and_search_reach_the_optimum_in_scenarios_and_under_negation(seeds):
    missed = 0
    for seed in seeds:
        problem = drawn_problem(seed)
        expected, outcome = least_unreliability(problem), run_backend("exact", problem)
        assert outcome.proven, seed
        assert problem.unreliability(outcome.rows) == close(expected), seed
        if seed % 4 == 0:
            missed += problem.unreliability(run_backend("search", problem).rows) != close(expected)
    assert missed <= len(seeds) // 50


def test_every_stage_is_sound_and_so_is_a_bound_after_an_early_stop(seeds, forced):  # noqa: F811
    for seed in seeds:
        problem, counter = drawn_problem(seed), StopAfter(10**9)
        expected, outcome = least_unreliability(problem), run_backend("exact", problem, counter)
        assert outcome.proven, seed
        assert problem.unreliability(outcome.rows) == close(expected), seed
        for polls in random.Random(seed).choices(range(10**9 - counter.polls + 1), k=2):
            early = run_backend("exact", problem, StopAfter(polls))
            assert early.bound <= expected * (1 + 1e-12), (seed, polls)
            assert not early.proven or problem.unreliability(early.rows) == close(expected), (seed, polls)


def test_jensens_bound_holds_and_is_seldom_far_off(seeds):
    shares = []
    for problem in map(drawn_problem, seeds[::4]):
        if least := least_unreliability(problem):
            shares.append(jensen_bound(problem, problem.smallest(), Stop()) / least)
    assert max(shares) <= 1
    assert np.median(shares) > 0.5
