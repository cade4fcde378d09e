"""Shipped models worked out from textbook formulas, with no code of redlang's.

Each function yields every design that is worth a look as (objective, unreliability, units).
"""

import itertools
import math

import mpmath
import numpy as np
from scipy import integrate, stats

YEAR = 8760


def designs(*ranges):
    return itertools.product(*(range(low, high + 1) for low, high in ranges))


def down(mtbf, mttr):
    return mttr / (mtbf + mttr)


def any_of(*chances):
    return -np.expm1(sum(np.log1p(-chance) for chance in chances))


def too_few(need, count, fails):
    return sum(math.comb(count, up) * (1 - fails) ** up * fails ** (count - up) for up in range(need))


def regions():
    for doubled, databases, balancers, copies in designs((0, 6), (1, 3), (1, 3), (1, 4)):
        servers = [2] * doubled + [1] * (6 - doubled)
        racks = [any_of(down(10 * YEAR, 8), down(YEAR, 72) ** count) for count in servers]
        states = (state for state in itertools.product((0, 1), repeat=6) if sum(state) > 1)
        hall = sum(math.prod(q if out else 1 - q for q, out in zip(racks, state)) for state in states)
        region = any_of(down(5 * YEAR, 12), hall, down(YEAR / 2, 4) ** databases)
        fails = any_of(down(3 * YEAR, 8) ** balancers, region**copies)
        if fails <= 1e-6:
            units = [*(count for own in servers for count in (1, own)), 1, databases, balancers, copies]
            yield 10 * balancers + copies * (18 + np.dot(servers, range(6, 12)) + 90 + 20 * databases), fails, units


def compressor_station():
    for (mtbf, mttr, price), units in itertools.product(
        [(4000, 36, 180000), (9000, 48, 260000)], designs((2, 7), (1, 4), (1, 4))
    ):
        # The machine-repairman queue, with one repairman.
        weights = [math.perm(units[0], out) * (mttr / mtbf) ** out for out in range(units[0] + 1)]
        fails = any_of(sum(weights[-2:]) / sum(weights), down(3 * YEAR, 24) ** units[1], down(2 * YEAR, 8) ** units[2])
        yield np.dot(units, [price, 45000, 120000]) + 2500 * 10 * YEAR * fails, fails, units


def tank_overflow():
    for gauge, alarm, relay, valve, trip, supply in designs((1, 3), (1, 3), (1, 3), (1, 3), (0, 2), (1, 3)):
        if 2 * gauge + alarm + 3 * relay + 8 * valve + 5 * trip + 6 * supply <= 36:
            manual = any_of(0.05**gauge, 0.01**alarm, 0.1)
            automatic = any_of(too_few(2, 3, 0.03), 0.004**relay, 0.02**valve * 0.06**trip)
            fails = any_of(0.002**supply, manual * automatic)
            yield fails, fails, [gauge, alarm, 1, 1, 1, 1, relay, valve, trip, supply]


def _tested(hours, count, need, rate, coverage, interval, beta, beta_detected):
    def out(hidden, detected):
        age = hours % interval
        return 1 - np.exp(-hidden * (age + interval * (age < 8))) / (1 + detected * 8)

    hidden, detected = rate * (1 - coverage), rate * coverage
    alone = out(hidden * (1 - beta), detected * (1 - beta_detected))
    return any_of(out(hidden * beta, detected * beta_detected), too_few(need, count, alone))


def shutdown_loop():
    # Two Gauss points in every hour: the curve jumps only at whole hours.
    hours = (np.arange(2 * YEAR)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5).ravel()
    for (interval, price), units in itertools.product(
        [(YEAR, 12), (YEAR / 2, 15), (YEAR / 4, 21)], designs((2, 4), (1, 3), (1, 3))
    ):
        fails = any_of(
            _tested(hours, units[0], 2, 1.5e-6, 0.6, YEAR, 0.05, 0.02),
            _tested(hours, units[1], 1, 2e-6, 0.99, 2 * YEAR, 0.02, 0.02),
            _tested(hours, units[2], 1, 2.5e-6, 0, interval, 0.1, 0.1),
        ).mean()
        if fails <= 5e-4:
            yield np.dot(units, [3, 15, price]), fails, units


def generating_plant():
    outages = [down(1100, 60), down(1500, 40), down(25 * YEAR, 504)]
    for units in designs((0, 5), (0, 10), (1, 4)):
        turbines, engines, transformers = ups = np.ix_(*(range(count + 1) for count in units))
        chances = math.prod(stats.binom.pmf(count - up, count, q) for up, count, q in zip(ups, units, outages))
        passed = np.minimum(20 * turbines + 8 * engines, 30 * transformers)
        fails = sum(share * chances[passed < load].sum() for load, share in [(48, 0.1), (36, 0.5), (24, 0.4)])
        if fails <= 2.4 / YEAR:
            yield np.dot(units, [13, 8, 3]), fails, units


def erasure_store():
    for (yearly, price), count in itertools.product([(0.06, 200), (0.015, 220)], range(10, 17)):
        with mpmath.workdps(40):
            rates = mpmath.zeros(count - 8)
            for lost in range(count - 9):
                rates[lost, lost + 1] = (count - lost) * mpmath.mpf(yearly)
                rates[lost, lost] = -rates[lost, lost + 1] - 182.5 * (lost > 0)
                if lost:
                    rates[lost, lost - 1] = 182.5
            fails = float(mpmath.expm(rates)[0, count - 9])
        if fails <= 1e-11:
            yield count * price, fails, [count]


def _all_fail(median, factor, count):
    def weighted(z):
        return (-math.expm1(-2000 * median * factor ** (z / stats.norm.ppf(0.95)))) ** count * math.exp(-z * z / 2)

    return integrate.quad(weighted, -12, 14, epsabs=0, epsrel=1e-11)[0] / math.sqrt(2 * math.pi)


def uncertain_rates():
    counts = range(1, 6)
    pumps = [(n, _all_fail(*rate, n)) for rate in [(4e-5, 1.5), (1e-5, 10)] for n in counts]
    valves = [(n, _all_fail(1e-5, 3, n)) for n in counts]
    sensors = [(n, (0.05 ** (n + 1) - 0.01 ** (n + 1)) / (0.04 * (n + 1))) for n in counts]
    for picks in itertools.product(pumps, valves, sensors):
        units, chances = zip(*picks)
        if (fails := any_of(*chances)) <= 1e-3:
            yield np.dot(units, [5, 2, 1]), fails, units


WORKED = [regions, compressor_station, tank_overflow, shutdown_loop, generating_plant, erasure_store, uncertain_rates]
