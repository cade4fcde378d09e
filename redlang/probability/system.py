"""A whole design in each case: its odds, how often it fails, and what it passes."""

import numpy as np

from ..model import Design, Model, Structured
from ..runtime.arrays import Floats
from ..structure.build import diagram_of
from ..structure.diagram import differentiate, outcome_probability
from .capacity import Capacities, copied, in_series, odds_at
from .pools import passed_by, pools_of
from .scenario_set import Scenarios
from .subsystems import filling_odds
from .units import Odds
from .voting import voting
from .working import filling_capacities, filling_frequency, frequency_in, voting_frequency


def structure_odds(system: Structured, subsystems: Odds) -> Odds:
    """`[case]`: the odds of a model or a block, from `[case, component]`."""
    diagram = diagram_of(system)
    value = np.empty(diagram.size + 2)
    by_case = [
        [outcome_probability(diagram, works, fails, value, of_failure) for of_failure in (False, True)]
        for works, fails in zip(*map(np.ascontiguousarray, subsystems))
    ]
    return Odds(*np.minimum(by_case, 1.0).T)


def structure_frequency(system: Structured, subsystems: Odds, frequencies: Floats) -> Floats:
    """`[case]`: each subsystem's frequency times the chance that it is critical. The system must be coherent."""
    diagram, found = diagram_of(system), []
    (value, mass), slopes = np.empty((2, diagram.size + 2)), np.zeros(frequencies.shape[1])
    for works, fails, frequency in zip(*map(np.ascontiguousarray, subsystems), frequencies):
        # The slopes are differences, so they are taken on the side that is small.
        if outcome_probability(diagram, works, fails, value, True) > 0.5:
            outcome_probability(diagram, works, fails, value, False)
        differentiate(diagram, works, fails, value, mass, slopes)
        found.append(slopes @ frequency)
    return np.array(found)


def subsystem_odds(model: Model, design: Design, cases: Scenarios) -> Odds:
    """`[case, component]`: each subsystem's own odds, whatever its capacity. A copied block's are of all its copies."""
    odds = Odds(*np.zeros((2, len(cases.shares), len(design))))
    for place, (component, filling) in enumerate(zip(model.components, design)):
        if not component.assembly:
            odds.works[:, place], odds.fails[:, place] = filling_odds(component, filling, cases)
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        one = structure_odds(block.assembly, odds)
        if block.name in cases.states:
            one = Odds(1.0 * cases.states[block.name], 1.0 - cases.states[block.name])
        odds.works[:, place], odds.fails[:, place] = voting(one, filling.units, block.need(filling))
    return odds


def capacities_of(model: Model, design: Design, scenarios: Scenarios, with_flows: bool = False) -> Capacities:
    """`[value, case]`: what the system passes, in a model with a demand."""
    levels, filled = scenarios.levels, enumerate(zip(model.components, design))
    assert levels is not None
    members = {
        place: filling_capacities(component, filling, scenarios, with_flows)
        for place, (component, filling) in filled
        if not component.assembly
    }
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        one = passed_by(block.assembly.structure, members, levels)
        members[place] = copied(one, filling.units, block.need(filling), levels)
    first, *others = (passed_by(pool.structure, members, levels) for pool in pools_of(model))
    for other in others:
        first = in_series(first, other)
    return first


def design_odds(model: Model, design: Design, scenarios: Scenarios) -> Odds:
    """`[case]`: the system's odds, averaged over any levels of demand."""
    if scenarios.levels is None:
        return structure_odds(model, subsystem_odds(model, design, scenarios))
    return odds_at(capacities_of(model, design, scenarios), scenarios.levels.as_one_group())


def design_frequency(model: Model, design: Design, scenarios: Scenarios) -> Floats:
    """`[case]`: how often an hour the system fails, in a model that has no `frequency_obstacle`."""
    if scenarios.levels is not None:
        return frequency_in(odds_at(capacities_of(model, design, scenarios, True), scenarios.levels.as_one_group()))
    odds = subsystem_odds(model, design, scenarios)
    frequencies = np.zeros_like(odds.works)
    for place, (component, filling) in enumerate(zip(model.components, design)):
        if not component.assembly:
            frequencies[:, place] = filling_frequency(component, filling, scenarios)
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        one, each = structure_odds(block.assembly, odds), structure_frequency(block.assembly, odds, frequencies)
        frequencies[:, place] = voting_frequency(one, each, filling.units, block.need(filling))
    return structure_frequency(model, odds, frequencies)
