"""The proof of the most reliable design: ever stronger bounds, each followed by a search of matching length.

No one strength of bound suits all models, so each stage spends a few times more than the last. Effort is counted in
steps and not seconds, so that a seed gives one result however fast the machine.
"""

import itertools
import math

from redlang.model import Network
from redlang.plugin import Run
from redlang.runtime.arrays import Floats

from ..search import Sampler, even_design
from .branch_and_bound import Bounds, BranchAndBound
from .core import Core, CoreFinder
from .incumbent import Incumbent
from .jensen_bound import jensen_bound
from .lagrangian_bound import LagrangianBound
from .multipliers import hazard, multipliers_near, surrogate_of
from .partial_designs import packed
from .reduced_problem import ReducedProblem, reduced_problem
from .stars import StarSearch
from .surrogate_bound import surrogate_bound

_FIRST_WORK = 1e6
_GROWTH = 5
_SEARCH_SHARE = 5
_STEP_WORK = 4e5
_BATCH = 200_000
_BEAM = 24
_FIRST_LAGRANGIAN_STAGE = 2
_VECTORS = (48, 256, 1024, 3072, 8192)
_MULTIPLIER_ROUNDS, _MULTIPLIER_VECTORS = 30, 16
_MANY_SCENARIOS = 20  # with more, better multipliers cost more than they gain
_ANNEALING_SHARE = 0.04
# On a diagram with fewer states than this the other bounds are strong, and have the first turns.
_FEW_STATES = 300
_FIRST_CORE_STAGE, _LATE_CORE_STAGE = 1, 3
# Jensen's bound is tried once, if the others have not come to this share of the cutoff.
_JENSEN_STAGE, _WEAK_BOUND = 3, 0.6
_CORE_SHARE, _CORE_INSTALMENT, _CORE_ANNEALING_SHARE = 100, 2e8, 0.01


class Proof:
    """Works on one incumbent until it is proven. `sampler`, if any, helps it to good designs."""

    def __init__(self, incumbent: Incumbent, run: Run, sampler: Sampler | None) -> None:
        self._incumbent, self._run, self._sampler = incumbent, run, sampler
        self._core: Core | None = None
        self._guide = even_design(incumbent.problem)
        self._multipliers: Floats
        self._core_work = 0.0

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_proven or self._run.stop.is_set()

    def _follow_guide(self) -> float:
        """Let the best design guide the multipliers, and return the size of hazard that matters."""
        if self._incumbent.rows is not None:
            self._guide = self._incumbent.rows
        value = min(self._incumbent.problem.unreliability(self._guide), self._incumbent.cutoff)
        return max(float(hazard(value)), 1e-290)

    def _anneal(self, work: float) -> None:
        if sampler := self._sampler:
            sampler.offer(self._incumbent.rows)
            while sampler.work < work and not (sampler.has_settled or self._is_over):
                sampler.run_round()
                self._incumbent.offer(sampler.rows)

    def _update_multipliers(
        self, reduced: ReducedProblem, lagrangian: LagrangianBound, stage: int, scale: float
    ) -> None:
        if self._core is not None:
            self._multipliers = self._core.multipliers
            return
        if stage <= _FIRST_LAGRANGIAN_STAGE:
            self._multipliers = multipliers_near(reduced, self._guide)
        can_gain = reduced.limits.linear and not reduced.is_series and reduced.levels[0].scenarios <= _MANY_SCENARIOS
        if can_gain and 0 <= stage - _FIRST_LAGRANGIAN_STAGE <= 1:
            self._multipliers = lagrangian.improved_multipliers(
                self._multipliers, self._guide, scale, _MULTIPLIER_ROUNDS, _MULTIPLIER_VECTORS
            )

    def _bounds(self, reduced: ReducedProblem, lagrangian: LagrangianBound, stage: int, work: float) -> Bounds | None:
        scale, vectors = self._follow_guide(), None
        self._update_multipliers(reduced, lagrangian, stage, scale)
        surrogate = surrogate_of(reduced, self._multipliers)
        if reduced.limits.linear and (stage >= _FIRST_LAGRANGIAN_STAGE or reduced.is_series or self._core):
            most = _VECTORS[max(0, stage - _FIRST_LAGRANGIAN_STAGE)]
            if (found := lagrangian.vectors(surrogate, most, scale)) is None:
                return None
            vectors = [packed(layer, found.unit) for layer in found.vectors]
        programme = surrogate_bound(reduced, surrogate, work, self._run.stop)
        return programme and Bounds(surrogate, programme, vectors)

    def _first_guide(self, reduced: ReducedProblem, lagrangian: LagrangianBound) -> None:
        """A design near the budgets, from a narrow beam that ignores the target."""
        scout = Incumbent(self._incumbent.problem.without_target(), lambda _: None)
        if bounds := self._bounds(reduced, lagrangian, 0, _FIRST_WORK / 10):
            BranchAndBound(reduced, bounds, scout, self._run, _BEAM, is_beam=True).advance()
        if scout.rows is not None:
            self._guide = scout.rows
            self._incumbent.offer(scout.rows)
        self._incumbent.raise_bound(scout.bound)

    def _mend_weak_bound(self, scenarios: int, stage: int) -> None:
        """With many scenarios the next stage is long, so this comes before it."""
        incumbent = self._incumbent
        is_due = stage == (_JENSEN_STAGE if scenarios <= _MANY_SCENARIOS else _FIRST_LAGRANGIAN_STAGE)
        if is_due and incumbent.problem.limits.linear and incumbent.bound < _WEAK_BOUND * incumbent.cutoff:
            incumbent.raise_bound(jensen_bound(incumbent.problem, self._guide, self._run.stop))

    def _smaller_core(self, finder: CoreFinder, work: float) -> Core | None:
        """A new core, if there is one. The better the incumbent, the smaller it is, so the sampler has turns."""
        while self._core_work < work and not (finder.is_over or self._is_over):
            self._anneal(_CORE_ANNEALING_SHARE * self._core_work)
            finder.advance(_CORE_INSTALMENT)
            self._core_work += _CORE_INSTALMENT
        core = None if self._is_over else finder.core()
        return None if core is None or (self._core and self._core.rows.sum() <= core.rows.sum()) else core

    def work(self, stages: int | None = None) -> None:
        """Go on until the incumbent is proven, the run is stopped, or `stages` have been tried."""
        incumbent, reduced = self._incumbent, reduced_problem(self._incumbent.problem)
        if reduced is None:
            incumbent.raise_bound(math.inf)
            return
        incumbent.offer(reduced.design([len(level.fails) - 1 for level in reduced.levels]))
        incumbent.raise_bound(reduced.least_unreliability())
        lagrangian, last = LagrangianBound(reduced, self._run), _FIRST_LAGRANGIAN_STAGE + len(_VECTORS) - 1
        stars = None if self._is_over else StarSearch(incumbent, self._run)
        is_small = sum(level.states for level in reduced.levels) < _FEW_STATES
        finder, core_stage = None, _LATE_CORE_STAGE if is_small else _FIRST_CORE_STAGE
        # In a network every link's best row depends on many others, and the search for a core only delays the proof.
        may_have_core = not (reduced.is_series or isinstance(incumbent.problem.structure, Network))
        for stage in itertools.islice(range(last + 1), stages):
            work = _FIRST_WORK * _GROWTH**stage
            search_work = _SEARCH_SHARE * work + _STEP_WORK * len(reduced.levels)
            if stars:
                stars.advance(search_work)
            if stage == 0 and incumbent.rows is None and not self._is_over:
                self._first_guide(reduced, lagrangian)
            if stage == core_stage and may_have_core:
                finder = CoreFinder(reduced, incumbent, self._run, self._guide)
            if stage >= _FIRST_LAGRANGIAN_STAGE:
                self._anneal(_ANNEALING_SHARE * search_work)
            self._mend_weak_bound(reduced.levels[0].scenarios, stage)
            if finder and (core := self._smaller_core(finder, _CORE_SHARE * search_work)):
                self._core, reduced = core, reduced_problem(incumbent.problem, core.rows)
                if reduced is None:
                    incumbent.raise_bound(math.inf)
                    return
                lagrangian = LagrangianBound(reduced, self._run, core.gap)
            if self._is_over or (bounds := self._bounds(reduced, lagrangian, stage, work)) is None:
                return
            BranchAndBound(reduced, bounds, incumbent, self._run, _BEAM * 2**stage, is_beam=True).advance()
            if not self._is_over:
                search = BranchAndBound(reduced, bounds, incumbent, self._run, _BATCH, is_beam=False)
                search.advance(search_work if stage < last else math.inf)
