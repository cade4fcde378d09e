"""Branch and bound along the levels, a batch of partial designs at a time.

While a whole layer fits in one batch this is dynamic programming. Past that, the most promising batch goes first and
the rest wait, or are given up if the search is only a beam. Batches do not depend on the number of workers.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Indices, Ints

from ..completions import completions_of, for_another_thread
from .dominance import mark_unbeaten, severity_trees
from .incumbent import Incumbent
from .levels import is_coherent
from .multipliers import Surrogate
from .partial_designs import (
    Children,
    LayerBounds,
    PackedVectors,
    Partials,
    Scratch,
    expand,
    packed,
    work_out,
)
from .reduced_problem import ReducedProblem
from .surrogate_bound import SurrogateBound

_MEMORY = 600_000_000
_TASK_DESIGNS = 4096
_TASK_WORK = 2_000_000
_TASKS_AT_ONCE = 64
_MOST_CHILDREN = 3_000_000
_CHILD_BYTES = 16


class Bounds(NamedTuple):
    """The two bounds, at one set of multipliers. Either may be weak; `vectors` may be absent."""

    surrogate: Surrogate
    programme: SurrogateBound
    vectors: list[PackedVectors] | None


@dataclass(frozen=True, eq=False)
class _Trail:
    """How some partials came about: the row that each took, and its parent in the trail before."""

    parent: Indices
    row: Indices
    before: "_Trail | None"
    bytes: int


class _Waiting(NamedTuple):
    """Children by a row of level `depth`. `least` is the least bound, and `bytes` the size, of these and all below."""

    depth: int
    parents: Partials
    trail: _Trail | None
    children: Children
    least: float
    bytes: int


def _picks(trail: _Trail | None, parent: int, row: int) -> Ints:
    picks = [row]
    while trail is not None:
        picks.append(trail.row[parent])
        parent, trail = trail.parent[parent], trail.before
    return np.array(picks[::-1])


def _joined(parts: list[Children]) -> Children:
    return parts[0] if len(parts) == 1 else Children(*map(np.concatenate, zip(*parts)))


class BranchAndBound:
    """One search of the whole reduced problem, in batches of up to `width`."""

    def __init__(
        self, reduced: ReducedProblem, bounds: Bounds, incumbent: Incumbent, run: Run, width: int, is_beam: bool
    ):
        self._reduced, self._bounds, self._incumbent, self._run = reduced, bounds, incumbent, run
        self._width, self._is_beam = width, is_beam
        levels, memo = reduced.levels, reduced.problem.memo
        first = np.cumsum([0, *(len(level.fails) for level in levels)])
        self._completions = completions_of(first, np.concatenate([level.use for level in levels]), reduced.limits)
        if "severity" not in memo:
            memo["severity"] = severity_trees(levels, is_coherent(reduced.problem))
        self._trees = memo["severity"]
        # A value is a sum over one layer of products over the levels. Each step rounds under four times, by 1.1e-16.
        self._rounding = 4e-16 * (len(levels) + max(level.states for level in levels) + 10)
        self._stack: list[_Waiting] = []
        self._given_up = math.inf
        self.work = 0.0
        root = Partials(reduced.root, np.zeros((1, levels[0].use.shape[1])))
        self._push(0, root, None, self._expand(0, root, slice(0, 1)))

    def _push(self, depth: int, parents: Partials, trail: _Trail | None, children: Children) -> None:
        if len(children.bound):
            least, size = self._stack[-1][-2:] if self._stack else (math.inf, 0)
            size += parents.mass.nbytes + parents.totals.nbytes + _CHILD_BYTES * len(children.bound)
            self._stack.append(_Waiting(depth, parents, trail, children, min(least, children.bound.min()), size))

    def _put_off(self, waiting: _Waiting, children: Children) -> None:
        if self._is_beam:
            self._given_up = min(self._given_up, children.bound.min(initial=math.inf))
        else:
            self._push(waiting.depth, waiting.parents, waiting.trail, children)

    def _expand(self, depth: int, partials: Partials, part: slice) -> Children:
        level, (surrogate, programme, vectors) = self._reduced.levels[depth], self._bounds
        is_last = depth + 1 == len(self._reduced.levels)
        own_vectors = packed(np.empty((0, level.states)), 1.0) if vectors is None or is_last else vectors[depth + 1]
        table, cutoff = programme.table[depth + 1], self._incumbent.cutoff
        bounds = LayerBounds(
            depth,
            surrogate.multipliers,
            surrogate.capacity[depth + 1],
            programme.bucket,
            table,
            own_vectors,
            self._rounding,
            cutoff,
        )
        scratch = Scratch(
            np.empty((2, level.states)),
            np.empty(level.states, np.float32),
            np.empty((3, own_vectors.vectors.shape[1]), np.float32),
            np.empty(level.use.shape[1]),
        )
        own = Partials(partials.mass[part], partials.totals[part])
        room = len(own.mass) * len(level.fails)
        found = Children(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        count = expand(level, own, bounds, for_another_thread(self._completions), scratch, found, self._run.stop.flag)
        return Children(
            found.parent[:count] + np.int32(part.start), found.row[:count].copy(), found.bound[:count].copy()
        )

    def _unbeaten(self, waiting: _Waiting, children: Children) -> tuple[Partials, Children]:
        level, tree, count = self._reduced.levels[waiting.depth], self._trees[waiting.depth], len(children.row)
        partials = Partials(np.zeros((count, level.states)), np.empty((count, level.use.shape[1])))
        work_out(level, waiting.parents, children, partials)
        if tree is None or count == 1:
            return partials, children
        keep = np.zeros(count, np.bool_)
        mark_unbeaten(
            partials, tree, self._reduced.limits.linear, partials.mass.copy(), np.empty(count, np.int64), keep
        )
        return Partials(partials.mass[keep], partials.totals[keep]), children.take(keep)

    def _worked_out(self, waiting: _Waiting, children: Children) -> tuple[Partials, Children]:
        """The children worked out, but for those that another beats. Only one of like weight can."""
        surrogate, parents = self._bounds.surrogate, waiting.parents
        weight = (parents.totals[:, : len(surrogate.multipliers)] @ surrogate.multipliers)[children.parent]
        weight += surrogate.weights[waiting.depth][children.row]
        # By weight, coarsely enough that equal totals tie however they were rounded; then by the bound's first bits.
        coarse = np.rint(weight / (abs(weight).max() or 1.0) * 2**22).astype(np.int64)
        children = children.take(np.argsort(coarse << 40 | children.bound.view(np.int64) >> 23 & 2**40 - 1))
        parts = [children.take(slice(start, start + _TASK_DESIGNS)) for start in range(0, len(weight), _TASK_DESIGNS)]
        done = self._run.workers.map(lambda part: self._unbeaten(waiting, part), parts)
        return Partials(*map(np.concatenate, zip(*(partials for partials, _ in done)))), _joined(
            [kept for _, kept in done]
        )

    def _step(self) -> None:
        waiting, levels = self._stack.pop(), self._reduced.levels
        depth, children = waiting.depth, waiting.children.take(waiting.children.bound < self._incumbent.cutoff)
        if not len(children.bound):
            return
        if depth + 1 == len(levels):
            best = children.bound.argmin()
            self._incumbent.offer(
                self._reduced.design(_picks(waiting.trail, children.parent[best], children.row[best]))
            )
            return
        trail_bytes = waiting.trail.bytes if waiting.trail else 0
        free = max(0, _MEMORY - waiting.bytes - trail_bytes)
        design_bytes = 8 * (levels[depth].states + levels[depth].use.shape[1] + 4)
        width = max(1, min(self._width, free // (6 * design_bytes + 16 * (len(levels) - depth))))
        if len(children.bound) > width:
            order = np.argpartition(children.bound, width)
            self._put_off(waiting, children.take(order[width:]))
            children = children.take(order[:width])
        partials, children = self._worked_out(waiting, children)
        following, vectors = levels[depth + 1], self._bounds.vectors
        count = vectors[depth + 2].vectors.shape[1] if vectors else 0
        each = (len(following.fails) + following.width) * (following.states + count // 4 + 10)
        if following.scenarios > 1:
            each += len(following.fails) * following.states * count // 8
        size, done = max(1, min(_TASK_DESIGNS, _TASK_WORK // each)), 0
        found: list[Children] = []
        while done < len(children.row) and sum(len(part.row) for part in found) <= min(_MOST_CHILDREN, free // 100):
            parts = [slice(start, start + size) for start in range(done, len(children.row), size)[:_TASKS_AT_ONCE]]
            found += self._run.workers.map(lambda part: self._expand(depth + 1, partials, part), parts)
            done = min(parts[-1].stop, len(children.row))
        self._put_off(waiting, children.take(slice(done, None)))
        trail = _Trail(children.parent, children.row, waiting.trail, trail_bytes + 8 * len(children.row))
        self._push(depth + 1, partials, trail, _joined(found))
        self.work += 1e5 + done * (each + 500) + 10 * len(waiting.children.bound)
        self._incumbent.evaluations += done * len(following.fails)

    @property
    def is_over(self) -> bool:
        """Whether nothing is left to search."""
        return not self._stack

    def advance(self, work: float = math.inf) -> None:
        """Search on for about `work` steps, raising the incumbent's bound as far as that shows."""
        until = self.work + work
        # A kernel that was stopped has lost children, so nothing can be concluded after a stop.
        while not self._run.stop.is_set():
            self._incumbent.raise_bound(min(self._given_up, self._stack[-1].least if self._stack else math.inf))
            if self.is_over or self._incumbent.is_proven or self.work > until:
                return
            self._step()
