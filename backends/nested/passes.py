"""Runs the compiled passes over a forest: shares its tasks among the workers, and grows their workspace."""

from collections.abc import Callable

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Flags, Floats, Ints

from .forest import Forest
from .hulls import STEEPEST, Hulls, Scratch, new_hulls, new_scratch, trace_back
from .inside import inside_pass
from .listing import Lists, Sieve, list_rows
from .orthants import new_tree
from .outside import outside_pass
from .region import Region
from .windows import mix_back, open_windows

_SHORT_TABLE, _FIRST_STEEPEST = 10, 1e9
_MOST_CANDIDATES = 3_000_000
_MOST_CELLS = 40_000_000
_POINTS_PER_CANDIDATE = 6
# A small workspace lets the kernels run as Python. Tasks that share arrays must not, so theirs is never small.
_LEAST_CANDIDATES, _LEAST_SHARED_CANDIDATES = 50, 2000


class GaveUpError(Exception):
    """A step was stopped, or would take more work or memory than it was allowed."""


class EmptyRegionError(Exception):
    """No design keeps a region's windows."""


class Passes:
    """`hulls`, `windows` and `lines` hold the last inside and outside passes.

    Hulls are followed up to the slope `steepest`. Long tables would otherwise make most of their vertices.
    """

    def __init__(self, forest: Forest, run: Run) -> None:
        self._forest, self._run = forest, run
        self._longest_table = int(np.diff(forest.first).max())
        least = _LEAST_CANDIDATES if len(forest.tasks) == 1 else _LEAST_SHARED_CANDIDATES
        self._allocate(least + 3 * len(forest.fails) // len(forest.tasks) + self._longest_table)
        self._list_share = self._candidates
        self.steepest = _FIRST_STEEPEST if self._longest_table > _SHORT_TABLE and forest.is_tree.any() else STEEPEST
        self.windows, self._has_windows = open_windows(len(forest.nodes.need)), False

    def _allocate(self, candidates: int) -> None:
        tasks, nodes = len(self._forest.tasks), len(self._forest.nodes.need)
        self._candidates, self._share = candidates, _POINTS_PER_CANDIDATE * candidates
        self.hulls, self.lines = new_hulls(nodes, tasks * self._share), new_hulls(nodes, tasks * self._share)
        self._scratches = [new_scratch(candidates, self._run.stop.flag) for _ in range(tasks)]

    def _each_task(self, work: Callable[[int, Scratch], bool], share: int) -> bool:
        def run_task(task: int) -> bool:
            self._scratches[task].free[:] = task * share, (task + 1) * share
            return work(task, self._scratches[task])

        return all(self._run.workers.map(run_task, range(len(self._scratches))))

    def reaches(self, slope: float) -> bool:
        """Whether the last hulls held well past this slope. If not, the next go further."""
        if 10 * slope < self.steepest or self.steepest == STEEPEST:
            return True
        self.steepest = 100 * self.steepest**1.3 if self.steepest < 1e200 else STEEPEST
        return False

    def inside(self, multipliers: Floats, region: Region) -> Hulls:
        """Every node's hull under these multipliers. Raises `EmptyRegionError` if the region holds no design."""
        forest, windows = self._forest, self.windows
        leaves = forest.use @ multipliers, forest.fails, region.allowed
        if region.windows or self._has_windows:
            windows = self.windows = open_windows(len(forest.nodes.need))
        self._has_windows = bool(region.windows)
        for node, most, least in region.windows:
            windows.limits[node] = min(windows.limits[node, 0], most), max(windows.limits[node, 1], least)

        def work(task: int, scratch: Scratch) -> bool:
            return inside_pass(forest.nodes, *forest.tasks[task], leaves, self.steepest, windows, self.hulls, scratch)

        while not self._each_task(work, self._share):
            if self._run.stop.is_set() or 3 * self._candidates * len(forest.tasks) > _MOST_CANDIDATES:
                raise GaveUpError
            self._allocate(3 * self._candidates)
        if windows.is_empty[0]:
            raise EmptyRegionError
        return self.hulls

    def outside(self, intercepts: Floats, gains: Floats, gap: float) -> Floats:
        """From one line a term, the least that the rest adds to each row's spend, where that is within the gap."""
        forest, added, terms = self._forest, np.empty(len(self._forest.fails)), self._forest.terms

        def work(task: int, scratch: Scratch) -> bool:
            start, end = forest.tasks[task]
            own = slice(*np.searchsorted(terms, [start, end]))
            places = scratch.free[0] + np.arange(len(terms[own]))
            self.lines.ends[terms[own]] = places[:, None] + [0, 1]
            self.lines.spend[places], self.lines.fails[places] = intercepts[own], gains[own]
            self.lines.slope[places] = 0.0
            scratch.free[0] += len(places)
            return outside_pass(
                forest.nodes, start, end, forest.fails, self.hulls, self.lines, self.windows, gap, added, scratch
            )

        if not self._each_task(work, self._share):
            raise GaveUpError
        return added

    def _try_listing(self, sieve: Sieve, is_within: Flags, work_left: Ints) -> Lists | None:
        forest, share, width = self._forest, self._list_share, self._forest.use.shape[1] + 1
        rows, capacity = len(forest.tasks) * share + 1, share // 2 + self._longest_table
        lists = Lists(np.empty_like(forest.nodes.rows), np.empty((rows, width)), np.empty(rows, np.int64))

        def work(task: int, scratch: Scratch) -> bool:
            found = new_tree(np.empty((capacity, width)), np.empty(capacity, np.int64))
            roomy = scratch if capacity <= self._candidates else new_scratch(capacity, scratch.stop)
            roomy.free[:] = scratch.free
            leaves = forest.use, forest.fails, is_within
            start, end = forest.tasks[task]
            end -= forest.is_one_parallel
            return list_rows(forest.nodes, start, end, leaves, sieve, lists, roomy, found, work_left[task])

        return lists if self._each_task(work, share) else None

    def listed(self, sieve: Sieve, is_within: Flags, most_work: float) -> tuple[Lists, float]:
        """Every node's rows that pass the sieve, and the work that took.

        A parallel gate that is the whole system gets no list, but the last place is kept free for one row of it.
        """
        tasks, columns = len(self._forest.tasks), self._forest.use.shape[1] + 2
        while True:
            # The tasks' counters lie a cache line apart.
            work_left = np.full((tasks, 16), int(most_work), np.int64)
            if (lists := self._try_listing(sieve, is_within, work_left)) is not None:
                return lists, float((int(most_work) - work_left[:, 0]).sum())
            if self._run.stop.is_set() or work_left.min() < 0 or 4 * self._list_share * tasks * columns > _MOST_CELLS:
                raise GaveUpError
            self._list_share *= 4

    def traced(self, points: Hulls | Lists, at_terms: Ints) -> tuple[Ints, Ints]:
        """Each leaf's row and each node's point, in the design that has these vertices or listed rows at its terms."""
        forest = self._forest
        picks, rows = np.empty(len(forest.nodes.need), np.int64), np.empty(len(forest.places), np.int64)
        picks[forest.terms] = at_terms
        trace_back(forest.nodes, points.ends, points.code, picks, rows)
        return rows, picks

    def mixed_use(self, at_terms: Ints) -> Floats:
        """The use of the mixture of designs that these vertices of the terms stand for."""
        weights, row_weights = np.zeros(len(self.hulls.code)), np.zeros(len(self._forest.fails))
        weights[at_terms] = 1.0
        mix_back(self._forest.nodes, self.hulls, self.windows, weights, row_weights)
        return row_weights @ self._forest.use
