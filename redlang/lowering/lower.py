"""Lowers a model to a problem."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..model import Model, ModelError
from ..runtime.arrays import Ints
from .contradictions import unmeetable_budget, unreachable_target
from .first_design import climb_to, make_fit
from .problem import Problem
from .quantities import Quantities, quantities_of
from .ranges import Ranges, stated_limits
from .tabulate import tabulate
from .walk import new_walk

_MOST_DOUBLINGS = 40


def _first_cost(problem: Problem, stop: Ints) -> Fraction | None:
    """What some design that meets every constraint and the target costs, rounded up, if one is easily found."""
    walk = new_walk(problem, problem.smallest(), "diagram", (0,), stop)
    # Met with room to spare, since the last word on a target met to the last digit is spoken in fractions.
    if not make_fit(walk) or not climb_to(walk, problem.target * (1 - 1e-9)):
        return None
    scale = problem.scales[problem.limits.linear - 1]
    return (Fraction(problem.stored_cost(walk.rows)) + scale.error) / scale.factor


def _closed_by_cost(model: Model, quantities: Quantities, ranges: Ranges, hopeless: bool, stop: Ints) -> Problem:
    """Raise a ceiling on cost until the tables hold a design; its cost then closes the open ranges for good."""
    column = len(quantities.budgets) - 1
    least = Fraction(sum(ranges.span(place, column)[0] for place in range(len(model.components))))
    rates = [abs(rate) for usages in quantities.usages for rate in usages[column].rates]
    allowance = max(abs(least), *rates) or Fraction(1)
    problem = tabulate(model, quantities, least + allowance)
    for _ in range(0 if hopeless else _MOST_DOUBLINGS):
        if (cost := _first_cost(problem, stop)) is not None:
            return tabulate(model, quantities, cost)
        allowance *= 2
        try:
            larger = tabulate(model, quantities, least + allowance)
        except ModelError:
            break
        if stop[0]:
            break
        if np.array_equal(larger.tables.units, problem.tables.units) and _holds_all(model, quantities, larger):
            return replace(larger, ceiling=None)
        problem = larger
    return problem


def _holds_all(model: Model, quantities: Quantities, problem: Problem) -> bool:
    """Whether the tables end because more units would not help, rather than at the ceiling."""
    try:
        return np.array_equal(tabulate(model, quantities, None).tables.units, problem.tables.units)
    except ModelError:
        return False


def lower(model: Model, stop: Ints | None = None) -> Problem:
    """The model as tables and limits. Setting `stop[0]` cuts short any search for a first design."""
    quantities, unreachable = quantities_of(model), unreachable_target(model)
    if model.minimize is not None:
        ranges = Ranges(model, quantities)
        ranges.close(stated_limits(quantities))
        if ranges.open_places():
            problem = _closed_by_cost(
                model, quantities, ranges, bool(unreachable), np.zeros(1, np.int64) if stop is None else stop
            )
            return replace(
                problem, contradiction=unreachable or (problem.ceiling is None and unmeetable_budget(problem)) or None
            )
    problem = tabulate(model, quantities, None)
    return replace(problem, contradiction=unreachable or unmeetable_budget(problem))


def with_headroom(problem: Problem, headroom: Sequence[float]) -> Problem:
    """The problem with unit counts that go past each limit by `headroom`, for searches that overstep."""
    key = ("headroom", tuple(headroom))
    if key not in problem.memo:
        problem.memo[key] = tabulate(problem.model, problem.quantities, problem.ceiling, headroom)
    wide = replace(problem.memo[key], target=problem.target)
    for limit in range(problem.limits.linear, len(problem.limits.budget)):
        wide = wide.with_budget(limit, problem.limits.budget[limit])
    for limit, (stated, scale) in enumerate(zip(problem.quantities.budgets, problem.scales)):
        budget = problem.limits.budget[limit]
        if stated.limit is not None and budget < scale.budget(stated.limit):
            wide = wide.with_budget(limit, math.floor(Fraction(budget) / scale.factor * wide.scales[limit].factor))
    return wide
