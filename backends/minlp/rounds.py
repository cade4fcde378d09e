"""Solves the MINLP until its answer can be trusted: rescaled as designs improve, and with near misses ruled out."""

import math

from redlang.plugin import Outcome, Problem, Run
from redlang.runtime.arrays import Ints
from redlang.solving.scoring import UNDERFLOW
from redlang.structure.products import Term

from .couplings import badly_scaled
from .formulation import Formulation
from .other_solvers import OtherSolver
from .scip import SCIP, PyomoChangedError, Solution, solve_with_scip

TOLERANCE = 1e-6
# Once a design is this share of the reference, the solver's tolerance is too coarse for it.
_RESCALE_AT = 0.01
_MOST_NEAR_MISSES = 200


class Rounds:
    """One solve. `_bound` is on the model's own objective. `_doubts` says why nothing can be proven, if so."""

    def __init__(self, problem: Problem, terms: list[Term] | None, run: Run) -> None:
        self._problem, self._terms, self._run = problem.within_ceiling(), terms, run
        name, self._path = run.settings.options["solver"], run.settings.options["write"]
        self._other = None if name == SCIP else OtherSolver(name, run.settings.time_limit)
        self._doubts = ["Only SCIP's answers count as proofs, so none is claimed."] * (name != SCIP) or [
            f"The values in '{constraint}' range too widely for SCIP's rounding, so no proof is claimed."
            for constraint in dict.fromkeys(badly_scaled(problem))
        ]
        self._best: Ints | None = None
        self._bound: float | None = None
        self._near_misses: list[Ints] = []
        self._nodes = 0

    def _outcome(self, proven: bool = False) -> Outcome:
        if self._doubts:
            return Outcome(self._best, evaluations=self._nodes, notes=tuple(self._doubts))
        return Outcome(self._best, proven, self._bound, self._nodes, TOLERANCE)

    def _offer(self, rows: Ints | None) -> bool:
        """Keep the design if it is the best yet; False if it does not really keep the limits."""
        if rows is None or not self._problem.is_feasible(rows):
            return rows is None
        if self._best is None or self._problem.objective(rows) < self._problem.objective(self._best):
            self._best = rows
            self._run.trace.add("improve", self._problem, rows)
            self._run.report(self._outcome())
        return True

    def _answer(self, formulation: Formulation, enough: float | None) -> Solution:
        if self._other is None:
            try:
                return solve_with_scip(formulation, enough, self._run.stop, lambda found: self._offer(found.rows))
            except PyomoChangedError:
                self._other = OtherSolver(SCIP, self._run.settings.time_limit)
                self._doubts.append("This release of Pyomo hides SCIP's settings and bound, so no proof is claimed.")
        return Solution(self._other.design(formulation, self._run.stop))

    def _ask(self, formulation: Formulation, enough: float | None) -> Solution:
        """The solver's answer, once it offers no design that misses a limit within the solver's tolerance."""
        for rows in self._near_misses:
            formulation.exclude(rows)
        if self._path is not None:
            formulation.write(self._path)
            self._path = None
        while True:
            answer = self._answer(formulation, enough)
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
                return is_proven, bound

    def _least_cost(self, column: int) -> bool:
        """Whether the best design's cost is proven, or that there is none. Leaves the budget at that cost."""
        while True:
            if self._best is not None:
                self._problem = self._problem.with_budget(column, self._problem.stored_cost(self._best))
            problem = self._problem
            formulation = Formulation(problem, self._terms, max(UNDERFLOW, min(1.0, problem.target)), by_cost=True)
            answer = self._ask(formulation, None)
            if self._best is None:
                self._keep_cost_bound(formulation, answer, math.inf)
                return answer.is_finished
            cost = problem.stored_cost(self._best)
            self._keep_cost_bound(formulation, answer, cost)
            self._problem, value = problem.with_budget(column, cost), problem.true_cost(cost)
            if answer.is_finished and self._bound is not None and self._bound >= value - TOLERANCE * abs(value):
                return True
            # The solver's tolerance is a share of the budget, so a smaller budget may yet give a proof.
            if not answer.is_finished or cost >= problem.limits.budget[column]:
                return False

    def _keep_cost_bound(self, formulation: Formulation, answer: Solution, cost: float) -> None:
        is_sound = math.isfinite(answer.bound) and formulation.meaning(answer.bound) <= cost
        self._bound = self._problem.true_cost(formulation.meaning(answer.bound)) if is_sound else None

    def _cheapest(self, column: int) -> bool:
        """Whether the best design is proven. Of those at the least cost, it is the most reliable."""
        is_proven = self._least_cost(column)
        if self._best is None:
            return is_proven
        return not self._run.stop.is_set() and self._most_reliable()[0] and is_proven

    def solve(self, first: Ints | None) -> Outcome:
        """The answer, given any first design."""
        self._offer(first)
        if self._problem.cost_column is not None:
            return self._outcome(self._cheapest(self._problem.cost_column))
        proven, self._bound = self._most_reliable()
        return self._outcome(proven)
