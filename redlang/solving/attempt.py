"""Calls a backend on a problem, and distrusts what comes back."""

import math
import operator
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from ..lowering.problem import Problem
from ..model import ModelError
from . import registry
from .contract import OPTIMALITY_GAP, Backend, BackendError, Outcome, Report, Run, Settings
from .executor import Executor, Threads
from .stop import Stop
from .trace import Trace, capacity_for

_MOST_BATCHES = 200


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Turn whatever a backend raises into an error that names it."""
    try:
        yield
    except ModelError:
        raise
    except (Exception, SystemExit) as error:
        raise BackendError(f"solver '{name}' failed: {type(error).__name__}: {error}") from error


def checked(name: str, backend: Backend, problem: Problem, outcome: object) -> Outcome:
    """The outcome with its rows as an array, and without claims that the backend is not entitled to."""
    if not isinstance(outcome, Outcome):
        raise BackendError(f"solver '{name}' returned {type(outcome).__name__}, not an Outcome")
    rows = outcome.rows
    if rows is not None:
        rows, first = np.array([operator.index(row) for row in rows], np.int64), problem.tables.first
        if len(rows) != problem.size or (rows < first[:-1]).any() or (rows >= first[1:]).any():
            raise BackendError(f"solver '{name}' returned rows that are not one of each subsystem's table")
    has_bound = backend.proves and outcome.bound is not None and math.isfinite(outcome.bound)
    return Outcome(
        rows=rows,
        proven=bool(outcome.proven and backend.proves),
        bound=float(outcome.bound or 0.0) if has_bound else None,
        evaluations=int(outcome.evaluations),
        tolerance=max(OPTIMALITY_GAP, float(outcome.tolerance)),
        notes=tuple(map(str, outcome.notes)),
    )


def call(
    name: str, problem: Problem, settings: Settings, stop: Stop, trace: Trace, workers: Threads, report: Report
) -> Outcome:
    """One call of the named backend."""
    backend = registry.load(name)
    run = Run(settings, stop, trace, workers, lambda outcome: report(checked(name, backend, problem, outcome)))
    with blamed_on(name):
        return checked(name, backend, problem, backend.solve(problem, run))


def best_of(problem: Problem, outcomes: list[Outcome]) -> Outcome:
    """The earliest of the best outcomes, with the evaluations of all. An infeasible design is kept, to be refused."""

    def rank(outcome: Outcome) -> tuple[float, ...]:
        if outcome.rows is None:
            return (2,)
        return (1, *problem.objective(outcome.rows)) if problem.is_feasible(outcome.rows) else (0,)

    return replace(min(outcomes, key=rank), evaluations=sum(outcome.evaluations for outcome in outcomes))


def _batch(
    name: str, problem: Problem, settings: Settings, traced: bool, starts: range, stop: Stop
) -> tuple[Outcome, Trace]:
    outcomes, trace = [], Trace(traced)
    for index in starts:
        own = replace(settings, start_index=index, start=None if index else settings.start)
        outcomes.append(call(name, problem, own, stop, trace, Threads(1), lambda _: None))
        if stop.is_set():
            break
    return best_of(problem, outcomes), trace


def call_from_starts(
    name: str,
    problem: Problem,
    settings: Settings,
    starts: int,
    executor: Executor,
    stop: Stop,
    trace: Trace,
    report: Report,
) -> Outcome:
    """The best of several starts, shared among the executor's workers in batches that do not depend on their number."""
    size = -(-starts // _MOST_BATCHES)
    batches = [range(first, min(first + size, starts)) for first in range(0, starts, size)]
    answers = {}
    for index, answer in executor.each(partial(_batch, name, problem, settings, trace.enabled), batches, stop):
        answers[index] = answer
        report(answer[0])
    ordered = [answers[index] for index in sorted(answers)]
    moves = [move for _, own in ordered for move in own.moves]
    room = max(0, capacity_for(problem) - len(trace.moves))
    trace.moves += moves[:room]
    trace.is_cut_short |= len(moves) > room or any(own.is_cut_short for _, own in ordered)
    return best_of(problem, [outcome for outcome, _ in ordered] or [Outcome(None)])
