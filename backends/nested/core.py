"""Searches the core of a relaxation: all the designs whose reduced cost is within a gap."""

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Flags, Floats

from .forest import Forest, hazard
from .knapsack import Sums, best_picks
from .listing import Sieve
from .passes import Passes
from .region import Design
from .relaxation import Bound


class Core:
    """`costs[row]` is a row's reduced cost, as far as that is within `reach`. It is of no use after the next pass."""

    def __init__(self, forest: Forest, passes: Passes, bound: Bound, allowed: Flags, reach: float) -> None:
        self._forest, self._passes, self.bound, self.reach = forest, passes, bound, reach
        added = passes.outside(bound.intercepts, bound.gains, reach)
        self.costs = np.where(allowed, forest.use @ bound.weights[:-1] + added, np.inf)

    def search(self, gap: float, room: Floats, aim: int, most_work: float, run: Run) -> tuple[Design | None, float]:
        """A design within the room that none within the gap beats in column `aim`, if any; and the work it took."""
        forest, passes, weights = self._forest, self._passes, self.bound.weights
        sieve = Sieve(passes.hulls, passes.lines, weights[:-1], room[:-1], passes.windows.limits, gap)
        lists, listing_work = passes.listed(sieve, self.costs <= gap, most_work)
        starts, ends = lists.ends[forest.terms].T
        lengths = ends - starts
        if not lengths.all():
            return None, listing_work
        first, term = np.append(0, np.cumsum(lengths)), np.repeat(np.arange(len(starts)), lengths)
        totals = lists.totals[np.arange(len(term)) + (starts - first[:-1])[term]]
        totals[:, -1] = np.where(forest.is_tree[term], hazard(totals[:, -1]), totals[:, -1])
        costs = totals @ weights - self.bound.floors[term]
        is_settled = lengths == 1
        # A reduced cost is negative only by rounding.
        costs = np.clip(costs, 0.0, gap)
        spans = [(index, slice(*first[index : index + 2])) for index in np.flatnonzero(~is_settled).tolist()]
        open_terms = [Sums(totals[span], costs[span], index) for index, span in spans]
        left = room - totals[first[:-1][is_settled]].sum(axis=0)
        picks, work = best_picks(open_terms, gap, left, aim, most_work, run)
        if picks is None:
            return None, listing_work + work
        own = np.zeros(len(starts), np.int64)
        own[list(picks)] = list(picks.values())
        return Design(passes.traced(lists, starts + own)[0], totals[first[:-1] + own].sum(axis=0)), listing_work + work
