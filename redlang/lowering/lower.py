"""Lowers a model to a problem."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..model import Model
from ..runtime.arrays import Ints
from .ceilings import under_first_ceiling
from .contents import TooLargeError
from .contradictions import unmeetable_budget, unreachable_target
from .problem import Problem
from .quantities import Quantities, quantities_of
from .ranges import Ranges, stated_limits
from .refusals import refuse_unsearchable
from .tabulate import tabulate


def _least_cost_problem(model: Model, quantities: Quantities, stop: Ints) -> Problem:
    """The tables of all designs if those are finite and tell cheap ones apart, and otherwise of the cheap ones."""
    ranges = Ranges(model, quantities)
    ranges.close(stated_limits(quantities))
    if not ranges.open_places() and model.demand is None:
        try:
            problem = tabulate(model, quantities, None, stop=stop)
            column = problem.limits.linear - 1
            if problem.scales[column].resolves(problem.stored_range(column)[0]):
                return problem
        except TooLargeError:
            pass
    return under_first_ceiling(model, quantities, ranges, stop)


def lower(model: Model, stop: Ints | None = None, ceiling: Fraction | None = None) -> Problem:
    """The model as tables and limits.

    Args:
        model: A checked model.
        stop: Setting `stop[0]` cuts short any search for a first design.
        ceiling: In a model that minimises a cost, the most that designs of interest cost. By default, one is found
            if the ranges are open or the costs lie far apart.

    Raises:
        ModelError: If the model cannot be searched, or its tables would pass a limit.
    """
    quantities, stop = quantities_of(model), np.zeros(1, np.int64) if stop is None else stop
    refuse_unsearchable(model, quantities)
    if model.minimize is None or ceiling is not None:
        problem = tabulate(model, quantities, ceiling, stop=stop)
    else:
        problem = _least_cost_problem(model, quantities, stop)
    is_in_reach = (
        0 < problem.target < math.inf and problem.unreliability(problem.tables.first[1:] - 1) <= problem.target
    )
    contradiction = None if is_in_reach else unreachable_target(model)
    return replace(
        problem, contradiction=contradiction or (problem.ceiling is None and unmeetable_budget(problem)) or None
    )


def with_headroom(problem: Problem, headroom: Sequence[float]) -> Problem:
    """The problem with unit counts that go past each limit by `headroom`, for searches that overstep."""
    key = ("headroom", tuple(headroom))
    if key not in problem.memo:
        problem.memo[key] = tabulate(problem.model, problem.quantities, problem.ceiling, headroom)
    aims = {name: getattr(problem, name) for name in ("target", "minimizes_cost", "failure_price")}
    wide = replace(problem.memo[key], **aims)
    for limit in range(problem.limits.linear, len(problem.limits.budget)):
        wide = wide.with_budget(limit, problem.limits.budget[limit])
    for limit, (stated, scale) in enumerate(zip(problem.quantities.budgets, problem.scales)):
        budget = problem.limits.budget[limit]
        if not problem.minimizes_cost if stated.limit is None else budget < scale.budget(stated.limit):
            wide = wide.with_budget(limit, math.floor(Fraction(budget) / scale.factor * wide.scales[limit].factor))
    return wide
