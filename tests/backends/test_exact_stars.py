"""The star search on small networks, against a sum over every state of the links."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from exact_rig import StopAfter, run_backend
from helpers import close
from redlang.backends.exact import levels, proof
from redlang.backends.exact.stars import search
from trees import published_topologies

import redlang
from redlang.lowering.lower import lower


@pytest.fixture
def stars_alone(monkeypatch):
    """Counts the searches that begin, and cuts them into many tasks."""
    begun, start = [], search.StarSearch._start
    monkeypatch.setattr(search.StarSearch, "_start", lambda *given: begun.append(start(*given)))
    for name, value in {"_LEAST_POSITIONS": 0, "_LEAST_TIGHTNESS": -np.inf, "_TASK_WORK": 0, "_ROUNDS": 20}.items():
        monkeypatch.setattr(search, name, value)
    monkeypatch.setattr(proof, "_ANNEALING_SHARE", 0)
    monkeypatch.setattr(levels, "_MOST_COMBINATIONS", 0)
    return begun


def drawn_network(seed):
    """The text, and each design's cost and unreliability."""
    chance, nodes = random.Random(seed), 4 + seed % 2
    ring = [(node, (node + 1) % nodes) for node in range(nodes)]
    chords = [pair for pair in itertools.combinations(range(nodes), 2) if not {pair, pair[::-1]} & set(ring)]
    links = ring + chance.sample(chords, 2) + chance.sample(ring, seed % 3 == 0)
    terminals = chance.sample(range(nodes), chance.choice([3, nodes, nodes]))
    fails = np.array([chance.choice([0.1, 0.1, 0.02, 0.3]) for _ in links])
    costs, most = [chance.randint(1, 30) for _ in links], [chance.choice([1, 1, 2]) for _ in links]
    lines = [
        f"component l{place} {{ unreliability = {fails[place]}, cost = {costs[place]} }}\n"
        f"redundancy l{place} in 0..{most[place]}"
        for place in range(len(links))
    ]
    lines.append(f"network connects {', '.join(f'n{node}' for node in terminals)} {{")
    lines += [f"l{place}: n{tail} -- n{head}" for place, (tail, head) in enumerate(links)]
    designs = np.array(list(itertools.product(*(range(count + 1) for count in most))))
    down, unreliability = fails**designs, np.zeros(len(designs))
    for working in itertools.product((False, True), repeat=len(links)):
        graph = nx.Graph(itertools.compress(links, working))
        graph.add_nodes_from(terminals)
        if not nx.node_connected_component(graph, terminals[0]).issuperset(terminals):
            unreliability += np.where(working, 1 - down, down).prod(axis=1)
    return "\n".join([*lines, "}"]), designs @ costs, unreliability


def test_it_finds_the_cheapest_and_the_most_reliable_network(request, stars_alone):
    seeds = range(request.config.getoption("--models") // 6)
    for seed in seeds:
        text, cost, unreliability = drawn_network(seed)
        budget = int(cost.max() * random.Random(seed).uniform(0.55, 0.9))
        best = unreliability[cost <= budget].min()
        target = min(0.9, best * (1 + 1e-7))
        problem = lower(redlang.loads(f"{text}\nconstraint cost <= {budget}\nconstraint unreliability <= {target}"))
        if problem.contradiction or best > target:
            continue
        outcome = run_backend("exact", problem)
        assert outcome.proven, seed
        assert problem.unreliability(outcome.rows) == close(best), seed
        for polls in range(0, 30, 7):
            assert run_backend("exact", problem, StopAfter(polls)).bound <= best * (1 + 1e-12), (seed, polls)
        result = redlang.solve(redlang.loads(f"{text}\nconstraint unreliability <= {target}\nminimize cost"), "exact")
        assert (result.status, result.objective) == ("optimal", cost[unreliability <= target].min()), seed
    assert len(stars_alone) > len(seeds)


@pytest.mark.parametrize(("text", "cost"), [case[1:] for case in published_topologies() if case[0] < 9], ids=range(8))
def test_published_topologies_are_proven(text, cost):
    result = redlang.solve(redlang.loads(text))
    assert (result.status, result.objective) == ("optimal", cost)
