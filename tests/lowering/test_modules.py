import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from deep_models import deep_model
from helpers import close

import redlang
from redlang.lowering.lower import lower
from redlang.lowering.modules import Table, module_table, priced_curve, reduced
from redlang.lowering.problem import Scenarios
from redlang.model import Blocks, Gate
from redlang.structure.gates import coalesced, independent_gates


def blocks_of(model):
    return Blocks(tuple(Gate(need, tuple(inputs)) for need, inputs in model.gates))


def works(blocks, state):
    values = []
    for gate in blocks.gates:
        inputs = [state[entry] if entry >= 0 else values[~entry] for entry in gate.inputs]
        by_kind = {"atleast": sum(inputs) >= gate.need, "not": not any(inputs), "xor": inputs.count(False) % 2 == 0}
        values.append(by_kind[gate.kind])
    return values[-1]


def every_pick(blocks, tables):
    """`[pick, scenario]` unreliability and `[pick, column]` use."""
    picks = np.indices([len(table.use) for table in tables]).reshape(len(tables), -1)
    fails = np.zeros((picks.shape[1], tables[0].fails.shape[1]))
    for state in itertools.product((True, False), repeat=len(tables)):
        if not works(blocks, state):
            fails += np.prod([table[not up][rows] for table, up, rows in zip(tables, state, picks)], axis=0)
    return fails, sum(table.use[rows] for table, rows in zip(tables, picks))


@pytest.mark.parametrize(("scenarios", "budgets", "matched"), [(1, 1, 0), (1, 2, 0), (3, 1, 0), (1, 1, 1), (1, 0, 0)])
def test_a_module_table_matches_or_beats_every_pick_that_fits(scenarios, budgets, matched):
    for seed in range(15):
        model, chance = deep_model(seed, shared=seed % 3 / 4, most_designs=300), np.random.default_rng(seed)
        blocks, tables = blocks_of(model), []
        for rows in chance.integers(1, 4, len(model.options)):
            fails = chance.uniform(0, 0.6, (rows, scenarios))
            tables.append(Table(1 - fails, fails, chance.integers(-2, 9, (rows, budgets + matched)).astype(float)))
        fails, use = every_pick(blocks, tables)
        room = use[chance.integers(len(use)), :budgets] + 2
        module = module_table(blocks, dict(enumerate(tables)), room)
        found, held = module.table, module.member_rows(np.arange(len(module)))
        picked = np.ravel_multi_index([held[place] for place in range(len(tables))], [len(t.use) for t in tables])
        assert found.fails == pytest.approx(fails[picked], rel=1e-12)
        assert found.works == pytest.approx(1 - fails[picked], abs=1e-12)
        assert (found.use == use[picked]).all()
        assert (found.use[:, :budgets] <= room).all()
        fits = (use[:, :budgets] <= room).all(axis=1)
        as_good = (found.fails <= fails[fits, None] * (1 + 1e-12)).all(axis=2)
        as_good &= (found.use[:, :budgets] <= use[fits, None, :budgets]).all(axis=2)
        as_good &= (found.use[:, budgets:] == use[fits, None, budgets:]).all(axis=2)
        assert as_good.any(axis=1).all(), seed


@pytest.mark.parametrize("need", [1, 2, 3])
@pytest.mark.parametrize("dearest", [300, 2**45])
def test_long_tables_under_one_budget_give_exactly_the_pareto_rows(need, dearest):
    chance, blocks, tables = np.random.default_rng(need), Blocks((Gate(need, (0, 1, 2)),)), []
    for rows in (70, 40, 25):
        fails = np.sort(10 ** chance.uniform(-6, 0, (rows, 1)), axis=0)[::-1]
        tables.append(Table(1 - fails, fails, np.sort(chance.integers(0, dearest, (rows, 1)), axis=0).astype(float)))
    fails, use = (side[:, 0] for side in every_pick(blocks, tables))
    expected = []
    for cost, value in sorted(zip(use, fails)):
        if cost <= 2 * dearest and (not expected or value < expected[-1][1]):
            expected.append((cost, value))
    found = module_table(blocks, dict(enumerate(tables)), np.array([2.0 * dearest])).table
    assert list(zip(found.use[:, 0], found.fails[:, 0])) == [(cost, close(value)) for cost, value in expected]
    assert module_table(blocks, dict(enumerate(tables)), np.array([2.0 * dearest]), len(expected) - 1) is None


@pytest.mark.parametrize("need", [1, 2])
def test_dense_tables_give_exactly_the_pareto_rows(need):
    chance, blocks, tables = np.random.default_rng(need), Blocks((Gate(need, (0, 1)),)), []
    for rows in (250, 400):
        fails = np.exp(-np.cumsum(chance.exponential(0.02, (rows, 1)), axis=0))
        tables.append(Table(1 - fails, fails, np.cumsum(chance.integers(1, 4, (rows, 1)), axis=0).astype(float)))
    fails, use = (side[:, 0] for side in every_pick(blocks, tables))
    least = np.full(int(use.max()) + 1, np.inf)
    np.minimum.at(least, use.astype(int), fails)
    costs = [cost for cost in range(1, 1001) if least[cost] < least[:cost].min()]
    found = module_table(blocks, dict(enumerate(tables)), np.array([1000.0])).table
    assert list(zip(found.use[:, 0], found.fails[:, 0])) == [(cost, close(least[cost])) for cost in costs]


def test_the_hulls_of_deep_models_hold_the_least_priced_design():
    for seed in range(30):
        model = replace(deep_model(seed, shared=0.2, resources=1, least_cost=False, most_designs=3000), budgets=[None])
        fails, use = model.designs()
        price = int((1 + use.max()) * 10 ** (seed % 4))
        problem = lower(redlang.loads(f"{model.text}\nminimize u0 + {price} * unreliability"))
        curve = priced_curve(problem)
        least = min(map(problem.value, curve.rows(np.arange(len(curve.cost)))))
        assert least == close((use[:, 0] + price * fails).min()), seed


def test_coalescing_keeps_the_structure_and_modules_are_independent():
    for seed in range(60):
        model, chance = deep_model(seed, shared=0.5, most_designs=500), random.Random(seed)
        gates = [
            chance.choice([gate] * 8 + [Gate(0, gate.inputs, kind="xor"), Gate(0, gate.inputs[:1], kind="not")])
            for gate in blocks_of(model).gates
        ]
        blocks = Blocks(tuple(gates))
        simpler = coalesced(blocks)
        for state in itertools.product((True, False), repeat=len(model.options)):
            assert works(simpler, state) == works(blocks, state), seed
        under = []
        for gate in simpler.gates:
            under.append(set(gate.inputs).union(*(under[~entry] for entry in gate.inputs if entry < 0)))
        for number, is_independent in enumerate(independent_gates(simpler)):
            outside = [
                gate for other, gate in enumerate(simpler.gates) if other != number and ~other not in under[number]
            ]
            assert is_independent == all(under[number].isdisjoint(gate.inputs) for gate in outside), seed


def test_inputs_with_the_same_parents_become_one_subsystem():
    parts = "\n".join(f"component {name} {{ reliability = 0.9, cost = 1 }}" for name in "abcde")
    system = "system atleast(2, series(a, b, c), series(a, d, b), e)\nredundancy all in 1..3\nconstraint cost <= 10"
    reduction = reduced(lower(redlang.loads(f"{parts}\n{system}")), most_rows=5)
    assert sorted(sorted(places) for places, _ in reduction.contents) == [[0, 1], [2], [3], [4]]


@pytest.mark.parametrize("has_scenarios", [False, True])
def test_a_reduced_problem_has_the_same_designs_at_best(has_scenarios):
    shrunk = 0
    for seed in range(25):
        model, chance = deep_model(seed, shared=0.3, least_cost=False, most_designs=3000), np.random.default_rng(seed)
        problem = lower(redlang.loads(model.text))
        if has_scenarios:
            fails = problem.tables.fails[:, None] * chance.uniform(0.2, 1, (len(problem.tables.fails), 2))
            problem = replace(problem, scenarios=Scenarios(np.array([0.3, 0.7]), 1 - fails, fails))
        reduction = reduced(problem, most_rows=(8, 300)[seed % 2])
        small = reduction.problem
        shrunk += small.size < problem.size
        for _ in range(10):
            rows = chance.integers(small.tables.first[:-1], small.tables.first[1:])
            original = reduction.original_rows(rows)
            assert small.unreliability(rows) == close(problem.unreliability(original))
            assert (small.loads(rows) == problem.loads(original)).all()
            assert small.design(rows) == problem.design(original)
            original = chance.integers(problem.tables.first[:-1], problem.tables.first[1:])
            if problem.fits(original) and not has_scenarios:
                rows = reduction.reduced_rows(original)
                assert small.unreliability(rows) <= problem.unreliability(original) * (1 + 1e-12), seed
                assert (small.loads(rows) <= problem.loads(original)).all()
    assert shrunk > 15
