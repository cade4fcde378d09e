"""How a question is put to a backend."""

from collections.abc import Callable
from typing import NamedTuple

from ...lowering.problem import Problem
from ..contract import OPTIMALITY_GAP, Outcome, Report
from ..stop import Stop

# A part of the search is left once it could gain no more than this share. The rest of the gap is for rounding.
NO_GAIN = OPTIMALITY_GAP / 4
# Under these solvers the core may fold a nested diagram itself, where that answers many questions at once.
FOLDING_SOLVERS = ("auto", "nested")


class Inquiry(NamedTuple):
    """`ask(problem, report)` is the answer of the backend named `solver`, which `proves` or does not."""

    ask: Callable[[Problem, Report], Outcome]
    solver: str
    proves: bool
    stop: Stop


def designs_only(report: Report) -> Report:
    """The report for a narrower question, whose designs hold for the whole but whose bounds do not."""
    return lambda outcome: report(Outcome(outcome.rows))


def bound_of(problem: Problem, outcome: Outcome, known: float) -> float:
    """The lower bound that an outcome proves, or `known` if that is higher. It is infinite if no design exists."""
    if outcome.proven and outcome.rows is None:
        return float("inf")
    if outcome.proven and outcome.rows is not None and outcome.bound is None:
        return max(known, problem.value(outcome.rows))
    return known if outcome.bound is None else max(known, outcome.bound)
