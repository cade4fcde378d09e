"""Lets a kernel note its moves, to be passed to the trace when it returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redlang.lowering.problem import Problem
from redlang.runtime.arrays import Ints, copy
from redlang.runtime.jit import inner
from redlang.solving.trace import Trace, capacity_for


class MoveLog(NamedTuple):
    """Each move's design and its code. With tracing off it has no room, and noting a move does nothing."""

    designs: Ints
    codes: Ints
    length: Ints


def new_log(problem: Problem, trace: Trace) -> MoveLog:
    """An empty log, with room for one move more than a trace keeps, so that the trace can tell it was cut short."""
    room = capacity_for(problem) + 1 if trace.enabled else 0
    return MoveLog(np.empty((room, problem.size), np.int64), np.empty(room, np.int64), np.zeros(1, np.int64))


def move_codes(count: int) -> Sequence[int]:
    """Codes typed as int64, since numba would compile `note` again for each plain literal."""
    return list(np.arange(count, dtype=np.int64))


@inner
def note(log: MoveLog, code: int, rows: Ints) -> None:
    """Note that a move led to `rows`."""
    if log.length[0] < len(log.codes):
        copy(rows, log.designs[log.length[0]])
        log.codes[log.length[0]] = code
        log.length[0] += 1


def pass_on(log: MoveLog, moves: Sequence[str | tuple[str, str]], problem: Problem, trace: Trace) -> None:
    """Write the log to the trace. `moves[code]` is a move's name, or its name and a flag to set on it."""
    for rows, code in zip(log.designs[: log.length[0]], log.codes):
        move = moves[code]
        name, flags = (move, {}) if isinstance(move, str) else (move[0], {move[1]: True})
        trace.add(name, problem, rows, **flags)
