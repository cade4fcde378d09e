"""The outside pass: for each node, the least that the rest of the design can add to the Lagrangian.

For one choice of the rest, that is a line in the node's unreliability. Their lower envelope is stored as a hull, with
each line's intercept as `spend` and its gain as `fails`. Intercepts are counted from the Lagrangian's minimum, so a
point's spend plus the envelope at its unreliability is its reduced cost: by how much the best design that holds the
point exceeds that minimum. Lines under which no point has a reduced cost within `gap` are left out.
"""

import math

from redlang.lowering.modules.staircase import split
from redlang.runtime.arrays import Floats, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .forest import Nodes
from .hulls import Hulls, Scratch, add_hull, best_vertex, gate_line, least_spend, make_room
from .windows import Windows, tilted

_BOXES_PER_CANDIDATE = 100


@inner
def envelope(lines: Hulls, node: int, fails: float) -> float:
    """The least that the rest adds when the node has this unreliability."""
    if lines.ends[node, 0] == lines.ends[node, 1]:
        return math.inf
    line = best_vertex(lines.ends, lines.slope, node, fails)
    return lines.spend[line] + lines.fails[line] * fails


@inner
def _matters(hulls: Hulls, lines: Hulls, node: int, line: int, gap: float) -> bool:
    """Whether the node may have a point within the gap where this line is the lowest."""
    fails = max(hulls.fails[best_vertex(hulls.ends, hulls.slope, node, lines.fails[line])], lines.slope[line])
    if line + 1 < lines.ends[node, 1]:
        fails = min(fails, lines.slope[line + 1])
    return least_spend(hulls, node, fails)[1] + lines.spend[line] + lines.fails[line] * fails <= gap


@inner
def _input_lines(
    nodes: Nodes, node: int, index: int, hulls: Hulls, lines: Hulls, windows: Windows, gap: float, scratch: Scratch
) -> int:
    """One input's candidate lines, from the gate's lines and the other inputs' vertices; -1 if too many.

    No pick in a box of vertices spends less than its cheap corner, or fails less than its dear corner.
    """
    boxes, chances, width, child = scratch.boxes, scratch.chances, nodes.width[node], nodes.inputs[node, index]
    count, work_left = int64(0), _BOXES_PER_CANDIDATE * len(scratch.spend)
    for line in range(lines.ends[node, 0], lines.ends[node, 1]):
        for other in range(width):
            sibling = nodes.inputs[node, other]
            boxes[0, 0, other], boxes[0, 1, other] = hulls.ends[sibling, 0], hulls.ends[sibling, 1] - 1
        top = int64(0 if _matters(hulls, lines, node, line, gap) else -1)
        own_intercept, own_gain = tilted(windows, node, lines.spend[line], lines.fails[line])
        while top >= 0:
            count, work_left = make_room(scratch, count), work_left - 1
            if count < 0 or work_left < 0 or is_raised(scratch.stop):
                return -1
            intercept, widest, to_split = own_intercept, 0.0, int64(-1)
            for other in range(width):
                low, high = boxes[top, 0, other], boxes[top, 1, other]
                if other != index:
                    intercept += hulls.spend[low]
                    chances[0, other], chances[1, other] = hulls.fails[high], 1.0 - hulls.fails[high]
                    if hulls.spend[high] - hulls.spend[low] > widest:
                        widest, to_split = hulls.spend[high] - hulls.spend[low], other
            base, gain = gate_line(nodes.need[node], width, index, chances)
            intercept, gain = intercept + own_gain * base, own_gain * gain
            vertex = best_vertex(hulls.ends, hulls.slope, child, gain)
            if intercept + hulls.spend[vertex] + gain * hulls.fails[vertex] <= gap:
                if to_split >= 0:
                    split(boxes, top, to_split)
                    top += 1
                    continue
                scratch.spend[count], scratch.fails[count] = intercept, gain
                count += 1
            top -= 1
    return count


@tiered()
def outside_pass(
    nodes: Nodes,
    start: int,
    end: int,
    fails: Floats,
    hulls: Hulls,
    lines: Hulls,
    windows: Windows,
    gap: float,
    added: Floats,
    scratch: Scratch,
) -> bool:
    """From the terms' lines, fill those of a range of nodes, and `added[row]`, the envelope at each leaf's rows.

    Returns False if out of room, or stopped.
    """
    for node in range(end - 1, start - 1, -1):
        for index in range(nodes.width[node]):
            count = _input_lines(nodes, node, index, hulls, lines, windows, gap, scratch)
            if count < 0 or not add_hull(lines, nodes.inputs[node, index], scratch, count):
                return False
        for row in range(nodes.rows[node, 0], nodes.rows[node, 1]):
            added[row] = envelope(lines, node, fails[row])
    return True
