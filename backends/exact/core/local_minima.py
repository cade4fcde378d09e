"""Finds the local minima by branch and bound over boxes of designs, the lowest bound first."""

import heapq
import itertools
import math
import threading
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem, Run
from redlang.runtime.arrays import Flags, Ints

from .boxes import BEST, WORST, Box, Rules, narrow, new_box_space
from .importance import work_of
from .relaxation import ROUNDING

_BATCH = 8
_MOST_CELLS = 2_000_000
_MEMORY = 300_000_000
_WORK_PER_BOX, _WORK_PER_ROW = 50_000, 20


class _Narrowed(NamedTuple):
    """A box, to be split after row `cut`. The importance of that subsystem leaves the value in `doubt` by so much."""

    bound: float
    box: Box
    cut: int
    doubt: float
    rounds: int


class LocalMinima:
    """Covers with boxes the designs that no one trade improves, and whose value is at most `ceiling`.

    A box is split until the value is separable in it. The caller may lower `ceiling` as the search goes.
    """

    def __init__(self, problem: Problem, run: Run, rules: Rules, ceiling: float) -> None:
        self._problem, self._run, self._rules, self.ceiling = problem, run, rules, ceiling
        rows = np.ones(len(rules.relaxation.price), np.bool_)
        self._round_work = work_of(rules.layers, rules.pairs) + _WORK_PER_ROW * len(rows)
        self._spaces, self._ages = threading.local(), itertools.count()
        self._open: list[tuple[float, int, _Narrowed]] = []
        self._settled: list[_Narrowed] = []
        self._settled_bound = math.inf
        self._add([(-math.inf, Box(rows, np.outer([0.0, 1.0], np.ones(problem.size))))])

    @property
    def is_over(self) -> bool:
        """Whether no box is left to split."""
        return not self._open or self._open[0][0] > self.ceiling

    @property
    def is_full(self) -> bool:
        """Whether the boxes have used up their memory."""
        each = len(self._problem.tables.fails) + 16 * self._problem.size + 800
        return (len(self._open) + len(self._settled)) * each > _MEMORY

    @property
    def bound(self) -> float:
        """No design sought has a lower value, unless it is above the ceiling."""
        return min(self._settled_bound, self._open[0][0] if self._open else math.inf)

    def boxes(self) -> list[Flags]:
        """The rows of each box that may hold a design sought."""
        every = (*self._settled, *(own for _, _, own in self._open))
        return [own.box.kept for own in every if own.bound <= self.ceiling]

    def designs(self) -> Ints | None:
        """All the designs in those boxes; None if so many tie that they would be too many."""
        first = self._problem.tables.first
        found: list[tuple[int, ...]] = []
        for kept in self.boxes():
            rows = np.flatnonzero(kept)
            choices = np.split(rows, rows.searchsorted(first[1:-1]))
            if (len(found) + math.prod(map(len, choices))) * self._problem.size > _MOST_CELLS:
                return None
            found += itertools.product(*choices)
        return np.array(found, np.int64).reshape(-1, self._problem.size)

    def _narrowed(self, task: tuple[float, Box]) -> _Narrowed:
        (bound, box), rules = task, self._rules
        if not hasattr(self._spaces, "own"):
            self._spaces.own = new_box_space(self._problem, rules.layers, rules.pairs)
        space, fails = self._spaces.own, rules.relaxation.fails
        bound = max(bound, narrow(rules, box, self.ceiling, space, self._run.stop.flag))
        worst, best = space.rows[WORST], space.rows[BEST]
        doubts = (fails[worst] - fails[best]) * (box.importance[1] - box.importance[0])
        split = doubts.argmax()
        middle = math.sqrt(fails[worst[split]]) * math.sqrt(fails[best[split]])
        cut = worst[split] + (fails[worst[split] + 1 : best[split]] > middle).sum()
        return _Narrowed(bound, box, int(cut), doubts[split], int(space.rounds[0]))

    def _add(self, tasks: list[tuple[float, Box]]) -> float:
        work = 0.0
        for own in self._run.workers.map(self._narrowed, tasks):
            work += _WORK_PER_BOX + own.rounds * self._round_work
            if own.bound > self.ceiling:
                continue
            if own.doubt > ROUNDING * self.ceiling:
                heapq.heappush(self._open, (own.bound, next(self._ages), own))
            else:
                self._settled.append(own)
                self._settled_bound = min(self._settled_bound, own.bound)
        return work

    def step(self) -> float:
        """Split a batch of boxes, and return the work that took."""
        tables = self._problem.tables
        tasks: list[tuple[float, Box]] = []
        while len(tasks) < 2 * _BATCH and not self.is_over:
            bound, _, parent = heapq.heappop(self._open)
            subsystem = tables.owner[parent.cut]
            for dropped in (tables.first[subsystem], parent.cut + 1), (parent.cut + 1, tables.first[subsystem + 1]):
                half = Box(parent.box.kept.copy(), parent.box.importance.copy())
                half.kept[slice(*dropped)] = False
                tasks.append((bound, half))
        return self._add(tasks)
