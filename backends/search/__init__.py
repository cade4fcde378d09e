"""`search`: redlang's own heuristic, for systems too large to prove."""

import math
from dataclasses import replace

from redlang.plugin import Backend, Outcome, Problem, Run

from ..heuristics.greedy import greedy_design
from .first_guess import even_design
from .sampler import Sampler, is_searchable, scenarios_of

__all__ = ["Sampler", "Search", "even_design", "is_searchable", "scenarios_of"]

_DEFAULT_WORK = 6e8


class Search(Backend):
    """Anneals by Gibbs sampling along the decision diagram."""

    summary = "redlang's own heuristic, for systems too large to prove"
    takes_start = True
    takes_scenarios = True
    multi_start = True

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """Go on until the chains agree; failing that, until the time limit or, with none, for a few seconds' work."""
        if not is_searchable(problem):
            note = "The structure is too large to anneal on, so this is the greedy design."
            return replace(greedy_design(problem, run), notes=(note,))
        sampler = Sampler(problem, run)
        most_work = _DEFAULT_WORK if run.settings.time_limit is None else math.inf
        while not (sampler.has_settled or sampler.work > most_work or run.stop.is_set()):
            sampler.run_round()
        return sampler.outcome
