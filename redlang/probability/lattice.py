"""Evenly spaced instants over the common period of the proof tests, for when Gauss rules would take too many.

A prime number of such instants meets each interval at as many evenly spaced ages: a rank-1 lattice rule. Each age is
then moved by under half a step, so that the unit's jump falls between two of them. A subsystem's own average is thus
a midpoint rule, with an error of the order of 1 / size², and only the overlap of unlike tests errs by 1 / size.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..runtime.arrays import Ints
from .instants import Schedule, common_period
from .scenario_set import Scenarios, weighted

_PRIMES_TRIED = 24


def _primes_below(size: int) -> Iterator[int]:
    odd = range((size - 1) | 1, 2, -2)
    return (each for each in odd if all(each % factor for factor in range(3, math.isqrt(each) + 1, 2)))


def _steps(tests: int, size: int) -> Ints:
    """`[instant]`: the age, in steps, of an interval that fits `tests` times into the period."""
    return np.arange(size) * (tests % size) % size


def _aliasing(tests: list[int], size: int) -> float:
    """How far the instants mistake unlike sawtooths for like ones: the criterion P2 of Sloan and Joe."""
    ages = (_steps(each, size) / size for each in tests)
    return float(np.mean(math.prod(1 + 6 * (age**2 - age + 1 / 6) / math.sqrt(len(tests)) for age in ages)))


def lattice_rule(schedule: Schedule, size: int) -> Scenarios:
    """Equally weighted ages at about `size` instants, which is at least a few hundred."""
    period = common_period(schedule.intervals)
    tests = {interval: period // interval for interval in schedule.intervals}
    primes = (prime for prime in _primes_below(size) if all(each % prime for each in tests.values()))
    size = min(islice(primes, _PRIMES_TRIED), key=lambda prime: _aliasing(list(tests.values()), prime))
    ages = {}
    for interval, mttr in schedule.tests:
        step = interval / size
        jump = mttr if mttr < interval else 0
        first = (jump + step / 2) % step
        ages[interval, mttr] = float(first) + float(step) * _steps(tests[interval], size)
    return weighted(np.full(size, 1 / size), ages=ages)
