"""The average over time, against the unit's formula integrated between every two jumps."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest
from helpers import close

import redlang


class Unit(NamedTuple):
    rate: float
    interval: float
    mttr: float = 0
    coverage: float = 0

    def down(self, hours, hidden=1, detected=1):
        age = hours % self.interval
        exposure = age + self.interval * (age < self.mttr)
        ratio = detected * self.rate * self.coverage * self.mttr
        return (ratio - np.expm1(-hidden * self.rate * (1 - self.coverage) * exposure)) / (1 + ratio)

    @property
    def fields(self):
        return "failure_rate = {} /h, test_interval = {} h, mttr = {} h, coverage = {}".format(*self)


def time_average(function, units, period):
    jumps = {period, *(at for unit in units for lag in (0, unit.mttr) for at in np.arange(lag, period, unit.interval))}
    starts, ends = np.array(list(pairwise(sorted(jumps)))).T
    nodes, weights = np.polynomial.legendre.leggauss(30)
    return function(starts[:, None] + np.outer(ends - starts, nodes + 1) / 2) @ weights @ (ends - starts) / 2 / period


def in_parallel(units):
    lines = [f"component c{at} {{ {unit.fields} }}" for at, unit in enumerate(units)]
    return redlang.evaluate(redlang.loads("\n".join([*lines, "system parallel(all)"])))


@pytest.mark.parametrize(
    "units",
    [
        [Unit(2e-6, 8760), Unit(5e-6, 2190)],
        [Unit(1e-13, 8760, 8, 0.9), Unit(3e-12, 4380, 24, 0.6), Unit(1e-12, 730)],
        [Unit(2e-5, 8760, 8), Unit(1e-4, 168, 12, 0.5)],
        [Unit(2e-5, 1009), Unit(3e-5, 997, 5)],
        [Unit(1e-3, 31, 2), Unit(2e-3, 37), Unit(1e-3, 41, 3, 0.3)],
        [Unit(1e-2, 1000), Unit(2e-3, 1500)],
    ],
)
def test_the_pfd_is_the_average_of_the_system(units):
    period = math.lcm(*(unit.interval for unit in units))
    expected = time_average(lambda hours: math.prod(unit.down(hours) for unit in units), units, period)
    found = in_parallel(units)
    assert abs(found.unreliability / expected - 1) <= found.figures.averaging.relative_error <= 1e-7


def test_intervals_that_never_fall_together_are_independent():
    units = [Unit(2e-6, 1000), Unit(5e-6, 1414.213562373)]
    apart = math.prod(time_average(unit.down, [unit], unit.interval) for unit in units)
    assert in_parallel(units).unreliability == close(apart, 1e-8)


def test_many_intervals_are_averaged_on_a_lattice_and_the_error_is_stated():
    units = [Unit(1e-4, interval + 0.0001 * math.sqrt(interval), 4) for interval in range(500, 1700, 100)]
    lines = [f"component c{at} {{ {unit.fields} }}" for at, unit in enumerate(units)]
    found = redlang.evaluate(redlang.loads("\n".join([*lines, "system series(all)"])))
    apart = 1 - math.prod(1 - time_average(unit.down, [unit], unit.interval) for unit in units)
    assert found.figures.averaging.method == "quadrature"
    assert abs(found.unreliability / apart - 1) <= found.figures.averaging.relative_error <= 1e-3


def test_a_loop_tested_in_days_weeks_and_months_is_proven():
    hours = [(8760, 4368, 8), (43800, 8760, 12), (2160, 720, 24), (13140, 4000, 72)]
    stages = [[Unit(1e-6, interval, mttr) for interval in intervals] for *intervals, mttr in hours]
    lines = [
        f"component c{at} {{ option slow {{ {slow.fields}, cost = 1 }}, option fast {{ {fast.fields}, cost = 2 }} }}"
        for at, (slow, fast) in enumerate(stages)
    ]
    result = redlang.solve(redlang.loads("\n".join([*lines, "system series(all)", "constraint cost <= 5"])))
    best = [stages[0][0], stages[1][1], stages[2][0], stages[3][0]]
    expected = time_average(lambda hours: 1 - math.prod(1 - unit.down(hours) for unit in best), best, 157_680)
    assert result.status == "optimal"
    assert abs(result.unreliability / expected - 1) <= result.figures.averaging.relative_error <= 1e-4


def test_two_of_three_with_both_common_causes():
    unit = Unit(5e-6, 8760, 8, 0.9)

    def down(hours):
        alone, common = unit.down(hours, 0.9, 0.95), unit.down(hours, 0.1, 0.05)
        return common + (1 - common) * (3 * alone**2 - 2 * alone**3)

    text = f"component A {{ {unit.fields}, need = 2, units = 3, beta = 10%, beta_detected = 5% }}\nsystem A"
    found = redlang.evaluate(redlang.loads(text))
    assert found.unreliability == close(time_average(down, [unit], 8760))


@pytest.mark.parametrize(("rate", "sil"), [(1e-4, 0), (1e-5, 1), (1e-6, 2), (1e-7, 3), (1e-8, 4), (1e-12, 4)])
def test_the_band_and_the_risk_reduction_factor(rate, sil):
    found = redlang.evaluate(redlang.loads(f"component A {{ {Unit(rate, 8760).fields} }}\nsystem A")).to_dict()
    pfd = time_average(Unit(rate, 8760).down, [Unit(rate, 8760)], 8760)
    assert (found["sil"], found["pfd"], found["risk_reduction_factor"]) == (sil, close(pfd), close(1 / pfd))


def test_the_sawtooth_follows_the_formula_on_both_sides_of_each_jump():
    units = [Unit(2e-6, 8760, 8), Unit(5e-6, 2190, 24, 0.5)]
    hours, values = in_parallel(units).sawtooth
    is_before = np.append(np.diff(hours) == 0, True)
    expected = math.prod(unit.down(hours - 1e-7 * is_before) for unit in units)
    assert values == pytest.approx(expected, rel=1e-6)
    assert set(hours[is_before]) == {8, 8768, 17520, *range(24, 17520, 2190)}


def test_a_tested_unit_fails_at_its_rate_while_it_is_up():
    unit = Unit(1e-4, 2000, 8, 0.6)
    found = redlang.evaluate(redlang.loads(f"component A {{ {unit.fields}, units = 2 }}\nsystem A"))
    expected = time_average(lambda hours: 2e-4 * unit.down(hours) * (1 - unit.down(hours)), [unit], 2000)
    assert found.figures.failure_frequency == close(expected)


def test_a_steep_part_is_averaged_well_though_a_weak_one_in_series_hides_it_in_even_designs():
    model = redlang.loads("""
        component a { mtbf = 876000, test_interval = 4380 }
        component b { mtbf = 2400000, mttr = 730 }
        component c { failure_rate = 0.000004, test_interval = 4380 }
        component d { mtbf = 1000000, test_interval = 2190 }
        system series(parallel(a, c, d), b)
        redundancy a, c in 1..3
        redundancy b, d in 1..5
    """)
    # The integral of the three units' formulas, by mpmath to 30 digits.
    assert redlang.evaluate(model, {"a": 3, "b": 4, "c": 1, "d": 1}).unreliability == close(6.6803066176373e-13, 1e-9)
