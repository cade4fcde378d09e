"""Narrows a diagram's layers by sifting (Rudell, 1993): each component tries other places in the order.

In layers, swapping two neighbouring components changes only the layer between them.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Indices, Ints, int64
from ..runtime.intrinsics import is_raised
from ..runtime.jit import inner, kernel
from .diagram import FAILS, WORKS, Diagram, reduced
from .layers import Layers

_MOST_CELLS = 40_000_000
# A component goes no further one way once the layers are this much larger than at its best place.
_MOST_GROWTH = 1.15
_WORTH_ANOTHER_PASS = 0.97
_WORK_PER_SWAP = 10


class _Sieve(NamedTuple):
    """`edges[layer, place]` holds the two places in the next layer. `counters`: all positions, and the work left."""

    order: Ints
    widths: Ints
    edges: Indices
    upper: Indices
    middle: Indices
    table: Indices
    counters: Ints


@inner
def _swap(sieve: _Sieve, level: int) -> bool:
    """Swap the components at `level` and the next, unless the layer between them would have no room."""
    order, widths, edges, upper, middle, table, counters = sieve
    above, below, count, mask = edges[level], edges[level + 1], 0, 15
    while mask < 3 * widths[level]:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        table[slot] = -1
    counters[1] -= widths[level] + _WORK_PER_SWAP
    for place in range(widths[level]):
        for branch in range(2):
            high, low = below[above[place, 0], branch], below[above[place, 1], branch]
            slot = ((int64(high) * 2654435761 + int64(low) * 1597334677) >> 13) & mask
            while table[slot] >= 0 and (middle[table[slot], 0] != high or middle[table[slot], 1] != low):
                slot = (slot + 1) & mask
            if table[slot] < 0:
                if count == len(middle):
                    return False
                table[slot], middle[count, 0], middle[count, 1] = count, high, low
                count += 1
            upper[place, branch] = table[slot]
    for place in range(widths[level]):
        above[place, 0], above[place, 1] = upper[place, 0], upper[place, 1]
    for place in range(count):
        below[place, 0], below[place, 1] = middle[place, 0], middle[place, 1]
    counters[0] += count - widths[level + 1]
    widths[level + 1], order[level], order[level + 1] = count, order[level + 1], order[level]
    return True


@kernel
def _sift(sieve: _Sieve, components: Ints, stop: Ints) -> None:
    """Move each component one way, then the other, then back to its best place. A way already gone has room."""
    order, counters = sieve.order, sieve.counters
    for component in components:
        if counters[1] < 0 or is_raised(stop):
            return
        level = int64(0)
        while order[level] != component:
            level += 1
        start, best, least = level, level, counters[0]
        for step in (-1, 1):
            while 0 <= level + step < len(order):
                is_returning = step == 1 and level < start
                is_too_large = counters[0] > _MOST_GROWTH * least and not is_returning
                if is_too_large or not _swap(sieve, min(level, level + step)):
                    break
                level += step
                if counters[0] < least:
                    best, least = level, counters[0]
        while level != best:
            step = 1 if level < best else -1
            _swap(sieve, min(level, level + step))
            level += step


def _as_diagram(sieve: _Sieve) -> Diagram:
    first = np.cumsum([0, *sieve.widths], dtype=np.int64)
    children = [sieve.edges[level, :width] + first[level + 1] for level, width in enumerate(sieve.widths)]
    children[-1] = np.where(children[-1] == first[-1], WORKS, FAILS)
    return reduced(sieve.order, first, np.concatenate(children).astype(np.int32))


def sifted(layers: Layers, work: int, stop: Ints) -> Diagram | None:
    """The same system in an order whose layers are no larger, and mostly far smaller.

    Args:
        layers: The system's layers.
        work: About how many positions to visit; some 100 million take a second. The result depends on nothing else.
        stop: It ends early, with what it has, once `stop[0]` is set.

    Returns:
        The diagram in the new order, or None if the layers are too large to sift.
    """
    widths = np.diff(layers.first)[:-1]
    room = 2 * int(widths.max())
    if room * len(widths) > _MOST_CELLS:
        return None
    edges = np.zeros((len(widths), room, 2), np.int32)
    for level, (start, end) in enumerate(zip(layers.first, layers.first[1:-1])):
        edges[level, : end - start] = np.column_stack([layers.if_works[start:end], layers.if_fails[start:end]])
    upper, middle = np.empty((2, room, 2), np.int32)
    table, counters = np.empty(6 * room + 16, np.int32), np.array([widths.sum(), work], np.int64)
    sieve, before = _Sieve(layers.order.copy(), widths, edges, upper, middle, table, counters), np.inf
    while counters[0] < _WORTH_ANOTHER_PASS * before:
        before = counters[0]
        _sift(sieve, sieve.order[np.argsort(-widths, kind="stable")], stop)
    return _as_diagram(sieve)
