"""What pictures say. That their labels fit is tested in a browser, with the pages."""

import itertools
import random
from xml.etree import ElementTree

import pytest

import redlang
from redlang.model import Blocks, Cuts, Network, Paths
from redlang.report.families import members_text
from redlang.report.pictures.path_sets import diagram_behind

RACKS = """
for i in 1..1000 {
  component server[i] { reliability = 0.99 }
  component pdu[i] { reliability = 0.999 }
  block rack[i] = series(pdu[i], server[i])
}
system atleast(990, rack[*])
redundancy server[*] in 1..2
"""


def labels(model, design=None):
    return [node.text for node in ElementTree.fromstring(redlang.draw(model, design)).findall(".//{*}text")]


def random_tree(seed, gates):
    """Gates share their inputs, and those that nothing else uses go to the top."""
    chance = random.Random(seed)
    names, unused = [f"e{place}" for place in range(gates)], set()
    lines = [f"event {name} {{ probability = 0.01 }}" for name in names]
    for place in range(gates):
        inputs = chance.sample(names[-2 * gates // 3 :] + names[:3], chance.randint(3, 4))
        kind = chance.choice(["and(", "or(", "vote(2, "])
        lines.append(f"gate g{place} = {kind}{', '.join(dict.fromkeys(inputs))})")
        names.append(f"g{place}")
        unused = unused - set(inputs) | {f"g{place}"}
    return redlang.loads("\n".join([*lines, f"top or({', '.join(sorted(unused))})"]))


def test_a_thousand_like_racks_are_one_with_its_count_and_an_odd_one_stands_apart():
    model = redlang.loads(RACKS)
    assert [text for text in labels(model) if "[" in text] == [
        "rack[1..1000]: 1,000 like this in parallel",
        "pdu[1]",
        "server[1]",
    ]
    shown = labels(model, "server[7]=2")
    assert {"rack[1..6], [8..1000]: 999 like this in parallel", "server[7]", "2 units", "990/1,000"} <= set(shown)


@pytest.mark.parametrize("seed", range(8))
def test_a_small_tree_is_drawn_whole_however_its_gates_are_shared(seed):
    model = random_tree(seed, 12)
    gates = model.structure.gates
    events = {model.components[entry].name for gate in gates for entry in gate.inputs if entry >= 0}
    assert events | {gate.name for gate in gates if gate.name} <= set(labels(model))


def test_a_large_tree_is_folded():
    shown = labels(random_tree(0, 1000))
    assert len(shown) < 500 and any(text.startswith("A diamond") for text in shown)


def test_gates_copies_causes_and_capacities_are_named():
    assert {"overflow", "2 of 3", "hit by blackout", "p = 0.1"} <= set(labels(redlang.load("tank_overflow")))
    assert "region: 3 copies" in labels(redlang.load("regions"), "region=3")
    assert {"capacity 20 each", "Demand: 3 levels from 24 to 48"} <= set(labels(redlang.load("generating_plant")))


def works(structure, up):
    if isinstance(structure, Paths):
        return any(set(members) <= up for members in structure.sets)
    if isinstance(structure, Cuts):
        return all(set(members) & up for members in structure.sets)
    if isinstance(structure, Blocks):
        states = []
        for gate in structure.gates:
            states.append(sum(states[~entry] if entry < 0 else entry in up for entry in gate.inputs) >= gate.need)
        return states[-1]
    reached = {structure.terminals[0]}
    for _, link in itertools.product(structure.nodes, structure.links):
        is_reached = link.tail in reached or (link.two_way and link.head in reached)
        if is_reached and set(structure.components_of(link)) <= up:
            reached |= {link.tail, link.head}
    return set(structure.terminals) <= reached


@pytest.mark.parametrize("form", [Paths, Cuts])
def test_the_diagram_behind_any_sets_works_in_the_same_states(form):
    chance = random.Random(1)
    for _ in range(150):
        sets = form(tuple(tuple(chance.sample(range(6), chance.randint(2, 3))) for _ in range(chance.randint(1, 5))))
        diagram = diagram_behind(sets)
        for state in itertools.product((False, True), repeat=6):
            up = set(itertools.compress(range(6), state))
            assert works(diagram, up) == works(sets, up), sets


def test_the_bridges_paths_are_drawn_as_the_bridge():
    diagram = diagram_behind(redlang.load("bridge").structure)
    assert isinstance(diagram, Network) and (len(diagram.nodes), len(diagram.links)) == (4, 5)


@pytest.mark.parametrize(
    ("names", "text"),
    [
        ("a[3] a[1] a[2] a[7]", "a[1..3], [7]"),
        ("a[1,1] a[1,2] a[2,1] a[2,2]", "a[1..2,1..2]"),
        ("a[1,1] a[1,2] a[2,2]", "a[1,1] and 2 more"),
        ("a[1] a[3] a[5] a[7] a[9]", "a[1] and 4 more"),
        ("a[1] b[2]", "a[1] and 1 more"),
    ],
)
def test_a_range_of_members_is_shown_only_if_it_is_just_those(names, text):
    assert members_text(names.split()) == text
