"""Searches the core of a relaxation: all the designs whose reduced cost is within a gap."""

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Flags, Floats

from .forest import Forest, hazard
from .knapsack import Sums, best_picks
from .listing import Lists, Sieve
from .orthants import best_pair, new_tree
from .passes import GaveUpError, Passes
from .region import Design
from .relaxation import Bound

# Low enough that a sum with any other log is below that of every positive float.
_LOG_OF_ZERO = -1000.0


def _log(fails: Floats) -> Floats:
    return np.log(fails, out=np.full(len(fails), _LOG_OF_ZERO), where=fails > 0)


class Core:
    """`costs[row]` is a row's reduced cost, as far as that is within `reach`. It is of no use after the next pass."""

    def __init__(self, forest: Forest, passes: Passes, bound: Bound, allowed: Flags, reach: float) -> None:
        self._forest, self._passes, self.bound, self.reach = forest, passes, bound, reach
        added = passes.outside(bound.intercepts, bound.gains, reach)
        self.costs = np.where(allowed, forest.use @ bound.weights[:-1] + added, np.inf)

    def _best_of_parallel(self, lists: Lists, room: Floats, aim: int, run: Run) -> Design | None:
        """The logs of the two inputs' unreliabilities add, so their lists meet in the middle."""
        inputs = [lists.totals[slice(*lists.ends[node])] for node in self._forest.nodes.inputs[-1, :2]]
        logs = [np.column_stack([totals[:, :-1], _log(totals[:, -1])]) for totals in inputs]
        short, most = int(len(logs[1]) < len(logs[0])), np.append(room[:-1], _log(-np.expm1(-room[-1:])))
        pair = best_pair(new_tree(logs[short], np.arange(len(logs[short]))), logs[1 - short], most, aim, run.stop.flag)
        if run.stop.is_set():
            raise GaveUpError
        if pair[0] < 0:
            return None
        one, two = inputs[0][pair[short]], inputs[1][pair[1 - short]]
        lists.code[-1] = pair[short] + len(inputs[0]) * pair[1 - short]
        rows = self._passes.traced(lists, np.array([len(lists.code) - 1]))[0]
        return Design(rows, np.append(one[:-1] + two[:-1], hazard(one[-1:] * two[-1:])))

    def _best_of_series(
        self, lists: Lists, gap: float, room: Floats, aim: int, most_work: float, run: Run
    ) -> tuple[Design | None, float]:
        forest, passes, weights = self._forest, self._passes, self.bound.weights
        starts, ends = lists.ends[forest.terms].T
        lengths = ends - starts
        if not lengths.all():
            return None, 0.0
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
            return None, work
        own = np.zeros(len(starts), np.int64)
        own[list(picks)] = list(picks.values())
        return Design(passes.traced(lists, starts + own)[0], totals[first[:-1] + own].sum(axis=0)), work

    def search(self, gap: float, room: Floats, aim: int, most_work: float, run: Run) -> tuple[Design | None, float]:
        """A design within the room that none within the gap beats in column `aim`, if any; and the work it took."""
        passes = self._passes
        sieve = Sieve(passes.hulls, passes.lines, self.bound.weights[:-1], room[:-1], passes.windows.limits, gap)
        lists, listing_work = passes.listed(sieve, self.costs <= gap, most_work)
        if self._forest.is_one_parallel:
            return self._best_of_parallel(lists, room, aim, run), listing_work
        design, work = self._best_of_series(lists, gap, room, aim, most_work, run)
        return design, listing_work + work
