"""The least sum of cost and a price on failure, from the most reliable designs within several costs.

If no design within a cost fails less than u, then none that costs from c up to there has a sum below c + price × u.
"""

import heapq
import math
from typing import NamedTuple

from ...lowering.modules import priced_curve
from ...lowering.problem import Problem
from ..contract import Outcome, Report
from .asking import FOLDING_SOLVERS, Inquiry, bound_of
from .tally import Tally

_MOST_HEURISTIC_QUESTIONS = 40


class _Costs(NamedTuple):
    """Stored costs from `low` to `high`. The least unreliability there is `proven`, and was `seen` to be, this high.

    The two differ only if the backend gave a design without a proof. `promise` is the least sum by what was seen.
    """

    promise: float
    low: float
    high: float
    seen: float
    proven: float


def _without_limits(tally: Tally, inquiry: Inquiry, problem: Problem) -> float:
    """The least sum if no limit and no target is kept, where a nested diagram tells it. That may settle all."""
    curve = priced_curve(problem, inquiry.stop.flag) if inquiry.solver in FOLDING_SOLVERS else None
    if curve is None:
        return -math.inf
    sums = curve.cost / float(problem.cost_scale.factor) + problem.failure_price * curve.fails
    rows = curve.rows(sums.argmin(axis=0, keepdims=True))[0]
    tally.offer(Outcome(rows))
    return problem.value(rows)


def least_priced(inquiry: Inquiry, problem: Problem, report: Report) -> Outcome:
    """Split the range of cost that promises most, until none promises a gain."""
    tally, price, column = Tally(inquiry, problem, report), problem.failure_price, problem.limits.linear - 1
    pending: list[_Costs] = []

    def least_sum(cost: float, unreliability: float) -> float:
        return problem.true_cost(cost) + price * unreliability

    def add(low: float, high: float, seen: float, proven: float) -> None:
        if low <= high:
            heapq.heappush(pending, _Costs(least_sum(low, seen), low, high, seen, proven))

    def bound() -> float:
        return max(floor, min([closed, *(least_sum(costs.low, costs.proven) for costs in pending)]))

    floor = _without_limits(tally, inquiry, problem)
    if floor >= tally.cutoff:
        return tally.outcome(floor)
    lowest, highest = problem.stored_range(column)
    add(lowest, min(highest, problem.limits.budget[column]), 0.0, 0.0)
    closed, most_questions = math.inf, math.inf if inquiry.proves else _MOST_HEURISTIC_QUESTIONS
    while pending and pending[0].promise < tally.cutoff and tally.questions < most_questions:
        promise, low, high, seen, proven = heapq.heappop(pending)
        cost = high
        if tally.cutoff < math.inf:
            room = (tally.cutoff - promise) * float(problem.cost_scale.factor)
            cost = low + min(high - low, room) // 2
        question = problem.within_cost(cost)
        outcome = tally.ask(question)
        add(cost + 1, high, seen, proven)
        proven = bound_of(question, outcome, proven)
        if outcome.rows is None:
            closed = min(closed, least_sum(low, proven))
        else:
            spent = max(low, problem.stored_total(outcome.rows))
            closed = min(closed, least_sum(spent, proven))
            add(low, spent - 1, max(seen, problem.unreliability(outcome.rows)), proven)
        tally.outcome(bound())
        if inquiry.stop.is_set():
            break
    return tally.outcome(bound())
