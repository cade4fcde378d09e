"""The proof of the cheapest design that meets a target: ask whether any design does so within a smaller budget."""

import itertools

import numpy as np

from redlang.plugin import Outcome, Problem, Run
from redlang.runtime.arrays import Ints

from ..search import Sampler
from .incumbent import Incumbent
from .proof import Proof

_BISECTIONS = 6
_FIRST_STAGES = 2
_ANNEALING_WORK = 2e5


class Cheapest:
    """Costs are whole numbers as stored. No design that meets the target costs less than `_least`."""

    def __init__(self, problem: Problem, column: int, run: Run, sampler: Sampler) -> None:
        self._problem, self._column, self._run, self._sampler = problem.within_ceiling(), column, run, sampler
        self._least = problem.stored_range(column)[0]
        self._best: Ints | None = None
        self._evaluations = 0
        self._keep(sampler.rows)

    def _outcome(self, proven: bool = False, notes: tuple[str, ...] = ()) -> Outcome:
        return Outcome(self._best, proven, self._problem.true_cost(self._least), self._evaluations, notes=notes)

    def _keep(self, rows: Ints | None) -> None:
        objective = self._problem.objective
        if rows is not None and (self._best is None or objective(rows) < objective(self._best)):
            self._best = rows
            self._run.trace.add("improve", self._problem, rows)
            self._run.report(self._outcome())

    @property
    def _most(self) -> float:
        """The dearest cost that would still be an improvement."""
        if self._best is None:
            return float(np.floor(self._problem.limits.budget[self._column]))
        return self._problem.stored_cost(self._best) - 1

    def _within(self, budget: float, any_will_do: bool) -> Incumbent:
        problem = self._problem.with_budget(self._column, budget)
        return Incumbent(problem, lambda changed: self._keep(changed.rows), any_will_do)

    def _decides(self, budget: float, stages: int) -> bool:
        """Whether that much effort finds a design within the budget, or shows that there is none."""
        incumbent = self._within(budget, any_will_do=True)
        Proof(incumbent, self._run, None).work(stages)
        self._evaluations += incumbent.evaluations
        if incumbent.is_proven and incumbent.rows is None:
            self._least = max(self._least, budget + 1)
            self._run.report(self._outcome())
        return incumbent.is_proven

    def _bisect(self, stages: int, steps: int) -> None:
        undecided = self._most + 1
        for _ in range(steps):
            most = min(self._most, undecided - 1)
            if self._least > most or self._run.stop.is_set():
                return
            middle = (self._least + most) // 2
            undecided = undecided if self._decides(middle, stages) else middle

    def _anneal(self, work: float) -> None:
        sampler = self._sampler
        sampler.offer(self._best)
        while sampler.work < work and not (sampler.has_settled or self._run.stop.is_set()):
            sampler.run_round()
            self._keep(sampler.rows)

    def solve(self) -> Outcome:
        """Close in on the least cost, then find the most reliable design at that cost."""
        for stages in itertools.count(_FIRST_STAGES):
            while self._least <= self._most and self._decides(self._most, stages):
                self._bisect(stages, 1)
            if self._run.stop.is_set():
                return self._outcome()
            if self._least > self._most:
                break
            self._anneal(_ANNEALING_WORK * 5**stages)
            self._bisect(stages - 1, _BISECTIONS)
        if self._best is None:
            return self._outcome(proven=True)
        incumbent = self._within(self._least, any_will_do=False)
        incumbent.offer(self._best)
        Proof(incumbent, self._run, self._sampler).work()
        self._evaluations += incumbent.evaluations
        note = "No design is cheaper, but one of the same cost may be more reliable."
        return self._outcome(incumbent.is_proven, () if incumbent.is_proven else (note,))
