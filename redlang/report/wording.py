"""Phrases that several reports share."""

from collections.abc import Sequence
from fractions import Fraction

from ..model import Blocks, Component, Demand, Filling, Model
from ..model.arithmetic import plain
from ..solving.result import Result
from .numbers import counted, number, probability, rounded

MOST_COUNTS = 60
_SHORT_LIST = 15
_STOPS = {
    "time_limit": "stopped at the time limit",
    "interrupted": "interrupted",
    "cluster_lost": "stopped because the Dask scheduler or all its workers were lost",
}
_UNITS_OF_CHOICES = {"mtbf": " h", "mttf": " h", "failure_rate": " /h"}


def measure_names(model: Model) -> tuple[str, str]:
    """`Reliability` and `Unreliability`, or the same for availability."""
    return model.measure.capitalize(), f"Un{model.measure}"


def part_noun(model: Model) -> str:
    """What the model calls its components, as a heading."""
    return "Event" if model.is_fault_tree else "Component"


def chance_heading(model: Model) -> str:
    """The heading over the chance that a subsystem has failed."""
    return "Probability" if model.is_fault_tree else measure_names(model)[1]


def top_name(model: Model) -> str | None:
    """The name of a fault tree's top gate, if it has one."""
    structure = model.structure_as_written or model.structure
    gates = structure.gates if isinstance(structure, Blocks) else ()
    gate = gates[-1] if gates else None
    if gate and not gate.name and gate.kind == "atleast" and len(gate.inputs) == 1 and gate.inputs[0] < 0:
        gate = gates[~gate.inputs[0]]
    return gate.name if gate else None


def has_choice(component: Component) -> bool:
    """Whether the component can be filled in more than one way."""
    fewest, most = component.unit_range(component.options[0])
    return fewest != most or has_alternatives(component)


def is_fixed_tree(model: Model) -> bool:
    """Whether the model is a fault tree that is only there to be scored, so that units mean nothing to its reader."""
    return model.is_fault_tree and not any(map(has_choice, model.components))


def is_sum_minimized(model: Model) -> bool:
    """Whether the objective is something other than one resource or the unreliability."""
    return model.minimize is not None and model.minimize not in model.resources


def objective_noun(model: Model) -> str:
    """A short name for what is made small."""
    return "objective" if is_sum_minimized(model) else model.objective_name


def objective_heading(model: Model) -> str:
    """The same, as a heading. A resource keeps its own spelling."""
    return "Objective" if is_sum_minimized(model) else model.minimize or measure_names(model)[1]


def demand_text(demand: Demand) -> str:
    """The one level, or the range of many."""
    low, high = number(demand.levels[0]), number(demand.levels[-1])
    return low if low == high else f"{counted(len(demand.levels), 'level')} from {low} to {high}"


def odds_text(works: float | None, fails: float | None, digits: int = 6) -> tuple[str, str]:
    """A reliability and an unreliability."""
    if works is None or fails is None:
        return "", ""
    return probability(works, fails, digits), probability(fails, works, min(digits, 10))


def units_text(units: Sequence[int] | None) -> str:
    """Unit counts as `--design` takes them; of very many, their sum. Fives keep a line from breaking in a number."""
    if len(units or ()) > MOST_COUNTS:
        return f"{sum(units or ()):,} in all"
    counts = [str(count) for count in units or ()]
    fives = (",".join(counts[start : start + 5]) for start in range(0, len(counts), 5))
    return (", " if len(counts) > _SHORT_LIST else ",").join(fives)


def units_noun(component: Component) -> str:
    """What the component's units are called."""
    return "copies" if component.assembly else "units"


def units_counted(component: Component, units: int) -> str:
    """`1 unit`, `2 copies`."""
    return counted(units, "copy" if component.assembly else "unit", units_noun(component))


def _about(value: Fraction) -> str:
    return probability(float(value), float(1 - value), 4) if value < 1 else rounded(float(value), 4)


def fitted_with(component: Component, filling: Filling, in_brief: bool = False) -> list[str]:
    """What there is to say of a filling beyond its number of units; `in_brief`, only what was chosen, rounded."""
    fitted = [(option, count) for option, count in zip(component.options, filling.counts) if count]
    if not fitted:
        return ["absent"]
    need = component.need(filling)
    parts = [f"{count} x {option.name}" for option, count in fitted if option.name is not None]
    parts += [f"needs {need}"] * (need > 1 and not in_brief)
    first = fitted[0][0]
    if filling.cold or first.strategy == "any":
        parts.append("warm standby" if first.strategy == "warm" else "cold standby" if filling.cold else "active")
    if len(fitted) == 1 and first.parts > 1 and not in_brief:
        parts.append(f"{first.parts:,} parts a unit")
    if first.choice and filling.chosen is not None:
        # A design is given in full: a value rounded for show could break a limit that the design keeps.
        value = _about(filling.chosen) if in_brief else plain(filling.chosen)
        parts.append(f"{first.choice.field} {value}{_UNITS_OF_CHOICES.get(first.choice.field, '')}")
    return parts


def has_alternatives(component: Component) -> bool:
    """Whether more is chosen than the number of units."""
    return len(component.options) > 1 or any(each.choice or each.strategy == "any" for each in component.options)


def filling_text(component: Component, filling: Filling) -> str:
    """The number of units, and whatever else was chosen."""
    if not filling.units or not has_alternatives(component):
        return str(filling.units)
    chosen = ", ".join(fitted_with(component, filling, in_brief=True))
    return chosen if component.has_options else f"{filling.units} ({chosen})"


def status_text(result: Result) -> str:
    """The status in a word or two, for a table."""
    words = {"optimal": "proven", "feasible": "not proven", "infeasible": "infeasible", "unknown": "no design"}
    return words[result.status]


def stop_text(stopped_by: str) -> str:
    """Why work ended, if it did so early."""
    return _STOPS.get(stopped_by, "")
