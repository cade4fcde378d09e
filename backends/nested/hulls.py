"""Lower convex hulls of (spend, unreliability) points, and the gates that join such points.

A design's spend is its use of the budgets, weighed by the multipliers. The system's unreliability is linear in that of
any one node, so whatever the rest of the design, `spend + slope * fails` is least at a vertex of the node's hull.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.lowering.modules.staircase import MOST_INPUTS, Sorter, new_sorter, sort
from redlang.runtime.arrays import Floats, Ints, int64
from redlang.runtime.jit import inner, tiered

from .forest import Nodes

_FEW_CANDIDATES = 32
STEEPEST = 1e300
# An unreliability below this counts as none, which keeps slopes finite and can only lower a bound.
NEGLIGIBLE = 1e-290
# Budgets are weighed to about 1. A step in spend of this size survives the rounding of any sum that it enters.
_VISIBLE = 1e-10


class Hulls(NamedTuple):
    """Node `v` has the vertices from `ends[v, 0]` up to `ends[v, 1]`, cheapest first.

    Vertex `i` is the best from `slope[i]` to the next vertex's. Its `code` is a leaf's row, or a gate's pick of each
    input's vertices in mixed radix, with the first input lowest.
    """

    ends: Ints
    spend: Floats
    fails: Floats
    slope: Floats
    code: Ints


class Scratch(NamedTuple):
    """One task's workspace: candidate points, and what searching and sorting them takes.

    `free` holds the next place in the shared arrays that the task may write, and the end of its share.
    """

    spend: Floats
    fails: Floats
    code: Ints
    sorter: Sorter
    other_sorter: Sorter
    boxes: Ints
    chances: Floats
    free: Ints
    stop: Ints


def new_hulls(nodes: int, capacity: int) -> Hulls:
    """Room for that many vertices in all."""
    spend, fails, slope = np.empty((3, capacity))
    return Hulls(np.zeros((nodes, 2), np.int64), spend, fails, slope, np.empty(capacity, np.int64))


def new_scratch(capacity: int, stop: Ints) -> Scratch:
    """Room for that many candidates."""
    points = np.empty(capacity), np.empty(capacity), np.empty(capacity, np.int64)
    boxes, chances = np.empty((64 * MOST_INPUTS, 2, MOST_INPUTS), np.int64), np.empty((3, MOST_INPUTS + 1))
    return Scratch(*points, new_sorter(capacity), new_sorter(capacity), boxes, chances, np.zeros(2, np.int64), stop)


@inner
def thin(scratch: Scratch, count: int) -> int:
    """Drop the candidates that one in a cheaper band of spend beats, which takes no sorting; the number left."""
    spend, fails, code, least = scratch.spend, scratch.fails, scratch.code, scratch.sorter.keys[1]
    low, high, bands, kept = math.inf, -math.inf, count // 2, int64(0)
    for point in range(count):
        low, high, least[point] = min(low, spend[point]), max(high, spend[point]), math.inf
    if high - low < NEGLIGIBLE:
        return count
    per_spend = bands / (high - low)
    for point in range(count):
        band = 1 + int((spend[point] - low) * per_spend)
        least[band] = min(least[band], fails[point])
    for band in range(bands):
        least[band + 1] = min(least[band + 1], least[band])
    for point in range(count):
        spend[kept], fails[kept], code[kept] = spend[point], fails[point], code[point]
        kept += fails[point] < least[int((spend[point] - low) * per_spend)]
    return kept


@inner
def make_room(scratch: Scratch, count: int) -> int:
    """Thin the candidates if they fill their room; their number, or -1 if most of it is still taken."""
    if count < len(scratch.spend):
        return count
    count = thin(scratch, count)
    return count if 2 * count < len(scratch.spend) else -1


@inner
def add_hull(hulls: Hulls, node: int, scratch: Scratch, count: int) -> bool:
    """Store the hull of the first `count` candidates as the node's; False if there is no room."""
    keys, order = scratch.sorter
    _, spends, fails, slopes, codes = hulls
    count = thin(scratch, count) if count > _FEW_CANDIDATES else count
    for index in range(count):
        keys[0, index] = scratch.spend[index]
    sort(scratch.sorter, count)
    start = end = scratch.free[0]
    for index in range(count):
        point, spend, slope = order[0, index], keys[0, index], 0.0
        if end > start and scratch.fails[point] >= fails[end - 1]:
            continue
        while end > start:
            slope = min(STEEPEST, (spend - spends[end - 1]) / (fails[end - 1] - scratch.fails[point]))
            if slope > slopes[end - 1]:
                break
            end -= 1
        if end == scratch.free[1]:
            return False
        spends[end], fails[end], slopes[end], codes[end] = spend, scratch.fails[point], slope, scratch.code[point]
        end += 1
    hulls.ends[node, 0], hulls.ends[node, 1], scratch.free[0] = start, end, end
    return True


@inner
def cut_steep_end(hulls: Hulls, node: int, steepest: float, scratch: Scratch) -> None:
    """Replace the edges of the last hull stored that pass a slope by one of that slope, down to no unreliability.

    That edge lies beneath them, so bounds stay valid. Its end is no design, but no gentler slope ever picks it.
    """
    last = best_vertex(hulls.ends, hulls.slope, node, steepest)
    if last + 2 < hulls.ends[node, 1] and steepest * hulls.fails[last] > _VISIBLE * (1 + hulls.spend[last]):
        hulls.spend[last + 1], hulls.fails[last + 1] = hulls.spend[last] + steepest * hulls.fails[last], 0.0
        hulls.slope[last + 1], hulls.code[last + 1] = steepest, hulls.code[last]
        hulls.ends[node, 1] = scratch.free[0] = last + 2


@inner
def best_vertex(ends: Ints, slopes: Floats, node: int, slope: float) -> int:
    """The vertex of a hull, not empty, at which `spend + slope * fails` is least."""
    low, high = ends[node, 0], ends[node, 1] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if slopes[middle] <= slope else (low, middle - 1)
    return low


@inner
def least_spend(hulls: Hulls, node: int, fails: float) -> tuple[int, float]:
    """The first vertex that fails no more than `fails`, and the hull's spend at `fails`, on the edge before it."""
    low, high = hulls.ends[node, 0], hulls.ends[node, 1] - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if hulls.fails[middle] <= fails else (middle + 1, high)
    if low == hulls.ends[node, 0] or fails <= hulls.fails[low]:
        return low, hulls.spend[low]
    share = (fails - hulls.fails[low]) / (hulls.fails[low - 1] - hulls.fails[low])
    return low, hulls.spend[low] - share * (hulls.spend[low] - hulls.spend[low - 1])


@inner
def gate_line(need: int, width: int, index: int, chances: Floats) -> tuple[float, float]:
    """A gate fails with `base + gain * q` when input `index` fails with `q`: `(base, gain)`.

    The other inputs fail with `chances[0]` and work with `chances[1]`. `chances[2, k]` is workspace, for the chance
    that exactly `k` of them work.
    """
    if width == 2:
        return (0.0, chances[0, 1 - index]) if need == 1 else (chances[0, 1 - index], chances[1, 1 - index])
    for working in range(need):
        chances[2, working] = working == 0
    for other in range(width):
        if other != index:
            for working in range(need - 1, 0, -1):
                chances[2, working] = (
                    chances[2, working] * chances[0, other] + chances[2, working - 1] * chances[1, other]
                )
            chances[2, 0] *= chances[0, other]
    base = 0.0
    for working in range(need - 1):
        base += chances[2, working]
    return base, chances[2, need - 1]


@inner
def on_line(base: float, gain: float, fails: float) -> float:
    """A gate's unreliability, from `gate_line` and that input's."""
    value = min(1.0, base + gain * fails)
    return value if value >= NEGLIGIBLE else 0.0


@tiered()
def trace_back(nodes: Nodes, ends: Ints, code: Ints, picks: Ints, rows: Ints) -> None:
    """From `picks` at the terms, fill in each node's point, and each leaf's row in `rows`."""
    leaf = len(rows)
    for node in range(len(picks) - 1, -1, -1):
        rest = code[picks[node]]
        if nodes.width[node] == 0:
            leaf -= 1
            rows[leaf] = rest
        for index in range(nodes.width[node]):
            child = nodes.inputs[node, index]
            length = ends[child, 1] - ends[child, 0]
            picks[child], rest = ends[child, 0] + rest % length, rest // length
