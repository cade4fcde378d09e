"""The models that can be scored, but not searched. Each is refused by name."""

from ..model import Component, Model, ModelError, Option, Structured
from ..model.expressions import CHOICE, variables
from ..structure.coherence import helping_by_failing
from .quantities import Quantities, Usage
from .spans import formulas_of


def _has_choice(model: Model, place: int) -> bool:
    component = model.components[place]
    option = component.options[0]
    fewest, most = component.unit_range(option)
    has_own = len(component.options) > 1 or fewest != most or option.strategy == "any" or option.choice is not None
    inside = (member for member, block in model.holders.items() if block == place) if component.assembly else ()
    return has_own or any(_has_choice(model, member) for member in inside)


def _refuse_helpful_failures(model: Model) -> None:
    systems: list[Structured] = [model, *(part.assembly for part in model.components if part.assembly)]
    helping = (place for system in systems for place in helping_by_failing(system))
    for place in (place for place in helping if _has_choice(model, place)):
        component = model.components[place]
        message = f"'{component.name}' can help the system by failing, so its design cannot be optimised"
        hint = "give it a fixed number of units and one option, or score designs with 'redlang eval'"
        raise ModelError(message, component.redundancy_location or component.location, hint)


def depends_on_choice(usage: Usage, option: int) -> bool:
    """Whether an option's part in a column changes with its continuous choice."""
    return any(CHOICE in variables(formula) for formula in formulas_of(usage, option))


def _obstacle_to_choice(model: Model, quantities: Quantities, place: int, option: int) -> str | None:
    component, budgets = model.components[place], quantities.budgets
    columns = [column for column, usage in enumerate(quantities.usages[place]) if depends_on_choice(usage, option)]
    constraints = [budgets[column].constraint for column in columns if column < len(budgets)]
    obstacles = {
        "inside a copied block": place in model.holders,
        "in a model with a demand": model.demand is not None,
        "under a limit on failure_frequency": model.most_frequency is not None,
        "among mixed options": component.mixed and len(component.options) > 1,
        "when a constraint that is not a plain sum reads its resources": len(constraints) < len(columns),
        "when its resources are held to a value by '=='": any(each and each.relation == "==" for each in constraints),
    }
    return next((words for words, is_so in obstacles.items() if is_so), None)


def _refuse_choice(component: Component, option: Option, obstacle: str) -> ModelError:
    assert option.choice
    message = f"the continuous choice of '{component.name}' cannot be optimised {obstacle}"
    return ModelError(message, option.choice.location, "list a few values as options instead")


def refuse_unsearchable(model: Model, quantities: Quantities) -> None:
    """Raise a `ModelError` that names the first combination of features that no search can take."""
    _refuse_helpful_failures(model)
    for place, component in enumerate(model.components if model.has_choices else ()):
        for index, option in enumerate(component.options):
            if option.choice and (obstacle := _obstacle_to_choice(model, quantities, place, index)):
                raise _refuse_choice(component, option, obstacle)
