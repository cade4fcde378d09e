"""Each row of docs/combinations.md is true: a model shows it, and just those that the row names refuse that model."""

import re

import pytest

from random_models.refusals import REFUSALS
from redlang.solving import registry

REPAIRED = "mtbf = 1000, mttr = 10"
TESTED = "mtbf = 1e5, test_interval = 1 y"
CHOSEN = "reliability in 0.5..0.9, weight(n, r) = n * r"
TWO = "option a { mtbf = 900 }, option b { mtbf = 800 }"
MIXED = "system series(A, B)\nredundancy A in 1..2 mixed"
COPIED = "block b = series(A)\nredundancy b in 1..2"
SERIES = "system series(A, B)\nredundancy all in 1..2"
STEADY = "\nmaximize availability"
OFTEN = "\nconstraint failure_frequency <= 1"


def model(fields="reliability = 0.9", rest="", structure=SERIES):
    """Two components, both with these fields."""
    return "".join(f"component {name} {{ cost = 1, {fields} }}\n" for name in "AB") + f"{structure}\n{rest}\n"


# By some of the row's words.
EXAMPLES = {
    "both inside": model(structure=f"{COPIED}\nsystem series(b, A, B)"),
    "only one of them": model(structure=f"{COPIED}\nsystem b\ncause B hits A"),
    "are alike": model(structure=f"{COPIED} mixed\nsystem series(b, B)"),
    "has no defined meaning with test": model(f"{TESTED}, strategy = cold"),
    "go with standby": model(f"{REPAIRED}, strategy = cold, capacity = 1", "demand 1" + STEADY),
    "needs a life": model("reliability = 0.9, strategy = cold"),
    "unlike spares": model(f"{TWO}, strategy = cold", "mission 9", MIXED),
    "without repair": model("mtbf = 900, strategy = cold, beta = 0.1", "mission 9"),
    "when it is repaired": model(f"{REPAIRED}, strategy = cold, switch = 0.9", STEADY),
    "exponential life": model(
        "lifetime = weibull(shape = 2, scale = 90), strategy = warm, dormancy = 0.1", "mission 9"
    ),
    "Weibull shape": model("lifetime = weibull(shape = uniform(1, 2), scale = 90), strategy = cold", "mission 9"),
    "not Erlang": model("lifetime = erlang(shape = 2, rate = 0.01), parts = 2, strategy = cold", "mission 9"),
    "crews has no": model(f"{TESTED}, mttr = 8, crews = 1"),
    "cannot have crews": model(f"{TWO}, mttr = 8, crews = 1", STEADY, MIXED),
    "gives an availability": model(TESTED, "mission 9\nmaximize reliability"),
    "on a fault tree": model("reliability = 0.9, capacity = 1", "demand 1", "top or(A, B)"),
    "on a network": model(
        "reliability = 0.9, capacity = 1", "demand 1", "network from s to t { A: s -- t\nB: s -- t }"
    ),
    "'atleast'": model(
        "reliability = 0.9, capacity = 1", "component C { reliability = 0.9 }\ndemand 1", "system atleast(2, A, B, C)"
    ),
    "count twice": model("reliability = 0.9, capacity = 1", "demand 1", "system parallel(A, series(A, B))"),
    "go with repair": model(f"{REPAIRED}, capacity = 1", "demand 1\nmission 9\nmaximize reliability"),
    "how much each": model("reliability = 0.9, capacity = 1", "demand 1"),
    "capacities and a demand": model("reliability = 0.9, capacity = 1", "demand 1"),
    "average over time": model(TESTED),
    "mean over a draw": model("unreliability = q", "param q = uniform(0, 0.2)"),
    "can be uncertain": model("reliability = 0.9, weight = uniform(1, 2)", "constraint weight <= 9"),
    "take scenarios": model(TESTED, "constraint cost <= 3"),
    "model with a demand": model(f"{CHOSEN}, capacity = 1", "demand 1\nconstraint weight <= 2"),
    "inside a copied": model(CHOSEN, "constraint weight <= 2", f"{COPIED}\nsystem series(b, B)"),
    "not a plain sum": model(CHOSEN, "constraint weight * cost <= 5"),
    "held to a value": model(CHOSEN, "constraint weight == 1"),
    "chosen from a range": model("option a { reliability in 0.5..0.9 }, option b { reliability = 0.9 }", "", MIXED),
    "mtbf or failure_rate can": model("mtbf = 900, mttr in 1..2", STEADY),
    "take continuous": model(CHOSEN, "constraint weight <= 2"),
    "must be a sum": model(rest="minimize cost * unreliability"),
    "is no objective": model(REPAIRED, "minimize cost + 9 * failure_frequency"),
    "under a limit": model("mtbf in 900..2000, mttr = 8", OFTEN + STEADY),
    "under negation": model(REPAIRED, OFTEN + STEADY, "top xor(A, B)"),
    "a rise in": model(f"{REPAIRED}, capacity = 2", "demand 1 for 50%, 3 for 50%" + OFTEN + STEADY),
    "solver that proves": model(REPAIRED, OFTEN + STEADY),
    "by failing": model(structure="top or(not(A), B)\nredundancy all in 1..2"),
    "differ in need": model("option a { reliability = 0.8, need = 2 }, option b { reliability = 0.9 }", "", MIXED),
    "differ in parts": model(
        "weight(n) = n^2, option a { reliability = 0.8, parts = 2 }, option b { reliability = 0.9 }",
        "constraint weight <= 9",
        MIXED,
    ),
}


def test_each_example_has_its_row():
    assert len(EXAMPLES) == len(REFUSALS)


@pytest.mark.parametrize(("row", "words"), [*zip(REFUSALS, EXAMPLES)], ids=[*EXAMPLES])
def test_a_row_is_true(row, words, cli, tmp_path):
    assert words in row.words
    (tmp_path / "model.red").write_text(EXAMPLES[words], encoding="utf-8")

    def refuses(command, *arguments):
        ran = cli(command, "model.red", *arguments)
        assert ran.code == 0 or (ran.code == 2 and row.words in " ".join(ran.err.split())), ran.err
        return ran.code == 2

    named = set(re.findall(r"`([\w-]+)`", row.by))
    solvers = {name for name, _ in registry.working()}
    assert refuses("eval") == (row.by == "Every command")
    if row.by == "Every command":
        assert cli("run", "model.red").code == 2
    elif row.by == "Searches":
        assert refuses("run")
    elif named <= solvers:
        refusing = {name for name in solvers if refuses("run", "--solver", name)}
        assert refusing == (solvers - named if row.by.startswith("All solvers but") else named)
    else:
        assert refuses(*named)
        assert not refuses("run")
