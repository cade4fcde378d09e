"""A ceiling on cost: what any one design costs closes every range, since no dearer design can be the best."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..model import Model
from ..runtime.arrays import Ints
from .contents import TooLargeError
from .contradictions import unreachable_target
from .first_design import climb_to, make_fit
from .frequency import has_room_for_pairs
from .problem import Problem
from .quantities import Quantities
from .ranges import Ranges
from .tabulate import tabulate
from .walk import new_walk

MOST_DOUBLINGS = 40


def _first_value(problem: Problem, stop: Ints) -> Fraction | None:
    """The objective of some design that keeps the limits and meets the target, rounded up, if one is easily found."""
    if problem.frequency and not has_room_for_pairs(problem.layers, len(problem.by_scenario.weights)):
        return None
    walk, found = new_walk(problem, problem.smallest(), "diagram", (0,), stop), [problem.tables.first[1:] - 1]
    # Met with room to spare, since the last word on a target met to the last digit is spoken in fractions.
    target = aim = problem.target * (1 - 1e-9)
    fits = make_fit(walk)
    while fits and climb_to(walk, aim):
        found.append(walk.rows.copy())
        unreliability = problem.unreliability(walk.rows)
        is_dearer = len(found) > 2 and problem.value(found[-1]) > problem.value(found[-2])
        is_settled = is_dearer if problem.failure_price else problem.is_feasible(walk.rows)
        if is_settled or not unreliability:
            break
        aim = unreliability / 2
    found += [walk.rows] if fits else []
    values = [problem.value(rows) for rows in found if replace(problem, target=target).is_feasible(rows)]
    if not values:
        return None
    scale = problem.cost_scale
    return Fraction(min(values)) + scale.error / scale.factor + Fraction(abs(min(values))) / 10**12


def _least_cost(model: Model, quantities: Quantities, ranges: Ranges) -> Fraction:
    least = sum(ranges.lows(len(quantities.budgets) - 1))
    return Fraction(least if math.isfinite(least) else 0) + quantities.fixed_cost


def raised(problem: Problem, stop: Ints) -> Problem | None:
    """The problem under a ceiling twice as far above the least cost, or under none if that would add no row.

    Returns None if its tables would be too large.
    """
    model, quantities = problem.model, problem.quantities
    assert problem.ceiling is not None
    least = Fraction(problem.true_cost(problem.stored_range(problem.limits.linear - 1)[0]))
    step = max(problem.ceiling - least, abs(problem.ceiling) / 4) or Fraction(1)
    try:
        larger = tabulate(model, quantities, problem.ceiling + step, stop=stop)
    except TooLargeError:
        return None
    if np.array_equal(larger.tables.units, problem.tables.units):
        with suppress(TooLargeError):
            whole = tabulate(model, quantities, None, stop=stop)
            if np.array_equal(whole.tables.units, larger.tables.units):
                return whole
    return larger


def under_first_ceiling(model: Model, quantities: Quantities, ranges: Ranges, stop: Ints) -> Problem:
    """Raise a ceiling on cost until the tables hold a design; its objective is then the ceiling for good."""
    least, column = _least_cost(model, quantities, ranges), len(quantities.budgets) - 1
    rates = [rate for usages in quantities.usages for rate in usages[column].rates if rate > 0]
    problem = tabulate(model, quantities, least + (abs(least) or min(rates, default=Fraction(1))), stop=stop)
    for attempt in range(MOST_DOUBLINGS):
        value = _first_value(problem, stop)
        # A price on failure can make a poor design's objective huge, so it is worth looking further first.
        if value is not None and (
            not model.failure_price or problem.ceiling is None or value <= 4 * abs(problem.ceiling)
        ):
            return tabulate(model, quantities, value, stop=stop)
        if problem.ceiling is None or stop[0] or (attempt == 0 and unreachable_target(model)):
            break
        if (larger := raised(problem, stop)) is None:
            break
        problem = larger
    return problem
