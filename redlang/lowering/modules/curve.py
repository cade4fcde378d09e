"""The whole trade-off between cost and unreliability, for a problem that folds into one module."""

from dataclasses import dataclass

import numpy as np

from ...model import Blocks
from ...runtime.arrays import Floats, Ints
from ..problem import Problem
from .merging import Merger, Share, members_of
from .reduction import table_of
from .tables import Allowance, Module, worth_their_cost

_MOST_POINTS = 1_000_000
_CELLS_PER_POINT = 5


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """Points that rise in stored `cost` and fall in `fails`."""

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


def _curve(problem: Problem, budget: float, steepest: float | None, stop: Ints | None, share: Share) -> Curve | None:
    """The fold under the last budget's column alone."""
    tables, structure, column = problem.tables, problem.structure, problem.limits.linear - 1
    if problem.scenarios or not isinstance(structure, Blocks) or structure.has_negation:
        return None
    cheapest = np.lexsort((tables.use[:, column], tables.owner))[tables.first[:-1]]
    slack, stop = budget - tables.use[cheapest, column].sum(), np.zeros(1, np.int64) if stop is None else stop
    own = (table_of(problem, place) for place in range(problem.size))
    leaves = {place: Module(table._replace(use=table.use[:, [column]]), place=place) for place, table in enumerate(own)}
    allowance = Allowance(np.array([slack]), _MOST_POINTS, _CELLS_PER_POINT * _MOST_POINTS, stop, steepest)
    merger = Merger(structure, leaves, allowance)
    rest = merger.merge(share)
    if stop[0] or rest.gates[1:] or rest.gates[0].need != 1 or len(rest.gates[0].inputs) != 1:
        return None
    module = merger.modules[members_of(rest)[0]]
    works, fails, use = (side[:, 0] for side in module.table)
    cost, order = use + tables.use[cheapest[merger.idle], column].sum(), worth_their_cost(module.table)
    order = order[cost[order] <= budget]
    return Curve(cost[order], works[order], fails[order], module, order, tables.first, cheapest)


def cost_curve(problem: Problem, stop: Ints | None = None, share: Share = map) -> Curve | None:
    """The most reliable design at every cost within the problem's last budget, whatever its objective and target.

    Returns None if another limit may bind, if the problem has scenarios, does not fold into one module or has too many
    points, or once `stop[0]` is set. `share` may spread independent modules over workers.
    """
    *others, budget = problem.limits.budget
    if problem.limits.code is not None or problem.frequency is not None:
        return None
    if any(problem.stored_range(column)[1] > most for column, most in enumerate(others)):
        return None
    return _curve(problem, budget, None, stop, share)


def priced_curve(problem: Problem, stop: Ints | None = None) -> Curve | None:
    """Points among which is the design with the least cost and price on failure, if no limit and no target is kept.

    The system's unreliability is linear in any module's, and grows no faster. So in such a design every module is at a
    vertex of its lower convex hull, no further along it than the price pays for. Returns None as `cost_curve` does.
    """
    return _curve(problem, np.inf, problem.failure_price * float(problem.cost_scale.factor), stop, map)
