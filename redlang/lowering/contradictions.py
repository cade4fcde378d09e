"""Proofs of infeasibility that need no search."""

import numpy as np

from ..model import Component, Model
from ..probability.subsystems import ladder, limiting_unreliability, mission_times, never_fails
from ..structure.build import diagram_of
from ..structure.diagram import system_odds
from .fillings import standby_modes
from .problem import Problem


def _least_unreliability(component: Component, mission: float | None) -> float:
    """A lower bound over the component's whole range, whatever the budgets."""
    floors = []
    for option in component.options:
        most = component.unit_range(option)[1]
        for cold in standby_modes(option):
            if most is None:
                floors.append(limiting_unreliability(option, cold, mission))
            else:
                floors.append(float(ladder(component, option, cold, mission_times(mission), most).fails[0, -1]))
    if component.mixed:
        return float(np.prod(floors)) if component.options[0].need == 1 else 0.0
    return min(floors)


def unreachable_target(model: Model) -> str | None:
    """Why no number of units could meet the model's target, if that is so."""
    if model.target is None:
        return None
    fallible = [not any(never_fails(option, model.mission) for option in part.options) for part in model.components]
    if model.target == 0 and not diagram_of(model).survives(np.array(fallible)):
        return "the target allows no failure at all, and every design can fail"
    fails = np.array([_least_unreliability(component, model.mission) for component in model.components])
    least = system_odds(diagram_of(model), 1 - fails, fails)[1]
    if least > float(model.target) * (1 + 1e-9):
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
