"""Writes one design of a model as an Open-PSA fault tree that has the same probability.

Each unit is a basic event wherever units fail independently, so that another tool works out the redundancy itself.
"""

from fractions import Fraction
from itertools import islice
from xml.etree.ElementTree import Element

import numpy as np

from ..model import Blocks, Cuts, Design, Diagnostic, Erlang, Model, ModelError, Option, Paths, ProofTested, Weibull
from ..model.structures import components_in
from ..probability.repair import is_chain
from ..probability.scenarios import scenarios_of, shared_unknowns
from ..probability.subsystems import filling_odds, fitted_options
from ..probability.units import has_shock, shock_odds, unit_odds
from ..structure.build import diagram_of
from ..structure.diagram import Diagram
from ..structure.minimal_sets import TooManyError, likeliest_cuts
from . import Written, listed
from .fault_tree import Event, FaultTree, number

_MOST_CUTS, _MOST_STEPS = 500, 100_000


def _refuse_what_no_tree_can_say(model: Model) -> None:
    hint = "a fault tree would give another probability, so none is written"
    if model.demand:
        raise ModelError("Open-PSA cannot hold capacities and a demand", model.demand.location, hint)
    if shared := shared_unknowns(model):
        if shared.draws:
            message = f"Open-PSA cannot hold the mean over a draw that subsystems share: {listed(list(shared.draws))}"
            raise ModelError(message, next(iter(shared.draws.values())).location, hint)
        message = "Open-PSA cannot hold the average over time of several subsystems with proof tests"
        raise ModelError(message, model.location, hint)


def _dependence(option: Option, cold: bool, units: int) -> str:
    """What keeps the units of a subsystem from being independent events, if anything does."""
    if option.draws:
        return "uncertain values"
    if isinstance(option.life, ProofTested):
        return "proof tests"
    if cold and units > option.need_of(units):
        return "standby"
    return "crews, or repair during a mission" if is_chain(option, cold) else ""


class _Writer:
    def __init__(self, model: Model, design: Design) -> None:
        self.model, self.design, self.scenarios = model, design, scenarios_of(model)
        structures = [model.structure, *(part.assembly.structure for part in model.components if part.assembly)]
        gates = [gate for blocks in structures if isinstance(blocks, Blocks) for gate in blocks.gates]
        self.names = list(dict.fromkeys([*model.places, *(gate.name for gate in gates if gate.name)]))
        self.tree = FaultTree(self.names, model.mission)
        self.merged: dict[str, dict[str, None]] = {}

    def chance(self, option: Option, common: bool) -> Element:
        """The probability that a unit fails by itself, or else that a `common` cause fails all."""
        life = option.life
        if isinstance(life, Erlang) and life.shape == 1:
            share = option.beta if common else 1 - option.beta
            expression = Element("exponential")
            expression.extend([number(Fraction(life.rate) * option.parts * share), self.tree.time()])
        elif isinstance(life, Weibull) and option.parts == 1 and not has_shock(option):
            expression = Element("Weibull")
            expression.extend([number(life.scale), number(life.shape), number(0), self.tree.time()])
        else:
            expression = number((shock_odds if common else unit_odds)(option, self.scenarios).fails[0])
        return expression

    def units(self, name: str, option: Option, count: int) -> list[Event]:
        stem = name if option.name is None else f"{name}-{option.name}"
        alone = [self.tree.basic_event(f"{stem}-{n}", self.chance(option, False)) for n in range(1, count + 1)]
        if not count or not has_shock(option):
            return alone
        shock = self.tree.basic_event(f"{stem}-common-cause", self.chance(option, True))
        return [self.tree.at_least(f"{unit.name}-failed", 1, [unit, shock]) for unit in alone]

    def subsystem(self, place: int, copy: str) -> Event:
        """The failure of a component, in the `copy` of the blocks around it."""
        component, filling, tree = self.model.components[place], self.design[place], self.tree
        name, need, fitted = component.name + copy, component.need(filling), fitted_options(component, filling)
        if filling.units < need:
            return tree.basic_event(name, number(1), True)
        if component.assembly:
            inner = component.assembly.structure
            units = [self.blocks(inner, f"{copy}-{n}") for n in range(1, filling.units + 1)]
        elif reason := max(_dependence(option, filling.cold, filling.units) for option, _ in fitted):
            self.merged.setdefault(reason, {})[component.name] = None
            return tree.basic_event(name, number(filling_odds(component, filling, self.scenarios).fails[0]), True)
        elif filling.units == 1 and not has_shock(fitted[0][0]):
            return tree.basic_event(name, self.chance(fitted[0][0], False), True)
        else:
            units = [unit for option, count in fitted for unit in self.units(name, option, count)]
        return tree.at_least(name, filling.units - need + 1, units, True)

    def blocks(self, blocks: Blocks, copy: str = "") -> Event:
        events = {place: self.subsystem(place, copy) for place in sorted(components_in(blocks))}
        for place, gate in enumerate(blocks.gates):
            inputs, is_own = [events[entry] for entry in gate.inputs], gate.name is not None
            name = (gate.name or ("top" if gate is blocks.gates[-1] and not copy else "gate")) + copy
            if gate.kind == "not":
                events[~place] = self.tree.negation(name, inputs[0], is_own)
            elif gate.kind == "xor":
                events[~place] = self.tree.odd(name, inputs, is_own)
            else:
                events[~place] = self.tree.at_least(name, len(inputs) - gate.need + 1, inputs, is_own)
        return events[~(len(blocks.gates) - 1)]

    def diagram(self, diagram: Diagram, events: dict[int, Event]) -> Event:
        """No failure helps a network, so a node fails if its `works` branch does, or its component and other branch."""
        nodes: dict[int, Event] = {}
        never, always = diagram.size, diagram.size + 1
        for node, level in reversed(list(enumerate(diagram.node_levels()[:-2].tolist()))):
            if_works, if_fails = int(diagram.if_works[node]), int(diagram.if_fails[node])
            both = [events[int(diagram.order[level])], *([] if if_fails == always else [nodes[if_fails]])]
            either = [self.tree.at_least("and", len(both), both), *([] if if_works == never else [nodes[if_works]])]
            nodes[node] = self.tree.at_least("or" if node else "top", 1, either)
        return nodes[0]

    def top(self) -> Event:
        structure, tree = self.model.structure, self.tree
        if isinstance(structure, Blocks):
            return self.blocks(structure)
        events = {place: self.subsystem(place, "") for place in sorted(components_in(structure))}
        if isinstance(structure, Paths):
            paths = [tree.at_least("path", 1, [events[place] for place in path]) for path in structure.sets]
            return tree.at_least("top", len(paths), paths)
        sets = structure.sets if isinstance(structure, Cuts) else _few_cuts(diagram_of(self.model))
        if sets is None:
            return self.diagram(diagram_of(self.model), events)
        return tree.at_least("top", 1, [tree.at_least("cut", len(cut), [events[p] for p in cut]) for cut in sets])

    def warnings(self) -> list[Diagnostic]:
        model, notes = self.model, []
        for reason, names in self.merged.items():
            message = f"Open-PSA cannot hold {reason}, so one event stands for all units of {listed(list(names))}"
            notes.append((message, "its probability is redlang's, which another tool then does not check"))
        if renamed := self.tree.renamed(self.names):
            notes.append(
                (f"Open-PSA does not allow the name of {listed(renamed)}", "each is respelt, and kept as a label")
            )
        is_open = any(
            part.unit_range(part.options[0])[0] != part.unit_range(part.options[0])[1] for part in model.components
        )
        left = {
            "choices": is_open or model.has_choices or any(len(part.options) > 1 for part in model.components),
            "resources": any(part.resources for part in model.components),
            "constraints": model.limits,
            "objective": model.minimize,
        }
        if absent := [what for what, is_there in left.items() if is_there]:
            notes.append((f"the file holds one design, without the model's {', '.join(absent)}", ""))
        if model.measure == "availability":
            notes.append(("each probability is an unavailability; rates and repair times are left out", ""))
        return [Diagnostic(message, model.location, hint, "warning") for message, hint in notes]


def _few_cuts(diagram: Diagram) -> tuple[tuple[int, ...], ...] | None:
    """A network's minimal cuts, which read best as a tree, unless they are too many."""
    try:
        found = likeliest_cuts(diagram, np.ones(diagram.order.max(initial=0) + 1), _MOST_STEPS)
        cuts = sorted(islice(found, _MOST_CUTS + 1), key=lambda cut: (len(cut), cut))
    except TooManyError:
        return None
    return tuple(cuts) if len(cuts) <= _MOST_CUTS else None


def openpsa_text(model: Model, design: Design) -> Written:
    """One design as an Open-PSA document, whose top event has the design's unreliability or unavailability.

    Args:
        model: A model with any form of structure.
        design: One of its designs.

    Returns:
        The text, and warnings that name what is not carried over.

    Raises:
        ModelError: If no fault tree of independent events has that probability, or it is past the limit on size.
    """
    _refuse_what_no_tree_can_say(model)
    writer = _Writer(model, design)
    return Written(writer.tree.text(model.title, writer.top()), writer.warnings())
