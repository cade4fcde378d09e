"""Finds the core in two searches over boxes.

The first finds the least value in the relaxation. The design that has it cannot be improved by one trade, so no slack
is allowed. That value bounds the problem, and falls short of the incumbent's ceiling by the duality gap. A design that
beats the incumbent has a value under the ceiling, and no trade can take it below the least, so no trade gains more
than the gap. The second search covers all such designs, and the rows that they take are the core.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from redlang.plugin import Problem, Run
from redlang.runtime.arrays import Flags, Floats, Ints

from ..incumbent import Incumbent
from ..multipliers import ascended, hazard, hazards_one_change_away, multipliers_near, polished
from ..reduced_problem import ReducedProblem
from .box_search import BoxSearch
from .importance import Pairs, pairs_of
from .relaxation import Relaxation, relaxation_of

# The search pays only where importances say much from the start: they must leave this share or less of the choices,
# counted in bits. Fault trees of low order leave a third to a half, and meshes nearly all.
_MOST_LEFT = 0.7
_MULTIPLIER_ROUNDS = 12
_ATTEMPTS = 3
# Shares of the duality gap: how closely the least value is found, and the doubt at which a box is small enough.
_PRECISION, _GRAIN = 0.05, 1.0


def _bits(problem: Problem, kept: Flags) -> float:
    return float(np.log2(np.maximum(1, np.add.reduceat(kept.astype(np.int64), problem.tables.first[:-1]))).sum())


class CoreFinder:
    """Works in instalments, raising the incumbent's bound on the way. `core` marks the rows, once they are found.

    `explore(rows)` should look briefly for a better design among the marked rows.
    """

    def __init__(
        self, reduced: ReducedProblem, incumbent: Incumbent, run: Run, guide: Ints, explore: Callable[[Flags], None]
    ) -> None:
        self._reduced, self._incumbent, self._run, self._explore = reduced, incumbent, run, explore
        self._problem, self._designs = reduced.problem, [guide]
        self._steps = self._find()
        self.core: Flags | None = None

    def advance(self, work: float) -> None:
        """Go on for about `work` steps."""
        while work > 0 and not (self._incumbent.is_proven or self._run.stop.is_set()):
            work -= next(self._steps, math.inf)

    def _relaxed(self) -> tuple[Floats, Relaxation, Ints]:
        """Good multipliers, their relaxation, and the design of least value that is known in it."""
        problem, designs = self._problem, self._designs
        guide = designs[0] if self._incumbent.rows is None else self._incumbent.rows
        starts = [guide, *designs[-1:]]
        scale = max(float(hazard(problem.unreliability(guide))), 1e-290)

        def minimisers(multipliers: Floats) -> list[Ints]:
            return [polished(problem, rows, multipliers) for rows in starts]

        designs.append(guide)
        first = multipliers_near(self._reduced, guide)
        multipliers = ascended(self._reduced, first, designs, scale, _MULTIPLIER_ROUNDS, minimisers)
        relaxation = relaxation_of(problem, multipliers, guide)
        return multipliers, relaxation, min(designs, key=lambda rows: relaxation.value(problem, rows))

    def _gap(self, relaxation: Relaxation, rows: Ints) -> float:
        return relaxation.ceiling(self._incumbent.cutoff) - relaxation.value(self._problem, rows)

    def _near(self, rows: Ints, multipliers: Floats, gap: float) -> Flags:
        """The rows that lose at most `gap` in hazard and weight, if the design trades for one of them."""
        tables = self._problem.tables
        values = hazards_one_change_away(self._problem, rows) + tables.use[:, : len(multipliers)] @ multipliers
        return values - values[rows][tables.owner] <= gap

    def _least_value(
        self, pairs: Pairs, relaxation: Relaxation, best: Ints
    ) -> Generator[float, None, tuple[float, Ints] | None]:
        """A bound on every design's value, and a design that is close to it; None if the search is given up."""
        problem, gap = self._problem, self._gap(relaxation, best)
        ceiling, margin = relaxation.ceiling(self._incumbent.cutoff), _PRECISION * max(gap, 0.0)
        least = relaxation.value(problem, best)
        search = BoxSearch(problem, self._run, pairs, relaxation, 0.0, min(ceiling, least), margin / problem.size)
        if _bits(problem, search.rows_left()) > _MOST_LEFT * _bits(problem, np.ones(len(relaxation.price), np.bool_)):
            return None
        while not search.is_full:
            if search.found is not None and search.value < least:
                best, least = search.found, search.value
            search.ceiling = min(search.ceiling, least - margin)
            bound = min(search.bound, search.ceiling)
            self._incumbent.raise_bound(math.inf if bound >= ceiling else relaxation.least_unreliability(bound))
            if search.is_over:
                return bound, best
            yield search.step()
        return None

    def _find(self) -> Iterator[float]:
        problem, incumbent = self._problem, self._incumbent
        assert problem.layers is not None
        if problem.scenarios is not None or not problem.limits.linear or not 1e-280 < incumbent.cutoff < 0.99:
            return
        if "pairs" not in problem.memo:
            pairs = pairs_of(problem.layers, self._run.stop)
            if self._run.stop.is_set():
                return
            problem.memo["pairs"] = pairs
        if (pairs := problem.memo["pairs"]) is None:
            return
        following = self._relaxed()
        for _ in range(_ATTEMPTS):
            multipliers, relaxation, best = following
            if (found := (yield from self._least_value(pairs, relaxation, best))) is None:
                return
            least, best = found
            yield 0.0
            self._explore(self._near(best, multipliers, 2 * relaxation.slope * self._gap(relaxation, best)))
            self._designs.append(best)
            # The design just found may show that other multipliers would leave a far smaller gap.
            following = self._relaxed()
            if self._gap(*following[1:]) > self._gap(relaxation, best) / 2:
                break
        ceiling = relaxation.ceiling(incumbent.cutoff)
        gap = max(0.0, ceiling - least)
        search = BoxSearch(problem, self._run, pairs, relaxation, gap, ceiling, _GRAIN * gap)
        while not (search.is_over or search.is_full):
            yield search.step()
        self.core = search.rows_left()
