"""Builds a diagram from a list of if-then-else steps."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Indices, Ints, int64
from ..runtime.jit import inner, tiered
from .diagram import Diagram, always_failing, reduced

FALSE, TRUE = 0, 1
_STEPS_PER_NODE = 8
_LEVEL, _HIGH, _LOW = range(3)
_TOP, _PHASE, _HIGH_RESULT = 3, 4, 5


class Program:
    """Steps over registers: FALSE, TRUE, one for each level's component, then one for each step's result."""

    def __init__(self, order: list[int]) -> None:
        self.order = order
        self.register = {component: 2 + level for level, component in enumerate(order)}
        self.steps: list[int] = []
        self.result = FALSE

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        """The register of `then if condition else otherwise`."""
        if condition in (FALSE, TRUE) or then == otherwise:
            return then if condition == TRUE else otherwise
        if (then, otherwise) == (TRUE, FALSE):
            return condition
        self.steps += (condition, then, otherwise)
        return 1 + len(self.order) + len(self.steps) // 3


class _Store(NamedTuple):
    nodes: Indices
    unique: Indices
    memo: Indices
    stack: Indices
    counters: Ints  # nodes made, steps left


@inner
def _slot(one: int, two: int, three: int, size: int) -> int:
    return ((one * 2654435761 + two * 2246822519 + three * 3266489917) >> 11) & (size - 1)


@inner
def _node(nodes: Indices, unique: Indices, counters: Ints, level: int, high: int, low: int) -> int:
    if high == low:
        return high
    slot = _slot(level, high, low, len(unique))
    while unique[slot] != 0:
        node = int64(unique[slot])
        if nodes[node, _LEVEL] == level and nodes[node, _HIGH] == high and nodes[node, _LOW] == low:
            return node
        slot = (slot + 1) & (len(unique) - 1)
    node = counters[0]
    unique[slot] = node
    nodes[node, _LEVEL], nodes[node, _HIGH], nodes[node, _LOW] = level, high, low
    counters[0] += 1
    return node


@inner
def _if_then_else(store: _Store) -> int:
    """Work out the three nodes in `stack[0]`, with an explicit stack; -1 if the store runs out."""
    nodes, unique, memo, stack, counters = store
    depth, result = 0, 0
    stack[0, _PHASE] = 0
    while depth >= 0:
        counters[1] -= 1
        if counters[1] < 0 or counters[0] == len(nodes):
            return -1
        frame = stack[depth]
        condition, then, otherwise = int64(frame[0]), int64(frame[1]), int64(frame[2])
        remembered = memo[_slot(condition, then, otherwise, len(memo))]
        if frame[_PHASE] == 0:
            result = -1
            if condition == TRUE or then == otherwise:
                result = then
            elif condition == FALSE:
                result = otherwise
            elif then in (TRUE, condition) and otherwise in (FALSE, condition):
                result = condition
            elif remembered[0] == condition and remembered[1] == then and remembered[2] == otherwise:
                result = remembered[3]
            if result >= 0:
                depth -= 1
                continue
            frame[_TOP] = min(nodes[condition, _LEVEL], nodes[then, _LEVEL], nodes[otherwise, _LEVEL])
        if frame[_PHASE] == 2:
            result = _node(nodes, unique, counters, int64(frame[_TOP]), int64(frame[_HIGH_RESULT]), result)
            remembered[0], remembered[1], remembered[2], remembered[3] = condition, then, otherwise, result
            depth -= 1
            continue
        frame[_HIGH_RESULT] = result
        frame[_PHASE] += 1
        depth += 1
        stack[depth, _PHASE] = 0
        for operand in range(3):
            node = frame[operand]
            stack[depth, operand] = nodes[node, frame[_PHASE]] if nodes[node, _LEVEL] == frame[_TOP] else node
    return result


@tiered()
def _run(store: _Store, steps: Ints, registers: Ints, result: int, reached: np.ndarray) -> int:
    """Fill `registers`, mark the nodes under register `result`, and return how many steps were done."""
    levels = len(registers) - len(steps) - 2
    for level in range(levels):
        registers[2 + level] = _node(store.nodes, store.unique, store.counters, level, registers[1], registers[0])
    for step in range(len(steps)):
        for operand in range(3):
            store.stack[0, operand] = registers[steps[step, operand]]
        registers[2 + levels + step] = _if_then_else(store)
        if registers[2 + levels + step] < 0:
            return step
    reached[registers[result]] = True
    for node in range(registers[result], 1, -1):
        if reached[node]:
            reached[store.nodes[node, _HIGH]] = reached[store.nodes[node, _LOW]] = True
    return len(steps)


def run(program: Program, capacity: int) -> Diagram | float:
    """The program's diagram or, if `capacity` nodes are too few, the share of its steps that they were enough for."""
    levels, steps = len(program.order), np.array(program.steps, np.int64).reshape(-1, 3)
    slots = 1 << capacity.bit_length()
    store = _Store(
        nodes=np.zeros((capacity, 3), np.int32),
        unique=np.zeros(2 * slots, np.int32),
        memo=np.zeros((slots // 2, 4), np.int32),
        stack=np.zeros((levels + 2, 6), np.int32),
        counters=np.array([2, 3 * _STEPS_PER_NODE * capacity], np.int64),
    )
    store.nodes[:2, _LEVEL] = levels
    registers = np.arange(2 + levels + len(steps), dtype=np.int64)
    reached = np.zeros(capacity, np.bool_)
    done = _run(store, steps, registers, program.result, reached)
    if done < len(steps):
        return done / len(steps)
    if registers[program.result] == FALSE:
        return always_failing(min(program.order, default=0))
    kept = 2 + np.flatnonzero(reached[2:])
    kept = kept[np.argsort(store.nodes[kept, _LEVEL], kind="stable")]
    renumbered = np.empty(store.counters[0], np.int32)
    renumbered[:2], renumbered[kept] = (-2, -1), np.arange(len(kept))
    first = np.searchsorted(store.nodes[kept, _LEVEL], np.arange(levels + 1)).astype(np.int64)
    return reduced(np.array(program.order, np.int64), first, renumbered[store.nodes[kept, _HIGH:]])
