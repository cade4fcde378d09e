"""Runs chains of the Gibbs sampler in rounds, and keeps the best design that they meet."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from redlang.lowering.problem import Scenarios
from redlang.lowering.walk import new_walk
from redlang.plugin import Outcome, Problem, Run
from redlang.runtime.arrays import Floats, Ints

from .first_guess import even_design
from .gibbs import MOST_CANDIDATES, Best, Penalty, Workspace, anneal

# Temperatures, as shares of a unit's cost: for a fresh chain, one that starts from the best design, and the end.
_HOT, _WARM, _COLD = 0.5, 0.15, 0.02
_FRESH_CHAINS, _WARM_CHAINS = 2, 2
_FIRST_SWEEPS = 60
_COUPLED_UNIT = 0.1
# Work is counted in positions of the layers, so that a seed gives one result on any machine: 1e8 is about a second.
_WORK_PER_ROW = 12
_LONGEST_CHAIN_WORK = 4e7
_AGREEING_CHAINS = 10
_MOST_STATES = 20_000_000


def scenarios_of(problem: Problem) -> Scenarios:
    """The problem's scenarios. A problem that has none has one, with the tables' own probabilities."""
    rows = len(problem.tables.fails)
    only = Scenarios(np.ones(1), problem.tables.works.reshape(rows, 1), problem.tables.fails.reshape(rows, 1))
    return Scenarios(*map(np.ascontiguousarray, problem.scenarios or only))


def is_searchable(problem: Problem) -> bool:
    """Whether memory allows a state for each scenario and each node of each layer of the diagram."""
    count = len(problem.scenarios.weights) if problem.scenarios else 1
    return problem.layers is not None and count * problem.layers.first[-1] <= _MOST_STATES


class _Chain(NamedTuple):
    cost: float
    unreliability: float
    rows: Ints | None
    multipliers: Floats
    evaluations: int


def _penalty(problem: Problem, multipliers: Floats) -> Penalty:
    tables, limits, starts = problem.tables, problem.limits, problem.tables.first[:-1]
    use = np.minimum(
        tables.use[:, : limits.linear], 4 * limits.size[: limits.linear] + abs(limits.budget[: limits.linear])
    )
    spread = np.maximum.reduceat(use, starts) - np.minimum.reduceat(use, starts)
    steps = np.maximum(1, np.maximum.reduceat(tables.units, starts) - np.minimum.reduceat(tables.units, starts))
    users = np.maximum(1, (spread > 0).sum(axis=0))
    unit, reach = _COUPLED_UNIT * limits.size, np.ones(len(multipliers))
    unit[: limits.linear] = np.maximum(1.0, (spread / steps[:, None]).sum(axis=0) / users)
    reach[: limits.linear] = users / max(1, (np.diff(tables.first) > 1).sum())
    return Penalty(unit, reach, limits.budget.copy(), multipliers.copy())


def _chain(problem: Problem, run: Run, leader: _Chain, sweeps: int, seed: tuple[int, int]) -> _Chain:
    """One run of annealing: from the leading design if the seed says so, else from the most reliable rows."""
    is_warm = seed[1] >= _FRESH_CHAINS and leader.rows is not None
    rows = leader.rows if leader.rows is not None and is_warm else problem.tables.first[1:] - 1
    walk = new_walk(problem, rows, "diagram", (run.settings.seed, run.settings.start_index, *seed), run.stop.flag)
    penalty, column = _penalty(problem, leader.multipliers), problem.cost_column
    if column is not None:
        penalty.budget[column] = min(penalty.budget[column], leader.cost)
    best = Best(walk.rows.copy(), np.full(2, math.inf), -1 if column is None else column, problem.target)
    layers, scenarios = problem.layers, scenarios_of(problem)
    assert layers is not None
    states = (len(scenarios.weights), layers.first[-1])
    workspace = Workspace(np.zeros(states), np.zeros(states), np.empty((2, states[0])), np.empty(MOST_CANDIDATES + 1))
    anneal(walk, layers, scenarios, penalty, best, workspace, sweeps, _WARM if is_warm else _HOT, _COLD)
    if best.score[1] < math.inf and problem.is_feasible(best.rows):
        return _Chain(*problem.objective(best.rows), best.rows, penalty.multiplier, int(walk.evaluations[0]))
    return _Chain(math.inf, math.inf, None, penalty.multiplier, int(walk.evaluations[0]))


class Sampler:
    """Rounds of ever longer chains, which can be taken up again. `outcome` holds the best design so far."""

    def __init__(self, problem: Problem, run: Run) -> None:
        assert problem.layers is not None
        self._problem, self._run = problem.within_ceiling(), run
        self._leader = _Chain(math.inf, math.inf, None, np.zeros(len(problem.limits.budget)), 0)
        self._rounds = self._agreeing = self._evaluations = 0
        self.work = 0.0
        candidates = np.minimum(np.diff(problem.tables.first), MOST_CANDIDATES).sum()
        count = len(scenarios_of(problem).weights)
        row_work = _WORK_PER_ROW + len(problem.limits.budget) + count // 4
        self._sweep_work = float(count * problem.layers.first[-1] + candidates * row_work)
        self.offer(run.settings.start)
        guesses = filter(self._problem.is_feasible, [problem.smallest(), even_design(self._problem)])
        self.offer(min(guesses, key=problem.objective, default=None))

    @property
    def rows(self) -> Ints | None:
        """The best design so far."""
        return self._leader.rows

    @property
    def outcome(self) -> Outcome:
        """That design, and the work it took."""
        return Outcome(self._leader.rows, evaluations=self._evaluations)

    @property
    def has_searched(self) -> bool:
        """Whether the best design is more than a rough one: a start was given, or a round has run."""
        return self._rounds > 0 or self._run.settings.start is not None

    @property
    def has_settled(self) -> bool:
        """Whether so many chains have ended at the same design that more are unlikely to help."""
        return self._agreeing >= _AGREEING_CHAINS

    def offer(self, rows: Ints | None) -> None:
        """Lead with a design from elsewhere, if it is better."""
        if rows is not None and self._problem.is_feasible(rows):
            self._follow(_Chain(*self._problem.objective(rows), rows, self._leader.multipliers, 0))

    def _follow(self, chain: _Chain) -> None:
        if chain.rows is not None and chain[:2] < (self._leader.cost, self._leader.unreliability * (1 - 1e-12)):
            self._leader, self._agreeing = chain, 0
            self._run.trace.add("improve", self._problem, chain.rows)
            self._run.report(self.outcome)

    def _chains(self, sweeps: int) -> Iterator[_Chain]:
        task = partial(_chain, self._problem, self._run, self._leader, sweeps)
        yield from self._run.workers.map(task, [(self._rounds, index) for index in range(_FRESH_CHAINS + _WARM_CHAINS)])

    def run_round(self) -> None:
        """One more round."""
        wanted = _FIRST_SWEEPS * 1.6 ** min(self._rounds, 20)
        sweeps = int(max(_FIRST_SWEEPS, min(wanted, _LONGEST_CHAIN_WORK / self._sweep_work)))
        for index, chain in enumerate(self._chains(sweeps)):
            self._evaluations += chain.evaluations
            self.work += sweeps * self._sweep_work
            self._follow(chain)
            agrees = chain[:2] <= (self._leader.cost, self._leader.unreliability * (1 + 1e-12))
            self._agreeing += agrees and index < _FRESH_CHAINS
        self._rounds += 1
