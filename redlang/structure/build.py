"""The binary decision diagram (BDD) of any structure."""

from dataclasses import replace
from functools import lru_cache, partial

from ..model import Blocks, Cuts, ModelError, Network, Structure, Structured
from . import programs, race, variable_orders
from .diagram import Diagram
from .modular import blocks_diagram


@lru_cache(maxsize=16)
def _diagram(structure: Structure) -> Diagram:
    if isinstance(structure, Network):
        from .network_sweep import network_diagram

        return network_diagram(structure)
    if isinstance(structure, Blocks):
        return blocks_diagram(structure)
    diagram = race.smallest(partial(programs.for_sets, structure.sets), variable_orders.for_sets(structure.sets))
    return diagram.dual() if isinstance(structure, Cuts) else diagram


def diagram_of(model: Structured) -> Diagram:
    """The model's diagram. Models that differ only in their data share one."""
    try:
        return _diagram(model.structure)
    except ModelError as error:
        raise ModelError.of(replace(found, location=model.structure_location) for found in error.diagnostics) from None
