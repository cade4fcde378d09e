"""`greedy`: the start after Nakagawa and Nakashima, as a method of its own."""

from dataclasses import replace

from redlang.plugin import Outcome, Problem, Run
from redlang.runtime.arrays import Ints

from .construction import greedy_start
from .heuristic import ALPHA, EVALUATOR, Attempt, Heuristic
from .move_log import new_log, pass_on


class Greedy(Heuristic):
    """Adds the best unit until none fits."""

    summary = "Adds the best unit until none fits (after Nakagawa and Nakashima)"
    options = (ALPHA, EVALUATOR)
    takes_start = True

    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """See `Heuristic.maximise`."""
        walk, trace = attempt.fitted(problem, start), attempt.run.trace
        if walk is None:
            return None
        trace.add("start", problem, walk.rows)
        greedy_start(walk, attempt.options["alpha"], log := new_log(problem, trace))
        pass_on(log, ["add"], problem, trace)
        trace.add("stop", problem, walk.rows)
        return walk.rows


def greedy_design(problem: Problem, run: Run) -> Outcome:
    """What `greedy` finds, within the run of another backend."""
    return Greedy().solve(problem, replace(run, settings=replace(run.settings, options={"alpha": ALPHA.default})))
