"""Ways to build a design up from the smallest, and to take one down again."""

import numpy as np

from redlang.lowering.walk import (
    DOWN,
    UP,
    Walk,
    all_steps,
    fits,
    gain,
    nearly_best,
    score_with_slopes,
    share,
    take,
    would_fit,
)
from redlang.runtime import chance
from redlang.runtime.arrays import int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .move_log import MoveLog, move_codes, note

# Merits this close are a tie, which goes to the earlier subsystem whichever evaluator rounded them.
TIE = 1 + 1e-12
ADD = move_codes(1)[0]
_UNLIMITED = 1e12


@inner
def _times_it_fits(walk: Walk) -> float:
    """How many times over the slack could pay for the move last tried."""
    times = _UNLIMITED
    for limit in range(len(walk.loads)):
        added = walk.trial_loads[limit] - walk.loads[limit]
        if added > 0:
            times = min(times, (walk.limits.budget[limit] - walk.loads[limit]) / added)
    return times


@inner
def _blended_merit(walk: Walk, row: int, alpha: float, tightest: float) -> float:
    return gain(walk, row) * ((1 - alpha) * tightest + alpha * _times_it_fits(walk)) if would_fit(walk, row) else 0.0


@tiered()
def greedy_start(walk: Walk, alpha: float, log: MoveLog) -> None:
    """After Nakagawa and Nakashima: add the unit with the best blend of gain and room left, until none fits."""
    while not is_raised(walk.stop):
        score_with_slopes(walk)
        steps, tightest = walk.steps[: all_steps(walk, UP, walk.steps)], _UNLIMITED
        for row in steps:
            if would_fit(walk, row):
                tightest = min(tightest, _times_it_fits(walk))
        chosen, best = int64(-1), 0.0
        for row in steps:
            merit = _blended_merit(walk, row, alpha, tightest)
            if merit > best * TIE:
                chosen, best = row, merit
        if chosen < 0:
            return
        take(walk, chosen)
        note(log, ADD, walk.rows)
        for row in steps[: len(steps) * (nearly_best(walk) < 1)]:
            if _blended_merit(walk, row, alpha, tightest) >= nearly_best(walk) * best:
                take(walk, row)
                note(log, ADD, walk.rows)


@tiered()
def random_start(walk: Walk) -> None:
    """The paper's two phases: add random units until one does not fit, then random ones among those that do.

    Drawing again after a miss is the same as drawing among those that fit, so one loop does both.
    """
    count = all_steps(walk, UP, walk.steps)
    while count and not is_raised(walk.stop):
        drawn = chance.below(walk.random, count)
        if would_fit(walk, walk.steps[drawn]):
            take(walk, walk.steps[drawn])
            count = all_steps(walk, UP, walk.steps)
        else:
            count -= 1
            walk.steps[drawn] = walk.steps[count]


@tiered()
def descend(walk: Walk, target: float) -> None:
    """Take the steps down that lose least for what they free: until the design fits, then while it meets `target`."""
    while not is_raised(walk.stop):
        value, is_over = score_with_slopes(walk), not fits(walk)
        chosen, least, steps = int64(-1), np.inf, walk.steps[: all_steps(walk, DOWN, walk.steps)]
        for row in steps:
            stays_feasible = would_fit(walk, row) and value - gain(walk, row) <= target * (1 - 1e-11)
            if (is_over or stays_feasible) and share(walk, DOWN) > 0 and -gain(walk, row) / share(walk, DOWN) < least:
                chosen, least = row, -gain(walk, row) / share(walk, DOWN)
        if chosen < 0:
            return
        take(walk, chosen)
        for row in steps[: len(steps) * (nearly_best(walk) < 1)]:
            would_fit(walk, row)
            if not fits(walk) and -gain(walk, row) * nearly_best(walk) < least * share(walk, DOWN):
                take(walk, row)
