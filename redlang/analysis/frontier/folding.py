"""The whole frontier of a nested diagram under one budget, from one fold of its modules."""

import math
from contextlib import closing
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...lowering.modules import Curve, cost_curve
from ...lowering.problem import Problem
from ...model import Constraint, Design
from ...runtime.arrays import Ints
from ...solving.board import Answer
from ...solving.conclusion import conclude
from ...solving.contract import OPTIMALITY_GAP, Outcome
from ...solving.executor import Threads
from ...solving.request import Request
from ...solving.result import Result
from ...solving.scoring import UNDERFLOW, Score, check_constraint, score, totals_of
from ...solving.stop import Stop
from .points import improving, spread
from .trade_off import is_hidden, traced_column

_ALL_SCORED_CELLS = 5000
_SPOT_CHECKS = 4
# Near underflow, designs can no longer be told apart, so the curve ends there.
_SMALLEST = 1e10 * UNDERFLOW
_BATCH_CELLS = 2_000_000


class _Designs:
    """Works out the rows of the chosen points of a curve, a batch at a time."""

    def __init__(self, problem: Problem, curve: Curve, points: Ints, over: str) -> None:
        self.problem, self.curve, self.points, self.over = problem, curve, points, over
        self._batch: tuple[int, Ints] | None = None

    def rows(self, index: int) -> Ints:
        batch, size = self._batch, 1 + _BATCH_CELLS // self.problem.size
        if batch is None or batch[0] != index // size:
            batch = self._batch = index // size, self.curve.rows(self.points[index - index % size :][:size])
        return batch[1][index % size]


class _Point(Result):
    """A result whose design is worked out when it is first asked for. All of a long curve's would not fit in memory."""

    _designs: _Designs
    _index: int

    @classmethod
    def at(cls, designs: _Designs, index: int, request: Request) -> "_Point":
        point, fails = object.__new__(cls), float(designs.curve.fails[designs.points[index]])
        claims = {"status": "optimal", "bound": fails, "tolerance": OPTIMALITY_GAP}
        vars(point).update(claims, model=designs.problem.model, request=request, _designs=designs, _index=index)
        return point

    @cached_property
    def fillings(self) -> Design:
        return self._designs.problem.design(self._designs.rows(self._index))

    @property
    def _exact_totals(self) -> dict[str, Fraction]:
        designs = self._designs
        scale = designs.problem.scales[traced_column(designs.problem)]
        if scale.error or len(self.model.resources) > 1:
            return totals_of(self.model, self.fillings)
        return {designs.over: Fraction(designs.curve.cost[designs.points[self._index]]) / scale.factor}

    @cached_property
    def score(self) -> Score:
        model, curve, point = self.model, self._designs.curve, self._designs.points[self._index]
        budget, *others = model.limits
        if others or not isinstance(budget, Constraint):
            return score(model, self.fillings)
        totals, fails = self._exact_totals, float(curve.fails[point])
        checks = [check_constraint(model, budget, (), totals)]
        return Score(float(curve.works[point]), fails, totals, checks, Fraction(fails))

    @property
    def unreliability(self) -> float | None:
        return self.bound


def _agree(point: Result, scored: Result, over: str) -> bool:
    """Whether scoring the design from the model gives what the fold does."""
    is_close = math.isclose(point.unreliability or 0.0, scored.unreliability or 0.0, rel_tol=OPTIMALITY_GAP / 10)
    return scored.status == "optimal" and is_close and point.resources[over] == scored.resources[over]


def folded_points(
    problem: Problem, over: str, most_points: int | None, request: Request, stop: Stop
) -> tuple[list[Result], bool] | None:
    """The points, cheapest first, and whether they are all; None if the problem does not fold.

    Every point of a short curve is scored from the model. Of a long one, a few are, as a check.
    """
    with closing(Threads(request.workers)) as workers:
        curve = cost_curve(problem, stop.flag, workers.map)
    if curve is None:
        return None
    is_lost = np.logical_or.accumulate((curve.fails > 0) & (curve.fails < _SMALLEST))
    points = np.flatnonzero((curve.fails <= problem.target) & ~is_lost)
    points = points[improving(curve.fails[points].tolist())]
    is_whole = not is_lost.any()
    if error := problem.scales[traced_column(problem)].error:
        # Rounding may have stored a design of the same cost as dearer. It is better, so it takes the point's place.
        costs = curve.cost[points]
        points = points[np.diff(costs, append=np.inf) > error]
        kept = curve.cost[points]
        is_whole &= not is_hidden(costs, kept[np.searchsorted(kept, costs)], error)
    chosen = points[spread(curve.cost[points], most_points)]
    designs, is_short = _Designs(problem, curve, chosen, over), len(chosen) * problem.size <= _ALL_SCORED_CELLS
    found: list[Result] = [_Point.at(designs, index, request) for index in range(len(chosen))]
    checked = spread(curve.cost[chosen], None if is_short else _SPOT_CHECKS)
    for index, rows in zip(checked, curve.rows(chosen[checked])):
        scored = conclude(Answer(problem, Outcome(rows, proven=True)), request)
        if stop.is_set() or not _agree(found[index], scored, over):
            return None
        found[index] = scored
    return found, len(chosen) == len(points) and is_whole
