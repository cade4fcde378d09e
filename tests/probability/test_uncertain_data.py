"""Uncertain data against closed forms, and against a simulation with numpy's own generators."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import close
from scipy import stats

import redlang
from redlang.model import Distribution
from redlang.probability.distributions import value_at_many_scores

SIGMA = math.log(3) / 1.6448536269514722


def evaluated(text, design=None):
    return redlang.evaluate(redlang.loads(text), design)


@pytest.mark.parametrize(
    ("distribution", "moment"),
    [
        ("uniform(0, 2e-9)", lambda n: 2e-9**n / (n + 1)),
        ("triangular(0, 0.3, 0.3)", lambda n: 2 * 0.3**n / (n + 2)),
        ("beta(1e-3, 1e-3)", lambda n: math.prod((1e-3 + k) / (2e-3 + k) for k in range(n))),
        ("beta(0.5, 2000)", lambda n: math.prod((0.5 + k) / (2000.5 + k) for k in range(n))),
    ],
)
@pytest.mark.parametrize("units", [1, 2, 7])
def test_like_units_share_a_draw_so_their_mean_is_a_moment(distribution, moment, units):
    text = f"component A {{ unreliability = {distribution}, units = {units} }}\nsystem A"
    assert evaluated(text).unreliability == close(moment(units))


@pytest.mark.parametrize("hours", [1, 10**4])
def test_a_shared_gamma_rate_is_a_laplace_transform(hours):
    text = f"""mission {hours} h
    param rate = gamma(2, 1e6)
    component A {{ failure_rate = rate, units = 2 }}
    component B {{ failure_rate = 3 * rate }}
    system parallel(A, B)"""
    terms = {0: 1, 1: -2, 2: 1, 3: -1, 4: 2, 5: -1}
    expected = sum(weight / (1 + Fraction(rates * hours, 10**6)) ** 2 for rates, weight in terms.items())
    found = evaluated(text)
    assert abs(found.unreliability / expected - 1) <= found.figures.averaging.relative_error <= 1e-7


MIXED = """mission 1000 h
param wear = lognormal(median = 1e-4, error_factor = 3)
component pump { failure_rate = wear, units = 2 }
component fan { failure_rate = wear / 20 }
component valve { unreliability = uniform(0.001, 0.02) }
component spare { unreliability = triangular(1e-9, 2e-9, 5e-9) }
system series(all)
constraint unreliability <= 0.04
"""


def test_the_mean_percentiles_and_chance_of_the_target_agree_with_a_simulation():
    chance = np.random.default_rng(7)
    wear, valve = chance.lognormal(math.log(0.1), SIGMA, 1_000_000), chance.uniform(0.001, 0.02, 1_000_000)
    fails = 1 - (1 - np.expm1(-wear) ** 2) * np.exp(-wear / 20) * (1 - valve)
    found = evaluated(MIXED)
    spread = found.to_dict()["uncertainty"]
    assert found.unreliability == close(fails.mean(), 0.004)
    assert [spread[key] for key in ("p05", "p50", "p95")] == pytest.approx(np.percentile(fails, [5, 50, 95]), rel=0.015)
    assert spread["chance_of_target"] == pytest.approx((fails <= 0.04).mean(), abs=0.004)
    assert spread["relative_error"] < 0.02
    ranks = fails.argsort().argsort()
    shares = [ranks[draw.argsort()].reshape(200, -1).mean(axis=1).var() / ranks.var() for draw in (wear, valve)]
    assert list(spread["drivers"].values()) == pytest.approx(shares, abs=0.02)
    assert next(iter(spread["drivers"])) == "wear"
    assert found.life.unreliability[20] == close(found.unreliability, 1e-7)
    assert "may be infinite" in found.left_out["mttf"]


def test_percentiles_are_of_the_average_over_time():
    text = """param rate = lognormal(median = 1e-6, error_factor = 3)
    component A { failure_rate = rate, test_interval = 1 y }
    component B { failure_rate = rate, test_interval = 1 y }
    system parallel(A, B)"""
    spread = evaluated(text).figures.uncertainty
    hazards = 8760e-6 * np.array([1 / 3, 1, 3])
    expected = 1 + 2 * np.expm1(-hazards) / hazards - np.expm1(-2 * hazards) / (2 * hazards)
    assert [spread.p05, spread.p50, spread.p95] == pytest.approx(expected, rel=0.01)


def test_many_shared_params_are_sampled_with_a_seed_and_prove_nothing():
    lines = ["system series(all)", "redundancy all in 1..2", "constraint cost <= 40"]
    for at in range(10):
        lines += [f"param q{at} = uniform(0, 0.2)"]
        lines += [f"component {name}{at} {{ unreliability = q{at}, cost = 1 }}" for name in "ab"]
    result = redlang.solve(redlang.loads("\n".join(lines)))
    averaging, expected = result.figures.averaging, 1 - (1 - 2 * 0.2**2 / 3 + 0.2**4 / 5) ** 10
    assert (result.status, result.units, averaging.method, averaging.seed) == ("feasible", (2,) * 20, "sample", 0)
    assert abs(result.unreliability / expected - 1) <= 2 * averaging.relative_error <= 1e-3
    assert evaluated("\n".join(lines), result).unreliability == result.unreliability


@pytest.mark.parametrize(("factor", "units"), [(3, 1), (3, 3), (10, 2)])
def test_a_sample_reaches_the_rare_draws_that_make_the_mean(factor, units):
    lines = ["mission 1 h", "system series(b[*])", f"redundancy all in {units}", "for i in 1..9 {"]
    lines += [f"component {name}[i] {{ failure_rate = q[i] }}" for name in "xy"]
    lines += ["block b[i] = parallel(x[i], y[i])", f"param q[i] = lognormal(1e-9, {factor})", "}"]
    found = evaluated("\n".join(lines))
    moment = 1e-9 ** (2 * units) * math.exp((2 * units * SIGMA * math.log(factor, 3)) ** 2 / 2)
    assert abs(found.unreliability / (9 * moment) - 1) <= 2 * found.figures.averaging.relative_error <= 0.3


@pytest.mark.parametrize("units", [1, 13, 100, 400])
def test_a_shared_draw_keeps_its_accuracy_with_any_number_of_spares(units):
    lines = ["param q = beta(2, 20)", *(f"component {name} {{ unreliability = q }}" for name in "AB")]
    found = evaluated("\n".join([*lines, "system parallel(A, B)", "redundancy all in 1..400"]), [units, units])
    assert found.unreliability == close(math.prod((2 + k) / (22 + k) for k in range(2 * units)))


def test_an_optimum_with_very_many_spares_is_proven():
    lines = ["param q = beta(2, 20)", *(f"component {name} {{ unreliability = q, cost = 1 }}" for name in "AB")]
    lines += ["system series(A, B)", "redundancy all in 1..", "constraint cost <= 120"]
    result = redlang.solve(redlang.loads("\n".join(lines)))
    assert (result.status, result.units) == ("optimal", (60, 60))


def test_a_draw_shared_by_options_in_unlike_places_is_averaged_exactly():
    model = redlang.loads("""
        param q = beta(2, 31)
        component A { option a { unreliability = uniform(0.05, 0.2) }, option b { unreliability = q } }
        component B { option a { unreliability = q }, option b { unreliability = uniform(0.03, 0.3) } }
        system series(A, B)
        redundancy B in 0..3
    """)
    moment = stats.beta(2, 31).moment
    assert redlang.evaluate(model, "A.b=1,B.a=3").unreliability == close(moment(1) + moment(3) - moment(4))


@pytest.mark.parametrize(("a", "b"), [(2, 300), (0.5, 1e4), (999, 1), (0.05, 0.05)])
def test_a_sample_of_a_beta_keeps_its_digits(a, b):
    scores = np.linspace(-4, 4, 1001)
    found = value_at_many_scores(Distribution("beta", (a, b), None), scores)
    assert found == pytest.approx(stats.beta(a, b).ppf(stats.norm.cdf(scores)), rel=1e-8, abs=0)
