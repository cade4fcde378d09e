"""Copies, gates and causes, against values worked out by hand."""

import pytest
from helpers import close
from short_models import AB, model_of, only_error, unreliability

import redlang

FLOOD = AB + "event flood { probability = 0.05 };"
PAIR = "block pair = series(A, B);"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (AB + PAIR + "system pair; redundancy pair in 2", 0.28**2),
        (AB + PAIR + "system pair; redundancy pair in 3 need 2", 0.28**3 + 3 * 0.28**2 * 0.72),
        (AB + PAIR + "system pair; redundancy pair in 3 need floor(n / 2) + 1", 0.28**3 + 3 * 0.28**2 * 0.72),
        (AB + "block a = A; block b = series(a, B); system b; redundancy a, b in 2", (1 - 0.99 * 0.8) ** 2),
        (AB + "top and(A, B)", 0.02),
        (AB + "top or(A, B)", 0.28),
        (AB + "top xor(A, B)", 0.26),
        (AB + "top and(A, not(B))", 0.08),
        (FLOOD + "top vote(3, all)", 0.001),
        (AB + "block both = parallel(A, B); top or(both)", 0.02),
        (FLOOD + "cause flood hits A; path A; path B", 0.2 * (1 - 0.9 * 0.95)),
        (FLOOD + "cause flood hits all; cut A, B", 1 - 0.98 * 0.95),
        (FLOOD + "cause flood hits A; network from s to t { A: s -- t, B: s -- t }", 0.2 * (1 - 0.9 * 0.95)),
        (FLOOD + "cause flood hits B; network from s to B { A: s -- B }", 1 - 0.72 * 0.95),
        (FLOOD + "cause flood hits A; system A; redundancy A in 2", 1 - 0.99 * 0.95),
        (FLOOD + "cause flood hits a; block a = A; system parallel(a, series(A, B))", 1 - 0.9 * 0.99),
        (FLOOD + "cause flood hits B; cause B hits A; system A", 1 - 0.72 * 0.95),
        (FLOOD + PAIR + "cause flood hits pair; system pair; redundancy pair in 2", 1 - (1 - 0.28**2) * 0.95),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_unreliability(text, expected):
    assert unreliability(text) == close(expected)


def test_copies_multiply_resources_and_follow_the_components():
    text = AB + "block a = A; block b = series(a, B); system b; redundancy a, A in 2; redundancy b in 3"
    evaluation = redlang.evaluate(model_of(text))
    assert [(name, entry["units"]) for name, entry in evaluation.design.items()] == [
        ("A", 2), ("B", 1), ("a", 2), ("b", 3),
    ]  # fmt: skip
    assert evaluation.resources == {"cost": 3 * (2 * 2 * 1 + 2)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (AB + PAIR + "system series(pair, A); redundancy pair in 2", "'A' is both inside the copies of 'pair'"),
        (AB + PAIR + "block b = B; system series(pair, b); redundancy pair, b in 2", "'B' is both inside"),
        (AB + PAIR + "system pair; redundancy pair in 2 mixed", "cannot be mixed"),
        (AB + PAIR + "system pair; constraint units(pair) <= 2", "without copies"),
        (FLOOD + PAIR + "system pair; redundancy pair in 2; cause flood hits A", "inside the copies of 'pair'"),
        (FLOOD + "path A, B; cause flood hits flood", "itself"),
        (AB + PAIR + "system pair; cause pair hits A", "is a block"),
        (
            "for i in 1..2100 { event e[i] { probability = 0.1 }; cause e[i] hits e[i - 1] };"
            "event e[0] { probability = 0.1 }; cut e[*]",
            "expand to more than",
        ),
        (AB + "system and(A, B)", "speaks of failure"),
        (AB + "top atleast(1, A, B)", "vote(k"),
        (AB + "top not(A, B)", "exactly one"),
        (AB + "top vote(3, A, B)", "from 1 to 2"),
        (AB + "gate g = or(A, B)", "'top g'"),
        (AB + "top or(A, B); demand 3", "on a fault tree"),
        (AB + "network from s to t { A: s -- t }; demand 3", "on a network"),
    ],
    ids=lambda value: value[-40:],
)
def test_what_has_no_one_meaning_is_refused(text, cause):
    assert cause in only_error(text)
