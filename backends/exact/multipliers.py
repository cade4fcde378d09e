"""Lagrange multipliers, which weigh the budgets into one. Any give valid bounds; good ones give tight bounds.

They are in units of hazard, `-log(reliability)`, which adds up over subsystems in series.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redlang.lowering.evaluators import Evaluator
from redlang.lowering.problem import Tables
from redlang.lowering.row_scores import ScenarioSpace, gain_of, new_scenario_space, score_and_slopes
from redlang.plugin import Problem
from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.jit import inner, kernel

from .levels import Level
from .reduced_problem import ReducedProblem

_MOST_STEPS, _MOST_CHANGES = 1500, 100
_STEPS_PER_SQUARED_LIMIT = 25
_FIRST_REGION = 0.15
_ALMOST_ONE = 1 - 1e-15


def hazard(unreliability: Floats | float) -> Floats:
    """`-log(1 - unreliability)`, kept finite."""
    return -np.log1p(-np.minimum(unreliability, _ALMOST_ONE))


class Choices(NamedTuple):
    """Groups of rows, each row with a value and its shares of the budgets. Group `g` starts at `first[g]`."""

    first: Ints
    value: Floats
    shares: Floats


@inner
def _dual(choices: Choices, multipliers: Floats, slope: Floats) -> float:
    """The Lagrangian dual at `multipliers`, and a supergradient."""
    total = 0.0
    for limit in range(len(multipliers)):
        total -= multipliers[limit]
        slope[limit] = -1.0
    for group in range(len(choices.first) - 1):
        best, least = choices.first[group], math.inf
        for row in range(choices.first[group], choices.first[group + 1]):
            relaxed = choices.value[row]
            for limit in range(len(multipliers)):
                relaxed += multipliers[limit] * choices.shares[row, limit]
            if relaxed < least:
                best, least = row, relaxed
        total += least
        for limit in range(len(multipliers)):
            slope[limit] += choices.shares[best, limit]
    return total


@kernel
def _ellipsoid(choices: Choices, box: Floats, centre: Floats, shape: Floats, work: Floats, steps: int) -> None:
    """Maximise the dual over the box by the ellipsoid method; the best multipliers are left in `work[0]`."""
    best, slope, step, size, highest = work[0], work[1], work[2], len(centre), -math.inf
    for _ in range(steps):
        outside = -1
        for limit in range(size):
            slope[limit] = 0.0
            outside = outside if box[0, limit] <= centre[limit] <= box[1, limit] else limit
        if outside >= 0:
            slope[outside] = 1.0 if centre[outside] < box[0, outside] else -1.0
        else:
            value = _dual(choices, centre, slope)
            if value > highest:
                highest = value
                copy(centre, best)
        length = 0.0
        for one in range(size):
            step[one] = 0.0
            for other in range(size):
                step[one] += shape[one, other] * slope[other]
            length += step[one] * slope[one]
        if not length > 1e-16:
            return
        growth, cut = (size**2 / (size**2 - 1), 2 / (size + 1)) if size > 1 else (1.0, 0.75)
        for one in range(size):
            centre[one] += step[one] / math.sqrt(length) / (size + 1)
            for other in range(size):
                shape[one, other] = growth * (shape[one, other] - cut * step[one] * step[other] / length)


def best_multipliers(choices: Choices, low: Floats, high: Floats) -> Floats:
    """The multipliers between `low` and `high` that give the highest Lagrangian bound on the choices' total value."""
    size, centre = len(low), (low + high) / 2
    work, steps = np.tile(centre, (3, 1)), min(_MOST_STEPS, _STEPS_PER_SQUARED_LIMIT * size * (size + 1))
    _ellipsoid(choices, np.array([low, high]), centre, np.diag(size * ((high - low) / 2) ** 2), work, steps)
    return work[0]


class Surrogate(NamedTuple):
    """The budgets as one. With a multiplier for each stored unit, each row has a weight above its level's least.

    `capacity[k]` is what levels `k` onwards may weigh, if the earlier ones have used nothing of any budget.
    """

    multipliers: Floats
    weights: list[Floats]
    capacity: Floats


def surrogate_of(reduced: ReducedProblem, multipliers: Floats) -> Surrogate:
    """The surrogate constraint at these multipliers."""
    weights = [level.use[:, : len(multipliers)] @ multipliers for level in reduced.levels]
    least = np.array([*(own.min() for own in weights), 0.0])
    capacity = multipliers @ reduced.slack - least[::-1].cumsum()[::-1]
    return Surrogate(multipliers, [own - low for own, low in zip(weights, least)], capacity)


def worth_their_weight(level: Level, weights: np.ndarray) -> Ints:
    """The rows that weigh less than every more reliable row, lightest first.

    Several scenarios order the rows only partly, so all are then kept.
    """
    if level.scenarios > 1:
        return np.argsort(weights, kind="stable")
    return np.flatnonzero(weights < np.minimum.accumulate(np.append(weights, np.inf)[:0:-1])[::-1])


@kernel
def _one_change_away(
    evaluator: Evaluator, space: ScenarioSpace | None, tables: Tables, rows: Ints, work: Floats, values: Floats
) -> None:
    works, fails, slopes = work[0], work[1], work[2]
    here = score_and_slopes(evaluator, space, rows, works, fails, slopes)
    for row in range(len(values)):
        subsystem = tables.owner[row]
        values[row] = max(0.0, here - gain_of(space, tables.fails, slopes, subsystem, rows[subsystem], row))


def _hazards_one_change_away(problem: Problem, rows: Ints) -> Floats:
    """For every row of the tables, the hazard of the design in which that row replaces its subsystem's."""
    tables, values = problem.tables, np.empty(len(problem.tables.fails))
    work = np.array([tables.works[rows], tables.fails[rows], np.zeros(problem.size)])
    _one_change_away(problem.evaluator("diagram"), new_scenario_space(problem), tables, rows, work, values)
    return hazard(values)


def polished(problem: Problem, rows: Ints, multipliers: Floats) -> Ints:
    """A design near `rows` whose hazard plus surrogate weight no change to one subsystem lowers. It may not fit."""
    tables, rows = problem.tables, rows.copy()
    weights = tables.use[:, : len(multipliers)] @ multipliers
    for _ in range(_MOST_CHANGES):
        total = _hazards_one_change_away(problem, rows) + weights - weights[rows][tables.owner]
        best = total.argmin()
        if total[best] >= total[rows[0]] * (1 - 1e-9):
            break
        rows[tables.owner[best]] = best
    return rows


def multipliers_near(reduced: ReducedProblem, guide: Ints) -> Floats:
    """Multipliers per stored unit at which the design `guide` is nearly the best, changing one subsystem at a time."""
    problem, linear = reduced.problem, reduced.limits.linear
    tables, size = problem.tables, np.maximum(reduced.slack, 1.0)
    if not linear:
        return np.zeros(0)
    hazards = _hazards_one_change_away(problem, guide)
    scale = max(float(hazards[guide[0]]), 1e-290)
    use = tables.use[:, :linear]
    shares = (use - np.minimum.reduceat(use, tables.first[:-1])[tables.owner]) / size
    choices = Choices(tables.first, hazards / scale, shares)
    reach = 10 + 2 * abs(math.log(scale))
    return best_multipliers(choices, np.full(linear, 1e-6), np.full(linear, reach)) * scale / size


def ascended(
    reduced: ReducedProblem,
    multipliers: Floats,
    designs: list[Ints],
    scale: float,
    rounds: int,
    minimisers: Callable[[Floats], list[Ints]],
) -> Floats:
    """Better multipliers, by cutting planes within a trust region. Each design is one plane, and `designs` gains more.

    `minimisers(trial)` gives designs of low hazard plus weight, or none to end the search. Hazards are about `scale`.
    """
    problem, size = reduced.problem, np.maximum(reduced.slack, 1.0)
    use, budget = problem.tables.use[:, : len(size)], problem.limits.budget[: len(size)]
    centre = trial = multipliers * size / scale
    region, values = _FIRST_REGION, np.zeros(0)
    for _ in range(rounds):
        if not (found := minimisers(trial * scale / size)):
            break
        designs += found
        added = np.array([problem.unreliability(rows) for rows in designs[len(values) :]])
        values, excess = np.append(values, hazard(added) / scale), (use[np.array(designs)].sum(axis=1) - budget) / size
        here, there = ((values + excess @ point).min() for point in (centre, trial))
        centre, region = (trial, region) if there >= here else (centre, 0.75 * region)
        reach = region * (centre + 0.2 * centre.mean())
        planes = Choices(np.array([0, len(values)]), values, excess + 1)
        trial = best_multipliers(planes, np.maximum(1e-6, centre - reach), centre + reach)
        if math.isclose((values + excess @ trial).min(), max(here, there), rel_tol=2e-5):
            break
    return centre * scale / size
