"""Batches of partial designs: extending them by a level, and bounding them."""

import math
from typing import NamedTuple

import numpy as np

from redlang.runtime.arrays import Floats, Indices, Ints
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel

from ..completions import Completions, can_complete
from .levels import Level
from .singles import Singles, smallest, weigh
from .surrogate_bound import BUCKET_MARGIN

# Single precision ends at 3e38 and 1e-38. Products and sums of what lies between these neither overflow nor underflow.
_HUGE, _NEGLIGIBLE = 1e30, 1e-18
# One rounding to single precision errs by 2**-24 at most; the rest covers the products of such errors.
_SINGLE_ROUNDING = 1.02 * 2.0**-24


class Partials(NamedTuple):
    """For each partial design, the probability of each state of its layer, and its total in each column."""

    mass: Floats
    totals: Floats


class Children(NamedTuple):
    """Partial designs not yet worked out: a parent among some others, a row, and a bound on every completion."""

    parent: Indices
    row: Indices
    bound: Floats

    def take(self, kept: np.ndarray | slice) -> "Children":
        """Some of them."""
        return Children(self.parent[kept], self.row[kept], self.bound[kept])


class PackedVectors(NamedTuple):
    """A layer's value vectors as `[state, vector]`. Masses times `scale`, times these, count in `unit`s."""

    vectors: Singles
    scale: Floats
    unit: float


def packed(vectors: Floats, unit: float) -> PackedVectors:
    """The vectors in single precision. What would underflow is made zero, which only lowers a bound."""
    size = vectors.max(axis=0, initial=1e-300)
    scaled = vectors / size
    return PackedVectors(np.where(scaled < _NEGLIGIBLE, 0, scaled).T.astype(np.float32, order="C"), size / unit, unit)


class LayerBounds(NamedTuple):
    """The bounds for the layer after level `depth`. `rounding` is the relative error that sums may have gathered."""

    depth: int
    multipliers: Floats
    capacity: float
    bucket: float
    table: Floats
    vectors: PackedVectors
    rounding: float
    cutoff: float


class Scratch(NamedTuple):
    """One thread's masses and vectors' values if the level works (row 0), if it fails (row 1), and blended."""

    mass: Floats
    scaled: Singles
    values: Singles
    totals: Floats


@inner
def _split(level: Level, mass: Floats, sides: Floats) -> None:
    for state in range(sides.shape[1]):
        sides[0, state] = sides[1, state] = 0.0
    nodes = len(level.if_works)
    for scenario in range(level.fails.shape[1]):
        own, up, down = mass[scenario * nodes :], sides[0, scenario * level.width :], sides[1, scenario * level.width :]
        for node in range(nodes):
            up[level.if_works[node]] += own[node]
            down[level.if_fails[node]] += own[node]


@inner
def _surrogate_bound(level: Level, row: int, sides: Floats, values: Floats) -> float:
    bound = 0.0
    for scenario in range(level.fails.shape[1]):
        works, fails, start = level.works[row, scenario], level.fails[row, scenario], scenario * level.width
        up, down, own = sides[0, start:], sides[1, start:], values[start:]
        for node in range(level.width):
            bound += (works * up[node] + fails * down[node]) * own[node]
    return bound


@inner
def _in_range(mass: float) -> float:
    """Never more than `mass`, so that a bound can only fall."""
    return min(mass, _HUGE) if mass > _NEGLIGIBLE else 0.0


@inner
def _weigh_sides(vectors: PackedVectors, scratch: Scratch) -> None:
    for side in range(2):
        for state in range(len(vectors.scale)):
            scratch.scaled[state] = _in_range(scratch.mass[side, state] * vectors.scale[state])
        weigh(scratch.scaled, vectors.vectors, scratch.values[side])


@inner
def _weigh_child(level: Level, row: int, vectors: PackedVectors, scratch: Scratch) -> None:
    """Set `scratch.values[2]`. In one scenario it is a blend of the two sides' values, which all rows share."""
    if level.fails.shape[1] == 1:
        works, fails = level.works[row, 0], level.fails[row, 0]
        up, down = np.float32(works * (works > 1 / _HUGE)), np.float32(fails * (fails > 1 / _HUGE))
        if_works, if_fails, blended = scratch.values[0], scratch.values[1], scratch.values[2]
        for vector in range(len(blended)):
            blended[vector] = up * if_works[vector] + down * if_fails[vector]
        return
    for scenario in range(level.fails.shape[1]):
        works, fails = level.works[row, scenario], level.fails[row, scenario]
        for state in range(scenario * level.width, (scenario + 1) * level.width):
            mass = works * scratch.mass[0, state] + fails * scratch.mass[1, state]
            scratch.scaled[state] = _in_range(mass * vectors.scale[state])
    weigh(scratch.scaled, vectors.vectors, scratch.values[2])


@inner
def _lagrangian_bound(bounds: LayerBounds, values: Singles, capacity: float) -> float:
    # No term is negative, so each rounding adds at most its own share to the sum. `weigh` adds four terms at a time,
    # and a term is rounded fewer than 12 more times in being stored, multiplied, grouped and blended.
    rounding = bounds.rounding + _SINGLE_ROUNDING * (len(bounds.vectors.scale) / 4 + 12)
    least = min(1.0, max(0.0, smallest(values) - _NEGLIGIBLE) * bounds.vectors.unit) * max(0.0, 1 - rounding)
    return -math.expm1(min(0.0, math.log1p(-least) + capacity))


@kernel
def expand(
    level: Level,
    partials: Partials,
    bounds: LayerBounds,
    completions: Completions,
    scratch: Scratch,
    found: Children,
    stop: Ints,
) -> int:
    """Put in `found` the children that can be completed and whose bound is below the cutoff; return their number."""
    count, totals = 0, scratch.totals
    slop = bounds.rounding * abs(bounds.capacity)
    for parent in range(len(partials.mass)):
        if is_raised(stop):
            break
        _split(level, partials.mass[parent], scratch.mass)
        needs_sides = level.fails.shape[1] == 1
        for row in range(len(level.fails)):
            for column in range(len(totals)):
                totals[column] = partials.totals[parent, column] + level.use[row, column]
            if not can_complete(completions, bounds.depth + 1, totals):
                continue
            weight = 0.0
            for limit in range(len(bounds.multipliers)):
                weight += bounds.multipliers[limit] * totals[limit]
            buckets = (bounds.capacity - weight) / bounds.bucket + BUCKET_MARGIN
            if buckets < 0:
                continue
            bound = _surrogate_bound(level, row, scratch.mass, bounds.table[min(int(buckets), len(bounds.table) - 1)])
            if bound < bounds.cutoff and scratch.values.shape[1]:
                if needs_sides:
                    _weigh_sides(bounds.vectors, scratch)
                    needs_sides = False
                _weigh_child(level, row, bounds.vectors, scratch)
                bound = max(bound, _lagrangian_bound(bounds, scratch.values[2], bounds.capacity - weight + slop))
            if bound < bounds.cutoff:
                found.parent[count], found.row[count], found.bound[count] = parent, row, bound
                count += 1
    return count


@kernel
def work_out(level: Level, parents: Partials, children: Children, partials: Partials) -> None:
    """Fill `partials`, which starts as zeros, with the children's."""
    for child in range(len(children.row)):
        parent, row, nodes = children.parent[child], children.row[child], len(level.if_works)
        for scenario in range(level.fails.shape[1]):
            before, after = parents.mass[parent, scenario * nodes :], partials.mass[child, scenario * level.width :]
            works, fails = level.works[row, scenario], level.fails[row, scenario]
            for node in range(nodes):
                after[level.if_works[node]] += works * before[node]
                after[level.if_fails[node]] += fails * before[node]
        for column in range(partials.totals.shape[1]):
            partials.totals[child, column] = parents.totals[parent, column] + level.use[row, column]
