"""A limit on the failure frequency, by branch and bound over ranges of rows.

The system's frequency is the sum of each subsystem's times the chance that it is critical. With a lower bound on each
chance, the limit becomes one more budget, which every design that keeps the limit keeps too. The narrower the ranges,
the closer the bounds.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...lowering.frequency import critical_chances
from ...lowering.problem import TARGET_TOLERANCE, Problem
from ...runtime.arrays import Flags, Floats, Ints
from ..contract import Outcome, Report
from .asking import Inquiry, bound_of
from .tally import Tally

_BUDGET = 2.0**36
_GUESSES = 8


class _Region(NamedTuple):
    """The designs made of the `allowed` rows. None of them has an objective below `bound`."""

    bound: float
    order: int
    allowed: Flags


class _Relaxation:
    """The limit as a budget, for any set of allowed rows."""

    def __init__(self, problem: Problem) -> None:
        assert problem.frequency is not None and problem.layers is not None
        self._problem, self._tables, self._layers = problem, problem.tables, problem.layers
        self._limit, self._by_row = problem.frequency.limit * (1 + 2 * TARGET_TOLERANCE), problem.frequency.by_row
        self._weights, self._works, self._fails = problem.by_scenario

    def _least(self, by_row: Floats, allowed: Flags) -> Floats:
        return np.minimum.reduceat(np.where(allowed, by_row.T, np.inf).T, self._tables.first[:-1])

    def _terms(self, chances: Floats) -> Floats:
        """Each row's part in the system's frequency."""
        return (chances[self._tables.owner] * self._by_row) @ self._weights

    def chances(self, allowed: Flags) -> Floats:
        """The least chance that each subsystem is critical, in each scenario."""
        works, fails = self._least(self._works, allowed), self._least(self._fails, allowed)
        return critical_chances(self._layers, works, fails)

    def narrowed(self, allowed: Flags) -> Flags | None:
        """Without the rows that break the limit whatever the others are; None if a subsystem has no row left."""
        owner = self._tables.owner
        while np.logical_or.reduceat(allowed, self._tables.first[:-1]).all():
            parts = self._terms(self.chances(allowed))
            least = self._least(parts, allowed)
            kept = allowed & (parts + (least.sum() - least)[owner] * (1 - 1e-12) <= self._limit)
            if (kept == allowed).all():
                return allowed
            allowed = kept
        return None

    def _implied_target(self, allowed: Flags) -> float:
        """The frequency is at least r U (1 - U), where r is the least of any row's frequency over works × fails.

        That is Moore and Shannon's inequality. It rules out the unreliabilities between its two roots.
        """
        if self._problem.scenarios is not None:
            return math.inf
        tables = self._tables
        variance = tables.works * tables.fails
        rate = float(
            (self._by_row[allowed & (variance > 0), 0] / variance[allowed & (variance > 0)]).min(initial=np.inf)
        )
        most = self._limit / rate * (1 + 1e-9) if 0 < rate < math.inf else math.inf
        if not 0 < most < 0.2:
            return math.inf
        root = 2 * most / (1 + math.sqrt(1 - 4 * most))
        worst = np.lexsort((-tables.fails, ~allowed, tables.owner))[tables.first[:-1]]
        return root if self._problem.odds(worst)[0] > root else math.inf

    def question(self, allowed: Flags, chances: Floats) -> Problem:
        """The problem with a budget for its limit, which also keeps out the rows that are not allowed."""
        problem, column = self._problem, self._problem.frequency_column
        parts, use = self._terms(chances), self._tables.use.copy()
        use[:, column] = 2 * _BUDGET
        fitting = allowed & (parts <= self._limit)
        use[fitting, column] = np.floor(parts[fitting] / (self._limit or 1.0) * _BUDGET)
        budget, size = problem.limits.budget.copy(), problem.limits.size.copy()
        budget[column] = size[column] = _BUDGET
        return replace(
            problem,
            tables=self._tables._replace(use=use),
            limits=problem.limits._replace(budget=budget, size=size),
            target=min(problem.target, self._implied_target(allowed)),
            frequency=None,
            memo={"diagram": problem.diagram, "layers": self._layers},
        )

    def only(self, rows: Ints) -> Flags:
        """The set of just these rows."""
        return np.isin(np.arange(len(self._by_row)), rows)

    def parts(self, allowed: Flags, rows: Ints) -> Iterator[Flags]:
        """Split the rows of the subsystem that hides most of the design's frequency: below, at and above its own."""
        owner, own = self._tables.owner, self.only(rows)
        undecided = np.unique(owner[allowed & ~own])
        if len(undecided):
            seen = [self._terms(self.chances(np.where(owner == each, own, allowed)))[rows].sum() for each in undecided]
            subsystem = undecided[np.argmax(seen)]
            sides = np.sign(np.arange(len(owner)) - rows[subsystem])
            yield from (allowed & ((owner != subsystem) | (sides == side)) for side in (1, 0, -1))


def _guess(tally: Tally, relaxation: _Relaxation, allowed: Flags, inquiry: Inquiry) -> None:
    """Look for a first design, by taking the chances at each answer that fails for those of the next."""
    chances = relaxation.chances(allowed)
    for _ in range(_GUESSES):
        rows = tally.ask(relaxation.question(allowed, chances)).rows
        if rows is None or tally.cutoff < math.inf or inquiry.stop.is_set():
            return
        chances = np.maximum(chances, relaxation.chances(relaxation.only(np.asarray(rows))))


def within_frequency(inquiry: Inquiry, problem: Problem, report: Report) -> Outcome:
    """Search the region with the lowest bound, and split it if its best design fails too often."""
    tally, relaxation, order = Tally(inquiry, problem, report), _Relaxation(problem), itertools.count(0, -1)
    pending, closed = [_Region(-math.inf, next(order), np.ones(len(problem.tables.fails), np.bool_))], math.inf
    while pending and pending[0].bound < tally.cutoff and not inquiry.stop.is_set():
        region = heapq.heappop(pending)
        if (allowed := relaxation.narrowed(region.allowed)) is None:
            continue
        question = relaxation.question(allowed, relaxation.chances(allowed))
        outcome = tally.ask(question)
        bound = bound_of(question, outcome, region.bound)
        if outcome.rows is None or problem.is_feasible(outcome.rows) or not question.fits(outcome.rows):
            closed = min(closed, bound)
            continue
        if region.order == 0:
            _guess(tally, relaxation, allowed, inquiry)
        for part in relaxation.parts(allowed, np.asarray(outcome.rows)):
            heapq.heappush(pending, _Region(bound, next(order), part))
        tally.outcome(min([closed, *(region.bound for region in pending[:1])]))
    return tally.outcome(min([closed, *(region.bound for region in pending[:1])]))
