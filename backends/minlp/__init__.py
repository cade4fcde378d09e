"""`pyomo`: the model as a mixed-integer nonlinear programme, solved by SCIP. Pyomo is imported only to solve."""

from dataclasses import replace

import numpy as np

from redlang.model import Number, Operation
from redlang.plugin import Backend, Option, Outcome, Problem, Run, Settings, Trace
from redlang.structure.products import Term, disjoint_products

from ..heuristics.greedy import greedy_design
from .couplings import allowed_totals, parts_of
from .logs import quiet_pyomo

_MOST_FACTORS = 60_000
_MOST_ROWS = 30_000


def _unsupported(part: Operation) -> str | None:
    base, exponent = part.operands[0], part.operands[-1]
    if part.operator == "pow" and not isinstance(exponent, Number):
        return None if isinstance(base, Number) and base.value > 0 else "a varying exponent"
    return part.operator if part.operator in ("ceil", "floor") else None


def _is_series(problem: Problem) -> bool:
    diagram = problem.diagram
    return not diagram.is_constant and bool((diagram.if_fails == diagram.size + 1).all())


def _failure_terms(problem: Problem) -> list[Term] | None:
    if "failure terms" not in problem.memo:
        problem.memo["failure terms"] = disjoint_products(problem, of_failure=True, most_factors=_MOST_FACTORS)
    return problem.memo["failure terms"]


class Pyomo(Backend):
    """An independent route to a proof: it shares the tables with the other backends, and no search or bound."""

    summary = "A MINLP built with Pyomo and solved by SCIP; for checking small models"
    options = (
        Option("solver", "scip_direct", "another Pyomo solver; only scip_direct's answers count as proofs"),
        Option("write", None, "also write the MINLP to this .nl file"),
    )
    proves = True
    verifier_rank = 30

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        if len(problem.tables.fails) > _MOST_ROWS:
            return f"its tables have more than {_MOST_ROWS:,} rows"
        for place, coupling in enumerate(problem.quantities.couplings):
            what = next(filter(None, map(_unsupported, parts_of(coupling.excess))), None)
            if what and allowed_totals(problem)[place] is None:
                return f"'{coupling.constraint.name}' applies {what} to totals that take too many values to list"
        if not _is_series(problem) and _failure_terms(problem) is None:
            return f"its flat formula has more than {_MOST_FACTORS:,} factors"
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """A greedy design sets the first scale, and is there even if Pyomo is slow to load. No proof rests on it."""
        first = greedy_design(problem.within_ceiling(), replace(run, trace=Trace()))
        run.report(first)

        from .rounds import Rounds

        with quiet_pyomo():
            rounds = Rounds(problem, None if _is_series(problem) else _failure_terms(problem), run)
            return rounds.solve(None if first.rows is None else np.asarray(first.rows))
