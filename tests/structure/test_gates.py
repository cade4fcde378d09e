import itertools
import random
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import close

from redlang.model import Blocks, Gate, Link, Location, ModelError, Network
from redlang.structure.build import diagram_of
from redlang.structure.coherence import helping_by_failing, require_coherent
from redlang.structure.diagram import system_odds
from redlang.structure.minimal_sets import minimal_cuts, minimal_paths
from redlang.structure.products import disjoint_products


def system_of(structure):
    return SimpleNamespace(structure=structure, structure_location=Location("test"))


def random_gates(chance, size, kinds):
    gates = []
    for place in range(chance.randint(1, 12)):
        kind = chance.choice(kinds)
        entries = [*range(size), *range(-place, 0), *list(range(-place, 0)[:2]) * 2]
        inputs = chance.choices(entries, k=1 if kind == "not" else chance.choice([0, 1, 2, 2, 2, 3, 3, 3, 4, 5]))
        need = chance.choice([1, len(inputs)] * 4 + [chance.randint(0, len(inputs) + 1)])
        gates.append(Gate(need, tuple(inputs), kind=kind))
    return Blocks(tuple(gates))


def works_when(blocks, up):
    outputs = []
    for gate in blocks.gates:
        working = sum(outputs[~entry] if entry < 0 else up[entry] for entry in gate.inputs)
        failed = len(gate.inputs) - working
        outputs.append({"atleast": working >= gate.need, "not": failed == 1, "xor": failed % 2 == 0}[gate.kind])
    return outputs[-1]


@pytest.mark.parametrize("kinds", [["atleast"], ["atleast"] * 5 + ["not", "not", "xor"]])
def test_random_gates_agree_with_their_truth_tables(kinds):
    seen = set()
    for seed in range(600):
        chance = random.Random(seed)
        size = chance.randint(1, 7)
        system, fails = system_of(random_gates(chance, size, kinds)), np.array([chance.random() for _ in range(size)])
        table = {up: works_when(system.structure, up) for up in itertools.product([False, True], repeat=size)}
        failing = sum(np.where(up, 1 - fails, fails).prod() for up, works in table.items() if not works)
        helpers = [
            place
            for place in range(size)
            if any(works > table[*up[:place], True, *up[place + 1 :]] for up, works in table.items())
        ]
        terms = disjoint_products(system, of_failure=True)
        assert system_odds(diagram_of(system), 1 - fails, fails)[1] == close(failing, 1e-12), seed
        assert sum((1 - fails)[list(up)].prod() * fails[list(down)].prod() for up, down in terms) == close(failing)
        assert helping_by_failing(system) == helpers, seed
        assert helping_by_failing(system, [0, 2]) == [place for place in helpers if place in (0, 2)]
        seen.add((frozenset(table.values()), bool(helpers)))
    assert len(seen) == 3 + ("not" in kinds)


def test_the_minimal_sets_of_a_constant():
    negation = Gate(1, (0,), kind="not")
    always, never = (diagram_of(system_of(Blocks((negation, Gate(need, (0, ~0)))))) for need in (1, 2))
    assert (minimal_paths(always), minimal_cuts(always)) == ([()], [])
    assert (minimal_paths(never), minimal_cuts(never)) == ([], [()])


def test_what_needs_coherence_is_refused_by_name():
    with pytest.raises(ModelError, match="minimal cuts mean nothing under negation"):
        require_coherent(system_of(Blocks((Gate(1, (0, 1), kind="xor"),))), "minimal cuts")


def test_a_cause_stops_all_the_links_that_it_hits():
    links = (Link(0, 1, 0, False, (3,)), Link(0, 1, 1, False, (3,)), Link(0, 1, 2, False))
    diagram = diagram_of(system_of(Network(("s", "t"), (None, None), links, (0, 1))))
    assert minimal_cuts(diagram) == [(2, 3), (0, 1, 2)]
