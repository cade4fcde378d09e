"""`exact`: branch and bound along the decision diagram. docs/solvers.md describes the method."""

from redlang.plugin import Backend, Outcome, Problem, Run, Settings

from ..search import Annealer
from .cheapest import Cheapest
from .incumbent import Incumbent
from .proof import Proof


def prove(problem: Problem, run: Run, annealer: Annealer) -> Outcome:
    """The optimum or, if the run is stopped, the best design and bound. It begins from the annealer's design."""
    if problem.cost_column is not None:
        return Cheapest(problem, problem.cost_column, run, annealer).solve()
    traced = annealer.rows

    def outcome_of(incumbent: Incumbent) -> Outcome:
        nonlocal traced
        if incumbent.rows is not None and incumbent.rows is not traced and incumbent.rows is not annealer.rows:
            run.trace.add("improve", problem, traced := incumbent.rows)
        evaluations = incumbent.evaluations + annealer.outcome.evaluations
        return Outcome(incumbent.rows, incumbent.is_proven, min(1.0, incumbent.bound), evaluations)

    incumbent = Incumbent(problem, lambda changed: run.report(outcome_of(changed)))
    if annealer.has_searched:
        incumbent.offer(annealer.rows)
    Proof(incumbent, run, annealer).work()
    incumbent.offer(annealer.rows)
    return outcome_of(incumbent)


class Exact(Backend):
    """Modular decomposition, dynamic programming, and branch and bound."""

    summary = "Branch and bound on the decision diagram; gives a bound at any time"
    proves = True
    takes_start = True
    verifier_rank = 10

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        return "its decision diagram is too wide to search" if problem.layers is None else None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        assert problem.layers is not None
        return prove(problem, run, Annealer(problem, problem.layers, run))
