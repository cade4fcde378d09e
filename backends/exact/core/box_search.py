"""Branch and bound over boxes of designs, the lowest bound first."""

import heapq
import itertools
import math
import threading
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem, Run
from redlang.runtime.arrays import Flags, Ints

from .boxes import BEST, FOUND, WORST, Box, Rules, narrow, new_box_space
from .importance import Pairs, work_of
from .relaxation import ROUNDING, Relaxation

_BATCH = 8
_MEMORY = 300_000_000
_WORK_PER_BOX, _WORK_PER_ROW = 50_000, 20


class _Narrowed(NamedTuple):
    """A box, to be split after row `cut`. The importance of that subsystem leaves the value in `doubt` by so much."""

    bound: float
    box: Box
    cut: int
    doubt: float
    found: Ints
    value: float
    rounds: float


class BoxSearch:
    """Covers with boxes the designs of value up to `ceiling` that no one trade improves by more than `slack`.

    A box is not split once no subsystem leaves its value in more doubt than `grain`. `found` is the best design met,
    and `value` its value. The caller may lower `ceiling` as the search goes.
    """

    def __init__(
        self,
        problem: Problem,
        run: Run,
        pairs: Pairs,
        relaxation: Relaxation,
        slack: float,
        ceiling: float,
        grain: float,
    ) -> None:
        assert problem.layers is not None
        self._problem, self._run, self._grain, self.ceiling = problem, run, grain, ceiling
        worthwhile = relaxation.worthwhile(slack + ROUNDING * ceiling)
        self._rules = Rules(problem.diagram, problem.layers, pairs, relaxation, worthwhile)
        self._round_work = work_of(problem.layers, pairs) + _WORK_PER_ROW * len(relaxation.price)
        self._spaces, self._ages = threading.local(), itertools.count()
        self._open: list[tuple[float, int, _Narrowed]] = []
        self._settled, self._settled_bound = np.zeros(len(relaxation.price), np.bool_), math.inf
        self.found: Ints | None = None
        self.value = math.inf
        self._add([(-math.inf, Box(~self._settled, np.outer([0.0, 1.0], np.ones(problem.size))))])

    @property
    def is_over(self) -> bool:
        """Whether no box is left to split."""
        return not self._open or self._open[0][0] > self.ceiling

    @property
    def is_full(self) -> bool:
        """Whether the open boxes have used up their memory."""
        return len(self._open) * (len(self._settled) + 24 * self._problem.size + 800) > _MEMORY

    @property
    def bound(self) -> float:
        """No design sought has a lower value, unless it is above the ceiling."""
        return min(self._settled_bound, self._open[0][0] if self._open else math.inf)

    def rows_left(self) -> Flags:
        """The rows of all the boxes that may hold a design sought."""
        return np.any([self._settled, *(own.box.kept for bound, _, own in self._open if bound <= self.ceiling)], axis=0)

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
        return _Narrowed(bound, box, int(cut), doubts[split], space.rows[FOUND].copy(), *space.tally)

    def _add(self, tasks: list[tuple[float, Box]]) -> float:
        work = 0.0
        for own in self._run.workers.map(self._narrowed, tasks):
            work += _WORK_PER_BOX + own.rounds * self._round_work
            if own.value < self.value:
                self.found, self.value = own.found, own.value
            if own.bound > self.ceiling:
                continue
            if own.doubt > self._grain:
                heapq.heappush(self._open, (own.bound, next(self._ages), own))
            else:
                self._settled |= own.box.kept
                self._settled_bound = min(self._settled_bound, own.bound)
        return work

    def step(self) -> float:
        """Split a batch of boxes, and return the work that took."""
        tables, tasks = self._problem.tables, []
        while len(tasks) < 2 * _BATCH and not self.is_over:
            bound, _, parent = heapq.heappop(self._open)
            subsystem = tables.owner[parent.cut]
            for dropped in (tables.first[subsystem], parent.cut + 1), (parent.cut + 1, tables.first[subsystem + 1]):
                half = Box(parent.box.kept.copy(), parent.box.importance.copy())
                half.kept[slice(*dropped)] = False
                tasks.append((bound, half))
        return self._add(tasks)
