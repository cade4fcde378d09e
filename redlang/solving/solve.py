"""Solves a model: lower it, run the backend under the time limit, and check the answer."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial

from ..lowering.contents import TooLargeError
from ..lowering.lower import lower
from ..lowering.problem import Problem
from ..model import Model, ModelError
from . import registry
from .attempt import call, call_from_starts
from .board import Answer, Board
from .ceilings import under_ceilings
from .conclusion import conclude
from .contract import Outcome, Report, Settings
from .executor import Threads, open_executor
from .progress import Progress
from .questions import Inquiry, answer
from .refusals import check_taken, takes
from .request import Request
from .result import Result
from .scoring import score
from .stop import Stop
from .supervisor import clock, supervise
from .trace import Trace

__all__ = ["Job", "solve", "takes"]


def _who(capability: str) -> str:
    return ", ".join(name for name, backend in registry.working() if getattr(backend, capability))


class Job:
    """One request, checked before any work starts."""

    def __init__(self, model: Model, request: Request, progress: Progress | None = None) -> None:
        name = request.solver
        self.backend = backend = registry.load(name)
        self.starts = request.starts or (backend.default_starts if request.start is None else 1)
        self.model, self.request, self.progress = model, replace(request, starts=self.starts), progress or Progress()
        self.time_limit = backend.default_time_limit if request.time_limit is None else request.time_limit
        if self.time_limit == math.inf:
            self.time_limit = None
        self.settings = Settings(
            request.seed, None, 0, self.time_limit, registry.read_options(name, backend, request.options)
        )
        if request.start is not None and not backend.takes_start:
            raise ModelError(f"solver '{name}' takes no start", hint=f"these do: {_who('takes_start')}")
        if self.starts > 1 and not backend.multi_start:
            raise ModelError(
                f"solver '{name}' does not run from several starts", hint=f"these do: {_who('multi_start')}"
            )
        if request.scheduler is not None and self.starts == 1:
            raise ModelError("a scheduler shares out the starts of a run, and this run has one", hint="add --starts N")
        self.trace, self.board = Trace(request.trace), Board(self.progress)
        self.problem: Problem | None = None

    def _check_start(self) -> None:
        for check in score(self.model, self.request.start).broken if self.request.start else ():
            if not check.is_target:
                raise ModelError(f"the start breaks '{check.name}'", hint="a start must keep every constraint")

    @contextmanager
    def _inquiry(self, stop: Stop) -> Iterator[Inquiry]:
        """The backend with its workers, which all its questions share."""
        request, name = self.request, self.request.solver

        def settings_for(problem: Problem) -> Settings:
            rows = None if request.start is None else problem.rows_for(request.start)
            is_usable = rows is not None and (problem is self.problem or problem.fits(rows))
            return replace(self.settings, start=rows) if is_usable else self.settings

        def once(problem: Problem, report: Report) -> Outcome:
            return call(name, problem, settings_for(problem), stop, self.trace, threads, report)

        def from_starts(problem: Problem, report: Report) -> Outcome:
            settings = settings_for(problem)
            return call_from_starts(name, problem, settings, self.starts, executor, stop, self.trace, report)

        if self.starts == 1:
            with closing(Threads(request.workers)) as threads:
                yield Inquiry(once, name, self.backend.proves, stop)
        else:
            with open_executor(request.workers, request.scheduler) as executor:
                yield Inquiry(from_starts, name, self.backend.proves, stop)

    def _answer(self, inquiry: Inquiry, problem: Problem) -> Answer:
        check_taken(self.request.solver, self.backend, problem, self.settings)
        if self.model.has_choices:
            from .choices import best_choices

            start = self.board.answer(problem).settled or self.request.start
            return best_choices(problem, start, self.board, inquiry.stop)
        return Answer(problem, answer(inquiry, problem, partial(self.board.offer, problem)))

    def _with_margin(self, inquiry: Inquiry, problem: Problem, bound: float | None) -> Result:
        """The best design missed a limit by less than rounding. A margin keeps it out, but perhaps the optimum too."""
        outcome = answer(inquiry, problem.with_margin(), lambda _: None)
        note = "A design misses a limit by less than rounding error, so the search kept a margin and proves nothing."
        return conclude(Answer(problem, replace(outcome, proven=False, bound=bound, notes=(note,))), self.request)

    def search(self, stop: Stop, problem: Problem | None = None) -> Result:
        """Solve in this thread. `problem` is the model's, if it is already lowered."""
        self.progress.activity = self.request.solver
        try:
            self.problem = problem = problem or lower(self.model, stop.flag)
        except TooLargeError:
            if stop.is_set():
                return self.salvage()
            raise
        if problem.contradiction is not None:
            note = f"{problem.contradiction[0].upper()}{problem.contradiction[1:]}."
            return Result(self.model, "infeasible", request=self.request, notes=(note,))
        self._check_start()
        with self._inquiry(stop) as inquiry:
            found = under_ceilings(problem, partial(self._answer, inquiry), stop)
            result = conclude(found, self.request)
            if result.status == "infeasible" and result.fillings:
                result = self._with_margin(inquiry, found.problem, result.bound)
        return _without_broken_design(result)

    def salvage(self) -> Result:
        """The best that was reported by a search that did not return."""
        if self.problem is None:
            return Result(self.model, "unknown", request=self.request)
        return _without_broken_design(conclude(self.board.answer(self.problem), self.request))


def _without_broken_design(result: Result) -> Result:
    if result.status == "infeasible" and result.fillings:
        return replace(result, status="unknown", fillings=None, score=None)
    return result


def solve(
    model: Model,
    request: Request,
    progress: Progress | None = None,
    parent: Stop | None = None,
    problem: Problem | None = None,
) -> Result:
    """The model's result. It ends early at the time limit, on Ctrl-C, or when `parent` is set."""
    job, stop, started = Job(model, request, progress), Stop(), clock()
    result = supervise(lambda: job.search(stop, problem), stop, job.time_limit, parent) or job.salvage()
    notes = list(result.notes)
    stopped_by = "finished" if stop.reason == "time_limit" and result.is_proven else stop.reason
    if stopped_by == "time_limit" and request.time_limit is None:
        notes.append(
            f"Stopped at the default of {job.time_limit:g} s. Ask for more with --time-limit SECONDS, or 'inf'."
        )
    if job.trace.is_cut_short:
        notes.append(f"The trace keeps only the first {len(job.trace.moves):,} moves.")
    trace = list(job.trace.moves) if request.trace else None
    return replace(result, stopped_by=stopped_by, seconds=clock() - started, trace=trace, notes=tuple(notes))
