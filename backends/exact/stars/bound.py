"""The star bound: a network's hazard is at least the sum of those of its terminals' being cut off, but for one.

Whether a root reaches the terminals is just as likely if each two-way link is replaced by two independent one-way
links, since a search from the root tries only one of them. Every terminal but the root then needs one of its own
inward links, and those events are independent.

The budgets are relaxed by Lagrange multipliers. Each row's price is split between its link's two ends, and each end
then picks its rows alone, which no design can beat. An end's choice is a dynamic programme over its strength.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem
from redlang.runtime.arrays import Floats, Ints
from redlang.runtime.jit import kernel

from .layout import STRENGTHS, Stars

# A bound is a sum of a few terms for each link, each rounded by 1.1e-16 of the largest. This allows for thousands.
_ROUNDING = 1e-11


class StarBound(NamedTuple):
    """`price` is by row and end. `start` bounds the hazard before anything is decided.

    `before[subsystem, end, strength]` is the least hazard and price that the star can come to from that subsystem on,
    and `after` is the same once the subsystem is decided.
    """

    price: Floats
    before: Floats
    after: Floats
    start: float


@kernel
def _fill(stars: Stars, bound: StarBound, least: Floats, reached: Ints, picks: Ints) -> None:
    """Fill the bound's tables, turn `least` from the hazards into each star's least total, and note its picks."""
    for depth in range(len(stars.order) - 1, -1, -1):
        subsystem = stars.order[depth]
        for end in range(2):
            own, after, before = (
                least[stars.ends[subsystem, end]],
                bound.after[subsystem, end],
                bound.before[subsystem, end],
            )
            for strength in range(STRENGTHS):
                after[strength], before[strength] = own[strength], math.inf
            for row in range(stars.first[subsystem], stars.first[subsystem + 1]):
                price, onward = bound.price[row, end], after[stars.strength[row] :]
                for strength in range(len(onward)):
                    value = price + onward[strength]
                    before[strength] = value if value < before[strength] else before[strength]
                for strength in range(len(onward), STRENGTHS):
                    before[strength] = min(before[strength], price + after[STRENGTHS - 1])
            for strength in range(STRENGTHS):
                own[strength] = before[strength]
    for subsystem in stars.order:
        for end in range(2):
            star, lowest, best = stars.ends[subsystem, end], math.inf, 0
            for row in range(stars.first[subsystem], stars.first[subsystem + 1]):
                strength = min(reached[star] + stars.strength[row], STRENGTHS - 1)
                value = bound.price[row, end] + bound.after[subsystem, end, strength]
                if value < lowest:
                    lowest, best, picks[subsystem, end] = value, strength, row
            reached[star] = best


class Dual:
    """Looks for multipliers, and a split of each row's price, that give a high bound. Any give a valid one."""

    def __init__(self, problem: Problem, stars: Stars, scale: float) -> None:
        tables, linear = problem.tables, problem.limits.linear
        least = np.minimum.reduceat(tables.use[:, :linear], tables.first[:-1])
        slack = problem.limits.budget[:linear] - least.sum(axis=0)
        size = np.maximum(slack, 1.0)
        self._stars, self._shares, self._slack = (
            stars,
            (tables.use[:, :linear] - least[tables.owner]) / size,
            slack / size,
        )
        self._tables = np.empty((2, problem.size, 2, STRENGTHS))
        self.multipliers = np.full(linear, 3 * scale / linear)
        self._shift = np.zeros(len(tables.fails))  # from each row's second end to its first, as a share of all prices

    def _bound(self) -> tuple[StarBound, Ints]:
        stars, half, shift = self._stars, self._shares @ self.multipliers / 2, self._shift * self.multipliers.sum()
        bound = StarBound(np.column_stack([half + shift, half - shift]), self._tables[0], self._tables[1], 0.0)
        least, picks = stars.hazards.copy(), np.empty_like(stars.ends)
        _fill(stars, bound, least, np.zeros(len(least), np.int64), picks)
        capacity = self._slack @ self.multipliers
        size = abs(least[:, 0]).sum() + capacity + abs(bound.price).sum()
        return bound._replace(start=float(least[:, 0].sum() - capacity - _ROUNDING * size)), picks

    def climb(self, rounds: int, moves_multipliers: bool) -> StarBound:
        """The best bound in so many subgradient steps."""
        best = -math.inf, self.multipliers, self._shift
        for step in np.geomspace(1, 0.02, rounds):
            bound, picks = self._bound()
            if bound.start > best[0]:
                best = bound.start, self.multipliers, self._shift
            first, second = (np.bincount(rows, minlength=len(self._shift)) for rows in picks.T)
            self._shift = self._shift + 0.1 * step / len(self._stars.hazards) * (first - second)
            if moves_multipliers:
                excess = (first + second) @ self._shares / 2 - self._slack
                self.multipliers = self.multipliers * np.exp(step * np.clip(2 * excess, -1, 1))
        _, self.multipliers, self._shift = best
        bound = self._bound()[0]
        return bound._replace(before=bound.before.copy(), after=bound.after.copy())
