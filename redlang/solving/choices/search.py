"""The order in which the branch and bound takes its nodes, and what it may claim at any time."""

import math
from dataclasses import replace

import numpy as np

from ...lowering.problem import Problem
from ...model import Design
from ..board import Answer, Board
from ..contract import Outcome
from ..stop import Stop
from .cells import Space
from .incumbent import TOLERANCE, Incumbent
from .nodes import Explorer, Node
from .relaxation import Relaxation

_MOST_WAITING_CELLS = 2_000_000


def _next_place(pending: list[Node], has_design: bool) -> int:
    """Dive until there is a design, then take the lowest bound first while memory allows."""
    if not has_design or sum(node.cells.fails.size for node in pending) > _MOST_WAITING_CELLS:
        return -1
    return min(reversed(range(len(pending))), key=lambda place: pending[place].bound)


def best_choices(problem: Problem, start: Design | None, board: Board, stop: Stop) -> Answer:
    """The best design with its values, proven to `TOLERANCE` unless `stop` is set first."""
    space = Space(problem)
    relaxation, incumbent, cells = Relaxation(space), Incumbent(space, board, stop), space.all_cells()
    explorer = Explorer(space, relaxation, incumbent, stop)
    if start is not None:
        incumbent.offer_design(problem.rows_for(start), start)
    centre = relaxation.risk.reference(cells, 1 / np.bincount(cells.owner)[cells.owner])
    pending = [Node(-math.inf, cells, (relaxation.risk.cut_at(centre),), centre)]

    def outcome() -> Outcome:
        bound = min([explorer.given_up, *(node.bound for node in pending)])
        least = min(relaxation.value(bound), incumbent.value)
        proven, stated = bound >= explorer.level(TOLERANCE), least if math.isfinite(least) else None
        return Outcome(incumbent.answer.outcome.rows, proven, stated, incumbent.evaluations, TOLERANCE)

    while pending and not stop.is_set():
        pending += explorer.explore(pending.pop(_next_place(pending, incumbent.value < math.inf)))
        board.offer(problem, replace(outcome(), rows=None))
    return incumbent.answer._replace(outcome=outcome())
