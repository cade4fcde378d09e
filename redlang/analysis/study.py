"""Kim and Kim's experiment: each heuristic against the proven optimum, on random problems."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from ..language.checker import check
from ..language.designs import RESULT_SCHEMA
from ..language.source import from_text
from ..lowering.lower import lower
from ..model import ModelError
from ..solving import registry
from ..solving.contract import OPTIMALITY_GAP, BackendError
from ..solving.gather import gather
from ..solving.progress import Progress
from ..solving.request import Request, check_whole
from ..solving.solve import Job
from ..solving.stop import Stop, StoppedBy
from ..version import __version__
from .experiment import CELLS, Cell, problem_text

METHODS = ("ea", "kohda-inoue", "sa", "shi", "search")
PAPER_TOTALS = {"ea": 109, "kohda-inoue": 85, "sa": 39, "shi": 7}


class Answer(NamedTuple):
    """What one method made of one problem. `seconds` is processor time, without lowering or compiling."""

    reliability: float
    unreliability: float
    seconds: float
    units: tuple[int, ...] | None = None
    is_proven: bool = False
    failure: str | None = None


class Trial(NamedTuple):
    """One problem, its optimum, and each method's answer."""

    cell: Cell
    number: int
    source: str
    optimum: Answer
    answers: dict[str, Answer]

    def shortfall(self, method: str) -> float:
        """(R* - R) / R*, from the unreliabilities."""
        return max(0.0, self.answers[method].unreliability - self.optimum.unreliability) / self.optimum.reliability

    def is_reached_by(self, method: str) -> bool:
        """Whether the method found a design as good as the optimum."""
        return self.answers[method].unreliability <= self.optimum.unreliability * (1 + OPTIMALITY_GAP)


class Tally(NamedTuple):
    """The paper's four figures: mean and largest shortfall, optima reached, and mean seconds."""

    A: float
    M: float
    O: int  # noqa: E741
    T: float


def tally(trials: Sequence[Trial], method: str) -> Tally:
    """A method's figures over some trials."""
    shortfalls = [trial.shortfall(method) for trial in trials]
    reached = sum(trial.is_reached_by(method) for trial in trials)
    return Tally(fmean(shortfalls), max(shortfalls), reached, fmean(trial.answers[method].seconds for trial in trials))


def _trial_to_dict(trial: Trial) -> dict[str, Any]:
    by_field = {
        name: {method: getattr(answer, name) for method, answer in trial.answers.items()}
        for name in ("reliability", "unreliability", "units", "seconds")
    }
    return {
        "cell": str(trial.cell),
        "number": trial.number,
        "optimum": trial.optimum.reliability,
        "optimum_unreliability": trial.optimum.unreliability,
        "optimum_units": trial.optimum.units,
        "proven": trial.optimum.is_proven,
        **by_field,
        "source": trial.source,
    }


@dataclass(frozen=True)
class Study:
    """The trials that were finished."""

    seed: int
    methods: list[str]
    per_cell: int
    trials: list[Trial]
    stopped_by: StoppedBy

    @property
    def cells(self) -> dict[Cell, list[Trial]]:
        """The trials of each cell that has any."""
        return {cell: own for cell in CELLS if (own := [trial for trial in self.trials if trial.cell == cell])}

    @property
    def failures(self) -> list[str]:
        """What went wrong with any method, which then counts as having found nothing."""
        answers = (answer for trial in self.trials for answer in trial.answers.values())
        return list({answer.failure.partition(":")[0]: answer.failure for answer in answers if answer.failure}.values())

    @property
    def best_of_four(self) -> dict[str, int]:
        """How often each of the paper's methods was the best of them: its stand-in for an unknown optimum."""
        if not PAPER_TOTALS.keys() <= set(self.methods):
            return {}
        rivals = [
            trial._replace(
                optimum=min((trial.answers[name] for name in PAPER_TOTALS), key=lambda answer: answer.unreliability)
            )
            for trial in self.trials
        ]
        return {method: sum(trial.is_reached_by(method) for trial in rivals) for method in PAPER_TOTALS}

    def _figures(self, trials: Sequence[Trial]) -> dict[str, Any]:
        return {method: tally(trials, method)._asdict() for method in self.methods if trials}

    def to_dict(self) -> dict[str, Any]:
        """The study as JSON data."""
        return {
            "schema": RESULT_SCHEMA,
            "version": __version__,
            "seed": self.seed,
            "stopped_by": self.stopped_by,
            "problems": [_trial_to_dict(trial) for trial in self.trials],
            "cells": [
                {"cell": str(cell), "n": cell.n, "m": cell.m, "w": [cell.w, cell.w + 1], "problems": len(trials)}
                | {"methods": self._figures(trials)}
                for cell, trials in self.cells.items()
            ],
            "totals": self._figures(self.trials),
            "best_of_four": self.best_of_four,
            "notes": self.failures,
        }


def _answers(text: str, methods: Sequence[str], seed: int, stop: Stop) -> dict[str, Answer]:
    """Each method from one start, as in the paper."""
    model = check(from_text(text, "<study>"), Path(), {})
    problem, answers = lower(model), {}
    for method in methods:
        started = time.thread_time()
        try:
            limit = math.inf if method == registry.DEFAULT_SOLVER else None
            result = Job(model, Request(method, seed, limit, starts=1, workers=1)).search(stop, problem)
        except BackendError as error:
            answers[method] = Answer(0.0, 1.0, 0.0, failure=error.diagnostics[0].message)
            continue
        odds = (result.score.reliability, result.score.unreliability) if result.score else (0.0, 1.0)
        answers[method] = Answer(*odds, time.thread_time() - started, result.units, result.status == "optimal")
    return answers


@cache
def _warm_up(size: int, methods: tuple[str, ...]) -> None:
    """Compile or load all that the methods need for a structure, so that no trial is timed with it."""
    _answers(problem_text(Cell(size, 1, 1.5), 0, 0), methods, 0, Stop())


def _trial(methods: tuple[str, ...], seed: int, which: tuple[Cell, int], stop: Stop) -> Trial | None:
    cell, index = which
    _warm_up(cell.n, methods)
    text = problem_text(cell, index, seed)
    answers = _answers(text, list(dict.fromkeys([*methods, registry.DEFAULT_SOLVER])), seed, stop)
    optimum = answers[registry.DEFAULT_SOLVER]
    if optimum.failure:
        raise ModelError(optimum.failure)
    return None if stop.is_set() else Trial(cell, index + 1, text, optimum, {name: answers[name] for name in methods})


def run_study(
    solvers: Sequence[str] | None, per_cell: int, request: Request, progress: Progress | None = None
) -> Study:
    """Run the experiment, one problem a worker. Of the request it takes the seed, the workers and the scheduler."""
    check_whole("the number of problems in a cell", per_cell, 1, 10_000)
    methods = registry.listed(METHODS if solvers is None else solvers)
    problems = [(cell, index) for cell in CELLS for index in range(per_cell)]
    task = partial(_trial, tuple(methods), request.seed)
    trials, stopped_by = gather(task, problems, request.workers, request.scheduler, progress)
    return Study(request.seed, methods, per_cell, [trial for trial in trials.values() if trial], stopped_by)
