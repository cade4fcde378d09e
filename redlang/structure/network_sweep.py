"""Builds a network's diagram by sweeping its links, with one node for each way the frontier can be joined.

The frontier is the network nodes with links both behind and ahead of the sweep; each holds a slot. A state is a row
of bit masks over slots: those the source reaches, those that owe a terminal a way to the source, the outcomes of
components that later links still need, and for each slot the slots it reaches.
"""

from typing import NamedTuple

import numpy as np

from ..model import Link, ModelError, Network, caps
from ..runtime.arrays import Indices, Ints, copy, digest, same
from ..runtime.jit import inner, tiered
from .diagram import FAILS, WORKS, Diagram, reduced, too_large
from .link_order import ordered_links

_REACHED, _OWING, _WORKING, _ROWS = range(4)
_ENTER_SOURCE, _ENTER_TERMINAL, _ARC, _BOTH_WAYS, _LEAVE, _FORGET, _JUDGE = range(7)
_OPEN = 0
_MOST_STATE_WORDS = 40_000_000


class _Level(NamedTuple):
    component: int
    bit: int
    steps: list[tuple[int, int, int, int]]  # what to do, then its three operands


class _Slots:
    """Hands out the lowest free bit positions."""

    def __init__(self) -> None:
        self.of: dict[int, int] = {}
        self.most = 0

    def take(self, key: int) -> int:
        self.of[key] = min(set(range(len(self.of) + 1)) - set(self.of.values()))
        self.most = max(self.most, len(self.of))
        if self.most > caps.NETWORK_FRONTIER:
            message = f"the network is too wide: over {caps.NETWORK_FRONTIER} nodes or shared components are open"
            raise ModelError(message, hint="merge nodes that never part, or model its independent parts apart")
        return self.of[key]


def _plan(network: Network, links: list[Link]) -> tuple[list[_Level], int]:
    """What happens after each component is decided; a first level with no component holds what comes before any."""
    last_link = {node: index for index, link in enumerate(links) for node in (link.tail, link.head)}
    last_need = {needed: index for index, link in enumerate(links) for needed in network.components_of(link)}
    source, unmet = network.terminals[0], set(network.terminals)
    slots, bits, levels = _Slots(), _Slots(), [_Level(-1, 0, [])]
    for index, link in enumerate(links):
        needed = network.components_of(link)
        levels += [_Level(component, 1 << bits.take(component), []) for component in needed if component not in bits.of]
        steps = levels[-1].steps
        for node in (link.tail, link.head):
            if node not in slots.of:
                slot = slots.take(node)
                if node in unmet:
                    unmet.remove(node)
                    steps.append((_ENTER_SOURCE if node == source else _ENTER_TERMINAL, slot, 0, 0))
        mask = sum(1 << bits.of[component] for component in needed)
        steps.append((_BOTH_WAYS if link.two_way else _ARC, slots.of[link.tail], slots.of[link.head], mask))
        steps += [(_LEAVE, slots.of.pop(node), 0, 0) for node in (link.tail, link.head) if last_link[node] == index]
        steps += [(_FORGET, 1 << bits.of.pop(component), 0, 0) for component in needed if last_need[component] == index]
        steps.append((_JUDGE, source not in unmet, not unmet, 0))
    return levels, slots.most


@inner
def _add_arc(state: Ints, tail: int, head: int, one_sink: bool) -> None:
    """Let `tail` reach `head`, and blank what no longer matters so that equal situations get equal states."""
    if state[_REACHED] >> head & 1:
        return
    onward = state[_ROWS + head] | 1 << head
    owing = state[_OWING] >> head & 1
    settled = 0
    if state[_REACHED] >> tail & 1:
        state[_REACHED] |= onward
        state[_OWING] = -1 if owing and one_sink else state[_OWING] & ~onward
        settled = onward
    else:
        for slot in range(len(state) - _ROWS):
            if slot == tail or state[_ROWS + slot] >> tail & 1:
                state[_ROWS + slot] = (state[_ROWS + slot] | onward) & ~(1 << slot)
                state[_OWING] |= owing << slot
        settled = state[_OWING] if one_sink and owing else 0
    if settled:
        for slot in range(len(state) - _ROWS):
            state[_ROWS + slot] = 0 if settled >> slot & 1 else state[_ROWS + slot] & ~settled


@inner
def _follow(state: Ints, steps: Ints, one_sink: bool) -> int:
    """Carry out a level's steps on `state`; the outcome if that settles it, else `_OPEN`."""
    for step in range(len(steps)):
        action, one, two, needed = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        if action <= _ENTER_TERMINAL:
            state[_REACHED if action == _ENTER_SOURCE else _OWING] |= 1 << one
        elif action <= _BOTH_WAYS:
            if state[_WORKING] & needed == needed:
                _add_arc(state, one, two, one_sink)
                if action == _BOTH_WAYS and state[_OWING] >= 0:
                    _add_arc(state, two, one, one_sink)
                if state[_OWING] < 0:
                    return WORKS
        elif action == _LEAVE:
            bit = 1 << one
            if state[_OWING] == bit if one_sink else state[_OWING] & bit and state[_ROWS + one] == 0:
                return FAILS
            state[_REACHED] &= ~bit
            state[_OWING] &= ~bit
            state[_ROWS + one] = 0
            for slot in range(_ROWS, len(state)):
                state[slot] &= ~bit
        elif action == _FORGET:
            state[_WORKING] &= ~one
        elif two and state[_OWING] == 0:
            return WORKS
        elif one and state[_REACHED] == 0:
            return FAILS
    return _OPEN


@tiered()
def _expand(
    states: Ints, bit: int, steps: Ints, one_sink: bool, following: Ints, table: Indices, children: Indices
) -> int:
    """Decide one component in every state. Fills `following` with the distinct results, and returns their number."""
    count = 0
    for index in range(len(states)):
        for branch in range(2):
            state = following[count]
            copy(states[index], state)
            state[_WORKING] |= bit * (1 - branch)
            child = _follow(state, steps, one_sink)
            if child == _OPEN:
                slot = digest(state) & (len(table) - 1)
                while table[slot] >= 0 and not same(following[table[slot]], state):
                    slot = (slot + 1) & (len(table) - 1)
                if table[slot] < 0:
                    table[slot] = count
                    count += 1
                child = table[slot]
            children[index, branch] = child
    return count


def network_diagram(network: Network, links: list[Link] | None = None) -> Diagram:
    """The network's diagram, found without listing its paths. `links` may give the order in which to take them."""
    levels, width = _plan(network, links or ordered_links(network))
    states = np.zeros((1, _ROWS + width), np.int64)
    layers, first = [], [0]
    for level in levels:
        if first[-1] + len(states) > caps.DIAGRAM_NODES or 2 * states.size > _MOST_STATE_WORDS:
            raise too_large()
        following = np.empty((2 * len(states) + 1, states.shape[1]), np.int64)
        table = np.full(2 << len(following).bit_length(), -1, np.int32)
        children = np.empty((len(states), 2), np.int32)
        steps = np.array(level.steps, np.int64).reshape(-1, 4)
        states = following[: _expand(states, level.bit, steps, len(network.terminals) == 2, following, table, children)]
        first.append(first[-1] + len(children))
        children[children >= 0] += first[-1]
        layers.append(children)
    order = np.array([level.component for level in levels], np.int64)
    return reduced(order, np.array(first, np.int64), np.concatenate(layers))
