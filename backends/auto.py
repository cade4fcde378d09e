"""`auto`: `nested` for nested diagrams and series; otherwise a quick design from `search`, then `exact`."""

from dataclasses import replace

import numpy as np

from redlang.plugin import Backend, Outcome, Problem, Run

from .exact import prove
from .nested import Nested
from .search import Search, is_searchable


def _search_and_prove(problem: Problem, run: Run) -> Outcome:
    return prove(problem, run, search_first=True) if is_searchable(problem) else Search().solve(problem, run)


class Auto(Backend):
    """The default."""

    summary = "The default: nested where it applies; else search for a quick design, then exact for the proof"
    proves = True
    takes_start = True
    takes_scenarios = True
    takes_choices = True
    default_time_limit = 60.0
    built_on = ("search", "exact", "nested")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """If `nested` runs out of memory before it has a proof, the others go on from its design and bound."""
        if Nested().refusal(problem, run.settings) is not None:
            return _search_and_prove(problem, run)
        first = Nested().solve(problem, run)
        if first.proven or run.stop.is_set():
            return first
        start = run.settings.start if first.rows is None else np.asarray(first.rows)
        second = _search_and_prove(problem, replace(run, settings=replace(run.settings, start=start)))
        bound = max((outcome.bound for outcome in (first, second) if outcome.bound is not None), default=None)
        return replace(second, bound=bound, evaluations=first.evaluations + second.evaluations)
