"""Batches of partial designs: extending them by a level, bounding them, and dropping those that another beats."""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Flags, Floats, Indices, Ints
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel

from ..completions import Completions, can_complete
from .budget_bound import BUCKET_MARGIN
from .levels import Level
from .singles import Singles, smallest, weigh

_WIDEST_ORDERED_LAYER = 400
_DOMINANCE_WINDOW = 150
_HUGE, _NEGLIGIBLE, _SINGLE_ROUNDING = 1e30, 1e-18, 6.1e-8


class States(NamedTuple):
    """For each partial design, the probability of each place of its layer, and its total in each column."""

    mass: Floats
    totals: Floats


class Children(NamedTuple):
    """Partial designs not yet worked out: a parent among some states, a row, and a bound on every completion."""

    parent: Indices
    row: Indices
    bound: Floats

    def take(self, kept: np.ndarray | slice) -> "Children":
        """Some of them."""
        return Children(self.parent[kept], self.row[kept], self.bound[kept])


class Tollgate(NamedTuple):
    """A layer's toll vectors as `[place, vector]`. Masses times `weight`, times these, count in `unit`s."""

    vectors: Singles
    weight: Floats
    unit: float


def tollgate(vectors: Floats, unit: float) -> Tollgate:
    """The vectors in single precision. What would underflow is made zero, which only lowers a bound."""
    size = vectors.max(axis=0, initial=1e-300)
    scaled = vectors / size
    return Tollgate(np.where(scaled < _NEGLIGIBLE, 0, scaled).T.astype(np.float32, order="C"), size / unit, unit)


class Outlook(NamedTuple):
    """The bounds for the layer after level `depth`. `rounding` is the relative error that sums may have gathered."""

    depth: int
    per_unit: Floats
    left: float
    bucket: float
    table: Floats
    tolls: Tollgate
    rounding: float
    cutoff: float


class Scratch(NamedTuple):
    """One thread's workspace: masses and toll values if the level works (row 0), if it fails (row 1), and blended."""

    mass: Floats
    weighted: Singles
    tolled: Singles
    totals: Floats


@inner
def _split(level: Level, mass: Floats, sides: Floats) -> None:
    for place in range(level.width):
        sides[0, place] = sides[1, place] = 0.0
    for place in range(len(mass)):
        sides[0, level.if_works[place]] += mass[place]
        sides[1, level.if_fails[place]] += mass[place]


@inner
def _toll_values(tolls: Tollgate, scratch: Scratch) -> None:
    for side in range(2):
        for place in range(len(tolls.weight)):
            mass = min(scratch.mass[side, place] * tolls.weight[place], _HUGE)
            scratch.weighted[place] = mass if mass > _NEGLIGIBLE else 0.0
        weigh(scratch.weighted, tolls.vectors, scratch.tolled[side])


@inner
def _toll_bound(outlook: Outlook, tolled: Singles, works: float, fails: float, left: float) -> float:
    up, down = np.float32(works * (works > 1 / _HUGE)), np.float32(fails * (fails > 1 / _HUGE))
    if_works, if_fails, blended = tolled[0], tolled[1], tolled[2]
    for vector in range(len(blended)):
        blended[vector] = up * if_works[vector] + down * if_fails[vector]
    # No term is negative, so each rounding adds at most its own share to the sum.
    rounding = outlook.rounding + _SINGLE_ROUNDING * (len(outlook.tolls.weight) + 8)
    least = min(1.0, max(0.0, smallest(blended) - _NEGLIGIBLE) * outlook.tolls.unit) * (1 - rounding)
    return -math.expm1(min(0.0, math.log1p(-least) + left))


@kernel
def expand(
    level: Level,
    states: States,
    outlook: Outlook,
    completions: Completions,
    scratch: Scratch,
    found: Children,
    stop: Ints,
) -> int:
    """Put in `found` the children that can be completed and whose bound is below the cutoff; return their number."""
    count, totals = 0, scratch.totals
    slop = outlook.rounding * abs(outlook.left)
    for parent in range(len(states.mass)):
        if is_raised(stop):
            break
        _split(level, states.mass[parent], scratch.mass)
        has_toll_values = False
        for row in range(len(level.fails)):
            for column in range(len(totals)):
                totals[column] = states.totals[parent, column] + level.use[row, column]
            if not can_complete(completions, outlook.depth + 1, totals):
                continue
            spent = 0.0
            for limit in range(len(outlook.per_unit)):
                spent += outlook.per_unit[limit] * totals[limit]
            buckets = (outlook.left - spent) / outlook.bucket + BUCKET_MARGIN
            if buckets < 0:
                continue
            works, fails, bound = level.works[row], level.fails[row], 0.0
            values = outlook.table[min(int(buckets), len(outlook.table) - 1)]
            for place in range(level.width):
                bound += (works * scratch.mass[0, place] + fails * scratch.mass[1, place]) * values[place]
            if bound < outlook.cutoff and scratch.tolled.shape[1]:
                if not has_toll_values:
                    _toll_values(outlook.tolls, scratch)
                    has_toll_values = True
                bound = max(bound, _toll_bound(outlook, scratch.tolled, works, fails, outlook.left - spent + slop))
            if bound < outlook.cutoff:
                found.parent[count], found.row[count], found.bound[count] = parent, row, bound
                count += 1
    return count


@kernel
def work_out(level: Level, parents: States, children: Children, states: States) -> None:
    """Fill `states`, which starts as zeros, with the children's."""
    for child in range(len(children.row)):
        parent, row, mass = children.parent[child], children.row[child], states.mass[child]
        for place in range(len(level.if_works)):
            mass[level.if_works[place]] += level.works[row] * parents.mass[parent, place]
            mass[level.if_fails[place]] += level.fails[row] * parents.mass[parent, place]
        for column in range(states.totals.shape[1]):
            states.totals[child, column] = parents.totals[parent, column] + level.use[row, column]


def severity_trees(levels: list[Level]) -> list[Ints | None]:
    """For the layer after each level, pairs of a place and a better one, worst first; None where that is too costly.

    One place is better than another if it fails in no case where the other works. The pairs form a tree, rooted at the
    place reached when everything works; "works" itself is left out while it cannot be reached.
    """
    roots = [0]
    for level in levels:
        roots.append(level.if_works[roots[-1]])
    trees: list[Ints | None] = [None] * len(levels)
    no_worse = np.array([[True, True], [False, True]])
    for depth in reversed(range(len(levels))):
        level, root = levels[depth], roots[depth + 1]
        rank = no_worse.sum(axis=0)
        parents = np.where(no_worse & (rank[:, None] < rank), rank[:, None], 0).argmax(axis=0)
        places = [place for place in np.argsort(-rank, kind="stable") if place not in (root, level.width - 2)]
        trees[depth] = np.array([places, parents[places]], np.int64).reshape(2, -1)
        if len(level.if_works) > _WIDEST_ORDERED_LAYER:
            break
        no_worse = no_worse[level.if_works][:, level.if_works] & no_worse[level.if_fails][:, level.if_fails]
    return trees


@kernel
def mark_unbeaten(states: States, tree: Ints, linear: int, keys: Floats, kept: Ints, keep: Flags) -> None:
    """Mark the states that no earlier one, within a window, beats. `keys` starts as a copy of the masses.

    A completion's unreliability is a sum, with weights of zero or more, of the mass in each subtree of `tree`. So a
    state beats another if it has no more mass in any subtree, no more of any budget, and equal coupled totals.
    """
    count, totals, places = 0, states.totals, tree[0]
    for state in range(len(keys)):
        for index in range(len(places)):
            keys[state, tree[1, index]] += keys[state, places[index]]
        beaten_by = -1
        for index in range(count - 1, max(-1, count - 1 - _DOMINANCE_WINDOW), -1):
            rival, wins = kept[index], True
            for column in range(totals.shape[1]):
                mine, theirs = totals[state, column], totals[rival, column]
                wins &= theirs <= mine if column < linear else theirs == mine
            place = 0
            while wins and place < len(places):
                wins = keys[rival, places[place]] <= keys[state, places[place]]
                place += 1
            if wins:
                beaten_by = index
                break
        if beaten_by < 0:
            kept[count], keep[state] = state, True
            count += 1
        else:
            ahead = (beaten_by + count) // 2
            kept[beaten_by], kept[ahead] = kept[ahead], kept[beaten_by]
