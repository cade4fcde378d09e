"""Loops, families and defaults say the same as the statements that they stand for."""

import pytest
from helpers import close
from short_models import AB, errors, model_of, only_error, unreliability

from redlang.model import Chance, Repaired

THREE = "for i in 1..3 { component s[i] { unreliability = i / 10 } };"
GRID = "for i in 1..2 { for j in i..3 { component c[i, j] { unreliability = (i + j) / 10 } } };"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (THREE + "system parallel(s[*])", 0.006),
        (THREE + "system series(all)", 1 - 0.9 * 0.8 * 0.7),
        (THREE + "cut s[*]", 0.006),
        (THREE + "for i in 1..2 { path s[i], s[i + 1] }", 1 - 0.8 * 0.97),
        (THREE + "system series(s[*]); redundancy s[*] in 2", 1 - 0.99 * 0.96 * 0.91),
        (THREE + "network connects n[*] { for i in 1..3 { s[i]: n[i] -- n[i + 1] } }", 1 - 0.9 * 0.8 * 0.7),
        (THREE + "block b[0] = s[1]; for i in 1..2 { block b[i] = parallel(b[i - 1], s[i + 1]) }; system b[2]", 0.006),
        (GRID + "system parallel(c[2, *])", 0.4 * 0.5),
        (GRID + "system parallel(c[*, 2])", 0.3 * 0.4),
        ("for i in 1..2 { param q[i] = i / 4; component s[i] { unreliability = q[3 - i] } }; system s[1]", 0.5),
    ],
)
def test_a_family_has_the_meaning_of_its_members(text, expected):
    assert unreliability(text) == close(expected)


def test_members_are_named_by_their_indices_in_order():
    assert list(model_of(GRID + "path all").places) == ["c[1,1]", "c[1,2]", "c[1,3]", "c[2,2]", "c[2,3]"]


def test_an_override_reaches_bounds_and_indexed_params():
    text = "param k = 2; for i in 1..k { param r[i, 1] = 0.5; component s[i] { reliability = r[i, 1] } }; path s[*]"
    model = model_of(text, params={"k": 3, "r[3, 1]": 0.25})
    assert [part.options[0].life.works for part in model.components] == [0.5, 0.5, 0.25]


def test_each_turn_names_its_own_constraint():
    model = model_of(THREE + "path all; for i in 1..2 { constraint most: units(s[i]) <= i }")
    assert [limit.name for limit in model.limits] == ["most[1]", "most[2]"]


def test_an_error_in_a_loop_is_given_once_with_its_turn():
    (error,) = errors("for i in 1..500 {; for j in 1..2 {;component s[i, j] { reliability = 0.3 * i };};};path s[*]")
    assert error.message == "reliability must be between 0 and 1, not 1.2 (where i = 4, j = 1)"
    assert str(error.location) == "<string>:3:35"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (THREE + "path s[4]", "runs from s[1] to s[3]"),
        (THREE + "path t[*]", "unknown family"),
        (THREE + "system s[*]", "is a list"),
        (THREE + "path s[3 / 2]", "whole number"),
        (THREE + "path all; constraint cost <= 1; defaults { weight = 1 }", "unknown name 'cost'"),
        ("for i in 1..3 { component s { reliability = 0.5 } }; path s", "a name of its own"),
        (AB + "path A; for i in 1..2 { mission 3 }", "cannot repeat"),
        (AB + "path A; for i in 1..2 { for i in 1..2 { path B } }", "outer loop"),
        ("for i in 1..1e9 { component s[i] { reliability = 0.5 } }; path all", "limit of 500,000"),
        (AB + "for i in 1..1e4 { for j in 1..1e4 { for k in 1..1e4 { path A } } }", "limit of 500,000"),
        (AB + "for i in 1..1e5 { path " + "A, " * 1000 + "B }", "limit of 500,000"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_wrong_loop_or_family_is_one_error(text, cause):
    assert cause in only_error(text)


def test_a_default_is_passed_over_where_it_has_no_meaning():
    model = model_of(
        "defaults { mtbf = 100, mttr = 8, crews = 2, cost = 1 }; component A { availability = 1, cost = 5 };"
        "component B { failure_rate = 2 }; component C {}; path all; maximize availability"
    )
    options = [part.options[0] for part in model.components]
    assert [option.life for option in options[:2]] == [Chance(1), Repaired(2, 8, 2)]
    assert 1 / options[2].life.rate == 100
    assert [option.per_unit["cost"] for option in options] == [5, 1, 1]


def test_a_redundancy_statement_overrides_default_units():
    model = model_of(AB + "defaults { units = 2 }; path all; redundancy B in 1..4")
    assert [part.redundancy for part in model.components] == [(2, 2), (1, 4)]


@pytest.mark.parametrize("neighbour", ["mod(i, 3) + 1", "mod(i - 2, 3) + 1"])
def test_mod_closes_a_ring_in_either_direction(neighbour):
    two_of_three_fail = 0.1 * 0.2 + 0.1 * 0.3 + 0.2 * 0.3 - 2 * 0.006
    assert unreliability(THREE + f"for i in 1..3 {{ path s[i], s[{neighbour}] }}") == close(two_of_three_fail)
