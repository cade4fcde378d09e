"""Branch and bound along the levels, a batch of partial designs at a time.

While a whole layer fits in one batch this is dynamic programming. Past that, the most promising batch goes first and
the rest wait, or are given up if the sweep is only a beam. Batches do not depend on the number of workers.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from redlang.plugin import Run
from redlang.runtime.arrays import Indices, Ints

from ..completions import completions_of, for_another_thread
from .budget_bound import BudgetBound
from .course import Course
from .incumbent import Incumbent
from .partial_designs import (
    Children,
    Outlook,
    Scratch,
    States,
    Tollgate,
    expand,
    mark_unbeaten,
    severity_trees,
    tollgate,
    work_out,
)
from .prices import Prices

_MEMORY = 600_000_000
_TASK_STATES = 4096
_TASK_WORK = 2_000_000
_TASKS_AT_ONCE = 64
_MOST_CHILDREN = 3_000_000
_CHILD_BYTES = 16


class Bounds(NamedTuple):
    """The two bounds, at one set of prices. Either may be weak; `tolls` may be absent."""

    prices: Prices
    budget: BudgetBound
    tolls: list[Tollgate] | None


@dataclass(frozen=True, eq=False)
class _Trail:
    """How some states came about: the row that each took, and its parent in the trail before."""

    parent: Indices
    row: Indices
    before: "_Trail | None"
    bytes: int


class _Waiting(NamedTuple):
    """Children by a row of level `depth`. `least` is the least bound, and `bytes` the size, of these and all below."""

    depth: int
    parents: States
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


class Sweep:
    """One search of the whole course, in batches of up to `width`."""

    def __init__(self, course: Course, bounds: Bounds, incumbent: Incumbent, run: Run, width: int, is_beam: bool):
        self._course, self._bounds, self._incumbent, self._run = course, bounds, incumbent, run
        self._width, self._is_beam = width, is_beam
        levels, memo = course.levels, course.problem.memo
        first = np.cumsum([0, *(len(level.fails) for level in levels)])
        self._completions = completions_of(first, np.concatenate([level.use for level in levels]), course.limits)
        if "severity" not in memo:
            memo["severity"] = severity_trees(levels)
        self._trees = memo["severity"]
        self._rounding = 4e-16 * (len(levels) + max(level.width for level in levels) + 10)
        self._stack: list[_Waiting] = []
        self._given_up = math.inf
        self.work = 0.0
        root = States(np.eye(1, len(levels[0].if_works)), np.zeros((1, levels[0].use.shape[1])))
        self._push(0, root, None, self._expand(0, root, slice(0, 1)))

    def _push(self, depth: int, parents: States, trail: _Trail | None, children: Children) -> None:
        if len(children.bound):
            least, size = self._stack[-1][-2:] if self._stack else (math.inf, 0)
            size += parents.mass.nbytes + parents.totals.nbytes + _CHILD_BYTES * len(children.bound)
            self._stack.append(_Waiting(depth, parents, trail, children, min(least, children.bound.min()), size))

    def _put_off(self, waiting: _Waiting, children: Children) -> None:
        if self._is_beam:
            self._given_up = min(self._given_up, children.bound.min(initial=math.inf))
        else:
            self._push(waiting.depth, waiting.parents, waiting.trail, children)

    def _expand(self, depth: int, states: States, part: slice) -> Children:
        level, (prices, budget, tolls) = self._course.levels[depth], self._bounds
        is_last = depth + 1 == len(self._course.levels)
        gate = tollgate(np.empty((0, level.width)), 1.0) if tolls is None or is_last else tolls[depth + 1]
        table, cutoff = budget.table[depth + 1], self._incumbent.cutoff
        outlook = Outlook(
            depth, prices.per_unit, prices.left[depth + 1], budget.bucket, table, gate, self._rounding, cutoff
        )
        scratch = Scratch(
            np.empty((2, level.width)),
            np.empty(level.width, np.float32),
            np.empty((3, gate.vectors.shape[1]), np.float32),
            np.empty(level.use.shape[1]),
        )
        own = States(states.mass[part], states.totals[part])
        room = len(own.mass) * len(level.fails)
        found = Children(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        count = expand(level, own, outlook, for_another_thread(self._completions), scratch, found, self._run.stop.flag)
        return Children(
            found.parent[:count] + np.int32(part.start), found.row[:count].copy(), found.bound[:count].copy()
        )

    def _unbeaten(self, waiting: _Waiting, children: Children) -> tuple[States, Children]:
        level, tree, count = self._course.levels[waiting.depth], self._trees[waiting.depth], len(children.row)
        states = States(np.zeros((count, level.width)), np.empty((count, level.use.shape[1])))
        work_out(level, waiting.parents, children, states)
        if tree is None or count == 1:
            return states, children
        keep = np.zeros(count, np.bool_)
        mark_unbeaten(states, tree, self._course.limits.linear, states.mass.copy(), np.empty(count, np.int64), keep)
        return States(states.mass[keep], states.totals[keep]), children.take(keep)

    def _worked_out(self, waiting: _Waiting, children: Children) -> tuple[States, Children]:
        """The children's states, but for those that another beats. Only a state that spent about as much can."""
        prices, parents = self._bounds.prices, waiting.parents
        spent = (parents.totals[:, : len(prices.per_unit)] @ prices.per_unit)[children.parent]
        spent += prices.spend[waiting.depth][children.row]
        # By spend, coarsely enough that equal totals tie however they were rounded, and then by the bound's first bits.
        coarse = np.rint(spent * (2**22 / (abs(spent).max() or 1.0))).astype(np.int64)
        children = children.take(np.argsort(coarse << 40 | children.bound.view(np.int64) >> 23 & 2**40 - 1))
        parts = [children.take(slice(start, start + _TASK_STATES)) for start in range(0, len(spent), _TASK_STATES)]
        done = self._run.workers.map(lambda part: self._unbeaten(waiting, part), parts)
        return States(*map(np.concatenate, zip(*(states for states, _ in done)))), _joined([kept for _, kept in done])

    def _step(self) -> None:
        waiting, levels = self._stack.pop(), self._course.levels
        depth, children = waiting.depth, waiting.children.take(waiting.children.bound < self._incumbent.cutoff)
        if not len(children.bound):
            return
        if depth + 1 == len(levels):
            best = children.bound.argmin()
            self._incumbent.offer(self._course.design(_picks(waiting.trail, children.parent[best], children.row[best])))
            return
        trail_bytes = waiting.trail.bytes if waiting.trail else 0
        free = max(0, _MEMORY - waiting.bytes - trail_bytes)
        state_bytes = 8 * (levels[depth].width + levels[depth].use.shape[1] + 4)
        width = max(1, min(self._width, free // (6 * state_bytes + 16 * (len(levels) - depth))))
        if len(children.bound) > width:
            order = np.argpartition(children.bound, width)
            self._put_off(waiting, children.take(order[width:]))
            children = children.take(order[:width])
        states, children = self._worked_out(waiting, children)
        following, tolls = levels[depth + 1], self._bounds.tolls
        each = (len(following.fails) + following.width) * (
            following.width + (tolls[depth + 2].vectors.shape[1] // 4 if tolls else 0) + 10
        )
        size, done = max(1, min(_TASK_STATES, _TASK_WORK // each)), 0
        found: list[Children] = []
        while done < len(children.row) and sum(len(part.row) for part in found) <= min(_MOST_CHILDREN, free // 100):
            parts = [slice(start, start + size) for start in range(done, len(children.row), size)[:_TASKS_AT_ONCE]]
            found += self._run.workers.map(lambda part: self._expand(depth + 1, states, part), parts)
            done = min(parts[-1].stop, len(children.row))
        self._put_off(waiting, children.take(slice(done, None)))
        trail = _Trail(children.parent, children.row, waiting.trail, trail_bytes + 8 * len(children.row))
        self._push(depth + 1, states, trail, _joined(found))
        self.work += 1e5 + done * (each + 500)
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
