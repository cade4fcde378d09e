"""A k-d tree that finds a point within given limits in every column: for dominance, and for joining two lists."""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Flags, Floats, Ints, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

_LEAF = 8


class KdTree(NamedTuple):
    """Cell `c` has the points from `cells[c, 0]` up to `cells[c, 1]`, none below `lows[c]`, and halves `2c`, `2c + 1`.

    Building it reorders `points`, and their `labels` with them.
    """

    points: Floats
    labels: Ints
    cells: Ints
    lows: Floats
    limit: Floats
    is_kept: Flags


def new_tree(points: Floats, labels: Ints) -> KdTree:
    """Room for a tree of these points, or of the first few."""
    (count, width), cells = points.shape, 4 * (len(points) // _LEAF + 1)
    room = np.empty((cells, 2), np.int64), np.empty((cells, width)), np.empty(width), np.empty(count, np.bool_)
    return KdTree(points, labels, *room)


@inner
def _select(points: Floats, labels: Ints, low: int, high: int, middle: int, column: int) -> None:
    """Hoare's selection: of the points `low` to `high`, put those that are least in a column before `middle`."""
    while low < high:
        pivot, left, right = points[middle, column], low, high
        while left <= right:
            while points[left, column] < pivot:
                left += 1
            while points[right, column] > pivot:
                right -= 1
            if left <= right:
                for each in range(points.shape[1]):
                    points[left, each], points[right, each] = points[right, each], points[left, each]
                labels[left], labels[right] = labels[right], labels[left]
                left, right = left + 1, right - 1
        low, high = left if right < middle else low, right if middle < left else high


@inner
def _build(tree: KdTree, count: int) -> int:
    """Arrange the first `count` points; the number of the first cell that is not halved."""
    points, labels, cells, lows, _, _ = tree
    cells[1, 0], cells[1, 1], bottom, column = 0, count, 1, int64(0)
    while bottom * _LEAF < count:
        for cell in range(bottom, 2 * bottom):
            start, end = cells[cell, 0], cells[cell, 1]
            middle = (start + end) >> 1
            _select(points, labels, start, end - 1, middle, column)
            cells[2 * cell, 0], cells[2 * cell, 1] = start, middle
            cells[2 * cell + 1, 0], cells[2 * cell + 1, 1] = middle, end
        bottom, column = 2 * bottom, (column + 1) % points.shape[1]
    for cell in range(2 * bottom - 1, 0, -1):
        for column in range(points.shape[1]):
            low = math.inf if cell >= bottom else min(lows[2 * cell, column], lows[2 * cell + 1, column])
            for point in range(cells[cell, 0], cells[cell, 1] if cell >= bottom else 0):
                low = min(low, points[point, column])
            lows[cell, column] = low
    return bottom


@inner
def _is_within(points: Floats, point: int, limit: Floats) -> bool:
    is_within = True
    for column in range(len(limit)):
        is_within &= points[point, column] <= limit[column]
    return is_within


@inner
def _find(tree: KdTree, bottom: int) -> int:
    """A point that is still kept and within `tree.limit`, or -1."""
    points, _, cells, lows, limit, is_kept = tree
    cell = int64(1)
    while cell:
        if _is_within(lows, cell, limit):
            if cell < bottom:
                cell *= 2
                continue
            for point in range(cells[cell, 0], cells[cell, 1]):
                if _is_within(points, point, limit) and is_kept[point]:
                    return point
        while cell & 1:
            cell >>= 1
        cell += cell > 0
    return -1


@tiered()
def keep_undominated(tree: KdTree, count: int, stop: Ints) -> int:
    """Move the points that no other matches or beats to the front; their number. Once stopped, it drops no more."""
    points, labels, _, _, limit, is_kept = tree
    bottom, kept = _build(tree, count), 0
    for point in range(count):
        is_kept[point] = True
    for point in range(count):
        for column in range(len(limit)):
            limit[column] = points[point, column]
        is_kept[point] = False
        is_kept[point] = is_raised(stop) or _find(tree, bottom) < 0
    for point in range(count):
        for column in range(len(limit)):
            points[kept, column] = points[point, column]
        labels[kept] = labels[point]
        kept += is_kept[point]
    return kept


@tiered()
def best_pair(tree: KdTree, others: Floats, room: Floats, aim: int, stop: Ints) -> tuple[int, int]:
    """The label of a point and the row of `others` whose sum is within `room`, and least in column `aim`; or -1s."""
    points, labels, _, _, limit, is_kept = tree
    bottom, most, best = _build(tree, len(points)), room[aim], (int64(-1), int64(-1))
    for point in range(len(points)):
        is_kept[point] = True
    for other in range(len(others)):
        for column in range(len(limit)):
            limit[column] = room[column] - others[other, column]
        limit[aim] = most - others[other, aim]
        while not is_raised(stop):
            point = _find(tree, bottom)
            if point < 0:
                break
            best, most = (labels[point], other), points[point, aim] + others[other, aim]
            limit[aim] = np.nextafter(points[point, aim], -math.inf)
    return best
