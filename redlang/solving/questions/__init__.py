"""Backends answer two questions: the most reliable design within budgets, and the cheapest that meets a target.

Every other aim is met by asking those, of the same tables, as often as it takes.
"""

from dataclasses import replace
from functools import partial

from ...lowering.problem import Problem
from ..contract import Outcome, Report
from .asking import Inquiry, designs_only
from .frequency import within_frequency
from .priced import least_priced
from .trimming import trimmed

__all__ = ["Inquiry", "answer", "plain_question"]


def plain_question(problem: Problem) -> Problem:
    """A problem of the kind that a backend would be given for this one."""
    plain = problem.within_cost(problem.limits.budget[problem.limits.linear - 1]) if problem.failure_price else problem
    return plain if plain.frequency is None else replace(plain, frequency=None)


def _best(inquiry: Inquiry, problem: Problem, report: Report) -> Outcome:
    if problem.frequency is not None:
        return within_frequency(inquiry._replace(ask=partial(_best, inquiry)), problem, report)
    if problem.failure_price:
        return least_priced(inquiry, problem, report)
    outcome = inquiry.ask(problem, report)
    if problem.minimizes_cost and outcome.proven and outcome.rows is not None and outcome.bound is None:
        # The proof is of the stored cost, which may have been rounded down.
        return replace(outcome, bound=problem.value(outcome.rows))
    return outcome


def _most_reliable_of_equals(inquiry: Inquiry, problem: Problem, cheapest: Outcome, report: Report) -> Outcome:
    """Designs of one true cost can differ in stored cost, by the rounding error at most."""
    assert cheapest.rows is not None
    equals = problem.within_cost(problem.stored_cost(cheapest.rows) + problem.cost_scale.error)
    best = _best(inquiry, equals, designs_only(report))
    outcome = replace(cheapest, evaluations=cheapest.evaluations + best.evaluations)
    if best.rows is not None and problem.unreliability(best.rows) < problem.unreliability(cheapest.rows):
        outcome = replace(outcome, rows=best.rows)
    if best.proven and best.rows is not None:
        return outcome
    note = "No design is cheaper, but one of the same cost may be more reliable."
    return replace(outcome, proven=False, notes=(*outcome.notes, note))


def answer(inquiry: Inquiry, problem: Problem, report: Report) -> Outcome:
    """The best pick of the problem's rows that the backend can find."""
    outcome = _best(inquiry, problem, report)
    if outcome.rows is None or not problem.is_feasible(outcome.rows):
        return outcome
    if problem.minimizes_cost and outcome.proven and (problem.cost_scale.error or problem.frequency is not None):
        outcome = _most_reliable_of_equals(inquiry, problem, outcome, report)
    return trimmed(problem, outcome, inquiry.stop)
