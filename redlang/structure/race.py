"""Builds a diagram in several variable orders by turns. Which order suits a structure cannot be told beforehand."""

from collections.abc import Callable, Iterable
from itertools import islice

from ..model import caps
from .diagram import Diagram, too_large
from .logic import Construction, Program
from .variable_orders import Orders

_GOOD_NODES_PER_LEVEL = 3
_FIRST_WORK = 2_000
_WORK_PER_STEP = 4
_LONGER = 1.3
# In operations on nodes, for each order: when more orders join, when only the leader goes on, and when it gives up.
_HARD_WORK = 400_000
_RACE_WORK = 1_500_000
_MOST_WORK = 5 * caps.DIAGRAM_NODES
# The last steps are by far the dearest, so a leader that fills the store this early has no hope.
_HOPEFUL_PROGRESS = 0.5
# Once the race is costly, the first to finish wins, and an order this far behind in its share of the steps drops out.
_COSTLY_WORK, _MOST_LAG = 50_000, 0.15


def _finishers(racing: list[Construction], work: int) -> list[Construction]:
    finishers = (construction for construction in racing if construction.advance(work))
    return list(islice(finishers, 1 if work > _COSTLY_WORK else None))


def _finished_alone(leader: Construction) -> Diagram:
    if leader.advance(caps.DIAGRAM_NODES) or (leader.progress > _HOPEFUL_PROGRESS and leader.advance(_MOST_WORK)):
        return leader.diagram()
    raise too_large()


def smallest(write: Callable[[list[int]], Program], orders: Orders) -> Diagram:
    """The smallest diagram among the first to be finished. `write` gives the program for an order.

    Raises:
        ModelError: If none can be finished within the limit on nodes.
    """
    program = write(next(orders.usual))
    racing, tried = [Construction(program)], {tuple(program.order)}

    def enter(more: Iterable[list[int]]) -> None:
        fresh = [order for order in dict.fromkeys(map(tuple, more)) if order not in tried]
        tried.update(fresh)
        racing.extend(Construction(write(list(order))) for order in fresh)

    work = _FIRST_WORK + _WORK_PER_STEP * len(program.steps)
    is_small = racing[0].advance(work)
    if is_small and (diagram := racing[0].diagram()).size <= 1 + _GOOD_NODES_PER_LEVEL * len(program.order):
        return diagram
    enter(orders.usual)
    if is_small:
        enter(orders.for_small)
    while not (finished := _finishers(racing, work)):
        racing.sort(key=lambda construction: -construction.progress)
        leader = racing[0]
        if work > _RACE_WORK:
            racing.clear()
            return _finished_alone(leader)
        if work > _COSTLY_WORK:
            racing[:] = [construction for construction in racing if construction.progress > leader.progress - _MOST_LAG]
        work = int(work * _LONGER)
        if work > _HARD_WORK:
            enter(orders.for_hard)
    return min((construction.diagram() for construction in finished), key=lambda diagram: diagram.size)
