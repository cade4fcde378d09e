"""`auto`: a quick good design from `search`, then the proof from `exact`."""

from redlang.plugin import Backend, Outcome, Problem, Run

from .exact import prove
from .search import Annealer, Search


class Auto(Backend):
    """The default."""

    summary = "The default: search for a quick design, then exact for the proof"
    proves = True
    takes_start = True
    default_time_limit = 60.0
    built_on = ("search", "exact")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        if problem.layers is None:
            return Search().solve(problem, run)
        annealer = Annealer(problem, problem.layers, run)
        annealer.run_round()
        return prove(problem, run, annealer)
