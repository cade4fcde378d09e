"""`pyomo`: the model as a mixed-integer nonlinear programme, solved by SCIP. Pyomo is imported only to solve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from redlang.model import Expression, Number, Operation
from redlang.plugin import Backend, Option, Outcome, Problem, Run, Settings
from redlang.solving.trace import Trace
from redlang.structure.products import Term, disjoint_products

from ..heuristics.greedy import greedy_design

_MOST_FACTORS = 60_000
_MOST_ROWS = 30_000


def _unsupported(expression: Expression) -> Iterator[str]:
    if isinstance(expression, Operation):
        base, exponent = expression.operands[0], expression.operands[-1]
        if expression.operator in ("ceil", "floor"):
            yield expression.operator
        elif (
            expression.operator == "pow"
            and not isinstance(exponent, Number)
            and not (isinstance(base, Number) and base.value > 0)
        ):
            yield "a varying exponent"
        for operand in expression.operands:
            yield from _unsupported(operand)


def _is_series(problem: Problem) -> bool:
    diagram = problem.diagram
    return diagram.size > 0 and bool((diagram.if_fails == diagram.size + 1).all())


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
        for coupling in problem.quantities.couplings:
            if what := next(_unsupported(coupling.excess), None):
                return f"'{coupling.constraint.name}' applies {what} to several components at once"
        if len(problem.tables.fails) > _MOST_ROWS:
            return f"its tables have more than {_MOST_ROWS:,} rows"
        if not _is_series(problem) and _failure_terms(problem) is None:
            return f"its flat formula has more than {_MOST_FACTORS:,} factors"
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """A greedy design sets the first scale, and is there even if Pyomo is slow to load. No proof rests on it."""
        first = greedy_design(problem.within_ceiling(), replace(run, trace=Trace()))
        run.report(first)

        from .rounds import Rounds

        rounds = Rounds(problem, None if _is_series(problem) else _failure_terms(problem), run)
        return rounds.solve(None if first.rows is None else np.asarray(first.rows))
