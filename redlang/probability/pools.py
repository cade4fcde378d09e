"""A structure under a demand: what it passes, and the independent pools that it falls into."""

import itertools
from collections import Counter
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..model import Blocks, Gate, Model, ModelError, Network, Paths, Structure
from .capacity import Capacities, in_series, merged, pooled
from .scenario_set import Levels

MOST_SHARED = 10


class Pool(NamedTuple):
    """A part of the system's outermost series that has no component in common with the rest.

    `members` are the places that `structure` names; a copied block is one member. Without `has_capacity`, the pool
    passes anything while it works.
    """

    members: tuple[int, ...]
    structure: Blocks
    has_capacity: bool


def as_blocks(structure: Structure) -> Blocks:
    """Path sets as a parallel of series, and cut sets as a series of parallels. Raises `ModelError` for a network."""
    if isinstance(structure, Blocks):
        return structure
    if isinstance(structure, Network):
        raise ModelError("a demand has no meaning on a network", hint="state the system with series and parallel")
    are_paths, count = isinstance(structure, Paths), len(structure.sets)
    gates = [Gate(len(members) if are_paths else 1, members) for members in structure.sets]
    return Blocks((*gates, Gate(1 if are_paths else count, tuple(~place for place in range(count)))))


def uses_in(blocks: Blocks) -> Counter[int]:
    """By how many routes the last gate reaches each component and gate."""
    uses = Counter({~(len(blocks.gates) - 1): 1})
    for place in reversed(range(len(blocks.gates))):
        for entry in blocks.gates[place].inputs if ~place in uses else ():
            uses[entry] += uses[~place]
    return uses


def with_capacity(model: Model) -> set[int]:
    """The components that state a capacity, and the copied blocks that hold one."""
    places = enumerate(model.components)
    found = {place for place, part in places if any(option.capacity is not None for option in part.options)}
    for place in list(found):
        while place in model.holders:
            found.add(place := model.holders[place])
    return found


def _below(blocks: Blocks, entries: list[int]) -> set[int]:
    reached, pending = set(entries), list(entries)
    while pending:
        if (entry := pending.pop()) < 0:
            new = set(blocks.gates[~entry].inputs) - reached
            reached |= new
            pending += new
    return reached


def _series_members(blocks: Blocks) -> list[int]:
    members, seen, pending = [], set(), [~(len(blocks.gates) - 1)]
    while pending:
        if (entry := pending.pop()) not in seen:
            seen.add(entry)
            if entry < 0 and blocks.gates[~entry].need == len(blocks.gates[~entry].inputs):
                pending += reversed(blocks.gates[~entry].inputs)
            else:
                members.append(entry)
    return members


def _pool(blocks: Blocks, entries: list[int], sized: set[int]) -> Pool:
    below = _below(blocks, entries)
    kept = sorted(~entry for entry in below if entry < 0)
    renamed = {~old: ~new for new, old in enumerate(kept)}
    gates = [blocks.gates[old] for old in kept]
    gates += [Gate(len(entries), tuple(entries))] * (len(entries) > 1 or entries[0] >= 0)
    gates = [Gate(gate.need, tuple(renamed.get(entry, entry) for entry in gate.inputs), gate.name) for gate in gates]
    return Pool(
        tuple(sorted(entry for entry in below if entry >= 0)), Blocks(tuple(gates)), not sized.isdisjoint(below)
    )


def pools_of(model: Model) -> list[Pool]:
    """The system fails in a scenario exactly when some pool passes less than the level. Raises `ModelError`."""
    blocks = as_blocks(model.structure)
    members = _series_members(blocks)
    leaders = list(range(len(members)))
    first_user: dict[int, int] = {}

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    for index, member in enumerate(members):
        for entry in _below(blocks, [member]):
            leaders[leader(index)] = leader(first_user.setdefault(entry, index))
    groups: dict[int, list[int]] = {}
    for index, member in enumerate(members):
        groups.setdefault(leader(index), []).append(member)
    sized = with_capacity(model)
    return [_pool(blocks, entries, sized) for entries in groups.values()]


def _fold(blocks: Blocks, reached: Counter[int], members: Mapping[int, Capacities], levels: Levels) -> Capacities:
    passed = dict(members)
    for place, gate in enumerate(blocks.gates):
        if ~place in reached:
            inputs = [passed[entry] for entry in gate.inputs]
            passed[~place] = (
                reduce(in_series, inputs) if gate.need == len(inputs) else pooled(inputs, gate.need, levels)
            )
    return passed[~(len(blocks.gates) - 1)]


def passed_by(blocks: Blocks, members: Mapping[int, Capacities], levels: Levels) -> Capacities:
    """What the blocks pass, given what each member does, by its place. Raises `ModelError` past a limit.

    A member that is used more than once is set to each of its values in turn.
    """
    uses = uses_in(blocks)
    shared = [entry for entry, count in uses.items() if entry >= 0 and count > 1]
    if not shared:
        return _fold(blocks, uses, members, levels)
    if len(shared) > MOST_SHARED:
        message = f"under a demand, at most {MOST_SHARED} components of one pool can be used twice, not {len(shared)}"
        raise ModelError(message, hint="put what several branches share in series with them, once")
    settled, outcomes = {entry: members[entry] for entry in uses if entry >= 0}, []
    for states in itertools.product(*(range(len(members[entry].values)) for entry in shared)):
        chance = np.ones(())
        for entry, state in zip(shared, states):
            values, chances = members[entry]
            settled[entry] = Capacities(values[state : state + 1], np.ones((1,) * chances.ndim))
            chance = chance * chances[state]
        values, chances = _fold(blocks, uses, settled, levels)
        outcomes.append((values, chances * chance))
    return merged(*map(np.concatenate, zip(*outcomes)))
