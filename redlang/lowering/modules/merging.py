"""Merges the independent modules of nested blocks, from the innermost outwards, as far as their tables stay small."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...model import Blocks, Gate, caps
from ...model.structures import renumbered
from ...runtime.arrays import Floats, Ints
from ...structure.gates import blocks_under, coalesced, independent_gates, is_parallel, is_series, uses_of, with_inputs
from .tables import Allowance, Module, Table, folded

Share = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`, which it may do on several workers."""

_MOST_ENTANGLED_MEMBERS = 24


def members_of(blocks: Blocks) -> list[int]:
    """The components, in the order in which the gates name them."""
    return list(dict.fromkeys(entry for gate in blocks.gates for entry in gate.inputs if entry >= 0))


def _folded_blocks(blocks: Blocks, modules: Mapping[int, Module], allowance: Allowance) -> Module | None:
    places = members_of(blocks)
    local = renumbered(blocks, {place: index for index, place in enumerate(places)})
    return folded(local, [modules[place] for place in places], allowance) if places else None


class Merger:
    """Rewrites `blocks` over fewer, larger modules.

    `modules` holds them all by number, the leaves among them. `idle` lists the leaves that the blocks do not use.
    """

    def __init__(self, blocks: Blocks, leaves: Mapping[int, Module], allowance: Allowance) -> None:
        blocks = coalesced(blocks)
        self.idle = sorted(leaves.keys() - members_of(blocks))
        self.modules, self._allowance, self._gates = dict(leaves), allowance, list(blocks.gates)
        self._uses, self._is_independent = uses_of(self._gates), independent_gates(blocks)
        self._next_number = max(leaves) + 1
        self._stand_ins: dict[int, int] = {}

    def _waves(self) -> list[list[int]]:
        """The gates by their height. Those of one height do not depend on each other."""
        heights: dict[int, int] = {}
        waves: defaultdict[int, list[int]] = defaultdict(list)
        for number, gate in enumerate(self._gates):
            heights[~number] = 1 + max((heights.get(entry, 0) for entry in gate.inputs), default=0)
            waves[heights[~number]].append(number)
        return [waves[height] for height in sorted(waves)]

    def _paired(self, gate: Gate, own: Sequence[int]) -> list[Module]:
        """Inputs of a series or parallel gate, merged two at a time and the smallest first."""
        pair = Blocks((with_inputs(gate, (0, 1)),))
        waiting = sorted((len(self.modules[entry]), index, self.modules[entry]) for index, entry in enumerate(own))
        while len(waiting) > 1:
            one, two = heapq.heappop(waiting), heapq.heappop(waiting)
            if (module := folded(pair, (one[2], two[2]), self._allowance)) is None:
                waiting += (one, two)
                break
            heapq.heappush(waiting, (len(module), one[1], module))
        return [module for _, _, module in waiting]

    def _is_small_and_coherent(self, number: int) -> bool:
        """Whether little lies under the gate, and no negation, under which a less reliable row could be the better."""
        seen: set[int] = set()
        waiting = [number]
        while waiting:
            gate = self._gates[waiting.pop()]
            waiting += [~entry for entry in set(gate.inputs) - seen if entry < 0]
            seen.update(gate.inputs)
            if gate.kind != "atleast" or len(seen) > 3 * _MOST_ENTANGLED_MEMBERS:
                return False
        return sum(entry >= 0 for entry in seen) <= _MOST_ENTANGLED_MEMBERS

    def _merged(self, number: int) -> tuple[list[Module], list[int]]:
        """The modules that take the place of some of the gate's inputs, and its other inputs."""
        gate = self._gates[number]
        own = {entry: None for entry in gate.inputs if entry >= 0 and self._uses[entry] == 1}
        others = [entry for entry in gate.inputs if entry not in own]
        is_plain = is_series(gate) or is_parallel(gate)
        if (others or not is_plain) and self._is_independent[number] and self._is_small_and_coherent(number):
            whole = _folded_blocks(blocks_under(number, self._gates.__getitem__), self.modules, self._allowance)
            if whole is not None:
                return [whole], []
        return (self._paired(gate, list(own)), others) if is_plain else ([], list(gate.inputs))

    def _record(self, number: int, modules: Sequence[Module], others: Sequence[int]) -> None:
        added = range(self._next_number, self._next_number + len(modules))
        self._next_number = added.stop
        self.modules |= dict(zip(added, modules))
        self._uses.update(added)
        if len(modules) == 1 and not others:
            self._stand_ins[~number], self._uses[added.start] = added.start, self._uses[~number]
            self._gates[number] = Gate(1, (added.start,))
        elif modules:
            self._gates[number] = with_inputs(self._gates[number], [*added, *others])

    def merge(self, share: Share = map, keeps_top_series: bool = False) -> Blocks:
        """The blocks over what is left. With `keeps_top_series`, inputs in series with all the rest stay apart."""
        top = len(self._gates) - 1
        for wave in self._waves():
            for number in wave:
                gate = self._gates[number]
                inputs = tuple(self._stand_ins.get(entry, entry) for entry in gate.inputs)
                self._gates[number] = replace(gate, inputs=inputs)
            if wave == [top] and keeps_top_series and is_series(self._gates[top]):
                break
            for number, (modules, others) in zip(wave, list(share(self._merged, wave))):
                self._record(number, modules, others)
        return blocks_under(top, self._gates.__getitem__)


def module_table(
    blocks: Blocks,
    members: Mapping[int, Table],
    room: Floats,
    most_rows: int = caps.TABLE_ROWS,
    stop: Ints | None = None,
    share: Share = map,
) -> Module | None:
    """The Pareto table of a structure, with the way back to its members' rows.

    `members` has a table for each component that `blocks` names, by its place; any others are paid for, and do not
    affect it. The first `len(room)` columns of use are budgets, of which the module may take `room`. In the other
    columns, rows must match to be compared. The table keeps at least one row, even if none fits.

    Returns None if a table would pass `most_rows` or take too much work, or once `stop[0]` is set.
    """
    least = np.sum([table.use[:, : len(room)].min(axis=0) for table in members.values()], axis=0)
    allowance = Allowance(room - least, most_rows, caps.TABLE_CELLS, np.zeros(1, np.int64) if stop is None else stop)
    leaves = {place: Module(table, place=place) for place, table in members.items()}
    merger = Merger(blocks, leaves, allowance)
    rest = merger.merge(share)
    places = [*members_of(rest), *merger.idle]
    local = renumbered(rest, {place: index for index, place in enumerate(places)})
    whole = folded(local, [merger.modules[place] for place in places], allowance)
    return None if whole is None else whole.within(room)
