"""The levels under one set of budgets, with what each must use at least already set aside."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redlang.lowering.limits import Limits
from redlang.plugin import Problem
from redlang.runtime.arrays import Flags, Floats, Ints

from ..search import scenarios_of
from .levels import Level, levels_of


class ReducedProblem(NamedTuple):
    """In each budget's column the least of every level is zero, and `limits.budget` holds what is left to share out."""

    problem: Problem
    levels: list[Level]
    limits: Limits

    @property
    def slack(self) -> Floats:
        """What is left of each budget."""
        return self.limits.budget[: self.limits.linear]

    @property
    def is_series(self) -> bool:
        """Whether all levels are in series, in one scenario. One value vector a layer is then exact."""
        return all(level.is_in_series and level.scenarios == 1 for level in self.levels)

    @property
    def root(self) -> Floats:
        """The probability of each state before anything is decided, as one row."""
        weights = scenarios_of(self.problem).weights
        return np.outer(weights, np.eye(1, len(self.levels[0].if_works))).reshape(1, -1)

    def least_unreliability(self) -> float:
        """A bound that ignores the limits: each level takes its most reliable row, in each scenario apart."""
        value = np.array([[0.0, 1.0]])
        for level in self.levels[::-1]:
            best = level.fails.argmin(axis=0), np.arange(level.scenarios)
            works, fails = level.works[best][:, None], level.fails[best][:, None]
            value = works * value[:, level.if_works] + fails * value[:, level.if_fails]
        return float(self.root[0] @ value.ravel())

    def design(self, picks: Sequence[int] | Ints) -> Ints:
        """The problem's rows for one row of each level."""
        rows = np.empty(self.problem.size, np.int64)
        for level, pick in zip(self.levels, picks):
            rows[level.members] = level.rows[pick]
        return rows


def reduced_problem(problem: Problem, kept: Flags | None = None) -> ReducedProblem | None:
    """The problem as levels, with only the `kept` rows if those are given; None if some level has no row that fits."""
    levels, linear, budget = [], problem.limits.linear, problem.limits.budget.copy()
    for whole in levels_of(problem):
        level = whole if kept is None else whole.take(np.flatnonzero(kept[whole.rows].all(axis=1)))
        if not len(level.fails):
            return None
        least = level.use.min(axis=0)
        least[linear:] = 0.0
        budget[:linear] -= least[:linear]
        levels.append(level._replace(use=level.use - least))
    levels = [level.take(np.flatnonzero((level.use[:, :linear] <= budget[:linear]).all(axis=1))) for level in levels]
    if not all(len(level.fails) for level in levels):
        return None
    return ReducedProblem(problem, levels, problem.limits._replace(budget=budget))
