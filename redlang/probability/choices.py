"""A subsystem at many values of its continuous choice at once."""

from dataclasses import replace

import numpy as np

from ..model import Component, Expression, Operation, Option, Variable
from ..model.expressions import CHOICE
from ..runtime.arrays import Floats
from .scenario_set import Scenarios
from .subsystems import ladder
from .units import Odds

# No draw of a model has an empty name.
_CHOSEN = Variable("draw", "")


def _as_draw(expression: Expression) -> Expression:
    if isinstance(expression, Operation):
        return Operation(expression.operator, tuple(map(_as_draw, expression.operands)))
    return _CHOSEN if expression == CHOICE else expression


def across_choices(option: Option, scenarios: Scenarios, chosen: Floats) -> tuple[Option, Scenarios]:
    """The option with its choice as a draw, and scenarios in which that takes each of `chosen`, varying slowest."""
    drawn = replace(
        option, choice=None, open_values={name: _as_draw(each) for name, each in option.open_values.items()}
    )
    count = len(scenarios.shares)
    repeated = scenarios.take(np.tile(np.arange(count), len(chosen)))
    return drawn, replace(repeated, draws={**repeated.draws, _CHOSEN.name: np.repeat(chosen, count)})


def ladder_at(
    component: Component, option: Option, cold: bool, scenarios: Scenarios, most: int, chosen: Floats
) -> Odds:
    """`[value, scenario, n]`: the odds with 0 to `most` units, at each of the `chosen` values."""
    drawn, wider = across_choices(option, scenarios, chosen)
    return Odds(
        *(side.reshape(len(chosen), len(scenarios), -1) for side in ladder(component, drawn, cold, wider, most))
    )
