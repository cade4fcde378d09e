"""`kohda-inoue`: local search over exchanges of up to three units."""

from redlang.lowering.walk import (
    DOWN,
    UP,
    Walk,
    all_steps,
    gain,
    go_to,
    replaced_by,
    score,
    score_with_slopes,
    take,
    would_fit,
)
from redlang.plugin import Problem
from redlang.runtime.arrays import Ints, copy, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .construction import TIE
from .heuristic import ALPHA, EVALUATOR, START, Attempt, Heuristic
from .move_log import MoveLog, move_codes, new_log, note, pass_on

_MOVES = ("add", "exchange", "add-two", "remove-two")
_ADD, _EXCHANGE, _ADD_TWO, _REMOVE_TWO = move_codes(len(_MOVES))


@inner
def _finish_with_add(walk: Walk, move: int, best: Ints, best_value: float, best_move: int) -> tuple[float, int]:
    """Try every last unit from here; if one beats `best_value`, its design goes to `best`."""
    here = score_with_slopes(walk)
    for row in walk.steps[: all_steps(walk, UP, walk.steps)]:
        # The slopes only screen: a difference can cancel, so what passes is scored afresh.
        if here - gain(walk, row) < best_value + 1e-14 * here and would_fit(walk, row):
            old = replaced_by(walk, row)
            take(walk, row)
            value = score(walk)
            if value * TIE < best_value:
                best_value, best_move = value, move
                copy(walk.rows, best)
            take(walk, old)
    return best_value, best_move


@tiered()
def _climb(walk: Walk, best: Ints, removals: Ints, seconds: Ints, log: MoveLog) -> None:
    """Take the best improving move until there is none. Each ends with an add, which the slopes settle at once."""
    owner, value = walk.tables.owner, score(walk)
    while not is_raised(walk.stop):
        value, move = _finish_with_add(walk, _ADD, best, value, int64(-1))
        for removal in removals[: all_steps(walk, DOWN, removals)]:
            before = replaced_by(walk, removal)
            take(walk, removal)
            value, move = _finish_with_add(walk, _EXCHANGE, best, value, move)
            for direction, kind in ((UP, _ADD_TWO), (DOWN, _REMOVE_TWO)):
                for second in seconds[: all_steps(walk, direction, seconds)]:
                    is_new = owner[second] != owner[removal] if direction == UP else owner[second] >= owner[removal]
                    if is_new and not is_raised(walk.stop):
                        old = replaced_by(walk, second)
                        take(walk, second)
                        value, move = _finish_with_add(walk, kind, best, value, move)
                        take(walk, old)
            take(walk, before)
            if is_raised(walk.stop):
                break
        if move < 0:
            return
        go_to(walk, best)
        note(log, move, best)


class KohdaInoue(Heuristic):
    """Takes the best of: add one unit; add one and remove one; add two and remove one; add one and remove two."""

    summary = "Local search over exchanges of up to three units (after Kohda and Inoue)"
    options = (START, ALPHA, EVALUATOR)
    takes_start = True
    multi_start = True

    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """See `Heuristic.maximise`."""
        walk, trace = attempt.started(problem, start), attempt.run.trace
        if walk is None:
            return None
        trace.add("start", problem, walk.rows)
        _climb(walk, walk.rows.copy(), walk.steps.copy(), walk.steps.copy(), log := new_log(problem, trace))
        pass_on(log, _MOVES, problem, trace)
        trace.add("stop", problem, walk.rows)
        return walk.rows
