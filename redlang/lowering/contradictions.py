"""Proofs of infeasibility that need no search."""

import numpy as np

from ..model import Model
from ..probability.scenarios import scenarios_of
from ..probability.subsystems import never_fails
from ..structure.build import diagram_of
from ..structure.coherence import is_coherent
from .extremes import at_its_best, least_unreliability
from .problem import Problem
from .ranges import OPEN


def _can_always_fail(model: Model) -> bool:
    scenarios = scenarios_of(model)
    if (model.demand and not model.demand.levels[-1]) or not is_coherent(model):
        return False
    fallible = [
        not part.assembly and not any(never_fails(at_its_best(option), scenarios) for option in part.options)
        for part in model.components
    ]
    for place in model.copied_blocks:
        assembly = model.components[place].assembly
        assert assembly
        fallible[place] = not diagram_of(assembly).survives(np.array(fallible))
    return not diagram_of(model).survives(np.array(fallible))


def unreachable_target(model: Model) -> str | None:
    """Why no number of units could meet the model's target, if that is so."""
    if model.target is None:
        return None
    if model.target == 0 and _can_always_fail(model):
        return "the target allows no failure at all, and every design can fail"
    ranges = [[component.unit_range(option) for option in component.options] for component in model.components]
    fewest = [[low for low, _ in row] for row in ranges]
    most = [[OPEN if high is None else high for _, high in row] for row in ranges]
    least = least_unreliability(model, scenarios_of(model), fewest, most)
    if least > float(model.target) * (1 + 1e-9 + scenarios_of(model).error):
        return f"with all the units that the ranges allow, the un{model.measure} is still at least {least:.6g}"
    return None


def unmeetable_budget(problem: Problem) -> str | None:
    """Which budget no choice of rows can keep, if there is one."""
    tables, linear = problem.tables, problem.limits.linear
    least = np.minimum.reduceat(tables.use[:, :linear], tables.first[:-1]).sum(axis=0)
    broken = [
        budget for budget, over in zip(problem.quantities.budgets, least > problem.limits.budget[:linear]) if over
    ]
    names = list(dict.fromkeys(f"'{budget.constraint.name}'" for budget in broken if budget.constraint))
    if not names:
        return None
    others = " together with the other limits" if len(problem.model.constraints) > len(names) else ""
    return f"no design keeps {' and '.join(names)}{others}"
