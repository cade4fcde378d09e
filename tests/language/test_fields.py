"""What each field, unit and objective becomes, and which of them do not go together."""

import math
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import close
from short_models import AB, model_of, only_error

import redlang
from redlang.model import Erlang, Filling, ProofTested, Repaired


def option_of(fields, more=""):
    return model_of(f"component A {{ {fields} }}; path A; {more}").components[0].options[0]


@pytest.mark.parametrize(
    ("field", "per_hour"),
    [
        ("mtbf = 10^3 d", 1 / 24000),
        ("mttf = 2 * 10^3 hours", 1 / 2000),
        ("mtbf = 2 ** -1 y", 1 / 4380),
        ("mtbf = 1/2 y", 1 / 4380),
        ("mtbf = 1 week + 2 days", 1 / 216),
        ("mtbf = 3 months", 1 / 2190),
        ("failure_rate = 10^2 FIT", 1e-7),
        ("failure_rate = 10^-2 /y", 0.01 / 8760),
        ("failure_rate = 2% per year", 0.02 / 8760),
        ("failure_rate = 1/2 y", 1 / 17520),
        ("failure_rate = 3 FPMH", 3e-6),
        ("failure_rate = 3 per million hours", 3e-6),
        ("failure_rate = 3 / 10^6 h", 3e-6),
    ],
)
def test_times_and_rates(field, per_hour):
    assert option_of(field, "mission 1").life == Erlang(1, close(per_hour))


@pytest.mark.parametrize(
    ("fields", "more", "life"),
    [
        ("failure_rate = 2, mttr = 3, crews = 1", "", Repaired(2, 3, 1)),
        ("failure_rate = 2, mttr = 3", "mission 1", Repaired(2, 3, None, True)),
        ("failure_rate = 2, mttr = 3", "mission 1; constraint pfd <= 1", Repaired(2, 3)),
        ("failure_rate = 2, test_interval = 1 d, beta = 0.5", "mission 1", ProofTested(2, 24, 0, 0, 0.5)),
        ("mtbf = 2, test_interval = 9, coverage = 1, beta = 1, beta_detected = 0", "", ProofTested(0.5, 9, 0, 1, 0)),
    ],
)
def test_the_goals_or_else_the_fields_say_what_a_repair_means(fields, more, life):
    assert option_of(fields, more).life == life


def test_parts_multiply_every_kind_of_resource():
    model = model_of("component A { reliability = 0.9, parts = 3, units = 2, cost = 5, mass(n) = n^2 }; path A")
    evaluation = redlang.evaluate(model)
    assert (evaluation.resources, evaluation.unreliability) == ({"cost": 30, "mass": 12}, close(0.271**2))


def test_options_still_share_a_formula_that_another_overrides():
    options = "option a { cost = 1 }, option b { cost = 1 }, option c { mass = 1 }, option d { mass(n) = 100 }"
    component = model_of(f"component P {{ reliability = 0.5, mass(n) = 10 + n, {options} }}; path P").components[0]
    assert component.use("mass", Filling((1, 2, 4, 8))) == 13 + 4 + 100


def test_a_quorum_starts_at_the_fewest_units_that_meet_it():
    option = option_of("reliability = 0.5, need(n) = n / 2 + 1.5")
    assert (option.need, option.need_of(4), option.need_of(5)) == (3, 4, 4)


def test_levels_of_demand_are_merged_and_sorted():
    demand = model_of("component A { availability = 1, capacity = 9 }; path A; demand 7, 2, 7, 3 + 4").demand
    assert (demand.levels, demand.shares) == ((2, 7), (Fraction(1, 4), Fraction(3, 4)))


def test_users_of_a_param_share_its_draw_and_others_have_their_own():
    model = model_of(
        "param q = beta(1, 9); param idle = uniform(0, 1); defaults { unreliability = uniform(0, 0.1) };"
        "component A { unreliability = q }; component B { reliability = 1 - q }; "
        "component C {}; component D {}; cut all"
    )
    assert list(model.draws) == ["q", "C.unreliability", "D.unreliability"]
    assert redlang.evaluate(model).unreliability == close(2 / 110 * 0.05**2, 1e-7)


def test_a_lognormal_has_its_error_factor_at_the_95_percent_point():
    model = model_of("component A { mtbf = lognormal(median = 2, error_factor = 3) y }; path A; mission 1")
    assert model.draws["A.mtbf"].parameters == (close(math.log(2)), close(math.log(3) / 1.644853627))
    assert model.components[0].options[0].life.rate == close(1 / 17520)


@pytest.mark.parametrize(
    ("fields", "more", "cause"),
    [
        ("mtbf = 9, strategy = warm", "mission 1", "needs a dormancy"),
        ("mtbf = 9, dormancy = 0.5", "mission 1", "for warm standby"),
        ("lifetime = erlang(shape = 2, rate = 1), strategy = warm, dormancy = 0", "mission 1", "exponential life"),
        ("mtbf = 9, crews = 1", "mission 1", "goes with mttr"),
        ("mtbf = 9, mttr = 1, coverage = 0.5", "", "goes with test_interval"),
        ("mtbf = 9, mttr = 1", "maximize reliability", "needs a mission"),
        ("mtbf = 9, test_interval = 1", "maximize reliability", "model of reliability"),
        ("mtbf = 9, test_interval = 1, mttr = 1, crews = 1", "", "crews has no defined meaning"),
        ("mtbf = 9, test_interval = 1, strategy = cold", "", "no defined meaning with test_interval"),
        ("mtbf = 9, mttf = 9", "mission 1", "stated twice"),
        ("reliability = 0.9, units = 2", "redundancy A in 1..3", "already has a range"),
        ("reliability = 0.9, need = 2", "redundancy A in 3 need 3", "another need"),
        ("reliability = 0.9, parts = 1.5", "", "whole number"),
        ("reliability = 0.9, need(n) = n + 1", "", "meets this quorum"),
        ("reliability = 0.9, need(n) = 1 / (n - 2)", "redundancy A in 1..4", "no value at n = 2"),
        ("reliability = 0.9, option a { units = 1 }, option b { units = 2 }", "", "as a whole"),
        ("reliability = 0.9, c(n) = n, option a { parts = 2 }, option b {}", "", "differ in parts"),
        ("reliability = uniform(0.9, 1.1)", "", "can go above 1"),
        ("unreliability = lognormal(median = 0.001, error_factor = 3)", "", "min(1, ...)"),
        ("unreliability = 3 * q", "param q = uniform(0, 0.5)", "can go above 1"),
        ("mtbf = normal(100, 10)", "mission 1", "can go below 0"),
        ("failure_rate = sqrt(q)", "mission 1; param q = uniform(-1, 9)", "no value for some draws"),
        ("reliability = 0.9, cost = q", "param q = uniform(0, 1)", "cannot be uncertain"),
        ("reliability = 0.9, cost(n) = q * n", "param q = uniform(0, 1)", "cannot be uncertain"),
        ("reliability = 0.9", "param q = uniform(0, 1); constraint units(A) <= q", "cannot be uncertain"),
        ("mtbf in 1..5 y", "mission 1", "only one end"),
        ("reliability in 0.9..0.5", "", "backwards"),
        ("reliability = 0.9, cost in 1..2", "", "cannot be chosen"),
        ("reliability = 0.9, cost(n, r) = r", "", "has no choice"),
        ("reliability in 0.5..1, cost(n, r) = 1 / (1 - r)", "", "no value at n = 1 and reliability = 1"),
        ("reliability in 0.5..0.9, cost(n, r) = (0.7123 - r)^-2", "", "reliability = 0.7123"),
        ("reliability in 0.5..0.9, cost(n, r) = log(3 - n * r)", "redundancy A in 1..5", "no value at n = 4"),
        ("reliability in 0.5..0.9, option a {}, option b {}", "redundancy A in 2 mixed", "cannot be mixed"),
        ("availability = 0.9, capacity = 5", "demand 5 for 30%, 3 for 60%", "add up to 90%"),
        ("availability = 0.9, capacity = 5", "demand 5 for 30%, 3", "has no share"),
        ("availability = 0.9, capacity = 5", "demand 1,200", "ambiguous"),
        ("mtbf = 9, mttr = 1", "constraint failure_frequency >= 1 /y", "at or below a rate"),
        ("mtbf = 9, mttr = 1", "constraint failure_frequency <= 1 y", "at or below a rate"),
        ("mtbf = 9, mttr = 1", "minimize failure_frequency", "no objective"),
        ("reliability = 0.9, cost = 1", "minimize cost * unreliability", "must be a sum"),
        ("reliability = 0.9, cost = 1", "minimize cost + 9 * reliability", "rewards failure"),
    ],
)
def test_what_has_no_one_meaning_is_refused(fields, more, cause):
    assert cause in only_error(f"component A {{ {fields} }}; path A; {more}")


def test_a_formula_may_come_nearer_to_its_pole_than_a_float_can():
    assert option_of("reliability in 0.5..1 - 1e-20, cost(n, r) = n / (1 - r)").choice.high == 1 - Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("cost + 100 * unreliability", lambda a, b, q: a + 2 * b + 100 * q),
        ("7 + (cost - 900 * reliability) / 3", lambda a, b, q: 7 + (a + 2 * b - 900 * (1 - q)) / 3),
        ("units(all) + 5 * units(B) + 1e3 * unreliability", lambda a, b, q: a + 6 * b + 1e3 * q),
    ],
)
def test_a_price_on_failure_against_every_design(objective, value):
    result = redlang.solve(model_of(f"{AB} path A, B; redundancy all in 1..5; minimize {objective}"))
    values = [value(a, b, 1 - (1 - 0.1**a) * (1 - 0.2**b)) for a in range(1, 6) for b in range(1, 6)]
    assert result.to_dict()["objective"] == close(min(values))


@pytest.mark.parametrize(
    ("goal", "units"),
    [
        ("constraint downtime_per_year <= 1 h; minimize cost", 2),
        ("constraint downtime_per_year <= 50 min; minimize cost", 3),
        ("minimize cost + 2 * downtime_per_year", 3),
        ("minimize cost + downtime_per_year", 2),
    ],
)
def test_downtime_can_be_limited_and_priced(goal, units):
    """Two units are down 0.876 h a year, and three 0.00876 h."""
    model = model_of(f"component A {{ availability = 99%, cost = 1 }}; path A; redundancy A in 1..5; {goal}")
    assert redlang.solve(model).units == (units,)


def test_a_default_need_or_strategy_gives_way():
    text = "defaults { need = 2, strategy = cold }; component A { reliability = 0.9 }; path A; redundancy A in 3 need 3"
    assert redlang.evaluate(model_of(text)).reliability == close(0.729)


def test_a_limit_on_downtime_is_shown_in_hours(cli):
    Path("m.red").write_text("component A { availability = 99% }\npath A\nconstraint downtime_per_year <= 4 d")
    assert "4 d 87.6 96 8.4" in cli("run", "m.red").prose
