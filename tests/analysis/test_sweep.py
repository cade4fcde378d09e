import csv
import re
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import close

import redlang
from redlang.analysis.sweep import run_sweep
from redlang.analysis.sweep_values import values_of
from redlang.solving.progress import Progress
from redlang.solving.request import Request

MODEL = """
param q = 0.1
param budget = 6
component A { unreliability = q, cost = 1 }
component B { unreliability = 0.1, cost = 1 }
path A, B
redundancy all in 1..5
constraint cost <= budget
"""
CHANCES = [0.001, 0.03, 0.1, 0.5]


def unreliability(q, units):
    return float(1 - (1 - Fraction(str(q)) ** units[0]) * (1 - Fraction(1, 10) ** units[1]))


def best_units(q):
    return min(((count, 6 - count) for count in range(1, 6)), key=lambda units: unreliability(q, units))


@pytest.mark.parametrize("workers", [1, 2])
def test_designs_changes_and_losses_are_those_of_a_brute_force(workers):
    sweep, best = redlang.sweep(redlang.loads(MODEL), "q", CHANCES, workers=workers), list(map(best_units, CHANCES))
    assert [(point.status, point.units) for point in sweep.points] == [("optimal", units) for units in best]
    assert [change.after for change in sweep.changes] == [at for at in (1, 2, 3) if best[at] != best[at - 1]]
    losses = {
        units: [unreliability(q, units) / unreliability(q, own) - 1 for q, own in zip(CHANCES, best)] for units in best
    }
    assert [kept.losses for kept in sweep.designs] == [pytest.approx(own) for own in losses.values()]
    assert sweep.one_design.worst_loss == close(min(map(max, losses.values())))


def test_designs_break_even_where_their_objectives_cross_or_a_limit_gives_way():
    text = "param p = 1\ncomponent A { reliability = 0.9, cost = 3 }\nsystem A\nredundancy A in 1..2\n"
    # 3 + p / 10 = 6 + p / 100
    priced = redlang.sweep(redlang.loads(text + "minimize cost + p * unreliability"), "p", [10, 100])
    limited = redlang.sweep(redlang.loads(text + "constraint cost <= p"), "p", [10, 4])
    assert [float(sweep.changes[0].break_even) for sweep in (priced, limited)] == [close(100 / 3, 0.003), 6]
    assert redlang.sweep(limited.model, "p", [4, 6]).changes[0].break_even is None


def test_a_design_is_ruled_out_where_it_breaks_a_limit_and_other_overrides_stay():
    sweep = redlang.sweep(redlang.loads(MODEL, {"q": 0.5}), "budget=1..4")
    assert [point.units for point in sweep.points] == [None, (1, 1), (2, 1), (3, 1)]
    assert [kept.fails_at for kept in sweep.designs] == [[], [1], [1, 2]]
    assert sweep.one_design.objectives == [None, *[close(0.55)] * 3]


@pytest.mark.parametrize(
    ("given", "points", "texts"),
    [
        ("10..14", None, "10|11|12|13|14"),
        ("0..1", 5, "0|0.25|0.5|0.75|1"),
        ("1e-6..1e-4 /h", None, "1e-6 /h|2e-6 /h|5e-6 /h|1e-5 /h|2e-5 /h|5e-5 /h|0.0001 /h"),
        ("1 d..72 h", 3, "1 d|2 d|3 d"),
        ("90%..99%", 2, "90%|99%"),
        ("max(1, 2), 3 y", None, "max(1, 2)|3 y"),
        (range(3), None, "0|1|2"),
    ],
)
def test_the_values_of_a_range_or_a_list(given, points, texts):
    assert "|".join(setting.text for setting in values_of(given, points, lambda _: True).settings) == texts


def test_a_param_that_counts_gets_whole_values_and_may_change_the_structure():
    text = "param k = 1\nfor i in 1..k { component c[i] { reliability = 0.5 } }\nsystem parallel(c[*])"
    sweep = redlang.sweep(redlang.loads(text), "k=1..3")
    assert [point.unreliability for point in sweep.points] == [0.5, 0.25, 0.125]
    assert sweep.one_design is None


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ("budgit=1..3", "did you mean 'budget'"),
        ("budget", "one param and its values"),
        ("budget=", "from 1 to 1,000 values"),
        ("budget=5..2", "runs backwards"),
        ("budget=1..", "two ends"),
        ("budget=1 h..2 /h", "one kind"),
        ("q=0.5,2", "with q = 2"),
    ],
)
def test_bad_values_are_refused_before_any_solving(cli, over, message):
    Path("m.red").write_text(MODEL)
    ran = cli("sweep", "m.red", "--over", over)
    assert (ran.code, ran.out, message in ran.err) == (2, "", True), ran.err


def test_the_terminal_json_and_csv_agree(cli):
    Path("m.red").write_text(MODEL)
    command = ["sweep", "m.red", "--over", "q=" + ",".join(map(str, CHANCES))]
    expected = [close(unreliability(q, best_units(q))) for q in CHANCES]
    described = cli(*command, "--json", "--csv", "out.csv").json
    assert [(point["value"], point["unreliability"]) for point in described["points"]] == list(zip(CHANCES, expected))
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [(float(row["q"]), float(row["unreliability"])) for row in rows] == list(zip(CHANCES, expected))
    assert re.search(r"0.03 0.1 0.030[45]\d* A 2 -> 3; B 4 -> 3", cli(*command).prose)


def test_tables_given_from_python_stay_through_a_sweep():
    rows = [{"component": "A", "reliability": 0.9, "cost": 1}]
    text = 'param b = 1\ncomponents from "t"\nsystem A\nredundancy A in 1..\nconstraint cost <= b'
    sweep = redlang.sweep(redlang.loads(text, tables={"t": rows}), "b", [1, 2])
    assert [point.unreliability for point in sweep.points] == [close(0.1), close(0.01)]


def test_progress_counts_the_values():
    class Watched(Progress):
        def __setattr__(self, name, value):
            seen.extend([value] * (name == "done"))
            super().__setattr__(name, value)

    seen = []
    run_sweep(redlang.loads(MODEL), "q", CHANCES, None, Request(), Watched())
    assert list(dict.fromkeys(seen)) == [0, 1, 2, 3, 4]
