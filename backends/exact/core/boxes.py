"""Narrows a box of designs, by the importances that its subsystems can have.

Two rules drop rows. A row goes if at no importance in range it is worth taking, so that in every design of the box one
trade would lower the value. And by the mean value theorem, a design's value is at least that of any reference
in the box plus, for each subsystem, the change in price and the change in unreliability times the least favourable
importance. That sum is separable, so it bounds the box and each row in it.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem
from redlang.runtime.arrays import Flags, Floats, Ints
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel
from redlang.structure.diagram import Diagram, outcome_probability
from redlang.structure.layers import Layers

from .importance import Pairs, RangeSpace, importance_ranges, new_range_space
from .relaxation import ROUNDING, Relaxation

# Narrowing goes on while each round leaves less than this share of what the unreliability can still vary by.
_PROGRESS = 0.9


class Box(NamedTuple):
    """The designs that take only `kept` rows. `importance` holds each subsystem's least and greatest among them."""

    kept: Flags
    importance: Floats


class Rules(NamedTuple):
    """What all the boxes of one search share. `worthwhile` is from `Relaxation.worthwhile`."""

    diagram: Diagram
    layers: Layers
    pairs: Pairs
    relaxation: Relaxation
    worthwhile: Floats


class BoxSpace(NamedTuple):
    """One thread's workspace. Afterwards `rows` holds a box's least and most reliable rows, and `rounds` the effort."""

    ranges: RangeSpace
    rows: Ints
    works: Floats
    fails: Floats
    wanted: Flags
    node_values: Floats
    row_values: Floats
    rounds: Ints


WORST, BEST, _REFERENCE = range(3)


def new_box_space(problem: Problem, layers: Layers, pairs: Pairs) -> BoxSpace:
    """Workspace for `narrow`."""
    return BoxSpace(
        ranges=new_range_space(layers, pairs),
        rows=np.zeros((3, problem.size), np.int64),
        works=np.empty((2, problem.size)),
        fails=np.empty((2, problem.size)),
        wanted=np.empty(problem.size, np.bool_),
        node_values=np.empty(problem.diagram.size + 2),
        row_values=np.empty(len(problem.tables.fails)),
        rounds=np.zeros(1, np.int64),
    )


@inner
def _keep_worthwhile(rules: Rules, box: Box, space: BoxSpace) -> float:
    """Apply the first rule and find the ends. Returns how far the unreliability can vary, or -1 if the box is empty."""
    first, fails, price = rules.relaxation.first, rules.relaxation.fails, rules.relaxation.price
    spread = 0.0
    for subsystem in range(len(first) - 1):
        least, most = box.importance[0, subsystem], box.importance[1, subsystem]
        worst = best = reference = -1
        lowest = math.inf
        for row in range(first[subsystem], first[subsystem + 1]):
            box.kept[row] &= rules.worthwhile[0, row] <= most and rules.worthwhile[1, row] >= least
            if box.kept[row]:
                worst, best = row if worst < 0 else worst, row
                value = price[row] + fails[row] * (least + most) / 2
                if value < lowest:
                    reference, lowest = row, value
        if worst < 0:
            return -1.0
        space.rows[WORST, subsystem], space.rows[BEST, subsystem] = worst, best
        space.rows[_REFERENCE, subsystem] = reference
        is_settled = rules.worthwhile[0, best] <= least and most <= rules.worthwhile[1, best]
        space.wanted[subsystem] = fails[worst] != fails[best] or not is_settled
        spread += (fails[worst] - fails[best]) * most
    return spread


@inner
def _enter(relaxation: Relaxation, rows: Ints, works: Floats, fails: Floats) -> None:
    for subsystem in range(len(rows)):
        works[subsystem], fails[subsystem] = relaxation.works[rows[subsystem]], relaxation.fails[rows[subsystem]]


@inner
def _keep_promising(rules: Rules, box: Box, reference: Ints, ceiling: float, space: BoxSpace) -> float:
    """Apply the second rule, and return the bound."""
    first, fails, price = rules.relaxation.first, rules.relaxation.fails, rules.relaxation.price
    _enter(rules.relaxation, reference, space.works[0], space.fails[0])
    bound = size = outcome_probability(rules.diagram, space.works[0], space.fails[0], space.node_values, True)
    for subsystem in range(len(reference)):
        lowest, own = math.inf, range(first[subsystem], first[subsystem + 1])
        for row in own:
            change = fails[row] - fails[reference[subsystem]]
            space.row_values[row] = price[row] + change * box.importance[0 if change > 0 else 1, subsystem]
            lowest = min(lowest, space.row_values[row]) if box.kept[row] else lowest
        for row in own:
            space.row_values[row] -= lowest
        bound, size = bound + lowest, size + abs(lowest)
    bound -= ROUNDING * (size + ceiling)
    for row in range(len(price)):
        box.kept[row] &= bound + space.row_values[row] <= ceiling
    return bound


@kernel
def narrow(rules: Rules, box: Box, ceiling: float, space: BoxSpace, stop: Ints) -> float:
    """Drop rows from the box, and return a bound on the value of what is left: infinite if nothing is."""
    space.rounds[0] = 0
    bound, before, spread = -math.inf, math.inf, _keep_worthwhile(rules, box, space)
    while 0 <= spread < _PROGRESS * before and not is_raised(stop):
        for end in (WORST, BEST):
            _enter(rules.relaxation, space.rows[end], space.works[end], space.fails[end])
        importance_ranges(
            rules.layers, rules.pairs, space.works, space.fails, space.wanted, space.ranges, box.importance
        )
        space.rounds[0] += 1
        before = spread
        for reference in (_REFERENCE, BEST, WORST):
            if _keep_worthwhile(rules, box, space) >= 0:
                bound = max(bound, _keep_promising(rules, box, space.rows[reference], ceiling, space))
        spread = _keep_worthwhile(rules, box, space)
    return bound if spread >= 0 else math.inf


def with_neighbours(rules: Rules, kept: Flags, owner: Ints) -> Flags:
    """The rows of a box, and those that are worth taking at some importance that it allows."""
    first, works, fails = rules.relaxation[:3]
    rows, size = np.flatnonzero(kept), len(first) - 1
    starts = rows.searchsorted(first)
    ends, ranges = rows[[starts[:-1], starts[1:] - 1]], np.outer([0.0, 1.0], np.ones(size))
    has_choice = fails[first[:-1]] != fails[first[1:] - 1]
    space = new_range_space(rules.layers, rules.pairs)
    importance_ranges(rules.layers, rules.pairs, works[ends], fails[ends], has_choice, space, ranges)
    return kept | ((rules.worthwhile[0] <= ranges[1, owner]) & (rules.worthwhile[1] >= ranges[0, owner]))
