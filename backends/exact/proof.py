"""The proof of the most reliable design: ever stronger bounds, each followed by a search of matching length.

No one strength of bound suits all models, so each stage spends a few times more than the last. Effort is counted in
steps and not seconds, so that a seed gives one result however fast the machine.
"""

import itertools
import math

from redlang.plugin import Run
from redlang.runtime.arrays import Floats

from ..levelling import levelled
from ..search import Annealer
from .budget_bound import budget_bound
from .course import Course, course_of
from .incumbent import Incumbent
from .partial_designs import tollgate
from .prices import hazard, priced, prices_near
from .sweep import Bounds, Sweep
from .toll_bound import Toller

_FIRST_WORK = 1e6
_GROWTH = 5
_SEARCH_SHARE = 5
_STEP_WORK = 4e5
_BATCH = 200_000
_BEAM = 24
_FIRST_TOLL_STAGE = 2
_TOLL_VECTORS = (48, 256, 1024, 3072, 8192)
_PRICING_ROUNDS, _PRICING_VECTORS = 30, 16
_ANNEALING_SHARE = 0.04


class Proof:
    """Works on one incumbent until it is proven. `annealer`, if any, helps it to good designs."""

    def __init__(self, incumbent: Incumbent, run: Run, annealer: Annealer | None) -> None:
        self._incumbent, self._run, self._annealer = incumbent, run, annealer
        self._guide = levelled(incumbent.problem)
        self._per_unit: Floats

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_proven or self._run.stop.is_set()

    def _follow_guide(self) -> float:
        """Let the best design guide the prices, and return the size of hazard that matters."""
        if self._incumbent.rows is not None:
            self._guide = self._incumbent.rows
        value = min(self._incumbent.problem.unreliability(self._guide), self._incumbent.cutoff)
        return max(float(hazard(value)), 1e-290)

    def _anneal(self, work: float) -> None:
        if annealer := self._annealer:
            annealer.offer(self._incumbent.rows)
            while annealer.work < _ANNEALING_SHARE * work and not (annealer.has_settled or self._is_over):
                annealer.run_round()
                self._incumbent.offer(annealer.rows)

    def _bounds(self, course: Course, toller: Toller, stage: int, work: float) -> Bounds | None:
        scale, tolls = self._follow_guide(), None
        has_tolls = (stage >= _FIRST_TOLL_STAGE or course.is_series) and course.limits.linear > 0
        if stage <= _FIRST_TOLL_STAGE:
            self._per_unit = prices_near(course, self._guide)
        if has_tolls and stage <= _FIRST_TOLL_STAGE + 1 and not course.is_series:
            self._per_unit = toller.improved_prices(
                self._per_unit, self._guide, scale, _PRICING_ROUNDS, _PRICING_VECTORS
            )
        prices = priced(course, self._per_unit)
        if has_tolls:
            most = _TOLL_VECTORS[max(0, stage - _FIRST_TOLL_STAGE)]
            if (found := toller.tolls(prices, most, scale)) is None:
                return None
            tolls = [tollgate(vectors, found.unit) for vectors in found.vectors]
        budget = budget_bound(course, prices, work, self._run.stop)
        return budget and Bounds(prices, budget, tolls)

    def _first_guide(self, course: Course, toller: Toller) -> None:
        """A design near the budgets, from a narrow beam that ignores the target."""
        scout = Incumbent(self._incumbent.problem.without_target(), lambda _: None)
        if bounds := self._bounds(course, toller, 0, _FIRST_WORK / 10):
            Sweep(course, bounds, scout, self._run, _BEAM, is_beam=True).advance()
        if scout.rows is not None:
            self._guide = scout.rows
            self._incumbent.offer(scout.rows)
        self._incumbent.raise_bound(scout.bound)

    def work(self, stages: int | None = None) -> None:
        """Go on until the incumbent is proven, the run is stopped, or `stages` have been tried."""
        incumbent, course = self._incumbent, course_of(self._incumbent.problem)
        if course is None:
            incumbent.raise_bound(math.inf)
            return
        most_reliable = course.design([len(level.fails) - 1 for level in course.levels])
        incumbent.offer(most_reliable)
        incumbent.raise_bound(incumbent.problem.unreliability(most_reliable))
        toller, last = Toller(course, self._run), _FIRST_TOLL_STAGE + len(_TOLL_VECTORS) - 1
        if incumbent.rows is None and not self._is_over:
            self._first_guide(course, toller)
        for stage in itertools.islice(range(last + 1), stages):
            work = _FIRST_WORK * _GROWTH**stage
            search_work = _SEARCH_SHARE * work + _STEP_WORK * len(course.levels)
            if stage >= _FIRST_TOLL_STAGE:
                self._anneal(search_work)
            if self._is_over or (bounds := self._bounds(course, toller, stage, work)) is None:
                return
            Sweep(course, bounds, incumbent, self._run, _BEAM * 2**stage, is_beam=True).advance()
            if not self._is_over:
                sweep = Sweep(course, bounds, incumbent, self._run, _BATCH, is_beam=False)
                sweep.advance(search_work if stage < last else math.inf)
