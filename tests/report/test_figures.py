"""What reports say of each kind of model. Expected values are by hand."""

import csv
from pathlib import Path

import pytest
from helpers import close

from redlang.report.numbers import time_text

REPAIRED = "component A { mtbf = 990 h, mttr = 10 h, cost = 1 }\nsystem A\nredundancy A in 1..2\nmaximize availability"
TESTED = "component A { failure_rate = 0.12 /y, test_interval = 1 y }\nsystem A"
LOADED = "component A { unavailability = 0.1, capacity = 5, units = 2 }\nsystem A\ndemand 8"
UNCERTAIN = "component A { unreliability = uniform(0, 0.2) }\nsystem A\nconstraint unreliability <= 0.15"
PRICED = "component A { reliability = 0.9, cost = 1 }\nsystem A\nredundancy A in 1..\nminimize cost + 50*unreliability"
CHOSEN = """component A { reliability in 0.5..0.99, cost(n, r) = 10 * n * r }
system A
constraint cost <= 8"""
NEGATED = "event a { probability = 0.1 }\nevent b { probability = 0.2 }\ngate g = and(a, not(b))\ntop g"
SAMPLED = """for i in 1..2 { component c[i] { unreliability = (a + b + c + d + e + f + g + h) / 8 } }
system parallel(c[*])
""" + "".join(f"param {name} = uniform(0, 0.2)\n" for name in "abcdefgh")


@pytest.fixture
def on(cli):
    def run(text, command):
        Path("m.red").write_text(text)
        return cli(command.split()[0], "m.red", *command.split()[1:])

    return run


@pytest.mark.parametrize(
    ("text", "command", "phrases"),
    [
        (REPAIRED, "eval", ["Downtime 87.6 h a year", "Failures 8.76 a year (0.001 /h)", "up 990 h, down 10 h"]),
        (TESTED, "eval", ["PFDavg 0.05767", "factor of 17.34", "SIL band 1", "not a certification", "PFD against"]),
        (LOADED, "eval", ["1664.4 h a year with the demand not met", "Shortfall 0.62 ", "Minimal cuts not given"]),
        (UNCERTAIN, "eval", ["0.01 at 5%, 0.1 at 50%, 0.19 at 95%", "in 75% of", "A.unreliability (100%)", "~ mean"]),
        (PRICED, "run", ["Objective 2.5, of which 0.5 is the price of unreliability", "That is worth 0.45."]),
        (CHOSEN, "run", ["A 1 reliability 0.", "proven to a relative gap of 0.0001"]),
        (NEGATED, "eval", ["Top event g, with probability 0.08", "Single points of failure not given: under negation"]),
        (SAMPLED, "eval", ["Averaging a sample of 4,096 with seed", "with 95% confidence"]),
        (REPAIRED, "run --verify", ["Independence From the model alone"]),
    ],
    ids=["repaired", "tested", "loaded", "uncertain", "priced", "chosen", "negated", "sampled", "verified"],
)
def test_the_terminal_gives_each_kinds_figures(on, text, command, phrases):
    ran = on(text, command)
    assert [phrase for phrase in phrases if phrase not in ran.prose] == [], ran.out
    assert max(map(len, ran.out.splitlines())) <= 80


def test_a_sampled_mean_is_shown_with_no_more_digits_than_its_error_allows(on):
    shown = on(SAMPLED, "eval").prose.partition(" Unreliability 0.0")[2].split()[0]
    assert len(shown) <= 7 and float(f"0.0{shown}") == close(0.01 + 0.2**2 / 12 / 8, 1e-3)


def test_csv_has_the_figures_of_each_point(on):
    first, _ = csv.DictReader(on(REPAIRED, "frontier --over cost --csv").out.splitlines())
    assert [float(first[key]) for key in ("failure_frequency", "downtime_per_year")] == [close(0.001), close(87.6)]


def test_csv_has_a_chosen_value_as_a_number(on):
    table = on("param b = 8\n" + CHOSEN.replace("<= 8", "<= b"), "sweep --over b=6,9 --csv").out.splitlines()
    assert [float(row["A reliability"]) for row in csv.DictReader(table)] == [close(0.6, 1e-4), close(0.9, 1e-4)]


@pytest.mark.parametrize(
    ("text", "command", "message"),
    [(LOADED, "formula", "a demand"), (LOADED, "formula --paths", "a demand"), (NEGATED, "formula --cuts", "negation")],
)
def test_a_formula_that_would_be_wrong_is_refused(on, text, command, message):
    ran = on(text, command)
    assert (ran.code, ran.out, message in ran.err) == (2, "", True)


def test_a_formula_shows_copied_blocks_and_says_when_it_is_not_one_of_means(cli):
    assert "# One copy of region:\ncut site" in cli("formula", "regions", "--cuts").out
    assert ["site"] in cli("formula", "regions", "--cuts", "--json").json["copied_blocks"]["region"]["cuts"]
    assert "at each instant" in cli("formula", "shutdown_loop").err
    assert cli("formula", "uncertain_rates").err == ""


def test_a_report_on_thousands_of_components_stays_short(on):
    text = "for i in 1..3000 { component c[i] { unreliability = i * 1e-9, cost = 1 } }\nsystem series(all)"
    ran = on(text, "eval --report out.html")
    assert "c[1..3000]" in ran.out and len(ran.out.splitlines()) < 70
    assert Path("out.html").stat().st_size < 150_000


@pytest.mark.parametrize(
    ("hours", "text"),
    [(0, "0 h"), (0.01, "36 s"), (0.5, "30 min"), (300, "300 h"), (87600, "87600 h (10 years)"), (1e999, "infinite")],
)
def test_times_are_in_the_unit_that_they_fill(hours, text):
    assert time_text(hours) == text
