"""Importance, cuts and margins with copies, scenarios and negation."""

import math

import pytest
from helpers import close

import redlang
from redlang.probability import sensitivity

COPIED = """
component disk { %(disk)s }
component host { %(host)s }
component link { %(link)s }
block node = series(disk, host)
block site = series(node, link)
system site
redundancy disk in 2..4
redundancy node in 2..5 need 2
redundancy site in 2..3
"""
PLAIN = {name: f"unavailability = {q}, cost = {cost}" for name, q, cost in [("disk", 0.2, 1), ("host", 0.01, 5)]}
PLAIN["link"] = "unavailability = 1e-3, cost = 7"
KINDS = {
    "plain": (PLAIN, ""),
    "tested": ({name: f"failure_rate = {len(name)}e-5, test_interval = 1 y, cost = 2" for name in PLAIN}, ""),
    "shared draw": (PLAIN | {"host": "unavailability = q, cost = 5"}, "param q = uniform(0, 0.3)"),
    "demand": (PLAIN | {"disk": PLAIN["disk"] + ", capacity = 10"}, "demand 30 for 60%, 75 for 40%"),
}
DESIGN = {"disk": 2, "node": 3, "site": 2}


def pasted(fields):
    """The same design with each copy written out. Under a demand, a vote of two in three has no spelling."""
    lines = []
    for site in "12":
        for node in (site + each for each in "123"):
            lines += [f"component disk{node} {{ {fields['disk']}, units = 2 }}"]
            lines += [f"component host{node} {{ {fields['host']} }}", f"block n{node} = series(disk{node}, host{node})"]
        lines += [f"component link{site} {{ {fields['link']} }}"]
        lines += [f"block s{site} = series(atleast(2, n{site}1, n{site}2, n{site}3), link{site})"]
    return "\n".join([*lines, "system parallel(s1, s2)", ""])


@pytest.mark.parametrize("large", [10**9, 0])
@pytest.mark.parametrize("kind", ["plain", "tested", "shared draw"])
def test_importance_in_a_copy_is_as_if_the_copies_were_pasted(kind, large, monkeypatch):
    fields, rest = KINDS[kind]
    apart = redlang.evaluate(redlang.loads(pasted(fields) + rest)).importance
    monkeypatch.setattr(sensitivity, "_LARGE", large)
    found = redlang.evaluate(redlang.loads(COPIED % fields + rest), DESIGN).importance
    for name, twin in [("disk", "disk11"), ("host", "host23"), ("link", "link2")]:
        assert found[name] == pytest.approx(apart[twin], rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("grown", DESIGN)
def test_the_next_unit_gives_what_scoring_it_does(kind, grown):
    fields, rest = KINDS[kind]
    text = COPIED % fields + rest
    for name, ranged in [("disk", "2..4"), ("node", "2..5"), ("site", "2..3")]:
        text = text if name == grown else text.replace(ranged, str(DESIGN[name]))
    model = redlang.loads(text)
    before, after = (redlang.evaluate(model, DESIGN | {grown: DESIGN[grown] + more}) for more in (0, 1))
    step = before.margins.next_unit
    assert (step.component, step.uses) == (grown, {"cost": after.resources["cost"] - before.resources["cost"]})
    assert (step.unreliability, step.gain) == (
        close(after.unreliability),
        close(before.unreliability - after.unreliability),
    )


def test_members_are_single_points_only_in_a_block_without_a_spare_copy():
    text = (COPIED % PLAIN).replace("site in 2..3", "site in 1..3")
    alone, doubled = (redlang.evaluate(redlang.loads(text), DESIGN | {"site": sites}) for sites in (1, 2))
    assert dict(alone.single_points) == {"link": 0, "node": 1, "site": 0}
    assert dict(doubled.single_points) == {"site": 1}


def test_a_cut_is_averaged_as_a_whole():
    text = """param q = uniform(0, 0.2)
    event a { probability = q }
    event b { probability = q }
    event c { probability = 0.011 }
    top or(and(a, b), c)"""
    cuts = redlang.evaluate(redlang.loads(text)).cuts
    assert cuts == [(("a", "b"), close(0.04 / 3)), (("c",), close(0.011))]


def test_under_negation_importance_has_a_sign_and_cuts_are_left_out():
    text = "mission 1 h\nevent a { probability = 0.1 }\nevent b { failure_rate = 0.5 /h }\ntop and(a, not(b))"
    found = redlang.evaluate(redlang.loads(text)).to_dict()
    assert found["importance"]["b"] == {
        "birnbaum": close(-0.1),
        "criticality": close(1 - math.exp(0.5)),
        "risk_achievement_worth": 0,
        "risk_reduction_worth": close(math.exp(-0.5)),
    }
    assert found["left_out"].keys() == {"cuts", "single_points_of_failure", "curve", "mttf"}
    assert all("negation" in reason and key not in found for key, reason in found["left_out"].items())


def test_a_limit_on_the_frequency_binds():
    text = """component A { mtbf = 1000, mttr = 10, cost = 1 }
    system A
    redundancy A in 1..5
    constraint failure_frequency <= 1e-4
    constraint availability >= 0.9
    minimize cost"""
    assert redlang.evaluate(redlang.loads(text), [2]).to_dict()["binding"] == ["failure_frequency <= 1e-4"]


@pytest.mark.parametrize(("price", "binding"), [(10, []), (10_000, ["cost <= 2.5"])])
def test_with_a_price_on_failure_a_budget_binds_only_if_a_unit_would_pay(price, binding):
    text = "component A { reliability = 0.9, cost = 1 }\nsystem A\nredundancy A in 2..5\nconstraint cost <= 2.5\n"
    model = redlang.loads(f"{text}minimize cost + {price} * unreliability")
    assert redlang.evaluate(model, [2]).to_dict()["binding"] == binding


def test_mean_time_to_failure_under_a_demand():
    text = "mission 10 h\ncomponent A { mtbf = 600 h, capacity = 5, units = 3 }\nsystem A\ndemand 4 for 50%, 10 for 50%"
    assert redlang.evaluate(redlang.loads(text)).life.mttf == close((1100 + 500) / 2, 1e-7)


def test_an_analysis_that_is_too_large_is_left_out_with_the_reason(monkeypatch):
    monkeypatch.setattr(sensitivity, "MOST_CELLS", 1)
    found = redlang.evaluate(redlang.loads(COPIED % KINDS["tested"][0]), DESIGN).to_dict()
    assert found["left_out"].keys() == {"importance", "next_unit"}
    assert (found["next_unit"], "importance" in found) == (None, False)
