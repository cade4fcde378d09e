"""Builds a diagram from a list of conjunctions, a little at a time."""

import numpy as np

from ..model import caps
from ..runtime.arrays import Flags, Indices, Ints, int64
from ..runtime.jit import tiered
from .diagram import Diagram, always_failing, always_working
from .store import (
    FALSE,
    HIGH,
    LEVEL,
    LOW,
    MADE,
    TRUE,
    WORK_LEFT,
    Store,
    collected,
    conjoin,
    edge_to,
    enlarged,
    mark_descendants,
    new_store,
)

_GROWTH = 4
# If collecting the garbage of a full store leaves it fuller than this, it would only be full again at once.
_CROWDED = 0.75


class Program:
    """Conjunctions of literals. A literal is twice a register's number, plus one for its negation.

    Register 0 holds `FALSE`. Then comes one for each level's component, and one for each step's result.
    """

    def __init__(self, order: list[int]) -> None:
        self.order = order
        self.literal = {component: 2 * (1 + level) for level, component in enumerate(order)}
        self.steps: list[int] = []
        self.result = FALSE

    def both(self, one: int, two: int) -> int:
        """The literal of `one and two`."""
        if one <= TRUE or two <= TRUE:
            return FALSE if FALSE in (one, two) else max(one, two)
        self.steps += (one, two)
        return 2 * len(self.order) + len(self.steps)

    def either(self, one: int, two: int) -> int:
        """The literal of `one or two`."""
        return self.both(one ^ 1, two ^ 1) ^ 1


@tiered()
def _run(store: Store, steps: Ints, registers: Ints, done: int) -> int:
    """Go on filling `registers` for as long as the store allows, and return how many steps are then done."""
    levels = len(registers) - len(steps) - 1
    for level in range(levels if registers[levels] == FALSE else 0):
        registers[1 + level] = edge_to(store, level, int64(TRUE), int64(FALSE))
    for step in range(done, len(steps)):
        one, two = steps[step, 0], steps[step, 1]
        result = conjoin(store, registers[one >> 1] ^ (one & 1), registers[two >> 1] ^ (two & 1))
        if result < 0:
            return step
        registers[1 + levels + step] = result
    return len(steps)


@tiered()
def _count_by_level(store: Store, reached: Flags, counts: Ints) -> None:
    mark_descendants(store, reached)
    for edge in range(2, len(reached)):
        if reached[edge]:
            counts[store.nodes[edge >> 1, LEVEL]] += 1


@tiered()
def _write_out(nodes: Indices, reached: Flags, free: Ints, number: Indices, diagram: Diagram) -> None:
    """Give each reached edge a node of its own. `free` holds each level's next number."""
    number[TRUE], number[FALSE] = len(diagram.if_works), len(diagram.if_works) + 1
    for edge in range(2, len(reached)):
        if reached[edge]:
            node = number[edge] = free[nodes[edge >> 1, LEVEL]]
            free[nodes[edge >> 1, LEVEL]] += 1
            diagram.if_works[node] = number[nodes[edge >> 1, HIGH] ^ (edge & 1)]
            diagram.if_fails[node] = number[nodes[edge >> 1, LOW] ^ (edge & 1)]


class Construction:
    """A program being run. It `is_stuck` once what it still needs fills the largest store allowed."""

    def __init__(self, program: Program) -> None:
        self._order, self._result = np.array(program.order, np.int64), program.result
        self._steps, self._done = np.array(program.steps, np.int64).reshape(-1, 2), 0
        self._registers = np.zeros(1 + len(self._order) + len(self._steps), np.int64)
        self._store = new_store(64 + 2 * len(self._registers), len(self._order))
        self._collected_at, self._work, self.is_stuck = -1, 0, False

    @property
    def progress(self) -> float:
        """The share of the steps that are done."""
        return self._done / len(self._steps) if len(self._steps) else 1.0

    def _make_room(self) -> None:
        capacity = len(self._store.nodes)
        if capacity < caps.DIAGRAM_NODES:
            self._store = enlarged(self._store, min(_GROWTH * capacity, caps.DIAGRAM_NODES))
        elif self._collected_at == self._done:
            self.is_stuck = True
        else:
            read_later = np.append(self._steps[self._done :], self._result) >> 1
            live = np.union1d(np.arange(1 + len(self._order)), read_later)
            self._store, edges = collected(self._store, self._registers[live], capacity)
            self._registers[:], self._registers[live] = FALSE, edges
            self._collected_at, self.is_stuck = self._done, bool(self._store.counters[MADE] > _CROWDED * capacity)

    def advance(self, work: int) -> bool:
        """Go on until `work` operations on nodes have been done in all; whether the diagram is then ready."""
        while not self.is_stuck:
            self._store.counters[WORK_LEFT] = work - self._work
            self._done = _run(self._store, self._steps, self._registers, self._done)
            self._work = work - int(self._store.counters[WORK_LEFT])
            if self._done == len(self._steps) or self._work > work:
                break
            self._make_room()
        return self._done == len(self._steps)

    def diagram(self) -> Diagram:
        """The result, once it is ready."""
        root = int(self._registers[self._result >> 1]) ^ (self._result & 1)
        if root <= TRUE:
            return always_working() if root == TRUE else always_failing(int(min(self._order, default=0)))
        reached, counts = np.zeros((root | 1) + 1, np.bool_), np.zeros(len(self._order), np.int64)
        reached[root] = True
        _count_by_level(self._store, reached, counts)
        first = np.concatenate([[0], counts.cumsum()])
        edges = np.empty((2, first[-1]), np.int32)
        diagram = Diagram(self._order[counts > 0], np.unique(first), edges[0], edges[1])
        _write_out(self._store.nodes, reached, first, np.empty(len(reached), np.int32), diagram)
        return diagram
