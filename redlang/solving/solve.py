"""Solves a model: lower it, run the backend under the time limit, and check the answer."""

import math
from contextlib import closing
from dataclasses import replace

from ..lowering.lower import lower
from ..lowering.problem import Problem
from ..model import Model, ModelError
from . import registry
from .attempt import Board, blamed_on, call, call_from_starts
from .conclusion import conclude
from .contract import Backend, BackendError, Outcome, Settings
from .executor import Threads, open_executor
from .progress import Progress
from .request import Request
from .result import Result
from .scoring import score
from .stop import Stop
from .supervisor import clock, supervise
from .trace import Trace


def _who(capability: str) -> str:
    return ", ".join(name for name, backend in registry.working() if getattr(backend, capability))


def takes(name: str, backend: Backend, problem: Problem) -> bool:
    """Whether the backend takes the problem with its default options."""
    try:
        with blamed_on(name):
            return backend.refusal(problem, Settings(options=registry.read_options(name, backend, {}))) is None
    except ModelError:
        return False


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

    def _check_taken(self, problem: Problem) -> None:
        name = self.request.solver
        with blamed_on(name):
            reason = self.backend.refusal(problem, self.settings)
        if reason is not None:
            # A heuristic that picks its models is not asked: its answer may take seconds, and is not needed.
            others = [
                other
                for other, backend in registry.working()
                if other != name
                and (type(backend).refusal is Backend.refusal or (backend.proves and takes(other, backend, problem)))
            ]
            hint = f"these solvers take it: {', '.join(others)}"
            raise BackendError(f"solver '{name}' cannot take this model: {reason}", self.model.location, hint)

    def _start_rows(self, problem: Problem) -> Settings:
        if self.request.start is None:
            return self.settings
        for check in score(self.model, self.request.start).broken:
            if not check.is_target:
                raise ModelError(f"the start breaks '{check.name}'", hint="a start must keep every constraint")
        return replace(self.settings, start=problem.rows_for(self.request.start))

    def _outcome(self, problem: Problem, settings: Settings, stop: Stop) -> Outcome:
        request = self.request
        if self.starts == 1:
            with closing(Threads(request.workers)) as workers:
                return call(request.solver, problem, settings, stop, self.trace, workers, self.board)
        with open_executor(request.workers, request.scheduler) as executor:
            return call_from_starts(
                request.solver, problem, settings, self.starts, executor, stop, self.trace, self.board
            )

    def search(self, stop: Stop, problem: Problem | None = None) -> Result:
        """Solve in this thread. `problem` is the model's, if it is already lowered."""
        self.progress.activity = self.request.solver
        self.problem = problem = problem or lower(self.model, stop.flag)
        if problem.contradiction is not None:
            note = f"{problem.contradiction[0].upper()}{problem.contradiction[1:]}."
            return Result(self.model, "infeasible", request=self.request, notes=(note,))
        self._check_taken(problem)
        settings = self._start_rows(problem)
        result = conclude(problem, self.request, self._outcome(problem, settings, stop))
        if result.status == "infeasible" and result.fillings:
            # The design missed a limit by less than rounding. A margin keeps it out, but may keep out the optimum too.
            retry = self._outcome(problem.with_margin(), replace(settings, start=None), stop)
            note = (
                "A design misses a limit by less than rounding error, so the search kept a margin and proves nothing."
            )
            result = conclude(problem, self.request, replace(retry, proven=False, bound=result.bound, notes=(note,)))
        return _without_broken_design(result)

    def salvage(self) -> Result:
        """The best that was reported by a search that did not return."""
        if self.problem is None:
            return Result(self.model, "unknown", request=self.request)
        return _without_broken_design(conclude(self.problem, self.request, self.board.outcome))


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
