"""Prices that turn the budgets into one. Any prices give valid bounds; good ones give tight bounds.

They are in units of hazard, `-log(reliability)`, which adds up over subsystems in series.
"""

import math
from typing import NamedTuple

import numpy as np

from redlang.lowering.evaluators import unreliability_and_slopes
from redlang.plugin import Problem
from redlang.runtime.arrays import Floats, Ints, copy
from redlang.runtime.jit import inner, kernel

from .course import Course

_MOST_STEPS, _MOST_CHANGES = 1500, 100
_STEPS_PER_SQUARED_LIMIT = 25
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
def _dual(choices: Choices, prices: Floats, slope: Floats) -> float:
    """The Lagrangian dual at `prices`, and a supergradient."""
    total = 0.0
    for limit in range(len(prices)):
        total -= prices[limit]
        slope[limit] = -1.0
    for group in range(len(choices.first) - 1):
        best, least = choices.first[group], math.inf
        for row in range(choices.first[group], choices.first[group + 1]):
            priced = choices.value[row]
            for limit in range(len(prices)):
                priced += prices[limit] * choices.shares[row, limit]
            if priced < least:
                best, least = row, priced
        total += least
        for limit in range(len(prices)):
            slope[limit] += choices.shares[best, limit]
    return total


@kernel
def _ellipsoid(choices: Choices, box: Floats, centre: Floats, shape: Floats, work: Floats, steps: int) -> None:
    """Maximise the dual over the box by the ellipsoid method; the best prices are left in `work[0]`."""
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


def best_prices(choices: Choices, low: Floats, high: Floats) -> Floats:
    """The prices between `low` and `high` that give the highest Lagrangian bound on the choices' total value."""
    size, centre = len(low), (low + high) / 2
    work, steps = np.tile(centre, (3, 1)), min(_MOST_STEPS, _STEPS_PER_SQUARED_LIMIT * size * (size + 1))
    _ellipsoid(choices, np.array([low, high]), centre, np.diag(size * ((high - low) / 2) ** 2), work, steps)
    return work[0]


class Prices(NamedTuple):
    """`per_unit` prices each stored unit of a budget. Each row then has a `spend` above its level's least.

    `left[k]` is what levels `k` onwards may spend, if the earlier ones have used nothing of any budget.
    """

    per_unit: Floats
    spend: list[Floats]
    left: Floats


def priced(course: Course, per_unit: Floats) -> Prices:
    """The course at these prices."""
    costs = [level.use[:, : len(per_unit)] @ per_unit for level in course.levels]
    least = np.array([*(cost.min() for cost in costs), 0.0])
    left = per_unit @ course.slack - least[::-1].cumsum()[::-1]
    return Prices(per_unit, [cost - low for cost, low in zip(costs, least)], left)


def worth_their_spend(spend: np.ndarray) -> Ints:
    """The rows of a level that spend less than every more reliable row."""
    return np.flatnonzero(spend < np.minimum.accumulate(np.append(spend, np.inf)[:0:-1])[::-1])


def _hazards_one_change_away(problem: Problem, rows: Ints) -> Floats:
    """For every row of the tables, the hazard of the design with that row in place of its subsystem's."""
    tables, slopes = problem.tables, np.zeros(problem.size)
    here = unreliability_and_slopes(problem.evaluator("diagram"), tables.works[rows], tables.fails[rows], slopes)
    return hazard(np.maximum(0.0, here + slopes[tables.owner] * (tables.fails - tables.fails[rows][tables.owner])))


def polished(problem: Problem, rows: Ints, per_unit: Floats) -> Ints:
    """A design near `rows` whose hazard plus priced use no change to one subsystem lowers. It may break budgets."""
    tables, rows = problem.tables, rows.copy()
    spend = tables.use[:, : len(per_unit)] @ per_unit
    for _ in range(_MOST_CHANGES):
        total = _hazards_one_change_away(problem, rows) + spend - spend[rows][tables.owner]
        best = total.argmin()
        if total[best] >= total[rows[0]] * (1 - 1e-9):
            break
        rows[tables.owner[best]] = best
    return rows


def prices_near(course: Course, guide: Ints) -> Floats:
    """Prices per stored unit at which the design `guide` is nearly the best, changing one subsystem at a time."""
    problem, linear = course.problem, course.limits.linear
    tables, size = problem.tables, np.maximum(course.slack, 1.0)
    if not linear:
        return np.zeros(0)
    hazards = _hazards_one_change_away(problem, guide)
    scale = max(float(hazards[guide[0]]), 1e-290)
    use = tables.use[:, :linear]
    shares = (use - np.minimum.reduceat(use, tables.first[:-1])[tables.owner]) / size
    choices = Choices(tables.first, hazards / scale, shares)
    reach = 10 + 2 * abs(math.log(scale))
    return best_prices(choices, np.full(linear, 1e-6), np.full(linear, reach)) * scale / size
