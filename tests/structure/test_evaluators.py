import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from helpers import close, grid_links, series_model
from random_models import random_structure, unreliability_of

import redlang
from redlang.lowering.evaluators import evaluator_for, unreliability
from redlang.structure.build import diagram_of
from redlang.structure.minimal_sets import minimal_cuts, minimal_paths
from redlang.structure.products import disjoint_products
from redlang.structure.symbolic import expression


def components(fails):
    return [f"component c{place} {{ unreliability = {fail} }}" for place, fail in enumerate(fails)]


def random_system(seed):
    chance = random.Random(seed)
    fails = [Fraction(chance.randint(1, 9), 10 ** chance.randint(1, 6)) for _ in range(chance.randint(2, 7))]
    while True:
        text, works = random_structure(chance, len(fails))
        if not works((False,) * len(fails)):
            return fails, text, works


def scored(lines):
    return redlang.evaluate(redlang.loads("\n".join(lines))).unreliability


def test_appendix_a_gives_the_papers_seven_terms():
    terms = disjoint_products(redlang.load("network7"), of_failure=False)
    paper = "R1R2R3 R1Q2R4R7 R1R2Q3R4R7 Q1R5R6R7 R1Q2Q4R5R6R7 R1R2Q3Q4R5R6R7 Q1R2R3R4R5R6Q7"
    listed = sum(sympy.prod(sympy.Symbol(term[at : at + 2]) for at in range(0, len(term), 2)) for term in paper.split())
    complements = {sympy.Symbol(f"Q{n}"): 1 - sympy.Symbol(f"R{n}") for n in range(1, 8)}
    assert len(terms) <= 7
    assert sympy.expand((expression(terms) - listed).subs(complements)) == 0


@pytest.mark.parametrize(("kind", "count"), [("formula", 25), ("diagram", 300)])
def test_both_evaluators_equal_brute_force_in_fractions(kind, count):
    for seed in range(count):
        fails, text, works = random_system(seed)
        model, down = redlang.loads("\n".join([*components(fails), text])), np.array(fails, float)
        assert unreliability(evaluator_for(model, kind), 1 - down, down) == close(unreliability_of(works, fails), 1e-13)


def test_minimal_paths_and_cuts_equal_their_definition():
    for seed in range(100):
        fails, text, works = random_system(seed)
        diagram, places = diagram_of(redlang.loads("\n".join([*components(fails), text]))), range(len(fails))
        subsets = [members for size in range(len(fails) + 1) for members in itertools.combinations(places, size)]
        for found, up in ((minimal_paths(diagram), True), (minimal_cuts(diagram), False)):
            enough = [
                members for members in subsets if works(tuple((place in members) == up for place in places)) == up
            ]
            assert found == [one for one in enough if not any(set(other) < set(one) for other in enough)], seed


def test_paths_cuts_blocks_and_a_network_give_one_answer():
    for seed in range(60):
        fails, text, _ = random_system(seed)
        parts = components(fails)
        diagram = diagram_of(redlang.loads("\n".join([*parts, text])))
        paths, cuts = (
            [[f"c{place}" for place in members] for members in listed(diagram)]
            for listed in (minimal_paths, minimal_cuts)
        )
        routes = [
            ["s", *(f"n{index}_{step}" for step in range(len(path) - 1)), "t"] for index, path in enumerate(paths)
        ]
        links = [
            f"{name}: {tail} -> {head}"
            for path, route in zip(paths, routes)
            for name, tail, head in zip(path, route, route[1:])
        ]
        forms = [
            [f"path {', '.join(path)}" for path in paths],
            [f"cut {', '.join(cut)}" for cut in cuts],
            ["system series(" + ", ".join(f"parallel({', '.join(cut)})" for cut in cuts) + ")"],
            ["network from s to t {", *links, "}"],
        ]
        assert {scored(parts + form) for form in forms} == {scored([*parts, text])}, seed


# Corner to corner with links of reliability 0.9, as computed by graphillion 2.1.
GRIDS = {
    2: 0.9639,
    3: 0.9725021714069999,
    4: 0.9750463495770658,
    5: 0.9755565895053692,
    6: 0.975644995285163,
    7: 0.9756591210232964,
    8: 0.9756612644820716,
}


@pytest.mark.parametrize("side", GRIDS)
def test_a_grid_with_its_links_shuffled(side):
    links = [f"c{place}: n{tail} -- n{head}" for place, (tail, head) in enumerate(grid_links(side))]
    random.Random(side).shuffle(links)
    network = [f"network from n0 to n{side**2 - 1} {{", *links, "}"]
    assert scored(components([0.1] * len(links)) + network) == close(1 - GRIDS[side])


def test_ten_thousand_in_series_need_no_recursion():
    evaluation = redlang.evaluate(redlang.loads(series_model(10_000, "reliability = 0.9999")))
    assert evaluation.reliability == close(Fraction(9999, 10000) ** 10_000)
    assert len(evaluation.single_points) == 10_000


def test_a_long_chain_of_blocks_needs_no_recursion():
    blocks = [f"block b{place} = series(b{place - 1}, c{place})" for place in range(1, 3000)]
    lines = [*components([1e-9] * 3000), "block b0 = c0", *blocks, "system b2999"]
    assert scored(lines) == close(1 - (1 - Fraction(1, 10**9)) ** 3000)


def test_a_diagram_past_the_node_limit_is_refused(monkeypatch):
    monkeypatch.setattr("redlang.model.caps.DIAGRAM_NODES", 3000)
    chance = random.Random(1)
    paths = ["path " + ", ".join(f"c{place}" for place in chance.sample(range(40), 4)) for _ in range(150)]
    with pytest.raises(redlang.ModelError, match=r"<string>:41:1: .*3,000 nodes"):
        scored(components([0.1] * 40) + paths)
