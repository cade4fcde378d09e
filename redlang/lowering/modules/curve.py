"""The whole trade-off between cost and unreliability, for a problem that folds into one module."""

from dataclasses import dataclass

import numpy as np

from ...model import Blocks
from ...runtime.arrays import Floats, Ints
from ..problem import Problem
from .merging import Merger, Share, members_of
from .reduction import table_of
from .tables import Allowance, Module

_MOST_POINTS = 1_000_000
_CELLS_PER_POINT = 5


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """Points that rise in stored `cost` and fall in `fails`. Each design within the budget is matched by one."""

    cost: Floats
    works: Floats
    fails: Floats
    _module: Module
    _module_rows: Ints
    _first: Ints
    _cheapest: Ints

    def rows(self, points: Ints) -> Ints:
        """`[point, subsystem]`: the problem's rows at these points. Many at once take little longer than one."""
        rows = np.tile(self._cheapest, (len(points), 1))
        for place, own in self._module.member_rows(self._module_rows[points]).items():
            rows[:, place] = self._first[place] + own
        return rows


def cost_curve(problem: Problem, stop: Ints | None = None, share: Share = map) -> Curve | None:
    """The most reliable design at every cost within the problem's one budget, whatever its objective and target.

    Returns None if the problem has another limit or scenarios, does not fold into one module, or has too many points;
    or once `stop[0]` is set. `share` may spread independent modules over workers.
    """
    tables, structure, starts = problem.tables, problem.structure, problem.tables.first[:-1]
    has_one_limit = len(problem.limits.budget) == problem.limits.linear == 1 and problem.frequency is None
    if not has_one_limit or problem.scenarios or not isinstance(structure, Blocks) or structure.has_negation:
        return None
    cheapest, budget = np.lexsort((tables.use[:, 0], tables.owner))[starts], problem.limits.budget[0]
    slack, stop = budget - tables.use[cheapest].sum(axis=0), np.zeros(1, np.int64) if stop is None else stop
    leaves = {place: Module(table_of(problem, place), place=place) for place in range(problem.size)}
    merger = Merger(structure, leaves, Allowance(slack, _MOST_POINTS, _CELLS_PER_POINT * _MOST_POINTS, stop))
    rest = merger.merge(share)
    if stop[0] or rest.gates[1:] or rest.gates[0].need != 1 or len(rest.gates[0].inputs) != 1:
        return None
    module = merger.modules[members_of(rest)[0]]
    works, fails, use = (side[:, 0] for side in module.table)
    cost = use + tables.use[cheapest[merger.idle], 0].sum()
    order = np.lexsort((fails, cost))
    order = order[np.append(True, fails[order[1:]] < np.minimum.accumulate(fails[order])[:-1]) & (cost[order] <= budget)]
    return Curve(cost[order], works[order], fails[order], module, order, tables.first, cheapest)
