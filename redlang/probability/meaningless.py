"""The combinations of features that have no one meaning, each refused by name."""

from ..model import Blocks, Component, Erlang, FrequencyLimit, Model, ModelError, ProofTested, Repaired
from .pools import as_blocks, pools_of, uses_in, with_capacity
from .repair import is_chain
from .system import is_all_coherent
from .working import has_rates


def frequency_obstacle(model: Model) -> str | None:
    """Why the model has no failure frequency, or None if it has one."""
    if not has_rates(model):
        return "it needs a model of availability in which every component has a failure rate and a repair time"
    if model.demand and len(model.demand.levels) > 1:
        return "a rise in the demand can stop the system too, and the model does not say how often the demand changes"
    if not is_all_coherent(model):
        return "under negation a repair can stop the system too"
    return None


def _obstacle_in(component: Component, has_demand: bool) -> str | None:
    for option in component.options:
        life, waits = option.life, option.strategy != "active"
        is_final = isinstance(life, Repaired) and life.during_mission
        if component.mixed and len(component.options) > 1 and is_chain(option, waits):
            return "mixed options cannot have crews, standby, or repair during the mission"
        if waits and isinstance(life, ProofTested):
            return "a proof-tested unit cannot be a standby"
        if waits and "shape" in option.open_values:
            return "a standby's Weibull shape cannot be uncertain, though its scale can"
        if waits and isinstance(life, Erlang) and life.shape > 1 and option.parts > 1:
            return "a standby with an Erlang life cannot have parts, whose shortest life is not Erlang"
        if isinstance(life, Repaired) and not is_final and (option.switch != 1 or "switch" in option.open_values):
            return "a switch that may fail has no meaning with availability, since nothing says when it is repaired"
        if has_demand and option.capacity is not None and (waits or is_final):
            feature = "standby" if waits else "repair during the mission"
            return f"a capacity cannot go with {feature}, which counts units and not what they pass"
    return None


def _check_flow(model: Model, blocks: Blocks, sized: set[int]) -> None:
    uses, sized = uses_in(blocks), set(sized)
    for place in sorted(sized):
        if uses[place] > 1:
            message = f"'{model.components[place].name}' has a capacity and is used twice, so it would count twice"
            raise ModelError(message, model.structure_location, "put it in series with the branches that share it")
    for place, gate in enumerate(blocks.gates):
        if not sized.isdisjoint(gate.inputs):
            sized.add(~place)
            if 1 < gate.need < len(gate.inputs):
                message = "under a demand, 'atleast' cannot hold a component that has a capacity"
                raise ModelError(message, model.structure_location, "use parallel: the demand says how many are needed")


def refuse_meaningless(model: Model) -> None:
    """Raise a `ModelError` that names the first combination of features for which no probability is defined."""
    for component in model.components:
        if obstacle := _obstacle_in(component, model.demand is not None):
            raise ModelError(f"'{component.name}': {obstacle}", component.location)
    for limit in model.limits:
        if isinstance(limit, FrequencyLimit) and (obstacle := frequency_obstacle(model)):
            raise ModelError(f"failure_frequency cannot be limited here: {obstacle}", limit.location)
    if model.demand:
        if model.is_fault_tree or as_blocks(model.structure).has_negation:
            raise ModelError("a demand has no meaning on a fault tree", model.demand.location)
        sized = with_capacity(model)
        for pool in pools_of(model):
            _check_flow(model, pool.structure, sized.intersection(pool.members))
        for component in model.components:
            if component.assembly:
                _check_flow(model, component.assembly.structure, sized)
