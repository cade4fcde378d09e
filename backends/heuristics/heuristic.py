"""What the heuristics share: their starts, and meeting a target at least cost with a method that only maximises."""

from abc import abstractmethod

from redlang.lowering.first_design import climb_to, make_fit
from redlang.lowering.walk import Walk, new_walk
from redlang.plugin import Backend, Option, Outcome, Problem, Run, Trace, number_between
from redlang.runtime.arrays import Ints

from .construction import descend, greedy_start, random_start
from .move_log import new_log

EVALUATOR = Option(
    "evaluator", "auto", "the generated formula, or the decision diagram", ("auto", "formula", "diagram")
)
ALPHA = Option("alpha", 0.5, "the greedy rule's weight on a subsystem's own room", parse=number_between(0, 1))
START = Option("start", "greedy", "the first start; further starts are random", ("greedy", "random"))


class Attempt:
    """One run of a heuristic: it hands out walks and counts their evaluations."""

    def __init__(self, run: Run) -> None:
        self.run, self.options = run, run.settings.options
        self._counters: list[Ints] = []

    def walk(self, problem: Problem, rows: Ints) -> Walk:
        """A walk at `rows`, with a random stream of its own."""
        seed = (self.run.settings.seed, self.run.settings.start_index, len(self._counters))
        walk = new_walk(problem, rows, self.options.get("evaluator", "diagram"), seed, self.run.stop.flag)
        self._counters.append(walk.evaluations)
        return walk

    def fitted(self, problem: Problem, rows: Ints | None) -> Walk | None:
        """A walk that keeps the limits, at or near `rows` or the smallest design."""
        walk = self.walk(problem, problem.smallest() if rows is None else rows)
        if rows is not None and problem.fits(rows):
            return walk
        if rows is not None:
            descend(walk, -1.0)
        return walk if make_fit(walk) else None

    def started(self, problem: Problem, rows: Ints | None) -> Walk | None:
        """A walk at `rows` if they are given, else at the start that the options ask for."""
        walk = self.fitted(problem, rows)
        if walk is not None and rows is None:
            if self.options["start"] == "random" or self.run.settings.start_index:
                random_start(walk)
            else:
                greedy_start(walk, self.options["alpha"], new_log(problem, Trace()))
        return walk

    def outcome(self, rows: Ints | None) -> Outcome:
        """The design, with the evaluations so far."""
        return Outcome(rows, evaluations=sum(int(counter[0]) for counter in self._counters))


class Heuristic(Backend):
    """A method that maximises reliability within budgets."""

    takes_scenarios = True

    @abstractmethod
    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """The most reliable design found that keeps the limits; the target is not its concern."""

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        attempt = Attempt(run)
        if problem.cost_column is not None:
            return attempt.outcome(self._cheapest(problem, problem.cost_column, attempt))
        rows = self.maximise(problem, run.settings.start, attempt)
        return attempt.outcome(rows if rows is not None and problem.is_feasible(rows) else None)

    def _cheapest(self, problem: Problem, column: int, attempt: Attempt) -> Ints | None:
        """Maximise under a budget just below the cheapest design so far, for as long as that still meets the target."""

        def trimmed(rows: Ints | None) -> Ints | None:
            if rows is None or not problem.is_feasible(rows):
                return None
            descend(walk := attempt.walk(problem, rows), problem.target)
            return min(filter(problem.is_feasible, [rows, walk.rows]), key=problem.objective)

        walk = attempt.fitted(problem, attempt.run.settings.start)
        best = trimmed(walk.rows if walk and climb_to(walk, problem.target) else self.maximise(problem, None, attempt))
        fresh = attempt.run.settings.start_index > 0 or attempt.options.get("start") == "random"
        for saving in (1, 0):  # The last pass, at the same cost, breaks ties by reliability.
            while best is not None and not attempt.run.stop.is_set():
                attempt.run.report(attempt.outcome(best))
                cheaper = problem.with_budget(column, problem.stored_cost(best) - saving)
                found = trimmed(self.maximise(cheaper, None if fresh and saving else best, attempt))
                if found is None or problem.objective(found) >= problem.objective(best):
                    break
                best = found
        return best
