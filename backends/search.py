"""`search`: redlang's own heuristic, for systems too large to prove."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from redlang.lowering.walk import new_walk
from redlang.plugin import Backend, Outcome, Problem, Run
from redlang.runtime.arrays import Floats, Ints
from redlang.structure.layers import Layers

from .heuristics.greedy import greedy_design
from .levelling import levelled
from .sampling import MOST_CANDIDATES, Best, Market, Workspace, anneal

# Temperatures, as shares of a unit's cost: for a fresh chain, one that starts from the best design, and the end.
_HOT, _WARM, _COLD = 0.5, 0.15, 0.02
_FRESH_CHAINS, _WARM_CHAINS = 2, 2
_FIRST_SWEEPS = 60
_COUPLED_UNIT = 0.1
# Work is counted in positions of the layers, so that a seed gives one result on any machine: 1e8 is about a second.
_WORK_PER_ROW = 12
_DEFAULT_WORK = 6e8
_LONGEST_CHAIN_WORK = 4e7
_AGREEING_CHAINS = 10


class _Chain(NamedTuple):
    cost: float
    unreliability: float
    rows: Ints | None
    prices: Floats
    evaluations: int


def _market(problem: Problem, prices: Floats) -> Market:
    tables, limits, starts = problem.tables, problem.limits, problem.tables.first[:-1]
    use = np.minimum(
        tables.use[:, : limits.linear], 4 * limits.size[: limits.linear] + abs(limits.budget[: limits.linear])
    )
    spread = np.maximum.reduceat(use, starts) - np.minimum.reduceat(use, starts)
    steps = np.maximum(1, np.maximum.reduceat(tables.units, starts) - np.minimum.reduceat(tables.units, starts))
    users = np.maximum(1, (spread > 0).sum(axis=0))
    unit, reach = _COUPLED_UNIT * limits.size, np.ones(len(prices))
    unit[: limits.linear] = np.maximum(1.0, (spread / steps[:, None]).sum(axis=0) / users)
    reach[: limits.linear] = users / max(1, (np.diff(tables.first) > 1).sum())
    return Market(unit, reach, limits.budget.copy(), prices.copy())


def _chain(problem: Problem, layers: Layers, run: Run, leader: _Chain, sweeps: int, seed: tuple[int, int]) -> _Chain:
    """One run of annealing: from the leading design if the seed says so, else from the most reliable rows."""
    is_warm = seed[1] >= _FRESH_CHAINS and leader.rows is not None
    rows = leader.rows if leader.rows is not None and is_warm else problem.tables.first[1:] - 1
    walk = new_walk(problem, rows, "diagram", (run.settings.seed, run.settings.start_index, *seed), run.stop.flag)
    market, column = _market(problem, leader.prices), problem.cost_column
    if column is not None:
        market.budget[column] = min(market.budget[column], leader.cost)
    best = Best(walk.rows.copy(), np.full(2, math.inf), -1 if column is None else column, problem.target)
    workspace = Workspace(np.zeros(layers.first[-1]), np.zeros(layers.first[-1]), np.empty(MOST_CANDIDATES + 1))
    anneal(walk, layers, market, best, workspace, sweeps, _WARM if is_warm else _HOT, _COLD)
    if best.score[1] < math.inf and problem.is_feasible(best.rows):
        return _Chain(*problem.objective(best.rows), best.rows, market.price, int(walk.evaluations[0]))
    return _Chain(math.inf, math.inf, None, market.price, int(walk.evaluations[0]))


class Annealer:
    """Rounds of ever longer chains, which can be taken up again. `outcome` holds the best design so far."""

    def __init__(self, problem: Problem, layers: Layers, run: Run) -> None:
        self._problem, self._layers, self._run = problem.within_ceiling(), layers, run
        self._leader = _Chain(math.inf, math.inf, None, np.zeros(len(problem.limits.budget)), 0)
        self._rounds = self._agreeing = self._evaluations = 0
        self.work = 0.0
        candidates = np.minimum(np.diff(problem.tables.first), MOST_CANDIDATES).sum()
        self._sweep_work = float(layers.first[-1] + candidates * (_WORK_PER_ROW + len(problem.limits.budget)))
        self.offer(run.settings.start)
        self.offer(
            min(
                filter(self._problem.is_feasible, [problem.smallest(), levelled(self._problem)]),
                key=problem.objective,
                default=None,
            )
        )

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
            self._follow(_Chain(*self._problem.objective(rows), rows, self._leader.prices, 0))

    def _follow(self, chain: _Chain) -> None:
        if chain.rows is not None and chain[:2] < (self._leader.cost, self._leader.unreliability * (1 - 1e-12)):
            self._leader, self._agreeing = chain, 0
            self._run.trace.add("improve", self._problem, chain.rows)
            self._run.report(self.outcome)

    def _chains(self, sweeps: int) -> Iterator[_Chain]:
        task = partial(_chain, self._problem, self._layers, self._run, self._leader, sweeps)
        yield from self._run.workers.map(task, [(self._rounds, index) for index in range(_FRESH_CHAINS + _WARM_CHAINS)])

    def run_round(self) -> None:
        """One more round."""
        sweeps = int(
            max(
                _FIRST_SWEEPS, min(_FIRST_SWEEPS * 1.6 ** min(self._rounds, 20), _LONGEST_CHAIN_WORK / self._sweep_work)
            )
        )
        for index, chain in enumerate(self._chains(sweeps)):
            self._evaluations += chain.evaluations
            self.work += sweeps * self._sweep_work
            self._follow(chain)
            agrees = chain[:2] <= (self._leader.cost, self._leader.unreliability * (1 + 1e-12))
            self._agreeing += agrees and index < _FRESH_CHAINS
        self._rounds += 1


class Search(Backend):
    """Anneals by Gibbs sampling along the decision diagram."""

    summary = "redlang's own heuristic, for systems too large to prove"
    takes_start = True
    multi_start = True

    def solve(self, problem: Problem, run: Run) -> Outcome:
        """Go on until the chains agree; failing that, until the time limit or, with none, for a few seconds' work."""
        if problem.layers is None:
            note = "The structure is too large to anneal on, so this is the greedy design."
            return replace(greedy_design(problem, run), notes=(note,))
        annealer = Annealer(problem, problem.layers, run)
        most_work = _DEFAULT_WORK if run.settings.time_limit is None else math.inf
        while not (annealer.has_settled or annealer.work > most_work or run.stop.is_set()):
            annealer.run_round()
        return annealer.outcome
