"""Which components make up each subsystem, and the subsystems' tables.

A subsystem is one component, a copied block with all that it holds, or a pool of capacity.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model import Blocks, Gate, Model, Structure
from ..model.structures import components_in, renumbered
from ..probability.pools import Pool, pools_of, with_capacity
from ..probability.scenario_set import Scenarios
from ..runtime.arrays import Floats, Ints
from .amounts import Amounts
from .contents import Room, Table
from .copies import copies_table
from .counts import Counts, most_copies
from .fillings import Candidates
from .pooling import Flows, Pooler


class Outline(NamedTuple):
    """The subsystems, each a component's place or a pool, and when the system works in terms of them."""

    subsystems: list[int | Pool]
    structure: Structure


def outline_of(model: Model) -> Outline:
    """The model's subsystems, in the order in which their first components are declared."""
    outermost = [place for place in range(len(model.components)) if place not in model.holders]
    if model.demand is None:
        numbers = {place: index for index, place in enumerate(outermost)}
        return Outline([*outermost], renumbered(model.structure, numbers) if model.holders else model.structure)
    pools = pools_of(model)
    pool_of = {member: pool for pool in pools if pool.has_capacity for member in pool.members}
    subsystems = list(dict.fromkeys(pool_of.get(place, place) for place in outermost))
    index_of = {subsystem: index for index, subsystem in enumerate(subsystems)}
    gates: list[Gate] = []
    inputs = [index_of[pool] for pool in pools if pool.has_capacity]
    for pool in (pool for pool in pools if not pool.has_capacity):
        own = {entry: index_of[entry] for entry in pool.members}
        own |= {~place: ~(len(gates) + place) for place in range(len(pool.structure.gates))}
        gates += [replace(gate, inputs=tuple(map(own.__getitem__, gate.inputs))) for gate in pool.structure.gates]
        inputs.append(~(len(gates) - 1))
    return Outline(subsystems, Blocks((*gates, Gate(len(inputs), tuple(inputs)))))


def _least_use(is_mixed: bool, amounts: Amounts, counts: Counts, linear: int) -> Floats:
    """A lower bound on a component's part in each budget."""
    by_option, total = [table[:, :linear] for table in amounts.by_option], counts.total
    joint = sum(table[total.start if all(options) else 0 :, :linear].min(axis=0) for options, table in amounts.joint)
    if not is_mixed:
        parts = [table[allowed.start :] for table, allowed in zip(by_option, counts.by_option)]
        return np.concatenate(parts).min(axis=0) + joint
    least = np.array([table.min(axis=0) for table in by_option])
    first_unit = [table[1:].min(axis=0) - low for table, low in zip(by_option, least) if len(table) > 1 and total.start]
    return least.sum(axis=0) + (np.min(first_unit, axis=0) if first_unit else 0) + joint


class Tabulator:
    """Builds the subsystems' tables within `budget`, as stored."""

    def __init__(
        self, model: Model, scenarios: Scenarios, counts: Sequence[Counts], amounts: Sequence[Amounts], budget: Floats
    ) -> None:
        self._model, self._scenarios, self._cases = model, scenarios, scenarios.cases
        linear, is_split = len(budget), not amounts[0].multiplied.all()
        entries = zip(model.components, amounts, counts)
        self._least = least = np.array([_least_use(part.mixed, own, count, linear) for part, own, count in entries])
        self._slack = budget - np.array(most_copies(model, lambda block: counts[block].total.start), np.float64) @ least
        if model.holders:
            # More copies could then free any amount.
            self._slack[(least[list(model.holders)] < 0).any(axis=0) | is_split] = np.inf
        self._prunes = model.most_frequency is None
        self._unlimited = Room(np.full(2 * linear, np.inf), self._prunes) if is_split else None
        self._fewest = [each.total.start for each in counts]
        self._candidates = [
            Candidates(place, *entry, self._room(place, self._least_with_contents(place)))
            for place, entry in enumerate(zip(model.components, counts, amounts))
        ]

    def _members(self, block: int) -> list[int]:
        assembly = self._model.components[block].assembly
        return sorted(components_in(assembly.structure)) if assembly else []

    def _least_inside(self, block: int) -> Floats:
        return np.sum([self._least_with_contents(member) for member in self._members(block)], axis=0)

    def _least_with_contents(self, place: int) -> Floats:
        is_block = self._model.components[place].assembly
        return self._least[place] + self._fewest[place] * self._least_inside(place) if is_block else self._least[place]

    def _room(self, place: int, least: Floats) -> Room:
        return (
            self._unlimited
            if self._unlimited and place in self._model.holders
            else Room(self._slack + least, self._prunes)
        )

    def _table(self, place: int, stop: Ints | None) -> Table:
        """By case."""
        own = self._candidates[place]
        if not own.component.assembly:
            return own.table(self._cases)
        members = {member: self._table(member, stop) for member in self._members(place)}
        return copies_table(own, members, self._room(min(members), self._least_inside(place)), stop)

    def _pool_table(self, pool: Pool, stop: Ints | None) -> Table:
        assert self._scenarios.levels
        sized, width = with_capacity(self._model), int(self._candidates[0].amounts.multiplied.sum())
        pooler = Pooler(self._candidates, self._scenarios, self._scenarios.levels, self._slack, width)

        def flows(place: int) -> Flows:
            if place not in sized:
                return pooler.of_table(self._table(place, stop))
            members = {member: flows(member) for member in self._members(place)}
            return pooler.of_copies(place, members) if members else pooler.of_component(place)

        return pooler.table(pool.structure, {member: flows(member) for member in pool.members})

    def table(self, subsystem: int | Pool, stop: Ints | None = None) -> Table:
        """A subsystem's table, by scenario. Raises `TooLargeError` past a limit, or once `stop[0]` is set."""
        if isinstance(subsystem, Pool):
            return self._pool_table(subsystem, stop)
        contents, works, fails = self._table(subsystem, stop)
        spread = self._scenarios.at_each_level
        return Table(contents, spread(works.T, 1.0).T, spread(fails.T, 0.0).T)
