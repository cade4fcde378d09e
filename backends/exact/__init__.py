"""`exact`: branch and bound along the decision diagram. docs/proofs.md describes the method."""

import math
from dataclasses import replace

import numpy as np

from redlang.lowering.modules import reduced
from redlang.model import Network
from redlang.plugin import Backend, Outcome, Problem, Run, Settings
from redlang.structure.layers import layers_of
from redlang.structure.sifting import sifted

from ..search import Sampler, is_searchable
from .cheapest import Cheapest
from .incumbent import Incumbent
from .proof import Proof

# So few designs are proven at once, and a first run would spend seconds compiling the search.
_FEW_DESIGNS = 20_000
_LEAST_SIFTED, _SIFTING_WORK = 2000, 100_000_000


def _reordered(problem: Problem, run: Run) -> Problem:
    """The problem with its diagram in an order that makes the layers narrow, if they are many."""
    assert problem.layers is not None
    if problem.layers.first[-1] < _LEAST_SIFTED or isinstance(problem.structure, Network):
        return problem
    if "sifted" not in problem.memo:
        diagram = sifted(problem.layers, _SIFTING_WORK, run.stop.flag)
        layers = diagram and layers_of(diagram, problem.size)
        problem.memo["sifted"] = layers and {"diagram": diagram, "layers": layers}
    return replace(problem, memo=problem.memo["sifted"]) if problem.memo["sifted"] else problem


def _prove(problem: Problem, run: Run, search_first: bool) -> Outcome:
    problem = _reordered(problem, run)
    sampler = Sampler(problem, run)
    if search_first and np.log(np.diff(problem.tables.first)).sum() > math.log(_FEW_DESIGNS):
        sampler.run_round()
    if problem.cost_column is not None:
        return Cheapest(problem, problem.cost_column, run, sampler).solve()
    traced = sampler.rows

    def outcome_of(incumbent: Incumbent) -> Outcome:
        nonlocal traced
        if incumbent.rows is not None and incumbent.rows is not traced and incumbent.rows is not sampler.rows:
            run.trace.add("improve", problem, traced := incumbent.rows)
        evaluations = incumbent.evaluations + sampler.outcome.evaluations
        return Outcome(incumbent.rows, incumbent.is_proven, min(1.0, incumbent.bound), evaluations)

    incumbent = Incumbent(problem, lambda changed: run.report(outcome_of(changed)))
    if sampler.has_searched:
        incumbent.offer(sampler.rows)
    Proof(incumbent, run, sampler).work()
    incumbent.offer(sampler.rows)
    return outcome_of(incumbent)


def prove(problem: Problem, run: Run, search_first: bool = False) -> Outcome:
    """The optimum or, if the run is stopped, the best design and bound. With `search_first`, a design comes early."""
    reduction = reduced(problem, stop=run.stop.flag, share=run.workers.map)
    if reduction.problem is problem or not is_searchable(reduction.problem):
        return _prove(problem, run, search_first)

    def unfolded(outcome: Outcome) -> Outcome:
        return outcome if outcome.rows is None else replace(outcome, rows=reduction.original_rows(outcome.rows))

    start = None if run.settings.start is None else reduction.reduced_rows(run.settings.start)
    own = replace(
        run, settings=replace(run.settings, start=start), report=lambda outcome: run.report(unfolded(outcome))
    )
    return unfolded(_prove(reduction.problem, own, search_first))


class Exact(Backend):
    """Modular decomposition, dynamic programming, and branch and bound."""

    summary = "Branch and bound on the decision diagram; gives a bound at any time"
    proves = True
    takes_start = True
    takes_scenarios = True
    takes_choices = True
    verifier_rank = 10

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        return None if is_searchable(problem) else "its decision diagram is too wide to search"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """See `Backend.solve`."""
        return prove(problem, run)
