"""`nested`: proofs for nested block diagrams and long series. docs/proofs.md describes the method."""

import math
from dataclasses import replace

import numpy as np

from redlang.plugin import Backend, Outcome, Problem, Run, Settings
from redlang.runtime.arrays import Floats, Ints
from redlang.solving.contract import BackendError

from .forest import Forest, NotNestedError, forest_of
from .proof import Proof
from .region import Design

_LEAST_TARGET = 1e-270
# A target comes widened by 1e-12. Giving back a tenth keeps out the designs that the core would refuse by rounding.
_TARGET_MARGIN = 1e-13


def _room(problem: Problem, forest: Forest) -> Floats:
    """The most that a design may total in each of the forest's columns, and in hazard."""
    most = np.maximum.reduceat(forest.use, forest.first[:-1]).sum(axis=0)
    use = np.minimum(np.floor(problem.limits.budget) - forest.least_use, most) if problem.limits.linear else most
    target = problem.target * (1 - _TARGET_MARGIN)
    return np.append(use, -math.log1p(-target) if problem.target < 1 else 1000.0 * len(forest.terms))


class _Question:
    """One proof, in the problem's terms."""

    def __init__(self, problem: Problem, run: Run, start: Ints | None) -> None:
        self._problem, self._run, self._forest = problem, run, forest_of(problem)
        room, self._start = _room(problem, self._forest), start
        self._shown: Design | None = None
        aim = len(room) - 1 if problem.cost_column is None else problem.cost_column
        self.proof = Proof(self._forest, room, aim, run, self._report)
        if start is not None:
            self.proof.cut_off(self._value(start))
            run.report(Outcome(start))

    def _value(self, rows: Ints) -> float:
        """A design's total in the objective's column."""
        if (column := self._problem.cost_column) is not None:
            return self._problem.stored_cost(rows) - self._forest.least_use[column]
        works, fails = self._problem.odds(rows)
        return -math.log1p(-fails) if fails < 0.5 else -math.log(max(works, 5e-324))

    def _report(self) -> None:
        outcome = self.outcome()
        if self.proof.best is self._shown:
            outcome = replace(outcome, rows=None)
        elif outcome.rows is not None:
            self._run.trace.add("improve", self._problem, np.asarray(outcome.rows))
        self._shown = self.proof.best
        self._run.report(outcome)

    def outcome(self) -> Outcome:
        """The best design and bound so far."""
        problem, proof, level = self._problem, self.proof, max(0.0, float(self.proof.level))
        rows = self._start if proof.best is None else self._forest.problem_rows(problem, proof.best.rows)
        if problem.cost_column is None:
            bound = -math.expm1(-level)
        else:
            bound = problem.true_cost(level + self._forest.least_use[problem.cost_column])
        return Outcome(rows, proof.is_proven, bound, proof.evaluations)


class Nested(Backend):
    """Lagrangian relaxation on the tree's convex hulls, then dynamic programming on the core that it leaves."""

    summary = "Proofs for nested block diagrams and long series, of thousands of components"
    proves = True
    takes_start = True
    takes_choices = True
    verifier_rank = 15

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        if problem.target < _LEAST_TARGET:
            return f"its target is below {_LEAST_TARGET:g}"
        try:
            forest_of(problem)
        except NotNestedError as error:
            return str(error)
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """The optimum. For least cost, a second proof finds the most reliable design at that cost."""
        if reason := self.refusal(problem, run.settings):
            # A question put later, with a limit on the frequency as one more budget, may not fold where the first did.
            raise BackendError(f"solver 'nested' cannot take this model: {reason}", problem.model.location)
        start, within = run.settings.start, problem.within_ceiling()
        first = _Question(within, run, start if start is not None and within.is_feasible(start) else None)
        first.proof.work()
        cheapest = first.outcome()
        if cheapest.rows is None and not cheapest.proven:
            plain = filter(within.is_feasible, (problem.smallest(), problem.tables.first[1:] - 1))
            return replace(cheapest, rows=next(plain, None))
        if problem.cost_column is None or not cheapest.proven or cheapest.rows is None:
            return cheapest
        quiet = replace(run, report=lambda outcome: run.report(replace(outcome, bound=None)))
        second = _Question(problem.within_cost(problem.stored_cost(cheapest.rows)), quiet, np.asarray(cheapest.rows))
        second.proof.work()
        best = second.outcome()
        notes = () if best.proven else ("No design is cheaper, but one of the same cost may be more reliable.",)
        return Outcome(best.rows, best.proven, cheapest.bound, cheapest.evaluations + best.evaluations, notes=notes)
