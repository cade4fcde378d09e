"""The paths that only large or entangled structures take: the race of orders, a full store, and modules written out."""

import itertools
import math
import random

import numpy as np
import pytest
from helpers import close

from redlang.model import Blocks, Gate, ModelError, caps
from redlang.structure import programs, race
from redlang.structure.cut_width import narrowed
from redlang.structure.diagram import system_odds
from redlang.structure.layers import layers_of
from redlang.structure.logic import Construction
from redlang.structure.modular import blocks_diagram
from redlang.structure.sifting import sifted


def entangled(chance, size, count):
    """Gates that each take the one before, so that all count."""
    gates = []
    for place in range(count):
        inputs = (*chance.sample(range(size), 2), *[~(place - 1), ~chance.randrange(place or 1)] * (place > 0))
        gates.append(Gate(chance.randint(2, 3) if place else 1, inputs, kind=chance.choice(["atleast"] * 5 + ["xor"])))
    return Blocks(tuple(gates))


def by_truth_table(blocks, fails):
    up, outputs = np.array(list(itertools.product([False, True], repeat=len(fails)))), []
    for gate in blocks.gates:
        working = np.sum([outputs[~entry] if entry < 0 else up[:, entry] for entry in gate.inputs], axis=0)
        outputs.append(working >= gate.need if gate.kind == "atleast" else (len(gate.inputs) - working) % 2 == 0)
    return np.where(up, 1 - fails, fails).prod(axis=1)[~outputs[-1]].sum()


def pairs(count):
    """Component `i` in parallel with `count + i`, all in series: as wide as 2^count in the order of their numbers."""
    return Blocks((*(Gate(1, (place, count + place)) for place in range(count)), Gate(count, (*range(-count, 0),))))


def test_every_stage_of_the_race_gives_the_truth(monkeypatch):
    for name, work in {"_FIRST_WORK": 50, "_WORK_PER_STEP": 0, "_COSTLY_WORK": 100, "_HARD_WORK": 300}.items():
        monkeypatch.setattr(race, name, work)
    for seed in range(12):
        monkeypatch.setattr(race, "_RACE_WORK", 400 if seed % 2 else 10**6)
        chance = random.Random(seed)
        blocks, fails = entangled(chance, 13, 25), np.array([chance.random() for _ in range(13)])
        assert system_odds(blocks_diagram(blocks), 1 - fails, fails)[1] == close(by_truth_table(blocks, fails), 1e-12)


def test_a_full_store_is_cleared_of_garbage_until_that_no_longer_helps(monkeypatch):
    blocks, fails = entangled(random.Random(1), 15, 40), np.linspace(0.1, 0.7, 15)
    program, outcomes = programs.for_blocks(blocks, list(range(15))), set()
    for nodes in (4000, 8000, 12_000, 16_000, 24_000, 32_000):
        monkeypatch.setattr(caps, "DIAGRAM_NODES", nodes)
        construction = Construction(program)
        if construction.advance(10**9):
            assert system_odds(construction.diagram(), 1 - fails, fails)[1] == close(by_truth_table(blocks, fails))
        outcomes.add((construction.is_stuck, construction._collected_at >= 0))
    assert {(True, True), (False, True)} <= outcomes


def test_annealing_brings_together_what_belongs_together():
    sizes = []
    for order in (list(range(20)), narrowed(pairs(10), list(range(20)))):
        construction = Construction(programs.for_blocks(pairs(10), order))
        assert construction.advance(10**6)
        sizes.append(construction.diagram().size)
    assert sizes == [2**11 - 2, 20]


def test_sifting_keeps_the_system_and_never_widens_it():
    go_on = np.zeros(1, np.int64)
    for seed in range(40):
        chance = random.Random(seed)
        blocks, fails = entangled(chance, 9, chance.randint(1, 12)), np.array([chance.random() for _ in range(10)])
        layers = layers_of(blocks_diagram(blocks), 10)
        diagram = sifted(layers, chance.choice([0, 500, 10**6]), go_on)
        assert system_odds(diagram, 1 - fails, fails)[1] == close(by_truth_table(blocks, fails), 1e-12), seed
        assert layers_of(diagram, 10).first[-1] <= layers.first[-1], seed
    construction = Construction(programs.for_blocks(pairs(10), list(range(20))))
    construction.advance(10**6)
    assert sifted(layers_of(construction.diagram(), 20), 10**8, go_on).size == 20


def test_ten_thousand_components_in_nested_votes():
    chance, gates = random.Random(0), []
    fails = np.array([chance.uniform(0.01, 0.3) for _ in range(10_000)])
    pool = list(enumerate(fails))
    while len(pool) > 2:
        entries, chances = zip(*(pool.pop(chance.randrange(len(pool))) for _ in range(3)))
        gates.append(Gate(need := chance.choice([1, 3, 3, 2]), entries))
        states = (up for up in itertools.product([0, 1], repeat=3) if sum(up) < need)
        pool.append((-len(gates), sum(math.prod(abs(works - q) for works, q in zip(up, chances)) for up in states)))
    diagram = blocks_diagram(Blocks((*gates, Gate(1, (pool[0][0], pool[1][0])))))
    assert system_odds(diagram, 1 - fails, fails)[1] == close(pool[0][1] * pool[1][1])


def test_modules_too_large_to_write_out_are_refused(monkeypatch):
    monkeypatch.setattr(caps, "DIAGRAM_NODES", 1000)
    votes = [Gate(10, tuple(range(20 * place, 20 * place + 20))) for place in range(7)]
    with pytest.raises(ModelError, match="too entangled"):
        blocks_diagram(Blocks((*votes, Gate(4, tuple(range(-7, 0))))))
