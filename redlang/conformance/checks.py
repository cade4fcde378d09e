"""Each check yields what a backend does wrong. The right answers come from trying every design."""

import itertools
import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..api import loads
from ..lowering.lower import lower
from ..lowering.problem import Problem
from ..model import ModelError
from ..solving import registry
from ..solving.contract import OPTIMALITY_GAP
from ..solving.request import Request
from ..solving.result import Result
from ..solving.solve import Job, solve, takes
from ..solving.stop import Stop
from ..solving.supervisor import supervise
from .cases import LARGE, SMALL

_SECONDS = 20.0
_STOP_AFTER = 0.5


def _optimum(problem: Problem) -> tuple[float, list[int]] | None:
    designs = itertools.product(*map(problem.rows_of, range(problem.size)))
    best = min(filter(problem.is_feasible, designs), key=problem.objective, default=None)
    return None if best is None else (problem.value(best), list(best))


def _false_claims(result: Result, optimum: float | None) -> Iterator[str]:
    least, tolerance = math.inf if optimum is None else optimum, result.tolerance or OPTIMALITY_GAP
    if result.status == "infeasible" and optimum is not None:
        yield "says infeasible, but a design exists"
    if result.status == "optimal" and (result.objective or 0.0) * (1 - tolerance) > least:
        yield f"calls {result.objective} optimal, but {optimum} can be had"
    if result.bound is not None and result.bound * (1 - tolerance) > least:
        yield f"gives the bound {result.bound}, but {optimum} can be had"


def _on_small_model(name: str, text: str) -> Iterator[str]:
    backend, model = registry.load(name), loads(text)
    problem, request = lower(model), Request(name, seed=1, time_limit=_SECONDS, trace=True)
    if not problem.contradiction and not takes(name, backend, problem):
        return
    arrays = [*problem.tables, problem.limits.budget, *(problem.scenarios or ())]
    optimum, before = _optimum(problem), [array.copy() for array in arrays]
    result = solve(model, request, problem=problem)
    yield from _false_claims(result, optimum and optimum[0])
    if not all(map(np.array_equal, arrays, before)):
        yield "changes the problem that it is given"
    if text == SMALL["no choice"] and not result.fillings:
        yield "does not find the only design"
    try:
        json.dumps(result.to_dict(), allow_nan=False)
    except (TypeError, ValueError):
        yield "writes a trace that is not JSON"
    if (
        result.stopped_by == "finished"
        and solve(model, replace(request, workers=1, trace=False)).design != result.design
    ):
        yield "gives two designs for one seed"
    if backend.takes_start and optimum:
        kept = solve(model, replace(request, start=problem.design(optimum[1]))).objective
        if kept is None or kept > optimum[0] * (1 + OPTIMALITY_GAP):
            yield "returns a worse design than its start"


def _when_stopped(name: str) -> Iterator[str]:
    model, stop = loads(LARGE), Stop()
    problem = lower(model)
    if takes(name, registry.load(name), problem):
        job = Job(model, Request(name, time_limit=math.inf))
        if supervise(lambda: job.search(stop, problem), stop, _STOP_AFTER) is None:
            yield "does not return within a second of the stop signal"


def failures(name: str) -> list[str]:
    """All that the installed backend of this name does wrong; nothing if it conforms."""
    checks: dict[str, Callable[[], Iterator[str]]] = {
        case: partial(_on_small_model, name, text) for case, text in SMALL.items()
    }
    checks["a large network"] = partial(_when_stopped, name)
    try:
        backend = registry.load(name)
    except ModelError as error:
        return [str(error.args[0])]
    found = [] if backend.summary else ["it has no summary"]
    for case, check in checks.items():
        try:
            found += (f"with {case}, it {fault}" for fault in check())
        except ModelError as error:
            found.append(f"with {case}, {error.args[0]}")
    return found
