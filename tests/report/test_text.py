import csv
from pathlib import Path

import pytest
from helpers import HOSTILE, series_model

from redlang.report.numbers import lower_bound, percent, probability


@pytest.mark.parametrize(
    ("value", "complement", "text"),
    [
        (0.99737, 0.00263, "0.99737"),
        (1 - 1.5e-9, 1.5e-9, "0.9999999985"),
        (1.0, 1e-42, "1 - 1e-42"),
        (1.0, 5e-324, "above 1 - 1e-300"),
        (5e-324, 1.0, "below 1e-300"),
        (1.0, 0.0, "1"),
        (0.0, 1.0, "0"),
    ],
)
def test_no_probability_is_rounded_to_one_or_zero(value, complement, text):
    assert probability(value, complement) == text


def test_bounds_round_down_and_gaps_never_up_to_the_whole():
    assert (lower_bound(0.12345678), percent(0.99999), percent(1.0)) == ("0.123456", "over 99.9%", "100%")


def test_a_reliability_that_underflows_is_not_shown_as_zero(cli):
    Path("m.red").write_text(series_model(400, "reliability = 0.1"))
    assert "Reliability below 1e-300 Unreliability above 1 - 1e-300" in cli("eval", "m.red").prose


def named(name):
    Path("m.red").write_text(
        f'component "{name}" {{ reliability = 0.9, cost = 1 }}\npath "{name}"\nredundancy all in 1..3',
        "utf-8",
    )
    return "m.red"


@pytest.mark.parametrize("command", ["run", "eval", "formula"])
def test_markup_in_a_name_stays_text_in_the_terminal(cli, command):
    assert HOSTILE in cli(command, named(HOSTILE)).out


def test_a_name_cannot_steer_the_terminal_or_reach_generated_code(cli):
    assert "\x1b" not in cli("eval", named("a\x1b[2Jb")).out
    assert "import" not in cli("formula", named("__import__('os')"), "--format", "numba").out
    assert r"\text{50\% a\_b\textbackslash{}}" in cli("formula", named("50% a_b\\\\"), "--format", "latex").out


def test_a_name_is_no_formula_in_csv(cli):
    header, *rows = csv.reader(cli("frontier", named("=1+1"), "--over", "cost", "--csv").out.splitlines())
    assert header == ["cost", "reliability", "unreliability", "status", "'=1+1"]
    assert rows[-1] == ["3", "0.999", "0.001", "optimal", "3"]


@pytest.mark.parametrize(
    "command",
    [
        "run fyffe --trace",
        "run tillman --verify",
        "eval ship_power",
        "frontier luus --over cost --points 9",
        "compare coit --solvers ea,exact",
        "models",
        "solvers sa",
    ],
)
def test_reports_fit_80_columns_and_piped_have_no_colour(cli, command):
    ran = cli(*command.split())
    assert ran.code == 0
    assert max(map(len, ran.out.splitlines())) <= 80
    assert "\x1b" not in ran.out and "…" not in ran.out
