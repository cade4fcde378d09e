"""The range of each subsystem's Birnbaum importance, over all designs in a box.

A subsystem's importance is the unreliability if it fails less that if it works. In the diagram that is a sum, over
the nodes of its layer, of the chance of reaching the node times the difference between the node's two successors.
Differences are worked out on *pairs* of nodes that step through the layers together, so nothing is ever subtracted.

The range is valid because each node and pair is let pick the probability that suits it, from those in the box, whereas
a design must pick one for all. A value is linear in that probability, so only the two ends need be tried.
"""

from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.runtime.jit import inner, kernel
from redlang.solving.stop import Stop
from redlang.structure.layers import Layers

_MOST_PAIRS = 8_000_000
_MOST_CELLS = 8_000_000


class Pairs(NamedTuple):
    """Pairs of nodes, in layers like the diagram's. Pair 0 of each layer stands for any node paired with itself.

    `of_node[position]` is the pair, in the next layer, of where a node leads if it fails and if it works.
    `last` holds the differences of the last layer's pairs.
    """

    first: Ints
    if_works: np.ndarray
    if_fails: np.ndarray
    of_node: np.ndarray
    last: Floats


class RangeSpace(NamedTuple):
    """One thread's room for two layers of pairs and of nodes. A least value is kept negated, beside the greatest."""

    pairs: Floats
    nodes: Floats
    subsystems: Ints


def _cells(layers: Layers) -> int:
    return int(2 * (np.diff(layers.first) * np.arange(len(layers.order) + 1, 0, -1)).max())


def pairs_of(layers: Layers, stop: Stop) -> Pairs | None:
    """The pairs that importances need; None if they would not fit in memory, or the run is stopped."""

    def keys(one: Ints, other: Ints) -> Ints:
        return np.where(one == other, 0, one << 32 | other)

    live, first = np.zeros(1, np.int64), [0]
    edges: tuple[list[np.ndarray], ...] = ([], [], [])
    if _cells(layers) > _MOST_CELLS:
        return None
    for start, end in zip(layers.first, layers.first[1:-1]):
        first.append(first[-1] + len(live))
        if first[-1] > _MOST_PAIRS or stop.is_set():
            return None
        high, low = (side[start:end].astype(np.int64) for side in (layers.if_works, layers.if_fails))
        one, other = np.divmod(live, 1 << 32)
        reached = [keys(high[one], high[other]), keys(low[one], low[other]), keys(low, high)]
        live, numbers = np.unique(np.concatenate(reached), return_inverse=True)
        for side, own in zip(edges, np.split(numbers.astype(np.uint32), [len(one), 2 * len(one)])):
            side.append(own)
    if_works, if_fails, of_node = map(np.concatenate, edges)
    last = (live >> 32) - (live & 1)
    return Pairs(np.array([*first, first[-1] + len(live)]), if_works, if_fails, of_node, last.astype(np.float64))


def new_range_space(layers: Layers, pairs: Pairs) -> RangeSpace:
    """Workspace for `importance_ranges`."""
    widest = 2 * np.diff(pairs.first).max()
    return RangeSpace(np.empty((2, widest)), np.empty((2, _cells(layers))), np.empty(len(layers.order), np.int64))


def work_of(layers: Layers, pairs: Pairs) -> float:
    """About how many steps `importance_ranges` takes."""
    return float(2 * pairs.first[-1] + np.diff(layers.first) @ np.arange(len(layers.order) + 1, 0, -1) / 2)


@inner
def _greatest(ends: tuple, if_works: float, if_fails: float) -> float:
    one, other = ends[0] * if_works + ends[1] * if_fails, ends[2] * if_works + ends[3] * if_fails
    return one if one > other else other


@kernel
def importance_ranges(
    layers: Layers, pairs: Pairs, works: Floats, fails: Floats, wanted: Flags, space: RangeSpace, ranges: Floats
) -> None:
    """Set `ranges[:, subsystem]` where `wanted`. `works` and `fails` are by end of the box, then subsystem."""
    side = columns = 0
    for pair in range(len(pairs.last)):
        space.pairs[0, 2 * pair], space.pairs[0, 2 * pair + 1] = -pairs.last[pair], pairs.last[pair]
    for level in range(len(layers.order) - 1, -1, -1):
        subsystem, start = layers.order[level], layers.first[level]
        ends = works[0, subsystem], fails[0, subsystem], works[1, subsystem], fails[1, subsystem]
        differences, after, here = space.pairs[side], space.nodes[side], space.nodes[1 - side]
        stride = columns + 2 * wanted[subsystem]
        for node in range(layers.first[level + 1] - start):
            high, low = (
                after[layers.if_works[start + node] * columns :],
                after[layers.if_fails[start + node] * columns :],
            )
            own = here[node * stride :]
            for column in range(columns):
                own[column] = _greatest(ends, high[column], low[column])
            if wanted[subsystem]:
                pair = 2 * pairs.of_node[start + node]
                own[columns], own[columns + 1] = differences[pair], differences[pair + 1]
        space.subsystems[columns // 2] = subsystem
        own, start = space.pairs[1 - side], pairs.first[level]
        to_works, to_fails = pairs.if_works[start:], pairs.if_fails[start:]
        for pair in range(pairs.first[level + 1] - start):
            up, down = 2 * np.int64(to_works[pair]), 2 * np.int64(to_fails[pair])
            own[2 * pair] = _greatest(ends, differences[up], differences[down])
            own[2 * pair + 1] = _greatest(ends, differences[up + 1], differences[down + 1])
        side, columns = 1 - side, stride
    for column in range(0, columns, 2):
        subsystem = space.subsystems[column // 2]
        ranges[0, subsystem], ranges[1, subsystem] = -space.nodes[side, column], space.nodes[side, column + 1]
