"""Each construct against a value worked out by hand."""

import math

import pytest
from helpers import close

import redlang

ABC = "component A { reliability = 0.9 }\ncomponent B { reliability = 0.8 }\ncomponent C { reliability = 0.7 }\n"


def alone(fields, *statements):
    return "\n".join([f"component A {{ {fields} }}", "system A", *statements])


def poisson_tail(least, mean):
    return math.fsum(math.exp(-mean) * mean**count / math.factorial(count) for count in range(least, 80))


UNRELIABILITIES = {
    "paths": (ABC + "path A, B\npath C", 0.28 * 0.3),
    "cuts": (ABC + "cut A, B\ncut C", 1 - 0.98 * 0.7),
    "voting": (ABC + "system atleast(2, A, B, C)", 1 - (0.72 + 0.63 + 0.56 - 2 * 0.504)),
    "a component in two blocks": (ABC + "block x = series(A, B)\nsystem parallel(x, series(A, C))", 1 - 0.9 * 0.94),
    "a one-way link": (ABC + "network from s to t { A: s -- t, B: s -- u, C: t -> u }", 0.1),
    "a failing node": (ABC + "network from s to t { A: s -- B, B -- t, C: s -> t }", 0.28 * 0.3),
    "a shared duct": (ABC + "network from s to t { A: s -- u, A: u -- t, B: s -- v, C: v -- t }", 0.1 * 0.44),
    "all nodes": (ABC + "network connects all { A: a -- b, B: b -- c, C: c -- a }", 0.098),
    "a percentage": (alone("reliability = 99.9%"), 0.001),
    "sixty nines": (alone("reliability = 0." + "9" * 60), 1e-60),
    "expressions": (
        alone("unreliability = min(1, 2^-3 * sqrt(4)) / ceil(1.2) ** p", "param p = floor(log(exp(2)))"),
        0.0625,
    ),
    "three of four": (alone("reliability = 0.9, need = 3", "redundancy A in 4..4"), 1 - 0.9**4 - 4 * 0.9**3 * 0.1),
    "FIT and years": (alone("failure_rate = 500 FIT", "mission 2 y"), -math.expm1(-500e-9 * 17520)),
    "a yearly rate and days": (alone("failure_rate = 3 /y", "mission 73 d"), -math.expm1(-0.6)),
    "minutes and seconds": (alone("mtbf = 90 min", "mission 54 s"), -math.expm1(-0.01)),
    "weibull": (alone("lifetime = weibull(shape = 2, scale = 1000 h)", "mission 100"), -math.expm1(-0.01)),
    "erlang": (alone("lifetime = erlang(shape = 3, rate = 0.01)", "mission 50"), poisson_tail(3, 0.5)),
    "availability": (alone("mtbf = 990, mttr = 10", "redundancy A in 2..2", "maximize availability"), 1e-4),
    "cold standby": (
        alone("mtbf = 1000, strategy = cold, switch = 0.9", "mission 100", "redundancy A in 3..3"),
        0.9 * poisson_tail(3, 0.1) + 0.1 * poisson_tail(1, 0.1),
    ),
    "common cause": (
        alone("reliability = 0.9, beta = 0.1", "redundancy A in 2..2"),
        1 - 0.9**0.1 * (1 - (1 - 0.9**0.9) ** 2),
    ),
    "common cause with one unit": (alone("reliability = 0.9, beta = 0.3"), 0.1),
    "an absent subsystem": (ABC + "system parallel(A, B, C)\nredundancy A in 0..0", 0.06),
    "keywords in any case": ("COMPONENT A { Reliability = .5 }\nSystem SERIES(A,)\nMaximise RELIABILITY", 0.5),
}


@pytest.mark.parametrize("case", UNRELIABILITIES)
def test_unreliability(case):
    text, expected = UNRELIABILITIES[case]
    assert redlang.evaluate(redlang.loads(text)).unreliability == close(expected, 1e-11)


@pytest.mark.parametrize(
    "name", ["E", "I", "N", "S", "pi", "lambda", "gamma", "switch", "path", "펌프", '"1"', '"a b"']
)
def test_any_name_is_only_a_name(name):
    model = redlang.loads(f"component {name} {{ reliability = 0.5 }}\npath {name}\nredundancy {name} in 1..3")
    assert redlang.solve(model, "ea").design == {name.strip('"'): {"units": 3}}


OPTIMA = {
    "decimals add exactly": (
        alone("reliability = 0.5, cost = 0.1", "redundancy A in 1..", "constraint cost <= 0.3"),
        (3,),
    ),
    "a target met exactly": (
        alone("reliability = 0.9, cost = 1", "redundancy A in 1..", "constraint reliability >= 99.9%", "minimize cost"),
        (3,),
    ),
    "a target missed in the 20th digit": (
        alone(
            "reliability = 0.9, cost = 1",
            "redundancy A in 1..5",
            "constraint unreliability <= 1e-3 - 1e-23",
            "minimize cost",
        ),
        (4,),
    ),
    "a formula in n": (
        alone("reliability = 0.5, mass(n) = n * exp(n / 4)", "redundancy A in 1..", "constraint mass <= 11"),
        (4,),
    ),
    "far below the precision of 1 - R": (
        "component A { unreliability = 1e-9, cost = 1 }\ncomponent B { unreliability = 1e-13, cost = 1 }\n"
        "path A, B\nredundancy all in 1..\nconstraint cost <= 7",
        (4, 3),
    ),
}


@pytest.mark.parametrize("case", OPTIMA)
@pytest.mark.parametrize("solver", ["auto", "enumerate", "ea"])
def test_optimum(case, solver):
    text, units = OPTIMA[case]
    assert redlang.solve(redlang.loads(text), solver).units == units


def test_a_tie_in_cost_goes_to_the_more_reliable_design():
    options = "option a { reliability = 0.9, cost = 1 }, option b { reliability = 0.95, cost = 1 }"
    model = redlang.loads(alone(options, "constraint reliability >= 0.8", "minimize cost"))
    assert redlang.solve(model).design["A"]["options"] == {"b": 1}


def test_params_can_be_overridden_by_expressions():
    assert redlang.solve(redlang.load("bridge", params={"budget": "5 + 6"})).units == (1, 1, 1, 1, 1)
