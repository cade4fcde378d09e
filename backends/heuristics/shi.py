"""`shi`: builds up the most promising minimal path, one unit at a time."""

import numpy as np

from redlang.lowering.walk import UP, Walk, share, steps_from, take, would_fit
from redlang.model import caps
from redlang.plugin import Problem, Settings
from redlang.runtime.arrays import Flags, Ints, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered
from redlang.structure.coherence import is_coherent
from redlang.structure.minimal_sets import TooManyError, minimal_paths

from .construction import ADD, TIE
from .heuristic import Attempt, Heuristic
from .move_log import MoveLog, new_log, note, pass_on


@inner
def _best_path(walk: Walk, starts: Ints, members: Ints, dropped: Flags) -> int:
    """The path with the most reliability for its share of the budgets, among those with a subsystem left; or -1."""
    chosen, best = -1, 0.0
    for path in range(len(starts) - 1):
        reliability, resources, is_open = 1.0, 1e-300, False
        for subsystem in members[starts[path] : starts[path + 1]]:
            reliability *= walk.works[subsystem]
            is_open |= not dropped[subsystem]
            for limit in range(walk.limits.linear):
                resources += max(0.0, walk.tables.use[walk.rows[subsystem], limit]) / walk.limits.size[limit]
        if is_open and (chosen < 0 or reliability / resources > best * TIE):
            chosen, best = path, reliability / resources
    return chosen


@tiered()
def _build(walk: Walk, starts: Ints, members: Ints, dropped: Flags, log: MoveLog) -> None:
    while not is_raised(walk.stop):
        path = _best_path(walk, starts, members, dropped)
        if path < 0:
            return
        walk.evaluations[0] += 1
        chosen, best = int64(-1), -1.0
        for subsystem in members[starts[path] : starts[path + 1]]:
            count = 0 if dropped[subsystem] else steps_from(walk.tables, walk.rows[subsystem], UP, walk.steps, int64(0))
            dropped[subsystem] = True
            for row in walk.steps[:count]:
                if would_fit(walk, row):
                    dropped[subsystem] = False
                    merit = (walk.fails[subsystem] - walk.tables.fails[row]) / (share(walk, UP) + 1e-300)
                    if merit > best * TIE:
                        chosen, best = row, merit
        if chosen >= 0:
            take(walk, chosen)
            note(log, ADD, walk.rows)


def _paths(problem: Problem) -> tuple[Ints, Ints]:
    if "minimal paths" not in problem.memo:
        paths = minimal_paths(problem.diagram)
        members = np.array([member for path in paths for member in path], np.int64)
        problem.memo["minimal paths"] = np.cumsum([0, *map(len, paths)], dtype=np.int64), members
    return problem.memo["minimal paths"]


class Shi(Heuristic):
    """Adds units along the minimal path with the most reliability for its resources."""

    summary = "Adds units along the most promising minimal path (after Shi)"
    takes_start = True

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        """See `Backend.refusal`."""
        if not is_coherent(problem):
            return "it follows minimal paths, and under negation ('not' or 'xor') a system has none"
        try:
            _paths(problem)
        except TooManyError:
            return f"it compares every minimal path, and there are too many to list (the limit is {caps.LISTED_SETS:,})"
        return None

    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """See `Heuristic.maximise`."""
        walk, trace = attempt.fitted(problem, start), attempt.run.trace
        if walk is None:
            return None
        trace.add("start", problem, walk.rows)
        _build(walk, *_paths(problem), np.zeros(problem.size, np.bool_), log := new_log(problem, trace))
        pass_on(log, ["add"], problem, trace)
        trace.add("stop", problem, walk.rows)
        return walk.rows
