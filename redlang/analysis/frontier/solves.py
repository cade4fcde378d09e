"""Traces a frontier by one solve a point.

The solves share the tables and the solver's memo, and each starts from the best cheaper design. A coarse pass comes
first, so a curve cut short still spans its range.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...lowering.problem import Problem
from ...solving import registry
from ...solving.progress import Progress
from ...solving.request import Request
from ...solving.result import Result
from ...solving.solve import solve
from ...solving.stop import Stop
from ...solving.supervisor import clock
from .points import TIE
from .trade_off import is_hidden, traced_column

_COARSE_POINTS = 8
_SHARE_OF_TIME = 0.1


class _Answer(NamedTuple):
    """`result` answers every budget from `cost`, which is minus infinity if it has no design, up to `budget`."""

    cost: float
    budget: float
    unreliability: float
    result: Result


class Tracer:
    """Costs are whole numbers, as stored."""

    def __init__(self, problem: Problem, request: Request, stop: Stop, progress: Progress, deadline: float) -> None:
        self._problem, self._request, self._stop, self._progress = problem, request, stop, progress
        self._column, backend = traced_column(problem), registry.load(request.solver)
        self._starts_warm = backend.takes_start and backend.proves
        self._deadline = deadline
        self._answers: list[_Answer] = []
        self._points: dict[float, _Answer] = {}
        self._outdone: set[float] = set()
        self._is_exhausted = self._hides_points = False

    @property
    def points(self) -> list[Result]:
        """The points so far."""
        return [answer.result for answer in list(self._points.values()) if answer.cost not in self._outdone]

    @property
    def is_complete(self) -> bool:
        """Whether, by proof, no point is missing."""
        is_proven = all(answer.result.is_proven for answer in self._answers)
        return self._is_exhausted and is_proven and not self._hides_points

    def _within(self, budget: float) -> _Answer:
        if known := next((answer for answer in self._answers if answer.cost <= budget <= answer.budget), None):
            return known
        cheaper = [answer for answer in self._answers if answer.cost <= budget and self._starts_warm]
        start = min(cheaper, key=lambda answer: answer.unreliability).result.fillings if cheaper else None
        seconds = min(_SHARE_OF_TIME * (self._request.time_limit or 0.0), max(0.0, self._deadline - clock()))
        request, problem = replace(self._request, time_limit=seconds, start=start), self._problem
        result = solve(problem.model, request, None, self._stop, problem.with_budget(self._column, budget))
        answer = _Answer(-math.inf, budget, math.inf, result)
        if result.fillings and result.unreliability is not None:
            cost = float(problem.tables.use[problem.rows_for(result.fillings), self._column].sum())
            answer = _Answer(cost, budget, result.unreliability, result)
        self._answers.append(answer)
        return answer

    def _add(self, point: _Answer) -> None:
        """Rounding may have stored a design of the same cost as dearer. If better, it takes the point's place."""
        error, first = self._problem.scales[self._column].error, point
        while error and (rival := self._within(point.cost + error)).unreliability * (1 + TIE) < point.unreliability:
            self._outdone.add(point.cost)
            self._points[point.cost], point = point, rival
        self._points[point.cost] = point
        self._hides_points |= is_hidden(first.cost, point.cost, error)
        if error and not rival.result.is_proven and point.result.is_proven:
            self._points[point.cost] = point._replace(
                result=replace(point.result, status="feasible", bound=None, tolerance=None)
            )

    def _settle(self, budget: float) -> None:
        """Add the cheapest of the most reliable designs within the budget."""
        point = self._within(budget)
        while point.result.fillings:
            self._add(point)
            self._progress.done = len(self._points)
            if self._stop.is_set():
                return
            cheaper = self._within(point.cost - 1)
            if cheaper.unreliability > point.unreliability * (1 + TIE):
                return
            del self._points[point.cost]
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
        """Find the two ends, evenly spaced budgets, and then below each point, the widest gap first."""
        least, most = self._problem.stored_range(self._column)
        self._settle(min(most, math.floor(self._problem.limits.budget[self._column])))
        wanted, opened = most_points or math.inf, set()
        if self._points and wanted > 1:
            dearest = max(self._points)
            spaced = np.linspace(self._cheapest(least, dearest), dearest, most_points or _COARSE_POINTS)
            for budget in np.unique(np.floor(spaced[:-1])).tolist():
                if not self._stop.is_set():
                    self._settle(budget)
        while not self._stop.is_set():
            costs = sorted(self._points)
            gaps = [(cost - below, cost) for below, cost in zip([least - 1, *costs], costs) if cost not in opened]
            self._is_exhausted = not gaps
            if not gaps or len(costs) >= wanted:
                return
            opened.add(cost := max(gaps)[1])
            self._settle(cost - 1)
