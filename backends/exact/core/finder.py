"""Works in the relaxation, where a design that beats the incumbent has a value under a ceiling.

1. A search over boxes finds the *local minima* under the ceiling: the designs that no trade of one row improves. The
   least of them bounds the problem, and falls short of the ceiling by the duality gap.
2. The designs under the ceiling are listed from there upwards. Often they are only thousands, and that is the proof.
3. If they are many more, the other bounds search the core. From any design under the ceiling, improving trades lead
   down to a local minimum, and none gains more than the gap. So a box holds them all if it holds the local minima, and
   every row that is within the gap of the best for some design in the box. The core is the smallest such box.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from redlang.plugin import Problem, Run
from redlang.runtime.arrays import Flags, Floats, Ints

from ..incumbent import Incumbent
from ..multipliers import ascended, hazard, multipliers_near, polished
from ..reduced_problem import ReducedProblem
from .ascent import Ascent
from .boxes import Rules, with_neighbours
from .importance import pairs_of
from .local_minima import LocalMinima
from .relaxation import ROUNDING, Relaxation, relaxation_of

# The search pays only where importances say much from the start: they must leave this share or less of the choices,
# counted in bits. Fault trees of low order leave a third to a half, and meshes nearly all.
_MOST_LEFT = 0.7
_MULTIPLIER_ROUNDS = 12
_ATTEMPTS = 3
_FIRST_ASCENT_WORK = 1e8
# Once there is a core the other bounds are strong, and so listing has a smaller share of the work.
_ASCENT_WEIGHT = 5


class Core(NamedTuple):
    """Marks some rows, with multipliers that suit them and the duality gap that those leave, in hazard."""

    rows: Flags
    multipliers: Floats
    gap: float


def _bits(problem: Problem, kept: Flags) -> float:
    return float(np.log2(np.maximum(1, np.add.reduceat(kept.astype(np.int64), problem.tables.first[:-1]))).sum())


class CoreFinder:
    """Works in instalments, improving the incumbent and its bound. `guide` stands in for it while it has no design."""

    def __init__(self, reduced: ReducedProblem, incumbent: Incumbent, run: Run, guide: Ints) -> None:
        self._reduced, self._incumbent, self._run = reduced, incumbent, run
        self._problem, self._designs = reduced.problem, [guide]
        self._steps = self._work()
        self._found: tuple[Relaxation, LocalMinima] | None = None
        self.is_over = False

    def advance(self, work: float) -> None:
        """Go on for about `work` steps."""
        while work > 0 and not (self.is_over or self._incumbent.is_proven or self._run.stop.is_set()):
            work -= (done := next(self._steps, math.inf))
            self.is_over = done == math.inf

    def core(self) -> Core | None:
        """The core for the incumbent as it stands; None unless the local minima are known."""
        if self._found is None:
            return None
        relaxation, minima = self._found
        minima.ceiling = relaxation.ceiling(self._incumbent.cutoff)
        gap, rows = minima.ceiling - minima.bound, np.zeros(len(relaxation.price), np.bool_)
        if gap >= 0:
            rules, grown = self._rules(relaxation, gap), np.any(minima.boxes(), axis=0)
            while (grown != rows).any():
                if self._run.stop.is_set():
                    return None
                rows, grown = grown, with_neighbours(rules, grown, self._problem.tables.owner)
        return Core(rows, relaxation.multipliers * relaxation.slope, gap * relaxation.slope)

    def _relaxed(self) -> Relaxation:
        """The relaxation at multipliers that suit the designs met so far, and the local minima near them."""
        problem, designs = self._problem, self._designs
        guide = designs[0] if self._incumbent.rows is None else self._incumbent.rows
        starts = [guide, *designs[-1:] * (len(designs) > 1)]
        scale = max(float(hazard(problem.unreliability(guide))), 1e-290)

        def minimisers(multipliers: Floats) -> list[Ints]:
            return [polished(problem, rows, multipliers) for rows in starts]

        designs.append(guide)
        first = multipliers_near(self._reduced, guide)
        multipliers = ascended(self._reduced, first, designs, scale, _MULTIPLIER_ROUNDS, minimisers)
        return relaxation_of(problem, multipliers, guide)

    def _gap(self, relaxation: Relaxation) -> float:
        """The duality gap, as far as the designs met so far show."""
        least = min(relaxation.value(self._problem, rows) for rows in self._designs)
        return relaxation.ceiling(self._incumbent.cutoff) - least

    def _rules(self, relaxation: Relaxation, slack: float) -> Rules:
        """For the designs that no one trade improves by more than `slack`."""
        problem, margin = self._problem, ROUNDING * relaxation.ceiling(self._incumbent.cutoff)
        assert problem.layers is not None
        worthwhile = relaxation.worthwhile(slack + margin)
        return Rules(problem.diagram, problem.layers, problem.memo["pairs"], relaxation, worthwhile)

    def _local_minima(self, relaxation: Relaxation) -> Generator[float, None, LocalMinima | None]:
        """The finished search, or None if it is given up."""
        problem, incumbent = self._problem, self._incumbent
        search = LocalMinima(problem, self._run, self._rules(relaxation, 0.0), relaxation.ceiling(incumbent.cutoff))
        if any(_bits(problem, kept) > _MOST_LEFT * _bits(problem, np.ones_like(kept)) for kept in search.boxes()):
            return None
        while not search.is_full:
            search.ceiling = relaxation.ceiling(incumbent.cutoff)
            is_empty = search.bound > search.ceiling
            incumbent.raise_bound(math.inf if is_empty else relaxation.least_unreliability(search.bound))
            if search.is_over:
                return search
            yield search.step()
        return None

    def _applies(self) -> bool:
        problem = self._problem
        assert problem.layers is not None
        if problem.scenarios is not None or not problem.limits.linear or not 1e-280 < self._incumbent.cutoff < 0.99:
            return False
        if "pairs" not in problem.memo:
            pairs = pairs_of(problem.layers, self._run.stop)
            if self._run.stop.is_set():
                return False
            problem.memo["pairs"] = pairs
        return problem.memo["pairs"] is not None

    def _work(self) -> Iterator[float]:
        if not self._applies():
            return
        following = self._relaxed()
        for _ in range(_ATTEMPTS):
            relaxation = following
            if (minima := (yield from self._local_minima(relaxation))) is None or self._incumbent.is_proven:
                return
            self._found = relaxation, minima
            if (designs := minima.designs()) is None:
                return
            ascent, work = Ascent(self._incumbent, self._run, relaxation, designs), 0.0
            while work < _FIRST_ASCENT_WORK:
                work += (done := ascent.step())
                yield done
            # The least design may show that other multipliers would leave a far smaller gap.
            self._designs.append(min(designs, key=lambda rows: relaxation.value(self._problem, rows)))
            following = self._relaxed()
            if self._gap(following) > self._gap(relaxation) / 2:
                break
        while not ascent.is_full:
            yield _ASCENT_WEIGHT * ascent.step()
