"""Finds some design that keeps the limits, and from it one that meets the target."""

import numpy as np

from ..runtime import chance
from ..runtime.arrays import Floats, boolean, int64
from ..runtime.intrinsics import is_raised
from ..runtime.jit import inner, kernel, tiered
from ..structure.diagram import outcome_probability
from .walk import (
    UP,
    Walk,
    all_steps,
    fits,
    gain,
    nearly_best,
    score,
    score_with_slopes,
    share,
    steps_from,
    take,
    would_fit,
)

_REPAIR_WORK = 3_000_000
_HOPELESS = 1e-250


@inner
def _violation(walk: Walk, loads: Floats) -> float:
    total = 0.0
    for limit in range(len(loads)):
        total += min(1e30, max(0.0, loads[limit] - walk.limits.budget[limit]) / walk.limits.size[limit])
    return total


@tiered()
def repair(walk: Walk, sweeps: int) -> bool:
    """Give each subsystem in turn the row that breaks the limits least, with a random kick when that stalls."""
    first, size = walk.tables.first, len(walk.rows)
    for _ in range(sweeps):
        before, offset = _violation(walk, walk.loads), chance.below(walk.random, size)
        for turn in range(size):
            if fits(walk):
                return True
            subsystem = (offset + turn) % size
            best, least = walk.rows[subsystem], _violation(walk, walk.loads)
            for row in range(first[subsystem], first[subsystem + 1]):
                would_fit(walk, row)
                violation = _violation(walk, walk.trial_loads)
                if violation < least:
                    best, least = row, violation
            take(walk, best)
        if is_raised(walk.stop):
            break
        if not fits(walk) and _violation(walk, walk.loads) >= before:
            for _kick in range(1 + chance.below(walk.random, min(size, 3))):
                take(walk, chance.below(walk.random, first[size]))
    return fits(walk)


@tiered()
def _revive(walk: Walk) -> None:
    """Give dead subsystems units while they fit. Until a whole path is there, no single unit shows a gain."""
    for subsystem in range(len(walk.rows)):
        if walk.works[subsystem] == 0.0:
            best, least = int64(-1), np.inf
            for row in walk.steps[: steps_from(walk.tables, walk.rows[subsystem], UP, walk.steps, int64(0))]:
                if would_fit(walk, row) and share(walk, UP) < least:
                    best, least = row, share(walk, UP)
            if best >= 0 and take(walk, best) and score(walk) < 1.0:
                return


@inner
def _own_gain_for_share(walk: Walk, row: int) -> float:
    works = walk.works[walk.tables.owner[row]]
    if works == 0.0 or not would_fit(walk, row):
        return 0.0
    return (walk.tables.works[row] / works - 1) / (share(walk, UP) + 1e-12)


@kernel
def _lift(walk: Walk) -> None:
    """Add units as if all subsystems were in series, while the reliability is too small for its slopes to show."""
    diagram, value = walk.evaluator.diagram, walk.evaluator.value
    while outcome_probability(diagram, walk.works, walk.fails, value, boolean(False)) < _HOPELESS:
        best, steps = 0.0, walk.steps[: all_steps(walk, UP, walk.steps)]
        for row in steps:
            best = max(best, _own_gain_for_share(walk, row))
        if best == 0.0 or is_raised(walk.stop):
            return
        for row in steps:
            if _own_gain_for_share(walk, row) >= 0.5 * best:
                take(walk, row)


def make_fit(walk: Walk) -> bool:
    """Bring the walk to a design that keeps the limits and, if it can, has a chance of working."""
    fitting = bool((walk.loads <= walk.limits.budget).all())
    if not fitting and not repair(walk, max(20, min(2000, _REPAIR_WORK // len(walk.tables.fails)))):
        return False
    if not walk.works.all() and not walk.evaluator.diagram.survives(walk.works == 0):
        _revive(walk)
    diagram, value = walk.evaluator.diagram, walk.evaluator.value
    if outcome_probability(diagram, walk.works, walk.fails, value, False) < _HOPELESS and diagram.survives(
        walk.works == 0
    ):
        _lift(walk)
    return True


@inner
def _gain_for_share(walk: Walk, row: int) -> float:
    return gain(walk, row) / (share(walk, UP) + 1e-12) if would_fit(walk, row) else 0.0


@tiered()
def climb_to(walk: Walk, target: float) -> bool:
    """Take the steps that fit with the most gain for their share of the limits, until the target is met."""
    value = score_with_slopes(walk)
    while value > target:
        chosen, best, steps = int64(-1), 0.0, walk.steps[: all_steps(walk, UP, walk.steps)]
        for row in steps:
            merit = _gain_for_share(walk, row)
            if merit > best:
                chosen, best = row, merit
        if chosen < 0 or is_raised(walk.stop):
            return False
        value -= gain(walk, chosen)
        take(walk, chosen)
        for row in steps[: len(steps) * (nearly_best(walk) < 1)]:
            if value > target and _gain_for_share(walk, row) >= nearly_best(walk) * best:
                value -= gain(walk, row)
                take(walk, row)
        value = score_with_slopes(walk)
    return True
