"""The Lagrangian relaxation that the core is found in, and the importances at which each row is worth taking.

A design's *value* is the unreliability of all but the subsystems in series with the whole, plus a price for each row.
Hazard adds up over a series, and is convex in the unreliability of the rest, so it lies above its tangent at any guide.
The prices hold the series' hazards and the weighed budgets, divided by that tangent's slope. So a value gives a bound:

    hazard >= (value - offset) * slope, for every design that keeps the budgets.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem
from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.structure.diagram import system_odds

from ..multipliers import hazard

# Values and importances are sums of products with no subtraction, so they err by under 4e-16 a level. This allows for
# 2,500 levels at the very worst, and for millions as errors really add up.
ROUNDING = 1e-12
_MOST_RIVALS = 300


class Relaxation(NamedTuple):
    """`works`, `fails` and `price` are by row, and `first` is the tables'. The rows of the series never fail here.

    `multipliers` gives the price of one stored unit of each budget.
    """

    first: Ints
    works: Floats
    fails: Floats
    price: Floats
    multipliers: Floats
    slope: float
    offset: float

    def value(self, problem: Problem, rows: Ints) -> float:
        """The design's value."""
        return system_odds(problem.diagram, self.works[rows], self.fails[rows])[1] + float(self.price[rows].sum())

    def ceiling(self, unreliability: float) -> float:
        """No design that keeps the budgets and has at most this unreliability has a greater value."""
        own = float(hazard(unreliability)) / self.slope
        return own + self.offset + ROUNDING * (own + abs(self.offset))

    def least_unreliability(self, value: float) -> float:
        """Of the designs that keep the budgets, and have at least this value."""
        return -math.expm1(-self.slope * max(0.0, value * (1 - 2 * ROUNDING) - self.offset))

    def worthwhile(self, slack: float) -> Floats:
        """The least and greatest importance at which each row is within `slack` of its subsystem's best.

        Trading a row for a rival changes the value by their difference in price, plus the importance times their
        difference in unreliability. Leaving out rivals only widens the range.
        """
        ranges = np.empty((2, len(self.price)))
        for start, end in zip(self.first, self.first[1:]):
            rivals = slice(start, end, 1 + (end - start) // _MOST_RIVALS)
            worse_by = self.fails[start:end, None] - self.fails[rivals]
            room = slack - (self.price[start:end, None] - self.price[rivals])
            with np.errstate(all="ignore"):
                even = room / worse_by
            ranges[0, start:end] = np.where(worse_by < 0, even, 0.0).max(axis=1) * (1 - ROUNDING)
            ranges[1, start:end] = np.where(worse_by > 0, even, np.inf).min(axis=1) * (1 + ROUNDING)
            ranges[1, start:end][((worse_by == 0) & (room < 0)).any(axis=1)] = -np.inf
        return ranges


def in_series(problem: Problem) -> Flags:
    """The subsystems whose failure always fails the system."""
    assert problem.layers is not None
    order, first, _, if_fails = problem.layers
    found = np.zeros(problem.size, np.bool_)
    reaches_works = np.zeros(problem.size + 1, np.bool_)
    for level, subsystem in enumerate(order):
        undecided, fails = slice(first[level], first[level + 1] - 2), first[level + 2] - first[level + 1] - 1
        found[subsystem] = not reaches_works[level] and set(if_fails[undecided].tolist()) == {fails}
        leads_there = any((edges[undecided] == fails - 1).any() for edges in problem.layers[2:])
        reaches_works[level + 1] = reaches_works[level] or leads_there
    return found


def relaxation_of(problem: Problem, multipliers: Floats, guide: Ints) -> Relaxation:
    """The relaxation at these multipliers, with its tangent at the design `guide`."""
    tables, linear = problem.tables, len(multipliers)
    is_series = in_series(problem)[tables.owner]
    works, fails = np.where(is_series, 1.0, tables.works), np.where(is_series, 0.0, tables.fails)
    rest = min(0.99, system_odds(problem.diagram, works[guide], fails[guide])[1])
    least = np.minimum.reduceat(tables.use[:, :linear], tables.first[:-1])
    price = (tables.use[:, :linear] - least[tables.owner]) @ multipliers + hazard(tables.fails) * is_series
    capacity = (problem.limits.budget[:linear] - least.sum(axis=0)) @ multipliers
    offset = rest * (1 + ROUNDING) + (1 - rest) * (capacity + math.log1p(-rest))
    return Relaxation(
        tables.first, works, fails, price * (1 - rest), multipliers * (1 - rest), 1 / (1 - rest), float(offset)
    )
