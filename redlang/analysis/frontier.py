"""The trade-off between reliability and one resource.

The model is lowered once. Each point is then a solve under a smaller budget, which shares the tables and the solver's
memo and starts from the best cheaper design. A coarse pass comes first, so a curve cut short still spans its range.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..lowering.problem import Problem
from ..model import Model
from ..model.arithmetic import plain
from ..model.display import Displayable
from ..solving import registry
from ..solving.progress import Progress
from ..solving.request import Request, check_whole
from ..solving.result import Result, heading_of
from ..solving.solve import solve
from ..solving.stop import Stop, StoppedBy
from ..solving.supervisor import clock, supervise
from .trade_off import trade_off

DEFAULT_SECONDS = 60.0
_COARSE_POINTS = 8
_SHARE_OF_TIME = 0.1
_TIE = 1e-13


@dataclass(frozen=True, repr=False)
class Frontier(Displayable):
    """`points`, cheapest first. One is "optimal" if no design that uses no more of `over` is more reliable.

    `is_complete` says that, by proof, no point up to `end` is missing.
    """

    model: Model
    request: Request
    over: str
    end: Fraction
    most_points: int | None
    points: list[Result]
    is_complete: bool
    stopped_by: StoppedBy
    seconds: float

    def __repr__(self) -> str:
        return f"<Frontier over {self.over}: {len(self.points)} points>"

    def to_dict(self) -> dict[str, Any]:
        """The frontier as JSON data."""
        return heading_of(self.model) | {
            "over": self.over,
            "to": plain(self.end),
            "complete": self.is_complete,
            "stopped_by": self.stopped_by,
            "seconds": self.seconds,
            "points": [point.to_dict() for point in self.points],
        }


class _Answer(NamedTuple):
    """`result` answers every budget from `cost`, which is minus infinity if it has no design, up to `budget`."""

    cost: float
    budget: float
    unreliability: float
    result: Result


class _Tracer:
    """Costs are whole numbers, as stored."""

    def __init__(self, problem: Problem, request: Request, stop: Stop, progress: Progress) -> None:
        self._problem, self._request, self._stop, self._progress = problem, request, stop, progress
        self._column, backend = problem.limits.linear - 1, registry.load(request.solver)
        self._starts_warm = backend.takes_start and backend.proves
        self._deadline = clock() + (request.time_limit or 0.0)
        self.answers: list[_Answer] = []
        self.points: dict[float, _Answer] = {}
        self.is_exhausted = False

    def _within(self, budget: float) -> _Answer:
        if known := next((answer for answer in self.answers if answer.cost <= budget <= answer.budget), None):
            return known
        cheaper = [answer for answer in self.answers if answer.cost <= budget and self._starts_warm]
        start = min(cheaper, key=lambda answer: answer.unreliability).result.fillings if cheaper else None
        seconds = min(_SHARE_OF_TIME * (self._request.time_limit or 0.0), max(0.0, self._deadline - clock()))
        request, problem = replace(self._request, time_limit=seconds, start=start), self._problem
        result = solve(problem.model, request, None, self._stop, problem.with_budget(self._column, budget))
        answer = _Answer(-math.inf, budget, math.inf, result)
        if result.fillings and result.unreliability is not None:
            cost = float(problem.tables.use[problem.rows_for(result.fillings), self._column].sum())
            answer = _Answer(cost, budget, result.unreliability, result)
        self.answers.append(answer)
        return answer

    def _settle(self, budget: float) -> None:
        """Add the cheapest of the most reliable designs within the budget."""
        point = self._within(budget)
        while point.result.fillings:
            self.points[point.cost] = point
            self._progress.done = len(self.points)
            if self._stop.is_set():
                return
            cheaper = self._within(point.cost - 1)
            if cheaper.unreliability > point.unreliability * (1 + _TIE):
                return
            del self.points[point.cost]
            point = cheaper

    def _cheapest(self, least: float, most: float) -> float:
        """The least budget within which a design is found. Other limits may put it above the tables' least."""
        if self._within(least).result.fillings:
            return least
        while least < most and not self._stop.is_set():
            found = self._within(middle := (least + most) // 2)
            least, most = (least, found.cost) if found.result.fillings else (middle + 1, most)
        return most

    def trace(self, most_points: int | None) -> None:
        """Fill `points`: the two ends, evenly spaced budgets, and then below each point, the widest gap first."""
        least, most = self._problem.stored_range(self._column)
        self._settle(min(most, math.floor(self._problem.limits.budget[self._column])))
        wanted, opened = most_points or math.inf, set()
        if self.points and wanted > 1:
            dearest = max(self.points)
            spaced = np.linspace(self._cheapest(least, dearest), dearest, most_points or _COARSE_POINTS)
            for budget in np.unique(np.floor(spaced[:-1])).tolist():
                if not self._stop.is_set():
                    self._settle(budget)
        while not self._stop.is_set():
            costs = sorted(self.points)
            gaps = [(cost - below, cost) for below, cost in zip([least - 1, *costs], costs) if cost not in opened]
            self.is_exhausted = not gaps
            if not gaps or len(costs) >= wanted:
                return
            opened.add(cost := max(gaps)[1])
            self._settle(cost - 1)


def _undominated(points: list[Result], over: str) -> list[Result]:
    kept: list[Result] = []
    for point in sorted(points, key=lambda point: (point.score and point.score.resources[over], point.unreliability)):
        if not kept or (point.unreliability or 0.0) * (1 + _TIE) < (kept[-1].unreliability or 0.0):
            kept.append(point)
    return kept


def trace_frontier(
    model: Model,
    over: str,
    to: float | None,
    most_points: int | None,
    request: Request,
    progress: Progress | None = None,
) -> Frontier:
    """The frontier. The request's time limit is for all of it, and no one point takes more than a tenth."""
    check_whole("the number of points", 1 if most_points is None else most_points, 1, 10**6)
    if request.time_limit is None:
        request = replace(request, time_limit=DEFAULT_SECONDS)
    started, stop = clock(), Stop()
    problem, end = trade_off(model, over, to)
    tracer = _Tracer(problem, request, stop, progress or Progress())
    supervise(lambda: tracer.trace(most_points), stop, request.time_limit)
    points = _undominated([answer.result for answer in list(tracer.points.values())], over)
    is_complete = tracer.is_exhausted and all(answer.result.is_proven for answer in tracer.answers)
    stopped_by = "finished" if is_complete else stop.reason
    return Frontier(model, request, over, end, most_points, points, is_complete, stopped_by, clock() - started)
