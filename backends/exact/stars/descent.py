"""The compiled loop of the star search: depth first over the links, one star at a time.

Where links are optional, a design reaches only a few nodes of the diagram, so masses are kept as short lists. They are
worked out only when a star is finished. What has failed by then is the chance that some finished terminal is not
reached from the other nodes. That rests only on the links into the finished stars, so it is independent of the other
stars, and its hazard can replace the finished ones' in the bound. This finds the weak cuts around groups of nodes.
"""

import math
from typing import NamedTuple

from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel
from redlang.structure.layers import Layers

from ...completions import Completions, can_complete
from .layout import STRENGTHS, Stars

# A mass gathers an error of under 4e-16 for each link, and 1.1e-16 for each mass that is added to it.
_ROUNDING = 1e-10
WORK_PER_ROW, _WORK_PER_NODE = 50, 4


class Given(NamedTuple):
    """What all tasks share. The tables of several `StarBound`s are stacked, with the bound as their last index."""

    stars: Stars
    layers: Layers
    works: Floats
    fails: Floats
    use: Floats
    price: Floats
    before: Floats
    after: Floats


class Task(NamedTuple):
    """A place in the search. It stands at depth `depths[1]`, and ends on backing out of depth `depths[0]`.

    `rows[subsystem]` is the row being tried. The other arrays hold, by depth, what the rows above come to. `extra` is
    by how much the finished stars' joint hazard passes the sum of their own.
    """

    depths: Ints
    rows: Ints
    strength: Ints
    totals: Floats
    bounds: Floats
    extra: Floats


class Masses(NamedTuple):
    """By position of the layers: `mass`, and from each layer's start a list of the `counts[layer]` nodes that have any.

    `failed[layer]` is the mass that has reached "fails". All start as zeros.
    """

    mass: Floats
    nodes: Ints
    counts: Ints
    failed: Floats


@inner
def _work_out(given: Given, rows: Ints, start: int, end: int, masses: Masses) -> int:
    """Carry the masses from layer `start` to layer `end`, and return the number of nodes visited."""
    (order, first, if_works, if_fails), (mass, nodes, count, failed), visited = given.layers, masses, 0
    for level in range(start, end):
        here, ahead, row = first[level], first[level + 1], rows[order[level]]
        for index in range(count[level + 1]):
            mass[nodes[ahead + index]] = 0.0
        works, found, lost = first[level + 2] - 2, 0, failed[level]
        for chance, edges in ((given.works[row], if_works), (given.fails[row], if_fails)):
            for index in range(count[level] if chance > 0 else 0):
                node = nodes[here + index]
                part, target = mass[node] * chance, ahead + edges[node]
                if target > works:
                    lost += part
                elif part > 0 and target < works:
                    nodes[ahead + found] = target
                    found += mass[target] == 0
                    mass[target] += part
        count[level + 1], failed[level + 1], visited = found, lost, visited + count[level]
    return visited


@kernel
def descend(
    given: Given,
    task: Task,
    masses: Masses,
    completions: Completions,
    best: Ints,
    cutoff: float,
    most_work: float,
    stop: Ints,
) -> float:
    """Search on for designs under the cutoff, and leave the best in `best`. Returns the work done."""
    order, first, ends, added, hazards, finished = given.stars
    depths, rows, strength, totals, bounds, extra = task
    masses.mass[0], masses.counts[0] = 1.0, 1
    depth, known, work, ceiling = depths[1], 0, 0.0, -math.log1p(-cutoff)
    while depth >= depths[0] and work < most_work and not is_raised(stop):
        subsystem = order[depth]
        row, one, other = rows[subsystem], ends[subsystem, 0], ends[subsystem, 1]
        work, known = work + WORK_PER_ROW, min(known, depth)
        if row == first[subsystem + 1]:
            depth -= 1
            rows[order[max(0, depth)]] += 1
            continue
        old = strength[depth, one], strength[depth, other]
        new = min(old[0] + added[row], STRENGTHS - 1), min(old[1] + added[row], STRENGTHS - 1)
        highest = -math.inf
        for bound in range(bounds.shape[1]):
            value = bounds[depth, bound]
            for end in range(2):
                onward = given.price[row, end, bound] + given.after[subsystem, end, new[end], bound]
                value += onward - given.before[subsystem, end, old[end], bound]
            bounds[depth + 1, bound], highest = value, max(highest, value)
        for column in range(totals.shape[1]):
            totals[depth + 1, column] = totals[depth, column] + given.use[row, column]
        extra[depth + 1], is_last = extra[depth], depth + 1 == len(order)
        if highest + extra[depth] <= ceiling and can_complete(completions, depth + 1, totals[depth + 1]):
            for star in range(len(hazards)):
                strength[depth + 1, star] = strength[depth, star]
            strength[depth + 1, one], strength[depth + 1, other] = new
            if finished[depth] or is_last:
                work += _WORK_PER_NODE * _work_out(given, rows, known, depth + 1, masses)
                known, failed = depth + 1, masses.failed[depth + 1]
                extra[depth + 1] = -math.log1p(-failed * (1 - _ROUNDING))
                for star in range(finished[depth]):
                    extra[depth + 1] -= hazards[star, strength[depth + 1, star]]
                if is_last and failed < cutoff:
                    cutoff, ceiling = failed, -math.log1p(-failed)
                    copy(rows, best)
            if not is_last and highest + extra[depth + 1] <= ceiling:
                depth += 1
                rows[order[depth]] = first[order[depth]]
                continue
        rows[subsystem] += 1
    depths[1] = depth
    return work


def split_off(stars: Stars, task: Task) -> Task | None:
    """Take from the task its untried rows at the least depth that has any."""
    for depth in range(*task.depths):
        subsystem = stars.order[depth]
        if task.rows[subsystem] + 1 < stars.first[subsystem + 1]:
            other = Task._make(array.copy() for array in task)
            other.rows[subsystem] += 1
            other.depths[:], task.depths[0] = depth, depth + 1
            return other
    return None
