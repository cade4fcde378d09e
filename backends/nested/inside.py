"""The inside pass: each node's hull from its inputs' hulls.

A gate's vertex is a pick of vertices in which no input gains by moving alone. If the gate's slope is `b` and its
unreliability changes by `gain` with an input's, `b * gain` must lie among the slopes of that input's vertex. Only picks
for which one `b` suits all inputs are looked at.
"""

import math

from redlang.lowering.modules.staircase import Sorter, sort, split
from redlang.runtime.arrays import Flags, Floats, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .forest import Nodes
from .hulls import Hulls, Scratch, add_hull, cut_steep_end, gate_line, make_room, on_line
from .windows import Windows, cut_hull

# Ranges of slopes are widened by far more than rounding can move them.
_WIDER = 1 + 1e-9
_BOXES_PER_CANDIDATE = 30


@inner
def _scaled_slope(slopes: Floats, fails: Floats, vertex: int, edge: int, is_series: bool) -> float:
    """An edge's slope, on a scale that both inputs of a gate share: times what the vertex gives the other's gain."""
    return slopes[edge] * (1.0 - fails[vertex] if is_series else fails[vertex])


@inner
def _sort_by_least_slope(hulls: Hulls, node: int, is_series: bool, sorter: Sorter) -> None:
    start, end = hulls.ends[node, 0], hulls.ends[node, 1]
    for vertex in range(start, end):
        sorter.keys[0, vertex - start] = _scaled_slope(hulls.slope, hulls.fails, vertex, vertex, is_series)
    sort(sorter, end - start)


@inner
def _pairs(hulls: Hulls, one: int, two: int, is_series: bool, scratch: Scratch) -> int:
    """The candidates of a gate of two inputs, by a sweep for ranges of slopes that overlap; -1 if too many."""
    ends, spend, fails, slopes, _ = hulls
    starts, lengths = (ends[one, 0], ends[two, 0]), (ends[one, 1] - ends[one, 0], ends[two, 1] - ends[two, 0])
    if max(lengths[0], lengths[1]) > len(scratch.spend):
        return -1
    _sort_by_least_slope(hulls, one, is_series, scratch.sorter)
    _sort_by_least_slope(hulls, two, is_series, scratch.other_sorter)
    keys_one, order_one = scratch.sorter
    keys_two, order_two = scratch.other_sorter
    count = next_one = next_two = int64(0)
    while next_one < lengths[0] and next_two < lengths[1]:
        # The range that starts first meets those of the other input that start before it ends.
        side = int64(keys_two[0, next_two] < keys_one[0, next_one])
        own, most = order_two[0, next_two] if side else order_one[0, next_one], math.inf
        if own + 1 < lengths[side]:
            most = _WIDER * _scaled_slope(slopes, fails, starts[side] + own, starts[side] + own + 1, is_series)
        at_one, at_two = next_one, next_two
        while at_one < lengths[0] and at_two < lengths[1] and max(keys_one[0, at_one], keys_two[0, at_two]) <= most:
            count = make_room(scratch, count) if count == len(scratch.spend) else count
            if count < 0:
                return -1
            left, right = starts[0] + order_one[0, at_one], starts[1] + order_two[0, at_two]
            base, gain = (fails[left], 1.0 - fails[left]) if is_series else (0.0, fails[left])
            scratch.spend[count], scratch.fails[count] = spend[left] + spend[right], on_line(base, gain, fails[right])
            scratch.code[count] = order_one[0, at_one] + lengths[0] * order_two[0, at_two]
            count, at_one, at_two = count + 1, at_one + side, at_two + 1 - side
        next_one, next_two = next_one + 1 - side, next_two + side
    return count


@inner
def _has_common_slope(nodes: Nodes, node: int, hulls: Hulls, scratch: Scratch, top: int) -> bool:
    """Whether one slope of the gate may suit all inputs, for some pick in the box at `top`."""
    boxes, chances, width = scratch.boxes, scratch.chances, nodes.width[node]
    least, most = 0.0, math.inf
    for end in range(2):
        # A gain is a sum of products of chances, so it is largest with each at its largest, and least likewise.
        for index in range(width):
            chances[0, index] = hulls.fails[boxes[top, end, index]]
            chances[1, index] = 1.0 - hulls.fails[boxes[top, 1 - end, index]]
        for index in range(width):
            gain, edge = gate_line(nodes.need[node], width, index, chances)[1], boxes[top, end, index] + end
            if end == 0 and hulls.slope[edge] > 0:
                least = max(least, hulls.slope[edge] / gain)
            elif end == 1 and edge < hulls.ends[nodes.inputs[node, index], 1]:
                most = min(most, hulls.slope[edge] / gain)
    return least <= most * _WIDER


@inner
def _votes(nodes: Nodes, node: int, hulls: Hulls, scratch: Scratch) -> int:
    """The candidates of a k-out-of-n gate, by halving boxes of its inputs' vertices; -1 if too many."""
    boxes, chances, width, picks = scratch.boxes, scratch.chances, nodes.width[node], 1.0
    for index in range(width):
        child = nodes.inputs[node, index]
        boxes[0, 0, index], boxes[0, 1, index] = hulls.ends[child, 0], hulls.ends[child, 1] - 1
        picks *= hulls.ends[child, 1] - hulls.ends[child, 0]
    count, top, work_left = int64(0), int64(0), _BOXES_PER_CANDIDATE * len(scratch.spend)
    while top >= 0:
        count, work_left = make_room(scratch, count), work_left - 1
        if count < 0 or work_left < 0 or picks > 2.0**62 or is_raised(scratch.stop):
            return -1
        widest = int64(0)
        for index in range(width):
            if boxes[top, 1, index] - boxes[top, 0, index] > boxes[top, 1, widest] - boxes[top, 0, widest]:
                widest = index
        if _has_common_slope(nodes, node, hulls, scratch, top):
            if boxes[top, 1, widest] > boxes[top, 0, widest]:
                split(boxes, top, widest)
                top += 1
                continue
            spend, code = 0.0, 0
            for index in range(width - 1, -1, -1):
                child, vertex = nodes.inputs[node, index], boxes[top, 0, index]
                spend += hulls.spend[vertex]
                code = code * (hulls.ends[child, 1] - hulls.ends[child, 0]) + vertex - hulls.ends[child, 0]
            base, gain = gate_line(nodes.need[node], width, int64(0), chances)
            scratch.spend[count], scratch.code[count] = spend, code
            scratch.fails[count] = on_line(base, gain, chances[0, 0])
            count += 1
        top -= 1
    return count


@tiered()
def inside_pass(
    nodes: Nodes,
    start: int,
    end: int,
    leaves: tuple[Floats, Floats, Flags],
    steepest: float,
    windows: Windows,
    hulls: Hulls,
    scratch: Scratch,
) -> bool:
    """Fill the hulls of a range of nodes from the leaves' spend, unreliability and allowed rows.

    Returns False if out of room, or stopped.
    """
    spend, fails, allowed = leaves
    for node in range(start, end):
        count = int64(0)
        if nodes.width[node] == 2:
            count = _pairs(hulls, nodes.inputs[node, 0], nodes.inputs[node, 1], nodes.need[node] == 2, scratch)
        elif nodes.width[node]:
            count = _votes(nodes, node, hulls, scratch)
        elif nodes.rows[node, 1] - nodes.rows[node, 0] > len(scratch.spend):
            return False
        for row in range(nodes.rows[node, 0], nodes.rows[node, 1]):
            if allowed[row]:
                scratch.spend[count], scratch.fails[count], scratch.code[count] = spend[row], fails[row], row
                count += 1
        if count < 0 or is_raised(scratch.stop) or not add_hull(hulls, node, scratch, count):
            return False
        cut_steep_end(hulls, node, steepest, scratch)
        if windows.limits[node, 0] < math.inf or windows.limits[node, 1] > 0:
            cut_hull(hulls, node, windows)
    return True
