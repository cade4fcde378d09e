"""The trade-off between reliability and one resource."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...lowering.problem import Problem
from ...model import Model
from ...model.arithmetic import plain
from ...model.display import Displayable
from ...solving import registry
from ...solving.progress import Progress
from ...solving.questions.asking import FOLDING_SOLVERS
from ...solving.request import Request, check_whole
from ...solving.result import Result, heading_of
from ...solving.solve import solve
from ...solving.stop import Stop, StoppedBy
from ...solving.supervisor import clock, supervise
from .folding import folded_points
from .points import spread, undominated
from .solves import Tracer
from .trade_off import cheap_end, end_of, lowered, traced_column

DEFAULT_SECONDS = 60.0
_GRID_POINTS = 10
# Folding gives all points or none, so it leaves some of the time to solves, which give a few at once.
_FOLDING_SHARE = 0.6


@dataclass(frozen=True, repr=False)
class Frontier(Displayable):
    """`points`, cheapest first. One is "optimal" if no design that uses no more of `over` is more reliable.

    `is_complete` says that, by proof, no point up to `end` is missing. Figures that agree to 1e-9 count as equal.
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


class _Survey:
    """Gathers points, in such a way that those found so far can be read at any time."""

    def __init__(self, over: str, most_points: int | None, request: Request, stop: Stop, progress: Progress) -> None:
        self._over, self._most_points, self._request, self._stop = over, most_points, request, stop
        self._progress, self._deadline = progress, clock() + (request.time_limit or 0.0)
        self._found: list[Result] = []
        self._tracers: list[Tracer] = []
        self._is_in_order = self.is_complete = False

    def points(self) -> list[Result]:
        """The points so far, cheapest first."""
        if self._is_in_order:
            return self._found
        points = undominated([*self._found, *(point for each in self._tracers for point in each.points)], self._over)
        costs = np.array([float(point.resources[self._over]) for point in points])
        self.is_complete &= len(points) <= (self._most_points or len(points))
        return [points[place] for place in spread(costs, self._most_points)]

    def _trace_band(self, problem: Problem, is_only: bool) -> bool:
        """Add the points of one set of tables; whether none is missing."""
        request, own = self._request, Stop()
        if request.solver in FOLDING_SOLVERS:
            seconds = _FOLDING_SHARE * (self._deadline - clock())
            folded = supervise(
                lambda: folded_points(problem, self._over, self._most_points, request, own), own, seconds, self._stop
            )
            if folded is not None:
                self._found += folded[0]
                self._is_in_order = is_only
                return folded[1]
        self._tracers.append(tracer := Tracer(problem, request, self._stop, self._progress, self._deadline))
        tracer.trace(self._most_points)
        return tracer.is_complete

    def trace(self, model: Model, problem: Problem, end: Fraction) -> None:
        """Where rounding blurs the cheap designs, they are traced again on tables that end sooner, and so are finer."""
        is_complete = is_first = True
        while not self._stop.is_set():
            blurred = cheap_end(problem)
            is_complete &= self._trace_band(problem, is_first and blurred is None)
            if blurred is None:
                self.is_complete = is_complete
                return
            if 2 * blurred > end:
                self.is_complete = is_complete and all(
                    abs(point.resources[self._over]) > blurred for point in self.points()
                )
                return
            problem, end, is_first = lowered(model, self._over, blurred), blurred, False

    def trace_grid(self, model: Model, problem: Problem, end: Fraction) -> None:
        """With a continuous choice every budget has a point of its own, so evenly spaced budgets stand for all."""
        column, count = traced_column(problem), self._most_points or _GRID_POINTS
        least = Fraction(problem.stored_range(column)[0]) / problem.scales[column].factor
        for left in range(count, 0, -1):
            if self._stop.is_set():
                return
            budget = least + (end - least) * Fraction(left, count)
            own = lowered(model, self._over, end if left == count else min(end, Fraction(f"{float(budget):.6g}")))
            request = replace(self._request, time_limit=max(0.0, self._deadline - clock()) / left)
            result = solve(own.model, request, None, self._stop, own)
            if result.status == "infeasible":
                self.is_complete = left == count
                return
            self._found += [result] * bool(result.fillings)
            self._progress.done = len(self._found)


def trace_frontier(
    model: Model,
    over: str,
    to: float | None,
    most_points: int | None,
    request: Request,
    progress: Progress | None = None,
) -> Frontier:
    """The frontier. The request's time limit is for all of it. Raises `ModelError` if it has no resource or no end."""
    check_whole("the number of points", 1 if most_points is None else most_points, 1, 10**6)
    if request.time_limit is None:
        request = replace(request, time_limit=DEFAULT_SECONDS)
    registry.read_options(request.solver, registry.load(request.solver), request.options)
    started, stop, end = clock(), Stop(), end_of(model, over, to)
    problem, survey = lowered(model, over, end), _Survey(over, most_points, request, stop, progress or Progress())
    trace = survey.trace_grid if model.has_choices else survey.trace
    supervise(lambda: trace(model, problem, end), stop, request.time_limit)
    points = survey.points()
    stopped_by = "finished" if survey.is_complete else stop.reason
    return Frontier(model, request, over, end, most_points, points, survey.is_complete, stopped_by, clock() - started)
