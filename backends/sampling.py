"""The compiled loop of `search`: Gibbs sampling of rows, with prices in place of limits.

The system is linear in each subsystem. So one pass up the diagram and one down give the exact unreliability for every
row of every subsystem in turn, and a whole sweep of moves costs about as much as scoring two designs.

A design's energy is the logarithm of its unreliability plus an augmented Lagrangian of its loads. Prices follow the
loads, so the chain hovers about the limits, and the temperature is a share of what one unit costs at those prices.
"""

import math
from typing import NamedTuple

from redlang.lowering.walk import Walk, take, would_fit
from redlang.runtime import chance
from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel
from redlang.structure.layers import Layers

MOST_CANDIDATES = 200
_STIFFNESS = 0.5
_PRICE_STEP = 0.3
_QUENCH_SWEEPS = 14
_TINY = 1e-300


class Market(NamedTuple):
    """For each limit: what one unit typically adds to it, the share of subsystems that use it, its level and price."""

    unit: Floats
    reach: Floats
    budget: Floats
    price: Floats


class Best(NamedTuple):
    """The best feasible design seen. `score` holds its cost and unreliability; `cost_limit` is -1 if cost is no aim."""

    rows: Ints
    score: Floats
    cost_limit: int
    target: float


class Workspace(NamedTuple):
    """`value` and `mass` have one entry for each position of the layers, `weights` one for each candidate row."""

    value: Floats
    mass: Floats
    weights: Floats


@inner
def _values_up(walk: Walk, layers: Layers, value: Floats) -> None:
    order, first, if_works, if_fails = layers
    value[len(value) - 2], value[len(value) - 1] = 0.0, 1.0
    for level in range(len(order) - 1, -1, -1):
        up, down, following = walk.works[order[level]], walk.fails[order[level]], value[first[level + 1] :]
        here, high, low = value[first[level] : first[level + 1]], if_works[first[level] :], if_fails[first[level] :]
        for place in range(len(here)):
            here[place] = up * following[high[place] & 0x7FFFFFFF] + down * following[low[place] & 0x7FFFFFFF]


@inner
def _penalty(market: Market, loads: Floats, stiffness: float) -> float:
    total = 0.0
    for limit in range(len(loads)):
        excess = min(1e9, (loads[limit] - market.budget[limit]) / market.unit[limit])
        total += max(0.0, market.price[limit] + stiffness * excess) ** 2
    return total / (2 * stiffness)


@inner
def _keep_if_best(walk: Walk, market: Market, best: Best, row: int, value: float) -> None:
    cost = walk.trial_loads[best.cost_limit] if best.cost_limit >= 0 else 0.0
    if value <= best.target and (
        cost < best.score[0] or (cost == best.score[0] and value < best.score[1] * (1 - 1e-13))
    ):
        best.score[0], best.score[1] = cost, value
        copy(walk.rows, best.rows)
        best.rows[walk.tables.owner[row]] = row
        if best.cost_limit >= 0:
            market.budget[best.cost_limit] = min(cost, market.budget[best.cost_limit])


@inner
def _resample(
    walk: Walk, market: Market, best: Best, weights: Floats, subsystem: int, sides: tuple, heat: tuple
) -> None:
    """Draw the subsystem's row afresh. `sides` is the unreliability if it works and if it fails."""
    tables, current = walk.tables, walk.rows[subsystem]
    temperature, stiffness = heat
    # A long table is thinned to evenly spaced rows; the last candidate is always the current row.
    length = tables.first[subsystem + 1] - tables.first[subsystem]
    stride = (length + MOST_CANDIDATES - 1) // MOST_CANDIDATES
    offset = chance.below(walk.random, stride) if stride > 1 else 0
    count, least, total = (length - offset + stride - 1) // stride, math.inf, 0.0
    for index in range(count + 1):
        row = tables.first[subsystem] + offset + index * stride if index < count else current
        weights[index] = math.inf
        if row != current or index == count:
            value = tables.works[row] * sides[0] + tables.fails[row] * sides[1]
            if would_fit(walk, row):
                _keep_if_best(walk, market, best, row, value)
            weights[index] = math.log(max(value, _TINY)) + _penalty(market, walk.trial_loads, stiffness)
            least = min(least, weights[index])
    for index in range(count + 1):
        excess = (weights[index] - least) / temperature
        total += math.exp(-excess) if excess < 16 else 0.0
        weights[index] = total
    drawn, index = chance.uniform(walk.random) * total, 0
    while index < count and weights[index] <= drawn:
        index += 1
    if index < count:
        take(walk, tables.first[subsystem] + offset + index * stride)
    walk.evaluations[0] += count


@inner
def _sweep(walk: Walk, layers: Layers, market: Market, best: Best, workspace: Workspace, heat: tuple) -> None:
    order, first, if_works, if_fails = layers
    value, mass, weights = workspace
    _values_up(walk, layers, value)
    mass[0] = 1.0
    for level in range(len(order)):
        here, high, low = mass[first[level] : first[level + 1]], if_works[first[level] :], if_fails[first[level] :]
        ahead, following = value[first[level + 1] :], mass[first[level + 1] : first[level + 2]]
        when_working = when_failed = 0.0
        for place in range(len(here)):
            when_working += here[place] * ahead[high[place] & 0x7FFFFFFF]
            when_failed += here[place] * ahead[low[place] & 0x7FFFFFFF]
        _resample(walk, market, best, weights, order[level], (when_working, when_failed), heat)
        up, down = walk.works[order[level]], walk.fails[order[level]]
        for place in range(len(following)):
            following[place] = 0.0
        for place in range(len(here)):
            following[high[place] & 0x7FFFFFFF] += up * here[place]
            following[low[place] & 0x7FFFFFFF] += down * here[place]


@inner
def _reprice(walk: Walk, market: Market, stiffness: float) -> float:
    """Move each price with its limit's excess, and return what a typical unit then costs."""
    total = 0.0
    for limit in range(len(walk.loads)):
        excess = min(100.0, (walk.loads[limit] - market.budget[limit]) / market.unit[limit])
        market.price[limit] = min(1e6, max(0.0, market.price[limit] + _PRICE_STEP * stiffness * excess))
        total += market.price[limit] * market.reach[limit]
    return total


@kernel
def anneal(
    walk: Walk, layers: Layers, market: Market, best: Best, workspace: Workspace, sweeps: int, hot: float, cold: float
) -> None:
    """Cool from `hot` to `cold`, as shares of a unit's cost; then harden the limits, so as to end within them."""
    unit_cost = max(1e-3 / len(walk.rows), _reprice(walk, market, 0.0))
    for sweep in range(sweeps + _QUENCH_SWEEPS):
        temperature = unit_cost * hot * (cold / hot) ** min(1.0, sweep / sweeps)
        hardness = 2.0 ** max(0, sweep - sweeps)
        stiffness = _STIFFNESS * temperature * hardness**2
        _sweep(walk, layers, market, best, workspace, (temperature / hardness, stiffness))
        if is_raised(walk.stop):
            return
        if sweep < sweeps:
            unit_cost = max(1e-14, 0.8 * unit_cost + 0.2 * _reprice(walk, market, stiffness))
