"""A whole design in each case: its odds, how often it fails, and what it passes."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import fields
from functools import reduce
from operator import attrgetter

import numpy as np

from ..model import Design, Model, Option, Structured, caps
from ..runtime.arrays import Floats
from ..runtime.jit import tiered
from ..structure.build import diagram_of
from ..structure.coherence import is_coherent
from ..structure.diagram import Diagram, differentiate, outcome_probability
from .capacity import Capacities, copied, in_series, odds_at
from .pools import passed_by, pools_of
from .scenario_set import Scenarios
from .subsystems import filling_odds
from .units import Odds
from .voting import voting
from .working import filling_capacities, filling_frequency, frequency_in, voting_frequency

_BATCH_CELLS = 10_000_000
_IMMATERIAL = ("name", "per_unit", "formulas", "open_values")
_BEHAVIOUR = attrgetter(*(each.name for each in fields(Option) if each.name not in _IMMATERIAL))


def in_batches(model: Model, design: Design, scenarios: Scenarios) -> Iterator[Scenarios]:
    """The cases in runs that are short enough to hold the design's tables in memory."""
    count, levels = len(scenarios.shares), scenarios.levels
    if count == 1:
        yield scenarios
        return
    width = len(design) + max((each.units + 1) * (part.need(each) + 1) for part, each in zip(model.components, design))
    width += 4 * min(levels.top, caps.CAPACITY_LEVELS) if levels else 0
    size = max(1, _BATCH_CELLS // width)
    for start in range(0, count, size):
        yield scenarios.take(slice(start, start + size))


@tiered()
def _each_case(diagram: Diagram, works: Floats, fails: Floats, value: Floats, found: Floats) -> None:
    for case in range(len(works)):
        for side in range(2):
            found[side, case] = outcome_probability(diagram, works[case], fails[case], value, side == 1)


def structure_odds(system: Structured, subsystems: Odds) -> Odds:
    """`[case]`: the odds of a model or a block, from `[case, component]`."""
    diagram = diagram_of(system)
    works, fails = map(np.ascontiguousarray, subsystems)
    found = np.empty((2, len(works)))
    _each_case(diagram, works, fails, np.empty(diagram.size + 2), found)
    return Odds(*np.minimum(found, 1.0))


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


def is_all_coherent(model: Model) -> bool:
    """Whether no failure can help the system or any copied block."""
    return is_coherent(model) and all(is_coherent(part.assembly) for part in model.components if part.assembly)


def _alike(model: Model, design: Design, cases: Scenarios) -> Iterable[list[int]]:
    """The places of the subsystems, but for copied blocks, in groups that have the same odds in every case."""
    groups: dict[Hashable, list[int]] = {}
    for place, (component, filling) in enumerate(zip(model.components, design)):
        option, *others = component.options
        if others or option.open_values or cases.states:
            groups[place] = [place]
        else:
            groups.setdefault((_BEHAVIOUR(option), filling), []).append(place)
    return (places for places in groups.values() if not model.components[places[0]].assembly)


def subsystem_odds(model: Model, design: Design, cases: Scenarios) -> Odds:
    """`[case, component]`: each subsystem's own odds, whatever its capacity. A copied block's are of all its copies."""
    odds = Odds(*np.zeros((2, len(cases.shares), len(design))))
    for places in _alike(model, design, cases):
        works, fails = filling_odds(model.components[places[0]], design[places[0]], cases)
        odds.works[:, places], odds.fails[:, places] = works[:, None], fails[:, None]
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        one = structure_odds(block.assembly, odds)
        odds.works[:, place], odds.fails[:, place] = voting(one, filling.units, block.need(filling))
    return odds


def member_capacities(
    model: Model, design: Design, scenarios: Scenarios, with_flows: bool = False
) -> dict[int, Capacities]:
    """`[value, case]`: what each subsystem passes, by its place, in a model with a demand."""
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
    return members


def capacities_of(model: Model, design: Design, scenarios: Scenarios, with_flows: bool = False) -> Capacities:
    """`[value, case]`: what the system passes, in a model with a demand."""
    members, levels = member_capacities(model, design, scenarios, with_flows), scenarios.levels
    assert levels is not None
    return reduce(in_series, (passed_by(pool.structure, members, levels) for pool in pools_of(model)))


def design_odds(model: Model, design: Design, scenarios: Scenarios) -> Odds:
    """`[case]`: the system's odds, averaged over any levels of demand."""

    def odds_in(part: Scenarios) -> Odds:
        if part.levels is None:
            return structure_odds(model, subsystem_odds(model, design, part))
        return odds_at(capacities_of(model, design, part), part.levels.as_one_group())

    return Odds(*map(np.concatenate, zip(*map(odds_in, in_batches(model, design, scenarios)))))


def design_frequency(model: Model, design: Design, scenarios: Scenarios) -> Floats:
    """`[case]`: how often an hour the system fails, in a model that has no `frequency_obstacle`."""
    if scenarios.levels is not None:
        return frequency_in(odds_at(capacities_of(model, design, scenarios, True), scenarios.levels.as_one_group()))
    odds = subsystem_odds(model, design, scenarios)
    frequencies = np.zeros_like(odds.works)
    for places in _alike(model, design, scenarios):
        frequencies[:, places] = filling_frequency(model.components[places[0]], design[places[0]], scenarios)[:, None]
    for place in model.copied_blocks:
        block, filling = model.components[place], design[place]
        assert block.assembly
        one, each = structure_odds(block.assembly, odds), structure_frequency(block.assembly, odds, frequencies)
        frequencies[:, place] = voting_frequency(one, each, filling.units, block.need(filling))
    return structure_frequency(model, odds, frequencies)
