"""Bounds a network by its stars and, if its links are optional, searches it under bounds at several multipliers."""

import math

import numpy as np

from redlang.model import Network
from redlang.plugin import Problem, Run
from redlang.runtime.arrays import Ints
from redlang.structure.layers import Layers

from ...completions import completions_of, for_another_thread
from ..incumbent import Incumbent
from ..multipliers import hazard
from .bound import Dual, StarBound
from .descent import WORK_PER_ROW, Given, Masses, Task, descend, split_off
from .layout import Stars, is_plain, layers_by_star, stars_of

_LEAST_TERMINALS, _MOST_LINKS = 3, 500
# A smaller diagram is searched sooner by the other bounds. Their cost grows with it, and so does this search's share.
_LEAST_POSITIONS = 500
# It is only worth while if the bound at its root is at least this share of the hazard to beat.
_LEAST_TIGHTNESS = 0.05
_ROUNDS, _OTHER_ROUNDS, _OTHER_MULTIPLES = 150, 40, (0.4, 2.5)
_TASKS, _TASK_WORK = 8, 5e6


def _suits(problem: Problem, network: Network, layers: Layers) -> bool:
    is_sized = len(network.terminals) >= _LEAST_TERMINALS and len(network.links) <= _MOST_LINKS
    is_sized &= layers.first[-1] >= _LEAST_POSITIONS
    return is_sized and problem.scenarios is None and problem.limits.linear > 0 and is_plain(network, problem.size)


class StarSearch:
    """Works in instalments, improving the incumbent and its bound. It does nothing if the problem does not suit."""

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self._incumbent, self._run = incumbent, run
        self._tasks: list[Task] = []
        problem, network = incumbent.problem, incumbent.problem.structure
        assert problem.layers is not None
        self._share = problem.layers.first[-1] / max(1, _LEAST_POSITIONS)
        if (
            isinstance(network, Network)
            and 1e-280 < incumbent.cutoff < 0.99
            and _suits(problem, network, problem.layers)
        ):
            self._bound(network)

    def _bound(self, network: Network) -> None:
        problem, scale = self._incumbent.problem, float(hazard(self._incumbent.cutoff))
        stars = stars_of(problem, network, scale)
        dual = Dual(problem, stars, scale)
        bounds, multipliers = [dual.climb(_ROUNDS, moves_multipliers=True)], dual.multipliers
        self._incumbent.raise_bound(-math.expm1(-max(0.0, bounds[0].start)))
        are_optional = np.median(problem.tables.works[problem.tables.first[:-1]]) == 0
        if self._incumbent.is_proven or not are_optional or bounds[0].start < _LEAST_TIGHTNESS * scale:
            return
        if (layers := layers_by_star(problem, network, stars)) is not None:
            for multiple in _OTHER_MULTIPLES:
                dual.multipliers = multiple * multipliers
                bounds.append(dual.climb(_OTHER_ROUNDS, moves_multipliers=False))
            self._start(stars, layers, bounds)

    def _start(self, stars: Stars, layers: Layers, bounds: list[StarBound]) -> None:
        problem, tables = self._incumbent.problem, self._incumbent.problem.tables
        price, before, after, starts = (np.stack(parts, axis=-1) for parts in zip(*bounds))
        self._given = Given(stars, layers, tables.works, tables.fails, tables.use, price, before, after)
        in_order = np.concatenate([problem.rows_of(subsystem) for subsystem in stars.order])
        first = np.cumsum([0, *np.diff(tables.first)[stars.order]])
        self._completions = completions_of(first, tables.use[in_order], problem.limits)
        depths = problem.size + 1
        root = Task(
            depths=np.zeros(2, np.int64),
            rows=tables.first[:-1].copy(),
            strength=np.zeros((depths, len(stars.hazards)), np.int64),
            totals=np.zeros((depths, tables.use.shape[1])),
            bounds=np.tile(starts, (depths, 1)),
            extra=np.zeros(depths),
        )
        self._tasks = [root]

    def _explored(self, task: Task) -> tuple[float, Ints]:
        positions, depths, best = self._given.layers.first[-1], len(task.extra), np.full(len(task.rows), -1)
        masses = Masses(
            np.zeros(positions), np.zeros(positions, np.int64), np.zeros(depths, np.int64), np.zeros(depths)
        )
        completions, cutoff = for_another_thread(self._completions), self._incumbent.cutoff
        most_work = _TASK_WORK + 20 * positions
        return descend(self._given, task, masses, completions, best, cutoff, most_work, self._run.stop.flag), best

    def advance(self, work: float) -> None:
        """Go on for about as long as the other bounds would take over `work` steps."""
        incumbent, tasks, work = self._incumbent, self._tasks, work * self._share
        while tasks and work > 0 and not (incumbent.is_proven or self._run.stop.is_set()):
            for task in tasks:
                if len(tasks) < _TASKS and (other := split_off(self._given.stars, task)) is not None:
                    tasks.append(other)
            for done, best in self._run.workers.map(self._explored, tasks):
                work -= done
                incumbent.evaluations += int(done) // WORK_PER_ROW
                incumbent.offer(best if best[0] >= 0 else None)
            tasks[:] = [task for task in tasks if task.depths[1] >= task.depths[0]]
            if not tasks:
                incumbent.raise_bound(math.inf)
