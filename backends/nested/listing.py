"""Lists each node's Pareto rows in the true budgets, as far as their reduced cost is within a gap."""

from typing import NamedTuple

from redlang.lowering.modules.staircase import sort
from redlang.runtime.arrays import Flags, Floats, Ints, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .forest import Nodes
from .hulls import Hulls, Scratch, gate_line, least_spend, on_line
from .orthants import KdTree, keep_undominated
from .outside import envelope

# Work is counted in pairs of rows looked at. Testing a row for dominance takes about as long as this many.
WORK_PER_ROW = 30


class Lists(NamedTuple):
    """Node `v` has the rows from `ends[v, 0]` up to `ends[v, 1]`: use, then unreliability. Codes are as in hulls."""

    ends: Ints
    totals: Floats
    code: Ints


class Sieve(NamedTuple):
    """What a row must pass: a reduced cost within `gap`, a use within `room`, and its node's window."""

    hulls: Hulls
    lines: Hulls
    multipliers: Floats
    room: Floats
    windows: Floats
    gap: float


@inner
def _spend(totals: Floats, row: int, multipliers: Floats) -> float:
    spend = 0.0
    for column in range(len(multipliers)):
        spend += multipliers[column] * totals[row, column]
    return spend


@inner
def _sort_by_edge(lists: Lists, node: int, sieve: Sieve, scratch: Scratch) -> int:
    """Group the node's rows by the edge of its hull that they lie over, the lowest first; the number of groups.

    A row's key is its edge plus its height over it, in units of twice the gap. `scratch.code` gets the groups' ends.
    """
    keys, start, groups = scratch.sorter.keys, lists.ends[node, 0], 0
    count = lists.ends[node, 1] - start
    for index in range(count):
        edge, least = least_spend(sieve.hulls, node, lists.totals[start + index, -1])
        height = (_spend(lists.totals, start + index, sieve.multipliers) - least) / sieve.gap
        keys[0, index] = edge - sieve.hulls.ends[node, 0] + max(0.0, min(1.0, height - 1e-6)) / 2
    sort(scratch.sorter, count)
    for index in range(count):
        scratch.code[groups] = index + 1
        groups += index + 1 == count or int(keys[0, index + 1]) != int(keys[0, index])
    return groups


@inner
def _gate_rows(nodes: Nodes, node: int, lists: Lists, sieve: Sieve, scratch: Scratch, found: KdTree, work: Ints) -> int:
    """Put the gate's rows in `found`; their number, or -1 if out of room or of work.

    Each pick of the shorter inputs meets the longest one an edge at a time. The reduced cost is concave along an edge,
    so it is at least that of the better end plus the row's height over the edge.
    """
    (ends, totals, _), (hulls, lines, multipliers, room, windows, gap) = lists, sieve
    width, inputs, chances, sums = nodes.width[node], nodes.inputs[node], scratch.chances, scratch.fails
    longest, picks = int64(0), 1.0
    for index in range(width):
        picks *= ends[inputs[index], 1] - ends[inputs[index], 0]
        if ends[inputs[index], 1] - ends[inputs[index], 0] > ends[inputs[longest], 1] - ends[inputs[longest], 0]:
            longest = index
    last, count, (keys, order) = inputs[longest], int64(0), scratch.sorter
    if picks == 0 or picks > 2.0**62:
        return -1 if picks else 0
    groups = _sort_by_edge(lists, last, sieve, scratch)
    for pick in range(int(picks / (ends[last, 1] - ends[last, 0]) + 0.5)):
        rest, code, radix, last_radix, spend = pick, 0, 1, 1, 0.0
        for column in range(len(room)):
            sums[column] = 0.0
        for index in range(width):
            length = ends[inputs[index], 1] - ends[inputs[index], 0]
            if index == longest:
                last_radix = radix
            else:
                row, code, rest = ends[inputs[index], 0] + rest % length, code + radix * (rest % length), rest // length
                chances[0, index], chances[1, index] = totals[row, -1], 1.0 - totals[row, -1]
                spend += _spend(totals, row, multipliers)
                for column in range(len(room)):
                    sums[column] += totals[row, column]
            radix *= length
        base, gain = gate_line(nodes.need[node], width, longest, chances)
        work[0] -= 2 * groups
        for group in range(groups):
            start = scratch.code[group - 1] if group else 0
            edge = int(keys[0, start])
            dear, cheap = hulls.ends[last, 0] + edge, hulls.ends[last, 0] + max(0, edge - 1)
            least = spend + min(
                hulls.spend[dear] + envelope(lines, node, on_line(base, gain, hulls.fails[dear])),
                hulls.spend[cheap] + envelope(lines, node, on_line(base, gain, hulls.fails[cheap])),
            )
            for index in range(start, scratch.code[group]):
                if least + 2 * gap * (keys[0, index] - edge) > gap:
                    break
                row, fits = ends[last, 0] + order[0, index], True
                for column in range(len(room)):
                    found.points[count, column] = sums[column] + totals[row, column]
                    fits &= found.points[count, column] <= room[column]
                found.points[count, -1] = fails = on_line(base, gain, totals[row, -1])
                found.labels[count] = code + last_radix * order[0, index]
                fits &= windows[node, 1] <= fails <= windows[node, 0]
                fits &= _spend(found.points, count, multipliers) + envelope(lines, node, fails) <= gap
                count, work[0] = count + fits, work[0] - 1 - WORK_PER_ROW * fits
                if count == len(found.labels):
                    count = keep_undominated(found, count, scratch.stop)
                    if 2 * count > len(found.labels):
                        return -1
        if work[0] < 0 or is_raised(scratch.stop):
            return -1
    return count


@tiered()
def list_rows(
    nodes: Nodes,
    start: int,
    end: int,
    leaves: tuple[Floats, Floats, Flags],
    sieve: Sieve,
    lists: Lists,
    scratch: Scratch,
    found: KdTree,
    work: Ints,
) -> bool:
    """Fill the lists of a range of nodes, from the leaves' use, unreliability and rows within the gap.

    Returns False if out of room, if that takes more than `work[0]`, or if stopped.
    """
    use, fails, is_within = leaves
    for node in range(start, end):
        count = _gate_rows(nodes, node, lists, sieve, scratch, found, work) if nodes.width[node] else int64(0)
        for row in range(nodes.rows[node, 0], nodes.rows[node, 1]):
            if is_within[row]:
                for column in range(use.shape[1]):
                    found.points[count, column] = use[row, column]
                found.points[count, -1], found.labels[count] = fails[row], row
                count += 1
        if count > 1:
            count = keep_undominated(found, count, scratch.stop)
        first = scratch.free[0]
        if count < 0 or first + count > scratch.free[1]:
            return False
        for index in range(count):
            for column in range(use.shape[1] + 1):
                lists.totals[first + index, column] = found.points[index, column]
            lists.code[first + index] = found.labels[index]
        lists.ends[node, 0], lists.ends[node, 1], scratch.free[0] = first, first + count, first + count
    return True
