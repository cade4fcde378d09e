"""A model's scenarios: what its subsystems have in common, and must therefore be averaged over as a whole."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..model import Design, Model, caps
from ..runtime.arrays import Floats
from .averaging import Unknowns, fitted, schedule_of
from .levels import levels_of
from .meaningless import refuse_meaningless
from .probes import FEW_SPARES, MANY_SPARES, probed_designs, unknowns_in
from .repair import is_chain
from .sampling import sampled
from .scenario_set import Scenarios
from .system import design_odds

_HANDY_CASES = 200
_MOST_DIMENSIONS = 7


def bare_scenario(model: Model) -> Scenarios:
    """The one case at the end of the mission, with every draw and age left open, and without the demand."""
    mission = np.array([model.mission or 0.0])
    return Scenarios(np.ones(1), mission, distributions=model.draws, steady=model.measure == "availability")


def unaveraged(model: Model) -> Scenarios:
    """`bare_scenario` with the demand."""
    return replace(bare_scenario(model), levels=scenarios_of(model).levels)


def shared_unknowns(model: Model) -> Unknowns:
    """The draws and proof tests that bear on more than one group of like units.

    Options that cannot be mixed are never fitted together, so they count once. Copies of a block count twice.
    """
    users: Counter[str | None] = Counter()  # None stands for the time.
    for place, component in enumerate(model.components):
        if uses := [unknown for option in component.options for unknown in unknowns_in(option)]:
            users.update((uses if component.mixed else list(set(uses))) * (2 if place in model.holders else 1))
    options = (option for component in model.components for option in component.options)
    draws = {name: each for name, each in model.draws.items() if users[name] > 1}
    return Unknowns(draws, schedule_of(options) if users[None] > 1 else None)


def averaging_over(unknowns: Unknowns, known: Scenarios, model: Model, designs: list[Design]) -> Scenarios:
    """Cases that average these designs' unreliabilities in each `known` case: by quadrature, or else by a sample."""

    def probe(cases: Scenarios) -> Floats:
        return np.column_stack([design_odds(model, design, cases).fails for design in designs])

    rule = fitted(unknowns, known, probe, _HANDY_CASES, caps.SCENARIOS) if len(unknowns) <= _MOST_DIMENSIONS else None
    return rule or sampled(unknowns, known, probe)


def _for_all_designs(unknowns: Unknowns, known: Scenarios, model: Model) -> Scenarios:
    """A rule for designs with a few spares; or with many, where that is quick to fit and stays short."""
    shared = [*[None] * (unknowns.schedule is not None), *unknowns.draws]
    designs = probed_designs(model, shared, FEW_SPARES)
    options = (option for component in model.components for option in component.options)
    is_quick = not model.demand and all(each.strategy == "active" and not is_chain(each, False) for each in options)
    if is_quick and len(unknowns.draws) == len(unknowns) == 1:
        wider = [*designs, *probed_designs(model, shared, FEW_SPARES + MANY_SPARES)]
        wider = list(dict.fromkeys(wider))
        if len(wider) > len(designs) and len(rule := averaging_over(unknowns, known, model, wider)) <= _HANDY_CASES:
            return rule
    return averaging_over(unknowns, known, model, designs)


def fitted_to(model: Model, design: Design) -> Scenarios:
    """Scenarios for this design alone, in a model whose subsystems share a draw or a schedule of tests."""
    known = unaveraged(model)
    return known.crossed(averaging_over(shared_unknowns(model), known, model, [design]))


def scenarios_of(model: Model) -> Scenarios:
    """The weighted circumstances in which the model's subsystems are independent. Most models have one.

    The answer is kept with the model. Raises `ModelError` for features that cannot go together, or past a limit.
    """
    if "_scenarios" not in vars(model):
        refuse_meaningless(model)
        scenarios = replace(bare_scenario(model), levels=levels_of(model) if model.demand else None)
        if unknowns := shared_unknowns(model):
            scenarios = scenarios.crossed(_for_all_designs(unknowns, scenarios, model))
        vars(model)["_scenarios"] = scenarios
    return vars(model)["_scenarios"]
