"""The nodes of diagrams under construction: shared, with complement edges, after Brace, Rudell and Bryant (1990).

An edge is twice a node's number, plus one if it stands for the node's negation. Node 0 is `FALSE`. A node's low edge
is never a complement, which makes equal functions equal edges, and its children have lower numbers than it has.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Indices, Ints, int64
from ..runtime.jit import inner, tiered

FALSE, TRUE = 0, 1
LEVEL, HIGH, LOW, _PARENT = range(4)
MADE, WORK_LEFT = range(2)
_MOST_MEMO_SLOTS = 1 << 22


class Store(NamedTuple):
    """`memo` remembers some conjunctions. `unique` finds a node by its contents, unless it is the first parent of its
    younger child, which then points to it. Most are, and that child is still in the processor's cache.
    """

    nodes: Indices
    unique: Indices
    memo: Indices
    stack: Indices
    counters: Ints


def new_store(capacity: int, levels: int) -> Store:
    """An empty store with room for `capacity` nodes."""
    slots = 1 << (9 * capacity // 8).bit_length()
    nodes, memo = np.zeros((capacity, 4), np.int32), np.zeros((min(slots // 4, _MOST_MEMO_SLOTS), 3), np.int32)
    nodes[0, LEVEL] = levels
    return Store(
        nodes, np.zeros(slots, np.int32), memo, np.zeros((levels + 1, 6), np.int32), np.array([1, 0], np.int64)
    )


@inner
def _hash(one: int, two: int) -> int:
    mixed = one * 2654435761 + two * 1597334677
    return mixed ^ (mixed >> 23)


@inner
def edge_to(store: Store, level: int, high: int, low: int) -> int:
    """The function that is `high` where the level's variable holds and `low` elsewhere. The store must have room."""
    if high == low:
        return high
    nodes, unique, negated = store.nodes, store.unique, low & 1
    high, low = high ^ negated, low ^ negated
    younger = max(high, low) >> 1
    node, slot = int64(nodes[younger, _PARENT]), int64(-1)
    while node != 0:
        if nodes[node, HIGH] == high and nodes[node, LOW] == low and nodes[node, LEVEL] == level:
            return 2 * node + negated
        slot = (_hash(high + level, low) if slot < 0 else slot + 1) & (len(unique) - 1)
        node = int64(unique[slot])
    node = store.counters[MADE]
    if slot < 0:
        nodes[younger, _PARENT] = node
    else:
        unique[slot] = node
    nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = level, high, low
    store.counters[MADE] += 1
    return 2 * node + negated


@inner
def _branches(nodes: Indices, edge: int, level: int) -> tuple[int, int]:
    if nodes[edge >> 1, LEVEL] != level:
        return edge, edge
    return int64(nodes[edge >> 1, HIGH]) ^ (edge & 1), int64(nodes[edge >> 1, LOW]) ^ (edge & 1)


@inner
def conjoin(store: Store, one: int, two: int) -> int:
    """`one and two`, or -1 if the store runs out of room or of work.

    A frame of the stack holds the operands, their level, their low branches, and the high result once it is known.
    """
    nodes, _, memo, stack, counters = store
    depth = 0
    while True:
        one, two = min(one, two), max(one, two)
        slot = _hash(one, two) & (len(memo) - 1)
        if one == FALSE or one ^ two == 1:
            result = int64(FALSE)
        elif one in (TRUE, two):
            result = two
        elif memo[slot, 0] == one and memo[slot, 1] == two:
            result = int64(memo[slot, 2])
        else:
            level = int64(min(nodes[one >> 1, LEVEL], nodes[two >> 1, LEVEL]))
            stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 5] = one, two, level, -1
            one, stack[depth, 3] = _branches(nodes, one, level)
            two, stack[depth, 4] = _branches(nodes, two, level)
            depth += 1
            continue
        while depth > 0 and stack[depth - 1, 5] >= 0:
            depth -= 1
            counters[WORK_LEFT] -= 1
            if counters[WORK_LEFT] < 0 or counters[MADE] == len(nodes):
                return -1
            result = edge_to(store, int64(stack[depth, 2]), int64(stack[depth, 5]), result)
            slot = _hash(int64(stack[depth, 0]), int64(stack[depth, 1])) & (len(memo) - 1)
            memo[slot, 0], memo[slot, 1], memo[slot, 2] = stack[depth, 0], stack[depth, 1], result
        if depth == 0:
            return result
        stack[depth - 1, 5] = result
        one, two = int64(stack[depth - 1, 3]), int64(stack[depth - 1, 4])


@inner
def mark_descendants(store: Store, reached: Flags) -> None:
    """Mark, by edge, every function under those that `reached` marks."""
    for edge in range(len(reached) - 1, 1, -1):
        if reached[edge]:
            reached[store.nodes[edge >> 1, HIGH] ^ (edge & 1)] = True
            reached[store.nodes[edge >> 1, LOW] ^ (edge & 1)] = True


@inner
def _renamed(new_edges: Indices, edge: int) -> int:
    return int64(new_edges[edge >> 1]) ^ (edge & 1)


@tiered()
def _copy_needed(old: Store, new: Store, needed: Flags, new_edges: Indices) -> None:
    mark_descendants(old, needed)
    for node in range(1, len(new_edges)):
        if needed[2 * node] or needed[2 * node + 1]:
            high, low = _renamed(new_edges, old.nodes[node, HIGH]), _renamed(new_edges, old.nodes[node, LOW])
            new_edges[node] = edge_to(new, int64(old.nodes[node, LEVEL]), high, low)


def collected(store: Store, roots: Ints, capacity: int) -> tuple[Store, Ints]:
    """A store of that capacity with only what the edges `roots` need, and their edges in it."""
    needed, new_edges = np.zeros(2 * store.counters[MADE], np.bool_), np.zeros(store.counters[MADE], np.int32)
    needed[roots] = True
    fresh = new_store(capacity, int(store.nodes[0, LEVEL]))
    _copy_needed(store, fresh, needed, new_edges)
    return fresh, new_edges[roots >> 1] ^ (roots & 1)


@tiered()
def _index_again(store: Store, memo: Indices) -> None:
    nodes, unique = store.nodes, store.unique
    for node in range(1, store.counters[MADE]):
        high, low = int64(nodes[node, HIGH]), int64(nodes[node, LOW])
        if nodes[max(high, low) >> 1, _PARENT] != node:
            slot = _hash(high + nodes[node, LEVEL], low) & (len(unique) - 1)
            while unique[slot] != 0:
                slot = (slot + 1) & (len(unique) - 1)
            unique[slot] = node
    for old in range(len(memo)):
        slot = _hash(int64(memo[old, 0]), int64(memo[old, 1])) & (len(store.memo) - 1)
        store.memo[slot, 0], store.memo[slot, 1], store.memo[slot, 2] = memo[old, 0], memo[old, 1], memo[old, 2]


def enlarged(store: Store, capacity: int) -> Store:
    """A store of a greater capacity, with the same edges and memory."""
    larger = new_store(capacity, int(store.nodes[0, LEVEL]))
    larger.nodes[: len(store.nodes)], larger.counters[:] = store.nodes, store.counters
    _index_again(larger, store.memo)
    return larger
