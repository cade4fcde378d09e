"""Improves a variable order by simulated annealing on the number of signals that cross each cut of it.

Whatever the components before a cut do reaches those after it through these signals, so the diagram's width there
grows about exponentially with their number (Berman, 1991).
"""

import math
from typing import NamedTuple

import numpy as np

from ..model import Blocks
from ..runtime import chance
from ..runtime.arrays import Floats, Ints, copy
from ..runtime.jit import inner, kernel

_MOVES, _MOST_WORK = 12_000, 100_000_000
_TEMPERATURE = 0.01
# The width is taken to grow by this power of e with each signal. Far from all values of the signals can occur.
_GROWTH = 0.3
_MOST_EXPONENT = 600.0


class _Circuit(NamedTuple):
    """Components are numbered first, then gates. Gate `g` reads `inputs[first[g] : first[g + 1]]`."""

    first: Ints
    inputs: Ints
    uses: Ints
    widths: Floats
    known_at: Ints
    needed_until: Ints
    changes: Ints


@inner
def _log_size(circuit: _Circuit, order: Ints) -> float:
    """A shared signal crosses from where it is known to its last use. A gate's own inputs cross as one."""
    first, inputs, uses, widths, known_at, needed_until, changes = circuit
    for position in range(len(order)):
        known_at[order[position]] = needed_until[order[position]] = position
        changes[position] = 0
    for gate in range(len(first) - 1):
        opened, closed = len(order), 0
        for wire in range(first[gate], first[gate + 1]):
            closed = max(closed, known_at[inputs[wire]])
            if uses[inputs[wire]] == 1:
                opened = min(opened, known_at[inputs[wire]])
        known_at[len(order) + gate] = needed_until[len(order) + gate] = closed
        changes[min(opened, closed)] += 1
        changes[closed] -= 1
        for wire in range(first[gate], first[gate + 1]):
            needed_until[inputs[wire]] = max(needed_until[inputs[wire]], closed)
    for signal in range(len(uses)):
        if uses[signal] > 1:
            changes[known_at[signal]] += 1
            changes[needed_until[signal]] -= 1
    crossing, size = 0, 0.0
    for position in range(len(order)):
        crossing += changes[position]
        size += widths[crossing]
    return math.log(size)


@kernel
def _anneal(circuit: _Circuit, order: Ints, trial: Ints, moves: int, random: Ints) -> None:
    """A move shifts a run of components, of any length up to a third of them, forwards or backwards."""
    size, value = len(order), _log_size(circuit, order)
    for move in range(moves):
        length = int(math.exp(chance.uniform(random) * math.log(size / 3)))
        start = chance.below(random, size - length)
        span = length + 1 + chance.below(random, size - start - length)
        shift = length if chance.uniform(random) < 0.5 else span - length
        copy(order, trial)
        for offset in range(span):
            trial[start + offset] = order[start + (offset + shift) % span]
        tried = _log_size(circuit, trial)
        if tried <= value - _TEMPERATURE * (1 - move / moves) * math.log(1 - chance.uniform(random)):
            value = tried
            copy(trial, order)


def narrowed(blocks: Blocks, order: list[int]) -> list[int]:
    """An order of the same components, found from `order`, that fewer signals cross."""
    if len(order) < 3:
        return order
    number, signals = {component: place for place, component in enumerate(order)}, len(order) + len(blocks.gates)
    wires = [number.get(entry, len(order) + ~entry) for gate in blocks.gates for entry in gate.inputs]
    first, inputs = np.cumsum([0, *(len(gate.inputs) for gate in blocks.gates)]), np.array(wires, np.int64)
    widths = np.exp(np.arange(2 * signals) * min(_GROWTH, _MOST_EXPONENT / (2 * signals)))
    circuit = _Circuit(first, inputs, np.bincount(inputs, minlength=signals), widths, *np.zeros((3, signals), np.int64))
    places = np.arange(len(order))
    _anneal(circuit, places, places.copy(), min(_MOVES, _MOST_WORK // len(inputs)), chance.stream(0))
    return [order[place] for place in places]
