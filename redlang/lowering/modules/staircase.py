"""The Pareto points of a k-out-of-n gate under one cost, by branch and bound on its inputs' points.

Each input's points rise in cost and fall in unreliability, so no pick within a box of them costs less than its cheap
corner, or fails less than its dear corner. A box is dropped when a point already found is as good as both.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, int64
from ...runtime.jit import inner, tiered

MOST_INPUTS = 6
_STEPS_PER_POINT = 4
_FEW_PICKS = 48
_DEEPEST = 64 * MOST_INPUTS


class Sorter(NamedTuple):
    """Two rows each, between which a merge sort goes back and forth."""

    keys: Floats
    order: Ints


class Space(NamedTuple):
    """Workspace. A point's `code` holds its pick of each input, in mixed radix with the first input lowest."""

    boxes: Ints
    chances: Floats
    staircase: Floats
    cost: Floats
    fails: Floats
    code: Ints
    sorter: Sorter
    work_left: Ints
    stop: Ints


def new_sorter(capacity: int) -> Sorter:
    """Room to sort that many keys."""
    return Sorter(np.empty((2, capacity)), np.empty((2, capacity), np.int64))


def new_space(capacity: int, work: int, stop: Ints) -> Space:
    """Room for half of `capacity` points, and leave to look at `work` boxes."""
    boxes, chances = np.empty((_DEEPEST, 2, MOST_INPUTS), np.int64), np.empty((2, MOST_INPUTS + 1))
    points = np.empty(capacity), np.empty(capacity), np.empty(capacity, np.int64)
    return Space(boxes, chances, np.empty(capacity), *points, new_sorter(capacity), np.array([work], np.int64), stop)


@inner
def sort(sorter: Sorter, count: int) -> None:
    """Sort the first `count` of `keys[0]`, keeping the order of ties, and leave their old places in `order[0]`."""
    keys, order = sorter
    is_sorted = True
    for index in range(count):
        order[0, index] = index
        is_sorted &= keys[0, max(0, index - 1)] <= keys[0, index]
    source, run = int64(0), count if is_sorted else 1
    while run < count or source:
        for start in range(0, count, 2 * run):
            middle, end = min(start + run, count), min(start + 2 * run, count)
            left, right = start, middle
            for index in range(start, end):
                takes_left = right == end or (left < middle and keys[source, left] <= keys[source, right])
                taken = left if takes_left else right
                keys[1 - source, index], order[1 - source, index] = keys[source, taken], order[source, taken]
                left, right = left + takes_left, right + 1 - takes_left
        source, run = 1 - source, 2 * run


@inner
def gate_fails(need: int, inputs: int, chances: Floats) -> float:
    """The chance that fewer than `need` inputs work, if they fail with `chances[0]`. `chances[1]` is workspace."""
    one, two = chances[0, 0], chances[0, 1]
    if inputs == 2:
        return one * two if need == 1 else one + two * (1.0 - one)
    # `chances[1, k]` is the chance that k or more of the inputs so far have failed.
    fatal = inputs - need + 1
    for failed in range(fatal + 1):
        chances[1, failed] = failed == 0
    for index in range(inputs):
        fails = chances[0, index]
        for failed in range(fatal, 0, -1):
            chances[1, failed] = chances[1, failed] * (1.0 - fails) + chances[1, failed - 1] * fails
    return chances[1, fatal]


@inner
def split(boxes: Ints, top: int, index: int) -> None:
    """Halve the box at `top` along one input, and put the cheaper half above it."""
    for other in range(MOST_INPUTS):
        boxes[top + 1, 0, other], boxes[top + 1, 1, other] = boxes[top, 0, other], boxes[top, 1, other]
    middle = (boxes[top, 0, index] + boxes[top, 1, index]) // 2
    boxes[top, 0, index], boxes[top + 1, 1, index] = middle + 1, middle


@inner
def _keep_unbeaten(space: Space, count: int) -> int:
    """Sort the points by cost, and keep those that fail less than all before them."""
    keys, order = space.sorter
    for index in range(count):
        keys[0, index] = space.cost[index]
    sort(space.sorter, count)
    kept = 0
    for index in range(count):
        point = order[0, index]
        if kept == 0 or space.fails[point] < keys[1, kept - 1]:
            kept -= kept > 0 and keys[0, index] == space.cost[kept - 1]
            space.cost[kept], keys[1, kept], order[1, kept] = keys[0, index], space.fails[point], space.code[point]
            kept += 1
    for index in range(kept):
        space.fails[index], space.code[index] = keys[1, index], order[1, index]
    return kept


@tiered()
def pareto_points(need: int, ends: Ints, cost: Floats, fails: Floats, room: float, space: Space) -> int:
    """Put the gate's Pareto points within `room` in `space`, cheapest first; their number, or -1 past a limit.

    Input `i` has the points `ends[i, 0]` to `ends[i, 1] - 1`. Step `s` of the staircase holds the least
    unreliability found at a cost of at most `s` step widths above the cheapest.
    """
    boxes, chances, staircase, inputs = space.boxes, space.chances, space.staircase, len(ends)
    cheapest, dearest, picks, points, longest = 0.0, 0.0, 1.0, 0, 0
    for index in range(inputs):
        length = ends[index, 1] - ends[index, 0]
        cheapest, dearest = cheapest + cost[ends[index, 0]], dearest + cost[ends[index, 1] - 1]
        picks, points, longest = picks * length, points + length, max(longest, length)
    if picks > 2.0**62:
        return -1
    steps = 1 if picks <= _FEW_PICKS else min(_STEPS_PER_POINT * points, len(staircase))
    per_cost = 2.0**-64  # A power of two, so that whole costs fall on their steps without rounding.
    while steps > 1 and 2 * per_cost * (min(dearest, room) - cheapest) < steps - 1 and per_cost < 2.0**64:
        per_cost *= 2
    for step in range(steps):
        staircase[step] = math.inf
    # Coarse passes come first, so that the fine one meets a staircase that is nearly final.
    count, grain = int64(0), 1
    while 16 * grain < longest:
        grain *= 4
    while grain > 0:
        for index in range(inputs):
            boxes[0, 0, index], boxes[0, 1, index] = ends[index, 0], ends[index, 1] - 1
        top = int64(0)
        while top >= 0:
            space.work_left[0] -= 1
            if space.work_left[0] < 0 or space.stop[0]:
                return -1
            least, widest, to_split = 0.0, -1.0, int64(-1)
            for index in range(inputs):
                low, high = boxes[top, 0, index], boxes[top, 1, index]
                least, chances[0, index] = least + cost[low], fails[high]
                if high - low >= grain and cost[high] - cost[low] > widest:
                    widest, to_split = cost[high] - cost[low], index
            height = (least - cheapest) * per_cost
            if least > room or gate_fails(need, inputs, chances) >= staircase[min(int(height), steps - 1)]:
                top -= 1
                continue
            if to_split >= 0:
                split(boxes, top, to_split)
                top += 1
                continue
            code = 0
            for index in range(inputs - 1, -1, -1):
                code = code * (ends[index, 1] - ends[index, 0]) + boxes[top, 0, index] - ends[index, 0]
                chances[0, index] = fails[boxes[top, 0, index]]
            top -= 1
            value, step = gate_fails(need, inputs, chances), math.ceil(height)
            space.cost[count], space.fails[count], space.code[count] = least, value, code
            count += value < staircase[min(int(height), steps - 1)]
            while step < steps and value < staircase[step]:
                staircase[step] = value
                step += 1
            if count == len(space.cost):
                count = _keep_unbeaten(space, count)
                if 2 * count > len(space.cost):
                    return -1
        grain //= 4
    return _keep_unbeaten(space, count)


@tiered()
def keep_hull(cost: Floats, fails: Floats, steepest: float, points: Ints) -> int:
    """Of Pareto points, cheapest first, move to the front the hull's vertices up to a slope; their number."""
    kept = 0
    for point in points:
        while kept > 1:
            first, last = points[kept - 2], points[kept - 1]
            gained, gains = fails[first] - fails[last], fails[last] - fails[point]
            if (cost[last] - cost[first]) * gains < (cost[point] - cost[last]) * gained:
                break
            kept -= 1
        points[kept] = point
        kept += 1
    while kept > 1:
        first, last = points[kept - 2], points[kept - 1]
        if cost[last] - cost[first] <= steepest * (fails[first] - fails[last]):
            break
        kept -= 1
    return kept
