"""Repair against Markov chains that know each unit apart, and against simulation."""

import itertools
import math
import random
from fractions import Fraction

import mpmath
import pytest
from helpers import close

import redlang

F = Fraction


def evaluated(fields, units, head="maximize availability"):
    return redlang.evaluate(redlang.loads(f"{head}\ncomponent A {{ {fields} }}\nsystem A\nredundancy A in {units}"))


def moves(down, units, need, rate, mttr, crews, dormancy):
    """From a queue of failed units: the first `need` units that are up run, and the first `crews` in the queue mend."""
    for rank, unit in enumerate(unit for unit in range(units) if unit not in down):
        yield (*down, unit), rate * (1 if rank < need else dormancy)
    for unit in down[:crews]:
        yield tuple(other for other in down if other != unit), 1 / mttr


def generator(units, *rules):
    states = [queue for size in range(units + 1) for queue in itertools.permutations(range(units), size)]
    matrix = [[F(0)] * len(states) for _ in states]
    for row, state in zip(matrix, states):
        for following, rate in moves(state, units, *rules):
            row[states.index(following)] += rate
            row[states.index(state)] -= rate
    return states, matrix


def solved(rows):
    """Gauss-Jordan elimination in fractions; the last column is the right-hand side."""
    for at in range(len(rows)):
        pivot = rows.pop(next(index for index in range(at, len(rows)) if rows[index][at]))
        pivot = [entry / pivot[at] for entry in pivot]
        rows = [[entry - row[at] * other for entry, other in zip(row, pivot)] if row[at] else row for row in rows]
        rows.insert(at, pivot)
    return [row[-1] for row in rows]


STRATEGIES = {"active": 1, "cold": 0, "warm, dormancy = 0.25": F(1, 4)}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("need", "crews", "mtbf"), [(1, 1, 10**9), (2, 1, 30), (1, 2, 4), (2, 3, 10**12), (3, 2, 500)])
def test_the_steady_state_is_that_of_the_full_chain(strategy, need, crews, mtbf):
    states, matrix = generator(3, need, F(1, mtbf), F(8), crews, STRATEGIES[strategy])
    shares = solved([[*column, 0] for column in list(zip(*matrix))[1:]] + [[F(1)] * (len(states) + 1)])
    down = [at for at, state in enumerate(states) if 3 - len(state) < need]
    fails = sum(shares[at] for at in down)
    frequency = sum(share * matrix[at][to] for at, share in enumerate(shares) if at not in down for to in down)
    found = evaluated(f"mtbf = {mtbf}, mttr = 8, need = {need}, crews = {crews}, strategy = {strategy}", 3).to_dict()
    expected = {
        "unreliability": fails,
        "failure_frequency": frequency,
        "mean_up_time": (1 - fails) / frequency,
        "mean_down_time": fails / frequency,
        "downtime_per_year": 8760 * fails,
    }
    assert {key: found[key] for key in expected} == {key: close(value, 1e-13) for key, value in expected.items()}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("need", "crews", "mtbf"), [(1, 1, 10**10), (2, 3, 300), (1, 2, 10**4)])
def test_repair_during_a_mission_is_a_first_passage_in_the_full_chain(strategy, need, crews, mtbf):
    states, matrix = generator(3, need, F(1, mtbf), F(8), crews, STRATEGIES[strategy])
    up = [at for at, state in enumerate(states) if 3 - len(state) >= need]
    within = [[matrix[at][to] for to in up] for at in up]
    with mpmath.workdps(60):
        rates = mpmath.matrix([[mpmath.mpf(rate.numerator) / rate.denominator for rate in row] for row in within])
        fails = 1 - sum(mpmath.expm(rates * 5000)[0, :])
    fields = f"mtbf = {mtbf}, mttr = 8, need = {need}, crews = {crews}, strategy = {strategy}"
    found = evaluated(fields, 3, "mission 5000 h\nmaximize reliability")
    assert found.unreliability == close(fails, 1e-12)
    assert found.life.mttf == close(solved([[*row, F(-1)] for row in within])[0], 1e-7)


def test_a_wide_erasure_code_keeps_its_digits():
    with mpmath.workdps(120):
        rates = mpmath.zeros(12)
        for lost in range(11):
            rates[lost, lost + 1], rates[lost, lost - 1] = (30 - lost) / mpmath.mpf(438_000), mpmath.mpf(lost) / 6
            rates[lost, lost] = -sum(rates[lost, :])
        fails = mpmath.expm(rates * 8760)[0, 11]
    found = evaluated("failure_rate = 2% /y, mttr = 6 h, need = 20", 30, "mission 1 y\nmaximize reliability")
    assert fails < 1e-40
    assert found.unreliability == close(fails, 1e-12)


@pytest.mark.parametrize(("mtbf", "dormancy"), [(700, 0.2), (1e9, 0.01), (40, 1), (1000, 1e-12)])
def test_warm_standby_is_a_sum_of_stages(mtbf, dormancy):
    with mpmath.workdps(150):
        stages = [(2 + spares * mpmath.mpf(dormancy)) / mtbf for spares in range(4)]
        works = sum(
            mpmath.exp(-1000 * own) * math.prod(other / (other - own) for other in stages if other != own)
            for own in stages
        )
        fails = 1 - works
    found = evaluated(f"mtbf = {mtbf}, need = 2, strategy = warm, dormancy = {dormancy}", 5, "mission 1000")
    assert (found.reliability, found.unreliability) == (close(works, 1e-11), close(fails, 1e-11))


def test_a_common_cause_is_one_more_repaired_part():
    shared = evaluated("mtbf = 1000, mttr = 10, beta = 0.2, crews = 1", 3).to_dict()
    parts = "component A { mtbf = 1250, mttr = 10, crews = 1 }\ncomponent shock { mtbf = 5000, mttr = 10 }"
    model = redlang.loads(f"{parts}\nsystem series(A, shock)\nredundancy A in 3\nmaximize availability")
    apart = redlang.evaluate(model).to_dict()
    assert [shared[key] for key in ("unreliability", "failure_frequency")] == [
        close(apart[key], 1e-13) for key in ("unreliability", "failure_frequency")
    ]


PLANT = """
component pump { mtbf = 40, mttr = 10, need = 2, crews = 1, strategy = warm, dormancy = 0.5 }
component grid { mtbf = 30, mttr = 5 }
component diesel { mtbf = 20, mttr = 15 }
block site = series(pump, parallel(grid, diesel))
system site
redundancy pump in 3
redundancy site in 2
maximize availability
"""


def test_frequency_and_mean_times_agree_with_a_simulation():
    chance, sites = random.Random(1), [[3, 1, 1], [3, 1, 1]]
    hours, stops, was_up = {True: 0.0, False: 0.0}, 0, True
    for _ in range(120_000):
        events = []
        for site in sites:
            pumps, grid, diesel = site
            events += [(site, 0, -1, (min(pumps, 2) + 0.5 * (pumps == 3)) / 40), (site, 0, 1, (pumps < 3) / 10)]
            events += [(site, 1, -1, grid / 30), (site, 1, 1, (1 - grid) / 5)]
            events += [(site, 2, -1, diesel / 20), (site, 2, 1, (1 - diesel) / 15)]
        rates = [event[-1] for event in events]
        hours[was_up] += chance.expovariate(sum(rates))
        site, part, step, _ = chance.choices(events, rates)[0]
        site[part] += step
        is_up = any(pumps >= 2 and grid + diesel for pumps, grid, diesel in sites)
        stops, was_up = stops + (was_up and not is_up), is_up
    figures = redlang.evaluate(redlang.loads(PLANT)).figures
    assert figures.failure_frequency == close(stops / sum(hours.values()), 0.05)
    assert figures.mean_up_time == close(hours[True] / stops, 0.05)
    assert figures.mean_down_time == close(hours[False] / stops, 0.05)


def test_too_long_a_chain_is_refused():
    with pytest.raises(redlang.ModelError, match=r"at most \d+ spares"):
        evaluated("mtbf = 10, mttr = 8", 5000, "mission 1 y\nmaximize reliability")


def test_a_frequency_that_would_underflow_is_left_out():
    assert evaluated("mtbf = 1e9, mttr = 1", 27).figures.mean_down_time == close(1 / 27)
    assert "too rare" in evaluated("mtbf = 1e9, mttr = 1", 33).to_dict()["left_out"]["failure_frequency"]


def test_with_instant_repair_one_spare_lasts_for_ever():
    found = evaluated("mtbf = 1000, mttr = 0", 2, "mission 1 y\nmaximize reliability")
    assert (found.unreliability, found.life.mttf) == (0, math.inf)


def test_a_system_that_never_fails_has_no_infinity_in_json():
    found = evaluated("failure_rate = 0, mttr = 8", 1).to_dict()
    assert (found["failure_frequency"], found["mean_up_time"], found["mean_down_time"]) == (0, None, 0)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ("lifetime = weibull(shape = uniform(1, 3), scale = 10)", "shape cannot be uncertain"),
        ("lifetime = erlang(shape = 2, rate = 0.1), parts = 3", "parts"),
    ],
)
def test_a_standby_that_has_no_formula_is_refused(fields, named):
    with pytest.raises(redlang.ModelError, match=named):
        evaluated(f"{fields}, strategy = cold", 2, "mission 10 h")
