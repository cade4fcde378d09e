"""The decision diagram of any structure."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial

from ..model import Blocks, Cuts, ModelError, Network, Structure, Structured, caps
from . import logic, programs, variable_orders
from .diagram import Diagram, too_large

_GOOD_NODES_PER_LEVEL = 3
_RACE_ALL_UP_TO = 1_000_000
_NEARLY_DONE = 0.3


def _smallest(write: Callable[[list[int]], logic.Program], orders: Iterator[list[int]]) -> Diagram:
    """Race the orders with ever more room, and take the smallest diagram among the first to finish."""
    first = write(next(orders))
    capacity = min(2048 + 4 * len(first.order) + len(first.steps), caps.DIAGRAM_NODES)
    attempt = logic.run(first, capacity)
    if isinstance(attempt, Diagram) and attempt.size <= 1 + _GOOD_NODES_PER_LEVEL * len(first.order):
        return attempt
    others = {tuple(order): None for order in orders if order != first.order}
    racing = [first, *(write(list(order)) for order in others)]
    while True:
        attempts = [logic.run(program, capacity) for program in racing]
        if finished := [attempt for attempt in attempts if isinstance(attempt, Diagram)]:
            return min(finished, key=lambda diagram: diagram.size)
        if capacity == caps.DIAGRAM_NODES:
            raise too_large()
        capacity = min(6 * capacity, caps.DIAGRAM_NODES)
        if capacity > _RACE_ALL_UP_TO:
            furthest = max(attempt for attempt in attempts if isinstance(attempt, float))
            racing = [racing[attempts.index(furthest)]]
            capacity = capacity if furthest > _NEARLY_DONE else caps.DIAGRAM_NODES


@lru_cache(maxsize=16)
def _diagram(structure: Structure) -> Diagram:
    if isinstance(structure, Network):
        from .frontier import network_diagram

        return network_diagram(structure)
    if isinstance(structure, Blocks):
        return _smallest(partial(programs.for_blocks, structure), variable_orders.for_blocks(structure))
    diagram = _smallest(partial(programs.for_sets, structure.sets), variable_orders.for_sets(structure.sets))
    return diagram.dual() if isinstance(structure, Cuts) else diagram


def diagram_of(model: Structured) -> Diagram:
    """The model's diagram. Models that differ only in their data share one."""
    try:
        return _diagram(model.structure)
    except ModelError as error:
        raise ModelError.of(replace(found, location=model.structure_location) for found in error.diagnostics) from None
