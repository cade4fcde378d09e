"""The compiled loop of Kim and Kim's Excursion Algorithm."""

from typing import NamedTuple

import numpy as np

from redlang.lowering.walk import (
    DOWN,
    UP,
    Walk,
    all_steps,
    fits,
    gain,
    go_to,
    score_with_slopes,
    share,
    take,
    would_fit,
)
from redlang.runtime.arrays import Floats, Ints, copy, digest, int64
from redlang.runtime.intrinsics import is_raised
from redlang.runtime.jit import inner, tiered

from .construction import TIE
from .move_log import MoveLog, move_codes, note

MOVES = ("forward", "backward", ("forward", "in_f"), ("backward", "in_f"), "fill", "improve", "restart")
_FORWARD, _BACKWARD, _FORWARD_IN_F, _BACKWARD_IN_F, _FILL, _IMPROVE, _RESTART = move_codes(len(MOVES))
_F_SIZE, _E_SIZE = range(2)


class ExcursionRules(NamedTuple):
    """`outwards` is `UP` to search the infeasible region, `DOWN` to search the feasible one."""

    band: Floats
    outwards: int
    by_product: bool


class Memory(NamedTuple):
    """The paper's sets, as 63-bit digests of designs: F, which has led nowhere, and E, the excursion under way."""

    failed: Ints
    excursion: Ints
    sizes: Ints


def new_memory(capacity: int) -> Memory:
    """Empty sets with room for `capacity` designs, a power of two."""
    return Memory(np.zeros(2 * capacity, np.int64), np.zeros(capacity, np.int64), np.zeros(2, np.int64))


@inner
def _slot_in_f(memory: Memory, key: int) -> int:
    slot = (key >> 1) & (len(memory.failed) - 1)
    while memory.failed[slot] != 0 and memory.failed[slot] != key:
        slot = (slot + 1) & (len(memory.failed) - 1)
    return slot


@inner
def _move_e_to_f(memory: Memory) -> None:
    for key in memory.excursion[: memory.sizes[_E_SIZE]]:
        slot = _slot_in_f(memory, key)
        memory.sizes[_F_SIZE] += memory.failed[slot] == 0
        memory.failed[slot] = key
    memory.sizes[_E_SIZE] = 0


@inner
def _resources(walk: Walk, direction: int, by_product: bool) -> float:
    """The denominator of the criterion. A product leaves out the limits that the move does not touch."""
    total = share(walk, direction)
    if by_product and total > 0:
        total = 1.0
        for limit in range(len(walk.loads)):
            change = direction * (walk.trial_loads[limit] - walk.loads[limit])
            total *= change / walk.limits.size[limit] if change > 0 else 1.0
    return total


@inner
def _step(walk: Walk, direction: int, by_product: bool, must_fit: bool) -> bool:
    """Move forward by the largest gain for the resources, or backward by the smallest loss; False if there is no move.

    A free unit comes first going forward, and is never taken back.
    """
    score_with_slopes(walk)
    chosen, best = int64(-1), 0.0
    for row in walk.steps[: all_steps(walk, direction, walk.steps)]:
        if would_fit(walk, row) or not must_fit:
            resources = _resources(walk, direction, by_product)
            ratio = abs(gain(walk, row)) / max(resources, 1e-300)
            if ratio > best * TIE if direction == UP else resources > 0 and (chosen < 0 or ratio * TIE < best):
                chosen, best = row, ratio
    if chosen >= 0:
        take(walk, chosen)
    return chosen >= 0


@inner
def _fill(walk: Walk, log: MoveLog) -> float:
    """While a unit fits, add the one with the largest gain, whatever it uses. Returns the unreliability."""
    while True:
        value, chosen, best = score_with_slopes(walk), int64(-1), 0.0
        for row in walk.steps[: all_steps(walk, UP, walk.steps)]:
            if gain(walk, row) > best * TIE and would_fit(walk, row):
                chosen, best = row, gain(walk, row)
        if chosen < 0 or is_raised(walk.stop):
            return value
        take(walk, chosen)
        note(log, _FILL, walk.rows)


@inner
def _is_past_band(walk: Walk, rules: ExcursionRules, home_loads: Floats) -> bool:
    """Whether an overshoot, or a slack, is wider than the band. A limit that was already that loose does not count."""
    watched = 0
    for limit in range(len(walk.loads)):
        budget, band = walk.limits.budget[limit], rules.band[limit]
        if rules.outwards * (home_loads[limit] - budget) <= band:
            watched += 1
            if rules.outwards * (walk.loads[limit] - budget) > band:
                return True
    return watched == 0


@inner
def _excursion(walk: Walk, rules: ExcursionRules, memory: Memory, home_loads: Floats, log: MoveLog) -> bool:
    """Steps 2 to 4: go out past every design in F, then come back. False when the search is over."""
    direction = rules.outwards
    while not is_raised(walk.stop) and memory.sizes[_F_SIZE] + memory.sizes[_E_SIZE] < len(memory.excursion):
        leaving = direction == rules.outwards
        if not _step(walk, direction, rules.by_product, direction == UP and not leaving):
            return not leaving
        key = digest(walk.rows) | 1
        is_back = not leaving and direction == DOWN and fits(walk)
        is_over = leaving and _is_past_band(walk, rules, home_loads)
        in_f = not is_back and not is_over and memory.failed[_slot_in_f(memory, key)] == key
        note(log, (_FORWARD if direction == UP else _BACKWARD) + 2 * in_f, walk.rows)
        if is_back or is_over:
            return is_back
        memory.excursion[memory.sizes[_E_SIZE]] = key
        memory.sizes[_E_SIZE] += 1
        if in_f:
            _move_e_to_f(memory)
        direction = rules.outwards if in_f else -rules.outwards
    return False


@tiered()
def explore(walk: Walk, rules: ExcursionRules, memory: Memory, best: Ints, home_loads: Floats, log: MoveLog) -> None:
    """Run the algorithm from the walk's design, which must fit; the walk and `best` are left at the best found."""
    copy(walk.rows, best)
    copy(walk.loads, home_loads)
    best_value, goes_on = score_with_slopes(walk), True
    while goes_on:
        goes_on = _excursion(walk, rules, memory, home_loads, log)
        if not goes_on:
            go_to(walk, best)  # A start with slack is filled even if no excursion ever came back.
        value = _fill(walk, log) if fits(walk) else np.inf
        if value * TIE < best_value:
            best_value = value
            copy(walk.rows, best)
            copy(walk.loads, home_loads)
            note(log, _IMPROVE, best)
            for slot in range(len(memory.failed) if goes_on else 0):
                memory.failed[slot] = memory.sizes[_F_SIZE] = memory.sizes[_E_SIZE] = 0
        else:
            go_to(walk, best)
            if goes_on:
                _move_e_to_f(memory)
                note(log, _RESTART, best)
