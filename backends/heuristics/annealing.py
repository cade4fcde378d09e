"""`sa`: simulated annealing, as in Appendix B of Kim and Kim."""

import math
from typing import NamedTuple

from redlang.lowering.walk import DOWN, UP, Walk, fits, random_step, score, take
from redlang.plugin import Option, Problem, number_between
from redlang.runtime import chance
from redlang.runtime.arrays import Ints, copy
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .construction import TIE
from .heuristic import ALPHA, EVALUATOR, START, Attempt, Heuristic
from .move_log import MoveLog, move_codes, new_log, note, pass_on

_MOVES = ("swap", "add", "remove", "improve", "cool")
_SWAP, _ADD, _REMOVE, _IMPROVE, _COOL = move_codes(len(_MOVES))


class _Schedule(NamedTuple):
    temperature: float
    final_temperature: float
    cooling: float
    sweeps: int
    kinds: int  # 1 for swaps only, 3 for adds and removes as well


@inner
def _try_move(walk: Walk, subsystem: int, move: int, value: float, temperature: float) -> float:
    """Make the move and return the new unreliability, or leave the design as it was and return -1."""
    size = len(walk.rows)
    giver = (subsystem + 1 + chance.below(walk.random, size - 1)) % size if move == _SWAP else subsystem
    old_taker, old_giver = walk.rows[subsystem], walk.rows[giver]
    added = old_taker if move == _REMOVE else random_step(walk, subsystem, UP)
    removed = added if move == _ADD else random_step(walk, giver, DOWN)
    if added < 0 or removed < 0 or (move == _SWAP and size == 1):
        return -1.0
    take(walk, added)
    take(walk, removed)
    if fits(walk):
        trial = score(walk)
        if trial <= value or chance.uniform(walk.random) < math.exp((value - trial) / temperature):
            return trial
    take(walk, old_taker)
    take(walk, old_giver)
    return -1.0


@tiered()
def _anneal(walk: Walk, schedule: _Schedule, best: Ints, log: MoveLog) -> None:
    value = best_value = score(walk)
    temperature = schedule.temperature
    while temperature >= schedule.final_temperature:
        for _ in range(schedule.sweeps):
            for subsystem in range(len(walk.rows)):
                if is_raised(walk.stop):
                    return
                move = chance.below(walk.random, schedule.kinds)
                trial = _try_move(walk, subsystem, move, value, temperature)
                if trial >= 0:
                    value = trial
                    note(log, move, walk.rows)
                    if value * TIE < best_value:
                        best_value = value
                        copy(walk.rows, best)
                        note(log, _IMPROVE, best)
        temperature /= schedule.cooling
        note(log, _COOL, walk.rows)


class Annealing(Heuristic):
    """Moves a unit from one subsystem to another, accepting a loss with a chance that falls with the temperature."""

    summary = "Simulated annealing, as in the paper's Appendix B"
    options = (
        Option("moves", "swap", "swaps keep the number of units; 'all' also adds and removes", ("swap", "all")),
        Option("temperature", 0.001, "the first temperature, in units of reliability", parse=number_between(1e-300)),
        Option("final_temperature", 0.00005, "stop below this", parse=number_between(1e-300)),
        Option("cooling", 10, "what each temperature is divided by", parse=number_between(1.001)),
        Option("sweeps", 1000, "sweeps at each temperature", parse=number_between(1, 1e15)),
        START,
        ALPHA,
        EVALUATOR,
    )
    takes_start = True
    multi_start = True

    def maximise(self, problem: Problem, start: Ints | None, attempt: Attempt) -> Ints | None:
        """See `Heuristic.maximise`."""
        walk, trace, options = attempt.started(problem, start), attempt.run.trace, attempt.options
        if walk is None:
            return None
        trace.add("start", problem, best := walk.rows.copy())
        first, final, cooling = (float(options[name]) for name in ("temperature", "final_temperature", "cooling"))
        schedule = _Schedule(first, final, cooling, int(options["sweeps"]), 3 if options["moves"] == "all" else 1)
        _anneal(walk, schedule, best, log := new_log(problem, trace))
        pass_on(log, _MOVES, problem, trace)
        trace.add("stop", problem, best)
        return best
