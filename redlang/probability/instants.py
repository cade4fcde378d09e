"""The average over time of a system whose units are proof-tested at several intervals.

What matters at an instant is each interval's *age*: the time since its last test. Let `cell` be the greatest common
divisor of one interval and the common period of the others. By the Chinese remainder theorem, that interval's age is
the age of `cell` plus a whole number of cells, and that number is uniform and independent of all the other ages. So the
intervals are peeled off one by one, and each adds a short Gauss rule, however long the common period is.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model import ProofTested, caps
from ..runtime.arrays import Floats
from .quadrature import uniform_rule
from .scenario_set import Scenarios, Test, weighted

# A stretch this much shorter than every interval is as good as an instant.
_INSTANT = 1e-12
_NEARLY_CONSTANT = 1e-6


def common_divisor(one: Fraction, other: Fraction) -> Fraction:
    """The largest number that both are whole multiples of."""
    return Fraction(math.gcd(one.numerator, other.numerator), math.lcm(one.denominator, other.denominator))


def common_period(intervals: Iterable[Fraction]) -> Fraction:
    """The time after which all the tests fall together again."""
    return reduce(lambda one, other: one * other / common_divisor(one, other), intervals)


class Size(NamedTuple):
    """The nodes of the longest stretch between jumps, and how many more every stretch gets."""

    most: int
    extra: int = 0


class _Peeled(NamedTuple):
    interval: Fraction
    cell: Fraction
    jumps: list[Fraction]


class Schedule:
    """The proof tests of some units. Availability is smooth through a test, and jumps when the repair after it ends."""

    def __init__(self, lives: Iterable[ProofTested]) -> None:
        jumps: dict[Fraction, set[Fraction]] = {}
        self.tests = sorted({(life.interval, life.mttr) for life in lives})
        for interval, mttr in self.tests:
            jumps.setdefault(interval, set()).add(mttr if mttr < interval else Fraction(0))
        self.intervals = sorted(jumps)
        self._peeled: list[_Peeled] = []
        while len(jumps) > 1 and (found := self._separable(jumps)):
            interval, cell = found
            self._peeled.insert(0, _Peeled(interval, cell, sorted(jumps.pop(interval))))
            within = [jump % cell for jump in self._peeled[0].jumps if cell > _INSTANT * self.intervals[0]]
            jumps.setdefault(cell, set()).update(within or [Fraction(0)])
        self._core, self._period = jumps, common_period(jumps)

    @staticmethod
    def _separable(intervals: Mapping[Fraction, object]) -> tuple[Fraction, Fraction] | None:
        """The longest interval that does not divide the period of the others, and its cell."""
        for interval in sorted(intervals, reverse=True):
            cell = common_divisor(interval, common_period(other for other in intervals if other != interval))
            if cell != interval:
                return interval, cell
        return None

    @property
    def dimensions(self) -> int:
        """How many independent uniform numbers fix all the ages."""
        return 1 + len(self._peeled)

    def _nodes(self, size: Size, hours: Fraction) -> int:
        """How many nodes a stretch gets. Little changes over a short one."""
        share = float(min(Fraction(1), hours / self.intervals[0]))
        return 1 if share < _NEARLY_CONSTANT else max(2, math.ceil(size.most * share**0.25)) + size.extra

    def _core_rule(self, size: Size) -> tuple[Floats, dict[Fraction, Floats]]:
        edges: set[Fraction] = set()
        for interval, jumps in self._core.items():
            edges |= {test * interval + jump for test in range(self._period // interval) for jump in jumps}
        edges.add(min(edges) + self._period)
        pieces = [
            (start, end - start, uniform_rule(self._nodes(size, end - start))) for start, end in pairwise(sorted(edges))
        ]
        ages = {
            interval: np.concatenate(
                [float(start % interval) + float(width) * rule.nodes for start, width, rule in pieces]
            )
            % float(interval)
            for interval in self._core
        }
        return np.concatenate([float(width / self._period) * rule.weights for _, width, rule in pieces]), ages

    def _cells_rule(self, size: Size, peeled: _Peeled, age: Fraction) -> tuple[Floats, Floats]:
        """The hours in whole cells that are added to a cell's `age`, and their weights."""
        interval, cell, jumps = peeled
        firsts = sorted({math.ceil((jump - age) / cell) % (interval // cell) for jump in jumps})
        hours, weights = [], []
        for first, end in pairwise([*firsts, firsts[0] + interval // cell]):
            width = (end - first) * cell
            rule = uniform_rule(self._nodes(size, width), float(min(end - first, 10**18)))
            hours.append(float((first - Fraction(1, 2)) * cell) + float(width) * rule.nodes)
            weights.append(float(width / interval) * rule.weights)
        return np.concatenate(hours), np.concatenate(weights)

    def rule(self, size: Size, most: int) -> Scenarios | None:
        """Weighted ages, by a Gauss rule between each two jumps; None if there would be more than `most`."""
        if self._period / min(self._core) > min(most, caps.SCENARIOS):
            return None
        shares, ages = self._core_rule(size)
        for peeled in self._peeled:
            # Between these ages of the cell, the same numbers of cells lie before each jump.
            turns = sorted({Fraction(0), *(jump % peeled.cell for jump in peeled.jumps)})
            stretch = np.searchsorted([float(turn) for turn in turns], ages[peeled.cell], "right") - 1
            rules = [self._cells_rule(size, peeled, turn) for turn in turns]
            counts = np.array([len(weights) for _, weights in rules])[stretch]
            if counts.sum() > most:
                return None
            hours, weights = (np.concatenate([rules[index][side] for index in stretch.tolist()]) for side in range(2))
            ages = {interval: np.repeat(each, counts) for interval, each in ages.items()}
            ages[peeled.interval] = (ages[peeled.cell] + hours) % float(peeled.interval)
            shares = np.repeat(shares, counts) * weights
        return weighted(shares, ages={test: ages[test[0]] for test in self.tests}) if len(shares) <= most else None

    def ages_at(self, uniforms: Floats) -> dict[Test, Floats]:
        """The ages at random instants, from `[dimension, case]` uniform numbers."""
        ages = {interval: uniforms[0] * float(self._period) % float(interval) for interval in self._core}
        for (interval, cell, _), uniform in zip(self._peeled, uniforms[1:]):
            cells = float(min(interval // cell, 10**18))
            ages[interval] = ages[cell] + np.floor(uniform * cells) / cells * float(interval)
        return {test: ages[test[0]] for test in self.tests}
