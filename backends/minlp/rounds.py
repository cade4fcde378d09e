"""Solves the MINLP until its answer can be trusted: rescaled as designs improve, and with near misses ruled out."""

import math
import time

from redlang.plugin import Outcome, Problem, Run
from redlang.runtime.arrays import Ints
from redlang.solving.scoring import UNDERFLOW
from redlang.structure.products import Term

from .engines import SCIP, Answer, other_solver, solve_with, solve_with_scip, write_nl
from .formulation import Formulation

TOLERANCE = 1e-6
# Once a design is this share of the reference, the solver's tolerance is too coarse for it.
_RESCALE_AT = 0.01
_MOST_NEAR_MISSES = 200


class Rounds:
    """One solve. `_bound` is on the model's own objective."""

    def __init__(self, problem: Problem, terms: list[Term] | None, run: Run) -> None:
        self._problem, self._terms, self._run = problem.within_ceiling(), terms, run
        name, self._path = run.settings.options["solver"], run.settings.options["write"]
        self._other = None if name == SCIP else other_solver(name)
        self._deadline = time.monotonic() + (math.inf if run.settings.time_limit is None else run.settings.time_limit)
        self._best: Ints | None = None
        self._bound: float | None = None
        self._near_misses: list[Ints] = []
        self._nodes = 0

    def _outcome(self, proven: bool = False) -> Outcome:
        notes = ["Only SCIP's answers count as proofs, so none is claimed."] * (self._other is not None)
        return Outcome(self._best, proven, self._bound, self._nodes, TOLERANCE, tuple(notes))

    def _offer(self, rows: Ints | None) -> bool:
        """Keep the design if it is the best yet; False if it does not really keep the limits."""
        if rows is None or not self._problem.is_feasible(rows):
            return rows is None
        if self._best is None or self._problem.objective(rows) < self._problem.objective(self._best):
            self._best = rows
            self._run.trace.add("improve", self._problem, rows)
            self._run.report(self._outcome())
        return True

    def _ask(self, formulation: Formulation, enough: float | None) -> Answer:
        """The solver's answer, once it offers no design that misses a limit within the solver's tolerance."""
        for rows in self._near_misses:
            formulation.exclude(rows)
        if self._path is not None:
            write_nl(formulation, self._path)
            self._path = None
        while True:
            if self._other is None:
                answer = solve_with_scip(formulation, enough, self._run.stop, lambda found: self._offer(found.rows))
            else:
                answer = solve_with(
                    self._other, formulation, None if math.isinf(self._deadline) else self._deadline - time.monotonic()
                )
            self._nodes += answer.nodes
            if self._offer(answer.rows) or answer.rows is None:
                return answer
            if self._run.stop.is_set() or len(self._near_misses) >= _MOST_NEAR_MISSES:
                return answer._replace(rows=None, is_finished=False)
            self._near_misses.append(answer.rows)
            formulation.exclude(answer.rows)

    def _reference(self) -> float:
        return max(
            UNDERFLOW, min(1.0, self._problem.target if self._best is None else self._problem.unreliability(self._best))
        )

    def _most_reliable(self) -> tuple[bool, float | None]:
        """Whether the best design is proven, and a bound on the unreliability."""
        while True:
            reference = self._reference()
            formulation = Formulation(self._problem, self._terms, reference, by_cost=False)
            answer = self._ask(formulation, _RESCALE_AT)
            if self._best is None:
                return answer.is_finished, None
            value = self._problem.unreliability(self._best)
            if value <= UNDERFLOW:
                return True, 0.0
            # A solver that overlooks a design known to be there has gone wrong, and its bound with it.
            bound = formulation.meaning(answer.bound) if math.isfinite(answer.bound) else math.inf
            if bound > value * (1 + 1e-12):
                return False, None
            is_proven = answer.is_finished and bound >= value * (1 - TOLERANCE)
            if is_proven or self._run.stop.is_set() or value >= reference * (1 - TOLERANCE):
                return is_proven, bound if self._other is None else None

    def _cheapest(self, column: int) -> bool:
        """Whether the best design is proven. Of those at the least cost, it is the most reliable."""
        formulation = Formulation(
            self._problem, self._terms, max(UNDERFLOW, min(1.0, self._problem.target)), by_cost=True
        )
        answer = self._ask(formulation, None)
        if self._best is None and answer.is_finished:
            return True
        cost = math.inf if self._best is None else self._problem.stored_cost(self._best)
        least = formulation.meaning(answer.bound) if math.isfinite(answer.bound) else math.inf
        if least <= cost and self._other is None:
            self._bound = self._problem.true_cost(least)
        if self._best is None or self._run.stop.is_set():
            return False
        self._problem = self._problem.with_budget(column, cost)
        return self._most_reliable()[0] and answer.is_finished and least <= cost

    def solve(self, first: Ints | None) -> Outcome:
        """The answer, given any first design."""
        self._offer(first)
        if self._problem.cost_column is not None:
            return self._outcome(self._cheapest(self._problem.cost_column))
        proven, self._bound = self._most_reliable()
        return self._outcome(proven)
