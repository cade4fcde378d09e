"""The proof: widen the core of the most promising branch, and split a branch whose core grows too large."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Floats

from .branching import Brancher
from .core import Core
from .forest import Forest
from .multipliers import Dual, best_dual
from .passes import EmptyRegionError, GaveUpError, Passes
from .region import Design, Region, Vertex
from .relaxation import Relaxation

# A design this close to the best is not looked for. It is a tenth of the gap that still counts as optimal.
TOLERANCE = 1e-10
# Past these hazards, every design is within that of certain failure. A tree's is known only through its unreliability.
_HOPELESS_TREE, _HOPELESS_SERIES = 25.0, 700.0
_FIRST_GAP = 0.02
_LEAST_WORK, _WORK_PER_ROW, _MOST_WORK = 1e6, 300.0, 1e9
_OVERRUN, _HASTE = 10, 16
_REACH = 8
# A core's work grows about as this power of its gap.
_STEEPNESS = 4
_BRANCH_BYTES_PER_NODE, _MOST_BRANCH_BYTES = 250, 600_000_000


@dataclass(eq=False)
class _Branch:
    """No design of the region that beats the best so far has less than `level` in the objective's column."""

    region: Region
    dual: Dual
    level: float
    patience: float
    gap: float = 0.0
    work: float = 0.0


class Proof:
    """For the design within `room` that is least in column `aim`: a budget's column, or the hazard's, which is last.

    `room[aim]` shrinks as designs are found. `on_change` is told of each new design and bound.
    """

    def __init__(self, forest: Forest, room: Floats, aim: int, run: Run, on_change: Callable[[], None]) -> None:
        self._forest, self._aim, self._run, self._on_change = forest, aim, run, on_change
        self._passes, self._brancher, self._room = Passes(forest, run), Brancher(forest), room.copy()
        self._is_cost = aim < len(room) - 1
        self._patience = _LEAST_WORK + _WORK_PER_ROW * len(forest.fails)
        self._core: Core | None = None
        self._waiting: list[tuple[float, int, _Branch]] = []
        self._order = itertools.count()
        self.best: Design | None = None
        self.level, self.is_proven, self.evaluations = 0.0, bool((room < 0).any()), 0

    def cut_off(self, value: float) -> None:
        """Look only for designs that beat this total in the objective's column."""
        hopeless = _HOPELESS_TREE if self._forest.is_tree.any() else _HOPELESS_SERIES
        cutoff = value - 1 if self._is_cost else min(hopeless, value * (1 - TOLERANCE) - 5e-324)
        self._room[self._aim] = min(self._room[self._aim], cutoff)

    def offer(self, design: Design, fits: bool = False) -> None:
        """Keep the design if it is within the room, which `fits` vouches for."""
        if fits or (design.totals <= self._room).all():
            self.best = design
            self.cut_off(design.totals[self._aim])
            self._on_change()

    def _relax(self, multipliers: Floats, region: Region) -> Relaxation:
        while not self._run.stop.is_set():
            self._core, self.evaluations = None, self.evaluations + 1
            relaxation = Relaxation(self._forest, self._passes, multipliers, region)
            if self._passes.reaches(relaxation.steepest(relaxation.critical_edge(self._room, self._aim))):
                return relaxation
        raise GaveUpError

    def _dual(self, region: Region, start: Floats | None = None, known: Sequence[Vertex] = ()) -> Dual:
        known = list(filter(region.holds, known))
        return best_dual(lambda weights: self._relax(weights, region), self.offer, self._room, self._aim, start, known)

    def _first_design(self, region: Region) -> None:
        """Offer a design of the relaxation that keeps every budget, if there is one."""
        relaxation = self._relax(1 / np.maximum(self._room[:-1], 1.0), region)
        low, high = 0, relaxation.critical_edge(self._room, self._aim) + self._is_cost
        while low <= high:
            design = relaxation.vertex(middle := high if self._is_cost else (low + high) // 2).design
            self.offer(design)
            fits = self._is_cost or (design.totals[:-1] <= self._room[:-1]).all()
            low, high = (middle + 1, high) if fits else (low, middle - 1)

    def _is_open(self, branch: _Branch) -> bool:
        return branch.level <= self._room[self._aim] and branch.dual.bound.gap(self._room) >= 0

    def _add(self, branch: _Branch) -> None:
        level = float(np.ceil(branch.dual.level)) if self._is_cost else branch.dual.level
        branch.level = max(branch.level, level)
        if self._is_open(branch):
            heapq.heappush(self._waiting, (branch.level, next(self._order), branch))

    def _gap_at(self, branch: _Branch, level: float) -> float:
        room = self._room.copy()
        room[self._aim] = min(level, room[self._aim])
        return branch.dual.bound.gap(room)

    def _leaf_spend(self, dual: Dual) -> float:
        """What an average leaf spends above its least, which sets the scale of reduced costs."""
        return float(dual.bound.weights[:-1] @ dual.vertices[-1].design.totals[:-1] + 1e-3) / len(self._forest.places)

    def _next_gap(self, branch: _Branch) -> float:
        """Work grows steeply with the gap, so the gap grows slowly once work counts."""
        bound = branch.dual.bound
        growth = 4.0 if branch.work < 1e3 else 2.0 if branch.work < branch.patience / 30 else 1.3
        gap = max(_FIRST_GAP * self._leaf_spend(branch.dual), self._gap_at(branch, branch.level), growth * branch.gap)
        whole = bound.gap(self._room)
        return whole if whole < 1.15 * gap else gap

    def _core_of(self, branch: _Branch, gap: float) -> Core:
        """The branch's core, which also rules out rows for good if it reaches as far as the best design."""
        bound, whole = branch.dual.bound, branch.dual.bound.gap(self._room)
        if self._core is None or self._core.bound is not bound:
            self._relax(bound.weights[:-1], branch.region)
        if self._core is None or self._core.reach < gap:
            self._core = None
            with suppress(GaveUpError):
                self._core = Core(self._forest, self._passes, bound, branch.region.allowed, min(whole, _REACH * gap))
            self._core = self._core or Core(self._forest, self._passes, bound, branch.region.allowed, gap)
        is_within = self._core.costs <= whole
        if self._core.reach >= whole and np.logical_or.reduceat(is_within, self._forest.first[:-1]).all():
            branch.region = branch.region._replace(allowed=is_within)
        return self._core

    def _widen(self, branch: _Branch, gap: float) -> None:
        most_work = min(_MOST_WORK, _OVERRUN * branch.patience)
        design, branch.work = self._core_of(branch, gap).search(gap, self._room, self._aim, most_work, self._run)
        if design is not None:
            self.offer(design, fits=True)
        bound = branch.dual.bound
        level = math.inf if gap >= bound.gap(self._room) else bound.level(self._room, self._aim, gap)
        branch.gap, branch.level = gap, max(branch.level, np.floor(level) + 1 if self._is_cost else level)

    def _split(self, branch: _Branch, gap: float) -> list[_Branch]:
        """The branch's halves if their cores promise to be less work in all, and otherwise the branch, more patient."""
        dual, is_spent = branch.dual, _OVERRUN * branch.patience >= _MOST_WORK
        if self._core is None or self._core.bound is not dual.bound:
            self._relax(dual.bound.weights[:-1], branch.region)
        split, parts = self._brancher.split(branch.region, dual, self._passes.hulls), []
        for region in split.halves if split else ():
            with suppress(EmptyRegionError):
                own = self._dual(region, dual.bound.weights[:-1], dual.vertices)
                # After a long step the bound is still far from the optimum, and another split will do more than a core.
                is_far = (own.level - dual.level) * dual.bound.weights[self._aim] > self._leaf_spend(dual) / 2
                patience = self._patience / _HASTE if is_far else max(self._patience, branch.patience)
                parts.append(_Branch(region, own, branch.level, patience))
        reach = dual.bound.level(self._room, self._aim, gap)
        left = [min(1.0, max(0.0, reach - part.dual.level) / max(reach - dual.level, 5e-324)) for part in parts]
        if split and (split.breaks_ties or is_spent or sum(share**_STEEPNESS for share in left) < 1):
            return parts
        if is_spent:
            raise GaveUpError
        branch.patience *= 4
        return [branch]

    def _step(self, branch: _Branch) -> list[_Branch]:
        gap = self._next_gap(branch)
        if branch.work <= branch.patience:
            try:
                self._widen(branch, gap)
                return [branch]
            except GaveUpError:
                branch.work = branch.patience * 1.01
        return self._split(branch, gap)

    def _search(self) -> None:
        region = Region(np.ones(len(self._forest.fails), np.bool_))
        self._first_design(region)
        self._add(_Branch(region, self._dual(region), 0.0, self._patience))
        while self._waiting:
            level, _, branch = heapq.heappop(self._waiting)
            if not self._is_open(branch):
                continue
            if level > self.level:
                self.level = level
                self._on_change()
            with suppress(EmptyRegionError):
                for part in self._step(branch):
                    self._add(part)
            if len(self._waiting) * len(self._forest.nodes.need) * _BRANCH_BYTES_PER_NODE > _MOST_BRANCH_BYTES:
                raise GaveUpError

    def work(self) -> None:
        """Go on until the proof is done, the run is stopped, or memory would run out."""
        with suppress(GaveUpError):
            if not self.is_proven:
                self._search()
            self.is_proven = True
        if self.is_proven:
            self.level = self._room[self._aim] + self._is_cost
