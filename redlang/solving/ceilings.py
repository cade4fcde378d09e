"""Solves a model that minimises a cost, under a ceiling that is moved until the answer needs no other."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ..lowering.ceilings import MOST_DOUBLINGS, raised
from ..lowering.contents import TooLargeError
from ..lowering.lower import lower
from ..lowering.problem import Problem
from .board import Answer
from .scoring import score
from .stop import Stop


def _next_problem(answer: Answer, stop: Stop) -> Problem | None:
    """Tables that would settle what these have not: designs past the ceiling, or costs too small for the scale."""
    problem, outcome, design = answer.problem, answer.outcome, answer.design
    if design is None:
        return raised(problem, stop.flag) if outcome.proven and problem.ceiling is not None else None
    scale, ceiling = problem.cost_scale, problem.ceiling
    if answer.settled is None and outcome.rows is not None:
        value = problem.value(outcome.rows)
        if (ceiling is None or value <= ceiling) and scale.resolves(value * float(scale.factor)):
            return None
    found = score(problem.model, design).objective
    is_past = ceiling is not None and found > ceiling and outcome.proven
    is_blurred = not scale.resolves(float(found * scale.factor)) and (ceiling is None or abs(found) < abs(ceiling) / 2)
    try:
        return lower(problem.model, stop.flag, found + abs(found) / Fraction(10**12)) if is_past or is_blurred else None
    except TooLargeError:
        return None


def under_ceilings(problem: Problem, solve: Callable[[Problem], Answer], stop: Stop) -> Answer:
    """The answer for the last tables that it took. If those gave no design, an earlier one stands, unproven."""
    answer = solve(problem)
    for _ in range(MOST_DOUBLINGS if problem.minimizes_cost or problem.failure_price else 0):
        if stop.is_set() or (following := _next_problem(answer, stop)) is None:
            break
        earlier, answer = answer, solve(following)
        evaluations = earlier.outcome.evaluations + answer.outcome.evaluations
        if answer.design is None and earlier.design is not None:
            return earlier._replace(outcome=replace(earlier.outcome, evaluations=evaluations))
        answer = answer._replace(outcome=replace(answer.outcome, evaluations=evaluations))
    return answer
