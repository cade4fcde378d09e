"""The compiled loop of `search`: Gibbs sampling of rows, with Lagrange multipliers for the limits.

The system is linear in each subsystem. So one pass up the diagram and one down give the exact unreliability for every
row of every subsystem in turn, and a whole sweep of moves costs about as much as scoring two designs.

A design's energy is the logarithm of its unreliability plus an augmented Lagrangian of its loads. Multipliers
follow the loads, so the chain hovers about the limits, and the temperature is a share of what one unit then costs.
"""

import math
from typing import NamedTuple

from redlang.lowering.problem import Scenarios
from redlang.lowering.walk import Walk, take, would_fit
from redlang.runtime import chance
from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, kernel
from redlang.structure.layers import Layers

MOST_CANDIDATES = 200
_STIFFNESS = 0.5
_MULTIPLIER_STEP = 0.3
_QUENCH_SWEEPS = 14
_TINY = 1e-300
# An index masked with this is known not to be negative, so numba leaves out its check for wrapping around.
_UNSIGNED = 0x7FFFFFFF


class Penalty(NamedTuple):
    """For each limit: what one unit typically adds to it, the share of subsystems that use it, its level and its
    Lagrange multiplier.
    """

    unit: Floats
    reach: Floats
    budget: Floats
    multiplier: Floats


class Best(NamedTuple):
    """The best feasible design seen. `score` holds its cost and unreliability; `cost_limit` is -1 if cost is no aim."""

    rows: Ints
    score: Floats
    cost_limit: int
    target: float


class Workspace(NamedTuple):
    """`value` and `mass` are by scenario and position of the layers, and `weights` by candidate row.

    `sides[0]` holds each scenario's part of the unreliability if the subsystem in hand works, `sides[1]` if it fails.
    """

    value: Floats
    mass: Floats
    sides: Floats
    weights: Floats


@inner
def _values_up(rows: Ints, layers: Layers, scenarios: Scenarios, scenario: int, value: Floats) -> None:
    order, first, if_works, if_fails = layers
    value[len(value) - 2], value[len(value) - 1] = 0.0, 1.0
    for level in range(len(order) - 1, -1, -1):
        row, following = rows[order[level]], value[first[level + 1] :]
        up, down = scenarios.works[row, scenario], scenarios.fails[row, scenario]
        here, high, low = value[first[level] : first[level + 1]], if_works[first[level] :], if_fails[first[level] :]
        for node in range(len(here)):
            here[node] = up * following[high[node] & _UNSIGNED] + down * following[low[node] & _UNSIGNED]


@inner
def _penalty_at(penalty: Penalty, loads: Floats, stiffness: float) -> float:
    total = 0.0
    for limit in range(len(loads)):
        excess = min(1e9, (loads[limit] - penalty.budget[limit]) / penalty.unit[limit])
        total += max(0.0, penalty.multiplier[limit] + stiffness * excess) ** 2
    return total / (2 * stiffness)


@inner
def _keep_if_best(walk: Walk, penalty: Penalty, best: Best, row: int, value: float) -> None:
    cost = walk.trial_loads[best.cost_limit] if best.cost_limit >= 0 else 0.0
    if value <= best.target and (
        cost < best.score[0] or (cost == best.score[0] and value < best.score[1] * (1 - 1e-13))
    ):
        best.score[0], best.score[1] = cost, value
        copy(walk.rows, best.rows)
        best.rows[walk.tables.owner[row]] = row
        if best.cost_limit >= 0:
            penalty.budget[best.cost_limit] = min(cost, penalty.budget[best.cost_limit])


@inner
def _resample(
    walk: Walk, penalty: Penalty, best: Best, scenarios: Scenarios, workspace: Workspace, subsystem: int, heat: tuple
) -> None:
    """Draw the subsystem's row afresh."""
    tables, current = walk.tables, walk.rows[subsystem]
    (temperature, stiffness), sides, weights = heat, workspace.sides, workspace.weights
    # A long table is thinned to evenly spaced rows; the last candidate is always the current row.
    length = tables.first[subsystem + 1] - tables.first[subsystem]
    stride = (length + MOST_CANDIDATES - 1) // MOST_CANDIDATES
    offset = chance.below(walk.random, stride) if stride > 1 else 0
    count, least, total = (length - offset + stride - 1) // stride, math.inf, 0.0
    for index in range(count + 1):
        row = tables.first[subsystem] + offset + index * stride if index < count else current
        weights[index] = math.inf
        if row != current or index == count:
            value = 0.0
            for scenario in range(len(scenarios.weights)):
                up, down = scenarios.works[row, scenario], scenarios.fails[row, scenario]
                value += up * sides[0, scenario] + down * sides[1, scenario]
            if would_fit(walk, row):
                _keep_if_best(walk, penalty, best, row, value)
            weights[index] = math.log(max(value, _TINY)) + _penalty_at(penalty, walk.trial_loads, stiffness)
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
def _sweep(
    walk: Walk, layers: Layers, scenarios: Scenarios, penalty: Penalty, best: Best, workspace: Workspace, heat: tuple
) -> None:
    order, first, if_works, if_fails = layers
    value, mass, sides, _ = workspace
    for scenario in range(len(value)):
        _values_up(walk.rows, layers, scenarios, scenario, value[scenario])
        mass[scenario, 0] = scenarios.weights[scenario]
    for level in range(len(order)):
        start, middle, end = first[level], first[level + 1], first[level + 2]
        high, low = if_works[start:], if_fails[start:]
        for scenario in range(len(value)):
            here, ahead = mass[scenario, start:middle], value[scenario, middle:]
            when_working = when_failed = 0.0
            for node in range(len(here)):
                when_working += here[node] * ahead[high[node] & _UNSIGNED]
                when_failed += here[node] * ahead[low[node] & _UNSIGNED]
            sides[0, scenario], sides[1, scenario] = when_working, when_failed
        _resample(walk, penalty, best, scenarios, workspace, order[level], heat)
        row = walk.rows[order[level]]
        for scenario in range(len(value)):
            here, following = mass[scenario, start:middle], mass[scenario, middle:end]
            up, down = scenarios.works[row, scenario], scenarios.fails[row, scenario]
            for node in range(len(following)):
                following[node] = 0.0
            for node in range(len(here)):
                following[high[node] & _UNSIGNED] += up * here[node]
                following[low[node] & _UNSIGNED] += down * here[node]


@inner
def _update_multipliers(walk: Walk, penalty: Penalty, stiffness: float) -> float:
    """Move each multiplier with its limit's excess, and return what a typical unit then costs."""
    total = 0.0
    for limit in range(len(walk.loads)):
        excess = min(100.0, (walk.loads[limit] - penalty.budget[limit]) / penalty.unit[limit])
        penalty.multiplier[limit] = min(
            1e6, max(0.0, penalty.multiplier[limit] + _MULTIPLIER_STEP * stiffness * excess)
        )
        total += penalty.multiplier[limit] * penalty.reach[limit]
    return total


@kernel
def anneal(
    walk: Walk,
    layers: Layers,
    scenarios: Scenarios,
    penalty: Penalty,
    best: Best,
    workspace: Workspace,
    sweeps: int,
    hot: float,
    cold: float,
) -> None:
    """Cool from `hot` to `cold`, as shares of a unit's cost; then harden the limits, so as to end within them."""
    unit_cost = max(1e-3 / len(walk.rows), _update_multipliers(walk, penalty, 0.0))
    for sweep in range(sweeps + _QUENCH_SWEEPS):
        temperature = unit_cost * hot * (cold / hot) ** min(1.0, sweep / sweeps)
        hardness = 2.0 ** max(0, sweep - sweeps)
        stiffness = _STIFFNESS * temperature * hardness**2
        _sweep(walk, layers, scenarios, penalty, best, workspace, (temperature / hardness, stiffness))
        if is_raised(walk.stop):
            return
        if sweep < sweeps:
            unit_cost = max(1e-14, 0.8 * unit_cost + 0.2 * _update_multipliers(walk, penalty, stiffness))
