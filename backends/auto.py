"""`auto`: a quick good design from `search`, then the proof from `exact`."""

from redlang.plugin import Backend, Outcome, Problem, Run

from .exact import prove
from .search import Search, is_searchable


class Auto(Backend):
    """The default."""

    summary = "The default: search for a quick design, then exact for the proof"
    proves = True
    takes_start = True
    takes_scenarios = True
    takes_choices = True
    default_time_limit = 60.0
    built_on = ("search", "exact")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        if not is_searchable(problem):
            return Search().solve(problem, run)
        return prove(problem, run, search_first=True)
